"""Closed forms for packages that share no lane and no rule with another winning package.

Such a package's best volume minimises a convex piecewise-linear function of one variable, whose
kinks are its lanes' volumes. Everything here works on all scenarios at once.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from formulations.auction.data import Bid
from formulations.auction.rules import ExclusiveLanes, Xor, holds
from formulations.auction.rules.contract import AuctionRule, VolumeRange
from formulations.rules import blaming
from toolkit.auction.case import Accepted, Case
from toolkit.solvers.program import Vector

Ranges = dict[str, VolumeRange]


def carrier_ranges(case: Case) -> Ranges | None:
    """By carrier, the range that the assignment rules set; ``None`` if any rule does more."""
    ranges: Ranges = {}
    for rule in case.assignment_rules:
        with blaming(case.auction, rule, "give its volume_ranges"):
            declared = rule.volume_ranges(case.auction) if isinstance(rule, AuctionRule) else None
        if declared is None or rule.defines("cost_term"):
            return None
        for carrier, new in declared.items():
            old = ranges.get(carrier, VolumeRange())
            must_win = old.must_win or new.must_win
            ranges[carrier] = VolumeRange(max(old.low, new.low), min(old.high, new.high), must_win)
    return ranges


def closed_form_ranges(case: Case) -> Ranges | None:
    """The carriers' volume ranges if the closed form holds for every award; else ``None``."""
    ranges = carrier_ranges(case) if holds(case.auction.rules, ExclusiveLanes) else None
    if not ranges:
        return ranges
    # A carrier's range couples its winning bids, and the lanes of its bundle.
    bundled = any(bid.by_lane and bid.carrier in ranges for bid in case.auction.bids)
    return ranges if holds(case.auction.rules, Xor) and not bundled else None


def closed_form_ranges_of(case: Case, accepted: Accepted) -> Ranges | None:
    """The same for one award, in which no two parts may share a lane or a carrier's range."""
    ranges, bids = carrier_ranges(case), case.parts(accepted)
    lanes = [lane for bid in bids for lane in bid.lanes]
    bounded = [bid.carrier for bid in bids if bid.carrier in (ranges or {})]
    return ranges if all(len(set(ids)) == len(ids) for ids in (lanes, bounded)) else None


def best_volumes(
    case: Case, ranges: Ranges, positions: Iterable[int], volumes: Vector
) -> Iterator[tuple[int, Vector, Vector]]:
    """For each bid: its position, its best volume by scenario, and what it adds to the spot cost.

    The last is infinite where the bid has no feasible volume. A bundle has a row of volumes a lane.
    """
    bids = case.auction.bids
    packages: list[int] = []
    for k in positions:
        if bids[k].by_lane:
            parts = case.auction.parts_of(bids[k])
            _, y, extra = zip(*best_part_volumes(case, ranges, parts, volumes), strict=True)
            yield k, np.array(y), np.sum(extra, axis=0)
        else:
            packages.append(k)
    for n, volume, cost in best_part_volumes(case, ranges, [bids[k] for k in packages], volumes):
        yield packages[n], volume, cost


def best_part_volumes(
    case: Case, ranges: Ranges, parts: Sequence[Bid], volumes: Vector
) -> Iterator[tuple[int, Vector, Vector]]:
    """The same for parts of bids, each with its position in ``parts``."""
    by_package = defaultdict(list)
    for n, part in enumerate(parts):
        by_package[tuple(sorted(case.rows(part)))].append(n)
    for rows, members in by_package.items():
        best = Package(case, list(rows), volumes[list(rows)]).best
        for n in members:
            part = parts[n]
            yield n, *best(part, case.auction.adjusted_price[part.key], ranges.get(part.carrier))


class Package:
    """The lanes at ``rows``, with their ``demand`` as lanes × scenarios."""

    def __init__(self, case: Case, rows: list[int], demand: Vector) -> None:
        self.form, self.demand = case.form, demand
        self.spot = float(case.spot_price[rows].sum())
        self.kink = case.spot_price[rows] + case.surplus_price[rows]  # e + p: each rise in slope

    def best(self, bid: Bid, price: float, limits: VolumeRange | None) -> tuple[Vector, Vector]:
        """By scenario: a bid's best volume on these lanes, and what it adds to their spot cost."""
        way = self.with_surplus if self.form.allows_surplus else self.with_bid_shortage
        return way(bid, price, limits)

    @cached_property
    def _sorted(self) -> tuple[Vector, Vector]:
        """The kinks in order, and the total rise in slope up to each, as lanes × scenarios."""
        order = np.ascontiguousarray(np.argsort(np.ascontiguousarray(self.demand.T)).T)
        rise = self.kink[order]
        for row in range(1, len(rise)):  # much quicker than cumsum down so short an axis
            rise[row] += rise[row - 1]
        return np.take_along_axis(self.demand, order, axis=0), rise

    def with_surplus(
        self, bid: Bid, price: float, limits: VolumeRange | None
    ) -> tuple[Vector, Vector]:
        """b and r1: minimise (c − Σe) y + Σ (e + p)(y − d)⁺ over LS ≤ y ≤ US."""
        limits = limits or VolumeRange()
        low, high = max(bid.min_volume, limits.low), min(bid.capacity, limits.high)
        saving, count = self.spot - price, self.demand.shape[1]
        if saving <= 0 or saving > self.kink.sum() * (1 + 1e-12):
            y = np.full(count, low if saving <= 0 else high, float)
        else:
            kinks, rise = self._sorted
            first_uphill = (rise[:-1] < saving).sum(axis=0, dtype=np.int32)
            y = kinks[first_uphill, np.arange(count)].clip(low, high)
        surplus = y - self.demand
        extra = self.kink @ np.maximum(surplus, 0, out=surplus) - saving * y
        return y, extra if low <= high else np.full(count, np.inf)

    def with_bid_shortage(
        self, bid: Bid, price: float, limits: VolumeRange | None
    ) -> tuple[Vector, Vector]:
        """r2: minimise (c − Σe) y + q (LS − y)⁺ over y ≤ US and y ≤ each d."""
        limits = limits or VolumeRange()
        high = self.demand.min(axis=0).clip(max=min(bid.capacity, limits.high))
        saving, q = self.spot - price, self.form.shortage_price(bid)
        wish = np.inf if saving > 0 else bid.min_volume if saving + q > 0 else 0.0
        y = np.minimum(max(wish, limits.low), high)
        extra = q * (bid.min_volume - y).clip(min=0) - saving * y
        return y, np.where(limits.low * (1 - 1e-9) <= high, extra, np.inf)

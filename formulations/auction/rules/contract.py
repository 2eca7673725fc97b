"""What a rule of an auction may declare, beyond its parameters, stage and rows."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Annotated, Any

from formulations.auction.bids import Bid, Key
from formulations.auction.data import Auction, Carrier, Lane
from formulations.rules import Ids, Row, Rule, hook, spell

CarrierId = Annotated[str, Ids("carrier")]
CarrierIds = Annotated[tuple[str, ...], Ids("carrier")]
CarrierGroups = Annotated[tuple[str, ...], Ids("carrier group")]
LaneId = Annotated[str, Ids("lane")]
LaneIds = Annotated[tuple[str, ...], Ids("lane")]
LaneGroups = Annotated[tuple[str, ...], Ids("lane group")]


@dataclass(frozen=True)
class VolumeRange:
    """The range of a carrier's volume if it wins, and whether it must win."""

    low: float = 0.0
    high: float = inf
    must_win: bool = False


@dataclass(frozen=True)
class Threshold:
    """An award reaches it if its ``counts`` add up to ``least``.

    Each count is a cap, and what each bid adds up to that cap if it wins, by ``bid.key``.
    """

    least: float
    counts: Sequence[tuple[float, Mapping[Key, float]]]

    def reached_by(self, won: Collection[Key]) -> bool:
        total = sum(
            min(most, sum(amount for key, amount in worth.items() if key in won))
            for most, worth in self.counts
        )
        return total >= self.least * (1 - 1e-9)


class AuctionRule(Rule):
    """A rule of stage ``"award"`` (who wins) or ``"assignment"`` (who carries what).

    An assignment rule is repeated in every scenario.
    """

    @hook
    def adjust(self, auction: Auction, bid: Bid) -> Bid:
        """The bid with the ``price`` and ``total_price`` by which to judge it."""
        return bid

    @hook
    def volume_ranges(self, auction: Auction) -> Mapping[str, VolumeRange] | None:
        """For an assignment rule that only bounds each carrier's volume: those bounds, by carrier.

        This lets the fast methods apply. ``None`` says that the rule may couple packages.
        """
        return None

    @hook
    def award_threshold(self, auction: Auction) -> Threshold:
        """For an assignment rule: what the award must reach for ``model.reached(self)`` to be 1.

        That variable belongs to the first stage, so the assignment stays a linear program.
        Reaching the threshold must never raise the cost, or leave no assignment.
        """
        return Threshold(0, ())

    def volumes_asked(self, auction: Auction) -> Mapping[Key, float]:
        """By part, the most that a built-in rule could make it carry, if that is beyond its lanes.

        For any other rule, this is read from its rows.
        """
        return {}


class LaneRule(AuctionRule):
    """A rule about the lanes that it names, by id or by group. With no names, it is about all."""

    lanes: LaneIds = ()
    lane_groups: LaneGroups = ()

    def chosen_lanes(self, auction: Auction) -> list[str]:
        return chosen(auction.lanes, self.lanes, self.lane_groups)


class ScopedRule(LaneRule):
    """A rule with a scope: lanes, and carriers that are chosen in the same way."""

    carriers: CarrierIds = ()
    carrier_groups: CarrierGroups = ()

    def chosen_carriers(self, auction: Auction) -> list[str]:
        return chosen(auction.carriers, self.carriers, self.carrier_groups)

    def chosen_bids(self, auction: Auction) -> list[Bid]:
        """The chosen carriers' bids that hold a chosen lane."""
        carriers, lanes = set(self.chosen_carriers(auction)), set(self.chosen_lanes(auction))
        return [b for b in auction.bids if b.carrier in carriers and not lanes.isdisjoint(b.lanes)]


def chosen(
    items: Collection[Lane | Carrier], ids: Collection[str], groups: Collection[str]
) -> list[str]:
    """Those named, and those in a named group; or all, if there are no names."""
    named, grouped = set(ids), set(groups)
    everything = not named and not grouped
    return [i.id for i in items if everything or i.id in named or grouped.intersection(i.groups)]


def between(key: Any, low: Any, total: Any, high: Any) -> Iterator[Row]:
    """The rows ``low <= total <= high``. A bound that is ``None`` makes no row."""
    key = key if isinstance(key, tuple) else (key,)
    if low is not None:
        yield (*key, "min"), total >= low
    if high is not None:
        yield (*key, "max"), total <= high


def range_problems(low: float | None, high: float | None, suffix: str = "") -> Iterator[str]:
    if low is not None and high is not None and low > high:
        least, most = f"min{suffix}", f"max{suffix}"
        yield f"{least} ({spell(low)}) is above {most} ({spell(high)}). Change one of them"


def share_problems(**shares: float | None) -> Iterator[str]:
    for name, share in shares.items():
        if share is not None and share > 1:
            yield f"{name.replace('_', '-')} is above 1. Write a share as a fraction: 0.3 for 30%"

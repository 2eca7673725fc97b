"""Leaves bids out before a model is built, where that cannot change the answer."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from formulations.auction.data import Auction, Bid
from formulations.auction.rules.contract import AuctionRule
from toolkit.auction.case import Accepted, Case
from toolkit.solvers.program import Vector


class _AdjustedPrices(AuctionRule):
    """Carries over the adjusted prices, which a rule may have derived from the whole auction."""

    name = "adjusted-prices"
    stage = "award"
    bids: Any

    def adjust(self, auction: Auction, bid: Bid) -> Bid:
        return self.bids[bid.key]


def narrowed(case: Case, positions: Sequence[int]) -> Case:
    """The case with these bids alone, at their adjusted prices, and with no rules."""
    auction = case.auction
    kept: dict[str, list[Bid]] = {carrier: [] for carrier in auction.carrier}
    for k in positions:
        kept[auction.bids[k].carrier].append(auction.bids[k])
    carriers = tuple(replace(c, bids=tuple(kept[c.id])) for c in auction.carriers)
    adjusts = any(rule.defines("adjust") for rule in auction.rules)
    rules = (_AdjustedPrices(bids=auction.adjusted),) if adjusts else ()
    return replace(case, auction=replace(auction, carriers=carriers, rules=rules))


def undominated(case: Case, most: Vector) -> Accepted | None:
    """The bids that an optimal award may need, if no lane ever has more volume than ``most``.

    Bids on one lane with no minimum volume cost nothing to accept. The cheapest that together
    carry all of the lane put a ceiling on its price, and no package is worth more than its lanes'
    ceilings. ``None`` if a rule does more than adjust prices, for it might need any bid.
    """
    auction = case.auction
    if any(rule.defines("rows") or rule.defines("cost_term") for rule in auction.rules):
        return None
    prices = [bid.price for bid in auction.adjusted.values()]
    ceiling = dict(zip(auction.lane, case.spot_price.tolist(), strict=True))
    left, kept = case.by_lane(most), []
    for k in np.argsort(prices, kind="stable").tolist():
        bid = auction.bids[k]
        if len(bid.lanes) == 1 and not bid.by_lane and not bid.min_volume:
            lane = bid.lanes[0]
            if prices[k] < ceiling[lane] or prices[k] < 0:
                kept.append(k)
                left[lane] -= bid.capacity
                ceiling[lane] = min(ceiling[lane], max(prices[k], 0) if left[lane] <= 0 else np.inf)
    kept += (
        k
        for k, bid in enumerate(auction.bids)
        if bid.by_lane or prices[k] < sum(map(ceiling.__getitem__, bid.lanes))
    )
    return tuple(sorted(set(kept))) or None

"""The terms of a contract: discounts, whole loads, and the least that a winner carries."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import TYPE_CHECKING, Any

from formulations.auction.bids import Key
from formulations.auction.data import Auction
from formulations.auction.rules import wording
from formulations.auction.rules.contract import (
    AuctionRule,
    CarrierId,
    ScopedRule,
    Threshold,
    share_problems,
)
from formulations.auction.rules.limits import parts_within
from formulations.rules import Row

if TYPE_CHECKING:
    from formulations.auction.stages import Assignment


class Discount(AuctionRule):
    """A percentage off all of a carrier's shipping, once it wins min-lanes or min-loads."""

    name = "discount"
    stage = "assignment"
    carrier: CarrierId
    percent: float
    min_lanes: int | None = None
    min_loads: float | None = None

    def award_threshold(self, auction: Auction) -> Threshold:
        """A lane that is won counts once; or by its forecast, up to what the winning bids take."""
        by_loads = self.min_loads is not None
        size = {lane.id: lane.volume if by_loads else 1 for lane in auction.lanes}
        worth: dict[str, dict[Key, float]] = defaultdict(dict)
        for part in auction.parts_by[self.carrier]:
            for lane in part.lanes:
                worth[lane][part.award_key] = min(size[lane], part.capacity) if by_loads else 1
        counts = [(size[lane], bids) for lane, bids in worth.items()]
        return Threshold(self.min_loads or self.min_lanes or 0, counts)

    def rows(self, auction: Auction, model: "Assignment") -> Iterator[Row]:
        import pyomo.core as pyo  # here, because `check` loads the rules and must stay instant

        parts = auction.parts_by[self.carrier]
        model.block.discounted = spend = pyo.Var(domain=pyo.NonNegativeReals)
        most = sum(part.price * model.most_volume(part) for part in parts)
        yield "spend", spend <= sum(part.price * model.volume[part.key] for part in parts)
        yield "reached", spend <= most * model.reached(self)
        for n, greater in enumerate(self._greater(auction)):
            yield ("greatest", n), spend <= most * (1 - model.reached(greater))

    def cost_term(self, auction: Auction, model: "Assignment") -> Any:
        return -self.percent / 100 * model.block.discounted

    def volumes_asked(self, auction: Auction) -> dict[Key, float]:
        # Only a price adjustment can make a load worth more in discount than it is judged to cost.
        judged, share = auction.adjusted_price, self.percent / 100
        return {
            p.key: inf for p in auction.parts_by[self.carrier] if judged[p.key] < share * p.price
        }

    def _greater(self, auction: Auction) -> list["Discount"]:
        """The carrier's discounts that outrank this one. Of two that are equal, the first does."""
        own = [r for r in auction.rules if isinstance(r, Discount) and r.carrier == self.carrier]
        own.sort(key=lambda rule: -rule.percent)
        return own[: next(n for n, rule in enumerate(own) if rule is self)]

    def problems(self, auction: Auction) -> Iterator[str]:
        if not 0 < self.percent <= 100:
            yield "percent must be above 0 and at most 100. Write 5 for 5%"
        if (self.min_lanes is None) == (self.min_loads is None):
            yield 'it needs either min-lanes or min-loads. For no condition, write min-lanes="0"'
        elif self.min_loads is not None and self.carrier in auction.carrier:
            lanes = (i for bid in auction.carrier[self.carrier].bids for i in bid.lanes)
            if any(auction.lane[i].volume is None for i in lanes):
                yield "min-loads counts the forecast, so each of the carrier's lanes needs a volume"

    def in_words(self, auction: Auction) -> str:
        count, noun = (self.min_lanes, "lane") if self.min_lanes else (self.min_loads, "load")
        condition = f" once it wins {wording.counted(noun)(count)}" if count else ""
        who = wording.carrier_names(auction, [self.carrier])
        return f"{who} takes {wording.percent(self.percent / 100)} off all its rates{condition}."


class WholeLoads(AuctionRule):
    """Volumes under contract are whole numbers."""

    name = "whole-loads"
    stage = "assignment"

    def rows(self, auction: Auction, model: "Assignment") -> Iterator[Row]:
        import pyomo.core as pyo

        for volume in model.volume.values():
            volume.domain = pyo.NonNegativeIntegers
        yield from ()

    def in_words(self, auction: Auction) -> str:
        return "Carriers are awarded whole loads only."


class MinAward(ScopedRule):
    """A winning bid carries at least this share of each of its lanes."""

    name = "min-award"
    stage = "assignment"
    share: float

    def rows(self, auction: Auction, model: "Assignment") -> Iterator[Row]:
        carriers, lanes = self.chosen_carriers(auction), self.chosen_lanes(auction)
        for part, lane in parts_within(auction, carriers, lanes):
            # This is d·x if the bid wins, and at most 0 if it loses, and is linear in both.
            lost = 1 - model.accepted[part.award_key]
            due = model.demand[lane] - model.most_demand[lane] * lost
            yield (*part.award_key, lane), model.real_loads(part, lane) >= self.share * due

    def problems(self, auction: Auction) -> Iterator[str]:
        yield from share_problems(share=self.share)

    def in_words(self, auction: Auction) -> str:
        who = wording.each_carrier(auction, self.carriers, self.carrier_groups)
        lanes = wording.lane_names(auction, self.lanes, self.lane_groups)
        among = f", among {lanes}" if lanes else ""
        return f"{who} gets at least {wording.percent(self.share)} of any lane that it wins{among}."

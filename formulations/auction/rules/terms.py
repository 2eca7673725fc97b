"""The terms of a contract: discounts, whole loads, least awards, price adjustments and fees."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING, Annotated, Any

from formulations.auction.bids import Bid, Key
from formulations.auction.data import Auction
from formulations.auction.rules import wording
from formulations.auction.rules.contract import (
    AuctionRule,
    CarrierId,
    ScopedRule,
    Threshold,
    chosen,
    share_problems,
)
from formulations.auction.rules.limits import bids_within, parts_within
from formulations.rules import Row, Signed

if TYPE_CHECKING:
    from formulations.auction.stages import Assignment


class Discount(AuctionRule):
    """Takes a percentage off all of a carrier's shipping, once it wins enough lanes or loads.

    Give either ``min-lanes`` or ``min-loads``. Of several discounts of one carrier, the greatest
    that is reached applies. The condition is about the award, so it is the same in every scenario.
    If the carrier reaches it with loads that it does not carry, the result warns; ``min-award``
    prevents that. The discount is a negative entry of the result's ``cost_terms``, and rates,
    ``shipping`` and spend limits are before it.
    """

    name = "discount"
    stage = "assignment"
    carrier: CarrierId
    """The carrier's id."""
    percent: float
    """The discount in percent: 5 is 5%."""
    min_lanes: int | None = None
    """The least number of lanes in the carrier's winning bids."""
    min_loads: float | None = None
    """The least sum of those lanes' ``volume``, each as far as the bids' ``max-volume`` goes."""

    def award_threshold(self, auction: Auction) -> Threshold:
        """A lane that is won counts 1, or for ``min_loads`` the volume that its bids can take."""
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
    """Volumes under contract are whole numbers, and the spot market takes the rest.

    The cost is then not convex in the volumes, so the model ``ro`` and the method ``l-shaped``
    refuse this rule. ``m`` and ``evaluate`` solve an integer program for each scenario, so give
    them few.
    """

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
    """A winning bid carries at least a share of each of its lanes.

    Without this rule, a bid whose ``min-volume`` is 0 can win and carry nothing.
    """

    name = "min-award"
    stage = "assignment"
    share: float
    """The least share of the lane's volume, from 0 to 1."""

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


if TYPE_CHECKING:
    from formulations.auction.stages import Award


class PriceAdjustment(ScopedRule):
    """Judges bids as if each load cost factor × price + add, for example to reward service.

    Only the objective sees the adjusted price. Results show both costs, and spend limits count the
    true one.
    """

    name = "price-adjustment"
    stage = "award"
    factor: float = 1.0
    """What the price is multiplied by."""
    add: Annotated[float, Signed()] = 0.0
    """What is added to the price of each load on each chosen lane. It may be negative."""

    def adjust(self, auction: Auction, bid: Bid) -> Bid:
        carrier = auction.carrier[bid.carrier]
        lanes = [auction.lane[lane] for lane in bid.lanes]
        named = set(chosen(lanes, self.lanes, self.lane_groups))
        if not named or not chosen([carrier], self.carriers, self.carrier_groups):
            return bid
        share = len(named) / len(lanes)
        if bid.total_price is not None:
            parts = [(p, auction.package_volume(p) or 0) for p in auction.parts_of(bid)]
            loads = sum(volume * len(named.intersection(p.lanes)) for p, volume in parts)
            factor = 1 + (self.factor - 1) * (_quoted_share(parts, named) if bid.rates else share)
            bid = replace(bid, total_price=factor * bid.total_price + self.add * loads)
        if bid.rates:
            rates = (
                replace(r, price=self.factor * r.price + self.add) if r.lane in named else r
                for r in bid.rates
            )
            return replace(bid, rates=tuple(rates), price=None)
        if bid.price is None:
            return bid
        factor = 1 + (self.factor - 1) * share
        return replace(bid, price=factor * bid.price + self.add * len(named))

    def problems(self, auction: Auction) -> Iterator[str]:
        if (self.factor, self.add) == (1, 0):
            yield "it changes nothing. Add factor or add"
        if self.add and any(auction.lane[i].volume is None for i in self.chosen_lanes(auction)):
            yield "add is per load, so each of its lanes needs a volume"

    def in_words(self, auction: Auction) -> str:
        changes = (
            (self.factor - 1, wording.percent(abs(self.factor - 1))),
            (self.add, f"{wording.money(auction, abs(self.add))} a load"),
        )
        how = " and ".join(
            f"{by} {'dearer' if sign > 0 else 'cheaper'}" for sign, by in changes if sign
        )
        who = wording.carrier_names(auction, self.carriers, self.carrier_groups) or "all carriers"
        lanes = wording.on(wording.lane_names(auction, self.lanes, self.lane_groups))
        return f"The bids of {who}{lanes} are judged as if they were {how}."


def _quoted_share(parts: list[tuple[Bid, float]], lanes: Collection[str]) -> float:
    """The share of a bid's worth that lies on these lanes, given each part's volume."""
    worth = {i: part.rate(i) * (volume or 1) for part, volume in parts for i in part.lanes}
    return sum(worth[i] for i in lanes) / (sum(worth.values()) or 1)


class WinnerFee(ScopedRule):
    """Adds a fixed cost for each chosen carrier that wins a bid on the chosen lanes."""

    name = "winner-fee"
    stage = "award"
    amount: float
    """The cost for each such carrier."""

    def cost_term(self, auction: Auction, model: "Award") -> Any:
        carriers = self.chosen_carriers(auction)
        if not self.lanes and not self.lane_groups:
            return self.amount * sum(model.winner[j] for j in carriers)
        lanes = self.chosen_lanes(auction)
        return self.amount * sum(model.any_of(bids_within(auction, [j], lanes)) for j in carriers)

    def in_words(self, auction: Auction) -> str:
        who = wording.each_carrier(auction, self.carriers, self.carrier_groups)
        lanes = wording.on(wording.lane_names(auction, self.lanes, self.lane_groups))
        return f"{who} adds a cost of {wording.money(auction, self.amount)} if it wins{lanes}."

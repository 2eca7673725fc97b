"""Rules that change what an award is judged to cost: price adjustments and fees."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

from formulations.auction.bids import Bid
from formulations.auction.data import Auction
from formulations.auction.rules import wording
from formulations.auction.rules.contract import ScopedRule, chosen
from formulations.auction.rules.limits import bids_within
from formulations.rules import Signed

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

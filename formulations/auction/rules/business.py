"""Business rules: limits, forced and forbidden awards, incumbents, prices and fees."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

from formulations.auction.data import Auction, Bid
from formulations.auction.rules.contract import (
    CarrierId,
    LaneRule,
    ScopedRule,
    between,
    chosen,
    range_problems,
)
from formulations.rules import Row, Signed

if TYPE_CHECKING:
    from formulations.auction.stages import Assignment, Award


def _bids(auction: Auction, carrier: str, lane: str) -> list[Bid]:
    return [bid for bid in auction.bids_on[lane] if bid.carrier == carrier]


def _share_problems(**shares: float | None) -> Iterator[str]:
    for name, share in shares.items():
        if share is not None and share > 1:
            yield f"{name.replace('_', '-')} is above 1. Write a share as a fraction: 0.3 for 30%"


class _Limit(ScopedRule):
    """Bounds an amount, absolutely or as a share of the whole, for each part of the scope."""

    per: Literal["carrier", "lane", "carrier-lane", "total"] = "carrier"
    min: float | None = None
    max: float | None = None
    min_share: float | None = None
    max_share: float | None = None

    def amount(self, auction: Auction, model: Any, carriers: list[str], lanes: list[str]) -> Any:
        raise NotImplementedError

    def whole(self, auction: Auction, model: Any, lanes: list[str]) -> Any:
        raise NotImplementedError

    def rows(self, auction: Auction, model: Any) -> Iterator[Row]:
        shares = self.min_share, self.max_share
        for lane_key, lanes in self._parts(self.chosen_lanes(auction), "lane"):
            whole = 0 if shares == (None, None) else self.whole(auction, model, lanes)
            low, high = (None if share is None else share * whole for share in shares)
            for carrier_key, carriers in self._parts(self.chosen_carriers(auction), "carrier"):
                key = (*carrier_key, *lane_key)
                amount = self.amount(auction, model, carriers, lanes)
                yield from between((*key, "amount"), self.min, amount, self.max)
                yield from between((*key, "share"), low, amount, high)

    def _parts(self, ids: list[str], side: str) -> list[tuple[tuple[str, ...], list[str]]]:
        return [((one,), [one]) for one in ids] if side in self.per else [((), ids)]

    def problems(self, auction: Auction) -> Iterator[str]:
        if (self.min, self.max, self.min_share, self.max_share) == (None,) * 4:
            yield "it sets no bound. Add min, max, min-share or max-share"
        yield from range_problems(self.min, self.max)
        yield from range_problems(self.min_share, self.max_share, "-share")
        yield from _share_problems(min_share=self.min_share, max_share=self.max_share)


def _within(auction: Auction, carriers: Collection[str], lanes: list[str]) -> Iterator[Bid]:
    """The carriers' bids, once for each of the lanes that they hold."""
    named = set(carriers)
    return (bid for lane in lanes for bid in auction.bids_on[lane] if bid.carrier in named)


class VolumeLimit(_Limit):
    """Limits the loads carried under contract. A share is of the lanes' volume."""

    name = "volume-limit"
    stage = "assignment"

    def amount(
        self, auction: Auction, model: "Assignment", carriers: list[str], lanes: list[str]
    ) -> Any:
        return sum(model.volume[bid.key] for bid in _within(auction, carriers, lanes))

    def whole(self, auction: Auction, model: "Assignment", lanes: list[str]) -> Any:
        return sum(model.demand[lane] for lane in lanes)


class SpendLimit(_Limit):
    """Limits what carriers are paid for shipping. A share is of contract plus spot spend."""

    name = "spend-limit"
    stage = "assignment"

    def amount(
        self, auction: Auction, model: "Assignment", carriers: Collection[str], lanes: list[str]
    ) -> Any:
        # A package's price is spread evenly over its lanes.
        bids = _within(auction, carriers, lanes)
        return sum(bid.price / len(bid.lanes) * model.volume[bid.key] for bid in bids)

    def whole(self, auction: Auction, model: "Assignment", lanes: list[str]) -> Any:
        spot = sum(auction.lane[lane].spot_price * model.spot[lane] for lane in lanes)
        return spot + self.amount(auction, model, auction.carrier, lanes)


class LaneLimit(_Limit):
    """Limits the number of lanes won. A share is of the chosen lanes."""

    name = "lane-limit"
    stage = "award"
    per: Literal["carrier", "total"] = "carrier"
    min: int | None = None
    max: int | None = None

    def amount(
        self, auction: Auction, model: "Award", carriers: list[str], lanes: list[str]
    ) -> Any:
        return sum(model.any_of(_within(auction, carriers, [lane])) for lane in lanes)

    def whole(self, auction: Auction, model: "Award", lanes: list[str]) -> int:
        return len(lanes)


class WinnerLimit(_Limit):
    """Limits how many carriers win on the chosen lanes. A share is of the chosen carriers."""

    name = "winner-limit"
    stage = "award"
    per: Literal["total", "lane"] = "total"
    min: int | None = None
    max: int | None = None

    def amount(
        self, auction: Auction, model: "Award", carriers: list[str], lanes: list[str]
    ) -> Any:
        return sum(model.any_of(_within(auction, [carrier], lanes)) for carrier in carriers)

    def whole(self, auction: Auction, model: "Award", lanes: list[str]) -> int:
        return len(self.chosen_carriers(auction))


class ForceAward(LaneRule):
    """The carrier wins each of these bids and lanes, or some bid if none is named."""

    name = "force-award"
    stage = "award"
    carrier: CarrierId
    bids: tuple[str, ...] = ()

    def rows(self, auction: Auction, model: "Award") -> Iterator[Row]:
        for bid in dict.fromkeys(self.bids):
            yield ("bid", bid), model.accepted[self.carrier, bid] >= 1
        if self.lanes or self.lane_groups:
            for lane in self.chosen_lanes(auction):
                bids = _bids(auction, self.carrier, lane)
                yield ("lane", lane), sum(model.accepted[bid.key] for bid in bids) >= 1
        elif not self.bids:
            yield self.carrier, model.winner[self.carrier] >= 1

    def problems(self, auction: Auction) -> Iterator[str]:
        for bid in self.bids:
            if (self.carrier, bid) not in auction.bid:
                yield f'carrier "{self.carrier}" has no bid "{bid}". Name one of its bids'


class ForbidAward(ScopedRule):
    """The carriers win none of these bids, and no bid that holds one of these lanes."""

    name = "forbid-award"
    stage = "award"
    bids: tuple[str, ...] = ()

    def rows(self, auction: Auction, model: "Award") -> Iterator[Row]:
        only_bids = self.bids and not (self.lanes or self.lane_groups)
        lanes = set() if only_bids else set(self.chosen_lanes(auction))
        for carrier in self.chosen_carriers(auction):
            for bid in auction.carrier[carrier].bids:
                if bid.id in self.bids or lanes.intersection(bid.lanes):
                    yield bid.key, model.accepted[bid.key] <= 0

    def problems(self, auction: Auction) -> Iterator[str]:
        if not self.settings():
            yield "it would forbid every bid. Name carriers, lanes, groups or bids"
        for bid in self.bids:
            if all((carrier, bid) not in auction.bid for carrier in self.chosen_carriers(auction)):
                yield f'none of its carriers has a bid "{bid}". Name one of their bids'


class _Incumbents(ScopedRule):
    min_share: float = 1.0

    def held(self, auction: Auction) -> dict[str, list[Bid]]:
        """The chosen lanes whose incumbent is chosen and has bid on them, with those bids."""
        carriers = set(self.chosen_carriers(auction))
        lanes = (auction.lane[lane] for lane in self.chosen_lanes(auction))
        bids = {i.id: _bids(auction, i.incumbent, i.id) for i in lanes if i.incumbent in carriers}
        return {lane: found for lane, found in bids.items() if found}

    def problems(self, auction: Auction) -> Iterator[str]:
        yield from _share_problems(min_share=self.min_share)
        if not self.held(auction):
            yield 'none of its lanes has an incumbent that bid on it. Add incumbent="..." to lanes'


class KeepIncumbents(_Incumbents):
    """Incumbents win at least min-share (all, by default) of the lanes that they bid to keep."""

    name = "keep-incumbents"
    stage = "award"

    def rows(self, auction: Auction, model: "Award") -> Iterator[Row]:
        held = self.held(auction)
        yield "kept", sum(map(model.any_of, held.values())) >= self.min_share * len(held)


class IncumbentVolume(_Incumbents):
    """Incumbents carry at least min-share of the volume on the lanes that they bid to keep."""

    name = "incumbent-volume"
    stage = "assignment"

    def rows(self, auction: Auction, model: "Assignment") -> Iterator[Row]:
        held = self.held(auction)
        carried = sum(model.volume[bid.key] for bids in held.values() for bid in bids)
        yield "kept", carried >= self.min_share * sum(model.demand[lane] for lane in held)


class PriceAdjustment(ScopedRule):
    """Judges bids as if each load cost factor × price + add, as for service level."""

    name = "price-adjustment"
    stage = "award"
    factor: float = 1.0
    add: Annotated[float, Signed()] = 0.0

    def adjust(self, auction: Auction, bid: Bid) -> Bid:
        carrier = auction.carrier[bid.carrier]
        lanes = [auction.lane[lane] for lane in bid.lanes]
        count = len(chosen(lanes, self.lanes, self.lane_groups))
        if not count or not chosen([carrier], self.carriers, self.carrier_groups):
            return bid
        factor = 1 + (self.factor - 1) * count / len(lanes)
        if bid.price is not None:
            bid = replace(bid, price=factor * bid.price + self.add * count)
        if bid.total_price is not None:
            loads = count * (auction.package_volume(bid) or 0)
            bid = replace(bid, total_price=factor * bid.total_price + self.add * loads)
        return bid

    def problems(self, auction: Auction) -> Iterator[str]:
        if (self.factor, self.add) == (1, 0):
            yield "it changes nothing. Add factor or add"
        if self.add and any(auction.lane[i].volume is None for i in self.chosen_lanes(auction)):
            yield "add is per load, so each of its lanes needs a volume"


class WinnerFee(ScopedRule):
    """A fixed cost for each chosen carrier that wins a bid on the chosen lanes."""

    name = "winner-fee"
    stage = "award"
    amount: float

    def cost_term(self, auction: Auction, model: "Award") -> Any:
        carriers = self.chosen_carriers(auction)
        if not self.lanes and not self.lane_groups:
            return self.amount * sum(model.winner[j] for j in carriers)
        lanes = self.chosen_lanes(auction)
        return self.amount * sum(model.any_of(_within(auction, [j], lanes)) for j in carriers)

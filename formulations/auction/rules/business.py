"""Business rules: limits, forced and forbidden awards, and incumbents."""

from collections.abc import Collection, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from formulations.auction.bids import Bid, Key
from formulations.auction.data import Auction
from formulations.auction.rules import wording
from formulations.auction.rules.contract import (
    CarrierId,
    LaneGroups,
    LaneIds,
    LaneRule,
    ScopedRule,
    share_problems,
)
from formulations.auction.rules.limits import Limit, bids_within, parts_within
from formulations.auction.rules.terms import PriceAdjustment as PriceAdjustment
from formulations.auction.rules.terms import WinnerFee as WinnerFee
from formulations.rules import Row

if TYPE_CHECKING:
    from formulations.auction.stages import Assignment, Award


def _bids(auction: Auction, carrier: str, lane: str) -> list[Bid]:
    return [bid for bid in auction.bids_on[lane] if bid.carrier == carrier]


class VolumeLimit(Limit):
    """Limits the loads under contract, counted on each lane. A share is of the lanes' volume."""

    name = "volume-limit"
    stage = "assignment"

    def amount(
        self, auction: Auction, model: "Assignment", carriers: list[str], lanes: list[str]
    ) -> Any:
        return sum(model.volume[part.key] for part, _ in parts_within(auction, carriers, lanes))

    def real_amount(
        self, auction: Auction, model: "Assignment", carriers: list[str], lanes: list[str]
    ) -> Any:
        return sum(model.real_loads(*place) for place in parts_within(auction, carriers, lanes))

    def whole(self, auction: Auction, model: "Assignment", lanes: list[str]) -> Any:
        return sum(model.demand[lane] for lane in lanes)

    def volumes_asked(self, auction: Auction) -> dict[Key, float]:
        scope = parts_within(auction, self.chosen_carriers(auction), self.chosen_lanes(auction))
        return {part.key: self.min for part, _ in scope} if self.min else {}

    def in_words(self, auction: Auction) -> str:
        bounds = self._bounds_in_words(wording.counted("load"), "the loads")
        return self._sentence(auction, ("carries", "carry"), bounds)


class SpendLimit(Limit):
    """Limits what carriers are paid for shipping. A share is of contract plus spot spend.

    A bid's spend on a lane is at its quoted rate there. A package without rates has its price
    spread evenly over its lanes.
    """

    name = "spend-limit"
    stage = "assignment"

    def amount(
        self, auction: Auction, model: "Assignment", carriers: Collection[str], lanes: list[str]
    ) -> Any:
        scope = parts_within(auction, carriers, lanes)
        return sum(part.rate(lane) * model.volume[part.key] for part, lane in scope)

    def whole(self, auction: Auction, model: "Assignment", lanes: list[str]) -> Any:
        spot = sum(auction.lane[lane].spot_price * model.spot[lane] for lane in lanes)
        return spot + self.amount(auction, model, auction.carrier, lanes)

    def real_amount(
        self, auction: Auction, model: "Assignment", carriers: list[str], lanes: list[str]
    ) -> Any:
        # What they are paid for loads that do not exist leaves both their spend and the whole.
        scope, share = parts_within(auction, carriers, lanes), self.min_share or 0
        real = sum(part.rate(lane) * model.real_loads(part, lane) for part, lane in scope)
        return (1 - share) * real + share * self.amount(auction, model, carriers, lanes)

    def real_whole(self, auction: Auction, model: "Assignment", lanes: list[str]) -> Any:
        """The cost of all loads at spot prices, plus what each contract adds to that or saves.

        A surplus load counts only where it saves, so it can never raise the whole.
        """
        whole = sum(auction.lane[lane].spot_price * model.demand[lane] for lane in lanes)
        for part, lane in parts_within(auction, auction.carrier, lanes):
            extra = part.rate(lane) - auction.lane[lane].spot_price
            whole += extra * (model.real_loads(part, lane) if extra > 0 else model.volume[part.key])
        return whole

    def volumes_asked(self, auction: Auction) -> dict[Key, float]:
        asked: dict[Key, float] = {}
        scope = parts_within(auction, self.chosen_carriers(auction), self.chosen_lanes(auction))
        for part, lane in scope if self.min else ():
            if rate := part.rate(lane):
                asked[part.key] = max(asked.get(part.key, 0), self.min / rate)
        return asked

    def in_words(self, auction: Auction) -> str:
        bounds = self._bounds_in_words(partial(wording.money, auction), "the spend")
        return self._sentence(auction, ("is paid", "are paid"), bounds)


class LaneLimit(Limit):
    """Limits the number of lanes won. A share is of the chosen lanes."""

    name = "lane-limit"
    stage = "award"
    per: Literal["carrier", "total"] = "carrier"
    """Whether the bounds hold for each carrier, or for all of them together."""
    min: int | None = None
    max: int | None = None

    def amount(
        self, auction: Auction, model: "Award", carriers: list[str], lanes: list[str]
    ) -> Any:
        return sum(model.any_of(bids_within(auction, carriers, [lane])) for lane in lanes)

    def whole(self, auction: Auction, model: "Award", lanes: list[str]) -> int:
        return len(lanes)

    def in_words(self, auction: Auction) -> str:
        bounds = self._bounds_in_words(wording.counted("lane"), "the lanes")
        return self._sentence(auction, ("wins", "win"), bounds)


class WinnerLimit(Limit):
    """Limits how many carriers win on the chosen lanes. A share is of the chosen carriers."""

    name = "winner-limit"
    stage = "award"
    per: Literal["total", "lane"] = "total"
    """Whether the bounds hold for all the lanes together, or for each lane."""
    min: int | None = None
    max: int | None = None

    def amount(
        self, auction: Auction, model: "Award", carriers: list[str], lanes: list[str]
    ) -> Any:
        return sum(model.any_of(bids_within(auction, [carrier], lanes)) for carrier in carriers)

    def whole(self, auction: Auction, model: "Award", lanes: list[str]) -> int:
        return len(self.chosen_carriers(auction))

    def in_words(self, auction: Auction) -> str:
        bounds = self._bounds_in_words(wording.counted("carrier"), "the carriers")
        names = wording.carrier_names(auction, self.carriers, self.carrier_groups)
        among = f" among {names}" if names else ""
        return f"The award{self._lanes_in_words(auction)} goes to {bounds}{among}."


class ForceAward(LaneRule):
    """The carrier wins each of these bids and lanes, or some bid if none is named."""

    name = "force-award"
    stage = "award"
    carrier: CarrierId
    """The carrier's id."""
    bids: tuple[str, ...] = ()
    """The ids of the bids that it must win."""
    lanes: LaneIds = ()
    """The ids of the lanes that it must win."""
    lane_groups: LaneGroups = ()
    """Groups of lanes that it must also win."""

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

    def in_words(self, auction: Auction) -> str:
        what = _bids_and_lanes(auction, self, " and ") or "at least one bid"
        return f"{wording.carrier_names(auction, [self.carrier])} must win {what}."


class ForbidAward(ScopedRule):
    """The carriers win none of these bids, and no bid that holds one of these lanes."""

    name = "forbid-award"
    stage = "award"
    bids: tuple[str, ...] = ()
    """The ids of the forbidden bids. If it names bids and no lanes, only those are forbidden."""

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

    def in_words(self, auction: Auction) -> str:
        who = wording.carrier_names(auction, self.carriers, self.carrier_groups) or "any carrier"
        what = _bids_and_lanes(auction, self, " or ")
        return f"No award goes to {who}{f' for {what}' if what else ''}."


def _bids_and_lanes(auction: Auction, rule: ForceAward | ForbidAward, joint: str) -> str:
    bids = wording.listed(f"bid {bid}" for bid in rule.bids)
    lanes = wording.lane_names(auction, rule.lanes, rule.lane_groups)
    return joint.join(filter(None, (bids, lanes)))


class _Incumbents(ScopedRule):
    min_share: float = 1.0
    """The least share that incumbents keep, from 0 to 1."""

    def held(self, auction: Auction) -> dict[str, list[Bid]]:
        """The chosen lanes whose incumbent is chosen and has bid on them, with those bids."""
        carriers = set(self.chosen_carriers(auction))
        lanes = (auction.lane[lane] for lane in self.chosen_lanes(auction))
        bids = {i.id: _bids(auction, i.incumbent, i.id) for i in lanes if i.incumbent in carriers}
        return {lane: found for lane, found in bids.items() if found}

    def problems(self, auction: Auction) -> Iterator[str]:
        yield from share_problems(min_share=self.min_share)
        if not self.held(auction):
            yield 'none of its lanes has an incumbent that bid on it. Add incumbent="..." to lanes'

    def _sentence(self, auction: Auction, verb: str, what: str) -> str:
        names = wording.carrier_names(auction, self.carriers, self.carrier_groups)
        lanes = wording.lane_names(auction, self.lanes, self.lane_groups)
        share = "all" if self.min_share == 1 else f"at least {wording.percent(self.min_share)}"
        who = f"Today's carriers{f' among {names}' if names else ''}"
        return f"{who} {verb} {share} of {what} that they bid to keep{wording.on(lanes)}."


class KeepIncumbents(_Incumbents):
    """Incumbents win at least a share of their own lanes, among those that they bid on."""

    name = "keep-incumbents"
    stage = "award"

    def rows(self, auction: Auction, model: "Award") -> Iterator[Row]:
        held = self.held(auction)
        yield "kept", sum(map(model.any_of, held.values())) >= self.min_share * len(held)

    def in_words(self, auction: Auction) -> str:
        return self._sentence(auction, "win", "the lanes")


class IncumbentVolume(_Incumbents):
    """Incumbents carry at least a share of the volume on their own lanes that they bid on."""

    name = "incumbent-volume"
    stage = "assignment"

    def rows(self, auction: Auction, model: "Assignment") -> Iterator[Row]:
        held = self.held(auction)
        own = (parts_within(auction, [auction.lane[i].incumbent], [i]) for i in held)
        carried = sum(model.real_loads(*place) for places in own for place in places)
        yield "kept", carried >= self.min_share * sum(model.demand[lane] for lane in held)

    def in_words(self, auction: Auction) -> str:
        return self._sentence(auction, "carry", "the loads")

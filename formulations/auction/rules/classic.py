"""The side constraints of §6.3 of the dissertation."""

from collections.abc import Iterator
from math import inf
from typing import TYPE_CHECKING

from formulations.auction.bids import Key
from formulations.auction.data import Auction
from formulations.auction.rules import wording
from formulations.auction.rules.contract import (
    AuctionRule,
    CarrierIds,
    VolumeRange,
    between,
    range_problems,
)
from formulations.rules import Row

if TYPE_CHECKING:
    from formulations.auction.stages import Assignment, Award


class Xor(AuctionRule):
    """XOR bidding: each carrier wins at most one of its bids (6.17)."""

    name = "xor"
    stage = "award"

    def rows(self, auction: Auction, model: "Award") -> Iterator[Row]:
        for carrier in auction.carriers:
            yield carrier.id, sum(model.accepted[bid.key] for bid in carrier.bids) <= 1

    def in_words(self, auction: Auction) -> str:
        return "Each carrier wins at most one of its bids."


class ExclusiveLanes(AuctionRule):
    """Each lane is in at most one winning bid (6.20)."""

    name = "exclusive-lanes"
    stage = "award"

    def rows(self, auction: Auction, model: "Award") -> Iterator[Row]:
        for lane, bids in auction.bids_on.items():
            yield lane, sum(model.accepted[bid.key] for bid in bids) <= 1

    def in_words(self, auction: Auction) -> str:
        return "Each lane goes to at most one winning bid."


class _Bounded(AuctionRule):
    min: float | None = None
    """The lower bound."""
    max: float | None = None
    """The upper bound."""

    def problems(self, auction: Auction) -> Iterator[str]:
        if self.min is None and self.max is None:
            yield "it sets no bound. Add min or max"
        yield from range_problems(self.min, self.max)


class Winners(_Bounded):
    """Bounds the number of winning carriers, with or without xor (6.18), (6.19)."""

    name = "winners"
    stage = "award"
    min: int | None = None
    max: int | None = None

    def rows(self, auction: Auction, model: "Award") -> Iterator[Row]:
        winners = sum(model.winner[carrier.id] for carrier in auction.carriers)
        yield from between((), self.min, winners, self.max)

    def in_words(self, auction: Auction) -> str:
        return f"The award goes to {wording.span(self.min, self.max, wording.counted('carrier'))}."


class _PerCarrier(_Bounded):
    stage = "assignment"
    carriers: CarrierIds = ()
    """The ids of the carriers to which the rule applies. With none, it applies to every carrier."""

    def chosen(self, auction: Auction) -> list[str]:
        return list(dict.fromkeys(self.carriers or auction.carrier))

    def volumes_asked(self, auction: Auction) -> dict[Key, float]:
        parts = (part for j in self.chosen(auction) for part in auction.parts_by[j])
        return {part.key: self.min for part in parts} if self.min else {}

    def in_words(self, auction: Auction) -> str:
        loads = wording.span(self.min, self.max, wording.counted("load"))
        return f"{wording.each_carrier(auction, self.carriers)} carries {loads}."

    def _ranges(self, auction: Auction, must_win: bool) -> dict[str, VolumeRange]:
        bounds = VolumeRange(self.min or 0.0, inf if self.max is None else self.max, must_win)
        return dict.fromkeys(self.chosen(auction), bounds)


class Coverage(_PerCarrier):
    """Bounds the volume of each carrier that wins (LC and UC of §6.3).

    A carrier's volume is the sum of its bids' volumes, so a load on a package counts once, however
    many lanes the package has.
    """

    name = "coverage"

    def rows(self, auction: Auction, model: "Assignment") -> Iterator[Row]:
        for j in self.chosen(auction):
            parts = auction.parts_by[j]
            low, high = (None if b is None else b * model.winner[j] for b in (self.min, self.max))
            lanes = (model.most_demand[lane] for part in parts for lane in part.lanes)
            if self.max is not None and self.max > sum(lanes):
                high = self.max  # a loser carries nothing by (6.7), so w needs no huge coefficient
            yield from between(j, low, sum(model.volume[part.key] for part in parts), high)

    def in_words(self, auction: Auction) -> str:
        return f"{super().in_words(auction).removesuffix('.')} if it wins."

    def volume_ranges(self, auction: Auction) -> dict[str, VolumeRange]:
        return self._ranges(auction, must_win=False)


class CarrierVolume(_PerCarrier):
    """Bounds the volume of each carrier, whether or not it wins (6.21), (6.22).

    A carrier must therefore win if ``min`` is above 0. Volume is counted as for ``coverage``.
    """

    name = "carrier-volume"

    def rows(self, auction: Auction, model: "Assignment") -> Iterator[Row]:
        for j in self.chosen(auction):
            volume = sum(model.volume[part.key] for part in auction.parts_by[j])
            yield from between(j, self.min, volume, self.max)

    def volume_ranges(self, auction: Auction) -> dict[str, VolumeRange]:
        return self._ranges(auction, must_win=bool(self.min))

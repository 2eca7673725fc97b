"""What a rule of an auction may declare, beyond its parameters, stage and rows."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Annotated, Any

from formulations.auction.bids import Bid, Key
from formulations.auction.data import Auction, Carrier, Lane
from formulations.rules import Ids, Row, Rule, hook, spell

CarrierId = Annotated[str, Ids("carrier")]
"""The type of an attribute that names one carrier. The id is checked against the instance."""
CarrierIds = Annotated[tuple[str, ...], Ids("carrier")]
"""The type of an attribute that lists carriers by id."""
CarrierGroups = Annotated[tuple[str, ...], Ids("carrier group")]
"""The type of an attribute that lists groups of carriers."""
LaneId = Annotated[str, Ids("lane")]
"""The type of an attribute that names one lane. The id is checked against the instance."""
LaneIds = Annotated[tuple[str, ...], Ids("lane")]
"""The type of an attribute that lists lanes by id."""
LaneGroups = Annotated[tuple[str, ...], Ids("lane group")]
"""The type of an attribute that lists groups of lanes."""


@dataclass(frozen=True)
class VolumeRange:
    """The range of a carrier's volume if it wins, and whether it must win."""

    low: float = 0.0
    high: float = inf
    must_win: bool = False


@dataclass(frozen=True)
class Threshold:
    """A condition on the award, which is reached if its ``counts`` add up to ``least``.

    Each count is a pair of a cap and a mapping from ``bid.key`` to an amount. It is worth the sum
    of the winning bids' amounts, but no more than its cap.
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
    """The base class of an auction's side constraints and cost terms.

    Its ``stage`` is ``"award"`` (who wins), ``"assignment"`` (who carries what) or ``"model"``. An
    assignment rule is repeated in every scenario. A rule of the stage ``model`` defines ``extend``,
    and sees all the scenarios at once.
    """

    @hook
    def adjust(self, auction: Auction, bid: Bid) -> Bid:
        """Return the bid with the ``price`` and ``total_price`` that the objective should use."""
        return bid

    @hook
    def volume_ranges(self, auction: Auction) -> Mapping[str, VolumeRange] | None:
        """If the rule's rows only bound each carrier's volume, return those bounds by carrier.

        This lets the closed form of the second stage apply. ``None`` says that the rule may couple
        the volumes of different packages in other ways.
        """
        return None

    @hook
    def award_threshold(self, auction: Auction) -> Threshold:
        """Return what the award must reach for an assignment's ``model.reached(self)`` to be 1.

        That variable belongs to the first stage, so the assignment stays a linear program.
        Reaching the threshold must never raise the cost, or leave no assignment.
        """
        return Threshold(0, ())

    def volumes_asked(self, auction: Auction) -> Mapping[Key, float]:
        """Return the most volume that the rule could force on each part of a bid, by its key.

        A bid without a ``max-volume`` needs this for its big-M. Only built-in rules define it; for
        any other rule, it is read from the rows.
        """
        return {}


class LaneRule(AuctionRule):
    """A rule about the lanes that it names, by id or by group. With no names, it is about all."""

    lanes: LaneIds = ()
    """The ids of the lanes to which the rule applies."""
    lane_groups: LaneGroups = ()
    """Groups of lanes to which it also applies."""

    def chosen_lanes(self, auction: Auction) -> list[str]:
        return chosen(auction.lanes, self.lanes, self.lane_groups)


class ScopedRule(LaneRule):
    """A rule with a scope: the lanes and the carriers that it names, by id or by group.

    If it names no lanes it applies to all of them, and likewise for carriers.
    ``chosen_lanes(auction)`` and ``chosen_carriers(auction)`` return their ids.
    """

    carriers: CarrierIds = ()
    """The ids of the carriers to which the rule applies."""
    carrier_groups: CarrierGroups = ()
    """Groups of carriers to which it also applies."""

    def chosen_carriers(self, auction: Auction) -> list[str]:
        return chosen(auction.carriers, self.carriers, self.carrier_groups)

    def chosen_bids(self, auction: Auction) -> list[Bid]:
        """Return the chosen carriers' bids that hold a chosen lane."""
        carriers, lanes = set(self.chosen_carriers(auction)), set(self.chosen_lanes(auction))
        return [b for b in auction.bids if b.carrier in carriers and not lanes.isdisjoint(b.lanes)]


def chosen(
    items: Collection[Lane | Carrier], ids: Collection[str], groups: Collection[str]
) -> list[str]:
    """The ids of the items that are named or in a named group; all, if there are no names."""
    named, grouped = set(ids), set(groups)
    everything = not named and not grouped
    return [i.id for i in items if everything or i.id in named or grouped.intersection(i.groups)]


def between(key: Any, low: Any, total: Any, high: Any) -> Iterator[Row]:
    """Yield the rows ``low <= total <= high``, named by ``key``. A bound of ``None`` has none."""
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

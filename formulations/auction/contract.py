"""What a rule of an auction may declare, beyond its parameters, stage and rows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import inf
from typing import Annotated, Any

from formulations.auction.data import Auction
from formulations.rules import Ids, Row, Rule, spell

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


class AuctionRule(Rule):
    """A rule of stage ``"award"`` (who wins) or ``"assignment"`` (who carries what).

    An assignment rule is repeated in every scenario. A rule may also define
    ``adjust(auction, bid) -> Bid``, to change the prices by which bids are judged.
    """

    def volume_ranges(self, auction: Auction) -> Mapping[str, VolumeRange] | None:
        """For an assignment rule that only bounds each carrier's volume: those bounds, by carrier.

        This lets the fast methods apply. ``None`` says that the rule may couple packages.
        """
        return None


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

"""What an award saves against other prices for the same loads.

A spot price that nobody quoted never yields a saving: nothing is measured against it, and loads
that are bought at it are left out of both sides.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import isclose

from toolkit.report.measures import Entry, lane_cost

_PRICES = {"current": "current_price", "lowest_bids": "lowest_price", "spot": "spot_price"}
_WORDS = {"current": "current rates", "lowest_bids": "the lowest bids", "spot": "spot"}


@dataclass(frozen=True)
class Saving:
    key: str
    """Its baseline's key in a result."""
    baseline: float
    amount: float
    """Negative if the award costs more."""
    lanes: int | None = None
    """How many lanes it covers, if not all have the price."""
    left_out: float = 0.0
    """The loads that it leaves out, because their spot price is assumed."""

    @property
    def against(self) -> str:
        return _WORDS[self.key]


def savings(result: Entry) -> Iterator[Saving]:
    """The saving of a solved auction against each baseline that it has."""
    totals = result.get("baseline") or {"spot": result["all_spot_cost"]}
    amounts = result.get("savings") or {"spot": (totals["spot"] or 0) - result["true_cost"]}
    for key, price in _PRICES.items():
        if (total := totals.get(key)) and (amount := amounts.get(key)) is not None:
            lanes = result["lanes"]
            total -= sum(_assumed_loads(lane) * (lane.get(price) or 0) for lane in lanes)
            if total > 0:
                yield Saving(key, total, amount, None, sum(map(_assumed_loads, lanes)))
        elif key == "current":  # a tender's new lanes have no current rate
            lanes = [lane for lane in result["lanes"] if lane_saving(lane, key) is not None]
            if total := sum(
                (lane["volume"] - _assumed_loads(lane)) * lane[price] for lane in lanes
            ):
                amount = sum(lane_saving(lane, key) or 0 for lane in lanes)
                amount -= _share_of_overheads(result, lanes)
                yield Saving(key, total, amount, len(lanes), sum(map(_assumed_loads, lanes)))


def _share_of_overheads(result: Entry, lanes: list[Entry]) -> float:
    """Fees, discounts and bids' penalties belong to no lane, so lanes bear them by their spend."""
    overheads = result["true_cost"] - sum(map(lane_cost, result["lanes"]))
    spend = sum(lane["contract_cost"] for lane in result["lanes"])
    return overheads * (sum(lane["contract_cost"] for lane in lanes) / spend if spend else 1)


def main_saving(result: Entry) -> Saving | None:
    """The saving to show by lane. The lowest bids come last, as an award seldom beats them."""
    return min(savings(result), key=lambda saving: saving.key == "lowest_bids", default=None)


def lane_saving(lane: Entry, key: str) -> float | None:
    price = lane.get(_PRICES[key])
    if price is None or lane["volume"] is None or (key == "spot" and lane.get("spot_assumed")):
        return None
    paid = lane_cost(lane) - (lane["spot_cost"] if lane.get("spot_assumed") else 0)
    return (lane["volume"] - _assumed_loads(lane)) * price - paid


def _assumed_loads(lane: Entry) -> float:
    return lane["spot"] if lane.get("spot_assumed") else 0.0


def assumed_spot_cost(result: Entry) -> float:
    """The part of an award's cost that rests on assumed spot prices."""
    return sum(lane["spot_cost"] for lane in result["lanes"] if lane.get("spot_assumed"))


def assumed_spot_differs(one: Entry, other: Entry) -> bool:
    """Whether two evaluations, or points of a curve, differ in what they pay at assumed prices."""
    return not isclose(one.get("assumed_spot_cost") or 0, other.get("assumed_spot_cost") or 0)

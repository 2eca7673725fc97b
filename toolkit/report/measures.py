"""Quantities that several parts of a report derive from a result."""

from collections.abc import Mapping
from typing import Any

Entry = Mapping[str, Any]


def ratio(part: float | None, whole: float | None) -> float | None:
    return part / whole if whole and part is not None else None


def cost_parts(result: Entry) -> dict[str, float]:
    """The costs that add up to the total of a solved auction or traffic result."""
    auction = result["kind"] == "auction"
    keys = ("shipping", "spot", "penalty", "rules") if auction else ("cars", "trucks")
    return {key: cost for key in keys if (cost := result["costs"].get(key)) is not None}


def basis(result: Entry) -> str:
    """The volumes that an award is priced at: ``forecast``, ``scenarios`` or ``worst case``.

    They are the ``mean`` if the run stopped before it could price the award on the last two.
    """
    if not result.get("base"):  # only a model of uncertain volumes is built on another
        return "forecast"
    if result["objective"] is None:
        return "mean"
    return "worst case" if result.get("robust") else "scenarios"


def lane_cost(lane: Entry) -> float:
    return lane["contract_cost"] + lane["spot_cost"] + lane["penalty"]


def congestion(arc: Entry) -> float | None:
    """The arc's time at its peak, as a multiple of its time when empty."""
    return ratio(arc["peak_delay"], arc["free_flow_time"])

"""The settings of a traffic run."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from toolkit.options import Options, option


@dataclass(frozen=True, kw_only=True)
class TrafficOptions(Options):
    trucks: Literal["selfish", "even", "given"] | None = option(
        None,
        "Traffic: whether trucks choose for themselves, are spread evenly over paths and time, or "
        "keep their given departures. [default: given if there are any, else selfish]",
    )
    departures: Path | None = option(  # noqa: RUF009
        None,
        "Traffic: take the given departures from this sheet or result.json.",
        metavar="FILE",
    )
    steps: int | None = option(
        None,
        "Traffic: loading steps per departure interval. [default: chosen for the instance]",
        least=1,
        most=1024,
        metavar="N",
    )
    max_loadings: int | None = option(
        None, "Traffic: stop the equilibrium after this many loadings.", least=1, metavar="N"
    )
    step_size: float | None = option(
        None,
        "fixed-point: σ, the fall in departure rate per unit of cost. [default: from the costs]",
        above=0,
        metavar="SIGMA",
    )
    anchor: float = option(
        1.0,
        "fixed-point: c in γ = c / (k + 2), the weight of the starting point in iteration k.",
        least=0,
        most=1,
        metavar="C",
    )

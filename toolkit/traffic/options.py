"""The settings of a traffic run."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from toolkit.options import Options, option

GAMES = ("mpo", "utc")


@dataclass(frozen=True, kw_only=True)
class TrafficOptions(Options):
    trucks: Literal["selfish", "even", "given"] | None = option(
        None,
        "Traffic: whether trucks choose for themselves, are spread evenly over paths and time, or "
        "keep their given departures. [default: given if there are any, else selfish]",
    )
    departures: Path | None = option(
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
    loading: Literal["exact", "taylor"] = option(
        "exact", "Traffic: exact loading, or the Taylor system (3.3), which loses vehicles."
    )
    scheme: Literal["differences", "collocation"] = option(
        "differences", "ipopt: how the Taylor system is discretised."
    )
    cold: bool = option(
        False, "ipopt, annealing, projected-gradient: start from an even spread of departures."
    )
    starts: int | None = option(
        None,
        "mpo, utc: the searches that auto or ipopt makes. [default: by the size of the network]",
        least=1,
        metavar="N",
    )
    step_size: float | None = option(
        None,
        "fixed-point: σ, the fall in departure rate per unit of cost. projected-gradient: α. "
        "[default: from the costs]",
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
    temperature: float = option(1e6, "annealing: the first temperature.", above=0, metavar="T")
    least_temperature: float = option(
        1000.0, "annealing: stop below this temperature.", above=0, metavar="T"
    )
    cooling: float = option(
        0.9, "annealing: ρ, the factor from stage to stage.", above=0, most=1, metavar="RHO"
    )
    stages: int = option(10, "annealing: the most temperature stages.", least=1, metavar="N")
    trials: int = option(5, "annealing: the plans tried at each stage.", least=1, metavar="N")
    penalty: float | None = option(
        None,
        "projected-gradient: the first M in (5.7). [default: from the costs]",
        above=0,
        metavar="M",
    )
    penalty_growth: float = option(
        1.01, "projected-gradient: C, the factor on M in each iteration.", least=1, metavar="C"
    )
    least_move: float = option(
        1e-6, "projected-gradient: ε₁; stop on a shorter move.", least=0, metavar="EPSILON"
    )
    iterations: int = option(2000, "projected-gradient: the most iterations.", least=1, metavar="N")


@dataclass(frozen=True, kw_only=True)
class PolicyOptions(TrafficOptions):
    ban: tuple[str, ...] = option(
        (),
        'Try closing these arcs together, as in "7 12". Repeatable. [default: each arc in turn]',
        metavar="ARCS",
    )
    restarts: int = option(
        3, "Solves of each case. Their spread is the noise.", least=1, metavar="N"
    )

"""The settings of a traffic run."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal

from formulations.traffic.data import Traffic
from formulations.traffic.link_models import LINK_MODELS
from toolkit.files.sheets.options import SheetOptions
from toolkit.options import option

GAMES = ("mpo", "utc")

_traffic = partial(option, topic="Traffic")
_ipopt = partial(option, topic="Ipopt")
_games = partial(option, topic="Freight games")
_fixed_point = partial(option, topic="Fixed point")
_annealing = partial(option, topic="Annealing")
_gradient = partial(option, topic="Projected gradient")
_policy = partial(option, topic="Policy")


@dataclass(frozen=True, kw_only=True)
class TrafficOptions(SheetOptions):
    sheet_option = "departures"

    trucks: Literal["selfish", "even", "given"] | None = _traffic(
        None,
        "Whether trucks choose for themselves, are spread evenly over paths and time, or "
        "keep their given departures. [default: given if there are any, else selfish]",
    )
    departures: Path | None = option(
        None,
        "Take the departures from this sheet, result.json or solver's .sol file.",
        metavar="FILE",
        topic="Traffic",
    )
    link_model: Literal["delay", "queue"] | None = _traffic(
        None,
        "Whether every vehicle on an arc delays the next, or only those that queue beyond its "
        "capacity. [default: the file's, else delay]",
    )
    steps: int | None = _traffic(
        None, "Loading steps per interval. [default: automatic]", least=1, most=1024, metavar="N"
    )
    max_loadings: int | None = _traffic(
        None, "Stop the equilibrium after this many loadings.", least=1, metavar="N"
    )
    loading: Literal["exact", "taylor"] = _traffic(
        "exact", "Exact loading, or the Taylor system (3.3), which loses vehicles."
    )
    scheme: Literal["differences", "collocation"] = _ipopt(
        "differences", "How the Taylor system is discretised."
    )
    cold: bool = _ipopt(
        False, "Start from an even spread of departures. Also for annealing and projected-gradient."
    )
    rounding: float | None = _ipopt(
        None,
        "For export: the share of a loading step over which kinks are rounded. "
        "[default: 0.02 in mpo and utc, else 0.005]",
        above=0,
        most=1,
        metavar="EPSILON",
    )
    window: int | None = _ipopt(
        None,
        "For export: the loading steps by which a shifted time may move. [default: by size]",
        least=1,
        metavar="STEPS",
    )
    complementarity: Literal["penalty", "native"] | None = _ipopt(
        None,
        "For export: a penalty, for any NLP solver, or complementarity rows. [default: penalty]",
    )
    starts: int | None = _games(
        None, "The searches that auto or ipopt makes. [default: by size]", least=1, metavar="N"
    )
    step_size: float | None = _fixed_point(
        None,
        "σ, the fall in departure rate per unit of cost. For projected-gradient, α. "
        "[default: from the costs]",
        above=0,
        metavar="SIGMA",
    )
    anchor: float = _fixed_point(
        1.0, "c in γ = c / (k + 2), the start's weight in step k.", least=0, most=1, metavar="C"
    )
    temperature: float = _annealing(1e6, "The first temperature.", above=0, metavar="T")
    least_temperature: float = _annealing(1e3, "Stop below this temperature.", above=0, metavar="T")
    cooling: float = _annealing(0.9, "ρ, the factor per stage.", above=0, most=1, metavar="RHO")
    stages: int = _annealing(10, "The most temperature stages.", least=1, metavar="N")
    trials: int = _annealing(5, "The plans tried at each stage.", least=1, metavar="N")
    penalty: float | None = _gradient(
        None, "The first M in (5.7). [default: from the costs]", above=0, metavar="M"
    )
    penalty_growth: float = _gradient(1.01, "C, the growth of M per step.", least=1, metavar="C")
    least_move: float = _gradient(1e-6, "ε₁; stop on a shorter move.", least=0, metavar="EPSILON")
    iterations: int = _gradient(2000, "The most iterations.", least=1, metavar="N")

    def applied_to(self, instance: Traffic) -> Traffic:
        """The instance with the link model of these options, if they name one."""
        if self.link_model is None:
            return instance
        return replace(instance, link_model=LINK_MODELS[self.link_model])


@dataclass(frozen=True, kw_only=True)
class PolicyOptions(TrafficOptions):
    ban: tuple[str, ...] = _policy(
        (),
        'Try closing these arcs together, as in "7 12". Repeatable. [default: each arc in turn]',
        metavar="ARCS",
    )
    restarts: int = _policy(3, "Solves per case. Their spread is the noise.", least=1, metavar="N")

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
    dispersion: float | None = _traffic(
        None,
        "θ of logit choice, in time units: a choice that costs θ more is taken 37% as often. "
        "0 is the strict equilibrium. [default: the file's, else 0]",
        least=0,
        metavar="THETA",
    )
    checks: int | None = _traffic(
        None,
        "With dispersion, the starts that must reach the same equilibrium. [default: 3]",
        least=1,
        metavar="N",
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
    plan_for: Literal["best-case", "replay"] = _games(
        "best-case",
        "Without dispersion, whether plans are judged by the cars' equilibrium that suits the "
        "leader, or by the one that cars find from scratch.",
    )
    whole_trucks: bool = _games(False, "Round the schedule to whole trucks, and price it again.")
    routes_per_pair: int | None = _games(
        None, "The most routes of a pair in whole trucks. [default: 2]", least=1, metavar="N"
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
        """The instance with the link model and the dispersion of these options, if given."""
        if self.dispersion is not None:
            instance = replace(instance, dispersion=float(self.dispersion))
        if self.link_model is None:
            return instance
        return replace(instance, link_model=LINK_MODELS[self.link_model])


@dataclass(frozen=True, kw_only=True)
class PolicyOptions(TrafficOptions):
    sheet_option = "candidates"

    ban: tuple[str, ...] = _policy(
        (),
        'Try closing these arcs together, as in "7 12". Repeatable. [default: each arc in turn]',
        metavar="ARCS",
    )
    candidates: Path | None = option(
        None, "Try the named bans, tolls and cordons of this sheet.", metavar="FILE", topic="Policy"
    )
    screen: int | None = _policy(
        None, "Solve only the N candidates whose sensitivity promises most.", least=1, metavar="N"
    )
    restarts: int | None = _policy(
        None,
        "Solves per case. Their spread is the noise. [default: 3; with dispersion, 1 if the "
        "baseline's three agree]",
        least=1,
        metavar="N",
    )

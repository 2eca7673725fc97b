"""The options of the traffic methods."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from formulations.errors import InputError
from formulations.traffic.data import VEHICLE_CLASSES, Traffic, VehicleClass
from formulations.traffic.link_models import LinkModel, link_models_for
from toolkit.runtime.options import Options, SheetOptions, option

_traffic = partial(option, topic="Traffic")
_ipopt = partial(option, topic="Ipopt")
_games = partial(option, topic="Freight games")
_fixed_point = partial(option, topic="Fixed point")
_annealing = partial(option, topic="Annealing")
_gradient = partial(option, topic="Projected gradient")
_policy = partial(option, topic="Policy")


@dataclass(frozen=True, kw_only=True)
class TrafficOptions(SheetOptions, Options):
    sheet_option = "departures"

    trucks: Literal["selfish", "even", "given"] | None = _traffic(
        None,
        "Whether trucks choose for themselves, are spread evenly over paths and time, or "
        "keep their given departures. "
        "[default: given if there are any, else selfish, or even for load]",
    )
    departures: Path | None = option(
        None,
        "Take given departures from a sheet, a result.json or a solver's .sol file.",
        metavar="FILE",
        topic="Traffic",
    )
    link_model: str | None = _traffic(
        None,
        "delay, in which every vehicle on an arc delays the next; queue, for point queues that "
        "form only beyond an arc's capacity; or a plug-in's. [default: the file's, else delay]",
        metavar="NAME",
    )
    dispersion: float | None = _traffic(
        None,
        "θ of logit choice, in time units: a choice that costs θ more is taken 37% as often. "
        "0 is the strict equilibrium. [default: the file's, else 0]",
        least=0,
        metavar="THETA",
    )
    steps: int | None = _traffic(
        None,
        "The time steps of the network loading in each departure interval. [default: automatic]",
        least=1,
        most=1024,
        metavar="N",
    )
    loading: Literal["exact", "taylor"] = _traffic(
        "exact",
        "Load the network exactly, or by the Taylor approximation (3.3), which loses vehicles.",
    )
    scheme: Literal["differences", "collocation"] = _ipopt(
        "differences",
        "How the pyomo.dae model is discretised: by backward differences, or by Radau collocation "
        "with three points in each step.",
    )
    choosers: tuple[VehicleClass, ...] = VEHICLE_CLASSES
    """The classes that chose the given departures, as far as their file tells. It is no option."""
    has_compact_departures: bool = False
    """Whether they come from the file beside a compact result. It is no option either."""

    @property
    def has_leader(self) -> bool:
        return self.model in ("mpo", "utc")

    @property
    def cars_choose(self) -> bool:
        return self.model != "load"


@dataclass(frozen=True, kw_only=True)
class EquilibriumOptions(TrafficOptions):
    max_loadings: int | None = _traffic(
        None,
        "Stop the search for an equilibrium after this many network loadings.",
        least=1,
        metavar="N",
    )
    checks: int | None = _traffic(
        None,
        "With dispersion, solve from this many starts to check that they reach the same "
        "equilibrium. [default: 3]",
        least=1,
        metavar="N",
        needs="a compiled logit equilibrium",
    )


@dataclass(frozen=True, kw_only=True)
class IpoptOptions(TrafficOptions):
    cold: bool = _ipopt(
        False,
        "Start from an even spread of departures instead of an equilibrium. The methods annealing "
        "and projected-gradient take it too.",
    )
    run_out: int | None = _ipopt(
        None,
        "The intervals for which the pyomo.dae model's time runs on after the last departure. "
        "[default: enough for all to arrive]",
        least=1,
        metavar="N",
    )


@dataclass(frozen=True, kw_only=True)
class BuildOptions(IpoptOptions):
    rounding: float | None = _ipopt(
        None,
        "The share of a loading step over which the model's kinks are smoothed. "
        "[default: 0.02 in mpo and utc, else 0.005]",
        above=0,
        most=1,
        metavar="EPSILON",
    )
    window: int | None = _ipopt(
        None,
        "The loading steps by which an exit time may move from its starting value. "
        "[default: three intervals, or less in a large model]",
        least=1,
        metavar="STEPS",
    )
    complementarity: Literal["penalty", "native"] | None = _ipopt(
        None,
        "Write the equilibrium conditions as a penalty, which any NLP solver takes, or as native "
        "complementarity constraints. [default: penalty]",
    )
    discretise: bool = True
    """A keyword of ``build`` alone."""


@dataclass(frozen=True, kw_only=True)
class GameOptions(IpoptOptions, EquilibriumOptions):
    plan_for: Literal["best-case", "replay"] = _games(
        "best-case",
        "Without dispersion, judge a plan by the cars' equilibrium that suits the leader best, or "
        "by the one that cars find from scratch.",
        needs="a leader",
    )
    whole_trucks: bool = _games(
        False, "Round the schedule to whole trucks, and price it again.", needs="a leader"
    )
    routes_per_pair: int | None = _games(
        None,
        "With --whole-trucks, the most routes for each demand's trucks. [default: 2]",
        least=1,
        metavar="N",
        needs="a leader",
    )


@dataclass(frozen=True, kw_only=True)
class MultistartOptions(GameOptions):
    starts: int | None = _games(
        None,
        "The number of starts of the leader's local search, by auto or ipopt. [default: for auto "
        "12, or 3 with dispersion; for ipopt 3; fewer on a large network]",
        least=1,
        metavar="N",
    )


@dataclass(frozen=True, kw_only=True)
class _StepOptions(EquilibriumOptions):
    step_size: float | None = _fixed_point(
        None,
        "The step σ: the fall in departure rate per unit of cost. For projected-gradient it is the "
        "step α. [default: from the costs; for projected-gradient, a line search]",
        above=0,
        metavar="SIGMA",
    )


@dataclass(frozen=True, kw_only=True)
class FixedPointOptions(_StepOptions):
    anchor: float = _fixed_point(
        1.0,
        "The starting point has the weight C / (k + 2) in step k.",
        least=0,
        most=1,
        metavar="C",
    )


@dataclass(frozen=True, kw_only=True)
class AnnealingOptions(GameOptions):
    temperature: float = _annealing(1e6, "The first temperature.", above=0, metavar="T")
    least_temperature: float = _annealing(1e3, "Stop below this temperature.", above=0, metavar="T")
    cooling: float = _annealing(
        0.9,
        "ρ, the factor by which each stage lowers the temperature.",
        above=0,
        most=1,
        metavar="RHO",
    )
    stages: int = _annealing(10, "The greatest number of stages.", least=1, metavar="N")
    trials: int = _annealing(5, "The number of plans tried at each stage.", least=1, metavar="N")


@dataclass(frozen=True, kw_only=True)
class GradientOptions(GameOptions, _StepOptions):
    penalty: float | None = _gradient(
        None,
        "M in (5.7), the first weight of the penalty on the cars' gap. [default: from the costs]",
        above=0,
        metavar="M",
    )
    penalty_growth: float = _gradient(
        1.01, "The factor by which each step raises that weight.", least=1, metavar="C"
    )
    least_move: float = _gradient(
        1e-6, "ε₁: stop once a step is no longer than this.", least=0, metavar="EPSILON"
    )
    iterations: int = _gradient(2000, "The greatest number of iterations.", least=1, metavar="N")


@dataclass(frozen=True, kw_only=True)
class PolicyOptions(SheetOptions):
    """What a policy study takes, beside the options of its method."""

    sheet_option = "candidates"

    ban: tuple[str, ...] = _policy(
        (),
        'Try closing these arcs to trucks, as in "7 12". Repeatable. [default: each arc in turn]',
        metavar="ARCS",
    )
    candidates: Path | None = option(
        None, "Try the named bans, tolls and cordons of this sheet.", metavar="FILE", topic="Policy"
    )
    screen: int | None = _policy(
        None,
        "For due, solve only the N candidates that promise the greatest saving at first order.",
        least=1,
        metavar="N",
    )
    restarts: int | None = _policy(
        None,
        "Solve each candidate from this many starts. The spread of their costs is taken as noise. "
        "[default: 3; for due with dispersion, 1 if the baseline's three agree]",
        least=1,
        metavar="N",
    )


def with_options(instance: Traffic, given: Mapping[str, Any]) -> Traffic:
    """The instance with the link model and the dispersion that were given, if any."""
    if "dispersion" in given:
        instance = replace(instance, dispersion=given["dispersion"])
    if "link_model" in given:
        if (name := given["link_model"]) not in (known := link_models_for(instance.extensions)):
            raise InputError(f"--link-model must be one of: {', '.join(known)}, not {name!r}")
        instance = replace(instance, link_model=known[name])
    return instance


def unused_extensions(instance: Traffic) -> Iterator[str]:
    """A warning for each plug-in's link model or penalty that the run does not name."""
    for kind in instance.extensions:
        if kind not in (type(instance.link_model), type(instance.penalty)):
            is_link = issubclass(kind, LinkModel)
            how = f"--link-model {kind.name}" if is_link else f'<arrival penalty="{kind.name}">'
            yield f"The plug-in's {kind.__name__} is not used. {how} would use it."

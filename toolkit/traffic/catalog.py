"""The traffic models and their methods. Each loads its code when it runs."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from formulations.errors import Problem
from formulations.traffic.data import Traffic
from formulations.traffic.penalties import penalties_for
from formulations.traffic.rules import ArcLimit, Toll, TruckBan
from toolkit.runtime.catalog import Domain, Method, Model, Task
from toolkit.runtime.run import Run
from toolkit.traffic.checks import (
    WITHOUT_IPOPT,
    TrafficMethod,
    instance_problems,
    leaving_cores_to_trees,
)
from toolkit.traffic.games.methods import Annealing, GameMethod, Mpcc, Multistart, ProjectedGradient
from toolkit.traffic.options import (
    BuildOptions,
    EquilibriumOptions,
    FixedPointOptions,
    IpoptOptions,
    TrafficOptions,
)
from toolkit.traffic.reach import beyond_the_engine, stand_in


class _FlowMethod(TrafficMethod, ABC):
    """A method of the models that have no leader."""

    @abstractmethod
    def solve(self, instance: Traffic, options: Any, run: Run) -> Any:
        """The result."""


class _CompiledLoading(_FlowMethod):
    """Exact loading by the compiled engine."""

    name, options, ignores = "auto", TrafficOptions, (*WITHOUT_IPOPT, "gap")
    uses_trees = True

    def solve(self, instance: Traffic, options: TrafficOptions, run: Run) -> Any:
        from toolkit.traffic import solving

        return solving.load(instance, options, run)


class _CompiledEquilibrium(_FlowMethod):
    """Proximal-point and Newton steps, or a fixed point of logit choice."""

    name, options, ignores = "auto", EquilibriumOptions, WITHOUT_IPOPT
    uses_trees = True

    def hand_over(self, instance: Traffic, given: Mapping[str, Any]) -> tuple[Method, str] | None:
        by_taylor = (_Ipopt(), "") if given.get("loading") == "taylor" else None
        return super().hand_over(instance, given) or by_taylor

    def solve(self, instance: Traffic, options: EquilibriumOptions, run: Run) -> Any:
        from toolkit.traffic import solving

        return solving.equilibrium(instance, options, run)


class _FixedPoint(_FlowMethod):
    """The dissertation's anchored projection method (Algorithm 4.2)."""

    name, options, ignores = "fixed-point", FixedPointOptions, WITHOUT_IPOPT
    is_general, is_strict = False, True

    def solve(self, instance: Traffic, options: FixedPointOptions, run: Run) -> Any:
        from toolkit.traffic import solving

        return solving.by_fixed_point(instance, options, run)


class _Ipopt(_FlowMethod):
    """The pyomo.dae model, solved by Ipopt."""

    name, options, ignores = "ipopt", IpoptOptions, ("scheduler",)

    def solve(self, instance: Traffic, options: IpoptOptions, run: Run) -> Any:
        from toolkit.traffic.dae import solving, whole_model

        route = whole_model if options.scheme == "collocation" or options.run_out else solving
        return route.solve(instance, options, run)


class _AsWritten(_Ipopt):
    options = BuildOptions


class _TrafficModel(Model):
    def problems(self, task: Task) -> Iterator[Problem]:
        assert isinstance(task.method, TrafficMethod)
        return instance_problems(task.instance, task.options, task.method)

    def solve(self, task: Task, run: Run) -> Any:
        with leaving_cores_to_trees(task.instance):
            return self._solve(task, run)

    def _solve(self, task: Task, run: Run) -> Any:
        instance, method = _with_path_set(task, run), task.method
        if isinstance(method, _FlowMethod):
            return method.solve(instance, task.options, run)
        if isinstance(method, GameMethod):
            from toolkit.traffic.games import solving

            return solving.solve(instance, method, task.options, run)
        from toolkit.traffic.dae import whole_model

        return whole_model.solve(instance, task.options, run)

    def build(self, task: Task, run: Run, *, to_export: bool = False) -> Any:
        from toolkit.traffic.dae import whole_model

        return whole_model.build(_with_path_set(task, Run()), task.options, run, trim=to_export)

    def solve_built(self, built: Any, blocks: Sequence[Any], task: Task, run: Run) -> Any:
        from toolkit.traffic.dae import whole_model

        return whole_model.solve_built(built, blocks, task.options, run)

    def exported(self, built: Any, blocks: Sequence[Any]) -> Any:
        from toolkit.traffic.dae import whole_model

        return whole_model.export(built, blocks)


def _options_of(block: Any) -> Mapping[str, Any]:
    from toolkit.traffic.dae import whole_model

    return whole_model.options_of(block)


def _with_path_set(task: Task, run: Run) -> Traffic:
    from toolkit.traffic.due.path_set import with_path_set

    like = stand_in(task.instance) if beyond_the_engine(task.instance) else task.instance
    listed = with_path_set(like, run, task.options.jobs)
    return task.instance if listed is like else replace(task.instance, paths=listed.paths)


MODELS = (
    _TrafficModel(
        "load",
        "Dynamic network loading of given departures.",
        (_CompiledLoading(), _Ipopt()),
        _AsWritten(),
    ),
    _TrafficModel(
        "due",
        "Dynamic user equilibrium with route and departure time choice.",
        (_CompiledEquilibrium(), _Ipopt(), _FixedPoint()),
        _AsWritten(),
    ),
    _TrafficModel(
        "mpo",
        "Stackelberg game in which trucks are scheduled to minimise everyone's cost (Model I).",
        (Multistart(), Mpcc(), Annealing()),
        _AsWritten(),
    ),
    _TrafficModel(
        "utc",
        "Stackelberg game in which trucks are scheduled to minimise their own cost (Model II).",
        (Multistart(), Mpcc(), ProjectedGradient()),
        _AsWritten(),
    ),
)


def describe(instance: Traffic) -> Mapping[str, object]:
    from toolkit.traffic.paths.routes import find_routes, growing_demands

    horizon = instance.horizon
    return {
        "name": instance.name,
        "nodes": len(instance.node_ids),
        "zones": len(instance.zones),
        "arcs": len(instance.arcs),
        "demands": len(instance.demands),
        "cars": sum(demand.cars for demand in instance.demands),
        "trucks": sum(demand.trucks for demand in instance.demands),
        "paths": "generated as needed"
        if growing_demands(instance)
        else len(find_routes(instance).routes),
        "horizon": f"{horizon.start:g} to {horizon.end:g} {instance.time_unit}".strip(),
        "intervals": horizon.intervals,
        "penalty": instance.arrival.penalty,
        "link model": instance.link_model.name,
        **({"dispersion": instance.dispersion} if instance.dispersion else {}),
        "rules": ", ".join(map(str, instance.rules)) or "none",
    }


DOMAIN = Domain(
    kind="traffic",
    models=MODELS,
    default_model="due",
    rules=(TruckBan, Toll, ArcLimit),
    describe=describe,
    options_of=_options_of,
    choices=lambda extensions: {("arrival", "penalty"): list(penalties_for(extensions))},
    cannot_export={
        suffix: f"{suffix} holds only linear and quadratic rows, and a traffic model is neither: "
        "exit times shift with the volumes, and the equilibrium is a complementarity system. "
        "Export it as .nl instead."
        for suffix in (".lp", ".mps")
    },
)

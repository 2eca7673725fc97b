"""Why a traffic instance cannot run, by any method or by one, and which loading its size needs."""

import math
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from numbers import Real
from typing import Any, ClassVar

from formulations.errors import Problem, suggest
from formulations.rules import Rule, blaming, rule_problem
from formulations.traffic.data import VEHICLE_CLASSES, Traffic
from formulations.traffic.rules import Charge, Closure, NetworkRule
from toolkit.runtime.catalog import Method
from toolkit.traffic.options import EquilibriumOptions, IpoptOptions, TrafficOptions
from toolkit.traffic.reach import has_own_delay, has_own_penalty, limit_of, needs_the_whole_model

WITHOUT_IPOPT = ("solver", "solver_options", "scheme", "run_out", "verbose", "scheduler")
"""The options that a method ignores if it runs no solver, and makes no independent solves."""
MAX_HORIZONS = 500
"""A demand that needs more horizons than this to get through has its units wrong. A judgement."""
_LEAST_DISPERSION = 1e-9
"""As a share of an interval. Below it, costs over θ lose all their digits or overflow."""
_STRICT = "or --dispersion 0 for the strict equilibrium."
TREE_DEMANDS = 200
"""From so many demands on, route trees load the network. On fewer, counts by leg are quick enough,
and allow Newton steps. A judgement."""
MAX_BY_LEGS, MAX_BY_TREES, MAX_IN_WINDOWS = 4_000_000, 24_000_000, 4_000_000
"""Demands × intervals: in all, and within windows. They are set to keep within about 8 GB, judging
by the memory that Anaheim and Chicago Sketch take."""


class TrafficMethod(Method):
    is_general: ClassVar[bool] = True
    """Whether it also takes the Taylor system, and whatever else needs Ipopt."""
    is_strict: ClassVar[bool] = False
    """Whether it is only for the equilibrium without dispersion."""
    uses_trees: ClassVar[bool] = False
    """Whether it loads a large network on route trees."""

    def on_trees(self, instance: Traffic) -> bool:
        return self.uses_trees and suits_trees(instance)

    def obstacles(self, instance: Traffic, options: Any) -> Iterator[Problem]:
        who = f"the method {self.name}"
        if self.is_strict and instance.dispersion:
            message = f"{who} is for the strict equilibrium, without dispersion"
            yield Problem(message, f"Use --method auto, {_STRICT}")
        if isinstance(options, EquilibriumOptions) and options.checks and not instance.dispersion:
            message = (
                "--checks compares the starts of a compiled logit equilibrium, and there is none"
            )
            yield Problem(message, "Leave it out, or use --dispersion with --method auto.")
        if self.is_general:
            return
        if reason := needs_the_whole_model(instance, vars(options)) or limit_of(instance):
            yield Problem(f"{who} cannot run, since {reason}", "Use --method auto or ipopt.")
        if options.loading == "taylor":
            yield Problem(
                f"{who} runs on exact loading only", "Use --method ipopt for the Taylor system."
            )
        for rule in (
            rule for rule in instance.rules if rule.stage == "leader" and options.has_leader
        ):
            remedy = (
                f"Use --method auto or ipopt, or leave the rule out with --without {rule.name}."
            )
            yield Problem(
                f'{who} cannot keep to the rule "{rule.name}"', remedy, instance.source, rule.line
            )

    def hand_over(self, instance: Traffic, given: Mapping[str, Any]) -> tuple[Method, str] | None:
        reason = self.is_general and needs_the_whole_model(instance, given)
        if self.is_general and not reason and limit_of(instance):
            reason = "" if self._keeps_limits(instance, given) else limit_of(instance)
        return (WholeModel(), reason) if reason else None

    def _keeps_limits(self, instance: Traffic, given: Mapping[str, Any]) -> bool:
        """Ipopt finds the least prices, and proves a conflict. It serves where it can do all."""
        from toolkit.traffic.paths.routes import growing_demands

        if not self.on_trees(instance) or given.get("loading") == "taylor":
            return False
        is_asked = given.get("whole_trucks") or given.get("checks")
        return bool(is_asked or len(instance.demands) >= TREE_DEMANDS or growing_demands(instance))


class WholeModel(TrafficMethod):
    """The pyomo.dae model with all its slots, solved by Ipopt and judged by its own rows."""

    name, options, ignores = "ipopt", IpoptOptions, ("scheduler",)

    def obstacles(self, instance: Traffic, options: Any) -> Iterator[Problem]:
        from toolkit.traffic.paths.routes import growing_demands

        if not instance.dispersion and growing_demands(instance):
            reason = needs_the_whole_model(instance, vars(options)) or limit_of(instance)
            message = (
                f"Ipopt must run, since {reason}, and it "
                "cannot generate the paths of a network as large as this"
            )
            remedy = "List the <paths> in the file, or give a --dispersion, which fixes a set."
            yield Problem(message, remedy, instance.source)


def instance_problems(
    instance: Traffic, options: TrafficOptions, method: TrafficMethod
) -> Iterator[Problem]:
    """Why this instance cannot run with these options, by any method."""
    from toolkit.traffic.paths.routes import stranded

    source = instance.source
    if faulty := list(_network_rule_problems(instance)):
        yield from faulty
        return
    if oversized := list(_size_problems(instance, method)):
        yield from oversized
        return
    if faulty := list(_function_problems(instance)):
        yield from faulty
        return
    yield from _slope_problems(instance)
    if not any(demand.cars or demand.trucks for demand in instance.demands):
        yield Problem("no demand has any cars or trucks", "Add some trips.", source)

    for index, banned in stranded(instance):
        demand = instance.demands[index]
        if banned:
            message = f"the trucks of {demand} cannot get there: a ban closes every path"
            remedy = "Ban fewer arcs, or run it with --without truck-ban."
        else:
            message = f"{demand} cannot be served: the destination is unreachable"
            remedy = "Check the direction of the arcs, and the zones that traffic may not pass."
        yield Problem(message, remedy, source, demand.line)

    for demand in instance.demands:
        start, end = demand.window or (instance.horizon.start, instance.horizon.end)
        trips, within = (
            max(map(demand.trips, VEHICLE_CLASSES)),
            "window" if demand.window else "horizon",
        )
        if demand.max_rate is not None and demand.max_rate * (end - start) < trips * (1 - 1e-12):
            message = (
                f"{demand} cannot depart within the {within} at a max-rate of {demand.max_rate:g}"
            )
            remedy = f"Raise it to {trips / (end - start):.6g} or more, or lengthen the {within}."
            yield Problem(message, remedy, source, demand.line)

    yield from _option_problems(instance, options)
    if instance.departures or options.departures or options.trucks == "given":
        from toolkit.traffic.departures import departure_problems

        yield from departure_problems(instance, options)


def _option_problems(instance: Traffic, options: TrafficOptions) -> Iterator[Problem]:
    source = instance.source
    if 0 < instance.dispersion < _LEAST_DISPERSION * instance.horizon.interval_length:
        message = f"the dispersion {instance.dispersion:g} is too small to compute with"
        yield Problem(message, f"Use a larger one, {_STRICT}")
    for rule in (
        rule for rule in instance.rules if rule.stage == "leader" and not options.has_leader
    ):
        message = f'rule "{rule.name}" binds a leader, and the model {options.model} has none'
        remedy = f"Use --model mpo or utc, or leave the rule out with --without {rule.name}."
        yield Problem(message, remedy, source, rule.line)
    if not options.cars_choose and options.trucks == "selfish":
        yield Problem("--model load lets nobody choose", "Use --model due for selfish trucks.")
    if options.has_leader and (options.trucks or options.departures):
        message = f"in {options.model} the leader chooses when the trucks depart"
        yield Problem(message, "--trucks and --departures go with --model load or due.")
    for rule in instance.rules:
        if rule.stage == "equilibrium" and not options.cars_choose:
            message = f'rule "{rule.name}" limits an equilibrium, and in load nobody chooses'
            remedy = f"Use --model due, or leave the rule out with --without {rule.name}."
            yield Problem(message, remedy, source, rule.line)
    if options.loading not in instance.link_model.loadings:
        message = f"the link model {instance.link_model.name} has no {options.loading} loading"
        yield Problem(message, "Leave out --loading.", source)
    if options.loading == "taylor":
        least = instance.horizon.interval_length / 1000
        if instant := [arc.id for arc in instance.arcs if arc.free_flow_time < least]:
            message = (
                f'the Taylor system divides by the delay, and arc "{instant[0]}" has next to none'
            )
            yield Problem(message, "Use --loading exact.", source)


def _function_problems(instance: Traffic) -> Iterator[Problem]:
    """A user's delay and penalty must take a number and a Pyomo expression alike."""
    functions: dict[str, Any] = {}
    if has_own_delay(instance):
        delay = partial(instance.link_model.delay, instance.arcs[0])
        functions[f"{type(instance.link_model).__name__}.delay"] = delay
    for side in ("early", "late") if has_own_penalty(instance) else ():
        name = f"{type(instance.penalty).__name__}.{side}"
        functions[name] = partial(getattr(instance.penalty, side), instance.arrival)
    for name, function in functions.items():
        import pyomo.core as pyo

        try:
            float(function(0.0) + function(1.0))
            (variable := pyo.Var(initialize=1.0)).construct()
            function(variable)
        except Exception as error:
            cause = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"
            remedy = (
                "Use arithmetic and Pyomo's functions, such as pyo.exp, with no if, min or max."
            )
            yield Problem(f"{name} failed on a number or a Pyomo variable ({cause})", remedy)
    if has_own_penalty(instance) and not math.isclose(
        *(side(instance.arrival, 0.0) for side in (instance.penalty.early, instance.penalty.late)),
        abs_tol=1e-12,
    ):
        yield Problem(f"the penalty {instance.arrival.penalty} jumps at the desired arrival time")


def _network_rule_problems(instance: Traffic) -> Iterator[Problem]:
    """A rule that names no real arc would close nothing."""
    for rule in (rule for rule in instance.rules if rule.stage == "network"):
        yield from (rule_problem(instance, rule, *fault) for fault in _faults(rule, instance))


def _faults(rule: Rule, instance: Traffic) -> Iterator[tuple[str, str]]:
    if not isinstance(rule, NetworkRule):
        yield "it is not a NetworkRule", "Derive it from formulations.traffic.NetworkRule."
        return
    with blaming(instance, rule, "name its arcs"):
        returned = rule.closed_arcs(instance)
        arcs = list(returned)
        closures, charges = list(rule.closures(instance)), list(rule.charges(instance))
    if isinstance(returned, str) or not all(isinstance(arc, str) for arc in arcs):
        yield "its closed_arcs does not return a list of ids", "Return [arc.id, ...]."
        return
    for hook, kind, items in (("closures", Closure, closures), ("charges", Charge, charges)):
        if not all(isinstance(item, kind) and _is_sound(item) for item in items):
            remedy = "Each names an arc by its id, and ends after it starts."
            if kind is Charge:
                remedy += ' It charges "cars" or "trucks" an amount of 0 or more.'
            yield f"its {hook} does not return a list of sound {kind.__name__}s", remedy
            return
    for verb, named in (
        ("closes", arcs + [c.arc for c in closures]),
        ("tolls", [c.arc for c in charges]),
    ):
        for arc in (arc for arc in named if arc not in instance.arc_index):
            yield f'it {verb} "{arc}", which is no arc', suggest(arc, instance.arc_index)


def _is_sound(item: Any) -> bool:
    amount, vehicles = getattr(item, "amount", 0), getattr(item, "vehicles", "trucks")
    if not all(isinstance(number, Real) for number in (item.start, item.end, amount)):
        return False
    is_priced = vehicles in VEHICLE_CLASSES and 0 <= amount < math.inf
    return bool(isinstance(item.arc, str) and item.start < item.end and is_priced)


def _slope_problems(instance: Traffic) -> Iterator[Problem]:
    """The capacity of a pair's narrowest cut bounds the time that its trips need."""
    patience = MAX_HORIZONS * (instance.horizon.end - instance.horizon.start)
    narrowest = min(map(instance.link_model.capacity, instance.arcs))
    for demand in instance.demands:
        load = instance.equivalents(demand.cars, demand.trucks)
        if load <= narrowest * patience:
            continue
        import networkx

        graph = networkx.DiGraph()
        for arc in instance.arcs:
            rate = min(instance.link_model.capacity(arc), 1e6 * load / patience)  # kept finite
            parallel = graph.get_edge_data(arc.tail, arc.head, {"capacity": 0})["capacity"]
            graph.add_edge(arc.tail, arc.head, capacity=parallel + rate)
        rate, (near, _) = networkx.minimum_cut(graph, demand.origin, demand.destination)
        if 0 < rate < load / patience:
            cut = [arc.id for arc in instance.arcs if arc.tail in near and arc.head not in near]
            message = (
                f"{demand} would take {load / rate:.3g} time units to get through, because at most "
                f"{rate:.3g} per time unit can pass arc {', '.join(cut[:5])}"
            )
            remedy = "A slope is 1 / capacity, in the time unit of the horizon."
            yield Problem(message, remedy, instance.source, demand.line)
            return


def suits_trees(instance: Traffic) -> bool:
    """They also serve the limits on a small network's equilibrium, where Ipopt does not."""
    return (
        bool(len(instance.demands) >= TREE_DEMANDS or limit_of(instance))
        and not instance.initial_volumes
    )


def is_compact(instance: Traffic, options: TrafficOptions) -> bool:
    """Whether a result lists only its busiest paths, and keeps them all in a file beside it."""
    is_dense = instance.dispersion or options.has_leader or options.has_compact_departures
    return bool(is_dense) and len(instance.demands) * instance.horizon.intervals > MAX_BY_LEGS


def leaving_cores_to_trees(instance: Traffic) -> AbstractContextManager[object]:
    """BLAS's threads spin between its short calls, and would take the cores from the passes."""
    if not suits_trees(instance):
        return nullcontext()
    import scipy.linalg  # noqa: F401  It must be loaded before it can be limited.
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1, "blas")


def _size_problems(instance: Traffic, method: TrafficMethod) -> Iterator[Problem]:
    demands, intervals = len(instance.demands), instance.horizon.intervals
    if demands * intervals > (most := MAX_BY_TREES if method.on_trees(instance) else MAX_BY_LEGS):
        fault = (
            f"{demands:,} demands in {intervals:,} intervals make {demands * intervals:,} "
            f"combinations, and the limit for this run is {most:,}"
        )
        remedy = "Use fewer intervals or zones."
        if most < MAX_BY_TREES and demands >= TREE_DEMANDS:
            remedy += f" Without initial volumes, --method auto takes {MAX_BY_TREES:,}."
        yield Problem(fault, remedy, instance.source)
    spans = (window[1] - window[0] for demand in instance.demands if (window := demand.window))
    if (size := round(sum(spans) / instance.horizon.interval_length)) > MAX_IN_WINDOWS:
        fault = (
            f"the demands' windows cover {size:,} intervals, and the limit is {MAX_IN_WINDOWS:,}"
        )
        yield Problem(fault, "Use fewer intervals.", instance.source)

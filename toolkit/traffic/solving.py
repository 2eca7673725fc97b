"""Solves ``load`` and ``due`` by the compiled engine."""

from functools import partial
from importlib.metadata import version

from formulations.stopping import Stopped
from formulations.traffic.data import VEHICLE_CLASSES, Traffic
from toolkit.results import ResultData
from toolkit.runtime.run import Run
from toolkit.traffic.checks import is_compact, suits_trees
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.departures import fixed_rates, given_rates, is_given
from toolkit.traffic.due.agreement import agreement
from toolkit.traffic.due.assessment import reporting_seconds
from toolkit.traffic.due.fixed_point import fixed_point
from toolkit.traffic.due.solver import solve_due, target_gap
from toolkit.traffic.due.strict_equilibrium import Method
from toolkit.traffic.options import EquilibriumOptions, FixedPointOptions, TrafficOptions
from toolkit.traffic.paths.routes import find_routes
from toolkit.traffic.results.result import NUMBA, empty_result, traffic_result
from toolkit.traffic.results.warnings import conservation


def load(instance: Traffic, options: TrafficOptions, run: Run) -> ResultData:
    found = find_routes(instance)
    cars, trucks = fixed_rates(instance, found.routes, options, run)
    assert cars is not None and trucks is not None
    by_trees = suits_trees(instance) and options.loading == "exact"
    steps = options.steps or (2 if found.growing or by_trees else 16)
    plan = FlowPattern(found.routes, steps, cars, trucks, by_trees=by_trees)
    if options.loading == "taylor":
        return _load_by_taylor(instance, options, run, plan)
    try:
        return traffic_result(
            instance,
            options,
            run,
            plan,
            method="packets" if by_trees else "compiled",
            selfish=options.choosers,
            target=None,
        )
    except Stopped:
        run.warn("The run stopped before the loading was finished.")
        return empty_result(instance, options, run, "packets", NUMBA)


def _load_by_taylor(
    instance: Traffic, options: TrafficOptions, run: Run, plan: FlowPattern
) -> ResultData:
    from toolkit.traffic.loading.taylor import integrate

    flow, solver = instance.equivalents(plan.cars, plan.trucks), ("scipy", version("scipy"))
    loaded = integrate(instance, plan.routes, flow, plan.steps, lambda: run.stopped)
    if loaded is None:
        return empty_result(instance, options, run, "taylor", solver)
    volume, least_outflow = loaded
    return traffic_result(
        instance, options, run, plan, method="taylor", selfish=VEHICLE_CLASSES, target=None,
        solver=solver, volume=volume, loading="taylor",
        conservation=conservation(instance, plan, volume, run) | {"least_outflow": least_outflow},
    )  # fmt: skip


def by_fixed_point(instance: Traffic, options: FixedPointOptions, run: Run) -> ResultData:
    method = partial(fixed_point, step_size=options.step_size, anchor=options.anchor)
    return equilibrium(instance, options, run, method)


def equilibrium(
    instance: Traffic, options: EquilibriumOptions, run: Run, method: Method | None = None
) -> ResultData:
    found = find_routes(instance)
    _, trucks = fixed_rates(instance, found.routes, options, run)
    target = target_gap(options.gap, found, tight=bool(instance.dispersion))
    start, by_trees = None, not method and suits_trees(instance)
    if is_given(instance, "cars"):
        rates = (given_rates(instance, found.routes, each) for each in VEHICLE_CLASSES)
        start = FlowPattern(found.routes, 1, *rates)  # type: ignore[arg-type]
    routes = len(found.routes) * (2 if found.growing else 1)  # About as many again are generated.
    used = routes * (3 if by_trees and not instance.dispersion else instance.horizon.intervals)
    solving = run.leaving(
        reporting_seconds(instance, routes, used * (not is_compact(instance, options))), needed=True
    )
    plan = solve_due(
        instance, solving, found, trucks=trucks, start=start, gap=target, steps=options.steps,
        max_loadings=options.max_loadings, method=method, threads=options.jobs, by_trees=by_trees,
    )  # fmt: skip
    del start
    return traffic_result(
        instance, options, run, plan,
        method=options.method if method else plan.method,
        selfish=VEHICLE_CLASSES if trucks is None else ("cars",), target=target,
        **agreement(instance, plan, trucks, options, run),
    )  # fmt: skip

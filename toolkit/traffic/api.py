"""Sends each traffic model and method to the code that runs it."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from types import ModuleType
from typing import Any

from formulations.errors import refuse
from formulations.traffic.data import VEHICLE_CLASSES, Traffic
from toolkit.files.solved_departures import choosers
from toolkit.results import ResultData
from toolkit.runtime.errors import InputError
from toolkit.runtime.run import Run, Stopped
from toolkit.traffic.assessment import before_reporting
from toolkit.traffic.departures import fixed_rates, given_rates, is_given, with_departures
from toolkit.traffic.due.dispersed import agreement
from toolkit.traffic.due.fixed_point import fixed_point
from toolkit.traffic.due.path_set import with_path_set
from toolkit.traffic.due.solver import first_steps, solve_due, target_gap
from toolkit.traffic.flow_pattern import FlowPattern
from toolkit.traffic.options import GAMES, TrafficOptions
from toolkit.traffic.paths.routes import find_routes
from toolkit.traffic.results import NUMBA, empty_result, traffic_result
from toolkit.traffic.scale import too_large, uses_packets
from toolkit.traffic.sparse.solver import solve_by_packets
from toolkit.traffic.warnings import conservation


def solve(instance: Traffic, options: TrafficOptions, run: Run) -> ResultData:
    instance = with_departures(options.applied_to(instance), options, run)
    instance = with_path_set(instance, run, options.jobs)
    if options.model in GAMES:
        from toolkit.traffic.games import api as games

        return games.solve(instance, options, run)
    if options.method == "ipopt" or (options.model, options.loading) == ("due", "taylor"):
        return _dae().solve(instance, options, run)
    if options.solver or options.solver_options:
        run.warn("--solver and --solver-option have no effect here; they are for --method ipopt.")
    return (_load if options.model == "load" else _due)(instance, options, run)


def build(instance: Traffic, options: TrafficOptions, *, trim: bool = False) -> Any:
    if options.whole_trucks or options.plan_for == "replay" or options.checks:
        raise InputError("whole_trucks, plan_for and checks are for solving an instance")
    instance = with_departures(options.applied_to(instance), options)
    return _dae().build(with_path_set(instance, Run(), options.jobs), options, trim=trim)


def build_to_export(instance: Traffic, options: TrafficOptions) -> Any:
    return build(instance, options, trim=True)


def solve_model(model: Any, instance: Traffic, options: TrafficOptions, run: Run) -> ResultData:
    if options.link_model not in (None, model.context.instance.link_model.name):
        raise InputError("link_model is fixed once a model is built; give it to build instead")
    if options.dispersion not in (None, model.context.instance.dispersion):
        raise InputError("dispersion is fixed once a model is built; give it to build instead")
    instance = with_departures(options.applied_to(instance), options, run)
    return _dae().solve_model(model, instance, options, run)


def exportable(model: Any) -> Any:
    from toolkit.traffic.dae import standalone

    return standalone.exportable(model)


def _dae() -> ModuleType:
    """Pyomo and CasADi load only for the runs that use them."""
    from toolkit.traffic.dae import api

    return api


def _load(instance: Traffic, options: TrafficOptions, run: Run) -> ResultData:
    found = find_routes(instance)
    cars, trucks = fixed_rates(instance, found.routes, options, run)
    assert cars is not None and trucks is not None
    steps = options.steps or (first_steps(found) if found.growing else 16)
    by_packets = uses_packets(instance, options) and bool(found.growing)
    plan = FlowPattern(found.routes, steps, cars, trucks, by_packets=by_packets)
    if options.loading == "taylor":
        return _load_by_taylor(instance, options, run, plan)
    selfish = choosers(options.departures)
    try:
        return traffic_result(
            instance,
            options,
            run,
            plan,
            method="packets" if by_packets else "compiled",
            selfish=selfish,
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


def _due(instance: Traffic, options: TrafficOptions, run: Run) -> ResultData:
    found = find_routes(instance)
    _, trucks = fixed_rates(instance, found.routes, options, run)
    target = target_gap(options.gap, found, tight=bool(instance.dispersion))
    given = partial(given_rates, instance, found.routes)
    start = (given("cars"), given("trucks")) if is_given(instance, "cars") else None
    method = None
    if options.method == "fixed-point":
        method = partial(fixed_point, step_size=options.step_size, anchor=options.anchor)
    solver: Callable[..., FlowPattern] = partial(solve_due, trucks=trucks, method=method)
    routes = 2 * len(found.routes)  # About as many again are generated.
    used = routes * instance.horizon.intervals
    if trucks is not None:
        refuse(too_large(instance, "selfish trucks"))
    elif uses_packets(instance, options) and found.growing:
        solver, used = solve_by_packets, 3 * routes
    solving = before_reporting(run, instance, routes, used, least=0.5)
    plan = solver(
        instance, solving, found, start=start, gap=target, steps=options.steps,
        max_loadings=options.max_loadings, threads=options.jobs,
    )  # fmt: skip
    return traffic_result(
        instance, options, run, plan,
        method=options.method if method else plan.method,
        selfish=VEHICLE_CLASSES if trucks is None else ("cars",), target=target,
        **agreement(instance, plan, trucks, options, run),
    )  # fmt: skip

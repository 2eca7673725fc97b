"""Solves ``load`` and ``due`` by the compiled engine."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version

from formulations.errors import refuse
from formulations.stopping import Stopped
from formulations.traffic.data import VEHICLE_CLASSES, Traffic
from toolkit.results import ResultData
from toolkit.runtime.run import Run
from toolkit.traffic.checks import too_large, uses_packets
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.departures import fixed_rates, given_rates, is_given
from toolkit.traffic.due.dispersed import agreement
from toolkit.traffic.due.equilibrium import Method
from toolkit.traffic.due.fixed_point import fixed_point
from toolkit.traffic.due.solver import first_steps, solve_due, target_gap
from toolkit.traffic.options import EquilibriumOptions, FixedPointOptions, TrafficOptions
from toolkit.traffic.paths.routes import find_routes
from toolkit.traffic.results.assessment import reporting_seconds
from toolkit.traffic.results.result import NUMBA, empty_result, traffic_result
from toolkit.traffic.results.warnings import conservation
from toolkit.traffic.sparse.solver import solve_by_packets


def load(instance: Traffic, options: TrafficOptions, run: Run) -> ResultData:
    found = find_routes(instance)
    cars, trucks = fixed_rates(instance, found.routes, options, run)
    assert cars is not None and trucks is not None
    steps = options.steps or (first_steps(found) if found.growing else 16)
    by_packets = uses_packets(instance) and bool(found.growing)
    plan = FlowPattern(found.routes, steps, cars, trucks, by_packets=by_packets)
    if options.loading == "taylor":
        return _load_by_taylor(instance, options, run, plan)
    try:
        return traffic_result(
            instance,
            options,
            run,
            plan,
            method="packets" if by_packets else "compiled",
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
    given = partial(given_rates, instance, found.routes)
    start = (given("cars"), given("trucks")) if is_given(instance, "cars") else None
    solver: Callable[..., FlowPattern] = partial(solve_due, trucks=trucks, method=method)
    routes = 2 * len(found.routes)  # About as many again are generated.
    used = routes * instance.horizon.intervals
    if trucks is not None:
        refuse(too_large(instance, "selfish trucks"))
    elif not method and uses_packets(instance) and found.growing:
        solver, used = solve_by_packets, 3 * routes
    solving = run.leaving(reporting_seconds(instance, routes, used), needed=True)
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

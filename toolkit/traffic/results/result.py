"""Turns departures into a result. Every figure in it comes from loading them once more."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np

from formulations.stopping import Stopped
from formulations.traffic.data import VEHICLE_CLASSES, Traffic, VehicleClass
from formulations.traffic.roads import Roads
from toolkit.results import ResultData, Status, new_result
from toolkit.runtime.run import Run
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.choice.logit import choice_keys
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.options import TrafficOptions
from toolkit.traffic.paths.routes import growing_demands
from toolkit.traffic.results.arcs import ArcResults, short
from toolkit.traffic.results.assessment import (
    Assessment,
    assess,
    has_time_to_refine,
    refined_steps,
    reporting_seconds,
)
from toolkit.traffic.results.warnings import equilibrium_warnings, road_warnings, skipped_checks

Solver = tuple[str, str | None]
NUMBA: Solver = "numba", version("numba")
MAX_COSTS_LISTED = 5_000_000
"""With more paths × intervals, a result leaves out their costs, two thirds of its size."""


class OwnFigures(NamedTuple):
    """The figures of a Pyomo model, which stand in a result in place of the engine's."""

    loader: Loader
    """It answers with the model's costs and times."""
    checked_on: Traffic | None
    """The instance on which the engine loads the same departures as a check, if it can."""


def objective_key(model: str) -> str:
    """The entry of ``costs`` that is the model's objective."""
    return "trucks" if model == "utc" else "total"


def traffic_result(
    instance: Traffic,
    options: TrafficOptions,
    run: Run,
    plan: FlowPattern,
    *,
    method: str,
    selfish: Sequence[VehicleClass],
    target: float | None,
    status: Status | None = None,
    solver: Solver = NUMBA,
    volume: Floats | None = None,
    own: OwnFigures | None = None,
    **details: Any,
) -> ResultData:
    """The result of a plan, with its gap over the ``selfish`` classes.

    Unless ``status`` is given, it is ``converged`` exactly if that gap meets ``target``; a model
    in which nobody chooses has no target. ``details`` are added, and replace keys of the same name.
    ``volume[k, arc]`` stands in for the exact loading on the plan's own grid.
    """
    growing = growing_demands(instance)
    run.report("checking the answer")
    final = assess(
        instance, plan, selfish, () if own else growing, threads=options.jobs, volume=volume,
        run=run, loader=own.loader if own else None,
    )  # fmt: skip
    checked_on, coarse = own.checked_on if own else instance, final
    if own and checked_on:
        coarse = assess(checked_on, plan, selfish, growing, run=run)
        details["reloaded"] = {**coarse.class_costs, "gap": coarse.gap}
    arcs = ArcResults(final, plan)
    travel_time = final.loader.travel_times(final.volume)
    tables = {
        "demands": _demands(final, plan, travel_time),
        "paths": _paths(final, plan, travel_time, growing),
        "arcs": arcs.rows(by_class=options.loading == "exact"),
        "nodes": [vars(node) for node in instance.nodes],
    }
    finer = None
    used = int(np.count_nonzero(plan.cars))
    checking = run.leaving(reporting_seconds(instance, len(plan.routes), used))
    if checked_on and has_time_to_refine(coarse, checking):
        run.report("checking the answer on a finer grid")
        steps = refined_steps(plan.steps)
        with suppress(Stopped):
            finer = assess(checked_on, plan, selfish, growing, steps, options.jobs, run=checking)
    if target is None:
        status = status or "optimal"
    else:
        status = status or ("converged" if final.gap <= target else "limit")
        for warning in equilibrium_warnings(coarse, finer, plan, selfish, target):
            run.warn(warning)
    skipped = skipped_checks(coarse, finer) if checked_on else ()
    for warning in (*skipped, *road_warnings(final, arcs, options)):
        run.warn(warning)

    objective = final.class_costs[objective_key(options.model)]
    document = {
        "costs": final.class_costs,
        "refined": finer and {"steps": finer.loader.steps, "gap": finer.gap, **finer.class_costs},
        **arcs.totals(),
        "target_gap": target,
        "selfish": list(selfish),
        "steps": plan.steps,
        "horizon": {**vars(instance.horizon), "unit": instance.time_unit or None},
        "arrival": vars(instance.arrival),
        "car_equivalents": instance.car_equivalents,
        "value_of_time": {each: instance.value_of_time(each) for each in VEHICLE_CLASSES},
        "link_model": instance.link_model.name,
        **choice_keys(final.loader, final.feasible, plan, final.volume),
        "crs": instance.crs or None,
        "rules": list(map(str, instance.rules)),
        "history": [{"loadings": count, "gap": gap} for count, gap in plan.history],
        **tables,
    }
    return new_result(
        "traffic", instance.name, options, run,
        method=method, status=status, objective=objective, gap=final.gap,
        solver=solver[0], solver_version=solver[1], **(document | details),
    )  # fmt: skip


def _demands(final: Assessment, plan: FlowPattern, travel_time: Floats) -> list[dict[str, Any]]:
    """``least_cost`` is the mean over the intervals of a window, where there is one."""
    instance, feasible = final.loader.instance, final.feasible
    demand_of_route = [route.demand for route in plan.routes]
    length = instance.horizon.interval_length

    def totals(vehicles: VehicleClass, value: Floats) -> list[float]:
        sums = length * np.einsum("ij,ij->i", plan.rates(vehicles), value)
        return np.bincount(demand_of_route, sums, len(instance.demands)).tolist()

    costs = {each: totals(each, final.cost) for each in VEHICLE_CLASSES}
    times = {each: totals(each, travel_time) for each in VEHICLE_CLASSES}
    values = {each: instance.value_of_time(each) for each in VEHICLE_CLASSES}
    shares = feasible.total / np.bincount(feasible.set_group, feasible.total)[feasible.set_group]
    by_group = np.bincount(feasible.set_group, shares * np.where(shares > 0, final.least, 0.0))
    least: list[dict[str, Any]] = [dict.fromkeys(VEHICLE_CLASSES) for _ in instance.demands]
    for index, members, cost in zip(
        feasible.group_demand, feasible.group_classes, by_group, strict=True
    ):
        least[index] |= {each: values[each] * cost for each in members}
    free_flow_times = Roads(instance).free_flow_times(instance.demands)
    return [
        {
            "from": demand.origin,
            "to": demand.destination,
            "arrival_time": instance.desired_arrival(demand),
            "depart_from": demand.depart_from,
            "depart_until": demand.depart_until,
            "cars": demand.cars,
            "trucks": demand.trucks,
            "costs": {each: values[each] * costs[each][index] for each in VEHICLE_CLASSES},
            "travel_time": times["cars"][index] + times["trucks"][index],
            "mean_times": {
                each: times[each][index] / demand.trips(each) if demand.trips(each) else None
                for each in VEHICLE_CLASSES
            },
            "free_flow_time": free_flow_times[index],
            "least_cost": least[index],
        }
        for index, demand in enumerate(instance.demands)
    ]


def _paths(
    final: Assessment, plan: FlowPattern, travel_time: Floats, growing: Collection[int]
) -> list[dict[str, Any]]:
    """Every route, except generated ones that nobody takes. ``cost`` includes surcharges."""
    instance, surcharges = final.loader.instance, final.loader.surcharges(final.volume)
    flow = plan.cars + plan.trucks
    rate = flow.sum(axis=1)
    divisor = np.where(rate > 0, rate, np.nan)
    paid = sum(
        instance.value_of_time(each) * np.einsum("ij,ij->i", plan.rates(each), final.cost)
        for each in VEHICLE_CLASSES
    )
    times = np.einsum("ij,ij->i", flow, travel_time)
    means = {"travel_time": times / divisor, "mean_cost": paid / divisor}
    costs: dict[str, Any] = {"cost": [None] * len(flow)}
    if flow.size <= MAX_COSTS_LISTED:
        cars, trucks = (
            instance.value_of_time(each) * (final.cost + surcharges.get(each, 0.0))
            for each in VEHICLE_CLASSES
        )
        costs = {"cost": cars} | ({} if np.array_equal(cars, trucks) else {"truck_cost": trucks})
        costs = {key: short(cost) if growing else cost for key, cost in costs.items()}
    return [
        {
            "id": route.id,
            "from": instance.demands[route.demand].origin,
            "to": instance.demands[route.demand].destination,
            "demand": route.demand,
            "arcs": route.arcs,
            "open_to_trucks": route.open_to_trucks,
            "cars": plan.cars[i],
            "trucks": plan.trucks[i],
            **{key: values[i] for key, values in (means | costs).items()},
        }
        for i, route in enumerate(plan.routes)
        if route.demand not in growing or rate[i]
    ]


def empty_result(
    instance: Traffic,
    options: TrafficOptions,
    run: Run,
    method: str,
    solver: Solver,
    conflict: Sequence[Mapping[str, str]] = (),
) -> ResultData:
    """``infeasible`` if a ``conflict`` is given; otherwise a limit came before the first plan."""
    return new_result(
        "traffic", instance.name, options, run,
        method=method, status="infeasible" if conflict else "limit", objective=None, gap=None,
        solver=solver[0], solver_version=solver[1],
        costs=None, refined=None, demands=[], paths=[], arcs=[], conflict=conflict,
    )  # fmt: skip

"""Turns departures into a result. Every figure in it comes from loading them once more."""

from collections.abc import Collection, Mapping, Sequence
from importlib.metadata import version
from typing import Any

import numpy as np

from formulations.traffic.data import VEHICLE_CLASSES, Traffic, VehicleClass
from toolkit.results import Result, Status, new_result
from toolkit.run import Run
from toolkit.traffic.arrays import Floats
from toolkit.traffic.assessment import Assessment, assess, refined_steps
from toolkit.traffic.flow_pattern import FlowPattern
from toolkit.traffic.options import TrafficOptions
from toolkit.traffic.paths.routes import find_routes
from toolkit.traffic.warnings import equilibrium_warnings

Solver = tuple[str, str | None]
NUMBA: Solver = "numba", version("numba")
_SHORT_DIGITS = 7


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
    **details: Any,
) -> Result:
    """The result of a plan, with its gap over the ``selfish`` classes.

    Unless ``status`` is given, it is ``converged`` exactly if that gap meets ``target``; a model
    in which nobody chooses has no target. ``details`` are added, and replace keys of the same name.
    ``volume[k, arc]`` stands in for the exact loading on the plan's own grid.
    """
    growing = find_routes(instance).growing
    final = assess(instance, plan, selfish, growing, threads=options.jobs, volume=volume)
    finer = assess(instance, plan, selfish, growing, refined_steps(plan.steps), options.jobs)
    travel_time = final.loader.travel_times(final.volume)
    if target is None:
        status = status or "optimal"
    else:
        status = status or ("converged" if final.gap <= target else "limit")
        for warning in equilibrium_warnings(final, finer, plan, selfish, target):
            run.warn(warning)

    objective = final.class_costs[objective_key(options.model)]
    document = {
        "costs": final.class_costs,
        "refined": {
            "steps": finer.loader.steps,
            "gap": finer.gap,
            "total": finer.class_costs["total"],
            **finer.class_costs,
        },
        "target_gap": target,
        "selfish": list(selfish),
        "steps": plan.steps,
        "horizon": {**vars(instance.horizon), "unit": instance.time_unit or None},
        "arrival": vars(instance.arrival),
        "car_equivalents": instance.car_equivalents,
        "link_model": instance.link_model.name,
        "rules": list(map(str, instance.rules)),
        "history": [{"loadings": count, "gap": gap} for count, gap in plan.history],
        "demands": _demands(final, plan, travel_time),
        "paths": _paths(final, plan, travel_time, growing),
        "arcs": _arcs(final, plan),
        "nodes": [vars(node) for node in instance.nodes],
    }
    return new_result(
        "traffic", instance.name, options, run,
        method=method, status=status, objective=objective, gap=final.gap,
        solver=solver[0], solver_version=solver[1], **(document | details),
    )  # fmt: skip


def _demands(final: Assessment, plan: FlowPattern, travel_time: Floats) -> list[dict[str, Any]]:
    instance, feasible = final.loader.instance, final.feasible
    demand_of_route = [route.demand for route in plan.routes]
    length = instance.horizon.interval_length

    def total(rates: Floats, value: Floats) -> Any:
        sums = (rates * value).sum(axis=1)
        return length * np.bincount(demand_of_route, sums, len(instance.demands))

    cars, trucks = total(plan.cars, final.cost), total(plan.trucks, final.cost)
    time = total(plan.cars + plan.trucks, travel_time)
    least: list[dict[str, float]] = [{} for _ in instance.demands]
    for group, members in enumerate(feasible.group_classes):
        least[feasible.group_demand[group]] |= dict.fromkeys(members, final.cheapest[group].min())
    return [
        {
            "from": demand.origin,
            "to": demand.destination,
            "arrival_time": instance.desired_arrival(demand),
            "cars": demand.cars,
            "trucks": demand.trucks,
            "costs": {"cars": cars[index], "trucks": trucks[index]},
            "travel_time": time[index],
            "least_cost": {vehicles: least[index].get(vehicles) for vehicles in VEHICLE_CLASSES},
        }
        for index, demand in enumerate(instance.demands)
    ]


def _paths(
    final: Assessment, plan: FlowPattern, travel_time: Floats, growing: Collection[int]
) -> list[dict[str, Any]]:
    """Every route, except generated ones that nobody takes."""
    instance = final.loader.instance
    cost = _short(final.cost) if growing else final.cost
    flow = plan.cars + plan.trucks
    return [
        {
            "id": route.id,
            "from": instance.demands[route.demand].origin,
            "to": instance.demands[route.demand].destination,
            "demand": route.demand,
            "arcs": route.arcs,
            "open_to_trucks": route.open_to_trucks,
            "travel_time": flow[i] @ travel_time[i] / flow[i].sum() if flow[i].any() else None,
            "cars": plan.cars[i],
            "trucks": plan.trucks[i],
            "cost": cost[i],
        }
        for i, route in enumerate(plan.routes)
        if route.demand not in growing or flow[i].any()
    ]


def _arcs(final: Assessment, plan: FlowPattern) -> list[dict[str, Any]]:
    """Volumes at the boundaries of the intervals, through the horizon and until all have left."""
    loader, instance = final.loader, final.loader.instance
    points = max(instance.horizon.intervals, -(-(len(final.volume) - 1) // plan.steps)) + 1
    volume = final.volume[np.minimum(np.arange(points) * plan.steps, len(final.volume) - 1)]
    volume, peak = _short(np.maximum(volume, 0.0)), final.volume.max(axis=0)
    route_start, route_arcs, _, _ = loader.route_table

    def entering(rates: Floats) -> Any:
        per_arc = np.repeat(rates.sum(axis=1), np.diff(route_start))
        return instance.horizon.interval_length * np.bincount(route_arcs, per_arc, peak.size)

    cars, trucks = entering(plan.cars), entering(plan.trucks)
    return [
        {
            "id": arc.id,
            "name": arc.name,
            "from": arc.tail,
            "to": arc.head,
            "free_flow_time": arc.free_flow_time,
            "slope": arc.slope,
            "cars": cars[i],
            "trucks": trucks[i],
            "peak_volume": peak[i],
            "peak_delay": instance.link_model.delay(arc, peak[i]),
            "volume": volume[:, i],
        }
        for i, arc in enumerate(instance.arcs)
    ]


def _short(values: Floats) -> Floats:
    """Rounded to a few significant digits, which keeps a large network's result small."""
    magnitude = np.floor(np.log10(np.maximum(np.abs(values), 1e-9)))
    scale = 10.0 ** np.maximum(_SHORT_DIGITS - 1 - magnitude, 0)
    return np.round(values * scale) / scale


def empty_result(
    instance: Traffic,
    options: TrafficOptions,
    run: Run,
    method: str,
    solver: Solver,
    conflict: Sequence[Mapping[str, str]] = (),
) -> Result:
    """``infeasible`` if a ``conflict`` is given; otherwise a limit came before the first plan."""
    return new_result(
        "traffic", instance.name, options, run,
        method=method, status="infeasible" if conflict else "limit", objective=None, gap=None,
        solver=solver[0], solver_version=solver[1],
        costs=None, refined=None, demands=[], paths=[], arcs=[], conflict=conflict,
    )  # fmt: skip

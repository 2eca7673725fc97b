"""The result of a built model, judged by its own rows, which its user may have changed."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.mpec import Complementarity

from formulations.traffic.choice_costs import window_shares
from formulations.traffic.costs import surcharge
from formulations.traffic.data import VEHICLE_CLASSES, VehicleClass
from formulations.traffic.equilibrium import choice_name, slacks
from toolkit.results import ResultData
from toolkit.runtime.run import Run
from toolkit.solvers.ipopt import backend
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.dae.rounds import Round
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.options import TrafficOptions
from toolkit.traffic.paths.routes import growing_demands
from toolkit.traffic.results.assessment import assess
from toolkit.traffic.results.result import empty_result, objective_key, traffic_result
from toolkit.traffic.results.warnings import conservation


def own_result(
    m: Any, options: TrafficOptions, run: Run, solves: Sequence[Round], target: float
) -> ResultData:
    """Costs, volumes, gap and status are the model's. ``reloaded`` checks them on the instance."""
    context, solver = m.context, backend(options.solver)
    instance, chose = context.instance, context.recipe.selfish
    if solves and solves[-1].infeasible:
        message = "Ipopt found no point that meets all the rows, near the model's current point."
        conflict = [{"rule": "model", "message": message}]
        return empty_result(instance, options, run, "ipopt", solver, conflict)

    plan = FlowPattern(context.routes, m.steps, *context.rates(m))
    selfish, volume = chose or VEHICLE_CLASSES, context.volumes(m)
    details: dict[str, Any] = {}
    exact = assess(instance, plan, selfish, growing_demands(instance), run=run)
    if options.loading == "taylor":
        details["conservation"] = conservation(instance, plan, volume, run)
    result = traffic_result(
        instance, options, run, plan, method="ipopt", selfish=selfish,
        target=math.inf if chose else None, solver=solver, volume=volume, loading=options.loading,
        ipopt={"rounds": len(solves), "iterations": sum(solve.iterations for solve in solves)},
        reloaded={**exact.class_costs, "gap": exact.gap}, **details,
    ).to_dict()  # fmt: skip
    _reprice(result, m, plan)
    result["objective"] = result["costs"][objective_key(options.model)]
    aims = m.component_data_objects(pyo.Objective, active=True)
    result["model_objective"] = next(map(pyo.value, aims), None)

    gap, status = _gap(m), "converged" if chose else "optimal"
    if chose:
        result["gap"], result["target_gap"] = gap, target
    if not (solves and solves[-1].settled):
        status = "limit"
        run.warn("Ipopt stopped before the time shifts had settled.")
    elif gap > target:
        status = "limit"
        run.warn(f"The model's own gap is {gap:.2e}, above the {target:g} asked for.")
    return ResultData(result | {"status": status, "warnings": run.warnings})


def _gap(m: Any) -> float:
    """The products of the model's active conditions, over what its selfish classes pay."""
    instance, classes = m.context.instance, m.context.recipe.selfish or VEHICLE_CLASSES
    trucks, excess = m.component(choice_name("trucks")), 0.0
    for condition in m.component_data_objects(Complementarity, active=True):
        one, other = slacks(condition)
        value = instance.value_of_time("trucks" if condition.parent_block() is trucks else "cars")
        excess += value * abs(pyo.value(one * other))
    paid = sum(pyo.value(m.class_cost[vehicles] + m.charges_paid[vehicles]) for vehicles in classes)
    return instance.horizon.interval_length * excess / max(abs(paid), 1e-300) + _misplaced(m)


def _misplaced(m: Any) -> float:
    """Under dispersion, the share of the selfish who are not where the logit rows put them."""
    choices = (m.component(choice_name(vehicles)) for vehicles in m.context.recipe.selfish)
    rows = (row for b in choices for row in getattr(b, "logit_choice", {}).values() if row.active)
    sides = np.array([list(map(pyo.value, row.expr.args)) for row in rows]).reshape(-1, 2)
    return float(np.abs(np.diff(sides)).sum() / max(sides.sum(), 1e-300))


def _reprice(result: dict[str, Any], m: Any, plan: FlowPattern) -> None:
    """Put the model's ``cost`` in place of the instance's, wherever the result holds one."""
    instance, length = m.context.instance, m.context.instance.horizon.interval_length

    def table(entry: Callable[[tuple[str, int]], Any]) -> Floats:
        return np.array([[pyo.value(entry((r.id, i))) for i in m.intervals] for r in plan.routes])

    cost, paid, charged = table(m.cost.__getitem__), {}, {}
    for vehicles in VEHICLE_CLASSES:
        value = instance.value_of_time(vehicles)
        paid[vehicles] = value * length * (plan.rates(vehicles) * cost).sum(axis=1)
        charged[vehicles] = value * (cost + table(partial(surcharge, m, vehicles)))
        by_demand = np.bincount(
            [r.demand for r in plan.routes], paid[vehicles], len(instance.demands)
        )
        for index, demand in enumerate(result["demands"]):
            demand["costs"][vehicles] = by_demand[index]
            if demand["least_cost"][vehicles] is not None:
                demand["least_cost"][vehicles] = _least(m, charged[vehicles], index, vehicles)
    result["costs"] = replace(plan, cost=cost).class_costs(instance)
    rows = {route.id: row for row, route in enumerate(plan.routes)}
    for path in result["paths"]:
        row = rows[path["id"]]
        path["cost"] = charged["cars"][row]
        if "truck_cost" in path:
            path["truck_cost"] = charged["trucks"][row]
        if trips := length * (plan.cars[row] + plan.trucks[row]).sum():
            path["mean_cost"] = (paid["cars"][row] + paid["trucks"][row]) / trips


def _least(m: Any, cost: Floats, demand: int, vehicles: VehicleClass) -> float:
    """The least that one trip could cost, or the mean of that over the demand's window."""
    instance = m.context.instance
    rows = [
        r.demand == demand and (vehicles == "cars" or r.open_to_trucks) for r in m.context.routes
    ]
    cheapest, window = cost[rows].min(axis=0), instance.demands[demand].window
    return float(cheapest @ window_shares(instance.horizon, window) if window else cheapest.min())

"""The result of a built model, judged by its own rows, which its user may have changed."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.mpec import Complementarity

from formulations.dae.complementarity import slacks
from formulations.rows import cost_terms
from formulations.traffic.costs import surcharge
from formulations.traffic.data import VEHICLE_CLASSES, Traffic, VehicleClass
from formulations.traffic.equilibrium import choice_name
from formulations.traffic.rules import Charge, NetworkRule
from formulations.traffic.side_constraints import multipliers_of, shadow_charges
from toolkit.results import ResultData
from toolkit.runtime.run import Run
from toolkit.solvers.ipopt import backend
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.dae.context import (
    Assembly,
    has_leader,
    loading_of,
    points_per_interval,
    rates_of,
    selfish_in,
    volumes_of,
)
from toolkit.traffic.dae.rounds import Round
from toolkit.traffic.dae.values import delays_at
from toolkit.traffic.due.assessment import assess
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.options import TrafficOptions
from toolkit.traffic.reach import has_own_delay, has_own_penalty, stand_in
from toolkit.traffic.results.result import (
    OwnFigures,
    empty_result,
    objective_key,
    shadow_price,
    traffic_result,
)
from toolkit.traffic.results.warnings import conservation

_NEGLIGIBLE = 1e-6
"""As a share of a demand's trips, of a typical number of vehicles, or of a step."""


def own_result(
    whole: Assembly,
    options: TrafficOptions,
    run: Run,
    solves: Sequence[Round],
    target: float,
    *,
    least_gap: float = 0.0,
    may_be_infeasible: bool = True,
) -> ResultData:
    """Trips, costs, volumes, gap and status are the model's. The tables are of its first block."""
    m, solver = whole.blocks[0], backend(options.solver)
    if solves and solves[-1].infeasible and not may_be_infeasible:
        run.warn(
            "Ipopt lost its way to a feasible point. Try other --steps, or the other --scheme."
        )
        return empty_result(m.context.instance, options, run, "ipopt", solver)
    if solves and solves[-1].infeasible:
        message = "Ipopt found no point that meets all the rows, near the model's current point."
        conflict = [{"rule": "model", "message": message}]
        return empty_result(m.context.instance, options, run, "ipopt", solver, conflict)

    plan = FlowPattern(m.context.routes, points_per_interval(m), *rates_of(m))
    instance, volume = _with_its_trips(m.context.instance, plan), volumes_of(m, plan.steps)
    details: dict[str, Any] = {"steps": m.steps, "loading": loading_of(m)}
    if loading_of(m) == "taylor":
        details["conservation"] = conservation(stand_in(instance), plan, volume, run)
    if hasattr(m, "side_constraints"):
        details["shadow_prices"] = _shadow_prices(m)
    own = OwnFigures(_ModelLoader(m, instance, plan.steps), _for_the_engine(m, instance))
    result = traffic_result(
        instance, options, run, plan, method="ipopt", selfish=selfish_in(m) or VEHICLE_CLASSES,
        target=math.inf if whole.chooses else None, solver=solver, volume=volume, own=own,
        ipopt={"rounds": len(solves), "iterations": sum(solve.iterations for solve in solves)},
        **details,
    ).to_dict()  # fmt: skip
    costs = {each: pyo.value(m.class_cost[each]) for each in VEHICLE_CLASSES}
    result["costs"] = {**costs, "total": sum(costs.values())}
    result["objective"] = result["costs"][objective_key(options.model)]
    for each in (each for each in VEHICLE_CLASSES if not plan.rates(each).any()):
        if any(demand.trips(each) for demand in m.context.instance.demands):
            run.warn(f"The instance has {each}, and none of them departs in this model.")
    if terms := cost_terms(m.rules) if has_leader(m) else []:
        result["cost_terms"] = sum(map(pyo.value, terms))
        result["objective"] += result["cost_terms"]
    aims = whole.root.component_data_objects(pyo.Objective, active=True)
    result["model_objective"] = next(map(pyo.value, sorted(aims, key=lambda a: a.is_fixed())), None)

    gap = max(_gap(whole), least_gap)
    if whole.chooses:
        result["gap"], result["target_gap"] = gap, target
    doubts = [doubt for block in whole.blocks for doubt in _doubts(block)]
    if not (solves and solves[-1].settled):
        doubts.insert(0, "Ipopt stopped before the time shifts had settled.")
    elif gap > target:
        doubts.insert(0, f"The model's own gap is {gap:.2e}, above the {target:g} asked for.")
    for doubt in doubts:
        run.warn(doubt)
    is_a_search = whole.chooses or any(map(has_leader, whole.blocks))
    status = "limit" if doubts else "converged" if is_a_search else "optimal"
    return ResultData(result | {"status": status, "warnings": run.warnings})


def gap_beyond_its_slots(m: Any) -> float:
    """The gap that is due to the slots which the block leaves out, at the engine's prices."""
    instance, steps = m.context.instance, points_per_interval(m)
    plan, loader = (
        FlowPattern(m.context.routes, steps, *rates_of(m)),
        _ModelLoader(m, instance, steps),
    )
    everywhere = assess(
        stand_in(instance), plan, selfish_in(m), (), volume=volumes_of(m, steps), loader=loader
    )
    return everywhere.gap - _gap(Assembly(m))


class _ModelLoader(Loader):
    """Answers with the block's own figures, whatever volumes it is shown."""

    has_own_costs = True

    def __init__(self, m: Any, instance: Traffic, steps: int) -> None:
        super().__init__(stand_in(instance), m.context.routes, steps)
        self.instance, self._m = instance, m

    def price(self, volume: Floats) -> Floats:
        return self._table(self._m.cost.__getitem__, super().price(volume))

    def surcharges(
        self, volume: Floats, amount: Floats | None = None
    ) -> dict[VehicleClass, Floats]:
        def paid(vehicles: VehicleClass, shadow: Any, slot: tuple[str, int]) -> Any:
            return surcharge(self._m, vehicles, slot) + shadow.get(slot, 0.0)

        shape = len(self.routes), self.instance.horizon.intervals
        return {
            each: self._table(partial(paid, each, shadow_charges(self._m, each)), np.zeros(shape))
            for each in VEHICLE_CLASSES
        }

    def travel_times(self, volume: Floats) -> Floats:
        m = self._m
        weights = {i: m.mean_delay.weights(*m.network.span(i)).items() for i in m.intervals}

        def mean(slot: tuple[str, int]) -> float:
            stem = m.network.whole_stem[slot[0]]
            return sum(share * (m.clock[stem, t].value - t) for t, share in weights[slot[1]])

        return self._table(mean, super().travel_times(volume))

    def _table(self, entry: Callable[[tuple[str, int]], Any], table: Floats) -> Floats:
        """The table, with the model's value in each slot that it has."""
        row = {route.id: n for n, route in enumerate(self.routes)}
        for slot in self._m.slots:
            table[row[slot[0]], slot[1]] = pyo.value(entry(slot))
        return table

    def waits(self, volume: Floats, points: int | None = None) -> Floats:
        if not has_own_delay(self.instance):
            return super().waits(volume, points)
        x = volume[np.minimum(np.arange(points or len(volume) + 1), len(volume) - 1)]
        delays = map(partial(delays_at, self.instance), self.instance.arcs, x.T)
        return np.array(list(delays)) / self.step - self.free_flow[:, None]


def _with_its_trips(instance: Traffic, plan: FlowPattern) -> Traffic:
    """The instance with the trips that these departures make, where those are not its own."""
    demands, length = list(instance.demands), instance.horizon.interval_length
    for vehicles in VEHICLE_CLASSES:
        by_route = length * plan.rates(vehicles).sum(axis=1)
        made = np.bincount([route.demand for route in plan.routes], by_route, len(demands))
        for n, trips in enumerate(made.tolist()):
            if not math.isclose(trips, demands[n].trips(vehicles), rel_tol=_NEGLIGIBLE):
                change: dict[str, Any] = {vehicles: trips}
                demands[n] = replace(demands[n], **change)
    return replace(instance, demands=tuple(demands))


def _shadow_prices(m: Any) -> list[dict[str, Any]]:
    """One for each row, in money. That of a lower limit is negative."""
    rows: dict[tuple[int, Any], dict[str, Any]] = {}
    for each in multipliers_of(m):
        row = rows.setdefault(
            (id(each.block), each.key), shadow_price(each.block.origin, each.key, 0.0)
        )
        row["price"] += each.sign * each.price.value * m.context.instance.value_of_time("cars")
    return list(rows.values())


class _ShadowTolls(NetworkRule):
    name = "shadow-prices"

    tolls: tuple[Charge, ...]

    def charges(self, instance: Traffic) -> Sequence[Charge]:
        return self.tolls


def _for_the_engine(m: Any, instance: Traffic) -> Traffic | None:
    """The instance on which the engine checks the departures, with shadow prices as tolls."""
    if has_own_delay(instance) or has_own_penalty(instance):
        return None
    instance, money = stand_in(instance), instance.value_of_time("cars")
    tolls = tuple(
        count._replace(amount=each.sign * count.amount * each.price.value * money)
        for each in multipliers_of(m)
        for count in each.counts
    )
    return (
        replace(instance, rules=(*instance.rules, _ShadowTolls(tolls=tolls))) if tolls else instance
    )


def _doubts(m: Any) -> Iterator[str]:
    """What keeps a solution of the rows from being a loading."""
    if loading_of(m) == "taylor":
        return
    network, last = m.network, m.t.last()
    for stem, t in m.arc_delay:
        earlier, _, arc = stem.rpartition(" ")
        is_late = earlier and m.clock[earlier, t].value > last
        if is_late and m.volume[arc, last].value > _NEGLIGIBLE * m.context.vehicles:
            intervals = len(network.ends) - 1 - len(m.intervals)
            yield (
                f"The model's time ends at {last:g}, before some vehicles reach arc {arc}. "
                f"Give more than --run-out {intervals}."
            )
            break
    for arc in network.arcs if has_own_delay(network.instance) else ():
        volume = np.array([m.volume[arc, t].value for t in m.t])
        exits = np.array(list(m.t)) + delays_at(network.instance, network.arcs[arc], volume)
        if np.diff(exits).min() < -_NEGLIGIBLE * m.step:
            yield (
                f"Under this delay function some vehicles overtake others on arc {arc}, and the "
                "loading holds only if the first in is the first out."
            )


def _gap(whole: Assembly) -> float:
    """The products of the model's active conditions, over what its selfish classes pay."""
    instance, excess = whole.blocks[0].context.instance, 0.0
    for condition in whole.root.component_data_objects(Complementarity, active=True):
        one, other = slacks(condition)
        of_trucks = condition.parent_block().local_name == choice_name("trucks")
        excess += instance.value_of_time("trucks" if of_trucks else "cars") * abs(
            pyo.value(one * other)
        )
    paid = sum(
        pyo.value(m.class_cost[vehicles] + m.charges_paid[vehicles])
        for m in whole.blocks
        for vehicles in selfish_in(m) or VEHICLE_CLASSES
    )
    return whole.length * excess / max(abs(paid), 1e-300) + max(map(_misplaced, whole.blocks))


def _misplaced(m: Any) -> float:
    """Under dispersion, the share of the selfish who are not where the logit rows put them."""
    choices = (m.component(choice_name(vehicles)) for vehicles in selfish_in(m))
    rows = (row for b in choices for row in getattr(b, "logit_choice", {}).values() if row.active)
    sides = np.array([list(map(pyo.value, row.expr.args)) for row in rows]).reshape(-1, 2)
    return float(np.abs(np.diff(sides)).sum() / max(sides.sum(), 1e-300))

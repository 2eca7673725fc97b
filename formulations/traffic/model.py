"""The traffic models as recipes: departures, a loading, costs, and who chooses what."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pyomo.environ as pyo

from formulations.traffic.costs import add_costs, add_trips, surcharge
from formulations.traffic.data import VEHICLE_CLASSES, Route, Traffic, VehicleClass
from formulations.traffic.equilibrium import add_equilibrium
from formulations.traffic.grid import add_time, discretise, interval_at
from formulations.traffic.leader import add_truck_plan, everyones_cost, trucks_cost
from formulations.traffic.loading import Network, add_exact_loading, add_taylor_loading
from formulations.traffic.tolls import add_surcharges

LOADINGS = {"exact": add_exact_loading, "taylor": add_taylor_loading}
LEADERS = {"mpo": everyones_cost, "utc": trucks_cost}


@dataclass(frozen=True)
class Recipe:
    """Which model to build, and on which grid.

    A *slot* is a route id and an interval. Vehicles depart in ``slots``, which lie in
    ``intervals``, and time runs on for ``run_out`` intervals more. Each has ``steps`` finite
    elements. A class that is neither ``selfish`` nor led has fixed rates, which the caller sets.
    """

    slots: tuple[tuple[str, int], ...]
    intervals: range
    run_out: int
    steps: int
    selfish: tuple[VehicleClass, ...] = ()
    leader: str | None = None
    loading: Literal["exact", "taylor"] = "exact"
    scheme: Literal["differences", "collocation"] = "differences"


def build_model(
    instance: Traffic,
    routes: Sequence[Route],
    recipe: Recipe,
    check: Callable[[], None] = lambda: None,
) -> pyo.ConcreteModel:
    """The discretised model. Give its variables values, then write out its kinks, before using it.

    ``check`` is called between the parts, and may raise to stop the work.
    """
    m = departures_model(instance, routes, recipe.intervals, recipe.slots)
    network = Network(instance, routes)
    m.arcs = pyo.Set(initialize=list(network.arcs))
    m.legs = pyo.Set(initialize=network.legs)
    for part in (
        lambda: add_time(m, instance.horizon, recipe.run_out, recipe.steps),
        lambda: _add_departure_rate(m, instance),
        lambda: LOADINGS[recipe.loading](m, network),
        lambda: add_trips(m, instance, routes, network),
        lambda: discretise(m, recipe.scheme),
        lambda: add_costs(m, routes),
        lambda: add_surcharges(m, instance, routes),
    ):
        part()
        check()

    _add_totals(m, instance)

    for vehicles in recipe.selfish:
        add_equilibrium(m, instance, routes, vehicles)
    if recipe.leader:
        add_truck_plan(m, instance, routes)
    m.objective = pyo.Objective(expr=LEADERS[recipe.leader](m) if recipe.leader else 0.0)
    return m


def departures_model(
    instance: Traffic, routes: Sequence[Route], intervals: range, slots: Iterable[tuple[str, int]]
) -> pyo.Block:
    """The rates ``cars`` and ``trucks`` [route, interval], each fixed until its class chooses."""
    m = pyo.ConcreteModel(instance.name or "traffic")
    m.routes = pyo.Set(initialize=[route.id for route in routes])
    m.intervals = pyo.Set(initialize=intervals)
    m.slots = pyo.Set(initialize=list(slots), dimen=2)
    m.cars = pyo.Var(m.routes, m.intervals, bounds=(0, None), doc="hᵡ")
    m.trucks = pyo.Var(m.routes, m.intervals, bounds=(0, None), doc="hᵑ")
    m.cars.fix(0.0)
    m.trucks.fix(0.0)
    return m


def _add_totals(m: pyo.Block, instance: Traffic) -> None:
    """∫ h·Ψ dt by class, in time units and in money, and the same for the surcharges in money."""
    length = instance.horizon.interval_length

    @m.Expression(VEHICLE_CLASSES)
    def class_time(m: Any, vehicles: VehicleClass) -> Any:
        rate = m.component(vehicles)
        return length * sum(rate[slot] * m.cost[slot] for slot in m.slots)

    @m.Expression(VEHICLE_CLASSES)
    def class_cost(m: Any, vehicles: VehicleClass) -> Any:
        return instance.value_of_time(vehicles) * m.class_time[vehicles]

    @m.Expression([*VEHICLE_CLASSES, "fines"])
    def charges_paid(m: Any, payer: str) -> Any:
        vehicles: VehicleClass = "cars" if payer == "cars" else "trucks"
        rate = m.component(vehicles)
        paid = sum(rate[slot] * surcharge(m, payer, slot) for slot in m.slots)
        return instance.value_of_time(vehicles) * length * paid


def _add_departure_rate(m: pyo.Block, instance: Traffic) -> None:
    @m.Expression(m.routes, m.t)
    def departure_rate(m: Any, route: str, t: float) -> Any:
        """h(t), in car equivalents: constant on each interval, and 0 after the last."""
        if (interval := interval_at(m, t)) not in m.intervals:
            return 0.0
        return instance.equivalents(m.cars[route, interval], m.trucks[route, interval])

"""The traffic models as recipes: departures, a loading, costs, and who chooses what."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pyomo.environ as pyo
from pyomo.dae import ContinuousSet

from formulations.traffic.costs import add_costs, add_trips
from formulations.traffic.data import VEHICLE_CLASSES, Route, Traffic, VehicleClass
from formulations.traffic.equilibrium import add_equilibrium
from formulations.traffic.leader import add_truck_plan, everyones_cost, trucks_cost
from formulations.traffic.loading import Network, add_exact_loading, add_taylor_loading

LOADINGS = {"exact": add_exact_loading, "taylor": add_taylor_loading}
LEADERS = {"mpo": everyones_cost, "utc": trucks_cost}
COLLOCATION_POINTS = 3  # More points trade size for accuracy. A judgement.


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


def build_model(instance: Traffic, routes: Sequence[Route], recipe: Recipe) -> pyo.ConcreteModel:
    """The discretised model. Give its variables values, then ``move_segments``, before using it."""
    m = departures_model(instance, routes, recipe.intervals, recipe.slots)
    network = Network(instance, routes)
    m.arcs = pyo.Set(initialize=list(network.arcs))
    m.legs = pyo.Set(initialize=network.legs)
    _add_time(m, instance, recipe)
    LOADINGS[recipe.loading](m, network)
    add_trips(m, instance, routes, network)

    _discretise(m, recipe)
    add_costs(m, routes)

    @m.Expression(VEHICLE_CLASSES)
    def class_cost(m: Any, vehicles: VehicleClass) -> Any:
        rate = m.component(vehicles)
        return instance.horizon.interval_length * sum(rate[i] * m.cost[i] for i in m.cost)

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


def _add_time(m: pyo.Block, instance: Traffic, recipe: Recipe) -> None:
    horizon, first, stop = instance.horizon, recipe.intervals.start, recipe.intervals.stop
    # The element ends are listed, because those that pyomo.dae adds are rounded to six decimals.
    ticks = range(first * recipe.steps, (stop + recipe.run_out) * recipe.steps + 1)
    ends = [horizon.start + tick / recipe.steps * horizon.interval_length for tick in ticks]
    m.t = ContinuousSet(initialize=ends)
    m.grid, m.steps = ends, recipe.steps
    opens = ends[:: recipe.steps][: len(recipe.intervals) + 1]

    @m.Expression(m.routes, m.t)
    def departure_rate(m: Any, route: str, t: float) -> Any:
        """h, in car equivalents. An interval holds its end but not its start."""
        interval = first + bisect_left(opens, t) - 1
        if interval not in m.intervals:
            return 0.0
        return instance.equivalents(m.cars[route, interval], m.trucks[route, interval])


def _discretise(m: pyo.Block, recipe: Recipe) -> None:
    elements = len(m.t) - 1
    if recipe.scheme == "collocation":
        pyo.TransformationFactory("dae.collocation").apply_to(
            m, nfe=elements, ncp=COLLOCATION_POINTS, scheme="LAGRANGE-RADAU"
        )
    else:
        pyo.TransformationFactory("dae.finite_difference").apply_to(
            m, nfe=elements, scheme="BACKWARD"
        )

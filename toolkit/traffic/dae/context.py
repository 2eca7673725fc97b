"""The ``pyomo.dae`` model around a starting plan, and the way back from it to arrays."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray

from formulations.errors import InputError, Problem
from formulations.traffic.data import VEHICLE_CLASSES, Route, Traffic, VehicleClass
from formulations.traffic.loading import Network
from formulations.traffic.model import LEADERS, Recipe, build_model
from formulations.traffic.time_shift import move_segments
from toolkit.traffic.arrays import Floats
from toolkit.traffic.dae import values
from toolkit.traffic.flow_pattern import FlowPattern
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.options import TrafficOptions

COMFORTABLE_SIZE = 12_000
"""Variables that Ipopt settles in about a minute. The default loading step keeps within it."""
MAX_TO_SOLVE, MAX_TO_LOAD, MAX_TO_BUILD = 50_000, 200_000, 1_000_000
_DUST = 1e-7
"""An interior point leaves rates this small, beside the largest, in slots that are not in use."""


@dataclass(frozen=True)
class ActiveSet:
    """The slots (a route's position, and an interval) in which a model lets vehicles depart."""

    slots: tuple[tuple[int, int], ...]
    routes: list[int]
    intervals: range

    @classmethod
    def everything(cls, instance: Traffic, plan: FlowPattern) -> Self:
        return cls._of(instance, np.ones(plan.cars.shape, bool))

    @classmethod
    def near(cls, instance: Traffic, plan: FlowPattern, margin: float) -> Self:
        """What the plan uses, and what costs at most 1 + ``margin`` times what its users pay."""
        demand = np.array([route.demand for route in plan.routes])
        flow = plan.cars + plan.trucks
        trips = np.maximum(np.bincount(demand, flow.sum(axis=1)), 1e-300)[demand, None]
        paid = np.bincount(demand, (flow * plan.cost).sum(axis=1))[demand, None] / trips
        return cls._of(instance, (plan.cost <= (1 + margin) * paid) | (flow > _DUST * trips))

    @classmethod
    def _of(cls, instance: Traffic, wanted: NDArray[np.bool_]) -> Self:
        routes, intervals = (index.tolist() for index in np.nonzero(wanted))
        span = range(0 if instance.initial_volumes else min(intervals), max(intervals) + 1)
        return cls(tuple(zip(routes, intervals, strict=True)), sorted(set(routes)), span)


def run_out(instance: Traffic, plan: FlowPattern, active: ActiveSet, loading: str = "exact") -> int:
    """Intervals after the last departure: time for all to arrive, with room to spare.

    The Taylor system's flows only decay, so it needs several times as long.
    """
    loader = Loader(instance, plan.routes, plan.steps)
    volume = loader.volumes(instance.equivalents(plan.cars, plan.trucks))
    routes, intervals = np.transpose(active.slots)
    trip = loader.travel_times(volume)[routes, intervals]
    length = instance.horizon.interval_length
    arrival = (intervals + 1 - active.intervals.stop + trip / length).max()
    spare = 0.3 if loading == "exact" else 3.0
    return int(arrival + spare * trip.max() / length) + 2


def variables_per_step(instance: Traffic, plan: FlowPattern, active: ActiveSet) -> int:
    """About how many variables the model has for each loading step per interval."""
    network = Network(instance, [plan.routes[i] for i in active.routes])
    states = len(network.legs) + 2 * len(network.arcs) + len(active.routes)
    intervals = len(active.intervals) + run_out(instance, plan, active)
    return states * intervals + len(network.legs) * len(active.slots) // len(active.routes)


def affordable_steps(instance: Traffic, plan: FlowPattern, active: ActiveSet, most: int) -> int:
    """The finest loading grid, up to ``most`` steps, on which the model stays comfortable."""
    size, steps = variables_per_step(instance, plan, active), most
    while steps > 1 and size * steps > COMFORTABLE_SIZE:
        steps //= 2
    return steps


def refuse_if_huge(instance: Traffic, plan: FlowPattern, active: ActiveSet, most: int) -> None:
    if (variables := plan.steps * variables_per_step(instance, plan, active)) > most:
        message = (
            f"the pyomo.dae model would have over {variables:,} variables; the limit is {most:,}"
        )
        remedy = "Use --method auto with exact loading, or fewer intervals, --steps or paths."
        raise InputError(Problem(message, remedy))


@dataclass(frozen=True)
class ModelContext:
    """What a model was built on. The model carries it as ``context``."""

    instance: Traffic
    routes: tuple[Route, ...]
    active: ActiveSet
    recipe: Recipe
    vehicles: float
    """A typical number of vehicles, by which the model is scaled."""

    def __deepcopy__(self, memo: object) -> Self:
        return self

    @property
    def step(self) -> float:
        return self.instance.horizon.interval_length / self.recipe.steps

    def rates(self, m: pyo.Block) -> tuple[Floats, Floats]:
        """The model's departure rates of cars and trucks, on all routes and intervals."""
        intervals = self.instance.horizon.intervals
        demand = np.array([route.demand for route in self.routes])
        rates = np.zeros((2, len(self.routes), intervals))
        for rate, vehicles in zip(rates, VEHICLE_CLASSES, strict=True):
            rate[self.active.routes] = values.table(m, vehicles, intervals)
            if vehicles in self.recipe.selfish or self.recipe.leader:
                total = np.bincount(demand, rate.sum(axis=1))
                rate[rate < _DUST * total[demand, None]] = 0
                kept = np.bincount(demand, rate.sum(axis=1))
                rate *= (total / np.where(kept > 0, kept, 1))[demand, None]
        return rates[0], rates[1]

    def volumes(self, m: pyo.Block) -> Floats:
        """The model's x[k, arc], on the loader's grid."""
        points = (self.recipe.intervals.stop + self.recipe.run_out) * self.recipe.steps + 1
        times = self.instance.horizon.start + self.step * np.arange(points)
        return values.volumes(m, self.instance, times)

    def set_point(self, m: pyo.Block, cars: Floats, trucks: Floats, *, loaded: bool = True) -> None:
        """Put the model at these rates: exactly ``loaded``, or on roads that are still empty."""
        instance, chosen = self.instance, self.active.routes
        volume = np.zeros((2, len(instance.arcs)))
        if loaded:
            loader = Loader(instance, self.routes, self.recipe.steps)
            volume = loader.volumes(instance.equivalents(cars, trucks))
        routes = [self.routes[i] for i in chosen]
        values.start_from(m, instance, routes, (cars[chosen], trucks[chosen]), volume, self.step)

    @contextmanager
    def visiting(self, m: pyo.Block, cars: Floats, trucks: Floats) -> Iterator[None]:
        """``set_point`` for a while."""
        former = values.snapshot(m)
        self.set_point(m, cars, trucks)
        try:
            yield
        finally:
            values.restore(former)
            move_segments(m, self.step)


def model_around(
    instance: Traffic,
    options: TrafficOptions,
    plan: FlowPattern,
    active: ActiveSet,
    selfish: Sequence[VehicleClass],
) -> pyo.ConcreteModel:
    """The model that the options name, on the plan's grid, with the plan as its current point."""
    recipe = Recipe(
        tuple((plan.routes[route].id, interval) for route, interval in active.slots),
        active.intervals, run_out(instance, plan, active, options.loading), plan.steps,
        tuple(selfish), options.model if options.model in LEADERS else None,
        options.loading, options.scheme,
    )  # fmt: skip
    m = build_model(instance, [plan.routes[i] for i in active.routes], recipe)
    length = instance.horizon.interval_length
    trips = sum(demand.cars + demand.trucks for demand in instance.demands)
    vehicles = trips / len(instance.demands) / len(active.intervals) / 2
    m.context = context = ModelContext(instance, plan.routes, active, recipe, vehicles)
    context.set_point(m, plan.cars, plan.trucks, loaded=not options.cold)
    values.add_scales(m, vehicles, length)
    return m

"""The ``pyomo.dae`` model around a starting plan, and the way back from it to arrays."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC

from formulations.errors import InputError, Problem
from formulations.stopping import Stopped
from formulations.traffic.choice_costs import surcharges, window_shares
from formulations.traffic.data import VEHICLE_CLASSES, Route, Traffic, VehicleClass
from formulations.traffic.kinks import move_segments
from formulations.traffic.loading import Network
from formulations.traffic.model import Recipe, build_model
from toolkit.runtime.run import Run
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.dae import values
from toolkit.traffic.dae.scaling import add_scales
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.options import IpoptOptions

# Unused slots that cost this share more than the used ones are left out. A wider margin makes a
# larger model, and a narrower one may need another solve. A judgement.
MARGIN = 0.06
EXPORT_MARGIN = 0.3
"""Wider, because an outside solver gets no second model. A judgement."""
# Numbers of variables, set by judgement. The default grid keeps within the first, which Ipopt
# solves in about a minute. The others refuse models whose set-up would overrun a time limit.
COMFORTABLE_SIZE = 12_000
MAX_TO_SOLVE, MAX_TO_LOAD, MAX_TO_BUILD = 50_000, 200_000, 1_000_000
_SECONDS_PER_VARIABLE = 2e-4
"""Building, writing and differentiating take longer than this even on a quick machine."""
_DUST = 1e-7
"""An interior point leaves rates this small, beside the largest, in slots that are not in use."""


class ActiveSet:
    """The slots around a plan in which a model lets vehicles depart.

    These are all slots, or else those in use or within a ``margin`` of what their demand pays.
    Tolls, bans and dispersion keep them all, and a window keeps every route in its intervals.
    ``rows`` holds the positions of their ``routes`` in the plan.
    """

    def __init__(self, instance: Traffic, plan: FlowPattern, margin: float | None = None) -> None:
        self.instance, self.plan = instance, plan
        wanted = np.ones(plan.cars.shape, bool)
        is_tolled = any(surcharges(instance, vehicles) for vehicles in VEHICLE_CLASSES)
        if margin is not None and not is_tolled and not instance.dispersion:
            demand = np.array([route.demand for route in plan.routes])
            flow = plan.cars + plan.trucks
            trips = np.maximum(np.bincount(demand, flow.sum(axis=1)), 1e-300)[demand, None]
            paid = np.bincount(demand, (flow * plan.cost).sum(axis=1))[demand, None] / trips
            wanted = (plan.cost <= (1 + margin) * paid) | (flow > _DUST * trips)
        for row, route in enumerate(plan.routes if margin is not None else ()):
            if window := instance.demands[route.demand].window:
                wanted[row] = np.array(window_shares(instance.horizon, window)) > 0
        rows, intervals = (index.tolist() for index in np.nonzero(wanted))
        self.slots, self.rows = list(zip(rows, intervals, strict=True)), sorted(set(rows))
        self.routes = [plan.routes[row] for row in self.rows]
        first = 0 if instance.initial_volumes else min(intervals)
        self.intervals = range(first, max(intervals) + 1)

    def run_out(self, loading: str = "exact") -> int:
        """Intervals after the last departure: time for all to arrive, with room to spare.

        The Taylor system's flows only decay, so it needs several times as long.
        """
        instance, plan, length = self.instance, self.plan, self.instance.horizon.interval_length
        loader = Loader(instance, plan.routes, plan.steps)
        volume = loader.volumes(instance.equivalents(plan.cars, plan.trucks))
        rows, intervals = np.transpose(self.slots)
        trip = loader.travel_times(volume)[rows, intervals]
        arrival = (intervals + 1 - self.intervals.stop + trip / length).max()
        spare = 0.3 if loading == "exact" else 3.0
        return int(arrival + spare * trip.max() / length) + 2

    def variables_per_step(self) -> int:
        """About how many variables the model has for each loading step per interval."""
        network = Network(self.instance, self.routes)
        states = len(network.legs) + 2 * len(network.arcs) + len(self.routes)
        intervals = len(self.intervals) + self.run_out()
        return states * intervals + len(network.legs) * len(self.slots) // len(self.routes)

    def affordable_steps(self) -> int:
        """The finest loading grid, up to 8 steps, on which the model stays comfortable."""
        size = self.variables_per_step()
        return next((steps for steps in (8, 4, 2) if size * steps <= COMFORTABLE_SIZE), 1)

    def refuse_if_over(self, most: int) -> None:
        if (size := self.plan.steps * self.variables_per_step()) > most:
            fault = f"the pyomo.dae model would have over {size:,} variables; the limit is {most:,}"
            remedy = "Use --method auto with exact loading, or fewer intervals, --steps or paths."
            raise InputError(Problem(fault, remedy))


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
        demand = np.array([route.demand for route in self.routes])
        dust = 0.0 if self.instance.dispersion else _DUST
        rates = np.zeros((2, len(self.routes), self.instance.horizon.intervals))
        for rate, vehicles in zip(rates, VEHICLE_CLASSES, strict=True):
            for row, interval in product(self.active.rows, m.intervals):
                rate[row, interval] = m.component(vehicles)[self.routes[row].id, interval].value
            if vehicles in self.recipe.selfish or self.recipe.leader:
                total = np.bincount(demand, rate.sum(axis=1))
                rate[rate < dust * total[demand, None]] = 0
                kept = np.bincount(demand, rate.sum(axis=1))
                rate *= (total / np.where(kept > 0, kept, 1))[demand, None]
        return rates[0], rates[1]

    def volumes(self, m: pyo.Block) -> Floats:
        """The model's x[k, arc] on the loader's grid. The roads are empty before its first time."""
        points = (self.recipe.intervals.stop + self.recipe.run_out) * self.recipe.steps + 1
        times = self.instance.horizon.start + self.step * np.arange(points)
        volume = np.zeros((points, len(self.instance.arcs)))
        for arc in m.arcs:
            series = [m.volume[arc, t].value for t in m.grid]
            early = series[0] if m.grid[0] == self.instance.horizon.start else 0.0
            volume[:, self.instance.arc_index[arc]] = np.interp(times, m.grid, series, left=early)
        return volume

    def set_point(self, m: pyo.Block, cars: Floats, trucks: Floats, *, loaded: bool = True) -> None:
        """Put the model at these rates: exactly ``loaded``, or on roads that are still empty."""
        instance, chosen = self.instance, self.active.rows
        volume = np.zeros((2, len(instance.arcs)))
        if loaded:
            loader = Loader(instance, self.routes, self.recipe.steps)
            volume = loader.volumes(instance.equivalents(cars, trucks))
        rates = cars[chosen], trucks[chosen]
        values.start_from(m, instance, self.active.routes, rates, volume, self.step)

    @contextmanager
    def visiting(self, m: pyo.Block, cars: Floats, trucks: Floats) -> Iterator[None]:
        """Put the model at these rates inside a ``with`` block, and then back where it was."""
        former = values.snapshot(m)
        self.set_point(m, cars, trucks)
        try:
            yield
        finally:
            values.restore(former)
            move_segments(m, self.step)


def model_around(
    active: ActiveSet, options: IpoptOptions, selfish: Sequence[VehicleClass], run: Run
) -> pyo.ConcreteModel:
    """The model that the options name, on the plan's grid, with the plan as its current point.

    Raises ``Stopped`` when the run stops, or at once if it has too little time left.
    """
    instance, plan = active.instance, active.plan
    if not run.has_time_for(_SECONDS_PER_VARIABLE * plan.steps * active.variables_per_step()):
        run.warn("Too little time was left to set up the model for Ipopt.")
        raise Stopped
    recipe = Recipe(
        tuple((plan.routes[route].id, interval) for route, interval in active.slots),
        active.intervals, active.run_out(options.loading), plan.steps,
        tuple(selfish), options.model if options.has_leader else None,
        options.loading, options.scheme,
    )  # fmt: skip
    with PauseGC():  # Nearly all that is made here lives on.
        m = build_model(instance, active.routes, recipe, run.check)
    trips = sum(demand.cars + demand.trucks for demand in instance.demands)
    vehicles = trips / len(instance.demands) / len(active.intervals) / 2
    m.context = context = ModelContext(instance, plan.routes, active, recipe, vehicles)
    context.set_point(m, plan.cars, plan.trucks, loaded=not options.cold)
    run.check()
    add_scales(m, vehicles, instance.horizon.interval_length)
    return m

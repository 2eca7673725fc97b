"""Which slots a ``pyomo.dae`` model has, how long its time runs, and how large that makes it."""

import numpy as np

from formulations.errors import InputError, Problem
from formulations.traffic.choice_costs import surcharges, window_shares
from formulations.traffic.data import VEHICLE_CLASSES, Traffic
from formulations.traffic.loading import Network
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.reach import stand_in

# Unused slots that cost this share more than the used ones are left out. A wider margin makes a
# larger model, and a narrower one may need another solve. A judgement.
MARGIN = 0.06
EXPORT_MARGIN = 0.3
"""Wider, because an outside solver gets no second model. A judgement."""
# Numbers of variables, set by judgement. The default grid keeps within the first, which Ipopt
# solves in about a minute. The others refuse models whose set-up would overrun a time limit.
COMFORTABLE_SIZE = 12_000
MAX_TO_SOLVE, MAX_TO_LOAD, MAX_TO_BUILD = 50_000, 200_000, 1_000_000
DUST = 1e-7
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
            loader = Loader(stand_in(instance), plan.routes, plan.steps)
            cost = loader.costs(instance.equivalents(plan.cars, plan.trucks))
            paid = np.bincount(demand, (flow * cost).sum(axis=1))[demand, None] / trips
            wanted = (cost <= (1 + margin) * paid) | (flow > DUST * trips)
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

        The Taylor system's flows only decay, so it needs several times as long. A model that the
        engine can only approximate gets more room too.
        """
        instance, plan, length = self.instance, self.plan, self.instance.horizon.interval_length
        loader = Loader(stand_in(instance), plan.routes, plan.steps)
        volume = loader.volumes(instance.equivalents(plan.cars, plan.trucks))
        rows, intervals = np.transpose(self.slots)
        trip = loader.travel_times(volume)[rows, intervals]
        arrival = (intervals + 1 - self.intervals.stop + trip / length).max()
        spare = 3.0 if loading == "taylor" else 1.3 if stand_in(instance) is not instance else 0.3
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

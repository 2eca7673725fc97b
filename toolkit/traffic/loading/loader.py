"""Exact network loading: from departure rates to arc volumes and route costs.

Each departure interval is cut into ``steps`` loading steps of length Δ, and t[k] = t₀ + k·Δ.
A *leg* is an arc together with the arcs that follow it, so routes that end alike share legs.
Cars and trucks share one set of counts, in car equivalents. For leg l on arc a:

    U[l, k] = initial volume of l + departures up to t[k] on routes that start with l
              + Σ V[m, k] over the legs m that lead to l              (has entered by t[k])
    V[l, k] = (1 − θ)·U[l, j] + θ·U[l, j + 1]                         (has left by t[k])
    τ[a, k] = t[k] + D(x[a, k])                                       (exit time)

The link model finds the volume x from the counts, and the delay D from x. The grid segment j and
the share 0 < θ ≤ 1 solve (1 − θ)·τ[a, j] + θ·τ[a, j + 1] = t[k]. In words: U and τ are linear
between grid points, and what has left by τ(t) is what had entered by t. The convention
U[l, −1] = 0, τ[a, −1] = t₀ lets initial volumes leave evenly until τ[a, 0]. On an arc quicker than
Δ, j can be k − 1; the equations are then implicit and are solved as such, so short arcs do not
limit the step. Loading goes on until the network is empty.

A vehicle that departs at t[k] arrives at T = τ_m(… τ_1(t[k])), with each τ interpolated linearly,
and pays Ψ = T − t[k] + F(T − T_A). The cost of a route and interval is the trapezoidal mean of Ψ
over the interval's ``steps + 1`` grid points.
"""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np

from formulations.errors import InputError
from formulations.traffic.choice_costs import surcharges
from formulations.traffic.data import VEHICLE_CLASSES, Route, Traffic, VehicleClass
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.loading.kernels import Penalty, penalty_of, price_routes, trapezoid
from toolkit.traffic.loading.links import CompiledLinks, DelayLinks, QueueLinks
from toolkit.traffic.loading.tariffs import Tariff, charge_routes, tariff_of
from toolkit.traffic.reach import beyond_the_engine

# A thread pays for itself from about this many exit times. A judgement.
_WORK_PER_THREAD = 500_000
_NO_PENALTY = 0.0, 0.0, False
LINK_MODELS: dict[str, type[CompiledLinks]] = {"delay": DelayLinks, "queue": QueueLinks}


class Loader:
    """Loads departures on fixed routes. It reuses its arrays, so give each thread its own.

    Large networks are priced on up to ``threads`` threads, or on all cores if that is None.
    ``flow[route, interval]`` is a departure rate in car equivalents.
    """

    def __init__(
        self, instance: Traffic, routes: Sequence[Route], steps: int, threads: int | None = 1
    ) -> None:
        self.instance, self.routes, self.steps = instance, tuple(routes), steps
        if reason := beyond_the_engine(instance):
            raise InputError(f"the compiled engine cannot run, since {reason}")
        self.links = LINK_MODELS[instance.link_model.name](instance, routes, steps)
        self.volumes, self.step, self.threads = self.links.volumes, self.links.step, threads
        self.weights, self.penalty = trapezoid(steps), penalty_of(instance)
        self.tariffs = {
            vehicles: tariff_of(instance, charges, self.step)
            for vehicles in VEHICLE_CLASSES
            if (charges := surcharges(instance, vehicles))
        }
        """The surcharges, in time units, of each class that has any."""

        arcs = [[instance.arc_index[arc] for arc in route.arcs] for route in routes]
        lengths = list(map(len, arcs))
        self._order = np.array(sorted(range(len(arcs)), key=arcs.__getitem__))
        neighbours = pairwise(arcs[route] for route in self._order)
        self._shared = np.array([0, *(_shared_start(*pair) for pair in neighbours)])
        work = (sum(lengths) - self._shared.sum()) * instance.horizon.intervals * steps
        self._threads = max(1, min(threads or os.cpu_count() or 1, work // _WORK_PER_THREAD))
        wishes = np.array([instance.desired_arrival(demand) for demand in instance.demands], float)
        self.desired = wishes[[route.demand for route in routes]] - instance.horizon.start
        starts = np.cumsum([0, *lengths])
        self.route_table = starts, np.concatenate(arcs), max(lengths), self.desired

    def price(self, volume: Floats) -> Floats:
        """Ψ[route, interval] under these volumes."""
        return self._mean(volume, self.penalty, self.weights)

    def surcharges(self, volume: Floats) -> dict[VehicleClass, Floats]:
        """G − Ψ [route, interval] under these volumes, for each class that has a tariff."""
        return {each: self.charges(volume, tariff)[0] for each, tariff in self.tariffs.items()}

    def charges(
        self, volume: Floats, tariff: Tariff, rates: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """A tariff's mean charge [route, interval], and what these ``rates`` pay on each arc."""
        horizon, delay = self.instance.horizon, self.links.delays(volume)
        charge = np.zeros((len(self.routes), horizon.intervals))
        flow = np.zeros_like(charge) if rates is None else np.ascontiguousarray(rates, float)
        paid = charge_routes(delay, self.route_table, tariff, self.steps, flow, charge)
        return charge, horizon.interval_length * paid

    def travel_times(self, volume: Floats) -> Floats:
        """The mean delay D[route, interval]: the cost without the arrival penalty."""
        return self._mean(volume, _NO_PENALTY, self.weights)

    def first_arrivals(self, volume: Floats) -> Floats:
        """When those who depart first in each [route, interval] arrive, counted from t₀."""
        departures = self.step * self.steps * np.arange(self.instance.horizon.intervals)
        return departures + self._mean(volume, _NO_PENALTY, np.r_[1.0, np.zeros(self.steps)])

    def costs(self, flow: Floats) -> Floats:
        """Ψ[route, interval] that these departures cause."""
        return self.price(self.volumes(flow))

    def _mean(self, volume: Floats, penalty: Penalty, weights: Floats) -> Floats:
        cost = np.empty((len(self.routes), self.instance.horizon.intervals))
        delay = self.links.delays(volume)

        def fill(order: Ints, shared: Ints) -> None:
            price_routes(delay, order, shared, self.route_table, penalty, self.step, weights, cost)

        if self._threads == 1:
            fill(self._order, self._shared)
        else:
            parts = (np.array_split(part, self._threads) for part in (self._order, self._shared))
            with ThreadPoolExecutor(self._threads) as pool:
                list(pool.map(fill, *parts))
        return cost


def _shared_start(one: list[int], other: list[int]) -> int:
    differences = (i for i, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differences, min(len(one), len(other)))

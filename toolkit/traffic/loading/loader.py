"""Exact network loading: from departure rates to arc volumes and route costs.

Each departure interval is cut into ``steps`` loading steps of length Δ, and t[k] = t₀ + k·Δ.
A *leg* is an arc together with the arcs that follow it, so routes that end alike share legs.
Cars and trucks share one set of counts, in car equivalents. For leg l on arc a:

    U[l, k] = initial volume of l + departures up to t[k] on routes that start with l
              + Σ V[m, k] over the legs m that lead to l              (has entered by t[k])
    V[l, k] = (1 − θ)·U[l, j] + θ·U[l, j + 1]                         (has left by t[k])
    x[a, k] = Σ U[l, k] − V[l, k] over the legs of a                  (volume)
    τ[a, k] = t[k] + A + B·x[a, k]                                    (exit time)

where the segment j and 0 < θ ≤ 1 solve (1 − θ)·τ[a, j] + θ·τ[a, j + 1] = t[k]. In words: U and τ
are linear between grid points, and what has left by τ(t) is what had entered by t. The
convention U[l, −1] = 0, τ[a, −1] = t₀ lets initial volumes leave evenly until τ[a, 0].
On an arc quicker than Δ, j can be k − 1; the equations are then implicit and are solved as such,
so short arcs do not limit the step. Loading goes on until the network is empty.

A vehicle that departs at t[k] arrives at T = τ_m(… τ_1(t[k])), with each τ interpolated linearly,
and pays Ψ = T − t[k] + F(T − T_A). The cost of a route and interval is the trapezoidal mean of Ψ
over the interval's ``steps + 1`` grid points.
"""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from formulations.errors import InputError, Problem
from formulations.traffic.data import Route, Traffic
from toolkit.traffic.arrays import Floats, Ints
from toolkit.traffic.loading import kernels

# A thread pays for itself from about this many exit times.
_WORK_PER_THREAD = 500_000
# Implicit steps are solved to this share of an arc's count: to rounding, unless that is slow.
_TOLERANCE, _MANY_LEGS, _LARGE_TOLERANCE = 1e-13, 2000, 1e-9
_MAX_BYTES = 2**30


@dataclass(frozen=True)
class Legs:
    """The legs of a set of routes, numbered so that each comes before the one it leads to.

    ``next[l]`` is ``len(arc)`` on a last leg: one more column, which counts the arrivals.
    ``first[route]`` is where a route starts, and ``initial`` holds U[·, 0].
    """

    arc: Ints
    next: Ints
    first: Ints
    initial: Floats

    @classmethod
    def of(cls, instance: Traffic, routes: Sequence[Route]) -> Self:
        index = instance.arc_index
        found: dict[tuple[int, int], int] = {}
        arc: list[int] = []
        following, remaining = [], []

        def first_leg(arcs: tuple[str, ...]) -> int:
            leg = -1
            for count, arc_id in enumerate(reversed(arcs)):
                key = (index[arc_id], leg)
                if key not in found:
                    found[key] = len(arc)
                    arc.append(key[0])
                    following.append(leg)
                    remaining.append(count)
                leg = found[key]
            return leg

        first = [first_leg(route.arcs) for route in routes]
        occupied = [first_leg(volume.arcs) for volume in instance.initial_volumes]
        order = np.lexsort(np.array([arc, np.negative(remaining)]))
        number = np.append(np.argsort(order), len(arc))
        initial = np.zeros(len(arc) + 1)
        for leg, volume in zip(occupied, instance.initial_volumes, strict=True):
            initial[number[leg]] += volume.cars + instance.car_equivalents * volume.trucks
        return cls(np.array(arc)[order], number[following][order], number[first], initial)


class Loader:
    """Loads departures on fixed routes. It reuses its arrays, so give each thread its own.

    Large networks are priced on up to ``threads`` threads, or on all cores if that is None.
    ``flow[route, interval]`` is a departure rate in car equivalents: cars plus β times trucks.
    """

    def __init__(
        self, instance: Traffic, routes: Sequence[Route], steps: int, threads: int | None = 1
    ) -> None:
        self.instance, self.routes, self.steps = instance, tuple(routes), steps
        self.step = instance.horizon.interval_length / steps
        self.free_flow_time = np.array([arc.free_flow_time for arc in instance.arcs], float)
        self.slope = np.array([arc.slope for arc in instance.arcs], float)
        self.weights = np.r_[0.5, np.ones(steps - 1), 0.5] / steps

        self.legs = legs = Legs.of(instance, routes)
        indices = (legs.first, np.append(legs.arc, len(instance.arcs)), legs.next)
        self._leg_indices = tuple(index.astype(np.uint32) for index in indices)
        self._tolerance = _TOLERANCE if legs.arc.size <= _MANY_LEGS else _LARGE_TOLERANCE
        self._entered = np.empty((8 * steps, legs.initial.size))
        rows = 2 * instance.horizon.intervals * steps
        self._volume = np.empty((rows, len(instance.arcs)))
        self._count = np.empty((rows, len(instance.arcs) + 1))

        arcs = [[instance.arc_index[arc] for arc in route.arcs] for route in routes]
        self.route_arcs = np.concatenate(arcs)
        self.route_start = np.cumsum([0, *map(len, arcs)])
        self.longest = max(map(len, arcs))
        self._order = np.array(sorted(range(len(arcs)), key=arcs.__getitem__))
        neighbours = pairwise(arcs[route] for route in self._order)
        self._shared = np.array([0, *(_shared_start(*pair) for pair in neighbours)])
        work = (self.route_arcs.size - self._shared.sum()) * instance.horizon.intervals * steps
        self._threads = max(1, min(threads or os.cpu_count() or 1, work // _WORK_PER_THREAD))
        wishes = np.array([instance.desired_arrival(demand) for demand in instance.demands], float)
        self.desired = wishes[[route.demand for route in routes]] - instance.horizon.start

    def volumes(self, flow: Floats) -> Floats:
        """x[k, arc], from t₀ to the first grid point at which the network is empty for good."""
        flow = np.ascontiguousarray(flow, float)
        used = np.flatnonzero(flow.any(axis=0)) * self.steps
        first = int(used[0]) if used.size and not self.instance.initial_volumes else 0
        busy = first, int(used[-1]) + self.steps if used.size else 0
        while True:
            rows = kernels.propagate(
                flow, busy, *self._leg_indices, self.legs.initial, self.free_flow_time, self.slope,
                self.step, self.steps, self._tolerance, self._entered, self._count, self._volume,
            )  # fmt: skip
            if rows == kernels.OUT_OF_ROWS:
                self._volume, self._count = self._longer(self._volume), self._longer(self._count)
            elif rows == kernels.OUT_OF_MEMORY:
                self._entered = self._longer(self._entered)
            else:
                return self._volume[:rows].copy()

    def counts(self, flow: Floats) -> tuple[Floats, Floats]:
        """U[k, leg] and x[k, arc] at every grid point. The last column of U counts arrivals."""
        rows = len(self.volumes(flow))
        ring, self._entered = self._entered, np.zeros((rows + 2, self.legs.initial.size))
        volume = self.volumes(flow)
        entered, self._entered = self._entered[:rows], ring
        return entered, volume

    def delays(self, volume: Floats) -> Floats:
        """The delay [arc, k] in steps, with a last column that repeats the empty network's."""
        delay = np.empty((volume.shape[1], len(volume) + 1))
        kernels.fill_delays(volume, self.free_flow_time / self.step, self.slope / self.step, delay)
        return delay

    def price(self, volume: Floats) -> Floats:
        """Ψ[route, interval] under these volumes."""
        arrival = self.instance.arrival
        return self._mean(volume, arrival.early, arrival.late, self.weights)

    def travel_times(self, volume: Floats) -> Floats:
        """The mean delay D[route, interval]: the cost without the arrival penalty."""
        return self._mean(volume, 0.0, 0.0, self.weights)

    def first_arrivals(self, volume: Floats) -> Floats:
        """When those who depart first in each [route, interval] arrive, counted from t₀."""
        departures = self.step * self.steps * np.arange(self.instance.horizon.intervals)
        return departures + self._mean(volume, 0.0, 0.0, np.r_[1.0, np.zeros(self.steps)])

    def costs(self, flow: Floats) -> Floats:
        """Ψ[route, interval] that these departures cause."""
        return self.price(self.volumes(flow))

    def _mean(self, volume: Floats, early: float, late: float, weights: Floats) -> Floats:
        cost = np.empty((len(self.routes), self.instance.horizon.intervals))
        delay, quadratic = self.delays(volume), self.instance.arrival.penalty == "quadratic"

        def fill(order: Ints, shared: Ints) -> None:
            kernels.price_routes(
                delay, order, shared, self.route_start, self.route_arcs, self.longest, self.desired,
                float(early), float(late), quadratic, self.step,
                weights, cost,
            )  # fmt: skip

        if self._threads == 1:
            fill(self._order, self._shared)
        else:
            parts = (np.array_split(part, self._threads) for part in (self._order, self._shared))
            with ThreadPoolExecutor(self._threads) as pool:
                list(pool.map(fill, *parts))
        return cost

    def _longer(self, array: Floats) -> Floats:
        if array.nbytes > _MAX_BYTES:
            message = (
                f"the traffic takes over {len(array):,} loading steps of {self.step:g} to clear, "
                "which is too many to hold"
            )
            remedy = "Check that the horizon, free-flow times and slopes share one time unit."
            raise InputError(Problem(message, remedy, self.instance.source))
        return np.empty((len(array) * 3 // 2, array.shape[1]))


def _shared_start(one: list[int], other: list[int]) -> int:
    differences = (i for i, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differences, min(len(one), len(other)))

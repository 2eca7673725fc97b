"""The adjoint of exact loading: the gradient of a weighted sum of costs, for one more pass.

It differentiates the discrete equations that ``loader.py`` states, backwards in
time. They are piecewise smooth; at a kink the result is the derivative from one side.
"""

from functools import cached_property

import numpy as np

from toolkit.traffic.arrays import Floats, Ints
from toolkit.traffic.loading.kernels import exit_time, kernel
from toolkit.traffic.loading.loader import Loader

_MAX_PASSES = 200
_PASS_TOLERANCE = 1e-13


class Linearised:
    """One loading of ``flow``: its ``cost[route, interval]``, and derivatives of that cost."""

    def __init__(self, loader: Loader, flow: Floats) -> None:
        self._loader = loader
        self._entered, self._volume = loader.counts(flow)
        self.cost = loader.price(self._volume)

    @cached_property
    def _delay(self) -> Floats:
        """The delay [arc, k] in steps, until whoever might depart last has arrived."""
        loader = self._loader
        trips = np.add.reduceat(loader.free_flow_time[loader.route_arcs], loader.route_start[:-1])
        rows = max(len(self._volume), self.cost.shape[1] * loader.steps)
        rows += int(trips.max() / loader.step) + 3
        delay = np.repeat(loader.free_flow_time[:, None] / loader.step, rows, axis=1)
        delay[:, : len(self._volume)] += (loader.slope / loader.step * self._volume).T
        return delay

    def gradient(self, weight: Floats, first: int = 0) -> Floats:
        """∂(Σ weight·Ψ)/∂flow[route, interval] from the ``first`` interval on, at fixed weights."""
        loader, arrival = self._loader, self._loader.instance.arrival
        by_delay, top = _unprice(
            np.ascontiguousarray(weight), self._delay, loader.route_start, loader.route_arcs,
            loader.longest, loader.desired, float(arrival.early), float(arrival.late),
            arrival.penalty == "quadratic", loader.step, loader.weights,
        )  # fmt: skip
        by_rate = _unpropagate(
            by_delay[: top + 1], self._delay, self._entered, loader.legs.arc, loader.legs.next,
            loader.slope / loader.step, loader.steps, first, weight.shape[1],
        )  # fmt: skip
        gradient: Floats = loader.step * by_rate.T[loader.legs.first]
        return gradient

    def jacobian(self, costs: Ints, flows: Ints) -> Floats:
        """∂Ψ/∂flow between two lists of slots, each counted as route × intervals + interval."""
        jacobian, weight = np.empty((costs.size, flows.size)), np.zeros_like(self.cost)
        intervals = self.cost.shape[1]
        first = int((flows % intervals).min(initial=intervals))
        for row, slot in enumerate(costs):
            weight.flat[slot] = 1.0
            jacobian[row] = self.gradient(weight, first).ravel()[flows]
            weight.flat[slot] = 0.0
        return jacobian


@kernel
def _unprice(
    weight: Floats,
    delay: Floats,
    route_start: Ints,
    route_arcs: Ints,
    longest: int,
    desired: Floats,
    early: float,
    late: float,
    quadratic: bool,
    step: float,
    mean: Floats,
) -> tuple[Floats, int]:
    """∂(Σ weight·Ψ)/∂delay[k, arc], and the last k that it reaches. Times count in steps."""
    steps, top = mean.size - 1, 0
    by_delay = np.zeros((delay.shape[1], delay.shape[0]))
    clock = np.empty(longest + 1)
    for route in range(weight.shape[0]):
        arcs = route_arcs[route_start[route] : route_start[route + 1]]
        for interval in range(weight.shape[1]):
            if weight[route, interval] == 0:
                continue
            for point in range(steps + 1):
                clock[0] = interval * steps + point
                for i in range(arcs.size):
                    clock[i + 1] = exit_time(delay[arcs[i]], clock[i])
                lateness = clock[arcs.size] * step - desired[route]
                penalty_slope = late if lateness > 0 else -early
                if quadratic:
                    penalty_slope *= 2 * abs(lateness)
                by_clock = weight[route, interval] * mean[point] * step * (1 + penalty_slope)
                for i in range(arcs.size - 1, -1, -1):
                    arc, k = arcs[i], int(min(clock[i], delay.shape[1] - 2))
                    by_delay[k, arc] += by_clock * (k + 1 - clock[i])
                    by_delay[k + 1, arc] += by_clock * (clock[i] - k)
                    by_clock *= 1 + delay[arc, k + 1] - delay[arc, k]
                    top = max(top, k + 1)
    return by_delay, top


@kernel
def _unpropagate(
    by_delay: Floats,
    delay: Floats,
    entered: Floats,
    leg_arc: Ints,
    next_leg: Ints,
    slope: Floats,
    steps: int,
    first: int,
    intervals: int,
) -> Floats:
    """From ∂/∂delay[k, arc] to ∂/∂(departures per step)[interval, leg]. Uses up ``by_delay``."""
    arcs, legs, last = delay.shape[0], leg_arc.size, entered.shape[0] - 1
    top = by_delay.shape[0] - 1
    by_entered = np.zeros((top + 1, legs + 1))
    by_rate = np.zeros((intervals, legs))
    by_departed, by_left, by_now = np.zeros(legs), np.zeros(legs), np.zeros(legs + 1)
    segment = np.full(arcs, top - 1)
    share, span = np.zeros(arcs), np.zeros(arcs)
    by_volume, by_share = np.zeros(arcs), np.zeros(arcs)

    for k in range(top, first * steps, -1):
        for arc in range(arcs):
            j = min(segment[arc], k - 1)
            while j >= 0 and j + delay[arc, j] >= k:
                j -= 1
            earlier = j + delay[arc, j] if j >= 0 else 0.0
            segment[arc], span[arc] = j, j + 1 + delay[arc, j + 1] - earlier
            share[arc] = (k - earlier) / span[arc]
            by_volume[arc] = slope[arc] * by_delay[k, arc]

        # An arc quicker than the step makes row k depend on itself: repeat until it settles.
        for _ in range(_MAX_PASSES):
            by_share[:] = 0.0
            for leg in range(legs - 1, -1, -1):
                arc = leg_arc[leg]
                j = segment[arc]
                by_left[leg] = by_now[next_leg[leg]] - by_volume[arc]
                by_now[leg] = by_entered[k, leg] + by_volume[arc]
                if j + 1 == k:
                    by_now[leg] += share[arc] * by_left[leg]
                if j < last:
                    before = entered[j, leg] if j >= 0 else 0.0
                    by_share[arc] += by_left[leg] * (entered[j + 1, leg] - before)
            settled = True
            for arc in range(arcs):
                if segment[arc] + 1 == k:
                    again = slope[arc] * (by_delay[k, arc] - by_share[arc] * share[arc] / span[arc])
                    settled &= abs(again - by_volume[arc]) <= _PASS_TOLERANCE * abs(again)
                    by_volume[arc] = again
            if settled:
                break

        for leg in range(legs):
            j, theta = segment[leg_arc[leg]], share[leg_arc[leg]]
            by_entered[j + 1, leg] += theta * by_left[leg]
            if j >= 0:
                by_entered[j, leg] += (1 - theta) * by_left[leg]
            by_departed[leg] += by_now[leg]
        for arc in range(arcs):
            j, by_exit = segment[arc], -by_share[arc] / span[arc]
            by_delay[j + 1, arc] += share[arc] * by_exit
            if j >= 0:
                by_delay[j, arc] += (1 - share[arc]) * by_exit
        if k <= intervals * steps:
            for leg in range(legs):
                by_rate[(k - 1) // steps, leg] += by_departed[leg]
    return by_rate

"""The adjoint of exact loading: the gradient of a weighted sum of costs, for one more pass.

It differentiates the discrete equations that ``loader.py`` states, backwards in time. They are
piecewise smooth; at a kink the result is the derivative from one side.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from toolkit.runtime.compiled import kernel
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.loading.kernels import Penalty, RouteTable, exit_time
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.tariffs import Tariff, uncharge


class Linearised:
    """One loading of ``flow``: its ``cost[route, interval]``, and derivatives of that cost."""

    def __init__(self, loader: Loader, flow: Floats) -> None:
        self._loader = loader
        self._entered, self.volume = loader.links.counts(flow)
        self.cost = loader.price(self.volume)

    @cached_property
    def _delay(self) -> Floats:
        """The delay [arc, k] in steps, until whoever might depart last has arrived."""
        loader = self._loader
        route_start, route_arcs, _, _ = loader.route_table
        trips = np.add.reduceat(loader.links.free_flow_time[route_arcs], route_start[:-1])
        points = max(len(self.volume), self.cost.shape[1] * loader.steps)
        return loader.links.delays(self.volume, points + int(trips.max() / loader.step) + 3)

    def gradient(
        self, weight: Floats, first: int = 0, charged: Iterable[tuple[Tariff, Floats]] = ()
    ) -> Floats:
        """∂(Σ weight·Ψ)/∂flow[route, interval] from the ``first`` interval on, at fixed weights.

        ``charged`` adds the charges of some tariffs to the sum, each with weights of its own.
        """
        loader = self._loader
        by_delay, top = _unprice(
            np.ascontiguousarray(weight), self._delay, loader.route_table, loader.penalty,
            loader.step, loader.weights,
        )  # fmt: skip
        for tariff, own in charged:
            own, routes = np.ascontiguousarray(own), loader.route_table
            top = max(top, uncharge(own, self._delay, routes, tariff, loader.steps, by_delay))
        return loader.links.adjoint(by_delay[: top + 1], self._delay, self._entered, first)

    def jacobian(self, costs: Ints, flows: Ints, tariffs: Sequence[Tariff | None] = ()) -> Floats:
        """∂Ψ/∂flow between two lists of slots, each counted as route × intervals + interval.

        With ``tariffs``, one for each of the ``costs``, it is ∂G/∂flow.
        """
        jacobian, weight = np.empty((costs.size, flows.size)), np.zeros_like(self.cost)
        intervals = self.cost.shape[1]
        first = int((flows % intervals).min(initial=intervals))
        for row, slot in enumerate(costs):
            weight.flat[slot] = 1.0
            charged = [(tariff, weight)] if tariffs and (tariff := tariffs[row]) else []
            jacobian[row] = self.gradient(weight, first, charged).ravel()[flows]
            weight.flat[slot] = 0.0
        return jacobian


@kernel
def _unprice(
    weight: Floats, delay: Floats, routes: RouteTable, penalty: Penalty, step: float, mean: Floats
) -> tuple[Floats, int]:
    """∂(Σ weight·Ψ)/∂delay[k, arc], and the last k that it reaches. Times count in steps."""
    route_start, route_arcs, longest, desired = routes
    early, late, quadratic = penalty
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

"""The compiled loops that turn arc delays into costs. They serve every link model."""

import numpy as np

from formulations.traffic.data import Traffic
from toolkit.runtime.compiled import fast_kernel, kernel
from toolkit.traffic.loading.arrays import Floats, Ints

Penalty = tuple[float, float, bool]
"""F: its weights for arriving early and late, and whether it is quadratic."""
RouteTable = tuple[Ints, Ints, int, Floats]
"""Where each route starts in the list of arcs; that list; the most arcs in a route; T_A − t₀.

Both are plain tuples, which Numba dispatches on faster than on named ones.
"""


def penalty_of(instance: Traffic) -> Penalty:
    arrival = instance.arrival
    return float(arrival.early), float(arrival.late), arrival.penalty == "quadratic"


def trapezoid(steps: int) -> Floats:
    """The weights of an interval's grid points in its mean."""
    return np.r_[0.5, np.ones(steps - 1), 0.5] / steps


@kernel
def exit_time(delay: Floats, entry: float) -> float:
    """τ(entry) on one arc, with times and ``delay`` in steps. The last two delays are equal."""
    k = np.uint64(min(entry, delay.size - 2))
    return float(entry + delay[k] + (entry - k) * (delay[k + np.uint64(1)] - delay[k]))


@kernel
def arrival_penalty(lateness: float, penalty: Penalty) -> float:
    """F."""
    early, late, quadratic = penalty
    linear = max(-early * lateness, late * lateness)
    return linear * abs(lateness) if quadratic else linear


@fast_kernel
def price_routes(
    delay: Floats,
    order: Ints,
    shared: Ints,
    routes: RouteTable,
    penalty: Penalty,
    step: float,
    weights: Floats,
    cost: Floats,
) -> None:
    """Fill ``cost[route, interval]`` with the weighted mean of Ψ over the interval's grid points.

    Routes are visited in ``order``. Each has its first ``shared`` arcs in common with the one
    before, and reuses the exit times from them.
    """
    route_start, route_arcs, longest, desired = routes
    steps = weights.size - 1
    points = cost.shape[1] * steps + 1
    clock, psi = np.zeros((longest + 1, points)), np.zeros(points)
    for k in range(points):
        clock[0, k] = k
    for place, route in enumerate(order):
        arcs = route_arcs[route_start[route] : route_start[route + 1]]
        for i in range(shared[place] if place else 0, arcs.size):
            arc_delay, entry, leave = delay[arcs[i]], clock[i], clock[i + 1]
            for k in range(points):
                leave[k] = exit_time(arc_delay, entry[k])
        arrive, wish = clock[arcs.size], desired[route]
        for k in range(points):
            lateness = arrive[k] * step - wish
            psi[k] = (arrive[k] - k) * step + arrival_penalty(lateness, penalty)
        for interval in range(cost.shape[1]):
            mean = 0.0
            for s in range(steps + 1):
                mean += weights[s] * psi[np.uint64(interval * steps + s)]
            cost[route, interval] = mean

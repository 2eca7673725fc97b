"""The compiled loops of loading by packets. ``packets.py`` explains them. Times count in steps."""

import numpy as np

from toolkit.runtime.compiled import fast_kernel, kernel
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.loading.kernels import Penalty, arrival_penalty
from toolkit.traffic.loading.tariffs import Tariff, mean_charge

Points = tuple[Ints, Floats]
"""Where each route starts in the list of grid points at which its packets depart; that list."""
Visits = tuple[Ints, Ints, Floats, Ints]
"""Where each route starts in the list of visits. For each visit: its arc, the free-flow time from
entering that to the next visit or the destination, and where its clocks start."""

_SHORTEST_SPAN = 1e-4
_ONE, _TWO = np.uint64(1), np.uint64(2)


@fast_kernel
def _advance(wait: Floats, arc: int | np.uint64, onward: float, entry: float) -> float:
    k = np.uint64(min(entry, wait.shape[1] - 2))
    return float(entry + onward + wait[arc, k] + (entry - k) * (wait[arc, k + _ONE] - wait[arc, k]))


@fast_kernel
def _deposit(bends: Floats, clock: Floats, at: int, mass: Floats, first: int, count: int) -> None:
    """Add packets to the second differences of an arc's cumulative count."""
    last, before = bends.size - 3.0, 0.0
    low = min(clock[at], last)
    for i in range(count):
        high = max(min(clock[np.uint64(at + min(i + 1, count - 1))], last), low + _SHORTEST_SPAN)
        rate, k = mass[np.uint64(first + i)] / (high - low), np.uint64(min(low, last))
        bends[k + _ONE] += (rate - before) * (1 - (low - k))
        bends[k + _TWO] += (rate - before) * (low - k)
        before, low = rate, high


@fast_kernel
def follow(
    routes: Ints,
    points: Points,
    visits: Visits,
    lead: Floats,
    wait: Floats,
    desired: Floats,
    penalty: Penalty,
    step: float,
    clock: Floats,
    psi: Floats,
) -> None:
    """Fill the ``clock`` of each visit and Ψ at each point, from route ``routes[0]`` to ``[1]``."""
    (point_start, departs), (visit_start, visit_arc, onward, visit_clock) = points, visits
    for route in range(routes[0], routes[1]):
        first, end = np.uint64(point_start[route]), np.uint64(point_start[route + 1])
        for point in range(first, end):
            psi[point] = departs[point] + lead[route]
        for visit in range(visit_start[route], visit_start[route + 1]):
            arc, at, gap = np.uint64(visit_arc[visit]), np.uint64(visit_clock[visit]), onward[visit]
            for i in range(end - first):
                clock[at + i] = psi[first + i]
                psi[first + i] = _advance(wait, arc, gap, psi[first + i])
        for point in range(first, end):
            miss = arrival_penalty(psi[point] * step - desired[route], penalty)
            psi[point] = (psi[point] - departs[point]) * step + miss


@fast_kernel
def discharge(
    arcs: Ints,
    calls: tuple[Ints, Ints, Floats],
    service: Floats,
    clock: Floats,
    mass: Floats,
    work: Floats,
    wait: Floats,
) -> None:
    """Find the ``work`` that enters these arcs in each step, and the ``wait`` that it causes.

    ``calls`` lists the visits by arc: where each arc starts; for each visit, its clocks, its first
    point, their number, and whether the next visit is loaded later; and its onward time.
    """
    call_start, table, onward = calls
    for arc in arcs:
        entering = work[arc]
        entering[:] = 0.0
        for call in range(call_start[arc], call_start[arc + 1]):
            _deposit(entering, clock, table[call, 0], mass, table[call, 1], table[call, 2])
        rate = queue = 0.0
        for k in range(1, entering.size):
            rate += entering[k]
            entering[k] = rate * service[arc]
            wait[arc, k] = queue = max(queue + entering[k] - 1, 0.0)
        for call in range(call_start[arc], call_start[arc + 1]):
            at, count = np.uint64(table[call, 0]), np.uint64(table[call, 2] * table[call, 3])
            for i in range(at, at + count):
                clock[i + count] = _advance(wait, np.uint64(arc), onward[call], clock[i])


@fast_kernel
def inflows(
    routes: Ints,
    points: Points,
    route_start: Ints,
    route_arcs: Ints,
    delay: Floats,
    mass: Floats,
) -> Floats:
    """What enters every [arc, step] from route ``routes[0]`` to ``[1]``, under these delays."""
    point_start, departs = points
    entering, clock = np.zeros(delay.shape), departs.copy()
    for route in range(routes[0], routes[1]):
        first, end = point_start[route], point_start[route + 1]
        for place in range(route_start[route], route_start[route + 1] if end > first else 0):
            arc = np.uint64(route_arcs[place])
            _deposit(entering[arc], clock, first, mass, first, end - first)
            for point in range(np.uint64(first), np.uint64(end)):
                clock[point] = _advance(delay, arc, 0.0, clock[point])
    for row in entering:
        for k in range(1, row.size):
            row[k] += row[k - 1]
    return entering


@kernel
def charge_packets(
    routes: Ints,
    point_start: Ints,
    visits: Visits,
    arcs: Ints,
    tariff: Tariff,
    clock: Floats,
    charge: Floats,
) -> None:
    """Add the mean charge of each packet of these routes, at the point that opens it."""
    (visit_start, visit_arc, _, visit_clock), start = visits, tariff[0]
    for route in routes:
        first, count = point_start[route], point_start[route + 1] - point_start[route]
        for visit in range(visit_start[route], visit_start[route + 1]):
            arc, at = arcs[visit_arc[visit]], visit_clock[visit]
            for i in range(count - 1 if start[arc] < start[arc + 1] else 0):
                charge[first + i] += mean_charge(tariff, arc, clock[at + i], clock[at + i + 1])[0]

"""The compiled inner loops of network loading. ``toolkit.traffic.loading`` states the equations."""

from __future__ import annotations

import numpy as np
from numba import njit

from toolkit.traffic.arrays import Floats, Ints

OUT_OF_ROWS = -1
OUT_OF_MEMORY = -2

_MAX_PASSES = 100
_PASS_TOLERANCE = 1e-13


@njit(cache=True, nogil=True, error_model="numpy")
def _share_left_within_step(wait: float, free_flow_time: float, queue: float) -> float:
    """θ when the vehicle that leaves now entered during this very step.

    It is the smaller root of θ·(wait + A + queue·(1 − θ)) = wait, where ``wait`` is
    t[k] − τ[k − 1] and ``queue`` is B times the step's inflow.
    """
    total = wait + free_flow_time + queue
    return min(1.0, 2 * wait / (total + np.sqrt(max(total * total - 4 * queue * wait, 0.0))))


@njit(cache=True, nogil=True, error_model="numpy")
def _pass_on(
    now: int,
    entered: Floats,
    row_before: Ints,
    row_after: Ints,
    share: Floats,
    run_start: Ints,
    run_arc: Ints,
    next_leg: Ints,
    arc_entered: Floats,
    volume: Floats,
) -> None:
    """Hand what has left each leg to the next one, upstream first, and total the arcs."""
    arc_entered[:] = 0.0
    volume[:] = 0.0
    for run in range(run_arc.size):
        arc = run_arc[run]
        before, after, theta = row_before[arc], row_after[arc], share[arc]
        count = on_arc = 0.0
        for leg in range(np.uint64(run_start[run]), np.uint64(run_start[run + 1])):
            left = entered[before, leg] + theta * (entered[after, leg] - entered[before, leg])
            count += entered[now, leg]
            on_arc += entered[now, leg] - left
            entered[now, np.uint64(next_leg[leg])] += left
        arc_entered[arc] += count
        volume[arc] += on_arc


@njit(cache=True, nogil=True, error_model="numpy")
def propagate(
    source: Floats,
    initial: Floats,
    run_start: Ints,
    run_arc: Ints,
    next_leg: Ints,
    free_flow_time: Floats,
    slope: Floats,
    step: float,
    steps: int,
    entered: Floats,
    volume: Floats,
) -> int:
    """Fill ``volume[k, arc]`` until the network is empty, and return the number of rows.

    ``source[interval, leg]`` is the rate that starts on each leg. ``entered[k, leg]`` is a ring:
    row k lives at k modulo its length, so it need only span the longest delay. A negative return
    says which of the two arrays was too short. Times count from the start of the horizon.
    """
    arcs, depth = free_flow_time.size, entered.shape[0]
    busy = [i for i in range(source.shape[0]) if source[i].max() > 0]
    last_departure = (busy[-1] + 1) * steps if busy else 0
    first = busy[0] * steps if busy and initial.max() == 0 else 0
    if first >= volume.shape[0]:
        return OUT_OF_ROWS

    cell = np.full(arcs, first - 1)
    row_before, row_after = np.zeros(arcs, np.uint64), np.zeros(arcs, np.uint64)
    share, wait = np.zeros(arcs), np.zeros(arcs)
    arc_entered, previous, inflow = np.zeros(arcs), np.zeros(arcs), np.zeros(arcs)
    departed = initial.copy()
    volume[: first + 1] = 0.0
    entered[(first - 1) % depth] = 0.0
    entered[first % depth] = initial
    for run in range(run_arc.size):
        volume[0, run_arc[run]] += initial[run_start[run] : run_start[run + 1]].sum()
    previous[:] = volume[0]

    for k in range(first + 1, volume.shape[0]):
        time, now = k * step, k % depth
        implicit = False
        for arc in range(arcs):
            a, b, j = free_flow_time[arc], slope[arc], cell[arc]
            while j + 1 < k and (j + 1) * step + a + b * volume[j + 1, arc] < time:
                j += 1
            if k - j >= depth:
                return OUT_OF_MEMORY
            earlier = j * step + a + b * volume[j, arc] if j >= first else first * step
            if j + 1 < k:
                later = (j + 1) * step + a + b * volume[j + 1, arc]
                share[arc], wait[arc] = (time - earlier) / (later - earlier), 0.0
            else:
                wait[arc], implicit = time - earlier, True
                share[arc] = _share_left_within_step(wait[arc], a, b * inflow[arc])
            cell[arc] = j
            row = now - (k - j) + (depth if now < k - j else 0)
            row_before[arc], row_after[arc] = row, row + 1 if row + 1 < depth else 0

        if k <= last_departure:
            rates = source[(k - 1) // steps]
            for leg in range(departed.size):
                departed[leg] += step * rates[leg]
        for _ in range(_MAX_PASSES):
            for leg in range(departed.size):
                entered[now, leg] = departed[leg]
            _pass_on(
                np.uint64(now), entered, row_before, row_after, share,
                run_start, run_arc, next_leg, arc_entered, volume[k],
            )  # fmt: skip
            if not implicit:
                break
            settled = True
            for arc in range(arcs):
                if wait[arc] > 0:
                    inflow[arc] = max(arc_entered[arc] - previous[arc], 0.0)
                    theta = _share_left_within_step(
                        wait[arc], free_flow_time[arc], slope[arc] * inflow[arc]
                    )
                    if abs(theta - share[arc]) * inflow[arc] > _PASS_TOLERANCE * arc_entered[arc]:
                        settled = False
                    share[arc] = theta
            if settled:
                break

        empty = k >= last_departure
        for arc in range(arcs):
            inflow[arc] = max(arc_entered[arc] - previous[arc], 0.0)
            previous[arc] = arc_entered[arc]
            if volume[k, arc] > _PASS_TOLERANCE * arc_entered[arc]:
                empty = False
        if empty:
            volume[k] = 0.0
            return k + 1
    return OUT_OF_ROWS


@njit(cache=True, nogil=True, inline="always", error_model="numpy")
def exit_time(delay: Floats, entry: float) -> float:
    """τ(entry) on one arc, with times and ``delay`` in steps. The last two delays are equal."""
    k = np.uint64(min(entry, delay.size - 2))
    return float(entry + delay[k] + (entry - k) * (delay[k + np.uint64(1)] - delay[k]))


@njit(cache=True, nogil=True, inline="always", error_model="numpy")
def arrival_penalty(lateness: float, early: float, late: float, quadratic: bool) -> float:
    """F."""
    linear = max(-early * lateness, late * lateness)
    return linear * abs(lateness) if quadratic else linear


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def price_routes(
    delay: Floats,
    order: Ints,
    shared: Ints,
    route_start: Ints,
    route_arcs: Ints,
    desired: Floats,
    early: float,
    late: float,
    quadratic: bool,
    step: float,
    weights: Floats,
    cost: Floats,
) -> None:
    """Fill ``cost[route, interval]`` with the weighted mean of Ψ over the interval's grid points.

    Routes are visited in ``order``. Each has its first ``shared`` arcs in common with the one
    before, and reuses the exit times from them.
    """
    steps = weights.size - 1
    points = cost.shape[1] * steps + 1
    clock = np.empty((np.diff(route_start).max() + 1, points))
    clock[0] = np.arange(points)
    psi = np.empty(points)
    for place, route in enumerate(order):
        arcs = route_arcs[route_start[route] : route_start[route + 1]]
        for i in range(shared[place] if place else 0, arcs.size):
            arc_delay, entry, leave = delay[arcs[i]], clock[i], clock[i + 1]
            for k in range(points):
                leave[k] = exit_time(arc_delay, entry[k])
        arrive, wish = clock[arcs.size], desired[route]
        for k in range(points):
            lateness = arrive[k] * step - wish
            psi[k] = (arrive[k] - k) * step + arrival_penalty(lateness, early, late, quadratic)
        for interval in range(cost.shape[1]):
            mean = 0.0
            for s in range(steps + 1):
                mean += weights[s] * psi[np.uint64(interval * steps + s)]
            cost[route, interval] = mean

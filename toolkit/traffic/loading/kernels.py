"""The compiled inner loops of network loading. ``loader.py`` states the equations."""

import numpy as np
from numba import njit

from toolkit.traffic.arrays import Floats, Ints

OUT_OF_ROWS = -1
OUT_OF_MEMORY = -2

_MAX_PASSES = 100
_BLOCK = 32
# Shares of a cumulative count: what is left of it by rounding, and what counts as nobody.
_ROUNDING, _EMPTY = 1e-15, 1e-13

kernel = njit(cache=True, nogil=True, error_model="numpy")
"""Kernels use plain loops, because array expressions take several times as long to compile."""
fast_kernel = njit(cache=True, nogil=True, error_model="numpy", fastmath=True)
"""The same with sums in any order, for kernels that never meet an infinity."""


@kernel
def _share_left_within_step(wait: float, free_flow_time: float, queue: float) -> float:
    """θ when the vehicle that leaves now entered during this very step.

    It is the smaller root of θ·(wait + A + queue·(1 − θ)) = wait, where ``wait`` is
    t[k] − τ[k − 1] and ``queue`` is B times the step's inflow.
    """
    total = wait + free_flow_time + queue
    return min(1.0, 2 * wait / (total + np.sqrt(max(total * total - 4 * queue * wait, 0.0))))


@kernel
def _locate(
    k: int,
    first: int,
    step: float,
    free_flow_time: Floats,
    slope: Floats,
    volume: Floats,
    count: Floats,
    segment: Ints,
    share: Floats,
    wait: Floats,
) -> None:
    """Move each arc's ``segment`` j and ``share`` θ on to t[k].

    Where j = k − 1, ``wait`` is t[k] − τ[j], and θ is a guess from the step before; else it is 0.
    """
    for arc in range(slope.size):
        a, b, j, time = free_flow_time[arc], slope[arc], segment[arc], k * step
        while j + 1 < k and (j + 1) * step + a + b * volume[j + 1, arc] < time:
            j += 1
        earlier = j * step + a + b * volume[j, arc] if j >= first else first * step
        if j + 1 < k:
            later = (j + 1) * step + a + b * volume[j + 1, arc]
            share[arc], wait[arc] = (time - earlier) / (later - earlier), 0.0
        else:
            wait[arc] = time - earlier
            inflow = count[j, arc] - count[max(j - 1, first), arc]
            share[arc] = _share_left_within_step(wait[arc], a, b * max(inflow, 0.0))
        segment[arc] = j


@kernel
def _settle_quick_arcs(
    now: Floats,
    before: Floats,
    arc_now: Floats,
    arc_before: Floats,
    quick_legs: Ints,
    handed_on: Floats,
    leg_arc: Ints,
    next_leg: Ints,
    free_flow_time: Floats,
    slope: Floats,
    share: Floats,
    wait: Floats,
    tolerance: float,
) -> None:
    """Correct θ and the counts in turn, on the arcs that vehicles cross within one step."""
    for _ in range(_MAX_PASSES):
        settled = True
        for arc in range(slope.size):
            if wait[arc] > 0:
                inflow = max(arc_now[arc] - arc_before[arc], 0.0)
                theta = _share_left_within_step(wait[arc], free_flow_time[arc], slope[arc] * inflow)
                if abs(theta - share[arc]) * inflow > tolerance * arc_now[arc]:
                    share[arc], settled = theta, False
        if settled:
            return
        for i, leg in enumerate(quick_legs):
            change = share[leg_arc[leg]] * (now[leg] - before[leg]) - handed_on[i]
            handed_on[i] += change
            now[next_leg[leg]] += change
            arc_now[leg_arc[next_leg[leg]]] += change


@kernel
def propagate(
    flow: Floats,
    busy: tuple[int, int],
    first_leg: Ints,
    leg_arc: Ints,
    next_leg: Ints,
    initial: Floats,
    free_flow_time: Floats,
    slope: Floats,
    step: float,
    steps: int,
    tolerance: float,
    entered: Floats,
    count: Floats,
    volume: Floats,
) -> int:
    """Fill ``volume[k, arc]`` until the network is empty, and return the number of rows.

    Nothing happens before step ``busy[0]``, and nobody departs after step ``busy[1]``. The array
    ``entered[k, leg]`` is a ring: row k lives at k modulo its length, so it need only span the
    longest delay. ``count[k, arc]`` is its total by arc. Both have a last column for arrivals. A
    negative return says which arrays were too short. Times count from the start of the horizon.
    """
    arcs, depth, (first, last_departure) = slope.size, entered.shape[0], busy
    segment, row = np.zeros(arcs, np.int64), np.zeros((2, arcs), np.int64)
    share, wait, departed = np.zeros(arcs), np.zeros(arcs), np.zeros(first_leg.size)
    quick_legs, handed_on = np.zeros(initial.size, np.uint32), np.zeros(initial.size)
    volume[:first] = 0.0
    count[first] = 0.0
    for leg in range(initial.size):
        entered[(first - 1) % depth, leg], entered[first % depth, leg] = 0.0, initial[leg]
        count[first, leg_arc[leg]] += initial[leg]
    for arc in range(arcs):
        segment[arc], volume[first, arc] = first - 1, count[first, arc]

    for k in range(first + 1, volume.shape[0]):
        _locate(k, first, step, free_flow_time, slope, volume, count, segment, share, wait)
        place = k % depth
        for arc in range(arcs):
            if k - segment[arc] >= depth:
                return OUT_OF_MEMORY
            earlier = place - (k - segment[arc]) + (depth if place < k - segment[arc] else 0)
            row[0, arc], row[1, arc] = earlier, earlier + 1 if earlier + 1 < depth else 0

        now, arc_now = entered[place], count[k]
        arc_now[:] = 0.0
        for leg in range(initial.size):
            now[leg] = initial[leg]
        interval = (k - 1) // steps
        for route in range(first_leg.size):
            if k <= last_departure:
                departed[route] += step * flow[route, interval]
            now[first_leg[route]] += departed[route]

        quick = 0
        for leg in range(initial.size - 1):
            on = leg_arc[leg]
            by_segment = entered[np.uint64(row[0, on]), leg]
            within = share[on] * (entered[np.uint64(row[1, on]), leg] - by_segment)
            arc_now[on] += now[leg]
            now[next_leg[leg]] += by_segment + within
            quick_legs[quick], handed_on[quick] = leg, within
            quick += (wait[on] > 0) & (within > _ROUNDING * by_segment)
        if quick:
            _settle_quick_arcs(
                now, entered[(k - 1) % depth], arc_now, count[k - 1], quick_legs[:quick], handed_on,
                leg_arc, next_leg, free_flow_time, slope, share, wait, tolerance,
            )  # fmt: skip

        empty = k >= last_departure
        for arc in range(arcs):
            j = segment[arc]
            left = count[j, arc] if j >= first else 0.0
            left += share[arc] * (count[j + 1, arc] - left)
            volume[k, arc] = max(arc_now[arc] - left, 0.0)
            empty &= volume[k, arc] <= _EMPTY * arc_now[arc]
        if empty:
            volume[k] = 0.0
            return k + 1
    return OUT_OF_ROWS


@kernel
def fill_delays(volume: Floats, free_flow_time: Floats, slope: Floats, delay: Floats) -> None:
    """``delay[arc, k]`` from ``volume[k, arc]``, a few rows at a time to stay in the cache."""
    rows = len(volume)
    for block in range(0, rows + 1, _BLOCK):
        for arc in range(slope.size):
            for k in range(block, min(block + _BLOCK, rows + 1)):
                delay[arc, k] = free_flow_time[arc] + slope[arc] * volume[min(k, rows - 1), arc]


@kernel
def exit_time(delay: Floats, entry: float) -> float:
    """τ(entry) on one arc, with times and ``delay`` in steps. The last two delays are equal."""
    k = np.uint64(min(entry, delay.size - 2))
    return float(entry + delay[k] + (entry - k) * (delay[k + np.uint64(1)] - delay[k]))


@kernel
def arrival_penalty(lateness: float, early: float, late: float, quadratic: bool) -> float:
    """F."""
    linear = max(-early * lateness, late * lateness)
    return linear * abs(lateness) if quadratic else linear


@fast_kernel
def price_routes(
    delay: Floats,
    order: Ints,
    shared: Ints,
    route_start: Ints,
    route_arcs: Ints,
    longest: int,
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
    before, and reuses the exit times from them. None has more than ``longest`` arcs.
    """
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
            psi[k] = (arrive[k] - k) * step + arrival_penalty(lateness, early, late, quadratic)
        for interval in range(cost.shape[1]):
            mean = 0.0
            for s in range(steps + 1):
                mean += weights[s] * psi[np.uint64(interval * steps + s)]
            cost[route, interval] = mean

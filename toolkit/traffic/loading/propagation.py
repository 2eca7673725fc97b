"""The pass forward in time, and its adjoint. ``counts.py`` states the equations.

With U[a, k] and V[a, k] summed over the legs of arc a, the delay is A + B·x, where

    x[a, k] = U[a, k] − V[a, k]                                       (the delay model)
    x[a, k] = max(0, x[a, k − 1] + U[a, k] − U[a, k − 1] − Δ/B)       (with ``queues``)
"""

import numpy as np

from toolkit.runtime.compiled import kernel
from toolkit.traffic.loading.arrays import Floats, Ints

OUT_OF_ROWS = -1
OUT_OF_MEMORY = -2

_MAX_PASSES, _MAX_ADJOINT_PASSES = 100, 200
# Relative sizes just above rounding: of a count's noise, of an empty arc, of a converged adjoint.
_ROUNDING, _EMPTY, _PASS_TOLERANCE = 1e-15, 1e-13, 1e-13


@kernel
def share_left_within_step(
    wait: float, free_flow_time: float, queue: float, backlog: float, queues: bool
) -> float:
    """θ when the vehicle that leaves now entered during this very step.

    It solves θ·(wait + A + B·x[k]) = wait, where ``wait`` is t[k] − τ[k − 1]. ``queue`` is B times
    the step's inflow, and ``backlog`` is B·x[k − 1] − Δ. In the delay model B·x[k] is
    queue·(1 − θ), and θ is the smaller root.
    """
    if queues:
        return wait / (wait + free_flow_time + max(backlog + queue, 0.0))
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
    queues: bool,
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
            inflow = max(count[j, arc] - count[max(j - 1, first), arc], 0.0)
            backlog = b * volume[j, arc] - step
            share[arc] = share_left_within_step(wait[arc], a, b * inflow, backlog, queues)
        segment[arc] = j


@kernel
def _settle_quick_arcs(
    now: Floats,
    before: Floats,
    arc_now: Floats,
    arc_before: Floats,
    volume_before: Floats,
    quick_legs: Ints,
    handed_on: Floats,
    leg_arc: Ints,
    next_leg: Ints,
    free_flow_time: Floats,
    slope: Floats,
    share: Floats,
    wait: Floats,
    step: float,
    tolerance: float,
    queues: bool,
) -> None:
    """Correct θ and the counts in turn, on the arcs that vehicles cross within one step."""
    for _ in range(_MAX_PASSES):
        settled = True
        for arc in range(slope.size):
            if wait[arc] > 0:
                inflow = max(arc_now[arc] - arc_before[arc], 0.0)
                a, b = free_flow_time[arc], slope[arc]
                backlog = b * volume_before[arc] - step
                theta = share_left_within_step(wait[arc], a, b * inflow, backlog, queues)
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
    legs: tuple[Ints, Ints, Ints, Floats],
    free_flow_time: Floats,
    slope: Floats,
    step: float,
    steps: int,
    tolerance: float,
    queues: bool,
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
    first_leg, leg_arc, next_leg, initial = legs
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
        _locate(k, first, step, free_flow_time, slope, volume, count, segment, share, wait, queues)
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
                now, entered[(k - 1) % depth], arc_now, count[k - 1], volume[k - 1],
                quick_legs[:quick], handed_on, leg_arc, next_leg, free_flow_time, slope, share,
                wait, step, tolerance, queues,
            )  # fmt: skip

        empty = k >= last_departure
        for arc in range(arcs):
            j = segment[arc]
            left = count[j, arc] if j >= first else 0.0
            left += share[arc] * (count[j + 1, arc] - left)
            volume[k, arc] = max(arc_now[arc] - left, 0.0)
            empty &= volume[k, arc] <= _EMPTY * arc_now[arc]
            if queues:
                inflow = arc_now[arc] - count[k - 1, arc]
                volume[k, arc] = max(volume[k - 1, arc] + inflow - step / slope[arc], 0.0)
        if empty:
            volume[k] = 0.0
            return k + 1
    return OUT_OF_ROWS


@kernel
def unpropagate(
    by_delay: Floats,
    delay: Floats,
    entered: Floats,
    leg_arc: Ints,
    next_leg: Ints,
    free_flow_time: Floats,
    slope: Floats,
    steps: int,
    first: int,
    intervals: int,
    queues: bool,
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
    # A queue hands its derivative back to the step before, as long as it is not empty.
    carried, is_live, leaving = np.zeros(arcs), np.ones(arcs), 0.0 if queues else 1.0

    for k in range(top, first * steps, -1):
        for arc in range(arcs):
            j = min(segment[arc], k - 1)
            while j >= 0 and j + delay[arc, j] >= k:
                j -= 1
            earlier = j + delay[arc, j] if j >= 0 else 0.0
            segment[arc], span[arc] = j, j + 1 + delay[arc, j + 1] - earlier
            share[arc] = (k - earlier) / span[arc]
            if queues:
                carried[arc], is_live[arc] = by_volume[arc], delay[arc, k] > free_flow_time[arc]
            by_volume[arc] = is_live[arc] * (slope[arc] * by_delay[k, arc] + carried[arc])

        # An arc quicker than the step makes row k depend on itself: repeat until it settles.
        for _ in range(_MAX_ADJOINT_PASSES):
            by_share[:] = 0.0
            for leg in range(legs - 1, -1, -1):
                arc = leg_arc[leg]
                j = segment[arc]
                by_left[leg] = by_now[next_leg[leg]] - leaving * by_volume[arc]
                by_now[leg] = by_entered[k, leg] + by_volume[arc] - carried[arc]
                if j + 1 == k:
                    by_now[leg] += share[arc] * by_left[leg]
                if j < last:
                    before = entered[j, leg] if j >= 0 else 0.0
                    by_share[arc] += by_left[leg] * (entered[j + 1, leg] - before)
            settled = True
            for arc in range(arcs):
                if segment[arc] + 1 == k:
                    again = slope[arc] * (by_delay[k, arc] - by_share[arc] * share[arc] / span[arc])
                    again = is_live[arc] * (again + carried[arc])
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

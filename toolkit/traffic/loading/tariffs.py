"""Tolls and fines as step functions of the time of entry, and their means over an interval.

Those who depart between two grid points enter an arc evenly between the entry times of those
points. Their mean charge is exact, and so it is continuous in the delays where the charge jumps.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from formulations.traffic.data import Traffic
from formulations.traffic.rules import Charge
from toolkit.runtime.compiled import kernel
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.loading.kernels import RouteTable, exit_time

Tariff = tuple[Ints, Floats, Floats]
"""Where each arc starts in two lists: the times, in steps, at which its charge changes, and the
charge from then on. An arc's first time is 0 and its last is infinite. A free arc has none."""

_SHORTEST_SPAN = 1e-6


def tariff_of(instance: Traffic, charges: Iterable[Charge], step: float) -> Tariff:
    """The sum of these charges on each arc."""
    changes: dict[int, dict[float, float]] = defaultdict(lambda: {0.0: 0.0, np.inf: 0.0})
    floor = 0.0  # Against rounding. Only a shadow price can be negative.
    for charge in charges:
        floor += min(charge.amount, 0.0)
        for time, sign in ((charge.start, 1), (charge.end, -1)):
            at = max(time - instance.horizon.start, 0.0) / step
            by_time = changes[instance.arc_index[charge.arc]]
            by_time[at] = by_time.get(at, 0.0) + sign * charge.amount
    counts, times, levels = np.zeros(len(instance.arcs) + 1, np.int64), [], list[float]()
    for arc, by_time in sorted(changes.items()):
        counts[arc + 1] = len(by_time)
        times += sorted(by_time)
        levels += accumulate(by_time[time] for time in sorted(by_time))
    return counts.cumsum(), np.array(times, float), np.maximum(np.array(levels, float), floor)


@kernel
def mean_charge(tariff: Tariff, arc: int, first: float, last: float) -> tuple[float, float, float]:
    """The mean charge of entering a charged arc between two times, and its slope in each."""
    start, times, levels = tariff
    last = max(last, first + _SHORTEST_SPAN)
    piece, beyond = start[arc], start[arc + 1] - 1
    while beyond - piece > 1:
        middle = (piece + beyond) // 2
        piece, beyond = (middle, beyond) if times[middle] <= first else (piece, middle)
    opening = levels[piece]
    if last <= times[piece + 1]:
        return opening, 0.0, 0.0
    total, since = 0.0, first
    while times[piece + 1] < last:
        total += levels[piece] * (times[piece + 1] - since)
        piece += 1
        since = times[piece]
    span = last - first
    mean = (total + levels[piece] * (last - since)) / span
    return mean, (mean - opening) / span, (levels[piece] - mean) / span


@kernel
def charge_routes(
    delay: Floats, routes: RouteTable, tariff: Tariff, steps: int, flow: Floats, charge: Floats
) -> Floats:
    """Add each slot's mean charge to ``charge[route, interval]``. Gives Σ flow·charge by arc."""
    route_start, route_arcs, _, _ = routes
    start, by_arc = tariff[0], np.zeros(len(delay))
    clock = np.zeros(charge.shape[1] * steps + 1)
    for route in range(len(charge)):
        first, end = route_start[route], route_start[route + 1]
        while end > first and start[route_arcs[end - 1]] == start[route_arcs[end - 1] + 1]:
            end -= 1
        for k in range(clock.size if end > first else 0):
            clock[k] = k
        for arc in route_arcs[first:end]:
            if start[arc] < start[arc + 1]:
                for k in range(clock.size - 1):
                    part = mean_charge(tariff, arc, clock[k], clock[k + 1])[0] / steps
                    charge[route, k // steps] += part
                    by_arc[arc] += part * flow[route, k // steps]
            arc_delay = delay[arc]
            for k in range(clock.size):
                clock[k] = exit_time(arc_delay, clock[k])
    return by_arc


@kernel
def uncharge(
    weight: Floats, delay: Floats, routes: RouteTable, tariff: Tariff, steps: int, by_delay: Floats
) -> int:
    """Add ∂(Σ weight·charge)/∂delay[k, arc] to ``by_delay``. Gives the last k that it reaches."""
    route_start, route_arcs, longest, _ = routes
    start, top = tariff[0], 0
    clock, by_clock = np.zeros((longest + 1, steps + 1)), np.zeros(steps + 1)
    for route in range(weight.shape[0]):
        arcs = route_arcs[route_start[route] : route_start[route + 1]]
        for interval in range(weight.shape[1]):
            if weight[route, interval] == 0:
                continue
            for s in range(steps + 1):
                clock[0, s], by_clock[s] = interval * steps + s, 0.0
                for i in range(arcs.size):
                    clock[i + 1, s] = exit_time(delay[arcs[i]], clock[i, s])
            for i in range(arcs.size - 1, -1, -1):
                arc = arcs[i]
                for s in range(steps + 1):
                    k = int(min(clock[i, s], delay.shape[1] - 2))
                    by_delay[k, arc] += by_clock[s] * (k + 1 - clock[i, s])
                    by_delay[k + 1, arc] += by_clock[s] * (clock[i, s] - k)
                    by_clock[s] *= 1 + delay[arc, k + 1] - delay[arc, k]
                    top = max(top, k + 1)
                for s in range(steps if start[arc] < start[arc + 1] else 0):
                    _, by_first, by_last = mean_charge(tariff, arc, clock[i, s], clock[i, s + 1])
                    by_clock[s] += weight[route, interval] / steps * by_first
                    by_clock[s + 1] += weight[route, interval] / steps * by_last
    return top

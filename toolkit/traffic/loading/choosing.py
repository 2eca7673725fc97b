"""How one group of travellers chooses among its slots, as compiled loops.

Every method's choice is h ∝ prior·exp(−sharpness·G), within the group's totals and cap. Logit
choice has a flat prior and the sharpness 1/θ. A proximal step has the last departures as its prior.
With a sharpness of 0, the prior is only scaled to the totals.
"""

import math
from typing import NamedTuple

import numpy as np

from toolkit.runtime.compiled import inner_kernel
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.loading.trees import dot, fill, within

_TRACE = 1.5e-8
"""Under a flat prior, a slot with less than this share of the best slot's weight gets nobody."""
_NEVER = 1e200


class Groups(NamedTuple):
    """The arrays of a ``FeasibleFlows``, and where each demand's groups start."""

    demand_start: Ints
    start: Ints
    route: Ints
    sets: Ints
    total: Floats
    cap: Floats
    share: Floats


class Choice(NamedTuple):
    """``at[row]`` is where the row's span starts in ``prior``, and its length.

    A group whose ``floor`` is negative has a flat prior. In any other, each slot's prior is raised
    by that share of its choice set's total.
    """

    sharpness: Floats
    floor: Floats
    at: Ints
    prior: Floats


class Table(NamedTuple):
    """The room for one demand: its ``cost`` and ``h`` by route, and three arrays by interval.

    These are the ``least`` G in the interval's choice set, the ``scale`` that turns weights into
    rates, and whether the interval is ``tied`` to a total of its own, by a window or a full cap.
    """

    cost: Floats
    h: Floats
    least: Floats
    scale: Floats
    tied: Floats
    spare: Floats
    """Two more tables like ``h``."""


@inner_kernel
def _exp(x: float) -> float:
    """exp(x) for x ≤ 0, as a power of a series, which the compiler can vectorise."""
    x = max(x, -60.0) / 256
    e = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x / 720)))))
    for _ in range(8):
        e *= e
    return e


@inner_kernel
def hull(group: int, span: Ints, groups: Groups) -> tuple[int, int]:
    """The intervals in which any of the group's routes is in play."""
    begin, end = 1 << 40, 0
    for route in groups.route[groups.start[group] : groups.start[group + 1]]:
        if span[route, 0] < span[route, 1]:
            begin, end = min(begin, span[route, 0]), max(end, span[route, 1])
    return min(begin, end), end


@inner_kernel
def choose(
    group: int, first: int, span: Ints, groups: Groups, choice: Choice, charged: bool, table: Table
) -> None:
    """Fill ``table.h`` from ``table.cost``. Both count routes from the demand's ``first``."""
    costs = table.cost[1 + (groups.share[0, group] == 0) if charged else 0]
    least, scale, tied = table.least, table.scale, table.tied
    total, sharpness, floor = groups.total[group], choice.sharpness[group], choice.floor[group]
    is_capped, (begin, end) = groups.cap[group] < total, hull(group, span, groups)
    fill(least, begin, end, _NEVER)
    for route in groups.route[groups.start[group] : groups.start[group + 1]]:
        cost = costs[route - first]
        for i in within(span[route, 0], span[route, 1]):
            least[i] = min(least[i], cost[i])
    if total and not is_capped:
        fill(least, begin, end, _lowest(least, begin, end))
    fill(tied, begin, end, total)
    for i in within(begin, begin if total else end):
        tied[i] = groups.total[groups.sets[group, i]]

    fill(scale, begin, end, 1e-280)
    for row in range(groups.start[group], groups.start[group + 1]):
        route = groups.route[row]
        lo, hi, cost, h = (
            span[route, 0],
            span[route, 1],
            costs[route - first],
            table.h[route - first],
        )
        if floor < 0:
            for i in within(lo, hi):
                h[i] = max(_exp(sharpness * (least[i] - cost[i])) - _TRACE, 0.0)
                scale[i] += h[i]
        else:
            at = np.uint64(choice.at[row, 0] - lo)
            for i in within(lo, hi):
                prior = choice.prior[at + i] + floor * tied[i]
                h[i] = prior * _exp(sharpness * (least[i] - cost[i]))
                scale[i] += h[i]

    if is_capped:
        _fill_to_cap(total, groups.cap[group], sharpness, begin, end, table)
    elif total:
        fill(scale, begin, end, total * total / dot(scale, begin, end, tied))
        fill(tied, begin, end, 0.0)
    else:
        for i in within(begin, end):
            scale[i] = tied[i] / scale[i]
    for route in groups.route[groups.start[group] : groups.start[group + 1]]:
        h = table.h[route - first]
        for i in within(span[route, 0], span[route, 1]):
            h[i] *= scale[i]


@inner_kernel
def _lowest(values: Floats, begin: int, end: int) -> float:
    a = b = _NEVER  # Two minima at once, since each must wait for the one before.
    for i in within(0, (end - begin + 1) // 2):
        a, b = min(a, values[np.uint64(begin) + i]), min(b, values[np.uint64(end - 1) - i])
    return min(a, b)


@inner_kernel
def _fill_to_cap(
    total: float, cap: float, sharpness: float, begin: int, end: int, table: Table
) -> None:
    """The most attractive intervals fill up to the cap, and the others share the rest."""
    weight, tied, rate = table.scale, table.tied, table.spare[0, 0]
    fill(tied, begin, end, 0.0)
    full = 1
    while full:
        best, mass, full = -_NEVER, 1e-280, 0
        for i in range(begin, end):
            rate[i] = math.log(weight[i]) - sharpness * table.least[i]
            if not tied[i] and table.least[i] < _NEVER:
                best = max(best, rate[i])
        for i in range(begin, end):
            is_open = not tied[i] and table.least[i] < _NEVER
            rate[i] = math.exp(rate[i] - best) if is_open and rate[i] - best > -18 else 0.0
            mass += rate[i]
        for i in range(begin, end):
            rate[i] *= max(total, 0.0) / mass
            if rate[i] > cap:
                tied[i], full = cap, full + 1
        total -= cap * full
    for i in range(begin, end):
        weight[i] = (tied[i] + rate[i]) / weight[i]

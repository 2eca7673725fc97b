"""Route trees, and the compiled loops that go down and up one of them. Times count in steps.

The routes of one origin form a prefix tree, so they share the work on their common start. A pass
stops only at the tree's *visits*, which are its nodes on arcs that are watched or charged.

A clock is an array [step within the interval, interval], so that every inner loop runs along the
intervals and can be vectorised. Those loops count in unsigned numbers, since Numba would otherwise
test each index for a sign.
"""

from typing import Any, NamedTuple

import numpy as np

from toolkit.runtime.compiled import inner_kernel, kernel
from toolkit.traffic.loading.arrays import Floats, Ints

ONE = np.uint64(1)
STAGGER = 1e-7
"""Each grid point is taken to come this much later than the last, so no packet has zero length."""
BRIEF = 1e-9


class Grid(NamedTuple):
    """The loading grid, and F(s) = max(−early·s, late·s)·(flat + bent·|s|) for s in steps."""

    steps: int
    intervals: int
    step: float
    early: float
    late: float
    flat: float
    bent: float


class Trees(NamedTuple):
    """A tree's nodes are numbered from its root, 0. ``end`` is the node at which a route ends.

    Each array whose name ends in ``start`` says where the parts of the next lists begin: the nodes
    of a tree, the demands of a tree, and the routes of a demand.
    """

    node_start: Ints
    parent: Ints
    arc: Ints
    demand_start: Ints
    demands: Ints
    route_start: Ints
    end: Ints
    desired: Floats
    free_flow: Floats


class Watch(NamedTuple):
    """The times at which each arc may have a wait, which run from its grid point ``first`` on.

    A *cell* is one such arc and time. Those of an arc begin at its ``start`` in a flat vector.
    """

    first: Ints
    start: Ints


class Tariff(NamedTuple):
    """Charges on the vehicles of one class that enter an arc from ``begin`` until ``end``.

    They are listed by arc, from its ``start`` on. Their amounts are passed apart.
    """

    start: Ints
    vehicles: Ints
    begin: Floats
    end: Floats


class Visits(NamedTuple):
    """The room in which a thread works on one tree.

    By node: the ``last`` visit on the way there, and the free-flow time ``since`` its wait ended.
    By visit: the one ``before``, the free-flow ``lead`` from there, its ``arc``, the ``span`` of
    the departure intervals that reach it and of those that are watched, the last ``charged`` visit
    on the way, the ``clock`` at which its wait ends, and the ``mass`` that passes. By charged visit
    and class: the mean ``charge`` so far, and the ``vehicles`` that pass. The last two are spare.
    """

    last: Ints
    since: Floats
    before: Ints
    lead: Floats
    arc: Ints
    span: Ints
    charged: Ints
    clock: Floats
    mass: Floats
    charge: Floats
    vehicles: Floats
    row: Floats
    table: Floats


@kernel
def plant(
    demand_start: Ints, demands: Ints, route_start: Ints, arc_start: Ints, arcs: Ints
) -> tuple[Ints, Ints, Ints, Ints]:
    """The ``node_start``, ``parent``, ``arc`` and ``end`` of the trees of some routes."""
    room = arcs.size + demand_start.size
    node_start, end = np.zeros(demand_start.size, np.int64), np.zeros(arc_start.size - 1, np.int64)
    parent, arc = np.zeros(room, np.int64), np.zeros(room, np.int64)
    child, sibling = np.zeros(room, np.int64), np.zeros(room, np.int64)
    for tree in range(demand_start.size - 1):
        root, size = node_start[tree], 1
        for demand in demands[demand_start[tree] : demand_start[tree + 1]]:
            for route in range(route_start[demand], route_start[demand + 1]):
                node = 0
                for onward in arcs[arc_start[route] : arc_start[route + 1]]:
                    branch = child[root + node]
                    while branch and arc[root + branch] != onward:
                        branch = sibling[root + branch]
                    if not branch:
                        branch, size = size, size + 1
                        parent[root + branch], arc[root + branch] = node, onward
                        sibling[root + branch], child[root + node] = child[root + node], branch
                    node = branch
                end[route] = node
        node_start[tree + 1] = root + size
    return node_start, parent[: node_start[-1]].copy(), arc[: node_start[-1]].copy(), end


@inner_kernel
def within(first: int, end: int) -> Any:
    return range(np.uint64(first), np.uint64(max(end, first)))


@inner_kernel
def fill(values: Floats, first: int, end: int, value: float) -> None:
    for i in within(first, end):
        values[i] = value


@inner_kernel
def add(values: Floats, first: int, end: int, factor: float, more: Floats) -> None:
    for i in within(first, end):
        values[i] += factor * more[i]


@inner_kernel
def dot(values: Floats, first: int, end: int, weights: Floats) -> float:
    total = 0.0
    for i in within(first, end):
        total += values[i] * weights[i]
    return total


@inner_kernel
def penalty(grid: Grid, lateness: float) -> float:
    """F, in time units."""
    linear = max(-grid.early * lateness, grid.late * lateness)
    return linear * (grid.flat + grid.bent * abs(lateness))


@inner_kernel
def cost_of_delay(grid: Grid, lateness: float) -> float:
    """What arriving one step later costs: the step, and the change in F."""
    slope = grid.late if lateness > 0 else -grid.early
    return grid.step + slope * (grid.flat + 2 * grid.bent * abs(lateness))


@inner_kernel
def packet_ends(clock: Floats, s: int) -> tuple[Floats, Floats]:
    """The clocks of the first and the last vehicle that depart in step ``s`` of each interval."""
    return clock[s], clock[s + 1] if s + 1 < len(clock) else clock[0, 1:]


@inner_kernel
def watched(visits: Visits, visit: int, watch: Watch) -> tuple[int, int, np.uint64, float, float]:
    """The intervals whose packets may enter a visit's arc in its watched times.

    Also where that arc's cells would start if they began at time 0, and its first and last time.
    """
    arc = visits.arc[visit]
    first, at = watch.first[arc], watch.start[arc]
    last = first + watch.start[arc + 1] - at - 1 - BRIEF
    return visits.span[visit, 2], visits.span[visit, 3], np.uint64(at - first), first, last


@inner_kernel
def _first_from(times: Floats, time: float, lo: int, hi: int) -> int:
    """The first place from ``lo`` on at which the times reach this one, or else ``hi``."""
    while lo < hi:
        middle = (lo + hi) // 2
        is_later = times[np.uint64(middle)] < time
        lo, hi = lo + is_later * (middle + 1 - lo), middle + is_later * (hi - middle)
    return lo


@inner_kernel
def follow(
    trees: Trees, tree: int, grid: Grid, span: Ints, watch: Watch, wait: Floats, tariff: Tariff,
    visits: Visits,
) -> int:  # fmt: skip
    """Find the tree's visits and their clocks, clear their masses, and return their number."""
    root, count, charged = trees.node_start[tree], 1, 0
    visits.span[0, 0], visits.span[0, 1] = grid.intervals, 0
    for node in range(1, trees.node_start[tree + 1] - root):
        parent, arc = trees.parent[root + node], trees.arc[root + node]
        before, since = visits.last[parent], visits.since[parent]
        is_charged = tariff.start[arc] < tariff.start[arc + 1]
        if is_charged or watch.start[arc] < watch.start[arc + 1]:
            visits.before[count], visits.lead[count], visits.arc[count] = before, since, arc
            visits.span[count, 0], visits.span[count, 1] = grid.intervals, 0
            charged += is_charged
            visits.charged[count] = charged if is_charged else visits.charged[before]
            before, since, count = count, 0.0, count + 1
        visits.last[node], visits.since[node] = before, since + trees.free_flow[arc]
    for demand in trees.demands[trees.demand_start[tree] : trees.demand_start[tree + 1]]:
        for route in range(trees.route_start[demand], trees.route_start[demand + 1]):
            _widen(visits.span, visits.last[trees.end[route]], span[route, 0], span[route, 1])
    for visit in range(count - 1, 0, -1):
        _widen(visits.span, visits.before[visit], visits.span[visit, 0], visits.span[visit, 1])

    fill(visits.mass[0], 0, grid.intervals, 0.0)
    for visit in range(1, count):
        lo, hi, lead = visits.span[visit, 0], visits.span[visit, 1], visits.lead[visit]
        if lo >= hi:
            continue
        fill(visits.mass[visit], lo, hi, 0.0)
        _, _, at, first, last = watched(visits, visit, watch)
        starts = visits.clock[visits.before[visit], 0]
        end = _first_from(starts, last - lead, lo, hi) if last > first else lo
        begin = max(lo, _first_from(starts, first - lead, lo, end) - 1)
        visits.span[visit, 2], visits.span[visit, 3] = begin, end
        if last > first and wait[at + np.uint64(last) + ONE] > 0:
            end = hi  # The last wait holds on.
        for s in range(grid.steps):
            entry, leave = visits.clock[visits.before[visit], s], visits.clock[visit, s]
            for i in within(lo, hi + (s == 0)):
                leave[i] = entry[i] + lead
            for i in within(begin, end + (s == 0 and last > first)):
                time = min(max(leave[i], first), last)
                k = np.int32(time)
                cell = at + np.uint64(k)
                leave[i] += wait[cell] + (time - k) * (wait[cell + ONE] - wait[cell])
    return count


@inner_kernel
def _widen(span: Ints, visit: int, lo: int, hi: int) -> None:
    if lo < hi:
        span[visit, 0], span[visit, 1] = min(span[visit, 0], lo), max(span[visit, 1], hi)


@inner_kernel
def price(
    grid: Grid, clock: Floats, since: float, desired: float, lo: int, hi: int, cost: Floats
) -> None:
    """Ψ of a route in some intervals: the trapezoidal mean over their grid points."""
    due, ends, weight = desired - since, clock[0], 1 / grid.steps
    for i in within(lo, hi):
        first, last = ends[i], ends[i + ONE]
        both = grid.step * (first + last) + penalty(grid, first - due) + penalty(grid, last - due)
        cost[i] = weight * both / 2 + grid.step * (since - (np.int32(i) + 0.5) * grid.steps)
    for s in range(1, grid.steps):
        inner = clock[s]
        for i in within(lo, hi):
            cost[i] += weight * (grid.step * inner[i] + penalty(grid, inner[i] - due))


@inner_kernel
def caught(first: float, last: float, begin: float, end: float) -> float:
    """The share of a packet, which enters evenly, that does so from ``begin`` until ``end``."""
    last = max(last, first + 1e-6)
    return max(min(last, end) - max(first, begin), 0.0) / (last - first)


@inner_kernel
def shares_caught(visits: Visits, visit: int, tariff: Tariff, charge: int, share: Floats) -> None:
    """The share of each interval's departures that a charge catches at a visit."""
    lo, hi, lead = visits.span[visit, 0], visits.span[visit, 1], visits.lead[visit]
    entry = visits.clock[visits.before[visit]]
    begin, end = tariff.begin[charge] - lead, tariff.end[charge] - lead
    fill(share, lo, hi, 0.0)
    for s in range(len(entry)):
        first, last = packet_ends(entry, s)
        for i in within(lo, hi):
            share[i] += caught(first[i], last[i], begin, end) / len(entry)


@inner_kernel
def is_charged(visits: Visits, visit: int) -> bool:
    return bool(visits.charged[visit] != visits.charged[visits.before[visit]])


@inner_kernel
def charge_up(visits: Visits, count: int, tariff: Tariff, amount: Floats, charge: Floats) -> None:
    """Fill ``charge[charged visit, class, interval]``, and clear those visits' vehicles."""
    share = visits.row
    for visit in range(1, count):
        if not is_charged(visits, visit):
            continue
        row, above = visits.charged[visit], visits.charged[visits.before[visit]]
        lo, hi, arc = visits.span[visit, 0], visits.span[visit, 1], visits.arc[visit]
        for vehicles in range(2):
            fill(visits.vehicles[row, vehicles], lo, hi, 0.0)
            fill(charge[row, vehicles], lo, hi, 0.0)
            add(charge[row, vehicles], lo, hi, 1.0, charge[above, vehicles])
        for each in range(tariff.start[arc], tariff.start[arc + 1]):
            if amount[each]:
                shares_caught(visits, visit, tariff, each, share)
                add(charge[row, tariff.vehicles[each]], lo, hi, amount[each], share)


@inner_kernel
def deposit(visits: Visits, visit: int, watch: Watch, bends: Floats) -> None:
    """Add a visit's packets to the changes in its arc's inflow from each step to the next."""
    lo, hi, at, first, last = watched(visits, visit, watch)
    entry, mass = visits.clock[visits.before[visit]], visits.mass[visit]
    if lo >= hi:
        return
    steps, rate = len(entry), visits.table
    for s in range(steps):
        opens, closes = packet_ends(entry, s)
        for i in within(lo, hi):
            rate[s + 1, i] = mass[i] / (steps * max(closes[i] - opens[i] + STAGGER, STAGGER / 2))
    rate[0, lo], rate[1, hi] = 0.0, 0.0
    for i in within(lo, hi):
        rate[0, i + ONE] = rate[steps, i]
    for s in range(steps):
        opens, lead, change, place = entry[s], visits.lead[visit] + STAGGER * s, rate[s], visits.row
        for i in within(lo, hi + (s == 0)):
            place[i] = min(max(opens[i] + lead + STAGGER * steps * np.int32(i), first), last)
            change[i] = rate[s + 1, i] - change[i]
        for i in within(lo, hi + (s == 0)):
            k = np.int32(place[i])
            cell, later = at + np.uint64(k), change[i] * (place[i] - k)
            bends[cell] += change[i] - later
            bends[cell + ONE] += later

"""The compiled search for the cheapest paths from one origin. Times count in steps.

A cost is a mean over the grid points of an interval, so one earliest-arrival label per node is not
enough. A label holds the arrival times of all the interval's grid points, and the charges so far.
It is dropped once even empty roads would bring it too late to every destination.
"""

import heapq
from typing import NamedTuple

import numpy as np

from toolkit.runtime.compiled import kernel
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.loading.trees import Grid, Tariff, caught, penalty

TIE = 1e-9
GREEDY, EARLIEST, RELAXED, EXHAUSTIVE = range(4)
"""A ``GREEDY`` search keeps one label a node. ``EARLIEST`` keeps each that no other beats in all
its times and charges, which is exact unless arriving later can cost less. ``RELAXED`` searches only
where it can, and gives a lower bound: it forgives the charges that end, and lets travellers wait
before they arrive. ``EXHAUSTIVE`` tries every path without a loop."""


class Roads(NamedTuple):
    """The arcs that one class may take, by the node that they leave, and what they cost it."""

    out_start: Ints
    out_arcs: Ints
    head: Ints
    through: Ints
    free_flow: Floats
    wait: Floats
    tariff: Tariff
    amount: Floats
    to_ends: Floats
    """A lower bound on the time [destination, node]."""


class Goals(NamedTuple):
    """For each demand: its ``end`` node, its row in ``to_ends``, T_A, and a ``bar`` by interval."""

    end: Ints
    row: Ints
    desired: Floats
    bar: Floats


class Labels(NamedTuple):
    """By goal and interval, the ``least`` cost below the bar, or infinity, and its ``label``.

    Each label has an ``arc`` and a ``parent``. An interval ``is_cut`` if the labels ran out in it.
    """

    least: Floats
    label: Ints
    arc: Ints
    parent: Ints
    is_cut: Ints


@kernel
def _latest(grid: Grid, allowance: float) -> float:
    """The greatest lateness s whose time and penalty are within the allowance, or −∞."""
    early, late, allowed = grid.early / grid.step, grid.late / grid.step, allowance / grid.step
    if not np.isfinite(allowed):
        return allowed
    if grid.bent:
        square = 1 + 4 * (late if allowed >= 0 else early) * allowed
        return 2 * allowed / (1 + np.sqrt(square)) if square >= 0 else -np.inf
    if allowed >= 0:
        return allowed / (1 + late)
    return allowed / (1 - early) if early < 1 else -np.inf


@kernel
def _is_beaten(state: Floats, label: int, rival: int, next_at_node: Ints) -> bool:
    """Whether ``rival``, or a label kept before it at the same node, is nowhere worse."""
    while rival >= 0:
        s = 0
        while s < state.shape[1] and state[rival, s] <= state[label, s] + TIE:
            s += 1
        if s == state.shape[1]:
            return True
        rival = next_at_node[rival]
    return False


@kernel
def cheapest_paths(
    origin: int, goals: Goals, roads: Roads, grid: Grid, mode: int, allowed: int, halt: Ints
) -> Labels:
    """An exhaustive search makes at most ``allowed`` labels. Any ends once ``halt[0]`` is set."""
    steps, tariff, nodes, top = (
        grid.steps,
        roads.tariff,
        roads.through.size,
        roads.wait.shape[1] - 1,
    )
    least, best = np.full(goals.bar.shape, np.inf), np.zeros(goals.bar.shape, np.int64)
    label_arc, parent, is_cut = [0][:0], [0][:0], np.zeros(grid.intervals, np.int64)
    state, points = np.zeros((4 * roads.head.size, steps + 2)), steps + 1
    next_at_node, kept = np.zeros(len(state), np.int64), np.zeros(nodes, np.int64)
    deadline, lowest, amount = np.zeros(nodes), np.zeros(nodes), roads.amount.copy()
    # Before this lateness, a delay lowers the cost.
    turn = (
        -grid.step / (2 * grid.early) if grid.bent else 0.0 if grid.early > grid.step else -np.inf
    )
    credit = 0.0  # All that a trip could be paid, by the prices of lower limits.
    for charge in roads.amount:
        credit -= min(charge, 0.0)

    for interval in range(grid.intervals):
        # F is convex, so a cost is at least that of the mean departure and the mean arrival.
        start, middle, reach, slope = interval * steps, (interval + 0.5) * steps, -np.inf, grid.step
        is_suspect = credit > 0
        for node in range(nodes):
            deadline[node], kept[node], lowest[node] = -np.inf, -1, np.inf
        for goal in range(goals.end.size):
            desired, to_end = goals.desired[goal], roads.to_ends[goals.row[goal]]
            late = _latest(
                grid, goals.bar[goal, interval] + credit + (middle - desired) * grid.step
            )
            latest, soonest = desired + late + TIE, start + to_end[origin]
            if middle + to_end[origin] <= latest:
                reach = max(reach, soonest + 2 * steps * (latest - soonest))
                slope = max(slope, grid.step + grid.late * (1 + 2 * grid.bent * abs(late)))
                is_suspect |= soonest < desired + turn
                for node in range(nodes):
                    by = latest - to_end[node]
                    deadline[node] = by if by > deadline[node] else deadline[node]
        for charge in range(amount.size):
            ends_soon = roads.amount[charge] != 0 and start < tariff.end[charge] <= reach
            is_suspect |= ends_soon
            is_forgiven = (mode == RELAXED and ends_soon) or (
                mode != EXHAUSTIVE and amount[charge] < 0
            )
            amount[charge] = 0.0 if is_forgiven else roads.amount[charge]
        if reach == -np.inf or (mode == RELAXED and not is_suspect):
            continue

        offset, labels = len(parent), 1
        for s in range(points):
            state[0, s] = start + s
        label_arc.append(-1)
        parent.append(-1)
        queue = [(0.0, 0, origin)]
        while queue and not halt[0]:
            _, label, node = heapq.heappop(queue)
            is_rivalled = kept[node] >= 0 and mode != EXHAUSTIVE
            if is_rivalled and (
                mode == GREEDY or _is_beaten(state, label, kept[node], next_at_node)
            ):
                continue
            next_at_node[label], kept[node] = kept[node], label
            if mode == EXHAUSTIVE and len(parent) > allowed:
                is_cut[interval] = 1
                break
            if label and not roads.through[node]:
                continue
            for arc in roads.out_arcs[roads.out_start[node] : roads.out_start[node + 1]]:
                to, earlier = roads.head[arc], offset + label
                while (
                    mode == EXHAUSTIVE and earlier > offset and roads.head[label_arc[earlier]] != to
                ):
                    earlier = parent[earlier]
                is_loop = to == origin or (mode == EXHAUSTIVE and earlier > offset)
                if is_loop or (mode == GREEDY and kept[to] >= 0):
                    continue
                if labels == len(state):
                    state = np.concatenate((state, state))
                    next_at_node = np.concatenate((next_at_node, next_at_node))
                mean, paid = 0.0, state[label, points]
                for s in range(points):
                    time = min(state[label, s], top - TIE)
                    k = np.uint64(time)
                    wait, then = roads.wait[arc, k], roads.wait[arc, k + np.uint64(1)]
                    state[labels, s] = state[label, s] + roads.free_flow[arc] + wait
                    state[labels, s] += (time - k) * (then - wait)
                    mean += state[labels, s] / (steps if 0 < s < steps else 2 * steps)
                for charge in range(tariff.start[arc], tariff.start[arc + 1]):
                    begin, end = tariff.begin[charge], tariff.end[charge]
                    for s in range(steps if amount[charge] else 0):
                        share = caught(state[label, s], state[label, s + 1], begin, end)
                        paid += amount[charge] * share / steps
                state[labels, points], key = paid, mean + paid / grid.step
                if mean + (0.0 if credit else paid / slope) > deadline[to]:
                    continue
                if mode == GREEDY and key >= lowest[to]:
                    continue
                if mode in (GREEDY, EXHAUSTIVE) or not _is_beaten(
                    state, labels, kept[to], next_at_node
                ):
                    heapq.heappush(queue, (key, labels, to))
                    label_arc.append(arc)
                    parent.append(offset + label)
                    lowest[to], labels = key, labels + 1

        for goal in range(goals.end.size):
            label, desired = kept[goals.end[goal]], goals.desired[goal]
            while label >= 0:
                cost = state[label, points] - grid.step * middle - (mode == RELAXED) * credit
                for s in range(points):
                    arrive = max(state[label, s], desired + turn if mode == RELAXED else 0.0)
                    own = arrive * grid.step + penalty(grid, arrive - desired)
                    cost += own / (steps if 0 < s < steps else 2 * steps)
                if cost < min(least[goal, interval], goals.bar[goal, interval]):
                    least[goal, interval], best[goal, interval] = cost, offset + label
                label = next_at_node[label]
    return Labels(least, best, np.array(label_arc, np.int64), np.array(parent, np.int64), is_cut)


@kernel
def trace(labels: Ints, label_arc: Ints, parent: Ints) -> tuple[Ints, Ints]:
    """The length of each label's path, and the arcs of all of them."""
    length, end = np.zeros(labels.size, np.int64), 0
    for i, label in enumerate(labels):
        while parent[label] >= 0:
            length[i], label, end = length[i] + 1, parent[label], end + 1
    arcs, end = np.zeros(end, np.int32), 0
    for i, label in enumerate(labels):
        end += length[i]
        for place in range(end - 1, end - length[i] - 1, -1):
            arcs[place], label = label_arc[label], parent[label]
    return length, arcs

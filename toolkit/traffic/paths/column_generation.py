"""The cheapest path of each demand and interval over the whole network.

A cost is a mean over the grid points of an interval, so one earliest-arrival label per node is
not enough. Each label here holds the arrival times of all the interval's grid points, and a node
keeps every label that no other beats at all of them. Under first-in-first-out, and as long as
arriving later never costs less (F′ ≥ −1), the cheapest path is among these.
"""

import heapq
import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from toolkit.compiled import kernel
from toolkit.traffic.arrays import Floats, Ints
from toolkit.traffic.feasible_flows import FeasibleFlows
from toolkit.traffic.loading.kernels import Penalty, arrival_penalty, exit_time
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.paths.routes import Arcs, closed_to_trucks

_TIE = 1e-9
_NEW_PATHS_PER_GROUP = 2
"""More new paths at a time need fewer searches, but make each loading dearer. A judgement."""


def price_paths(
    loader: Loader,
    feasible: FeasibleFlows,
    volume: Floats,
    h: Floats,
    growing: Iterable[int],
    threads: int | None = None,
) -> tuple[Floats, list[tuple[int, Arcs]]]:
    """The least cost [group, interval] over all paths, and the (demand, arcs) worth adding.

    It searches for the ``growing`` demands, under the volumes that ``h`` causes. A path is worth
    adding if, in some interval, it beats both the routes so far and what its group pays on average.
    """
    instance = loader.instance
    cost = feasible.by_row(loader.price(volume))
    cheapest = feasible.cheapest(cost)
    paid = np.where(feasible.cap == np.inf, feasible.sums(h * cost) / feasible.total, np.inf)
    node = {name: index for index, name in enumerate(instance.node_ids)}
    tail = np.array([node[arc.tail] for arc in instance.arcs])
    head = np.array([node[arc.head] for arc in instance.arcs])
    through = np.array([name not in instance.zones for name in node])
    closed = closed_to_trucks(instance)
    banned = np.array([arc.id in closed for arc in instance.arcs])
    delay = loader.links.delays(volume)

    trees: dict[tuple[str, bool], list[int]] = {}
    for group in np.flatnonzero(np.isin(feasible.group_demand, list(growing))):
        origin = instance.demands[feasible.group_demand[group]].origin
        is_banned = bool(closed) and feasible.group_classes[group] == ["trucks"]
        trees.setdefault((origin, is_banned), []).append(int(group))

    def search_from(tree: tuple[str, bool]) -> list[tuple[int, Arcs]]:
        (origin, is_banned), groups = tree, trees[tree]
        demands = [instance.demands[index] for index in feasible.group_demand[groups]]
        arcs = np.flatnonzero(~(banned & is_banned))
        arcs = arcs[np.argsort(tail[arcs], kind="stable")]
        least, label, label_arc, parent = _cheapest_paths(
            node[origin], np.array([node[demand.destination] for demand in demands]),
            np.array(list(map(instance.desired_arrival, demands)), float) - instance.horizon.start,
            np.searchsorted(tail[arcs], np.arange(len(node) + 1)), arcs, head, through, delay,
            loader.penalty, loader.step, loader.weights, instance.horizon.intervals,
        )  # fmt: skip
        found = []
        for row, group in enumerate(groups):
            bar = np.minimum(cheapest[group], paid[group])
            better = np.flatnonzero(least[row] < bar * (1 - _TIE))
            paths: dict[Arcs, None] = {}
            for interval in better[np.argsort(least[row, better])][: 3 * _NEW_PATHS_PER_GROUP]:
                path = _trace(label[row, interval], label_arc, parent)
                paths[tuple(instance.arcs[arc].id for arc in path)] = None
            demand = int(feasible.group_demand[group])
            found += [(demand, path) for path in list(paths)[:_NEW_PATHS_PER_GROUP]]
        cheapest[groups] = np.minimum(cheapest[groups], least)
        return found

    with ThreadPoolExecutor(threads or os.cpu_count()) as pool:
        return cheapest, [path for found in pool.map(search_from, trees) for path in found]


def _trace(label: int, label_arc: Ints, parent: Ints) -> list[int]:
    arcs = []
    while parent[label] >= 0:
        arcs.append(label_arc[label])
        label = parent[label]
    return arcs[::-1]


@kernel
def _is_beaten(clock: Floats, label: int, rival: int, next_at_node: Ints) -> bool:
    """Whether ``rival``, or a label kept before it at the same node, is nowhere later."""
    while rival >= 0:
        s = 0
        while s < clock.shape[1] and clock[rival, s] <= clock[label, s] + _TIE:
            s += 1
        if s == clock.shape[1]:
            return True
        rival = next_at_node[rival]
    return False


@kernel
def _cheapest_paths(
    origin: int,
    destinations: Ints,
    desired: Floats,
    out_start: Ints,
    out_arcs: Ints,
    head: Ints,
    through: Ints,
    delay: Floats,
    penalty: Penalty,
    step: float,
    weights: Floats,
    intervals: int,
) -> tuple[Floats, Ints, Ints, Ints]:
    """The least cost and its label [destination, interval], and each label's arc and parent."""
    steps = weights.size - 1
    least = np.full((destinations.size, intervals), np.inf)
    best = np.zeros((destinations.size, intervals), np.int64)
    label_arc, parent = [0][:0], [0][:0]
    clock = np.empty((4 * head.size, steps + 1))
    next_at_node = np.empty(len(clock), np.int64)
    for interval in range(intervals):
        offset, labels = len(parent), 1
        kept = np.full(through.size, -1)
        clock[0] = interval * steps + np.arange(steps + 1)
        label_arc.append(-1)
        parent.append(-1)
        queue = [(0.0, 0, origin)]
        while queue:
            _, label, node = heapq.heappop(queue)
            if _is_beaten(clock, label, kept[node], next_at_node):
                continue
            next_at_node[label], kept[node] = kept[node], label
            if label and not through[node]:
                continue
            for arc in out_arcs[out_start[node] : out_start[node + 1]]:
                if labels == len(clock):
                    clock = np.concatenate((clock, clock))
                    next_at_node = np.concatenate((next_at_node, next_at_node))
                arc_delay, key = delay[arc], 0.0
                for s in range(steps + 1):
                    clock[labels, s] = exit_time(arc_delay, clock[label, s])
                    key += clock[labels, s]
                if not _is_beaten(clock, labels, kept[head[arc]], next_at_node):
                    heapq.heappush(queue, (key, labels, head[arc]))
                    label_arc.append(arc)
                    parent.append(offset + label)
                    labels += 1

        for row, destination in enumerate(destinations):
            label = kept[destination]
            while label >= 0:
                cost = 0.0
                for s in range(steps + 1):
                    arrive = clock[label, s] * step
                    miss = arrival_penalty(arrive - desired[row], penalty)
                    cost += weights[s] * (arrive - (interval * steps + s) * step + miss)
                if cost < least[row, interval]:
                    least[row, interval], best[row, interval] = cost, offset + label
                label = next_at_node[label]
    return least, best, np.array(label_arc), np.array(parent)

"""The cheapest path of each demand and interval over the whole network.

A cost is a mean over the grid points of an interval, so one earliest-arrival label per node is
not enough. Each label here holds the arrival times of all the interval's grid points and the
surcharges so far, and a node keeps every label that no other beats in all of them. Under
first-in-first-out, and as long as arriving later never costs less, the cheapest path is among
these. A label is dropped once even empty roads would bring it too late to every destination.
"""

import heapq
import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from formulations.stopping import Stopped
from formulations.traffic.choice_costs import surcharges
from formulations.traffic.data import VEHICLE_CLASSES, Traffic, VehicleClass
from formulations.traffic.roads import closed_to_trucks
from toolkit.runtime.compiled import kernel
from toolkit.runtime.run import Run
from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.loading.kernels import (
    Penalty,
    arrival_penalty,
    exit_time,
    penalty_of,
    trapezoid,
)
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.tariffs import Tariff, mean_charge, tariff_of
from toolkit.traffic.paths.routes import Arcs

Value = TypeVar("Value")

TIE = 1e-9
_POLL_SECONDS = 0.02
_NEW_PATHS_PER_GROUP = 2
"""More new paths at a time need fewer searches, but make each loading dearer. A judgement."""


class Tree(NamedTuple):
    """The ``least`` cost and its ``label`` [demand, interval], and each label's arc and parent."""

    least: Floats
    label: Ints
    label_arc: Ints
    parent: Ints

    def path(self, row: int, interval: int) -> list[int]:
        arcs, label = [], self.label[row, interval]
        while self.parent[label] >= 0:
            arcs.append(self.label_arc[label])
            label = self.parent[label]
        return arcs[::-1]


class PathSearch:
    """Searches from each origin, for groups of travellers: each has a demand and a class."""

    def __init__(self, instance: Traffic, demands: Ints, classes: Sequence[VehicleClass]) -> None:
        self._instance = instance
        node = {name: index for index, name in enumerate(instance.node_ids)}
        tail = np.array([node[arc.tail] for arc in instance.arcs])
        head = np.array([node[arc.head] for arc in instance.arcs])
        through = np.array([name not in instance.zones for name in node])
        closed = closed_to_trucks(instance)
        self._charges = {each: surcharges(instance, each) for each in VEHICLE_CLASSES}
        self._networks = {}
        for each in VEHICLE_CLASSES:
            arcs = np.flatnonzero([each == "cars" or a.id not in closed for a in instance.arcs])
            arcs = arcs[np.argsort(tail[arcs], kind="stable")]
            out_start = np.searchsorted(tail[arcs], np.arange(len(node) + 1))
            self._networks[each] = out_start, arcs, head, through

        are_alike = not closed and not any(self._charges.values())
        wanted = [instance.demands[index] for index in demands]
        self._trees: dict[tuple[int, VehicleClass], list[int]] = {}
        for group, (demand, each) in enumerate(zip(wanted, classes, strict=True)):
            tree = node[demand.origin], "cars" if are_alike else each
            self._trees.setdefault(tree, []).append(group)
        self._ends = np.array([node[demand.destination] for demand in wanted])
        self._desired = np.array(list(map(instance.desired_arrival, wanted)), float)
        ends, self._end_row = np.unique(self._ends, return_inverse=True)
        times = np.array([arc.free_flow_time for arc in instance.arcs], float)
        self._to_ends = _free_flow_times(tail, head, times, len(node), ends)

    def each_tree(
        self,
        steps: int,
        delay: Floats,
        bars: Callable[[Ints], Floats],
        use: Callable[[Ints, Floats, Tree], Value],
        run: Run,
        threads: int | None,
        *,
        greedy: bool = False,
    ) -> list[Value]:
        """``use(groups, bars(groups), tree)`` for each origin. Raises ``Stopped`` if time is out.

        A tree has every path that costs less than its bar [group, interval], and is infinite where
        there is none. A ``greedy`` search keeps one label a node: it is quick, and may miss some.
        """
        halt, instance = np.zeros(1, np.int64), self._instance
        step = instance.horizon.interval_length / steps
        tariffs = {each: tariff_of(instance, own, step) for each, own in self._charges.items()}
        to_ends = self._to_ends / step

        def search(origin: int, vehicles: VehicleClass) -> Value:
            groups = np.array(self._trees[origin, vehicles])
            bar, desired = bars(groups), self._desired[groups] - instance.horizon.start
            found = _cheapest_paths(
                origin, (self._ends[groups], self._end_row[groups], desired), bar, to_ends,
                self._networks[vehicles], delay, tariffs[vehicles], penalty_of(instance),
                step, trapezoid(steps), greedy, halt,
            )  # fmt: skip
            return use(groups, bar, Tree(*found))

        run.check()
        with ThreadPoolExecutor(threads or os.cpu_count()) as pool:
            jobs = [pool.submit(search, *tree) for tree in self._trees]
            try:
                while wait(jobs, _POLL_SECONDS).not_done:
                    run.check()
            except (Stopped, KeyboardInterrupt):
                halt[0] = 1
                pool.shutdown(cancel_futures=True)
                raise
        return [job.result() for job in jobs]


def _free_flow_times(tail: Ints, head: Ints, times: Floats, nodes: int, ends: Ints) -> Floats:
    """A lower bound on the time [end, node] from each node to each of the ``ends``."""
    order = np.argsort(times, kind="stable")
    kept = order[np.unique((head * nodes + tail)[order], return_index=True)[1]]
    backward = head[kept].astype(np.int32), tail[kept].astype(np.int32)
    return dijkstra(csr_array((times[kept], backward), shape=(nodes, nodes)), indices=ends)


@kernel
def _latest_arrival(allowance: float, penalty: Penalty) -> float:
    """The greatest lateness s with s + F(s) ≤ ``allowance``, or −∞ if there is none."""
    early, late, quadratic = penalty
    if not np.isfinite(allowance):
        return allowance
    if quadratic:
        square = 1 + 4 * (late if allowance >= 0 else early) * allowance
        return 2 * allowance / (1 + np.sqrt(square)) if square >= 0 else -np.inf
    if allowance >= 0:
        return allowance / (1 + late)
    return allowance / (1 - early) if early < 1 else -np.inf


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
def _cheapest_paths(
    origin: int,
    destinations: tuple[Ints, Ints, Floats],
    bar: Floats,
    to_ends: Floats,
    network: tuple[Ints, Ints, Ints, Ints],
    delay: Floats,
    tariff: Tariff,
    penalty: Penalty,
    step: float,
    weights: Floats,
    greedy: bool,
    halt: Ints,
) -> tuple[Floats, Ints, Ints, Ints]:
    """The fields of a ``Tree``. A label's ``state`` is its clocks, and then its surcharge."""
    (ends, end_row, desired), (out_start, out_arcs, head, through) = destinations, network
    steps, points, charged = weights.size - 1, weights.size, tariff[0]
    least, best = np.full(bar.shape, np.inf), np.zeros(bar.shape, np.int64)
    label_arc, parent = [0][:0], [0][:0]
    state = np.zeros((4 * head.size, points + 1))
    next_at_node, kept = np.zeros(len(state), np.int64), np.zeros(through.size, np.int64)
    deadline, lowest = np.zeros(through.size), np.zeros(through.size)
    for interval in range(bar.shape[1]):
        # F is convex, so a cost is at least that of the mean departure and the mean arrival.
        middle, is_wanted = (interval + 0.5) * steps, False
        deadline[:] = -np.inf
        for row in range(ends.size):
            allowance = bar[row, interval] + middle * step - desired[row]
            latest = (desired[row] + _latest_arrival(allowance, penalty)) / step + TIE
            to_end = to_ends[end_row[row]]
            if middle + to_end[origin] <= latest:
                is_wanted = True
                for node in range(deadline.size):
                    by = latest - to_end[node]
                    deadline[node] = by if by > deadline[node] else deadline[node]
        if not is_wanted:
            continue

        offset, labels = len(parent), 1
        kept[:], lowest[:] = -1, np.inf
        for s in range(points):
            state[0, s] = interval * steps + s
        label_arc.append(-1)
        parent.append(-1)
        queue = [(0.0, 0, origin)]
        while queue and not halt[0]:
            _, label, node = heapq.heappop(queue)
            if kept[node] >= 0 and (greedy or _is_beaten(state, label, kept[node], next_at_node)):
                continue
            next_at_node[label], kept[node] = kept[node], label
            if label and not through[node]:
                continue
            for place in range(out_start[node], out_start[node + 1]):
                arc = out_arcs[place]
                if greedy and kept[head[arc]] >= 0:
                    continue
                if labels == len(state):
                    state = np.concatenate((state, state))
                    next_at_node = np.concatenate((next_at_node, next_at_node))
                arc_delay, mean, paid = delay[arc], 0.0, state[label, points]
                for s in range(points):
                    state[labels, s] = exit_time(arc_delay, state[label, s])
                    mean += weights[s] * state[labels, s]
                for s in range(steps if charged[arc] < charged[arc + 1] else 0):
                    paid += (
                        mean_charge(tariff, arc, state[label, s], state[label, s + 1])[0] / steps
                    )
                state[labels, points], key, to = paid, mean + paid / step, head[arc]
                if mean > deadline[to] or (greedy and key >= lowest[to]):
                    continue
                if greedy or not _is_beaten(state, labels, kept[to], next_at_node):
                    heapq.heappush(queue, (key, labels, to))
                    label_arc.append(arc)
                    parent.append(offset + label)
                    lowest[to], labels = key, labels + 1

        for row in range(ends.size):
            label = kept[ends[row]]
            while label >= 0:
                cost = state[label, points]
                for s in range(points):
                    arrive = state[label, s] * step
                    miss = arrival_penalty(arrive - desired[row], penalty)
                    cost += weights[s] * (arrive - (interval * steps + s) * step + miss)
                if cost < min(least[row, interval], bar[row, interval]):
                    least[row, interval], best[row, interval] = cost, offset + label
                label = next_at_node[label]
    return least, best, np.array(label_arc, np.int64), np.array(parent, np.int64)


def price_paths(
    loader: Loader,
    feasible: FeasibleFlows,
    volume: Floats,
    cheapest: Floats,
    paid: Floats,
    growing: Iterable[int],
    run: Run,
    threads: int | None = None,
) -> tuple[Floats, list[tuple[int, Arcs]]]:
    """``cheapest[group, interval]``, lowered by the paths worth adding, and those (demand, arcs).

    It searches for the ``growing`` demands. A path is worth adding if, in some interval, it beats
    both the routes so far and what is ``paid`` in that choice set. Raises ``Stopped`` at a limit.
    """
    instance = loader.instance
    searched = np.flatnonzero(np.isin(feasible.group_demand, list(growing)))
    if not searched.size:
        return cheapest, []
    cheapest = cheapest.copy()
    paid = np.where(feasible.total > 0, np.where(feasible.cap < np.inf, np.inf, paid), -np.inf)

    def bars(members: Ints) -> Floats:
        groups = searched[members]
        return np.minimum(cheapest[groups], paid[feasible.group_sets[groups]]) * (1 - TIE)

    def harvest(members: Ints, _: Floats, tree: Tree) -> list[tuple[int, Arcs]]:
        groups, found = searched[members], []
        for row, demand in enumerate(feasible.group_demand[groups].tolist()):
            better = np.flatnonzero(tree.least[row] < np.inf)
            # Where each interval is a choice of its own, the greatest savings count.
            rank = tree.least[row] - (
                cheapest[groups[row]] if instance.demands[demand].window else 0
            )
            ranked = better[np.argsort(rank[better])][: 3 * _NEW_PATHS_PER_GROUP]
            paths = dict.fromkeys(tuple(tree.path(row, interval)) for interval in ranked)
            for path in list(paths)[:_NEW_PATHS_PER_GROUP]:
                found.append((demand, tuple(instance.arcs[arc].id for arc in path)))
        cheapest[groups] = np.minimum(cheapest[groups], tree.least)
        return found

    classes = [feasible.group_classes[group][0] for group in searched]
    search = PathSearch(instance, feasible.group_demand[searched], classes)
    found = search.each_tree(loader.steps, loader.links.delays(volume), bars, harvest, run, threads)
    return cheapest, [path for paths in found for path in paths]

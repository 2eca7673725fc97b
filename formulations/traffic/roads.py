"""The road network as a graph: which places connect, and by which paths."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from formulations.traffic.data import Demand, Route, Traffic
from formulations.traffic.rules import NetworkRule

Arcs = tuple[str, ...]

MAX_TREE_VERTICES = 30_000_000
"""Trees of quickest paths are kept until they hold this many vertices in all, at 12 bytes each.
More would spare searches where the demands are not grouped by origin. The number is a judgement."""


class Roads:
    """The empty network, without the ``closed`` arcs.

    A zone is two vertices, one to leave from and one to arrive at, so no path passes through it.
    """

    def __init__(self, instance: Traffic, closed: frozenset[str] = frozenset()) -> None:
        self._leave = {node: vertex for vertex, node in enumerate(instance.node_ids)}
        zones = [node for node in self._leave if node in instance.zones]
        self._arrive = self._leave | {zone: len(self._leave) + n for n, zone in enumerate(zones)}
        self._arcs = [arc for arc in instance.arcs if arc.id not in closed]
        self._ends = [(self._leave[arc.tail], self._arrive[arc.head]) for arc in self._arcs]
        # Of parallel arcs the quickest is taken, and of equally quick ones the first.
        ranked = sorted(zip(self._ends, self._arcs, strict=True), key=lambda a: a[1].free_flow_time)
        self._best = dict(reversed(ranked))
        size = len(self._leave) + len(zones)
        tails, heads = np.array(list(self._best), np.int32).reshape(-1, 2).T
        times = np.array([arc.free_flow_time for arc in self._best.values()], float)
        self._graph = csr_array((times, (tails, heads)), shape=(size, size))
        self._trees: dict[str, tuple[Any, Any]] = {}

    def connects(self, demand: Demand) -> bool:
        return self.free_flow_time(demand) is not None

    def free_flow_time(self, demand: Demand) -> float | None:
        """The time of the quickest path on empty roads, or None if there is no path."""
        if demand.origin not in self._leave or demand.destination not in self._arrive:
            return None
        time = float(self._tree(demand.origin)[0][self._arrive[demand.destination]])
        return time if time < np.inf else None

    def free_flow_times(
        self, demands: Sequence[Demand], progress: Callable[[str], None] | None = None
    ) -> Any:
        """An array of the same for many demands, with one search for each origin.

        The time is infinite where there is no path.
        """
        by_origin = defaultdict(list)
        for index, demand in enumerate(demands):
            if demand.origin in self._leave and demand.destination in self._arrive:
                by_origin[demand.origin].append(index)
        times = np.full(len(demands), np.inf)
        for done, (origin, indices) in enumerate(by_origin.items()):
            if progress:
                progress(f"seeking paths from origin {done + 1:,} of {len(by_origin):,}")
            ends = [self._arrive[demands[index].destination] for index in indices]
            times[indices] = dijkstra(self._graph, indices=self._leave[origin])[ends]
        return times

    def quickest(self, demand: Demand) -> Arcs:
        """The quickest path on empty roads. There must be one."""
        before = memoryview(self._tree(demand.origin)[1])
        start, vertex, arcs = self._leave[demand.origin], self._arrive[demand.destination], []
        while vertex != start:
            arcs.append(self._best[before[vertex], vertex].id)
            vertex = before[vertex]
        return tuple(reversed(arcs))

    def surely_more_paths(self, origin: str, destination: str, than: int) -> bool:
        """A test in linear time, which spares listing the paths of a large network.

        It counts the paths that visit their vertices in breadth-first order, and so have no loop.
        """
        start = self._leave[origin]
        counts = dict.fromkeys(breadth_first_order(self._graph, start)[0].tolist(), 0)
        rank = {vertex: position for position, vertex in enumerate(counts)}
        counts[start] = 1
        onward = [(t, h) for t, h in self._ends if t in rank and rank[t] < rank[h]]
        for tail, head in sorted(onward, key=lambda ends: rank[ends[0]]):
            counts[head] = min(counts[head] + counts[tail], than + 1)
        return counts.get(self._arrive[destination], 0) > than

    def simple_paths(self, origin: str, destination: str) -> Iterator[Arcs]:
        """Every path without a loop, quickest first."""
        import networkx

        paths = networkx.shortest_simple_paths(
            self._with_arcs_as_vertices, self._leave[origin], self._arrive[destination], "weight"
        )
        return (tuple(path[1::2]) for path in paths)

    @cached_property
    def _with_arcs_as_vertices(self) -> Any:
        """A graph in which parallel arcs stay apart."""
        import networkx

        graph: networkx.DiGraph[int | str] = networkx.DiGraph()
        graph.add_nodes_from(range(self._graph.shape[0]))
        for arc, (tail, head) in zip(self._arcs, self._ends, strict=True):
            graph.add_edge(tail, arc.id, weight=arc.free_flow_time)
            graph.add_edge(arc.id, head, weight=0.0)
        return graph

    def _tree(self, origin: str) -> tuple[Any, Any]:
        """The time to each vertex, and the vertex before it."""
        if origin not in self._trees:
            if len(self._trees) * self._graph.shape[0] > MAX_TREE_VERTICES:
                self._trees.popitem()
            start = self._leave[origin]
            self._trees[origin] = dijkstra(self._graph, indices=start, return_predecessors=True)
        return self._trees[origin]


def legs_of(instance: Traffic, routes: Iterable[Route]) -> dict[Arcs, float]:
    """Each *leg*, an arc with the arcs that follow it, and the car equivalents on it at t₀."""
    legs: dict[Arcs, float] = {}
    for arcs in [route.arcs for route in routes] + [v.arcs for v in instance.initial_volumes]:
        while arcs and arcs not in legs:
            legs[arcs], arcs = 0.0, arcs[1:]
    for volume in instance.initial_volumes:
        legs[volume.arcs] += instance.equivalents(volume.cars, volume.trucks)
    return legs


def closed_to_trucks(instance: Traffic) -> frozenset[str]:
    """The arcs that the rules bar trucks from."""
    rules = (rule for rule in instance.rules if isinstance(rule, NetworkRule))
    return frozenset(arc for rule in rules for arc in rule.closed_arcs(instance))


def as_routes(instance: Traffic, paths: Iterable[tuple[int, Arcs]]) -> tuple[Route, ...]:
    """Turn (demand, arcs) pairs into routes: without repeats, grouped by demand, and named.

    A listed path keeps its id; another is called ``origin-destination/n``. Where a pair has
    several demands, ``@`` and the desired arrival time follow, and any window.
    """
    closed = closed_to_trucks(instance)
    given_ids = {path.arcs: path.id for path in instance.paths}
    demands_of_pair = Counter(map(pair_of, instance.demands))
    count: Counter[int] = Counter()
    taken: set[str] = set()
    routes = []
    for index, arcs in sorted(dict.fromkeys(paths), key=lambda path: path[0]):
        demand = instance.demands[index]
        count[index] += 1
        name = given_ids.get(arcs, f"{demand.origin}-{demand.destination}/{count[index]}")
        if demands_of_pair[pair_of(demand)] > 1:
            name += f"@{instance.desired_arrival(demand):g}"
            name += "[{:g},{:g}]".format(*demand.window) if demand.window else ""
        while name in taken:
            name += "'"
        taken.add(name)
        routes.append(Route(name, index, arcs, closed.isdisjoint(arcs)))
    return tuple(routes)


def listed_paths(instance: Traffic) -> dict[tuple[str, str], list[Arcs]]:
    """The user's paths by origin and destination."""
    listed: dict[tuple[str, str], list[Arcs]] = {}
    for path in instance.paths:
        first, last = (instance.arcs[instance.arc_index[path.arcs[i]]] for i in (0, -1))
        listed.setdefault((first.tail, last.head), []).append(path.arcs)
    return listed


def pair_of(demand: Demand) -> tuple[str, str]:
    return demand.origin, demand.destination


def all_routes(instance: Traffic) -> tuple[Route, ...]:
    """For each demand, the paths that are listed for its pair, or else every simple path."""
    listed, roads = listed_paths(instance), Roads(instance)
    pairs = enumerate(map(pair_of, instance.demands))
    paths = (
        (n, arcs) for n, pair in pairs for arcs in listed.get(pair) or roads.simple_paths(*pair)
    )
    return as_routes(instance, paths)

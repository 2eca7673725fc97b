"""The road network as a graph: which places connect, and by which paths."""

from collections.abc import Iterable, Iterator

import networkx as nx

from formulations.traffic.data import Demand, Route, Traffic

Arcs = tuple[str, ...]


class Roads:
    """The network as a graph in which arcs are vertices too, so that parallel arcs stay apart.

    A zone is two vertices, one to leave from and one to arrive at, so no path passes through it.
    """

    def __init__(self, instance: Traffic, closed: frozenset[str] = frozenset()) -> None:
        self._zones = instance.zones
        self._graph: nx.DiGraph[tuple[str, str]] = nx.DiGraph()
        for node in instance.node_ids:
            self._graph.add_nodes_from([("node", node), self._arrival(node)])
        for arc in instance.arcs:
            if arc.id not in closed:
                self._graph.add_edge(("node", arc.tail), ("arc", arc.id), weight=arc.free_flow_time)
                self._graph.add_edge(("arc", arc.id), self._arrival(arc.head), weight=0.0)
        self._origin: str | None = None
        self._predecessors: dict[tuple[str, str], list[tuple[str, str]]] = {}
        self._times: dict[tuple[str, str], float] = {}

    def connects(self, demand: Demand) -> bool:
        return self.free_flow_time(demand) is not None

    def free_flow_time(self, demand: Demand) -> float | None:
        """The time of the quickest path on empty roads, or None if there is no path."""
        if demand.origin != self._origin:
            self._origin = demand.origin
            self._predecessors, self._times = nx.dijkstra_predecessor_and_distance(
                self._graph, ("node", demand.origin)
            )
        return self._times.get(self._arrival(demand.destination))

    def quickest(self, demand: Demand) -> Arcs:
        """The quickest path on empty roads. There must be one."""
        self.free_flow_time(demand)
        vertices = [self._arrival(demand.destination)]
        while vertices[-1] != ("node", demand.origin):
            vertices.append(self._predecessors[vertices[-1]][0])
        return _arcs_of(reversed(vertices))

    def simple_paths(self, origin: str, destination: str) -> Iterator[Arcs]:
        """Every path without a loop, quickest first."""
        paths = nx.shortest_simple_paths(
            self._graph, ("node", origin), self._arrival(destination), weight="weight"
        )
        return map(_arcs_of, paths)

    def _arrival(self, node: str) -> tuple[str, str]:
        return ("zone" if node in self._zones else "node", node)


def _arcs_of(vertices: Iterable[tuple[str, str]]) -> Arcs:
    return tuple(name for kind, name in vertices if kind == "arc")


def legs_of(instance: Traffic, routes: Iterable[Route]) -> dict[Arcs, float]:
    """Each *leg*, an arc with the arcs that follow it, and the car equivalents on it at t₀."""
    legs: dict[Arcs, float] = {}
    for arcs in [route.arcs for route in routes] + [v.arcs for v in instance.initial_volumes]:
        while arcs and arcs not in legs:
            legs[arcs], arcs = 0.0, arcs[1:]
    for volume in instance.initial_volumes:
        legs[volume.arcs] += instance.equivalents(volume.cars, volume.trucks)
    return legs

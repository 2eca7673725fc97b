"""An instance's network and its routes as arrays, which a city's quarter of a million need."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, overload

import numpy as np

from formulations.traffic.data import Route, Traffic
from formulations.traffic.roads import Arcs, as_routes, closed_to_trucks
from toolkit.traffic.loading.arrays import Ints, ranges, starts


class Network:
    """Nodes count by their place in ``node_ids``. ``desired`` is T_A − t₀.

    ``trips`` is by class and demand. ``window`` is the place of a demand's in ``windows``, or −1.
    """

    def __init__(self, instance: Traffic) -> None:
        self.arcs, self.demands = arcs, demands = instance.arcs, instance.demands
        self._rest = instance.nodes, instance.arrival, instance.horizon
        node = {name: index for index, name in enumerate(instance.node_ids)}
        self.through = np.array([name not in instance.zones for name in node])
        self.tail, self.head = _columns([(node[a.tail], node[a.head]) for a in arcs], int)
        self.free_flow_time, self.slope = _columns([(a.free_flow_time, a.slope) for a in arcs])
        ends = [(node[d.origin], node[d.destination]) for d in demands]
        self.origin, self.destination = _columns(ends, int)
        self.trips = _columns([(d.cars, d.trucks) for d in demands])
        self.desired = np.fromiter(map(instance.desired_arrival, demands), float)
        self.desired -= instance.horizon.start
        self.max_rate = np.array([d.max_rate or np.inf for d in demands], float)
        own = [demand.window for demand in demands]
        self.windows = [window for window in dict.fromkeys(own) if window]
        place: dict[Any, int] = {window: n for n, window in enumerate(self.windows)}
        self.window = np.array([place.get(window, -1) for window in own])

    def describes(self, instance: Traffic) -> bool:
        rest = instance.nodes, instance.arrival, instance.horizon
        return (
            self.arcs is instance.arcs and self.demands is instance.demands and self._rest == rest
        )


def _columns(rows: Sequence[tuple[Any, ...]], kind: type = float) -> Any:
    return np.array(rows, kind).T.copy()


@dataclass(frozen=True, eq=False)
class Routes(Sequence[Route]):
    """Routes in the order of their ``demand``. Each has its ``arcs`` from its ``start`` on.

    They get their names only when one is taken out as a ``Route``.
    """

    instance: Traffic
    network: Network
    demand: Ints
    start: Ints
    arcs: Ints

    @staticmethod
    def of(instance: Traffic, routes: Sequence[Route]) -> "Routes":
        """The same routes, which must be in the order of their demands, under this instance."""
        if not isinstance(routes, Routes):
            return Routes.along(instance, [(route.demand, route.arcs) for route in routes])
        if routes.instance is instance:
            return routes
        network = routes.network if routes.network.describes(instance) else Network(instance)
        return Routes(instance, network, routes.demand, routes.start, routes.arcs)

    @staticmethod
    def along(instance: Traffic, paths: Sequence[tuple[int, Arcs]]) -> "Routes":
        """From (demand, arcs) pairs as they are. ``joined`` puts them in order."""
        ids = chain.from_iterable(arcs for _, arcs in paths)
        return Routes(
            instance, Network(instance), np.array([demand for demand, _ in paths], np.int64),
            starts([len(arcs) for _, arcs in paths]),
            np.fromiter(map(instance.arc_index.__getitem__, ids), np.int32),
        )  # fmt: skip

    def joined(self, *others: "Routes") -> "Routes":
        """These and the others, by demand, and each only where it first comes."""
        parts = self, *others
        together = self.like(
            np.concatenate([part.demand for part in parts]),
            np.concatenate([np.diff(part.start) for part in parts]),
            np.concatenate([part.arcs for part in parts]),
        )
        first = np.sort(np.unique(np.concatenate([p.key for p in parts]), return_index=True)[1])
        return together.take(first[np.argsort(together.demand[first], kind="stable")])

    def like(self, demand: Ints, length: Ints, arcs: Ints) -> "Routes":
        """Other routes on the same network."""
        return Routes(self.instance, self.network, demand, starts(length), arcs)

    def take(self, places: Ints) -> "Routes":
        length = np.diff(self.start)[places]
        return self.like(self.demand[places], length, self.arcs[ranges(self.start[places], length)])

    def places_in(self, others: "Routes") -> Ints:
        """Where each of these is among the others, or −1."""
        order = np.argsort(others.key)
        place = order[np.searchsorted(others.key[order], self.key).clip(max=order.size - 1)]
        return np.where(others.key[place] == self.key, place, -1)

    def sums(self, by_arc: Any) -> Any:
        """The sum over each route's arcs."""
        return np.add.reduceat(by_arc[self.arcs], self.start[:-1])

    @cached_property
    def key(self) -> Ints:
        """64 bits that stand for a route's demand and its arcs in their order."""
        arcs, random = len(self.network.arcs), np.random.default_rng(0)
        code = random.integers(2**64, size=arcs + len(self.network.demands), dtype=np.uint64)
        turns = np.roll(code[self.arcs], 1) | np.uint64(1)
        turns[self.start[:-1]] = 1
        return np.add.reduceat(turns * code[self.arcs], self.start[:-1]) + code[arcs + self.demand]

    @cached_property
    def open_to_trucks(self) -> Any:
        closed = closed_to_trucks(self.instance)
        return self.sums(np.array([arc.id in closed for arc in self.instance.arcs], np.int32)) == 0

    def paths(self) -> Iterable[tuple[int, Arcs]]:
        ids = np.array([arc.id for arc in self.network.arcs], object)[self.arcs].tolist()
        arcs = (tuple(ids[first:end]) for first, end in pairwise(self.start.tolist()))
        return zip(self.demand.tolist(), arcs, strict=True)

    @cached_property
    def _named(self) -> tuple[Route, ...]:
        return as_routes(self.instance, self.paths())

    def __len__(self) -> int:
        return self.demand.size

    def __iter__(self) -> Iterator[Route]:
        return iter(self._named)

    @overload
    def __getitem__(self, place: int) -> Route: ...
    @overload
    def __getitem__(self, place: slice) -> Sequence[Route]: ...
    def __getitem__(self, place: int | slice) -> Route | Sequence[Route]:
        return self._named[place]

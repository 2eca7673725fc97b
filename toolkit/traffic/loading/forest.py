"""The route trees of all origins, and their passes on several threads."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, reduce
from operator import iadd
from typing import Any, NamedTuple

import numpy as np

from toolkit.traffic.loading.arrays import NO_TABLE, Floats, Ints, ranges, starts
from toolkit.traffic.loading.choosing import Table
from toolkit.traffic.loading.routes import Routes
from toolkit.traffic.loading.sweep import NOTHING, Scene, Wanted, sweep
from toolkit.traffic.loading.trees import Trees, Visits, Watch, plant
from toolkit.traffic.loading.unsweep import Slopes, Worth, unsweep

# The trees are cut into twice as many parts for each fourfold of so many clocks. More parts balance
# more threads, and each costs a call. The parts, and so the answers, are the same on any number of
# threads. Judgements.
_CLOCKS, _MAX_PARTS = 80_000, 8

_Room = tuple[Visits, Table, Slopes]


class Swept(NamedTuple):
    """The sums that ``sweep`` returns, for all trees."""

    bends: Floats
    entered: Floats
    spent: Floats
    latest: float

    def plus(self, other: "Swept") -> "Swept":
        bends, entered, spent = map(iadd, self[:3], other[:3])
        return Swept(bends, entered, spent, max(self.latest, other.latest))


class Forest:
    """It uses up to ``threads`` threads, or all cores if that is None."""

    def __init__(self, routes: Routes, steps: int, threads: int | None) -> None:
        network, horizon = routes.network, routes.instance.horizon
        step, self._shape = horizon.interval_length / steps, (steps, horizon.intervals + 1)
        route_start = np.searchsorted(routes.demand, np.arange(network.origin.size + 1))
        served = np.flatnonzero(np.diff(route_start))
        demands = served[np.argsort(network.origin[served], kind="stable")]
        demand_start = starts(np.unique(network.origin[served], return_counts=True)[1])
        node_start, parent, arc, end = plant(
            demand_start, demands, route_start, routes.start, routes.arcs
        )
        self.trees = Trees(
            node_start, parent, arc, demand_start, demands, route_start, end,
            network.desired / step, network.free_flow_time / step,
        )  # fmt: skip
        doublings = int(np.log2(max(parent.size * steps * horizon.intervals / _CLOCKS, 1)) / 2)
        count = min(2**doublings, _MAX_PARTS)
        cuts = np.unique(np.searchsorted(node_start, np.linspace(0, parent.size, count + 1)))
        self._parts = list(np.column_stack((cuts[:-1], cuts[1:])))
        self._threads = min(threads or os.cpu_count() or 1, len(self._parts))
        self._rooms: list[_Room] = []

    def sweep(self, scene: Scene, loads: int = NOTHING, wanted: Wanted = Wanted()) -> Swept:  # noqa: B008
        def job(part: Ints, room: _Room) -> Swept:
            sums = (
                np.zeros(scene.wait.size if loads else 0),
                np.zeros(scene.amount.size),
                np.zeros(2),
            )
            return Swept(*sums, sweep(part, self.trees, *room[:2], scene, loads, wanted, sums))

        return reduce(Swept.plus, self._each(job))

    def unsweep(self, scene: Scene, worth: Worth, by_truck: Floats = NO_TABLE) -> list[Floats]:
        """The slopes in the waits and in the amounts."""

        def job(part: Ints, room: _Room) -> Floats:
            slopes = np.zeros(scene.wait.size + scene.amount.size)
            unsweep(part, self.trees, *room, scene, worth, by_truck, *np.split(slopes, cut))
            return slopes

        cut = [scene.wait.size]
        return np.split(reduce(iadd, self._each(job)), cut)

    def _each(self, job: Callable[[Ints, _Room], Any]) -> Iterable[Any]:
        def in_a_room(part: Ints) -> Any:
            try:
                room = self._rooms.pop()
            except IndexError:
                room = self._new_room()
            found = job(part, room)
            self._rooms.append(room)
            return found

        return (map if self._threads == 1 else _pool(self._threads).map)(in_a_room, self._parts)

    def _new_room(self) -> _Room:
        """It would hold the largest tree with every node a visit. The system maps what is used."""
        nodes, routes = np.diff(self.trees.node_start).max(), np.diff(self.trees.route_start).max()
        steps, intervals = self._shape[0], self._shape[1] - 1

        def by_node(*shape: int, kind: type = float) -> Any:
            return np.zeros((nodes, *shape), kind)

        visits = Visits(
            by_node(kind=int), by_node(), by_node(kind=int), by_node(), by_node(kind=int),
            by_node(4, kind=int), by_node(kind=int), by_node(*self._shape), by_node(intervals),
            by_node(2, intervals), by_node(2, intervals), np.zeros(intervals + 1),
            np.zeros((steps + 1, intervals + 1)),
        )  # fmt: skip
        visits.clock[0] = np.arange(steps)[:, None] + steps * np.arange(intervals + 1)
        least, scale, tied = np.zeros((3, intervals))
        by_route = np.zeros((6, routes, intervals))
        table = Table(by_route[:3], by_route[3], least, scale, tied, by_route[4:])
        slopes = Slopes(
            by_node(intervals), by_node(*self._shape), by_node(*self._shape),
            by_node(2, intervals), by_node(2, intervals),
        )  # fmt: skip
        return visits, table, slopes


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    """A solve makes thousands of short passes, so the threads are kept."""
    return ThreadPoolExecutor(threads)


class Cells:
    """A watch on tables [arc, k] of this ``shape``: by default all of it."""

    def __init__(self, shape: tuple[int, ...], watch: Watch | None = None) -> None:
        arcs, points = self.shape = shape
        self.watch = watch or Watch(np.zeros(arcs, np.int64), points * np.arange(arcs + 1))
        self.size, self._places = int(self.watch.start[-1]), None
        if watch:
            self._places = ranges(points * np.arange(arcs) + watch.first, np.diff(watch.start))

    @staticmethod
    def around(marked: Any, margin: int) -> "Cells":
        """On each arc, from a margin before the first marked time to one after the last."""
        points = marked.shape[1]
        first = np.maximum(marked.argmax(axis=1) - margin, 0)
        end = np.minimum(points - marked[:, ::-1].argmax(axis=1) + margin, points)
        return Cells(marked.shape, Watch(first, starts((end - first) * marked.any(axis=1))))

    def take(self, table: Any) -> Any:
        return table.ravel() if self._places is None else table.ravel()[self._places]

    def spread(self, values: Floats) -> Floats:
        if self._places is None:
            return values.reshape(self.shape)
        table = np.zeros(self.shape)
        table.ravel()[self._places] = values
        return table

    def repeat(self, by_arc: Floats) -> Floats:
        return np.repeat(by_arc, np.diff(self.watch.start))

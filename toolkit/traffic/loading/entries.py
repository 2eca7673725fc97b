"""How many vehicles of one class have entered each arc, once the waits are known.

The loading is linear in the departures while the waits stay fixed. So the counts of cars and of
trucks add up to those of the loading itself.
"""

import numpy as np

from formulations.traffic.data import VehicleClass
from toolkit.runtime.compiled import fast_kernel
from toolkit.traffic.loading.arrays import NO_TABLE, Floats, Ints
from toolkit.traffic.loading.forest import Cells
from toolkit.traffic.loading.links import inflows
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.sweep import INFLOW


class Entries:
    """Cumulative counts [arc, k] at the first ``points`` grid points, under these volumes."""

    def __init__(self, loader: Loader, volume: Floats, points: int) -> None:
        self._loader, self._grid = loader, np.arange(-1.0, points)
        self._wait = loader.waits(volume, points)
        self.delay = self._wait + loader.free_flow[:, None]
        exits = np.c_[np.zeros(len(self.delay)), self._grid[1:] + self.delay]
        # When whoever leaves at each grid point had entered: before 0 for the initial volume.
        self._entry = np.array([np.interp(self._grid[1:], row, self._grid) for row in exits])
        self._entry[:, 0] = -1.0

    def of_trips(self, rates: Floats) -> Floats:
        """The entries of those who depart at these rates [route, interval]."""
        loader, routes = self._loader, self._loader.routes
        if not loader.by_trees:
            return _pass_on(
                loader.step * rates, routes.start, routes.arcs, self._entry, loader.steps
            )
        cells = Cells(self._wait.shape)
        scene = loader.empty._replace(
            watch=cells.watch, wait=cells.take(self._wait), given=(rates, NO_TABLE)
        )
        inflow = inflows(cells.watch.start, loader.forest.sweep(scene, INFLOW).bends)
        return loader.length * np.maximum(cells.spread(inflow), 0.0).cumsum(axis=1)

    def of_initial_volumes(self, vehicles: VehicleClass) -> Floats:
        instance, entered = self._loader.instance, np.zeros_like(self.delay)
        for volume in instance.initial_volumes:
            count = np.full(entered.shape[1], float(getattr(volume, vehicles)))
            for arc in map(instance.arc_index.__getitem__, volume.arcs):
                entered[arc] += count
                count = self._left(arc, count)
        return entered

    def on_arcs(self, entered: Floats) -> Floats:
        """How many of these have not left yet."""
        left = [self._left(arc, count) for arc, count in enumerate(entered)]
        return np.maximum(entered - left, 0.0)

    def _left(self, arc: int, entered: Floats) -> Floats:
        return np.interp(self._entry[arc], self._grid, np.r_[0.0, entered])


@fast_kernel
def _pass_on(
    per_step: Floats, route_start: Ints, route_arcs: Ints, entry: Floats, steps: int
) -> Floats:
    entered, count = np.zeros(entry.shape), np.zeros(entry.shape[1] + 1)
    for route in range(len(per_step)):
        first = points = entry.shape[1]
        for k in range(1, points):
            rate = per_step[route, (k - 1) // steps] if k <= steps * per_step.shape[1] else 0.0
            count[k] = count[k - 1] + rate
            first = min(first, k) if rate else first
        for arc in route_arcs[route_start[route] : route_start[route + 1]]:
            total, since = entered[arc], entry[arc]
            for k in range(points - 1, first - 1, -1):
                total[k] += count[k]
                time = max(since[k], 0.0)
                j = np.uint64(time)
                count[k] = count[j] + (time - j) * (count[j + np.uint64(1)] - count[j])
    return entered

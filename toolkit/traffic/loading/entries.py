"""How many vehicles of one class have entered each arc, once the delays are known.

The loading is linear in the departures while the delays stay fixed. So the counts of cars and of
trucks add up to those of the loading itself.
"""

import numpy as np

from formulations.traffic.data import VehicleClass
from toolkit.runtime.compiled import fast_kernel
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.kernels import RouteTable
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.packet_loading import packets_of


class Entries:
    """Cumulative counts [arc, k] at the first ``points`` grid points, under these volumes."""

    def __init__(self, loader: Loader, volume: Floats, points: int, *, by_packets: bool) -> None:
        self._by_packets = by_packets
        self._loader, self._grid = loader, np.arange(-1.0, points)
        self.delay = loader.links.delays(volume, points)
        exits = np.c_[np.zeros(len(self.delay)), self._grid[1:] + self.delay]
        # When whoever leaves at each grid point had entered: before 0 for the initial volume.
        self._entry = np.array([np.interp(self._grid[1:], row, self._grid) for row in exits])
        self._entry[:, 0] = -1.0

    def of_trips(self, rates: Floats) -> Floats:
        """The entries of those who depart at these rates [route, interval]."""
        loader = self._loader
        if not rates.any():
            return np.zeros_like(self.delay)
        if self._by_packets:
            packets, mass = packets_of(loader, rates)
            return np.maximum(packets.inflows(mass, self.delay), 0.0).cumsum(axis=1)
        return _pass_on(loader.step * rates, loader.route_table, self._entry, loader.steps)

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
def _pass_on(per_step: Floats, routes: RouteTable, entry: Floats, steps: int) -> Floats:
    route_start, route_arcs, _, _ = routes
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

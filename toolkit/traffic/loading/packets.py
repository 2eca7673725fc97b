"""Loading point queues by packets, with work and memory in proportion to the slots in use.

A *packet* is those who depart on one route between two neighbouring grid points. Both points are
followed along the route, as in pricing, and the packet enters each arc evenly between their entry
times. These entries add up to the arc's count U[a, k], from which its queue follows as in
``propagation.py``. No counts are kept by leg, and so none are smeared from arc to arc.

The entry times depend on the queues, so the two are found in turn. A pass takes the arcs in
*stages*, upstream ones first, and hands each arc's exit times on at once. The arcs of one stage
are shared among threads. Only *watched* arcs, which may have a queue or a charge, are *visited*.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from formulations.traffic.data import Traffic
from toolkit.traffic.loading import packet_kernels as kernels
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.loading.kernels import penalty_of, trapezoid
from toolkit.traffic.loading.tariffs import Tariff

# More stages follow the traffic's order more closely, and leave each thread less to do. An arc may
# go ahead of this share of its inflow. A thread pays from so many clocks. Judgements.
_STAGES, _AHEAD, _CLOCKS_PER_THREAD = 48, 0.05, 500_000


class Slots(NamedTuple):
    """Some routes and intervals, ordered by route and then by interval.

    The arcs of a route start at ``route_start`` in ``route_arcs``. ``desired`` is its T_A − t₀.
    """

    route_start: Ints
    route_arcs: Ints
    desired: Floats
    route: Ints
    interval: Ints


class Packets:
    """The packets of some slots. Masses are the car equivalents that depart in each slot."""

    def __init__(self, instance: Traffic, slots: Slots, steps: int, threads: int | None) -> None:
        self.instance, self.slots, self.steps = instance, slots, steps
        self.step = instance.horizon.interval_length / steps
        self.free_flow = np.array([arc.free_flow_time for arc in instance.arcs], float) / self.step
        self.service = np.array([arc.slope for arc in instance.arcs], float) / self.step
        """The steps that each arc takes to discharge one car equivalent."""
        # A slot shares its first point with the slot before it, if that is its neighbour.
        is_apart = np.r_[True, (np.diff(slots.route) != 0) | (np.diff(slots.interval) != 1)]
        self.first_point = np.cumsum(steps + is_apart) - steps - 1
        departs = np.empty(self.first_point[-1] + steps + 1)
        for s in range(steps + 1):
            departs[self.first_point + s] = slots.interval * steps + s
        first_slot = np.searchsorted(slots.route, np.arange(slots.route_start.size))
        self.points = np.r_[self.first_point, departs.size][first_slot], departs
        work = int(np.diff(self.points[0]) @ np.diff(slots.route_start))
        self.threads = max(1, min(threads or os.cpu_count() or 1, work // _CLOCKS_PER_THREAD))
        cuts = np.searchsorted(self.points[0], np.linspace(0, departs.size, self.threads + 1))
        self.shares = [cuts[thread : thread + 2] for thread in range(self.threads)]
        """The first route of each thread, and the one after its last."""

    def by_packet(self, mass: Floats) -> Floats:
        """The mass of each packet, at the point that opens it."""
        spread = np.zeros(self.points[1].size)
        for s in range(self.steps):
            spread[self.first_point + s] = mass / self.steps
        return spread

    def mean(self, by_point: Floats, weights: Floats) -> Any:
        """The weighted sum over the points of each slot."""
        return sum(weight * by_point[self.first_point + s] for s, weight in enumerate(weights))

    def inflows(self, mass: Floats, delay: Floats) -> Any:
        """What enters each [arc, k] in the step before k, under the ``delay[arc, k]``."""
        table, spread = (self.slots.route_start, self.slots.route_arcs), self.by_packet(mass)
        return sum(
            self.each(
                lambda share: kernels.inflows(share, self.points, *table, delay, spread),
                self.shares,
            )
        )

    def each(self, job: Callable[[Any], Any], parts: Iterable[Any]) -> list[Any]:
        return list(map(job, parts) if self.threads == 1 else _pool(self.threads).map(job, parts))


class Watch:
    """Packets on the watched ``arcs``. A ``wait[watched arc, k]`` is the time B·x, in steps."""

    def __init__(self, packets: Packets, arcs: Ints, mass: Floats) -> None:
        self.packets, self.arcs, slots = packets, arcs, packets.slots
        row = np.full(packets.service.size, -1)
        row[arcs] = np.arange(arcs.size)
        places = np.flatnonzero(row[slots.route_arcs] >= 0)
        arc, start = row[slots.route_arcs[places]], np.searchsorted(places, slots.route_start)
        route = np.repeat(np.arange(start.size - 1), np.diff(start))
        elapsed = np.r_[0.0, packets.free_flow[slots.route_arcs].cumsum()]
        ends, following = slots.route_start[1:], np.r_[places, slots.route_arcs.size]
        self._lead = (
            elapsed[np.minimum(following[start[:-1]], ends)] - elapsed[slots.route_start[:-1]]
        )
        onward = elapsed[np.minimum(following[1:], ends[route])] - elapsed[places]
        count = np.diff(packets.points[0])[route]
        clock_start = count.cumsum() - count
        self._visits = start, arc, onward, clock_start
        self._clock, self._service = np.empty(count.sum()), packets.service[arcs]

        turns = np.flatnonzero(np.diff(route) == 0)
        flow = np.bincount(slots.route, mass, start.size - 1)[route]
        stage = _stages(arc[turns], arc[turns + 1], flow[turns], np.bincount(arc, flow, arcs.size))
        hands_on = np.zeros(arc.size, int)
        hands_on[turns] = stage[arc[turns]] < stage[arc[turns + 1]]
        order = np.flatnonzero(count)
        order = order[np.argsort(arc[order].astype(np.min_scalar_type(arcs.size)), kind="stable")]
        table = np.column_stack((clock_start, packets.points[0][route], count, hands_on))[order]
        self._calls = np.searchsorted(arc[order], np.arange(arcs.size + 1)), table, onward[order]
        ranked = np.lexsort((np.bincount(arc, count, arcs.size), stage))
        threads = packets.threads
        stages = (
            np.split(ranked, np.flatnonzero(np.diff(stage[ranked])) + 1)
            if threads > 1
            else [ranked]
        )
        self._stages = [[part[i::threads].copy() for i in range(threads)] for part in stages]

    def price(self, wait: Floats) -> Floats:
        """Ψ of each slot under these waits. It also sets the packets' entry times."""
        packets, penalty = self.packets, penalty_of(self.packets.instance)
        psi = np.empty(packets.points[1].size)

        def follow(share: Ints) -> None:
            kernels.follow(
                share, packets.points, self._visits, self._lead, wait, packets.slots.desired,
                penalty, packets.step, self._clock, psi,
            )  # fmt: skip

        packets.each(follow, packets.shares)
        return packets.mean(psi, trapezoid(packets.steps))

    def charges(self, tariffs: Iterable[tuple[Tariff, Ints]]) -> Floats:
        """Each slot's charge at the entry times just set. Each tariff comes with its routes."""
        packets = self.packets
        starts, charge = packets.points[0], np.zeros(packets.points[1].size)
        for tariff, routes in tariffs:
            kernels.charge_packets(
                routes, starts, self._visits, self.arcs, tariff, self._clock, charge
            )
        return packets.mean(charge, np.full(packets.steps, 1 / packets.steps))

    def load(self, mass: Floats, points: int) -> tuple[Floats, Floats]:
        """One pass from the entry times set by ``price``: the work that enters, and the waits.

        Work is the steps that the arc needs for the entries of one step, so 1 is its capacity.
        """
        spread, (work, wait) = self.packets.by_packet(mass), np.zeros((2, self.arcs.size, points))

        def discharge(arcs: Ints) -> None:
            kernels.discharge(arcs, self._calls, self._service, self._clock, spread, work, wait)

        for parts in self._stages:
            self.packets.each(discharge, parts)
        return work, wait

    def vehicle_steps(self, work: Floats, error: Floats) -> float:
        """The size of an error in the waits, summed over all who enter."""
        by_arc = np.einsum("ij,ij->i", work, np.abs(error))
        return float((by_arc / np.where(self._service > 0, self._service, 1.0)).sum())


def _stages(tail: Ints, head: Ints, flow: Any, inflow: Any) -> Ints:
    """The stage of each arc, such that little of the ``flow`` between arcs goes against them."""
    size = inflow.size
    feeds = csr_array((flow / np.maximum(inflow[head], 1e-300), (head, tail)), shape=(size, size))
    stage = np.full(size, -1)
    for number in range(_STAGES):
        if not (left := np.flatnonzero(stage < 0)).size:
            break
        behind = (feeds @ (stage < 0))[left]
        least = -(-left.size // (_STAGES - number))
        stage[left[behind <= max(_AHEAD, np.sort(behind)[least - 1])]] = number
    return stage


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    """A pass starts dozens of short jobs, so the threads are kept."""
    return ThreadPoolExecutor(threads)

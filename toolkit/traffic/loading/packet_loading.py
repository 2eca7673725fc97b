"""Loads packets to the end: passes are repeated until the queues are those that they cause."""

from typing import NamedTuple

import numpy as np

from toolkit.runtime.errors import SolverError
from toolkit.runtime.run import Run
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.loading.links import refuse_if_too_long
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.packets import Packets, Slots, Watch

EXACT = 1e-6
"""The error in a mean trip, in steps, to which an answer is loaded. Smaller takes more passes."""
# An arc is watched from this share of its capacity on. A lower share makes each pass dearer, and
# leaves fewer queues to be found late. A judgement.
_NEARLY_FULL = 0.9
_MAX_ROUNDS, _PASSES_PER_ROUND = 30, 20
# The last grid points collect whatever enters later. Less than this share of the trips is rounding.
_SPARE_POINTS, _NOBODY = 4, 1e-9


class Loaded(NamedTuple):
    """``wait[arc, k]`` in steps until all have left, and the arcs that have or are near a queue."""

    wait: Floats
    busy: Ints


def load_packets(
    packets: Packets, mass: Floats, wait: Floats | None, tolerance: float, run: Run
) -> Loaded:
    """Load these masses, from a guess at the waits. Raises ``Stopped`` at a limit."""
    trips, free_flow = mass.sum(), packets.free_flow[:, None]
    if wait is None:
        slots = packets.slots
        longest = np.add.reduceat(packets.free_flow[slots.route_arcs], slots.route_start[:-1]).max()
        wait = _fitted(packets, np.zeros_like(free_flow), packets.points[1].max() + longest)
    rounds = 0
    while rounds < _MAX_ROUNDS:
        run.check()
        inflow = packets.inflows(mass, free_flow + wait)
        work, is_used = inflow * packets.service[:, None], inflow > _NOBODY * trips
        caused = point_queues(work)
        if is_used[:, -_SPARE_POINTS:].any():
            wait = _fitted(packets, wait, 1.3 * wait.shape[1])
            continue
        busy = np.flatnonzero((work > _NEARLY_FULL).any(axis=1))
        if np.vdot(np.abs(caused - wait), inflow) <= tolerance * trips:
            last_exit = ((np.arange(wait.shape[1]) + free_flow + caused) * is_used).max()
            return Loaded(_fitted(packets, caused, last_exit), busy)
        watch, waits = Watch(packets, busy, mass), wait[busy]
        for _ in range(_PASSES_PER_ROUND):
            run.check()
            watch.price(waits)
            before, (work, waits) = waits, watch.load(mass, wait.shape[1])
            if watch.vehicle_steps(work, waits - before) <= tolerance * trips / 2:
                break
        wait, rounds = np.zeros_like(wait), rounds + 1
        wait[busy] = waits
    raise SolverError("the queues do not settle on this loading grid. Try more --steps")


def volumes_by_packets(loader: Loader, flow: Floats, run: Run) -> Floats:
    """``Loader.volumes`` by packets."""
    packets, mass = packets_of(loader, flow)
    return as_volumes(packets, load_packets(packets, mass, None, EXACT, run).wait)


def packets_of(loader: Loader, flow: Floats) -> tuple[Packets, Floats]:
    """The packets and masses of the rates [route, interval], of which some must be positive."""
    route_start, route_arcs, _, desired = loader.route_table
    used = np.nonzero(flow)
    slots = Slots(route_start, route_arcs, desired, *(np.ascontiguousarray(each) for each in used))
    packets = Packets(loader.instance, slots, loader.steps, loader.threads)
    return packets, loader.instance.horizon.interval_length * flow[used]


def as_volumes(packets: Packets, wait: Floats) -> Floats:
    """The queues x[k, arc] in which the waits are these."""
    return np.ascontiguousarray(wait.T / np.where(packets.service > 0, packets.service, 1.0))


def point_queues(work: Floats) -> Floats:
    """The waits [arc, k] if this work enters in each step, and one unit is served."""
    excess = np.cumsum(work - 1, axis=1)
    return excess - np.minimum.accumulate(np.minimum(excess, 0.0), axis=1)


def _fitted(packets: Packets, wait: Floats, last: float) -> Floats:
    """The waits up to a little beyond the time ``last``. After their end, the queues drain."""
    points = int(last) + 2 * _SPARE_POINTS
    refuse_if_too_long(packets.instance, points, len(wait), packets.step)
    later = np.arange(1.0, points - wait.shape[1] + 1)
    return np.hstack((wait[:, :points], np.maximum(wait[:, -1:] - later, 0.0)))

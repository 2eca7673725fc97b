"""The arcs as the compiled methods see them. ``loader.LINK_MODELS`` lists the subclasses."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from formulations.errors import InputError, Problem
from formulations.traffic.data import Route, Traffic
from formulations.traffic.roads import legs_of
from toolkit.compiled import kernel
from toolkit.traffic.arrays import Floats
from toolkit.traffic.loading.propagation import OUT_OF_MEMORY, OUT_OF_ROWS, propagate, unpropagate

# Implicit steps are solved to this share of an arc's count: to rounding, or on many legs less
# closely, for speed. The threshold and the looser tolerance are judgements.
_TOLERANCE, _MANY_LEGS, _LARGE_TOLERANCE = 1e-13, 2000, 1e-9
_MAX_BYTES = 2**30
_BLOCK = 32  # Rows at a time: few enough to stay in the cache, by judgement.


class CompiledLinks(ABC):
    """The arcs under fixed routes. Legs are numbered so that each precedes the one it leads to.

    ``first_leg[route]`` is where a route starts. After a last leg, ``next_leg`` gives one more
    column, which counts the arrivals. ``initial`` holds U[·, 0].
    """

    queues: ClassVar[bool]
    """Whether x counts only the queue, or all that is on the arc."""

    def __init__(self, instance: Traffic, routes: Sequence[Route], steps: int) -> None:
        self.instance, self.steps = instance, steps
        self.step = instance.horizon.interval_length / steps
        self.free_flow_time = np.array([arc.free_flow_time for arc in instance.arcs], float)
        self.slope = np.array([arc.slope for arc in instance.arcs], float)

        index, present = instance.arc_index, legs_of(instance, routes)
        legs = sorted(present, key=lambda leg: (-len(leg), index[leg[0]]))
        number = {leg: place for place, leg in enumerate([*legs, ()])}
        self.leg_arc = np.array([index[leg[0]] for leg in legs])
        self.next_leg = np.array([number[leg[1:]] for leg in legs])
        self.first_leg = np.array([number[route.arcs] for route in routes])
        self.initial = np.array([*map(present.get, legs), 0.0])

        arcs, rows = len(instance.arcs), 2 * instance.horizon.intervals * steps
        indices = self.first_leg, np.append(self.leg_arc, arcs), self.next_leg
        first_leg, leg_arc, next_leg = (index.astype(np.uint32) for index in indices)
        self._legs = first_leg, leg_arc, next_leg, self.initial
        self._tolerance = _TOLERANCE if self.leg_arc.size <= _MANY_LEGS else _LARGE_TOLERANCE
        self._entered = np.empty((8 * steps, self.initial.size))
        self._volume, self._count = np.empty((rows, arcs)), np.empty((rows, arcs + 1))

    def volumes(self, flow: Floats) -> Floats:
        """x[k, arc], from t₀ to the first grid point at which the network is empty for good."""
        flow = np.ascontiguousarray(flow, float)
        used = np.flatnonzero(flow.any(axis=0)) * self.steps
        first = int(used[0]) if used.size and not self.instance.initial_volumes else 0
        busy = first, int(used[-1]) + self.steps if used.size else 0
        while True:
            rows = propagate(
                flow, busy, self._legs, self.free_flow_time, self.slope, self.step, self.steps,
                self._tolerance, self.queues, self._entered, self._count, self._volume,
            )  # fmt: skip
            if rows == OUT_OF_ROWS:
                self._volume, self._count = self._longer(self._volume), self._longer(self._count)
            elif rows == OUT_OF_MEMORY:
                self._entered = self._longer(self._entered)
            else:
                return self._volume[:rows].copy()

    def counts(self, flow: Floats) -> tuple[Floats, Floats]:
        """U[k, leg] and x[k, arc] at every grid point."""
        rows = len(self.volumes(flow))
        ring, self._entered = self._entered, np.zeros((rows + 2, self.initial.size))
        volume = self.volumes(flow)
        entered, self._entered = self._entered[:rows], ring
        return entered, volume

    def delays(self, volume: Floats, points: int | None = None) -> Floats:
        """D[arc, k] in steps. The last volumes hold for one more point, or up to ``points``."""
        delay = np.empty((volume.shape[1], points or len(volume) + 1))
        _fill_delays(volume, self.free_flow_time / self.step, self.slope / self.step, delay)
        return delay

    def adjoint(self, by_delay: Floats, delay: Floats, entered: Floats, first: int) -> Floats:
        """From ∂/∂delay[k, arc], which is overwritten, to ∂/∂flow from interval ``first`` on."""
        by_rate = unpropagate(
            by_delay, delay, entered, self.leg_arc, self.next_leg, self.free_flow_time / self.step,
            self.slope / self.step, self.steps, first, self.instance.horizon.intervals, self.queues,
        )  # fmt: skip
        return self.step * by_rate.T[self.first_leg]

    @abstractmethod
    def precondition(self, residual: Floats, volume: Floats, avoidance: Floats) -> Floats:
        """The change in expected volumes that would remove ``residual``, taking each arc alone.

        ``residual`` is the latest loading less the expected ``volume``. ``avoidance[arc, k]`` is
        the inflow that one more unit of expected delay turns away.
        """

    def bound(self, volume: Floats) -> None:
        """Raise volumes in place to what is possible: never negative, and first in, first out."""
        _bound(volume, self.slope, self.step)

    def _longer(self, array: Floats) -> Floats:
        if array.nbytes > _MAX_BYTES:
            message = (
                f"the traffic takes over {len(array):,} loading steps of {self.step:g} to clear, "
                "which is too many to hold"
            )
            remedy = (
                "Use fewer --steps or intervals. If traffic should clear much sooner, check that "
                "the horizon, free-flow times and slopes share one time unit."
            )
            raise InputError(Problem(message, remedy, self.instance.source))
        return np.empty((len(array) * 3 // 2, array.shape[1]))


@kernel
def _fill_delays(volume: Floats, free_flow_time: Floats, slope: Floats, delay: Floats) -> None:
    """``delay[arc, k]`` from ``volume[k, arc]``."""
    rows, points = len(volume), delay.shape[1]
    for block in range(0, points, _BLOCK):
        for arc in range(slope.size):
            for k in range(block, min(block + _BLOCK, points)):
                delay[arc, k] = free_flow_time[arc] + slope[arc] * volume[min(k, rows - 1), arc]


@kernel
def _bound(volume: Floats, slope: Floats, step: float) -> None:
    for k in range(len(volume)):
        for arc in range(slope.size):
            least = max(volume[k - 1, arc] - step / slope[arc], 0.0) if k else 0.0
            # Written so that a value that is not a number is replaced too.
            if not least <= volume[k, arc] < np.inf:
                volume[k, arc] = least

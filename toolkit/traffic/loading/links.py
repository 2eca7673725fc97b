"""The arcs as the compiled methods see them, with a subclass for each link model."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from formulations.errors import InputError, Problem
from formulations.traffic.data import Route, Traffic
from formulations.traffic.roads import legs_of
from toolkit.runtime.compiled import kernel
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.loading.propagation import OUT_OF_MEMORY, OUT_OF_ROWS, propagate, unpropagate

# Implicit steps are solved to this share of an arc's count: to rounding, or on many legs less
# closely, for speed. The threshold and the looser tolerance are judgements.
_TOLERANCE, _MANY_LEGS, _LARGE_TOLERANCE = 1e-13, 2000, 1e-9
_MAX_BYTES = 2**30
_LONG_RUN_OUT = 10  # Horizons to clear, beyond which the units are in doubt. A judgement.
_BLOCK = 32  # Rows at a time: few enough to stay in the cache, by judgement.


class Legs(NamedTuple):
    """Legs are numbered so that each precedes the one it leads to.

    ``first[route]`` is where a route starts. After a last leg, ``next`` gives one more column,
    which counts the arrivals. ``initial`` holds U[·, 0].
    """

    first: Ints
    arc: Ints
    next: Ints
    initial: Floats


class CompiledLinks(ABC):
    """The arcs under fixed routes."""

    queues: ClassVar[bool]
    """Whether x counts only the queue, or all that is on the arc."""

    def __init__(self, instance: Traffic, routes: Sequence[Route], steps: int) -> None:
        self.instance, self.steps = instance, steps
        self.step = instance.horizon.interval_length / steps
        self.free_flow_time = np.array([arc.free_flow_time for arc in instance.arcs], float)
        self.slope = np.array([arc.slope for arc in instance.arcs], float)
        self._routes = routes

    @cached_property
    def legs(self) -> Legs:
        index, present = self.instance.arc_index, legs_of(self.instance, self._routes)
        legs = sorted(present, key=lambda leg: (-len(leg), index[leg[0]]))
        number = {leg: place for place, leg in enumerate([*legs, ()])}
        return Legs(
            np.array([number[route.arcs] for route in self._routes]),
            np.array([index[leg[0]] for leg in legs]),
            np.array([number[leg[1:]] for leg in legs]),
            np.array([*map(present.get, legs), 0.0]),
        )

    @cached_property
    def _table(self) -> tuple[Ints, Ints, Ints, Floats]:
        """The legs as ``propagate`` takes them."""
        legs = self.legs
        indices = legs.first, np.append(legs.arc, self.slope.size), legs.next
        first, arc, onward = (index.astype(np.uint32) for index in indices)
        return first, arc, onward, legs.initial

    @cached_property
    def _arrays(self) -> dict[str, Floats]:
        """The room for ``propagate``, which is kept and grows as needed."""
        arcs, rows = self.slope.size, 2 * self.instance.horizon.intervals * self.steps
        return {
            "entered": np.empty((8 * self.steps, self.legs.initial.size)),
            "count": np.empty((rows, arcs + 1)),
            "volume": np.empty((rows, arcs)),
        }

    def volumes(self, flow: Floats) -> Floats:
        """x[k, arc], from t₀ to the first grid point at which the network is empty for good."""
        flow = np.ascontiguousarray(flow, float)
        used = np.flatnonzero(flow.any(axis=0)) * self.steps
        first = int(used[0]) if used.size and not self.instance.initial_volumes else 0
        busy = first, int(used[-1]) + self.steps if used.size else 0
        tolerance = _TOLERANCE if self.legs.arc.size <= _MANY_LEGS else _LARGE_TOLERANCE
        arrays = self._arrays
        while True:
            rows = propagate(
                flow, busy, self._table, self.free_flow_time, self.slope, self.step, self.steps,
                tolerance, self.queues, arrays["entered"], arrays["count"], arrays["volume"],
            )  # fmt: skip
            if rows not in (OUT_OF_ROWS, OUT_OF_MEMORY):
                return arrays["volume"][:rows].copy()
            for name in ("count", "volume") if rows == OUT_OF_ROWS else ("entered",):
                length, width = arrays[name].shape
                if name == "entered" and arrays[name].nbytes > _MAX_BYTES:
                    raise InputError(self._too_many_counts(length, width))
                refuse_if_too_long(self.instance, length, self.slope.size, self.step)
                arrays[name] = np.empty((length * 3 // 2, width))

    def counts(self, flow: Floats) -> tuple[Floats, Floats]:
        """U[k, leg] and x[k, arc] at every grid point."""
        rows, arrays = len(self.volumes(flow)), self._arrays
        ring, arrays["entered"] = arrays["entered"], np.zeros((rows + 2, self.legs.initial.size))
        volume = self.volumes(flow)
        entered, arrays["entered"] = arrays["entered"][:rows], ring
        return entered, volume

    def delays(self, volume: Floats, points: int | None = None) -> Floats:
        """D[arc, k] in steps. The last volumes hold for one more point, or up to ``points``."""
        delay = np.empty((volume.shape[1], points or len(volume) + 1))
        _fill_delays(volume, self.free_flow_time / self.step, self.slope / self.step, delay)
        return delay

    def adjoint(self, by_delay: Floats, delay: Floats, entered: Floats, first: int) -> Floats:
        """From ∂/∂delay[k, arc], which is overwritten, to ∂/∂flow from interval ``first`` on."""
        by_rate = unpropagate(
            by_delay, delay, entered, self.legs.arc, self.legs.next,
            self.free_flow_time / self.step, self.slope / self.step, self.steps, first,
            self.instance.horizon.intervals, self.queues,
        )  # fmt: skip
        return self.step * by_rate.T[self.legs.first]

    @abstractmethod
    def precondition(self, residual: Floats, volume: Floats, avoidance: Floats) -> Floats:
        """The change in expected volumes that would remove ``residual``, taking each arc alone.

        ``residual`` is the latest loading less the expected ``volume``. ``avoidance[arc, k]`` is
        the inflow that one more unit of expected delay turns away.
        """

    def bound(self, volume: Floats) -> None:
        """Raise volumes in place to what is possible: never negative, and first in, first out."""
        _bound(volume, self.slope, self.step)

    def _too_many_counts(self, steps: int, legs: int) -> Problem:
        message = (
            f"the loading needs {legs:,} counts for each of over {steps:,} steps that an arc takes "
            f"to cross, and the limit is {_MAX_BYTES // 8:,} in all"
        )
        remedy = _remedy(self.instance, steps * self.step)
        return Problem(message, remedy, self.instance.source)


def refuse_if_too_long(instance: Traffic, points: int, arcs: int, step: float) -> None:
    """Refuse a loading whose volumes would not fit in memory."""
    if 8 * points * arcs > _MAX_BYTES:
        message = (
            f"the traffic takes over {points:,} loading steps of {step:g} to clear, "
            f"which is too many to hold for {arcs:,} arcs"
        )
        raise InputError(Problem(message, _remedy(instance, points * step), instance.source))


def _remedy(instance: Traffic, duration: float) -> str:
    if duration > _LONG_RUN_OUT * (instance.horizon.end - instance.horizon.start):
        return "Check that the horizon, free-flow times and slopes share one time unit."
    return "Use fewer --steps or intervals. A large network takes less with --link-model queue."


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


class DelayLinks(CompiledLinks):
    queues = False

    def precondition(self, residual: Floats, volume: Floats, avoidance: Floats) -> Floats:
        return _precondition_delays(
            residual, volume, avoidance, self.free_flow_time, self.slope, self.step
        )


@kernel
def _precondition_delays(
    residual: Floats,
    volume: Floats,
    avoidance: Floats,
    free_flow_time: Floats,
    slope: Floats,
    step: float,
) -> Floats:
    """Solve e = residual + δx, forward in time.

    δx is the arc's linearised loading of a change in inflow of −``avoidance``·B·e.
    """
    rows, arcs = residual.shape
    correction = np.zeros((rows, arcs))
    entered, change = np.zeros(rows), np.zeros(rows)
    for arc in range(arcs):
        a, b, j = free_flow_time[arc], slope[arc], 0
        x, r, e = volume[:, arc], residual[:, arc], correction[:, arc]
        e[0] = r[0]
        for k in range(1, rows):
            while j + 1 < k and (j + 1) * step + a + b * x[j + 1] < k * step:
                j += 1
            waited = (k - j) * step - a - b * x[j]
            span = max(step + b * (x[j + 1] - x[j]), 1e-9 * step)
            theta, gain = min(max(waited / span, 0.0), 1.0), b * avoidance[arc, k]
            if j + 1 < k:
                entered[k] = x[k] + entered[j] + theta * (entered[j + 1] - entered[j])
                # Those who are delayed leave later; B times the outflow is at most 1.
                busy = b * (entered[j + 1] - entered[j]) / span if waited > 0 else 0.0
                delayed = (1 - theta) * (e[j] - r[j]) + theta * (e[j + 1] - r[j + 1])
                left = change[j] + theta * (change[j + 1] - change[j])
                left -= min(max(busy, 0.0), 1.0) * delayed
                e[k] = (r[k] + change[k - 1] - left) / (1 + gain)
            else:
                entered[k] = entered[j] + x[k] / max(1 - theta, 1e-3)
                e[k] = r[k] / (1 + gain * (1 - theta))
            change[k] = change[k - 1] - gain * e[k]
    return correction


class QueueLinks(CompiledLinks):
    queues = True

    def precondition(self, residual: Floats, volume: Floats, avoidance: Floats) -> Floats:
        return _precondition_queues(residual, volume, avoidance, self.slope)


@kernel
def _precondition_queues(
    residual: Floats, volume: Floats, avoidance: Floats, slope: Floats
) -> Floats:
    """Solve e = residual + δx, forward in time.

    δx is what a change in inflow of −``avoidance``·B·e does to the queue. It is carried on for as
    long as the queue lasts.
    """
    rows, arcs = residual.shape
    correction, change = np.zeros((rows, arcs)), np.zeros(arcs)
    for k in range(rows):
        for arc in range(arcs):
            gain, expected = slope[arc] * avoidance[arc, k] if k else 0.0, volume[k, arc]
            e = (residual[k, arc] + change[arc]) / (1 + gain)
            if expected + residual[k, arc] <= 0 and expected <= 0:
                e = 0.0
            correction[k, arc] = e = max(e, -expected)
            change[arc] = e - residual[k, arc]
    return correction

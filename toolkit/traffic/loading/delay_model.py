"""The compiled counterpart of ``formulations.traffic.link_models.DelayModel``."""

from collections.abc import Sequence

import numpy as np

from formulations.errors import InputError, Problem
from formulations.traffic.data import Route, Traffic
from toolkit.compiled import kernel
from toolkit.traffic.arrays import Floats
from toolkit.traffic.loading.links import CompiledLinks
from toolkit.traffic.loading.propagation import OUT_OF_MEMORY, OUT_OF_ROWS, propagate, unpropagate

# Implicit steps are solved to this share of an arc's count: to rounding, or on many legs less
# closely, for speed. The threshold and the looser tolerance are judgements.
_TOLERANCE, _MANY_LEGS, _LARGE_TOLERANCE = 1e-13, 2000, 1e-9
_MAX_BYTES = 2**30
_BLOCK = 32  # Rows at a time: few enough to stay in the cache, by judgement.


class DelayLinks(CompiledLinks):
    def __init__(self, instance: Traffic, routes: Sequence[Route], steps: int) -> None:
        super().__init__(instance, routes, steps)
        arcs, rows = len(instance.arcs), 2 * instance.horizon.intervals * steps
        indices = self.first_leg, np.append(self.leg_arc, arcs), self.next_leg
        first_leg, leg_arc, next_leg = (index.astype(np.uint32) for index in indices)
        self._legs = first_leg, leg_arc, next_leg, self.initial
        self._tolerance = _TOLERANCE if self.leg_arc.size <= _MANY_LEGS else _LARGE_TOLERANCE
        self._entered = np.empty((8 * steps, self.initial.size))
        self._volume, self._count = np.empty((rows, arcs)), np.empty((rows, arcs + 1))

    def volumes(self, flow: Floats) -> Floats:
        flow = np.ascontiguousarray(flow, float)
        used = np.flatnonzero(flow.any(axis=0)) * self.steps
        first = int(used[0]) if used.size and not self.instance.initial_volumes else 0
        busy = first, int(used[-1]) + self.steps if used.size else 0
        while True:
            rows = propagate(
                flow, busy, self._legs, self.free_flow_time, self.slope, self.step, self.steps,
                self._tolerance, self._entered, self._count, self._volume,
            )  # fmt: skip
            if rows == OUT_OF_ROWS:
                self._volume, self._count = self._longer(self._volume), self._longer(self._count)
            elif rows == OUT_OF_MEMORY:
                self._entered = self._longer(self._entered)
            else:
                return self._volume[:rows].copy()

    def counts(self, flow: Floats) -> tuple[Floats, Floats]:
        rows = len(self.volumes(flow))
        ring, self._entered = self._entered, np.zeros((rows + 2, self.initial.size))
        volume = self.volumes(flow)
        entered, self._entered = self._entered[:rows], ring
        return entered, volume

    def delays(self, volume: Floats, points: int | None = None) -> Floats:
        delay = np.empty((volume.shape[1], points or len(volume) + 1))
        _fill_delays(volume, self.free_flow_time / self.step, self.slope / self.step, delay)
        return delay

    def adjoint(self, by_delay: Floats, delay: Floats, entered: Floats, first: int) -> Floats:
        by_rate = unpropagate(
            by_delay, delay, entered, self.leg_arc, self.next_leg, self.slope / self.step,
            self.steps, first, self.instance.horizon.intervals,
        )  # fmt: skip
        return self.step * by_rate.T[self.first_leg]

    def precondition(self, residual: Floats, volume: Floats, avoidance: Floats) -> Floats:
        return _precondition(
            residual, volume, avoidance, self.free_flow_time, self.slope, self.step
        )

    def bound(self, volume: Floats) -> None:
        _bound(volume, self.slope, self.step)

    def _longer(self, array: Floats) -> Floats:
        if array.nbytes > _MAX_BYTES:
            message = (
                f"the traffic takes over {len(array):,} loading steps of {self.step:g} to clear, "
                "which is too many to hold"
            )
            remedy = "Check that the horizon, free-flow times and slopes share one time unit."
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
def _precondition(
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


@kernel
def _bound(volume: Floats, slope: Floats, step: float) -> None:
    for k in range(len(volume)):
        for arc in range(slope.size):
            least = max(volume[k - 1, arc] - step / slope[arc], 0.0) if k else 0.0
            # Written so that a value that is not a number is replaced too.
            if not least <= volume[k, arc] < np.inf:
                volume[k, arc] = least

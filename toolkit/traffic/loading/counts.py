"""Loading by cumulative counts on legs, which is the twin of the ``pyomo.dae`` model.

A *leg* is an arc together with the arcs that follow it, so routes that end alike share legs.
Cars and trucks share one set of counts, in car equivalents. For leg l on arc a:

    U[l, k] = initial volume of l + departures up to t[k] on routes that start with l
              + Σ V[m, k] over the legs m that lead to l              (has entered by t[k])
    V[l, k] = (1 − θ)·U[l, j] + θ·U[l, j + 1]                         (has left by t[k])

The link model finds the volume x from the counts. The grid segment j and the share 0 < θ ≤ 1 solve
(1 − θ)·τ[a, j] + θ·τ[a, j + 1] = t[k], so what has left by τ(t) is what had entered by t. The
convention U[l, −1] = 0, τ[a, −1] = t₀ lets initial volumes leave evenly until τ[a, 0]. On an arc
quicker than Δ, j can be k − 1; the equations are then implicit and are solved as such.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from formulations.errors import InputError, Problem
from formulations.traffic.data import Traffic
from formulations.traffic.roads import legs_of
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.loading.propagation import OUT_OF_MEMORY, OUT_OF_ROWS, propagate, unpropagate
from toolkit.traffic.loading.routes import Routes

# Implicit steps are solved to this share of an arc's count: to rounding, or on many legs less
# closely, for speed. The threshold and the looser tolerance are judgements.
_TOLERANCE, _MANY_LEGS, _LARGE_TOLERANCE = 1e-13, 2000, 1e-9
_MAX_BYTES = 2**30
_LONG_RUN_OUT = 10  # Horizons to clear, beyond which the units are in doubt. A judgement.


class Legs(NamedTuple):
    """Legs are numbered so that each precedes the one it leads to.

    ``first[route]`` is where a route starts. After a last leg, ``next`` gives one more column,
    which counts the arrivals. ``initial`` holds U[·, 0].
    """

    first: Ints
    arc: Ints
    next: Ints
    initial: Floats


class Counts:
    """With ``queues``, x counts only the queue, and else all that is on the arc."""

    def __init__(self, routes: Routes, steps: int, queues: bool) -> None:
        self.instance, self._routes, self.steps, self.queues = (
            routes.instance,
            routes,
            steps,
            queues,
        )
        self.step = self.instance.horizon.interval_length / steps
        self.free_flow_time, self.slope = routes.network.free_flow_time, routes.network.slope
        self.longest = routes.sums(self.free_flow_time).max() / self.step
        """The most steps that a route takes on empty roads."""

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
        self._arrays["count"][:first] = 0.0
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
                arrays[name] = np.zeros((length * 3 // 2, width))

    def inflows(self, rows: int) -> Floats:
        """What entered each [arc, k] in the step before k, in the last loading of so many rows."""
        count = self._arrays["count"][:rows, :-1]
        return np.diff(count, axis=0, prepend=count[:1]).T

    def by_leg(self, flow: Floats) -> tuple[Floats, Floats]:
        """U[k, leg] and x[k, arc] at every grid point."""
        rows, arrays = len(self.volumes(flow)), self._arrays
        ring, arrays["entered"] = arrays["entered"], np.zeros((rows + 2, self.legs.initial.size))
        volume = self.volumes(flow)
        entered, arrays["entered"] = arrays["entered"][:rows], ring
        return entered, volume

    def adjoint(self, by_delay: Floats, delay: Floats, entered: Floats, first: int) -> Floats:
        """From ∂/∂delay[k, arc], which is overwritten, to ∂/∂flow from interval ``first`` on."""
        by_rate = unpropagate(
            by_delay, delay, entered, self.legs.arc, self.legs.next,
            self.free_flow_time / self.step, self.slope / self.step, self.steps, first,
            self.instance.horizon.intervals, self.queues,
        )  # fmt: skip
        return self.step * by_rate.T[self.legs.first]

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
    return "Use fewer --steps or intervals."

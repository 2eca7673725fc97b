"""A state-dependent time shift for ``pyomo.dae``: "this state, at the time that variable holds".

A state is linear between the ends of the finite elements, so a shifted state has a kink at each.
"""

import math
from array import array
from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import Any

import pyomo.core as pyo

from formulations.traffic.kinks import Segmented


class TimeShift(Segmented):
    """``state(block, key, s)`` at the time ``s = at(block, key, t)``, for each key and time t.

    The state keeps its last value after the grid. One step before the grid it is
    ``before(block, key)``; without ``before`` it keeps its first value there. ``past`` says that s
    cannot be later than t, so that no segment after t is ever used. ``earliest(key, t)`` is a
    time that s cannot be before.
    """

    def __init__(
        self,
        keys: Any,
        time: Any,
        *,
        state: Callable[[pyo.Block, Any, float], Any],
        at: Callable[[pyo.Block, Any, float], Any],
        before: Callable[[pyo.Block, Any], Any] | None = None,
        past: bool = False,
        earliest: Callable[[Any, float], float] | None = None,
        doc: str | None = None,
    ) -> None:
        super().__init__(keys, time, at=at, doc=doc)
        self._time, self._state, self._before, self._past = time, state, before, past
        self._earliest, self._grid = earliest, array("d")

    def kinks(self, index: Any) -> Sequence[float]:
        self._grid = self._grid or array("d", self._time.get_finite_elements())
        stop = bisect_left(self._grid, index[1]) if self._past else None
        return memoryview(self._grid)[:stop]

    def piece(self, index: Any, segment: int, argument: Any) -> Any:
        end = self._grid[min(segment, len(self._grid) - 1)]
        later = self._state(self.parent_block(), index[0], end)
        return later + (argument - end) * self._slope(index[0], segment)

    def bend(self, index: Any, kink: int, argument: Any) -> Any:
        return self._slope(index[0], kink + 1) - self._slope(index[0], kink)

    def earliest(self, index: Any) -> float:
        return self._earliest(*index) if self._earliest else -math.inf

    def _slope(self, key: Any, segment: int) -> Any:
        block, grid = self.parent_block(), self._grid
        if segment == len(grid) or not (segment or self._before):
            return 0.0
        later = self._state(block, key, grid[segment])
        if segment == 0 and self._before:
            return (later - self._before(block, key)) / (grid[1] - grid[0])
        earlier = self._state(block, key, grid[segment - 1])
        return (later - earlier) / (grid[segment] - grid[segment - 1])

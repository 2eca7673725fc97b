"""A state-dependent time shift for ``pyomo.dae``: "this state, at the time that variable holds".

A state is linear on each *segment* of the time grid, so a shifted state is a different smooth
expression in each. ``move_segments`` writes it out for the segment in which its argument lies.
A solver alternates between solving in a ``trust_region`` and moving the segments, until none moves.
"""

import math
from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.expression import IndexedExpression
from pyomo.core.expr.numvalue import is_constant

_ON_THE_EDGE = 1e-7
"""An argument this near to its segment, in grid steps, still counts as inside."""


class Segmented(IndexedExpression):
    """An expression with kinks, which holds the smooth piece that applies at the current point.

    ``at(block, *index)`` is the argument, a variable or a number, or ``Skip``. Segment j lies
    between kinks j − 1 and j; the first and the last are unbounded.
    """

    def __init__(self, *indexes: Any, at: Callable[..., Any], doc: str | None = None) -> None:
        super().__init__(*indexes, rule=self._placeholder, doc=doc)
        self._at = at
        self._segment: dict[Any, int] = {}

    def _placeholder(self, block: pyo.Block, *index: Any) -> Any:
        return pyo.Expression.Skip if self._at(block, *index) is pyo.Expression.Skip else 0.0

    def kinks(self, index: Any) -> Sequence[float]:
        raise NotImplementedError

    def piece(self, index: Any, segment: int, argument: Any) -> Any:
        raise NotImplementedError

    def move(self, step: float) -> float:
        """Put each entry in the segment of its argument. Returns the largest violation."""
        block, violation = self.parent_block(), 0.0
        for index, entry in self.items():
            argument, kinks = self._at(block, *index), self.kinks(index)
            value = pyo.value(argument)
            if index in self._segment:
                low, high = _edges(kinks, self._segment[index])
                outside = max(low - value, value - high) / step
                if outside <= _ON_THE_EDGE:
                    continue
                violation = max(violation, outside)
            self._segment[index] = bisect_left(kinks, value)
            entry.set_value(self.piece(index, self._segment[index], argument))
        return violation

    def segments(self) -> Iterator[tuple[Any, float, float]]:
        """Each variable argument, with the ends of its segment."""
        block = self.parent_block()
        for index, segment in self._segment.items():
            if not is_constant(argument := self._at(block, *index)):
                yield argument, *_edges(self.kinks(index), segment)


class TimeShift(Segmented):
    """``state(block, key, s)`` at the time ``s = at(block, key, t)``, for each key and time t.

    The state keeps its last value after the grid. One step before the grid it is
    ``before(block, key)``; without ``before`` it keeps its first value there. ``past`` says that s
    cannot be later than t, so that no segment after t is ever used.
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
        doc: str | None = None,
    ) -> None:
        super().__init__(keys, time, at=at, doc=doc)
        self._time, self._state, self._before, self._past = time, state, before, past
        self._grid = array("d")

    def kinks(self, index: Any) -> Sequence[float]:
        self._grid = self._grid or array("d", self._time.get_finite_elements())
        stop = bisect_left(self._grid, index[1]) if self._past else None
        return memoryview(self._grid)[:stop]

    def piece(self, index: Any, segment: int, argument: Any) -> Any:
        block, key, grid = self.parent_block(), index[0], self._grid
        if segment == len(grid):
            return self._state(block, key, grid[-1])
        end, later = grid[segment], self._state(block, key, grid[segment])
        if segment > 0:
            length, earlier = end - grid[segment - 1], self._state(block, key, grid[segment - 1])
        elif self._before:
            length, earlier = grid[1] - end, self._before(block, key)
        else:
            return later
        return later + (argument - end) / length * (later - earlier)


def _edges(kinks: Sequence[float], segment: int) -> tuple[float, float]:
    return kinks[segment - 1] if segment else -math.inf, kinks[segment] if segment < len(
        kinks
    ) else math.inf


def _segmented(model: pyo.Block) -> list[Segmented]:
    found = model.component_objects(pyo.Expression, active=True)
    return [expression for expression in found if isinstance(expression, Segmented)]


def move_segments(model: pyo.Block, step: float) -> float:
    """Make the model exact at its current point. Returns the largest violation.

    A violation is how far an argument lay outside its segment, in steps. Zero means no move.
    """
    return max((expression.move(step) for expression in _segmented(model)), default=0.0)


def confine(model: pyo.Block, radius: float) -> list[tuple[Any, Any, Any]]:
    """Bound each argument to within ``radius`` of its segment. Returns the bounds that it had."""
    former = []
    for expression in _segmented(model):
        for variable, low, high in expression.segments():
            former.append((variable, variable.lower, variable.upper))
            if variable.lb is None or variable.lb < low - radius:
                variable.setlb(low - radius)
            if variable.ub is None or variable.ub > high + radius:
                variable.setub(high + radius)
    return former


@contextmanager
def trust_region(model: pyo.Block, radius: float) -> Iterator[None]:
    """``confine`` for the length of one solve."""
    former = confine(model, radius)
    try:
        yield
    finally:
        for variable, lower, upper in reversed(former):
            variable.bounds = lower, upper

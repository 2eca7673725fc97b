"""A state-dependent time shift for ``pyomo.dae``: "this state, at the time that variable holds".

Between the ends of finite elements a state is linear, so a shifted state is a different smooth
expression in each cell of that grid. ``move_cells`` writes it out for the cell in which its
argument now lies. A solver alternates: solve inside a ``trust_region``, move the cells, until they
stay put.
"""

from __future__ import annotations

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
"""An argument this near to its cell, in grid steps, still counts as inside."""


class Cellwise(IndexedExpression):
    """An expression with kinks, which holds the smooth piece that applies at the current point.

    ``at(block, *index)`` is the argument, a variable or a number, or ``Skip``. Cell j lies between
    kinks j − 1 and j; the first and the last are unbounded.
    """

    def __init__(self, *indexes: Any, at: Callable[..., Any], doc: str | None = None) -> None:
        super().__init__(*indexes, rule=self._placeholder, doc=doc)
        self._at = at
        self._cell: dict[Any, int] = {}

    def _placeholder(self, block: pyo.Block, *index: Any) -> Any:
        return pyo.Expression.Skip if self._at(block, *index) is pyo.Expression.Skip else 0.0

    def kinks(self, index: Any) -> Sequence[float]:
        raise NotImplementedError

    def piece(self, index: Any, cell: int, argument: Any) -> Any:
        raise NotImplementedError

    def move(self, step: float) -> float:
        """Put each entry in the cell of its argument. Returns the longest stray, in steps."""
        block, stray = self.parent_block(), 0.0
        for index, entry in self.items():
            argument, kinks = self._at(block, *index), self.kinks(index)
            value = pyo.value(argument)
            if index in self._cell:
                low, high = _edges(kinks, self._cell[index])
                outside = max(low - value, value - high) / step
                if outside <= _ON_THE_EDGE:
                    continue
                stray = max(stray, outside)
            self._cell[index] = bisect_left(kinks, value)
            entry.set_value(self.piece(index, self._cell[index], argument))
        return stray

    def cells(self) -> Iterator[tuple[Any, float, float]]:
        """Each variable argument, with the ends of its cell."""
        block = self.parent_block()
        for index, cell in self._cell.items():
            if not is_constant(argument := self._at(block, *index)):
                yield argument, *_edges(self.kinks(index), cell)


class TimeShift(Cellwise):
    """``state(block, key, s)`` at the time ``s = at(block, key, t)``, for each key and time t.

    The state keeps its last value after the grid. One step before the grid it is
    ``before(block, key)``; without ``before`` it keeps its first value there. ``past`` says that s
    cannot be later than t, so that no cell after t is ever used.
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

    def piece(self, index: Any, cell: int, argument: Any) -> Any:
        block, key, grid = self.parent_block(), index[0], self._grid
        if cell == len(grid):
            return self._state(block, key, grid[-1])
        end, later = grid[cell], self._state(block, key, grid[cell])
        if cell > 0:
            length, earlier = end - grid[cell - 1], self._state(block, key, grid[cell - 1])
        elif self._before:
            length, earlier = grid[1] - end, self._before(block, key)
        else:
            return later
        return later + (argument - end) / length * (later - earlier)


def _edges(kinks: Sequence[float], cell: int) -> tuple[float, float]:
    return kinks[cell - 1] if cell else -math.inf, kinks[cell] if cell < len(kinks) else math.inf


def _cellwise(model: pyo.Block) -> list[Cellwise]:
    found = model.component_objects(pyo.Expression, active=True)
    return [expression for expression in found if isinstance(expression, Cellwise)]


def move_cells(model: pyo.Block, step: float) -> float:
    """Make the model exact at its current point. Returns the longest stray from a cell, in steps.

    Zero means that it was exact already.
    """
    return max((expression.move(step) for expression in _cellwise(model)), default=0.0)


def confine(model: pyo.Block, reach: float) -> list[tuple[Any, Any, Any]]:
    """Bound each argument to within ``reach`` of its cell. Returns the bounds that it had."""
    former = []
    for expression in _cellwise(model):
        for variable, low, high in expression.cells():
            former.append((variable, variable.lower, variable.upper))
            if variable.lb is None or variable.lb < low - reach:
                variable.setlb(low - reach)
            if variable.ub is None or variable.ub > high + reach:
                variable.setub(high + reach)
    return former


@contextmanager
def trust_region(model: pyo.Block, reach: float) -> Iterator[None]:
    """``confine`` for the length of one solve."""
    former = confine(model, reach)
    try:
        yield
    finally:
        for variable, lower, upper in reversed(former):
            variable.bounds = lower, upper

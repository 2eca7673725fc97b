"""Expressions with kinks, written so that an NLP solver can take them.

Between two kinks lies a *segment*, on which the expression is one smooth piece. There are two ways
to write it out. ``round_off`` rounds every kink in a window, which makes one smooth model that
stands alone. ``move_segments`` keeps only the piece in use, which is exact and far smaller; a
solver then alternates between solving in a ``trust_region`` and moving the segments.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.expression import IndexedExpression
from pyomo.core.expr.numvalue import is_constant

Bounds = list[tuple[Any, tuple[Any, Any], tuple[Any, Any]]]
"""Variables, each with the bounds that it had and those that it was given."""

_ON_THE_EDGE = 1e-7
"""An argument this near to its segment, in grid steps, still counts as inside."""


class Segmented(IndexedExpression):
    """A continuous function, with kinks, of a time.

    ``at(block, *index)`` is that argument, a variable or a number, or ``Skip``. Segment j lies
    between kinks j − 1 and j; the first and the last are unbounded.
    """

    windowed = True
    """False where the kinks are so few that ``round_off`` takes them all."""

    def __init__(self, *indexes: Any, at: Callable[..., Any], doc: str | None = None) -> None:
        super().__init__(*indexes, rule=self._placeholder, doc=doc)
        self._at = at
        self._segments: dict[Any, tuple[int, int]] = {}

    def _placeholder(self, block: pyo.Block, *index: Any) -> Any:
        return pyo.Expression.Skip if self._at(block, *index) is pyo.Expression.Skip else 0.0

    def kinks(self, index: Any) -> Sequence[float]:
        raise NotImplementedError

    def piece(self, index: Any, segment: int, argument: Any) -> Any:
        raise NotImplementedError

    def bend(self, index: Any, kink: int, argument: Any) -> Any:
        """The piece after the kink less the piece before it, over the distance from the kink."""
        raise NotImplementedError

    def earliest(self, index: Any) -> float:
        """No solution has an argument below this, so the kinks there need no rounding."""
        return -math.inf

    def move(self, step: float) -> float:
        """Put each entry in the segment of its argument. Returns the largest violation."""
        block, violation = self.parent_block(), 0.0
        for index, entry in self.items():
            argument, kinks = self._at(block, *index), self.kinks(index)
            value = pyo.value(argument)
            first, last = self._segments.get(index, (0, -1))
            if first == last:
                low, high = _edges(kinks, first, last)
                outside = max(low - value, value - high) / step
                if outside <= _ON_THE_EDGE:
                    continue
                violation = max(violation, outside)
            segment = bisect_left(kinks, value)
            self._segments[index] = segment, segment
            entry.set_value(self.piece(index, segment, argument))
        return violation

    def round_off(self, radius: float, width: float) -> None:
        """Write each entry with all the kinks within ``radius``, rounded over ``width``.

        A kink at k adds its bend times |s − k| / 2 to the mean of the two outer pieces, and
        √((s − k)² + width²) stands in for |s − k|.
        """
        block = self.parent_block()
        for index, entry in self.items():
            s, kinks = self._at(block, *index), self.kinks(index)
            first, last = self._segments[index] = self._window(index, radius)
            written = self.piece(index, first, s)
            if first < last:
                rounded = (
                    self.bend(index, k, s) * pyo.sqrt((s - kinks[k]) ** 2 + width**2)
                    for k in range(first, last)
                )
                written = 0.5 * (written + self.piece(index, last, s) + sum(rounded))
            entry.set_value(written)

    def count_kinks(self, radius: float) -> int:
        return sum(last - first for first, last in (self._window(i, radius) for i in self))

    def _window(self, index: Any, radius: float) -> tuple[int, int]:
        """The first and the last segment within radius of the argument's value."""
        argument, kinks = self._at(self.parent_block(), *index), self.kinks(index)
        value = pyo.value(argument)
        radius = 0.0 if is_constant(argument) else radius if self.windowed else math.inf
        first = bisect_left(kinks, max(value - radius, min(value, self.earliest(index))))
        return first, bisect_right(kinks, value + radius) if radius else first

    def segments(self) -> Iterator[tuple[Any, float, float]]:
        """Each variable argument, with the ends of the range in which its entry holds."""
        block = self.parent_block()
        for index, segments in self._segments.items():
            if not is_constant(argument := self._at(block, *index)):
                low, high = _edges(self.kinks(index), *segments)
                unreachable = segments[0] < segments[1] and low < self.earliest(index)
                yield argument, -math.inf if unreachable else low, high


def _edges(kinks: Sequence[float], first: int, last: int) -> tuple[float, float]:
    low = kinks[first - 1] if first else -math.inf
    return low, kinks[last] if last < len(kinks) else math.inf


def _segmented(model: pyo.Block) -> list[Segmented]:
    found = model.component_objects(pyo.Expression, active=True)
    return [expression for expression in found if isinstance(expression, Segmented)]


def round_off(model: pyo.Block, radius: float, width: float) -> None:
    """Make the model smooth within ``radius`` of its current times. Then ``confine`` it to that."""
    for expression in _segmented(model):
        expression.round_off(radius, width)


def count_kinks(model: pyo.Block, radius: float) -> int:
    """How many kinks ``round_off`` would write."""
    return sum(expression.count_kinks(radius) for expression in _segmented(model))


def move_segments(model: pyo.Block, step: float) -> float:
    """Make the model exact at its current point. Returns the largest violation.

    A violation is how far an argument lay outside its segment, in steps. Zero means no move.
    """
    return max((expression.move(step) for expression in _segmented(model)), default=0.0)


def confine(model: pyo.Block, radius: float = 0.0) -> Bounds:
    """Bound each argument to within ``radius`` of the range in which its entry holds."""
    changes = []
    for expression in _segmented(model):
        for variable, low, high in expression.segments():
            former = variable.lower, variable.upper
            if variable.lb is None or variable.lb < low - radius:
                variable.setlb(low - radius)
            if variable.ub is None or variable.ub > high + radius:
                variable.setub(high + radius)
            changes.append((variable, former, variable.bounds))
    return changes


def release(changes: Bounds) -> None:
    """Undo ``confine``, but for any bound that has been changed since."""
    for variable, (lower, upper), (low, high) in reversed(changes):
        if variable.lb == low:
            variable.setlb(lower)
        if variable.ub == high:
            variable.setub(upper)


@contextmanager
def trust_region(model: pyo.Block, radius: float) -> Iterator[None]:
    """``confine`` for the length of one solve."""
    changes = confine(model, radius)
    try:
        yield
    finally:
        release(changes)

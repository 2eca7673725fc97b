"""Time shifts and other expressions with kinks, written so that an NLP solver can take them.

Between two kinks lies a *segment*, on which the expression is one smooth piece. There are two ways
to write it out. ``round_off`` rounds every kink in a window, which makes one smooth model that
stands alone. ``move_segments`` keeps only the piece in use, which is exact and far smaller; a
solver then alternates between solving in a ``trust_region`` and moving the segments.
"""

import math
from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr.numvalue import is_constant

from formulations.dae.deferred import Deferred, Skip, write_out

Bounds = list[tuple[Any, tuple[Any, Any], tuple[Any, Any]]]
"""Variables, each with the bounds that it had and those that it was given."""

_ON_THE_EDGE = 1e-7
"""An argument this near to its segment, in grid steps, still counts as inside."""
_LEAST_SPREAD = 1e-6
"""Of the time between two points. Behind a queue a clock can stand still, and a mean divides by
its advance."""


class _Segmented(Deferred):
    """A function, with kinks, of a time.

    ``at(block, *index)`` is that argument, or ``Skip``; ``at`` may also be a ``Var`` with the same
    indexes. Segment j lies between kinks j − 1 and j; the first and the last are unbounded.
    """

    windowed = True
    """False where the kinks are so few that ``round_off`` takes them all."""

    def __init__(self, *indexes: Any, at: Any, wrt: Any = None, doc: str | None = None) -> None:
        super().__init__(*indexes, wrt=wrt, doc=doc)
        self._at = at
        self._segments: dict[Any, tuple[int, int]] = {}

    def kinks(self, index: Any) -> Sequence[float]:
        raise NotImplementedError

    def piece(self, index: Any, segment: int, argument: Any) -> Any:
        raise NotImplementedError

    def rounded(self, index: Any, first: int, last: int, argument: Any, width: float) -> Any:
        """The expression from one segment to a later one, with √(u² + width²) for each |u|."""
        raise NotImplementedError

    def earliest(self, index: Any) -> float:
        """No solution has an argument below this, so the kinks there need no rounding."""
        return -math.inf

    def argument(self, index: Any) -> Any:
        at = self._at
        return at[index] if isinstance(at, pyo.Var) else at(self.parent_block(), *index)

    def exists(self, index: Any) -> bool:
        return self.argument(index) is not Skip

    def write(self) -> None:
        self._segments.clear()

    def _value(self, index: Any, argument: Any) -> float:
        """An argument that has no value yet counts as the entry's own time."""
        if (value := pyo.value(argument, exception=False)) is None:
            value = index[-1] if index[-1] in self._time else self._time.first()
            if _is_variable(argument):
                argument.set_value(value, skip_validation=True)
        return value

    def move(self, step: float) -> float:
        """Put each entry in the segment of its argument. Returns the largest violation."""
        violation = 0.0
        for index, entry in self.entries():
            argument, kinks = self.argument(index), self.kinks(index)
            value = self._value(index, argument)
            first, last = self._segments.get(index, (0, -1))
            if first == last:
                low, high = _edges(kinks, first, last)
                if (
                    low <= value <= high
                    or (outside := max(low - value, value - high) / step) <= _ON_THE_EDGE
                ):
                    continue
                violation = max(violation, outside)
            segment = bisect_left(kinks, value)
            self._segments[index] = segment, segment
            entry.set_value(self.piece(index, segment, argument))
        return violation

    def round_off(self, radius: float, width: float) -> None:
        """Write each entry with all the kinks within ``radius``, rounded over ``width``."""
        for index, entry in self.entries():
            s = self.argument(index)
            first, last = self._segments[index] = self._window(index, s, radius)
            is_smooth = first == last
            entry.set_value(
                self.piece(index, first, s)
                if is_smooth
                else self.rounded(index, first, last, s, width)
            )

    def count_kinks(self, radius: float) -> int:
        windows = (self._window(i, self.argument(i), radius) for i, _ in self.entries())
        return sum(last - first for first, last in windows)

    def _window(self, index: Any, argument: Any, radius: float) -> tuple[int, int]:
        """The first and the last segment within radius. Only a variable can be kept to those."""
        kinks, value = self.kinks(index), self._value(index, argument)
        if is_constant(argument):
            return (segment := bisect_left(kinks, value)), segment
        radius = radius if self.windowed and _is_variable(argument) else math.inf
        first = bisect_left(kinks, max(value - radius, min(value, self.earliest(index))))
        return first, bisect_right(kinks, value + radius) if radius else first

    def segments(self) -> Iterator[tuple[Any, float, float]]:
        """Each variable argument, with the ends of the range in which its entry holds."""
        for index, segments in self._segments.items():
            if _is_variable(argument := self.argument(index)):
                low, high = _edges(self.kinks(index), *segments)
                unreachable = segments[0] < segments[1] and low < self.earliest(index)
                yield argument, -math.inf if unreachable else low, high


class TimeShift(_Segmented):
    """A state at a time that is itself a variable: ``state[*key, s]`` at ``s = at[*key, t]``.

    The indexes are any keys and then the ``ContinuousSet``; or keys alone, with that set as
    ``wrt``. ``state`` and ``at`` are each a ``Var``, or a function of the block and the indexes.
    ``at`` may return an expression, a number or ``Skip``. The state counts as linear between the
    points of the set, so the shifted state has a kink at each. It keeps its last value after them.

    Before them it keeps its first value, or tends to ``before(block, *key)``, which it has one
    spacing before the first point and at s = −∞. ``past`` says that s cannot be later than t, and
    ``earliest(*key, t)`` is a time that s cannot be before. Both spare the model some kinks.
    """

    def __init__(
        self,
        *indexes: Any,
        state: Any,
        at: Any,
        wrt: Any = None,
        before: Callable[..., Any] | None = None,
        past: bool = False,
        earliest: Callable[..., float] | None = None,
        doc: str | None = None,
    ) -> None:
        super().__init__(*indexes, at=at, wrt=wrt, doc=doc)
        self._state, self._before, self._past, self._earliest = state, before, past, earliest
        self._key = slice(-1 if self._time is indexes[-1] else None)
        self._grid = array("d")

    def write(self) -> None:
        super().write()
        self._grid = array("d", self._time)

    def kinks(self, index: Any) -> Sequence[float]:
        stop = bisect_left(self._grid, index[-1]) if self._past else None
        return memoryview(self._grid)[:stop]

    def piece(self, index: Any, segment: int, argument: Any) -> Any:
        key, end = index[self._key], self._grid[min(segment, len(self._grid) - 1)]
        if self._before and isinstance(argument, float) and argument == -math.inf:
            return self._before(self.parent_block(), *key)
        return self._at_point(key, end) + (argument - end) * self._slope(key, segment)

    def rounded(self, index: Any, first: int, last: int, argument: Any, width: float) -> Any:
        """A kink at k adds its change of slope, times |s − k| / 2, to the outer pieces' mean."""
        slopes = [self._slope(index[self._key], segment) for segment in range(first, last + 1)]
        bends = (
            (after - before) * pyo.sqrt((argument - kink) ** 2 + width**2)
            for before, after, kink in zip(slopes, slopes[1:], self._grid[first:last], strict=False)
        )
        outer = self.piece(index, first, argument) + self.piece(index, last, argument)
        return 0.5 * (outer + sum(bends))

    def earliest(self, index: Any) -> float:
        return self._earliest(*index) if self._earliest else -math.inf

    def _at_point(self, key: Any, t: float) -> Any:
        state = self._state
        return state[*key, t] if isinstance(state, pyo.Var) else state(self.parent_block(), *key, t)

    def _slope(self, key: Any, segment: int) -> Any:
        grid = self._grid
        if segment == len(grid) or not (segment or self._before):
            return 0.0
        later = self._at_point(key, grid[segment])
        if segment == 0 and self._before:
            return (later - self._before(self.parent_block(), *key)) / (grid[1] - grid[0])
        return (later - self._at_point(key, grid[segment - 1])) / (
            grid[segment] - grid[segment - 1]
        )


class Kink(_Segmented):
    """A function of ``at`` in two smooth pieces, which meet at ``kink(*index)``, by default 0.

    ``below(block, *index, by)`` and ``above`` are its values so far below and above the kink. By
    default they are 0. It is ``smooth`` if ``above`` holds on both sides.
    """

    windowed = False

    def __init__(
        self,
        *indexes: Any,
        at: Any,
        below: Callable[..., Any] = lambda *_: 0.0,
        above: Callable[..., Any] = lambda *_: 0.0,
        kink: Callable[..., float] = lambda *_: 0.0,
        smooth: bool = False,
        wrt: Any = None,
        doc: str | None = None,
    ) -> None:
        super().__init__(*indexes, at=at, wrt=wrt, doc=doc)
        self._below, self._above, self._kink, self._smooth = below, above, kink, smooth

    def kinks(self, index: Any) -> Sequence[float]:
        return () if self._smooth else (self._kink(*index),)

    def piece(self, index: Any, segment: int, argument: Any) -> Any:
        block, kink = self.parent_block(), self._kink(*index)
        if segment or self._smooth:
            return self._above(block, *index, argument - kink)
        return self._below(block, *index, kink - argument)

    def rounded(self, index: Any, first: int, last: int, argument: Any, width: float) -> Any:
        block, past = self.parent_block(), argument - self._kink(*index)
        size = pyo.sqrt(past**2 + width**2)
        below, above = (
            self._below(block, *index, (size - past) / 2),
            self._above(block, *index, (size + past) / 2),
        )
        return below + above - self._above(block, *index, 0.0)


class StepFunction:
    """A sum of amounts that each hold from a start to an end: ``levels[j]`` before ``times[j]``."""

    def __init__(self, steps: Iterable[tuple[float, float, float]]) -> None:
        jumps: dict[float, float] = defaultdict(float)
        for start, end, amount in steps:
            jumps[start] += amount
            jumps[end] -= amount
        self.times = sorted(filter(math.isfinite, jumps))
        self.jumps = [jumps[time] for time in self.times]
        self.levels = list(accumulate(self.jumps, initial=jumps[-math.inf]))


class StepMean(_Segmented):
    """The mean of the step function ``function(*key)`` of ``at``, from each point to the next.

    The argument counts as linear between them, so the mean has no jump.
    """

    def __init__(self, *indexes: Any, at: Any, function: Callable[..., StepFunction]) -> None:
        super().__init__(*indexes, at=at)
        self._function = function

    def kinks(self, index: Any) -> Sequence[float]:
        return self._function(*index[:-1]).times

    def piece(self, index: Any, segment: int, argument: Any) -> Any:
        return self._function(*index[:-1]).levels[segment]

    def rounded(self, index: Any, first: int, last: int, argument: Any, width: float) -> Any:
        return self.piece(index, first, argument)

    def move(self, step: float) -> float:
        violation = super().move(step)
        self._write_means(0.0)
        return violation

    def round_off(self, radius: float, width: float) -> None:
        super().round_off(radius, width)
        self._write_means(width)

    def _write_means(self, width: float) -> None:
        """An entry depends on the arguments at two points, so all are placed first."""
        for index, entry in self.entries():
            *key, t = index
            if (
                t == self._time.last()
                or (following := (*key, self._time.next(t))) not in self._segments
            ):
                continue
            function, ends = self._function(*key), (index, following)
            low, high = map(self.argument, ends)
            segments = [segment for end in ends for segment in self._segments[end]]
            mean: Any = function.levels[min(segments)]
            for kink in range(min(segments), max(segments)):
                before, after = low - function.times[kink], high - function.times[kink]
                if width and not is_constant(low):
                    spread = pyo.sqrt(before**2 + width**2) + pyo.sqrt(after**2 + width**2)
                else:
                    least = _LEAST_SPREAD * (following[-1] - t)
                    spread = pyo.sqrt((high - low) ** 2 + least**2)
                mean = mean + function.jumps[kink] * (1 + (before + after) / spread) / 2
            entry.set_value(mean)


def _is_variable(argument: Any) -> bool:
    return hasattr(argument, "is_variable_type") and argument.is_variable_type()


def _edges(kinks: Sequence[float], first: int, last: int) -> tuple[float, float]:
    low = kinks[first - 1] if first else -math.inf
    return low, kinks[last] if last < len(kinks) else math.inf


def _segmented(model: pyo.Block) -> list[_Segmented]:
    write_out(model)
    found = model.component_objects(pyo.Expression, active=True)
    return [expression for expression in found if isinstance(expression, _Segmented)]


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

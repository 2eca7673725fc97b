"""A mixed-integer program as arrays, what a caller asks of a solver, and what the solver finds."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from toolkit.runtime.keeper import Keeper
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run

Vector = NDArray[np.float64]
Columns = NDArray[np.int32]
Mask = NDArray[np.bool_]
AnyOptions = TypeVar("AnyOptions", bound=Options)


@dataclass(frozen=True)
class Program:
    """Minimise cost·x + offset, with row_low ≤ A x ≤ row_high and low ≤ x ≤ high. A is by rows."""

    cost: Vector
    offset: float
    low: Vector
    high: Vector
    integer: NDArray[np.bool_]
    row_low: Vector
    row_high: Vector
    start: NDArray[np.int32]
    index: NDArray[np.int32]
    value: Vector

    @classmethod
    def of(
        cls, cost: Vector, bounds: Any, matrix: Any, sides: Any, integer: Mask, offset: float = 0.0
    ) -> "Program":
        """From a SciPy sparse matrix, and a (low, high) pair for the columns and for the rows."""
        a = matrix.tocsr(copy=True)
        a.sum_duplicates()
        a.eliminate_zeros()
        start, index = a.indptr.astype(np.int32), a.indices.astype(np.int32)
        (low, high), (row_low, row_high) = bounds, sides
        return cls(cost, float(offset), low, high, integer, row_low, row_high, start, index, a.data)

    @cached_property
    def matrix(self) -> Any:
        from scipy.sparse import csr_array

        shape = len(self.row_low), len(self.cost)
        return csr_array((self.value, self.index, self.start), shape)

    @cached_property
    def row_of(self) -> Any:
        """The row of each entry of A."""
        return np.repeat(np.arange(len(self.row_low)), np.diff(self.start))

    @property
    def binary(self) -> Mask:
        return self.integer & (self.low == 0) & (self.high == 1)

    def relaxed(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))

    def fixing(self, columns: Any, values: Any) -> "Program":
        low, high, integer = self.low.copy(), self.high.copy(), self.integer.copy()
        low[columns], high[columns], integer[columns] = values, values, False
        return replace(self, low=low, high=high, integer=integer)

    def violation(self, x: Vector) -> float:
        """The most by which ``x`` breaks a row or a bound, relative to the size of its terms."""
        row, terms = self.row_of, self.value * x[self.index]
        total, size = (np.bincount(row, t, len(self.row_low)) for t in (terms, np.abs(terms)))
        rows = np.maximum(self.row_low - total, total - self.row_high) / (1 + size)
        bounds = np.maximum(self.low - x, x - self.high) / (1 + np.abs(x))
        return float(max(rows.max(initial=0), bounds.max(initial=0)))


@dataclass(frozen=True)
class Found:
    """The best point so far, if any, and a bound on the least cost: ∞ proves infeasibility."""

    x: Vector | None = None
    objective: float = math.inf
    bound: float = -math.inf
    search: str = ""
    """The search of our own that found it, if it was not a general solver."""


class BestPoint(Keeper[Found]):
    """What a search has found so far."""

    def __init__(self) -> None:
        super().__init__(lambda found: found.objective)

    @property
    def objective(self) -> float:
        return math.inf if self.best is None else self.best.objective

    @property
    def found(self) -> Found:
        return replace(self.best or Found(), bound=self.bound)


@dataclass(frozen=True)
class Request:
    """Minimise a program to the relative ``gap``, or until the ``run`` stops."""

    options: Options
    run: Run
    gap: float
    start: Vector | None = None
    """A point to start from. It may hold NaN where the solver is to complete it."""
    on_progress: Callable[[Found], None] = lambda _: None
    """Called from time to time with the incumbent and the bound."""


def uses_highs(options: Options) -> bool:
    return (options.solver or "highs").lower() == "highs"


def allows_own_search(options: Options) -> bool:
    """A user who names another solver, or gives it a setting, gets that solver alone."""
    return uses_highs(options) and not options.solver_options


def with_highs_defaults(options: AnyOptions, settings: Mapping[str, Any]) -> AnyOptions:
    """The options with these settings of HiGHS, which yield to the user's settings and solver."""
    if not settings or not uses_highs(options):
        return options
    return replace(options, solver_options={**settings, **options.solver_options})


def typed_settings(options: Options) -> dict[str, Any]:
    """The user's settings of the solver. A flag's value is text, and solvers want numbers."""
    return {key: _typed(value) for key, value in options.solver_options.items()}


def _typed(value: Any) -> Any:
    for kind in (int, float) if isinstance(value, str) else ():
        with suppress(ValueError):
            return kind(value)
    return value

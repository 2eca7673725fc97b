"""A linear Pyomo model as arrays. Handing HiGHS a whole matrix is far quicker than row by row."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray
from pyomo.core.expr import (
    EqualityExpression,
    InequalityExpression,
    LinearExpression,
    MonomialTermExpression,
)
from pyomo.repn.standard_repn import generate_standard_repn

from formulations.errors import InputError, Problem
from formulations.rows import rule_of
from toolkit.runtime.run import Run

Vector = NDArray[np.float64]
Columns = NDArray[np.int32]
Mask = NDArray[np.bool_]

_NUMBERS = (int, float)
_LINEAR_PARTS = {
    pyo.Block, pyo.BuildAction, pyo.BuildCheck, pyo.Constraint, pyo.Expression, pyo.Objective,
    pyo.Param, pyo.RangeSet, pyo.Set, pyo.SetOf, pyo.Suffix, pyo.Var,
}  # fmt: skip


class NotLinear(InputError):
    """The model holds something that a linear solver would reject or, worse, ignore."""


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


@dataclass
class Found:
    """The best point so far, if any, and a bound on the least cost: ∞ proves infeasibility."""

    x: Vector | None = None
    objective: float = math.inf
    bound: float = -math.inf
    search: str = ""
    """The search of our own that found it, if it was not a general solver."""


@dataclass(frozen=True)
class Compiled:
    """A program, and the way back to the Pyomo model."""

    program: Program
    variables: list[Any]
    position: dict[int, int]
    rows: list[Any]
    sense: int
    """1 if the model minimises. -1 if it maximises, and the program has the negated objective."""

    def columns(self, variables: Any) -> NDArray[np.int32]:
        return np.array([self.position[id(variable)] for variable in variables], np.int32)


def compile_model(model: Any, run: Run) -> Compiled:
    """Every variable gets a column, used or not. Raises ``Stopped`` if the run stops."""
    if strangers := model.collect_ctypes(active=True) - _LINEAR_PARTS:
        names = ", ".join(sorted(kind.__name__ for kind in strangers))
        remedy = "Transform them into linear rows first, or choose another --solver."
        raise NotLinear(Problem(f"HiGHS cannot take components of type {names}", remedy))
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"the model has {len(objectives)} active objectives, and needs one")
    variables = [v for part in model.component_objects(pyo.Var) for v in part.values()]
    position = {id(variable): n for n, variable in enumerate(variables)}

    def linear(expression: Any, owner: Any) -> tuple[list[int], Any, float]:
        try:
            terms = generate_standard_repn(expression, quadratic=False)
            if terms.nonlinear_expr is None:
                found = [position[id(variable)] for variable in terms.linear_vars]
                return found, terms.linear_coefs, terms.constant
        except KeyError:
            raise InputError(f"{owner.name} uses a variable that is not in the model") from None
        rule = rule_of(owner)
        what = f'rule "{rule.name}"' if rule else owner.name
        raise NotLinear(Problem(f"{what} is not linear", "HiGHS takes only linear rows."))

    start, index, row_low, row_high = [0], [], [], []
    value: list[float] = []
    rows = list(model.component_data_objects(pyo.Constraint, active=True))
    for count, row in enumerate(rows):
        if count % 256 == 255:
            run.check()
        if plain := _plain_row(row.expr, position):
            terms, constant = plain
            low, high = 0 if type(row.expr) is EqualityExpression else None, 0
            columns, coefficients = list(terms), list(terms.values())
        else:
            low, body, high = row.to_bounded_expression(evaluate_bounds=True)
            columns, coefficients, constant = linear(body, row)
        index += columns
        value += coefficients
        start.append(len(index))
        row_low.append(-np.inf if low is None else low - constant)
        row_high.append(np.inf if high is None else high - constant)

    sense = int(objectives[0].sense)
    columns, coefficients, constant = linear(objectives[0].expr, objectives[0])
    cost = np.zeros(len(variables))
    cost[columns] = coefficients
    bounds = np.array([_bounds(variable) for variable in variables], float).reshape(-1, 3)
    program = Program(
        sense * cost,
        sense * float(constant),
        np.nan_to_num(bounds[:, 0], nan=-np.inf),
        np.nan_to_num(bounds[:, 1], nan=np.inf),
        bounds[:, 2] == 1,
        np.array(row_low, float),
        np.array(row_high, float),
        np.array(start, np.int32),
        np.array(index, np.int32),
        np.array(value, float),
    )
    return Compiled(program, variables, position, rows, sense)


def _plain_row(relation: Any, position: dict[int, int]) -> tuple[dict[int, float], float] | None:
    """Its left side less its right, as coefficients and a constant, if both are flat sums.

    Most rows are, and Pyomo's general walker takes several times as long over them.
    """
    if type(relation) not in (InequalityExpression, EqualityExpression):
        return None
    terms: dict[int, float] = {}
    constant = 0.0
    for sign, side in zip((1.0, -1.0), relation.args, strict=True):
        for term in side.args if type(side) is LinearExpression else (side,):
            if (kind := type(term)) in _NUMBERS:
                constant += sign * term
                continue
            factor, variable = term.args if kind is MonomialTermExpression else (1, term)
            column = position.get(id(variable))
            if column is None or type(factor) not in _NUMBERS:
                return None
            if factor:
                terms[column] = terms.get(column, 0.0) + sign * factor
    return terms, constant


def check_fixed(model: Any) -> None:
    """Refuse a variable that is fixed to no value, or to one outside its bounds."""
    for variable in model.component_data_objects(pyo.Var):
        if not variable.fixed:
            continue
        if (value := variable.value) is None:
            raise InputError(Problem(f"{variable.name} is fixed, but has no value", "Give it one."))
        low, high = variable.bounds
        nearest = max(value, -math.inf if low is None else low)
        nearest = min(nearest, math.inf if high is None else high)
        if not math.isclose(value, nearest, abs_tol=1e-12):
            message = f"{variable.name} is fixed at {value:g}, beyond its bound of {nearest:g}"
            raise InputError(Problem(message, "Change the value or the bound."))


def _bounds(variable: Any) -> tuple[float | None, float | None, bool]:
    if variable.fixed:
        return variable.value, variable.value, False
    if variable.domain is pyo.Binary and variable._lb is None and variable._ub is None:
        return 0, 1, True  # the public properties take ten times as long
    return *variable.bounds, variable.is_integer()

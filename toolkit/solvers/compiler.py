"""Turns a linear Pyomo model into arrays. A whole matrix is far quicker to hand over than rows."""

import math
from dataclasses import dataclass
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

from formulations.errors import InputError, Problem, some
from formulations.rows import rule_of
from formulations.stopping import checkpoint
from toolkit.solvers.program import Program, Vector

_NUMBERS = (int, float)

_LINEAR_PARTS = {
    pyo.Block, pyo.BuildAction, pyo.BuildCheck, pyo.Constraint, pyo.Expression, pyo.Objective,
    pyo.Param, pyo.RangeSet, pyo.Set, pyo.SetOf, pyo.Suffix, pyo.Var,
}  # fmt: skip


class NotLinear(InputError):
    """The model holds something that a linear solver would reject or, worse, ignore."""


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

    def load(self, x: Vector) -> None:
        """Put a point of the program into the model's variables."""
        for variable, value in zip(self.variables, x.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)


def compile_model(model: Any) -> Compiled:
    """Every variable gets a column, used or not."""
    if strangers := model.collect_ctypes(active=True) - _LINEAR_PARTS:
        names = ", ".join(sorted(kind.__name__ for kind in strangers))
        remedy = "Transform them into linear rows first, or choose another --solver."
        raise NotLinear(Problem(f"HiGHS cannot take components of type {names}", remedy))
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        message = f"the model has {len(objectives)} active objectives, and needs one"
        names = some(goal.name for goal in objectives)
        remedy = f"Deactivate all but one of {names}. Yours may add up the others' expr."
        raise InputError(Problem(message, remedy if objectives else "Add a pyo.Objective."))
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
            checkpoint()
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

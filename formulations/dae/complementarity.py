"""Complementarity, written so that an NLP solver can take it: as a kink, or as a penalty."""

from collections.abc import Callable
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr import InequalityExpression
from pyomo.core.expr.numvalue import is_constant
from pyomo.mpec import Complementarity

from formulations.dae.deferred import Skip, Unwritten
from formulations.dae.kinks import Kink
from formulations.errors import InputError, Problem


class StateComplementarity(Unwritten):
    """0 ≤ ``state(block, *key, t)`` ⊥ ``rate(block, *key, t)`` ≥ 0, at each time after the first.

    The last index is the ``ContinuousSet``, and the rate is in the state's units per time. For any
    time δ > 0 the condition is the equation state = max(0, state − δ·rate). It is written with the
    distance from the point before, at which the argument of the maximum is the state that a rate
    of 0 would give. ``names`` are for that argument, its rows, the maximum, and the equation.
    """

    def __init__(
        self,
        *indexes: Any,
        state: Callable[..., Any],
        rate: Callable[..., Any],
        names: tuple[str, str, str, str] | None = None,
    ) -> None:
        super().__init__()
        self._indexes, self._state, self._rate, self._names = indexes, state, rate, names

    def write(self) -> None:
        block, indexes, time = self.parent_block(), self._indexes, self._indexes[-1]
        parts = ("argument", "argument_is", "maximum", "rows")
        argument, defined, maximum, rows = self._names or (f"{self.local_name}_{p}" for p in parts)
        first = time.first()

        def at(block: Any, *index: Any) -> Any:
            return block.component(argument)[index] if index[-1] > first else Skip

        def definition(block: Any, *index: Any) -> Any:
            if (t := index[-1]) == first:
                return Skip
            fall = (t - time.prev(t)) * self._rate(block, *index)
            return at(block, *index) == self._state(block, *index) - fall

        def equation(block: Any, *index: Any) -> Any:
            if index[-1] == first:
                return Skip
            return self._state(block, *index) == block.component(maximum)[index]

        block.add_component(argument, pyo.Var(*indexes, initialize=0.0))
        block.add_component(maximum, Kink(*indexes, at=at, above=lambda _, *index: index[-1]))
        block.add_component(defined, pyo.Constraint(*indexes, rule=definition))
        block.add_component(rows, pyo.Constraint(*indexes, rule=equation))
        block.del_component(self)


def penalise(m: pyo.Block, length: float) -> None:
    """Rewrite the model for an NLP solver, which cannot take complementarity as it stands.

    Each condition keeps its two inequalities. Their products, times the time ``length``, sum
    to ``penalised.violation``. The objective gains ``penalised.term``,
    which is that sum at the mutable ``penalised.weight``. The penalty is exact once the weight is
    large enough. The conditions stay where they are, as empty blocks that a writer passes over.
    """
    active = list(m.component_data_objects(pyo.Objective, active=True))
    objectives = [each for each in active if not is_constant(each.expr)] or active[:1]
    if len(objectives) > 1:
        raise InputError("the model has several active objectives; deactivate all but one")
    conditions = list(m.component_data_objects(Complementarity, active=True))
    pairs = list(map(slacks, conditions))
    m.penalised = b = pyo.Block(concrete=True)
    b.conditions, b.hidden = conditions, list(m.component_objects(Complementarity))
    for component in b.hidden:
        component.parent_block().reclassify_component_type(component, pyo.Block)
    b.idle = [each for each in active if not any(each is kept for kept in objectives)]
    for constant in b.idle:
        constant.deactivate()
    b.sign = pyo.ConstraintList()
    for slack in (slack for pair in pairs for slack in pair):
        if not (slack.is_variable_type() and slack.lb is not None and slack.lb >= 0):
            b.sign.add(slack >= 0)
    b.weight = pyo.Param(initialize=1.0, mutable=True)
    b.violation = pyo.Expression(expr=length * sum(one * other for one, other in pairs))
    b.term = pyo.Expression(expr=b.weight * b.violation)
    if not objectives:
        b.objective = pyo.Objective(expr=0.0)
    objective = objectives[0] if objectives else b.objective
    b.aim = pyo.Expression(expr=int(objective.sense) * objective.expr)
    plain = objective.expr
    objective.expr = plain + int(objective.sense) * b.term
    b.change = objective, plain, objective.expr


def unpenalise(m: pyo.Block) -> None:
    """Undo ``penalise``, if it was done. An objective that was changed since keeps the change."""
    if (b := m.component("penalised")) is None:
        return
    objective, plain, penalised = b.change
    b.term.expr = 0.0
    if objective.expr is penalised:
        objective.expr = plain
    for component in b.hidden:
        if (parent := component.parent_block()) is not None:
            parent.reclassify_component_type(component, Complementarity)
    for constant in b.idle:
        constant.activate()
    m.del_component(b)


def slacks(condition: Any) -> list[Any]:
    """The two expressions of a complementarity condition: both are at least 0, and one is 0."""
    # Pyomo has no public way to read the two sides, so pyproject.toml bounds its version.
    sides = condition._args
    if not all(isinstance(side, InequalityExpression) for side in sides):
        remedy = "Write it as complements(a >= 0, b >= 0)."
        raise InputError(Problem(f"{condition.name} must pair two inequalities", remedy))
    ends = (side.args for side in sides)
    return [high if isinstance(low, int | float) and low == 0 else high - low for low, high in ends]

"""Puts the rows and cost terms of rules into a Pyomo model."""

from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any

import pyomo.core as pyo
from pyomo.common.collections import ComponentSet

from formulations.errors import InputError, Problem
from formulations.rules import Rule, blaming
from formulations.stopping import checkpoint

_USE_COST_TERM = "Return the cost from a method cost_term(self, instance, model)."


def add_rules(
    parent: pyo.Block,
    rules: Iterable[Rule],
    instance: Any,
    view: Callable[[pyo.Block], Any],
    *,
    linear: bool = True,
) -> None:
    """Give each rule a block under ``parent``, named after it, with its ``rows`` and ``cost_term``.

    ``view(block)`` makes what the rule sees as ``model``. A cost term may have to be ``linear``.
    """
    for rule in rules:
        checkpoint()
        block = pyo.Block(concrete=True)
        parent.add_component(_free_name(parent, rule.name.replace("-", "_")), block)
        block.origin, model = rule, view(block)
        with blaming(instance, rule, "make its rows"):
            _add_rows(block, rule.rows(instance, model))
        with blaming(instance, rule, "make its cost term"):
            if rule.defines("cost_term"):
                term = _checked_cost(rule.cost_term(instance, model), linear)
                block.cost_term = pyo.Expression(expr=term)
            _refuse_stray_costs(block)


def extend(model: pyo.Block, instance: Any) -> None:
    """Let each rule of the stage ``model`` change the model, in their order."""
    added = ComponentSet()
    for rule in (rule for rule in instance.rules if rule.stage == "model"):
        before = list(model.component_objects(descend_into=False))
        with blaming(instance, rule, "extend the model"):
            if rule.extend(instance, model) is not None:
                remedy = "Add components to the model that it is given, and yield no rows."
                raise InputError(
                    Problem("its extend returns something, which nothing reads", remedy)
                )
            for lost in (part for part in before if part.parent_block() is None and part in added):
                remedy = "Give each rule's components names of their own."
                raise InputError(Problem(f"it replaces another rule's {lost.local_name}", remedy))
        added |= ComponentSet(model.component_objects(descend_into=False)) - ComponentSet(before)


def cost_terms(parent: pyo.Block) -> list[Any]:
    """The cost terms of the rules under a block, in the order of the rules."""
    blocks = parent.component_data_objects(pyo.Block, descend_into=False)
    return [b.cost_term for b in blocks if hasattr(b, "origin") and b.origin.defines("cost_term")]


def rule_of(component: Any) -> Rule | None:
    """The rule that made a row or a variable, if one did."""
    while (component := component.parent_block()) is not None:
        if isinstance(origin := getattr(component, "origin", None), Rule):
            return origin
    return None


def _free_name(parent: pyo.Block, stem: str) -> str:
    name, count = stem, 1
    while hasattr(parent, name):
        count += 1
        name = f"{stem}_{count}"
    return name


def _checked_cost(term: Any, linear: bool) -> Any:
    if isinstance(term, Real) and not isinstance(term, bool):
        return term
    if not hasattr(term, "is_numeric_type") or not term.is_numeric_type():
        raise TypeError(
            f"cost_term must return a number or an expression, not {type(term).__name__}"
        )
    if linear and term.polynomial_degree() not in (0, 1):
        raise InputError("its cost_term is not linear")
    return term


def _refuse_stray_costs(block: pyo.Block) -> None:
    """Refuse an objective, or a ``block.cost`` that nothing uses: no model would count them."""
    if next(block.component_objects(pyo.Objective), None) is not None:
        raise InputError(Problem("it adds an Objective, and a model has one", _USE_COST_TERM))
    if (cost := getattr(block, "cost", None)) is None:
        return
    waiting = [row.expr for row in block.component_data_objects(pyo.Constraint)]
    waiting.append(block.component("cost_term"))
    while waiting:
        node = waiting.pop()
        if node is cost or (hasattr(node, "parent_component") and node.parent_component() is cost):
            return
        waiting += getattr(node, "args", ())
    raise InputError(Problem("it sets block.cost, which no model reads", _USE_COST_TERM))


def _add_rows(block: pyo.Block, rows: Iterable[Any]) -> None:
    block.rows = pyo.Constraint(pyo.Any)
    for row in rows:
        checkpoint()
        if not isinstance(row, tuple) or len(row) != 2:
            raise TypeError("rows must yield pairs: a key, then a relation")
        key, relation = row
        if relation is pyo.Constraint.Skip:
            continue
        if key in block.rows:
            raise KeyError(f"two rows have the key {key!r}")
        # A sum over nothing is a plain number, so its relation is already true or false.
        if not (isinstance(relation, tuple) or hasattr(relation, "is_expression_type")):
            if relation not in (True, False):
                raise TypeError(f"row {key!r} is not a relation")
            if relation:
                continue
            if block.component("zero") is None:
                block.zero = pyo.Var(bounds=(0, 0))
            relation = block.zero >= 1
        block.rows[key] = relation

"""Puts the rows of rules into a Pyomo model."""

from collections.abc import Callable, Iterable
from typing import Any

import pyomo.core as pyo

from formulations.errors import InputError, Problem
from formulations.rules import Rule


def add_rules(
    parent: pyo.Block, rules: Iterable[Rule], instance: Any, view: Callable[[pyo.Block], Any]
) -> None:
    """Give each rule a block under ``parent``, named after it, that holds its ``rows``.

    ``view(block)`` makes what the rule sees as ``model``.
    """
    for rule in rules:
        block = pyo.Block(concrete=True)
        parent.add_component(_free_name(parent, rule.name.replace("-", "_")), block)
        block.origin = rule
        try:
            _add_rows(block, rule.rows(instance, view(block)))
        except InputError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {' '.join(str(error).split())}"
            message = f'rule "{rule.name}" could not make its rows ({cause})'
            remedy = "Mend the rule's code; --debug shows where it failed."
            raise InputError(Problem(message, remedy, instance.source, rule.line)) from error


def rule_of(component: Any) -> Rule | None:
    """The rule that made a row or a variable, if one did."""
    origin = getattr(component.parent_block(), "origin", None)
    return origin if isinstance(origin, Rule) else None


def _free_name(parent: pyo.Block, stem: str) -> str:
    name, count = stem, 1
    while hasattr(parent, name):
        count += 1
        name = f"{stem}_{count}"
    return name


def _add_rows(block: pyo.Block, rows: Iterable[Any]) -> None:
    block.rows = pyo.Constraint(pyo.Any)
    for row in rows:
        if not isinstance(row, tuple) or len(row) != 2:
            raise TypeError("rows must yield pairs: a key, then a relation")
        key, relation = row
        if key in block.rows:
            raise KeyError(f"two rows have the key {key!r}")
        # A sum over nothing is a plain number, so its relation is already true or false.
        if not hasattr(relation, "is_expression_type"):
            if relation not in (True, False):
                raise TypeError(f"row {key!r} is not a relation")
            if relation:
                continue
            if block.component("zero") is None:
                block.zero = pyo.Var(bounds=(0, 0))
            relation = block.zero >= 1
        block.rows[key] = relation

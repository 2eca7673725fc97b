"""The award and the assignment, as parts from which to assemble a model of your own."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf
from typing import Any

import pyomo.core as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr

from formulations.auction.assignment import assign
from formulations.auction.award import award_stage
from formulations.auction.data import Auction
from formulations.auction.variants import VARIANTS, Variant
from formulations.errors import InputError, Problem, refuse, suggest
from formulations.rules import rule_problem


def add_award(block: pyo.Block, auction: Auction, variant: str | Variant) -> None:
    """Add the first stage to a Pyomo model or block, as ``block.award``.

    It holds ``accepted`` (x), the rules of the award stage, and their ``cost``. ``variant`` is a
    deterministic model such as ``"r2"``, which brings its own rules and the form of the
    assignments. No objective is added. ``toolkit.check(auction, variant)`` names any data that the
    variant lacks.
    """
    known = {v.name: v for v in (*VARIANTS, *auction.extensions) if isinstance(v, Variant)}
    if isinstance(variant, str):
        if variant not in known:
            raise InputError(Problem(f'there is no variant "{variant}"', suggest(variant, known)))
        variant = known[variant]
    elif known.get(variant.name) is not variant:
        auction = replace(auction, extensions=(*auction.extensions, variant))
    if hasattr(block, "award"):
        raise InputError(Problem("this block already has an award", "Give each its own block."))
    whole = variant.applied_to(auction)
    message = "it changes a whole model, and one that you assemble is not whole yet"
    remedy = "Take it out of the instance, and call its extend once your model is complete."
    refuse(rule_problem(auction, rule, message, remedy) for rule in whole.rules_of("model"))
    award_stage(block, whole)
    block.instance, block.variant = auction, variant


def add_assignment(
    block: pyo.Block,
    parent: pyo.Block,
    demand: Mapping[str, Any] | None = None,
    *,
    weight: float = 1.0,
) -> None:
    """Fill an empty block with the second stage of the award that ``add_award`` gave ``parent``.

    It holds ``volume`` (y), ``spot`` (φ), the rules of the assignment stage, and their ``cost``.
    ``demand`` maps lane ids to numbers, or to linear expressions in variables that have bounds. A
    lane that it leaves out keeps its ``volume``. A result shows the means of an award's
    assignments, in which this one counts with its ``weight``.
    """
    if not isinstance(variant := getattr(parent, "variant", None), Variant):
        raise InputError(Problem("the parent has no award from add_award", "Call that first."))
    if not variant.form.assigns_volume:
        raise InputError(Problem(f"model {variant.name} assigns no volume", "Choose another."))
    if hasattr(block, "volume") or hasattr(block, "cost") or block is parent:
        raise InputError(Problem("an assignment needs a block of its own", "Give an empty one."))
    if not 0 <= weight < inf:
        raise InputError(f"a weight is a number, 0 or more, and not {weight!r}")
    lanes = parent.instance.lane
    volumes = {i: lane.volume for i, lane in lanes.items()} | dict(demand or {})
    refuse(
        Problem(f"there is no lane {i!r}", suggest(str(i), lanes)) for i in volumes.keys() - lanes
    )
    most: dict[str, Any] = {
        i: None if d is None else compute_bounds_on_expr(d)[1] for i, d in volumes.items()
    }
    remedy = "Give a number, 0 or more, or variables that have bounds."
    refuse(
        Problem(f"{lanes[i]}: its demand has no upper bound of 0 or more", remedy)
        for i, high in most.items()
        if high is None or not 0 <= high < inf
    )
    assign(block, parent.award.view, variant.form, volumes, weight=weight, most_demand=most)

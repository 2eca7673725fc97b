"""A model that the user has built and may have changed: its settings, and what it holds."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.auction.data import Auction
from formulations.errors import Problem, refuse
from formulations.rows import cost_terms, rule_of
from toolkit.auction.case import Case, Costing, Incumbent
from toolkit.auction.methods.cutting_planes import with_grace
from toolkit.auction.methods.deterministic import known_volumes
from toolkit.auction.methods.robust import Robust
from toolkit.auction.options import AuctionOptions
from toolkit.auction.recourse.evaluator import Assignments, costing_of, covering_costing
from toolkit.auction.scenarios import Sample
from toolkit.runtime.options import SHEET_FLAGS
from toolkit.runtime.run import Run, Stopped

WHOLE = 1e-7
"""An x this near to 0 or 1 is whole. It is the solvers' usual tolerance on a row."""
_BUILT_IN = ("gamma", "robust_set", "cvar_weight", "cvar_level", "history", *SHEET_FLAGS)
_SOLVES_AGAIN = ("assess", "rule_costs", "samples", "test_scenarios")


def refuse_changes(auction: Auction, built_with: AuctionOptions, asked: AuctionOptions) -> None:
    """Refuse the options that can have no effect on a built model."""
    drawn = built_with.model == "m" and not auction.scenarios and not built_with.history
    problems = [
        Problem(f"{name} is fixed once a model is built; give it to build instead")
        for name in (*_BUILT_IN, *(["seed"] if drawn else []))
        if getattr(asked, name) != getattr(built_with, name)
    ]
    problems += [
        Problem(f"{name} does not apply to a built model", "Solve the instance itself.")
        for name in _SOLVES_AGAIN
        if getattr(asked, name) != getattr(AuctionOptions, name)
    ]
    refuse(problems)


def refuse_orphaned_costs(model: Any) -> None:
    """Deactivating a rule's block drops its rows, but would leave its cost in the objective."""
    remedy = "Build the model with without={!r}, or set {}.cost_term.expr = 0."
    refuse(
        Problem(
            f"the block {block.name} is deactivated, but its cost term is still in the objective",
            remedy.format(rule.name, block.name),
        )
        for block in model.component_data_objects(pyo.Block)
        if not block.active
        and (term := block.component("cost_term")) is not None
        and (rule := rule_of(term))
        and not (pyo.is_constant(term.expr) and pyo.value(term) == 0)
    )


def with_assignment(model: Any, case: Case, found: Incumbent, run: Run) -> Incumbent:
    """The incumbent with the volumes that the solved model holds. Any x above 0 is an award."""
    x = {key: variable.value for key, variable in model.award.accepted.items()}
    fractions = {key: value for key, value in x.items() if WHOLE < value < 1 - WHOLE}
    accepted = tuple(k for k, value in enumerate(x.values()) if value > WHOLE)
    found = replace(found, accepted=accepted, fractions=fractions)
    if fractions:
        run.warn(f"The award is relaxed: {len(fractions):,} of its bids win only in part.")
    return replace(found, costing=_costing(model, case, found, run))


def _costing(model: Any, case: Case, found: Incumbent, run: Run) -> Costing:
    accepted, first = found.accepted or (), list(map(pyo.value, cost_terms(model.award)))
    if not case.form.assigns_volume:
        return covering_costing(case, accepted, first)
    parts = case.parts(accepted)
    x = np.array([found.fractions.get(part.award_key, 1.0) for part in parts])

    def read(blocks: Sequence[Any], sample: Sample) -> Costing:
        volume = [[pyo.value(block.volume[part.key]) for block in blocks] for part in parts]
        spot = [[pyo.value(block.spot[lane]) for block in blocks] for lane in case.auction.lane]
        terms = np.array([list(map(pyo.value, cost_terms(block))) for block in blocks]).T
        given = Assignments(np.reshape(volume, (-1, len(blocks))), np.array(spot), terms)
        return costing_of(case, accepted, sample, given, first, x)

    if case.options.model == "m":
        return read(list(model.scenario.values()), model.sample)
    if case.options.model != "ro":
        return read([model.assignment], known_volumes(case))
    # Only the worst vertex binds, so the others' assignments need not be their best.
    if not found.fractions:
        with suppress(Stopped):
            return Robust(case, run).worst_case.of(accepted, with_grace(run))
        run.warn("There was no time to find the worst case, so the tables show a dear one.")
    vertices = (
        read([block], Sample.single([block.demand[lane] for lane in case.auction.lane]))
        for block in model.vertex.values()
    )
    return max(vertices, key=lambda costing: costing.cost[0])

"""The Pyomo model of an auction, which its user may change before it is solved or exported."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.errors import InputError, Problem, refuse
from formulations.rows import cost_terms, rule_of
from formulations.stopping import Stopped
from toolkit.auction.analysis.result import result_of
from toolkit.auction.case import Case, Costing, Incumbent
from toolkit.auction.methods.problem import WinnerDetermination
from toolkit.auction.options import AuctionOptions, SampledOptions
from toolkit.auction.recourse.evaluator import Assignments, costing_of, covering_costing
from toolkit.auction.scenarios import Sample
from toolkit.results import ResultData
from toolkit.runtime.catalog import Task
from toolkit.runtime.options import SHEET_FLAGS, declared
from toolkit.runtime.run import Run
from toolkit.solvers.compiler import check_fixed
from toolkit.solvers.export import Export
from toolkit.solvers.linear import solve_linear

WHOLE = 1e-7
"""An x this near to 0 or 1 is whole. It is the solvers' usual tolerance on a row."""
_BUILT_IN = ("gamma", "robust_set", "cvar_weight", "cvar_level", "history", *SHEET_FLAGS)
_SOLVES_AGAIN = ("assess", "rule_costs", "samples", "test_scenarios")


def build(problem: type[WinnerDetermination], task: Task, run: Run) -> Any:
    _refuse_changes(task, task.options)
    if task.options.backups is not None:
        raise InputError("--backups is about a result, and no part of a model; give it to solve")
    try:
        return problem(Case.of(task.instance, task.options), run).model()
    except Stopped:
        raise InputError("the time limit ended before the model was built") from None


def exported(model: Any) -> Export:
    _refuse_orphaned_costs(model)
    return Export(model)


def solve(kind: type[WinnerDetermination], model: Any, task: Task, run: Run) -> ResultData:
    """The volumes are read from the model itself. Any x above 0 is an award."""
    _refuse_changes(model.freightopt, task.options)
    _refuse_orphaned_costs(model)
    check_fixed(model)
    problem = kind(case := Case.of(task.instance, task.options), run)
    found = Incumbent.of(model, solve_linear(model, task.options, run), task.method.name)
    if found.accepted is not None:
        x = {key: variable.value for key, variable in model.award.accepted.items()}
        fractions = {key: value for key, value in x.items() if WHOLE < value < 1 - WHOLE}
        accepted = tuple(k for k, value in enumerate(x.values()) if value > WHOLE)
        found = replace(found, accepted=accepted, fractions=fractions)
        if fractions:
            run.warn(f"The award is relaxed: {len(fractions):,} of its bids win only in part.")
        found = replace(found, costing=_costing(model, problem, found))
    details = problem.details(found)
    if found.infeasible:
        message = "The model has no solution. Solve the instance itself to test its rules alone."
        details["conflict"] = [{"rule": "model", "message": message, "line": None, "mend": None}]
    return result_of(case, replace(found, details=details), run)


def _refuse_changes(built: Task, asked: AuctionOptions) -> None:
    """Refuse the options that can have no effect on a built model."""
    own = declared(type(asked))
    is_drawn = isinstance(asked, SampledOptions) and not built.instance.scenarios
    problems = [
        Problem(f"{name} is fixed once a model is built; give it to build instead")
        for name in (*_BUILT_IN, *(["seed"] if is_drawn else []))
        if name in own and getattr(asked, name) != getattr(built.options, name)
    ]
    problems += [
        Problem(f"{name} does not apply to a built model", "Solve the instance itself.")
        for name in _SOLVES_AGAIN
        if name in own and getattr(asked, name) != own[name].default
    ]
    refuse(problems)


def _refuse_orphaned_costs(model: Any) -> None:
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


def _costing(model: Any, problem: WinnerDetermination, found: Incumbent) -> Costing:
    case = problem.case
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

    return problem.costing(model, found, read)

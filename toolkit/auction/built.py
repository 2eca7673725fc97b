"""The Pyomo model of an auction, which its user may change before it is solved or exported."""

from dataclasses import replace
from typing import Any

import pyomo.core as pyo

from formulations.errors import InputError, Problem, refuse
from formulations.rows import rule_of
from formulations.stopping import Stopped
from toolkit.auction import outside
from toolkit.auction.analysis.result import result_of
from toolkit.auction.case import Case
from toolkit.auction.methods.problem import WinnerDetermination, assignments_of
from toolkit.auction.options import AuctionOptions, SampledOptions
from toolkit.results import ResultData
from toolkit.runtime.catalog import Task
from toolkit.runtime.options import SHEET_FLAGS, declared
from toolkit.runtime.run import Run
from toolkit.solvers.compiler import check_fixed
from toolkit.solvers.export import Export
from toolkit.solvers.linear import solve_linear

_BUILT_IN = ("gamma", "robust_set", "cvar_weight", "cvar_level", "history", *SHEET_FLAGS)
_SOLVES_AGAIN = ("assess", "rule_costs", "samples", "test_scenarios")


def build(problem: type[WinnerDetermination], task: Task, run: Run) -> Any:
    _refuse_changes(task, task.options)
    refuse(
        Problem(f"--{name} is about a result, and no part of a model; give it to solve")
        for name in ("backups", "solution")
        if getattr(task.options, name) is not None
    )
    try:
        return problem(Case.of(task.instance, task.options), run).model()
    except Stopped:
        raise InputError("the time limit ended before the model was built") from None


def exported(model: Any) -> Export:
    _refuse_orphaned_costs(model)
    return Export(model, named_first=outside.variables_of(model))


def solve(
    kind: type[WinnerDetermination], model: Any, ours: Any, task: Task, run: Run
) -> ResultData:
    """The tables describe the block ``ours``, and are read from the model itself."""
    _refuse_changes(ours.freightopt, task.options)
    _refuse_orphaned_costs(model)
    check_fixed(model)
    problem = kind(case := Case.of(task.instance, task.options), run)
    if case.form.assigns_volume:
        assignments_of(ours)  # so that a model without any is refused before it is solved
    if task.options.solution is None:
        found = problem.read(model, ours, solve_linear(model, task.options, run))
    else:
        found = outside.of_model(problem, model, ours)
    details = found.details | problem.details(found)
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

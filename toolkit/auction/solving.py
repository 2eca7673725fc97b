"""Solves an auction by a method, and adds the analyses that were asked for."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from toolkit.auction import outside
from toolkit.auction.analysis.infeasibility import conflict
from toolkit.auction.analysis.result import result_of
from toolkit.auction.analysis.solution_quality import assess
from toolkit.auction.case import Case, Incumbent, rule_entry
from toolkit.auction.methods.problem import WinnerDetermination
from toolkit.auction.options import SampledOptions
from toolkit.auction.recourse.evaluator import check_declared_ranges
from toolkit.results import ResultData
from toolkit.runtime.catalog import Task
from toolkit.runtime.run import Run
from toolkit.runtime.study import study
from toolkit.solvers.linear import relative_gap, solver_version, wanted_gap


def solve(
    problem: type[WinnerDetermination], search: Callable[[Any], Incumbent], task: Task, run: Run
) -> ResultData:
    options = task.options
    solver_version(options)  # a missing solver should be the first thing said
    case, solve_case = Case.of(task.instance, options), partial(problem.solve, search=search)
    is_assessed = isinstance(options, SampledOptions) and options.assess
    solving = run.turn(2 if options.rule_costs or is_assessed else 1, warns=True)
    if options.solution is None:
        found = solve_case(case, solving)
    else:
        found = outside.of_instance(problem, case, solving, solve_case)
    seconds, details = solving.elapsed, found.details | problem(case, run).details(found)
    if found.infeasible:
        details["conflict"] = conflict(problem, case, run)
    elif found.accepted is not None and found.objective is not None:
        check_declared_ranges(case, found)
        if is_assessed:
            details["assessment"] = assess(case, options, found.accepted, run)
        if options.rule_costs:
            details["rule_costs"] = _rule_costs(solve_case, case, found, seconds, run)
    return result_of(case, replace(found, details=details), run)


def _rule_costs(
    solve_case: Callable[[Case, Run], Incumbent],
    case: Case,
    found: Incumbent,
    seconds: float,
    run: Run,
) -> list[dict[str, Any]]:
    """What the objective would fall by without each rule. ``exact`` if both gaps were met."""
    assert found.objective is not None
    rules, entries = case.auction.rules, []
    cases = [case.with_rules([other for other in rules if other is not rule]) for rule in rules]
    outcomes = study(solve_case, cases, case.options, run, label="without rule", seconds=seconds)
    for rule, outcome in zip(rules, outcomes, strict=True):
        if outcome.error:
            raise outcome.error
        without = outcome.value or Incumbent()
        gaps = (relative_gap(each.objective, each.bound) for each in (found, without))
        exact = all(gap is not None and gap <= wanted_gap(case.options) for gap in gaps)
        cost = None if without.objective is None else found.objective - without.objective
        figures = {"without": without.objective, "cost": cost, "exact": exact}
        entries.append(rule_entry(rule, case.auction) | figures)
    if unproved := sum(not entry["exact"] for entry in entries):
        run.warn(
            f"The costs of {unproved:,} of {len(entries):,} rules were not proved in the time."
        )
    return entries

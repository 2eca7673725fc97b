"""Another solver's answer to an exported auction: it is checked, and then bounded by a solve.

An answer that breaks a row is an input error. The status ``infeasible`` would say that no award
can meet the rules.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.errors import InputError, Problem, refuse
from formulations.rows import rule_of
from formulations.rules import Rule
from formulations.stopping import Stopped
from toolkit.auction.analysis.tables import money
from toolkit.auction.case import Case, Incumbent
from toolkit.auction.methods.problem import WinnerDetermination
from toolkit.auction.methods.robust import lacks_vertices
from toolkit.auction.options import AuctionOptions
from toolkit.runtime.errors import SolverError
from toolkit.runtime.run import Run
from toolkit.solvers.compiler import Compiled, compile_model
from toolkit.solvers.export import LONGEST_NAME, Labeler
from toolkit.solvers.linear import Solution, relative_gap, solve_linear, wanted_gap
from toolkit.solvers.program import Program, Vector
from toolkit.solvers.scaling import Scaling
from toolkit.solvers.warm import WarmProgram

ROUNDING = 1e-5
"""The relative error that a value in a file may have. GLPK prints six digits."""
TOLERANCE = 1e-4
"""By so much an integer may be off, and a scaled row or column, whose typical size is about 100.
It is a little more than solvers allow themselves."""
MOST_FAULTS = 10
"""A file with more kinds of fault is of another model, and a longer list would not help."""
_SAME_MODEL = "Give the whole file, with the same instance, model and options as to export."


def variables_of(model: Any) -> list[Any]:
    """In the order in which an export names them."""
    return list(model.component_data_objects(pyo.Var))


def of_instance(
    kind: type[WinnerDetermination], case: Case, run: Run, solve: Callable[[Case, Run], Incumbent]
) -> Incumbent:
    """The answer in ``--solution``, with the bound that ``solve`` finds."""
    run.report("checking the solution")
    try:
        model = kind(case, run.overtime()).model()
        found = _checked(kind(case, run), model, model)
    except Stopped:
        return _unchecked(run)
    if lacks_vertices(model) and found.costing and found.objective is not None:
        if not found.costing.feasible.all():
            message = "its award cannot meet the rules at a vertex that the export left out"
            raise InputError(Problem(message, "Solve it here.", str(case.options.solution)))
        found = replace(found, objective=max(found.objective, float(found.costing.cost[0])))
    own = solve(case, run.part(label="bounding the gap: "))
    return _bounded(
        replace(found, method=own.method or found.method), own, model, case.options, run
    )


def of_model(problem: WinnerDetermination, model: Any, ours: Any) -> Incumbent:
    """The same for a built model, whose variables are left at the file's answer."""
    options, run = problem.case.options, problem.run
    try:
        found = _checked(problem, model, ours)
    except Stopped:
        return _unchecked(run)
    answer = [(variable, variable.value) for variable in variables_of(model)]
    own = solve_linear(model, options, run, start=answer)
    for variable, value in answer:
        variable.set_value(value, skip_validation=True)
    return _bounded(found, own, model, options, run)


def _unchecked(run: Run) -> Incumbent:
    run.warn("The run stopped before the solution was checked, so it is not reported.")
    return Incumbent()


def _bounded(
    found: Incumbent, own: Incumbent | Solution, model: Any, options: AuctionOptions, run: Run
) -> Incumbent:
    """With the bound of our own solve. Within the file's rounding, it may lie beyond the answer."""
    objective, bound, best = found.objective, own.bound, own.objective
    assert objective is not None
    sense = int(next(model.component_data_objects(pyo.Objective, active=True)).sense)
    if bound is not None and (beyond := sense * (bound - objective)) > 0:
        bound = objective if beyond <= ROUNDING * abs(objective) else None
    if best is not None and sense * (objective - best) > max(wanted_gap(options), 1e-9) * abs(
        objective
    ):
        run.warn(
            f"The solution is not the best: without --solution, the objective is {money(best)} "
            f"in place of {money(objective)}."
        )
    return replace(found, bound=bound)


def _checked(problem: WinnerDetermination, model: Any, ours: Any) -> Incumbent:
    """Load the file's values into the model, unless they break it. Raises ``Stopped``."""
    options, run = problem.case.options, problem.run.overtime()
    with run.stoppable():
        compiled = compile_model(model)
    p, (given, lines) = compiled.program, _values(compiled, model, options)
    x = np.where(p.integer & (np.abs(given - given.round()) <= TOLERANCE), given.round(), given)
    faults = list(_faults(compiled, x, lines, _authors(model)))[:MOST_FAULTS]
    # An MPS file holds the negative of an objective that is maximised.
    stated, objective = options.answer[1], p.cost @ x + p.offset
    slack = ROUNDING * (np.abs(p.cost) @ np.abs(x) + abs(p.offset)) + 1e-8
    if stated is not None and abs(abs(stated) - abs(objective)) > slack:
        found_here = f"its values give {compiled.sense * objective:.8g} here"
        message = f"it states the objective {stated:.8g}, and {found_here}"
        faults.append(Problem(message, _SAME_MODEL))
    refuse(replace(fault, file=str(options.solution)) for fault in faults)
    compiled.load(x := _unrounded(p, x.clip(p.low, p.high), run))
    found = problem.read(model, ours, Solution(compiled.sense * float(p.cost @ x + p.offset)))
    return replace(found, details=found.details | {"solution": str(options.solution)})


def _values(
    compiled: Compiled, model: Any, options: AuctionOptions
) -> tuple[Vector, dict[int, int | None]]:
    """By column, the file's values and their lines. A variable that it leaves out is 0."""
    given, variables, p = options.answer[0], variables_of(model), compiled.program
    for longest in (LONGEST_NAME, None):  # a .col file has the names in full
        named = dict(
            zip(map(Labeler(longest), variables), compiled.columns(variables).tolist(), strict=True)
        )
        if not (unknown := [name for name in given if name not in named]):
            break
    else:
        others = f", nor {len(unknown) - 1:,} more of the file's" * (len(unknown) > 1)
        message = f"the model {options.model} has no variable {unknown[0]}{others}"
        raise InputError(Problem(message, _SAME_MODEL, str(options.solution), given[unknown[0]][1]))
    # An export leaves out the variables that are fixed or unused.
    is_used = (np.bincount(p.index, p.value != 0, len(p.cost)) > 0) | (p.cost != 0)
    x = np.where(is_used & (p.low < p.high), 0.0, np.clip(0.0, p.low, p.high))
    x[[named[name] for name in given]] = [value for value, _ in given.values()]
    return x, {named[name]: line for name, (_, line) in given.items()}


def _authors(model: Any) -> Callable[[Any], list[Rule]]:
    """Gives the rule that made a row, or those of the stage ``model`` if one of them did."""
    extended = {
        id(row): block.award.view.auction.rules_of("model")
        for block in model.block_data_objects()
        for row in vars(block).get("extension_rows", ())
    }
    return lambda row: [rule] if (rule := rule_of(row)) else extended.get(id(row), [])


def _faults(
    compiled: Compiled,
    x: Vector,
    lines: dict[int, int | None],
    authors: Callable[[Any], list[Rule]],
) -> Iterator[Problem]:
    """One for each rule or kind of row that is broken, and each kind of fault in a variable."""
    p, scaling = compiled.program, Scaling.of(compiled.program)
    error = ROUNDING * np.abs(x) * ~p.integer
    total, slack = (
        np.bincount(p.row_of, terms, len(p.row_low))
        for terms in (p.value * x[p.index], np.abs(p.value) * error[p.index])
    )
    excess, broken = np.maximum(p.row_low - total, total - p.row_high), defaultdict(list)
    for n in np.flatnonzero(excess > slack + TOLERANCE * scaling.row).tolist():
        row = compiled.rows[n]
        rules = " or ".join(map(str, authors(row)))
        broken[rules, "" if rules else row.parent_component().local_name].append(n)
    for (rules, _), rows in sorted(broken.items(), key=lambda item: not item[0][0]):
        worst = max(rows, key=excess.__getitem__)
        how = f"the row {Labeler(None)(compiled.rows[worst])} is missed by {excess[worst]:.6g}"
        how += f", and {len(rows) - 1:,} more by no more than that" * (len(rows) > 1)
        if rules:
            remedy = "Export the model with this rule and solve it again, or leave the rule out."
            yield Problem(f"it breaks the rule {rules}: {how}", remedy)
        else:
            yield Problem(f"it does not fit the model: {how}", _SAME_MODEL)

    outside = np.maximum(p.low - x, x - p.high) > error + TOLERANCE * scaling.column
    for is_bad, remedy in (
        (outside, _SAME_MODEL),
        (p.integer & (x != x.round()), "Give the answer of a mixed-integer solver that found one."),
    ):
        if columns := np.flatnonzero(is_bad).tolist():
            n, variable = columns[0], compiled.variables[columns[0]]
            fault = f"outside its bounds of {p.low[n]:g} and {p.high[n]:g}"
            message = f"{Labeler(None)(variable)} is {x[n]:.8g}, which is "
            message += fault if is_bad is outside else "not whole"
            message += f", and {len(columns) - 1:,} more are at fault" * (len(columns) > 1)
            yield Problem(message, remedy, line=lines.get(n))


def _unrounded(p: Program, x: Vector, run: Run) -> Vector:
    """With the digits that the file has cut off, where it agrees with the best for its integers.

    If only rounding then keeps it from the cost of that best point, the best point takes its place.
    """
    with suppress(Stopped, SolverError):
        if (best := WarmProgram(p.fixing(p.integer, x[p.integer]))).solve(run):
            x = np.where(np.isclose(x, best.x, rtol=ROUNDING, atol=0), best.x, x)
            gap = relative_gap(float(p.cost @ x) + p.offset, best.objective)
            return best.x if gap and gap <= ROUNDING else x
    return x

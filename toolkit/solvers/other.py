"""Solves a linear model with a solver other than HiGHS, through Pyomo's ``SolverFactory``."""

import math
import re
import sys
from contextlib import redirect_stdout, suppress
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.opt import TerminationCondition as End

from formulations.errors import InputError, Problem
from toolkit.errors import SolverError
from toolkit.options import Options
from toolkit.run import Run

# What each family calls its relative gap and its time limit.
_NAMES = {
    "cbc": ("ratioGap", "seconds"),
    "cplex": ("mip_tolerances_mipgap", "timelimit"),
    "glpk": ("mipgap", "tmlim"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "highs": ("mip_rel_gap", "time_limit"),
    "scip": ("limits/gap", "limits/time"),
    "xpress": ("miprelstop", "timelimit"),
}
_LIMITS = (End.maxTimeLimit, End.maxIterations, End.maxEvaluations, End.userInterrupt)


def _solver(name: str) -> Any:
    with LoggingIntercept(module="pyomo"), suppress(Exception):
        solver = pyo.SolverFactory(name.lower() if name.lower() in pyo.SolverFactory else name)
        if solver.available(exception_flag=False):
            return solver
    known = name in pyo.SolverFactory
    message = (
        f'the solver "{name}" is not installed' if known else f'Pyomo finds no solver "{name}"'
    )
    remedy = "Install it and put its program on the PATH, or leave out --solver to use HiGHS."
    raise InputError(Problem(message, remedy))


def version(name: str) -> str | None:
    number = _solver(name).version()
    return ".".join(map(str, number)) if number else None


def solve_other(
    model: Any, options: Options, run: Run, gap: float
) -> tuple[float | None, float | None, bool]:
    """The objective, the bound, and whether the model is infeasible. Loads the solution."""
    solver, name = _solver(str(options.solver)), str(options.solver).lower()
    settings: dict[str, Any] = {}
    if family := next((key for key in _NAMES if key in re.split("[_:]", name)), None):
        settings[_NAMES[family][0]] = min(gap, 1.0)
        if math.isfinite(run.remaining):
            settings[_NAMES[family][1]] = max(1, math.ceil(run.remaining))
    elif options.time_limit is not None or options.gap is not None:
        run.warn(f"Give {name} its time limit and gap with --solver-option; it was told neither.")
    try:
        with redirect_stdout(sys.stderr):
            results = solver.solve(
                model,
                options=settings | dict(options.solver_options),
                load_solutions=False,
                tee=options.verbose,
            )
    except (ApplicationError, RuntimeError, ValueError) as error:
        if run.stopped:
            return None, None, False
        raise SolverError(
            f"{name} failed: {' '.join(str(error).split())}. --verbose shows why."
        ) from error
    end = results.solver.termination_condition
    if end in (End.infeasible, End.infeasibleOrUnbounded) and not run.stopped:
        return None, None, True
    if end not in (End.optimal, End.feasible, *_LIMITS) and not run.stopped:
        if end == End.intermediateNonInteger:
            return None, None, False
        if not _has_no_solution(solver):
            raise SolverError(f"{name} ended with the status {end}")
        return None, None, True
    if not len(results.solution):
        return None, None, False
    with LoggingIntercept(module="pyomo"):
        model.solutions.load_from(results)
    if not _settle(model):
        if end == End.optimal:
            raise SolverError(f"{name} left integers fractional. Choose a mixed-integer solver.")
        return None, None, False
    objective = next(model.component_data_objects(pyo.Objective, active=True))
    value = float(pyo.value(objective))
    return value, _bound(results, value, int(objective.sense), end == End.optimal, gap), False


def _has_no_solution(solver: Any) -> bool:
    """Pyomo reports GLPK's proof of infeasibility as the status "other"."""
    return bool(re.search(r"HAS NO (PRIMAL|INTEGER) FEASIBLE", getattr(solver, "_log", "") or ""))


def _settle(model: Any) -> bool:
    """Give unused variables a value, and round integers. False if one is far from whole."""
    for variable in model.component_data_objects(pyo.Var):
        value = variable.value if variable.value is not None else max(variable.lb or 0, 0)
        if variable.is_integer():
            if abs(value - round(value)) > 1e-4:
                return False
            value = round(value)
        variable.set_value(value, skip_validation=True)
    return True


def _bound(results: Any, value: float, sense: int, optimal: bool, gap: float) -> float | None:
    """The solver's own bound; or, if it reports none, the one that its "optimal" implies."""
    bound = results.problem.lower_bound if sense == 1 else results.problem.upper_bound
    bounds = [sense * bound] if isinstance(bound, int | float) and math.isfinite(bound) else []
    if optimal:
        bounds.append(sense * value - 0.999 * gap * abs(value))
    return sense * min(max(bounds), sense * value) if bounds else None

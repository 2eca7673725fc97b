"""Solves with a solver other than HiGHS, through Pyomo's ``SolverFactory``."""

import math
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core.expr import LinearExpression
from pyomo.opt import SolverStatus
from pyomo.opt import TerminationCondition as End
from pyomo.opt.solver import SystemCallSolver

from formulations.errors import InputError, Problem
from formulations.stopping import Stopped
from toolkit.runtime.errors import SolverError
from toolkit.runtime.run import Run
from toolkit.solvers.program import Found, Program, Request, typed_settings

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
_ENDS = (
    End.optimal, End.feasible, End.other, End.unknown, End.intermediateNonInteger, End.noSolution,
    End.maxTimeLimit, End.maxIterations, End.maxEvaluations, End.userInterrupt,
)  # fmt: skip
"""The ends that are no failure. Pyomo reports SCIP's stop at a gap as "other"."""
_INTERFACES = {"scip": "scip_direct", "cplex": "cplex_direct"}
"""Where a solver's program is absent, its Python package serves."""


def _solver(name: str) -> Any:
    spelt = name.lower() if name.lower() in pyo.SolverFactory else name
    for interface in (spelt, _INTERFACES.get(spelt, spelt)):
        with LoggingIntercept(module="pyomo"), suppress(Exception):
            solver = pyo.SolverFactory(interface)
            if solver.available(exception_flag=False):
                return solver
    known = spelt in pyo.SolverFactory
    message = (
        f'the solver "{name}" is not installed' if known else f'Pyomo finds no solver "{name}"'
    )
    remedy = "Install it and put its program on the PATH, or leave out --solver to use HiGHS."
    raise InputError(Problem(message, remedy))


def version(name: str) -> str | None:
    number = _solver(name).version()
    return ".".join(map(str, number)) if number else None


def minimise(program: Program, request: Request) -> Found:
    """These solvers take no start, and report no progress."""
    run = request.run
    began = run.elapsed
    try:
        model = _as_model(program, run)
    except Stopped:
        return Found()
    # Pyomo takes about twice as long again to hand a model over and read the answer.
    objective, bound, infeasible = solve_model(model, request, 2 * (run.elapsed - began))
    bound = math.inf if infeasible else -math.inf if bound is None else bound
    if objective is None:
        return Found(bound=bound)
    return Found(np.array([x.value for x in model.x.values()], float), objective, bound)


def _as_model(program: Program, run: Run) -> Any:
    p, model = program, pyo.ConcreteModel()

    def ends(low: Any, high: Any) -> list[list[float | None]]:
        return [[v if math.isfinite(v) else None for v in end] for end in np.c_[low, high].tolist()]

    model.x = pyo.Var(range(len(p.cost)))
    x = list(model.x.values())
    for variable, bounds, whole in zip(x, ends(p.low, p.high), p.integer, strict=True):
        variable.domain, variable.bounds = pyo.Integers if whole else pyo.Reals, bounds
    # Some solvers drop a constant, and others refuse an empty row. This variable serves for both.
    model.one = pyo.Var(bounds=(1, 1))
    model.rows = pyo.ConstraintList()
    model.rows.add(model.one == 1)
    terms, values = [x[n] for n in p.index.tolist()], p.value.tolist()
    for (first, last), (low, high) in zip(
        pairwise(p.start.tolist()), ends(p.row_low, p.row_high), strict=True
    ):
        run.check()
        if first == last and ((low or 0) > 0 or (high or 0) < 0):
            model.rows.add(model.one == 0)
        elif first < last and (low, high) != (None, None):
            body = LinearExpression(linear_coefs=values[first:last], linear_vars=terms[first:last])
            model.rows.add(body == low if low == high else (low, body, high))
    cost = LinearExpression(linear_coefs=[*p.cost.tolist(), p.offset], linear_vars=[*x, model.one])
    model.cost = pyo.Objective(expr=cost)
    return model


def solve_model(
    model: Any, request: Request, reserve: float = 0.0
) -> tuple[float | None, float | None, bool]:
    """The objective, the bound, and whether the model is infeasible. Loads the solution."""
    options, run, gap = request.options, request.run, request.gap
    solver, name = _solver(str(options.solver)), str(options.solver).lower()
    settings: dict[str, Any] = {}
    keywords: dict[str, Any] = {"load_solutions": False, "tee": options.verbose}
    if not (seconds := run.leaving(reserve).remaining):
        return None, None, False
    seconds = max(1, round(seconds)) if math.isfinite(seconds) else 0
    if family := next((key for key in _NAMES if key in re.split("[_:]", name)), None):
        settings = {_NAMES[family][0]: min(gap, 1.0)}
        settings |= {_NAMES[family][1]: seconds} if seconds else {}
    elif options.time_limit is not None or options.gap is not None:
        run.warn(f"Give {name} its time limit and gap with --solver-option; it was told neither.")
    if seconds and isinstance(solver, SystemCallSolver):
        keywords["timelimit"] = seconds  # Pyomo ends a program that overstays by a second
    given = {key.lower() for key in options.solver_options}
    settings = {key: value for key, value in settings.items() if key.lower() not in given}
    settings |= typed_settings(options)
    try:
        with _log_to_stderr():
            results = solver.solve(model, options=settings, **keywords)
    except subprocess.TimeoutExpired:
        return None, None, False
    except Exception as error:  # each solver's package has errors of its own
        if run.stopped:
            return None, None, False
        reason = " ".join(str(error).split()).rstrip(".")
        raise SolverError(f"{name} failed: {reason}. --verbose shows why.") from error
    end, log = results.solver.termination_condition, getattr(solver, "_log", "") or ""
    # Pyomo reports GLPK's proof of infeasibility as the status "other".
    if end in (End.infeasible, End.infeasibleOrUnbounded) or re.search("HAS NO .*FEASIBLE", log):
        return None, None, not run.stopped
    if end not in _ENDS and not run.stopped:
        raise SolverError(f"{name} ended with the status {end}")
    goal = next(model.component_data_objects(pyo.Objective, active=True))
    sense = int(goal.sense)
    bound = _own_bound(results, log, family, sense)
    if end == End.intermediateNonInteger or not _load(model, results):
        if end == End.optimal:
            raise SolverError(f"{name} left integers fractional. Choose a mixed-integer solver.")
        return None, None if end == End.other else bound, False
    value = float(pyo.value(goal))
    proved = end == End.optimal and not re.search("within gap tolerance", log)
    if proved and family in ("cbc", "glpk"):  # they say so when a gap stopped them
        bound = value
    elif end == End.optimal and not options.solver_options:
        implied = sense * value - 0.999 * gap * abs(value)
        bound = sense * (implied if bound is None else max(implied, sense * bound))
    return value, bound, False


@contextmanager
def _log_to_stderr() -> Iterator[None]:
    """Pyomo captures descriptors 1 and 2, and hangs if it must then write to one of them."""
    with ExitStack() as stack:
        stream: Any = sys.stderr
        with suppress(OSError, AttributeError):
            stream = stack.enter_context(os.fdopen(os.dup(stream.fileno()), "w", errors="replace"))
        stack.enter_context(LoggingIntercept(module="pyomo"))
        stack.enter_context(redirect_stdout(stream))
        stack.enter_context(redirect_stderr(stream))
        yield


def _load(model: Any, results: Any) -> bool:
    """Load the point, with its integers rounded. False if there is none, or one is not whole."""
    if not len(results.solution) or not len(results.solution(0).variable):
        return False
    results.solver.status = SolverStatus.ok  # Pyomo loads no point of a run that was cut short
    with LoggingIntercept(module="pyomo"):
        model.solutions.load_from(results)
    for variable in model.component_data_objects(pyo.Var):
        value = variable.value
        if value is None:  # it is in no row
            value = min(max(variable.lb or 0, 0), math.inf if variable.ub is None else variable.ub)
        if variable.is_integer():
            if abs(value - round(value)) > 1e-4:
                return False
            value = round(value)
        variable.set_value(value, skip_validation=True)
    return True


def _own_bound(results: Any, log: str, family: str | None, sense: int) -> float | None:
    """The bound that the solver itself states. For CBC and GLPK, Pyomo gives the objective."""
    stated = {"cbc": r"(?:Lower|Upper) bound:\s+(\S+)", "glpk": r"[<>]=\s+([-+.\de]+)\s"}
    if family in stated:
        bound = next(reversed(re.findall(stated[family], log)), None)
    elif hasattr(results.solver, "dual_bound"):
        bound = results.solver.dual_bound
    else:
        bound = results.problem.lower_bound if sense == 1 else results.problem.upper_bound
    with suppress(TypeError, ValueError):
        if abs(number := float(bound)) < 1e19:  # type: ignore[arg-type]
            return number - sense * 5e-4 * (family == "cbc")  # it prints three decimals
    return None

"""The gateway to HiGHS. It takes programs as they are: ``mip`` and ``warm`` scale them first."""

import math
import sys
import threading
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from formulations.errors import InputError, Problem
from toolkit.runtime.errors import SolverError
from toolkit.runtime.options import Options
from toolkit.solvers.program import Found, Program
from toolkit.solvers.request import Request
from toolkit.solvers.watching import watched

VERSION = highspy.Highs().version()
SMALL = 20_000
"""With fewer nonzeros, the root is solved in less time than HiGHS's first heuristic takes,
or than its threads take to start."""

Status = highspy.HighsModelStatus
INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible)
_FAILURES = (
    Status.kNotset,
    Status.kLoadError,
    Status.kModelError,
    Status.kPresolveError,
    Status.kSolveError,
    Status.kPostsolveError,
)


def load(program: Program, **settings: Any) -> Any:
    """A silent HiGHS that holds the program."""
    highs = highspy.Highs()
    for key, value in {"output_flag": False, **settings}.items():
        highs.setOptionValue(key, value)
    p = program
    status = highs.passModel(
        len(p.cost), len(p.row_low), len(p.value), int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize), p.offset, p.cost, p.low, p.high, p.row_low, p.row_high,
        p.start, p.index, p.value, p.integer.astype(np.int32),
    )  # fmt: skip
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model. Look for numbers of 1e15 or more in it.")
    return highs


def minimise(program: Program, request: Request) -> Found:
    options, start = request.options, request.start
    # Presolve is behind most false verdicts, so a failure or an "infeasible" is tried without it.
    for confirming in (False, True):
        highs = load(program, mip_rel_gap=request.gap, mip_abs_gap=1e-10, random_seed=options.seed)
        highs.setOptionValue("time_limit", request.run.remaining)
        if len(program.value) < SMALL:
            highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
            highs.setOptionValue("threads", 1)
        _configure(highs, options)
        if confirming:
            highs.setOptionValue("presolve", "off")
        if start is not None:
            given = np.flatnonzero(~np.isnan(start)).astype(np.int32)
            highs.setSolution(len(given), given, start[given])
        found = Found()
        if not _watch(highs, found, request):
            return replace(found, bound=found.bound if found.bound < math.inf else -math.inf)
        if highs.getModelStatus() not in (*_FAILURES, *INFEASIBLE):
            break
    _read(highs, program, found, request)
    return found


def _configure(highs: Any, options: Options) -> None:
    for key, value in options.solver_options.items():
        text = str(value).lower() if isinstance(value, bool) else str(value)
        if highs.setOptionValue(key, text) == highspy.HighsStatus.kError:
            remedy = "Check the name and the value against HiGHS's list of options."
            raise InputError(Problem(f"HiGHS does not accept the option {key}={value}", remedy))
    if options.verbose or highs.getOptionValue("output_flag")[1]:
        highs.setOptionValue("output_flag", True)
        highs.setOptionValue("log_to_console", False)
        highs.cbLogging.subscribe(lambda event: sys.stderr.write(event.message))


def _watch(highs: Any, found: Found, request: Request) -> bool:
    """Run HiGHS in a thread, so that this one hears Ctrl-C. Returns whether it finished."""
    abandoned = threading.Event()

    def on_solution(event: Any) -> None:
        found.x = np.array(event.data_out.mip_solution)
        found.objective = event.data_out.objective_function_value

    def on_node(event: Any) -> None:
        found.bound = max(found.bound, min(event.data_out.mip_dual_bound, found.objective))
        on_iteration(event)

    def on_iteration(event: Any) -> None:
        if request.run.stopped or abandoned.is_set():
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_node)
    highs.cbIpmInterrupt.subscribe(on_iteration)
    # A new thread also gets a new task scheduler, so `threads` may differ between solves.
    try:
        return watched(highs.run, request.run, lambda: request.on_progress(found))
    finally:
        abandoned.set()


def _read(highs: Any, program: Program, found: Found, request: Request) -> None:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in _FAILURES:
        raise SolverError(f"HiGHS failed: {highs.modelStatusToString(status)}")
    if status == Status.kUnboundedOrInfeasible:  # without costs, it can only be infeasible
        any_point = Request(request.options, request.run, gap=1)
        bare = minimise(replace(program, cost=0 * program.cost), any_point)
        status = Status.kInfeasible if bare.bound == math.inf else status
        status = Status.kUnbounded if bare.x is not None else status
    if status == Status.kUnbounded:
        raise SolverError("the model is unbounded: its objective can improve without end")
    if status == Status.kInfeasible:
        found.x, found.objective, found.bound = None, math.inf, math.inf
        return
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        found.x = np.array(highs.getSolution().col_value)
        found.objective = info.objective_function_value
    if not program.integer.any():
        found.bound = found.objective if status == Status.kOptimal else -math.inf
    elif info.mip_node_count >= 0 and info.mip_dual_bound < math.inf:
        found.bound = info.mip_dual_bound
    elif found.bound == math.inf:
        found.bound = -math.inf

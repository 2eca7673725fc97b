"""The gateway to HiGHS. It takes programs as they are: ``mip`` and ``warm`` scale them first."""

import math
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from formulations.errors import InputError, Problem
from formulations.stopping import Stopped
from toolkit.runtime.errors import SolverError
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run
from toolkit.solvers.apart import Send, in_process, in_thread, serve
from toolkit.solvers.program import BestPoint, Found, Program, Request, Vector

VERSION = highspy.Highs().version()
SMALL = 20_000
"""With fewer nonzeros, the root is solved in less time than HiGHS's first heuristic takes,
or than its threads take to start. With more, its presolve can take minutes, during which it
heeds no stop, so the program goes to a process of its own."""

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
_DOUBTFUL = (*_FAILURES, *INFEASIBLE)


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


def quick_optimum(program: Program, seconds: float) -> Vector | None:
    """The optimum of a small and well scaled linear program, if one is found in so many seconds."""
    highs = load(program, presolve="off", time_limit=seconds)
    highs.run()
    is_solved = highs.getModelStatus() == Status.kOptimal
    return np.array(highs.getSolution().col_value) if is_solved else None


def minimise(program: Program, request: Request) -> Found:
    if len(program.value) < SMALL:
        return _minimise(program, request)
    latest = Found()

    def hear(found: Found) -> None:
        nonlocal latest
        latest = replace(found, x=latest.x if found.x is None else found.x)
        request.on_progress(latest)

    given = request.options
    options = Options(seed=given.seed, solver_options=given.solver_options, verbose=given.verbose)
    task = replace(program), options, request.gap, request.start  # the copy has no cached matrix
    logs = options.verbose or "output_flag" in options.solver_options
    with suppress(Stopped):
        return in_process(Path(__file__), task, request.run, hear, verbose=logs)
    return latest


def _minimise_apart(
    program: Program, options: Options, gap: float, start: Vector | None, send: Send
) -> Found:
    """In the process: send each new bound, and each new point once."""
    sent = Found()

    def on_progress(found: Found) -> None:
        nonlocal sent
        if found.x is not sent.x or found.bound != sent.bound:
            send(replace(found, x=None) if found.x is sent.x else found)
        sent = found

    return _minimise(program, Request(options, Run(), gap, start, on_progress))


def _minimise(program: Program, request: Request) -> Found:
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
        found = _search(highs, request)
        if request.run.stopped or highs.getModelStatus() not in _DOUBTFUL:
            break
    if request.run.stopped and highs.getModelStatus() in _DOUBTFUL:
        return found
    return _read(highs, program, found, request)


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


def _search(highs: Any, request: Request) -> Found:
    """Run HiGHS, and return what its callbacks told."""
    best, halted = BestPoint(), threading.Event()

    def on_solution(event: Any) -> None:
        told = event.data_out
        best.offer(Found(np.array(told.mip_solution), told.objective_function_value))

    def on_node(event: Any) -> None:
        if (bound := min(event.data_out.mip_dual_bound, best.objective)) < math.inf:
            best.raise_bound(bound)
        on_iteration(event)

    def on_iteration(event: Any) -> None:
        if halted.is_set():
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_node)
    highs.cbIpmInterrupt.subscribe(on_iteration)
    # A new thread also gets a new task scheduler, so `threads` may differ between solves.
    with suppress(Stopped):
        in_thread(highs.run, request.run, lambda: request.on_progress(best.found), halted.set)
    return best.found


def _read(highs: Any, program: Program, found: Found, request: Request) -> Found:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in _FAILURES:
        raise SolverError(f"HiGHS failed: {highs.modelStatusToString(status)}")
    if status == Status.kUnboundedOrInfeasible:  # without costs, it can only be infeasible
        any_point = Request(request.options, request.run, gap=1)
        bare = _minimise(replace(program, cost=0 * program.cost), any_point)
        status = Status.kInfeasible if bare.bound == math.inf else status
        status = Status.kUnbounded if bare.x is not None else status
    if status == Status.kUnbounded:
        raise SolverError("the model is unbounded: its objective can improve without end")
    if status == Status.kInfeasible:
        return Found(bound=math.inf)
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        x = np.array(highs.getSolution().col_value)
        found = replace(found, x=x, objective=info.objective_function_value)
    if not program.integer.any():
        return replace(found, bound=found.objective if status == Status.kOptimal else -math.inf)
    if info.mip_node_count >= 0 and info.mip_dual_bound < math.inf:
        return replace(found, bound=info.mip_dual_bound)
    return found


if __name__ == "__main__":
    serve(_minimise_apart)

"""Minimises a program with the chosen solver: scales it first, and checks the answer after."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from toolkit.runtime.errors import SolverError
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run
from toolkit.solvers import highs
from toolkit.solvers.program import Found, Program, Request, uses_highs
from toolkit.solvers.scaling import Scaling
from toolkit.solvers.warm import NOISE, WarmProgram

PRECISION = 1e-7
"""The relative error that a solver's objective may have. CBC prints eight digits."""


def minimise(program: Program, request: Request) -> Found:
    options, run = request.options, request.run
    scaling = Scaling.of(program)
    if _in_own_units(options):
        scaling = replace(scaling, cost=1.0)
    scaled = scaling.applied_to(program)

    def unscaled(found: Found) -> Found:
        x = None if found.x is None else found.x * scaling.column
        return Found(x, found.objective * scaling.cost, found.bound * scaling.cost)

    if run.stopped:
        return Found()
    scaled_request = replace(
        request,
        start=None if request.start is None else request.start / scaling.column,
        on_progress=lambda found: request.on_progress(unscaled(found)),
    )

    def solve(part: Program) -> Found:
        if uses_highs(options):
            return highs.minimise(part, scaled_request)
        from toolkit.solvers import other

        return other.minimise(part, scaled_request)

    return unscaled(_checked(scaled, _without_leaks(scaled, solve, run), run))


def _without_leaks(p: Program, solve: Callable[[Program], Found], run: Run) -> Found:
    """An integer that is whole only within the solver's tolerance can open a large coefficient.

    If the answer rests on that, branch on the integer that lets the most through.
    """
    claimed = solve(p)
    found = _whole(p, claimed)
    honest = found.objective <= claimed.objective + PRECISION * abs(claimed.objective) + 1e-9
    if claimed.x is None or honest or run.stopped:
        return found
    x, largest = claimed.x.clip(p.low, p.high), np.zeros(len(p.cost))
    np.maximum.at(largest, p.index, np.abs(p.value))
    leak = np.abs(x - x.round()) * largest * p.integer
    if not leak.any():
        return found
    chosen = np.arange(len(x)) == leak.argmax()
    below = replace(p, high=np.where(chosen, np.floor(x), p.high))
    above = replace(p, low=np.where(chosen, np.ceil(x), p.low))
    halves = [_without_leaks(half, solve, run) for half in (below, above)]
    bound = max(found.bound, min(half.bound for half in halves))
    sound = (one for one in (found, *halves) if one.objective < math.inf)
    return replace(min(sound, key=lambda one: one.objective, default=halves[0]), bound=bound)


def _in_own_units(options: Options) -> bool:
    """Whether a setting of the solver is an amount of the objective, which must keep its unit."""
    words = ("abs", "allow", "cutoff", "objective_bound", "objective_target", "objstop", "bdstop")
    names = (name.lower() for name in options.solver_options)
    return any(word in name for name in names if name != "mip_allow_restart" for word in words)


def credible_bound(objective: float, bound: float, run: Run) -> float:
    """A bound above the cost of a known answer is false, and then nothing is proved."""
    if bound <= objective + PRECISION * abs(objective):
        return min(bound, objective)
    run.warn("The solver's bound was above the cost of its own answer, so it was discarded.")
    return -math.inf


def _whole(program: Program, found: Found) -> Found:
    """With its integers rounded. The objective is then infinite if the point breaks a row."""
    if found.x is None:
        return found
    x = np.where(program.integer, found.x.round(), found.x)
    if program.violation(x) > 1e-7:
        rest = WarmProgram(program.fixing(program.integer, x[program.integer]))
        x = rest.x if rest.solve() else x
    x = np.where(np.abs(x) < NOISE, 0.0, x)
    sound = program.violation(x) <= 1e-5
    return Found(x, float(program.cost @ x + program.offset) if sound else math.inf, found.bound)


def _checked(program: Program, found: Found, run: Run) -> Found:
    """Refuse a broken point, and take the rounding error out of the objective and the bound."""
    x, objective = found.x, found.objective
    if x is None or (objective == math.inf and run.stopped):
        return Found(bound=found.bound)
    if objective == math.inf:
        raise SolverError(f"the solver's answer breaks a row by {program.violation(x):.1e}")
    rounding = 1e-9 + 1e-13 * float(np.abs(program.cost) @ np.abs(x))
    objective = 0.0 if abs(objective) <= rounding else objective
    bound = objective if abs(objective - found.bound) <= rounding else found.bound
    return Found(x, objective, credible_bound(objective, bound, run))

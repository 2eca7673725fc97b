"""Solves a mixed-integer linear Pyomo model, with HiGHS or any other solver that Pyomo knows."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.repn.standard_repn import generate_standard_repn

from formulations.stopping import Stopped
from toolkit.runtime.errors import SolverError
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run
from toolkit.solvers import highs, mip
from toolkit.solvers.compiler import Compiled, NotLinear, compile_model
from toolkit.solvers.program import Found, Program, Request, uses_highs
from toolkit.solvers.warm import WarmProgram

DEFAULT_GAP = 1e-6


@dataclass(frozen=True)
class Solution:
    """How a solve ended. If there is an ``objective``, the model's variables hold that point."""

    objective: float | None = None
    bound: float | None = None
    infeasible: bool = False
    search: str = ""
    """As in ``Found``."""


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """|objective − bound| / |objective|, and 0 where they differ only by rounding."""
    if objective is None or bound is None or not math.isfinite(objective - bound):
        return None
    distance = abs(objective - bound)
    if distance <= 1e-9 * abs(objective):
        return 0.0
    return distance / abs(objective or bound)


def wanted_gap(options: Options) -> float:
    return DEFAULT_GAP if options.gap is None else options.gap


def standing(objective: float | None, bound: float | None) -> str:
    """The progress line of a search."""
    gap = relative_gap(objective, bound)
    best, least = (
        f"{v:,.7g}" if v is not None and math.isfinite(v) else "none" for v in (objective, bound)
    )
    return f"incumbent {best}, bound {least}, gap {'unknown' if gap is None else f'{gap:.3%}'}"


def reporting(run: Run) -> Callable[[Found], None]:
    """Shows the incumbent and the bound of a minimisation as the run's progress line."""
    return lambda found: run.report(standing(found.objective, found.bound))


def solver_version(options: Options) -> tuple[str, str | None]:
    """The solver's name and version. Raises ``InputError`` if it is missing."""
    if uses_highs(options):
        return "highs", highs.VERSION
    from toolkit.solvers.other import version

    return str(options.solver), version(str(options.solver))


def solve_linear(
    model: Any,
    options: Options,
    run: Run,
    *,
    gap: float | None = None,
    start: Iterable[tuple[Any, float]] = (),
    minimise: Callable[[Program, Request], Found] = mip.minimise,
) -> Solution:
    """Solve to the gap, or until the run stops. ``start`` gives values for some variables."""
    gap = wanted_gap(options) if gap is None else gap
    try:
        with run.stoppable():
            compiled = compile_model(model)
    except Stopped:
        return Solution()
    except NotLinear:
        if uses_highs(options):
            raise
        from toolkit.solvers.other import solve_model

        return Solution(*solve_model(model, Request(options, run, gap)))
    guess = None
    if given := {compiled.position[id(variable)]: value for variable, value in start}:
        guess = np.full(len(compiled.variables), np.nan)
        guess[list(given)] = list(given.values())
    sense = compiled.sense

    def report(found: Found) -> None:
        run.report(standing(sense * found.objective, sense * found.bound))

    found = minimise(compiled.program, Request(options, run, gap, guess, report))
    bound = sense * found.bound if math.isfinite(found.bound) else None
    if found.x is None:
        return Solution(None, bound, infeasible=found.bound == math.inf)
    compiled.load(found.x)
    _fill_suffixes(model, compiled, run)
    return Solution(sense * found.objective, bound, search=found.search)


def break_tie(model: Any, wish: Any, held: Iterable[Any], run: Run) -> bool:
    """Move a solved model to the least ``wish`` among its points of the same objective.

    The variables ``held`` keep their values. Returns False, and changes nothing, if the run stops
    first or the model is not linear.
    """
    with suppress(Stopped, NotLinear, SolverError):
        with run.stoppable():
            compiled = compile_model(model)
        p, x = compiled.program, np.array([v.value or 0 for v in compiled.variables], float)
        terms, cost = generate_standard_repn(wish, quadratic=False), np.zeros(len(x))
        cost[compiled.columns(terms.linear_vars)] = terms.linear_coefs
        used, kept = np.flatnonzero(p.cost).astype(np.int32), compiled.columns(held)
        tied = replace(
            p.fixing(kept, x[kept]),
            cost=cost,
            offset=0.0,
            row_low=np.append(p.row_low, p.cost @ x),
            row_high=np.append(p.row_high, p.cost @ x),
            start=np.append(p.start, len(p.index) + len(used)).astype(np.int32),
            index=np.append(p.index, used),
            value=np.append(p.value, p.cost[used]),
        )
        if (found := mip.minimise(tied, Request(Options(), run, 0.0))).x is not None:
            compiled.load(found.x)
            return True
    return False


def _fill_suffixes(model: Any, compiled: Compiled, run: Run) -> None:
    """Give a linear program its ``dual`` and ``rc``, if the model asks for them."""
    asked = {name: s for name, s in active_import_suffix_generator(model) if name in ("dual", "rc")}
    for suffix in asked.values():
        suffix.clear()
    if not asked:
        return
    if compiled.program.integer.any():
        run.warn("A model with integer variables has no duals. Fix them, or relax their domain.")
    elif (lp := WarmProgram(compiled.program)).solve():
        values = {"dual": (compiled.rows, lp.duals), "rc": (compiled.variables, lp.reduced_costs)}
        for name, suffix in asked.items():
            parts, numbers = values[name]
            suffix.update(zip(parts, (compiled.sense * numbers).tolist(), strict=True))

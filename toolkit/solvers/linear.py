"""Solves a mixed-integer linear Pyomo model, with HiGHS or any other solver that Pyomo knows."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from toolkit.options import Options
from toolkit.run import Run, Stopped
from toolkit.solvers import highs
from toolkit.solvers.program import compile_model

DEFAULT_GAP = 1e-6


@dataclass(frozen=True)
class Solution:
    """How a solve ended. If there is an ``objective``, the model's variables hold that point."""

    objective: float | None = None
    bound: float | None = None
    infeasible: bool = False


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """|objective − bound| / |objective|, and 0 where they differ only by rounding."""
    if objective is None or bound is None or not math.isfinite(objective - bound):
        return None
    distance = abs(objective - bound)
    if distance <= 1e-9 * max(1.0, abs(objective)):
        return 0.0
    return distance / max(abs(objective), 1e-9)


def wanted_gap(options: Options) -> float:
    return DEFAULT_GAP if options.gap is None else options.gap


def standing(objective: float | None, bound: float | None) -> str:
    """The progress line of a search."""
    gap = relative_gap(objective, bound)
    best, least = (
        f"{v:,.7g}" if v is not None and math.isfinite(v) else "none" for v in (objective, bound)
    )
    return f"incumbent {best}, bound {least}, gap {'unknown' if gap is None else f'{gap:.3%}'}"


def uses_highs(options: Options) -> bool:
    return (options.solver or "highs").lower() == "highs"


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
) -> Solution:
    """Solve to the gap, or until the run stops. ``start`` gives values for some variables."""
    gap = wanted_gap(options) if gap is None else gap
    if run.stopped:
        return Solution()
    if not uses_highs(options):
        from toolkit.solvers.other import solve_other

        return Solution(*solve_other(model, options, run, gap))
    try:
        compiled = compile_model(model, run)
    except Stopped:
        return Solution()
    guess = None
    if given := {compiled.position[id(variable)]: value for variable, value in start}:
        guess = np.full(len(compiled.variables), np.nan)
        guess[list(given)] = list(given.values())
    sense = compiled.sense

    def tell(found: highs.Found) -> None:
        run.report(standing(sense * found.objective, sense * found.bound))

    found = highs.minimise(compiled.program, options, run, gap, guess, tell)
    bound = sense * found.bound if math.isfinite(found.bound) else None
    if found.x is None:
        return Solution(None, bound, infeasible=found.bound == math.inf)
    for variable, value in zip(compiled.variables, found.x.tolist(), strict=True):
        variable.set_value(value, skip_validation=True)
    return Solution(sense * found.objective, bound)

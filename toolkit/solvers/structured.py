"""Minimises a program by the search that suits its structure, or else with the chosen solver.

The structure is read from the matrix, so it makes no difference which rule wrote a row.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from toolkit.options import Options
from toolkit.run import Run
from toolkit.solvers import clique, mip
from toolkit.solvers.presolve import reduced, switches
from toolkit.solvers.program import Found, Program, Vector

MAX_SWITCHES, MIN_SWITCHED = 300, 10_000
"""Lagrangian branching needs few binaries, and pays once the simplex method is slowed by this many
variable bounds. Both are judgements."""


def minimise(
    program: Program,
    options: Options,
    run: Run,
    gap: float,
    start: Vector | None = None,
    tell: Callable[[Found], None] = lambda _: None,
    preferring: Mapping[str, Any] | None = None,
) -> Found:
    """As ``mip.minimise``. A user who names a solver or a setting gets that solver alone.

    ``preferring`` has settings for HiGHS, which yield to the user's.
    """
    if run.stopped:
        return Found()
    smaller = reduced(program)
    p, found = smaller.program, Found()
    start = None if start is None else smaller.nearest(start)
    own = mip.uses_highs(options) and not options.solver_options
    if not len(p.cost):
        met = p.violation(p.cost) <= 1e-9
        found = Found(p.cost, p.offset, p.offset) if met else Found(bound=np.inf)
    elif own and (clash := clique.clashes(p)) is not None:
        found = replace(clique.minimise(p, clash, options, run, gap, tell), search="clique")
    elif own and _has_few_switches(p):
        from toolkit.solvers.switch_branching import SwitchBranching

        search = SwitchBranching(p, options, run, gap)
        found = replace(search.minimise(start, tell), search="lagrangian")
    closed = found.objective - found.bound <= gap * abs(found.objective) < np.inf
    if len(p.cost) and not closed and not run.stopped:
        if preferring and mip.uses_highs(options):
            options = replace(options, solver_options={**preferring, **options.solver_options})
        rest = mip.minimise(p, options, run, gap, start if found.x is None else found.x, tell)
        best = found if found.objective < rest.objective else rest
        found = replace(best, bound=min(best.objective, max(found.bound, rest.bound)))
    return replace(found, x=None if found.x is None else smaller.restored(found.x))


def _has_few_switches(p: Program) -> bool:
    shaped = (p.binary == p.integer).all() and np.isfinite(p.low).all()
    few = 0 < p.integer.sum() <= MAX_SWITCHES
    return bool(shaped and few and (switches(p)[0] >= 0).sum() >= MIN_SWITCHED)

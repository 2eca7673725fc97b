"""Minimises a program by the search that suits its structure, or else with the chosen solver.

The structure is read from the matrix, so it makes no difference which rule wrote a row.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from toolkit.solvers import mip
from toolkit.solvers.program import Found, Program, Request, allows_own_search, with_highs_defaults
from toolkit.solvers.search import clique
from toolkit.solvers.search.presolve import reduced, switches

MAX_SWITCHES, MIN_SWITCHED = 300, 10_000
"""Lagrangian branching needs few binaries, and pays once the simplex method is slowed by this many
variable bounds. Both are judgements."""


def minimise(
    program: Program, request: Request, highs_defaults: Mapping[str, Any] | None = None
) -> Found:
    """As ``mip.minimise``, after presolve. ``highs_defaults`` apply if HiGHS does the search."""
    options, run, gap = request.options, request.run, request.gap
    if run.stopped:
        return Found()
    smaller = reduced(program)
    p, found = smaller.program, Found()
    if request.start is not None:
        request = replace(request, start=smaller.nearest(request.start))
    own = allows_own_search(options)
    if not len(p.cost):
        met = p.violation(p.cost) <= 1e-9
        found = Found(p.cost, p.offset, p.offset) if met else Found(bound=np.inf)
    elif own and (clash := clique.clashes(p)) is not None:
        found = replace(clique.minimise(p, clash, request), search="clique")
    elif own and _has_few_switches(p):
        from toolkit.solvers.search.lagrangian import SwitchBranching

        found = replace(SwitchBranching(p, request).minimise(), search="lagrangian")
    closed = found.objective - found.bound <= gap * abs(found.objective) < np.inf
    if len(p.cost) and not closed and not run.stopped:
        options = with_highs_defaults(options, highs_defaults or {})
        start = request.start if found.x is None else found.x
        rest = mip.minimise(p, replace(request, options=options, start=start))
        best = found if found.objective < rest.objective else rest
        found = replace(best, bound=min(best.objective, max(found.bound, rest.bound)))
    return replace(found, x=None if found.x is None else smaller.restored(found.x))


def _has_few_switches(p: Program) -> bool:
    shaped = (p.binary == p.integer).all() and np.isfinite(p.low).all()
    few = 0 < p.integer.sum() <= MAX_SWITCHES
    return bool(shaped and few and (switches(p)[0] >= 0).sum() >= MIN_SWITCHED)

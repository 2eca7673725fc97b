"""The loop of the L-shaped method, Benders decomposition and column-and-constraint generation."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from formulations.auction.stages import Award
from toolkit.auction.case import Accepted, Case, Costing, Incumbent, accepted_in, as_start
from toolkit.runtime.run import Run, Stopped
from toolkit.solvers.linear import relative_gap, solve_linear, standing, wanted_gap
from toolkit.solvers.program import Vector

GRACE_SECONDS = 4.0
"""How long after Ctrl-C the first award may take to be evaluated, so that there is an answer.
It is what a user at the keyboard will wait. A time limit allows less."""

Separate = Callable[[Accepted, Run], tuple[float, Costing | None]]
"""Evaluates an award, and changes the master so that it no longer underrates that award."""


def with_grace(run: Run) -> Run:
    """For the work that makes an answer reportable: it may go on a little past a stop."""
    return run.with_grace(GRACE_SECONDS).part(run.until_cutoff, "", warns=True)


def cutting_plane_loop(
    method: str,
    case: Case,
    master: Any,
    separate: Separate,
    run: Run,
    best: Incumbent | None = None,
    *,
    exact: bool = False,
) -> Incumbent:
    """Solve the master for a bound and an award, evaluate the award, and repeat until they meet.

    ``exact`` says that even the first master is likely to be right.
    """
    wanted = wanted_gap(case.options)
    # A master has few integers and a large relaxation, so cheap nodes beat clever ones.
    case = case.preferring(
        mip_pscost_minreliable=0,
        mip_allow_restart=False,
        mip_heuristic_run_rins=False,
        mip_heuristic_run_rens=False,
        mip_heuristic_run_root_reduced_cost=False,
    )
    best, seen, rounds = best or Incumbent(method), set(), 0
    loose = 0.0 if exact else 0.01  # early masters are mostly wrong, so need not be solved closely
    share = 0.9 if exact else 1 / 3  # nor may one of them use up a time limit
    with suppress(Stopped):
        while not run.stopped and not is_proved(case, best):
            rounds += 1
            state = f"{method} round {rounds}: {standing(best.objective, best.bound)}"
            run.report(state)
            part = run.part(share * run.remaining, f"{state}; master: ", warns=True)
            start = as_start(master, best.accepted)
            solution = solve_linear(
                master, case.options, part, gap=max(loose, wanted / 2), start=start
            )
            if solution.infeasible:
                return best if best.objective is not None else Incumbent(method, infeasible=True)
            if solution.bound is not None and solution.bound > _or(best.bound, -inf):
                best = replace(best, bound=solution.bound)
            cut_off = part.stopped and share < 1
            if solution.objective is None:
                if not cut_off:
                    break
                share = 1.0
                continue
            accepted = accepted_in(master)
            repeated = accepted in seen
            if not repeated:
                seen.add(accepted)
                objective, costing = separate(
                    accepted, run if best.objective is not None else with_grace(run)
                )
                if objective < _or(best.objective, inf):
                    best = replace(best, accepted=accepted, objective=objective, costing=costing)
                elif best.objective is None and accepted == best.accepted:
                    best = replace(best, accepted=None, costing=None)
            gap = _or(relative_gap(best.objective, best.bound), inf)
            if repeated and loose <= wanted / 2 and not cut_off:
                break
            share = min(1.0, 2 * share) if repeated else share
            loose = 0.0 if repeated or gap < 10 * loose else loose
    return replace(best, details={"rounds": rounds})


def is_proved(case: Case, found: Incumbent) -> bool:
    return _or(relative_gap(found.objective, found.bound), inf) <= wanted_gap(case.options)


def _or(value: float | None, default: float) -> float:
    return default if value is None else value


def optimality_cut(award: Award, point: Vector, value: Any, slopes: Vector) -> Any:
    """value + slopes · ((x, w, t) − point), as a Pyomo expression."""
    used = np.flatnonzero(np.abs(slopes) > 1e-13 * max(abs(value), np.abs(slopes).max(initial=0)))
    terms = (float(slopes[n]) * award.decision(n) for n in used.tolist())
    return float(value - slopes[used] @ point[used]) + sum(terms)

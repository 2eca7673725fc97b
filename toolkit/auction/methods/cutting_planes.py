"""The loop of the L-shaped method, Benders decomposition and column-and-constraint generation."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from formulations.auction.stages import Award
from toolkit.auction.case import (
    Accepted,
    BestAward,
    Case,
    Costing,
    Incumbent,
    accepted_in,
    as_start,
)
from toolkit.runtime.run import Run
from toolkit.solvers.linear import relative_gap, solve_linear, wanted_gap
from toolkit.solvers.program import Vector

Separate = Callable[[Accepted, Run], tuple[float, Costing | None]]
"""Evaluates an award, and changes the master so that it no longer underrates that award."""


def cutting_plane_loop(
    case: Case, master: Any, separate: Separate, keeper: BestAward, run: Run, *, exact: bool = False
) -> None:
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
    seen: set[Accepted] = set()
    loose = 0.0 if exact else 0.01  # early masters are mostly wrong, so need not be solved closely
    # Nor may one of them use up a time limit, until a master with less time has led nowhere.
    steps: list[Callable[..., Run]] = [run.opening, run.main, partial(run.turn, 1)]
    steps = steps[1:] if exact else steps
    keeper.details["rounds"] = 0
    while not run.stopped and not keeper.is_settled(case.options):
        keeper.details["rounds"] += 1
        run.report(state := f"{keeper.method} round {keeper.details['rounds']}: {keeper}")
        part = steps[0](f"{state}; master: ", warns=True)
        start = as_start(master, keeper.found.accepted)
        solution = solve_linear(master, case.options, part, gap=max(loose, wanted / 2), start=start)
        keeper.take(Incumbent(bound=solution.bound, infeasible=solution.infeasible))
        accepted = None if solution.objective is None else accepted_in(master)
        if accepted is not None and accepted not in seen:
            seen.add(accepted)
            objective, costing = separate(accepted, keeper.pricing(run))
            keeper.take(Incumbent(accepted=accepted, objective=objective, costing=costing))
            gap = relative_gap(keeper.found.objective, keeper.bound)
            loose = 0.0 if gap is not None and gap < 10 * loose else loose
        elif (part.stopped and len(steps) > 1) or (accepted is not None and loose > wanted / 2):
            steps, loose = steps[1:] or steps, loose if accepted is None else 0.0
        else:
            return


def optimality_cut(award: Award, point: Vector, value: Any, slopes: Vector) -> Any:
    """value + slopes · ((x, w, t) − point), as a Pyomo expression."""
    used = np.flatnonzero(np.abs(slopes) > 1e-13 * max(abs(value), np.abs(slopes).max(initial=0)))
    terms = (float(slopes[n]) * award.decision(n) for n in used.tolist())
    return float(value - slopes[used] @ point[used]) + sum(terms)

"""Methods for the models in which volumes are known."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from formulations.auction.deterministic import deterministic_model
from toolkit.auction.case import Accepted, Case, Incumbent
from toolkit.auction.methods.cutting_planes import with_grace
from toolkit.auction.methods.stochastic import solve_sample
from toolkit.auction.methods.two_stage import TwoStage
from toolkit.auction.methods.wide_packages import has_wide_packages, solve_wide_packages
from toolkit.auction.recourse.closed_form import closed_form_ranges
from toolkit.auction.recourse.evaluator import RecourseEvaluator
from toolkit.auction.scenarios import Sample
from toolkit.runtime.run import Run, Stopped
from toolkit.solvers.linear import relative_gap, solve_linear, wanted_gap
from toolkit.solvers.watching import in_time


def known_volumes(case: Case) -> Sample:
    return Sample.single([lane.volume for lane in case.auction.lanes])


def solve_deterministic(evaluator: RecourseEvaluator, run: Run) -> Incumbent:
    case, volumes = evaluator.case, known_volumes(evaluator.case)
    plain = case.options.method == "plain" or not case.form.assigns_volume
    found = Incumbent("plain" if plain else "tightened")
    with suppress(Stopped):
        run.check()
        if plain:
            evaluator.prepare(run)
            model = in_time(lambda: deterministic_model(case.auction, case.form), run)
            found = Incumbent.of("plain", model, solve_linear(model, case.options, run))
        elif closed_form_ranges(case) is not None:
            found = solve_sample(case, volumes, run, evaluator=evaluator)
        elif has_wide_packages(case) and (wide := solve_wide_packages(case, run)):
            found = wide
        else:
            found = TwoStage(evaluator, volumes, run).solve(1, wanted_gap(case.options), run)
            found = replace(found, method=found.method or "tightened")
    if found.costing is not None:
        found = replace(found, objective=float(found.costing.cost[0]))
    # Short of the optimum, the solver's assignment need not be the best one for its award.
    if not found.infeasible and (
        not found.costing or relative_gap(found.objective, found.bound) != 0
    ):
        grace = with_grace(run)
        try:
            found = in_time(partial(_evaluated, evaluator, found, grace), grace)
        except Stopped:
            found = found if found.costing else Incumbent(found.method, bound=found.bound)
    if found.objective == np.inf:
        return replace(found, accepted=None, objective=None, costing=None)
    return found


def _evaluated(evaluator: RecourseEvaluator, found: Incumbent, run: Run) -> Incumbent:
    if found.accepted is None:
        found = replace(found, accepted=_fallback(evaluator))
    return evaluator.evaluated(found, known_volumes(evaluator.case), run)


def _fallback(evaluator: RecourseEvaluator) -> Accepted | None:
    """A simple award, for a run that stopped before the solver had one; if the rules allow it."""
    case = evaluator.case
    accepted = _greedy_cover(case) if not case.form.assigns_volume else ()
    if accepted is None or not case.auction.rules_of("award"):
        return accepted
    return None if evaluator.award_stage.least_cost(accepted) is None else accepted


def _greedy_cover(case: Case) -> Accepted | None:
    """Take the bid with the least price per uncovered lane, until all are covered."""
    auction = case.auction
    on_lane: dict[str, list[int]] = {lane: [] for lane in auction.lane}
    for k, bid in enumerate(auction.bids):
        for lane in bid.lanes:
            on_lane[lane].append(k)
    price = np.array([auction.total_price(bid) for bid in auction.adjusted.values()])
    fresh = np.array([len(bid.lanes) for bid in auction.bids])
    accepted = []
    while fresh.any():
        accepted.append(int(np.where(fresh > 0, price / fresh.clip(min=1), np.inf).argmin()))
        for lane in auction.bids[accepted[-1]].lanes:
            fresh[on_lane.pop(lane, [])] -= 1
    return None if on_lane else tuple(sorted(accepted))

"""Methods for the models in which volumes are known."""

from dataclasses import replace

import numpy as np

from formulations.auction.deterministic import deterministic_model
from toolkit.auction.case import Accepted, Case, Incumbent
from toolkit.auction.methods.stochastic import solve_sample
from toolkit.auction.methods.wide_packages import has_wide_packages, solve_wide_packages
from toolkit.auction.recourse.award_stage import broken_award_rules
from toolkit.auction.recourse.closed_form import always_apart
from toolkit.auction.recourse.evaluator import RecourseEvaluator
from toolkit.auction.scenarios import Sample
from toolkit.run import Run
from toolkit.solvers.linear import solve_linear


def known_volumes(case: Case) -> Sample:
    return Sample.single([lane.volume for lane in case.auction.lanes])


def solve_deterministic(case: Case, run: Run) -> Incumbent:
    plain = case.options.method == "plain" or not case.form.assigns_volume
    if not plain and always_apart(case) is not None:
        found = solve_sample(case, known_volumes(case), run)
    else:
        model = deterministic_model(case.auction, case.form, tight=not plain)
        if not plain and has_wide_packages(case, model):
            found = solve_wide_packages(case, model, run)
        else:
            method = "plain" if plain else "tightened"
            found = Incumbent.of(method, model, solve_linear(model, case.options, run))
    if found.accepted is None and not found.infeasible:
        found = replace(found, accepted=_fallback(case))
    if found.accepted is None or found.costing is not None:
        return found
    found = RecourseEvaluator(case).evaluated(found, known_volumes(case))
    return replace(found, accepted=None, objective=None) if found.objective == np.inf else found


def _fallback(case: Case) -> Accepted | None:
    """A simple award, for a run that stopped before the solver had one; if the rules allow it."""
    accepted = _greedy_cover(case) if not case.form.assigns_volume else ()
    return None if accepted is None or broken_award_rules(case, accepted) else accepted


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

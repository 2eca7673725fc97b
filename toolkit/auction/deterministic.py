"""Methods for the models in which volumes are known."""

from dataclasses import replace

import numpy as np

from formulations.auction.deterministic import deterministic_model
from toolkit.auction.case import Accepted, Case, Search
from toolkit.auction.overlap import overlaps_widely, solve_overlapping
from toolkit.auction.packages import always_apart
from toolkit.auction.pricing import Pricer, broken_award_rules
from toolkit.auction.scenarios import Sample
from toolkit.auction.stochastic import solve_sample
from toolkit.run import Run
from toolkit.solvers.linear import solve_linear


def known_volumes(case: Case) -> Sample:
    return Sample.single([lane.volume for lane in case.auction.lanes])


def solve_deterministic(case: Case, run: Run) -> Search:
    plain = case.options.method == "plain" or case.form == "cover"
    if not plain and always_apart(case) is not None:
        search = solve_sample(case, known_volumes(case), run)
    else:
        model = deterministic_model(case.auction, case.form, tight=not plain)
        if not plain and overlaps_widely(case, model):
            search = solve_overlapping(case, model, run)
        else:
            method = "plain" if plain else "tightened"
            search = Search.of(method, model, solve_linear(model, case.options, run))
    if search.accepted is None and not search.infeasible:
        search = replace(search, accepted=_fallback(case))
    if search.accepted is None or search.priced is not None:
        return search
    if case.form == "cover":
        bids = (case.auction.adjusted[bid.key] for bid in case.bids(search.accepted))
        return replace(search, objective=float(sum(map(case.auction.total_price, bids))))
    priced = Pricer(case).price(search.accepted, known_volumes(case))
    if not priced.feasible.all():
        return replace(search, accepted=None, objective=None)
    return replace(search, objective=float(priced.cost[0]), priced=priced)


def _fallback(case: Case) -> Accepted | None:
    """A simple award, for a run that stopped before the solver had one; if the rules allow it."""
    accepted = _greedy_cover(case) if case.form == "cover" else ()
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

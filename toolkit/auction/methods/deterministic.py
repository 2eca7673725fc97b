"""Methods for the models in which volumes are known."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from formulations.auction.deterministic import deterministic_model
from formulations.stopping import Stopped
from toolkit.auction.case import Accepted, Case, Incumbent
from toolkit.auction.methods.mean_volumes import TwoStage
from toolkit.auction.methods.problem import WinnerDetermination, without_idle_bids
from toolkit.auction.methods.stochastic import solve_sample
from toolkit.auction.methods.wide_packages import has_wide_packages, solve_wide_packages
from toolkit.auction.recourse.closed_form import closed_form_ranges
from toolkit.auction.recourse.evaluator import RecourseEvaluator
from toolkit.auction.scenarios import Sample
from toolkit.runtime.run import Run
from toolkit.solvers.linear import relative_gap, solve_linear, wanted_gap
from toolkit.solvers.program import Vector


class Deterministic(WinnerDetermination):
    written_method = "plain"

    def __init__(self, case: Case, run: Run) -> None:
        super().__init__(case, run)
        self.volumes = Sample.single([lane.volume for lane in case.auction.lanes])
        self.evaluator.recourse.expect(self.volumes.volumes)

    def greatest_volumes(self) -> Vector:
        return self.volumes.mean

    def formulation(self) -> Any:
        with self.run.stoppable():
            return deterministic_model(self.case.auction, self.case.form)

    def plain(self) -> Incumbent:
        found = Incumbent("plain")
        with suppress(Stopped):
            self.evaluator.prepare(self.run)
            model = self.model()
            found = Incumbent.of(model, solve_linear(model, self.case.options, self.run), "plain")
        return self._finished(found)

    def by_structure(self) -> Incumbent:
        case, evaluator, run = self.case, self.evaluator, self.run
        if not case.form.assigns_volume:
            return self.plain()
        found = Incumbent()
        with suppress(Stopped):
            run.check()
            if closed_form_ranges(case) is not None:
                found = solve_sample(evaluator, self.volumes, run)
            elif has_wide_packages(case) and (wide := solve_wide_packages(case, run)):
                found = wide
            else:
                found = TwoStage(evaluator, self.volumes, run).solve(
                    1, wanted_gap(case.options), run
                )
        return self._finished(replace(found, method=found.method or "tightened"))

    def _finished(self, found: Incumbent) -> Incumbent:
        """With the award's own best assignment, and without the bids that carry nothing."""
        if found.costing is not None:
            found = replace(found, objective=float(found.costing.cost[0]))
        # Short of the optimum, the solver's assignment need not be the best one for its award.
        is_optimal = found.costing and relative_gap(found.objective, found.bound) == 0
        if not found.infeasible and not is_optimal:
            try:
                found = self._evaluated(found, self.run.overtime())
            except Stopped:
                found = found if found.costing else Incumbent(found.method, bound=found.bound)
        if found.objective == np.inf:
            return replace(found, accepted=None, objective=None, costing=None)
        if not self.case.form.assigns_volume:
            return found
        return without_idle_bids(self.evaluator, found, self.volumes, self.run)

    def _evaluated(self, found: Incumbent, run: Run) -> Incumbent:
        with run.stoppable():
            if found.accepted is None:
                found = replace(found, accepted=_fallback(self.evaluator))
            return self.evaluator.evaluated(found, self.volumes, run)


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

"""Exact methods for the sample average model."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.auction.assignment import assign
from formulations.auction.stochastic import l_shaped_master, packing_model, sampled_model
from formulations.stopping import Stopped
from toolkit.auction import statistics
from toolkit.auction.case import Accepted, BestAward, Case, Costing, Incumbent
from toolkit.auction.methods.cutting_planes import (
    cutting_plane_loop,
    optimality_cut,
)
from toolkit.auction.methods.mean_volumes import (
    TwoStage,
    by_conditional_means,
    costed_at_mean,
    first_award,
)
from toolkit.auction.recourse.closed_form import Ranges, best_volumes, closed_form_ranges
from toolkit.auction.recourse.evaluator import RecourseEvaluator
from toolkit.auction.recourse.linear_program import first_stage
from toolkit.auction.scenarios import Sample
from toolkit.runtime.run import Run
from toolkit.solvers.linear import solve_linear
from toolkit.solvers.program import Vector
from toolkit.solvers.search import structured

FEW_SCENARIOS, FEW_VOLUMES = 10, 20_000
"""Up to this many scenarios, and bids × scenarios, the extensive form is quicker than cuts. The
first is a rough crossover, and the second a judgement."""
GROUPS = 20
"""The L-shaped method makes one cut for each group of scenarios. More groups give stronger cuts
and a larger master; this is a middle value, not a tuned one."""


SampleSearch = Callable[[RecourseEvaluator, Sample, BestAward, Run], None]
"""Gives the keeper what it finds on a sample. It may raise ``Stopped`` at any point."""


def by_structure(evaluator: RecourseEvaluator, sample: Sample, keeper: BestAward, run: Run) -> None:
    """The search that suits the auction's rules and size."""
    case = evaluator.case
    if (ranges := closed_form_ranges(case)) is not None:
        return _set_packing(evaluator, ranges, sample, keeper, run)
    if not _is_small(case, sample):
        keeper.method = "l-shaped"
        evaluator.prepare(run)
        if not evaluator.obstacle:
            return l_shaped(evaluator, sample, keeper, run)
        keeper.method = "extensive"  # which may not even be built in the time
        first = first_award(TwoStage(evaluator, Sample.single(sample.mean), run), run)
        keeper.take(Incumbent(accepted=first.accepted, costing=first.costing))
    return extensive(evaluator, sample, keeper, run, tight=True)


def extensive(
    evaluator: RecourseEvaluator,
    sample: Sample,
    keeper: BestAward,
    run: Run,
    *,
    tight: bool = False,
) -> None:
    keeper.method, case = "extensive", evaluator.case
    evaluator.prepare(run)
    model = extensive_form(case, sample, run, tight=tight)
    keeper.take(Incumbent.of(model, solve_linear(model, case.options, run)))


def l_shaped(evaluator: RecourseEvaluator, sample: Sample, keeper: BestAward, run: Run) -> None:
    keeper.method = "l-shaped"
    evaluator.prepare(run)
    evaluator.require_convex("the method l-shaped", "Use --method extensive.")
    by_conditional_means(evaluator, sample, keeper, run)
    if not keeper.is_settled(evaluator.case.options) and evaluator.recourse.has_time(run):
        _LShaped(evaluator, sample, run).solve(keeper)


def solve_sample(
    evaluator: RecourseEvaluator, sample: Sample, run: Run, search: SampleSearch = by_structure
) -> Incumbent:
    """The award with the least objective on these scenarios.

    If the run stops before it is evaluated on them, the award has no objective.
    """
    evaluator.recourse.expect(sample.volumes)
    keeper = BestAward()
    with suppress(Stopped):
        search(evaluator, sample, keeper, run)
    found = keeper.found
    if found.accepted is None or found.costing is not None:
        return found
    try:
        return evaluator.evaluated(found, sample, run.overtime())
    except Stopped:
        return costed_at_mean(evaluator, found, sample.mean, run)


def _is_small(case: Case, sample: Sample) -> bool:
    return len(sample) <= FEW_SCENARIOS and len(sample) * len(case.auction.bids) <= FEW_VOLUMES


def extensive_form(case: Case, sample: Sample, run: Run, *, tight: bool = False) -> Any:
    def scenarios() -> Iterator[tuple[float, dict[str, float]]]:
        for n, weight in enumerate(sample.weights.tolist()):
            run.report(f"building scenario {n + 1:,} of {len(sample):,}")
            yield weight, case.by_lane(sample.volumes[:, n])

    with run.stoppable():
        return sampled_model(case.auction, case.form, scenarios(), case.risk, tight=tight)


def _set_packing(
    evaluator: RecourseEvaluator, ranges: Ranges, sample: Sample, keeper: BestAward, run: Run
) -> None:
    keeper.method, case, bids = "set-packing", evaluator.case, evaluator.case.auction.bids
    evaluator.prepare(run)

    def mean_costs(scenarios: Sample, run: Run) -> tuple[float, Vector]:
        """The mean cost with no award, and the mean change that each bid makes to it."""
        extra = np.empty(len(bids))
        found = best_volumes(case, ranges, range(len(bids)), scenarios.volumes)
        for done, (k, _, costs) in enumerate(found):
            run.check()
            run.report(f"evaluating bid {done + 1:,} of {len(bids):,}")
            extra[k] = scenarios.weights @ costs
        return float(case.spot_price @ scenarios.mean), extra

    all_spot, extra = mean_costs(sample, run)
    usable = np.isfinite(extra)
    costs = {bid.key: cost for bid, cost in zip(bids, extra.tolist(), strict=True) if cost < np.inf}
    must_win = [carrier for carrier, limits in ranges.items() if limits.must_win]
    with run.stoppable():
        master, award = packing_model(case.auction, all_spot, costs, must_win, case.risk)
    # Presolve spends minutes on the cliques of wide packages, where the root takes a second.
    wide = sum(len(bid.lanes) for bid in bids) > 3 * len(bids)
    settings = {"presolve": "off"} if wide else {}
    if not case.risk.weight:
        minimise = partial(structured.minimise, highs_defaults=settings)
        solution = solve_linear(master, case.options, run, minimise=minimise)
        keeper.method = solution.search or keeper.method
        return keeper.take(Incumbent.of(master, solution))

    def separate(accepted: Accepted, within: Run) -> tuple[float, Costing]:
        # CVaR is the greatest mean over any tail, and the mean over this award's is linear in x.
        costing = evaluator.evaluate(accepted, sample)
        tail = statistics.tail_weights(costing.cost, sample.weights, case.risk.level)
        constant, slopes = mean_costs(Sample(sample.volumes, tail)[tail > 0], within)
        cut = optimality_cut(award, np.zeros(len(bids)), constant, np.where(usable, slopes, 0))
        master.cuts.add(master.cvar >= cut)
        return statistics.objective(costing.cost, sample.weights, case.risk), costing

    return cutting_plane_loop(case.preferring(**settings), master, separate, keeper, run)


class _LShaped:
    """A scenario that makes an award infeasible joins the master whole, in place of a cut."""

    def __init__(self, evaluator: RecourseEvaluator, sample: Sample, run: Run) -> None:
        self.evaluator, self.case, self.sample, self.run = evaluator, evaluator.case, sample, run
        case = self.case
        # Scenarios of like total volume have like slopes, so little is lost by adding their cuts.
        order = np.argsort(case.spot_price @ sample.volumes, kind="stable")
        self.groups = np.array_split(order, min(GROUPS, len(sample)))
        with run.stoppable():
            self.master, self.award = l_shaped_master(
                case.auction, case.form, case.by_lane(sample.mean), len(self.groups), case.risk
            )

    def solve(self, keeper: BestAward) -> None:
        self._cut_the_relaxation(keeper)
        cutting_plane_loop(self.case, self.master, self._separate, keeper, self.run)

    def _cut_the_relaxation(self, keeper: BestAward) -> None:
        """Cuts at fractional awards are cheap to find, and spare most of the integer masters."""
        master, award, bound = self.master, self.award, None
        whole = [(v, v.domain) for v in master.component_data_objects(pyo.Var) if v.is_integer()]
        bounds = [v.bounds for v, _ in whole]
        for (variable, _), ends in zip(whole, bounds, strict=True):
            variable.domain, variable.bounds = pyo.Reals, ends
        try:
            while True:
                last, bound = bound, solve_linear(master, self.case.options, self.run.part()).bound
                keeper.raise_bound(bound)
                if bound is None or (last is not None and bound - last <= 1e-4 * abs(bound)):
                    return
                self.run.report(f"l-shaped, on the relaxation: {keeper}")
                self._cut(np.clip(award.values(), 0, 1), self.run)
        finally:
            for variable, domain in whole:
                variable.domain = domain

    def _separate(self, accepted: Accepted, run: Run) -> tuple[float, Costing | None]:
        if not self._cut(first_stage(self.case, accepted), run):
            return np.inf, None
        costing = self.evaluator.evaluate(accepted, self.sample, run)
        return statistics.objective(costing.cost, self.sample.weights, self.case.risk), costing

    def _cut(self, point: Vector, run: Run) -> bool:
        """Make the master exact at this value of (x, w). Returns whether that is feasible."""
        master, sample, risk = self.master, self.sample, self.case.risk
        cost, slopes = np.empty(len(sample)), np.empty((len(sample), len(point)))
        order = np.concatenate(self.groups)
        found = self.evaluator.recourse.slopes(point, sample.volumes[:, order], run)
        for n, (value, slope) in zip(order.tolist(), found, strict=True):
            if value == np.inf:
                if n not in master.scenario:
                    demand = self.case.by_lane(sample.volumes[:, n])
                    assign(master.scenario[n], self.award, self.case.form, demand, tight=True)
                return False
            cost[n], slopes[n] = value, slope
        for g, group in enumerate(self.groups):
            run.check()
            weights = sample.weights[group]
            cut = optimality_cut(self.award, point, weights @ cost[group], weights @ slopes[group])
            master.cuts.add(master.group_cost[g] >= cut)
        if risk.weight:
            tail = statistics.tail_weights(cost, sample.weights, risk.level)
            master.cuts.add(
                master.cvar >= optimality_cut(self.award, point, tail @ cost, tail @ slopes)
            )
        return True

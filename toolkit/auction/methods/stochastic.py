"""Exact methods for the sample average model."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.auction.assignment import assign
from formulations.auction.stochastic import l_shaped_master, packing_model, sampled_model
from toolkit.auction import statistics
from toolkit.auction.case import Accepted, Case, Costing, Incumbent
from toolkit.auction.methods.cutting_planes import (
    cutting_plane_loop,
    is_proved,
    optimality_cut,
    with_grace,
)
from toolkit.auction.methods.mean_volumes import by_conditional_means, costed_at_mean, first_award
from toolkit.auction.methods.two_stage import TwoStage
from toolkit.auction.recourse.closed_form import Ranges, best_volumes, closed_form_ranges
from toolkit.auction.recourse.evaluator import RecourseEvaluator
from toolkit.auction.recourse.linear_program import first_stage
from toolkit.auction.scenarios import Sample
from toolkit.runtime.run import Run, Stopped
from toolkit.solvers import structured
from toolkit.solvers.linear import solve_linear, standing
from toolkit.solvers.program import Vector

FEW_SCENARIOS, FEW_VOLUMES = 10, 20_000
"""Up to this many scenarios, and bids × scenarios, the extensive form is quicker than cuts. The
first is a rough crossover, and the second a judgement."""
GROUPS = 20
"""The L-shaped method makes one cut for each group of scenarios. More groups give stronger cuts
and a larger master; this is a middle value, not a tuned one."""


def solve_sample(
    case: Case,
    sample: Sample,
    run: Run,
    method: str = "auto",
    evaluator: RecourseEvaluator | None = None,
) -> Incumbent:
    """The award with the least objective on these scenarios.

    If the run stops before it is evaluated on them, the award has no objective.
    """
    evaluator = evaluator or RecourseEvaluator(case)
    evaluator.recourse.expect(sample.volumes)
    ranges, auto = closed_form_ranges(case), method == "auto"
    if auto and ranges is not None:
        method = "set-packing"
    elif auto:
        method = "extensive" if _is_small(case, sample) else "l-shaped"
    found = Incumbent(method)
    with suppress(Stopped):
        evaluator.prepare(run)
        if auto and method == "l-shaped" and evaluator.obstacle:
            method = "extensive"
        if auto and ranges is not None:
            found = _set_packing(evaluator, ranges, sample, run)
        elif method == "l-shaped":
            evaluator.require_convex("the method l-shaped", "Use --method extensive.")
            found = replace(by_conditional_means(evaluator, sample, run), method=method)
            if not (found.infeasible or is_proved(case, found)) and evaluator.recourse.has_time(
                run
            ):
                found = _LShaped(evaluator, sample, run).solve(found)
        else:
            if not _is_small(case, sample) and auto:  # it may not even be built in the time
                first = first_award(TwoStage(evaluator, Sample.single(sample.mean), run), run)
                found = Incumbent(method, first.accepted, costing=first.costing)
            model = extensive_form(case, sample, run, tight=auto)
            solved = Incumbent.of(method, model, solve_linear(model, case.options, run))
            keep = solved.accepted is None and not solved.infeasible
            found = replace(found, bound=solved.bound) if keep else solved
    if found.accepted is None or found.costing is not None:
        return found
    try:
        return evaluator.evaluated(found, sample, with_grace(run))
    except Stopped:
        return costed_at_mean(evaluator, found, sample.mean)


def _is_small(case: Case, sample: Sample) -> bool:
    return len(sample) <= FEW_SCENARIOS and len(sample) * len(case.auction.bids) <= FEW_VOLUMES


def extensive_form(case: Case, sample: Sample, run: Run, *, tight: bool = False) -> Any:
    def scenarios() -> Iterator[tuple[float, dict[str, float]]]:
        for n, weight in enumerate(sample.weights.tolist()):
            run.check()
            run.report(f"building scenario {n + 1:,} of {len(sample):,}")
            yield weight, case.by_lane(sample.volumes[:, n])

    return sampled_model(case.auction, case.form, scenarios(), case.risk, tight=tight)


def _set_packing(
    evaluator: RecourseEvaluator, ranges: Ranges, sample: Sample, run: Run
) -> Incumbent:
    case, bids = evaluator.case, evaluator.case.auction.bids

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
    master, award = packing_model(case.auction, all_spot, costs, must_win, case.risk)
    # Presolve spends minutes on the cliques of wide packages, where the root takes a second.
    wide = sum(len(bid.lanes) for bid in bids) > 3 * len(bids)
    settings = {"presolve": "off"} if wide else {}
    if not case.risk.weight:
        minimise = partial(structured.minimise, highs_defaults=settings)
        solution = solve_linear(master, case.options, run, minimise=minimise)
        return Incumbent.of(solution.search or "set-packing", master, solution)

    def separate(accepted: Accepted, within: Run) -> tuple[float, Costing]:
        # CVaR is the greatest mean over any tail, and the mean over this award's is linear in x.
        costing = evaluator.evaluate(accepted, sample)
        tail = statistics.tail_weights(costing.cost, sample.weights, case.risk.level)
        constant, slopes = mean_costs(Sample(sample.volumes, tail)[tail > 0], within)
        cut = optimality_cut(award, np.zeros(len(bids)), constant, np.where(usable, slopes, 0))
        master.cuts.add(master.cvar >= cut)
        return statistics.objective(costing.cost, sample.weights, case.risk), costing

    return cutting_plane_loop("set-packing", case.preferring(**settings), master, separate, run)


class _LShaped:
    """A scenario that makes an award infeasible joins the master whole, in place of a cut."""

    def __init__(self, evaluator: RecourseEvaluator, sample: Sample, run: Run) -> None:
        self.evaluator, self.case, self.sample, self.run = evaluator, evaluator.case, sample, run
        case = self.case
        # Scenarios of like total volume have like slopes, so little is lost by adding their cuts.
        order = np.argsort(case.spot_price @ sample.volumes, kind="stable")
        self.groups = np.array_split(order, min(GROUPS, len(sample)))
        self.master, self.award = l_shaped_master(
            case.auction, case.form, case.by_lane(sample.mean), len(self.groups), case.risk
        )

    def solve(self, first: Incumbent) -> Incumbent:
        with suppress(Stopped):
            bounds = [b for b in (first.bound, self._cut_the_relaxation(first)) if b is not None]
            first = replace(first, bound=max(bounds, default=None))
        return cutting_plane_loop(
            "l-shaped", self.case, self.master, self._separate, self.run, first
        )

    def _cut_the_relaxation(self, first: Incumbent) -> float | None:
        """Cuts at fractional awards are cheap to find, and spare most of the integer masters."""
        master, award, bound = self.master, self.award, None
        whole = [(v, v.domain) for v in master.component_data_objects(pyo.Var) if v.is_integer()]
        bounds = [v.bounds for v, _ in whole]
        for (variable, _), ends in zip(whole, bounds, strict=True):
            variable.domain, variable.bounds = pyo.Reals, ends
        try:
            while True:
                last, bound = bound, solve_linear(master, self.case.options, self.run.part()).bound
                if bound is None or (last is not None and bound - last <= 1e-4 * abs(bound)):
                    return bound
                self.run.report(f"l-shaped, on the relaxation: {standing(first.objective, bound)}")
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

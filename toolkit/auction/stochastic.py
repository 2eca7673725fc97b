"""Exact methods for the sample average model."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.auction.assignment import assign
from formulations.auction.sampled import l_shaped_master, packing_model, sampled_model
from toolkit.auction import statistics
from toolkit.auction.case import Accepted, Case, Priced, Search
from toolkit.auction.decomposition import GRACE_SECONDS, alternate, tangent
from toolkit.auction.packages import Ranges, always_apart, best_volumes
from toolkit.auction.pricing import Pricer
from toolkit.auction.recourse import first_stage
from toolkit.auction.scenarios import Sample
from toolkit.run import Run, Stopped
from toolkit.solvers.linear import solve_linear, standing
from toolkit.solvers.program import Vector

FEW_SCENARIOS = 10
"""Up to this many, the extensive form is quicker than cuts."""
GROUPS = 20
"""The L-shaped method makes one cut for each group of scenarios."""


def solve_sample(case: Case, sample: Sample, run: Run, method: str = "auto") -> Search:
    """The award with the least objective on these scenarios."""
    pricer = Pricer(case)
    ranges = always_apart(case) if method == "auto" else None
    if ranges is not None:
        method = "set-packing"
    elif method == "auto":
        method = "extensive" if len(sample) <= FEW_SCENARIOS or pricer.obstacle else "l-shaped"
    try:
        if ranges is not None:
            search = _set_packing(pricer, ranges, sample, run)
        elif method == "l-shaped":
            search = _LShaped(pricer, sample, run).solve()
        else:
            model = extensive_form(case, sample, run, tight=case.options.method == "auto")
            search = Search.of(method, model, solve_linear(model, case.options, run))
    except Stopped:
        return Search(method)
    if search.accepted is None or search.priced is not None:
        return search
    priced = pricer.price(search.accepted, sample)
    objective = statistics.objective(priced.cost, sample.weights, case.risk)
    return replace(search, objective=objective, priced=priced)


def extensive_form(case: Case, sample: Sample, run: Run, *, tight: bool = False) -> Any:
    def scenarios() -> Iterator[tuple[float, dict[str, float]]]:
        for n, weight in enumerate(sample.weights.tolist()):
            run.check()
            run.report(f"building scenario {n + 1:,} of {len(sample):,}")
            yield weight, case.by_lane(sample.volumes[:, n])

    return sampled_model(case.auction, case.form, scenarios(), case.risk, tight=tight)


def _set_packing(pricer: Pricer, ranges: Ranges, sample: Sample, run: Run) -> Search:
    case, bids = pricer.case, pricer.case.auction.bids

    def mean_costs(scenarios: Sample, run: Run) -> tuple[float, Vector]:
        """The mean cost with no award, and the mean change that each bid makes to it."""
        extra = np.empty(len(bids))
        found = best_volumes(case, ranges, range(len(bids)), scenarios.volumes)
        for done, (k, _, costs) in enumerate(found):
            run.check()
            run.report(f"pricing bid {done + 1:,} of {len(bids):,}")
            extra[k] = scenarios.weights @ costs
        return float(case.spot_price @ scenarios.mean), extra

    all_spot, extra = mean_costs(sample, run)
    usable = np.isfinite(extra)
    costs = {bid.key: cost for bid, cost in zip(bids, extra.tolist(), strict=True) if cost < np.inf}
    must_win = [carrier for carrier, limits in ranges.items() if limits.must_win]
    master, award = packing_model(case.auction, all_spot, costs, must_win, case.risk)
    if sum(len(bid.lanes) for bid in bids) > 3 * len(bids):
        # Presolve spends minutes on the cliques of wide packages, where the root takes a second.
        case = case.preferring(presolve="off")
    if not case.risk.weight:
        return Search.of("set-packing", master, solve_linear(master, case.options, run))

    def separate(accepted: Accepted, within: Run) -> tuple[float, Priced]:
        # CVaR is the greatest mean over any tail, and the mean over this award's is linear in x.
        priced = pricer.price(accepted, sample)
        tail = statistics.tail_weights(priced.cost, sample.weights, case.risk.level)
        constant, slopes = mean_costs(Sample(sample.volumes, tail)[tail > 0], within)
        cut = tangent(award, np.zeros(len(bids)), constant, np.where(usable, slopes, 0))
        master.cuts.add(master.cvar >= cut)
        return statistics.objective(priced.cost, sample.weights, case.risk), priced

    return alternate("set-packing", case, master, separate, run)


class _LShaped:
    """A scenario that makes an award infeasible joins the master whole, in place of a cut."""

    def __init__(self, pricer: Pricer, sample: Sample, run: Run) -> None:
        pricer.convex("the method l-shaped", "Use --method extensive.")
        self.pricer, self.case, self.sample, self.run = pricer, pricer.case, sample, run
        case = self.case
        # Scenarios of like total volume have like slopes, so little is lost by adding their cuts.
        order = np.argsort(case.spot_price @ sample.volumes, kind="stable")
        self.groups = np.array_split(order, min(GROUPS, len(sample)))
        self.master, self.award = l_shaped_master(
            case.auction, case.form, case.by_lane(sample.mean), len(self.groups), case.risk
        )

    def solve(self) -> Search:
        bound, first = None, self._first_award()
        with suppress(Stopped):
            bound = self._cut_the_relaxation()
        search = alternate("l-shaped", self.case, self.master, self._separate, self.run, first)
        if bound is not None and (search.bound is None or search.bound < bound):
            return replace(search, bound=bound)
        return search

    def _first_award(self) -> Search:
        """A quick award for the mean volumes, so that an early stop has something to show."""
        first = Search("l-shaped")
        for seconds in (min(self.run.remaining / 4, 2), min(self.run.remaining / 2, 30)):
            part = self.run.part(seconds, "at the mean volumes: ")
            solution = solve_linear(self.master, self.case.options, part, gap=0.02)
            first = Search.of("l-shaped", self.master, solution)
            if first.accepted is not None:
                with suppress(Stopped):
                    grace = self.run.with_grace(GRACE_SECONDS)
                    priced = self.pricer.price(first.accepted, self.sample, grace)
                    cost = statistics.objective(priced.cost, self.sample.weights, self.case.risk)
                    if cost < np.inf:
                        return replace(first, objective=cost, priced=priced)
                break
        return Search("l-shaped", bound=first.bound)

    def _cut_the_relaxation(self) -> float | None:
        """Cuts at fractional awards are cheap to find, and spare most of the integer masters."""
        master, award, bound = self.master, self.award, None
        carriers = self.case.auction.carriers
        whole = [(v, v.domain) for v in master.component_data_objects(pyo.Var) if v.is_integer()]
        bounds = [v.bounds for v, _ in whole]
        for (variable, _), ends in zip(whole, bounds, strict=True):
            variable.domain, variable.bounds = pyo.Reals, ends
        try:
            while True:
                last, bound = bound, solve_linear(master, self.case.options, self.run.part()).bound
                if bound is None or (last is not None and bound - last <= 1e-4 * abs(bound)):
                    return bound
                self.run.report(f"l-shaped, on the relaxation: {standing(None, bound)}")
                x = [v.value for v in award.accepted.values()]
                made = master.award.component("winner") is not None
                w = [pyo.value(award.winner[c.id]) if made else 0.0 for c in carriers]
                self._cut(np.clip([*x, *w], 0, 1), self.run)
        finally:
            for variable, domain in whole:
                variable.domain = domain

    def _separate(self, accepted: Accepted, run: Run) -> tuple[float, Priced | None]:
        objective = self._cut(first_stage(self.case, accepted), run)
        if objective == np.inf:
            return objective, None
        return objective, self.pricer.price(accepted, self.sample, run)

    def _cut(self, point: Vector, run: Run) -> float:
        """Make the master exact at this value of (x, w), and return the objective there."""
        master, sample, risk = self.master, self.sample, self.case.risk
        cost, slopes = np.empty(len(sample)), np.empty((len(sample), len(point)))
        order = np.concatenate(self.groups)
        found = self.pricer.recourse.slopes(point, sample.volumes[:, order], run)
        for n, (value, slope) in zip(order.tolist(), found, strict=True):
            if value == np.inf:
                if n not in master.scenario:
                    demand = self.case.by_lane(sample.volumes[:, n])
                    assign(master.scenario[n], self.award, self.case.form, demand, tight=True)
                return np.inf
            cost[n], slopes[n] = value, slope
        for g, group in enumerate(self.groups):
            weights = sample.weights[group]
            cut = tangent(self.award, point, weights @ cost[group], weights @ slopes[group])
            master.cuts.add(master.part[g] >= cut)
        if risk.weight:
            tail = statistics.tail_weights(cost, sample.weights, risk.level)
            master.cuts.add(master.cvar >= tangent(self.award, point, tail @ cost, tail @ slopes))
        return statistics.objective(cost, sample.weights, risk)

"""Asks the rules of the award stage about a given award. They may have variables, so it solves."""

from collections.abc import Sequence

import pyomo.core as pyo

from formulations.auction.award import award_model, rules_model
from formulations.rules import Rule
from toolkit.auction.case import NOISE, Accepted, Case, Costing, accepted_in, as_start
from toolkit.options import Options
from toolkit.run import Run
from toolkit.solvers.linear import solve_linear

TIDYING_SECONDS = 5.0
"""The most that dropping idle bids may take, since it saves no money. It is a judgement."""


def award_terms(case: Case, accepted: Accepted) -> list[float]:
    """The cost terms of the award stage. A rule that the award breaks still charges its term."""
    costs = []
    for rule in case.cost_rules("award"):
        cost = _least_cost(case, [rule], accepted)
        costs.append(_least_cost(case, [rule], accepted, rows=False) if cost is None else cost)
    return [cost or 0.0 for cost in costs]


def broken_award_rules(case: Case, accepted: Accepted) -> list[Rule]:
    """The rules of the award stage that this award breaks."""
    rules = case.auction.rules_of("award")
    if not rules or _least_cost(case, rules, accepted) is not None:
        return []
    return [rule for rule in rules if _least_cost(case, [rule], accepted) is None]


def _least_cost(
    case: Case, rules: Sequence[Rule], accepted: Accepted, *, rows: bool = True
) -> float | None:
    """What the rules charge for the award, or ``None`` if it breaks them."""
    model = rules_model(case.auction, rules)
    for x, value in as_start(model, accepted):
        low, high = (x.value, x.value) if x.fixed else x.bounds
        if rows and not low <= value <= high:
            return None
        x.fix(value)
    for block in () if rows else model.award.block_data_objects():
        if hasattr(block, "origin"):
            block.rows.deactivate()
    return solve_linear(model, Options(), Run(), gap=0).objective


def without_idle_bids(
    case: Case, accepted: Accepted, found: Costing, run: Run | None = None
) -> Accepted:
    """The award less the bids that carry nothing and that no rule about the award needs.

    A bid without a least volume costs nothing to accept, so a solver may do so for no reason.
    """
    parts = zip(case.parts(accepted), found.volume, strict=True)
    used = {p.award_key for p, y in parts if y > NOISE * found.demand[case.rows(p)].max()}
    idle = {k for k in accepted if case.auction.bids[k].key not in used}
    if not idle or (not case.auction.rules_of("award") and not case.auction.thresholds):
        return tuple(k for k in accepted if k not in idle)
    if (run := run or Run()).stopped:
        run.warn("There was no time to drop the winning bids that carry nothing.")
        return accepted
    model, award = award_model(case.auction, "fewest bids")
    won = {bid.key for bid in case.bids(accepted)}
    for rule, threshold in case.auction.thresholds.items():
        award.reached(rule).fix(int(threshold.reached_by(won)))
    for k, (x, value) in enumerate(as_start(model, accepted)):
        if k not in idle:
            x.fix(value)
    model.count = pyo.Objective(expr=sum(award.accepted.values()))
    if solve_linear(model, Options(), run.part(TIDYING_SECONDS)).objective is None:
        return accepted
    return accepted_in(model)

"""Finds the volumes in an uncertainty set that cost an award the most."""

from dataclasses import replace
from math import inf

import numpy as np

from formulations.auction.adversary import (
    Column,
    Range,
    SecondStage,
    adversary_model,
    price_ranges,
    worst_demand,
)
from formulations.auction.data import UncertaintySet
from formulations.auction.uncertainty import clt_totals
from toolkit.auction.case import Accepted, Priced
from toolkit.auction.pricing import Pricer
from toolkit.auction.scenarios import Sample
from toolkit.errors import SolverError
from toolkit.options import Options
from toolkit.run import Run
from toolkit.solvers.linear import solve_linear


def worst_case(pricer: Pricer, within: UncertaintySet, accepted: Accepted, run: Run) -> Priced:
    """The award priced at its worst volumes. Volumes that it cannot serve are the worst of all."""
    auction = pricer.case.auction
    if within.set == "budget":
        return _in_budget(pricer, within.gamma, accepted, run)
    # Algorithm 8.2: cost is convex in the volumes, so try each vertex (8.19).
    corners = np.eye(len(auction.lanes))
    vertices = Sample.even(
        np.hstack([total * corners for total in clt_totals(auction, within.gamma)])
    )
    worst = pricer.price(accepted, vertices, run).cost.argmax()
    return pricer.price(accepted, Sample.single(vertices.volumes[:, worst]))


def _in_budget(pricer: Pricer, gamma: float, accepted: Accepted, run: Run) -> Priced:
    case, auction = pricer.case, pricer.case.auction
    stage = pricer.recourse.fixed(case, accepted).second_stage(case)

    def attack(stage: SecondStage, ranges: dict[str, Range]) -> Priced:
        model = adversary_model(auction, gamma, stage, ranges)
        solution = solve_linear(model, Options(), run.part(), gap=1e-9)
        run.check()
        if solution.objective is None:
            raise SolverError("HiGHS found no worst case")
        demand = worst_demand(model, auction, gamma)
        return pricer.price(accepted, Sample.single(list(demand.values())))

    worst = pricer.price(accepted, Sample.single([lane.volume for lane in auction.lanes]))
    if gamma == 0 or worst.cost[0] == inf:
        return worst
    found = attack(stage, price_ranges(auction, case.form, case.bids(accepted)))
    if not case.assignment_rules:
        return found
    # A rule can push prices out of those ranges, or leave no assignment at all. So look for the
    # point of the set that lies farthest from all volumes that can be served at the worst cost so
    # far. Distance has slopes of at most 1, whatever the rules. At distance 0, that cost is proved.
    worst = max(worst, found, key=lambda priced: priced.cost[0])
    while (cost := worst.cost[0]) < inf:
        ceiling = cost + 1e-8 * max(1.0, abs(cost))
        found = attack(_capped(stage, ceiling), dict.fromkeys(auction.lane, (-1.0, 1.0)))
        if found.cost[0] <= ceiling:
            break
        worst = found
    return worst


def _capped(stage: SecondStage, ceiling: float) -> SecondStage:
    """The same rows with no objective, and one more: the cost is at most the ceiling."""
    row = len(stage.rows)

    def moved(column: Column) -> Column:
        return replace(column, cost=0.0, entries={**column.entries, row: column.cost})

    rows = [*stage.rows, (-inf, ceiling - stage.constant)]
    demand = {lane: moved(column) for lane, column in stage.demand.items()}
    return SecondStage(rows, list(map(moved, stage.columns)), demand)

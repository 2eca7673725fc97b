"""Finds the volumes in an uncertainty set that cost an award the most."""

from dataclasses import replace
from itertools import islice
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
from formulations.auction.uncertainty import budget_vertices, clt_totals
from toolkit.auction.case import Accepted, Priced
from toolkit.auction.pricing import Pricer
from toolkit.auction.scenarios import Sample
from toolkit.errors import SolverError
from toolkit.options import Options
from toolkit.run import Run
from toolkit.solvers.linear import solve_linear

WIDE_PACKAGE = 10
"""From this many lanes, a package leaves the adversary's program such weak bounds on its prices
that trying the vertices is quicker, if there are at most ``MOST_TRIED``."""
MOST_TRIED, MOST_LANES = 20_000, 300


def worst_case(pricer: Pricer, within: UncertaintySet, accepted: Accepted, run: Run) -> Priced:
    """The award priced at its worst volumes. Volumes that it cannot serve are the worst of all."""
    auction, vertices = pricer.case.auction, None
    if within.set == "clt":
        corners = np.eye(len(auction.lanes))  # (8.19)
        vertices = np.hstack([total * corners for total in clt_totals(auction, within.gamma)])
    elif len(auction.lanes) <= MOST_LANES and any(
        len(bid.lanes) >= WIDE_PACKAGE for bid in pricer.case.bids(accepted)
    ):
        listed = islice(budget_vertices(auction, within.gamma), MOST_TRIED + 1)
        few = np.array([list(vertex.values()) for vertex in listed], float)
        vertices = few.T if len(few) <= MOST_TRIED else None
    if vertices is None:
        return _in_budget(pricer, within.gamma, accepted, run)
    # Algorithm 8.2: cost is convex in the volumes, so try each vertex.
    worst = pricer.price(accepted, Sample.even(vertices), run).cost.argmax()
    return pricer.price(accepted, Sample.single(vertices[:, worst]))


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

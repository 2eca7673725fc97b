"""The budget set's vertices and its worst case, with lanes whose volume is 0."""

import itertools
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import toolkit
from formulations.auction import Auction, Lane
from formulations.auction.rules import ForceAward
from formulations.auction.uncertainty import BudgetSet
from tests.enumeration import assignment_cost, random_auction, vertices

CASES = Path(__file__).parents[2] / "fixtures" / "auctions"


def corners(lanes, gamma):
    """Every point at which n independent facets of the set meet, and which lies in it."""
    mean, width = np.array([(lane.volume, lane.deviation) for lane in lanes], float).T
    unit, signs = np.eye(len(lanes)), np.array([*itertools.product((-1, 1), repeat=len(lanes))])
    rows = np.vstack([unit, -unit, signs])
    ends = np.r_[np.ones(len(lanes)), np.minimum(1, mean / width), np.full(len(signs), gamma)]
    for chosen in map(list, itertools.combinations(range(len(rows)), len(lanes))):
        if abs(np.linalg.det(rows[chosen])) > 1e-9:
            s = np.linalg.solve(rows[chosen], ends[chosen])
            if (rows @ s <= ends + 1e-9).all():
                yield tuple((mean + s * width).round(7) + 0.0)


@pytest.mark.parametrize("gamma", [0, 0.4, 1, 1.5, 2, 2.75, 9])
def test_every_vertex_is_listed(gamma):
    for volumes in [(0, 0, 0), (0, 9, 0), (0, 1, 9), (2, 1, 9), (9, 9, 9)]:
        lanes = tuple(Lane(id=str(n), volume=d, deviation=4) for n, d in enumerate(volumes))
        within = BudgetSet(Auction(lanes=lanes, carriers=()), gamma)
        listed = {tuple(np.round([*(within.mean | v).values()], 7)) for v in within.vertices()}
        assert set(corners(lanes, gamma)) <= listed
        assert all(sum(abs(np.subtract(v, volumes))) <= 4 * gamma + 1e-6 for v in listed)


@pytest.mark.parametrize("seed", range(12))
def test_each_method_finds_the_worst_case_of_an_award(seed):
    rng, base = random.Random(seed), ("r1", "r2")[seed % 2]
    forced = (ForceAward(carrier=j, bids=("1",)) for j in "PQR")
    auction = random_auction(seed, *forced, robust=("budget", rng.choice([0.5, 1, 1.3, 2, 2.6])))
    lanes = (replace(i, volume=rng.choice([0, 0, i.volume]), deviation=3) for i in auction.lanes)
    carriers = (replace(carrier, bids=carrier.bids[:1]) for carrier in auction.carriers)
    auction = replace(auction, lanes=tuple(lanes), carriers=tuple(carriers))
    worst = max(assignment_cost(auction, base, auction.bids, d) for d in vertices(auction))
    for given in (auction, toolkit.build(auction, "ro", base=base)):
        result = toolkit.solve(given, "ro", base=base)
        assert (result.status, result.objective) == ("optimal", pytest.approx(worst))


@pytest.mark.parametrize(("name", "cost"), [("new-lane", 100), ("new-lanes", 295)])
def test_lanes_of_volume_0_may_stay_at_0(name, cost):
    auction = toolkit.read(CASES / f"{name}.xml")
    for given in (auction, toolkit.build(auction)):
        result = toolkit.solve(given)
        assert (result.status, result.objective) == ("optimal", pytest.approx(cost))

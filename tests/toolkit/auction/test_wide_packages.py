"""The method for wide packages, against HiGHS on the plain model."""

from dataclasses import replace

import pytest

import toolkit
from formulations.auction.rules import Winners
from toolkit.solvers.search import gub_branching


def wide(seed):
    return toolkit.generate("robust", lanes=24, carriers=4, bids=3, seed=seed)


@pytest.mark.parametrize("seed", range(6))
def test_it_reaches_the_optimum_of_the_plain_model(seed, monkeypatch):
    monkeypatch.setattr(gub_branching, "MAX_OPEN", 2 if seed % 2 else 1000)
    # Without annealing, the branching alone must find the optimum.
    monkeypatch.setattr("toolkit.auction.methods.wide_packages.MOVES_PER_BID", 10 * (seed < 2))
    auto, plain = (toolkit.solve(wide(seed), "c2", method) for method in ("auto", "plain"))
    assert (auto.method, auto.status) == ("dichotomy", "optimal")
    assert auto.objective == pytest.approx(plain.objective)


def test_its_bound_is_valid_at_a_loose_gap():
    loose, exact = (toolkit.solve(wide(7), "c2", gap=gap) for gap in (0.3, 0))
    assert loose.bound <= exact.objective + 1e-9 <= loose.objective + 2e-9
    assert loose.gap <= 0.3


def test_it_proves_infeasibility():
    result = toolkit.solve(replace(wide(0), rules=(Winners(min=5),)), "c2")
    assert result.conflict[0]["mend"] == "Lower min from 5 to 4."

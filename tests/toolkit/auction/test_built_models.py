"""A built model: the options that it refuses, and its tables when x is relaxed."""

import pyomo.environ as pyo
import pytest

import toolkit
from tests.enumeration import random_auction, with_terms
from toolkit.results.validation import faults


@pytest.mark.parametrize(
    ("model", "option"),
    [
        ("ro", {"gamma": 1}),
        ("ro", {"robust_set": "budget"}),
        ("m", {"cvar_weight": 0.5}),
        ("m", {"cvar_level": 0.5}),
        ("m", {"seed": 3}),
        ("m", {"history": "past.csv"}),
        ("m", {"assess": True}),
        ("r1", {"rule_costs": True}),
    ],
)
def test_an_option_that_can_have_no_effect_is_refused(instances, model, option):
    size = {"scenarios": 2} if model == "m" else {}
    built = toolkit.build(toolkit.read(instances / "three-lanes.xml"), model, **size)
    with pytest.raises(toolkit.InputError, match=next(iter(option))):
        toolkit.solve(built, **option)


def test_the_seed_still_reaches_the_solver_where_nothing_was_drawn():
    built = toolkit.build(random_auction(1, scenarios=2), "m", cvar_weight=0.5)
    assert toolkit.solve(built, seed=3, cvar_weight=0.5, backups=1).seed == 3


@pytest.mark.parametrize("model", ["scp", "b", "c1", "c2", "m", "ro"])
def test_the_tables_of_a_relaxed_award_add_up(model):
    relaxed = 0
    for seed in range(5):
        auction = with_terms(random_auction(seed, scenarios=2, robust=("budget", 1)), seed)
        built = toolkit.build(auction, model)
        built.award.accepted.domain = pyo.UnitInterval
        built.award.accepted["P", "1"].bounds = 0.2, 0.4
        result = toolkit.solve(built)
        assert not list(faults(result.to_dict()))
        assert result.true_cost == pytest.approx(result.objective)
        for lane in result.lanes:
            assert lane["contracted"] + lane["spot"] - lane["shortage"] == pytest.approx(
                lane["volume"]
            )
        relaxed += any(0 < award["accepted"] < 1 for award in result.awards)
    assert relaxed == 5

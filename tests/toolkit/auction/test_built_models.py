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


@pytest.mark.parametrize(("model", "name"), [("m", "scenario"), ("ro", "vertex")])
def test_a_constraint_can_be_indexed_by_the_scenarios_or_vertices(instances, model, name):
    options = {"scenarios": 3} if model == "m" else {}
    built = toolkit.build(instances / "three-lanes.xml", model, base="r1", **options)
    blocks = built.component(name)
    with pytest.raises(KeyError):
        blocks[0]
    free = toolkit.solve(built).objective
    built.floor = pyo.Constraint(blocks.index_set(), rule=lambda _, n: blocks[n].spot["1"] >= 90)
    assert list(built.floor) == list(range(1, (3 if model == "m" else 6) + 1))
    assert toolkit.solve(built).objective >= 90 * 9 > free


def test_a_deactivated_rule_may_not_leave_its_cost_behind(instances, tmp_path):
    file = instances / "three-lanes.xml"
    built = toolkit.build(file, rules=["winner-fee amount=5"])
    built.award.winner_fee.deactivate()
    for use in (toolkit.solve, lambda model: toolkit.export(model, tmp_path / "a.lp")):
        with pytest.raises(toolkit.InputError, match="without='winner-fee'"):
            use(built)
    built.award.winner_fee.cost_term.expr = 0
    assert toolkit.solve(built).objective == pytest.approx(toolkit.solve(file).objective)


def test_a_variable_of_a_deactivated_block_is_named_when_mps_cannot_hold_it(instances, tmp_path):
    built = toolkit.build(instances / "three-lanes.xml")
    built.mine = pyo.Block()
    built.mine.extra = pyo.Var(bounds=(0, 1))
    built.cost.expr += built.mine.extra
    built.mine.deactivate()
    with pytest.raises(toolkit.InputError, match=r"mine\.extra is in no active block"):
        toolkit.export(built, tmp_path / "a.mps")

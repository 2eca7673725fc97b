"""The sampled and robust models: every method against the others and against enumeration."""

from dataclasses import replace
from unittest.mock import patch

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import toolkit
from formulations.auction import AuctionRule, Scenario
from formulations.auction.rules import (
    CarrierVolume,
    Coverage,
    ExclusiveLanes,
    Winners,
    Xor,
    business,
)
from tests.enumeration import (
    assignment_cost,
    optimum,
    random_auction,
    sampled_optimum,
    vertices,
)
from toolkit.api.solving import solve_in
from toolkit.auction import case
from toolkit.runtime.run import Run

RULE_SETS = [
    (),
    (Winners(min=2, max=2),),
    (Xor(), ExclusiveLanes(), CarrierVolume(carriers=("Q",), min=1), Coverage(min=1, max=5)),
    (Xor(), Coverage(min=2)),
    (Xor(), business.SpendLimit(max_share=0.5)),
    (Xor(), business.VolumeLimit(per="total", min_share=0.4)),
    (Xor(), business.PriceAdjustment(carriers=("P",), add=-9)),
]
seeds = st.integers(0, 10**6)


def check(auction, expected, model, methods, **options):
    for method in methods:
        # Explaining a conflict takes far longer than finding it, and has tests of its own.
        with patch("toolkit.auction.solving.conflict", return_value=[]):
            result = toolkit.solve(auction, model, method, **options)
        assert result.status == ("infeasible" if expected is None else "optimal"), method
        assert result.objective == (expected and pytest.approx(expected, rel=2e-6)), method


def keys(result):
    return [(award["carrier"], award["bid"]) for award in result.awards]


@pytest.fixture
def three_lanes(instances):
    return toolkit.read(instances / "three-lanes.xml")


def test_sampled_reference_value(three_lanes):
    result = toolkit.solve(three_lanes, "m", scenarios=400_000)
    assert (result.method, keys(result)) == ("set-packing", [("3", "2"), ("4", "2")])
    assert result.objective == pytest.approx(141.77, abs=0.2)


@pytest.mark.parametrize("method", ["auto", "p7", "benders", "ccg"])
@pytest.mark.parametrize(("within", "cost"), [("clt", 337.816), ("budget", 207)])
def test_robust_reference_values(three_lanes, within, cost, method):
    result = toolkit.solve(three_lanes, "ro", method, robust_set=within)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(cost, abs=1e-3)
    assert any("one lane" in warning for warning in result.warnings) == (within == "clt")
    assert list(result.worst_case) == ["1", "2", "3"]


@pytest.mark.parametrize("rules", RULE_SETS, ids=lambda rules: "+".join(r.name for r in rules))
@given(seeds, st.sampled_from(["b", "r1", "r2", "c1", "c2"]), st.sampled_from([0, 0.6]))
@settings(max_examples=5)
def test_sampled_methods_agree_with_enumeration(rules, seed, base, weight):
    auction = random_auction(seed, *rules, scenarios=4)
    expected = sampled_optimum(auction, base, weight, 0.6)
    options = {"base": base, "cvar_weight": weight, "cvar_level": 0.6}
    check(auction, expected, "m", ["auto", "extensive", "l-shaped"], **options)


@pytest.mark.parametrize("rules", RULE_SETS, ids=lambda rules: "+".join(r.name for r in rules))
@given(
    seeds,
    st.sampled_from(["b", "r2", "c1", "c2"]),
    st.sampled_from([("clt", 1.0), ("budget", 1.0), ("budget", 1.4), ("budget", 2.0)]),
)
@settings(max_examples=5)
def test_robust_methods_agree_with_enumeration(rules, seed, base, within):
    auction = random_auction(seed, *rules, robust=within)
    expected = optimum(auction, base, vertices(auction))
    check(auction, expected, "ro", ["auto", "p7", "benders", "ccg"], base=base)


@given(seeds, st.sampled_from([0.3, 1.0, 1.7, 2.5, 5.0]))
@settings(max_examples=10)
def test_the_reported_worst_case_is_the_worst(seed, gamma):
    auction = random_auction(seed, Winners(min=2), robust=("budget", gamma))
    result = toolkit.solve(auction, "ro")
    won = [auction.bid[key] for key in keys(result)]
    worst = max(assignment_cost(auction, "c2", won, d) for d in vertices(auction))
    at_reported = assignment_cost(auction, "c2", won, list(result.worst_case.values()))
    assert [result.objective, at_reported] == pytest.approx([worst, worst])


@pytest.mark.parametrize("base", ["b", "r1", "r2", "c1", "c2"])
def test_one_scenario_and_no_budget_equal_the_deterministic_model(base):
    auction = random_auction(7, Winners(max=2), robust=("budget", 0.0))
    one = replace(auction, scenarios=(Scenario(tuple(i.volume for i in auction.lanes)),))
    expected = toolkit.solve(auction, base, "plain").objective
    check(one, expected, "m", ["auto", "extensive", "l-shaped", "mca"], base=base, samples=2)
    check(auction, expected, "ro", ["auto", "p7", "benders", "ccg"], base=base)


def test_trying_the_vertices_finds_what_the_adversary_finds(monkeypatch):
    auction = random_auction(3, Winners(min=2), robust=("budget", 1.7))
    expected = toolkit.solve(auction, "ro").objective
    monkeypatch.setattr("toolkit.auction.recourse.worst_case.WIDE_PACKAGE", 1)
    check(auction, expected, "ro", ["ccg"])


def test_runs_repeat_from_a_seed(three_lanes):
    first, again, other = (toolkit.solve(three_lanes, "m", seed=s).objective for s in (1, 1, 2))
    assert first == again != other


def test_mca_is_optimal_only_when_that_is_proved():
    statuses = set()
    for seed in range(12):
        auction = random_auction(seed, scenarios=8)
        result = toolkit.solve(auction, "m", "mca", samples=1, scenarios=1)
        best = sampled_optimum(auction, "c1")
        assert result.bound == pytest.approx(best)
        assert (result.status == "optimal") == (result.objective == pytest.approx(best))
        statuses.add(result.status)
    assert statuses == {"optimal", "limit"}


class SpotShare(AuctionRule):
    """Not linear in the volumes."""

    name = "spot-share"
    stage = "assignment"

    def rows(self, auction, model):
        yield "cap", sum(model.spot.values()) <= max(model.demand.values())


class WholeLoads(AuctionRule):
    name = "whole-loads"
    stage = "assignment"

    def rows(self, auction, model):
        model.block.loads = pyo.Var(list(auction.bid), domain=pyo.NonNegativeIntegers)
        for key in auction.bid:
            yield key, model.volume[key] == model.block.loads[key]


@pytest.mark.parametrize("rule", [SpotShare(), WholeLoads()], ids=str)
def test_a_rule_that_breaks_convexity_is_solved_or_refused_with_the_reason(rule):
    auction = random_auction(2, rule, scenarios=12, robust=("budget", 1.0))
    result = toolkit.solve(auction, "m", base="r1")
    assert (result.method, result.status) == ("extensive", "optimal")
    mean = toolkit.evaluate(auction, [result], "r1").evaluations[0]["mean"]
    assert mean == pytest.approx(result.objective)
    assert mean > toolkit.solve(auction, "m", base="r1", without=rule.name).objective
    for model, method in [("m", "l-shaped"), ("ro", "auto"), ("ro", "p7")]:
        with pytest.raises(toolkit.InputError, match=rule.name):
            toolkit.solve(auction, model, method)


def test_assessment_brackets_the_known_values(three_lanes):
    found = toolkit.solve(three_lanes, "m", assess=True, scenarios=300, samples=4).assessment
    low, high = found["out_of_sample"]["ci95"]
    assert low < 141.77 < high
    assert found["optimality_gap"]["upper95"] == pytest.approx(0, abs=1e-6)
    assert found["evpi"]["ci95"][0] > 0
    # The award for mean volumes is any of three that tie.
    assert min(abs(found["vss"]["mean"] - v) for v in (0, 146.30 - 141.77, 147.71 - 141.77)) < 0.4


def test_value_of_perfect_information_on_given_scenarios():
    auction = random_auction(5, scenarios=4)
    result = toolkit.solve(auction, "m", assess=True)
    total = sum(s.weight for s in auction.scenarios)
    foresight = sum(s.weight * optimum(auction, "c1", [s.volumes]) for s in auction.scenarios)
    assert result.assessment["evpi"]["mean"] == pytest.approx(result.objective - foresight / total)
    assert result.assessment["out_of_sample"] is None


@pytest.mark.parametrize(
    ("model", "method"), [("m", "auto"), ("m", "l-shaped"), ("m", "extensive"), ("m", "mca"),
                          ("ro", "auto"), ("ro", "p7"), ("ro", "benders"), ("ro", "ccg")],
)  # fmt: skip
def test_no_time_is_a_limit_and_never_a_claim(three_lanes, model, method):
    result = toolkit.solve(three_lanes, model, method, time_limit=0)
    assert (result.status, result.objective, result.awards) == ("limit", None, [])


@pytest.mark.parametrize(("model", "method"), [("m", "l-shaped"), ("ro", "ccg"), ("ro", "benders")])
def test_a_stop_after_the_first_master_keeps_its_award(three_lanes, monkeypatch, model, method):
    run, read = Run(), case.accepted_in

    def interrupting(master):
        run.interrupt()
        return read(master)

    monkeypatch.setattr(case, "accepted_in", interrupting)
    monkeypatch.setattr("toolkit.auction.methods.cutting_planes.accepted_in", interrupting)
    options = {"scenarios": 20} if model == "m" else {"robust_set": "budget"}
    result = solve_in(run, three_lanes, {"model": model, "method": method, **options})
    assert (result.status, bool(result.awards)) == ("limit", True)
    assert result.bound <= toolkit.solve(three_lanes, model, **options).objective + 1e-9
    assert result.objective == pytest.approx(sum(result.costs.values()))

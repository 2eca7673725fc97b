"""Models that hold ours, or are assembled from its blocks."""

import pickle
from dataclasses import replace

import cloudpickle
import highspy
import pyomo.environ as pyo
import pytest

import toolkit
from formulations.auction import AuctionRule, BidShortage, Variant, add_assignment, add_award
from formulations.auction.rules import Winners, Xor
from tests.enumeration import optimum, random_auction, sampled_optimum
from toolkit.results.validation import faults


@pytest.fixture
def three_lanes(instances):
    return toolkit.read(instances / "three-lanes.xml")


def assembled(auction, variant, demand=None):
    model = pyo.ConcreteModel()
    add_award(model, auction, variant)
    model.loads = pyo.Block()
    add_assignment(model.loads, model, demand)
    model.cost = pyo.Objective(expr=model.award.cost + model.loads.cost)
    return model


def test_a_model_may_hold_a_built_one(three_lanes, tmp_path):
    model = pyo.ConcreteModel()
    model.wdp = toolkit.build(three_lanes, "r2")
    assert toolkit.solve(model).objective == pytest.approx(122.5)
    assert toolkit.solve(cloudpickle.loads(cloudpickle.dumps(model))).objective == 122.5
    assert toolkit.export(model.wdp, tmp_path / "a.lp") == [tmp_path / "a.lp"]


def test_several_of_ours_at_any_depth_with_an_objective_of_the_users(tmp_path):
    first, second = random_auction(1), random_auction(2)
    model = pyo.ConcreteModel()
    model.region = pyo.Block(["north"])
    model.region["north"].tender = one = toolkit.build(first, "r2")
    model.other = assembled(second, "c1")
    with pytest.raises(toolkit.InputError, match=r"all but one of region\[north\]"):
        toolkit.solve(model)
    one.cost.deactivate()
    model.other.cost.deactivate()
    model.fee = pyo.Var(bounds=(3, 9))
    model.total = pyo.Objective(expr=one.cost.expr + model.other.cost.expr + model.fee)
    result, expected = toolkit.solve(model), optimum(first, "r2") + optimum(second, "c1") + 3
    assert (result.objective, result.true_cost) == pytest.approx((expected, optimum(first, "r2")))
    assert "holds 2 of ours" in result.warnings[0]

    toolkit.export(model, tmp_path / "a.lp")
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(tmp_path / "a.lp"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(expected)


@pytest.mark.parametrize("variant", ["b", "r1", "r2", "c1", "c2"])
def test_an_assembled_model_is_the_variant(variant):
    auction = random_auction(3, Winners(max=2))
    result = toolkit.solve(assembled(auction, variant))
    assert (result.status, result.model) == ("optimal", variant)
    assert result.objective == pytest.approx(optimum(auction, variant)) == result.true_cost
    assert not list(faults(result.to_dict()))


def test_a_variant_of_ones_own_needs_no_plug_in():
    auction = random_auction(3)
    result = toolkit.solve(assembled(auction, Variant("mine", "", BidShortage(), (Xor(),))))
    assert (result.model, result.objective) == ("mine", pytest.approx(optimum(auction, "c2")))


def test_scenarios_may_be_added_after_a_solve():
    auction, model = random_auction(4, scenarios=3), pyo.ConcreteModel()
    add_award(model, auction, "c2")
    model.case, model.cost = pyo.Block(range(3)), pyo.Objective(expr=model.award.cost)
    total = sum(scenario.weight for scenario in auction.scenarios)
    for n, scenario in enumerate(auction.scenarios):
        demand = dict(zip(auction.lane, scenario.volumes, strict=True))
        add_assignment(model.case[n], model, demand, weight=scenario.weight / total)
        model.cost.expr += model.case[n].weight * model.case[n].cost
        result = toolkit.solve(model)
        assert any("weights" in text for text in result.warnings) == (n == 1)
    assert (result.model, result.base, result.scenarios) == ("m", "c2", 3)
    assert result.objective == pytest.approx(sampled_optimum(auction, "c2")) == result.true_cost


def test_a_volume_may_be_a_variable():
    """The shipper may move up to two loads from lane a to lane b."""
    auction, model = random_auction(5), pyo.ConcreteModel()
    a, b, c = (lane.volume for lane in auction.lanes)
    model.moved = pyo.Var(domain=pyo.Integers, bounds=(0, 2))
    model.tender = assembled(auction, "r2", {"a": a - model.moved, "b": b + model.moved})
    result = toolkit.solve(model)
    costs = [optimum(auction, "r2", [(a - n, b + n, c)]) for n in range(3)]
    assert result.objective == pytest.approx(min(costs)) == result.true_cost
    assert result.lanes[0]["volume"] == a - costs.index(min(costs)) != a


@pytest.mark.parametrize(
    ("name", "options"), [("scp", {}), ("c1", {}), ("m", {"scenarios": 3}), ("ro", {})]
)
def test_a_built_model_can_be_pickled_and_cloned(three_lanes, name, options):
    built = toolkit.build(three_lanes, name, **options)
    expected = toolkit.solve(three_lanes, name, **options)
    for copy in (pickle.loads(pickle.dumps(built)), built.clone()):
        result = toolkit.solve(copy)
        assert (result.objective, result.true_cost) == pytest.approx((expected.objective,) * 2)
    assert built.award.accepted["1", "1"].value is None


def test_slips_are_named(three_lanes):
    class Whole(AuctionRule):
        name, stage = "whole", "model"

    model = pyo.ConcreteModel()
    model.loads, model.free = pyo.Block(), pyo.Var()

    def refused(said, call, *arguments):
        with pytest.raises(toolkit.InputError, match=said):
            call(*arguments)

    refused("holds no auction", toolkit.solve, model)
    refused("no award from add_award", add_assignment, model.loads, model)
    refused('no variant "m"', add_award, model, three_lanes, "m")
    refused("not whole yet", add_award, model, replace(three_lanes, rules=(Whole(),)), "r1")
    add_award(model, three_lanes, "r1")
    refused("already has an award", add_award, model, three_lanes, "r1")
    refused("no active assignment", toolkit.solve, model)
    refused("a block of its own", add_assignment, model, model)
    refused("no lane 'x'", add_assignment, model.loads, model, {"x": 1})
    refused("no upper bound", add_assignment, model.loads, model, {"1": model.free})

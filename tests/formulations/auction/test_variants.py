"""Every deterministic variant and every rule, against published values and enumeration."""

from dataclasses import replace

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import toolkit
from formulations.auction.rules import (
    CarrierVolume,
    Coverage,
    ExclusiveLanes,
    Winners,
    Xor,
    business,
)
from tests.enumeration import optimum, random_auction, without_rules

VARIANTS = ["scp", "b", "r1", "r2", "c1", "c2"]
RULES = [
    Xor(),
    ExclusiveLanes(),
    Winners(max=1),
    Winners(min=3),
    Coverage(min=7, max=9),
    Coverage(carriers=("P", "Q"), max=2),
    CarrierVolume(carriers=("P", "R"), min=4),
    CarrierVolume(max=3),
    business.SpendLimit(max=30),
    business.SpendLimit(carrier_groups=("small",), per="total", min_share=0.7),
    business.SpendLimit(lanes=("a", "b"), max_share=0.3),
    business.VolumeLimit(per="carrier-lane", max_share=0.5),
    business.VolumeLimit(carriers=("Q",), lane_groups=("east",), min=5),
    business.VolumeLimit(per="lane", min_share=0.9),
    business.LaneLimit(max=1),
    business.LaneLimit(carrier_groups=("small",), per="total", min_share=1),
    business.WinnerLimit(per="lane", min=2, lanes=("b",)),
    business.WinnerLimit(lane_groups=("east",), max_share=0.34),
    business.ForceAward(carrier="P", bids=("2",)),
    business.ForceAward(carrier="Q", lanes=("b",)),
    business.ForceAward(carrier="R"),
    business.ForbidAward(carriers=("P", "Q"), lanes=("a",)),
    business.KeepIncumbents(min_share=0.6),
    business.IncumbentVolume(min_share=0.6),
    business.PriceAdjustment(carriers=("P",), lanes=("a",), factor=1.5, add=-1),
]


def agrees(auction, variant):
    expected = optimum(auction, variant)
    for method in ("auto", "plain"):
        result = toolkit.solve(auction, variant, method)
        assert result.status == ("infeasible" if expected is None else "optimal")
        if expected is not None:
            assert result.objective == pytest.approx(expected, rel=1e-6)
            assert sum(result.costs.values()) + result.adjustment == pytest.approx(expected)
    return expected


@pytest.mark.parametrize("method", ["auto", "plain"])
@pytest.mark.parametrize(
    ("variant", "cost"), list(zip(VARIANTS, [129, 122.5, 122.5, 122.5, 129.5, 123], strict=True))
)
def test_reference_values(instances, variant, cost, method):
    result = toolkit.solve(toolkit.read(instances / "three-lanes.xml"), variant, method)
    assert (result.status, result.gap) == ("optimal", 0)
    assert result.objective == pytest.approx(cost)


def test_c1_is_a_three_way_tie(instances):
    model = toolkit.build(toolkit.read(instances / "three-lanes.xml"), "c1")
    tied = set()
    for n in range(4):
        result = toolkit.solve(model)
        keys = sorted((award["carrier"], award["bid"]) for award in result.awards)
        if result.objective == pytest.approx(129.5):
            tied.add(" ".join(map("/".join, keys)))
        other = sum(model.award.accepted[key] for key in keys) <= len(keys) - 1
        model.add_component(f"other_{n}", pyo.Constraint(expr=other))
    assert tied == {"2/1 3/2", "3/2 4/2", "3/3 4/3"}


@pytest.mark.parametrize("variant", VARIANTS)
@given(seed=st.integers(0, 10**6), rules=st.lists(st.sampled_from(RULES), max_size=2))
@settings(max_examples=8)
def test_random_auctions_agree_with_enumeration(variant, seed, rules):
    usable = [rule for rule in rules if variant != "scp" or rule.stage == "award"]
    agrees(random_auction(seed, *usable), variant)


@pytest.mark.parametrize("rule", RULES, ids=str)
@pytest.mark.slow
def test_each_rule_holds_in_every_variant_and_can_bind(rule):
    for seed, variant in enumerate(VARIANTS[rule.stage == "assignment" :]):
        agrees(random_auction(seed, rule), variant)
    for seed in range(30):
        auction = random_auction(seed, rule)
        ruled, free = (toolkit.solve(a, "r1").objective for a in (auction, without_rules(auction)))
        if ruled is not None and ruled != pytest.approx(free):
            assert ruled == pytest.approx(optimum(auction, "r1"))
            return
    pytest.fail("the rule never changed the optimum")


def test_imaginary_shipments_are_pointed_out():
    auction = random_auction(1, business.ForceAward(carrier="P", bids=("1",)))
    bid = replace(auction.bids[0], lanes=("a",), min_volume=50, max_volume=60)
    lanes = tuple(replace(lane, incumbent="") for lane in auction.lanes)
    auction = replace(auction, lanes=lanes, carriers=(replace(auction.carriers[0], bids=(bid,)),))
    result = toolkit.solve(auction, "b")
    assert result.imaginary_shipments == [{"lane": "a", "volume": 50 - auction.lanes[0].volume}]
    assert "imaginary" in result.warnings[0]
    assert "imaginary_shipments" not in toolkit.solve(auction, "r1")


def test_a_bid_that_carries_nothing_does_not_win():
    for seed in range(20):
        auction = random_auction(seed)
        free = [tuple(replace(b, min_volume=0) for b in c.bids) for c in auction.carriers]
        carriers = (replace(c, bids=bids) for c, bids in zip(auction.carriers, free, strict=True))
        result = toolkit.solve(replace(auction, carriers=tuple(carriers)), "r2", "plain")
        assert all(award["volume"] > 0 for award in result.awards)


def test_adjusted_prices_choose_and_true_prices_are_reported():
    rule = business.PriceAdjustment(factor=0.5)
    result = toolkit.solve(random_auction(3, rule), "r1")
    assert result.adjustment == pytest.approx(-result.costs["shipping"] / 2)
    assert result.objective == pytest.approx(result.true_cost + result.adjustment)

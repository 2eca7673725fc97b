"""Rates by lane, bundles, absent limits and a contract's terms, in every method."""

from dataclasses import replace
from pathlib import Path

import pytest

import toolkit
from formulations.auction import Auction, AuctionRule, Bid, Carrier, Lane, Rate, Scenario
from formulations.auction.rules import (
    CarrierVolume,
    Coverage,
    Discount,
    IncumbentVolume,
    MinAward,
    PriceAdjustment,
    SpendLimit,
    VolumeLimit,
    WholeLoads,
)
from tests.enumeration import (
    assignment_cost,
    optimum,
    random_auction,
    sampled_optimum,
    vertices,
    with_bids,
    with_terms,
)

CASES = Path(__file__).parents[2] / "fixtures" / "auctions"
TIERS = (
    Discount(carrier="P", percent=20, min_lanes=2),
    Discount(carrier="P", percent=45, min_lanes=3),
    Discount(carrier="Q", percent=35, min_loads=9),
)
TERMS = {
    "none": (),
    "discount": TIERS,
    "whole-loads": (WholeLoads(), VolumeLimit(per="carrier-lane", max_share=0.7)),
    "min-award": (MinAward(share=0.6),),
    "adjusted": (PriceAdjustment(carriers=("P", "Q"), lanes=("a",), factor=0.5, add=-1), *TIERS),
    "beyond-the-lanes": (CarrierVolume(carriers=("P",), min=150), Coverage(max=1e13)),
    "most-spend": (SpendLimit(max_share=0.45),),
    "least-spend": (SpendLimit(carriers=("R",), min=60),),
    "shares": (SpendLimit(carriers=("Q",), min_share=0.3), IncumbentVolume(min_share=0.4)),
}


@pytest.fixture(autouse=True)
def _no_conflict_search(monkeypatch):
    """It would take most of these tests' time, and has tests of its own."""
    monkeypatch.setattr("toolkit.auction.solving.conflict", lambda *_: [])


def agrees(result, expected):
    assert result.status == ("infeasible" if expected is None else "optimal")
    if expected is not None:
        assert result.objective == pytest.approx(expected, rel=1e-6)
        assert result.true_cost + result.adjustment == pytest.approx(expected, rel=1e-6)
        by_lane = sum(lane["contract_cost"] for lane in result.lanes)
        assert by_lane == pytest.approx(result.costs["shipping"])


def drawn(terms, variant, **given):
    seed = sum(map(ord, terms + variant))
    return with_terms(random_auction(seed, *TERMS[terms], **given), seed)


@pytest.mark.parametrize("variant", ["b", "r1", "r2", "c1"])
@pytest.mark.parametrize("terms", TERMS)
def test_known_volumes_agree_with_enumeration(terms, variant):
    auction = drawn(terms, variant)
    expected = optimum(auction, variant)
    for method in ("auto", "plain"):
        agrees(toolkit.solve(auction, variant, method), expected)
    agrees(toolkit.solve(toolkit.build(auction, variant)), expected)


@pytest.mark.parametrize("seed", range(4))
def test_covering_prices_each_lane_of_a_bundle_at_its_own_volume(seed):
    auction = with_terms(random_auction(seed, TERMS["adjusted"][0]), seed)
    agrees(toolkit.solve(auction, "scp"), optimum(auction, "scp"))


@pytest.mark.parametrize("base", ["c1", "c2"])
@pytest.mark.parametrize("terms", TERMS)
def test_sampled_methods_and_evaluation_agree_with_enumeration(terms, base):
    auction = drawn(terms, base, scenarios=3)
    expected = sampled_optimum(auction, base)
    for method in ("l-shaped", "extensive", "auto"):
        if (terms, method) == ("whole-loads", "l-shaped"):
            with pytest.raises(toolkit.InputError, match='"whole-loads" adds whole-number'):
                toolkit.solve(auction, "m", method, base=base)
            continue
        agrees(result := toolkit.solve(auction, "m", method, base=base), expected)
    if expected is not None:
        assert toolkit.evaluate(auction, [result], base).objective == pytest.approx(expected)


@pytest.mark.parametrize(("base", "within"), [("c1", ("budget", 0.7)), ("c2", ("clt", 1))])
@pytest.mark.parametrize("terms", TERMS)
def test_robust_methods_agree_with_enumeration(terms, base, within):
    auction = drawn(terms, base, robust=within)
    if terms == "whole-loads":
        with pytest.raises(toolkit.InputError, match='"whole-loads" adds whole-number'):
            toolkit.solve(auction, "ro", base=base)
        return
    expected = optimum(auction, base, vertices(auction))
    for method in ("auto", "p7", "benders"):
        agrees(toolkit.solve(auction, "ro", method, base=base), expected)


@pytest.mark.parametrize(
    ("name", "options", "cost"),
    [
        ("huge-max-volume", {"model": "b"}, 221),
        ("huge-max-volume", {"model": "b", "method": "plain"}, 221),
        ("phantom-spot", {}, 100_000),
        ("phantom-spot", {"model": "b"}, 100_000),
        ("phantom-volume", {}, 109_000),
        ("phantom-volume", {"model": "b"}, 109_000),
        ("share-of-101", {"rules": [WholeLoads()]}, 107_200),
        ("two-carriers", {"rules": [MinAward(share=0.2)]}, 105_040),
    ],
)
def test_cases_worked_by_hand(name, options, cost):
    result = toolkit.solve(toolkit.read(CASES / f"{name}.xml"), **options)
    agrees(result, cost)
    assert not any(lane["spot"] and lane["shortage"] for lane in result.lanes)


def two_lanes(*rates, rules=(), **terms):
    """Acme's package against Bolt's 1,000 a load, on lanes of 300 and 100."""
    sizes = {"A": 300, "B": 100}
    lanes = (Lane(id=i, volume=d, spot_price=3000, shortage_penalty=0) for i, d in sizes.items())
    quoted = tuple(Rate(lane=i, price=price) for i, price in zip(sizes, rates, strict=True))
    alone = {"price": 1000, "min_volume": 0, "shortage_penalty": 0}
    bolt = tuple(Bid(carrier="Bolt", id=i, lanes=(i,), **alone) for i in sizes)
    acme = Bid(carrier="Acme", id="P", rates=quoted, **terms)
    carriers = Carrier(id="Acme", bids=(acme,)), Carrier(id="Bolt", bids=bolt)
    return Auction(lanes=tuple(lanes), carriers=carriers, rules=rules)


@pytest.mark.parametrize("variant", ["b", "r1", "r2"])
def test_a_bundle_is_used_whole_or_not_at_all(variant):
    for rates, cost in [((900, 900), 360_000), ((900, 1200), 390_000), ((900, 1400), 400_000)]:
        agrees(toolkit.solve(two_lanes(*rates, volumes="by-lane"), variant), cost)


def test_terms_that_let_a_bundle_be_used_in_part_are_pointed_out():
    result = toolkit.solve(two_lanes(900, 1400, volumes="by-lane", min_volume=0), "r2")
    assert result.objective == 370_000
    assert "lane B of Acme/P" in result.warnings[0]


def test_a_package_shows_its_quoted_rates_and_keeps_one_volume():
    result = toolkit.solve(two_lanes(1400, 400, min_volume=0, shortage_penalty=0), "r2")
    assert result.objective == 380_000
    own = [a for lane in result.lanes for a in lane["awards"] if a["carrier"] == "Acme"]
    assert [(a["volume"], a["price"], a["cost"]) for a in own] == [
        (100, 1400, 140_000),
        (100, 400, 40_000),
    ]


def test_the_greatest_discount_applies_and_one_that_is_not_carried_is_pointed_out():
    tiers = [Discount(carrier="Bolt", percent=p, min_lanes=n) for p, n in [(5, 1), (20, 2)]]
    auction = two_lanes(2000, 2000, volumes="by-lane", rules=tuple(tiers))
    result = toolkit.solve(auction, "r2")
    assert [term["cost"] for term in result.cost_terms] == [0, -80_000]
    assert not result.warnings
    barred = VolumeLimit(carriers=("Bolt",), lanes=("B",), max=0)
    assert "discount of Bolt" in toolkit.solve(auction, "r2", rules=[barred]).warnings[-1]


def test_a_carriers_capacity_holds_over_a_region_and_in_all():
    auction = two_lanes(2000, 2000, volumes="by-lane", min_volume=0)
    west = replace(auction.lanes[0], groups=("west",))
    rules = [
        VolumeLimit(carriers=("Bolt",), lane_groups=("west",), max=120),
        VolumeLimit(carriers=("Bolt",), max=200),
    ]
    result = toolkit.solve(replace(auction, lanes=(west, auction.lanes[1])), "r2", rules=rules)
    loads = [a["volume"] for i in result.lanes for a in i["awards"] if a["carrier"] == "Bolt"]
    assert sum(loads) == pytest.approx(200)
    assert loads[0] <= 120 + 1e-6


class Promise(AuctionRule):
    name = "promise"
    stage = "assignment"
    loads: float

    def rows(self, auction, model):
        yield "all", sum(model.volume[b.key] for b in auction.carrier["P"].bids) >= self.loads


class Match(AuctionRule):
    name = "match"
    stage = "assignment"

    def rows(self, auction, model):
        yield "match", model.volume["P", "1"] >= model.volume["Q", "1"]


class Dearer(AuctionRule):
    name = "dearer"
    stage = "award"

    def adjust(self, auction, bid):
        return replace(bid, price=bid.price + 100)


@pytest.mark.parametrize("most", [None, 1e13])
def test_a_plug_in_may_ask_for_far_more_than_the_lanes_have(most):
    auction = with_bids(random_auction(2, *TIERS), lambda bid: replace(bid, max_volume=most))
    same = replace(auction, rules=(*TIERS, CarrierVolume(carriers=("P",), min=5000)))
    for method in ("auto", "plain"):
        result = toolkit.solve(auction, "r1", method, rules=[Promise(loads=5000)])
        agrees(result, optimum(same, "r1"))


def test_volumes_that_nothing_bounds_are_refused():
    auction = with_bids(random_auction(2), lambda bid: replace(bid, max_volume=None))
    for rule in (Match(), PriceAdjustment(add=-100)):
        with pytest.raises(toolkit.InputError, match="Add max-volume"):
            toolkit.solve(auction, "b", rules=[rule])
        assert toolkit.solve(auction, "r2", rules=[rule]).status == "optimal"


def test_an_award_is_priced_on_volumes_far_above_the_forecast():
    auction = with_terms(random_auction(5, MinAward(share=0.1), *TIERS), 5)
    result = toolkit.solve(auction, "r2")
    won = [auction.bid[award["carrier"], award["bid"]] for award in result.awards]
    auction = replace(auction, rules=TIERS, scenarios=(Scenario((900, 50, 4000)),))
    expected = assignment_cost(auction, "r2", won, (900, 50, 4000))
    assert toolkit.evaluate(auction, [result], "r2").objective == pytest.approx(expected)


def test_a_plug_in_that_would_miscount_a_bundle_is_refused(instances):
    bundled = two_lanes(900, 900, volumes="by-lane")
    rule = toolkit.read(instances / "two-lanes-carbon.xml", instances / "carbon_price.py").rules[0]
    bundled = with_bids(bundled, lambda bid: replace(bid, data={"co2": "1"}))
    with pytest.raises(toolkit.InputError, match=r"auction\.parts"):
        toolkit.solve(bundled, "r2", rules=[rule])
    with pytest.raises(toolkit.InputError, match="each of its rates"):
        toolkit.solve(bundled, "r2", rules=[Dearer()])
    package = two_lanes(600, 400, min_volume=0, shortage_penalty=0)
    assert toolkit.solve(package, "r2", rules=[Dearer()]).objective == 330_000


class Whole(AuctionRule):
    name = "whole"
    stage = "assignment"

    def rows(self, auction, model):
        import pyomo.environ as pyo

        model.spot["a"].domain = pyo.NonNegativeIntegers
        return ()


def test_whole_numbers_are_found_on_a_sub_block_and_in_a_changed_domain():
    trucks = toolkit.read(CASES / "whole-trucks.xml", CASES / "whole_trucks.py")
    for auction, name in [(trucks, "trucks"), (random_auction(0, Whole()), "whole")]:
        with pytest.raises(toolkit.InputError, match=f'rule "{name}" adds whole-number'):
            toolkit.solve(auction, "ro", robust_set="budget", gamma=1)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("terms", ["discount", "whole-loads", "min-award"])
def test_an_exported_model_has_the_same_optimum(terms, suffix, tmp_path):
    import highspy

    auction, solver = drawn(terms, "c1"), highspy.Highs()
    toolkit.export(auction, tmp_path / f"model.{suffix}", "c1")
    solver.silent()
    solver.readModel(str(tmp_path / f"model.{suffix}"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(optimum(auction, "c1"), rel=1e-4)

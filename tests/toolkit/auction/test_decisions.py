"""What a buyer reads off a result: savings, the routing guide, and the rules in words."""

from dataclasses import replace

import pytest

import toolkit
from formulations.auction import Auction, AuctionRule, Bid, Carrier, Lane, rules
from tests.enumeration import random_auction, with_bids
from toolkit.results.validation import faults


def tender(*given, acceptance=(None, None, None), most=None, **lane):
    """100 loads on lane A, for which Acme, Bolt and Core ask 1,000, 1,200 and 1,300."""
    carriers = []
    for j, price, share in zip(
        ("Acme", "Bolt", "Core"), (1000, 1200, 1300), acceptance, strict=True
    ):
        bid = Bid(carrier=j, id="1", lanes=("A",), price=price, min_volume=0, shortage_penalty=0)
        bid = replace(bid, max_volume=most if j == "Bolt" else None)
        carriers.append(Carrier(id=j, bids=(bid,), acceptance=share))
    lanes = (Lane(id="A", volume=100, **{"spot_price": 2000, **lane}),)
    return Auction(lanes=lanes, carriers=tuple(carriers), rules=given, currency="EUR", model="r2")


def solved(auction, **options):
    result = toolkit.solve(auction, **options)
    assert not list(faults(result.to_dict()))
    return result


def test_savings_are_measured_against_the_prices_that_were_given():
    result = solved(tender(rules.ForbidAward(carriers=("Acme",)), current_price=1100))
    assert result.baseline == {"current": 110_000, "lowest_bids": 100_000, "spot": 200_000}
    assert result.savings == {"current": -10_000, "lowest_bids": -20_000, "spot": 80_000}
    assert (result.currency, result.all_spot_cost) == ("EUR", 200_000)
    assert solved(tender()).baseline["current"] is None


def test_an_assumed_spot_price_yields_no_saving():
    auction = tender(current_price=1100, spot_assumed=True)
    assert not solved(auction).warnings
    unbid = Lane(id="B", volume=10, spot_price=1, spot_assumed=True, current_price=5000)
    auction = replace(auction, lanes=(*auction.lanes, unbid))
    result = solved(auction)
    assert result.baseline == {"current": 160_000, "lowest_bids": None, "spot": None}
    assert result.savings == {"current": 10_000, "lowest_bids": 0, "spot": None}
    assert result.all_spot_cost is None
    assert "10 loads" in result.warnings[0]
    fixed = replace(auction, lanes=tuple(replace(lane, std_dev=0) for lane in auction.lanes))
    priced = toolkit.evaluate(fixed, [result], scenarios=5)
    assert priced.evaluations[0]["assumed_spot_cost"] == pytest.approx(10)
    assert "10.00 of its mean cost rests on spot prices that nobody quoted" in priced.warnings[0]


def order(result):
    return [(step["carrier"], step["role"]) for step in result.routing_guide[0]["carriers"]]


def test_the_guide_lists_winners_and_then_the_cheapest_backups():
    assert "routing_guide" not in solved(tender())
    assert order(solved(tender(), backups=0)) == [("Acme", "primary")]
    assert order(solved(tender(), backups=1)) == [("Acme", "primary"), ("Bolt", "backup")]
    split = solved(tender(rules.VolumeLimit(max_share=0.7)), backups=5)
    assert order(split) == [("Acme", "primary"), ("Bolt", "primary"), ("Core", "backup")]


@pytest.mark.parametrize(
    "rule",
    [
        rules.ForbidAward(carriers=("Bolt",), lanes=("A",)),
        rules.VolumeLimit(carriers=("Bolt",), max_share=0),
        rules.SpendLimit(carriers=("Bolt",), max=0),
        rules.WinnerLimit(carriers=("Bolt",), max=0),
        rules.PriceAdjustment(carriers=("Bolt",), factor=2),
    ],
    ids=str,
)
def test_backups_keep_to_the_rules(rule):
    assert order(solved(tender(rule), backups=1)) == [("Acme", "primary"), ("Core", "backup")]


def test_refused_loads_go_down_the_guide_and_then_to_spot():
    auction = tender(acceptance=(0.8, 0.5, None))
    assert solved(auction).after_refusals["cost"] == 80 * 1000 + 20 * 2000
    assert solved(auction, backups=1).after_refusals["cost"] == 80_000 + 10 * 1200 + 10 * 2000
    small = solved(tender(acceptance=(0.8, 0.5, None), most=8), backups=2)
    assert [step["expected_loads"] for step in small.routing_guide[0]["carriers"]] == [80, 4, 16]
    own = with_bids(auction, lambda bid: replace(bid, acceptance=1))
    assert solved(own).after_refusals == {"cost": 100_000, "spot_loads": 0, "assumed_spot_loads": 0}


class Own(AuctionRule):
    """No carrier is too large."""

    name = "own"
    stage = "award"
    most: int

    def rows(self, auction, model):
        return ()


class Paired(rules.Xor):
    name = "paired"


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (rules.Winners(max=8), "The award goes to at most 8 carriers."),
        (rules.SpendLimit(max=1e6), "Each carrier is paid at most 1,000,000 EUR."),
        (
            rules.VolumeLimit(per="carrier-lane", max_share=0.7),
            "Each carrier carries at most 70% of the loads on each lane.",
        ),
        (rules.ForbidAward(carriers=("Bolt",), lanes=("A",)), "No award goes to Bolt for lane A."),
        (
            rules.Discount(carrier="Acme", percent=2.5, min_lanes=1),
            "Acme takes 2.5% off all its rates once it wins 1 lane.",
        ),
        (Own(most=3), "No carrier is too large (most 3)."),
        (Paired(), "The rule paired holds."),
    ],
    ids=str,
)
def test_rules_are_put_in_words(rule, words):
    assert solved(tender(rule)).rules_in_words == [words]


def test_every_built_in_rule_has_a_sentence_of_its_own():
    assert all(kind.in_words is not AuctionRule.in_words for kind in rules.RULES)


@pytest.mark.parametrize("model", ["b", "r1"])
@pytest.mark.parametrize("seed", range(6))
def test_shares_hold_on_the_loads_that_exist(seed, model):
    limits = (
        rules.SpendLimit(max_share=0.4),
        rules.VolumeLimit(carriers=("Q",), min_share=0.3),
        rules.IncumbentVolume(min_share=0.5),
    )
    auction = random_auction(seed, *limits)
    free = tuple(replace(lane, shortage_penalty=0) for lane in auction.lanes)
    auction = with_bids(replace(auction, lanes=free), lambda bid: replace(bid, max_volume=None))
    result = solved(auction, model=model)
    if result.status == "infeasible":
        assert result.conflict
        return

    def real(lane, carrier):
        return min(
            lane["volume"], sum(a["volume"] for a in lane["awards"] if a["carrier"] == carrier)
        )

    volume = sum(lane["volume"] for lane in result.lanes) - 1e-6
    assert not any(lane["spot"] and lane["shortage"] for lane in result.lanes)
    assert all(entry["cost"] <= 0.4 * result.true_cost + 1e-6 for entry in result.carriers)
    assert sum(real(lane, "Q") for lane in result.lanes) >= 0.3 * volume
    assert sum(real(lane, lane["incumbent"]) for lane in result.lanes) >= 0.5 * volume


def in_units(auction, money, load):
    def lane(i):
        prices = {
            "spot_price": i.spot_price * money,
            "shortage_penalty": i.shortage_penalty * money,
        }
        return replace(i, volume=i.volume * load, **prices)

    def bid(b):
        ends = {"min_volume": b.min_volume * load, "max_volume": b.max_volume * load}
        return replace(
            b, price=b.price * money, shortage_penalty=b.shortage_penalty * money, **ends
        )

    return with_bids(replace(auction, lanes=tuple(map(lane, auction.lanes))), bid)


@pytest.mark.parametrize(("money", "load"), [(1e-6, 1e-2), (1e-9, 1e-8), (1e7, 1e5)])
def test_tables_and_mends_do_not_depend_on_the_units(money, load):
    auction = random_auction(1, rules.ForceAward(carrier="P", bids=("1", "2")))
    plain, scaled = (solved(a, model="b") for a in (auction, in_units(auction, money, load)))
    assert plain.imaginary_shipments
    for key, unit in [("contract_cost", money * load), ("spot", load), ("shortage", load)]:
        expected = [unit * lane[key] for lane in plain.lanes]
        assert [lane[key] for lane in scaled.lanes] == pytest.approx(expected, abs=0, rel=1e-9)
    least = sum(bid.price * bid.min_volume for bid in auction.carrier["P"].bids) * money * load
    capped = [rules.SpendLimit(carriers=("P",), max=least / 3)]
    conflict = solved(in_units(auction, money, load), model="b", rules=capped).conflict
    assert float(conflict[1]["mend"].split()[-1][:-1]) == pytest.approx(least, abs=0, rel=2e-3)


def test_analyses_say_what_the_time_limit_cut_off():
    auction = random_auction(1, rules.Winners(max=2))
    result = solved(auction, model="r1", rule_costs=True, time_limit=0)
    assert [entry["exact"] for entry in result.rule_costs] == [False]
    assert any("not proved" in warning for warning in result.warnings)
    priced = toolkit.evaluate(auction, [result], time_limit=0)
    assert (priced.status, priced.warnings) == (
        "limit",
        ["The run stopped after 0 of 10,000 scenarios."],
    )

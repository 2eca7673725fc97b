"""Cost terms, and the example plug-ins: every method against enumeration."""

import random
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from typing import Annotated

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

import toolkit
from formulations.auction import AuctionRule, BidShortage, Polytope, Scenario, Variant
from formulations.auction.rules import CarrierVolume, WinnerFee, Winners, Xor
from formulations.rules import Signed
from tests.enumeration import assignment_cost, optimum, random_auction, sampled_optimum, vertices
from toolkit.runtime.plugins import parts_of

EXAMPLES = Path(__file__).parents[3] / "instances"
CarbonPrice, TAKE_OR_PAY, Shift = (
    parts_of(EXAMPLES / f"{name}.py")[0]
    for name in ("carbon_price", "take_or_pay", "shifting_volume")
)


class CarbonCredit(CarbonPrice):
    price: Annotated[float, Signed()]


SAMPLED, ROBUST = ["auto", "extensive", "l-shaped"], ["auto", "p7", "benders", "ccg"]
COSTS = {
    "fee": (WinnerFee(amount=9),),
    "scoped fee": (WinnerFee(amount=14, carrier_groups=("small",), lanes=("b", "c")),),
    "carbon": (CarbonPrice(price=2),),
    "credit and fee": (CarbonCredit(price=-4), WinnerFee(amount=6), Winners(min=1)),
}


def with_carbon(seed, *rules, **settings):
    auction, rng = random_auction(seed, *rules, **settings), random.Random(seed)

    def emitting(items, most):
        return tuple(replace(item, data={"co2": str(rng.randint(0, most))}) for item in items)

    carriers = tuple(replace(c, bids=emitting(c.bids, 8)) for c in auction.carriers)
    return replace(auction, lanes=emitting(auction.lanes, 1), carriers=carriers)


def agree(auction, expected, model, methods, **options):
    for method in methods:
        result = toolkit.solve(auction, model, method, **options)
        assert (result.status, result.objective) == ("optimal", pytest.approx(expected, 2e-6)), (
            method
        )
        if not options.get("cvar_weight"):
            assert sum(result.costs.values()) == pytest.approx(expected, 2e-6), method


def read_back(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()
    return highs.getObjectiveValue()


@pytest.mark.parametrize("rules", COSTS.values(), ids=COSTS)
@pytest.mark.parametrize(("seed", "base"), list(enumerate(["b", "r2", "c1", "c2"])))
@pytest.mark.slow
def test_cost_terms_hold_in_every_model_and_method(rules, seed, base):
    within = ("clt", 1.0) if seed == 3 else ("budget", 1.4)
    auction = with_carbon(seed, Xor(), *rules, scenarios=3, robust=within)
    agree(auction, optimum(auction, base), base, ["auto", "plain"])
    weight = 0.5 * (seed > 1)
    expected = sampled_optimum(auction, base, weight, 0.6)
    agree(auction, expected, "m", SAMPLED, base=base, cvar_weight=weight, cvar_level=0.6)
    agree(auction, optimum(auction, base, vertices(auction)), "ro", ROBUST, base=base)


@pytest.mark.parametrize("model", ["scp", "r1"])
@pytest.mark.parametrize("name", ["fee", "scoped fee"])
def test_a_fee_is_paid_once_for_each_carrier(model, name):
    auction = random_auction(5, *COSTS[name])
    agree(auction, optimum(auction, model), model, ["auto", "plain"])


@pytest.mark.parametrize("model", ["r1", "m", "ro"])
def test_built_and_exported_models_hold_the_terms(model, tmp_path):
    auction = with_carbon(4, *COSTS["credit and fee"], scenarios=3, robust=("budget", 1.0))
    result, built = toolkit.solve(auction, model), toolkit.solve(toolkit.build(auction, model))
    toolkit.export(auction, tmp_path / "model.lp", model)
    assert [built.true_cost, read_back(tmp_path / "model.lp")] == pytest.approx(
        [result.objective] * 2
    )
    assert [term["rule"] for term in built.cost_terms] == ["winner-fee", "carbon-price"]


def test_evaluate_and_mca_count_the_terms():
    auction = with_carbon(6, *COSTS["credit and fee"], scenarios=3)
    result = toolkit.solve(auction, "m", "mca", base="r2", samples=2)
    won = [auction.bid[award["carrier"], award["bid"]] for award in result.awards]
    costs = [assignment_cost(auction, "r2", won, s.volumes) for s in auction.scenarios]
    mean = np.average(costs, weights=[s.weight for s in auction.scenarios])
    (entry,) = toolkit.evaluate(auction, [result], "r2").evaluations
    assert [entry["mean"], result.objective] == pytest.approx([mean, mean])
    assert entry["cost_terms"][0]["cost"] == 6 * len({bid.carrier for bid in won})
    assert entry["cost_terms"][1]["cost"] == pytest.approx(result.cost_terms[1]["cost"])


@pytest.mark.slow
def test_the_carbon_example_by_hand(cli, tmp_path):
    """With carbon, north costs 1,080 electric and 1,100 diesel; south costs 750 and 710."""
    words = [EXAMPLES / "two-lanes-carbon.xml", "--plugin", EXAMPLES / "carbon_price.py", "--json"]
    result = cli("solve", *words, "--rule-costs").json
    assert result["objective"] == 100 * 1080 + 60 * 710 + 2 * 500
    assert [(t["rule"], t["cost"]) for t in result["cost_terms"]] == [
        ("winner-fee", 1000),
        ("carbon-price", 100 * 20 + 60 * 60),
    ]
    assert result["rule_costs"][0]["without"] == 100 * 1000 + 60 * 650 + 500
    words += ["--plugin", EXAMPLES / "take_or_pay.py", "--model", "r1,take-or-pay"]
    jobs = cli("batch", *words, "--jobs", 2, "--output", tmp_path).json["jobs"]
    assert [job["objective"] for job in jobs] == [result["objective"]] * 2


def test_wide_packages_count_a_term_in_x():
    class PerBid(AuctionRule):
        name, stage = "per-bid", "award"

        def cost_term(self, auction, model):
            return sum(7 * int(bid.id) * model.accepted[bid.key] for bid in auction.bids)

    auction = toolkit.generate("robust", lanes=24, carriers=4, bids=3, seed=1)
    auction = replace(auction, rules=(*auction.rules, PerBid()))
    auto, plain = (toolkit.solve(auction, "c2", method) for method in ("auto", "plain"))
    assert (auto.method, auto.objective) == ("dichotomy", pytest.approx(plain.objective))


def test_a_cost_term_turns_the_closed_form_off():
    class Taxed(CarrierVolume):
        def cost_term(self, auction, model):
            return 3 * sum(model.volume.values())

    auction = random_auction(1, Taxed(max=50), scenarios=3)
    auto, plain = (toolkit.solve(auction, "m", method) for method in ("auto", "extensive"))
    assert auto.method != "set-packing"
    assert auto.objective == pytest.approx(plain.objective)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_the_variant_holds_in_every_model_and_method(seed):
    auction = random_auction(seed, Winners(min=2), scenarios=3, robust=("budget", 1.5))
    auction, name = replace(auction, extensions=(TAKE_OR_PAY,)), "take-or-pay"
    if (expected := optimum(auction, name)) is None:
        auction = replace(auction, rules=(Winners(min=1),))
        expected = optimum(auction, name)
    agree(auction, expected, name, ["auto", "plain"])
    agree(auction, sampled_optimum(auction, name), "m", SAMPLED, base=name)
    agree(auction, optimum(auction, name, vertices(auction)), "ro", ROBUST, base=name)
    clt = replace(auction, robust=replace(auction.robust, set="clt"))
    agree(clt, optimum(clt, name, vertices(clt)), "ro", ["auto"], base=name)


@pytest.mark.parametrize(("seed", "base"), list(enumerate(["b", "r1", "c1", "c2"])))
def test_the_set_holds_in_every_method(seed, base):
    auction = replace(random_auction(seed, Xor(), robust=("shift", 3.0)), extensions=(Shift,))
    mean, unit = np.array([lane.volume for lane in auction.lanes]), np.eye(3)
    points = [mean + min(3, mean[i]) * (unit[j] - unit[i]) for i, j in permutations(range(3), 2)]
    agree(auction, optimum(auction, base, points), "ro", ROBUST, base=base)


def test_a_set_need_not_hold_the_mean():
    class Slump(Polytope):
        name = "slump"

        def vertices(self):
            yield dict.fromkeys("abc", 1.0)

    auction = replace(random_auction(2), extensions=(Slump,), scenarios=(Scenario((1, 1, 1)),))
    agree(auction, sampled_optimum(auction, "c2"), "ro", ROBUST, robust_set="slump")


def rule(stage="award", **methods):
    return type("Mine", (AuctionRule,), {"name": "mine", "stage": stage, **methods})()


def setting(name, make):
    return lambda self, auction, model: setattr(model.block, name, make(model)) or ()


@pytest.mark.parametrize(
    ("mine", "said"),
    [
        (rule(rows=setting("cost", lambda m: 5 * m.winner["P"])), "block.cost.*cost_term"),
        (rule(rows=setting("cost", lambda m: pyo.Expression(expr=m.winner["P"]))), "block.cost"),
        (rule(rows=setting("aim", lambda m: pyo.Objective(expr=m.winner["P"]))), "Objective"),
        (rule(cost_term=lambda s, a, m: None), "not NoneType"),
        (rule(cost_term=lambda s, a, m: m.winner["P"] <= 1), "must return a number"),
        (rule(cost_term=lambda s, a, m: m.winner["P"] * m.winner["Q"]), "not linear"),
        (rule(cost_term=lambda s, a, m: a.bids[0].data["co2"]), 'bid "1" of carrier "P" has no'),
        (rule(adjust=lambda s, a, bid: replace(bid, max_volume=1)), "sets the max_volume"),
        (rule(adjust=lambda s, a, bid: replace(bid, total_price=1)), "only total_price"),
        (rule(adjust=lambda s, a, bid: None), "must return a Bid"),
        (rule(volume_ranges=lambda s, a: {}), "volume_ranges would be ignored"),
        (rule("leader", rows=lambda s, a, m: ()), 'no stage "leader"'),
        (rule("assignment", rows=lambda s, a, m: m.accepted["P", "1"].fix(1) or ()), "fixes"),
    ],
)
def test_what_no_model_would_honour_is_refused(mine, said):
    with pytest.raises(toolkit.InputError, match=said):
        toolkit.solve(random_auction(0, mine), "r1")


def test_a_rule_may_call_its_own_variable_cost():
    def rows(self, auction, model):
        model.block.cost = pyo.Var(bounds=(None, 1))
        yield "few", sum(model.winner.values()) <= model.block.cost

    auction = random_auction(0, Winners(max=1))
    agree(replace(auction, rules=(rule(rows=rows),)), optimum(auction, "r1"), "r1", ["auto"])


def test_faulty_variants_and_sets_are_refused():
    class Rewritten(BidShortage):
        def add_rows(self, *arguments):
            return 0

    class Rebate(BidShortage):
        def shortage_price(self, bid):
            return -1

    def polytope(*points):
        return type("Mine", (Polytope,), {"name": "mine", "vertices": lambda self: points})

    robust = {"model": "ro", "robust_set": "mine"}
    for plugin, options, said in [
        (Variant("mine", "", Rewritten()), {}, "overrides add_rows"),
        (Variant("mine", "", Rebate()), {"model": "mine"}, "the penalty -1"),
        (Variant("c1", "", BidShortage()), {}, "already a model"),
        (Variant("mine", "", BidShortage(), (Xor,)), {}, "tuple of objects"),
        (polytope({"9": 1}), robust, "no lane '9'"),
        (polytope({"1": -1}), robust, "0 or more"),
        (polytope(), robust, "at least one vertex"),
    ]:
        with pytest.raises(toolkit.InputError, match=said):
            toolkit.solve(toolkit.read(EXAMPLES / "three-lanes.xml", plugin), **options)


def test_missing_data_names_the_element_and_its_line(cli, tmp_path):
    text = (EXAMPLES / "two-lanes-carbon.xml").read_text().replace('co2="0.7"', 'c02="0.7"')
    (tmp_path / "a.xml").write_text(text)
    ran = cli("solve", tmp_path / "a.xml", "--plugin", EXAMPLES / "carbon_price.py")
    assert ran.code == 2
    assert 'a.xml:9: rule "carbon-price": lane "south" has no data "co2"' in ran.err


def test_idle_parts_of_a_plugin_give_warnings(tmp_path):
    source = (EXAMPLES / "lane_cap.py").read_text() + "\n    def cost_terms(self, a, m): pass\n"
    (tmp_path / "mine.py").write_text(source)
    with pytest.warns(UserWarning) as said:
        toolkit.read(EXAMPLES / "three-lanes.xml", tmp_path / "mine.py")
    assert "nothing calls LaneCap.cost_terms" in str(said[0].message)
    assert "uses nothing of" in str(said[1].message)

"""Rules of the stage ``model``, against enumeration and closed forms."""

import itertools
from dataclasses import replace
from math import inf
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pytest

import toolkit
from formulations.auction import (
    Auction,
    AuctionRule,
    Bid,
    BidShortage,
    Carrier,
    Lane,
    Scenario,
    Variant,
)
from formulations.auction.rules import Winners
from tests.enumeration import allowed, assignment_cost, optimum, random_auction, vertices
from toolkit.results.validation import faults
from toolkit.runtime.plugins import parts_of

PLUGIN = Path(__file__).parents[3] / "instances" / "spot_chance.py"
(SpotChance,) = parts_of(PLUGIN)


def changing(change):
    return type("Change", (AuctionRule,), {
        "name": "change", "stage": "model", "extend": lambda _, __, model: change(model) and None,
    })()  # fmt: skip


def one_lane(*bids, volumes=(10,)):
    """Each bid is a price, and the most that it carries."""
    terms = {"id": "1", "lanes": ("a",), "min_volume": 0, "shortage_penalty": 0}
    return Auction(
        lanes=(Lane(id="a", volume=10, deviation=4, spot_price=20, shortage_penalty=1),),
        carriers=tuple(
            Carrier(id=j, bids=(Bid(carrier=j, price=price, max_volume=most, **terms),))
            for j, (price, most) in zip("PQR", bids, strict=False)
        ),
        scenarios=tuple(Scenario((volume,)) for volume in volumes),
    )


def chance_optimum(auction, loads, share):
    """Try each award of c2, with each set of scenarios that may use the spot market freely."""
    p = np.array([s.weight for s in auction.scenarios]) / sum(s.weight for s in auction.scenarios)

    def capped(d):
        limit = {"per": (), "max": None, "min_share": None, "max_share": None}
        return replace(
            auction, rules=(SimpleNamespace(name="volume-limit", min=sum(d) - loads, **limit),)
        )

    best = inf
    for chosen in itertools.product((False, True), repeat=len(auction.bids)):
        if allowed(auction, "c2", won := list(itertools.compress(auction.bids, chosen))):
            volumes = [s.volumes for s in auction.scenarios]
            free = [assignment_cost(auction, "c2", won, d) for d in volumes]
            light = [assignment_cost(capped(d), "c2", won, d) for d in volumes]
            for heavy in itertools.product((False, True), repeat=len(p)):
                if p @ heavy <= share:
                    best = min(best, p @ np.where(heavy, free, light))
    return None if best == inf else best


def test_the_chance_constraint_agrees_with_enumeration():
    binding = 0
    for seed in range(3):
        auction = random_auction(seed, scenarios=4)
        result = toolkit.solve(auction, "m", base="c2", rules=[SpotChance(loads=6, share=0.35)])
        assert result.objective == pytest.approx(chance_optimum(auction, 6, 0.35))
        assert not list(faults(result.to_dict()))
        if result.status == "optimal":
            assert result.true_cost == pytest.approx(result.objective) == result.risk["mean"]
            binding += result.objective > toolkit.solve(auction, "m", base="c2").objective + 1e-3
    assert binding


@pytest.mark.parametrize(
    ("model", "method", "ran"),
    [
        *((model, None, "plain") for model in ("b", "r1", "r2", "c1", "c2")),
        *(("m", method, "extensive") for method in (None, "l-shaped", "mca", "extensive")),
        *(("ro", method, "p7") for method in (None, "ccg", "benders")),
    ],
)
def test_every_method_steps_aside_and_no_dear_bid_is_dropped(model, method, ran):
    def no_spot(m):
        m.no_spot = pyo.Constraint(expr=sum(s.spot["a"] for s in m.assignments) == 0)

    options = {"robust_set": "budget", "gamma": 1} if model == "ro" else {}
    result = toolkit.solve(one_lane((30, 50)), model, method, rules=[changing(no_spot)], **options)
    loads = 14 if model == "ro" else 10
    assert (result.status, result.method) == ("optimal", ran)
    assert result.objective == pytest.approx(30 * loads) == result.true_cost
    assert result.lanes[0]["spot"] == 0
    assert any(f"{ran} ran in place of" in text for text in result.warnings) == (method != ran)


def test_a_variant_may_bring_such_a_rule():
    careful = Variant("careful", "", BidShortage(), (SpotChance(loads=0, share=0),))
    auction = replace(one_lane((30, 50)), extensions=(careful,))
    for result in toolkit.solve(auction, "careful"), toolkit.solve(auction, "m", base="careful"):
        assert result.objective == pytest.approx(300)
        assert "ran in place of auto" in result.warnings[0]


def test_the_objective_is_the_models_own():
    def add_fee(m):
        m.cost.expr += 7 * sum(m.award.view.winner.values())

    result = toolkit.solve(one_lane((5, 50)), "r2", rules=[changing(add_fee)])
    assert (result.objective, result.true_cost) == pytest.approx((57, 50))

    def most_profit(m):
        m.cost.deactivate()
        m.profit = pyo.Objective(expr=80 - m.cost.expr, sense=pyo.maximize)

    result = toolkit.solve(one_lane((5, 50)), "r2", rules=[changing(most_profit)])
    assert (result.status, result.objective, result.bound) == ("optimal", 30, 30)


def test_set_covering_takes_such_a_rule():
    rule = changing(lambda m: m.award.accepted["P", "1"].fix(0))
    assert toolkit.solve(one_lane((5, 50), (6, 50)), "scp", rules=[rule]).objective == 60


def test_a_big_m_makes_room_for_what_the_rule_asks():
    """With no loads in the first scenario, the data alone would hold its volume at 0."""

    def same_volume(m):
        first, second = (s.volume["P", "1"] for s in m.assignments)
        m.same = pyo.Constraint(expr=first == second)

    rules = [changing(same_volume)]
    result = toolkit.solve(one_lane((5, 50), volumes=(0, 10)), "m", rules=rules)
    assert result.objective == pytest.approx(5 * 10 + 1 * 10 / 2)
    with pytest.raises(toolkit.InputError, match="no max-volume"):
        toolkit.solve(one_lane((5, None), volumes=(0, 10)), "m", rules=rules)

    def reward(m):
        m.assignment.cost.expr -= 8 * m.assignment.volume["P", "1"]

    result = toolkit.solve(one_lane((5, 500)), "r1", rules=[changing(reward)])
    assert result.objective == pytest.approx((5 - 8) * 500 + 490)


@pytest.mark.parametrize("seed", range(3))
def test_the_tables_show_the_worst_vertex_with_its_best_assignment(seed):
    auction = random_auction(seed, robust=("budget", 1))
    result = toolkit.solve(auction, "ro", rules=[changing(lambda _: None)])
    assert result.objective == pytest.approx(optimum(auction, "c2", vertices(auction)))
    won = [auction.bid[award["carrier"], award["bid"]] for award in result.awards]
    at_worst = assignment_cost(auction, "c2", won, list(result.worst_case.values()))
    assert at_worst == pytest.approx(result.objective) == result.true_cost


def test_a_bid_that_carries_nothing_wins_only_if_the_rule_needs_it():
    rule = changing(lambda m: m.award.accepted["R", "1"].setlb(1))
    result = toolkit.solve(one_lane((5, 50), (6, 50), (7, 50)), "r2", rules=[rule])
    assert [award["carrier"] for award in result.awards] == ["P", "R"]


def test_its_cost_and_its_conflicts_are_found():
    auction, rule = one_lane((30, 6), (40, 6)), SpotChance(loads=0, share=0)
    (entry,) = toolkit.solve(auction, "r2", rules=[rule], rule_costs=True).rule_costs
    assert (entry["cost"], entry["exact"]) == (pytest.approx(6 * 30 + 4 * 40 - 200), True)
    result = toolkit.solve(auction, "r2", rules=[rule, Winners(max=1)])
    assert result.status == "infeasible"
    mends = {entry["rule"]: entry["mend"] for entry in result.conflict}
    assert mends == {"spot-chance": "Raise loads from 0 to 4.", "winners": "Raise max from 1 to 2."}


def test_it_holds_in_a_curve_a_built_model_and_an_export(tmp_path):
    auction = one_lane((30, 50), volumes=(4, 10))
    curve = toolkit.curve(auction, "spot-chance loads=4 share=0,0.5", "m", plugins=[PLUGIN])
    assert [point["cost"] for point in curve.points] == pytest.approx([170, 140])
    assert "ran in place of auto" in curve.warnings[0]
    built = toolkit.build(auction, "m", rules=[SpotChance(loads=4, share=0)])
    assert toolkit.solve(built).objective == pytest.approx(170)
    toolkit.export(built, tmp_path / "a.lp")
    assert "spot_chance_4.rare" in (tmp_path / "a.lp").read_text()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The method extensive ran")
def test_it_holds_in_the_workers_of_a_batch(tmp_path):
    toolkit.write(one_lane((30, 50), volumes=(4, 10)), tmp_path / "a.xml")
    vary = {"rules": [f"spot-chance loads=4 share={share}" for share in (0, 0.5)]}
    done = toolkit.batch(
        [tmp_path / "a.xml"], tmp_path / "out", vary, plugins=[PLUGIN], model="m", jobs=2
    )
    assert [job["objective"] for job in done.jobs] == pytest.approx([170, 140])


def test_what_cannot_honour_it_says_so():
    auction = replace(one_lane((30, 50), (40, 50)), rules=(SpotChance(loads=0, share=0),))
    result = toolkit.solve(auction, "m", backups=1)
    assert any("backups are not checked" in text for text in result.warnings)
    with pytest.raises(toolkit.InputError, match="--assess assigns each scenario on its own"):
        toolkit.solve(auction, "m", assess=True)
    with pytest.raises(toolkit.InputError, match="--without spot-chance"):
        toolkit.evaluate(auction, result)
    assert toolkit.evaluate(auction, result, without="spot-chance").objective == 200
    with pytest.raises(toolkit.InputError, match="needs volumes with probabilities"):
        toolkit.solve(auction, "ro", robust_set="budget", gamma=1)
    large = toolkit.generate("robust", lanes=20, carriers=3, bids=2, package_size=2)
    for use in (toolkit.solve, toolkit.build):
        with pytest.raises(toolkit.InputError, match="it needs every vertex"):
            use(large, robust_set="budget", gamma=3, rules=[changing(lambda _: None)])

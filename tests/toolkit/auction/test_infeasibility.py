"""Conflicts among rules, and the changes that end them."""

from dataclasses import replace

import pytest

import toolkit
from formulations.auction.rules import Winners, Xor, business
from tests.enumeration import optimum, random_auction


def with_rules(instances, tmp_path, *rules):
    text = (instances / "three-lanes.xml").read_text()
    lines = "\n".join(f"<rule {rule}/>" for rule in rules)
    path = tmp_path / "ruled.xml"
    path.write_text(text.replace('<rule name="winners" min="1" max="3"/>', lines))
    return path


@pytest.mark.parametrize("model", ["r1", "r2", "c1", "c2", "m", "ro"])
@pytest.mark.slow
def test_proposition_6_1_is_explained(cli, instances, tmp_path, model):
    path = with_rules(
        instances,
        tmp_path,
        'name="coverage" max="100"',
        'name="winners" max="1" label="One partner"',
        'name="carrier-volume" carriers="2 3" min="0.001"',
    )
    base = ["--base", "c1"] if model == "ro" else []
    ran = cli("solve", path, "--model", model, *base, "--json")
    assert (ran.code, ran.json["status"], ran.json["objective"]) == (3, "infeasible", None)
    winners, volume = ran.json["conflict"]
    assert (winners["rule"], winners["line"], volume["line"]) == ("winners", 39, 40)
    assert "One partner" in winners["message"]
    assert "Proposition 6.1" in winners["message"]
    assert winners["mend"] == "Raise max from 1 to 2."
    assert "Line 39" in cli("solve", path, "--model", model, *base).out


@pytest.mark.slow
def test_a_conflict_is_minimal():
    pool = [
        Xor(),
        Winners(max=2),
        business.ForceAward(carrier="P", bids=("1", "2")),
        business.KeepIncumbents(),
        business.VolumeLimit(per="total", min=12),
        business.SpendLimit(max=20),
    ]
    for seed in range(3):
        auction = random_auction(seed, *pool[seed:])
        named = [entry["rule"] for entry in toolkit.solve(auction, "r1").conflict]
        core = [rule for rule in pool if rule.name in named]
        assert optimum(replace(auction, rules=tuple(core)), "r1") is None
        for dropped in core:
            rest = tuple(rule for rule in core if rule is not dropped)
            assert optimum(replace(auction, rules=rest), "r1") is not None


def test_the_mend_is_the_nearest_value_that_works(instances, tmp_path):
    # Carrier 1's three bids can carry 4 + 5 + 4.
    path = with_rules(instances, tmp_path, 'name="carrier-volume" carriers="1" min="20.5"')
    (entry,) = toolkit.solve(toolkit.read(path), "r1").conflict
    assert entry["mend"] == "Lower min from 20.5 to 13."


def test_a_rule_of_the_variant_is_named(instances, tmp_path):
    path = with_rules(instances, tmp_path, 'name="force-award" carrier="3" bids="1 3"')
    conflict = toolkit.solve(toolkit.read(path), "c1").conflict
    assert [entry["rule"] for entry in conflict] == ["xor", "force-award"]
    assert "model c1" in conflict[0]["message"]


def test_a_lane_without_bids_cannot_be_covered():
    auction = random_auction(0)
    bare = replace(auction, lanes=(*auction.lanes, replace(auction.lanes[0], id="z")))
    (entry,) = toolkit.solve(bare, "scp").conflict
    assert "lane z" in entry["message"]

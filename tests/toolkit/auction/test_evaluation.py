from dataclasses import replace

import numpy as np
import pytest

import toolkit
from formulations.auction import Beta, Discrete, Gamma, Lane, Normal, Scenario, Uniform
from formulations.auction.rules import CarrierVolume
from tests.enumeration import assignment_cost, random_auction
from toolkit.auction.scenarios import draw


def award(text):
    pairs = (word.split("/") for word in text.split())
    return {"awards": [{"carrier": j, "bid": k} for j, k in pairs]}


@pytest.fixture
def three_lanes(instances):
    return toolkit.read(instances / "three-lanes.xml")


def test_reference_means(three_lanes):
    awards = [award("3/2 4/2"), award("3/3 4/3"), award("2/1 3/2")]
    result = toolkit.evaluate(three_lanes, awards, scenarios=400_000)
    assert [e["mean"] for e in result.evaluations] == pytest.approx(
        [141.77, 146.3, 147.71], abs=0.2
    )
    assert result.differences[0]["mean"] == pytest.approx(146.3 - 141.77, abs=0.1)
    assert sum(e["wins"] for e in result.evaluations) >= 400_000


def test_table_7_3(three_lanes):
    one = replace(three_lanes, scenarios=(Scenario((3.496, 3.499, 7.985)),))
    result = toolkit.evaluate(one, [award("3/3 4/3"), award("3/2 4/2")])
    assert [e["mean"] for e in result.evaluations] == pytest.approx([136.537, 136.548], abs=6e-4)
    assert [e["wins"] for e in result.evaluations] == [1, 0]


@pytest.mark.parametrize("model", ["b", "r1", "r2"])
@pytest.mark.parametrize("text", ["", "P/1", "P/1 Q/2", "P/1 P/2 Q/1 R/2"])
def test_statistics_agree_with_one_program_a_scenario(model, text):
    auction = random_auction(11, CarrierVolume(max=12), scenarios=6)
    won = [auction.bid[tuple(word.split("/"))] for word in text.split()]
    costs = [assignment_cost(auction, model, won, s.volumes) for s in auction.scenarios]
    spread = np.repeat(costs, [s.weight for s in auction.scenarios])
    level = 1 - 3 / len(spread)
    (found,) = toolkit.evaluate(auction, [award(text)], model, cvar_level=level).evaluations
    assert found["mean"] == pytest.approx(spread.mean())
    assert found["cvar"] == pytest.approx(np.sort(spread)[-3:].mean())
    assert found["quantiles"]["0.95"] == pytest.approx(
        np.quantile(spread, 0.95, method="inverted_cdf")
    )
    assert found["ci95"][0] < found["mean"] < found["ci95"][1]


def test_broken_rules_are_named(three_lanes):
    ruled = replace(three_lanes, rules=(CarrierVolume(carriers=("4",), min=1),))
    result = toolkit.evaluate(ruled, [award("4/1 4/2"), award("3/2"), award("4/2")], scenarios=9)
    broken = [[rule["rule"] for rule in e["broken_rules"]] for e in result.evaluations]
    assert broken == [["xor"], ["carrier-volume"], []]
    assert result.evaluations[1]["mean"] is None


@pytest.mark.parametrize(
    "bad", [award("9/9"), {"awards": "x"}, {"awards": [], "status": "infeasible"}]
)
def test_a_result_without_a_usable_award_is_refused(three_lanes, bad):
    with pytest.raises(toolkit.InputError):
        toolkit.evaluate(three_lanes, [bad])


@pytest.mark.parametrize(
    ("distribution", "mean", "std_dev"),
    [
        (Uniform(2, 8), 5, 3**0.5),
        (Beta(2, 5, 50, 150), 50 + 200 / 7, 100 * (10 / 392) ** 0.5),
        (Gamma(), 10, 20),
        (Discrete((1, 5), (0.75, 0.25)), 2, 3**0.5),
        (Normal(), 13.956, 14.879),  # the moments of max(0, N(10, 20²))
    ],
)
def test_draws_have_the_moments_of_their_distribution(distribution, mean, std_dev):
    lane = Lane(id="a", volume=10, std_dev=20, distribution=distribution)
    volumes = draw(replace(random_auction(0), lanes=(lane,)), 200_000, 0, 0).volumes
    assert volumes.min() >= 0
    assert [volumes.mean(), volumes.std()] == pytest.approx([mean, std_dev], rel=0.02)


@pytest.mark.parametrize("kind", ["stochastic", "robust"])
def test_generated_auctions_repeat_and_solve(cli, tmp_path, kind):
    for name, seed in [("a", 1), ("b", 1), ("c", 2)]:
        size = ["--lanes", 12, "--carriers", 4, "--bids", 3]
        assert cli("generate", kind, *size, "--seed", seed, "--output", tmp_path / name).code == 0
    a, b, c = (toolkit.read(tmp_path / name) for name in "abc")
    assert a == b != c
    assert (len(a.lanes), len(a.carriers), len(a.bids)) == (12, 4, 12)
    assert all(25 <= bid.min_volume <= 75 < 125 <= bid.max_volume <= 175 for bid in a.bids)
    assert toolkit.solve(a).status == "optimal"

"""The games under dispersion, their replayed gains, and plans in whole trucks."""

import csv
from dataclasses import replace

import numpy as np
import pytest

import toolkit
from formulations.traffic.data import Demand
from formulations.traffic.link_models import LINK_MODELS
from formulations.traffic.rules import Toll, TruckBan
from tests.grid_search import three_intervals
from toolkit.runtime.run import Run
from toolkit.traffic.games.baselines import informed_trucks
from toolkit.traffic.games.game import Game, Terms
from toolkit.traffic.games.implicit import LeaderCost
from toolkit.traffic.games.response import solve_followers
from toolkit.traffic.games.rules import truck_rows
from toolkit.traffic.paths.routes import find_routes


def game_of(instance, model, gap):
    return Game(Terms(instance, find_routes(instance).routes, 2, model, gap))


def trucks_by_slot(result):
    length = (result.horizon["end"] - result.horizon["start"]) / result.horizon["intervals"]
    return length * np.array([path["trucks"] for path in result.paths])


@pytest.mark.parametrize("link_model", LINK_MODELS)
@pytest.mark.parametrize("model", ["mpo", "utc"])
def test_the_gradient_through_the_cars_matches_finite_differences(two_roads, model, link_model):
    window = Demand("depot", "gate", 900, 50, depart_from=8.0, depart_until=12.0)
    instance = replace(
        two_roads,
        demands=(replace(two_roads.demands[0], max_rate=100.0), window),
        rules=(Toll(arcs=("quay",), amount=0.7, start=15.3), TruckBan(arcs=("quay",), end=6.1)),
        link_model=LINK_MODELS[link_model], truck_value_of_time=2.5, dispersion=1.0,
    )  # fmt: skip
    game, random = game_of(instance, model, 1e-12), np.random.default_rng(1)
    even = game.trucks.even()
    trucks = game.trucks.project(even * random.uniform(0.5, 1.5, even.shape))
    cost = LeaderCost(
        game, game.check(np.vstack((game.cars.even(), trucks))), Run(), (1e-12, 1e-10)
    )
    _, gradient = cost(trucks)

    def objective(h):
        return game.objective(solve_followers(game, game.trucks.rates(h)[1], None, Run()))

    for _ in range(3):
        move = 1e-4 * (game.trucks.project(even * random.uniform(0.5, 1.5, even.shape)) - trucks)
        difference = (objective(trucks + move) - objective(trucks - move)) / 2
        assert 2.5 * 2 * np.vdot(gradient, move) == pytest.approx(difference, rel=1e-4)


@pytest.mark.parametrize("model", ["mpo", "utc"])
def test_the_plan_survives_its_replay_and_equals_that_of_ipopt(model):
    ours, theirs = (
        toolkit.solve(three_intervals(), model, method, dispersion=1, steps=2)
        for method in ("auto", "ipopt")
    )
    assert (ours.status, ours.method, theirs.status) == (
        "converged",
        "implicit-gradient",
        "converged",
    )
    assert ours.objective == pytest.approx(theirs.objective, rel=2e-5)
    gains = ours.gains
    assert gains["replayed"] == pytest.approx(gains["planned"], abs=1e-5) and gains["replayed"] > 0
    assert gains["information"] + gains["anticipation"] == pytest.approx(gains["replayed"])


def test_informed_trucks_take_only_their_cheapest_choices(two_roads):
    game = game_of(replace(two_roads, dispersion=1.0), "utc", 1e-6)
    spread = game.check(game.project(np.zeros(game.row_sets.shape)))
    plan = informed_trucks(game, spread, Run())
    assert plan.gap <= 1e-6
    cost = game.loader.price(plan.assessed[0].volume)
    assert np.average(cost, weights=plan.trucks) < 1.002 * cost.min()
    assert np.average(cost, weights=plan.cars) > 1.04 * cost.min()


def test_whole_trucks_are_whole_on_one_route_and_repriced(cli, instances, tmp_path):
    file, flags = instances / "two-roads.xml", ("--dispersion", 1, "--steps", 4)
    whole = "--whole-trucks", "--routes-per-pair", 1
    ran = cli("solve", file, "--model", "mpo", *flags, *whole, "--output", tmp_path)
    assert ran.code == 0 and ran.out.index("Replayed with") < ran.out.index("as planned")
    result = toolkit.read_result(tmp_path / "result.json")
    with (schedule := tmp_path / "truck_schedule.csv").open(encoding="utf-8-sig") as rows:
        counts = [(row["arcs"], float(row["trucks"])) for row in csv.DictReader(rows)]
    assert len({arcs for arcs, _ in counts}) == 1 and sum(n for _, n in counts) == 200
    assert all(n.is_integer() for _, n in counts)
    again = toolkit.solve(toolkit.read(file), "due", departures=schedule, dispersion=1, steps=4)
    assert again.objective == pytest.approx(result.objective, rel=1e-5)
    before = result.comparison[0]["total"]
    assert result.gains["whole_trucks"] == pytest.approx(1 - again.objective / before, abs=1e-5)


@pytest.mark.parametrize("dispersion", [0, 1])
def test_whole_trucks_keep_to_the_leaders_rules(instances, dispersion):
    plugins = [instances / "delivery_rules.py"]
    capped = toolkit.read(instances / "two-roads-capped.xml", plugins=plugins)
    settings = {"dispersion": dispersion, "steps": 2, "starts": 1, "whole_trucks": True}
    result = toolkit.solve(capped, "mpo", **settings)
    counts, game = trucks_by_slot(result), game_of(capped, "mpo", 1)
    assert result.status == "converged" and counts == pytest.approx(counts.round())
    assert truck_rows(capped, game.terms.routes).hold(counts / game.trucks.length)


def test_whole_trucks_in_a_window_can_be_given_back(two_roads, tmp_path):
    demand = replace(two_roads.demands[0], trucks=25.5, depart_from=8.0, depart_until=16.0)
    instance = replace(two_roads, demands=(demand,), dispersion=1.0)
    result = toolkit.solve(instance, "mpo", whole_trucks=True, steps=2)
    assert trucks_by_slot(result).sum(axis=0)[4:8] == pytest.approx([6, 7, 6, 6.5])
    assert any("not a whole number" in warning for warning in result.warnings)
    toolkit.save(result, tmp_path)
    again = toolkit.solve(instance, "due", departures=tmp_path / "truck_schedule.csv", steps=2)
    assert again.objective == pytest.approx(result.objective, rel=1e-5)


def test_planning_for_the_replay_does_no_worse_on_it(two_roads):
    bunching = replace(two_roads, arrival=replace(two_roads.arrival, early=0.5, late=0.5))
    hopeful, careful = (
        toolkit.solve(bunching, "utc", plan_for=aim, steps=2, starts=1, jobs=1)
        for aim in ("best-case", "replay")
    )
    assert careful.gains["replayed"] >= max(hopeful.gains["replayed"], 0) - 1e-5
    costs = {row["scenario"]: row["trucks"] for row in careful.comparison}
    assert (
        careful.objective == pytest.approx(costs["replayed"])
        and "replayed from no control" in costs
    )


def test_traffic_that_does_not_settle_is_told(cli, instances, monkeypatch):
    monkeypatch.setattr(LeaderCost, "value", lambda _, trucks: np.inf)
    flags = "--model", "mpo", "--dispersion", 1, "--steps", 2, "--max-loadings", 2
    ran = cli("solve", instances / "two-roads.xml", *flags)
    assert ran.code == 4 and "no search could begin" in ran.err
    assert "had not settled in “no control”" in " ".join(ran.out.split())


@pytest.mark.parametrize("absent", ["cars", "trucks"])
def test_one_class_alone(two_roads, absent):
    demands = (replace(two_roads.demands[0], **{absent: 0.0}),)
    settings = {"dispersion": 1, "steps": 2, "starts": 1, "whole_trucks": True}
    result = toolkit.solve(replace(two_roads, demands=demands), "mpo", **settings)
    assert result.status == "converged" and result.costs[absent] == 0
    assert (result.gains["whole_trucks"] > 0.01) == (absent == "cars")

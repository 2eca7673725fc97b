from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import toolkit
from formulations.traffic.data import Demand
from formulations.traffic.rules import TruckBan
from tests.grid_search import STEPS, grid_search, three_intervals
from tests.networks import gap_of, grid
from toolkit.api.solving import solve_in
from toolkit.runtime.run import Run
from toolkit.traffic.games import multistart
from toolkit.traffic.games.game import Game, Terms
from toolkit.traffic.games.projected_gradient import augmented
from toolkit.traffic.paths.routes import find_routes

QUICK = {"steps": 2, "starts": 2}


@cache
def searched(model):
    return grid_search(three_intervals(), model)


def scenarios(result, key):
    return {row["scenario"]: row[key] for row in result.comparison}


def new_game(instance, model):
    return Game(Terms(instance, find_routes(instance).routes, 2, model, 1e-6))


@pytest.mark.parametrize("method", ["auto", "ipopt"])
@pytest.mark.parametrize("model", ["mpo", "utc"])
def test_the_answer_matches_a_grid_search(model, method):
    result = toolkit.solve(three_intervals(), model, method, steps=STEPS, starts=3)
    assert result.status == "converged" and gap_of(result, ["cars"]) <= 1e-6
    assert result.objective == pytest.approx(searched(model), rel=1e-5)


def test_mpo_beats_the_scenarios_of_table_4_1(two_roads):
    result = toolkit.solve(two_roads, "mpo", **QUICK)
    total = scenarios(result, "total")
    assert result.objective == pytest.approx(total["optimised"])
    assert result.objective < 0.99 * min(total["no control"], total["even spread"])
    for scenario, trucks in (("no control", "selfish"), ("even spread", "even")):
        alone = toolkit.solve(two_roads, trucks=trucks, steps=2, gap=1e-9)
        assert total[scenario] == pytest.approx(alone.objective, rel=1e-4)


def test_utc_beats_the_cases_of_table_5_1(two_roads):
    result = toolkit.solve(two_roads, "utc", **QUICK)
    trucks = scenarios(result, "trucks")
    assert result.objective == result.costs["trucks"]
    assert result.objective < min(trucks["no control"], trucks["ignoring the cars"])


def test_the_schedule_can_be_given_back_to_due(cli, instances, tmp_path):
    file, settings = instances / "two-roads.xml", ["--steps", 2, "--gap", 1e-8]
    ran = cli("solve", file, "--model", "mpo", "--starts", 1, "--output", tmp_path, *settings)
    assert "even spread" in ran.out and "local optimum" in ran.out
    again = cli("solve", file, "--departures", tmp_path / "truck_schedule.csv", "--json", *settings)
    assert again.json["costs"] == pytest.approx(toolkit.read_result(tmp_path / "result.json").costs)


@pytest.mark.slow
def test_the_number_of_workers_changes_nothing():
    one, two = (toolkit.solve(three_intervals(), "utc", starts=3, jobs=jobs) for jobs in (1, 2))
    assert one.paths == two.paths


@pytest.mark.parametrize("method", ["auto", "ipopt", "annealing"])
def test_caps_and_bans_hold(two_roads, method):
    demand = replace(two_roads.demands[0], cars=600.0, trucks=500.0, max_rate=70.0)
    instance = replace(two_roads, demands=(demand,), rules=(TruckBan(arcs=("ring",)),))
    result = toolkit.solve(instance, "mpo", method, steps=2, starts=1, stages=1, trials=2, gap=1e-5)
    assert result.status == "converged"
    assert result.objective <= scenarios(result, "total")["no control"] * (1 + 1e-4)
    assert [arc["trucks"] for arc in result.arcs[:2]] == pytest.approx([500, 0])
    for vehicles in ("cars", "trucks"):
        assert np.sum([path[vehicles] for path in result.paths], axis=0).max() <= 70 + 1e-5


def test_without_cars_both_leaders_want_the_same(two_roads):
    instance = replace(two_roads, demands=(Demand("depot", "port", 0.0, 500.0),))
    mpo, utc = (toolkit.solve(instance, model, **QUICK) for model in ("mpo", "utc"))
    assert mpo.objective == pytest.approx(utc.objective, rel=1e-4)
    assert mpo.objective < 0.99 * scenarios(mpo, "total")["no control"]


def test_without_trucks_the_game_is_the_equilibrium(two_roads):
    instance = replace(two_roads, demands=(Demand("depot", "port", 900.0),))
    result = toolkit.solve(instance, "utc", steps=2)
    assert (result.status, result.objective) == ("converged", 0)
    assert result.costs == pytest.approx(toolkit.solve(instance, steps=2, gap=1e-9).costs, rel=1e-4)


def test_generated_paths_count_in_the_gap():
    instance = grid(4, seed=3)
    assert find_routes(instance).growing
    result = toolkit.solve(instance, "mpo", steps=1, starts=1, gap=5e-3, jobs=1)
    assert result.status == "converged" and result.gap >= gap_of(result, ["cars"]) - 1e-6
    assert result.objective < scenarios(result, "total")["no control"]


def test_annealing_returns_the_best_plan_seen(two_roads):
    result = toolkit.solve(two_roads, "mpo", "annealing", steps=2, stages=3, cold=True)
    assert result.status == "converged"
    assert result.objective == pytest.approx(min(result.search["history"]))
    frozen = toolkit.solve(two_roads, "mpo", "annealing", steps=2, temperature=1.0)
    assert frozen.objective == pytest.approx(scenarios(frozen, "total")["no control"], rel=1e-4)


def test_the_gradient_of_5_7_matches_finite_differences(two_roads):
    game, random = new_game(two_roads, "utc"), np.random.default_rng(0)
    point, direction = 40 * random.random((2, 4, 12))
    least_cost = np.array([9.0])
    here = augmented(game, point, least_cost, 0.3)
    for move, change in ((direction, 0.0), (0.0, 1.0)):
        ahead, behind = (
            augmented(game, point + size * move, least_cost + size * change, 0.3).value
            for size in (1e-7, -1e-7)
        )
        slope = (here.by_point * move).sum() + here.by_least_cost[0] * change
        assert slope == pytest.approx((ahead - behind) / 2e-7, rel=1e-5)


def test_projected_gradient_improves_on_no_control():
    result = toolkit.solve(three_intervals(), "utc", "projected-gradient", steps=STEPS, cold=True)
    assert result.status == "converged"
    assert (
        searched("utc") * (1 - 1e-5) < result.objective < scenarios(result, "trucks")["no control"]
    )


def cheaper(plan, factor, gap):
    costs = {key: factor * cost for key, cost in plan.costs.items()}
    return replace(plan, gap=gap, assessed=(replace(plan.assessed[0], costs=costs),))


def test_a_cheap_plan_out_of_equilibrium_never_wins(two_roads):
    game = new_game(two_roads, "mpo")
    settled = game.check(game.project(np.zeros((4, 12))))
    assert game.update_incumbent(replace(settled, gap=1e-7))
    assert not game.update_incumbent(cheaper(settled, 0.5, 1e-3))


@pytest.mark.parametrize(
    ("model", "method", "sign"),
    [
        ("mpo", "auto", "search 2"),
        ("mpo", "ipopt", "round 2"),
        ("mpo", "annealing", "stage 2"),
        ("utc", "projected-gradient", "iteration 9"),
    ],
)
def test_an_interrupt_returns_the_best_checked_plan(two_roads, model, method, sign):
    run = Run(progress=lambda text: sign in text and run.interrupt())
    result = solve_in(run, two_roads, {"model": model, "method": method, "steps": 2})
    assert result.status == "limit" and gap_of(result, ["cars"]) <= 1e-6


@pytest.mark.parametrize("method", ["auto", "ipopt"])
def test_no_time_is_a_limit_with_its_true_gap(two_roads, method):
    result = toolkit.solve(two_roads, "mpo", method, time_limit=0)
    assert result.status == "limit" and result.gap == pytest.approx(gap_of(result, ["cars"]))


@pytest.fixture
def ruled(instances, tmp_path):
    """The arguments that solve two-roads under one rule of the example plug-in."""

    def arguments(rule):
        text = (instances / "two-roads-capped.xml").read_text()
        file = tmp_path / "ruled.xml"
        file.write_text(text.replace('name="truck-cap" arcs="ring" max="50"', rule))
        return ["solve", file, "--plugin", instances / "delivery_rules.py", "--steps", 2]

    return arguments


@pytest.mark.slow
def test_a_linear_rule_binds_alike_in_auto_and_ipopt(cli, ruled):
    arguments = [*ruled('name="truck-cap" arcs="ring" max="50"'), "--starts", 2, "--json"]
    auto, ipopt = (cli(*arguments, "--method", method).json for method in ("auto", "ipopt"))
    assert auto["method"].startswith("adjoint-search")
    assert [r["arcs"][1]["trucks"] for r in (auto, ipopt)] == pytest.approx([50, 50], abs=1e-3)
    assert auto["objective"] == pytest.approx(ipopt["objective"], rel=1e-3)


def test_a_rule_on_arrivals_goes_to_ipopt_and_binds(cli, ruled):
    arguments = [*ruled('name="delivery-window" latest="19"'), "--starts", 1, "--json"]
    result, free = cli(*arguments).json, cli(*arguments, "--without", "delivery-window").json

    def last_departure(result):
        return max(
            np.flatnonzero(np.array(path["trucks"]) > 0.01).max(initial=0)
            for path in result["paths"]
        )

    assert (result["method"], result["status"]) == ("ipopt", "converged")
    # Interval 7 opens at 14, and no trip takes under 5.
    assert last_departure(result) < 7 <= last_departure(free)


@pytest.mark.parametrize(
    "rule", ['name="truck-cap" arcs="quay" max="50"', 'name="delivery-window" latest="3"']
)
@pytest.mark.slow
def test_rules_that_cannot_hold_exit_3(cli, ruled, rule):
    ran = cli(*ruled(rule))
    assert ran.code == 3 and rule.split('"')[1] in ran.out


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        (["--model", "due"], "has none"),
        (["--method", "annealing"], "cannot keep to the rule"),
        (["--trucks", "even"], "the leader chooses"),
    ],
)
def test_a_rule_is_never_ignored(cli, ruled, flags, reason):
    ran = cli(*ruled('name="truck-cap" arcs="ring" max="50"'), *flags)
    assert ran.code == 2 and reason in ran.err


@pytest.mark.parametrize(
    ("gap", "cost", "taken"), [(1e-5, 0.95, True), (1e-5, 0.999, False), (1e-2, 0.5, False)]
)
def test_a_search_cut_short_keeps_a_near_miss_that_saves_enough(gap, cost, taken):
    instance = three_intervals()
    game = Game(Terms(instance, find_routes(instance).routes, STEPS, "mpo", 1e-6))
    shape = game.row_route.size, instance.horizon.intervals
    exact = replace(game.check(game.project(np.zeros(shape))), gap=0.0)
    near = cheaper(exact, cost, gap)
    for plan in (exact, near):
        game.update_incumbent(plan)
    assert game.best is exact
    game.relax_the_gap()
    assert game.best is (near if taken else exact)


@pytest.mark.parametrize("gap", [9e-5, 1.1e-4, 4e-4])
def test_a_game_that_is_stopped_just_short_of_its_gap_keeps_its_gain(instances, monkeypatch, gap):
    """The moment of the stop is fixed: the cars of the search's plan have settled only so far."""
    roads, check = toolkit.read(instances / "two-roads.xml"), Game.update_incumbent
    finished = toolkit.solve(roads, "mpo", steps=2, starts=1)

    def stopped_early(game, origin, options, run):
        monkeypatch.setattr(Game, "update_incumbent", lambda g, p: check(g, replace(p, gap=gap)))
        search(game, origin, options, run)
        monkeypatch.setattr(Game, "update_incumbent", check)
        run.interrupt()

    search = multistart.multistart
    monkeypatch.setattr(multistart, "multistart", stopped_early)
    result = toolkit.solve(roads, "mpo", steps=2, starts=1)
    assert result.status == "limit"
    assert result.gains["planned"] == pytest.approx(finished.gains["planned"], rel=0.1)

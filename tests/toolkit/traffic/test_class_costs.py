"""Windows, values of time, tolls and timed bans, against closed forms and finite differences."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import toolkit
from formulations.traffic import (
    Arc,
    Arrival,
    Charge,
    Demand,
    Horizon,
    InitialVolume,
    NetworkRule,
    Toll,
    TruckBan,
)
from formulations.traffic.link_models import LINK_MODELS
from tests.networks import diamond, grid, one_arc
from toolkit.traffic.games.game import Game, PointCosts, Terms
from toolkit.traffic.paths.routes import find_routes

HERE, QUEUE = Path(__file__).parent, LINK_MODELS["queue"]
ROADS = Arc("short", "o", "d", 5.0, 0.0), Arc("long", "o", "d", 8.0, 0.0)


def test_the_bottleneck_toll_removes_the_queue_and_halves_the_cost_above_free_flow(vickrey_tolls):
    result = toolkit.solve(replace(toolkit.read(HERE / "bottleneck.xml"), rules=vickrey_tolls))
    assert result.status == "converged"
    assert result.objective == pytest.approx(3000 * (10 + 12), rel=5e-3)
    assert result.toll_revenue["total"] == pytest.approx(3000 * 12, rel=5e-3)
    assert result.paths[0]["travel_time"] == pytest.approx(10, rel=5e-3)


@pytest.mark.parametrize("model", ["due", "mpo", "utc"])
@pytest.mark.parametrize("link_model", LINK_MODELS)
def test_trucks_keep_off_the_bridge_during_its_ban(model, link_model):
    result = toolkit.solve(HERE / "window-ban.xml", model, link_model=link_model, starts=2, jobs=1)
    assert result.status == "converged"
    assert sum(result.arcs[0]["truck_entries"][4:7]) == pytest.approx(0, abs=1e-3)
    assert result.trucks_in_ban == pytest.approx(0, abs=1e-3)
    assert sum(result.arcs[0]["car_entries"][4:7]) > 10


def test_a_ban_further_along_converges_and_catches_few():
    instance = toolkit.read(HERE / "window-ban.xml")
    result = toolkit.solve(replace(instance, rules=(TruckBan(arcs=("quay",), start=14, end=19),)))
    assert result.status == "converged"
    assert result.trucks_in_ban < 0.02 * 200


@pytest.mark.parametrize(
    ("detour", "late", "dispersion"),
    [((90.0, 0.0), 3.0, 0.0), ((5.0, 10.0), 0.0, 0.0), ((90.0, 0.0), 0.0, 10.0)],
    ids=["makes them late", "is narrow", "under dispersion"],
)
def test_trucks_of_a_short_window_take_a_dear_detour(detour, late, dispersion):
    instance = one_arc(
        horizon=Horizon(0.0, 10.0, 2),
        arrival=Arrival(0.0, "linear", 0.0, late),
        arcs=(Arc("short", "o", "d", 2.0, 0.001), Arc("long", "o", "d", *detour)),
        demands=(Demand("o", "d", 50.0, 20.0, depart_from=0.0, depart_until=10.0),),
        rules=(TruckBan(arcs=("short",), start=0, end=30),),
    )
    result = toolkit.solve(instance, link_model="queue", dispersion=dispersion)
    assert result.status == "converged"
    assert result.trucks_in_ban == pytest.approx(0, abs=1e-3)


def test_trucks_that_cannot_avoid_a_ban_are_counted():
    demand = Demand("o", "d", 0.0, 100.0, depart_from=0.0, depart_until=20.0)
    bans = TruckBan(arcs=("a",), start=2.5, end=6), TruckBan(arcs=("a",), start=5, end=7.5)
    result = toolkit.solve(one_arc(demands=(demand,), rules=bans))
    assert result.trucks_in_ban == pytest.approx(25)
    assert any("25.00 trucks enter" in warning for warning in result.warnings)


def test_each_class_weighs_a_toll_by_its_value_of_time():
    """A toll of 6 saves 3 minutes: too dear at 1.5 a minute, and worth it at 4."""
    instance = one_arc(
        arcs=ROADS, demands=(Demand("o", "d", 100.0, 10.0),), car_value_of_time=1.5,
        truck_value_of_time=4.0, rules=(Toll(arcs=("short",), amount=6.0),),
    )  # fmt: skip
    result = toolkit.solve(instance, gap=1e-8)
    assert result.demands[0]["mean_times"] == pytest.approx({"cars": 8, "trucks": 5})
    # The best interval arrives half a minute early on average.
    assert result.costs["cars"] == pytest.approx(100 * 1.5 * 8.25)
    assert result.costs["trucks"] == pytest.approx(10 * 4 * 5.25)
    assert result.toll_revenue == pytest.approx({"cars": 0, "trucks": 60, "total": 60}, abs=1e-4)
    assert result.demands[0]["least_cost"]["trucks"] == pytest.approx(4 * 5.25 + 6)


@pytest.mark.parametrize(("model", "on_short"), [("mpo", 10), ("utc", 0)])
def test_a_toll_sways_only_the_leader_who_pays_it(model, on_short):
    toll = Toll(arcs=("short",), amount=6.0, vehicles=("trucks",))
    instance = one_arc(arcs=ROADS, demands=(Demand("o", "d", 100.0, 10.0),), rules=(toll,))
    result = toolkit.solve(replace(instance, horizon=Horizon(20, 28, 4)), model, starts=1, jobs=1)
    assert result.arcs[0]["trucks"] == pytest.approx(on_short, abs=1e-3)


@pytest.mark.parametrize(
    ("model", "method"),
    [("due", "auto"), ("due", "fixed-point"), ("mpo", "auto"), ("utc", "projected-gradient"),
     ("mpo", "annealing")],
)  # fmt: skip
def test_travellers_with_a_window_leave_evenly_and_choose_their_route(model, method):
    """The short road's queue grows until it costs the 3 minutes saved, and then stays."""
    demand = Demand("o", "d", 2900.0, 50.0, depart_from=0.0, depart_until=29.5)
    arcs = replace(ROADS[0], slope=0.02), ROADS[1]
    instance = one_arc(arcs=arcs, demands=(demand,), link_model=QUEUE)
    result = toolkit.solve(instance, model, method, starts=1, jobs=1, iterations=30, stages=1)
    assert result.status == "converged"
    rates = np.sum([np.add(path["cars"], path["trucks"]) for path in result.paths], axis=0)
    assert rates == pytest.approx([100] * 29 + [50] + [0] * 10, abs=1e-6)
    assert np.mean(result.arcs[0]["travel_times"][4:28]) == pytest.approx(8, rel=5e-3)


def test_given_departures_must_keep_to_the_window(tmp_path):
    toolkit.save(toolkit.solve(one_arc()), tmp_path)
    demand = Demand("o", "d", 500.0, depart_from=0.0, depart_until=10.0)
    with pytest.raises(toolkit.InputError, match="evenly in its window"):
        toolkit.solve(one_arc(demands=(demand,)), "load", departures=tmp_path)


def test_generated_paths_answer_to_windows_tolls_and_bans(monkeypatch):
    rules = TruckBan(arcs=("00-01",), start=0, end=16), Toll(arcs=("10-11", "12-11"), amount=3.0)
    instance = grid(3, 1, rules=rules, truck_value_of_time=2.0, link_model=QUEUE)
    demands = tuple(replace(d, depart_from=10.0, depart_until=20.0) for d in instance.demands)
    instance = replace(instance, demands=demands)
    listed = toolkit.solve(instance, gap=1e-5, steps=2)
    monkeypatch.setattr("toolkit.traffic.paths.routes.MAX_PATHS_PER_PAIR", 1)
    generated = toolkit.solve(instance, gap=1e-5, steps=2)
    assert generated.status == listed.status == "converged"
    assert generated.costs == pytest.approx(listed.costs, rel=2e-3)


@given(st.sampled_from(list(LINK_MODELS)), st.sampled_from(["mpo", "utc"]), st.integers(0, 999))
def test_the_gradient_with_surcharges_matches_finite_differences(link_model, model, seed):
    rules = TruckBan(arcs=("md",), start=9.3, end=21), Toll(arcs=("nd",), amount=5, start=17.1)
    instance = diamond(rules=rules, link_model=LINK_MODELS[link_model], car_value_of_time=0.4)
    game = Game(Terms(instance, find_routes(instance).routes, 3, model, 1e-6))
    point, direction, on_cars = np.random.default_rng(seed).random((3, game.row_route.size, 40))
    point, on_cars = 50 * point, on_cars[: game.split]

    def value(point):
        costs = PointCosts(game, point)
        return np.vdot(game.leader_weights * point, costs.counted) + np.vdot(on_cars, costs.cars)

    slope = np.vdot(PointCosts(game, point).gradient(game.leader_weights, on_cars), direction)
    ahead, behind = (value(point + size * direction) for size in (1e-6, -1e-6))
    assert slope == pytest.approx((ahead - behind) / 2e-6, rel=1e-4)


@pytest.mark.parametrize("link_model", LINK_MODELS)
def test_the_volumes_of_cars_and_trucks_add_up_to_the_total(link_model):
    initial = (InitialVolume(("om", "mn", "nd"), 150.0, 20.0),)
    result = toolkit.solve(diamond(initial_volumes=initial), "load", link_model=link_model)
    assert (result.arcs[0]["car_volume"][0], result.arcs[0]["truck_volume"][0]) == (150, 20)
    for arc in result.arcs:
        together = np.add(arc["car_volume"], np.multiply(2.5, arc["truck_volume"]))
        assert together == pytest.approx(arc["volume"], rel=1e-5, abs=1e-6)
        assert sum(arc["truck_entries"]) == pytest.approx(arc["trucks"], rel=1e-5)
    spent = sum(
        np.dot(np.add(arc["car_entries"], arc["truck_entries"]), arc["travel_times"])
        for arc in result.arcs
    )
    assert spent == pytest.approx(sum(demand["travel_time"] for demand in result.demands), rel=1e-3)


def test_the_delay_model_warns_when_it_inflates_the_times_of_real_roads():
    demand = Demand("o", "d", 900.0, depart_from=0.0, depart_until=60.0)
    road = one_arc(20.0, 1 / 30, demands=(demand,), horizon=Horizon(0, 60, 30), time_unit="minutes")
    assert any("--link-model queue" in warning for warning in toolkit.solve(road).warnings)
    result = toolkit.solve(road, link_model="queue")
    assert not result.warnings
    assert result.demands[0]["mean_times"]["cars"] == pytest.approx(20)


@pytest.mark.parametrize(
    ("charge", "fault"),
    [(Charge("z", "cars", 1.0), "no arc"), (Charge("a", "cars", -1.0), "sound"), ("a", "sound")],
)
def test_a_plug_in_rule_with_a_faulty_charge_is_refused(charge, fault):
    class Faulty(NetworkRule):
        """A toll that makes no sense."""

        name = "faulty"

        def charges(self, instance):
            return [charge]

    with pytest.raises(toolkit.InputError, match=fault):
        toolkit.solve(one_arc(rules=(Faulty(),)))

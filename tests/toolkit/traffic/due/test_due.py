"""The equilibrium, from the instance to the result."""

from dataclasses import replace

import numpy as np
import pytest

import toolkit
from formulations.traffic.data import Arrival, Demand, Departure, Horizon, InitialVolume
from formulations.traffic.rules import TruckBan
from tests.networks import diamond, gap_of, one_arc
from toolkit.api.solving import solve_in
from toolkit.runtime.run import Run


def departed(result, vehicles, demand=0):
    """The rate of one class in each interval."""
    return np.sum([path[vehicles] for path in result.paths if path["demand"] == demand], axis=0)


@pytest.mark.parametrize(("method", "gap"), [("auto", 1e-9), ("fixed-point", 3e-4)])
def test_one_arc_has_the_closed_form(method, gap):
    """b = ½, A = 10 and B·Q = 5: all leave at rate 100 during [10, 15], and each pays 15."""
    result = toolkit.solve(one_arc(), method=method, gap=gap)
    assert result.status == "converged"
    assert result.objective == pytest.approx(500 * 15, rel=2 * gap)
    expected = np.r_[np.zeros(10), np.full(5, 100.0), np.zeros(25)]
    assert departed(result, "cars") == pytest.approx(expected, abs=2e4 * gap)
    assert not result.warnings


def test_a_truck_counts_as_beta_cars():
    instance = one_arc(demands=(Demand("o", "d", 200.0, 100.0),), car_equivalents=3.0)
    costs = toolkit.solve(instance, gap=1e-9).costs
    assert (costs["cars"], costs["trucks"]) == pytest.approx((200 * 15, 100 * 15))


def test_each_demand_keeps_its_own_arrival_time():
    demands = (
        Demand("o", "d", 500.0, arrival_time=25.0),
        Demand("o", "d", 500.0, arrival_time=55.0),
    )
    result = toolkit.solve(one_arc(demands=demands), gap=1e-9)
    assert [path["id"] for path in result.paths] == ["o-d/1@25", "o-d/1@55"]
    assert [np.flatnonzero(departed(result, "cars", n) > 1)[0] for n in (0, 1)] == [5, 35]


@pytest.mark.parametrize(
    ("name", "total", "within"),
    [("", 3.98e5, 0.02), ("-spread", 2.248e5, 0.001), ("-heavy", 5.79e6, 0.03)],
)
@pytest.mark.slow
def test_nguyen_dupuis(instances, tmp_path, name, total, within):
    """The heavy case has many equilibria, whose totals lie several per cent apart."""
    instance = toolkit.read(instances / f"nguyen-dupuis{name}.xml")
    result = toolkit.solve(instance, "due", gap=1e-6)
    assert result.status == "converged"
    assert gap_of(result) == pytest.approx(result.gap, abs=1e-12)
    assert result.gap <= 1e-6
    assert any("bunch" in warning for warning in result.warnings) == (name != "-spread")

    toolkit.save(result, tmp_path)
    reloaded = toolkit.solve(instance, "load", departures=tmp_path / "departures.csv", steps=16)
    assert reloaded.gap <= 5e-3
    assert reloaded.objective == pytest.approx(total, rel=within)


def test_a_ban_keeps_trucks_off_an_arc():
    free, banned = (
        toolkit.solve(diamond(rules=(TruckBan(arcs=("om",)),)), gap=1e-8, without=without)
        for without in (["truck-ban"], [])
    )
    assert free.arcs[0]["trucks"] > 10
    assert banned.arcs[0]["trucks"] == 0
    assert banned.arcs[2]["trucks"] == pytest.approx(100)
    assert gap_of(banned) <= 1e-8


def test_cars_settle_against_trucks_that_are_spread_evenly():
    result = toolkit.solve(diamond(), trucks="even", gap=1e-8)
    assert np.array([path["trucks"] for path in result.paths[:3]]) == pytest.approx(100 / 3 / 40)
    assert gap_of(result, ["cars"]) <= 1e-8 < 0.01 < gap_of(result, ["trucks"])


def test_a_truck_schedule_can_be_given_back(tmp_path):
    schedule = Departure(0, ("on", "nd"), trucks=(0.0,) * 15 + (20.0,) * 5 + (0.0,) * 20)
    first = toolkit.solve(diamond(departures=(schedule,)), gap=1e-8)
    assert departed(first, "trucks") == pytest.approx(schedule.trucks)
    toolkit.save(first, tmp_path)
    again = toolkit.solve(diamond(), departures=tmp_path / "truck_schedule.csv", gap=1e-8)
    assert again.selfish == ["cars"]
    assert again.costs == pytest.approx(first.costs)


def test_a_cap_on_departure_rates_binds():
    """At half the rate of the closed form, the ten cheapest intervals fill."""
    result = toolkit.solve(one_arc(demands=(Demand("o", "d", 500.0, max_rate=50.0),)), gap=1e-6)
    rates, cost = departed(result, "cars"), np.array(result.paths[0]["cost"])
    assert result.status == "converged"
    assert rates.max() == pytest.approx(50)
    assert rates.sum() == pytest.approx(500)
    assert cost[rates > 0.1].max() <= cost[rates < 49.9].min() + 1e-2


def test_caps_hold_for_each_class_over_all_its_paths():
    result = toolkit.solve(
        diamond(demands=(Demand("o", "d", 800.0, 300.0, max_rate=40.0),)), gap=1e-8
    )
    assert result.status == "converged"
    for vehicles, trips in (("cars", 800), ("trucks", 300)):
        rates = departed(result, vehicles)
        assert (rates.max(), rates.sum()) == pytest.approx((40, trips))


def test_initial_volumes_delay_those_who_follow():
    instance = one_arc(arrival=Arrival(20.0, "linear", 0.5, 2.0))
    crowded = replace(instance, initial_volumes=(InitialVolume(("a",), cars=300.0),))
    result = toolkit.solve(crowded)
    assert result.arcs[0]["volume"][0] == 300
    assert result.objective > 1.02 * toolkit.solve(instance).objective


def test_with_only_fixed_trucks_nobody_chooses():
    result = toolkit.solve(one_arc(demands=(Demand("o", "d", 0.0, 40.0),)), trucks="even")
    assert (result.status, result.gap, result.costs["cars"]) == ("converged", 0, 0)


def test_a_demand_without_trips_is_harmless():
    result = toolkit.solve(diamond(demands=(Demand("m", "d", 0.0), Demand("o", "d", 300.0))))
    assert result.status == "converged"
    assert not departed(result, "cars").any()


@pytest.mark.parametrize(("end", "horizon"), [("start", (13.0, 33.0)), ("end", (-8.0, 12.0))])
def test_departures_that_press_against_the_horizon_are_named(end, horizon):
    (warning,) = toolkit.solve(one_arc(horizon=Horizon(*horizon, 20))).warnings
    assert f"press against the {end} of the horizon" in warning
    assert 'from "o" to "d"' in warning


def test_a_missed_gap_exits_4_with_the_best_iterate(cli, instances):
    ran = cli("solve", instances / "nguyen-dupuis-spread.xml", "--max-loadings", 30, "--json")
    result = toolkit.Result(ran.json)
    assert (ran.code, result.status) == (4, "limit")
    assert "above the 0.0001 asked for" in ran.err
    assert gap_of(result) == pytest.approx(result.gap)
    assert result.gap < 0.5 * result.history[0]["gap"]


def test_an_interrupt_returns_feasible_departures():
    run = Run(progress=lambda _: run.interrupt())
    result = solve_in(run, diamond(), {})
    assert result.status == "limit"
    assert departed(result, "cars").sum() == pytest.approx(800)


def test_a_warm_start_needs_no_search(tmp_path):
    toolkit.save(toolkit.solve(diamond(), gap=1e-8), tmp_path)
    result = toolkit.solve(diamond(), departures=tmp_path, trucks="selfish", gap=1e-7)
    assert (result.status, result.history[-1]["loadings"]) == ("converged", 1)


def test_load_says_when_it_spreads_departures_itself():
    result = toolkit.solve(one_arc(), "load")
    assert "spread evenly" in result.warnings[0]
    assert result.paths[0]["cars"] == [12.5] * 40
    assert result.arcs[0]["volume"][5] == pytest.approx(5 * 12.5)


@pytest.mark.slow
def test_sioux_falls_at_full_demand(data):
    files = (data / "tntp" / f"SiouxFalls_{part}.tntp" for part in ("net", "trips"))
    result = toolkit.solve(toolkit.import_tntp(*files).instance, gap=1e-2)
    assert result.status == "converged"
    assert gap_of(result, ["cars"]) <= result.gap + 1e-6
    assert result.refined["gap"] <= 1.5e-2
    assert 2 * sum(sum(path["cars"]) for path in result.paths) == pytest.approx(360_600)

"""Queues, windows, values of time, tolls and timed bans by Ipopt, against two references."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest

import toolkit
from formulations.traffic import Arc, Arrival, Demand, Horizon, InitialVolume, Toll, TruckBan
from formulations.traffic.link_models import LINK_MODELS
from tests.networks import diamond, one_arc
from tests.outside_solver import solve_file

HERE, QUEUE = Path(__file__).parents[1], LINK_MODELS["queue"]
DELTA = 0.5 * 2 / (0.5 + 2)
SHORT = {"horizon": Horizon(0.0, 20.0, 10), "arrival": Arrival(18.0, "quadratic", 0.03, 0.06)}


@pytest.fixture(scope="module")
def bottleneck():
    return toolkit.read(HERE / "bottleneck.xml")


def by_ipopt(instance, model="due", **options):
    result = toolkit.solve(instance, model, "ipopt", **{"steps": 2, "starts": 1, **options})
    assert result.status in ("converged", "optimal") and result.ipopt["iterations"]
    assert not any("did not improve" in warning for warning in result.warnings)
    return result


@pytest.mark.parametrize("cold", [False, True])
@pytest.mark.slow
def test_the_bottleneck_has_the_closed_form(bottleneck, cold):
    result = by_ipopt(bottleneck, steps=1, cold=cold)
    assert result.objective == pytest.approx(3000 * (10 + DELTA * 3000 / 50), rel=5e-3)
    rates = result.paths[0]["cars"]
    assert np.mean(rates[34:54]) == pytest.approx(50 / (1 - 0.5), rel=5e-3)
    assert np.mean(rates[58:88]) == pytest.approx(50 / (1 + 2), rel=5e-3)


def test_parallel_bottlenecks_cost_the_same(bottleneck):
    result = by_ipopt(replace(bottleneck, arcs=(*bottleneck.arcs, Arc("b", "h", "w", 14.0, 0.04))))
    # Whole intervals tie, so the split is fixed only to within half an interval's vehicles.
    assert result.arcs[0]["cars"] == pytest.approx(6500 / 3, abs=25)
    assert result.objective == pytest.approx(3000 * (10 + DELTA * 6500 / 3 / 50), rel=5e-3)


def test_the_toll_removes_the_queue_and_halves_the_cost_above_free_flow(bottleneck, vickrey_tolls):
    result = by_ipopt(replace(bottleneck, rules=vickrey_tolls))
    assert result.objective == pytest.approx(3000 * (10 + 12), rel=5e-3)
    assert result.toll_revenue["total"] == pytest.approx(3000 * 12, rel=5e-3)
    assert result.paths[0]["travel_time"] == pytest.approx(10, rel=5e-3)


def priced_diamond(link_model):
    rules = TruckBan(arcs=("md",), start=9.3, end=13), Toll(arcs=("nd",), amount=2, start=14.1)
    demands = (
        Demand("o", "d", 1500.0, 100.0),
        Demand("m", "d", 600.0, depart_from=7, depart_until=13),
    )
    return diamond(
        **SHORT, rules=rules, demands=demands, link_model=LINK_MODELS[link_model],
        car_value_of_time=0.8, truck_value_of_time=2.0,
    )  # fmt: skip


@pytest.mark.parametrize("link_model", LINK_MODELS)
def test_both_routes_load_and_price_alike(link_model):
    initial = (InitialVolume(("om", "mn", "nd"), 290.0, 8.0),)
    instance = replace(priced_diamond(link_model), initial_volumes=initial)
    compiled = toolkit.solve(instance, "load", steps=2)
    m = toolkit.build(instance, "load", steps=2, rounding=1e-5)
    rounded = [pyo.value(paid) for paid in m.charges_paid.values()]
    m.volume.set_values(dict.fromkeys(m.volume, 0.0))
    declared = toolkit.solve(m)
    assert declared.status == "optimal" and declared.ipopt["iterations"]
    for ours, theirs in zip(declared.paths, compiled.paths, strict=True):
        for key in ("cost", "truck_cost", "mean_cost"):
            assert ours[key] == pytest.approx(theirs[key], rel=1e-4)
    tolls = compiled.toll_revenue
    assert (rounded[0], rounded[1] - rounded[2]) == pytest.approx(
        (tolls["cars"], tolls["trucks"]), rel=1e-3
    )


@pytest.mark.parametrize("link_model", LINK_MODELS)
def test_both_routes_reach_one_equilibrium(link_model):
    instance = priced_diamond(link_model)
    compiled = toolkit.solve(instance, steps=2, gap=1e-7)
    assert by_ipopt(instance).costs == pytest.approx(compiled.costs, rel=2e-3)


@pytest.mark.parametrize("model", ["mpo", "utc"])
@pytest.mark.parametrize("link_model", LINK_MODELS)
@pytest.mark.slow
def test_a_leader_keeps_off_the_bridge_during_its_ban(model, link_model):
    result = by_ipopt(HERE / "window-ban.xml", model, link_model=link_model)
    assert result.trucks_in_ban == pytest.approx(0, abs=1e-3)
    assert result.objective <= result.comparison[0]["trucks" if model == "utc" else "total"] + 1e-3


@pytest.mark.parametrize(("model", "on_short"), [("mpo", 10), ("utc", 0)])
def test_a_toll_sways_only_the_leader_who_pays_it_and_a_window_binds_both(model, on_short):
    instance = one_arc(
        arcs=(Arc("short", "o", "d", 5.0, 0.001), Arc("long", "o", "d", 8.0, 0.001)),
        demands=(Demand("o", "d", 100.0, 10.0, depart_from=20.0, depart_until=23.0),),
        rules=(Toll(arcs=("short",), amount=9.0, vehicles=("trucks",)),),
        horizon=Horizon(20, 28, 4),
    )
    result = by_ipopt(instance, model)
    assert result.arcs[0]["trucks"] == pytest.approx(on_short, abs=1e-3)
    rates = np.sum([path["trucks"] for path in result.paths], axis=0)
    assert rates == pytest.approx([10 / 3, 5 / 3, 0, 0], abs=1e-5)


@pytest.mark.parametrize("link_model", LINK_MODELS)
def test_an_export_holds_them_all(tmp_path, link_model):
    instance = priced_diamond(link_model)
    toolkit.export(instance, tmp_path / "due.nl", steps=1)
    solution, statistics = solve_file(tmp_path / "due.nl")
    reloaded = toolkit.solve(instance, "load", departures=solution, steps=1)
    assert statistics["success"] and reloaded.gap < 2e-3


def test_saved_departures_find_the_demand_of_their_window(tmp_path):
    demands = [Demand("o", "d", 50.0 + t, depart_from=t, depart_until=t + 8) for t in (0.0, 4.0)]
    instance = one_arc(demands=(*demands, Demand("o", "d", 70.0)))
    toolkit.save(result := toolkit.solve(instance, steps=1), tmp_path)
    for name in ("departures.csv", "result.json"):
        again = toolkit.solve(instance, "load", departures=tmp_path / name, steps=1)
        assert again.costs == pytest.approx(result.costs)


def test_the_printed_reload_judges_the_model_that_was_exported(tmp_path):
    instance = one_arc(
        arcs=(Arc("short", "o", "d", 5.0, 0.001), Arc("long", "o", "d", 6.0, 0.001)),
        demands=(Demand("o", "d", 100.0, 10.0, depart_from=20.0, depart_until=23.0),),
        horizon=Horizon(20, 24, 2),
    )
    notes = []
    options = {"steps": 1, "dispersion": 2, "rules": ["toll arcs=short amount=1"]}
    toolkit.export(instance, tmp_path / "m.nl", "mpo", notes=notes.append, **options)
    assert any("--rule" in note for note in notes)
    assert any("m.sol --dispersion 2" in note for note in notes)
    solution, _ = solve_file(tmp_path / "m.nl")
    reloaded = toolkit.solve(instance, "load", departures=solution, **options)
    assert reloaded.selfish == ["cars"] and reloaded.gap < 1e-3


@pytest.mark.parametrize("dispersion", [0, 2])
@pytest.mark.parametrize("window", [{}, {"depart_from": 20.0, "depart_until": 23.0}])
def test_a_changed_cost_moves_the_least_cost(dispersion, window):
    instance = one_arc(demands=(Demand("o", "d", 50.0, **window),), horizon=Horizon(18, 24, 3))
    m = toolkit.build(instance, steps=1, dispersion=dispersion)
    for row in m.effective_delay.values():
        row.set_value(row.body == row.upper + 7)
    changed = toolkit.solve(m).demands[0]["least_cost"]["cars"]
    plain = toolkit.solve(instance, steps=1, dispersion=dispersion, gap=1e-8)
    assert changed == pytest.approx(plain.demands[0]["least_cost"]["cars"] + 7, rel=1e-4)

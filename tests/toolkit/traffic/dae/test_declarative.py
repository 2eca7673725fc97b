from dataclasses import replace

import casadi
import numpy as np
import pytest

import toolkit
from formulations.traffic.data import Arc, Arrival, Demand, Departure, Horizon, InitialVolume
from formulations.traffic.rules import TruckBan
from tests.networks import diamond, gap_of, one_arc

SHORT = {"horizon": Horizon(0.0, 20.0, 10), "arrival": Arrival(18.0, "quadratic", 0.03, 0.06)}


def table(result, key, part="paths"):
    return np.array([entry[key] for entry in result[part]])


def test_constant_inflow_has_the_closed_form():
    """A = 2 and ρ = ½, so τ passes through (0, 2), (2, 5) and (5, 8.5)."""
    instance = one_arc(2.0, 0.01, cars=500.0, horizon=Horizon(0.0, 10.0, 10))
    result = toolkit.solve(instance, "load", "ipopt", cold=True, steps=2)
    times = np.arange(6)
    exits = times + 2 + 0.01 * np.array(result.arcs[0]["volume"][:6])
    assert result.status == "optimal"
    assert exits == pytest.approx(np.interp(times, [0, 2, 5], [2, 5, 8.5]))


@pytest.mark.parametrize("cold", [False, True])
def test_the_equilibrium_on_one_arc_has_the_closed_form(cold):
    result = toolkit.solve(one_arc(), method="ipopt", cold=cold, steps=1)
    assert (result.status, result.objective) == ("converged", pytest.approx(500 * 15))
    expected = np.r_[np.zeros(10), np.full(5, 100.0), np.zeros(25)]
    assert result.paths[0]["cars"] == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("link_time", [1.0, 0.2])
@pytest.mark.slow
def test_both_routes_load_alike(link_time):
    instance = diamond(**SHORT, initial_volumes=(InitialVolume(("om", "mn", "nd"), 90.0, 8.0),))
    link = Arc("mn", "m", "n", link_time, 0.002)
    instance = replace(instance, arcs=(*instance.arcs[:-1], link))
    compiled = toolkit.solve(instance, "load", steps=3)
    declared = toolkit.solve(instance, "load", "ipopt", steps=3, cold=True)
    assert declared.ipopt["rounds"] > 1
    assert table(declared, "cost") == pytest.approx(table(compiled, "cost"), rel=1e-6)


def test_a_cold_start_reaches_the_compiled_equilibrium(two_roads):
    result = toolkit.solve(two_roads, method="ipopt", cold=True, steps=2)
    assert result.status == "converged" and gap_of(result) <= 1e-6
    compiled = toolkit.solve(two_roads, steps=2, gap=1e-9)
    assert result.objective == pytest.approx(compiled.objective, rel=1e-4)


def test_a_cap_and_a_ban_bind(two_roads):
    demand = replace(two_roads.demands[0], max_rate=100.0)
    instance = replace(two_roads, demands=(demand,), rules=(TruckBan(arcs=("bridge",)),))
    result = toolkit.solve(instance, method="ipopt", cold=True, steps=2)
    assert result.status == "converged"
    assert table(result, "cars").sum(axis=0).max() == pytest.approx(100)
    assert table(result, "trucks", "arcs")[:2] == pytest.approx([0, 200])


def test_given_trucks_stay_as_they_are(two_roads):
    rates = (25.0,) * 4 + (0.0,) * 8
    instance = replace(two_roads, departures=(Departure(0, ("ring", "quay"), trucks=rates),))
    result = toolkit.solve(instance, method="ipopt", steps=2)
    assert result.status == "converged" and gap_of(result, ["cars"]) <= 1e-6
    assert result.paths[1]["trucks"] == list(rates)


def test_the_taylor_system_by_three_methods(two_roads):
    def load(steps=2, **options):
        return toolkit.solve(two_roads, "load", loading="taylor", steps=steps, **options)

    integrated = load(steps=16)
    differences, collocation = load(method="ipopt"), load(method="ipopt", scheme="collocation")
    errors = [
        abs(table(r, "cost") - table(integrated, "cost")).max() for r in (collocation, differences)
    ]
    assert errors[0] < 0.01 and errors[0] < errors[1] < 0.3
    lost = integrated.conservation["lost"]
    assert lost > 1 and collocation.conservation["lost"] == pytest.approx(lost, rel=0.2)
    assert "does not conserve" in integrated.warnings[-1]


def test_the_taylor_system_is_exact_for_a_steady_flow():
    """x = u·D at rest, so D = A / (1 − B·u)."""
    instance = one_arc(1.0, 0.01, cars=1600.0)
    volume = toolkit.solve(instance, "load", loading="taylor").arcs[0]["volume"][40]
    assert volume / 40 == pytest.approx(1 / 0.6, rel=0.05)


def test_an_equilibrium_of_the_taylor_system(two_roads):
    result = toolkit.solve(two_roads, loading="taylor", steps=1)
    assert result.status == "converged" and gap_of(result) <= 1e-6
    assert result.refined["gap"] > 1e-3


@pytest.mark.slow
def test_an_export_solves_to_the_equilibrium_elsewhere(cli, instances, two_roads, tmp_path):
    path = tmp_path / "due.nl"
    assert cli("export", instances / "two-roads.xml", "--steps", 2, "--output", path).code == 0
    nlp = casadi.NlpBuilder()
    nlp.import_nl(str(path))
    quiet = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes"}}
    answer = casadi.nlpsol("reader", "ipopt", nlp, quiet)(
        x0=nlp.x_init, lbx=nlp.x_lb, ubx=nlp.x_ub, lbg=nlp.g_lb, ubg=nlp.g_ub
    )
    names = path.with_suffix(".col").read_text().split()
    least_cost = float(answer["x"][names.index("car_choice.least_cost(0)")])
    expected = toolkit.solve(two_roads, steps=2, gap=1e-9).demands[0]["least_cost"]["cars"]
    assert least_cost == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["export", "--output", "model.lp"], "Export it as .nl"),
        (["solve", "--method", "fixed-point", "--rule", "arc-limit arcs=ring max=9"], "limits"),
        (["solve", "--method", "fixed-point", "--loading", "taylor"], "exact loading only"),
        (["solve", "--method", "ipopt", "--solver", "highs"], "need Ipopt"),
        (["solve", "--method", "ipopt", "--solver-option", "speed=9"], "speed=9"),
    ],
)
def test_refusals(cli, instances, arguments, reason):
    ran = cli(*arguments, instances / "two-roads.xml")
    assert (ran.code, ran.out) == (2, "") and reason in ran.err


def test_a_model_too_large_for_ipopt_is_refused():
    with pytest.raises(toolkit.InputError, match="variables"):
        toolkit.solve(one_arc(horizon=Horizon(0.0, 40.0, 4000)), method="ipopt", steps=64)


@pytest.mark.parametrize("model", ["load", "due"])
def test_no_time_still_gives_departures_that_meet_the_demand(model):
    instance = one_arc(demands=(Demand("o", "d", 400.0, 50.0),))
    result = toolkit.solve(instance, model, "ipopt", time_limit=0)
    assert result.status == "limit" and table(result, "cars").sum() == pytest.approx(400)

"""The exported model stands alone, and a solver's answer to it can be read back."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.mpec import Complementarity

import toolkit
from formulations.traffic.data import Arc, Arrival, Demand, Horizon
from tests.grid_search import three_intervals
from tests.networks import gap_of, one_arc
from tests.outside_solver import solve_file
from toolkit.files.ampl import read_solution

AMPL_SOLVER = shutil.which("ipopt") or shutil.which("ripopt")


def merge():
    """Two origins share a road, and the trucks are many."""
    arcs = Arc("a", "o", "m", 1.5, 0.003), Arc("b", "p", "m", 2.5, 0.002)
    return one_arc(
        horizon=Horizon(0.0, 16.0, 8),
        arrival=Arrival(14.0, "quadratic", 0.05, 0.1),
        arcs=(*arcs, Arc("c", "m", "d", 2.0, 0.003)),
        demands=(Demand("o", "d", 300.0, 250.0), Demand("p", "d", 200.0, 150.0)),
        car_equivalents=2.0,
    )


def round_trip(instance, folder, model, **options):
    toolkit.export(instance, folder / "model.nl", model, **options)
    solution, statistics = solve_file(folder / "model.nl")
    assert statistics["success"]
    return solution


@pytest.mark.parametrize(("model", "key"), [("mpo", "total"), ("utc", "trucks")])
@pytest.mark.parametrize("network", ["two roads", "merge"])
@pytest.mark.slow
def test_the_file_alone_yields_most_of_the_leaders_gain(two_roads, tmp_path, network, model, key):
    instance = two_roads if network == "two roads" else merge()
    solution = round_trip(instance, tmp_path, model, steps=2)
    reloaded = toolkit.solve(instance, "load", departures=solution, steps=2)
    ours = toolkit.solve(instance, model, steps=2, starts=1, jobs=1)
    uncontrolled = ours.comparison[0][key]
    assert uncontrolled - reloaded.costs[key] >= 0.8 * (uncontrolled - ours.objective) > 0
    assert reloaded.selfish == ["cars"] and not reloaded.warnings
    assert (
        reloaded.gap == pytest.approx(gap_of(reloaded, ["cars"]), abs=1e-8) and reloaded.gap <= 1e-2
    )


@pytest.mark.skipif(not AMPL_SOLVER, reason="no AMPL-interface solver is on the PATH")
def test_a_real_solver_takes_the_file_and_the_built_model(two_roads, tmp_path):
    toolkit.export(two_roads, tmp_path / "mpo.nl", "mpo", steps=2)
    subprocess.run([AMPL_SOLVER, tmp_path / "mpo.nl", "-AMPL"], check=True, timeout=120)
    reloaded = toolkit.solve(two_roads, "load", departures=tmp_path / "mpo.sol")
    assert reloaded.objective < 9950 and reloaded.gap <= 1e-2
    m = toolkit.build(two_roads, "mpo", steps=2)
    pyo.SolverFactory("asl", solver=AMPL_SOLVER, executable=AMPL_SOLVER).solve(m)
    assert pyo.value(m.objective) < 10_000


@pytest.mark.slow
def test_a_large_export_is_scaled_and_reads_back_the_same(two_roads, tmp_path, monkeypatch):
    def reloaded():
        solution = round_trip(two_roads, tmp_path, "due", steps=2)
        return toolkit.solve(two_roads, "load", departures=solution, steps=2)

    plain = reloaded()
    assert "/" not in (tmp_path / "model.col").read_text()
    monkeypatch.setattr("toolkit.traffic.dae.whole_model.COMFORTABLE_SIZE", 0)
    scaled = reloaded()
    names = (tmp_path / "model.col").read_text().split()
    assert all("/" in name for name in names if name.startswith("cars("))
    assert scaled.objective == pytest.approx(plain.objective, rel=1e-3)
    assert scaled.gap <= 1e-3 and not scaled.warnings


def test_pyomos_own_writer_takes_the_built_model(tmp_path):
    m = toolkit.build(three_intervals(), "mpo", steps=2)
    m.write(str(tmp_path / "m.nl"), io_options={"export_defined_variables": False})
    assert solve_file(tmp_path / "m.nl")[1]["success"]


@pytest.mark.parametrize(
    "options", [{}, {"link_model": "queue"}, {"loading": "taylor", "scheme": "collocation"}]
)
def test_an_exported_loading_has_our_costs_and_keeps_its_departures(two_roads, tmp_path, options):
    solution = round_trip(two_roads, tmp_path, "load", steps=1, rounding=1e-4, **options)
    ours = toolkit.solve(two_roads, "load", "ipopt", steps=1, **options)
    values = read_solution(solution).values
    costs = [[values[f"cost(depot_port_{n},{i})"] for i in range(12)] for n in (1, 2)]
    assert np.array(costs) == pytest.approx(np.array([p["cost"] for p in ours.paths]), rel=1e-4)
    again = toolkit.solve(two_roads, "load", departures=solution)
    assert again.paths[1]["trucks"] == pytest.approx(ours.paths[1]["trucks"]) and not again.warnings


def test_a_leaders_rule_is_in_the_file(instances, tmp_path):
    capped = toolkit.read(instances / "two-roads-capped.xml", instances / "delivery_rules.py")
    solution = round_trip(capped, tmp_path, "mpo", steps=1)
    reloaded = toolkit.solve(replace(capped, rules=()), "load", departures=solution)
    assert reloaded.arcs[1]["trucks"] == pytest.approx(50, abs=1e-3)


def test_an_answer_on_the_edge_of_a_window_is_flagged(two_roads, tmp_path):
    solution = round_trip(two_roads, tmp_path, "due", steps=4, window=1, cold=True)
    assert "edge of a window" in toolkit.solve(two_roads, "load", departures=solution).warnings[0]
    solution.with_suffix(".nl").unlink()
    assert "not be checked" in toolkit.solve(two_roads, "load", departures=solution).warnings[0]


@pytest.mark.parametrize("generated", [False, True])
@pytest.mark.slow
def test_routes_are_found_again_whatever_their_names(monkeypatch, tmp_path, generated):
    arcs = [Arc(f"{o}{n}", o, "d", 2.0 + n / 4, 0.01) for o in "東西" for n in (0, 1)]
    demands = Demand("東", "d", 200.0), Demand("西", "d", 50.0)
    instance = replace(three_intervals(), arcs=tuple(arcs), demands=demands)
    if generated:
        monkeypatch.setattr("toolkit.traffic.paths.routes.MAX_PATHS_PER_PAIR", 1)
    solution = round_trip(instance, tmp_path, "due", steps=1)
    reloaded = toolkit.solve(instance, "load", departures=solution, steps=1)
    assert reloaded.gap < 1e-3 and reloaded.arcs[1]["cars"] > 10


def test_native_rows_replace_the_penalty(cli, instances, tmp_path):
    def export(form):
        flags = "--steps", 1, "--complementarity", form, "--output", tmp_path / "due.nl"
        ran = cli("export", instances / "two-roads.xml", *flags)
        return ran.out + ran.err, (tmp_path / "due.nl").read_text().splitlines()

    (said, lines), (said_natively, native_lines) = export("penalty"), export("native")
    assert all(word in said for word in ("variables", "--rounding", "--window", "due.sol"))
    assert "a penalty" in said and "complementarity rows" in said_natively
    conditions = [
        sum(map(int, text[2].partition("#")[0].split()[2:4])) for text in (lines, native_lines)
    ]
    assert conditions == [0, 2 * 2 * 12]


def test_a_native_model_keeps_its_conditions_through_a_solve_and_an_export(tmp_path):
    m = toolkit.build(three_intervals(), steps=1, complementarity="native")
    assert toolkit.solve(m).status == "converged"
    toolkit.export(m, tmp_path / "due.nl")
    assert len(list(m.component_data_objects(Complementarity, active=True))) == 6

"""What the gateways promise, whatever the units and whichever the solver."""

import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.sparse import csr_array

import toolkit
from formulations.auction.rules import CarrierVolume
from toolkit.auction.methods.deterministic import Deterministic
from toolkit.solvers import highs, other
from toolkit.solvers.program import Program
from toolkit.solvers.scaling import Scaling

CASES = Path(__file__).parent / "cases"
SOLVERS = {
    "cbc": "ratioGap",
    "glpk": "mipgap",
    "scip": "limits/gap",
    "gurobi": "MIPGap",
    "cplex": "mip_tolerances_mipgap",
    "xpress": "miprelstop",
    "appsi_highs": "mip_rel_gap",
}


@pytest.fixture
def three_lanes(instances):
    return toolkit.read(instances / "three-lanes.xml")


@pytest.fixture(params=SOLVERS)
def solver(request):
    try:
        other.version(request.param)
    except toolkit.InputError:
        pytest.skip(f"{request.param} is not installed")
    return request.param


@pytest.mark.parametrize(
    ("name", "options", "cost"),
    [
        ("large-amounts", {"model": "ro"}, 33_781_609_833),
        ("large-amounts-2", {"model": "ro", "robust_set": "clt", "gamma": 1.5}, 68_511_351_921),
        (
            "large-amounts-cvar",
            {"model": "m", "base": "r1", "cvar_weight": 0.5, "cvar_level": 0.8},
            192_868_333,
        ),
        # Its share of spend counts real loads only. With imaginary spot loads it would be 0.002481.
        ("small-prices", {"model": "m", "base": "c1", "method": "extensive"}, 0.003267573),
        (
            "small-prices",
            {"model": "m", "method": "extensive", "without": "spend-limit"},
            0.001651582,
        ),
    ],
)
def test_very_large_and_very_small_amounts(name, options, cost):
    result = toolkit.solve(CASES / f"{name}.xml", **options)
    assert (result.status, result.objective) == ("optimal", pytest.approx(cost))


def test_small_prices_cost_what_they_do_in_a_smaller_unit(tmp_path):
    text = (CASES / "small-prices.xml").read_text()
    text = re.sub(r'((?:price|penalty)=")([^"]+)', lambda m: f"{m[1]}{float(m[2]) * 1e5:g}", text)
    (tmp_path / "a.xml").write_text(text)
    paths = CASES / "small-prices.xml", tmp_path / "a.xml"
    small, large = (toolkit.solve(path, "m", "extensive").objective for path in paths)
    assert 1e5 * small == pytest.approx(large)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e7])
def test_neither_rounding_noise_nor_a_huge_limit_sets_the_scale(unit):
    rows = [[1, 1, 0], [1, 0, -1e-16 * unit], [0, 1, -1e13 * unit], [1, 0, -9 * unit]]
    sides = np.array([[5 * unit, 0, -np.inf, -np.inf], [5 * unit, np.inf, 0, 0]])
    bounds, whole = np.array([[0, 0, 0], [np.inf, np.inf, 1]]), np.array([False, False, True])
    program = Program.of(np.ones(3), bounds, csr_array(np.array(rows)), sides, whole)
    assert all(30 < 5 * unit / size < 500 for size in Scaling.of(program).column[:2])


def test_a_loose_gap_of_the_solver_is_no_proof(solver):
    loose = {SOLVERS[solver]: "0.5"}
    result = toolkit.solve(CASES / "loose-gap.xml", "c2", solver=solver, solver_options=loose)
    assert result.status == "limit"
    assert 0.49 * result.objective <= result.bound < 193.3338 <= result.objective


def test_a_stop_at_our_gap_keeps_the_award_and_is_no_limit(solver):
    result = toolkit.solve(CASES / "loose-gap.xml", "c2", solver=solver, gap=0.5)
    assert (result.status, bool(result.awards)) == ("optimal", True)
    assert result.bound < 193.3338 <= result.objective


def test_other_solvers_see_scaled_models_and_prove_infeasibility(solver, three_lanes):
    result = toolkit.solve(CASES / "large-amounts.xml", "ro", solver=solver, time_limit=60)
    assert (result.status, result.objective) == ("optimal", pytest.approx(33_781_609_833))
    impossible = replace(three_lanes, rules=(CarrierVolume(min=99),))
    assert toolkit.solve(toolkit.build(impossible, "r1"), solver=solver).status == "infeasible"


@pytest.mark.slow
def test_the_log_of_appsi_highs_goes_to_stderr(instances):
    flags = "--solver", "appsi_highs", "--verbose", "--json"
    command = sys.executable, "-m", "toolkit", "solve", instances / "three-lanes.xml", *flags
    ran = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert ran.stdout.startswith("{")
    assert "Solving report" in ran.stderr


def test_a_false_infeasible_from_presolve_is_not_believed(three_lanes, monkeypatch):
    load, calls = highs.load, []

    def wrong_at_first(program, **settings):
        calls.append(program)
        return load(program.fixing(slice(None), 0) if len(calls) == 1 else program, **settings)

    monkeypatch.setattr(highs, "load", wrong_at_first)
    result = toolkit.solve(three_lanes, "r1", "plain")
    assert (result.status, result.objective) == ("optimal", pytest.approx(122.5))


@pytest.mark.parametrize("gap", [1e-6, 0.5])
def test_a_bound_above_the_evaluated_cost_proves_nothing(three_lanes, monkeypatch, gap):
    solve = Deterministic.plain
    monkeypatch.setattr(Deterministic, "plain", lambda *a: replace(solve(*a), bound=170.0))
    result = toolkit.solve(three_lanes, "r1", "plain", gap=gap / 100)
    assert (result.status, result.bound) == ("limit", None)
    assert "bound" in result.warnings[0]


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_the_dual_of_a_lane_is_the_cost_of_one_more_load(three_lanes, sense):
    model = toolkit.build(three_lanes, "r2")
    model.cost.expr, model.cost.sense = int(sense) * model.cost.expr, sense
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert "no duals" in toolkit.solve(model).warnings[0]
    model.award.accepted.fix(0)
    model.award.accepted["3", "3"].fix(1)
    for part in model.component_data_objects(pyo.Var):
        if part.is_integer() and not part.fixed:
            part.domain = pyo.UnitInterval
    toolkit.solve(model)
    duals = [model.dual[model.assignment.balance[i]] for i in "23"]
    assert duals == pytest.approx([int(sense) * three_lanes.lane[i].spot_price for i in "23"])


@pytest.mark.parametrize(
    ("command", "pattern"),
    [
        (("cbc", "FILE", "solve"), r"Objective value:\s+(\S+)"),
        (("glpsol", "--freemps", "FILE"), r"mip =\s+(\S+) >=\s+tree is empty"),
    ],
)
def test_a_maximum_is_exported_as_the_minimum_of_its_negative(
    three_lanes, tmp_path, command, pattern
):
    if not shutil.which(command[0]):
        pytest.skip(f"there is no {command[0]} program")
    model = toolkit.build(three_lanes, "r1")
    model.cost.expr, model.cost.sense = 200 - model.cost.expr, pyo.maximize
    with pytest.warns(UserWarning, match="negative"):
        toolkit.export(model, tmp_path / "a.mps")
    words = [tmp_path / "a.mps" if word == "FILE" else word for word in command]
    said = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    assert float(re.search(pattern, said)[1]) == pytest.approx(-77.5)
    assert toolkit.solve(model).objective == pytest.approx(77.5)


@pytest.mark.parametrize("suffix", [".lp", ".mps", ".nl"])
def test_a_variable_fixed_beyond_its_bounds_is_not_exported(three_lanes, tmp_path, suffix):
    model = toolkit.build(three_lanes, "r1")
    model.assignment.spot["1"].fix(-2, skip_validation=True)
    with pytest.raises(toolkit.InputError, match=r"spot\['?1'?\] is fixed at -2"):
        toolkit.export(model, tmp_path / f"a{suffix}")
    assert not list(tmp_path.iterdir())

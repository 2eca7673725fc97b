"""Exported files, read by programs that know nothing of this project."""

import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import casadi
import pyomo.environ as pyo
import pytest

import toolkit
from formulations.auction import Bid, Carrier
from formulations.auction.rules import CarrierVolume

CBC = shutil.which("cbc", path=str(Path(casadi.__file__).parent)) or shutil.which("cbc")
needs_cbc = pytest.mark.skipif(not CBC, reason="there is no cbc program")
MODELS = [
    *((name, {}) for name in ("scp", "b", "r1", "r2", "c1", "c2", "ro")),
    ("m", {"scenarios": 5, "cvar_weight": 0.5}),
    ("ro", {"robust_set": "budget"}),
]


def by_cbc(path):
    said = subprocess.run([CBC, path, "solve"], capture_output=True, text=True, check=True).stdout
    assert not re.search("invalid|illegal|duplicate", said, re.IGNORECASE), said
    return float(re.search(r"Objective value:\s+(\S+)", said)[1])


def by_casadi(path):
    nl = casadi.NlpBuilder()
    nl.import_nl(str(path))
    problem = {"x": casadi.vertcat(*nl.x), "f": nl.f, "g": casadi.vertcat(*nl.g)}
    # CasADi's reader does not mark linear binaries, so take them from the names.
    names = path.with_suffix(".col").read_text().split()
    discrete = [name.startswith("award.") for name in names]
    solver = casadi.qpsol("check", "cbc", problem, {"discrete": discrete})
    return float(solver(lbx=nl.x_lb, ubx=nl.x_ub, lbg=nl.g_lb, ubg=nl.g_ub)["f"])


@pytest.fixture
def three_lanes(instances):
    return toolkit.read(instances / "three-lanes.xml")


@pytest.fixture
def awkward(three_lanes):
    ids = [
        "a-b",
        "a_b",
        "A_B",
        "é",
        "e",
        "東",
        "京",
        "x" * 300,
        "x" * 301,
        "1,2",
        "<=\\*:+",
        "a_b#2",
    ]
    carriers = [
        Carrier(id=j, bids=(Bid(carrier=j, id="1", lanes=(str(n % 3 + 1),), price=n + 1.0,
                                min_volume=0.5, max_volume=1.0),))
        for n, j in enumerate(ids)
    ]  # fmt: skip
    return replace(three_lanes, carriers=tuple(carriers), rules=(), name="*\\\nEnd")


@pytest.mark.parametrize(("model", "options"), MODELS)
@pytest.mark.parametrize(
    ("suffix", "reader"),
    [
        pytest.param(".lp", by_cbc, marks=needs_cbc),
        pytest.param(".mps", by_cbc, marks=needs_cbc),
        (".nl", by_casadi),
    ],
)
def test_another_solver_reaches_the_same_optimum(
    three_lanes, tmp_path, model, options, suffix, reader
):
    toolkit.export(three_lanes, tmp_path / f"a{suffix}", model, **options)
    expected = toolkit.solve(three_lanes, model, **options).objective
    assert reader(tmp_path / f"a{suffix}") == pytest.approx(expected)


@needs_cbc
def test_awkward_ids_do_not_collide(awkward, tmp_path):
    expected = toolkit.solve(awkward, "r1").objective
    for suffix, reader in [(".lp", by_cbc), (".mps", by_cbc), (".nl", by_casadi)]:
        toolkit.export(awkward, tmp_path / f"a{suffix}", "r1")
        assert reader(tmp_path / f"a{suffix}") == pytest.approx(expected)
    names = (tmp_path / "a.col").read_text().split()
    assert len(set(names)) == len(names)
    assert {"award.accepted(a_b,1)", "award.accepted(a_b,1)#2", "assignment.spot(3)"} <= set(names)
    assert "assignment.balance(1)" in (tmp_path / "a.row").read_text().split()


@needs_cbc
def test_a_large_budget_set_is_exported_with_the_vertices_that_matter(tmp_path):
    auction = toolkit.generate("robust", lanes=20, carriers=3, bids=2, package_size=2)
    options = {"robust_set": "budget", "gamma": 3}
    with pytest.warns(UserWarning, match="too many vertices"):
        toolkit.export(auction, tmp_path / "a.lp", **options)
    assert by_cbc(tmp_path / "a.lp") == pytest.approx(toolkit.solve(auction, **options).objective)


@needs_cbc
def test_solving_with_another_solver(three_lanes, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(CBC).parent}{os.pathsep}{os.environ['PATH']}")
    from pyomo.common import Executable

    Executable("cbc").rehash()
    for model, cost in [("c1", 129.5), ("c2", 123), ("ro", 337.816098)]:
        result = toolkit.solve(three_lanes, model, solver="cbc")
        assert (result.status, result.solver) == ("optimal", "cbc")
        assert result.objective == pytest.approx(cost)
    impossible = replace(three_lanes, rules=(CarrierVolume(min=99),))
    assert toolkit.solve(impossible, "r1", solver="cbc").status == "infeasible"


def test_a_changed_model_is_solved_and_exported_as_changed(three_lanes, tmp_path):
    model = toolkit.build(three_lanes, "r1")
    model.no_spot = pyo.Constraint(expr=sum(model.assignment.spot.values()) == 0)
    model.award.accepted["4", "1"].fix(0)
    result = toolkit.solve(model)
    assert result.costs["spot"] == 0
    assert sum(result.costs.values()) == pytest.approx(result.objective)
    toolkit.export(model, tmp_path / "a.nl")
    assert by_casadi(tmp_path / "a.nl") == pytest.approx(result.objective)
    assert result.objective > 122.5


@pytest.mark.parametrize("name", ["a.lp", "a.mps", "a.nl", "A.LP"])
def test_an_export_logs_nothing(three_lanes, tmp_path, caplog, name):
    toolkit.export(three_lanes, tmp_path / name)
    assert not caplog.records


def test_what_highs_would_ignore_is_refused(three_lanes):
    from pyomo.mpec import Complementarity, complements

    model = toolkit.build(three_lanes, "r1")
    spot = model.assignment.spot
    model.either = Complementarity(expr=complements(spot["1"] >= 0, spot["2"] >= 0))
    with pytest.raises(toolkit.InputError, match="Complementarity"):
        toolkit.solve(model)
    model.del_component("either")
    model.product = pyo.Constraint(expr=spot["1"] * spot["2"] <= 1)
    with pytest.raises(toolkit.InputError, match="product is not linear"):
        toolkit.solve(model)

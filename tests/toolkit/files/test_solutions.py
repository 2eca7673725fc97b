"""``--solution``: other solvers' answers to exported auctions, sound and faulty."""

import re
import subprocess
from dataclasses import replace
from pathlib import Path

import casadi
import highspy
import pyomo.environ as pyo
import pytest

import toolkit
from formulations.auction import Bid, Carrier
from tests.enumeration import assignment_cost, random_auction, vertices
from tests.fuzzing import fuzz
from tests.toolkit.solvers.test_export import CBC, MODELS, needs_cbc
from toolkit.files.solutions import read_answer
from toolkit.results.validation import faults

SAMPLES = Path(__file__).parents[2] / "fixtures" / "solutions"
"""What each solver wrote for the export of three-lanes.xml, whose optimum is 129.5."""
ALL_SPOT = "assignment.spot(1) 4\nassignment.spot(2) 4\nassignment.spot(3) 7\n"
ONE_BID = "award.accepted(3,3) 1\nassignment.volume(3,3) 4\n" + ALL_SPOT.partition("\n")[2]
WINNER = "award.winner(3) 1\n"


def by_highs(path, style=0):
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    solver.run()
    solver.writeSolution(str(answer := path.with_suffix(".sol")), style)
    return answer


def by_cbc(path, *settings):
    answer = path.with_suffix(".sol")
    command = [CBC, path, *settings, "solve", "solution", answer]
    subprocess.run(command, capture_output=True, check=True)
    return answer


def by_ampl(path, code=0):
    nl = casadi.NlpBuilder()
    nl.import_nl(str(path))
    problem = {"x": casadi.vertcat(*nl.x), "f": nl.f, "g": casadi.vertcat(*nl.g)}
    whole = [name.startswith("award.") for name in path.with_suffix(".col").read_text().split()]
    solver = casadi.qpsol("check", "cbc", problem, {"discrete": whole})
    x = solver(lbx=nl.x_lb, ubx=nl.x_ub, lbg=nl.g_lb, ubg=nl.g_ub)["x"].full().ravel().tolist()
    lines = "CBC", "", "Options", 3, 1, 1, 0, len(nl.g), 0, len(x), len(x), *x, f"objno 0 {code}"
    (answer := path.with_suffix(".sol")).write_text("".join(f"{line}\n" for line in lines))
    return answer


WAYS = [("a.mps", by_highs), pytest.param("a.lp", by_cbc, marks=needs_cbc), ("a.nl", by_ampl)]


@pytest.fixture
def three_lanes(instances):
    return toolkit.read(instances / "three-lanes.xml")


@pytest.fixture
def given(three_lanes, tmp_path):
    def solve(text, **options):
        (tmp_path / "a.sol").write_text(text)
        return toolkit.solve(three_lanes, solution=tmp_path / "a.sol", **options)

    return solve


@pytest.mark.parametrize(("model", "options"), MODELS)
@pytest.mark.parametrize(("name", "solver"), WAYS)
def test_an_answer_is_reported_like_our_own(three_lanes, tmp_path, model, options, name, solver):
    toolkit.export(three_lanes, tmp_path / name, model, **options)
    result = toolkit.solve(three_lanes, model, solution=solver(tmp_path / name), **options)
    own = toolkit.solve(three_lanes, model, **options)
    assert result.status == "optimal"
    assert (result.objective, result.true_cost) == pytest.approx((own.objective, own.true_cost))
    assert set(result) - {"solution"} == set(own) - {"rounds"}
    assert not list(faults(result.to_dict()))


@pytest.mark.parametrize("file", sorted(SAMPLES.glob("*.sol")), ids=lambda file: file.stem)
def test_each_solvers_own_file_is_read(three_lanes, file):
    if "infeasible" in file.stem:
        with pytest.raises(
            toolkit.InputError, match=r"\.sol:\d+: the solver reports that it has no"
        ):
            toolkit.solve(three_lanes, solution=file)
    else:
        result = toolkit.solve(three_lanes, solution=file)
        assert (result.status, result.objective) == ("optimal", 129.5)


def test_six_digits_are_enough(three_lanes, tmp_path):
    options = {"model": "m", "base": "r2", "scenarios": 20, "cvar_weight": 0.5}
    toolkit.export(three_lanes, tmp_path / "a.lp", **options)
    result = toolkit.solve(three_lanes, solution=by_highs(tmp_path / "a.lp", 1), **options)
    assert (result.status, result.warnings) == ("optimal", [])
    assert result.objective == pytest.approx(toolkit.solve(three_lanes, **options).objective, 1e-9)


@pytest.mark.parametrize("style", [0, 1, 4], ids=["raw", "pretty", "sparse"])
@pytest.mark.parametrize("domain", [pyo.Binary, pyo.UnitInterval])
def test_a_changed_model_takes_each_style_of_highs(three_lanes, tmp_path, style, domain):
    model = toolkit.build(three_lanes, "m", scenarios=3)
    model.award.accepted.domain = domain
    model.award.accepted["2", "1"].fix(1)
    model.unused = pyo.Var(bounds=(2, 3))
    model.cost.expr, model.cost.sense = 1000 - model.cost.expr, pyo.maximize
    with pytest.warns(UserWarning, match="maximises"):
        toolkit.export(model, tmp_path / "a.mps")
    result = toolkit.solve(model, solution=by_highs(tmp_path / "a.mps", style))
    assert (result.status, pyo.value(model.cost)) == ("optimal", pytest.approx(result.objective))
    assert result.objective == pytest.approx(toolkit.solve(model).objective, rel=1e-9)


@pytest.mark.parametrize(("name", "solver"), WAYS)
def test_ids_that_are_spelt_alike_find_their_own_bids(three_lanes, tmp_path, name, solver):
    terms = {"id": "1", "lanes": ("1",), "min_volume": 1.0, "max_volume": 1.0}
    prices = {"a_b": 30.0, "a-b": 1.0, "A_B": 40.0, "x" * 301: 50.0, "x" * 300: 2.0}
    carriers = [Carrier(id=j, bids=(Bid(carrier=j, price=c, **terms),)) for j, c in prices.items()]
    auction = replace(three_lanes, carriers=tuple(carriers), rules=(), model="r1")
    toolkit.export(auction, tmp_path / name)
    result = toolkit.solve(auction, solution=solver(tmp_path / name))
    assert [award["carrier"] for award in result.awards] == ["a-b", "x" * 300]


def test_a_dear_answer_is_kept_and_is_not_called_optimal(given, instances, tmp_path, cli):
    result = given(ONE_BID)
    cost = 4 * 5 + 4 * 17.5 + 7 * 12.5
    assert (result.status, result.objective, result.true_cost) == ("limit", cost, cost)
    assert (result.bound, result.gap) == pytest.approx((129.5, 1 - 129.5 / cost))
    assert "129.50 in place of 177.50" in result.warnings[0]
    assert given(ONE_BID, gap=0.3).status == "optimal"
    ran = cli("solve", instances / "three-lanes.xml", "--solution", tmp_path / "a.sol")
    assert "meets every rule" in ran.out and "stopped at a limit" not in ran.out + ran.err


def test_the_solvers_word_is_no_proof(three_lanes):
    result = toolkit.solve(three_lanes, solution=SAMPLES / "cbc.sol", time_limit=0)
    assert (result.status, result.gap) == ("limit", None)


def test_an_award_is_priced_at_vertices_that_the_export_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr("toolkit.auction.methods.robust.MAX_VERTICES", 1)
    auction = random_auction(1, robust=("budget", 2))
    with pytest.warns(UserWarning, match="too many vertices"):
        model = toolkit.build(auction, "ro")
        model.award.accepted.fix(0)
        toolkit.export(model, tmp_path / "a.lp")
        result = toolkit.solve(auction, "ro", solution=by_highs(tmp_path / "a.lp"))
    worst = max(assignment_cost(auction, "c2", [], d) for d in vertices(auction))
    assert result.objective == pytest.approx(worst)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (ALL_SPOT, 'breaks the rule winners min="1" max="3": .*rows.min. is missed by 1'),
        (ONE_BID.replace("(3) 7", "(3) 5"), r"assignment.balance\(3\) is missed by 2"),
        (ONE_BID + "award.accepted(1,1) 0.5\n", r"a.sol:5: .*\(1,1\) is 0.5, which is not whole"),
        (ONE_BID + "assignment.shortage(1) -1\n", "a.sol:5: .* outside its bounds"),
        (ONE_BID + WINNER, r"a.sol:5: the model c1 has no variable award.winner\(3\)"),
        (ONE_BID + ALL_SPOT, "a.sol:6: .* already has a value, on line 3"),
        (ONE_BID + "assignment.spot(1) 0,5", 'a.sol:5: .* the value "0,5"'),
        (ONE_BID + "assignment.spot(1) nan", 'a.sol:5: .* the value "nan"'),
        (ONE_BID + "assignment.sp", "a.sol:5: assignment.sp has no value"),
        (ONE_BID + "assignment.spot(1);0", "a.sol:5: this line is not a name and a value"),
        ("# Objective value = 170\n" + ONE_BID, "objective 170, and its values give 177.5"),
        ("# Columns 9\n" + ONE_BID, "a.sol:1: it announces 9 values, and has 4"),
        ("<CPLEXSolution>\n<variables>", "a.sol:2: its XML is broken"),
        ("s mip 20 30 o 129.5\ni 1 0\nj 1 1\n", "no values by name"),
        ("", "it is empty"),
    ],
    ids=range(15),
)
def test_faults_are_named(given, text, said):
    with pytest.raises(toolkit.InputError, match=said):
        given(text)


def test_an_answer_of_another_sample_or_without_a_rule_is_refused(instances, tmp_path):
    file, plugin = instances / "three-lanes.xml", instances / "spot_chance.py"
    ruled = toolkit.read(file, plugin, rules=["spot-chance loads=2 share=0.2"])
    options = {"model": "m", "base": "r1", "scenarios": 5}
    toolkit.export(file, tmp_path / "a.lp", **options)
    answer = by_highs(tmp_path / "a.lp")
    with pytest.raises(toolkit.InputError, match=r"does not fit the model: .*\.balance"):
        toolkit.solve(file, solution=answer, seed=1, **options)
    with pytest.raises(toolkit.InputError, match="breaks the rule spot-chance"):
        toolkit.solve(ruled, solution=answer, **options)
    toolkit.export(ruled, tmp_path / "a.lp", **options)
    assert toolkit.solve(ruled, solution=by_highs(tmp_path / "a.lp"), **options).status == "optimal"


def test_the_code_of_an_ampl_solver_is_heeded(three_lanes, tmp_path):
    toolkit.export(three_lanes, tmp_path / "a.nl")
    assert toolkit.solve(three_lanes, solution=by_ampl(tmp_path / "a.nl", 400)).status == "optimal"
    with pytest.raises(toolkit.InputError, match="it ended infeasible"):
        toolkit.solve(three_lanes, solution=by_ampl(tmp_path / "a.nl", 200))


def test_it_is_no_option_of_a_model(three_lanes):
    with pytest.raises(toolkit.InputError, match="give it to solve"):
        toolkit.build(three_lanes, solution=SAMPLES / "cbc.sol")


@pytest.mark.parametrize("name", ["cbc", "cplex", "glpk", "gurobi", "highs", "scip"])
def test_a_damaged_file_gives_values_or_an_input_error(tmp_path, name):
    def read(folder):
        values, _ = read_answer(folder / "a.sol")
        assert all(re.fullmatch(r"[-+.e\d]+", repr(value)) for value, _ in values.values())

    assert fuzz({"a.sol": (SAMPLES / f"{name}.sol").read_text()}, read, tmp_path) > 0

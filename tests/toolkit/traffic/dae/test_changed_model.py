"""A built model is judged by its own rows, and the reload on the instance is a separate check."""

import pyomo.environ as pyo
import pytest

import toolkit
from tests.grid_search import three_intervals
from tests.networks import gap_of


def test_a_changed_cost_has_its_own_equilibrium(two_roads, tmp_path):
    m = toolkit.build(two_roads, steps=2)
    before = toolkit.solve(m)
    assert before.reloaded["total"] == pytest.approx(before.objective)
    for (route, _), row in m.effective_delay.items():
        if route == "depot-port/1":
            row.set_value(row.expr.args[0] == row.expr.args[1] + 1)
    result = toolkit.solve(m)
    assert result.status == "converged" and max(result.gap, gap_of(result)) <= 1e-6
    assert result.reloaded["gap"] > 0.05
    on_the_bridge = result.arcs[0]["cars"] + result.arcs[0]["trucks"]
    assert result.objective == pytest.approx(result.reloaded["total"] + on_the_bridge)
    assert result.demands[0]["least_cost"]["cars"] == pytest.approx(result.objective / 1400)
    (saved := tmp_path / "result.json").write_text(result.to_json())
    assert toolkit.read_result(saved).costs == result.costs


@pytest.mark.slow
def test_a_changed_row_binds_or_is_infeasible(two_roads):
    m = toolkit.build(two_roads, "mpo", steps=2, window=1)
    free = toolkit.solve(m.clone())
    m.quiet_gate = pyo.Constraint(m.t, rule=lambda m, t: m.volume["quay", t] <= 400)
    result = toolkit.solve(m)
    assert result.status == "converged" and result.objective > free.objective
    assert free.arcs[2]["peak_volume"] > 401 and result.arcs[2]["peak_volume"] == pytest.approx(400)
    assert pyo.value(m.objective) == pytest.approx(result.objective)
    m.no_trucks = pyo.Constraint(expr=sum(m.trucks.values()) <= 1)
    assert toolkit.solve(m).status == "infeasible"


def test_a_row_that_bars_the_equilibrium_is_not_converged():
    m = toolkit.build(three_intervals(), steps=1)
    m.early = pyo.Constraint(expr=m.cars["o-d/1", 0] >= 59)
    result = toolkit.solve(m)
    assert result.status == "limit" and result.gap > 1e-3 and "own gap" in result.warnings[-1]


@pytest.mark.parametrize("how", ["replaced", "edited", "maximised"])
def test_a_changed_objective_turns_one_game_into_the_other(how):
    m = toolkit.build(three_intervals(), "mpo", steps=2)
    if how == "edited":
        m.objective.expr = m.class_cost["trucks"]
    else:
        m.objective.deactivate()
        sign = -1 if how == "maximised" else 1
        m.mine = pyo.Objective(expr=sign * (1e-6 * m.class_cost["trucks"] + 7), sense=sign)
    result = toolkit.solve(m)
    expected = toolkit.solve(toolkit.build(three_intervals(), "utc", steps=2)).objective
    assert result.status == "converged" and result.costs["trucks"] == pytest.approx(expected)
    value = expected if how == "edited" else 1e-6 * expected + 7
    assert abs(result.model_objective) == pytest.approx(value)


def test_without_the_conditions_it_is_the_system_optimum():
    m = toolkit.build(three_intervals(), "mpo", steps=2)
    game = toolkit.solve(m)
    m.car_choice.only_the_cheapest.deactivate()
    result = toolkit.solve(m)
    assert result.status == "converged" and result.objective < game.objective
    assert result.reloaded["gap"] > 1e-3


@pytest.mark.parametrize("unit", [1e-12, 1.0, 1e12])
def test_a_users_components_work_in_any_unit(unit):
    m = toolkit.build(three_intervals(), "mpo", steps=2)
    m.fumes = pyo.Var(bounds=(None, 5 * unit))
    m.emitting = pyo.Constraint(expr=m.fumes >= unit * m.trucks["o-d/1", 2])
    result = toolkit.solve(m)
    assert result.status == "converged"
    assert result.paths[0]["trucks"][2] == pytest.approx(5, abs=1e-4)


@pytest.mark.parametrize("option", [{"steps": 4}, {"window": 2}, {"trucks": "even"}])
def test_what_shaped_the_model_cannot_change(option):
    with pytest.raises(toolkit.InputError, match="fixed once a model is built"):
        toolkit.solve(toolkit.build(three_intervals(), steps=1), **option)


def test_no_time_is_a_limit():
    assert toolkit.solve(toolkit.build(three_intervals(), steps=1), time_limit=0).status == "limit"

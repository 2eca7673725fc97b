"""The model with no grid: any discretisation of it tends to the engine and to the closed forms."""

import pickle
from dataclasses import replace

import pyomo.environ as pyo
import pytest
from pyomo.dae import ContinuousSet, DerivativeVar, Integral

import toolkit
from formulations import traffic
from formulations.traffic import Arc, Arrival, Demand, Horizon, TimeShift, Traffic
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run
from toolkit.solvers.ipopt import solve_nlp

SCHEMES = "differences", "collocation"


def rush(link_model):
    """Sixty cars a time unit for two units, on an arc that none leaves before the last enters."""
    return Traffic(
        horizon=Horizon(0.0, 2.0, 2),
        arrival=Arrival(3.0, "quadratic", 0.5, 0.5),
        arcs=(Arc("a", "o", "d", 2.0, 0.025),),
        demands=(Demand("o", "d", cars=120.0),),
        link_model=link_model,
    )


@pytest.mark.parametrize(("link_model", "growth"), [("delay", 1.5), ("queue", 0.5)])
def test_both_schemes_tend_to_the_closed_form(link_model, growth):
    """The delay is 2 + growth·t, and the lateness (1 + growth)·t − 1."""
    late = (((1 + growth) * 2 - 1) ** 3 + 1) / (3 * (1 + growth))
    exact = 60 * (2 * 2 + growth * 2 + 0.5 * late)

    def error(scheme, steps):
        result = toolkit.solve(rush(link_model), "load", "ipopt", scheme=scheme, steps=steps)
        assert result.status == "optimal"
        return abs(result.objective / exact - 1)

    assert error("differences", 8) == pytest.approx(error("differences", 2) / 16, rel=1e-2)
    assert error("differences", 8) < 2e-3 and error("collocation", 1) < 1e-6


@pytest.mark.parametrize("link_model", ["delay", "queue"])
@pytest.mark.parametrize("model", ["load", pytest.param("due", marks=pytest.mark.slow)])
def test_both_schemes_tend_to_the_engine(two_roads, model, link_model):
    options = {"link_model": link_model, "dispersion": 1.0}
    fine = toolkit.solve(two_roads, model, steps=256, **options).objective
    for scheme, grids in zip(SCHEMES, ((1, 8), (1, 3)), strict=True):
        results = [
            toolkit.solve(two_roads, model, "ipopt", scheme=scheme, steps=n, **options)
            for n in grids
        ]
        assert {result.status for result in results} <= {"converged", "optimal"}
        coarse, finer = (abs(result.objective / fine - 1) for result in results)
        assert finer < max(coarse / 2, 1e-5) and finer < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("link_model", ["delay", "queue"])
@pytest.mark.parametrize("model", ["due", "mpo", "utc"])
def test_collocation_solves_every_model(two_roads, model, link_model):
    result = toolkit.solve(two_roads, model, scheme="collocation", link_model=link_model)
    assert result.status == "converged" and result.method == "ipopt"
    assert "ipopt ran in place of auto" in result.warnings[0]
    assert result.refined["total"] == pytest.approx(result.costs["total"], rel=1e-2)


def test_the_continuous_model_has_no_step_and_no_writer_takes_it(two_roads, tmp_path):
    m = toolkit.build(two_roads, discretise=False)
    assert not hasattr(m, "step") and m.t.get_discretization_info() == {}
    assert {t % 2 for t in m.t} == {0} and m.departing.ctype is DerivativeVar
    with pytest.raises(ValueError, match="Unwritten"):
        m.write(str(tmp_path / "raw.nl"))
    assert tmp_path / "model.nl" in toolkit.export(m, tmp_path / "model.nl")


@pytest.mark.parametrize(
    ("name", "options"),
    [("dae.finite_difference", {"nfe": 77}), ("dae.collocation", {"nfe": 25, "ncp": 2})],
)
def test_a_user_discretises_on_any_grid(two_roads, name, options):
    m = toolkit.build(two_roads, dispersion=1.0, discretise=False)
    pyo.TransformationFactory(name).apply_to(m, **options)
    result, fine = toolkit.solve(m), toolkit.solve(two_roads, dispersion=1.0, steps=64)
    assert result.status == "converged"
    assert result.objective == pytest.approx(fine.objective, rel=5e-3)


def test_a_scheme_that_looks_forward_is_refused(two_roads):
    m = toolkit.build(two_roads, discretise=False)
    pyo.TransformationFactory("dae.finite_difference").apply_to(m, nfe=40, scheme="FORWARD")
    with pytest.raises(toolkit.InputError, match="BACKWARD"):
        toolkit.solve(m)


def add_state(m):
    m.E = pyo.Var(m.t, initialize=0)
    m.dE = DerivativeVar(m.E, wrt=m.t, initialize=0)
    m.E[0].fix(0)
    m.ode = pyo.Constraint(m.t, rule=lambda m, t: m.dE[t] == m.volume["bridge", t])


def test_a_new_state_is_integrated_or_refused(two_roads):
    add_state(m := toolkit.build(two_roads, "load", discretise=False))
    m.area = Integral(m.t, wrt=m.t, rule=lambda m, t: m.volume["bridge", t])
    assert toolkit.solve(m, steps=2).status == "optimal"
    assert m.E[m.t.last()].value == pytest.approx(pyo.value(m.area), rel=1e-6)
    add_state(m := toolkit.build(two_roads, "mpo", steps=1))
    with pytest.raises(toolkit.InputError, match="discretise=False"):
        toolkit.solve(m)


def test_edited_expressions_hold(two_roads):
    m = toolkit.build(two_roads, "due", steps=1)
    for route, t in m.penalty:
        stem = "bridge quay" if route.endswith("1") else "ring quay"
        m.penalty[route, t].set_value(0.5 * (m.clock[stem, t] - 20) ** 2)
    steeper = replace(two_roads, arrival=Arrival(20.0, "quadratic", 0.5, 0.5))
    result = toolkit.solve(m)
    assert result.status == "converged" and round(result.objective) == 14_520
    assert result.objective == pytest.approx(toolkit.solve(steeper, steps=1).objective, rel=1e-4)

    m = toolkit.build(two_roads, "due", steps=1)
    for delay in m.arc_delay.values():
        delay.set_value(delay.expr + 1)
    result = toolkit.solve(m)
    assert result.status == "converged" and round(result.objective) == 13_054
    assert result.demands[0]["mean_times"]["cars"] > 2 + result.demands[0]["free_flow_time"]


def test_edits_that_would_be_missed_are_refused(two_roads):
    m = toolkit.build(two_roads, discretise=False)
    for t in m.t:
        m.volume["bridge", t].setub(100)
    with pytest.raises(toolkit.InputError, match="volume was edited point by point"):
        toolkit.solve(m)
    m = toolkit.build(two_roads, discretise=False)
    m.caps = pyo.Constraint(list(m.t), rule=lambda m, t: m.volume["quay", t] <= 380)
    with pytest.raises(toolkit.InputError, match="caps was written point by point"):
        toolkit.solve(m)
    m = toolkit.build(two_roads, steps=1)
    m.del_component("penalty")
    m.penalty = pyo.Expression(m.routes, m.t, initialize=0.0)
    with pytest.raises(toolkit.InputError, match="penalty was replaced"):
        toolkit.solve(m)


def test_fixed_variables_hold(two_roads):
    m = toolkit.build(two_roads, "utc", steps=1)
    first = toolkit.solve(m)
    m.trucks.fix()
    second = toolkit.solve(m)
    assert first.status == second.status == "converged"
    assert second.objective == pytest.approx(first.objective, rel=1e-4)
    m.trucks["depot-port/1", 0].fix(50)
    assert toolkit.solve(m).status == "infeasible"


def test_changed_rates_are_loaded(two_roads):
    m = toolkit.build(two_roads, "load", steps=1, run_out=40)
    for rate in m.cars.values():
        rate.fix(8 * rate.value)
    heavy = replace(two_roads, demands=(replace(two_roads.demands[0], cars=9600.0),))
    result = toolkit.solve(m)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(toolkit.solve(heavy, "load", steps=1).objective)


def test_the_result_has_the_models_trips(two_roads):
    m = toolkit.build(two_roads, "due", steps=1)
    cars = m.car_choice
    cars.demand_met.deactivate()
    m.elastic = pyo.Constraint(expr=sum(cars.trips_on.values()) == 2400 - 100 * cars.least_cost[0])
    result = toolkit.solve(m)
    assert round(result.demands[0]["cars"]) == 1631 and result.reloaded["gap"] < 1e-5


def test_a_short_run_out_is_no_solution(two_roads):
    late = replace(two_roads, arrival=replace(two_roads.arrival, time=30.0))
    result = toolkit.solve(toolkit.build(late, steps=1, run_out=1))
    assert result.status == "limit" and "--run-out 1" in " ".join(result.warnings)


@pytest.mark.parametrize("discretise", [True, False])
def test_a_model_pickles_clones_and_nests(two_roads, discretise):
    built = toolkit.build(two_roads, steps=1, discretise=discretise)
    outer = pyo.ConcreteModel()
    outer.city = built.clone()
    expected = toolkit.solve(two_roads, steps=1, gap=1e-8).objective
    for m in pickle.loads(pickle.dumps(built)), outer, outer.city:
        assert toolkit.solve(m).objective == pytest.approx(expected, rel=1e-4)


def test_a_model_from_the_builders(two_roads, tmp_path):
    m = pyo.ConcreteModel()
    with pytest.raises(toolkit.InputError, match="add_departures first"):
        traffic.add_loading(m)
    traffic.add_departures(m, two_roads)
    traffic.add_loading(m)
    traffic.add_costs(m)
    traffic.add_equilibrium(m, "cars", "trucks")
    result = toolkit.solve(m, steps=2)
    assert result.status == "converged"
    assert result.objective == pytest.approx(toolkit.solve(two_roads, steps=2).objective, rel=1e-4)
    assert tmp_path / "own.nl" in toolkit.export(m, tmp_path / "own.nl")


def test_a_time_shift_in_any_model():
    """x′(t) = −x(t − 1), with x = 1 until 0, has x(2) = −1/2."""
    m = pyo.ConcreteModel()
    m.t = ContinuousSet(initialize=[0, 1, 2])
    m.x = pyo.Var(m.t, initialize=1)
    m.dx = DerivativeVar(m.x, wrt=m.t)
    m.x[0].fix(1)
    m.before = TimeShift(m.t, state=m.x, at=lambda m, t: t - 1)
    m.ode = pyo.Constraint(m.t, rule=lambda m, t: m.dx[t] == -m.before[t])
    pyo.TransformationFactory("dae.collocation").apply_to(m, nfe=2, ncp=3)
    pyo.TransformationFactory("freightopt.segments").apply_to(m)
    m.nothing = pyo.Objective(expr=0)
    pyo.SolverFactory("highs").solve(m)
    assert m.x[2].value == pytest.approx(-0.5)


def test_the_transformations_alone_give_a_program_for_any_solver(two_roads):
    m = toolkit.build(two_roads, discretise=False, steps=1)
    pyo.TransformationFactory("dae.finite_difference").apply_to(m, nfe=len(m.t) - 1)
    pyo.TransformationFactory("freightopt.smooth").apply_to(m, rounding=0.01)
    pyo.TransformationFactory("freightopt.penalty").apply_to(m, weight=0.01)
    assert solve_nlp(m, Options(), Run(), {"max_iter": 500}).ending == "solved"
    expected = toolkit.solve(two_roads, steps=1).objective
    assert sum(map(pyo.value, m.class_cost.values())) == pytest.approx(expected, rel=1e-2)

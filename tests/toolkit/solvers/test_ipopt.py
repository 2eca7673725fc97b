from concurrent.futures import ThreadPoolExecutor

import pyomo.environ as pyo
import pytest

from toolkit.runtime.errors import InputError
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run
from toolkit.solvers import ipopt

BACKENDS = pytest.mark.parametrize("solver", [None, "casadi"])


def hock_schittkowski_71():
    m = pyo.ConcreteModel()
    m.x = x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1])))
    m.product = pyo.Constraint(expr=x[0] * x[1] * x[2] * x[3] >= 25)
    m.sphere = pyo.Constraint(expr=sum(x[i] ** 2 for i in x) == 40)
    m.cost = pyo.Objective(expr=x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])
    return m


@BACKENDS
def test_a_known_optimum_survives_scaling_and_presolve(solver, capfd):
    m = hock_schittkowski_71()
    m.twice = pyo.Var()
    m.doubling = pyo.Constraint(expr=m.twice == 2 * m.x[1])
    m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.scaling_factor[m.x] = 0.1
    assert ipopt.solve_nlp(m, Options(solver=solver), Run()).ending == "solved"
    assert (m.cost(), m.twice.value) == pytest.approx((17.0140173, 2 * 4.7429996))
    assert capfd.readouterr().out == ""


@BACKENDS
def test_a_long_row_and_a_maximum(solver):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(60), initialize=0.1)
    m.sphere = pyo.Constraint(expr=sum(x**2 for x in m.x.values()) <= 59.25)
    m.short = pyo.Constraint(expr=m.x[0] ** 2 <= 0.25)
    m.reach = pyo.Objective(expr=sum(m.x.values()), sense=pyo.maximize)
    ipopt.solve_nlp(m, Options(solver=solver), Run())
    assert m.reach() == pytest.approx(59.5)


@BACKENDS
def test_an_interrupt_stops_at_the_next_iteration(solver):
    run = Run(progress=lambda text: text.endswith(" 2") and run.interrupt())
    outcome = ipopt.solve_nlp(hock_schittkowski_71(), Options(solver=solver), run)
    assert (outcome.ending, outcome.iterations) == ("limit", 2)


@BACKENDS
def test_settings_reach_ipopt_or_are_refused(solver):
    options = Options(solver=solver, solver_options={"max_iter": "1", "tol": "1"})
    assert ipopt.solve_nlp(hock_schittkowski_71(), options, Run()).iterations == 1
    with pytest.raises(InputError, match="no_such"):
        options = Options(solver=solver, solver_options={"no_such": "1"})
        ipopt.solve_nlp(hock_schittkowski_71(), options, Run())


def test_infeasible_and_integer_models():
    m = hock_schittkowski_71()
    m.small = pyo.Constraint(expr=m.x[0] * m.x[1] <= 0.5)
    assert ipopt.solve_nlp(m, Options(), Run()).ending == "infeasible"
    m.x[0].domain = pyo.Integers
    with pytest.raises(InputError, match=r"integer variable x\[0\]"):
        ipopt.solve_nlp(m, Options(), Run())


def test_without_cyipopt_casadi_steps_in(monkeypatch):
    monkeypatch.setattr(ipopt, "find_spec", lambda name: None)
    assert ipopt.backend(None)[0] == "casadi"
    with pytest.raises(InputError, match="need Ipopt"):
        ipopt.backend("highs")


@BACKENDS
def test_the_log_goes_to_standard_error(solver, capfd):
    ipopt.solve_nlp(hock_schittkowski_71(), Options(solver=solver, verbose=True), Run())
    out, err = capfd.readouterr()
    assert out == "" and "Number of Iterations" in err


def test_threads_solve_side_by_side():
    def solve(_):
        m = hock_schittkowski_71()
        ipopt.solve_nlp(m, Options(), Run(60))
        return m.cost()

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(solve, range(6))) == pytest.approx([17.0140173] * 6)


def test_a_stopped_run_does_not_write_the_model(monkeypatch):
    monkeypatch.delattr(ipopt, "in_process")
    m = hock_schittkowski_71()
    assert ipopt.solve_nlp(m, Options(), Run(0)).ending == "limit"
    assert m.x[1].value == 5 and m.clone().cost() == m.cost()


@BACKENDS
def test_an_options_file_in_the_working_folder_is_not_read(solver, tmp_path, monkeypatch):
    (tmp_path / "ipopt.opt").write_text("linear_solver ma57\nmax_iter 1\n")
    monkeypatch.chdir(tmp_path)
    options = Options(solver=solver, verbose=True)  # It gets a new process, in this folder.
    assert ipopt.solve_nlp(hock_schittkowski_71(), options, Run()).ending == "solved"

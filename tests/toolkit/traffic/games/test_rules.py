"""Whatever a leader's rule does is honoured by every method that takes it, or refused."""

from dataclasses import replace

import pyomo.environ as pyo
import pytest
from pyomo.mpec import Complementarity, complements

import toolkit
from formulations.rules import Rule
from formulations.traffic import Arc
from tests.grid_search import three_intervals

SLOT = "o-d/1", 2


def ruled(act, instance=None):
    class Mine(Rule):
        name, stage = "mine", "leader"

        def rows(self, instance, model):
            return act(model) or ()

    return replace(instance or three_intervals(), rules=(Mine(),))


def solve(instance, method="auto"):
    return toolkit.solve(instance, "mpo", method, steps=2, starts=1, jobs=1)


def own_variable(model):
    model.block.most = pyo.Var(bounds=(0, 5))
    return [("most", model.trucks[SLOT] <= model.block.most)]


def caught_request(model):
    try:
        return [("dear", model.trucks[SLOT] <= 5 + 0 * model.cost(model.routes[0], 0))]
    except Exception:
        return []


@pytest.mark.parametrize("method", ["auto", "ipopt"])
@pytest.mark.parametrize(
    ("act", "rate"),
    [
        (lambda model: model.trucks[SLOT].fix(5), 5),
        (lambda model: model.trucks[SLOT].fix(0), 0),
        (lambda model: model.trucks[SLOT].setub(5), 5),
        (lambda model: model.trucks[SLOT].setlb(55), 55),
        (own_variable, 5),
        (caught_request, 5),
    ],
)
def test_bounds_and_variables_bind_as_a_row_does(act, rate, method):
    result = solve(ruled(act), method)
    as_row = solve(ruled(lambda model: [("row", model.trucks[SLOT] == rate)]))
    assert result.status == "converged"
    assert result.paths[0]["trucks"][2] == pytest.approx(rate, abs=1e-3)
    assert result.objective == pytest.approx(as_row.objective, rel=1e-4)


def test_a_fixed_rate_stays_in_a_built_model():
    model = toolkit.build(ruled(lambda model: model.trucks[SLOT].fix(5)), "mpo", steps=2)
    assert toolkit.solve(model).paths[0]["trucks"][2] == pytest.approx(5, abs=1e-3)


def test_a_bound_on_a_cost_that_cannot_hold_is_infeasible():
    result = solve(ruled(lambda model: model.cost(model.routes[0], 2).setub(1)))
    assert result.status == "infeasible"


def test_a_complementarity_condition_holds():
    def one_or_the_other(model):
        pair = complements(model.trucks["o-d/1", 0] >= 0, model.trucks[SLOT] >= 0)
        model.block.either = Complementarity(expr=pair)

    assert min(solve(three_intervals()).paths[0]["trucks"][::2]) > 1
    assert min(solve(ruled(one_or_the_other)).paths[0]["trucks"][::2]) < 1e-3


def ordered_set(model):
    model.block.one = pyo.SOSConstraint(var=model.trucks, sos=1)


@pytest.mark.parametrize("method", ["auto", "ipopt"])
@pytest.mark.parametrize(
    ("act", "said"),
    [
        (lambda model: model.trucks[SLOT].setlb(-1), "cannot be honoured"),
        (lambda model: model.trucks[SLOT].fix(), "cannot be honoured"),
        (lambda model: model.trucks[SLOT].set_value(0), "cannot be honoured"),
        (lambda model: setattr(model.trucks[SLOT], "domain", pyo.Integers), "cannot be honoured"),
        (lambda model: setattr(model, "cap", model.trucks[SLOT] <= 5), "sets model.cap"),
        (lambda model: setattr(model, "cap", pyo.Constraint(expr=model.trucks[SLOT] <= 5)), "cap"),
        (ordered_set, "SOS"),
    ],
)
def test_other_changes_are_refused(act, said, method):
    with pytest.raises(toolkit.InputError, match=said):
        solve(ruled(act), method)


def test_a_rule_that_is_nonlinear_only_on_generated_paths_is_kept(monkeypatch):
    def off_the_slow_road(model):
        for route in (route for route in model.routes if route.arcs == ("slow",)):
            for i in model.intervals:
                yield i, model.departures(route, i) * model.cost(route, i) <= 1

    instance = three_intervals()
    instance = replace(instance, arcs=(*instance.arcs, Arc("slow", "o", "d", 2.1, 0.01)))
    monkeypatch.setattr("toolkit.traffic.paths.routes.MAX_PATHS_PER_PAIR", 1)
    assert solve(instance).arcs[1]["trucks"] > 10
    result = solve(ruled(off_the_slow_road, instance))
    assert result.method == "ipopt" and result.arcs[1]["trucks"] < 1.5


@pytest.mark.parametrize(
    ("base", "hook"),
    [
        ("Rule", 'stage = "leader"\n    def rows(self, instance, model):'),
        ("NetworkRule", "def closed_arcs(self, instance):"),
    ],
)
def test_missing_data_names_the_arc_and_its_line(cli, instances, tmp_path, base, hook):
    plugin, file = tmp_path / "low.py", tmp_path / "roads.xml"
    plugin.write_text(
        "from formulations.rules import Rule\nfrom formulations.traffic import NetworkRule\n"
        f'class Low({base}):\n    name = "low"\n    {hook}\n'
        '        return [arc.id for arc in instance.arcs if arc.data["height"] == "low"]\n'
    )
    text = (instances / "two-roads.xml").read_text()
    file.write_text(text.replace("</traffic>", '<rules><rule name="low"/></rules></traffic>'))
    line = text[: text.index('id="bridge"')].count("\n") + 1
    ran = cli("solve", file, "--plugin", plugin, "--model", "mpo")
    assert ran.code == 2 and f"roads.xml:{line}: " in ran.err
    assert 'arc "bridge" has no data "height"' in ran.err

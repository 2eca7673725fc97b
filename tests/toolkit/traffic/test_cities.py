"""The models as they run on a city, on small networks that are taken for one."""

from dataclasses import replace

import numpy as np
import pytest

import toolkit
from formulations.rules import Rule
from formulations.traffic import Demand, Horizon, InitialVolume, Path, Toll, TruckBan
from formulations.traffic.link_models import LINK_MODELS, QueueModel
from formulations.traffic.roads import all_routes
from tests.networks import grid, one_arc
from toolkit.traffic.games.rules import truck_rows
from toolkit.traffic.paths.routes import find_routes

RULES = (
    TruckBan(arcs=("00-10",)),
    TruckBan(arcs=("22-21",), start=0, end=16),
    Toll(arcs=("10-11", "12-11"), amount=1.0, vehicles=("cars",)),
)


def city(link_model="queue", **changes):
    fields = {"rules": RULES, "truck_value_of_time": 2.0, "link_model": LINK_MODELS[link_model]}
    return grid(3, 1, **fields | changes)


def with_all_paths(instance):
    routes = find_routes(instance).routes
    return replace(instance, paths=tuple(Path(route.id, route.arcs) for route in routes))


@pytest.mark.parametrize("link_model", LINK_MODELS)
@pytest.mark.parametrize(
    "first", [{}, {"depart_from": 10.0, "depart_until": 19.0}, {"max_rate": 40.0}]
)
def test_the_equilibrium_on_trees_is_that_on_all_paths(as_if_large, tmp_path, link_model, first):
    instance = city(link_model)
    instance = replace(
        instance, demands=(replace(instance.demands[0], **first), *instance.demands[1:])
    )
    listed = toolkit.solve(instance, steps=8)
    as_if_large()
    result = toolkit.solve(instance, steps=8)
    assert result.status == "converged"
    assert result.objective == pytest.approx(listed.objective, rel=1e-2)
    assert not any(any(path["trucks"]) for path in result.paths if "00-10" in path["arcs"])
    assert sum(sum(path["trucks"]) for path in result.paths) == pytest.approx(150 / 2)

    toolkit.save(result, tmp_path)
    reloaded = toolkit.solve(instance, "load", departures=tmp_path, steps=8)
    assert (reloaded.method, reloaded.gap) == ("packets", pytest.approx(result.gap, abs=1e-5))
    resumed = toolkit.solve(instance, departures=tmp_path, trucks="selfish", steps=8, gap=2e-3)
    assert resumed.objective == pytest.approx(result.objective, rel=1e-5)
    given = toolkit.solve(instance, departures=tmp_path, trucks="given", steps=8, gap=5e-4)
    assert given.status == "converged" and given.objective == pytest.approx(
        result.objective, rel=1e-2
    )


@pytest.mark.parametrize("link_model", LINK_MODELS)
@pytest.mark.parametrize("model", ["due", "mpo", "utc"])
def test_logit_models_on_trees_match_those_by_counts(as_if_large, model, link_model):
    instance = with_all_paths(city(link_model, dispersion=3.0))
    by_counts = toolkit.solve(instance, model, steps=8, starts=1, checks=1)
    as_if_large()
    result = toolkit.solve(instance, model, steps=8, starts=1)
    assert result.status == "converged" and result.agreement["agree"]
    assert result.objective == pytest.approx(
        by_counts.objective, rel=1e-3 if model == "due" else 1e-2
    )


def test_a_strict_game_on_trees_gains_with_cars_in_equilibrium(as_if_large, two_roads, tmp_path):
    as_if_large()
    toolkit.save(
        result := toolkit.solve(two_roads, "mpo", steps=2),
        tmp_path,
    )
    assert result.status == "converged" and result.gains["replayed"] > 0.01
    again = toolkit.solve(two_roads, "due", departures=tmp_path / "truck_schedule.csv", steps=2)
    assert again.objective == pytest.approx(result.objective, rel=1e-2)


@pytest.mark.parametrize("period", ["", "start=8 end=14"])
def test_a_strict_equilibriums_shadow_price_works_as_a_toll(
    as_if_large, two_roads, tmp_path, period
):
    as_if_large()
    most = 200 if period else 400
    result = toolkit.solve(two_roads, rules=[f"arc-limit arcs=bridge max={most} {period}"], steps=4)
    toolkit.save(result, tmp_path)
    price = result.shadow_prices[0]["price"]
    toll = f"toll arcs=bridge amount={price} {period}"
    tolled = toolkit.solve(two_roads, "load", rules=[toll], departures=tmp_path, steps=4)
    assert result.status == "converged" and price > 0.1 and tolled.gap <= 1e-3
    assert tolled.toll_revenue["total"] == pytest.approx(most * price, rel=1e-3)


@pytest.mark.parametrize("limit", ["max=400", "max=200 start=8 end=16"])
def test_the_engines_shadow_prices_are_those_of_ipopt(as_if_large, two_roads, limit):
    asked = {"rules": [f"arc-limit arcs=bridge {limit}"], "steps": 4, "dispersion": 1}
    instance = with_all_paths(two_roads)
    theirs = toolkit.solve(instance, **asked)
    as_if_large()
    ours = toolkit.solve(instance, **asked)
    assert (theirs.method, ours.status, ours.solver) == ("ipopt", "converged", "numba")
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-3)
    (own,), (other,) = ours.shadow_prices, theirs.shadow_prices
    assert other["price"] > 0.1 and own == other | {
        "price": pytest.approx(other["price"], rel=1e-2)
    }


@pytest.mark.parametrize("most", [0, 0.01])
def test_a_limit_of_next_to_nothing_is_kept_at_a_price_within_reason(as_if_large, most):
    as_if_large()
    small, none = (
        toolkit.solve(city(rules=()), rules=[f"arc-limit arcs=00-01 max={each}"], steps=2)
        for each in (1, most)
    )
    assert (small.status, none.status) == ("converged", "converged")
    assert 0.5 < none.shadow_prices[0]["price"] / small.shadow_prices[0]["price"] < 100
    assert none.objective == pytest.approx(small.objective, rel=1e-2)


def test_rules_on_entries_that_conflict_are_named(as_if_large, two_roads):
    class Busy(Rule):
        name, stage = "busy", "leader"

        def rows(self, instance, model):
            yield "quay", model.entries("quay", "trucks", 16, 20) >= 50

    as_if_large()
    result = toolkit.solve(two_roads, "utc", rules=[QuietHours(), Busy()], dispersion=1, starts=1)
    assert result.status == "infeasible" and result.conflict[0]["rule"] == "quiet-hours, busy"


def test_a_limit_that_nobody_can_keep_does_not_converge(as_if_large, two_roads):
    as_if_large()
    result = toolkit.solve(two_roads, rules=["arc-limit arcs=quay max=100"], dispersion=1, steps=1)
    assert result.status == "limit" and any("misses the rule" in w for w in result.warnings)


@pytest.mark.parametrize("model", ["due", "mpo"])
def test_a_limit_holds_in_a_policy_study(two_roads, model):
    asked = {"rules": ["arc-limit arcs=bridge max=400"], "dispersion": 1, "steps": 4}
    study = toolkit.policy(two_roads, model, ban=["bridge"], restarts=1, **asked)
    assert study.status == "converged"
    assert study.objective == pytest.approx(
        toolkit.solve(two_roads, model, **asked).objective, rel=5e-3
    )


class QuietHours(Rule):
    name, stage = "quiet-hours", "leader"

    def rows(self, instance, model):
        yield "quay", model.entries("quay", "trucks", 16, 20) <= 30


def test_a_leader_keeps_to_a_rule_on_entries(as_if_large, two_roads):
    instance = with_all_paths(replace(two_roads, rules=(QuietHours(),), dispersion=1.0))
    theirs = toolkit.solve(instance, "utc", steps=4)
    as_if_large()
    ours = toolkit.solve(instance, "utc", steps=4)
    assert (theirs.solver != "numba", ours.solver, ours.status) == (True, "numba", "converged")
    quay = next(arc for arc in ours.arcs if arc["id"] == "quay")
    assert 29 < sum(quay["truck_entries"][8:10]) < 30.3
    assert ours.objective == pytest.approx(theirs.objective, rel=2e-2)


@pytest.mark.parametrize("whole_trucks", [False, True])
def test_a_leader_keeps_to_a_rule_on_departures(as_if_large, instances, whole_trucks):
    plugins = [instances / "delivery_rules.py"]
    capped = with_all_paths(toolkit.read(instances / "two-roads-capped.xml", plugins=plugins))
    asked = {"dispersion": 1, "steps": 4, "starts": 1, "whole_trucks": whole_trucks}
    by_counts = toolkit.solve(capped, "mpo", **asked)
    as_if_large()
    result = toolkit.solve(capped, "mpo", **asked)
    rows, trucks = truck_rows(capped, all_routes(capped)), [path["trucks"] for path in result.paths]
    assert result.status == "converged" and rows.hold(np.array(trucks))
    assert result.objective == pytest.approx(by_counts.objective, rel=3e-3)


def test_a_leader_keeps_to_a_limit_on_its_trucks(as_if_large, two_roads):
    instance = with_all_paths(replace(two_roads, dispersion=1.0))
    asked = {"rules": ["arc-limit arcs=bridge max=20 vehicles=trucks"], "steps": 4, "starts": 1}
    theirs = toolkit.solve(instance, "utc", **asked)
    as_if_large()
    ours = toolkit.solve(instance, "utc", **asked)
    assert ours.status == "converged" and ours.objective == pytest.approx(
        theirs.objective, rel=1e-2
    )
    assert 19 < next(arc["trucks"] for arc in ours.arcs if arc["id"] == "bridge") <= 20


@pytest.fixture
def compact(as_if_large, monkeypatch, tmp_path):
    as_if_large()
    monkeypatch.setattr("toolkit.traffic.checks.MAX_BY_LEGS", 1)
    monkeypatch.setattr("toolkit.traffic.results.paths.BUSIEST", 2)
    toolkit.write(city(dispersion=3.0), tmp_path / "city.xml")
    result = toolkit.solve(tmp_path / "city.xml", "mpo", steps=2, checks=1)
    toolkit.save(result, tmp_path / "plan")
    return result


def test_a_compact_result_serves_as_departures_and_in_reports(compact, cli, tmp_path):
    file, plan = tmp_path / "city.xml", tmp_path / "plan"
    assert len(compact.paths) == 2 < compact.all_paths["count"] == compact.choice["paths"]
    assert 2 * sum(compact.all_paths["trucks"]) == pytest.approx(150)
    assert not (plan / "truck_schedule.csv").exists()
    for model in ("load", "due"):
        again = toolkit.solve(
            file, model, departures=plan, steps=2, checks=1 if model == "due" else None
        )
        assert again.costs == pytest.approx(compact.costs, rel=1e-4)
    toolkit.save(toolkit.read_result(plan), tmp_path / "copy")
    assert (tmp_path / "copy" / "paths.npz").read_bytes() == (plan / "paths.npz").read_bytes()
    assert cli("compare", plan, tmp_path / "copy").code == 0
    assert cli("report", plan, "--output", tmp_path / "page.html").code == 0
    assert "paths.npz has all" in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.parametrize("fault", ["is missing", "is damaged", "belongs to another result"])
def test_a_compact_result_without_its_own_paths_is_refused(compact, tmp_path, fault):
    (file := tmp_path / "plan" / "paths.npz").unlink()
    if fault == "is damaged":
        file.write_bytes(b"PK\x03\x04 cut short")
    elif fault != "is missing":
        np.savez(file, demand=np.zeros(3))
    with pytest.raises(toolkit.InputError, match=f"paths.npz.*{fault}"):
        toolkit.solve(tmp_path / "city.xml", departures=tmp_path / "plan")
    with pytest.warns(UserWarning, match="only its busiest paths"):
        toolkit.save(toolkit.read_result(tmp_path / "plan"), tmp_path / "copy")


@pytest.mark.parametrize("link_model", ["delay", "queue"])
def test_a_run_without_time_gives_its_departures_and_claims_no_gap(
    as_if_large, monkeypatch, link_model
):
    as_if_large()
    monkeypatch.setattr("toolkit.runtime.run.OVERTIME_SHARE", 0.0)
    monkeypatch.setattr("toolkit.traffic.due.assessment._INSTANT", 0.0)
    result = toolkit.solve(grid(3, 1), link_model=link_model, time_limit=1e-9)
    assert (result.status, result.gap, result.refined) == ("limit", None, None)
    assert sum(sum(path["cars"]) for path in result.paths) == pytest.approx(1800 / 2)
    assert any("the gap is unknown" in warning for warning in result.warnings)


@pytest.mark.parametrize("model", ["load", "due", "mpo"])
def test_a_logit_run_without_time_gives_a_valid_result(as_if_large, model):
    as_if_large()
    result = toolkit.solve(city(dispersion=1.0), model, time_limit=1e-9)
    assert result.status == ("optimal" if model == "load" else "limit")
    assert sum(sum(path["cars"]) for path in result.paths) == pytest.approx(1800 / 2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"horizon": Horizon(0, 40, 50_000)}, r"25,000,000 .* 24,000,000"),
        ({"initial_volumes": (InitialVolume(("a",), 1.0),)}, r"5,000,000 .* 4,000,000.*initial"),
    ],
)
def test_a_run_past_the_limit_is_refused_with_its_size(changes, message):
    demands = tuple(Demand("o", "d", 1.0, arrival_time=time) for time in range(500))
    instance = one_arc(demands=demands, horizon=Horizon(0, 40, 10_000), link_model=QueueModel())
    with pytest.raises(toolkit.InputError, match=message):
        toolkit.solve(replace(instance, **changes))

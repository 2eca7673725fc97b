"""Finding paths: all of them on a small network, and the cheapest on a large one."""

import pathlib
from collections import Counter
from dataclasses import replace

import pytest

import toolkit
from formulations.traffic.data import Arc, Node, Path
from formulations.traffic.roads import all_routes
from formulations.traffic.rules import TruckBan
from tests.networks import diamond, gap_of, grid, mixed, one_arc
from toolkit.traffic.paths.routes import find_routes

HERE = pathlib.Path(__file__).parent


def test_nguyen_dupuis_has_its_25_paths(instances):
    found = find_routes(toolkit.read(instances / "nguyen-dupuis.xml"))
    assert list(Counter(route.demand for route in found.routes).values()) == [8, 6, 5, 6]
    assert not found.growing


def test_parallel_arcs_are_separate_paths():
    instance = one_arc(arcs=(Arc("slow", "o", "d", 2, 0.1), Arc("fast", "o", "d", 1, 0.1)))
    assert [route.arcs for route in find_routes(instance).routes] == [("fast",), ("slow",)]


def test_traffic_may_start_in_a_zone_but_not_pass_it():
    routes = find_routes(diamond(nodes=(Node("m", through=False),))).routes
    assert [route.arcs for route in routes] == [("on", "nd"), ("mn", "nd"), ("md",)]


def test_listed_paths_are_the_only_ones_of_their_pair():
    routes = find_routes(diamond(paths=(Path("north", ("on", "nd")),))).routes
    assert [route.id for route in routes] == ["north", "m-d/1", "m-d/2"]


@pytest.mark.parametrize("by_trees", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_the_reported_gap_is_that_over_all_simple_paths(monkeypatch, tmp_path, seed, by_trees):
    instance = replace(mixed(seed), nodes=(Node("01", through=False),) * (seed % 3 == 0))
    listed = replace(instance, paths=tuple(Path(r.id, r.arcs) for r in all_routes(instance)))
    monkeypatch.setattr("toolkit.traffic.paths.routes.MAX_PATHS_PER_PAIR", 1)
    monkeypatch.setattr("toolkit.traffic.checks.TREE_DEMANDS", 1 if by_trees else 200)
    result = toolkit.solve(instance, steps=2, max_loadings=1 + 10 * (seed % 5))
    toolkit.save(result, tmp_path)
    on_all = toolkit.solve(listed, "load", departures=tmp_path, steps=2)
    assert "gap_bound" not in result and result.gap == pytest.approx(on_all.gap, abs=1e-6)
    if not any(demand.window or demand.max_rate for demand in instance.demands):
        assert result.gap == pytest.approx(gap_of(on_all), abs=1e-6)


@pytest.mark.parametrize("trees_from", [1, 200])
@pytest.mark.parametrize("case", ["detour-toll.xml", "detour-ban.xml"])
def test_trucks_lose_time_until_a_charge_has_ended(monkeypatch, case, trees_from):
    monkeypatch.setattr("toolkit.traffic.checks.TREE_DEMANDS", trees_from)
    result = toolkit.solve(HERE / case)
    assert result.status == "converged" and result.costs["trucks"] == pytest.approx(1400, rel=1e-3)
    assert [path["arcs"] for path in result.paths if sum(path["trucks"]) > 0.1] == [
        ["ring", "centre"]
    ]


@pytest.mark.parametrize("trees_from", [1, 200])
@pytest.mark.parametrize("case", ["detour-toll.xml", "detour-ban.xml"])
def test_logit_trucks_are_offered_that_detour(monkeypatch, case, trees_from):
    monkeypatch.setattr("toolkit.traffic.checks.TREE_DEMANDS", trees_from)
    assert toolkit.solve(HERE / case, dispersion=0.5).costs["trucks"] == pytest.approx(
        1400, rel=1e-3
    )


def test_a_search_that_cannot_try_every_detour_proves_no_gap(monkeypatch):
    monkeypatch.setattr("toolkit.traffic.paths.search._LABELS", 0)
    result = toolkit.solve(HERE / "detour-toll.xml")
    assert result.status == "limit" and result.gap < 1e-3 and result.gap_bound > 0.7
    assert any("The gap is not proved" in warning for warning in result.warnings)
    study = toolkit.policy(HERE / "detour-toll.xml", ban=["direct"], restarts=1)
    assert study.status == "limit" and "not proved" in study.bans[0]["reason"]


def test_the_best_instant_is_cheaper_than_the_best_interval():
    """The best interval runs from 19 to 20, and one instant in it has no penalty."""
    result = toolkit.solve(one_arc(free_flow_time=10.1, slope=0.0), steps=4, gap=1e-9)
    assert result.instant_gap == pytest.approx(1 - 500 * 10.1 / result.objective, abs=1e-8)
    assert result.instant_gap > 0.02


@pytest.mark.parametrize("trucks", ["selfish", "even"])
def test_generated_paths_give_an_equilibrium_of_the_whole_network(monkeypatch, tmp_path, trucks):
    instance = grid(3, 1, rules=(TruckBan(arcs=("00-01",)),))
    with monkeypatch.context() as patch:
        patch.setattr("toolkit.traffic.paths.routes.MAX_PATHS_PER_PAIR", 1)
        generated = toolkit.solve(instance, gap=1e-5, steps=2, trucks=trucks)
    assert generated.status == "converged"
    assert 3 < len(generated.paths) < len(find_routes(instance).routes)
    assert not any(any(path["trucks"]) for path in generated.paths if "00-01" in path["arcs"])

    toolkit.save(generated, tmp_path)
    fixed = "given" if trucks == "even" else trucks
    reloaded = toolkit.solve(instance, departures=tmp_path, steps=2, trucks=fixed, max_loadings=1)
    assert reloaded.gap == pytest.approx(generated.gap, abs=1e-7)

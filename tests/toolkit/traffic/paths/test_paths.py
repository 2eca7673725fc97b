"""Finding paths: all of them on a small network, and the cheapest on a large one."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import toolkit
from formulations.traffic.data import Arc, Arrival, Node, Path
from formulations.traffic.rules import Toll, TruckBan
from tests.networks import diamond, grid, one_arc
from toolkit.runtime.run import Run
from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.paths.routes import find_routes
from toolkit.traffic.paths.search import price_paths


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


@given(st.integers(0, 999), st.sampled_from([0.0, 2.0]), st.sampled_from(["linear", "quadratic"]))
def test_pricing_finds_the_cheapest_of_all_paths(seed, toll, penalty):
    rules = TruckBan(arcs=("11-21",)), Toll(arcs=("21-11", "12-02", "10-00"), amount=toll)
    instance = grid(3, seed, nodes=(Node("01", through=False),), rules=rules)
    arrival = Arrival(30.0, penalty, 0.5 if penalty == "linear" else 0.01, 2.0)
    instance = replace(instance, demands=instance.demands[1:], arrival=arrival)
    every = find_routes(instance).routes
    loader, feasible = (
        Loader(instance, every, 4),
        FeasibleFlows(instance, every, ["cars", "trucks"]),
    )
    volume = loader.volumes(np.random.default_rng(seed).exponential(15, (len(every), 20)))
    expected = feasible.cheapest(
        feasible.generalised(loader.price(volume), loader.surcharges(volume))
    )

    few = [[r for r in every if r.demand == demand and r.open_to_trucks][-1] for demand in (0, 1)]
    few += [route for route in every if route.demand == 1 and not route.open_to_trucks][-1:]
    known = FeasibleFlows(instance, few, ["cars", "trucks"])
    loader, unlimited = Loader(instance, few, 4), np.full(known.total.size, np.inf)
    so_far = known.cheapest(known.generalised(loader.price(volume), loader.surcharges(volume)))
    cheapest, _ = price_paths(loader, known, volume, so_far, unlimited, [0, 1], Run(), threads=2)

    def by_class(feasible, cheapest):
        groups = zip(feasible.group_demand, feasible.group_classes, cheapest, strict=True)
        return {(demand, each): costs for demand, members, costs in groups for each in members}

    for key, costs in by_class(known, cheapest).items():
        assert costs == pytest.approx(by_class(feasible, expected)[key])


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

"""Loading by packets against counts by leg, and its equilibrium against that on all paths."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import toolkit
from formulations.traffic import Demand, Horizon, Toll, TruckBan
from formulations.traffic.link_models import QueueModel
from tests.networks import grid, one_arc
from toolkit.runtime.run import Run
from toolkit.traffic.loading.entries import Entries
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.packet_loading import volumes_by_packets
from toolkit.traffic.paths.routes import find_routes


@pytest.fixture
def as_if_large(monkeypatch):
    """A function after which paths are generated and loaded by packets on any network."""

    def switch():
        monkeypatch.setattr("toolkit.traffic.paths.routes.MAX_PATHS_PER_PAIR", 1)
        monkeypatch.setattr("toolkit.traffic.checks.PACKET_DEMANDS", 1)

    return switch


def loaded(seed, quickest, steps, threads=1):
    instance = grid(3, seed, quickest, link_model=QueueModel())
    loader = Loader(instance, find_routes(instance).routes, steps, threads)
    draw = np.random.default_rng(seed)
    flow = draw.exponential(40, (len(loader.routes), 20)) * (draw.random(20) < 0.3)
    flow[0, 3] += 1
    return loader, flow, volumes_by_packets(loader, flow, Run())


@pytest.mark.parametrize("quickest", [0.0, 1.0])
def test_packets_and_counts_by_leg_agree_on_a_fine_grid(quickest):
    loader, flow, volume = loaded(0, quickest, 32)
    expected = loader.travel_times(loader.volumes(flow))
    assert loader.travel_times(volume)[flow > 0] == pytest.approx(expected[flow > 0], rel=5e-3)


@given(st.integers(0, 999), st.sampled_from([0.0, 0.3, 2.0]), st.integers(1, 5))
def test_packets_conserve_vehicles_keep_their_order_and_discharge_within_capacity(
    seed, quickest, steps
):
    loader, flow, volume = loaded(seed, quickest, steps)
    entries = Entries(loader, volume, len(volume), by_packets=True)
    entered = entries.of_trips(flow)
    starts, arcs, _, _ = loader.route_table
    trips = np.bincount(arcs, np.repeat(2 * flow.sum(axis=1), np.diff(starts)), len(entered))
    assert entered[:, -1] == pytest.approx(trips, abs=1e-4)
    assert np.diff(entries.delay).min() > -1 - 1e-7
    left = entered - entries.on_arcs(entered)
    assert left[:, -1] == pytest.approx(trips, abs=1e-4)
    assert (np.diff(left).max(axis=1) <= 1.001 * loader.step / loader.links.slope).all()


def test_threads_change_nothing(monkeypatch):
    monkeypatch.setattr("toolkit.traffic.loading.packets._CLOCKS_PER_THREAD", 1)
    assert loaded(1, 0.3, 4, threads=3)[2] == pytest.approx(loaded(1, 0.3, 4)[2], abs=1e-6)


@pytest.mark.parametrize("window", [None, (10.0, 19.0)])
def test_the_equilibrium_by_packets_is_that_on_all_paths(as_if_large, tmp_path, window):
    rules = (
        TruckBan(arcs=("00-10",)),
        TruckBan(arcs=("22-21",), start=0, end=16),
        Toll(arcs=("10-11", "12-11"), amount=1.0, vehicles=("cars",)),
    )
    instance = grid(3, 1, rules=rules, truck_value_of_time=2.0, link_model=QueueModel())
    first, *others = instance.demands
    start, end = window or (None, None)
    instance = replace(
        instance, demands=(replace(first, depart_from=start, depart_until=end), *others)
    )
    listed = toolkit.solve(instance, steps=8)
    as_if_large()
    result = toolkit.solve(instance, steps=8)
    assert (result.status, result.method) == ("converged", "proximal-packets")
    assert result.objective == pytest.approx(listed.objective, rel=1e-2)
    assert not any(any(path["trucks"]) for path in result.paths if "00-10" in path["arcs"])
    assert sum(sum(path["trucks"]) for path in result.paths) == pytest.approx(150 / 2)

    toolkit.save(result, tmp_path)
    reloaded = toolkit.solve(instance, "load", departures=tmp_path, steps=8)
    assert (reloaded.method, reloaded.gap) == ("packets", pytest.approx(result.gap, abs=1e-5))
    resumed = toolkit.solve(instance, departures=tmp_path, trucks="selfish", steps=8, gap=2e-3)
    assert resumed.objective == pytest.approx(result.objective, rel=1e-5)


@pytest.mark.parametrize("link_model", ["delay", "queue"])
def test_a_run_without_time_gives_its_departures_and_claims_no_gap(
    as_if_large, monkeypatch, link_model
):
    as_if_large()
    monkeypatch.setattr("toolkit.runtime.run.OVERTIME_SHARE", 0.0)
    monkeypatch.setattr("toolkit.traffic.results.assessment._INSTANT", 0.0)
    result = toolkit.solve(grid(3, 1), link_model=link_model, time_limit=1e-9)
    assert (result.status, result.gap, result.refined) == ("limit", None, None)
    assert sum(sum(path["cars"]) for path in result.paths) == pytest.approx(1800 / 2)
    assert any("the gap is unknown" in warning for warning in result.warnings)


def test_a_run_past_the_limit_is_refused_with_its_size():
    demands = tuple(Demand("o", "d", 1.0, arrival_time=time) for time in range(500))
    instance = one_arc(demands=demands, horizon=Horizon(0, 40, 10_000))
    with pytest.raises(toolkit.InputError, match=r"5,000,000 .* 4,000,000.*--link-model queue"):
        toolkit.solve(instance)

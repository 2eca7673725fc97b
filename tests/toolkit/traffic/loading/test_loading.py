"""Compiled loading against closed forms, a simulation of single vehicles, and its invariants."""

import heapq
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from formulations.traffic.data import Horizon, InitialVolume
from tests.networks import diamond, grid, one_arc
from toolkit.traffic.loading import counts, forest
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.paths.routes import find_routes


def loader_of(instance, steps, **settings):
    return Loader(instance, find_routes(instance).routes, steps, **settings)


def exit_times(loader, volume):
    times = loader.step * np.arange(len(volume))[:, None]
    return times + loader.counts.free_flow_time + loader.counts.slope * volume


@pytest.mark.parametrize("rho", [0.5, 1.0, 2.0])
def test_constant_inflow_has_the_closed_form(rho):
    loader = loader_of(one_arc(2.0, 0.01), steps=8)
    tau = exit_times(loader, loader.volumes(np.full((1, 40), rho / 0.01)))[:, 0]
    corners = np.r_[0, np.cumsum(2.0 * np.cumsum(rho ** np.arange(4)))]
    times = loader.step * np.arange(len(tau))
    checked = times <= corners[3]
    assert tau[checked] == pytest.approx(np.interp(times[checked], corners[:-1], corners[1:]))


@pytest.mark.parametrize(("rate", "queue"), [(60.0, 0.0), (100.0, 0.0), (150.0, 50.0 * 40)])
def test_an_arc_that_takes_no_time_is_a_point_queue(rate, queue):
    volume = loader_of(one_arc(0.0, 0.01), steps=4).volumes(np.full((1, 40), rate))
    assert volume[160, 0] == pytest.approx(queue, abs=1e-3)


def test_an_arc_quicker_than_the_step_reaches_its_steady_state():
    volume = loader_of(one_arc(0.05, 0.01), steps=1).volumes(np.full((1, 40), 60.0))
    assert volume[40, 0] == pytest.approx(60 * 0.05 / (1 - 0.6))


def test_initial_volumes_leave_evenly_and_go_on():
    instance = diamond(initial_volumes=(InitialVolume(("om", "md"), cars=150.0, trucks=20.0),))
    volume = loader_of(instance, steps=1).volumes(np.zeros((5, 40)))
    assert volume[:6, 0] == pytest.approx([200, 150, 100, 50, 0, 0])
    assert volume[:5, 1] == pytest.approx([0, 50, 100, 150, 200])


def simulate(instance, routes, flow, weight):
    """Mean travel times of small packets that move one at a time, by route and interval."""
    arcs = {arc.id: arc for arc in instance.arcs}
    on_arc, length = dict.fromkeys(arcs, 0.0), instance.horizon.interval_length
    events = [
        (time, 0, route, interval, time)
        for (route, interval), rate in np.ndenumerate(flow)
        for count in [round(rate * length / weight)]
        for time in length * (interval + (np.arange(count) + 0.5) / max(count, 1))
    ]
    heapq.heapify(events)
    total = np.zeros_like(flow)
    while events:
        time, done, route, interval, departed = heapq.heappop(events)
        path = routes[route].arcs
        if done:
            on_arc[path[done - 1]] -= weight
        if done == len(path):
            total[route, interval] += weight * (time - departed)
            continue
        arc = arcs[path[done]]
        leaves = time + arc.free_flow_time + arc.slope * on_arc[arc.id]
        on_arc[arc.id] += weight
        heapq.heappush(events, (leaves, done + 1, route, interval, departed))
    return total / np.maximum(flow * length, weight)


@pytest.mark.parametrize("link_time", [1.0, 0.01])
def test_travel_times_match_a_simulation_of_single_vehicles(link_time):
    instance = diamond(horizon=Horizon(0.0, 12.0, 12))
    instance = replace(
        instance, arcs=(*instance.arcs[:4], replace(instance.arcs[4], free_flow_time=link_time))
    )
    loader = loader_of(instance, steps=32)
    flow = np.random.default_rng(0).integers(5, 80, (5, 12)).astype(float)
    expected = simulate(instance, loader.routes, flow, weight=0.25)
    assert loader.travel_times(loader.volumes(flow)) == pytest.approx(expected, rel=2e-3)


@given(st.integers(0, 999), st.sampled_from([0.0, 1e-8, 0.3, 2.0]), st.integers(1, 5))
def test_vehicles_are_conserved_and_keep_their_order(seed, quickest, steps):
    loader = loader_of(grid(3, seed, quickest), steps)
    draw = np.random.default_rng(seed)
    flow = draw.exponential(60, (len(loader.routes), 20)) * (draw.random(20) < 0.3)
    entered, volume = loader.counts.by_leg(flow)
    departed = np.interp(
        loader.step * np.arange(len(volume)),
        2.0 * np.arange(21),
        np.r_[0, 2 * flow.sum(0).cumsum()],
    )
    assert volume.sum(axis=1) + entered[:, -1] == pytest.approx(departed, abs=1e-5)
    assert entered[-1, -1] == pytest.approx(2 * flow.sum())
    assert not volume[-1].any()
    assert np.diff(entered, axis=0).min(initial=0) > -1e-6
    assert np.diff(exit_times(loader, volume), axis=0).min(initial=0) > -1e-7


def test_threads_and_earlier_loadings_change_nothing(monkeypatch):
    monkeypatch.setattr(forest, "_CLOCKS", 1)
    alone, shared = (loader_of(grid(3, 0), 4, threads=threads) for threads in (1, 3))
    flow = np.random.default_rng(1).exponential(5, (len(alone.routes), 20))
    shared.costs(30 * flow[:, ::-1])
    assert np.array_equal(alone.costs(flow), shared.costs(flow))


def test_traffic_that_never_clears_is_an_input_error(monkeypatch):
    monkeypatch.setattr(counts, "_MAX_BYTES", 100_000)
    with pytest.raises(ValueError, match="share one time unit"):
        loader_of(one_arc(slope=1e6), 4).volumes(np.ones((1, 40)))

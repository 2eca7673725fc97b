"""Point queues against Vickrey's closed forms, and the laws that every loading keeps."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import toolkit
from formulations.traffic.data import Arc
from formulations.traffic.link_models import QueueModel
from tests.networks import grid, one_arc
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.paths.routes import find_routes

BOTTLENECK = Path(__file__).parents[1] / "bottleneck.xml"
DELTA = 0.5 * 2 / (0.5 + 2)


def test_the_bottleneck_has_the_closed_form():
    result = toolkit.solve(BOTTLENECK)
    assert (result.status, result.link_model) == ("converged", "queue")
    assert result.objective == pytest.approx(3000 * (10 + DELTA * 3000 / 50), rel=5e-3)
    rates = result.paths[0]["cars"]
    assert np.mean(rates[34:54]) == pytest.approx(50 / (1 - 0.5), rel=5e-3)
    assert np.mean(rates[58:88]) == pytest.approx(50 / (1 + 2), rel=5e-3)


def test_parallel_bottlenecks_cost_the_same():
    """10 + δ·N/50 = 14 + δ·(3000 − N)/25 at N = 2166⅔."""
    instance = toolkit.read(BOTTLENECK)
    result = toolkit.solve(replace(instance, arcs=(*instance.arcs, Arc("b", "h", "w", 14.0, 0.04))))
    assert result.arcs[0]["cars"] == pytest.approx(6500 / 3, rel=5e-3)
    assert result.objective == pytest.approx(3000 * (10 + DELTA * 6500 / 3 / 50), rel=5e-3)


def test_the_flag_overrides_the_file_and_a_light_flow_is_not_delayed(cli):
    flags = "solve", BOTTLENECK, "--model", "load", "--json"
    queue, delay = cli(*flags).json, cli(*flags, "--link-model", "delay").json
    assert queue["paths"][0]["travel_time"] == pytest.approx(10)
    assert delay["paths"][0]["travel_time"] > 18


def test_a_queue_is_a_free_road_and_then_a_delay_arc_that_takes_no_time():
    flow = np.random.default_rng(0).exponential(110, (1, 40))
    split = one_arc(arcs=(Arc("a", "o", "m", 10.0, 0.0), Arc("b", "m", "d", 0.0, 0.01)))
    queue, delay = (
        Loader(instance, find_routes(instance).routes, 64).costs(flow)
        for instance in (one_arc(link_model=QueueModel()), split)
    )
    assert queue == pytest.approx(delay, rel=2e-3)


@given(st.integers(0, 999), st.sampled_from([0.0, 1e-8, 0.3, 2.0]), st.integers(1, 5))
def test_queues_conserve_vehicles_keep_their_order_and_discharge_within_capacity(
    seed, quickest, steps
):
    instance = grid(3, seed, quickest, link_model=QueueModel())
    loader, draw = (
        Loader(instance, find_routes(instance).routes, steps),
        np.random.default_rng(seed),
    )
    links = loader.counts
    flow = draw.exponential(60, (len(loader.routes), 20)) * (draw.random(20) < 0.3)
    entered, queue = links.by_leg(flow)
    assert entered[-1, -1] == pytest.approx(2 * flow.sum())
    assert not queue[-1].any()
    times = loader.step * np.arange(len(queue))
    tau = times[:, None] + links.free_flow_time + links.slope * queue
    assert np.diff(tau, axis=0).min(initial=0) > -1e-7
    for arc, slope in enumerate(links.slope):
        left = np.interp(times, tau[:, arc], entered[:, :-1][:, links.legs.arc == arc].sum(axis=1))
        assert np.diff(left).max(initial=0) <= loader.step / slope * (1 + 1e-6)

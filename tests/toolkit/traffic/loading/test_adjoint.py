from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from formulations.traffic.data import Arrival, InitialVolume
from formulations.traffic.link_models import QueueModel
from tests.networks import diamond, grid
from toolkit.traffic.loading.adjoint import Linearised
from toolkit.traffic.loading.arrays import NO_TABLE
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.paths.routes import find_routes

INSTANCES = [
    diamond(arrival=Arrival(30.0, "quadratic", 0.1, 0.3)),
    diamond(initial_volumes=(InitialVolume(("om", "mn", "nd"), 150.0, 20.0),)),
    grid(3, seed=1, quickest=0.07),
]
INSTANCES += [replace(instance, link_model=QueueModel()) for instance in INSTANCES]


@given(st.sampled_from(INSTANCES), st.sampled_from([1, 3]), st.integers(0, 1000))
def test_the_gradient_matches_finite_differences(instance, steps, seed):
    routes, random = find_routes(instance).routes, np.random.default_rng(seed)
    loader = Loader(instance, routes, steps)
    flow, weight, direction = random.random((3, len(routes), instance.horizon.intervals))
    flow *= (600 if instance.link_model.name == "queue" else 100) / len(routes)
    ahead, behind = (loader.costs(flow + size * direction) for size in (1e-6, -1e-6))
    loading = Linearised(loader, flow)
    slope = np.vdot(loading.by_flow(loading.by_wait((weight, NO_TABLE))), direction)
    assert slope == pytest.approx(np.vdot(weight, ahead - behind) / 2e-6, rel=1e-4)


def test_the_jacobian_reaches_slots_in_which_the_roads_are_empty():
    instance = diamond()
    routes = find_routes(instance).routes
    loader, flow = Loader(instance, routes, 2), np.zeros((len(routes), 40))
    flow[:, 10:14] = 37.0
    slots = np.array([8, 12, 39, 40 + 11, 80 + 39])
    loading = Linearised(loader, flow)
    columns = [
        (
            loader.costs(flow + 1e-6 * (np.arange(flow.size) == slot).reshape(flow.shape))
            - loading.cost
        )
        for slot in slots
    ]
    expected = np.transpose([column.ravel()[slots] / 1e-6 for column in columns])
    assert np.diag(expected).all()
    assert loading.jacobian(slots, slots) == pytest.approx(expected, abs=1e-6)

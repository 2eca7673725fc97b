"""Loading on route trees against counts by leg, and its adjoint against finite differences."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from formulations.traffic import ArcLimit
from formulations.traffic.link_models import QueueModel
from tests.networks import grid, mixed
from toolkit.runtime.run import Run
from toolkit.traffic.choice.adjoint import Adjoint
from toolkit.traffic.choice.budget import LoadingBudget
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.departures import even_rates
from toolkit.traffic.due.assessment import assess
from toolkit.traffic.due.logit_equilibrium import LogitEquilibrium
from toolkit.traffic.loading.entries import Entries
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.sweep import Wanted
from toolkit.traffic.loading.unsweep import Worth
from toolkit.traffic.paths.routes import find_routes


def loaded(instance, seed, steps, threads=1, by_trees=True):
    routes, draw = find_routes(instance).routes, np.random.default_rng(seed)
    cars, trucks = draw.exponential(15, (2, len(routes), 20)) * (draw.random(20) < 0.3)
    cars[0, 3] += 1
    plan = FlowPattern(routes, steps, cars, trucks * routes.open_to_trucks[:, None] / 5)
    loader = Loader(instance, routes, steps, threads, by_trees=by_trees)
    return loader, plan, assess(instance, plan, ["cars"], (), loader=loader)


@pytest.mark.parametrize("seed", range(12))
def test_the_two_loadings_agree_as_the_grid_is_refined(seed):
    def difference(steps):
        found = [loaded(mixed(seed), seed, steps, by_trees=each) for each in (True, False)]
        ours, theirs = (loader.travel_times(final.volume) for loader, _, final in found)
        (_, plan, one), (_, _, other) = found
        tolls = abs(one.tolls["total"] - other.tolls["total"]) / (other.costs["total"])
        return np.vdot(np.abs(ours - theirs), plan.cars) / np.vdot(theirs, plan.cars) + tolls

    assert difference(32) < min(1e-3, difference(2) / 5)


@given(st.integers(0, 999), st.sampled_from([0.0, 0.3, 2.0]), st.integers(1, 5))
def test_packets_conserve_vehicles_keep_their_order_and_discharge_within_capacity(
    seed, quickest, steps
):
    loader, plan, final = loaded(grid(3, seed, quickest, link_model=QueueModel()), seed, steps)
    entries, flow, routes = (
        Entries(loader, final.volume, len(final.volume)),
        plan.cars + plan.trucks,
        loader.routes,
    )
    entered = entries.of_trips(flow)
    trips = np.bincount(
        routes.arcs, np.repeat(2 * flow.sum(axis=1), np.diff(routes.start)), len(entered)
    )
    assert entered[:, -1] == pytest.approx(trips, abs=1e-3)
    assert np.diff(entries.delay).min() > -1 - 1e-7
    left = entered - entries.on_arcs(entered)
    assert left[:, -1] == pytest.approx(trips, abs=1e-3)
    assert (np.diff(left).max(axis=1) <= 1.001 / loader.service).all()


def test_threads_change_nothing(monkeypatch):
    monkeypatch.setattr("toolkit.traffic.loading.forest._CLOCKS", 1)
    one, three = (loaded(mixed(1), 1, 4, threads)[2].volume for threads in (1, 3))
    assert np.array_equal(one, three)


@pytest.mark.parametrize("by_trees", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_the_adjoint_of_the_equilibrium_matches_finite_differences(seed, by_trees):
    instance, draw = replace(mixed(seed), dispersion=6.0), np.random.default_rng(seed)
    if seed % 2:
        limit = ArcLimit(arcs=("00-01", "22-21"), max=30.0, start=12.3, end=16.1)
        instance = replace(instance, rules=(*instance.rules, limit))
    routes = find_routes(instance).routes
    loader = Loader(instance, routes, 1 + seed % 3, by_trees=by_trees)
    trucks = even_rates(instance, routes, "trucks") * draw.uniform(0.5, 1.5, loader.shape)
    usual = loader.charges.amount
    worth = Worth((1.0, 0.7), draw.random(loader.charges.arc.size))

    def settled(trucks, surcharge, start=None):
        loader.charges.amount = lambda prices: usual(prices) + surcharge
        cars = LogitEquilibrium(loader, trucks, LoadingBudget(Run()))
        found = cars.cool(start or cars.start(None), 1e-10)
        assert found.error <= 1e-10
        swept = cars.look(found.expected, Wanted())
        return cars, found.expected, swept.spent @ worth.money + swept.entered @ worth.entries

    cars, expected, _ = settled(trucks, 0.0)
    by_truck = np.zeros(loader.shape)
    by_amount = Adjoint(cars, 1e-9).slopes(expected, worth, by_truck)
    more, dearer = (
        1e-4 * trucks * draw.normal(size=trucks.shape),
        1e-5 * draw.random(by_amount.size),
    )
    for move, rise in ((more, 0 * dearer), (0 * more, dearer)):
        ahead, behind = (settled(trucks + s * move, s * rise, expected)[2] for s in (1, -1))
        slope = np.vdot(by_truck, move) + by_amount @ rise
        assert slope == pytest.approx((ahead - behind) / 2, rel=2e-3, abs=2e-6)

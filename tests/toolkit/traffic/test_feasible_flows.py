"""The projection, the logit response and the gap, against general-purpose solvers."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog, minimize
from scipy.special import xlogy

from formulations.traffic.data import Demand, Horizon
from tests.networks import diamond
from toolkit.runtime.run import Run
from toolkit.traffic.choice.budget import LoadingBudget
from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.choice.flow_pattern import Expected
from toolkit.traffic.due.logit_equilibrium import LogitEquilibrium
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.paths.routes import find_routes

CAPS = st.sampled_from([None, 1.0, 1.3, 2.5])
PER_INTERVAL = np.tile(np.eye(4), 3)


def flows_and_costs(seed, cap):
    """Four cars on three routes in four intervals."""
    instance = diamond(horizon=Horizon(0.0, 4.0, 4), demands=(Demand("o", "d", 4.0, max_rate=cap),))
    feasible = FeasibleFlows(instance, find_routes(instance).routes, ["cars"])
    return feasible, np.random.default_rng(seed).uniform(1, 4, (3, 4))


def least(objective, cap):
    rows = [
        {"type": "eq", "fun": lambda h: h.sum() - 4},
        {"type": "ineq", "fun": lambda h: (cap or 9) - PER_INTERVAL @ h},
    ]
    found = minimize(
        objective, np.full(12, 1 / 3), bounds=[(0, 4)] * 12, constraints=rows, tol=1e-12
    )
    return found.x.reshape(3, 4)


@given(st.integers(0, 999), CAPS)
def test_the_projection_is_the_nearest_feasible_point(seed, cap):
    feasible, point = flows_and_costs(seed, cap)
    nearest = least(lambda h: ((h - point.ravel()) ** 2).sum(), cap)
    assert feasible.project(point) == pytest.approx(nearest, abs=1e-4)


@given(st.integers(0, 999), CAPS)
def test_the_response_minimises_cost_less_entropy(seed, cap):
    feasible, _ = flows_and_costs(seed, cap)
    loader = Loader(replace(feasible.instance, dispersion=0.7), feasible.routes, 2)
    volume = np.random.default_rng(seed).uniform(0, 50, (30, 5))
    cost = loader.price(volume)
    best = least(lambda h: h @ (cost - cost.min()).ravel() + 0.7 * xlogy(h, h).sum(), cap)
    cars, _ = LogitEquilibrium(loader, None, LoadingBudget(Run())).rates(
        Expected(loader.waits(volume))
    )
    assert cars == pytest.approx(best, abs=1e-3)


@given(st.integers(0, 999), CAPS)
def test_the_gap_is_measured_against_the_best_reply(seed, cap):
    feasible, cost = flows_and_costs(seed, cap)
    reply = linprog(cost.ravel(), PER_INTERVAL, [cap or 9] * 4, np.ones((1, 12)), [4])
    h = feasible.even()
    assert feasible.gap(h, cost) == pytest.approx(1 - reply.fun / (h * cost).sum())

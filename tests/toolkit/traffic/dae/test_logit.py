"""The logit rows of the ``pyomo.dae`` model, against the rule itself under the compiled loading."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import softmax

import toolkit
from formulations.traffic.link_models import LINK_MODELS
from tests.grid_search import three_intervals
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.paths.routes import find_routes


def solve(instance, dispersion, model="due"):
    """Returns the rates of cars and of trucks, and their costs by the compiled loader."""
    instance = replace(instance, dispersion=dispersion)
    result = toolkit.solve(toolkit.build(instance, model, steps=2, window=1))
    assert result.status == "converged"
    cars, trucks = (np.array([path[key] for path in result.paths]) for key in ("cars", "trucks"))
    loader = Loader(instance, find_routes(instance).routes, 2)
    return cars, trucks, loader.costs(instance.equivalents(cars, trucks))


@pytest.mark.parametrize("link_model", LINK_MODELS)
def test_both_classes_follow_the_logit_rule(two_roads, link_model):
    cars, trucks, cost = solve(replace(two_roads, link_model=LINK_MODELS[link_model]), 0.5)
    assert cars == pytest.approx(600 * softmax(-cost / 0.5), abs=1e-3)
    assert trucks == pytest.approx(100 * softmax(-cost / 0.5), abs=1e-3)


def test_in_a_window_only_the_route_is_chosen(two_roads):
    demand = replace(two_roads.demands[0], depart_from=10.0, depart_until=18.0)
    cars, _, cost = solve(replace(two_roads, demands=(demand,)), 1.0)
    assert cars[:, 5:9] == pytest.approx(150 * softmax(-cost[:, 5:9], axis=0), abs=1e-3)


def test_a_small_dispersion_nears_the_strict_equilibrium(two_roads):
    solved = (solve(two_roads, dispersion) for dispersion in (0.5, 0.05))
    wide, narrow = (1 - 600 * cost.min() / np.vdot(cars, cost) for cars, _, cost in solved)
    assert narrow < min(wide / 5, 0.01)


@pytest.mark.parametrize("model", ["mpo", "utc"])
def test_a_leader_does_as_well_as_a_direct_search_over_the_cars_response(model):
    instance = three_intervals()
    loader = Loader(instance, find_routes(instance).routes, 2)

    def leaders_cost(cars, trucks, cost):
        return 2 * np.vdot(trucks + cars * (model == "mpo"), cost)

    def with_response(weights):
        cars, trucks = np.full((1, 3), 20.0), 60 * softmax([[0, *weights]])
        for _ in range(60):
            cost = loader.costs(instance.equivalents(cars, trucks))
            cars = (cars + 60 * softmax(-cost)) / 2
        return leaders_cost(cars, trucks, cost)

    searched = minimize(with_response, [0, 0], method="Nelder-Mead").fun
    assert leaders_cost(*solve(instance, 1.0, model)) == pytest.approx(searched, rel=1e-5)

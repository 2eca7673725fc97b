"""A game small enough to solve by trying truck plans on a grid."""

from itertools import product

import numpy as np

from formulations.traffic.data import Arrival, Demand, Horizon
from tests.networks import one_arc
from toolkit.runtime.run import Run
from toolkit.traffic.due.solver import solve_due
from toolkit.traffic.paths.routes import find_routes

STEPS = 2


def three_intervals():
    return one_arc(
        2.0,
        0.01,
        horizon=Horizon(0.0, 6.0, 3),
        arrival=Arrival(7.5, "quadratic", 0.08, 0.1),
        demands=(Demand("o", "d", 120.0, 120.0),),
        car_equivalents=1.5,
    )


def grid_search(instance, model, points=12, zooms=3):
    """The least cost over a grid of all splits of the trucks, then over finer grids around it."""
    found, length = find_routes(instance), instance.horizon.interval_length

    def cost(shares):
        trucks = instance.demands[0].trucks / length * np.array([[*shares, 1 - sum(shares)]])
        plan = solve_due(instance, Run(), found, trucks=trucks.clip(0), gap=1e-9, steps=STEPS)
        assert plan.gap <= 1e-9
        return plan.costs["total" if model == "mpo" else "trucks"]

    axes, spacing = [np.linspace(0, 1, points + 1)] * 2, 1 / points
    for _ in range(zooms + 1):
        plans = (shares for shares in product(*axes) if min(shares) >= 0 and sum(shares) < 1 + 1e-9)
        least, best = min((cost(shares), shares) for shares in plans)
        spacing /= 3
        axes = [share + spacing * np.arange(-3, 4) for share in best]
    return least

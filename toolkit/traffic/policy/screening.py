"""Ranks any number of candidates at once, by the sensitivity of the total cost to them.

One adjoint of the logit equilibrium gives the derivative of the total with respect to any charge,
after everyone has responded. A candidate's sensitivity is the sum of those times its charges.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from formulations.traffic.choice_costs import tolls_on
from formulations.traffic.data import VEHICLE_CLASSES, Traffic
from formulations.traffic.roads import closed_to_trucks
from formulations.traffic.rules import Charge, closures_of
from toolkit.runtime.run import Run
from toolkit.traffic.checks import suits_trees
from toolkit.traffic.choice.adjoint import Adjoint
from toolkit.traffic.choice.budget import LoadingBudget
from toolkit.traffic.due.logit_equilibrium import LogitEquilibrium
from toolkit.traffic.due.path_set import with_path_set
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.unsweep import Worth
from toolkit.traffic.options import TrafficOptions
from toolkit.traffic.paths.routes import find_routes
from toolkit.traffic.policy.candidates import Candidate

# A strict equilibrium has no derivative, so it is smoothed with a θ of this share of the mean cost
# of a trip. Less is truer and harder to solve. That, the errors and the grid are judgements.
_SMOOTHING, _ERROR, _STEPS, _TOLERANCE = 0.2, 1e-4, 2, 1e-3


def sensitivities(
    instance: Traffic, candidates: Sequence[Candidate], options: TrafficOptions, run: Run
) -> list[float] | None:
    """The first-order change in total cost under each. None if the equilibrium was not found."""
    theta = instance.dispersion or _SMOOTHING * _mean_cost(instance)
    smooth = with_path_set(replace(instance, dispersion=theta), run, options.jobs)
    added = [_charges(replace(instance, rules=each.rules), theta) for each in candidates]
    loader = Loader(
        smooth, find_routes(smooth).routes, options.steps or _STEPS, options.jobs,
        by_trees=suits_trees(instance), counted=[charge for own in added for charge in own],
    )  # fmt: skip
    travellers = LogitEquilibrium(loader, None, LoadingBudget(run), apart=True)
    found = travellers.cool(travellers.start(None), _ERROR)
    if found.error > _ERROR:
        return None
    money = float(instance.car_value_of_time), float(instance.truck_value_of_time)
    slopes = Adjoint(travellers, _TOLERANCE).slopes(
        found.expected, Worth(money, 0 * loader.empty.amount)
    )
    by_charge = iter((loader.length * slopes[loader.charges.others]).tolist())
    changes = [sum(charge.amount * next(by_charge) for charge in own) for own in added]
    return None if run.stopped else changes


def _charges(alone: Traffic, theta: float) -> list[Charge]:
    """In time units. A ban counts as θ, which at first order turns away all who have a choice."""
    tolls = (toll for each in VEHICLE_CLASSES for toll in tolls_on(alone, each))
    return [
        *(toll._replace(amount=toll.amount / alone.value_of_time(toll.vehicles)) for toll in tolls),
        *(Charge(arc, "trucks", theta) for arc in sorted(closed_to_trucks(alone))),
        *(Charge(arc, "trucks", theta, *times) for arc, *times in closures_of(alone)),
    ]


def _mean_cost(instance: Traffic) -> float:
    """The mean cost of a trip on empty roads at its best time, but at least one interval."""
    routes = find_routes(instance).routes
    cost = Loader(instance, routes, 1).price(np.zeros((1, len(instance.arcs)))).min(axis=1)
    trips = routes.network.trips.sum(axis=0)[routes.demand]
    return max(float(np.average(cost, weights=trips)), instance.horizon.interval_length)

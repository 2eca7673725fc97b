"""Ranks any number of candidates at once, by the sensitivity of the total cost to them.

One adjoint of the logit equilibrium gives the derivative of the total with respect to the cost
that travellers perceive in each slot, after everyone has responded. A candidate's sensitivity is
that derivative times the charges that it adds.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from formulations.traffic.choice_costs import tolls_on
from formulations.traffic.data import VEHICLE_CLASSES, Traffic
from formulations.traffic.roads import closed_to_trucks
from formulations.traffic.rules import Charge, closures_of
from toolkit.runtime.run import Run
from toolkit.traffic.choice.logit import ChoiceSlope, class_rows
from toolkit.traffic.due.cost_operator import LoadingBudget
from toolkit.traffic.due.logit_equilibrium import LogitEquilibrium
from toolkit.traffic.due.path_set import with_path_set
from toolkit.traffic.loading.adjoint import Linearised
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.tariffs import tariff_of
from toolkit.traffic.options import TrafficOptions
from toolkit.traffic.paths.routes import find_routes
from toolkit.traffic.policy.candidates import Candidate

# A strict equilibrium has no derivative, so it is smoothed with a θ of this share of the mean cost
# of a trip. Less is truer and harder to solve. That, the gap and the grid are judgements.
_SMOOTHING, _GAP, _STEPS, _TOLERANCE = 0.2, 1e-4, 2, 1e-3


def sensitivities(
    instance: Traffic, candidates: Sequence[Candidate], options: TrafficOptions, run: Run
) -> list[float] | None:
    """The first-order change in total cost under each. None if the equilibrium was not found.

    A ban counts as a toll of θ, which at first order turns away all who have another choice.
    """
    theta = instance.dispersion or _SMOOTHING * _mean_cost(instance)
    smooth = with_path_set(replace(instance, dispersion=theta), run, options.jobs)
    routes, steps = find_routes(smooth).routes, options.steps or _STEPS
    loader = Loader(smooth, routes, steps, options.jobs)
    travellers = LogitEquilibrium(loader, None, LoadingBudget(run), apart=True)
    iterate = travellers.cool(travellers.volumes_of(None), _GAP)
    if iterate.gap > _GAP:
        return None
    loading = Linearised(loader, travellers.feasible.flow(iterate.h))
    by_cost, found = _by_perceived_cost(travellers, iterate.h, loading, run), []
    for candidate in candidates:
        if run.stopped:
            return None
        alone, change = replace(instance, rules=candidate.rules), 0.0
        for each in VEHICLE_CLASSES:
            value = instance.value_of_time(each)
            charges = [toll._replace(amount=toll.amount / value) for toll in tolls_on(alone, each)]
            if each == "trucks":
                charges += [Charge(arc, each, theta) for arc in closed_to_trucks(alone)]
                charges += [Charge(arc, each, theta, *times) for arc, *times in closures_of(alone)]
            if charges:
                added, _ = loader.charges(loading.volume, tariff_of(instance, charges, loader.step))
                change += float(np.vdot(by_cost[each], added))
        found.append(change * instance.horizon.interval_length)
    return found


def _mean_cost(instance: Traffic) -> float:
    """The mean cost of a trip on empty roads at its best time, but at least one interval."""
    routes = find_routes(instance).routes
    loader = Loader(instance, routes, 1)
    cost = loader.price(np.zeros((1, len(instance.arcs)))).min(axis=1)
    trips = [sum(map(instance.demands[route.demand].trips, VEHICLE_CLASSES)) for route in routes]
    return max(float(np.average(cost, weights=trips)), instance.horizon.interval_length)


def _by_perceived_cost(
    travellers: LogitEquilibrium, h: Floats, loading: Linearised, run: Run
) -> dict[str, Floats]:
    """For each class, the derivative of the total cost rate with respect to G[route, interval]."""
    loader, feasible = travellers.loader, travellers.feasible
    instance, rows = loader.instance, {each: class_rows(feasible, each) for each in VEHICLE_CLASSES}
    truck_value = instance.value_of_time("trucks") / instance.car_equivalents
    money = np.where(rows["cars"], instance.value_of_time("cars"), truck_value)

    def transposed(weight: Floats) -> Floats:
        charged = [(t, feasible.flow(weight * rows[each])) for each, t in loader.tariffs.items()]
        return feasible.by_row(loading.gradient(feasible.flow(weight), charged=charged))

    marginal = feasible.by_row(loading.gradient(feasible.flow(money * h)))
    marginal = marginal + money * feasible.by_row(loading.cost)
    adjoint = ChoiceSlope(feasible, h).adjoint(marginal, transposed, 0 * h, _TOLERANCE, run)
    return {each: feasible.flow(adjoint * rows[each]) for each in VEHICLE_CLASSES}

"""Sends each traffic model and method to the code that runs it."""

from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from formulations.traffic.data import VEHICLE_CLASSES, Traffic
from toolkit.results import Result
from toolkit.run import Run
from toolkit.traffic.due import default_gap, first_steps, solve_due
from toolkit.traffic.fixed_point import fixed_point
from toolkit.traffic.given import fixed_rates, given_rates, is_given, with_departures
from toolkit.traffic.options import TrafficOptions
from toolkit.traffic.paths import find_routes
from toolkit.traffic.results import traffic_result
from toolkit.traffic.search import Equilibrium

_DECLARATIVE = "toolkit.traffic.declarative.api"
_GAMES = "toolkit.traffic.games.api"


def solve(instance: Traffic, options: TrafficOptions, run: Run) -> Result:
    instance = with_departures(instance, options)
    if options.model in ("mpo", "utc"):
        return import_module(_GAMES).solve(instance, options, run)
    if options.method == "ipopt" or getattr(options, "loading", None) == "taylor":
        return import_module(_DECLARATIVE).solve(instance, options, run)
    return (_load if options.model == "load" else _due)(instance, options, run)


def build(instance: Traffic, options: TrafficOptions) -> Any:
    return import_module(_DECLARATIVE).build(with_departures(instance, options), options)


def solve_model(model: Any, instance: Traffic, options: TrafficOptions, run: Run) -> Result:
    instance = with_departures(instance, options)
    return import_module(_DECLARATIVE).solve_model(model, instance, options, run)


def exportable(model: Any) -> Any:
    return import_module(_DECLARATIVE).exportable(model)


def _load(instance: Traffic, options: TrafficOptions, run: Run) -> Result:
    found = find_routes(instance)
    cars, trucks = fixed_rates(instance, found.routes, options, run)
    assert cars is not None and trucks is not None
    steps = options.steps or (first_steps(instance, found) if found.growing else 16)
    plan = Equilibrium(found.routes, steps, cars, trucks, np.empty((0, 0)), np.inf)
    return traffic_result(
        instance, options, run, plan, method="compiled", selfish=VEHICLE_CLASSES, target=None
    )


def _due(instance: Traffic, options: TrafficOptions, run: Run) -> Result:
    found = find_routes(instance)
    _, trucks = fixed_rates(instance, found.routes, options, run)
    target = default_gap(found) if options.gap is None else options.gap
    start = None
    if is_given(instance, "cars"):
        start = (
            given_rates(instance, found.routes, "cars"),
            given_rates(instance, found.routes, "trucks"),
        )
    method = None
    if options.method == "fixed-point":
        method = partial(fixed_point, step_size=options.step_size, anchor=options.anchor)
    plan = solve_due(
        instance, run, found, trucks=trucks, start=start, gap=target, steps=options.steps,
        max_loadings=options.max_loadings, method=method, threads=options.jobs,
    )  # fmt: skip
    return traffic_result(
        instance, options, run, plan,
        method=options.method if method else plan.method,
        selfish=VEHICLE_CLASSES if trucks is None else ("cars",), target=target,
    )  # fmt: skip

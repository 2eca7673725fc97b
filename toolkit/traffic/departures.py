"""Departures that nobody chooses: those that the user gives, and an even spread."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from formulations.errors import Problem
from formulations.traffic.choice_costs import window_shares
from formulations.traffic.data import (
    VEHICLE_CLASSES,
    Departure,
    Horizon,
    Route,
    Traffic,
    VehicleClass,
)
from formulations.traffic.roads import closed_to_trucks, listed_paths
from toolkit.runtime.run import Run
from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.routes import Routes
from toolkit.traffic.options import TrafficOptions

# Given departures may miss their demand or cap by this share, which allows for rounding.
_ROUNDING = 1e-4


def with_departures(instance: Traffic, read: tuple[Departure, ...]) -> Traffic:
    """The instance with these departures in place of its own, class by class."""
    merged = replace(instance, departures=read)
    cars, trucks = is_given(merged, "cars"), is_given(merged, "trucks")
    kept = (
        replace(own, cars=None if cars else own.cars, trucks=None if trucks else own.trucks)
        for own in instance.departures
    )
    return replace(instance, departures=(*read, *(own for own in kept if own.cars or own.trucks)))


def is_given(instance: Traffic, vehicles: VehicleClass) -> bool:
    return any(given.rates(vehicles) is not None for given in instance.departures)


def truck_behaviour(instance: Traffic, options: TrafficOptions) -> str:
    """``selfish``, ``even`` or ``given``, in the models ``load`` and ``due``."""
    otherwise = "selfish" if options.cars_choose else "even"
    return options.trucks or ("given" if is_given(instance, "trucks") else otherwise)


def given_rates(instance: Traffic, routes: Routes, vehicles: VehicleClass) -> Floats:
    """The instance's departure rates [route, interval] of one class."""
    rates = np.zeros((len(routes), instance.horizon.intervals))
    if listed := [given for given in instance.departures if any(given.rates(vehicles) or ())]:
        rows = Routes.along(instance, [(given.demand, given.arcs) for given in listed]).places_in(
            routes
        )
        for row, given in zip(rows.tolist(), listed, strict=True):
            rates[row] += given.rates(vehicles)
    return rates


def even_rates(instance: Traffic, routes: Sequence[Route], vehicles: VehicleClass) -> Floats:
    """One class spread evenly over its routes and the horizon or window: [route, interval]."""
    feasible = FeasibleFlows(instance, routes, [vehicles])
    return feasible.rates(feasible.even())[VEHICLE_CLASSES.index(vehicles)]


def _window_profile(horizon: Horizon, window: tuple[float, float]) -> Floats:
    """The rate in each interval at which one trip departs."""
    return np.array(window_shares(horizon, window)) / horizon.interval_length


def fixed_rates(
    instance: Traffic, routes: Routes, options: TrafficOptions, run: Run
) -> tuple[Floats | None, Floats | None]:
    """The rates of cars and of trucks in ``load`` or ``due``; None for a class that chooses."""

    def fixed(vehicles: VehicleClass, given: bool) -> Floats:
        rates = (given_rates if given else even_rates)(instance, routes, vehicles)
        if not given and rates.any() and (vehicles == "cars" or options.trucks is None):
            run.warn(
                f"No departures of {vehicles} are given, so they are spread evenly over paths and "
                "time. Give them in <departures> or with --departures."
            )
        return rates

    behaviour = truck_behaviour(instance, options)
    cars = None if options.cars_choose else fixed("cars", is_given(instance, "cars"))
    return cars, None if behaviour == "selfish" else fixed("trucks", behaviour == "given")


def departure_problems(instance: Traffic, options: TrafficOptions) -> Iterator[Problem]:
    """How the given departures that this run would keep break the demand, the caps or the rules."""
    source = str(options.departures or "") or instance.source
    listed = listed_paths(instance)
    for given in instance.departures:
        demand = instance.demands[given.demand]
        if given.arcs not in listed.get((demand.origin, demand.destination), [given.arcs]):
            message = f'departures use the arcs "{" ".join(given.arcs)}", which is no listed path'
            yield Problem(message, f"Add it to the paths of {demand}.", source)

    if not options.cars_choose and is_given(instance, "cars"):
        yield from _miscounts(instance, "cars", source)
    if options.has_leader or truck_behaviour(instance, options) != "given":
        return
    if not is_given(instance, "trucks"):
        message = "--trucks given needs departures of trucks, and there are none"
        yield Problem(message, "Add <departures> to the file, or pass --departures.", source)
        return
    yield from _miscounts(instance, "trucks", source)
    closed = closed_to_trucks(instance)
    for given in instance.departures:
        if any(given.trucks or ()) and (banned := closed.intersection(given.arcs)):
            fault = f'trucks depart on "{" ".join(given.arcs)}", but arc "{min(banned)}" is banned'
            yield Problem(fault, "Reroute them, or lift the ban.", source)


def _miscounts(instance: Traffic, vehicles: VehicleClass, source: str | None) -> Iterator[Problem]:
    rates = np.zeros((len(instance.demands), instance.horizon.intervals))
    for given in instance.departures:
        rates[given.demand] += given.rates(vehicles) or 0.0
    for demand, rate in zip(instance.demands, rates, strict=True):
        departed, trips = rate.sum() * instance.horizon.interval_length, demand.trips(vehicles)
        if abs(departed - trips) > _ROUNDING * max(trips, 1e-6):
            message = f"{departed:g} {vehicles} depart for {demand}, which has {trips:g}"
            yield Problem(message, "Make the departures add up to the demand.", source)
        elif demand.window:
            even = trips * _window_profile(instance.horizon, demand.window)
            # Whole vehicles cannot leave quite evenly, but they can keep within half a vehicle.
            behind = np.abs(np.cumsum(rate - even)).max() * instance.horizon.interval_length
            if behind > max(_ROUNDING * trips, 0.5 + _ROUNDING) or rate[even == 0].any():
                message = f"the {vehicles} of {demand} do not depart evenly in its window"
                yield Problem(message, "Spread them evenly, or leave the window out.", source)
        if demand.max_rate is not None and rate.max() > demand.max_rate * (1 + _ROUNDING):
            message = f"{vehicles} depart at a rate of {rate.max():g} for {demand}"
            yield Problem(message, f"Keep within its max-rate of {demand.max_rate:g}.", source)

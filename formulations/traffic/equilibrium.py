"""Dynamic user equilibrium as the complementarity system (5.2)."""

from typing import Any

import pyomo.core as pyo
from pyomo.mpec import Complementarity, complements

from formulations.errors import InputError
from formulations.traffic.choice_costs import window_shares
from formulations.traffic.costs import surcharge
from formulations.traffic.data import VEHICLE_CLASSES, VehicleClass
from formulations.traffic.loading import network_of
from formulations.traffic.side_constraints import add_side_constraints, shadow_charges


def add_choice(m: pyo.Block, vehicles: VehicleClass) -> pyo.Block:
    """The block ``car_choice`` or ``truck_choice``: the class's departures must lie in Λ.

    A demand with a window departs only in its ``periods``, and in each by a fixed share. Its number
    of ``trips`` is a fixed variable.
    """
    instance, routes = network_of(m, "cars", "add_departures").instance, m.network.routes
    if vehicles not in VEHICLE_CLASSES:
        raise InputError(f'the classes are "cars" and "trucks", not {vehicles!r}')
    if m.component(choice_name(vehicles)) is not None:
        raise InputError(f"the {vehicles} of {m.name} already choose, or have a leader")
    b = pyo.Block(concrete=True)
    m.add_component(choice_name(vehicles), b)
    rate, demands = m.component(vehicles), instance.demands
    serving: dict[int, list[str]] = {}
    for route in routes:
        if demands[route.demand].trips(vehicles) > 0 and (
            vehicles == "cars" or route.open_to_trucks
        ):
            serving.setdefault(route.demand, []).append(route.id)
    b.demands = pyo.Set(initialize=list(serving))
    windows = {d: window for d in serving if (window := demands[d].window)}
    share = {
        (demand, interval): part
        for demand, window in windows.items()
        for interval, part in enumerate(window_shares(instance.horizon, window))
        if part
    }
    demand_of = {route: demand for demand, ids in serving.items() for route in ids}
    b.trips = pyo.Var(b.demands, doc="Q")
    for demand in b.demands:
        b.trips[demand].fix(demands[demand].trips(vehicles))
    b.timing = pyo.Set(initialize=[d for d in serving if d not in windows], doc="choose their time")
    b.periods = pyo.Set(initialize=list(share), dimen=2)
    b.share = pyo.Param(b.periods, initialize=share)
    b.capped = pyo.Set(initialize=[d for d in b.timing if demands[d].max_rate])
    b.routes = pyo.Set(initialize=list(demand_of))
    served = ((route, i, demand_of[route]) for route, i in m.slots if route in demand_of)
    b.slots = pyo.Set(
        initialize=[(route, i) for route, i, d in served if d in b.timing or (d, i) in share],
        dimen=2,
    )
    for slot in b.slots:
        rate[slot].unfix()

    @b.Expression(b.demands, m.intervals)
    def total_rate(b: Any, demand: int, interval: int) -> Any:
        return sum(rate[route, interval] for route in serving[demand])

    def departing(b: Any, route: str) -> Any:
        return instance.horizon.interval_length * sum(rate[route, :])

    if m.component("cost") is None:
        b.trips_on = pyo.Expression(b.routes, rule=departing)
    else:  # Subtotals keep the rows short. Some solvers make a sweep for each entry of the longest.
        b.trips_on = pyo.Var(b.routes)
        b.subtotal = pyo.Constraint(b.routes, rule=lambda b, r: b.trips_on[r] == departing(b, r))

    @b.Constraint(b.timing)
    def demand_met(b: Any, demand: int) -> Any:  # (4.2) for trucks, and Λ₀ for cars
        trips = sum(b.trips_on[route] for route in serving[demand])
        return trips == b.trips[demand]

    @b.Constraint(b.periods)
    def window_met(b: Any, demand: int, interval: int) -> Any:
        trips = instance.horizon.interval_length * b.total_rate[demand, interval]
        return trips == b.share[demand, interval] * b.trips[demand]

    @b.Constraint(b.capped, m.intervals)
    def rate_cap(b: Any, demand: int, interval: int) -> Any:
        return b.total_rate[demand, interval] <= demands[demand].max_rate

    return b


def add_equilibrium(m: pyo.Block, *classes: VehicleClass) -> None:
    """Let ``"cars"``, ``"trucks"`` or both choose selfishly, in a model that has its costs.

    Each class gets the block ``car_choice`` or ``truck_choice``. The instance's rules of the stage
    ``equilibrium`` hold too.
    """
    is_limited = any(
        rule.stage == "equilibrium" for rule in network_of(m, "cost", "add_costs").instance.rules
    )
    if classes and is_limited and not hasattr(m, "side_constraints"):
        add_side_constraints(m)
    for vehicles in classes:
        _add_selfish_choice(m, vehicles)


def _add_selfish_choice(m: pyo.Block, vehicles: VehicleClass) -> None:
    """Nobody departs at more than the least cost μ of the demand.

    An interval whose rate is at its cap may cost less than μ, by its ``rent``. A demand with a
    window has a μ for each interval. Tolls, fines and shadow prices count as cost here. With
    dispersion, the logit rule replaces that condition, and μ is the log-sum of the costs.
    """
    instance, b, shadow = m.network.instance, add_choice(m, vehicles), shadow_charges(m, vehicles)
    rate, demand_of = m.component(vehicles), {route.id: route.demand for route in m.network.routes}
    b.least_cost = pyo.Var(b.timing, doc="μ")
    b.least_cost_in = pyo.Var(b.periods, doc="μ of one interval of a window")
    b.excess = pyo.Var(b.slots, bounds=(0, None), doc="Ψ − μ")
    b.rent = pyo.Var(b.capped, m.intervals, bounds=(0, None))

    @b.Constraint(b.slots)
    def excess_cost(b: Any, route: str, interval: int) -> Any:  # (5.2)
        demand = demand_of[route]
        rent = b.rent[demand, interval] if demand in b.capped else 0
        least = b.least_cost[demand] if demand in b.timing else b.least_cost_in[demand, interval]
        slot = route, interval
        cost = m.cost[slot] + surcharge(m, vehicles, slot) + shadow.get(slot, 0.0)
        return b.excess[slot] == cost + rent - least

    def only_the_cheapest(b: Any, route: str, interval: int) -> Any:  # (5.2)
        return complements(rate[route, interval] >= 0, b.excess[route, interval] >= 0)

    def rent_only_when_full(b: Any, demand: int, interval: int) -> Any:
        room = instance.demands[demand].max_rate - b.total_rate[demand, interval]
        return complements(b.rent[demand, interval] >= 0, room >= 0)

    def logit_choice(b: Any, route: str, interval: int) -> Any:
        demand = demand_of[route]
        whole = b.trips[demand] / instance.horizon.interval_length
        whole = whole * (1.0 if demand in b.timing else b.share[demand, interval])
        share = pyo.exp(-b.excess[route, interval] / instance.dispersion)
        return rate[route, interval] == whole * share

    if instance.dispersion:
        b.logit_choice = pyo.Constraint(b.slots, rule=logit_choice)
        # The logit rule keeps the rates positive, so bounds would only slow an interior point.
        for slot in b.slots:
            rate[slot].setlb(None)
            b.excess[slot].setlb(None)
    else:
        b.only_the_cheapest = Complementarity(b.slots, rule=only_the_cheapest)
    b.rent_only_when_full = Complementarity(b.capped, m.intervals, rule=rent_only_when_full)


def choice_name(vehicles: VehicleClass) -> str:
    return f"{vehicles[:-1]}_choice"

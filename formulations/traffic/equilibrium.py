"""Dynamic user equilibrium as the complementarity system (5.2)."""

from collections.abc import Sequence
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr import InequalityExpression
from pyomo.mpec import Complementarity, complements

from formulations.errors import InputError, Problem
from formulations.traffic.choice_costs import window_shares
from formulations.traffic.costs import surcharge
from formulations.traffic.data import Route, Traffic, VehicleClass


def add_choice(
    m: pyo.Block, instance: Traffic, routes: Sequence[Route], vehicles: VehicleClass
) -> pyo.Block:
    """The block ``car_choice`` or ``truck_choice``: the class's departures must lie in Λ.

    A demand with a window departs only in its ``periods``, and in each by a fixed share.
    """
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
        return trips == demands[demand].trips(vehicles)

    @b.Constraint(b.periods)
    def window_met(b: Any, demand: int, interval: int) -> Any:
        trips = instance.horizon.interval_length * b.total_rate[demand, interval]
        return trips == b.share[demand, interval] * demands[demand].trips(vehicles)

    @b.Constraint(b.capped, m.intervals)
    def rate_cap(b: Any, demand: int, interval: int) -> Any:
        return b.total_rate[demand, interval] <= demands[demand].max_rate

    return b


def add_equilibrium(
    m: pyo.Block, instance: Traffic, routes: Sequence[Route], vehicles: VehicleClass
) -> None:
    """The class chooses selfishly: nobody departs at more than the least cost μ of the demand.

    An interval whose rate is at its cap may cost less than μ, by its ``rent``. A demand with a
    window has a μ for each interval. Tolls and fines count as cost here. With dispersion, the
    logit rule replaces that condition, and μ is the log-sum of the costs.
    """
    b = add_choice(m, instance, routes, vehicles)
    rate, demand_of = m.component(vehicles), {route.id: route.demand for route in routes}
    b.least_cost = pyo.Var(b.timing, doc="μ")
    b.least_cost_in = pyo.Var(b.periods, doc="μ of one interval of a window")
    b.excess = pyo.Var(b.slots, bounds=(0, None), doc="Ψ − μ")
    b.rent = pyo.Var(b.capped, m.intervals, bounds=(0, None))

    @b.Constraint(b.slots)
    def excess_cost(b: Any, route: str, interval: int) -> Any:  # (5.2)
        demand = demand_of[route]
        rent = b.rent[demand, interval] if demand in b.capped else 0
        least = b.least_cost[demand] if demand in b.timing else b.least_cost_in[demand, interval]
        cost = m.cost[route, interval] + surcharge(m, vehicles, (route, interval))
        return b.excess[route, interval] == cost + rent - least

    def only_the_cheapest(b: Any, route: str, interval: int) -> Any:  # (5.2)
        return complements(rate[route, interval] >= 0, b.excess[route, interval] >= 0)

    def rent_only_when_full(b: Any, demand: int, interval: int) -> Any:
        room = instance.demands[demand].max_rate - b.total_rate[demand, interval]
        return complements(b.rent[demand, interval] >= 0, room >= 0)

    def logit_choice(b: Any, route: str, interval: int) -> Any:
        demand = demand_of[route]
        whole = instance.demands[demand].trips(vehicles) / instance.horizon.interval_length
        whole *= 1.0 if demand in b.timing else b.share[demand, interval]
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


def penalise(m: pyo.Block, length: float) -> None:
    """Rewrite the model for an NLP solver, which cannot take complementarity as it stands.

    Each condition keeps its two inequalities. Their products, times the interval ``length``, sum
    to ``penalised.violation``: the numerator of the gap. The objective gains ``penalised.term``,
    which is that sum at the mutable ``penalised.weight``. The penalty is exact once the weight is
    large enough. The conditions stay where they are, as empty blocks that a writer passes over.
    """
    objectives = list(m.component_data_objects(pyo.Objective, active=True))
    if len(objectives) > 1:
        raise InputError("the model has several active objectives; deactivate all but one")
    conditions = list(m.component_data_objects(Complementarity, active=True))
    pairs = list(map(slacks, conditions))
    m.penalised = b = pyo.Block(concrete=True)
    b.conditions, b.hidden = conditions, list(m.component_objects(Complementarity))
    for component in b.hidden:
        component.parent_block().reclassify_component_type(component, pyo.Block)
    b.sign = pyo.ConstraintList()
    for slack in (slack for pair in pairs for slack in pair):
        if not (slack.is_variable_type() and slack.lb is not None and slack.lb >= 0):
            b.sign.add(slack >= 0)
    b.weight = pyo.Param(initialize=1.0, mutable=True)
    b.violation = pyo.Expression(expr=length * sum(one * other for one, other in pairs))
    b.term = pyo.Expression(expr=b.weight * b.violation)
    if not objectives:
        b.objective = pyo.Objective(expr=0.0)
    objective = objectives[0] if objectives else b.objective
    b.aim = pyo.Expression(expr=int(objective.sense) * objective.expr)
    plain = objective.expr
    objective.expr = plain + int(objective.sense) * b.term
    b.change = objective, plain, objective.expr


def unpenalise(m: pyo.Block) -> None:
    """Undo ``penalise``, if it was done. An objective that was changed since keeps the change."""
    if (b := m.component("penalised")) is None:
        return
    objective, plain, penalised = b.change
    b.term.expr = 0.0
    if objective.expr is penalised:
        objective.expr = plain
    for component in b.hidden:
        if (parent := component.parent_block()) is not None:
            parent.reclassify_component_type(component, Complementarity)
    m.del_component(b)


def slacks(condition: Any) -> list[Any]:
    """The two expressions of a complementarity condition: both are at least 0, and one is 0."""
    # Pyomo has no public way to read the two sides, so pyproject.toml bounds its version.
    sides = condition._args
    if not all(isinstance(side, InequalityExpression) for side in sides):
        remedy = "Write it as complements(a >= 0, b >= 0)."
        raise InputError(Problem(f"{condition.name} must pair two inequalities", remedy))
    ends = (side.args for side in sides)
    return [high if isinstance(low, int | float) and low == 0 else high - low for low, high in ends]

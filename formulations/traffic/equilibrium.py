"""Dynamic user equilibrium as the complementarity system (5.2)."""

from collections.abc import Sequence
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr import InequalityExpression
from pyomo.mpec import Complementarity, complements

from formulations.errors import InputError, Problem
from formulations.traffic.data import Route, Traffic, VehicleClass


def add_choice(
    m: pyo.Block, instance: Traffic, routes: Sequence[Route], vehicles: VehicleClass
) -> pyo.Block:
    """The block ``car_choice`` or ``truck_choice``: the class's departures must lie in Λ."""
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
    b.capped = pyo.Set(initialize=[d for d in serving if demands[d].max_rate])
    b.routes = pyo.Set(initialize=[route for ids in serving.values() for route in ids])
    b.slots = pyo.Set(initialize=[slot for slot in m.slots if slot[0] in b.routes], dimen=2)
    for slot in b.slots:
        rate[slot].unfix()

    @b.Expression(b.demands, m.intervals)
    def total_rate(b: Any, demand: int, interval: int) -> Any:
        return sum(rate[route, interval] for route in serving[demand])

    @b.Constraint(b.demands)
    def demand_met(b: Any, demand: int) -> Any:  # (4.2) for trucks, and Λ₀ for cars
        trips = instance.horizon.interval_length * sum(b.total_rate[demand, :])
        return trips == demands[demand].trips(vehicles)

    @b.Constraint(b.capped, m.intervals)
    def rate_cap(b: Any, demand: int, interval: int) -> Any:
        return b.total_rate[demand, interval] <= demands[demand].max_rate

    return b


def add_equilibrium(
    m: pyo.Block, instance: Traffic, routes: Sequence[Route], vehicles: VehicleClass
) -> None:
    """The class chooses selfishly: nobody departs at more than the least cost μ of the demand.

    An interval whose rate is at its cap may cost less than μ, by its ``rent``.
    """
    b = add_choice(m, instance, routes, vehicles)
    rate, demand_of = m.component(vehicles), {route.id: route.demand for route in routes}
    b.least_cost = pyo.Var(b.demands, doc="μ")
    b.excess = pyo.Var(b.slots, bounds=(0, None), doc="Ψ − μ")
    b.rent = pyo.Var(b.capped, m.intervals, bounds=(0, None))

    @b.Constraint(b.slots)
    def excess_cost(b: Any, route: str, interval: int) -> Any:  # (5.2)
        demand = demand_of[route]
        rent = b.rent[demand, interval] if demand in b.capped else 0
        return b.excess[route, interval] == m.cost[route, interval] + rent - b.least_cost[demand]

    def only_the_cheapest(b: Any, route: str, interval: int) -> Any:  # (5.2)
        return complements(rate[route, interval] >= 0, b.excess[route, interval] >= 0)

    def rent_only_when_full(b: Any, demand: int, interval: int) -> Any:
        room = instance.demands[demand].max_rate - b.total_rate[demand, interval]
        return complements(b.rent[demand, interval] >= 0, room >= 0)

    b.only_the_cheapest = Complementarity(b.slots, rule=only_the_cheapest)
    b.rent_only_when_full = Complementarity(b.capped, m.intervals, rule=rent_only_when_full)


def choice_name(vehicles: VehicleClass) -> str:
    return f"{vehicles[:-1]}_choice"


def penalise(m: pyo.Block, length: float) -> None:
    """Rewrite the model for an NLP solver, which cannot take complementarity as it stands.

    Each condition keeps its two inequalities. Their products, times the interval ``length``, sum
    to ``penalised.violation``: the numerator of the gap. The objective gains it, at the mutable
    ``penalised.weight``. The penalty is exact once the weight is large enough.
    """
    objectives = list(m.component_data_objects(pyo.Objective, active=True))
    if len(objectives) > 1:
        raise InputError("the model has several active objectives; deactivate all but one")
    conditions = list(m.component_data_objects(Complementarity, active=True))
    pairs = list(map(slacks, conditions))
    m.penalised = b = pyo.Block(concrete=True)
    b.replaces = [*objectives, *conditions]
    b.sign = pyo.ConstraintList()
    for slack in (slack for pair in pairs for slack in pair):
        if not (slack.is_variable_type() and slack.lb is not None and slack.lb >= 0):
            b.sign.add(slack >= 0)
    b.weight = pyo.Param(initialize=1.0, mutable=True)
    b.violation = pyo.Expression(expr=length * sum(one * other for one, other in pairs))
    b.aim = pyo.Expression(expr=sum(int(o.sense) * o.expr for o in objectives))
    b.objective = pyo.Objective(expr=b.aim + b.weight * b.violation)
    for component in b.replaces:
        component.deactivate()


def unpenalise(m: pyo.Block) -> None:
    """Undo ``penalise``."""
    for component in m.penalised.replaces:
        component.activate()
    m.del_component(m.penalised)


def slacks(condition: Any) -> list[Any]:
    """The two expressions of a complementarity condition: both are at least 0, and one is 0."""
    # Pyomo has no public way to read the two sides, so pyproject.toml bounds its version.
    sides = condition._args
    if not all(isinstance(side, InequalityExpression) for side in sides):
        remedy = "Write it as complements(a >= 0, b >= 0)."
        raise InputError(Problem(f"{condition.name} must pair two inequalities", remedy))
    ends = (side.args for side in sides)
    return [high if isinstance(low, int | float) and low == 0 else high - low for low, high in ends]

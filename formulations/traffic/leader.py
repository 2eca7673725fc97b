"""The leader of the two Stackelberg games: its objective, and the rules on its truck plan."""

from collections.abc import Sequence
from typing import Any, Self, TypeAlias

import pyomo.core as pyo
from pyomo.core.expr.numvalue import NumericValue

from formulations.errors import InputError, Problem
from formulations.rows import add_rules
from formulations.rules import Rule, blaming
from formulations.traffic.data import Route, Traffic
from formulations.traffic.equilibrium import add_choice
from formulations.traffic.grid import mean_over

Expression: TypeAlias = NumericValue | float
"""A Pyomo expression in the model's variables, or a number where it depends on none."""


class NeedsLoading(BaseException):
    """A rule asked for a cost or a time in a model without a loading.

    It is no ``Exception``, so that a rule's own ``except`` clause does not swallow it.
    """


class Leader:
    """What a rule of the stage ``leader`` sees as ``model``.

    ``routes`` lists the routes that are open to trucks, and ``intervals`` the numbers of the
    departure intervals, from 0. ``trucks[route.id, interval]`` is the Pyomo variable for the
    trucks' departure rate. ``block`` is the rule's own Pyomo block, for any further variables.
    A rule that calls ``cost`` or ``arrival_time`` depends on the traffic, and so needs Ipopt.
    """

    block: pyo.Block

    def __init__(self, m: pyo.Block, instance: Traffic, routes: Sequence[Route]) -> None:
        self._m, self._horizon, self.trucks = m, instance.horizon, m.trucks
        self.routes = [route for route in routes if route.id in m.truck_choice.routes]
        self.intervals = list(m.intervals)

    def departure_time(self, interval: int) -> float:
        """The time at which the departure interval of this number starts."""
        return self._horizon.start + interval * self._horizon.interval_length

    def departures(self, route: Route, interval: int) -> Expression:
        """The number of trucks that depart on the route in the interval."""
        return self._horizon.interval_length * self.trucks[route.id, interval]

    def cost(self, route: Route, interval: int) -> Expression:
        """The effective delay Ψ of those who depart on the route in the interval.

        It is their mean travel time plus schedule penalty, in time units and without tolls.
        """
        return self._loaded().cost[route.id, interval]

    def arrival_time(self, route: Route, interval: int, arc: str | None = None) -> Expression:
        """The mean time at which those who depart on the route in the interval arrive.

        With ``arc``, the id of one of the route's arcs, it is the time at which they enter it.
        """
        m = self._loaded()
        stem = " ".join(route.arcs if arc is None else route.arcs[: route.arcs.index(arc)])
        return mean_over(m, interval, lambda t: m.clock[stem, t] if stem else t)

    def _with(self, block: pyo.Block) -> Self:
        self.block = block
        return self

    def _loaded(self) -> pyo.Block:
        if self._m.component("cost") is None:
            raise NeedsLoading
        return self._m


def add_truck_plan(m: pyo.Block, instance: Traffic, routes: Sequence[Route]) -> None:
    """The leader may choose any truck departures that meet (4.2) and the rules."""
    add_choice(m, instance, routes, "trucks")
    m.rules = pyo.Block(concrete=True)
    for rule in (rule for rule in instance.rules if rule.stage == "leader"):
        _add_rule(m, instance, routes, rule)


def _add_rule(m: pyo.Block, instance: Traffic, routes: Sequence[Route], rule: Rule) -> None:
    """The methods read only a rule's rows, so its other changes become rows or are refused."""
    variables = [*m.trucks.values(), *getattr(m, "cost", {}).values()]
    for variable in (variable for variable in variables if not variable.fixed):
        variable.value = None
    before, view = list(map(_state, variables)), Leader(m, instance, routes)
    add_rules(m.rules, [rule], instance, view._with)
    with blaming(instance, rule, "bound its variables"):
        for name, value in vars(view).items():
            if hasattr(value, "is_expression_type") and name not in ("_m", "block", "trucks"):
                remedy = "Yield rows, and put variables on model.block."
                raise InputError(Problem(f"it sets model.{name}, which nothing reads", remedy))
        for variable, state in zip(variables, before, strict=True):
            if _state(variable) != state:
                _bounds_to_rows(view.block, variable, state)


def _state(variable: Any) -> tuple[Any, ...]:
    return variable.fixed, variable.value, variable.bounds, variable.domain


def _bounds_to_rows(block: pyo.Block, variable: Any, before: tuple[Any, ...]) -> None:
    """Put the variable back as it was ``before``, with rows in place of its new bounds."""
    (fixed, value, (low, high), domain), (was_fixed, _, (least, _), _) = _state(variable), before
    loosened = was_fixed > fixed or (least is not None and (low is None or low < least))
    if loosened or domain is not before[3] or fixed != (value is not None):
        remedy = "A rule may yield rows on it, fix it at a value, or tighten its bounds."
        raise InputError(Problem(f"its change to {variable.name} cannot be honoured", remedy))
    variable.fixed, variable.value, variable.bounds, _ = before
    for key, limits in (("fixed", (value, value)), ("low", (low, None)), ("high", (None, high))):
        if limits not in ((None, None), (least, None)):
            block.rows[variable.name, key] = limits[0], variable, limits[1]


def everyones_cost(m: pyo.Block) -> Any:  # (4.1)
    return m.class_cost["cars"] + m.class_cost["trucks"] + m.charges_paid["fines"]


def trucks_cost(m: pyo.Block) -> Any:  # (5.1)
    return m.class_cost["trucks"] + m.charges_paid["trucks"]

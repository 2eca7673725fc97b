"""The leader of the two Stackelberg games: its objective, and the rules on its truck plan."""

from collections.abc import Sequence
from typing import Any

import pyomo.core as pyo

from formulations.rows import add_rules
from formulations.traffic.costs import mean_weights
from formulations.traffic.data import Route, Traffic
from formulations.traffic.equilibrium import add_choice


class NeedsLoading(Exception):
    """A rule asked for something that depends on the traffic, in a model that has none."""


class Leader:
    """What a rule of the stage ``leader`` sees as ``model``.

    ``trucks[route.id, interval]`` is a departure rate. ``routes`` are those open to trucks, and
    ``block`` is the rule's own, for any variables that it needs.
    """

    def __init__(
        self, m: pyo.Block, instance: Traffic, routes: Sequence[Route], block: pyo.Block
    ) -> None:
        self._m, self._horizon = m, instance.horizon
        self.block, self.trucks = block, m.trucks
        self.routes = [route for route in routes if route.id in m.truck_choice.routes]
        self.intervals = list(m.intervals)

    def departure_time(self, interval: int) -> float:
        """When the interval starts."""
        return self._horizon.start + interval * self._horizon.interval_length

    def departures(self, route: Route, interval: int) -> Any:
        """The number of trucks that depart on the route in the interval."""
        return self._horizon.interval_length * self.trucks[route.id, interval]

    def cost(self, route: Route, interval: int) -> Any:
        """Ψ: the mean cost of departing on the route in the interval."""
        return self._loaded().cost[route.id, interval]

    def arrival_time(self, route: Route, interval: int, arc: str | None = None) -> Any:
        """When those who depart in the interval reach, on average, the destination or ``arc``."""
        m = self._loaded()
        stem = " ".join(route.arcs if arc is None else route.arcs[: route.arcs.index(arc)])
        weights = mean_weights(m, interval).items()
        return sum(weight * (m.clock[stem, t] if stem else t) for t, weight in weights)

    def _loaded(self) -> pyo.Block:
        if self._m.component("cost") is None:
            raise NeedsLoading
        return self._m


def add_truck_plan(m: pyo.Block, instance: Traffic, routes: Sequence[Route]) -> None:
    """The leader may choose any truck departures that meet (4.2) and the rules."""
    add_choice(m, instance, routes, "trucks")
    m.rules = pyo.Block(concrete=True)
    rules = [rule for rule in instance.rules if rule.stage == "leader"]
    add_rules(m.rules, rules, instance, lambda block: Leader(m, instance, routes, block))


def everyones_cost(m: pyo.Block) -> Any:  # (4.1)
    return m.class_cost["cars"] + m.class_cost["trucks"]


def trucks_cost(m: pyo.Block) -> Any:  # (5.1)
    return m.class_cost["trucks"]

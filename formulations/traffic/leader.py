"""The leader of the two Stackelberg games: its objective, and the rules on its truck plan."""

from typing import Any, Self

import pyomo.core as pyo

from formulations.dae import IntervalMean, TimeShift
from formulations.errors import InputError, Problem
from formulations.rows import add_rules
from formulations.rules import Rule, blaming
from formulations.traffic.data import Route, VehicleClass
from formulations.traffic.equilibrium import add_choice
from formulations.traffic.side_constraints import Expression, entries, entry_count


class NeedsLoading(BaseException):
    """A rule asked for a cost or a time in a model without a loading.

    It is no ``Exception``, so that a rule's own ``except`` clause does not swallow it.
    """


class Leader:
    """What a rule of the stage ``leader`` sees as ``model``.

    ``routes`` lists the routes that are open to trucks, and ``intervals`` the numbers of the
    departure intervals, from 0. ``trucks[route.id, interval]`` is the Pyomo variable for the
    trucks' departure rate. ``block`` is the rule's own Pyomo block, for any further variables.
    A rule that looks at more than the trucks' departures depends on the traffic, and so needs
    Ipopt. So does one with a ``cost_term``, which is in money and need not be linear.
    """

    block: pyo.Block

    def __init__(self, m: pyo.Block) -> None:
        self._m, self._horizon, self.trucks = m, m.network.instance.horizon, m.trucks
        self.routes = [route for route in m.network.routes if route.id in m.truck_choice.routes]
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
        if not stem:
            return sum(m.network.span(interval)) / 2
        if m.component("mean_clock") is None:
            m.mean_clock = IntervalMean(
                pyo.Any, wrt=m.t, over=lambda m, stem, interval: m.network.span(interval),
                integrand=lambda m, stem, interval, t: m.clock[stem, t],
            )  # fmt: skip
        return m.mean_clock[stem, interval]

    def entries(
        self, arc: str, vehicles: VehicleClass, start: float | None = None, end: float | None = None
    ) -> Expression:
        """How many ``"cars"`` or ``"trucks"`` enter the arc of this id, from start until end."""
        count = entry_count(self._m.network.instance, arc, vehicles, start, end)
        is_planned = vehicles == "trucks" and start is None and end is None
        return entries(self._m if is_planned else self._loaded(), count)

    def volume(self, arc: str, time: float) -> Expression:
        """The volume x on the arc of this id at a time, in car equivalents.

        To limit it at all times, write a rule of the stage ``model``.
        """
        m = self._loaded()
        if arc not in m.arcs or time < m.t.first():
            entry_count(m.network.instance, arc, "cars", None, None)  # It refuses an unknown arc.
            return 0.0
        if m.component("volume_at") is None:
            m.volume_at = TimeShift(
                pyo.Any, wrt=m.t, at=lambda m, arc, time: time,
                state=lambda m, arc, time, s: m.volume[arc, s],
            )  # fmt: skip
        return m.volume_at[arc, time]

    def _with(self, block: pyo.Block) -> Self:
        self.block = block
        return self

    def _loaded(self) -> pyo.Block:
        if self._m.component("cost") is None:
            raise NeedsLoading
        return self._m


def add_leader(m: pyo.Block) -> None:
    """Let a leader choose any truck departures that meet (4.2) and the rules of its stage.

    It adds the blocks ``truck_choice`` and ``rules``, and no objective.
    """
    add_choice(m, "trucks")
    m.rules = pyo.Block(concrete=True)
    for rule in (rule for rule in m.network.instance.rules if rule.stage == "leader"):
        _add_rule(m, rule)


def _add_rule(m: pyo.Block, rule: Rule) -> None:
    """The methods read only a rule's rows, so its other changes become rows or are refused."""
    instance = m.network.instance
    variables = [*m.trucks.values(), *getattr(m, "cost", {}).values()]
    for variable in (variable for variable in variables if not variable.fixed):
        variable.value = None
    before, view = list(map(_state, variables)), Leader(m)
    add_rules(m.rules, [rule], instance, view._with, linear=False)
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

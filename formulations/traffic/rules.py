"""Rules that close arcs to trucks, put a price on them, or limit their traffic."""

import math
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Literal, NamedTuple

from formulations.rules import Ids, Row, Rule, Signed, hook
from formulations.traffic.data import VEHICLE_CLASSES, Traffic, VehicleClass


class Closure(NamedTuple):
    """Trucks may not enter ``arc`` from ``start`` until ``end``."""

    arc: str
    start: float = -math.inf
    end: float = math.inf


class Charge(NamedTuple):
    """A vehicle of one class that enters ``arc`` from ``start`` until ``end`` pays ``amount``."""

    arc: str
    vehicles: VehicleClass
    amount: float
    start: float = -math.inf
    end: float = math.inf


class NetworkRule(Rule):
    """The base class of rules that close arcs or price them. Its stage is ``network``.

    It adds no rows. A subclass defines one or more of the methods below.
    """

    stage = "network"

    @hook
    def closed_arcs(self, instance: Traffic) -> Iterable[str]:
        """Return the ids of the arcs that trucks may never use."""
        return ()

    @hook
    def closures(self, instance: Traffic) -> Iterable[Closure]:
        """Return a ``Closure`` for each arc that is closed to trucks for a time."""
        return ()

    @hook
    def charges(self, instance: Traffic) -> Iterable[Charge]:
        """Return a ``Charge`` for each toll. Those that apply to the same vehicle add up."""
        return ()


class _ArcRule(Rule):
    """A rule for some arcs, that holds from ``start`` until ``end``. Either may be left open."""

    arcs: Annotated[tuple[str, ...], Ids("arc")]
    """The ids of the arcs."""
    start: Annotated[float | None, Signed()] = None
    """The rule holds for vehicles that enter an arc from this time on."""
    end: Annotated[float | None, Signed()] = None
    """The rule holds for vehicles that enter an arc before this time."""

    @property
    def period(self) -> tuple[float, float]:
        start = -math.inf if self.start is None else self.start
        return start, math.inf if self.end is None else self.end

    def problems(self, instance: Traffic) -> Iterator[str]:
        start, end = self.period
        if end <= start:
            yield f"end ({end:g}) is not after start ({start:g})"


class TruckBan(_ArcRule, NetworkRule):
    """Trucks may not enter these arcs, at all (§5.3) or from start until end.

    A ban for all time that leaves some trucks without a path is an input error. A ban with a
    ``start`` or an ``end`` is enforced by a heavy fine, so a few trucks may still enter. The result
    counts them in ``trucks_in_ban``.
    """

    name = "truck-ban"

    @property
    def timed(self) -> bool:
        return self.start is not None or self.end is not None

    def closed_arcs(self, instance: Traffic) -> Iterable[str]:
        return () if self.timed else self.arcs

    def closures(self, instance: Traffic) -> Iterable[Closure]:
        return [Closure(arc, *self.period) for arc in dict.fromkeys(self.arcs) if self.timed]


class Toll(_ArcRule, NetworkRule):
    """Vehicles pay this amount to enter each of these arcs, always or from start until end.

    A toll sways choices and is reported as revenue. It is no part of the total cost. Tolls on one
    arc add up.
    """

    name = "toll"

    amount: float
    """The money for each entry."""
    vehicles: tuple[Literal["all", "cars", "trucks"], ...] = ("all",)
    """The vehicles that pay."""

    def charges(self, instance: Traffic) -> Iterable[Charge]:
        return [
            Charge(arc, vehicles, self.amount, *self.period)
            for arc in dict.fromkeys(self.arcs)
            for vehicles in VEHICLE_CLASSES
            if vehicles in self.vehicles or "all" in self.vehicles
        ]


class ArcLimit(_ArcRule):
    """At most so many vehicles enter each of these arcs, in all or from start until end.

    Travellers keep to it because each entry costs a shadow price, which the result reports. Like a
    toll, that price is no part of the total cost.
    """

    name = "arc-limit"
    stage = "equilibrium"

    max: float
    """The most entries on each arc. A truck counts as one vehicle."""
    vehicles: tuple[Literal["all", "cars", "trucks"], ...] = ("all",)
    """The vehicles that count, and pay."""

    def rows(self, instance: Traffic, model: Any) -> Iterator[Row]:
        classes = [each for each in VEHICLE_CLASSES if {each, "all"} & set(self.vehicles)]
        for arc in dict.fromkeys(self.arcs):
            count = sum(model.entries(arc, each, self.start, self.end) for each in classes)
            yield arc, count <= self.max


def closures_of(instance: Traffic) -> tuple[Closure, ...]:
    """The timed truck bans of all the instance's rules."""
    return tuple(closure for rule in _network(instance) for closure in rule.closures(instance))


def charges_of(instance: Traffic) -> tuple[Charge, ...]:
    """The tolls of all the instance's rules."""
    return tuple(charge for rule in _network(instance) for charge in rule.charges(instance))


def _network(instance: Traffic) -> Iterator[NetworkRule]:
    return (rule for rule in instance.rules if isinstance(rule, NetworkRule))

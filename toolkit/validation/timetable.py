"""Collects given departures, from whichever file, and checks them against the network."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from formulations.errors import suggest
from formulations.traffic.data import Departure, Traffic, VehicleClass

# Times in a sheet are rounded. By judgement, this share of an interval counts as rounding.
_GRID_TOLERANCE = 0.01


class Fault(ValueError):
    """What is wrong with one entry, and a remedy. The reader adds the place."""

    def __init__(self, message: str, remedy: str = "") -> None:
        super().__init__(message, remedy)
        self.message, self.remedy = message, remedy


def path_ends(instance: Traffic, arc_ids: Sequence[str]) -> tuple[str, str]:
    """The origin and destination of arcs that must join up into a path."""
    if not arc_ids:
        raise Fault("no arcs are given", "List the path's arc ids with spaces between them.")
    for arc_id in arc_ids:
        if arc_id not in instance.arc_index:
            raise Fault(f'there is no arc "{arc_id}"', suggest(arc_id, instance.arc_index))
    arcs = [instance.arcs[instance.arc_index[arc_id]] for arc_id in arc_ids]
    for one, other in pairwise(arcs):
        if one.head != other.tail:
            raise Fault(
                f'arc "{one.id}" ends at "{one.head}", but "{other.id}" starts at "{other.tail}"',
                "List the arcs in the order of travel.",
            )
        if one.head in instance.zones:
            raise Fault(f'it passes through the zone "{one.head}"', "Choose another path.")
    nodes = [arcs[0].tail, *(arc.head for arc in arcs)]
    if len(set(nodes)) < len(nodes):
        raise Fault("it visits a node twice", "Remove the loop.")
    return nodes[0], nodes[-1]


class Timetable:
    """Departure rates by demand, path and class. Entries for the same path add up."""

    def __init__(self, instance: Traffic) -> None:
        self._instance = instance
        self._rates: dict[tuple[int, tuple[str, ...]], dict[VehicleClass, list[float]]] = {}
        self._demands: dict[tuple[str, str], list[int]] = {}
        for index, demand in enumerate(instance.demands):
            self._demands.setdefault((demand.origin, demand.destination), []).append(index)

    def rates(self, count: float, start: float | None, end: float | None) -> list[float]:
        """One rate per interval, for vehicles that depart evenly between two grid times."""
        horizon = self._instance.horizon
        first = 0 if start is None else self._boundary("start", start)
        last = horizon.intervals if end is None else self._boundary("end", end)
        if last <= first:
            raise Fault("its end is not after its start", "Give the period in which they depart.")
        rate = count / ((last - first) * horizon.interval_length)
        return [0.0] * first + [rate] * (last - first) + [0.0] * (horizon.intervals - last)

    def add(
        self,
        arcs: Sequence[str],
        arrival_time: float | None,
        vehicles: VehicleClass,
        rates: Sequence[float],
        window: tuple[float | None, float | None] = (None, None),
    ) -> None:
        """``arrival_time`` and ``window`` pick the demand where a pair has several."""
        intervals = self._instance.horizon.intervals
        if len(rates) != intervals:
            message = f"it has {len(rates)} rates of {vehicles} for {intervals} intervals"
            raise Fault(message, "Give one rate per interval.")
        demand = self.demand(*path_ends(self._instance, arcs), arrival_time, window)
        by_class = self._rates.setdefault((demand, tuple(arcs)), {})
        before = by_class.get(vehicles, [0.0] * intervals)
        by_class[vehicles] = [a + b for a, b in zip(before, rates, strict=True)]

    def departures(self) -> tuple[Departure, ...]:
        return tuple(
            Departure(demand, arcs, **{vehicles: tuple(h) for vehicles, h in by_class.items()})
            for (demand, arcs), by_class in self._rates.items()
        )

    def demand(
        self, origin: str, destination: str, arrival_time: float | None, window: tuple[Any, Any]
    ) -> int:
        instance, pair = self._instance, f'from "{origin}" to "{destination}"'
        found = {i: instance.demands[i] for i in self._demands.get((origin, destination), ())}
        if not found:
            raise Fault(f"there is no demand {pair}", "Add the demand, or choose another path.")
        wishes = dict.fromkeys(map(instance.desired_arrival, found.values()))
        if len(wishes) > 1:
            if arrival_time not in wishes:
                remedy = f"Give its arrival time: {' or '.join(map(str, wishes))}."
                raise Fault(f"there are several demands {pair}", remedy)
            found = {i: d for i, d in found.items() if instance.desired_arrival(d) == arrival_time}
        if len(found) > 1:
            found = {i: d for i, d in found.items() if (d.depart_from, d.depart_until) == window}
            if not found:
                remedy = "Give the depart_from and depart_until of one of them."
                raise Fault(f"there are several demands {pair}", remedy)
        return next(iter(found))

    def _boundary(self, name: str, time: float) -> int:
        horizon = self._instance.horizon
        place = (time - horizon.start) / horizon.interval_length
        nearest = round(place)
        if abs(place - nearest) > _GRID_TOLERANCE or not 0 <= nearest <= horizon.intervals:
            raise Fault(
                f"its {name}, {time:g}, is not the boundary of an interval",
                f"They lie {horizon.interval_length:g} apart, "
                f"from {horizon.start:g} to {horizon.end:g}.",
            )
        return nearest

"""Turns who may use a link, when, and at what toll into truck bans and tolls."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from formulations.rules import Rule
from formulations.traffic.data import Arc
from formulations.traffic.rules import Toll, TruckBan
from toolkit.files.networks.account import NetworkAccount

Period = tuple[float | None, float | None]


class Access(NamedTuple):
    open_to_trucks: bool = True
    car_toll: float = 0.0
    truck_toll: float = 0.0


class Change(NamedTuple):
    """New values for some fields of ``Access``, from ``start`` until ``end``."""

    start: float
    end: float
    fields: Mapping[str, Any]


def rules_for(
    arcs: Sequence[Arc],
    usual: Mapping[str, Access],
    changes: Mapping[str, Sequence[Change]],
    account: NetworkAccount,
) -> tuple[Rule, ...]:
    """One rule for all the arcs that share a ban or a toll. Of two changes, the later holds."""
    bans: dict[Period, list[str]] = defaultdict(list)
    tolls: dict[tuple[Period, Any, float], list[str]] = defaultdict(list)
    negative: dict[str, None] = {}
    for arc in (arc.id for arc in arcs if arc.id in usual or arc.id in changes):
        timeline = list(_timeline(usual.get(arc, Access()), changes.get(arc, ())))
        for period, is_open in _runs(timeline, slice(0, 1)):
            if is_open == (False,):
                bans[period].append(arc)
        for period, (car, truck) in _runs(timeline, slice(1, 3)):
            amounts = {"all": car} if car == truck else {"cars": car, "trucks": truck}
            for vehicles, amount in amounts.items():
                if amount > 0:
                    tolls[period, vehicles, amount].append(arc)
                elif amount < 0:
                    negative[arc] = None
    account.warn("Negative tolls are not used, on links", negative)
    return (
        *(TruckBan(arcs=tuple(ids), start=start, end=end) for (start, end), ids in bans.items()),
        *(
            Toll(arcs=tuple(ids), amount=amount, vehicles=(vehicles,), start=start, end=end)
            for ((start, end), vehicles, amount), ids in tolls.items()
        ),
    )


def _timeline(usual: Access, changes: Sequence[Change]) -> Iterator[tuple[float, float, Access]]:
    times = {-math.inf, math.inf, *(time for change in changes for time in change[:2])}
    for start, end in pairwise(sorted(times)):
        access = usual
        for change in changes:
            if change.start <= start < change.end:
                access = access._replace(**change.fields)
        yield start, end, access


def _runs(timeline: list[tuple[float, float, Access]], part: slice) -> Iterator[tuple[Period, Any]]:
    """The longest periods in which some fields stay the same, with their values."""
    for values, run in groupby(timeline, key=lambda piece: piece[2][part]):
        pieces = list(run)
        start, end = (None if math.isinf(t) else t for t in (pieces[0][0], pieces[-1][1]))
        yield (start, end), values

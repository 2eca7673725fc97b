"""Our blocks in a Pyomo model: what each holds, and the way from it to arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, Literal, Self

import numpy as np

from formulations.traffic.data import VEHICLE_CLASSES, Route, Traffic, VehicleClass
from formulations.traffic.equilibrium import choice_name
from toolkit.traffic.dae.active_set import DUST
from toolkit.traffic.loading.arrays import Floats


@dataclass(frozen=True)
class ModelContext:
    """What one block was built on. It carries this as ``context``."""

    instance: Traffic
    routes: tuple[Route, ...]
    """Those of its results. The block may leave some out."""
    steps: int
    """The backward differences that it can afford in each interval."""
    vehicles: float
    """A typical number of vehicles, by which it is scaled."""

    @classmethod
    def of(cls, m: Any, routes: Sequence[Route], steps: int) -> Self:
        instance = m.network.instance
        trips = sum(demand.cars + demand.trucks for demand in instance.demands)
        return cls(
            instance, tuple(routes), steps, trips / len(instance.demands) / len(m.intervals) / 2
        )

    def __deepcopy__(self, memo: object) -> Self:
        return self


def selfish_in(m: Any) -> tuple[VehicleClass, ...]:
    return tuple(v for v in VEHICLE_CLASSES if hasattr(m.component(choice_name(v)), "excess"))


def has_leader(m: Any) -> bool:
    return m.component("rules") is not None


def loading_of(m: Any) -> Literal["exact", "taylor"]:
    return "exact" if m.component("on_leg") is None else "taylor"


def points_per_interval(m: Any) -> int:
    return round(m.context.instance.horizon.interval_length / m.step)


def rates_of(m: Any) -> tuple[Floats, Floats]:
    """The block's departure rates of cars and trucks, on all routes and intervals."""
    instance, routes = m.context.instance, m.context.routes
    demand = np.array([route.demand for route in routes])
    dust = 0.0 if instance.dispersion else DUST
    rates = np.zeros((2, len(routes), instance.horizon.intervals))
    rows = [row for row, route in enumerate(routes) if route.id in m.routes]
    for rate, vehicles in zip(rates, VEHICLE_CLASSES, strict=True):
        for row, interval in product(rows, m.intervals):
            rate[row, interval] = m.component(vehicles)[routes[row].id, interval].value or 0.0
        if m.component(choice_name(vehicles)) is not None:
            total = np.bincount(demand, rate.sum(axis=1))
            rate[rate < dust * total[demand, None]] = 0
            kept = np.bincount(demand, rate.sum(axis=1))
            rate *= (total / np.where(kept > 0, kept, 1))[demand, None]
    return rates[0], rates[1]


def volumes_of(m: Any, steps: int) -> Floats:
    """The block's x[k, arc] on a loader's grid. The roads are empty before its first time."""
    instance, own = m.context.instance, list(m.t)
    start, step = instance.horizon.start, instance.horizon.interval_length / steps
    times = start + step * np.arange(round((own[-1] - start) / step) + 1)
    volume = np.zeros((times.size, len(instance.arcs)))
    for arc in m.arcs:
        series = [m.volume[arc, t].value for t in own]
        early = series[0] if own[0] == start else 0.0
        volume[:, instance.arc_index[arc]] = np.interp(times, own, series, left=early)
    return volume


class Assembly:
    """The Pyomo model ``root`` that is solved, and the discretised blocks of ours in it.

    The root may be the only block. The shortest ``step`` between points sets the trust regions.
    """

    def __init__(self, root: Any, blocks: Sequence[Any] = ()) -> None:
        self.root, self.blocks = root, list(blocks) or [root]
        self.step = min(m.step for m in self.blocks)
        self.points = max(map(points_per_interval, self.blocks))
        self.length = self.blocks[0].context.instance.horizon.interval_length
        self.vehicles = self.blocks[0].context.vehicles
        self.chooses = any(map(selfish_in, self.blocks))
        self.everyones_time = sum(sum(m.class_time.values()) for m in self.blocks)

"""Departure rates with their costs: what every traffic method returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from formulations.traffic.data import VEHICLE_CLASSES, Route, Traffic, VehicleClass
from toolkit.traffic.loading.arrays import Floats


class Searched(NamedTuple):
    """The loading of these very rates, and what a search then found: as in ``Assessment``."""

    cars: Floats
    trucks: Floats
    steps: int
    selfish: tuple[VehicleClass, ...]
    volume: Floats
    least: Floats
    gap: float


@dataclass(frozen=True)
class FlowPattern:
    """Departure rates and costs Ψ [route, interval], loaded with ``steps`` steps per interval.

    It is an equilibrium only as far as ``gap`` says. ``history`` pairs the number of loadings
    with the best gap by then, and ``method`` names what ran.
    """

    routes: tuple[Route, ...]
    steps: int
    cars: Floats
    trucks: Floats
    cost: Floats = field(default_factory=lambda: np.empty((0, 0)))
    gap: float = np.inf
    history: tuple[tuple[int, float], ...] = ()
    method: str = "auto"
    searched: Searched | None = None
    by_packets: bool = False
    """Whether it is loaded by packets, and not by counts on legs."""

    def rates(self, vehicles: VehicleClass) -> Floats:
        return self.cars if vehicles == "cars" else self.trucks

    def search_for(self, steps: int, selfish: Sequence[VehicleClass]) -> Searched | None:
        """The search that need not be made again, if it was made for this case."""
        known = self.searched
        if known is None or known.cars is not self.cars or known.trucks is not self.trucks:
            return None
        return known if (known.steps, known.selfish) == (steps, tuple(selfish)) else None

    def class_costs(self, instance: Traffic) -> dict[str, float]:
        """What the cars, the trucks and both together pay in money, without tolls and fines."""
        length = instance.horizon.interval_length
        cars, trucks = (
            length * instance.value_of_time(each) * float((self.rates(each) * self.cost).sum())
            for each in VEHICLE_CLASSES
        )
        return {"cars": cars, "trucks": trucks, "total": cars + trucks}


def rates_on(routes: tuple[Route, ...], plan: FlowPattern) -> tuple[Floats, Floats]:
    """The plan's rates of cars and of trucks on other routes; zero on those that it lacks."""
    if routes is plan.routes:
        return plan.cars, plan.trucks
    row = {(route.demand, route.arcs): index for index, route in enumerate(plan.routes)}
    source = np.array([row.get((route.demand, route.arcs), -1) for route in routes])
    known = source[:, None] >= 0
    return plan.cars[source] * known, plan.trucks[source] * known

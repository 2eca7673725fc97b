"""Departure rates with their costs: what every traffic method returns."""

from dataclasses import dataclass, field

import numpy as np

from formulations.traffic.data import Route
from toolkit.traffic.arrays import Floats


@dataclass(frozen=True)
class FlowPattern:
    """Departure rates and costs [route, interval], loaded with ``steps`` steps per interval.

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

    def class_costs(self, interval_length: float) -> dict[str, float]:
        """What the cars, the trucks and both together pay at these costs."""
        cars, trucks = (
            interval_length * float((rates * self.cost).sum()) for rates in (self.cars, self.trucks)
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

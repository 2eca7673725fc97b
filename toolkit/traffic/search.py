"""What every equilibrium method shares: the cost operator, the best iterate, and when to stop."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from formulations.traffic.data import VEHICLE_CLASSES, Route
from toolkit.run import Run
from toolkit.traffic.arrays import Floats
from toolkit.traffic.choices import Choices
from toolkit.traffic.loading import Loader

# A search gives up once the gap has not fallen by a twentieth in this many loadings, nor in the
# later half of all its loadings.
_PATIENCE = 4000
_PROGRESS = 0.95


@dataclass(frozen=True)
class Equilibrium:
    """Departure rates and costs [route, interval], loaded with ``steps`` steps per interval.

    It is an equilibrium only as far as ``gap`` says. ``history`` pairs the number of loadings
    with the best gap by then, and ``method`` names what ran.
    """

    routes: tuple[Route, ...]
    steps: int
    cars: Floats
    trucks: Floats
    cost: Floats
    gap: float
    history: tuple[tuple[int, float], ...] = ()
    method: str = "auto"

    def class_costs(self, interval_length: float) -> dict[str, float]:
        """What the cars, the trucks and both together pay at these costs."""
        cars, trucks = (
            interval_length * float((rates * self.cost).sum()) for rates in (self.cars, self.trucks)
        )
        return {"cars": cars, "trucks": trucks, "total": cars + trucks}


def rates_on(routes: tuple[Route, ...], plan: Equilibrium) -> tuple[Floats, Floats]:
    """The plan's rates of cars and of trucks on other routes; zero on those that it lacks."""
    if routes is plan.routes:
        return plan.cars, plan.trucks
    row = {(route.demand, route.arcs): index for index, route in enumerate(plan.routes)}
    source = np.array([row.get((route.demand, route.arcs), -1) for route in routes])
    known = source[:, None] >= 0
    return plan.cars[source] * known, plan.trucks[source] * known


class Finished(Exception):
    """Ends a method from inside: the gap is met, or a limit is reached."""


@dataclass
class Effort:
    """The work of all the searches in one run, and its limits."""

    run: Run = field(default_factory=Run)
    max_loadings: int | None = None
    loadings: int = 0
    history: list[tuple[int, float]] = field(default_factory=list)
    methods: dict[str, None] = field(default_factory=dict)

    @property
    def is_spent(self) -> bool:
        return self.run.stopped or self.loadings >= (self.max_loadings or np.inf)


class Search:
    """Ψ(h) for the selfish travellers on fixed routes, which remembers the best h that it saw.

    Methods are endless loops over ``costs``, which raises ``Finished`` when there is no more to do.
    ``trucks`` are fixed truck departures; without them trucks are selfish too.
    """

    def __init__(
        self,
        loader: Loader,
        trucks: Floats | None = None,
        *,
        gap: float,
        effort: Effort | None = None,
    ) -> None:
        self.loader, self.trucks, self.target = loader, trucks, gap
        self.effort = effort or Effort()
        classes = VEHICLE_CLASSES if trucks is None else VEHICLE_CLASSES[:1]
        self.choices = Choices(loader.instance, loader.routes, classes)
        self._background = None if trucks is None else loader.instance.car_equivalents * trucks
        self._first = self._advanced = self.effort.loadings
        self.gap = self.best_gap = self._milestone = np.inf
        self.best = self._best_cost = self.volume = np.empty((0, 0))

    def note(self, method: str) -> None:
        """Record that a method ran."""
        self.effort.methods[method] = None

    def check_limits(self) -> None:
        """End the method at a limit, provided that there is an answer to give."""
        idle = self.effort.loadings - self._advanced
        has_stalled = idle > max(_PATIENCE, self._advanced - self._first)
        if self.best_gap < np.inf and (has_stalled or self.effort.is_spent):
            raise Finished

    def flow(self, h: Floats) -> Floats:
        """All the car equivalents [route, interval] on the network, fixed trucks included."""
        flow = self.choices.flow(h)
        return flow if self._background is None else flow + self._background

    def load(self, h: Floats) -> Floats:
        """The arc volumes under ``h``. They are also left in ``volume``."""
        self.check_limits()
        self.effort.loadings += 1
        self.volume = self.loader.volumes(self.flow(h))
        return self.volume

    def costs(self, h: Floats) -> Floats:
        """Ψ[row, interval] at a member of Λ. Its gap is left in ``gap``."""
        by_route = self.loader.price(self.load(h))
        cost = self.choices.by_row(by_route)
        self.gap = self.choices.gap(h, cost)
        loadings = self.effort.loadings
        if self.gap < self.best_gap:
            self.best, self._best_cost, self.best_gap = h, by_route, self.gap
        if self.gap < _PROGRESS * self._milestone:
            self._advanced, self._milestone = loadings, self.gap
            self.effort.history.append((loadings, self.gap))
        self.effort.run.report(
            f"gap {self.best_gap:.2e} on {len(self.loader.routes):,} paths, "
            f"{self.loader.steps} steps per interval, {loadings:,} loadings"
        )
        if self.gap <= self.target:
            raise Finished
        return cost

    def offer(self, h: Floats) -> None:
        """Make ``h`` the answer if it meets the target too, or is about as good as the best."""
        cost = self.loader.costs(self.flow(h))
        gap = self.choices.gap(h, self.choices.by_row(cost))
        if gap <= (self.target if self.best_gap <= self.target else self.best_gap / _PROGRESS):
            self.best, self._best_cost, self.best_gap = h, cost, gap

    def result(self) -> Equilibrium:
        """The best departures so far."""
        cars, trucks = self.choices.rates(self.best)
        return Equilibrium(
            self.loader.routes, self.loader.steps, cars,
            trucks if self.trucks is None else self.trucks, self._best_cost, self.best_gap,
        )  # fmt: skip

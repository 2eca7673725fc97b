"""What every equilibrium method shares: the cost operator, the best iterate, and when to stop."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from formulations.traffic.data import VEHICLE_CLASSES, Route
from toolkit.traffic.arrays import Floats
from toolkit.traffic.choices import Choices
from toolkit.traffic.loading import Loader


@dataclass(frozen=True)
class Equilibrium:
    """Departure rates and costs [route, interval], loaded with ``steps`` steps per interval.

    It is an equilibrium only as far as ``gap`` says. ``history`` pairs the number of loadings
    with the best gap by then.
    """

    routes: tuple[Route, ...]
    steps: int
    cars: Floats
    trucks: Floats
    cost: Floats
    gap: float
    history: tuple[tuple[int, float], ...] = ()
    method: str = "extragradient"


class Finished(Exception):
    """Ends a method from inside: the gap is met, or a limit is reached."""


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
        max_loadings: float | None = None,
        stop: Callable[[], bool] | None = None,
        progress: Callable[[int, float], None] | None = None,
    ) -> None:
        self.loader, self.trucks, self.target = loader, trucks, gap
        classes = VEHICLE_CLASSES if trucks is None else VEHICLE_CLASSES[:1]
        self.choices = Choices(loader.instance, loader.routes, classes)
        self.background = None if trucks is None else loader.instance.car_equivalents * trucks
        self.max_loadings = np.inf if max_loadings is None else max_loadings
        self._stop, self._progress = stop, progress
        self.loadings = 0
        self.gap = self.best_gap = np.inf
        self.history: list[tuple[int, float]] = []
        self.best = self._best_cost = self.volume = np.empty((0, 0))

    def load(self, h: Floats) -> Floats:
        """The arc volumes under ``h``, which need not meet demand."""
        if self.history and (self.loadings >= self.max_loadings or (self._stop and self._stop())):
            raise Finished
        self.loadings += 1
        flow = self.choices.flow(h)
        self.volume = self.loader.volumes(
            flow if self.background is None else flow + self.background
        )
        return self.volume

    def costs(self, h: Floats) -> Floats:
        """Ψ[row, interval] at a member of Λ. Its gap is left in ``gap``."""
        by_route = self.loader.price(self.load(h))
        cost = self.choices.by_row(by_route)
        self.gap = self.choices.gap(h, cost)
        if self.gap < self.best_gap:
            self.best, self._best_cost, self.best_gap = h, by_route, self.gap
            if not self.history or self.gap < 0.95 * self.history[-1][1]:
                self.history.append((self.loadings, self.gap))
        if self._progress:
            self._progress(self.loadings, self.best_gap)
        if self.gap <= self.target:
            raise Finished
        return cost

    def result(self) -> Equilibrium:
        """The best departures so far."""
        cars, trucks = self.choices.rates(self.best)
        history = tuple(dict([*self.history, (self.loadings, self.best_gap)]).items())
        return Equilibrium(
            self.loader.routes, self.loader.steps, cars,
            trucks if self.trucks is None else self.trucks,
            self._best_cost, self.best_gap, history,
        )  # fmt: skip

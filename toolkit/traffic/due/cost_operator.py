"""What every equilibrium method shares: the cost operator, the best iterate, and when to stop."""

from dataclasses import dataclass, field

import numpy as np

from formulations.traffic.data import VEHICLE_CLASSES
from toolkit.runtime.run import Run
from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.loader import Loader

# A method gives up once the gap has not fallen to this share in so many loadings, nor in the later
# half of all its loadings. More patience solves slow cases and prolongs hopeless ones. A judgement.
_PROGRESS, _PATIENCE = 0.95, 4000


class StopMethod(Exception):
    """Ends a method from inside: the gap is met, or a limit is reached."""


@dataclass
class LoadingBudget:
    """The loadings made in one run, and its limits. ``reserve`` is the time kept for a check."""

    run: Run
    max_loadings: int | None = None
    loadings: int = 0
    reserve: float = 0.0
    history: list[tuple[int, float]] = field(default_factory=list)
    methods: list[str] = field(default_factory=list)

    @property
    def is_spent(self) -> bool:
        is_late = not self.run.has_time_for(self.reserve)
        return is_late or self.loadings >= (self.max_loadings or np.inf)


class Progress:
    """Records each notable fall of the gap in the budget's history, and tells when they cease."""

    def __init__(self, budget: LoadingBudget) -> None:
        self._budget, self._milestone = budget, np.inf
        self._first = self._advanced = budget.loadings

    def note(self, gap: float) -> None:
        if gap < _PROGRESS * self._milestone:
            self._advanced, self._milestone = self._budget.loadings, gap
            self._budget.history.append((self._advanced, gap))

    @property
    def has_stalled(self) -> bool:
        idle = self._budget.loadings - self._advanced
        return idle > max(_PATIENCE, self._advanced - self._first)


class CostOperator:
    """G(h) for the selfish travellers on fixed routes, which remembers the best h that it saw.

    Methods are endless loops over ``costs``, which raises ``StopMethod`` at the target or a limit.
    ``trucks`` are fixed truck departures; without them trucks are selfish too.
    """

    def __init__(
        self, loader: Loader, trucks: Floats | None, gap: float, budget: LoadingBudget
    ) -> None:
        self.loader, self.trucks, self.target, self.budget = loader, trucks, gap, budget
        classes = VEHICLE_CLASSES if trucks is None else VEHICLE_CLASSES[:1]
        self.feasible = FeasibleFlows(loader.instance, loader.routes, classes)
        self._background = None if trucks is None else loader.instance.equivalents(0.0, trucks)
        self._progress = Progress(budget)
        self.gap = self.best_gap = np.inf
        self.best = self._best_cost = self.volume = np.empty((0, 0))

    def check_limits(self) -> None:
        """End the method at a limit, provided that there is an answer to give."""
        if self.best_gap < np.inf and (self._progress.has_stalled or self.budget.is_spent):
            raise StopMethod

    def flow(self, h: Floats) -> Floats:
        """All the car equivalents [route, interval] on the network, fixed trucks included."""
        flow = self.feasible.flow(h)
        return flow if self._background is None else flow + self._background

    def load(self, h: Floats) -> Floats:
        """The arc volumes under ``h``. They are also left in ``volume``."""
        self.check_limits()
        self.budget.loadings += 1
        self.volume = self.loader.volumes(self.flow(h))
        return self.volume

    def price(self, volume: Floats, by_route: Floats | None = None) -> Floats:
        """G[row, interval] under these volumes. ``by_route`` is their Ψ, if that is known."""
        by_route = self.loader.price(volume) if by_route is None else by_route
        return self.feasible.generalised(by_route, self.loader.surcharges(volume))

    def costs(self, h: Floats) -> Floats:
        """G[row, interval] at a member of Λ. Its gap is left in ``gap``."""
        by_route = self.loader.price(self.load(h))
        cost = self.price(self.volume, by_route)
        self.gap = self.feasible.gap(h, cost)
        loadings = self.budget.loadings
        if self.gap < self.best_gap:
            self.best, self._best_cost, self.best_gap = h, by_route, self.gap
        self._progress.note(self.gap)
        self.budget.run.report(
            f"gap {self.best_gap:.2e} on {len(self.loader.routes):,} paths, "
            f"{self.loader.steps} steps per interval, {loadings:,} loadings"
        )
        if self.gap <= self.target:
            raise StopMethod
        return cost

    def update_incumbent(self, h: Floats) -> None:
        """Make ``h`` the answer if it meets the target too, or is about as good as the best."""
        volume = self.loader.volumes(self.flow(h))
        cost = self.loader.price(volume)
        gap = self.feasible.gap(h, self.price(volume, cost))
        if gap <= (self.target if self.best_gap <= self.target else self.best_gap / _PROGRESS):
            self.best, self._best_cost, self.best_gap = h, cost, gap

    def result(self) -> FlowPattern:
        """The best departures so far."""
        cars, trucks = self.feasible.rates(self.best)
        return FlowPattern(
            self.loader.routes, self.loader.steps, cars,
            trucks if self.trucks is None else self.trucks, self._best_cost, self.best_gap,
        )  # fmt: skip

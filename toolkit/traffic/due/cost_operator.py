"""The cost operator G(h) on all the slots of a small network, for methods that need it whole."""

import numpy as np

from toolkit.traffic.choice.budget import LoadingBudget, Progress
from toolkit.traffic.due.in_play import InPlay
from toolkit.traffic.loading.arrays import NO_TABLE, Floats
from toolkit.traffic.loading.loader import Loader


class StopMethod(Exception):
    """Ends a method from inside: the gap is met, or a limit is reached."""


class CostOperator:
    """G(h) for the selfish travellers on fixed routes, which remembers the best h that it saw.

    Methods are endless loops over ``costs``, which raises ``StopMethod`` at the target or a limit.
    """

    def __init__(self, loader: Loader, play: InPlay, gap: float, budget: LoadingBudget) -> None:
        self.loader, self.feasible, self.target, self.budget = loader, play.feasible, gap, budget
        self._trucks, self._progress = play.trucks, Progress(budget)
        self.best, self.gap, self.best_gap = NO_TABLE, np.inf, np.inf

    def check_limits(self) -> None:
        """End the method at a limit, provided that there is an answer to give."""
        if self.best_gap < np.inf and (self._progress.has_stalled or self.budget.is_spent):
            raise StopMethod

    def flow(self, h: Floats) -> Floats:
        """All the car equivalents [route, interval] on the network, fixed trucks included."""
        flow = self.feasible.flow(h)
        return self.loader.instance.equivalents(flow, self._trucks) if len(self._trucks) else flow

    def costs(self, h: Floats) -> Floats:
        """G[row, interval] at a member of Λ. Its gap is left in ``gap``."""
        self.check_limits()
        self.budget.loadings += 1
        volume = self.loader.volumes(self.flow(h))
        cost = self.feasible.generalised(self.loader.price(volume), self.loader.surcharges(volume))
        self.gap = self.feasible.gap(h, cost)
        if self.gap < self.best_gap:
            self.best, self.best_gap = h, self.gap
        self._progress.note(self.gap)
        self.budget.run.report(f"gap {self.best_gap:.2e}, {self.budget.loadings:,} loadings")
        if self.gap <= self.target:
            raise StopMethod
        return cost

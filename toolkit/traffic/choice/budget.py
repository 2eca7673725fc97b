"""When an equilibrium method must stop: its time, its loadings, and its progress."""

from dataclasses import dataclass, field

import numpy as np

from toolkit.runtime.run import Run

# A method gives up once the gap has not fallen to this share in so many loadings, nor in the later
# half of all its loadings. More patience solves slow cases and prolongs hopeless ones. A judgement.
PROGRESS, _PATIENCE = 0.95, 4000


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
        if gap < PROGRESS * self._milestone:
            self._advanced, self._milestone = self._budget.loadings, gap
            self._budget.history.append((self._advanced, gap))

    @property
    def has_stalled(self) -> bool:
        idle = self._budget.loadings - self._advanced
        return idle > max(_PATIENCE, self._advanced - self._first)

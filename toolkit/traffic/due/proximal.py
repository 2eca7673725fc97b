"""Entropic proximal-point steps towards the strict equilibrium.

Costs depend on earlier departures far more than on later ones, so explicit methods circle round an
equilibrium instead of nearing it. Implicit steps do not. Each step here finds departures

    h ∝ prior · exp(−G(h) / κ),

as a fixed point of ``Travellers``, and each step's flows are the prior of the next. From an even
spread, the first steps therefore pass through logit equilibria of ever smaller dispersion. The
temperature κ falls after a step that converges with ease, and rises after one that does not.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from toolkit.traffic.choice.budget import LoadingBudget
from toolkit.traffic.choice.flow_pattern import Expected
from toolkit.traffic.choice.travellers import Mixing, Travellers
from toolkit.traffic.due.in_play import InPlay
from toolkit.traffic.loading.arrays import NO_TABLE, Floats
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.sweep import PAID, RIVALS, Wanted

# These values are judgements. Faster cooling takes fewer steps, but more of them fail to converge.
_MAX_FLOOR, _COOLING, _HEATING = 0.02, 0.75, 1.5
PRICED_GAP = 0.01
"""Limits are priced from this gap on. At a higher temperature their prices would overshoot."""


class Effort(NamedTuple):
    """A step has converged when the error in its costs is the share ``tolerance`` of their excess.

    It takes from ``least`` to ``passes`` passes. If it needs less than the share ``easy`` of them,
    the next is cooler. If it needs them all, it is still taken within the share ``tolerated``. The
    floor of its prior aims at the share ``barrier`` of the gap: more brings slots back sooner.
    From step to step it rises by at most the factor ``rise``, or a high one would feed on itself.
    """

    mixing: Mixing
    tolerance: float
    passes: float
    easy: float
    tolerated: float
    least: int
    barrier: float
    rise: float


# The second comes from a search over one value at a time on Anaheim, where a small relaxation and
# avoidance, and a high barrier, gave a third of the gap in the same number of passes.
BY_COUNTS = Effort(Mixing(40, 1e-8, 0.1, 0.3), 0.3, 80, 1.0, 0.3, 5, 0.7, np.inf)
BY_TREES = Effort(Mixing(100, 1e-4, 0.06, 0.04), 0.5, 40, 0.8, 1.0, 2, 1.5, 1.02)


@dataclass
class Pace:
    """What one step hands on to the next, even when the routes change."""

    expected: Expected
    temperature: float = 0.0
    excess: float = np.inf
    """The mean excess cost that the floor goes by."""
    patience: float = 1.0
    """The factor on the passes that a step may take."""


class Proximal(Travellers):
    """Travellers whose prior is the departures in ``play``."""

    def __init__(self, loader: Loader, play: InPlay, budget: LoadingBudget) -> None:
        super().__init__(loader, play.feasible, (NO_TABLE, play.trucks), budget)
        self.effort = BY_TREES if loader.by_trees else BY_COUNTS
        self.hold(play)

    def hold(self, play: InPlay) -> None:
        """Make them depart as in ``play``, whatever the costs."""
        self.play = play
        self.choose_by(play.span, sharpness=0.0, floor=0.0, at=play.at, prior=play.h)

    def keep(self, expected: Expected) -> None:
        """Hold what they choose under these waits."""
        self.look(expected, Wanted(h=(h := np.empty(self.play.h.size))))
        self.hold(self.play.with_rates(h))

    def measure(self, expected: Expected) -> tuple[float, float]:
        """The gap over the slots in play under these waits, and the mean excess cost."""
        tally, cheapest, _ = self.tally(expected)
        feasible, paid = self.play.feasible, tally[:, PAID]
        gap = feasible.excess(paid, feasible.least_paid(cheapest))
        return gap, self.mean_excess(gap, paid)

    def mean_excess(self, gap: float, paid: Floats) -> float:
        mean_cost = paid.sum() / (self.play.feasible.total.sum() or 1)
        return float(max(min(gap, 1.0) * mean_cost, 1e-12 * self.loader.step))

    def step(self, pace: Pace) -> bool:
        """Try one step. True if it is taken."""
        gap, excess = self.measure(pace.expected)
        pace.excess = min(excess, self.effort.rise * pace.excess)
        effort, temperature = self.effort, pace.temperature
        passes, tolerance = int(pace.patience * effort.passes), excess / temperature
        self.choose_by(sharpness=1 / temperature, floor=_MAX_FLOOR)
        self.choose_by(floor=self._floor(pace.expected, pace.excess / temperature))
        is_priced = gap < PRICED_GAP or pace.expected.prices.any()
        self.pricing.strictness = tolerance / max(gap, 1e-12) if is_priced else 0.0
        if not self.loader.by_trees or pace.expected.wait.shape != self.cells.shape:
            pace.expected = self.survey(pace.expected).expected
        found = self.settle(
            pace.expected, effort.tolerance * tolerance, passes, effort.mixing, effort.least
        )
        if found.passes == passes and found.expected.prices.size:
            self.pricing.strictness = 0.0  # A limit that is still missed is no reason to heat.
            last = found.expected._replace(prices=self.pricing.latest)
            found = self.settle(last, effort.tolerance * tolerance, passes, effort.mixing)
            found = found._replace(passes=max(found.passes, passes - 1))
        if found.error > effort.tolerated * tolerance:
            pace.temperature *= _HEATING
            pace.patience *= 1.1
            self.forget()
            self.hold(self.play)
            return False
        if found.passes <= effort.easy * passes:
            pace.temperature = max(_COOLING * temperature, 1e-12 * self.loader.step)
        elif found.passes == passes:
            pace.temperature /= _COOLING
        pace.expected = found.expected
        self.keep(found.expected)
        return True

    def _floor(self, expected: Expected, excess: float) -> Floats:
        """The floor ε lets a choice come back into use, and acts as a barrier.

        Repeated steps leave a share ε / (exp(s) − 1) on a choice that costs s·κ more than the best,
        which adds κ·ε·s / (exp(s) − 1) to the mean excess cost. Each group's ε is set so that these
        terms add up to a fixed part of the present ``excess``, given in κ, and so vanish with it.
        """
        feasible = self.play.feasible
        self.look(expected, Wanted(tally=(tally := np.zeros((feasible.money.size, 4)))))
        rivals = tally[:, RIVALS] / np.bincount(feasible.set_group, feasible.total > 0)
        return np.clip(self.effort.barrier * excess / np.maximum(rivals, 1.0), 1e-9, _MAX_FLOOR)

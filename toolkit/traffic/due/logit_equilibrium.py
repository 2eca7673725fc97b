"""The logit equilibrium on fixed routes and a fixed loading grid.

The unknown is the arc volumes x that travellers expect. They choose h ∝ exp(−G(x)/θ), and at the
equilibrium the loading of h is x again. Anderson mixing finds that fixed point, with the link
model's preconditioner. Where it fails from a cold start, θ is raised and then lowered by stages.
"""

from typing import NamedTuple

import numpy as np

from formulations.traffic.data import VEHICLE_CLASSES
from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.choice.logit import logit, share_moved
from toolkit.traffic.due.anderson import Anderson
from toolkit.traffic.due.cost_operator import LoadingBudget
from toolkit.traffic.due.expected_volumes import resized, smoothed_exposure
from toolkit.traffic.loading.arrays import Floats, Rates
from toolkit.traffic.loading.loader import Loader

# Of four pairs tried on Nguyen-Dupuis and Sioux Falls, from (0.1, 0.3) to (1, 1), these two needed
# about the fewest loadings. Larger values are quicker on easy cases and fail sooner on hard ones.
_RELAXATION, _AVOIDANCE = 0.6, 0.6
# The rest are judgements. More memory and patience solve harder cases and prolong hopeless ones.
_MEMORY, _CHECK_EVERY, _PATIENCE = 40, 5, 80
# A stage of cooling ends at this gap. θ first rises by this factor until a stage is solved, then
# falls by the first ratio, and more slowly after each failure until it would fall by the second.
_STAGE_GAP, _HEATING, _MAX_HEATINGS, _COOLING, _SLOWEST_COOLING = 1e-2, 3.0, 20, 0.6, 0.97


class LogitIterate(NamedTuple):
    """Departures ``h``, chosen under the ``expected`` volumes, with their own Ψ and their gap."""

    h: Floats
    expected: Floats
    cost: Floats
    gap: float


class LogitEquilibrium:
    """The selfish travellers on a loader's routes. Without fixed ``trucks``, trucks are selfish.

    With ``apart``, cars and trucks keep rows of their own even where they face the same choice.
    """

    def __init__(
        self, loader: Loader, trucks: Floats | None, budget: LoadingBudget, *, apart: bool = False
    ) -> None:
        self.loader, self.trucks, self.budget = loader, trucks, budget
        classes = VEHICLE_CLASSES if trucks is None else VEHICLE_CLASSES[:1]
        self.feasible = FeasibleFlows(loader.instance, loader.routes, classes, apart=apart)
        self.dispersion = self.coolest = loader.instance.dispersion
        """``coolest`` is the least θ that the last cooling solved."""

    def volumes_of(self, start: Rates | None) -> Floats:
        """The arc volumes under these rates of cars and trucks, or under an even spread."""
        if start is None:
            return self.load(self.feasible.even())
        trucks = start[1] if self.trucks is None else self.trucks
        return self.loader.volumes(self.loader.instance.equivalents(start[0], trucks))

    def scattered(self, random: np.random.Generator) -> Floats:
        """The arc volumes of a random start, which draws a utility for each row and interval."""
        rows, intervals = self.feasible.row_route.size, self.loader.instance.horizon.intervals
        utility = random.normal(size=(rows, 1)) + random.normal(size=intervals)
        return self.load(logit(self.feasible, utility, np.zeros(1), 1.0))

    def load(self, h: Floats) -> Floats:
        """The arc volumes under ``h`` and the fixed trucks."""
        self.budget.loadings += 1
        flow = self.feasible.flow(h)
        if self.trucks is not None:
            flow = self.loader.instance.equivalents(flow, self.trucks)
        return self.loader.volumes(flow)

    def departures_under(self, volume: Floats, dispersion: float) -> tuple[Floats, Floats]:
        """The departures of those who expect these volumes, and the Ψ that they expect."""
        cost = self.loader.price(volume)
        generalised = self.feasible.generalised(cost, self.loader.surcharges(volume))
        return self.choose(generalised, dispersion), cost

    def choose(self, cost: Floats, dispersion: float) -> Floats:
        return logit(self.feasible, np.zeros(1), cost, dispersion)

    def solve(self, expected: Floats, gap: float, dispersion: float | None = None) -> LogitIterate:
        """The best point on the way from ``expected``, until the gap is met or stops falling."""
        loader, budget, theta = self.loader, self.budget, dispersion or self.dispersion
        marginal_delay = loader.instance.link_model.marginal_delay(loader.links)
        best, mixer, idle, milestone, count = None, None, 0, np.inf, 0
        while True:
            h, _ = self.departures_under(expected, theta)
            volume = self.load(h)
            if count % _CHECK_EVERY == 0 or budget.is_spent:
                answer, cost = self.departures_under(volume, theta)
                latest = LogitIterate(h, expected, cost, share_moved(self.feasible, h, answer))
                best = latest if best is None or latest.gap < best.gap else best
                idle, milestone = (0, best.gap) if best.gap < milestone / 2 else (idle, milestone)
                if not idle and theta == self.dispersion:
                    budget.history.append((budget.loadings, best.gap))
                budget.run.report(
                    f"gap {best.gap:.2e} at dispersion {theta:.3g}, {budget.loadings:,} loadings"
                )
                if best.gap <= gap or idle > _PATIENCE or budget.is_spent:
                    return best
            if mixer is None or len(volume) > len(expected):
                expected = resized(expected, int(1.1 * len(volume)) + 4 * loader.steps)
                mixer = Anderson(expected.size, _MEMORY)
                avoidance = (
                    _AVOIDANCE / theta * smoothed_exposure(loader, self.feasible, h, expected)
                )
            residual = resized(volume, len(expected)) - expected
            correction = loader.links.precondition(residual, expected, avoidance)
            expected = mixer.mix(expected + _RELAXATION * correction, residual * marginal_delay)
            loader.links.bound(expected)
            count, idle = count + 1, idle + 1

    def cool(self, expected: Floats, gap: float) -> LogitIterate:
        """``solve``, and where that fails, continuation from a larger dispersion."""
        best, budget = self.solve(expected, gap), self.budget
        theta, warm, ratio = self.dispersion, best, _COOLING
        for _ in range(_MAX_HEATINGS):
            if warm.gap <= max(gap, _STAGE_GAP) or budget.is_spent:
                break
            budget.methods.append("cooling")
            theta *= _HEATING
            warm = self.solve(expected, _STAGE_GAP, theta)
        while theta > self.dispersion and ratio < _SLOWEST_COOLING and not budget.is_spent:
            lower = max(ratio * theta, self.dispersion)
            trial = self.solve(warm.expected, _STAGE_GAP, lower)
            if trial.gap <= _STAGE_GAP:
                theta, warm = lower, trial
            else:
                ratio = np.sqrt(lower / theta)
        self.coolest = theta
        # Each new attempt forgets the mixer's history and renews the preconditioner.
        while best.gap > gap and not budget.is_spent:
            warm = self.solve(warm.expected, gap)
            is_progress = warm.gap < best.gap / 2
            best = min(best, warm, key=lambda iterate: iterate.gap)
            if not is_progress:
                break
        return best

    def pattern(self, iterate: LogitIterate) -> FlowPattern:
        cars, trucks = self.feasible.rates(iterate.h)
        trucks = trucks if self.trucks is None else self.trucks
        loader = self.loader
        return FlowPattern(loader.routes, loader.steps, cars, trucks, iterate.cost, iterate.gap)

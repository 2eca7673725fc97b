"""The logit equilibrium on fixed routes and a fixed loading grid.

It is one fixed point of ``Travellers``, with h ∝ exp(−G/θ). Where that fails from a cold start, θ
is raised and then lowered by stages.
"""

import numpy as np

from formulations.traffic.data import VEHICLE_CLASSES
from toolkit.runtime.run import Run
from toolkit.traffic.choice.budget import LoadingBudget
from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.choice.flow_pattern import Expected, FlowPattern, rates_on
from toolkit.traffic.choice.travellers import Mixing, Settled, Travellers
from toolkit.traffic.due.assessment import assess
from toolkit.traffic.loading.arrays import NO_TABLE, Floats, Rates
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.sweep import MOVED, Wanted

# Of the pairs tried on Nguyen-Dupuis by counts, and on Sioux Falls and Anaheim on trees, these
# relaxations and avoidances needed about the fewest loadings. Larger ones fail on hard cases.
BY_COUNTS, ON_TREES = Mixing(40, 1e-8, 0.6, 0.6), Mixing(40, 1e-6, 0.25, 0.15)
# The rest are judgements. Far from the equilibrium, the watch goes out of date in fewer passes.
# More patience solves harder cases and prolongs hopeless ones.
_PASSES, _FAR_PASSES, _PATIENCE = 40, 8, 100
# A stage of cooling ends at this error. θ first rises by this factor until a stage is solved, then
# falls by the first ratio, and more slowly after each failure until it would fall by the second.
_STAGE_ERROR, _HEATING, _MAX_HEATINGS, _COOLING, _SLOWEST_COOLING = 3e-2, 3.0, 20, 0.6, 0.97


class LogitEquilibrium(Travellers):
    """The selfish travellers on a loader's routes. Without fixed ``trucks``, trucks are selfish.

    With ``apart``, cars and trucks keep rows of their own even where they face the same choice.
    """

    def __init__(
        self, loader: Loader, trucks: Floats | None, budget: LoadingBudget, *, apart: bool = False
    ) -> None:
        self.selfish = VEHICLE_CLASSES[: 2 if trucks is None else 1]
        self.feasible = FeasibleFlows(loader.instance, loader.routes, self.selfish, apart=apart)
        super().__init__(
            loader, self.feasible, (NO_TABLE, NO_TABLE if trucks is None else trucks), budget
        )
        self.dispersion = self.coolest = loader.instance.dispersion
        """``coolest`` is the least θ that the last cooling solved."""

    def start(self, plan: FlowPattern | None) -> Expected:
        """The waits under a plan, or under an even spread."""
        if plan is None:
            self.choose_by(sharpness=0.0)
            return self.load(tolerance=np.inf)
        if known := plan.expected(self.loader.steps):
            return self.priced(known)
        cars, trucks = rates_on(self.loader.routes, plan)
        given = cars, self.scene.given[1] if len(self.scene.given[1]) else trucks
        return Travellers(self.loader, None, given, LoadingBudget(Run())).load(
            tolerance=_STAGE_ERROR
        )

    def scattered(self, random: np.random.Generator) -> Expected:
        """The waits of a random start, which draws a utility for each row and each interval."""
        flat, (rows, intervals) = self.scene, (self.feasible.row_route.size, self.loader.shape[1])
        prior = np.outer(random.lognormal(size=rows), random.lognormal(size=intervals)).ravel()
        span = flat.span[self.feasible.row_route]
        at = np.column_stack((intervals * np.arange(rows) + span[:, 0], np.diff(span)))
        self.choose_by(sharpness=0.0, floor=0.0, at=at, prior=prior)
        expected, self.scene = self.load(tolerance=np.inf), flat
        return expected

    def solve(
        self, expected: Expected, tolerance: float, dispersion: float | None = 0.0
    ) -> Settled:
        """The best point on the way from ``expected``, until its error is met or stops falling.

        With a ``dispersion`` of None, the groups keep the sharpness that they have.
        """
        budget, theta = self.budget, dispersion or self.dispersion
        if dispersion is not None:
            self.choose_by(sharpness=1 / theta)
        best, milestone, advanced = Settled(expected, np.inf), np.inf, budget.loadings
        mixing = ON_TREES if self.loader.by_trees else BY_COUNTS
        self.forget()
        while True:
            latest = self.survey(expected)
            best = min(latest, best, key=lambda each: each.error)
            if best.error < milestone / 2:
                milestone, advanced = best.error, budget.loadings
                if theta == self.dispersion:
                    budget.history.append((advanced, min(best.error, 1.0)))
            budget.run.report(
                f"error {best.error:.2e} at dispersion {theta:.3g}, {budget.loadings:,} loadings"
            )
            if best.error <= tolerance or budget.loadings - advanced > _PATIENCE or budget.is_spent:
                return best
            passes = _FAR_PASSES if latest.error > 1 and self.loader.by_trees else _PASSES
            expected = self.settle(latest.expected, 0.8 * tolerance, passes, mixing).expected

    def cool(self, expected: Expected, tolerance: float) -> Settled:
        """``solve``, and where that fails, continuation from a larger dispersion."""
        best, budget = self.solve(expected, tolerance), self.budget
        theta, warm, ratio = self.dispersion, best, _COOLING
        for _ in range(_MAX_HEATINGS):
            if warm.error <= max(tolerance, _STAGE_ERROR) or budget.is_spent:
                break
            budget.methods.append("cooling")
            theta *= _HEATING
            warm = self.solve(expected, _STAGE_ERROR, theta)
        while theta > self.dispersion and ratio < _SLOWEST_COOLING and not budget.is_spent:
            lower = max(ratio * theta, self.dispersion)
            trial = self.solve(warm.expected, _STAGE_ERROR, lower)
            if trial.error <= _STAGE_ERROR:
                theta, warm = lower, trial
            else:
                ratio = np.sqrt(lower / theta)
        self.coolest = theta
        # Each new attempt forgets the mixer's history.
        while best.error > tolerance and not budget.is_spent:
            warm = self.solve(warm.expected, tolerance)
            is_progress = warm.error < best.error / 2
            best = min(best, warm, key=lambda each: each.error)
            if not is_progress:
                break
        self.choose_by(sharpness=1 / self.dispersion)
        return best

    def equilibrium(self, start: Expected, gap: float) -> FlowPattern:
        """The error only estimates the gap, so it is tightened until the gap itself is met."""
        loader, budget, tolerance = self.loader, self.budget, gap
        budget.methods.append("logit")
        found = self.cool(start, tolerance)
        while True:
            plan = self.pattern(found.expected, gap)
            if plan.gap <= gap or found.error > tolerance or budget.is_spent:
                break
            tolerance = found.error * gap / plan.gap / 2
            del plan  # A city's is large.
            found = self.solve(found.expected, tolerance)
        if plan.gap > gap and self.coolest > self.dispersion and not budget.is_spent:
            budget.run.warn(
                f"With {loader.steps} steps per interval, cooling got no further than a dispersion "
                f"of {self.coolest:.2g}. Use a larger one, or 0 for the strict equilibrium."
            )
        return plan

    def misplaced(self, rates: Rates, expected: Expected) -> float:
        """The share of these departures that logit choice under these waits places otherwise."""
        tally = np.zeros((self.feasible.money.size, 4))
        self.look(expected, Wanted(tally=tally), given=rates, judges=True)
        return self.feasible.share_moved(tally[:, MOVED])

    def pattern(self, expected: Expected, gap: float) -> FlowPattern:
        """The departures under these waits, assessed to within a hundredth of this gap."""
        loader = self.loader
        plan = FlowPattern(
            loader.routes, loader.steps, *self.rates(expected), by_trees=loader.by_trees
        )
        return plan.with_assessment(
            assess(
                loader.instance,
                plan,
                self.selfish,
                (),
                loader=loader,
                guess=expected,
                error=gap / 100 * self.dispersion / loader.step,
            )
        )

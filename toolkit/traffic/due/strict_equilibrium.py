"""The strict equilibrium on one loading grid: rounds of a check, a search for paths, and steps."""

from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from formulations.stopping import Stopped
from formulations.traffic.data import VEHICLE_CLASSES
from formulations.traffic.roads import closed_to_trucks
from toolkit.runtime.run import Run
from toolkit.traffic.choice.budget import PROGRESS, LoadingBudget, Progress
from toolkit.traffic.choice.feasible_flows import TRACE, FeasibleFlows
from toolkit.traffic.choice.flow_pattern import Expected, FlowPattern, rates_on
from toolkit.traffic.choice.travellers import EXACT
from toolkit.traffic.due import newton
from toolkit.traffic.due.assessment import assess, reporting_seconds
from toolkit.traffic.due.cost_operator import CostOperator, StopMethod
from toolkit.traffic.due.in_play import InPlay
from toolkit.traffic.due.proximal import PRICED_GAP, Pace, Proximal
from toolkit.traffic.loading.arrays import NO_TABLE, Floats, Ints
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.sweep import PAID, Wanted
from toolkit.traffic.paths.search import Found, search_paths

Method = Callable[[CostOperator, Floats], None]
"""Improves on a member of Λ until the operator raises ``StopMethod``."""

# These values are all judgements. Newton's method is tried from this gap on. If it fails, it is
# tried again once the gap has fallen well below that of the last try, or after this many loadings.
# Early tries are dear and often fail, and late ones waste proximal steps.
_NEWTON_GAP, _NEWTON_WAIT = 5e-3, 300
# Between searches there are up to so many steps, which end early at a share of the round's gap or a
# little below the target. More make fewer searches, on slots that may be out of date.
_STEPS, _ROUND, _MARGIN = 3, 0.4, 0.8
# On trees, a slot needs these shares of all trips and of its set's fullest slot to stay in use.
# Below the last gap both shrink with the gap, since dropping slots disturbs the queues.
_DUST, _TRACE, _DUSTY_GAP = 2e-7, 3e-3, 3e-2
# Between searches, the loading on trees may be off by this share of the mean excess cost.
_ROUGH = 0.02
# The last check is left this many times as long as a round's pricing and search took.
_RESERVE = 4.0


class _Checked(NamedTuple):
    """Departures under their own waits, with their gap and their mean excess cost."""

    loader: Loader
    play: InPlay
    loaded: Expected
    gap: float
    excess: float


class StrictEquilibrium:
    """The paths of the ``growing`` demands are generated. A ``method`` replaces our steps."""

    def __init__(
        self,
        loader: Loader,
        trucks: Floats | None,
        budget: LoadingBudget,
        growing: Collection[int],
        method: Method | None = None,
    ) -> None:
        self._loader, self._budget, self._growing, self._method = loader, budget, growing, method
        self._trucks = NO_TABLE if trucks is None else trucks
        self._selfish = VEHICLE_CLASSES[: 2 if trucks is None else 1]
        apart = bool(growing and closed_to_trucks(loader.instance))  # So that the groups last.
        self._feasible = partial(FeasibleFlows, loader.instance, classes=self._selfish, apart=apart)
        self._is_renewed, self._is_greedy = bool(growing) or loader.by_trees, loader.by_trees
        self._newton_gap, self._newton_due = _NEWTON_GAP, budget.loadings + _NEWTON_WAIT

    def equilibrium(self, start: FlowPattern | None, target: float) -> FlowPattern:
        """The best departures found. Their gap is over the whole network, and may be too large."""
        budget, progress = self._budget, Progress(self._budget)
        steps = self._first(start)
        pace = Pace(steps.priced((start and start.expected(self._loader.steps)) or steps.nothing()))
        best = point = _Checked(
            self._loader, steps.play, pace.expected, np.inf, 0.0 if start else np.inf
        )
        with suppress(Stopped):
            while True:
                point, reached, found = self._check(steps, pace.expected, point.excess)
                if point.gap >= best.gap and steps.loader.by_trees:
                    pace.patience = min(1.3 * pace.patience, 10)
                best = min(best, point, key=lambda each: each.gap)
                progress.note(point.gap)
                budget.run.report(
                    f"gap {best.gap:.2e} on {len(steps.loader.routes):,} paths, "
                    f"{steps.loader.steps} steps per interval, {budget.loadings:,} loadings"
                )
                if point.gap <= target:
                    plan = self._pattern(point, target)
                    if not target < plan.gap < np.inf:
                        return plan
                    self._is_greedy, best = False, point._replace(gap=plan.gap)
                    del plan
                if progress.has_stalled or budget.is_spent:
                    break
                if not pace.temperature:
                    pace.expected, pace.temperature = point.loaded, point.excess
                if self._is_renewed:
                    pace.temperature = max(pace.temperature, point.excess)
                    steps = self._renewed(point, reached, found)
                goal = max(_ROUND * point.gap, _MARGIN * target) if self._is_renewed else target
                if not self._improve(steps, pace, point, goal) and not self._growing:
                    best = min(best, self._check(steps, pace.expected, 0.0)[0], key=lambda p: p.gap)
                    break
        return self._pattern(best, target)

    def _first(self, start: FlowPattern | None) -> Proximal:
        loader = self._loader
        feasible = self._feasible(loader.routes)
        if start is None:
            h = feasible.even()
        else:
            h = feasible.project(feasible.from_rates(*rates_on(loader.routes, start)))
            h[h < 1e-12 * feasible.divisor[feasible.row_sets]] = 0.0  # The projection's rounding.
        span = feasible.span * (not loader.by_trees)
        return Proximal(loader, InPlay.of(feasible, h, self._trucks, span), self._budget)

    def _check(
        self, steps: Proximal, guess: Expected, excess: float
    ) -> tuple[_Checked, Ints, Found]:
        """Also the span of each row that is cheaper than its group pays, and any cheaper paths."""
        loader, feasible, budget = steps.loader, steps.play.feasible, self._budget
        loaded, clock = steps.load(guess, max(_ROUGH * excess / loader.step, EXACT)), Run()
        tally, cheapest, swept = steps.tally(loaded)
        paid, reached = tally[:, PAID], np.zeros((feasible.row_route.size, 2), np.int64)
        mean = paid / feasible.group_total
        if self._is_renewed:
            flat = steps.scene.choice._replace(floor=np.full(paid.size, -1.0))
            wanted = Wanted(cheapest=cheapest, tally=0 * tally, reach=mean, reached=reached)
            steps.look(loaded, wanted, span=feasible.span, choice=flat)
        found = search_paths(
            loader, feasible, loaded, cheapest, mean, self._growing, budget.run,
            greedy=self._is_greedy,
        )  # fmt: skip
        off = loader.charges.off_limits(swept.entered, loaded.prices, paid.sum())
        gap = feasible.excess(paid, feasible.least_paid(found.cheapest))
        excess = steps.mean_excess(max(gap, PRICED_GAP * off), paid)
        # The caller has left time to report twice as many routes as demands.
        more = max(len(loader.routes) - 2 * len(loader.instance.demands), 0)
        reporting = reporting_seconds(
            loader.instance, more, 2 * int(np.count_nonzero(steps.play.h))
        )
        budget.reserve = (_RESERVE * clock.elapsed + reporting) * self._is_renewed
        return (
            _Checked(loader, steps.play, loaded, gap + off, excess),
            reached,
            found,
        )

    def _renewed(self, point: _Checked, reached: Ints, found: Found) -> Proximal:
        loader, is_fixed = point.loader, np.ones(len(point.loader.instance.demands), bool)
        is_fixed[list(self._growing)] = False
        play = point.play.renewed(
            self._feasible, reached, found, is_fixed[loader.routes.demand], narrow=loader.by_trees
        )
        return Proximal(loader.with_routes(play.feasible.routes), play, self._budget)

    def _improve(self, steps: Proximal, pace: Pace, point: _Checked, goal: float) -> bool:
        """Make the steps of one round. False if the method has given up."""
        budget, gap = self._budget, point.gap
        if self._method:
            return self._run(self._method, steps, goal, keeps_a_miss=True)
        is_overdue = budget.loadings > self._newton_due and gap < 10 * _NEWTON_GAP
        if (gap < self._newton_gap or is_overdue) and newton.suits(steps.loader, steps.play):
            budget.methods.append("newton")
            is_done = self._run(newton.newton, steps, goal, keeps_a_miss=False)
            self._newton_gap = self._newton_gap if is_done else min(self._newton_gap, gap) / 3
            self._newton_due = budget.loadings + _NEWTON_WAIT
            if is_done:
                return True
        budget.methods.append("proximal")
        for _ in range(_STEPS if self._is_renewed else 1):
            if steps.step(pace) and self._is_renewed:
                gap = steps.measure(pace.expected)[0]
            if gap <= goal or budget.is_spent:
                break
        if self._is_renewed:
            share = min(1.0, point.gap / _DUSTY_GAP)
            dust = _DUST * steps.play.feasible.total.sum()
            steps.hold(steps.play.tidied(share * dust, share * _TRACE))
            steps.keep(pace.expected)
        return True

    def _run(self, method: Method, steps: Proximal, goal: float, *, keeps_a_miss: bool) -> bool:
        """Run a method on all the slots, and hold its answer. True if it meets the goal."""
        operator = CostOperator(steps.loader, steps.play, goal, self._budget)
        with suppress(StopMethod):
            method(operator, steps.play.dense())
        if operator.best_gap <= goal or (keeps_a_miss and operator.best.size):
            steps.hold(steps.play.with_rates(operator.best[steps.play.slots]))
        return operator.best_gap <= goal

    def _pattern(self, point: _Checked, target: float) -> FlowPattern:
        """The point's rates, without traces if that does no harm, and their gap."""
        loader, play, run = point.loader, point.play, self._budget.run
        run.report("checking the gap over the whole network")
        for each in (play,) if loader.by_trees else (play.tidied(0.0, TRACE), play):
            rates = Proximal(loader, each, self._budget).rates(point.loaded)
            plan = FlowPattern(loader.routes, loader.steps, *rates, by_trees=loader.by_trees)
            plan = plan.with_assessment(assess(
                loader.instance, plan, self._selfish, self._growing, run=run, loader=loader,
                guess=point.loaded,
            ))  # fmt: skip
            if plan.gap <= (target if point.gap <= target else point.gap / PROGRESS):
                break
        return plan

"""The whole equilibrium: choosing the loading step, and adding paths as they are needed."""

from dataclasses import dataclass, replace

import numpy as np

from formulations.traffic.data import VEHICLE_CLASSES, Route, Traffic, VehicleClass
from toolkit.run import Run
from toolkit.traffic.arrays import Floats
from toolkit.traffic.assessment import Assessment, assess, refined_steps
from toolkit.traffic.due.cost_operator import CostOperator, LoadingBudget
from toolkit.traffic.due.equilibrium import Method, equilibrate
from toolkit.traffic.flow_pattern import FlowPattern, rates_on
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.paths.routes import Arcs, RouteSet, as_routes

# The loading step is halved while a much finer grid adds more than this to the gap.
_GRID_ERROR = 5e-3
_MAX_STEPS = 32
# Between searches for new paths, the gap on the known ones is cut to this share, or at the end to
# a little below the target.
_ROUND, _MARGIN = 0.4, 0.9
_IDLE_ROUNDS = 4


def target_gap(asked: float | None, found: RouteSet, *, tight: bool = False) -> float:
    """The gap asked for, or the default. Ipopt, and the games' small savings, want it ``tight``."""
    if asked is not None:
        return asked
    return 1e-3 if found.growing else 1e-6 if tight else 1e-4


def first_steps(found: RouteSet) -> int:
    return 2 if found.growing else 4


def solve_due(
    instance: Traffic,
    run: Run,
    found: RouteSet,
    *,
    trucks: Floats | None = None,
    start: tuple[Floats, Floats] | None = None,
    gap: float,
    steps: int | None = None,
    max_loadings: int | None = None,
    method: Method | None = None,
    threads: int | None = None,
) -> FlowPattern:
    """The best equilibrium found. Its ``gap`` is over the whole network; a limit may have hit.

    ``trucks`` (fixed rates) and ``start`` (rates of cars and trucks) are on ``found.routes``. The
    answer may have more routes. Without ``steps``, the loading grid is made finer until a much
    finer one confirms the answer.
    """
    budget = LoadingBudget(run, max_loadings)
    selfish = VEHICLE_CLASSES if trucks is None else VEHICLE_CLASSES[:1]
    solver = _Solver(instance, found, selfish, gap, budget, method, threads)
    plan = solver.solve(found.routes, steps or first_steps(found), start, trucks)
    while steps is None and plan.gap <= gap and plan.steps < _MAX_STEPS and not budget.is_spent:
        if solver.assess(plan, refined_steps(plan.steps)).gap <= plan.gap + _GRID_ERROR:
            break
        fixed = None if trucks is None else plan.trucks
        # Where it is cheap, begin again, so that a grid found wanting has no say in the answer.
        warm = (plan.cars, plan.trucks) if found.growing else start
        finer = solver.solve(plan.routes, 2 * plan.steps, warm, fixed)
        if finer.gap > gap:
            break
        plan = finer
    history = dict([*budget.history, (budget.loadings, plan.gap)])
    return replace(
        plan, history=tuple(history.items()), method="+".join(budget.methods) or "given start"
    )


@dataclass(frozen=True)
class _Solver:
    instance: Traffic
    found: RouteSet
    selfish: tuple[VehicleClass, ...]
    gap: float
    budget: LoadingBudget
    method: Method | None
    threads: int | None

    def assess(self, plan: FlowPattern, steps: int | None = None) -> Assessment:
        growing = self.found.growing
        return assess(self.instance, plan, self.selfish, growing, steps, self.threads)

    def solve(
        self,
        routes: tuple[Route, ...],
        steps: int,
        start: tuple[Floats, Floats] | None,
        trucks: Floats | None,
    ) -> FlowPattern:
        """Solve on the known paths and look for better ones, in turn."""
        target = np.inf if self.found.growing else self.gap
        best, idle = None, 0
        while True:
            loader = Loader(self.instance, routes, steps, self.threads)
            operator = CostOperator(loader, trucks, gap=target, budget=self.budget)
            plan = equilibrate(operator, start, self.method)
            if not self.found.growing:
                return plan
            has_stalled = plan.gap > target
            assessment = self.assess(plan)
            plan = replace(plan, gap=assessment.gap)
            best, idle = (plan, 0) if best is None or plan.gap < best.gap else (best, idle + 1)
            if best.gap <= self.gap or self.budget.is_spent or idle >= _IDLE_ROUNDS:
                return best
            if has_stalled and plan.gap < 1.5 * operator.best_gap:
                return best
            routes, start = self._extend(plan, assessment.new_paths)
            trucks = None if trucks is None else start[1]
            target = max(_ROUND * plan.gap, _MARGIN * self.gap)

    def _extend(
        self, plan: FlowPattern, new_paths: list[tuple[int, Arcs]]
    ) -> tuple[tuple[Route, ...], tuple[Floats, Floats]]:
        """The routes with new paths and without generated ones that fell idle, and their rates."""
        first = {(route.demand, route.arcs) for route in self.found.routes}
        is_used = (plan.cars + plan.trucks).sum(axis=1) > 0
        known = ((route.demand, route.arcs) for route in plan.routes)
        kept = [path for path, used in zip(known, is_used, strict=True) if used or path in first]
        routes = as_routes(self.instance, [*kept, *new_paths])
        return routes, rates_on(routes, plan)

"""The whole equilibrium: choosing the loading step, and adding paths as they are needed."""

from dataclasses import replace

import numpy as np

from formulations.traffic.data import VEHICLE_CLASSES, Route, Traffic
from formulations.traffic.roads import as_routes
from toolkit.runtime.run import Run
from toolkit.traffic.choice.flow_pattern import FlowPattern, rates_on
from toolkit.traffic.due.cost_operator import CostOperator, LoadingBudget
from toolkit.traffic.due.dispersed import solve_dispersed
from toolkit.traffic.due.equilibrium import Method, equilibrate
from toolkit.traffic.loading.arrays import Floats, Rates
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.paths.routes import Arcs, RouteSet
from toolkit.traffic.results.assessment import (
    GRID_ERROR,
    MAX_STEPS,
    Assessment,
    assess,
    has_time_to_refine,
    refined_steps,
)

# Between searches for new paths, the gap on the known ones is cut to this share, or at the end to
# a little below the target. A smaller share spends more loadings on paths that may be replaced.
_ROUND, _MARGIN, _IDLE_ROUNDS = 0.4, 0.9, 4
# The last search of the network is left this many times as long as the one before it took. These
# values are all judgements.
_RESERVE = 1.3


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
    start: Rates | None = None,
    gap: float,
    steps: int | None = None,
    max_loadings: int | None = None,
    method: Method | None = None,
    threads: int | None = None,
) -> FlowPattern:
    """The best equilibrium found. Its ``gap`` is over the whole network; a limit may have hit.

    ``trucks`` (fixed rates) and ``start`` (rates of cars and trucks) are on ``found.routes``. The
    answer may have more routes. Without ``steps``, the loading grid is made finer until a much
    finer one confirms the answer. The gap is infinite if no search of the network ended in time.
    """
    budget = LoadingBudget(run, max_loadings)
    if instance.dispersion:
        return solve_dispersed(
            instance, found.routes, budget,
            trucks=trucks, start=start, gap=gap, steps=steps, threads=threads,
        )  # fmt: skip
    selfish = VEHICLE_CLASSES if trucks is None else VEHICLE_CLASSES[:1]

    def check(plan: FlowPattern, loader: Loader) -> Assessment:
        began = run.elapsed
        assessment = assess(
            instance, plan, selfish, found.growing, threads=threads, run=run, loader=loader
        )
        budget.reserve = _RESERVE * (run.elapsed - began)
        return assessment

    def solve_on_grid(
        routes: tuple[Route, ...], steps: int, start: Rates | None, trucks: Floats | None
    ) -> FlowPattern:
        """Solve on the known paths and look for better ones, in turn."""
        target, best, idle = np.inf if found.growing else gap, None, 0
        while True:
            loader = Loader(instance, routes, steps, threads)
            operator = CostOperator(loader, trucks, target, budget)
            plan = equilibrate(operator, start, method)
            if not found.growing:
                return plan
            has_stalled, assessment = plan.gap > target, check(plan, loader)
            plan = replace(plan, gap=assessment.gap, searched=assessment.searched)
            best, idle = (plan, 0) if best is None or plan.gap < best.gap else (best, idle + 1)
            if best.gap <= gap or budget.is_spent or idle >= _IDLE_ROUNDS:
                return best
            if has_stalled and plan.gap < 1.5 * operator.best_gap:
                return best
            routes = as_routes(instance, [*_paths_to_keep(found, plan), *assessment.new_paths])
            start = rates_on(routes, plan)
            trucks = None if trucks is None else start[1]
            target = max(_ROUND * plan.gap, _MARGIN * gap)

    plan = solve_on_grid(found.routes, steps or first_steps(found), start, trucks)
    while steps is None and plan.gap <= gap and plan.steps < MAX_STEPS and not budget.is_spent:
        coarse = assess(instance, plan, selfish, found.growing, threads=threads, run=run)
        if not has_time_to_refine(coarse, run):
            break
        fine = refined_steps(plan.steps)
        refined = assess(instance, plan, selfish, found.growing, fine, threads, run=run)
        if budget.is_spent or is_fine_enough(coarse, refined):
            break
        fixed = None if trucks is None else plan.trucks
        # Where it is cheap, begin again, so that the coarse grid does not select the equilibrium.
        warm = (plan.cars, plan.trucks) if found.growing else start
        finer = solve_on_grid(plan.routes, 2 * plan.steps, warm, fixed)
        if finer.gap > gap:
            break
        plan = finer
    history = dict([*budget.history, (budget.loadings, plan.gap)])
    methods = "+".join(dict.fromkeys(budget.methods)) or "given start"
    return replace(plan, history=tuple(history.items()), method=methods)


def is_fine_enough(coarse: Assessment, refined: Assessment) -> bool:
    """Whether the refined grid confirms the gap and, with queues, the total."""
    total = refined.class_costs["total"]
    is_off = abs(coarse.class_costs["total"] - total) > GRID_ERROR * total
    return refined.gap <= coarse.gap + GRID_ERROR and not (coarse.loader.links.queues and is_off)


def _paths_to_keep(found: RouteSet, plan: FlowPattern) -> list[tuple[int, Arcs]]:
    """The plan's paths, without the generated ones that nobody takes any more."""
    first = {(route.demand, route.arcs) for route in found.routes}
    is_used = (plan.cars + plan.trucks).sum(axis=1) > 0
    known = ((route.demand, route.arcs) for route in plan.routes)
    return [path for path, used in zip(known, is_used, strict=True) if used or path in first]

"""The whole logit equilibrium: its loading grid, and whether other starts agree with it."""

from dataclasses import replace
from typing import Any

import numpy as np

from formulations.traffic.data import VEHICLE_CLASSES, Route, Traffic
from toolkit.runtime.run import Run
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.choice.logit import share_moved
from toolkit.traffic.due.cost_operator import LoadingBudget
from toolkit.traffic.due.logit_equilibrium import LogitEquilibrium
from toolkit.traffic.loading.arrays import Floats, Rates
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.options import EquilibriumOptions
from toolkit.traffic.paths.routes import MAX_PATHS
from toolkit.traffic.results.assessment import (
    GRID_ERROR,
    MAX_STEPS,
    assess,
    has_time_to_refine,
    refined_steps,
)

# The loading step is also halved while the refined grid misplaces this share of the travellers.
# Less is more exact, and slower. A judgement.
_GRID_GAP = 0.01
# The starts compared, the gap to which they are solved, and the share of the travellers by which
# they may differ. If they do not agree, θ is doubled up to so many times. Judgements.
_STARTS, _START_GAP, _AGREEMENT, _DOUBLINGS = 3, 1e-5, 1e-3, 5


def solve_dispersed(
    instance: Traffic,
    routes: tuple[Route, ...],
    budget: LoadingBudget,
    *,
    trucks: Floats | None,
    start: Rates | None,
    gap: float,
    steps: int | None,
    threads: int | None,
) -> FlowPattern:
    """``solve_due`` under dispersion, where the routes are all that anyone may choose."""
    selfish = VEHICLE_CLASSES if trucks is None else VEHICLE_CLASSES[:1]

    def solve_on_grid(steps: int, start: Rates | None) -> FlowPattern:
        travellers = LogitEquilibrium(Loader(instance, routes, steps, threads), trucks, budget)
        iterate = travellers.cool(travellers.volumes_of(start), gap)
        if iterate.gap > gap and travellers.coolest > instance.dispersion and not budget.is_spent:
            budget.run.warn(
                f"With {steps} steps per interval, cooling got no further than a dispersion of "
                f"{travellers.coolest:.2g}. Use a larger one, or 0 for the strict equilibrium."
            )
        return travellers.pattern(iterate)

    def is_too_coarse(plan: FlowPattern) -> bool:
        coarse = assess(instance, plan, selfish, (), threads=threads)
        if not has_time_to_refine(coarse, budget.run):
            return False
        fine = assess(instance, plan, selfish, (), refined_steps(plan.steps), threads)
        error = abs(coarse.class_costs["total"] - fine.class_costs["total"])
        return fine.gap > coarse.gap + _GRID_GAP or error > GRID_ERROR * fine.class_costs["total"]

    plan = solve_on_grid(steps or (2 if len(routes) > MAX_PATHS else 4), start)
    while steps is None and plan.gap <= gap and plan.steps < MAX_STEPS:
        if budget.is_spent or not is_too_coarse(plan):
            break
        finer = solve_on_grid(2 * plan.steps, (plan.cars, plan.trucks))
        if finer.gap > gap:
            break
        plan = finer
    history = dict([*budget.history, (budget.loadings, plan.gap)])
    method = "+".join(dict.fromkeys(["logit", *budget.methods]))
    return replace(plan, history=tuple(history.items()), method=method)


def agreement(
    instance: Traffic,
    plan: FlowPattern,
    trucks: Floats | None,
    options: EquilibriumOptions,
    run: Run,
) -> dict[str, Any]:
    """The key ``agreement`` of a result: whether random starts, without cooling, reach the plan.

    Where they do not, a warning names a larger dispersion at which they reach one answer.
    """
    starts = options.checks or _STARTS
    if not instance.dispersion or starts == 1:
        return {}
    checking = run.main("other starts: ", checks=2)
    loader = Loader(instance, plan.routes, plan.steps, options.jobs)
    travellers = LogitEquilibrium(loader, trucks, LoadingBudget(checking))
    random = np.random.default_rng(options.seed)

    def difference(h: Floats, theta: float) -> float:
        """The greatest share placed otherwise. It is infinite if some start does not settle."""
        greatest = 0.0
        for _ in range(starts - 1):
            other = travellers.solve(travellers.scattered(random), _START_GAP, theta)
            if other.gap > _AGREEMENT / 10:
                return np.inf
            greatest = max(greatest, share_moved(travellers.feasible, h, other.h))
        return greatest

    theta, h = instance.dispersion, travellers.feasible.from_rates(plan.cars, plan.trucks)
    # A plan at a loose gap stands for the equilibrium that it leads to.
    if plan.gap > _START_GAP and not checking.stopped:
        h = travellers.solve(travellers.load(h), _START_GAP).h
    found = np.inf if checking.stopped else difference(h, theta)
    if found > _AGREEMENT and checking.stopped:
        run.warn("There was no time to check that other starts reach the same equilibrium.")
        return {}
    enough = theta if found <= _AGREEMENT else None
    for larger in theta * 2.0 ** np.arange(1, _DOUBLINGS + 1):
        if enough or checking.stopped:
            break
        first = travellers.solve(travellers.volumes_of(None), _START_GAP, larger)
        enough = float(larger) if difference(first.h, larger) <= _AGREEMENT else None
    if found > _AGREEMENT:
        fault = "did not settle" if found == np.inf else f"placed {found:.1%} of them otherwise"
        remedy = f"At --dispersion {enough:g} all starts agree." if enough else "Try a larger one."
        run.warn(
            f"The dispersion {theta:g} is too small to be sure that the travellers have only one "
            f"equilibrium: a random start {fault}. {remedy}"
        )
    facts = {"starts": starts, "agree": found <= _AGREEMENT, "difference": found}
    return {"agreement": facts | {"agree_at": enough}}

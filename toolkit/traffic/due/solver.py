"""The whole equilibrium, strict or logit: it makes the loading grid as fine as the answer needs."""

from dataclasses import replace

from formulations.traffic.data import Traffic
from toolkit.runtime.run import Run
from toolkit.traffic.choice.budget import LoadingBudget
from toolkit.traffic.choice.flow_pattern import Assessment, FlowPattern
from toolkit.traffic.due.assessment import refined
from toolkit.traffic.due.logit_equilibrium import LogitEquilibrium
from toolkit.traffic.due.strict_equilibrium import Method, StrictEquilibrium
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.routes import Routes
from toolkit.traffic.paths.routes import MAX_PATHS, PATH_SET_STEPS, RouteSet

# The loading step is halved, up to so many steps, while the refined grid changes the total by this
# share, or adds these to the gap: the second under dispersion or on trees, where a finer
# grid costs minutes. Each halving doubles the time of a loading.
_MAX_STEPS, _GRID_ERROR, _LARGE_ERROR = 32, 5e-3, 0.01


def target_gap(asked: float | None, found: RouteSet, *, tight: bool = False) -> float:
    """The gap asked for, or the default. Ipopt, and the games' small savings, want it ``tight``."""
    if asked is not None:
        return asked
    return 1e-3 if found.growing else 1e-6 if tight else 1e-4


def solve_due(
    instance: Traffic,
    run: Run,
    found: RouteSet,
    *,
    trucks: Floats | None = None,
    start: FlowPattern | None = None,
    gap: float,
    steps: int | None = None,
    max_loadings: int | None = None,
    method: Method | None = None,
    threads: int | None = None,
    by_trees: bool = False,
) -> FlowPattern:
    """The best equilibrium found. Its ``gap`` is over the whole network; a limit may have hit.

    ``trucks`` are fixed rates on ``found.routes``. The answer may have other routes. Without
    ``steps``, the loading grid is made finer until a much finer one confirms the answer. The gap
    is infinite if no search of the network ended in time.
    """
    budget, routes = LoadingBudget(run, max_loadings), Routes.of(instance, found.routes)

    def on_grid(steps: int, start: FlowPattern | None, trucks: Floats | None) -> FlowPattern:
        loader = Loader(instance, routes, steps, threads, by_trees=by_trees)
        if instance.dispersion:
            travellers = LogitEquilibrium(loader, trucks, budget)
            guess = found.guess if by_trees and start is None and trucks is None else None
            first = guess.on_grid(steps / PATH_SET_STEPS) if guess else travellers.start(start)
            return travellers.equilibrium(first, gap)
        return StrictEquilibrium(loader, trucks, budget, found.growing, method).equilibrium(
            start, gap
        )

    is_large = found.growing or (instance.dispersion and len(routes) > MAX_PATHS) or by_trees
    plan = on_grid(steps or (2 if is_large else 4), start, trucks)
    while steps is None and plan.gap <= gap and plan.steps < _MAX_STEPS and not budget.is_spent:
        if not (fine := refined(instance, plan, plan.assessed[0], found.growing, threads, run)):
            break
        plan, routes = plan.with_assessment(fine), Routes.of(instance, plan.routes)
        if budget.is_spent or _is_fine_enough(instance, plan.assessed[0], fine, by_trees):
            break
        # Where it is cheap, begin again, so that the coarse grid does not select the equilibrium.
        warm = plan if is_large or instance.dispersion else start
        finer = on_grid(2 * plan.steps, warm, None if trucks is None else plan.trucks)
        if finer.gap > gap:
            break
        plan = finer
    history = dict([*budget.history, (budget.loadings, plan.gap)])
    methods = "+".join(dict.fromkeys(budget.methods)) or "given start"
    return replace(plan, history=tuple(history.items()), method=methods)


def _is_fine_enough(
    instance: Traffic, coarse: Assessment, fine: Assessment, by_trees: bool
) -> bool:
    """Whether the refined grid confirms the gap and, with queues or dispersion, the total."""
    is_off = abs(coarse.costs["total"] - fine.costs["total"]) > _GRID_ERROR * fine.costs["total"]
    if is_off and (instance.dispersion or not instance.link_model.counts_exits):
        return False
    return fine.gap <= coarse.gap + (
        _LARGE_ERROR if instance.dispersion or by_trees else _GRID_ERROR
    )

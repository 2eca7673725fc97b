"""Algorithm 5.1 of Zhang (2013): projected gradient on the penalised objective (5.7)."""

from typing import NamedTuple

import numpy as np

from toolkit.runtime.run import Run
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.games.game import Game, PointCosts
from toolkit.traffic.games.response import follower_equilibrium
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.options import GradientOptions

_CHECK_EVERY = 250
"""Each check solves an equilibrium, and rarer checks may miss a good plan. A judgement."""
_HALVINGS, _MAX_PENALTY = 60, 1e100


class Augmented(NamedTuple):
    """Θ, and its gradients in the departures (F₁ and F₂) and in μ (F₃)."""

    value: float
    by_point: Floats
    by_least_cost: Floats


def augmented(game: Game, point: Floats, least_cost: Floats, penalty: float) -> Augmented:
    """(5.7), per unit of interval length, with its true gradients from the adjoint."""
    costs, split = PointCosts(game, point), game.split
    cars, is_open = point[:split], game.cars.total[game.cars.row_sets] > 0
    excess = (costs.cars - least_cost[game.cars.row_sets]) * is_open
    product, shortfall = excess * cars, np.maximum(-excess, 0)
    value = np.vdot(game.leader_weights * point, costs.counted)
    value += penalty * (product**2 + shortfall**2).sum()

    by_excess = 2 * penalty * (product * cars - shortfall)
    by_point = costs.gradient(game.leader_weights, by_excess)
    by_point[:split] += 2 * penalty * product * excess
    by_least_cost = -game.cars.sums(by_excess)
    return Augmented(float(value), by_point, by_least_cost.astype(float))


def projected_gradient(game: Game, origin: FlowPattern, options: GradientOptions, run: Run) -> None:
    """z ← P[z − α·∇Θ], with M ← C·M, until z moves less than ε₁.

    The projection keeps h ≥ 0, which the dissertation omits. It gives no rule for α either: a given
    α is kept, and otherwise α doubles each iteration and halves until Θ falls. The iterates are not
    equilibria, so now and then the cars' equilibrium against their trucks updates the incumbent.
    """
    point = game.point(origin)  # Step 0
    cost = game.loader.costs(game.flow(point))
    least_cost = game.cars.least(game.cars.cheapest(PointCosts(game, point).cars))
    penalty = options.penalty or _first_penalty(game, point, cost[game.row_route])
    size = options.step_size or game.rate_per_cost(point)
    for iteration in range(1, options.iterations + 1):
        if run.stopped:
            break
        here = augmented(game, point, least_cost, penalty)
        run.report(f"iteration {iteration}, M {penalty:.3g}, {game.standing()}")
        for _ in range(_HALVINGS):  # Step 1
            moved = game.project(point - size * here.by_point)
            moved_cost = least_cost - size * here.by_least_cost
            if options.step_size or augmented(game, moved, moved_cost, penalty).value < here.value:
                break
            size /= 2
        distance = np.hypot(np.linalg.norm(moved - point), np.linalg.norm(moved_cost - least_cost))
        if not np.isfinite(distance) or np.abs(moved_cost).max(initial=0) > 1e6 * cost.max():
            run.warn("The projected gradient diverged. Give a smaller --step-size, or none.")
            return
        point, least_cost = moved, moved_cost
        if distance <= options.least_move:  # Step 2
            break
        penalty = min(penalty * options.penalty_growth, _MAX_PENALTY)
        size = options.step_size or 2 * size
        if iteration % _CHECK_EVERY == 0 and iteration < options.iterations:
            game.update_incumbent(follower_equilibrium(game, point, run.part()))
    game.update_incumbent(follower_equilibrium(game, point, run.overtime().part()))


def _first_penalty(game: Game, point: Floats, cost: Floats) -> float:
    """The M at which an excess of a tenth on every car would weigh as much as the trucks' cost."""
    products = 0.1 * (point * cost)[: game.split]
    return float(np.vdot(game.leader_weights * point, cost) / (np.vdot(products, products) or 1.0))

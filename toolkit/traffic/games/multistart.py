"""``auto``: several searches from different settings, then more from the best plan found.

Each search is of first order, at one loading and one adjoint a step, on a network of any size.
The cars are in equilibrium if G·(h − y) ≤ 0 for every y in Λ, and the greatest G·(h − y) is their
gap function. The search minimises the leader's cost plus a rising weight times that function, which
the proximal method of multipliers makes smooth. A low weight lets the plan leave the plateau on
which cars undo every move of the trucks.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from toolkit.runtime.executor import all_jobs
from toolkit.runtime.run import Run
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.games.game import Ending, Game, PointCosts, Terms
from toolkit.traffic.games.quasi_newton import minimise
from toolkit.traffic.games.refinement import is_affordable, refine
from toolkit.traffic.games.response import follower_equilibrium, project_onto_rules
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.options import MultistartOptions

# These values are judgements. More starts, stages and loadings trade time for better plans.
_STARTS, _LARGE_STARTS, _STAGES, _LOADINGS_PER_STAGE = 12, 2, 6, 150
# A light first weight on the cars' gap explores further; a heavy last one restores equilibrium.
_FIRST_WEIGHTS = {"mpo": (0.8, 2.5), "utc": (1.0, 2.2)}
_LAST_WEIGHT = 20.0
_WORTH_A_PROCESS = 2000
"""Routes × intervals × steps from which a search takes longer than starting a worker."""

Setting = tuple[float, float]
"""The first weight and the sharpness of one search."""


def multistart(game: Game, origin: FlowPattern, options: MultistartOptions, run: Run) -> None:
    """Update the incumbent with the plan that each search ends in. The seed alone decides them."""
    terms, random = game.terms.for_workers(True), np.random.default_rng(options.seed)
    count = options.starts or (_LARGE_STARTS if terms.growing else _STARTS)
    first_wave = count - count // 3
    parallel = origin.cars.size * terms.steps >= _WORTH_A_PROCESS
    for wave, size in enumerate((first_wave, count - first_wave)):
        origin = (game.best or origin) if wave else origin
        search, starts = partial(_search, terms, origin), _settings(terms, size, random)
        part = run.part(label=f"wave {wave + 1}, {game.standing()}; ")
        game.take(all_jobs(search, starts, options, part, label="search", parallel=parallel))
    if game.best and not run.stopped and is_affordable(game, point := game.point(game.best)):
        run.report(f"refining, {game.standing()}")
        game.update_incumbent(follower_equilibrium(game, _finish(game, point, 60, run), run))


def _settings(terms: Terms, count: int, random: np.random.Generator) -> list[Setting]:
    """First weights and sharpnesses, spread evenly over their useful ranges on a log scale."""
    spread = (random.random(2) + np.outer(np.arange(count), (0.618, 0.414))) % 1
    lightest, heaviest = _FIRST_WEIGHTS[terms.model]
    return [(lightest * (heaviest / lightest) ** u, 40 * 20**v) for u, v in spread]


def _search(terms: Terms, origin: FlowPattern, setting: Setting, run: Run) -> Ending:
    """Descend, refine by linear programs if that is affordable, and solve for the cars."""
    game = Game(terms)
    point, (weight, sharpness) = game.point(origin), setting
    weights = _leader_share(game, point) * np.geomspace(weight, _LAST_WEIGHT, _STAGES)
    part = run.turn(2)
    point = _descend(game, point, weights.tolist(), sharpness, _LOADINGS_PER_STAGE, part)
    allowed = project_onto_rules(game, game.tidy(point))
    if allowed is None:
        return None, game.cut_short
    if is_affordable(game, allowed):
        allowed = _finish(game, allowed, 20, run.turn(2))
    return follower_equilibrium(game, allowed, run.overtime()), game.cut_short


def _finish(game: Game, point: Floats, iterations: int, run: Run) -> Floats:
    for weight in (_LAST_WEIGHT, 10 * _LAST_WEIGHT):
        point = refine(game, point, weight * _leader_share(game, point), iterations, run)
    return point


def _leader_share(game: Game, point: Floats) -> float:
    """The leader's share of the traffic: the unit of the weights."""
    return float((game.leader_weights * point).sum() / point.sum())


class _Lagrangian:
    """The augmented Lagrangian of the cars' equilibrium and of the leader's linear rules."""

    def __init__(self, game: Game, point: Floats, sharpness: float) -> None:
        self._game, self.weight = game, 1.0
        self.unit = game.rate_per_cost(point)
        self._radius = sharpness * self.unit
        self._anchor = self._rival = point[: game.split]
        rows = game.terms.rows
        self._shift = self._excess = np.zeros(rows.low.size if rows else 0)

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        game, split = self._game, self._game.split
        costs = PointCosts(game, point)
        self._rival = game.cars.project(self._anchor - self._radius * costs.cars)
        on_cars, moved = self.weight * (point[:split] - self._rival), self._rival - self._anchor
        value = np.vdot(game.leader_weights * point, costs.counted) + np.vdot(on_cars, costs.cars)
        value -= self.weight * np.vdot(moved, moved) / self._radius / 2
        gradient = costs.gradient(game.leader_weights, on_cars)
        gradient[:split] += self.weight * costs.cars
        if rows := game.terms.rows:
            beta = game.instance.car_equivalents
            trucks = game.trucks.flow(point[split:]) / beta
            self._excess = rows.excess(rows.matrix @ trucks.ravel() + self._shift)
            value += self._excess @ self._excess / self.unit / 2
            pull = (rows.matrix.T @ self._excess).reshape(trucks.shape) / self.unit / beta
            gradient[split:] += game.trucks.by_row(pull)
        return float(value), gradient

    def update_multipliers(self, point: Floats) -> None:
        self(point)
        self._anchor, self._shift = self._rival, self._excess


def _descend(
    game: Game, point: Floats, weights: Sequence[float], sharpness: float, loadings: int, run: Run
) -> Floats:
    """Spend ``loadings`` at each weight. The greater ``sharpness``, the less the smoothing."""
    lagrangian = _Lagrangian(game, point, sharpness)
    for stage, weight in enumerate(weights):
        if run.stopped:
            game.cut_short = True
            break
        lagrangian.weight = weight
        part = run.turn(len(weights) - stage, f"descent {stage + 1}: ")
        size = lagrangian.unit / (1 + weight) / 10
        point = minimise(lagrangian, game, point, size, loadings, part)
        game.cut_short |= part.stopped
        lagrangian.update_multipliers(point)
    return point

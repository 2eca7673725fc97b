"""First-order search for a plan, at one loading and one adjoint a step, on a network of any size.

The cars' equilibrium says that Ψ·(h − y) ≤ 0 for every y in Λ. The search minimises the leader's
cost plus a rising weight times the worst Ψ·(h − y), which the proximal method of multipliers makes
smooth. A low weight lets the plan leave the plateau on which cars undo every move of the trucks.
"""

from collections import deque
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from toolkit.run import Run
from toolkit.traffic.arrays import Floats
from toolkit.traffic.games.game import Game
from toolkit.traffic.games.point_costs import PointCosts

# The L-BFGS pairs kept, and the backtracks and failed line searches allowed. More of each trades
# time for progress across kinks. Judgements.
_MEMORY, _SHORTENINGS, _RESTARTS = 10, 8, 4
_NEGLIGIBLE = 1e-12

Smooth = Callable[[Floats], tuple[float, Floats]]


class _Lagrangian:
    """The augmented Lagrangian of the cars' equilibrium and of the leader's linear rules."""

    def __init__(self, game: Game, point: Floats, sharpness: float) -> None:
        self._game, self.weight = game, 1.0
        self.unit = game.rate_per_cost(point, game.loader.costs(game.flow(point)))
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


def descend(
    game: Game, point: Floats, weights: Sequence[float], sharpness: float, loadings: int, run: Run
) -> Floats:
    """Spend ``loadings`` at each weight. The greater ``sharpness``, the less the smoothing."""
    lagrangian = _Lagrangian(game, point, sharpness)
    for stage, weight in enumerate(weights):
        if run.stopped:
            break
        lagrangian.weight = weight
        part = run.part(run.remaining / (len(weights) - stage), f"descent {stage + 1}: ")
        size = lagrangian.unit / (1 + weight) / 10
        point = _minimise(lagrangian, game, point, size, loadings, part)
        lagrangian.update_multipliers(point)
    return point


def _minimise(
    function: Smooth, game: Game, point: Floats, size: float, evaluations: int, run: Run
) -> Floats:
    """Projected L-BFGS: quasi-Newton steps among the slots in use, gradient steps elsewhere."""
    value, gradient = function(point)
    pairs: deque[tuple[Floats, Floats]] = deque(maxlen=_MEMORY)
    failures = 0
    while evaluations > 0 and failures <= _RESTARTS and not run.stopped:
        run.report(f"penalised cost {value * game.cars.length:,.1f}")
        direction, idle, size = _direction(game, point, gradient, pairs, size)
        for shortening in range(_SHORTENINGS):
            trial = point + 0.3**shortening * direction
            trial[idle & (trial <= 0)] = -game.total.sum()
            trial = game.project(trial)
            trial_value, trial_gradient = function(trial)
            evaluations -= 1
            if trial_value < value + 1e-4 * min(float(np.vdot(gradient, trial - point)), 0):
                if value - trial_value < _NEGLIGIBLE * abs(value):
                    return trial
                pairs.append(((trial - point).ravel(), (trial_gradient - gradient).ravel()))
                point, value, gradient, failures = trial, trial_value, trial_gradient, 0
                break
        else:
            pairs.clear()
            failures, size = failures + 1, size / 10
    return point


def _direction(
    game: Game, point: Floats, gradient: Floats, pairs: deque[tuple[Floats, Floats]], size: float
) -> tuple[Floats, NDArray[np.bool_], float]:
    """The step, the slots that it leaves idle, and the new guess at the inverse curvature."""
    target = game.project(point - size * gradient)
    free = np.flatnonzero(target)
    group = game.row_sets.ravel()[free]
    count = np.maximum(np.bincount(group), 1)

    def mean(values: Floats) -> Floats:
        return (np.bincount(group, values) / count)[group]

    def along_face(vector: Floats) -> Floats:
        return vector[free] - mean(vector[free])

    step, kept = along_face(gradient.ravel()), []
    for move, change in reversed(pairs):
        s, y = along_face(move), along_face(change)
        if (curvature := s @ y) > 1e-8 * np.sqrt((s @ s) * (y @ y)):
            kept.append((s, y, curvature, share := s @ step / curvature))
            step -= share * y
    if kept:
        _, y, curvature, _ = kept[0]
        size = float(curvature / (y @ y))
    step *= size
    for s, y, curvature, share in reversed(kept):
        step += s * (share - y @ step / curvature)
    direction = target - point
    direction.flat[free] = mean(direction.ravel()[free]) - step
    return direction, target == 0, size

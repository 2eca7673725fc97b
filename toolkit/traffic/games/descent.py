"""First-order search for a plan, at one loading and one adjoint a step, on a network of any size.

The cars are in equilibrium if G·(h − y) ≤ 0 for every y in Λ, and the greatest G·(h − y) is their
gap function. The search minimises the leader's cost plus a rising weight times that function, which
the proximal method of multipliers makes smooth. A low weight lets the plan leave the plateau on
which cars undo every move of the trucks.
"""

from collections.abc import Sequence

import numpy as np

from toolkit.runtime.run import Run
from toolkit.traffic.arrays import Floats
from toolkit.traffic.games.game import Game
from toolkit.traffic.games.point_costs import PointCosts
from toolkit.traffic.games.quasi_newton import minimise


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
            game.cut_short = True
            break
        lagrangian.weight = weight
        part = run.part(run.remaining / (len(weights) - stage), f"descent {stage + 1}: ")
        size = lagrangian.unit / (1 + weight) / 10
        point = minimise(lagrangian, game, point, size, loadings, part)
        game.cut_short |= part.stopped
        lagrangian.update_multipliers(point)
    return point

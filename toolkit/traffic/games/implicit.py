"""``auto`` under dispersion: descent on the trucks alone, through the cars' logit response.

The cars' departures h solve h = L(G(h, trucks)), where L is the logit rule, so the leader's cost J
is a function of the trucks. By the implicit function theorem its gradient is that of J + y·G at
fixed h, where y solves the linear adjoint equation y = L′·∂(J + y·G)/∂h. GMRES finds y, at one
pass of the loading's adjoint for each iteration.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from toolkit.runtime.executor import all_jobs
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.choice.logit import ChoiceSlope
from toolkit.traffic.due.cost_operator import LoadingBudget
from toolkit.traffic.due.logit_equilibrium import LogitEquilibrium
from toolkit.traffic.games.game import Ending, Game, PointCosts, Terms
from toolkit.traffic.games.quasi_newton import minimise
from toolkit.traffic.games.response import follower_equilibrium, project_onto_rules
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.paths.routes import MAX_PATHS

# These values are judgements. A search has up to so many stages of so many gradients, and ends
# after a stage that saves less than this share of what all have saved. More trades time for gain.
_STAGES, _LARGE_STAGES, _GRADIENTS, _WORTH_A_STAGE = 8, 3, 15, 0.005
_STARTS = 3
# How closely the cars and the adjoint are solved in the search. Looser is quicker, until the error
# misleads the line search. A trial at which the cars stay above the last gap is turned down.
_GAP, _ADJOINT_TOLERANCE, _UNSETTLED = 1e-5, 1e-2, 1e-3

_Start = tuple[FlowPattern, tuple[int, int] | None]
"""A plan, and the seed with which to scatter its trucks, if any."""


class LeaderCost:
    """The leader's cost per unit of interval length, and its gradient, from the trucks' rows.

    Each call starts from the answers of the last. Linear rules enter as an augmented Lagrangian.
    """

    def __init__(
        self, game: Game, point: Floats, run: Run, gap: float, tolerance: float = _ADJOINT_TOLERANCE
    ) -> None:
        self._game, self._gap, self._tolerance = game, gap, tolerance
        trucks = game.trucks.rates(point[game.split :])[1]
        self._cars = LogitEquilibrium(game.loader, trucks, LoadingBudget(run.part()))
        self._expected = game.loader.volumes(game.flow(point))
        self.unit = game.rate_per_cost(point, game.loader.price(self._expected))
        self._adjoint = np.zeros_like(point[: game.split])
        self._shift = np.zeros(game.terms.rows.low.size if game.terms.rows else 0)

    def __call__(self, trucks: Floats) -> tuple[float, Floats]:
        game, split = self._game, self._game.split
        self._cars.trucks = rates = game.trucks.rates(trucks)[1]
        iterate = self._cars.solve(self._expected, self._gap)
        if iterate.gap > max(self._gap, _UNSETTLED):
            return np.inf, np.zeros_like(trucks)
        self._expected, point = iterate.expected, np.vstack((iterate.h, trucks))
        costs = PointCosts(game, point)
        value = float(np.vdot(game.leader_weights * point, costs.counted))
        gradient = costs.gradient(game.leader_weights, self._response(costs, iterate.h))[split:]
        if rows := game.terms.rows:
            excess = self._excess(trucks)
            value += float(excess @ excess) / self.unit / 2
            pull = (rows.matrix.T @ excess).reshape(rates.shape) / self.unit
            gradient += game.trucks.by_row(pull) / game.instance.car_equivalents
        return value, gradient

    def update_multipliers(self, trucks: Floats) -> None:
        self._shift = self._excess(trucks)

    def _excess(self, trucks: Floats) -> Floats:
        if not (rows := self._game.terms.rows):
            return self._shift
        return rows.excess(rows.matrix @ self._game.trucks.rates(trucks)[1].ravel() + self._shift)

    def _response(self, costs: PointCosts, cars: Floats) -> Floats:
        game, split = self._game, self._game.split
        if split:
            nobody = np.zeros_like(game.leader_weights)
            self._adjoint = ChoiceSlope(game.cars, cars).adjoint(
                costs.gradient(game.leader_weights, 0 * cars)[:split],
                lambda weight: costs.gradient(nobody, weight)[:split],
                self._adjoint, self._tolerance, self._cars.budget.run,
            )  # fmt: skip
        return self._adjoint


def implicit_search(
    game: Game, origins: Sequence[FlowPattern], count: int | None, options: Options, run: Run
) -> None:
    """Update the incumbent by so many searches: from the origins, and then from random starts."""
    is_large = len(game.terms.routes) > MAX_PATHS
    count = count or (1 if is_large else _STARTS)
    starts: list[_Start] = [(origin, None) for origin in origins[:count]]
    starts += [(origins[0], (options.seed, start)) for start in range(len(starts), count)]
    search = partial(_search, game.terms)
    game.take(endings := all_jobs(search, starts, options, run, label="search", parallel=is_large))
    if all(ending == (None, False) for ending in endings):
        game.cut_short = True
        run.warn("The cars did not settle, so no search could begin. Raise the dispersion.")


def _search(terms: Terms, start: _Start, run: Run) -> Ending:
    origin, seed = start
    game, descending = Game(terms), run.main()
    point = game.point(origin)
    cars, trucks = point[: game.split], point[game.split :]
    if seed:
        spread = np.random.default_rng(seed).exponential(size=trucks.shape) * game.trucks.even()
        trucks = game.trucks.project((trucks + spread) / 2)
    cost = LeaderCost(game, point, descending, _GAP)
    values = [cost(trucks)[0]]
    if values[0] == np.inf:
        return None, descending.stopped
    size = cost.unit * trucks.sum() / point.sum()
    for _ in range(_LARGE_STAGES if len(terms.routes) > MAX_PATHS else _STAGES):
        if descending.stopped:
            break
        trucks = minimise(cost, game.trucks, trucks, size, _GRADIENTS, descending)
        cost.update_multipliers(trucks)
        values.append(cost(trucks)[0])
        if abs(values[-2] - values[-1]) <= _WORTH_A_STAGE * abs(values[0] - values[-1]):
            break
    cut_short, allowed = descending.stopped, project_onto_rules(game, np.vstack((cars, trucks)))
    if allowed is None:
        return None, cut_short
    return follower_equilibrium(game, allowed, run.overtime()), cut_short

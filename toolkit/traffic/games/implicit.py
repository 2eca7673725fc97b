"""``auto`` under dispersion: descent on the trucks alone, through the cars' logit response.

The leader's cost is then a function of the trucks, whose gradient the equilibrium's adjoint gives.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from toolkit.runtime.executor import all_jobs, worker_count
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run
from toolkit.traffic.choice.adjoint import Adjoint
from toolkit.traffic.choice.budget import LoadingBudget
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.due.logit_equilibrium import LogitEquilibrium
from toolkit.traffic.games.game import Ending, Game, Terms
from toolkit.traffic.games.mirror_descent import mirror_descent
from toolkit.traffic.games.quasi_newton import minimise
from toolkit.traffic.games.response import solve_followers, within_rules
from toolkit.traffic.loading.arrays import NO_TABLE, Floats
from toolkit.traffic.loading.sweep import Wanted
from toolkit.traffic.loading.unsweep import Worth
from toolkit.traffic.paths.routes import MAX_PATHS

# These values are judgements. A search has up to so many stages of so many gradients, and ends
# after a stage that saves less than this share of what all have saved. More trades time for gain.
_STAGES, _GRADIENTS, _WORTH_A_STAGE = 8, 15, 0.005
_STARTS = 3
# How closely the cars and the adjoint are solved in the search, by counts and on trees. Looser is
# quicker, until the error misleads the line search. A trial at which the cars stay above the last
# error is turned down.
_ERRORS, _TREE_ERRORS, _UNSETTLED = (2e-5, 1e-2), (1e-3, 5e-2), 3e-3
_INSIDE = 2e-3
"""The search aims so far inside a row on entries, as a share of its size, to end within it."""

_Start = tuple[FlowPattern, tuple[int, int] | None]
"""A plan, and the seed with which to scatter its trucks, if any."""


class LeaderCost:
    """The leader's cost per unit of interval length, and its gradient, from the trucks' rows.

    Each call starts from the answers of the last. Linear rules enter as an augmented Lagrangian.
    """

    def __init__(self, game: Game, origin: FlowPattern, run: Run, errors: Sequence[float]) -> None:
        self._game, self._error, rows = game, errors[0], game.terms.rows
        self._cars = LogitEquilibrium(game.loader, origin.trucks, LoadingBudget(run.part()))
        self._adjoint, self.expected = Adjoint(self._cars, errors[1]), self._cars.start(origin)
        self.mean_cost = game.mean_cost(origin)
        self.unit = game.trucks.total.mean() / self.mean_cost
        if not game.terms.by_trees:
            self.unit = game.rate_per_cost(game.point(origin))
        self._shift = np.zeros(rows.low.size if rows else 0)
        self._prices = self._pull = np.zeros(game.terms.entries.low.size)
        self._excess, self._stiffness, self.miss = self._shift, 1 + 0 * self._prices, 0.0
        """``miss`` is the share by which the last schedule missed a row on entries."""

    def __call__(self, trucks: Floats) -> tuple[float, Floats]:
        value = self.value(trucks)
        return value, self.gradient() if value < np.inf else 0 * trucks

    def value(self, trucks: Floats) -> float:
        """It is infinite if the cars do not settle."""
        game, cars, worth = self._game, self._cars, self._game.worth
        cars.scene = cars.scene._replace(given=(NO_TABLE, NO_TABLE))  # A city's are large.
        cars.scene = cars.scene._replace(given=(NO_TABLE, rates := game.trucks.rates(trucks)[1]))
        found = cars.solve(self.expected, self._error)
        if found.error > max(self._error, _UNSETTLED):
            return np.inf
        self.expected, swept = found.expected, cars.look(found.expected, Wanted())
        self._entries = game.loader.length * swept.entered[game.loader.charges.others]
        self._own = float(swept.spent @ worth.money + swept.entered @ worth.entries)
        if rows := game.terms.rows:
            self._values = rows.matrix @ rates.ravel()
        return self._augmented()

    def _augmented(self) -> float:
        rows, on_entries = self._game.terms.rows, self._game.terms.entries
        if rows:
            self._excess = rows.excess(self._values + self._shift)
        self.miss, values = on_entries.miss(self._entries), on_entries.matrix @ self._entries
        inside = on_entries.narrowed(_INSIDE * on_entries.size(self._entries))
        self._pull = self._stiffness * inside.excess(values + self._prices / self._stiffness)
        penalty = (
            (self._pull**2 - self._prices**2) / self._stiffness
        ).sum() / self._game.cars.length
        return self._own + float(self._excess @ self._excess / self.unit + penalty) / 2

    def gradient(self) -> Floats:
        """At the schedule of the last finite ``value``."""
        game, entries = self._game, self._game.worth.entries.copy()
        entries[game.loader.charges.others] += self._pull @ game.terms.entries.matrix
        by_truck = np.zeros(game.loader.shape)
        self._adjoint.slopes(self.expected, Worth(game.worth.money, entries), by_truck)
        if rows := game.terms.rows:
            by_truck += (rows.matrix.T @ self._excess).reshape(by_truck.shape) / self.unit
        by_truck /= game.instance.car_equivalents
        return game.trucks.by_row(by_truck)

    def update_multipliers(self, temperature: float) -> float:
        """Returns the schedule's new value. A price of ``temperature`` should move most trucks."""
        self._shift, self._prices = self._excess, self._pull
        rows = self._game.terms.entries
        scale = np.maximum(
            temperature, 2 * np.abs(self._prices) * np.abs(rows.matrix).max(1, initial=0)
        )
        self._stiffness = scale / (rows.matrix**2 @ np.maximum(self._entries, 1.0) + 1e-300)
        return self._augmented()


def implicit_search(
    game: Game, origins: Sequence[FlowPattern], count: int | None, options: Options, run: Run
) -> None:
    """Update the incumbent by so many searches: from the origins, and then from random starts."""
    is_large = len(game.terms.routes) > MAX_PATHS
    count = count or (1 if is_large else _STARTS)
    origins = origins[::-1] if game.terms.by_trees else origins  # Mirror descent likes a spread.
    starts: list[_Start] = [(origin, None) for origin in origins[:count]]
    starts += [(origins[0], (options.seed, start)) for start in range(len(starts), count)]
    parallel = is_large and not game.terms.by_trees
    terms = game.terms.for_workers(count > 1 and worker_count(options, parallel) > 1)
    endings = all_jobs(
        partial(_search, terms), starts, options, run, label="search", parallel=parallel
    )
    game.take(endings)
    if all(ending == (None, False) for ending in endings):
        game.cut_short = True
        run.warn("The cars did not settle, so no search could begin. Raise the dispersion.")


def _search(terms: Terms, start: _Start, run: Run) -> Ending:
    origin, seed = start
    game, descending = Game(terms), run.main()
    trucks = game.schedule(origin)
    if seed:
        spread = np.random.default_rng(seed).exponential(size=trucks.shape) * game.trucks.even()
        trucks = game.trucks.project((trucks + spread) / 2)
    cost = LeaderCost(game, origin, descending, _TREE_ERRORS if terms.by_trees else _ERRORS)
    values = [cost.value(trucks)]
    if values[0] == np.inf:
        return None, descending.stopped
    if terms.by_trees:
        trucks = mirror_descent(cost, game.trucks, trucks, descending)
    else:
        size = cost.unit * trucks.sum() / game.total.sum()
        for _ in range(_STAGES):
            trucks = minimise(cost, game.trucks, trucks, size, _GRADIENTS, descending)
            cost.value(trucks)
            values.append(cost.update_multipliers(1.0))
            is_slow = abs(values[-2] - values[-1]) <= _WORTH_A_STAGE * abs(values[0] - values[-1])
            if is_slow or descending.stopped:
                break
    cut_short, guess = descending.stopped, origin.guessing(cost.expected, terms.steps)
    rates = within_rules(game, game.trucks.rates(trucks)[1], guess)
    del cost, trucks
    return None if rates is None else solve_followers(game, rates, guess, run.overtime()), cut_short

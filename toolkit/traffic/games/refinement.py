"""Sequential linear programming on the slots in use, which takes a plan to high accuracy.

It minimises the leader's cost plus a weight times the cars' excess cost Σ h·(Ψ − μ), with μ ≤ Ψ
kept as rows. That penalty is exact, so the cars end in equilibrium to rounding, even in one that
an equilibrium solver would drift away from. Few slots are ever in use, so the adjoint can afford
the dense Jacobian of their costs.
"""

import numpy as np
from scipy.sparse import block_array, coo_array, csr_array, eye_array

from toolkit.runtime.run import Run
from toolkit.solvers import highs
from toolkit.solvers.program import Program
from toolkit.traffic.games.game import Game, PointCosts
from toolkit.traffic.loading.arrays import Floats, Ints

# These values are judgements.
MAX_SLOTS = 500
"""With cars in more slots than this, the dense programs cost more than they give."""
_SPARE_SLOTS = 12
"""Unused slots that each program watches, and that it may fill, beyond one for every three used."""
_SMALLEST_RADIUS = 1e-9
_SECONDS = 2.0
"""A program that takes longer has met numerical trouble, and is given up."""


def is_affordable(game: Game, point: Floats) -> bool:
    return not game.terms.growing and int(np.count_nonzero(point[: game.split])) <= MAX_SLOTS


class _Trial:
    """A point with its loading and its merit."""

    def __init__(self, game: Game, point: Floats, leader_weights: Floats, weight: float) -> None:
        self.point, self.costs = point, PointCosts(game, point)
        self.cost = self.costs.counted
        cars, cost = point[: game.split], self.costs.cars
        self.gap = game.cars.gap(cars, cost)
        penalty = weight * self.gap * np.vdot(cars, cost)
        self.merit = np.vdot(leader_weights * point, self.cost) + penalty


def refine(game: Game, point: Floats, weight: float | None, iterations: int, run: Run) -> Floats:
    """A better point. With no ``weight`` the trucks stay, and only the cars settle."""
    leader_weights = game.leader_weights * (weight is not None)
    price = 1.0 if weight is None else weight
    here = _Trial(game, point, leader_weights, price)
    radius = largest = 0.05 * point.max()
    for _ in range(iterations):
        if run.stopped or (weight is None and here.gap < 1e-12):
            break
        run.report(f"refining: gap {here.gap:.1e}")
        program = _Program(game, here, leader_weights, price, moves_trucks=weight is not None)
        while radius > _SMALLEST_RADIUS * largest and not run.stopped:
            target, promised = program.solve(radius)
            if promised <= 1e-11 * np.vdot(here.point, here.cost):
                return here.point
            trial = _Trial(game, target, leader_weights, price)
            if here.merit - trial.merit < 0.75 * promised:
                corrected = _Trial(game, program.solve(radius, trial)[0], leader_weights, price)
                trial = min(trial, corrected, key=lambda candidate: candidate.merit)
            achieved = (here.merit - trial.merit) / promised
            moved = np.abs(target - here.point).max()
            radius = 2 * radius if achieved > 0.6 else radius if achieved > 0.25 else moved / 3
            if achieved > 0:
                here = trial
                break
        else:
            break
    return here.point


class _Program:
    """The linear model at one point. Its variables: moves, each set's μ, and rents at caps."""

    def __init__(
        self, game: Game, here: _Trial, leader_weights: Floats, weight: float, *, moves_trucks: bool
    ) -> None:
        self._game, self._here = game, here
        cars, split, intervals = game.cars, game.split, here.point.shape[1]
        self._level, self._rent = _prices(game, here.costs.cars)
        excess = here.costs.cars + self._rent[cars.row_group] - self._level[cars.row_sets]
        excess = cars.where_open(excess)
        self._watched = _used_and_lowest(here.point[:split], excess)
        self._excess = excess.ravel()[self._watched]

        gradient = here.costs.gradient(leader_weights, weight * here.point[:split])
        gradient[:split] += weight * here.costs.cars
        self._slots = self._watched
        if moves_trucks:
            truck_slots = split * intervals + self._truck_slots(excess, gradient)
            self._slots = np.r_[self._watched, truck_slots]
        rows, columns = np.divmod(self._slots, intervals)
        on_routes = game.row_route[rows] * intervals + columns
        self._jacobian = here.costs.car_jacobian(on_routes[: self._watched.size], on_routes)

        group, watched = game.row_sets[rows, columns], slice(self._watched.size)
        cap = np.r_[cars.cap, game.trucks.cap]
        periods, period = np.unique(group * intervals + columns, return_inverse=True)
        capped = np.flatnonzero(np.isfinite(cap[periods // intervals]))
        rented = capped[periods[capped] < cars.total.size * intervals]
        self._periods = periods[rented]
        in_period, in_group = _membership(period, periods.size), _membership(group, cap.size)
        by_level, by_rent = in_group[: cars.total.size, watched], in_period[rented][:, watched]
        self._prices = block_array([[by_level.T, -by_rent.T]])
        self._objective = gradient.ravel()[self._slots]
        self._price_objective = weight * np.r_[-cars.total, cap[self._periods // intervals]]

        now = here.point.ravel()[self._slots]
        room = cap[periods[capped] // intervals] - in_period[capped] @ now
        self._limits = [
            (in_group, np.zeros(cap.size), np.zeros(cap.size)),
            (in_period[capped], np.full(capped.size, -np.inf), np.maximum(room, 0)),
        ]
        if (rules := game.terms.rows) and moves_trucks:
            beta = game.instance.car_equivalents
            values = rules.matrix @ game.trucks.flow(here.point[split:]).ravel()
            matrix = rules.matrix[:, on_routes].multiply(rows >= split)
            low, high = beta * rules.low - values, beta * rules.high - values
            self._limits.append((matrix, np.minimum(low, 0), np.maximum(high, 0)))

    def _truck_slots(self, excess: Floats, gradient: Floats) -> Ints:
        """Where trucks are, where cars are, and where the gradient most invites trucks."""
        game, trucks = self._game, self._game.trucks
        rates, gradient = self._here.point[game.split :], gradient[game.split :]
        mean = trucks.mean(rates, gradient)
        inviting = _used_and_lowest(rates, trucks.where_open(gradient - mean))
        watched = np.zeros(excess.shape)
        watched.flat[self._watched] = 1
        return np.union1d(inviting, np.flatnonzero(trucks.by_row(game.cars.flow(watched))))

    def solve(self, radius: float, missed: _Trial | None = None) -> tuple[Floats, float]:
        """The best point within ``radius``, and the fall in merit that the model promises.

        ``missed`` is an earlier answer; its true costs correct the model to second order.
        """
        here, excess = self._here, self._excess
        if missed:
            change = (missed.costs.cars - here.costs.cars).ravel()[self._watched]
            move = (missed.point - here.point).ravel()[self._slots]
            excess = excess + change - self._jacobian @ move
        # Moves are in units of the radius, and prices in what such a move does to a cost.
        slope = np.abs(self._jacobian).max(initial=0) or here.cost.min() / here.point.max()
        objective = np.r_[self._objective, slope * self._price_objective]
        size = np.abs(objective).max()
        matrix = block_array(
            [[coo_array(-self._jacobian / slope), self._prices]]
            + [[rows, None] for rows, _, _ in self._limits]
        )
        low = np.concatenate([np.full(excess.size, -np.inf), *(r[1] for r in self._limits)])
        high = np.concatenate([excess / slope, *(r[2] for r in self._limits)])
        now = here.point.ravel()[self._slots]
        lowest = np.r_[
            -np.minimum(now, radius),
            np.full(self._level.size, -np.inf),
            -self._rent.ravel()[self._periods] / slope,
        ]
        highest = np.where(np.arange(lowest.size) < now.size, 1.0, np.inf)
        bounds, sides = (lowest / radius, highest), (low / radius, high / radius)
        program = Program.of(
            1e3 * objective / size, bounds, matrix, sides, np.zeros(lowest.size, bool)
        )
        found = highs.quick_optimum(program, _SECONDS)
        if found is None:
            return here.point, 0.0
        target = here.point.copy()
        moved = now + radius * found[: now.size]
        target.flat[self._slots] = np.where(moved > 1e-9 * radius, moved, 0)
        return target, -radius * float(objective @ found)


def _prices(game: Game, cost: Floats) -> tuple[Floats, Floats]:
    """μ of each choice set of the cars, and the rent [group, interval] of cheaper intervals."""
    cars = game.cars
    cheapest = cars.cheapest(cost)
    level = cars.least(cheapest)
    for group, _ in cars.capped:
        filled = min(int(np.ceil(cars.total[group] / cars.cap[group])), cost.shape[1])
        level[group] = np.sort(cheapest[group])[filled - 1]
    return level, np.maximum(level[cars.group_sets] - cheapest, 0)


def _used_and_lowest(rates: Floats, score: Floats) -> Ints:
    """The slots in use or at a score of zero, and the lowest of the others."""
    chosen = (rates > 0).ravel() | (score == 0).ravel()
    others = np.flatnonzero(~chosen & np.isfinite(score).ravel())
    spare = _SPARE_SLOTS + np.count_nonzero(chosen) // 3
    chosen[others[np.argsort(score.ravel()[others])[:spare]]] = True
    return np.flatnonzero(chosen)


def _membership(labels: Ints, count: int) -> csr_array:
    """A matrix that sums a vector by its labels."""
    return eye_array(count, format="csc")[:, labels].tocsr()

"""Newton's method for the last digits of an equilibrium on a small network.

Each step linearises the costs of the slots (route and interval) in or near use, and solves that
linear equilibrium problem exactly by complementary pivoting. A proximal term, which shrinks as
long as the linear model predicts well, keeps the step where the model holds.
"""

import numpy as np
from scipy.linalg.blas import dger

from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.due.cost_operator import CostOperator
from toolkit.traffic.due.in_play import InPlay
from toolkit.traffic.loading.adjoint import Linearised
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.loading.loader import Loader

# These values are judgements. The dense algebra takes time in the cube of the slots.
MAX_SLOTS = 1200
# More retries of a step, and more steps without progress, delay the return to proximal steps.
_RETRIES, _PATIENCE = 8, 12
_FULL = 0.99
# Just enough to determine the rents of a group whose intervals in use are all full.
_RENT_DAMPING = 1e-9


def suits(loader: Loader, play: InPlay) -> bool:
    """Whether the loading has a Jacobian, and few enough slots are in use for dense algebra."""
    if loader.by_trees or loader.charges.limited.size:
        return False
    return bool(np.count_nonzero(play.feasible.tidy(play.dense())) <= 0.8 * MAX_SLOTS)


def newton(operator: CostOperator, h: Floats) -> None:
    """Improve on ``h`` until many steps in a row have failed to halve the gap."""
    h = operator.feasible.tidy(h)
    cost = operator.costs(h)
    gap = record = operator.gap
    damping, idle = 30 * gap, 0
    while idle < _PATIENCE:
        model = _LinearModel(operator, h, cost, gap)
        for _ in range(_RETRIES):
            if (trial := model.solve(damping)) is not None:
                cost = operator.costs(trial)
                if operator.gap < gap or (
                    operator.gap < 3 * gap and model.error(trial, cost) < gap
                ):
                    break
            damping *= 5
        else:
            return
        h, gap, damping = trial, operator.gap, damping / 4
        record, idle = (gap, 0) if gap < record / 2 else (record, idle + 1)


class _LinearModel:
    """The equilibrium conditions near ``h``, in shares of a choice set and units of the mean cost.

    The unknowns are the slots' shares, then a rent for each capped group and interval. A rent is
    the multiplier of the cap, so it is positive only where the cap is reached.
    """

    def __init__(self, operator: CostOperator, h: Floats, cost: Floats, gap: float) -> None:
        feasible, intervals = operator.feasible, h.shape[1]
        self._operator, self._h, self._cost = operator, h, cost
        self._unit = np.vdot(h, cost) / h.sum()
        excess, rent = (part / self._unit for part in _excess_and_rents(feasible, h, cost))
        self._slots = slots = _slots(h, feasible.where_open(excess), gap)
        group = feasible.sets_of(slots)
        self._size = feasible.total[group]
        self._jacobian = _jacobian(operator, h, slots) * self._size / self._unit

        period = group * intervals + slots % intervals
        gates = np.unique(period[(feasible.cap < feasible.total)[group]])
        passes = (gates[:, None] == period).astype(float)
        share = h.flat[slots] / self._size
        room = (feasible.cap / feasible.total)[gates // intervals] - passes @ share
        corner = np.zeros((gates.size, gates.size))
        self._matrix = np.block([[self._jacobian, passes.T], [-passes, corner]])
        self._values, self._slacks = (
            np.r_[share, rent.ravel()[gates]],
            np.r_[excess.flat[slots], room],
        )
        self._member = np.pad(group[:, None] == np.unique(group), ((0, gates.size), (0, 0))) * 1.0

    def solve(self, damping: float) -> Floats | None:
        """The linear equilibrium with a proximal term of this weight, or None if pivoting fails."""
        is_share = np.arange(self._values.size) < self._slots.size
        matrix = self._matrix + np.diag(np.where(is_share, damping, _RENT_DAMPING))
        values = _pivot(matrix, self._values, self._slacks, self._member, self._operator)
        if values is None:
            return None
        h = np.zeros_like(self._h)
        h.flat[self._slots] = values[: self._slots.size] * self._size
        return self._operator.feasible.tidy(h, trace=0.0)

    def error(self, h: Floats, cost: Floats) -> float:
        """The largest error of the model in predicting the true ``cost`` of ``h``."""
        predicted = self._jacobian @ ((h - self._h).flat[self._slots] / self._size)
        actual = (cost - self._cost).flat[self._slots] / self._unit
        return float(np.abs(actual - predicted).max())


def _excess_and_rents(feasible: FeasibleFlows, h: Floats, cost: Floats) -> tuple[Floats, Floats]:
    """Each slot's cost and rent above its group's level, and the rents [group, interval]."""
    level, cheapest = feasible.mean(h, cost), feasible.cheapest(cost)
    rent = np.zeros_like(cheapest)
    for group, rows in feasible.capped:
        last_to_fill = min(int(feasible.total[group] / feasible.cap[group]), h.shape[1] - 1)
        level[rows] = marginal = np.sort(cheapest[group])[last_to_fill]
        is_full = h[rows].sum(axis=0) > _FULL * feasible.cap[group]
        rent[group] = np.maximum(marginal - cheapest[group], 0.0) * is_full
    return cost + rent[feasible.row_group] - level, rent


def _slots(h: Floats, excess: Floats, gap: float) -> Ints:
    """The slots in use, and the cheapest others."""
    rank = np.where(h > 0, -np.inf, excess).ravel()
    used = np.count_nonzero(h)
    count = min(np.count_nonzero(rank < max(30 * gap, 1e-3)), 2 * used + 10, MAX_SLOTS)
    return np.sort(np.argsort(rank)[: max(count, used)])


def _jacobian(operator: CostOperator, h: Floats, slots: Ints) -> Floats:
    feasible, (rows, intervals) = operator.feasible, np.divmod(slots, h.shape[1])
    on_routes = feasible.row_route[rows] * h.shape[1] + intervals
    linear, parts = Linearised(operator.loader, operator.flow(h)), []
    for part in np.array_split(np.arange(slots.size), 1 + slots.size // 50):
        operator.check_limits()
        of_trucks = feasible.class_share[0, feasible.row_group[rows[part]]] == 0
        parts.append(linear.jacobian(on_routes[part], on_routes, of_trucks))
    return np.vstack(parts)


def _pivot(
    matrix: Floats, share: Floats, excess: Floats, member: Floats, operator: CostOperator
) -> Floats | None:
    """Shares y ≥ 0 that are an equilibrium under the costs ``excess`` + ``matrix``·(y − share).

    ``member[i, g]`` marks the shares of group g, whose sum stays as it is.
    The present shares are an equilibrium once a subsidy makes up their differences in cost. This
    withdraws the subsidy, as u goes from 0 to 1, and follows the solution by Lemke's rule.
    Variable i < n is a share, n + i is its cost above the group's level, and 2n is u.
    """
    n, used = share.size, share > 0
    groups = member.shape[1]
    slack = np.where(used, 0.0, np.abs(excess) + 1e-12)
    shares, slacks = np.vstack((matrix, member.T)), -np.eye(n + groups, n)
    levels = np.vstack((-member, np.zeros((groups, groups))))
    withdrawal = np.r_[excess - slack, np.zeros(groups)]
    try:
        # How each basic variable falls as each other one rises. The levels are free: drop them.
        table = np.linalg.solve(
            np.hstack((np.where(used, shares, slacks), levels)),
            np.column_stack((np.where(used, slacks, shares), withdrawal)),
        )[:n].copy(order="F")
    except np.linalg.LinAlgError:
        return None
    basic = np.arange(n) + n * ~used
    column_of = dict(zip([*(np.arange(n) + n * used), 2 * n], range(n + 1), strict=True))
    value, entering, u = share + slack, 2 * n, 0.0
    for _ in range(5 * n + 100):
        operator.check_limits()
        column = column_of.pop(entering)
        fall = table[:, column].copy()
        room = np.where(fall > 1e-11, value / np.maximum(fall, 1e-11), np.inf)
        row = int(room.argmin())
        rise = 1.0 if entering == 2 * n else -fall[basic == 2 * n][0]
        is_last = rise > 0 and 1 - u <= rise * room[row]
        if not is_last and (room[row] == np.inf or basic[row] == 2 * n):
            return None
        move = (1 - u) / rise if is_last else room[row]
        value, u = np.maximum(value - move * fall, 0.0), u + move * rise
        if is_last:
            solution = np.zeros(2 * n + 1)
            solution[basic], solution[entering] = value, move
            return solution[:n]
        pivot_row = table[row] / fall[row]
        table = dger(-1.0, fall, pivot_row, a=table, overwrite_a=True)
        table[row], table[:, column] = pivot_row, -fall / fall[row]
        table[row, column] = 1 / fall[row]
        leaving, basic[row], value[row] = int(basic[row]), entering, move
        column_of[leaving], entering = column, (leaving + n) % (2 * n)
    return None

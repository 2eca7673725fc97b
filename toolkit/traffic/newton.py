"""Newton's method for the last digits of an equilibrium on a small network.

Each step linearises the costs of the cells (route and interval) in or near use, and solves that
linear equilibrium problem exactly by complementary pivoting. A proximal term, which shrinks as
long as the linear model predicts well, keeps the step where the model holds.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg.blas import dger

from toolkit.traffic.adjoint import Linearised
from toolkit.traffic.arrays import Floats, Ints
from toolkit.traffic.search import Search

MOST_CELLS = 1200

_RETRIES = 8


def suits(search: Search, h: Floats) -> bool:
    """Whether few enough cells are in use for dense algebra, and no departure rate is capped."""
    choices = search.choices
    in_use = np.count_nonzero(choices.tidy(h))
    return bool(in_use <= 0.8 * MOST_CELLS and not choices.capped)


def newton(search: Search, h: Floats, patience: int = 12) -> None:
    """Improve on ``h`` until ``patience`` steps in a row have failed to halve the gap."""
    choices = search.choices
    total = choices.total[choices.row_group, None]
    h = choices.tidy(h)
    cost = search.costs(h)
    gap = record = search.gap
    damping, idle = 30 * gap, 0
    while idle < patience:
        unit = (h * cost).sum() / h.sum()
        excess = (cost - choices.mean(h, cost)) / unit
        cells = _cells(h, excess, gap)
        rows = cells // h.shape[1]
        size = total[rows, 0]
        share, excess = h.flat[cells] / size, excess.flat[cells]
        jacobian = _jacobian(search, h, cells) * size / unit
        for _ in range(_RETRIES):
            matrix = jacobian + damping * np.eye(cells.size)
            target = _pivot(matrix, share, excess, choices.row_group[rows], search)
            if target is not None:
                trial = np.zeros_like(h)
                trial.flat[cells] = target * size
                trial_cost = search.costs(trial)
                error = (trial_cost - cost).flat[cells] / unit - jacobian @ (target - share)
                if search.gap < gap or (search.gap < 3 * gap and np.abs(error).max() < gap):
                    break
            damping *= 5
        else:
            return
        h, cost, gap, damping = trial, trial_cost, search.gap, damping / 4
        record, idle = (gap, 0) if gap < record / 2 else (record, idle + 1)


def _cells(h: Floats, excess: Floats, gap: float) -> Ints:
    """The cells in use, and the cheapest others."""
    rank = np.where(h > 0, -np.inf, excess).ravel()
    used = np.count_nonzero(h)
    count = min(np.count_nonzero(rank < max(30 * gap, 1e-3)), 2 * used + 10, MOST_CELLS)
    return np.sort(np.argsort(rank)[: max(count, used)])


def _jacobian(search: Search, h: Floats, cells: Ints) -> Floats:
    rows, intervals = np.divmod(cells, h.shape[1])
    on_routes = search.choices.row_route[rows] * h.shape[1] + intervals
    linear, parts = Linearised(search.loader, search.flow(h)), []
    for part in np.array_split(on_routes, 1 + cells.size // 50):
        search.check_limits()
        parts.append(linear.jacobian(part, on_routes))
    return np.vstack(parts)


def _pivot(
    matrix: Floats, share: Floats, excess: Floats, group: Ints, search: Search
) -> Floats | None:
    """Shares y ≥ 0 that are an equilibrium under the costs ``excess`` + ``matrix``·(y − share).

    The present shares are an equilibrium once a subsidy makes up their differences in cost. This
    withdraws the subsidy, as u goes from 0 to 1, and follows the solution by Lemke's rule.
    Variable i < n is a share, n + i is its cost above the group's level, and 2n is u.
    """
    n, used = share.size, share > 0
    member = (group[:, None] == np.unique(group)).astype(float)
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
        search.check_limits()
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
            return solution[:n] / (member @ (solution[:n] @ member))
        pivot_row = table[row] / fall[row]
        table = dger(-1.0, fall, pivot_row, a=table, overwrite_a=True)
        table[row], table[:, column] = pivot_row, -fall / fall[row]
        table[row, column] = 1 / fall[row]
        leaving, basic[row], value[row] = int(basic[row]), entering, move
        column_of[leaving], entering = column, (leaving + n) % (2 * n)
    return None

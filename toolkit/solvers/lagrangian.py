"""Lagrangian bounds for programs in which a few binaries each switch on many columns.

Every row gets a price, but for the variable bounds y ≤ u·w. What is left has a closed form: a
column is used if its reduced cost is negative, and a switch is on if its columns together pay for
it. Any prices give a true bound, and the best give that of the linear relaxation, which the simplex
method is slow to reach, with a row for every variable bound.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from toolkit.runtime.compiled import kernel
from toolkit.solvers.presolve import implied_high, switches
from toolkit.solvers.program import Program, Vector

MOMENTUM, MEMORY = 0.8, 0.95
"""How much of the last direction, and of its last size, each step keeps."""


class _Columns(NamedTuple):
    """The continuous columns, sorted by their switch. Those with none come last."""

    first: Any
    cost: Vector
    width: Vector
    start: Any
    row: Any
    value: Vector


class _Rows(NamedTuple):
    """Rows by their entries in the integer columns. ``pure`` ones have no others."""

    low: Vector
    high: Vector
    least_price: Vector
    most_price: Vector
    step: Vector
    start: Any
    column: Any
    value: Vector
    pure: Any


@dataclass(frozen=True)
class Bound:
    value: float
    prices: Vector
    reduced_costs: Vector
    """By binary: how far the bound rises if it is forced to the end that it does not prefer."""
    usage: Vector
    """By binary: the share of the last steps in which it was on."""


class Relaxation:
    """Needs a program whose integers are binary, and whose other columns have lower bounds."""

    def __init__(self, program: Program) -> None:
        p = program
        self.binaries = np.flatnonzero(p.integer)
        (switch, row), width = switches(p), implied_high(p) - p.low
        switch = np.where(switch < 0, len(self.binaries), np.searchsorted(self.binaries, switch))
        rows = np.ones(len(p.row_low), bool)
        rows[row[row >= 0]] = False
        order = np.flatnonzero(~p.integer)
        order = order[np.argsort(switch[order], kind="stable")]
        matrix, floor = p.matrix[rows], np.where(p.integer, 0, p.low)
        a, b = matrix[:, order].tocsc(), matrix[:, self.binaries].tocsr()
        cost, width, used = p.cost[order], width[order], matrix @ floor
        low, high = p.row_low[rows] - used, p.row_high[rows] - used

        # A column with no upper bound must not look profitable, so it limits the price of its row.
        least, most = np.where(high < np.inf, -np.inf, 0), np.where(low > -np.inf, np.inf, 0)
        endless = np.flatnonzero(width == np.inf)
        self.valid = bool((np.diff(a.indptr)[endless] == 1).all())
        for limit, ufunc, sign in ((most, np.minimum, 1), (least, np.maximum, -1)):
            own = endless[a.data[a.indptr[endless]] * sign > 0] if self.valid else endless[:0]
            ufunc.at(limit, a.indices[a.indptr[own]], cost[own] / a.data[a.indptr[own]])
        self.valid &= bool((least <= most).all())
        width[endless] = 0

        # A row's price moves in steps of the size at which it would offset its columns' costs.
        weight = a.multiply(a) @ width
        step = (abs(a) @ (width * np.abs(cost))) / np.where(weight > 0, weight, np.inf)
        first = np.searchsorted(switch[order], np.arange(len(self.binaries) + 2))
        pure = np.flatnonzero(np.bincount(a.indices, minlength=len(low)) == 0)
        pure = pure[np.argsort(np.diff(b.indptr)[pure], kind="stable")]
        self._columns = _Columns(first, cost, width, *_arrays(a))
        self._rows = _Rows(low, high, least, most, step, *_arrays(b), pure)
        self._cost, self._offset = p.cost[self.binaries], p.offset + float(p.cost @ floor)
        self.pure_rows = np.flatnonzero(rows)[pure]
        self.first_prices = np.where((low > 0) & (low == high), step, 0).clip(least, most)

    def ascend(
        self, low: Vector, high: Vector, prices: Vector, steps: Vector, enough: float
    ) -> Bound:
        """Improve the prices, with the binaries in these bounds, until the bound is ``enough``."""
        prices, count = prices.copy(), len(self.binaries)
        reduced_costs, usage = np.zeros(count), np.zeros(count)
        value = _ascend(
            self._columns, self._rows, self._cost, low, high, steps, enough - self._offset,
            prices, reduced_costs, usage,
        )  # fmt: skip
        return Bound(value + self._offset, prices, reduced_costs, usage)


def _arrays(matrix: Any) -> tuple[Any, Any, Vector]:
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data


@kernel
def _ascend(
    columns: _Columns, rows: _Rows, cost: Vector, low: Vector, high: Vector, steps: Vector,
    enough: float, best_prices: Vector, best_reduced: Vector, usage: Vector,
) -> float:  # fmt: skip
    """Subgradient steps, each row's divided by its own recent size, as in the method Adam."""
    count = len(best_prices)
    prices, reduced, on = best_prices.copy(), np.zeros(len(cost)), np.zeros(len(cost))
    activity, direction, size = np.zeros(count), np.zeros(count), np.zeros(count)
    paying, ends = np.zeros(len(columns.cost), np.uint32), np.zeros(len(cost) + 2, np.int64)
    best, weight = -np.inf, 0.0
    for turn in range(len(steps)):
        value = _price_columns(columns, cost, high, prices, reduced, paying, ends)
        value += _choose(rows, low, high, prices, reduced, on)
        if value > best:
            best = value
            for r in range(count):
                best_prices[r] = prices[r]
            for k in range(len(cost)):
                best_reduced[k] = reduced[k]
        weight += turn + 1
        for k in range(len(cost)):
            usage[k] += (on[k] - usage[k]) * (turn + 1) / weight
        if best >= enough:
            break
        _add_up(columns, rows, on, paying, ends, activity)
        settled = 1 - MEMORY ** (turn + 1)
        for r in range(count):
            price, target = prices[r], min(max(activity[r], rows.low[r]), rows.high[r])
            if price != 0:
                target = rows.low[r] if price > 0 else rows.high[r]
            slope = target - activity[r]
            direction[r] = MOMENTUM * direction[r] + (1 - MOMENTUM) * slope
            size[r] = MEMORY * size[r] + (1 - MEMORY) * slope * slope
            if size[r] > 0:
                price += steps[turn] * rows.step[r] * direction[r] / np.sqrt(size[r] / settled)
                prices[r] = min(max(price, rows.least_price[r]), rows.most_price[r])
    return best


@kernel
def _price_columns(
    columns: _Columns, cost: Vector, high: Vector, prices: Vector, reduced: Vector,
    paying: Any, ends: Any,
) -> float:  # fmt: skip
    """List the columns that pay, and credit their switches. Returns the gain of the others."""
    first, own, width, start, row, value = columns
    found, gain = 0, 0.0
    for k in range(len(cost) + 1):
        gain = 0.0
        if k == len(cost) or high[k] > 0:
            for j in range(np.uint64(first[k]), np.uint64(first[k + 1])):
                net = own[j]
                for entry in range(start[j], start[j + np.uint64(1)]):
                    net -= value[entry] * prices[row[entry]]
                gain += min(net, 0.0) * width[j]
                paying[found] = j
                found += net < 0
        ends[k + 1] = found
        if k < len(cost):
            reduced[k] = cost[k] + gain
    return gain


@kernel
def _choose(
    rows: _Rows, low: Vector, high: Vector, prices: Vector, reduced: Vector, on: Vector
) -> float:
    """Set the binaries. Returns their part of the bound, with that of the right-hand sides."""
    for r in rows.pure:
        prices[r] = 0.0
    for r in range(len(prices)):
        for entry in range(rows.start[r], rows.start[r + 1]):
            reduced[rows.column[entry]] -= rows.value[entry] * prices[r]
    for r in rows.pure:
        prices[r] = _best_price(rows, r, low, high, reduced)
        if prices[r] == np.inf:
            return np.inf
        for entry in range(rows.start[r], rows.start[r + 1]):
            reduced[rows.column[entry]] -= rows.value[entry] * prices[r]
    total = 0.0
    for k in range(len(on)):
        on[k] = high[k] if reduced[k] < 0 else low[k]
        total += on[k] * reduced[k]
    for r in range(len(prices)):
        if prices[r] != 0:
            total += prices[r] * (rows.low[r] if prices[r] > 0 else rows.high[r])
    return total


@kernel
def _best_price(rows: _Rows, r: int, low: Vector, high: Vector, reduced: Vector) -> float:
    """For a row of binaries alone: the least price that flips enough of them to meet it, or ∞."""
    total = 0.0
    for entry in range(rows.start[r], rows.start[r + 1]):
        k = rows.column[entry]
        total += rows.value[entry] * (high[k] if reduced[k] < 0 else low[k])
    sign, missing = 1.0, rows.low[r] - total
    if total > rows.high[r]:
        sign, missing = -1.0, total - rows.high[r]
    price = -1.0
    while missing > 1e-9:
        following, gained = np.inf, 0.0
        for entry in range(rows.start[r], rows.start[r + 1]):
            k, a = rows.column[entry], sign * rows.value[entry]
            if low[k] < high[k] and (a > 0) == (reduced[k] >= 0) and reduced[k] / a > price:
                if reduced[k] / a < following:
                    following, gained = reduced[k] / a, 0.0
                gained += abs(a) * (reduced[k] / a == following)
        if gained == 0:
            return np.inf
        price, missing = following, missing - gained
    return sign * max(price, 0.0) * (1 + 1e-9)


@kernel
def _add_up(
    columns: _Columns, rows: _Rows, on: Vector, paying: Any, ends: Any, activity: Vector
) -> None:
    for r in range(len(activity)):
        activity[r] = 0.0
        for entry in range(rows.start[r], rows.start[r + 1]):
            activity[r] += rows.value[entry] * on[rows.column[entry]]
    for k in range(len(on) + 1):
        if k == len(on) or on[k] > 0:
            for j in paying[ends[k] : ends[k + 1]]:
                for entry in range(columns.start[j], columns.start[j + 1]):
                    activity[columns.row[entry]] += columns.value[entry] * columns.width[j]

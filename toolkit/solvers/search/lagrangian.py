"""A Lagrangian search, for programs in which a few binaries each switch on many columns.

Every row gets a price, but for the variable bounds y ≤ u·w. What is left has a closed form: a
column is used if its reduced cost is negative, and a switch is on if its columns together pay for
it. Any prices give a true bound, and the best give that of the linear relaxation, which the simplex
method is slow to reach, with a row for every variable bound.

The search is branch and bound on those binaries. It suits the choice of carriers in a large
tender, as it does facility location. A node costs some hundred passes over the matrix, and a
linear program is solved only where all binaries are fixed.
"""

import heapq
import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from formulations.stopping import Stopped
from toolkit.runtime.compiled import kernel
from toolkit.runtime.options import Options
from toolkit.solvers import mip
from toolkit.solvers.program import BestPoint, Found, Program, Request, Vector
from toolkit.solvers.search.presolve import implied_high, reduced, switches

MOMENTUM, MEMORY = 0.8, 0.95
"""How much of the last direction, and of its last size, each step keeps."""
ROOT_STEPS, NODE_STEPS = np.geomspace(0.03, 1e-4, 400), np.geomspace(0.007, 2e-4, 100)
"""Each step's share of a typical price. More steps give better bounds and fewer nodes a second.
They were chosen by trial on tenders of 2,000 lanes."""
ROUNDING_INTERVAL, DIVING_INTERVAL = 5, 50
"""Every so many nodes, a better solution is sought by rounding, and by diving. A judgement."""
MAX_ERROR, MAX_FAILURES, MAX_NODES = 1e-3, 10, 10_000
"""The search gives up, for a general solver to take over, if the bound of a solution misses its
cost by more than this share, if so many roundings find no solution, or after so many nodes."""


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


@dataclass(order=True, slots=True)
class _Node:
    bound: float
    low: Vector = field(compare=False)
    high: Vector = field(compare=False)
    prices: Vector = field(compare=False)


class SwitchBranching:
    def __init__(self, program: Program, request: Request) -> None:
        self.program, self.request, self.run, self.gap = program, request, request.run, request.gap
        self.relaxation = relaxation = Relaxation(program)
        binaries, rows = relaxation.binaries, relaxation.pure_rows
        self.ends = program.low[binaries], program.high[binaries]
        sides = program.row_low[rows], program.row_high[rows]
        matrix = program.matrix[rows][:, binaries]
        self.choices = Program.of(self.ends[0], self.ends, matrix, sides, program.integer[binaries])
        self.keeper = BestPoint()
        self.pruned = math.inf
        """The least bound of all that was discarded."""
        self.rounded: set[bytes] = set()
        self.reliable = relaxation.valid

    def minimise(self) -> Found:
        """The bound is short of the gap if the run stopped, or if the search gave up."""
        if self.reliable:
            with suppress(Stopped), self.run.stoppable():  # The kernels may have to be compiled.
                self._search()
        return self.keeper.found

    def _search(self) -> None:
        keeper, root = self.keeper, _Node(-math.inf, *self.ends, self.relaxation.first_prices)
        self._bound(root, ROOT_STEPS[:1])
        if (start := self.request.start) is not None:
            preference = np.nan_to_num(start[self.relaxation.binaries] - 0.5, nan=-1e-3)
            if (on := self._nearest(preference)) is not None:
                self._evaluate(on)
        waiting = [root]
        for count in range(MAX_NODES):
            if not waiting or waiting[0].bound >= self.cutoff or self.run.stopped:
                break
            node = heapq.heappop(waiting)
            bound = self._bound(node, NODE_STEPS if count else ROOT_STEPS)
            if count % ROUNDING_INTERVAL == 0 or keeper.best is None:
                self._round(self._dive(node, bound) if count % DIVING_INTERVAL == 0 else bound)
            for child in self._children(node, bound):
                heapq.heappush(waiting, child)
            keeper.raise_bound(
                min([keeper.objective, self.pruned, *(n.bound for n in waiting[:1])])
            )
            self.request.on_progress(keeper.found)
            if not self.reliable or (keeper.best is None and count >= MAX_FAILURES):
                break

    @property
    def cutoff(self) -> float:
        best = self.keeper.objective
        return best - 0.999 * self.gap * abs(best) if best < math.inf else best

    def _bound(self, node: _Node, steps: Vector) -> Bound:
        return self.relaxation.ascend(node.low, node.high, node.prices, steps, self.cutoff)

    def _children(self, node: _Node, bound: Bound) -> list[_Node]:
        value, rise = max(node.bound, bound.value), np.abs(bound.reduced_costs)
        if value >= self.cutoff:
            self.pruned = min(self.pruned, value)
            return []
        if (node.low == node.high).all():
            self.pruned = min(self.pruned, max(value, self._evaluate(node.low)))
            return []
        settled = (node.low < node.high) & (bound.value + rise >= self.cutoff)
        self.pruned = min(self.pruned, bound.value + rise[settled].min(initial=math.inf))
        low, high = np.where(settled, bound.reduced_costs < 0, [node.low, node.high])
        if (low == high).all():
            return [_Node(value, low, high, bound.prices)]
        doubt = np.minimum(bound.usage, 1 - bound.usage) + 1e-3 * (rise == rise[low < high].min())
        chosen = np.arange(len(low)) == np.where(low < high, doubt, -1).argmax()
        ends = (np.where(chosen, side, [low, high]) for side in (1.0, 0.0))
        return [_Node(value, end[0], end[1], bound.prices) for end in ends]

    def _dive(self, node: _Node, bound: Bound) -> Bound:
        """Switch on the most used of the doubtful binaries, until none is in doubt."""
        low = node.low.copy()
        while not self.run.stopped and bound.value < self.keeper.objective:
            doubtful = (low < node.high) & (bound.usage > 0.1) & (bound.usage < 0.9)
            if not doubtful.any():
                break
            low[(bound.usage >= 0.9) | (bound.usage == bound.usage[doubtful].max())] = 1
            bound = self.relaxation.ascend(low, node.high, bound.prices, NODE_STEPS, math.inf)
        return bound

    def _nearest(self, preference: Vector) -> Vector | None:
        """The most preferred binaries that meet their own rows; ``None`` if tried before."""
        on = mip.minimise(
            replace(self.choices, cost=-preference), Request(Options(), self.run, 0.01)
        ).x
        if on is None or on.tobytes() in self.rounded:
            return None
        self.rounded.add(on.tobytes())
        return on

    def _round(self, bound: Bound) -> None:
        if bound.value >= self.keeper.objective:
            return
        rank = np.argsort(np.argsort(bound.reduced_costs)) / len(bound.usage)
        if (on := self._nearest(bound.usage - 0.3 - 0.01 * rank)) is None:
            return
        estimate = self.relaxation.ascend(
            on, on, bound.prices, ROOT_STEPS[::2], self.keeper.objective
        ).value
        best = self.keeper.objective
        if best == math.inf or estimate < best - self.gap * abs(best) / 10:
            self._evaluate(on, estimate)

    def _evaluate(self, on: Vector, estimate: float = -math.inf) -> float:
        """Solve the linear program of these binaries, and return its bound."""
        rest = reduced(self.program.fixing(self.relaxation.binaries, on))
        exact = mip.minimise(rest.program, Request(self.request.options, self.run, 0.0))
        if exact.x is not None and exact.objective < self.keeper.objective:
            self.keeper.offer(Found(rest.restored(exact.x), exact.objective))
            if MAX_ERROR * abs(exact.objective) < exact.objective - estimate < math.inf:
                self.reliable = False
        return exact.bound

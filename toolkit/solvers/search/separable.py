"""One linear program for many values of its parameters, solved a small group of rows at a time.

The parameters are columns that are fixed anew, at 0 or more, in each scenario. Rows that tie groups
together are left out and checked afterwards: a solution that meets them anyway is optimal.
"""

from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from toolkit.runtime.compiled import kernel
from toolkit.solvers.program import Columns, Mask, Program, Vector
from toolkit.solvers.scaling import Scaling
from toolkit.solvers.search.presolve import for_any_values

MAX_TABLEAU = 10_000_000
"""The most entries in one group's dense tableau: 80 MB."""
RESTART = 500
"""Scenarios between fresh starts, which keep rounding errors from adding up. A judgement."""
TOLERANCE = 1e-9


class _Groups(NamedTuple):
    """A scaled program with its rows and columns sorted by group."""

    first_row: Any
    first_column: Any
    column: Any
    """Where each column stands in the whole program."""
    parameter: Any
    """By column: which parameter it is, or −1."""
    unit: Vector
    cost: Vector
    low: Vector
    high: Vector
    row_low: Vector
    row_high: Vector
    start: Any
    index: Any
    value: Vector


class Separable:
    """The parameters' bounds in the program should be of a typical size."""

    def __init__(self, program: Program, parameters: Columns) -> None:
        scaling, parameter = Scaling.of(program), np.full(len(program.cost), -1)
        parameter[parameters], self._unit = np.arange(len(parameters)), scaling.column
        scaled = scaling.applied_to(program)
        p = for_any_values(scaled, parameters) or scaled

        # A free column with no cost, in one equation, only reports the value of the other terms.
        alone = np.bincount(p.index, minlength=len(p.cost)) == 1
        reports = alone & (p.low == -np.inf) & (p.high == np.inf) & (p.cost == 0) & (parameter < 0)
        entries = np.flatnonzero(reports[p.index] & (p.row_low == p.row_high)[p.row_of])
        self._reports = p.index[entries], p.row_of[entries], p.value[entries]
        self._linking = _linking_rows(p, parameter >= 0)
        self._linking[p.row_of[entries]] = True
        inner = np.flatnonzero(~self._linking & (np.diff(p.start) > 0))
        group = _groups(p.matrix[inner])
        row_group, ranks = group[p.index[p.start[inner]]], np.arange(group.max() + 2)
        rows, columns = (
            inner[np.argsort(row_group, kind="stable")],
            np.argsort(group, kind="stable"),
        )
        first_row, first_column = (np.searchsorted(np.sort(g), ranks) for g in (row_group, group))
        a = p.matrix[rows][:, columns]
        self._program, unscaled = p, p.matrix.multiply(1 / self._unit).tocsr()
        self._report_rows, self._linking_rows = unscaled[p.row_of[entries]], unscaled[self._linking]
        self._groups = _Groups(
            first_row, first_column, columns, parameter[columns], self._unit[columns],
            p.cost[columns], p.low[columns], p.high[columns], p.row_low[rows], p.row_high[rows],
            a.indptr.astype(np.int64), a.indices.astype(np.int64), a.data,
        )  # fmt: skip
        height, width = np.diff(first_row), np.diff(first_column)
        bounded = np.isfinite(np.where(p.cost < 0, p.high, p.low)) | (parameter >= 0)
        bounded[p.index[entries]] = True
        self.valid = bool(
            not p.integer.any()
            and p is not scaled
            and bounded.all()
            and np.diff(p.start).all()
            and len(set(p.row_of[entries])) == len(entries)
            and (height * (height + width)).max() <= MAX_TABLEAU
        )
        """Whether each column's cheapest value is finite, and each group small enough."""

    def solve(self, values: Vector, threads: int = 1) -> tuple[Vector, Mask]:
        """For parameters × scenarios: the columns × scenarios, and where they are optimal."""
        p, count = self._program, values.shape[1]
        x, solved = np.empty((len(p.cost), count)), np.ones(count, bool)
        values = np.ascontiguousarray(values)

        def solve_share(first: int) -> None:
            _solve_groups(self._groups, first, threads, values, x, solved)

        with ThreadPoolExecutor(threads) as pool:
            # The context lets a stop end the compiling of the kernels.
            for share in [pool.submit(copy_context().run, solve_share, n) for n in range(threads)]:
                share.result()
        columns, rows, factors = self._reports
        rest = p.row_low[rows, None] - self._report_rows @ x
        x[columns] = rest * (self._unit[columns] / factors)[:, None]
        totals = self._linking_rows @ x
        nearest = totals.clip(p.row_low[self._linking, None], p.row_high[self._linking, None])
        return x, solved & (np.abs(totals - nearest) <= 1e-7).all(axis=0)


def _groups(matrix: Any) -> Any:
    """By column: a number that it shares with all the columns that the rows join it to."""
    firsts = np.repeat(matrix.indices[matrix.indptr[:-1]], np.diff(matrix.indptr))
    joins = csr_array((np.ones(len(firsts)), (firsts, matrix.indices)), (matrix.shape[1],) * 2)
    return connected_components(joins, directed=False)[1]


def _linking_rows(p: Program, parameter: Mask) -> Mask:
    """Rows of one parameter make the groups. Those that then reach into several are linking."""
    own = np.bincount(p.row_of, parameter[p.index], len(p.row_low)) == 1
    group = _groups(p.matrix[own])
    known = np.isin(p.index, p.index[own[p.row_of]])
    least, most = np.full(len(own), len(group)), np.full(len(own), -1)
    np.minimum.at(least, p.row_of[known], group[p.index[known]])
    np.maximum.at(most, p.row_of[known], group[p.index[known]])
    return least < most


@kernel
def _solve_groups(
    g: _Groups, first: int, stride: int, values: Vector, x: Vector, solved: Any
) -> None:
    """Solve every ``stride``-th group from the ``first``.

    A group's variables are its columns, and then the totals of its rows. Its tableau gives each
    basic variable from the others.
    """
    for number in range(first, len(g.first_row) - 1, stride):
        top, left = g.first_row[number], g.first_column[number]
        m, n = g.first_row[number + 1] - top, g.first_column[number + 1] - left
        tableau, reduced = np.empty((m, n)), np.empty(n)
        low, high, point = np.empty(n + m), np.empty(n + m), np.empty(n + m)
        basic, other, touched = np.empty(m, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
        for scenario in range(len(solved)):
            if scenario % RESTART == 0:
                _start(g, top, left, tableau, reduced, low, high, point, basic, other)
            for j in range(n):  # a parameter is fixed, so it never leaves its place in the tableau
                if g.parameter[left + j] >= 0:
                    new = values[g.parameter[left + j], scenario] / g.unit[left + j]
                    for i in range(m):
                        point[basic[i]] += tableau[i, j] * (new - point[j])
                    point[j] = low[j] = high[j] = new
            if not _dual_simplex(tableau, reduced, low, high, point, basic, other, touched):
                solved[scenario] = False
            for j in range(n):
                value = point[j] if abs(point[j]) > TOLERANCE else 0.0
                x[g.column[left + j], scenario] = value * g.unit[left + j]


@kernel
def _dual_simplex(
    tableau: Vector, reduced: Vector, low: Vector, high: Vector, point: Vector,
    basic: Any, other: Any, touched: Any,
) -> bool:  # fmt: skip
    """Pivot until every basic variable is within its bounds. False if that fails."""
    m, n = tableau.shape
    for _ in range(10 * (m + n)):
        row, worst = -1, TOLERANCE
        for i in range(m):
            beyond = max(low[basic[i]] - point[basic[i]], point[basic[i]] - high[basic[i]])
            if beyond > worst:
                row, worst = i, beyond
        if row < 0:
            return True
        leaving = basic[row]
        target = min(max(point[leaving], low[leaving]), high[leaving])
        change, entering, least, count = target - point[leaving], -1, np.inf, 0
        for j in range(n):
            entry = tableau[row, j]
            if abs(entry) > TOLERANCE:
                touched[count] = j
                count += 1
                end = high[other[j]] if entry * change > 0 else low[other[j]]
                if point[other[j]] != end and abs(reduced[j] / entry) < least:
                    entering, least = j, abs(reduced[j] / entry)
        if entering < 0:
            return False
        # The entering variable takes the place of the leaving one in every other row.
        pivot = tableau[row, entering]
        point[other[entering]] += change / pivot
        tableau[row, entering] = -1.0
        for k in range(count):
            tableau[row, touched[k]] /= -pivot
        for i in range(m):
            factor = tableau[i, entering]
            if factor != 0 and i != row:
                point[basic[i]] += factor * change / pivot
                tableau[i, entering] = 0.0
                for k in range(count):
                    tableau[i, touched[k]] += factor * tableau[row, touched[k]]
        price, reduced[entering] = reduced[entering], 0.0
        for k in range(count):
            reduced[touched[k]] += price * tableau[row, touched[k]]
        point[leaving], basic[row], other[entering] = target, other[entering], leaving
    return False


@kernel
def _start(
    g: _Groups, top: int, left: int, tableau: Vector, reduced: Vector,
    low: Vector, high: Vector, point: Vector, basic: Any, other: Any,
) -> None:  # fmt: skip
    """Each column at its cheapest bound, which is optimal but for the rows."""
    m, n = tableau.shape
    for j in range(n):
        low[j], high[j], reduced[j], other[j] = (
            g.low[left + j],
            g.high[left + j],
            g.cost[left + j],
            j,
        )
        cheapest = high[j] if reduced[j] < 0 else low[j]
        point[j] = cheapest if abs(cheapest) < np.inf else 0.0
    for i in range(m):
        low[n + i], high[n + i], point[n + i] = g.row_low[top + i], g.row_high[top + i], 0.0
        basic[i] = n + i
        for j in range(n):
            tableau[i, j] = 0.0
        for entry in range(g.start[top + i], g.start[top + i + 1]):
            tableau[i, g.index[entry] - left] = g.value[entry]
            point[n + i] += g.value[entry] * point[g.index[entry] - left]

"""A lower bound on a two-stage program's mean cost, from a few cells for each parameter.

The values of each parameter are sorted into cells of equal weight. The rows and columns that belong
to that parameter are repeated for each cell, at the cell's mean. All other rows need hold only on
average, and the copies of a column that several parameters share need agree only on average. The
means of any feasible plan, given each cell, meet these rows at the same cost. So this is a bound,
which is Jensen's with one cell, and rises as the cells are split.
"""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from toolkit.solvers.program import Columns, Program, Vector


def cell_means(values: Vector, weights: Vector, cells: int) -> Vector:
    """Parameters × cells, from parameters × scenarios. A scenario may be split between cells."""
    means, edges = np.empty((len(values), cells)), np.linspace(0, 1, cells + 1)
    for n, row in enumerate(values):
        order = np.argsort(row)
        reached, total = (np.r_[0, np.cumsum(v[order])] for v in (weights, weights * row))
        means[n] = np.diff(np.interp(edges, reached, total)) * cells
    return means.clip(values.min(axis=1)[:, None], values.max(axis=1)[:, None])


def by_cells(p: Program, first: int, parameters: Columns, means: Vector) -> Program:
    """The first stage is the ``first`` columns, and they keep their places."""
    count, cells = means.shape
    if cells == 1:
        return p.fixing(parameters, means[:, 0])
    belongs, local = _owners(p, first, parameters)
    column, owner = _pairs(belongs)
    copies = np.bincount(column, minlength=len(p.cost))
    single = np.flatnonzero(copies == 0)
    width = len(single) + len(column) * cells

    # Each copy's mean over its cells, and each old column as the mean of its copies.
    place = np.repeat(np.arange(len(column)), cells), np.arange(len(single), width)
    copy_mean = csr_array((np.full(len(place[0]), 1 / cells), place), (len(column), width))
    shares = csr_array(
        (1 / copies[column], (column, place[0][::cells])), (len(copies), len(column))
    )
    kept = csr_array((np.ones(len(single)), (single, range(len(single)))), (len(copies), width))
    mean = kept + shares @ copy_mean
    in_rows = np.bincount(p.index, minlength=len(p.cost))  # the copies of a slack need not agree
    later = np.flatnonzero((column[1:] == column[:-1]) & (in_rows[column[1:]] > 1)) + 1
    agreements = copy_mean[later] - copy_mean[later - 1]

    row, row_owner = _pairs(local)
    entries = p.matrix[row].tocoo()
    copy = np.searchsorted(
        column * count + owner, entries.col.astype(int) * count + row_owner[entries.row]
    )
    cell = np.arange(cells)
    target = np.where(
        entries.col[:, None] < first,
        entries.col[:, None],
        len(single) + copy[:, None] * cells + cell,
    )
    place = (entries.row[:, None] * cells + cell).ravel(), target.ravel()
    repeated = csr_array((np.repeat(entries.data, cells), place), (len(row) * cells, width))

    averaged = np.setdiff1d(np.arange(len(p.row_low)), row)
    rows, columns = np.r_[np.repeat(row, cells), averaged], np.r_[single, np.repeat(column, cells)]
    sides = (np.r_[side[rows], np.zeros(len(later))] for side in (p.row_low, p.row_high))
    matrix = vstack([repeated, p.matrix[averaged] @ mean, agreements])
    bounds = p.low[columns], p.high[columns]
    whole = Program.of(mean.T @ p.cost, bounds, matrix, sides, p.integer[columns], p.offset)
    own = np.searchsorted(column, parameters)[:, None] * cells + cell
    return whole.fixing(len(single) + own.ravel(), means.ravel())


def _owners(p: Program, first: int, parameters: Columns) -> tuple[Any, Any]:
    """Which columns, and which rows, belong to which parameters: two sparse matrices."""
    holds = (p.matrix != 0) @ diags_array(1.0 * (np.arange(len(p.cost)) >= first))
    named = holds[:, parameters]
    # A column belongs to a parameter if they share a row that holds no other parameter.
    belongs = holds.T @ (diags_array(1.0 * (named.sum(axis=1) == 1)) @ named) > 0
    # A row belongs to it if all its columns do, but for slacks. Those then go with their row.
    slack = (holds.sum(axis=0) == 1) & (belongs.sum(axis=1) == 0)
    local = (holds @ belongs).tocoo()
    whole = local.data == (holds @ ~slack)[local.row]
    local = csr_array((local.data[whole], (local.row[whole], local.col[whole])), local.shape)
    return belongs + (holds.T @ local > 0), local


def _pairs(matrix: Any) -> tuple[Any, Any]:
    """The places of the nonzeros, in order."""
    row, column = (part.astype(int) for part in matrix.nonzero())
    order = np.lexsort((column, row))
    return row[order], column[order]

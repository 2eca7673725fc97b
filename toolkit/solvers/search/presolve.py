"""Shrinks a program by a few reductions that work on whole arrays at once.

A solver's own presolve finds these too, but one at a time, which takes seconds on a large tender.
The main one: a binary that costs nothing and only ever helps is set to 1, or to the one binary that
limits it. So a bid with no minimum volume needs no choice of its own beside its carrier's.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array, eye_array

from toolkit.solvers.program import Columns, Mask, Program, Vector


@dataclass(frozen=True)
class Reduced:
    """A smaller program with the same optimum, and the way back: x = spread · u + shift."""

    program: Program
    spread: Any
    shift: Vector
    kept: Any
    """For each column, the one of the whole program that it is."""

    def restored(self, point: Vector) -> Vector:
        return self.spread @ point + self.shift

    def nearest(self, point: Vector) -> Vector:
        """A start for the smaller program. A binary is 1 if any that follows it is."""
        raised = (self.spread.T @ (point == 1).astype(float) > 0) & self.program.binary
        return np.where(raised, 1.0, point[self.kept])


def reduced(program: Program) -> Reduced:
    count = len(program.cost)
    found = Reduced(program, eye_array(count, format="csr"), np.zeros(count), np.arange(count))
    while True:
        p = _without_plain_rows(found.program)
        value = _forced(p)
        step = _substituted(p, value, _leaders(p, p.binary & np.isnan(value)))
        if len(step.kept) == len(p.cost):
            return replace(found, program=_tightened(p))
        spread, shift = found.spread @ step.spread, found.restored(step.shift)
        found = Reduced(step.program, spread, shift, found.kept[step.kept])


def _substituted(p: Program, value: Vector, leader: Any) -> Reduced:
    """A column becomes its ``value`` unless that is NaN, or else equal to its ``leader``."""
    free = np.flatnonzero(np.isnan(value))
    kept, shift = free[leader[free] == free], np.nan_to_num(value)
    entries = np.ones(len(free)), (free, np.searchsorted(kept, leader[free]))
    spread, used = csr_array(entries, (len(value), len(kept))), p.matrix @ shift
    sides = np.array([p.row_low, p.row_high]) - used
    sides[np.abs(sides) <= 1e-12 * (abs(p.matrix) @ np.abs(shift))] = 0  # only rounding was left
    smaller = Program.of(
        spread.T @ p.cost, (p.low[kept], p.high[kept]), p.matrix @ spread,
        sides, p.integer[kept], p.offset + float(p.cost @ shift),
    )  # fmt: skip
    return Reduced(smaller, spread, shift, kept)


def _without_plain_rows(p: Program) -> Program:
    """Rows of one term become bounds, and rows that the bounds satisfy go."""
    single = np.flatnonzero(np.diff(p.start) == 1)
    column, value = p.index[p.start[single]], p.value[p.start[single]]
    ends = np.sort([p.row_low[single] / value, p.row_high[single] / value], axis=0)
    low, high = p.low.copy(), p.high.copy()
    np.maximum.at(low, column, ends[0])
    np.minimum.at(high, column, ends[1])
    low, high = np.where(p.integer, [np.ceil(low - 1e-9), np.floor(high + 1e-9)], [low, high])
    # Bounds that cross may do so only by rounding. Their rows stay, for the solver to judge.
    crossed = low > high
    low, high = np.where(crossed, [p.low, p.high], [low, high])
    needed = _may_break(replace(p, low=low, high=high))
    needed[single] = crossed[column]
    sides = p.row_low[needed], p.row_high[needed]
    return Program.of(p.cost, (low, high), p.matrix[needed], sides, p.integer, p.offset)


def for_any_values(p: Program, parameters: Columns) -> Program | None:
    """The same for parameters of 0 or more; ``None`` if a row limits one by itself."""
    low, high = p.low.copy(), p.high.copy()
    low[parameters], high[parameters] = 0, np.inf
    p = _without_plain_rows(replace(p, low=low, high=high))
    return None if (p.low[parameters] > 0).any() or (p.high[parameters] < np.inf).any() else p


def _may_break(p: Program) -> Mask:
    """By row: whether some point within the bounds breaks it."""
    ends = p.value * p.low[p.index], p.value * p.high[p.index]
    least, most = (
        np.bincount(p.row_of, f(*ends), len(p.row_low)) for f in (np.minimum, np.maximum)
    )
    return (least < p.row_low) | (most > p.row_high)


def _locks(p: Program, sign: int) -> Mask:
    """By entry: whether a rise (1) or a fall (−1) of its column can break its row."""
    capped, floored = np.isfinite(p.row_high)[p.row_of], np.isfinite(p.row_low)[p.row_of]
    return np.where(sign * p.value > 0, capped, floored)


def _forced(p: Program) -> Vector:
    """By column: the bound that it can go to with no harm to the cost or to any row, or NaN."""
    value = np.full(len(p.cost), np.nan)
    for end, sign in ((p.high, 1), (p.low, -1)):
        free = np.bincount(p.index, _locks(p, sign), len(value)) == 0
        best = free & (sign * p.cost <= 0) & (p.low < p.high) | (p.low == p.high)
        value = np.where(best & np.isfinite(end), end, value)
    return value


def _leaders(p: Program, binary: Mask) -> Any:
    """By column: the binary that it cannot exceed and may as well equal, or else itself."""
    itself, unknown = np.arange(len(p.cost)), np.full(len(p.cost), np.nan)
    leader, uses = itself.copy(), np.bincount(p.index, minlength=len(p.cost))
    merged = Reduced(p, None, unknown, itself)
    for _ in range(2):  # the second pass finds v ≤ x₁ + x₂, where both follow the same leader
        q = merged.program
        x, w = (merged.kept[q.index[entries]] for entries in variable_bounds(q))
        led = np.bincount(leader, minlength=len(leader)) > 1
        fit = np.flatnonzero(binary[x] & binary[w] & (p.cost[x] <= 0) & ~led[x])
        if not len(fit):
            break
        fit = fit[np.argsort(-uses[w[fit]], kind="stable")]
        fit = fit[np.unique(x[fit], return_index=True)[1]]
        fit = fit[~np.isin(w[fit], x[fit])]
        leader[x[fit]] = w[fit]
        merged = _substituted(p, unknown, leader)
    # Raising the followers must be harmless: each row that it could break must then always hold.
    locks = _locks(p, 1)
    while True:
        harmful = p.index[locks & _may_break(merged.program)[p.row_of]]
        if (leader[harmful] == harmful).all():
            return leader
        leader[harmful] = harmful
        merged = _substituted(p, unknown, leader)


def variable_bounds(p: Program) -> tuple[Any, Any]:
    """The rows y ≤ u·x with a binary x, as the places in the matrix of y's entry and of x's."""
    sign = ((p.row_high == 0) & (p.row_low == -np.inf)).astype(int)
    sign -= (p.row_low == 0) & (p.row_high == np.inf)
    own = np.flatnonzero((np.diff(p.start) == 2)[p.row_of] & (p.value * sign[p.row_of] > 0))
    other = 2 * p.start[p.row_of[own]] + 1 - own
    found = p.binary[p.index[other]] & (p.value[own] * p.value[other] < 0)
    return own[found], other[found]


def implied_high(p: Program) -> Vector:
    """By column, the most that its bound and each single row allow."""
    high = p.high.copy()
    for sign, side in ((1, p.row_high), (-1, -p.row_low)):
        value = sign * p.value
        least = value * np.where(value > 0, p.low[p.index], p.high[p.index])
        room = side - np.bincount(p.row_of, least, len(side))
        known = np.flatnonzero((value > 0) & np.isfinite(room[p.row_of]))
        column = p.index[known]
        np.minimum.at(high, column, p.low[column] + room[p.row_of[known]] / value[known])
    return high.clip(min=p.low)


def switches(p: Program) -> tuple[Any, Any]:
    """By column: a binary that keeps it at 0 when off, and the row that says so; or −1 for both.

    Only continuous columns have one.
    """
    own, other = variable_bounds(p)
    usable = np.flatnonzero(~p.integer[p.index[own]] & (p.low[p.index[own]] == 0))
    column, first = np.unique(p.index[own[usable]], return_index=True)
    switch, row = np.full((2, len(p.cost)), -1)
    switch[column], row[column] = p.index[other[usable[first]]], p.row_of[own[usable[first]]]
    return switch, row


def _tightened(p: Program) -> Program:
    """The same whole solutions, and a stronger relaxation.

    In y ≤ u·x, u falls to the most that y can be. Where x switches every y, Σ a·y ≤ b gets b·x.
    """
    own, other = variable_bounds(p)
    value, most = p.value.copy(), implied_high(p)[p.index[own]]
    looser = (most > 0) & (most < -value[other] / value[own])
    value[other[looser]] = -(most * value[own])[looser]

    switch, entries = switches(p)[0][p.index], np.diff(p.start)
    mixed = (switch != switch[p.start[p.row_of]]) | (switch < 0)
    alike = np.bincount(p.row_of, mixed, len(entries)) == 0
    rows = np.flatnonzero(alike & (entries > 1) & (p.row_low == -np.inf) & (p.row_high > 0))
    added = csr_array((p.row_high[rows], (rows, switch[p.start[rows]])), p.matrix.shape)
    row_high = p.row_high.copy()
    row_high[rows] = 0
    matrix = replace(p, value=value).matrix - added
    return Program.of(p.cost, (p.low, p.high), matrix, (p.row_low, row_high), p.integer, p.offset)

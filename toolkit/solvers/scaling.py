"""Takes the units out of a program, because the tolerances of solvers are absolute.

Columns are scaled as by Curtis and Reid (1972): by least squares on the logarithms of the
coefficients. Integer columns, right-hand sides and bounds anchor the fit, so a change in the unit
of money or of volume leaves the scaled program as it was. Every factor is a power of two, which
loses no digit.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from toolkit.solvers.program import Program, Vector

TYPICAL_VALUE = 2.0**7
"""The size of a scaled continuous variable. Tolerances of 1e-6 then lie well below the default
gap, and sums stay far from rounding error. A judgement, as are the next two."""
COST_RANGE = 2.0**30
"""The cheap columns cost about 1, unless the dearest would then cost more than this."""
OUTLIER = 4.0
"""A number that the fit misses by more powers of two, such as a huge limit, is given less say."""


@dataclass(frozen=True)
class Scaling:
    """The unit, in the program's own terms, of each scaled column and row, and of the cost."""

    column: Vector
    row: Vector
    cost: float

    @classmethod
    def of(cls, program: Program) -> "Scaling":
        p, row_of = program, program.row_of
        column = np.where(p.integer, 1.0, _power_of_two(_log_sizes(p)) / TYPICAL_VALUE)
        # A row takes its unit from its continuous terms if it has any, so a big-M has no say.
        size = np.abs(p.value) * column[p.index]
        smooth = ~p.integer[p.index] & (size > 0)
        mixed = np.bincount(row_of, smooth, len(p.row_low)) > 0
        counted = np.where(mixed[row_of], smooth, size > 0)
        logs = np.bincount(row_of[counted], np.log2(size[counted]), len(mixed))
        row = _power_of_two(logs / np.bincount(row_of, counted, len(mixed)).clip(min=1))
        costs = np.abs(p.cost * column)[p.cost != 0]
        cost = max(np.quantile(costs, 0.1), costs.max() / COST_RANGE) if len(costs) else p.offset
        return cls(column, row, float(_power_of_two(np.log2(abs(cost) or 1.0))))

    def applied_to(self, program: Program) -> Program:
        p = program
        return replace(
            p,
            cost=p.cost * self.column / self.cost,
            offset=p.offset / self.cost,
            low=p.low / self.column,
            high=p.high / self.column,
            row_low=p.row_low / self.row,
            row_high=p.row_high / self.row,
            value=p.value * self.column[p.index] / self.row[p.row_of],
        )


def _power_of_two(logs: Any) -> Any:
    return np.exp2(np.round(logs))


def _log_sizes(program: Program) -> Vector:
    """For each continuous column, log₂ of the size at which its terms match their neighbours."""
    p, count, rows = program, len(program.cost), len(program.row_low)
    if p.integer.all():
        return np.zeros(count)
    # The last column stands for the number 1. Each bound is a row of that and one other term.
    side = np.where(np.isfinite(p.row_high) & (p.row_high != 0), p.row_high, p.row_low)
    end = np.where(np.isfinite(p.high) & (p.high != 0), p.high, p.low)
    fixed = (p.low == p.high) & (end != 0) & ~p.integer
    bounded = np.flatnonzero(~p.integer & ~fixed & np.isfinite(end) & (end != 0))
    extra, ones = rows + np.arange(len(bounded)), np.ones(len(bounded))
    row = np.r_[p.row_of, np.arange(rows), extra, extra]
    column = np.r_[p.index, np.full(rows + len(bounded), count), bounded]
    value = np.r_[p.value, -side, -np.abs(end[bounded]), ones]
    used = np.isfinite(value) & (value != 0)
    row, column, value = row[used], column[used], value[used]
    fit = _Fit(row, column, np.r_[~p.integer & ~fixed, False])
    logs, sizes = np.log2(np.abs(value)), np.log2(np.r_[np.where(fixed, np.abs(end), 1), 1])

    # A limit may lie far above what it limits, and a floor far below. So after a first plain fit,
    # equations have the most say and limits the least. Then those that agree with the fit count.
    slack = np.r_[1.0 * (p.row_high == np.inf) - (p.row_low == -np.inf), -ones]
    role = slack[row] * np.sign(value) * ~fit.free[column]  # 1 for a limit, −1 for a floor
    for turn in range(4):
        sizes += fit.step(logs + sizes[column])
        miss = fit.centred(logs + sizes[column])
        if np.abs(miss).max(initial=0) <= OUTLIER:
            break
        weight = (OUTLIER / np.abs(miss).clip(min=OUTLIER)) ** 2
        doubted = (role * miss > OUTLIER) if turn else role != 0
        fit.weigh(np.where(doubted, np.where(role > 0, 1e-6, 1e-2), 1.0) * weight ** min(turn, 1))
    return sizes[:-1]


class _Fit:
    """Weighted least squares: shift the free columns so that each row's entries are alike."""

    def __init__(self, row: Any, column: Any, free: Any) -> None:
        self.row, self.column, self.free = row, column, free
        self.weigh(np.ones(len(row)))

    def weigh(self, weight: Vector) -> None:
        self.weight, self.share = weight, weight / np.bincount(self.row, weight)[self.row]

    def centred(self, entries: Vector) -> Vector:
        return entries - np.bincount(self.row, self.share * entries)[self.row]

    def _by_column(self, entries: Vector) -> Vector:
        return np.bincount(self.column, self.weight * entries, len(self.free)) * self.free

    def step(self, entries: Vector) -> Vector:
        """By conjugate gradients, to far less than a power of two."""
        diagonal = self._by_column(np.ones(len(entries))).clip(min=1e-9)
        shift, residual = np.zeros(len(self.free)), -self._by_column(self.centred(entries))
        direction, last = shift, 1.0
        for _ in range(50):
            guess = residual / diagonal
            if np.abs(guess).max() < 0.02:
                break
            progress = float(residual @ guess)
            direction, last = guess + progress / last * direction, progress
            change = self._by_column(self.centred(direction[self.column]))
            length = progress / float(direction @ change)
            shift, residual = shift + length * direction, residual - length * change
        return shift

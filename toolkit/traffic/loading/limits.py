"""Rules whose rows are linear in arc entries, as a matrix."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from formulations.rules import Rule
from formulations.traffic.data import Traffic
from formulations.traffic.rules import Charge
from toolkit.traffic.loading.arrays import NO_TABLE, NO_VECTOR, Floats


class EntryRows(NamedTuple):
    """``low ≤ matrix @ entries ≤ high``, for the entries that the ``counts`` would charge."""

    counts: Sequence[Charge]
    matrix: Floats
    low: Floats
    high: Floats
    names: Sequence[tuple[Rule, Any]]
    """The rule of each row, and its key."""

    def excess(self, values: Floats) -> Floats:
        """How far each row's value lies above (+) or below (−) its range."""
        return values - np.clip(values, self.low, self.high)

    def narrowed(self, by: Floats) -> "EntryRows":
        by = np.minimum(by, (self.high - self.low) / 2)
        return self._replace(low=self.low + by, high=self.high - by)

    def size(self, entries: Floats) -> Floats:
        """The sum of each row's terms without their signs, with at least one vehicle in each."""
        return np.abs(self.matrix) @ np.maximum(entries, 1.0) + 1e-300

    def off(self, entries: Floats, prices: Floats) -> Floats:
        """How far each row is from its range, or if it has a price from the side that it holds."""
        values, low = self.matrix @ entries, np.where(prices > 0, self.high, self.low)
        high = np.where(prices < 0, self.low, self.high)
        return np.abs(values - values.clip(low, high))

    def miss(self, entries: Floats) -> float:
        """The greatest excess of a row, as a share of its size."""
        return float(
            (np.abs(self.excess(self.matrix @ entries)) / self.size(entries)).max(initial=0)
        )


NO_ROWS = EntryRows((), NO_TABLE, NO_VECTOR, NO_VECTOR, ())


def entry_rows(instance: Traffic, stages: Collection[str], *, on_trucks: bool = False) -> EntryRows:
    """The rows of these stages' rules. Raises ``InputError`` unless they are linear in entries.

    With ``on_trucks``, a limit on the equilibrium is left out if it counts any cars.
    """
    if not (rules := [rule for rule in instance.rules if rule.stage in stages]):
        return NO_ROWS
    from formulations.traffic.side_constraints import rows_on_entries

    rows = list(rows_on_entries(instance, rules))
    if on_trucks:
        rows = [
            r
            for r in rows
            if r.rule.stage == "leader" or all(c.vehicles == "trucks" for c in r.counts)
        ]
    counts = dict.fromkeys(count._replace(amount=1.0) for row in rows for count in row.counts)
    column, matrix = (
        {count: n for n, count in enumerate(counts)},
        np.zeros((len(rows), len(counts))),
    )
    for n, row in enumerate(rows):
        for count in row.counts:
            matrix[n, column[count._replace(amount=1.0)]] += count.amount
    low, high = np.array([(row.low, row.high) for row in rows], float).reshape(-1, 2).T
    return EntryRows(list(counts), matrix, low, high, [(row.rule, row.key) for row in rows])

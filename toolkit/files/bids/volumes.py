"""Numbers of loads, which sheets give by the week, month, quarter or year, or as a share."""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

from toolkit.files.bids.account import TenderAccount
from toolkit.files.bids.columns import PERIOD_WORDS, PERIODS
from toolkit.files.bids.percentages import Percentages
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import shown
from toolkit.files.sheets.headings import heading_key

_PERIOD_OF = {heading_key(w): period for period, words in PERIOD_WORDS.items() for w in words}
_UNITS = {f"/{word}": period for word, period in _PERIOD_OF.items()}
_UNITS |= {"weekly": "week", "monthly": "month"}
_UNITS |= dict.fromkeys(("loads", "load", "trucks", "truck"), "")
_UNITS_OR_SHARE = {*_UNITS, "%"}
_UNLIMITED = ("unlimited", "no limit", "no max", "any", "all", "open", "∞")
_WORKING_YEAR = 0.04
"""Some count 50 weeks to a year, and their figures differ from ours by this share."""


class Fact(NamedTuple):
    """A value that a sheet states, with its cell."""

    value: Any
    row: Row
    column: str
    period: str = ""
    """For a number of loads, the period in which it was written. The value is for a year."""

    @property
    def step(self) -> float:
        """What its last digit is worth in a year."""
        scale = PERIODS[self.period]
        return scale / 10 ** len(f"{self.value / scale:.6f}".rstrip("0").partition(".")[2])


def reconcile(one: Fact, other: Fact) -> Fact | None:
    """Which of two statements of one number to use, or ``None`` if they contradict each other."""
    if math.isclose(one.value, other.value, rel_tol=1e-9 if one.column == other.column else 0.01):
        return one
    if not (one.period and other.period) or one.period == other.period:
        return None
    long, short = sorted((one, other), key=lambda fact: PERIODS[fact.period])
    slack = short.step / 2 + _WORKING_YEAR * short.value
    rounded_up = 0 < short.value - long.value < short.step
    return long if rounded_up or abs(long.value - short.value) <= slack else None


class Loads:
    """Reads numbers of loads, and converts them to a year."""

    def __init__(self, account: TenderAccount, period: str | None) -> None:
        self._account, self.period = account, period
        self._columns: dict[tuple[Table, str], list[tuple[str, str]]] = {}
        self.percentages = Percentages(account)
        self.unstated: dict[str, Fact] = {}
        """For each kind of number, the first that stated no period."""

    def yearly(
        self, row: Row, name: str, period: str | None = None, whole: float | None = None
    ) -> list[Fact]:
        """The number for a year, from each column in which the row gives it.

        ``period`` is that of a column that states none. A percentage is a share of ``whole``.
        """
        if (row.table, name) not in self._columns:
            columns = [*((f"{name}-per-{p}", p) for p in reversed(PERIODS)), (name, "")]
            self._columns[row.table, name] = [pair for pair in columns if pair[0] in row.table]
        found = []
        units: Collection[str] = _UNITS if whole is None else _UNITS_OR_SHARE
        for column, stated in self._columns[row.table, name]:
            if name.startswith(("max", "total")) and shown(row.cell(column)).lower() in _UNLIMITED:
                continue
            value, unit = row.measure(column, units)
            if value is not None and unit == "%":
                found.append(self._of_whole(row, column, value / 100, whole or 0.0))
            elif value is not None:
                own = _UNITS.get(unit) or stated or self._period_in(row)
                found.append(self._for_a_year(Fact(value, row, column, own or period or "")))
                if not own:
                    self.unstated.setdefault(name, found[-1])
        return found

    def limit(self, row: Row, name: str, period: str | None, whole: float | None) -> float | None:
        """A carrier's least or most loads a year: as a number, or as a share of ``whole``."""
        facts = self.yearly(row, name, period, whole)
        column = name.replace("volume", "share")
        part = self.percentages.fraction(row, column) if column != name else None
        if whole is not None and part is not None:
            facts.append(self._of_whole(row, column, part, whole))
        for fact in facts[1:]:
            if agreed := reconcile(facts[0], fact):
                facts[0] = agreed
            else:
                row.problem(fact.column, f"the row gives two different {name}s", "Clear one.")
        return facts[0].value if facts else None

    def _of_whole(self, row: Row, column: str, share: float, whole: float) -> Fact:
        text = f'A share in "{row.table.heading(column)}" is of the forecast volume'
        self._account.add("Converted", text)
        return Fact(share * whole, row, column, "year")

    def _for_a_year(self, fact: Fact) -> Fact:
        row, column, period = fact.row, fact.column, fact.period or self.period or "year"
        if self._account.is_new(row.table, column, fact.period):
            heading = row.table.heading(column)
            if not fact.period:
                text = f'"{heading}" states no period, and was taken as per {period} (--period)'
                self._account.add("Defaulted", text)
            if period != "year":
                text = f'"{heading}" per {period} was multiplied by {PERIODS[period]}, for a year'
                self._account.add("Converted", text)
        return Fact(fact.value * PERIODS[period], row, column, period)

    def _period_in(self, row: Row) -> str | None:
        if not (text := row.text("period")):
            return None
        period = period_of(text)
        if not period and not row.faulty:
            row.problem("period", f'"{text}" is not a period', f"Use one of: {', '.join(PERIODS)}.")
        return period


def period_of(text: str) -> str | None:
    return _PERIOD_OF.get(heading_key(text).removeprefix("loads").removesuffix("s"))

"""Numbers of loads, by the week, month, quarter or year; and percentages, as 5%, 5 or 0.05."""

import math
from collections.abc import Collection
from statistics import median
from typing import Any, NamedTuple

from toolkit.files.account import Account
from toolkit.files.bids.columns import PERIOD_WORDS, PERIODS
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import glance, shown
from toolkit.files.sheets.headings import heading_key
from toolkit.files.sheets.numbers import words_in

_PERIOD_OF = {heading_key(w): period for period, words in PERIOD_WORDS.items() for w in words}
_UNITS = {f"/{word}": period for word, period in _PERIOD_OF.items()}
_UNITS |= {"weekly": "week", "monthly": "month"}
_UNITS |= dict.fromkeys(("loads", "load", "trucks", "truck"), "")
_UNITS_OR_SHARE = {*_UNITS, "%"}
_UNLIMITED = ("unlimited", "no limit", "no max", "any", "all", "open", "∞")
_WORKING_YEAR = 0.04
"""Some count 50 weeks to a year, and their figures differ from ours by this share."""

_USUAL_DISCOUNT = 2
"""In percent, by judgement. With it, a bare discount of 0.2 is 20%, and one of 0.25 is 0.25%."""
_PARTS = ("min-share", "max-share", "acceptance")
"""The columns in which 100% is ordinary."""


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

    def __init__(self, account: Account, period: str | None) -> None:
        self._account, self.period = account, period
        self._columns: dict[tuple[Table, str], list[tuple[str, str]]] = {}
        self._told: set[tuple[Table, str, str]] = set()
        self.percentages = Percentages(account)
        self.unstated: dict[str, Fact] = {}
        """For each kind of number, the first that stated no period."""

    @property
    def used_period(self) -> bool:
        """Whether some number had no period of its own or of its lane."""
        return any(not stated for _, _, stated in self._told)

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
        if (step := (row.table, column, fact.period)) not in self._told:
            self._told.add(step)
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


class Percentages:
    """Reads percentages, which people write as 5%, as 5 or as 0.05."""

    def __init__(self, account: Account) -> None:
        self._account = account
        self._usual: dict[tuple[Table, str], float | None] = {}

    def fraction(self, row: Row, column: str) -> float | None:
        """A bare number up to 1 takes the reading that is nearer to the rest of its column."""
        value, unit = row.measure(column, ("%",))
        if not value or unit or value > 1:
            return value and value / 100
        heading, discount = row.table.heading(column), column.endswith("discount")
        usual = self._usual_in(row.table, column)
        if value == 1 and column not in _PARTS:
            return 0.01
        # 10 × value lies midway, by ratio, between the two readings in percent.
        is_percent = 10 * value > (usual or (_USUAL_DISCOUNT if discount else 100))
        share = value / 100 if is_percent else value
        if usual or is_percent or (discount and "percent" in words_in(heading)):
            self._account.warn(
                f'{row.where(column)}: {heading} "{row.text(column)}" could be {value:g}% or '
                f"{100 * value:g}%, and was read as {100 * share:g}%. Write it with a % sign.",
                topic="such percentages",
            )
        else:
            text = f'"{heading}" up to 1 was read as a fraction'
            self._account.add("Converted", text, row.where(column))
        return share

    def _usual_in(self, table: Table, column: str) -> float | None:
        """The median of the cells that are percentages beyond doubt, if there are any."""
        if (table, column) not in self._usual:
            figures = (glance(row.cell(column)) for row in table.rows)
            sure = [f.value for f in figures if f and (f.unit == "%" or _is_above_one(f.text))]
            self._usual[table, column] = median(sure) if sure else None
        return self._usual[table, column]


def _is_above_one(text: str) -> bool:
    """By either decimal mark, as 0,125 is not."""
    figures = [figure for mark in ".," if (figure := glance(text, mark))]
    return bool(figures) and all(figure.value > 1 and not figure.unit for figure in figures)

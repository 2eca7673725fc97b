"""Reads percentages, which people write as 5%, as 5 or as 0.05."""

from statistics import median

from toolkit.files.bids.account import TenderAccount
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import glance
from toolkit.files.sheets.units import words_in

_USUAL_DISCOUNT = 2
"""In percent, by judgement. With it, a bare discount of 0.2 is 20%, and one of 0.25 is 0.25%."""
_PARTS = ("min-share", "max-share", "acceptance")
"""The columns in which 100% is ordinary."""


class Percentages:
    def __init__(self, account: TenderAccount) -> None:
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

"""Writes workbooks in which text stays text."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from toolkit.files.output import whole, xml_safe

MAX_ROWS = 1_048_575
"""Excel's limit, under the header. A longer table goes on over further sheets."""

Rows = Sequence[Sequence[Any]]

_HEADER_FONT = Font(bold=True, color="FFFFFF")
_HEADER_FILL = PatternFill("solid", fgColor="1F3A5F")


def write_workbook(path: Path, sheets: Mapping[str, Rows]) -> None:
    """One sheet a table, whose first row is its header."""
    book = Workbook(write_only=True)
    with whole(path) as scratch:
        for name, (header, *rows) in sheets.items():
            for start in range(0, max(1, len(rows)), MAX_ROWS):
                # openpyxl numbers the titles that repeat.
                sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]']", " ", name)[:29])
                _fill(sheet, header, rows[start : start + MAX_ROWS])
        book.save(scratch)


def _fill(sheet: Any, header: Sequence[Any], rows: Rows) -> None:
    for column, heading in enumerate(header):
        cells = (row[column] for row in rows[:200])
        longest = max((len(c) if isinstance(c, str) else 11 for c in cells), default=11)
        width = min(max(longest, len(str(heading)) + 2), 80) + 2
        sheet.column_dimensions[get_column_letter(column + 1)].width = width
    sheet.freeze_panes = "A2"
    if rows:
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(rows) + 1}"
    titles = [_text(sheet, str(heading)) for heading in header]
    for cell in titles:
        cell.font, cell.fill = _HEADER_FONT, _HEADER_FILL
    sheet.append(titles)
    for row in rows:
        sheet.append([_cell(sheet, value) for value in row])


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, float) and abs(value) >= 1000:
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "#,##0.00"
        return cell
    return value if value is None or isinstance(value, int | float) else _text(sheet, str(value))


def _text(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, xml_safe(text))
    cell.data_type = "s"  # openpyxl takes "=1+1" for a formula, and "#N/A" for an error
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # so that it stays text when somebody edits the cell
    return cell

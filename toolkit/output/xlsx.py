"""Writes workbooks in which text stays text."""

import errno
import io
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import gettempdir
from typing import Any

from lxml.etree import SerialisationError
from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from toolkit.output.staging import whole
from toolkit.output.text import xml_safe

MAX_ROWS = 1_048_575
"""Excel's limit, under the header. A longer table goes on over further sheets."""
MAX_WIDTH = 80
"""The greatest width of a column, in characters. It was judged by eye."""

Rows = Sequence[Sequence[Any]]

_SHEET_END = b"</worksheet>"
_HEADER_FONT = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
_HEADER_FILL = PatternFill("solid", fgColor="1F3A5F")
_NAME_FONT = Font(name="Calibri", size=11, bold=True)
_FACT_ALIGNMENT = Alignment("left", "top", wrap_text=True)


@dataclass(frozen=True)
class Formatted:
    """A number, with the spreadsheet's format for it, such as ``#,##0``."""

    value: float
    format: str


def write_workbook(path: Path, sheets: Mapping[str, Rows]) -> None:
    """One sheet a table, whose first row is its header.

    A header whose later cells are empty is the title of a sheet of names and values.
    """
    with whole(path) as scratch:
        scratch.write_bytes(_packed(sheets))


def _packed(sheets: Mapping[str, Rows]) -> memoryview:
    """The bytes of the file. On the way, openpyxl writes each sheet to a temporary file."""
    book, packed = Workbook(write_only=True), io.BytesIO()
    try:
        for name, (header, *rows) in sheets.items():
            for start in range(0, max(1, len(rows)), MAX_ROWS):
                # openpyxl numbers the titles that repeat.
                title = " ".join(re.sub(r"[\\/*?:\[\]']", " ", xml_safe(name)).split())
                sheet = book.create_sheet(title[:29])
                _fill(sheet, header, rows[start : start + MAX_ROWS])
                _finish(sheet)
        book.save(packed)
    except BaseException as error:
        for sheet in book.worksheets:
            _discard(sheet)
        if not isinstance(error, OSError | SerialisationError):
            raise
        code = getattr(errno, str(error).removeprefix("IO_"), errno.EIO)  # lxml says IO_ENOSPC
        cause = getattr(error, "strerror", None) or os.strerror(code)
        raise OSError(f"{cause} in {gettempdir()}, where a workbook is put together") from error
    return packed.getbuffer()


def _finish(sheet: Any) -> None:
    """Closes the sheet's temporary file. lxml says nothing if its last write there fails."""
    sheet.close()
    with Path(sheet._writer.out).open("r+b", buffering=0) as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - len(_SHEET_END)))
        if file.read() != _SHEET_END:
            file.write(_SHEET_END)  # This fails too, and tells why.
            raise OSError(errno.EIO, os.strerror(errno.EIO))


def _discard(sheet: Any) -> None:
    """Ends a half-written sheet. Left to the collector, its streams would print tracebacks."""
    if writer := sheet._writer:
        for end in (lambda: sheet._rows.close(), writer.close, writer.cleanup):
            with suppress(Exception):
                end()


def _fill(sheet: Any, header: Sequence[Any], rows: Rows) -> None:
    for column, heading in enumerate(header):
        cells = (row[column] for row in rows[:200])
        longest = max((len(c) if isinstance(c, str) else 11 for c in cells), default=11)
        width = min(max(longest, len(str(heading)) + 2), MAX_WIDTH) + 2
        sheet.column_dimensions[get_column_letter(column + 1)].width = width
    is_table = len(header) == 1 or any(header[1:])
    sheet.sheet_view.showGridLines = is_table
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    if is_table:
        sheet.freeze_panes = "A2"
    if rows and is_table:
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(rows) + 1}"
    titles = [_text(sheet, str(heading)) for heading in header]
    for cell in titles:
        cell.font, cell.fill = _HEADER_FONT, _HEADER_FILL
    sheet.append(titles)
    for row in rows:
        sheet.append([_cell(sheet, value) for value in row] if is_table else _fact(sheet, row))


def _fact(sheet: Any, row: Sequence[Any]) -> list[Any]:
    cells = [_cell(sheet, value) for value in row]
    cells = [cell if isinstance(cell, Cell) else WriteOnlyCell(sheet, cell) for cell in cells]
    for cell in cells:
        cell.alignment = _FACT_ALIGNMENT
    cells[0].font = _NAME_FONT
    return cells


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, float) and abs(value) >= 1000:
        value = Formatted(value, "#,##0.00")
    if isinstance(value, Formatted):
        cell = WriteOnlyCell(sheet, value.value)
        cell.number_format = value.format
        return cell
    return value if value is None or isinstance(value, int | float) else _text(sheet, str(value))


def _text(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, xml_safe(text))
    cell.data_type = "s"  # openpyxl takes "=1+1" for a formula, and "#N/A" for an error
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # so that it stays text when somebody edits the cell
    return cell

"""Reads the sheets of an xlsx workbook, within limits on what it unpacks to."""

import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from functools import cache
from pathlib import Path
from typing import Any

from formulations.errors import InputError, Problem, some
from toolkit.files.sheets.grid import Cell, Figure, Grid, Unreadable, letters, tidy
from toolkit.files.sheets.numbers import currency_in

# These trade the largest workbook against the memory that a small file can claim, by judgement.
UNPACKED_LIMIT = 100 * 2**20
MAX_CELLS = 20_000_000

_UNCALCULATED = Unreadable(
    "holds a formula whose value was never saved",
    "Open the workbook in a spreadsheet program, and save it again.",
)


def read_workbook(path: Path, data: bytes) -> list[Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            _check(path, archive)
            from openpyxl import load_workbook

            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            return [_grid(path, sheet, archive) for sheet in book.worksheets]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        message = f"this is not an xlsx workbook, or it is damaged ({error})"
        remedy = "Open it in a spreadsheet program, and save it as xlsx or CSV."
        raise InputError(Problem(message, remedy, str(path))) from error


def _check(path: Path, archive: zipfile.ZipFile) -> None:
    # zipfile never unpacks more than the size that an entry states.
    size = sum(entry.file_size for entry in archive.infolist())
    if size > UNPACKED_LIMIT:
        message = (
            f"the workbook unpacks to {size / 2**20:,.0f} MiB, "
            f"over the size limit of {UNPACKED_LIMIT // 2**20} MiB"
        )
        raise InputError(Problem(message, "Save the sheets that matter as CSV.", str(path)))
    for entry in archive.infolist():
        with archive.open(entry) as part:
            if entry.filename.endswith((".xml", ".rels")) and b"<!DOCTYPE" in part.read(4096):
                raise ValueError(f"{entry.filename} has a DOCTYPE")


def _grid(path: Path, sheet: Any, archive: zipfile.ZipFile) -> Grid:
    sheet.reset_dimensions()  # some programs state too small a range
    rows: dict[int, list[Cell]] = {}
    count = 0
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        if (count := count + len(cells) + 1) > MAX_CELLS:
            message = f'sheet "{sheet.title}" spans more than the limit of {MAX_CELLS:,} cells'
            raise InputError(Problem(message, "Delete its unused rows and columns.", str(path)))
        values = ["" if cell.value is None else _cell(cell) for cell in cells]
        while values and values[-1] == "":
            values.pop()
        if values:
            rows[number] = values
    grid = Grid(path, sheet.title, [], hidden=sheet.sheet_state != "visible")
    # No public attribute names the sheet's part, so pyproject.toml bounds openpyxl's version.
    _read_markup(grid, rows, archive.read(sheet._worksheet_path))
    grid.rows = sorted((number, cells) for number, cells in rows.items() if any(cells))
    return grid


def _cell(cell: Any) -> Cell:
    value = cell.value
    if cell.data_type == "e":
        return Unreadable(f"holds the error {value}", "Mend its formula, or clear it.")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        digits, unit, currency = _style(cell.number_format or "")
        if unit:
            return Figure(float(f"{100 * value:.15g}"), f"{100 * value:.15g}%", unit)
        text = str(value) if isinstance(value, int) else f"{value:.15g}"
        return Figure(float(value), text.zfill(digits), "", currency)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return tidy(str(value))


@cache
def _style(number_format: str) -> tuple[int, str, str]:
    """What a number format adds: leading zeros as in a ZIP code, a percent sign, a currency."""
    digits = len(number_format) if re.fullmatch("00+", number_format) else 0
    percent = "%" in re.sub(r'".*?"|\\.|\[.*?\]', "", number_format)
    symbols = re.sub(r"\[\$([^\]-]*)[^\]]*\]", r"\1", number_format)
    return digits, "%" * percent, currency_in(symbols)


def _read_markup(grid: Grid, rows: dict[int, list[Cell]], xml: bytes) -> None:
    """What openpyxl does not tell when it streams: merges, hidden rows, unsaved formula values."""
    if not re.search(rb"[<:](?:f[ >/]|mergeCell )|hidden=.[1t]", xml):
        return
    from lxml import etree
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    def put(row: int, column: int, cell: Cell) -> None:
        cells = rows.setdefault(row, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = cell

    filled, hidden, row = sorted(rows), [], 0
    tags = ("{*}row", "{*}mergeCell")
    for _, element in etree.iterparse(io.BytesIO(xml), tag=tags, resolve_entities=False):
        if span := element.get("ref"):
            left, top, _, bottom = range_boundaries(span)
            if top in rows and left and left <= len(rows[top]):
                for below in filled[bisect_right(filled, top) : bisect_left(filled, bottom + 1)]:
                    put(below, left - 1, rows[top][left - 1])
                    grid.repeated.add((below, left - 1))
            continue
        row = int(element.get("r", row + 1))
        if element.get("hidden") in ("1", "true") and row in rows:
            hidden.append(str(row))
        for formula in element.iter("{*}f"):
            cell = formula.getparent()
            if not cell.findtext("{*}v") and cell.get("t") not in ("str", "inlineStr"):
                name = cell.get("r")
                column = coordinate_to_tuple(name)[1] - 1 if name else element.index(cell)
                put(row, column, _UNCALCULATED)
        element.clear()
    if merged := [f"{letters(column)}{row}" for row, column in sorted(grid.repeated)]:
        grid.notes.append(f"Merged cells repeat the value above them: {some(merged)}.")
    if hidden:
        grid.notes.append(f"Hidden rows were read like the others: {some(hidden)}.")

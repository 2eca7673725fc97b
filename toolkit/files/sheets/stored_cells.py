"""Gathers a workbook's cells into a grid, in one way for every format of workbook."""

import datetime
import re
from bisect import bisect_left, bisect_right
from functools import cache
from pathlib import Path
from typing import Any

from formulations.errors import InputError, Problem, some
from toolkit.files.sheets.grid import Cell, Figure, Grid, Unreadable, letters, tidy
from toolkit.files.sheets.numbers import currency_in
from toolkit.files.sheets.sources import Source

MAX_CELLS = 20_000_000
"""It trades the largest sheet against the memory that a small file can claim, by judgement."""

UNCALCULATED = Unreadable(
    "holds a formula whose value was never saved",
    "Open the workbook in a spreadsheet program, and save it again.",
)


def error_cell(text: str) -> Unreadable:
    return Unreadable(f"holds the error {text}", "Mend its formula, or clear it.")


def cell_of(value: Any, number_format: str = "") -> Cell:
    """A stored value, with what its number format shows of it."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        digits, scale, unit, currency = _style(number_format)
        if scale != 1:
            value = float(f"{scale * value:.15g}")
        text = str(value) if isinstance(value, int) else f"{value:.15g}"
        return Figure(float(value), text.zfill(digits) + unit, unit, currency)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return tidy(str(value))


@cache
def _style(number_format: str) -> tuple[int, int, str, str]:
    """What a format adds: leading zeros as in a ZIP code, a factor of 100, a unit, a currency."""
    digits = len(number_format) if re.fullmatch("00+", number_format) else 0
    percent = "%" in re.sub(r'".*?"|\\.|\[.*?\]', "", number_format)
    symbols = re.sub(r'\[\$([^\]-]*)[^\]]*\]|["\\]', r"\1", number_format)
    words = symbols.lower().replace("per ", "/")
    unit = re.search(r"%|/ ?(?:mile|mi|km|week|wk|month)\b", words)
    return (
        digits,
        100 if percent else 1,
        unit[0].replace(" ", "") if unit else "",
        currency_in(symbols),
    )


class GridBuilder:
    """Takes the cells of a sheet as it is read. Rows count from 1, and columns from 0."""

    def __init__(self, path: Path, title: str, hidden: bool) -> None:
        self._grid = Grid(Source.of_file(path), tidy(title), [], hidden=hidden)
        self._rows: dict[int, list[Cell]] = {}
        self._size = 0
        self.merges: list[tuple[int, int, int, int]] = []
        """The top row, bottom row, left column and right column of each merged range."""
        self.hidden_rows: list[int] = []
        self.struck_rows: list[int] = []

    def claim(self, cells: int) -> None:
        """Count cells against the limit, before they are made."""
        self._size += cells
        if self._size > MAX_CELLS:
            message = f'sheet "{self._grid.sheet}" spans more than the limit of {MAX_CELLS:,} cells'
            remedy = "Delete its unused rows and columns."
            raise InputError(Problem(message, remedy, self._grid.source.place))

    def add(self, row: int, cells: list[Cell]) -> None:
        self.claim(len(cells) + 1)
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            self._rows[row] = cells

    def put(self, row: int, column: int, cell: Cell) -> None:
        cells = self._rows.setdefault(row, [])
        self.claim(max(1, column + 1 - len(cells)))
        cells += [""] * (column + 1 - len(cells))
        cells[column] = cell

    def grid(self) -> Grid:
        grid, rows, filled = self._grid, self._rows, sorted(self._rows)
        for top, bottom, left, right in self.merges:
            if top in rows and left < len(rows[top]):
                if right > left:
                    grid.spans[top, left] = right
                for below in filled[bisect_right(filled, top) : bisect_left(filled, bottom + 1)]:
                    self.put(below, left, rows[top][left])
                    grid.repeated.add((below, left))
        if merged := [f"{letters(column)}{row}" for row, column in sorted(grid.repeated)]:
            grid.notes.append(f"Merged cells repeat the value above them: {some(merged)}.")
        for kind, lines in (("Hidden", self.hidden_rows), ("Struck-out", self.struck_rows)):
            if found := [line for line in dict.fromkeys(lines) if line in rows]:
                text = f"{kind} rows were read like the others: {some(found)}."
                grid.doubts.append(f"{text} Delete those that should not count.")
        grid.rows = sorted((number, cells) for number, cells in rows.items() if any(cells))
        return grid

"""Finds the tables in a file: the sheets that hold one, and the row of each header."""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from formulations.errors import InputError, Problem, refuse, some, suggest
from toolkit.files.sheets.delimited import read_delimited
from toolkit.files.sheets.grid import Grid, Reading, letters, shown
from toolkit.files.sheets.headings import Column, Matcher, find_heading
from toolkit.files.sheets.table import Table
from toolkit.files.sheets.workbook import read_workbook
from toolkit.files.text import read_bytes

MAX_HEADER_ROW = 100
"""The header is sought among this many rows. More would cost time; the number is a judgement."""

Lacks = Callable[[Collection[str]], Sequence[str]]
"""Given the columns that a row names, those that it would still need to be the header."""


class NoHeader(InputError):
    """No row of the file names the columns that are needed."""


def read_table(
    path: str | Path,
    columns: Sequence[Column],
    reading: Reading | None = None,
    lacks: Lacks | None = None,
) -> Table:
    """The one table of a file that has the required columns.

    ``reading`` is ``None`` where the command has no flags for it, so that no message offers them.
    """
    tables = read_tables(path, columns, reading, lacks)
    if len(tables) > 1:
        names = some([f'"{table.grid.sheet}"' for table in tables])
        can_choose = reading and reading.sheets is not None
        remedy = "Choose one with --sheet." if can_choose else "Keep one, or save it as CSV."
        raise InputError(Problem(f"several sheets hold such a table: {names}", remedy, str(path)))
    check_choices(tables, columns, reading)
    return tables[0]


def check_choices(
    tables: Sequence[Table], columns: Sequence[Column], reading: Reading | None
) -> None:
    """Refuse a ``--column`` or ``--sheet`` that took effect in none of the tables."""
    if reading is None:
        return
    refuse(
        Problem(f'--column {name}: no sheet has the heading "{heading}"', "Check its spelling.")
        for name, heading in Matcher(columns, reading.columns or {}).chosen.items()
        if heading
        and not any(t.position(name) in find_heading(heading, t.headings) for t in tables)
    )
    read = {(table.grid.sheet or "").strip().casefold() for table in tables}
    refuse(
        Problem(f'--sheet: no workbook has a table on a sheet "{name}"', "Check its spelling.")
        for name in reading.sheets or ()
        if name.strip().casefold() not in read
    )


def read_tables(
    path: str | Path,
    columns: Sequence[Column],
    reading: Reading | None = None,
    lacks: Lacks | None = None,
) -> list[Table]:
    """The table of each sheet that has one. There is at least one."""
    chosen = reading.columns if reading else None
    path, matcher, can_name = Path(path), Matcher(columns, chosen or {}), chosen is not None

    def missing(found: Collection[str]) -> list[str]:
        required = [c.name for c in columns if c.required and c.name not in found]
        return [*required, *(lacks(found) if lacks else ())]

    grids, skipped = _chosen(path, _grids(path, reading, matcher), reading)
    if not grids:
        raise InputError(Problem("the file is empty", "Check that it is the right one.", str(path)))
    headers = [(grid, *_header(grid, matcher, missing)) for grid in grids]
    tables = []
    for grid, index, found in headers:
        if found and not missing(found):
            _refuse_rivals(grid, index, found, can_name)
            positions = {name: places[0] for name, places in found.items()}
            tables.append(Table(grid, index, positions, matcher.columns, reading))
        else:
            skipped.append(f'"{grid.sheet}" (no column {some(missing(found)) or "known"})')
    if not tables:
        grid, index, found = max(headers, key=lambda header: len(header[2]))
        raise NoHeader(_no_header(grid, index, missing(found), can_name))
    if skipped:
        tables[0].notes.append(f"Sheets not read: {', '.join(skipped)}.")
    return tables


def _grids(path: Path, reading: Reading | None, matcher: Matcher) -> list[Grid]:
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return read_workbook(path, data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        message = "this is an old .xls workbook, or one with a password"
        raise InputError(Problem(message, "Save it as xlsx or CSV, with no password.", str(path)))
    return [read_delimited(path, data, reading, matcher)]


def _chosen(path: Path, grids: list[Grid], reading: Reading | None) -> tuple[list[Grid], list[str]]:
    """The sheets to search, and words on the others."""
    titles = [grid.sheet for grid in grids if grid.sheet]
    if not (reading and reading.sheets and titles):
        hidden = [f'"{grid.sheet}" (hidden)' for grid in grids if grid.hidden and grid.rows]
        return [grid for grid in grids if grid.rows and not grid.hidden], hidden
    wanted = {name.strip().casefold() for name in reading.sheets}
    chosen = [grid for grid in grids if (grid.sheet or "").strip().casefold() in wanted]
    if not chosen:
        name = reading.sheets[0]
        raise InputError(Problem(f'there is no sheet "{name}"', suggest(name, titles), str(path)))
    return [grid for grid in chosen if grid.rows], []


def _header(grid: Grid, matcher: Matcher, missing: Lacks) -> tuple[int, dict[str, list[int]]]:
    """The first of the rows that name the most columns, and where it has them."""
    rows = [cells for _, cells in grid.rows[:MAX_HEADER_ROW]]
    found = [matcher.match(cells) for cells in rows]
    widths = [sum(cell != "" for cell in cells) for cells in rows]

    def merit(n: int) -> tuple[bool, int, bool]:
        return bool(found[n]) and not missing(found[n]), len(found[n]), 2 * widths[n] > max(widths)

    index = max(range(len(rows)), key=merit)
    return index, found[index]


def _refuse_rivals(grid: Grid, index: int, found: dict[str, list[int]], can_name: bool) -> None:
    line, cells = grid.rows[index]
    problems = []
    for name, places in found.items():
        if len(places) > 1:
            rivals = " and ".join(f'"{shown(cells[n])}" ({letters(n)})' for n in places)
            choose = f"Choose one, as in --column {name}={letters(places[0])}."
            remedy = choose if can_name else "Rename or remove all but one."
            message = f"the columns {rivals} could each be the {name}"
            problems.append(grid.problem(line, places[1], message, remedy))
    refuse(problems)


def _no_header(grid: Grid, index: int, missing: Sequence[str], can_name: bool) -> Problem:
    line, cells = grid.rows[index]
    headings = some([f'"{shown(cell)[:40]}"' for cell in cells if shown(cell)], 15)
    wanted = " and no column ".join(missing) or "that is known"
    remedy = "Rename the heading, or add the column."
    if can_name and missing:
        remedy = f'Name it with --column {missing[0].split()[0]}="HEADING", or add it.'
    message = f"the likeliest header has no column {wanted}. It has {headings}"
    return grid.problem(line, None, message, remedy)

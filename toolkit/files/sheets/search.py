"""Finds the tables in a file: the sheets that hold one, and the row of each header."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from pathlib import Path

from formulations.errors import InputError, Problem, refuse, some, suggest
from toolkit.files.settings import Reading
from toolkit.files.sheets.delimited import read_delimited
from toolkit.files.sheets.grid import Grid, Source, glance, letters, shown
from toolkit.files.sheets.headings import (
    MAX_HEADER_ROW,
    Column,
    Header,
    Lacks,
    Matcher,
    find_header,
    find_heading,
)
from toolkit.files.sheets.table import Table
from toolkit.files.sheets.workbook import is_workbook, read_workbook
from toolkit.files.text import read_bytes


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
    tables = read_tables(Source.of_file(path), columns, reading, lacks)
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
    source: Source,
    columns: Sequence[Column],
    reading: Reading | None = None,
    lacks: Lacks | None = None,
    split: Callable[[Table], list[Table]] = lambda table: [table],
) -> list[Table]:
    """The table of each sheet that has one. There is at least one.

    ``split`` may make several views of a table, before its columns are judged.
    """
    chosen = reading.columns if reading else None
    matcher, can_name = Matcher(columns, chosen or {}), chosen is not None

    def missing(found: Collection[str]) -> list[str]:
        required = [c.name for c in columns if c.required and c.name not in found]
        return [*required, *(lacks(found) if lacks else ())]

    grids, hidden = _chosen(source, read_grids(source, reading, matcher), reading)
    if not grids:
        message = f"the {source.kind} is empty"
        raise InputError(Problem(message, "Check that it is the right one.", source.place))
    tables, failed = [], []
    for grid in grids:
        header = find_header(grid, matcher, missing)
        positions = {name: places[0] for name, places in header.found.items()}
        views = split(Table(grid, header, positions, matcher.columns, reading)) if positions else []
        if views and not any(missing(view.positions) for view in views):
            _refuse_duplicates(grid, header, can_name, views)
            tables += views
        else:
            failed.append((grid, header))
    if not tables:
        grid, header = max(failed, key=lambda pair: len(pair[1].found))
        raise NoHeader(_no_header(grid, header, missing(header.found), can_name))
    lines = (cells for grid, _ in failed for _, cells in grid.rows[:MAX_HEADER_ROW])
    prose = [cell for cells in lines for cell in cells if isinstance(cell, str) and cell]
    for table in tables:
        table.prose = prose
    skipped = [
        (
            f'"{grid.sheet}" (no column {(missing(header.found) or ["known"])[0]})',
            _has_figures(grid),
        )
        for grid, header in failed
    ]
    for grid in hidden:
        found = find_header(grid, matcher, missing).found
        skipped.append((f'"{grid.sheet}" (hidden)', bool(found) and not missing(found)))
    if harmless := [words for words, matters in skipped if not matters]:
        tables[0].notes.append(f"Sheets not read: {', '.join(harmless)}.")
    if doubtful := [words for words, matters in skipped if matters]:
        remedy = " Choose sheets with --sheet, and name columns with --column." * can_name
        tables[0].doubts.append(f"Sheets of figures not read: {', '.join(doubtful)}.{remedy}")
    return tables


def _has_figures(grid: Grid) -> bool:
    """Whether it holds a table of numbers or an amount, and not just prose with a number or two."""
    rows = [[cell for cell in cells if cell != ""] for _, cells in grid.rows[:MAX_HEADER_ROW]]
    found = [(row, figure) for row in rows for figure in map(glance, row[1:]) if figure]
    return len(found) > 2 or any(len(row) > 2 or f.unit == "%" or f.currency for row, f in found)


def read_grids(source: Source, reading: Reading | None, matcher: Matcher) -> list[Grid]:
    """The cells of each sheet, before any header is sought."""
    if source.frames is not None or (path := source.path) is None:
        from toolkit.files.sheets.frames import read_frames

        return read_frames(source, matcher)
    data = read_bytes(path)
    if is_workbook(data):
        grids = read_workbook(path, data)
    else:
        grids = [read_delimited(path, data, reading, matcher)]
    return [replace(grid, source=source) for grid in grids]


def _chosen(
    source: Source, grids: list[Grid], reading: Reading | None
) -> tuple[list[Grid], list[Grid]]:
    """The sheets to search, and the hidden ones that are passed over."""
    titles = [grid.sheet for grid in grids if grid.sheet]
    if not (reading and reading.sheets and titles):
        hidden = [grid for grid in grids if grid.hidden and grid.rows]
        return [grid for grid in grids if grid.rows and not grid.hidden], hidden
    wanted = {name.strip().casefold() for name in reading.sheets}
    chosen = [grid for grid in grids if (grid.sheet or "").strip().casefold() in wanted]
    if not chosen:
        name = reading.sheets[0]
        message = f'there is no sheet "{name}"'
        raise InputError(Problem(message, suggest(name, titles), source.place))
    return [grid for grid in chosen if grid.rows], []


def _refuse_duplicates(grid: Grid, header: Header, can_name: bool, views: list[Table]) -> None:
    line, cells = grid.rows[header.index][0], header.cells
    problems = []
    for name, places in header.found.items():
        if len(places) > 1 and any(name in view for view in views):
            rivals = " and ".join(f'"{shown(cells[n])}" ({letters(n)})' for n in places)
            choose = f"Choose one, as in --column {name}={letters(places[0])}."
            remedy = choose if can_name else "Rename or remove all but one."
            message = f"the columns {rivals} could each be the {name}"
            problems.append(grid.problem(line, places[1], message, remedy))
    refuse(problems)


def _no_header(grid: Grid, header: Header, missing: Sequence[str], can_name: bool) -> Problem:
    line, cells = grid.rows[header.index][0], header.cells
    headings = some([f'"{shown(cell)[:40]}"' for cell in cells if shown(cell)], 15)
    wanted = " and no column ".join(missing) or "that is known"
    remedy = "Rename the heading, or add the column."
    if can_name and missing:
        first, _, others = missing[0].partition(" (or ")
        names = [first.split()[0], *re.findall(r"^([\w-]+)\)$", others)]
        flags = " or ".join(f'--column {name}="HEADING"' for name in names)
        remedy = f"Name it with {flags}, or add it."
    message = f"the likeliest header has no column {wanted}. It has {headings}"
    return grid.problem(line, None, message, f"{remedy} {grid.header_advice}".rstrip())

"""A table under its header, whose cells are read as text or as numbers."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from formulations.errors import Problem, some
from toolkit.files.sheets.grid import Cell, Figure, Grid, Reading, Unreadable, letters, shown
from toolkit.files.sheets.headings import Column, heading_key
from toolkit.files.sheets.numbers import DECIMAL_MARKS, DOLLARS, Typed, currency_in, is_blank, parse
from toolkit.files.text import MAX_NUMBER

Where = str | int
"""A column: the name of a ``Column``, or a position from 0."""

_TOTAL = re.compile(r"(grand |sub-? ?)?totals?:?|sum:?", re.IGNORECASE)
_MARK_NAMES = {mark: name for name, mark in DECIMAL_MARKS.items()}


class Table:
    def __init__(
        self,
        grid: Grid,
        header: int,
        positions: Mapping[str, int],
        columns: Mapping[str, Column],
        reading: Reading | None,
    ) -> None:
        self.grid, self.positions, self.reading = grid, dict(positions), reading
        self.place = grid.place
        self.header = Row(self, *grid.rows[header])
        self.headings = [shown(cell) for cell in self.header.cells]
        self.headed_currencies = [currency_in(heading) for heading in self.headings]
        self.preamble = [Row(self, *row) for row in grid.rows[:header]]
        self.problems: list[Problem] = []
        self.notes = list(grid.notes)
        self.currencies: dict[str, tuple[Row, int]] = {}
        """Each currency among the numbers read so far, with the first cell that has it."""
        self._numeric = [n for name, n in positions.items() if columns[name].numeric]
        self._marks: dict[int | None, Counter[str]] = {}
        self._assumed = False
        self.rows = self._data([Row(self, *row) for row in grid.rows[header + 1 :]])

    def __contains__(self, name: str) -> bool:
        return name in self.positions

    @property
    def others(self) -> list[int]:
        """The positions of columns that hold something, but are no known ``Column``."""
        used = {n for row in self.rows for n, cell in enumerate(row.cells) if cell != ""}
        return sorted(used.difference(self.positions.values()))

    def position(self, column: Where) -> int | None:
        return column if isinstance(column, int) else self.positions.get(column)

    def heading(self, column: Where) -> str:
        """The user's own name for a column."""
        position = self.position(column)
        if position is None:
            return str(column)
        return shown(self.header.cell(position)) or f"column {letters(position)}"

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warnings(self) -> list[str]:
        """The notes, each with its place."""
        return [f"{self.place}: {note}" for note in self.notes]

    def _data(self, rows: list["Row"]) -> list["Row"]:
        """The rows of data. Help, notes, totals and repeated headers are skipped, with a note."""
        kept: list[Row] = []
        skipped: dict[str, list[str]] = {}
        for row in rows:
            if kind := self._aside(row, first=not kept, last=row is rows[-1]):
                text = next(filter(None, map(shown, row.cells)))
                skipped.setdefault(kind, []).append(f'{row.line} ("{text[:40]}")')
            else:
                kept.append(row)
        self.notes += [f"Skipped as {kind}: row {some(lines)}." for kind, lines in skipped.items()]
        return self._aligned(kept) if self.grid.delimiter else kept

    def _aside(self, row: "Row", first: bool, last: bool) -> str | None:
        texts = [text for text in map(shown, row.cells) if text]
        if not texts:
            return None
        known = self.positions.values()
        same = all(heading_key(shown(row.cell(n))) == heading_key(self.headings[n]) for n in known)
        if same and not all(parse(self.headings[n]) for n in known):
            return "a repeated header"
        if all(re.fullmatch("[-=_:]{3,}", text) for text in texts):
            return "a ruled line"
        if texts[0].startswith("# ") or (
            len(texts) == 1 < len(self.headings) - 1
            and re.search(r"[^\W\d]:? \S|^#\D", texts[0])
            and not any(row.cell(n) and parse(texts[0]) for n in self._numeric)
        ):
            return "a note"
        if _TOTAL.fullmatch(texts[0]) and all(parse(t) or is_blank(t) for t in texts[1:]):
            gaps = any(row.cell(n) == "" for n in known if n not in self._numeric)
            if last or gaps or len(known) - len(self._numeric) < 2:
                return "a total"
        if first:
            words = [shown(row.cell(n)) for n in self._numeric]
            prose = all(not re.search(r"\d", t) or re.search(r"e\.g\.|( \S+){3}", t) for t in texts)
            named = [word for word in words if word and not (is_blank(word) and len(word) > 1)]
            if prose and named and (len(named) > 1 or re.search(r"[ ($€£]|(?i:requ)", named[0])):
                return "help"
        return None

    def _aligned(self, rows: list["Row"]) -> list["Row"]:
        """Refuse rows with more cells than the header, as their values may have slid sideways."""
        width = len(self.headings)
        usual = max(width, min((len(row.cells) for row in rows), default=0))
        kept = []
        for row in rows:
            if len(row.cells) > usual or any(row.cells[width:]):
                message = f"it has {len(row.cells)} cells, and the header has {width}"
                mark = self.grid.delimiter
                row.problem(None, message, f"Put quotation marks round a cell that holds {mark!r}.")
            else:
                kept.append(row)
        needed = max(self.positions.values()) + 1
        if short := [str(row.line) for row in kept if len(row.cells) < needed]:
            self.notes.append(f"Row {some(short)} ends early; the missing cells count as empty.")
        return kept

    def _marks_in(self, position: int | None) -> Counter[str]:
        """How many cells show each decimal mark, in one column or in all that hold numbers."""
        if position not in self._marks:
            if position is None:
                columns = self._numeric if len(self._numeric) > 1 else self._numeric + self.others
                self._marks[None] = sum(map(self._marks_in, columns), Counter())
            else:
                cells = (row.cell(position) for row in self.rows)
                typed = (parse(cell) for cell in cells if isinstance(cell, str))
                marks = (next(iter(t.values)) for t in typed if t and len(t.values) == 1)
                self._marks[position] = Counter(marks)
        return self._marks[position]

    def resolve(self, typed: Typed, row: "Row", position: int) -> float | None:
        """The value of a typed number, whose decimal mark --decimal or the other cells decide."""
        values, text = typed.values, row.cell(position)
        if len(values) == 2 and not typed.ambiguous:
            return values["."]
        if self.reading and self.reading.decimal:
            marks: Iterable[str] = DECIMAL_MARKS[self.reading.decimal]
        else:
            marks = self._marks_in(position) or self._marks_in(None)
        if not typed.ambiguous:
            (own,) = values
            if own == (marks.most_common(1)[0][0] if isinstance(marks, Counter) else marks):
                return values[own]
            other = _MARK_NAMES["." if own == "," else ","]
            message = f'"{text}" does not fit the decimal {other} of the other numbers'
            row.problem(position, message, f"Write it with a decimal {other}.")
            return None
        if len(set(marks)) == 1:
            return values[next(iter(marks))]
        english = typed.currency in ("$", "£") or (
            self.grid.delimiter == "," and not typed.currency
        )
        both = f"{values['.']:g} or {values[',']:g}"
        flag = "give --decimal point or --decimal comma" if self.reading else "save it as xlsx"
        if marks or not english:
            message = f'"{text}" is ambiguous: it could be {both}, by its decimal mark'
            row.problem(position, message, f"Write it with no thousands separator, or {flag}.")
            return None
        if not self._assumed and ("," in str(text) or self.grid.delimiter != ","):
            self._assumed = True
            cell = f"{letters(position)}{row.line}"
            self.notes.append(
                f'Cell {cell}: "{text}" was read as {values["."]:g}, and the like of it too. '
                f"If it means {values[',']:g}, {flag}."
            )
        return values["."]


class Row:
    """One row. A fault in a cell is recorded in the table, and the cell then counts as empty."""

    __slots__ = ("cells", "faulty", "line", "table")

    def __init__(self, table: Table, line: int, cells: list[Cell]) -> None:
        self.table, self.line, self.cells = table, line, cells
        self.faulty = False

    def cell(self, column: Where) -> Cell:
        position = self.table.position(column)
        return "" if position is None or position >= len(self.cells) else self.cells[position]

    def repeats(self, column: Where) -> bool:
        """Whether the cell is merged with the one above it."""
        return (self.line, self.table.position(column)) in self.table.grid.repeated

    def where(self, column: Where) -> str:
        """The cell's name, for a message about another."""
        position = self.table.position(column)
        cell = f"row {self.line}" if position is None else f"{letters(position)}{self.line}"
        return f"{self.table.place} {cell}"

    def problem(self, column: Where | None, message: str, remedy: str = "") -> None:
        """Record a fault of a cell, or of the whole row."""
        position = None if column is None else self.table.position(column)
        if position is not None and self is not self.table.header:
            message = f"{self.table.heading(position)}: {message}"
        self.faulty = True
        self.table.problems.append(self.table.grid.problem(self.line, position, message, remedy))

    def text(self, column: Where, *, required: bool = False) -> str:
        cell = self.cell(column)
        if isinstance(cell, str) and (cell or not required):
            return cell
        if isinstance(cell, Unreadable):
            self.problem(column, f"it {cell.cause}", cell.remedy)
        elif cell == "":
            self.problem(column, "it is empty", "Fill it in, or remove the row.")
        return shown(cell)

    def number(
        self, column: Where, default: Any = None, *, required: bool = False, signed: bool = False
    ) -> Any:
        """The number in a cell, which is not negative unless ``signed``; or else ``default``."""
        value, _ = self.measure(column, required=required, signed=signed)
        return default if value is None else value

    def measure(
        self,
        column: Where,
        units: Collection[str] = (),
        *,
        required: bool = False,
        signed: bool = False,
    ) -> tuple[float | None, str]:
        """A number with its unit, which is empty or one of ``units``, such as ``%`` or ``/mi``."""
        table, position = self.table, self.table.position(column)
        if position is None and not required:
            return None, ""
        cell, text = self.cell(column), self.text(column)
        if position is None or (not isinstance(cell, Figure) and is_blank(text)):
            if required and not isinstance(cell, Unreadable):
                self.problem(column, "it holds no number", "Fill it in, or remove the row.")
            return None, ""
        found = cell if isinstance(cell, Figure) else parse(text)
        if found is None or (found.unit and found.unit not in units):
            remedy = "Write a plain number such as 1250.5, or leave the cell empty."
            self.problem(column, f'"{text[:60]}" is not a number that fits here', remedy)
            return None, ""
        value = found.value if isinstance(found, Figure) else table.resolve(found, self, position)
        if value is None:
            return None, ""
        if not abs(value) < MAX_NUMBER or (value < 0 and not signed):
            fault = "negative" if -MAX_NUMBER < value < 0 else "too large"
            self.problem(column, f'"{text[:60]}" is {fault}', "Correct it, or leave it empty.")
            return None, ""
        headed = table.headed_currencies[position] if position < len(table.headings) else ""
        dollars = found.currency == "$" and headed in DOLLARS
        if currency := headed if dollars else found.currency or headed:
            table.currencies.setdefault(currency, (self, position))
        return value + 0.0, found.unit

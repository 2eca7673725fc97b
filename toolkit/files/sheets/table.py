"""A table under its header: which rows are data, and what text or number each cell holds."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import Any

from formulations.data import MAX_NUMBER
from formulations.errors import Problem, some
from toolkit.files.settings import Reading
from toolkit.files.sheets.grid import (
    Cell,
    Figure,
    Grid,
    Unreadable,
    glance,
    letters,
    shown,
)
from toolkit.files.sheets.headings import Column, Header, heading_key
from toolkit.files.sheets.numbers import (
    DECIMAL_MARKS,
    DOLLARS,
    Typed,
    currency_in,
    is_blank,
    is_instruction,
    is_unit,
    parse,
    without_unit,
)

Where = str | int
"""A column: the name of a ``Column``, or a position from 0."""

_MARK_NAMES = {mark: name for name, mark in DECIMAL_MARKS.items()}

_Line = tuple[int, list[Cell]]

_MAX_SUMS = 20
"""After this many rows that were no sums, the slow test for them stops. It is a judgement."""
_LEAST_SUM = 10
"""Smaller numbers too often add up by chance. It is a judgement."""

_TOTALS = r"(grand |sub-? ?)?(totals?|totaal|totale)|sum|summe|gesamt|somme|suma"
_TOTAL = re.compile(rf"(?i)({_TOTALS}):?")
_SUMMARY = re.compile(rf"(?i)\b({_TOTALS}|average|avg|mean|median|count|overall)\b")
_EXTREME = re.compile(r"(?i)(min|max)(imum)?|lowest|highest")
_FILLER = re.compile(
    r"(?i)\b(weighted|annual|all|of|per|lanes?|rows?|bids?|loads?|volume|spend|cost|rate|mile)\b"
    r"|[\W\d]"
)
_SIGN_OFF = re.compile(
    r"(?i)(prepared|signed|approved|submitted|completed) by\b|valid\b|\*"
    r"|(signature|dated?|notes?|comments?|terms|contact|e-?mail|phone)$"
)
_EXAMPLE = re.compile(r"(?i)\(?(example|sample)( (row|only|lane|carrier|bid))?\)?:?|e\.g\. .*")
_RULED = re.compile("[-=_:`]{3,}")
_PROSE = re.compile(r"e\.g\.|( \S+){3}")


class Table:
    """The rows of a grid beneath its header, with the position of each known column."""

    def __init__(
        self,
        grid: Grid,
        header: Header | int,
        positions: Mapping[str, int],
        columns: Mapping[str, Column],
        reading: Reading | None,
    ) -> None:
        """A ``header`` of one row may be given by its index in the grid."""
        if isinstance(header, int):
            header = Header(header, grid.rows[header][1], {})
        self.grid, self.reading, self.place = grid, reading, grid.place
        self.positions = dict(positions)
        self.given: dict[Where, str] = {}
        """The text of columns that the table lacks, where something else states it for all rows."""
        self.foreign: set[int] = set()
        """In a view, the positions that belong to other views."""
        self.taken: set[int] = set()
        """The positions of columns that are no known ``Column``, but were read or kept as data."""
        self.height = header.height
        self.header = Row(self, grid.rows[header.index][0], header.cells)
        self.headings = [shown(cell) for cell in header.cells]
        self.preamble = [Row(self, *row) for row in grid.rows[: header.index]]
        self.prose: list[str] = []
        """The texts on the workbook's sheets that hold no table, such as its instructions."""
        self.problems: list[Problem] = []
        self.notes = list(grid.notes)
        self.doubts = list(grid.doubts)
        """The notes that could mean a wrong result."""
        self.skipped: list[tuple[str, Row]] = []
        """The rows under the header that are not data, each with its kind."""
        self._numeric = [n for name, n in self.positions.items() if columns[name].numeric]
        self._marks: dict[int | None, Counter[str]] = {}
        self._assumed = False
        self.rows = self._data(header)
        self.hints = [self._hints(header, n) for n in range(len(self.headings))]
        """For each column, the units and help beside its heading, each with its row."""
        self._currencies = [
            next(filter(None, map(currency_in, (heading, *(text for text, _ in hints)))), "")
            for heading, hints in zip(self.headings, self.hints, strict=True)
        ]

    def __contains__(self, name: str) -> bool:
        return name in self.positions

    def view(self, positions: Mapping[str, int], given: Mapping[Any, str]) -> "Table":
        """The same rows under other columns. The problems and notes are shared."""
        view = copy(self)
        view.positions, view.given = dict(positions), {**self.given, **given}
        view.taken = set(self.taken)
        view.header = Row(view, self.header.line, self.header.cells)
        view.rows = [Row(view, row.line, row.cells) for row in self.rows]
        return view

    @cached_property
    def _filled(self) -> set[int]:
        return {n for row in self.rows for n, cell in enumerate(row.cells) if cell != ""}

    @property
    def others(self) -> list[int]:
        """The positions of columns that hold something, but are no known ``Column``."""
        return sorted(self._filled.difference(self.positions.values(), self.foreign))

    @property
    def unread(self) -> list[int]:
        """The positions of columns that hold something, and were neither read nor kept."""
        return [position for position in self.others if position not in self.taken]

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

    def _data(self, header: Header) -> list["Row"]:
        """The rows of data. The others are skipped, with a note."""
        below = header.index + 1
        headers = [cells for _, cells in self.grid.rows[below - header.height : below]]
        classifier = _RowClassifier(
            [header.cells, *headers], self.positions.values(), self._numeric
        )
        lines = self.grid.rows[below:]
        kept: list[Row] = []
        skipped: dict[str, list[str]] = {}
        for (line, cells), kind in zip(lines, classifier.kinds(lines), strict=True):
            if kind:
                text = next(filter(None, map(shown, cells)))
                skipped.setdefault(kind, []).append(f'{self.grid.row_label(line)} ("{text[:40]}")')
                self.skipped.append((kind, Row(self, line, cells)))
            else:
                kept.append(Row(self, line, cells))
        self.notes += [f"Skipped as {kind}: row {some(rows)}." for kind, rows in skipped.items()]
        return self._aligned(kept) if self.grid.delimiter else kept

    def _hints(self, header: Header, position: int) -> list[tuple[str, "Row"]]:
        own = without_unit(self.headings[position])[1], header.hints.get(position, "")
        helps = [(shown(row.cell(position)), row) for kind, row in self.skipped if kind == "help"]
        return [hint for hint in (*((text, self.header) for text in own), *helps) if hint[0]]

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
        needed = max(self.positions.values(), default=0) + 1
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
                texts = Counter(cell for cell in cells if isinstance(cell, str))
                marks = self._marks[position] = Counter()
                for text, count in texts.items():
                    if (typed := parse(text)) and len(typed.values) == 1:
                        marks[next(iter(typed.values))] += count
        return self._marks[position]

    def resolve(self, typed: Typed, row: "Row", position: int) -> float | None:
        """The value of a typed number, whose decimal mark --decimal or the other cells decide."""
        values = typed.values
        if len(values) == 2 and values["."] == values[","]:
            return values["."]
        if self.reading and self.reading.decimal:
            marks: Iterable[str] = DECIMAL_MARKS[self.reading.decimal]
        else:
            marks = self._marks_in(position) or self._marks_in(None)
        if len(values) == 1:
            (own,) = values
            if own == (max(marks, key=marks.__getitem__) if isinstance(marks, Counter) else marks):
                return values[own]
            text = row.cell(position)
            other = _MARK_NAMES["." if own == "," else ","]
            message = f'"{text}" does not fit the decimal {other} of the other numbers'
            row.problem(position, message, f"Write it with a decimal {other}.")
            return None
        if len(set(marks)) == 1:
            return values[next(iter(marks))]
        text = row.cell(position)
        english = typed.currency in ("$", "USD", "£") or (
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
            cell = row.cell_name(position)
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
        position = column if isinstance(column, int) else self.table.positions.get(column)
        if position is None:
            return self.table.given.get(column, "")
        return self.cells[position] if position < len(self.cells) else ""

    def repeats(self, column: Where) -> bool:
        """Whether the cell is merged with the one above it."""
        return (self.line, self.table.position(column)) in self.table.grid.repeated

    @property
    def label(self) -> str:
        """Its number in a sheet, or its index label in a frame."""
        return self.table.grid.row_label(self.line)

    def cell_name(self, position: int) -> str:
        return self.table.grid.cell_name(self.line, position)

    def where(self, column: Where) -> str:
        """The cell's place and name, for a message about another."""
        position = self.table.position(column)
        cell = f"row {self.label}" if position is None else self.cell_name(position)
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
        table = self.table
        position = column if isinstance(column, int) else table.positions.get(column)
        if position is None and not required:
            return None, ""
        cell = self.cell(column)
        text = cell if isinstance(cell, str) else self.text(column)
        if position is None or (not isinstance(cell, Figure) and is_blank(text)):
            if required and not isinstance(cell, Unreadable):
                self.problem(column, "it holds no number", "Fill it in, or remove the row.")
            return None, ""
        found = cell if isinstance(cell, Figure) else parse(text)
        if found is None or (found.unit and found.unit not in units):
            remedy = "Write a plain number such as 1250.5, or leave the cell empty."
            if clock := re.search(r"\b(\d\d?):([0-5]\d)\b", text):
                minutes = 60 * int(clock[1]) + int(clock[2])
                remedy = f"Write a time as a number: in minutes after midnight, it is {minutes}."
            self.problem(column, f'"{text[:60]}" is not a number that fits here', remedy)
            return None, ""
        value = found.value if isinstance(found, Figure) else table.resolve(found, self, position)
        if value is None:
            return None, ""
        if not abs(value) < MAX_NUMBER or (value < 0 and not signed):
            fault = "negative" if -MAX_NUMBER < value < 0 else "too large"
            self.problem(column, f'"{text[:60]}" is {fault}', "Correct it, or leave it empty.")
            return None, ""
        return value + 0.0, found.unit

    def currency(self, column: Where, otherwise: str = "") -> str:
        """As the cell, its heading or ``otherwise`` says. A later one may say which $ is meant."""
        cell, position = self.cell(column), self.table.position(column)
        found = cell if isinstance(cell, Figure) else parse(shown(cell))
        headed = self.table._currencies[position:][:1] if position is not None else ()
        stated = [c for c in (found.currency if found else "", *headed, otherwise) if c]
        if stated[:1] == ["$"]:
            return next((currency for currency in stated if currency in DOLLARS), "$")
        return stated[0] if stated else ""


class _RowClassifier:
    """``known`` are the positions of the wanted columns, and ``numeric`` those of numbers."""

    def __init__(
        self, headers: Sequence[list[Cell]], known: Collection[int], numeric: Collection[int]
    ) -> None:
        self._known, self._numeric = sorted(known), sorted(numeric)
        self._textual = [n for n in self._known if n not in numeric]
        self._width = max(map(len, headers))
        padded = (self._texts(cells) for cells in headers)
        self._headers = [
            [heading_key(texts[n]) for n in self._known]
            for texts in padded
            if not all(parse(texts[n]) for n in self._known)
        ]
        self._data: list[list[Cell]] = []
        self._starts: set[Cell] = set()
        self._sums = 0
        self._block = 0
        """Where the data since the last total begins."""

    def kinds(self, lines: Sequence[_Line]) -> Iterator[str | None]:
        """For each row, what it is; or ``None`` for data."""
        gaps = (n for n in range(len(lines) - 1, 0, -1) if lines[n][0] > lines[n - 1][0] + 1)
        last_gap = next(gaps, len(lines))
        in_footer, kind = False, None
        for n, (_, cells) in enumerate(lines):
            in_footer |= n == last_gap
            if self._is_plain(cells):
                kind = None
            elif not (kind == "a total" and _EXTREME.fullmatch(shown(cells[0]))):  # one more
                kind = self._kind(self._texts(cells), cells, n == len(lines) - 1, in_footer)
            if kind is None:
                self._data.append(cells)
                if 0 in self._textual and cells[0] != "" and cells[0] not in self._starts:
                    self._starts.update([] if _SUMMARY.search(shown(cells[0])) else cells[:1])
                in_footer = False
            else:
                self._block = len(self._data)
            yield kind

    def _is_plain(self, cells: list[Cell]) -> bool:
        """A quick test that most rows pass: they start like an earlier row, and hold a number."""
        if cells[0] not in self._starts or len(cells) < self._width:
            return False
        return any(parse(shown(cells[n])) for n in self._numeric)

    def _texts(self, cells: list[Cell]) -> list[str]:
        texts = [cell if isinstance(cell, str) else shown(cell) for cell in cells]
        return texts + [""] * (self._width - len(texts))

    def _kind(self, row: list[str], cells: list[Cell], last: bool, in_footer: bool) -> str | None:
        texts = [text for text in row if text]
        if not texts:
            return None
        if self._is_header(row):
            return "a repeated header"
        if all(map(_RULED.fullmatch, texts)):
            return "a ruled line"
        has_number = any(row[n] and parse(row[n]) for n in self._numeric)
        if not self._data:
            if not has_number and self._is_help(row, texts):
                return "help"
            if _EXAMPLE.fullmatch(texts[0]):
                return "an example"
        if self._is_total(row, texts, cells, last, in_footer):
            return "a total"
        if texts[0].startswith("# ") or (texts[0].endswith(":") and len(texts) <= 2):
            return "a note"
        if not has_number and (
            (len(texts) == 1 < self._width - 1 and re.search(r"[^\W\d]:? \S|^#\D", texts[0]))
            or (self._data and self._numeric and _SIGN_OFF.match(texts[0]))
            or not (any(row[n] for n in self._known) or any(map(parse, texts)))
        ):
            return "a note"
        return None

    def _is_header(self, row: list[str]) -> bool:
        for keys in self._headers:
            pairs = zip(self._known, keys, strict=True)
            if all(heading_key(row[n]) == key for n, key in pairs) and any(keys):
                return True
        return False

    def _is_help(self, row: list[str], texts: list[str]) -> bool:
        if any(map(is_unit, (row[n] for n in self._numeric))):
            return True
        if not all(not re.search(r"\d", text) or _PROSE.search(text) for text in texts):
            return False
        words = (row[n] for n in self._numeric)
        named = [word for word in words if word and not (is_blank(word) and len(word) > 1)]
        if len(named) > 1 or (named and re.search(r"[ ($€£]|(?i:requ)", named[0])):
            return True
        return all(map(is_unit, texts)) or (
            any(map(is_instruction, texts)) and all(" " in t or is_instruction(t) for t in texts)
        )

    def _is_total(
        self, row: list[str], texts: list[str], cells: list[Cell], last: bool, in_footer: bool
    ) -> bool:
        if self._textual and not any(row[n] for n in self._textual):
            labelled = any(map(_SUMMARY.search, texts))
            return bool(self._data and any(map(parse, texts))) and (
                in_footer or labelled or self._adds_up(cells)
            )
        if not _SUMMARY.search(texts[0]):
            return False
        if not all(parse(text) or is_blank(text) for text in texts[1:]):
            return False
        room = last or len(self._textual) < 2 or not all(row[n] for n in self._textual)
        if _TOTAL.fullmatch(texts[0]):
            return room
        # A carrier or a customer may well have Total in its name.
        plain = not _FILLER.sub("", _SUMMARY.sub("", texts[0]))
        return room and bool(self._data and self._textual) and (plain or self._adds_up(cells))

    def _adds_up(self, cells: list[Cell]) -> bool:
        """Whether a cell is the sum of its column: over all the data, or since the last total."""
        self._sums += 1
        if self._sums > _MAX_SUMS:
            return False
        for rows in (self._data[self._block :], self._data):
            for n, cell in enumerate(cells if len(rows) > 1 else ()):
                for mark in ".,":
                    if (total := _value(cell, mark)) >= _LEAST_SUM:
                        parts = [_value(row[n], mark) for row in rows if n < len(row)]
                        if max(parts, default=total) < total and abs(sum(parts) / total - 1) < 1e-3:
                            self._sums -= 1
                            return True
        return False


def _value(cell: Cell, mark: str) -> float:
    figure = glance(cell, mark)
    return figure.value if figure else 0.0

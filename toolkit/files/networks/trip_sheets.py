"""The cells of a trip table in CSV or a workbook: as a list of pairs, or as a square matrix."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cache

from formulations.errors import InputError, Problem
from toolkit.files.networks import cells
from toolkit.files.networks.account import MAX_PAIRS, check_size, refuse_counted
from toolkit.files.networks.trips import TripFile
from toolkit.files.sheets import Column, NoHeader, Table, read_table
from toolkit.files.sheets.grid import shown
from toolkit.files.sheets.headings import Matcher
from toolkit.files.sheets.search import read_grids
from toolkit.files.sheets.sources import Source
from toolkit.files.text import read_bytes

MAX_ROWS = 4 * MAX_PAIRS
"""A list may also have rows of no trips, and several for one pair. The factor is a judgement."""

_ORIGINS = ("from_zone_id", "o_zone", "orig_taz", "origin", "from")
_DESTINATIONS = ("to_zone_id", "d_zone", "dest_taz", "destination", "to")
_MORE_ORIGINS = ("origin_zone", "origin_zone_id", "origin_id", "origin_taz", "from_zone")
_MORE_DESTINATIONS = ("destination_zone", "destination_zone_id", "destination_id", "to_zone")
ENDS = (
    Column("o_zone_id", _ORIGINS, True, vague=(*_MORE_ORIGINS, "o_taz", "orig", "o", "i")),
    Column(
        "d_zone_id", _DESTINATIONS, True, vague=(*_MORE_DESTINATIONS, "d_taz", "dest", "d", "j")
    ),
)
VOLUME = Column("volume", ("demand", "trips", "flow", "value"), numeric=True, vague=("total",))
_LIST = (*ENDS, VOLUME)
_TOTAL = re.compile(r"((grand|row|col|column)_)?(totals?|sum|all):?", re.IGNORECASE)
_PLAIN_TEXT = re.compile(r"[\w.+,\n-]*", re.ASCII)
_PLAIN_NUMBERS = re.compile(r"(?:(?:[0-9]{1,11}(?:\.[0-9]*)?(?:[eE]-[0-9]+)?|NaN|),)*+")


class TripSheet(ABC):
    """The columns of a trip table. ``positions`` has those of a list, and nothing for a matrix."""

    place: str
    headings: list[str]
    positions: dict[str, int]
    lines: Sequence[int]

    @abstractmethod
    def texts(self, position: int, *, required: bool = False) -> list[str]: ...

    @abstractmethod
    def numbers(self, position: int) -> Sequence[float | None]: ...

    def finish(self, file: TripFile) -> None:  # noqa: B027
        """Tell what was found while reading."""

    def zones(self, position: int, file: TripFile) -> list[str]:
        zone = cache(lambda label: file.zone(cells.plain_id(label)))
        return list(map(zone, self.texts(position, required=True)))


class NotPlain(Exception):
    """The file needs the general reader."""


class PlainSheet(TripSheet):
    """Bare words and unsigned numbers between commas, as programs write large tables.

    Such a file can be read in only one way, and this way is many times quicker.
    """

    def __init__(self, file: TripFile) -> None:
        data = read_bytes(file.path)
        check_size(data.count(b"\n") - 1, MAX_ROWS, "rows", file.path)
        text = data.decode("utf-8-sig", "replace").replace("\r\n", "\n").rstrip("\n")
        header, _, body = text.partition("\n")
        self.place, self.headings = str(file.path), header.replace('"', "").split(",")
        rows, width = body.split("\n"), len(self.headings)
        if not _PLAIN_TEXT.fullmatch(body) or {row.count(",") for row in rows} != {width - 1}:
            raise NotPlain
        self.lines, self._cells = range(2, len(rows) + 2), body.replace("\n", ",").split(",")
        found = Matcher(_LIST, {}).match(self.headings)
        self.positions = {name: places[0] for name, places in found.items() if len(places) == 1}
        if not all(end.name in self.positions for end in ENDS):
            self.positions = {}
            if not all(file.zone(label) in file.zones for label in self.headings[1:]):
                raise NotPlain
        elif len(self.positions) < len(found) or not header.isascii():
            raise NotPlain
        if not (self.positions or _is_matrix(file, self.headings, self.texts(0))):
            raise NotPlain

    def texts(self, position: int, *, required: bool = False) -> list[str]:
        found = self._cells[position :: len(self.headings)]
        if required and any(not text or is_total(text) for text in set(found)):
            raise NotPlain
        return found

    def numbers(self, position: int) -> Sequence[float | None]:
        found = self.texts(position)
        if not _PLAIN_NUMBERS.fullmatch(",".join(found) + ","):
            raise NotPlain
        return [float(text) if text and text != "NaN" else None for text in found]


class GeneralSheet(TripSheet):
    """A table however it was saved."""

    def __init__(self, file: TripFile) -> None:
        try:
            table = read_table(file.path, _LIST, file.reading)
            self.positions = table.positions
        except NoHeader as error:
            table, self.positions = _matrix(file, error), {}
        self._table, self.place, self.headings = table, table.place, table.headings
        self.lines = [row.line for row in table.rows]

    def texts(self, position: int, *, required: bool = False) -> list[str]:
        return [cells.text(row, position, required=required) for row in self._table.rows]

    def numbers(self, position: int) -> Sequence[float | None]:
        return [cells.number(row, position) for row in self._table.rows]

    def finish(self, file: TripFile) -> None:
        refuse_counted(self._table.problems)
        cells.tell_notes(self._table, file.account)


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label))


def _is_matrix(file: TripFile, header: Sequence[str], first_column: Iterable[str]) -> bool:
    """Whether a row has a corner and then zones, rather than trips or the headings of a list."""
    columns = [file.zone(cells.plain_id(label)) for label in header[1:] if label]
    rows = [file.zone(cells.plain_id(label)) for label in first_column]
    if re.fullmatch(r"[0-9.,]+", header[0]):
        return len(columns) > 1 and columns == rows
    labels = set(rows)
    known = sum(zone in file.zones or zone in labels or is_total(zone) for zone in columns)
    return bool(rows) and 2 * known > len(columns)


def _matrix(file: TripFile, no_list: NoHeader) -> Table:
    found, grids = [], read_grids(Source.of_file(file.path), file.reading, Matcher(_LIST, {}))
    for grid in grids:
        first_column = [shown(row[0]) for _, row in grid.rows]
        for index, (_, row) in enumerate(grid.rows[:20] if not grid.hidden else ()):
            header = list(map(shown, row))
            if _is_matrix(file, header, first_column[index + 1 :]):
                columns = {str(n): Column(str(n), numeric=n > 0) for n in range(len(header))}
                positions = {name: int(name) for name in columns}
                found.append(Table(grid, index, positions, columns, file.reading))
                break
            if sum(bool(re.fullmatch(r"[0-9.,]+", text)) for text in header) > 1:
                break  # rows of numbers have begun
    if len(found) > 1:
        remedy = "Keep one, or save each as CSV."
        raise InputError(Problem("several sheets hold a matrix", remedy, str(file.path)))
    if not found:
        first = no_list.problems[0]
        remedy = (
            "Give the columns o_zone_id, d_zone_id and volume, or a square matrix with the zones "
            "in its first row and column."
        )
        raise NoHeader(Problem(first.message, remedy, first.file, first.line))
    if others := [f'"{grid.sheet}"' for grid in grids if grid.rows and grid is not found[0].grid]:
        found[0].note(f"Sheets not read: {', '.join(others)}.")
    return found[0]

"""Reads a trip table in any form: TNTP, OMX, or a list or a square matrix in a sheet."""

import math
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import repeat
from pathlib import Path

from formulations.errors import InputError, Problem, some
from formulations.traffic.data import VEHICLE_CLASSES, VehicleClass
from toolkit.files.networks import cells
from toolkit.files.networks.limits import MAX_PAIRS, check_size, refuse_counted
from toolkit.files.networks.modes import is_plain, is_whole, mode_of, of_mode, words
from toolkit.files.networks.omx import read_omx
from toolkit.files.networks.settings import NetworkSettings
from toolkit.files.networks.tntp_files import is_tntp, read_tntp_trips
from toolkit.files.networks.trips import Entry, TripFile, Trips
from toolkit.files.sheets import Column, NoHeader, Table, read_table
from toolkit.files.sheets.grid import Source, shown
from toolkit.files.sheets.headings import Matcher
from toolkit.files.sheets.search import read_grids
from toolkit.files.text import read_bytes
from toolkit.files.unread import Verdict, tell_remarks, tell_unread

_Volumes = Sequence[float | None]

_MODE_HEADING = re.compile(
    r"((agent|mode|vehicle|veh|user|demand|travel) )?(mode|type|class)( (id|name|code))?"
    r"|agent|vehicle|use"
)
_DESCRIPTIVE = re.compile(r"id|name|geometry|wkt|notes?|comments?|coord|distance|dist|km|unnamed")

MAX_ROWS = 4 * MAX_PAIRS
"""A list may also have rows of no trips, and several for one pair. The factor is a judgement."""

_ORIGINS = ("from_zone_id", "o_zone", "orig_taz", "origin", "from")
_DESTINATIONS = ("to_zone_id", "d_zone", "dest_taz", "destination", "to")
_MORE_ORIGINS = ("origin_zone", "origin_zone_id", "origin_id", "origin_taz", "from_zone")
_MORE_DESTINATIONS = ("destination_zone", "destination_zone_id", "destination_id", "to_zone")
_ENDS = (
    Column("o_zone_id", _ORIGINS, True, vague=(*_MORE_ORIGINS, "o_taz", "orig", "o", "i")),
    Column(
        "d_zone_id", _DESTINATIONS, True, vague=(*_MORE_DESTINATIONS, "d_taz", "dest", "d", "j")
    ),
)
_VOLUME = Column("volume", ("demand", "trips", "flow", "value"), numeric=True, vague=("total",))
_LIST = (*_ENDS, _VOLUME)
_TOTAL = re.compile(r"((grand|row|col|column)_)?(totals?|sum|all):?", re.IGNORECASE)
_PLAIN_TEXT = re.compile(r"[\w.+,\n-]*", re.ASCII)
_PLAIN_NUMBERS = re.compile(r"(?:(?:[0-9]{1,11}(?:\.[0-9]*)?(?:[eE]-[0-9]+)?|NaN|),)*+")


def read_trips(files: Sequence[TripFile], settings: NetworkSettings) -> list[Trips]:
    """The trips of the first file and of those found beside it; or trucks from --truck-trips."""
    (first, *beside), given = files, settings.truck_trips
    tables = _read(first)
    for file in beside:
        if given is None or file.path.resolve() != given.resolve():
            try:
                tables += _read(file)
            except NoHeader:
                first.account.warn(f"{file.path} is not used, since it is no trip table.")
    first.account.warn("Tables that hold no trips", _sources(tables, empty=True))
    trucks = _sources(table for table in tables if table.vehicles == "trucks")
    if given is None:
        if len(trucks) > 1:
            first.account.warn("Check that no trucks are counted twice in the tables", trucks)
        return tables
    if first.path.resolve() != given.resolve():
        first.account.warn("--truck-trips replaces the trucks of other tables", trucks)
    own = _read(replace(first, path=given, vehicles="trucks", matrix=settings.truck_matrix))
    if not _sources(own):
        raise InputError(Problem("it holds no trips of trucks", "Check the file.", str(given)))
    return [table for table in tables if table.vehicles == "cars"] + own


def _sources(tables: Iterable[Trips], *, empty: bool = False) -> list[str]:
    """The files that gave trips, or else those that gave none."""
    sizes = Counter[str]()
    for table in tables:
        sizes[table.file] += len(table.entries)
    return [file for file, size in sizes.items() if bool(size) != empty]


def _read(file: TripFile) -> list[Trips]:
    file.account.report(f"reading {file.path.name}")
    if _is_omx(file.path):
        return read_omx(file)
    if is_tntp(file.path):
        file.by_class([])
        return [read_tntp_trips(file)]
    try:
        return _read_sheet(file, _PlainSheet(file))
    except _NotPlain:
        return _read_sheet(file, _GeneralSheet(file))


def is_sheet(path: Path) -> bool:
    """Whether a trip table is CSV or a workbook."""
    return not (_is_omx(path) or is_tntp(path))


def _is_omx(path: Path) -> bool:
    return path.suffix.lower() in (".omx", ".h5", ".hdf5")


class _TripSheet(ABC):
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


class _NotPlain(Exception):
    """The file needs the general reader."""


class _PlainSheet(_TripSheet):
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
            raise _NotPlain
        self.lines, self._cells = range(2, len(rows) + 2), body.replace("\n", ",").split(",")
        found = Matcher(_LIST, {}).match(self.headings)
        self.positions = {name: places[0] for name, places in found.items() if len(places) == 1}
        if not all(end.name in self.positions for end in _ENDS):
            self.positions = {}
            if not all(file.zone(label) in file.zones for label in self.headings[1:]):
                raise _NotPlain
        elif len(self.positions) < len(found) or not header.isascii():
            raise _NotPlain
        if not (self.positions or _is_matrix(file, self.headings, self.texts(0))):
            raise _NotPlain

    def texts(self, position: int, *, required: bool = False) -> list[str]:
        found = self._cells[position :: len(self.headings)]
        if required and any(not text or _is_total(text) for text in set(found)):
            raise _NotPlain
        return found

    def numbers(self, position: int) -> Sequence[float | None]:
        found = self.texts(position)
        if not _PLAIN_NUMBERS.fullmatch(",".join(found) + ","):
            raise _NotPlain
        return [float(text) if text and text != "NaN" else None for text in found]


class _GeneralSheet(_TripSheet):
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
        tell_remarks(self._table, file.account, cells.SKIPPED_SHEETS)


def _is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label))


def _is_matrix(file: TripFile, header: Sequence[str], first_column: Iterable[str]) -> bool:
    """Whether a row has a corner and then zones, rather than trips or the headings of a list."""
    columns = [file.zone(cells.plain_id(label)) for label in header[1:] if label]
    rows = [file.zone(cells.plain_id(label)) for label in first_column]
    if re.fullmatch(r"[0-9.,]+", header[0]):
        return len(columns) > 1 and columns == rows
    labels = set(rows)
    known = sum(zone in file.zones or zone in labels or _is_total(zone) for zone in columns)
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


def _read_sheet(file: TripFile, sheet: _TripSheet) -> list[Trips]:
    tables = _read_list(file, sheet) if sheet.positions else [_read_matrix(file, sheet)]
    sheet.finish(file)
    for table in tables:
        if len(table.entries) > MAX_PAIRS:
            check_size(len({entry[:2] for entry in table.entries}), MAX_PAIRS, "pairs", file.path)
    return tables


def _read_matrix(file: TripFile, sheet: _TripSheet) -> Trips:
    file.by_class([])
    origins, labels = (
        sheet.zones(0, file),
        [file.zone(cells.plain_id(text)) for text in sheet.headings],
    )
    entries: list[Entry] = []
    for position, zone in list(enumerate(labels))[1:]:
        if not zone and any(sheet.texts(position)):
            message = f"column {position + 1} of the matrix names no zone"
            raise InputError(Problem(message, "Give it a heading, or remove it.", sheet.place))
        if zone and _is_zone(zone, file):
            file.account.report(f"reading {file.path.name}: column {position:,} of {len(labels):,}")
            entries += _entries(origins, repeat(zone), sheet.numbers(position), sheet.lines)
    for side, zones in (("rows", origins), ("columns", labels[1:])):
        if twice := [zone for zone, count in Counter(zones).items() if zone and count > 1]:
            message = f"several {side} of the matrix are those of zone {some(twice)}"
            raise InputError(Problem(message, "Give each zone one.", sheet.place))
    corner = words(sheet.headings[0])
    tell = (
        file.account.warn if corner[:1] in (["to"], ["d"], ["destination"]) else file.account.note
    )
    tell(f"{sheet.place} is read as a matrix, with origins in rows and destinations in columns.")
    totals = {zone for zone in origins if not _is_zone(zone, file)}
    entries = sorted((e for e in entries if e[0] not in totals), key=lambda entry: entry[3] or 0)
    return Trips(sheet.place, file.vehicles, entries)


def _is_zone(label: str, file: TripFile) -> bool:
    return label in file.zones or not _is_total(label)


def _entries(
    origins: Iterable[str], destinations: Iterable[str], volumes: _Volumes, lines: Sequence[int]
) -> list[Entry]:
    rows = zip(origins, destinations, volumes, lines, strict=False)
    return [row for row in rows if row[2]]  # type: ignore[misc]


def _read_list(file: TripFile, sheet: _TripSheet) -> list[Trips]:
    ends = [sheet.positions[name] for name in ("o_zone_id", "d_zone_id")]
    origins, destinations = (sheet.zones(position, file) for position in ends)
    columns = {heading: n for n, heading in enumerate(sheet.headings) if n not in ends}
    modes = _mode_column(sheet, columns)
    volumes, used = _volumes(file, sheet, {h: n for h, n in columns.items() if h != modes})
    if modes:
        volumes[:1] = _by_mode(file, sheet, modes, *volumes[0])
        used.append(modes)
    blank = zip(sheet.lines, *(values for _, values in volumes), strict=True)
    if all(None in values for _, values in volumes):
        lines = (f"row {row[0]}" for row in blank if row.count(None) == len(volumes))
        file.account.warn(f"{sheet.place}: rows without a number of trips are dropped", lines)
    read = {*ends, *(columns[heading] for heading in used)}
    unread = ((n, heading) for n, heading in enumerate(sheet.headings) if n not in read)
    tell_unread(file.account, sheet.place, ((h, _verdict(file, sheet, n)) for n, h in unread))
    return [
        Trips(sheet.place, vehicles, _entries(origins, destinations, values, sheet.lines))
        for vehicles, values in volumes
    ]


def _verdict(file: TripFile, sheet: _TripSheet, position: int) -> Verdict | None:
    """In a list of trips, any unread column matters unless it only describes the row."""
    heading = sheet.headings[position]
    if not heading or file.passes_over(heading):
        return None
    descriptive = any(map(_DESCRIPTIVE.fullmatch, words(heading)[-2:]))
    if descriptive or not any(map(cells.has_effect, sheet.texts(position))):
        return None
    before = "these columns may bear on demand, and are not used: "
    return Verdict(before, ". All rows of a pair are added up.")


def _mode_column(sheet: _TripSheet, columns: dict[str, int]) -> str | None:
    """The column that gives each row's mode: one that names modes, else one that is called so."""
    for heading, position in columns.items():
        if position == sheet.positions.get("volume") or mode_of(heading):
            continue
        may_be = _is_of_modes(heading) or not any(map(_DESCRIPTIVE.fullmatch, words(heading)))
        labels = set(sheet.texts(position)) if may_be else ()
        if any(mode_of(label) for label in labels if label[:1].isalpha()):
            return heading
    return next(filter(_is_of_modes, columns), None)


def _is_of_modes(heading: str) -> bool:
    return bool(_MODE_HEADING.fullmatch(" ".join(words(heading))))


def _volumes(
    file: TripFile, sheet: _TripSheet, columns: dict[str, int]
) -> tuple[list[tuple[VehicleClass, _Volumes]], list[str]]:
    """The trips in each column that holds some, and the headings that this accounts for."""
    chosen = file.by_class(list(columns))
    known = [sheet.headings[sheet.positions["volume"]]] if "volume" in sheet.positions else []
    general = next(iter(known or filter(is_plain, columns)), None)
    volumes = {heading: sheet.numbers(columns[heading]) for heading in chosen}
    if file.matrix is not None or (chosen and file.vehicles == "trucks"):
        return [(chosen[heading], volumes[heading]) for heading in chosen], list(chosen)
    cars = [heading for heading in chosen if chosen[heading] == "cars"]
    if general is None and not cars:
        rest = (sheet.texts(n) for heading, n in columns.items() if heading not in chosen)
        if not chosen or any(text[:1].isdigit() for texts in rest for text in texts):
            raise file.unclear(list(columns))
    used = list(chosen)
    if general is not None:
        whole = sheet.numbers(columns[general])
        others = [sheet.numbers(columns[heading]) for heading in of_mode(list(columns), "other")]
        parts = math.fsum(filter(None, (v for c in [*volumes.values(), *others] for v in c)))
        if cars and math.isclose(parts, math.fsum(filter(None, whole)), rel_tol=1e-3):
            used.append(general)
        elif not any(map(is_whole, cars)):
            chosen = {heading: chosen[heading] for heading in chosen if heading not in cars}
            if chosen and "total" in words(general):
                whole = _less(sheet, general, whole, [volumes[heading] for heading in chosen])
                file.account.note(f'{sheet.place}: "{general}" is taken to include the trucks.')
            chosen, volumes[general] = {general: file.vehicles} | chosen, whole
            used = list(chosen)
    if list(chosen) != [general]:
        held = ", ".join(f'{vehicles} in "{heading}"' for heading, vehicles in chosen.items())
        file.account.note(f"{sheet.place} has {held}.")
    return [(chosen[heading], volumes[heading]) for heading in chosen], used


def _less(sheet: _TripSheet, heading: str, total: _Volumes, trucks: list[_Volumes]) -> _Volumes:
    """The cars in a total of all vehicles."""
    cars: list[float | None] = []
    for line, both, *parts in zip(sheet.lines, total, *trucks, strict=True):
        rest = None if both is None else both - sum(filter(None, parts))
        if rest is not None and rest < -1e-9 * both:
            message = f'row {line}: it has more trucks than its "{heading}"'
            raise InputError(Problem(message, "Call that column cars if it is.", sheet.place, line))
        cars.append(rest and max(rest, 0.0))
    return cars


def _by_mode(
    file: TripFile, sheet: _TripSheet, heading: str, usual: VehicleClass, volumes: _Volumes
) -> list[tuple[VehicleClass, _Volumes]]:
    """One column's trips by the mode of each row. A mode that is not known is the ``usual`` one."""
    labels = sheet.texts(sheet.headings.index(heading))
    modes = {label: mode_of(label) for label in dict.fromkeys(labels)}
    if any(modes.values()):
        modes |= {label: "other" for label in modes if _is_total(label)}
    unknown = (f'"{label}"' for label, mode in modes.items() if mode is None)
    text = f'{sheet.place}: values of "{heading}" that name no known mode count as {usual}'
    file.account.warn(text, unknown)
    classes = [modes[label] or usual for label in labels]
    lost = sum(v or 0 for v, mode in zip(volumes, classes, strict=True) if mode == "other")
    others = (f'"{label}"' for label, mode in modes.items() if mode == "other")
    file.account.warn(f"{sheet.place}: left out are {lost:,.9g} trips by other modes", others)
    return [
        (vehicles, [v and v * (mode == vehicles) for v, mode in zip(volumes, classes, strict=True)])
        for vehicles in VEHICLE_CLASSES
        if vehicles == file.vehicles or (vehicles == "trucks" and vehicles in classes)
    ]

"""Reads a trip table in any form: TNTP, OMX, a list of pairs, or a square matrix."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import repeat

from formulations.errors import InputError, Problem, some
from formulations.traffic.data import VEHICLE_CLASSES, VehicleClass
from toolkit.files.networks.account import MAX_PAIRS, check_size
from toolkit.files.networks.cells import has_effect, plain_id
from toolkit.files.networks.modes import is_plain, is_whole, mode_of, of_mode, words
from toolkit.files.networks.omx import read_omx
from toolkit.files.networks.settings import NetworkSettings
from toolkit.files.networks.tntp_text import is_tntp, read_tntp_trips
from toolkit.files.networks.trip_sheets import (
    GeneralSheet,
    NotPlain,
    PlainSheet,
    TripSheet,
    is_total,
)
from toolkit.files.networks.trips import Entry, TripFile, Trips
from toolkit.files.sheets import NoHeader

Volumes = Sequence[float | None]

_MODE_HEADING = re.compile(
    r"((agent|mode|vehicle|veh|user|demand|travel) )?(mode|type|class)( (id|name|code))?"
    r"|agent|vehicle|use"
)
_DESCRIPTIVE = re.compile(r"id|name|geometry|wkt|notes?|comments?|coord|distance|dist|km|unnamed")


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
    if file.path.suffix.lower() in (".omx", ".h5", ".hdf5"):
        return read_omx(file)
    if is_tntp(file.path):
        file.by_class([])
        return [read_tntp_trips(file)]
    try:
        return _read_sheet(file, PlainSheet(file))
    except NotPlain:
        return _read_sheet(file, GeneralSheet(file))


def _read_sheet(file: TripFile, sheet: TripSheet) -> list[Trips]:
    tables = _read_list(file, sheet) if sheet.positions else [_read_matrix(file, sheet)]
    sheet.finish(file)
    for table in tables:
        if len(table.entries) > MAX_PAIRS:
            check_size(len({entry[:2] for entry in table.entries}), MAX_PAIRS, "pairs", file.path)
    return tables


def _read_matrix(file: TripFile, sheet: TripSheet) -> Trips:
    file.by_class([])
    origins, labels = sheet.zones(0, file), [file.zone(plain_id(text)) for text in sheet.headings]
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
    return label in file.zones or not is_total(label)


def _entries(
    origins: Iterable[str], destinations: Iterable[str], volumes: Volumes, lines: Sequence[int]
) -> list[Entry]:
    rows = zip(origins, destinations, volumes, lines, strict=False)
    return [row for row in rows if row[2]]  # type: ignore[misc]


def _read_list(file: TripFile, sheet: TripSheet) -> list[Trips]:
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
    unused = [
        f'"{heading}"'
        for n, heading in enumerate(sheet.headings)
        if n not in ends and not (heading in used and columns[heading] == n)
        if heading and not file.passes_over(heading)
        if not any(map(_DESCRIPTIVE.fullmatch, words(heading)[-2:]))
        if any(map(has_effect, sheet.texts(n)))
    ]
    if unused:
        file.account.warn(
            f"{sheet.place}: these columns may bear on demand, and are not used: "
            f"{some(unused, 40)}. All rows of a pair are added up."
        )
    return [
        Trips(sheet.place, vehicles, _entries(origins, destinations, values, sheet.lines))
        for vehicles, values in volumes
    ]


def _mode_column(sheet: TripSheet, columns: dict[str, int]) -> str | None:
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
    file: TripFile, sheet: TripSheet, columns: dict[str, int]
) -> tuple[list[tuple[VehicleClass, Volumes]], list[str]]:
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


def _less(sheet: TripSheet, heading: str, total: Volumes, trucks: list[Volumes]) -> Volumes:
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
    file: TripFile, sheet: TripSheet, heading: str, usual: VehicleClass, volumes: Volumes
) -> list[tuple[VehicleClass, Volumes]]:
    """One column's trips by the mode of each row. A mode that is not known is the ``usual`` one."""
    labels = sheet.texts(sheet.headings.index(heading))
    modes = {label: mode_of(label) for label in dict.fromkeys(labels)}
    if any(modes.values()):
        modes |= {label: "other" for label in modes if is_total(label)}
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

"""Imports a folder in the General Modeling Network Specification (GMNS).

This file finds the folder's tables, and reads its nodes, zones and units.
"""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import NamedTuple

from formulations.errors import InputError, Problem, refuse, some, suggest
from formulations.traffic.data import Arc, Node, VehicleClass
from toolkit.files.account import Account
from toolkit.files.networks import cells
from toolkit.files.networks.assembly import Imported, Network, assemble, new_account
from toolkit.files.networks.gmns_links import (
    LINK,
    LINK_TOD,
    TIME_SETS,
    TRUTH,
    USES,
    Links,
    Uses,
    read_changes,
)
from toolkit.files.networks.limits import MAX_ALIKE, MAX_LINKS, check_size, counted, refuse_counted
from toolkit.files.networks.modes import of_mode
from toolkit.files.networks.settings import GmnsSettings
from toolkit.files.networks.trip_tables import read_trips
from toolkit.files.networks.trips import TripFile, Trips
from toolkit.files.settings import argument
from toolkit.files.sheets import Column, Reading, Row, Table, read_table
from toolkit.files.text import KM_PER_MILE, SHEET_SUFFIXES, read_bytes
from toolkit.files.unread import Verdict, tell_table, tell_unread
from toolkit.runtime.aliases import FilePath, OptionValue
from toolkit.runtime.run import Listener

_NODE = (
    Column("node_id", required=True),
    *map(Column, ("name", "zone_id", "node_type", "is_centroid")),
    Column("x_coord", ("x",), numeric=True, vague=("longitude", "lon")),
    Column("y_coord", ("y",), numeric=True, vague=("latitude", "lat")),
)

_SUFFIXES = (*SHEET_SUFFIXES, ".omx")
_DESCRIPTIVE = re.compile(r"zones?|geometry|locations?|pois?|curb_seg|\w*performance\w*|readme")
"""The tables that change nothing about traffic, and the results of other programs."""

_CONFIG = tuple(map(Column, ("long_length", "speed", "crs", "currency")))

_LENGTHS = {"mile": KM_PER_MILE, "km": 1.0, "meter": 1e-3, "foot": 3.048e-4}
_SPEEDS = {"mph": KM_PER_MILE, "kph": 1.0, "m/s": 3.6}
_NAMES = {"mile": "miles", "km": "kilometres", "meter": "metres", "foot": "feet"}
_METRE, _HOUR = "(m|met(er|re)s?)", "( per |/|_per_)(h|hr|hour)"
_SPELLINGS = {
    "long_length": {"mile": "mi|miles?", "km": "kms?|kilomet(er|re)s?"}
    | {"meter": _METRE, "foot": "ft|foot|feet"},
    "speed": {"mph": f"mph|(mi|miles?){_HOUR}", "kph": f"kph|kmh|kmph|(km|kilomet(er|re)s?){_HOUR}"}
    | {"m/s": f"mps|{_METRE}( per |/)(s|sec|second)"},
}
_KM_PER_DEGREE = 111.2
_LONG_LINK = 50
"""A median link of more miles or kilometres than this is likely in metres or feet. A judgement."""


def import_gmns(
    folder: FilePath,
    reading: Reading | None = None,
    *,
    progress: Listener | None = None,
    **settings: OptionValue,
) -> Imported:
    """Make a traffic instance of a network in the General Modeling Network Specification (GMNS).

    ``folder`` holds ``node.csv``, ``link.csv`` and ``demand.csv``. ``settings`` are the flags of
    ``freightopt import gmns`` with underscores, such as ``link_model="queue"``. ``reading`` is a
    ``toolkit.files.sheets.Reading`` with the tables' ``encoding`` and ``decimal`` mark.
    ``progress`` is called with a line of text at each step.

    Returns the ``instance`` and its ``assumptions``: a sentence for each thing that was assumed,
    changed or left out. Those that may make the instance differ from what the files mean are also
    issued as a ``UserWarning``. Raises ``InputError`` for faults in the files or the settings.
    """
    chosen, account = GmnsSettings.of(settings), new_account(settings, reading, progress)
    files = _Folder(argument("folder", folder, Path), reading, account)
    link_table, node_table = files.required("link", LINK), files.required("node", _NODE)
    by_time, config_table = files.optional("link_tod", LINK_TOD), files.optional("config", _CONFIG)
    config = config_table.rows[0] if config_table and config_table.rows else None
    units, nodes = _read_units(config, chosen, account), _nodes(node_table)
    described = [link_table, node_table, *filter(None, [by_time])]
    uses = Uses(
        (cells.text(row, USES.name) for table in described for row in table.rows),
        {name.lower(): text for name, text in _lookup(files, "use_group", "use_group", "uses")},
        account,
    )
    geometries = dict(_lookup(files, "geometry", "geometry_id", "geometry"))
    links = Links(chosen, units.pace, nodes, uses, geometries, account)
    arcs, changes = links.read(link_table), {}
    if by_time:
        time_sets = files.optional("time_set_definition", TIME_SETS)
        changes = read_changes(by_time, time_sets, links, uses, chosen, account)
    else:
        account.no_effect("day", since="the folder has no link_tod.csv")
    refuse_counted(problem for table in account.tables for problem in table.problems)
    _check_lengths(links.lengths, nodes, units, account)

    members = _members(node_table, nodes, account)
    sources = [
        TripFile(path, vehicles, members, account, None if n else chosen.matrix, reading)
        for n, (path, vehicles) in enumerate(files.trip_files(chosen.trips))
    ]
    if len(sources) > 1:
        named = (f"{source.vehicles} from {source.path.name}" for source in sources)
        account.note(f"The trips are {some(named)}.")
    tables = read_trips(sources, chosen)
    used = {zone for table in tables for entry in table.entries for zone in entry[:2]}
    zones = _zones(members, used, nodes, arcs, account)
    tables = [_between_nodes(table, zones, chosen, account) for table in tables]

    uses.tell_of_auto(bool(chosen.truck_share) or any(t.vehicles == "trucks" for t in tables))
    for table in described:
        tell_table(table, account, cells.judge, cells.SKIPPED_SHEETS)
    files.tell_unread(chosen.trips, chosen.truck_trips)
    if any(" " in row.text(c) for t in described for row in t.rows for c in ("node_id", "link_id")):
        account.note("Spaces in ids become underscores.")
    network = Network(
        files.path.resolve().name,
        [node for node in nodes.values() if node != Node(node.id)],
        arcs,
        links.access,
        changes,
        units.others() if links.lengths else {},
        *(cells.text(config, column) if config else "" for column in ("crs", "currency")),
    )
    instance = assemble(network, tables, chosen, account)
    account.issue_warnings()
    return Imported(instance, account.sentences)


class _Folder:
    """The files of a GMNS folder: which table each is, and which are left unread."""

    def __init__(self, path: Path, reading: Reading | None, account: Account) -> None:
        if not path.is_dir():
            remedy = "Give the folder that holds node.csv, link.csv and demand.csv."
            raise InputError(Problem("this is not a folder", remedy, str(path)))
        self.path, self._reading, self._account = path, reading, account
        files = (file for file in sorted(path.iterdir()) if not file.name.startswith((".", "~$")))
        self._unread = [file for file in files if file.is_file()]

    def _take(self, stem: str) -> Path | None:
        named = (file for file in self._unread if re.fullmatch(rf"(?i){stem}s?", file.stem))
        found = [file for file in named if file.suffix.lower() in _SUFFIXES]
        if len(found) > 1:
            message = f"there are several {stem} tables: {', '.join(file.name for file in found)}"
            raise InputError(Problem(message, "Keep one of them.", str(self.path)))
        self._unread = [file for file in self._unread if file not in found]
        return found[0] if found else None

    def optional(self, stem: str, columns: Sequence[Column]) -> Table | None:
        if (file := self._take(stem)) is None or not read_bytes(file).strip():
            return None
        if file.suffix.lower() == ".csv":
            check_size(read_bytes(file).count(b"\n") - 1, MAX_LINKS, "rows", file)
        self._account.tables.append(table := read_table(file, columns, self._reading))
        return table

    def required(self, stem: str, columns: Sequence[Column]) -> Table:
        if (table := self.optional(stem, columns)) is None:
            message = f"there is no {stem}.csv, or it is empty"
            raise InputError(Problem(message, "Add it.", str(self.path)))
        return table

    def trip_files(self, given: Path | None) -> list[tuple[Path, VehicleClass]]:
        """The main trip table, or else those named after cars; and those named after trucks."""
        main = given or self._take("demand")
        tables = {
            file.stem: file
            for file in self._unread
            if file.suffix.lower() in (*_SUFFIXES, ".tntp") and not _same(file, given)
        }
        cars = [main] if main else [tables[stem] for stem in of_mode(list(tables), "cars")]
        stems = [stem for stem in tables if "count" not in stem.lower()]  # of traffic on links
        trucks = [] if given else [tables[stem] for stem in of_mode(stems, "trucks")]
        if not cars + trucks:
            remedy = "Add it, or name the trip table with --trips FILE."
            raise InputError(Problem("there is no demand.csv", remedy, str(self.path)))
        self._unread = [file for file in self._unread if file not in cars + trucks]
        return [(file, "cars" if file in cars else "trucks") for file in cars + trucks]

    def tell_unread(self, *read: Path | None) -> None:
        unread = [
            (file.name, Verdict(f"these files {cells.MAY_BEAR}"))
            for file in self._unread
            if file.suffix.lower() in (*_SUFFIXES, ".tntp", ".yml", ".yaml")
            and not _DESCRIPTIVE.fullmatch(file.stem.lower())
            and not any(_same(file, other) for other in read)
            and _has_rows(file)
        ]
        tell_unread(self._account, str(self.path), unread, quote="")


def _same(file: Path, other: Path | None) -> bool:
    return other is not None and file.resolve() == other.resolve()


def _has_rows(file: Path) -> bool:
    """Whether there is more than a header."""
    return file.stat().st_size > 10_000 or len(read_bytes(file).strip().splitlines()) > 1


def _lookup(files: _Folder, stem: str, key: str, value: str) -> list[tuple[str, str]]:
    """Two columns of a table that the folder may lack."""
    table = files.optional(stem, [Column(key, required=True), Column(value, required=True)])
    rows = table.rows if table else ()
    return [(cells.identifier(row, key), cells.text(row, value)) for row in rows]


def _nodes(table: Table) -> dict[str, Node]:
    nodes: dict[str, Node] = {}
    for row in table.rows:
        node = cells.identifier(row, "node_id", required=True)
        if node in nodes:
            row.problem("node_id", f'"{node}" is used twice', "Give each node its own id.")
        x, y = (cells.number(row, column, signed=True) for column in ("x_coord", "y_coord"))
        if None in (x, y):
            x = y = None
        marked = TRUTH.get(cells.identifier(row, "is_centroid").lower())
        through = cells.text(row, "node_type").lower() != "centroid" and not marked
        nodes[node] = Node(node, x, y, through, cells.text(row, "name"))
    return nodes


def _members(table: Table, nodes: Mapping[str, Node], account: Account) -> dict[str, list[str]]:
    """The nodes of each zone."""
    members = defaultdict(list)
    for row in table.rows:
        if zone := cells.identifier(row, "zone_id"):
            members[zone].append(cells.identifier(row, "node_id"))
    if not members:
        account.note("No node has a zone_id, so the trips' zones are taken to be node ids.")
    return dict(members) or {node: [node] for node in nodes}


def _zones(
    members: Mapping[str, list[str]],
    used: Collection[str],
    nodes: dict[str, Node],
    arcs: list[Arc],
    account: Account,
) -> dict[str, str]:
    """The node at which each zone's trips start and end. A zone of several nodes gets its own."""
    found, joined = {}, []
    taken = {arc.id.partition(":")[0] for arc in arcs}
    for zone, inside in members.items():
        inside = [node for node in inside if not nodes[node].through] or inside
        found[zone] = inside[0]
        if len(inside) > 1 and zone in used:
            name = f"zone-{zone.replace(':', '_')}"
            while name in nodes or name in taken:
                name += "'"
            arcs += _add_centroid(name, inside, nodes)
            found[zone] = name
            joined.append(zone)
        if zone in used and zone != found[zone]:
            nodes[found[zone]] = replace(nodes[found[zone]], zone_id=zone)
    text = "Zones of several nodes get their own node, joined to each by arcs that take no time"
    account.note(text, joined)
    barred = sum(not node.through for node in nodes.values())
    account.note(f"{barred:,} centroids bar through traffic; it may pass every other node.")
    return found


def _add_centroid(name: str, inside: Sequence[str], nodes: dict[str, Node]) -> list[Arc]:
    places = [
        (n.x, n.y) for n in map(nodes.__getitem__, inside) if n.x is not None and n.y is not None
    ]
    x, y = [sum(values) / len(values) for values in zip(*places, strict=True)] or (None, None)
    nodes[name], arcs = Node(name, x, y, through=False), []
    for node in inside:
        # Trips pass a member on their way in or out, so it can no longer bar them.
        nodes[node] = replace(nodes[node], through=True)
        arcs += [Arc(f"{name}:out:{node}", name, node, 0.0, 0.0)]
        arcs += [Arc(f"{name}:in:{node}", node, name, 0.0, 0.0)]
    return arcs


def _between_nodes(
    table: Trips, zones: Mapping[str, str], settings: GmnsSettings, account: Account
) -> Trips:
    """The table with nodes in place of zones."""
    lost = [entry for entry in table.entries if entry[0] not in zones or entry[1] not in zones]
    lines = {zone: e[3] for e in reversed(lost) for zone in e[:2] if zone not in zones}
    unknown = sorted(lines, key=lambda zone: lines[zone] or 0)
    if unknown and not settings.drop_unreachable:
        remedy = "Set a node's zone_id to it, or leave such trips out with --drop-unreachable."
        first = [
            Problem(f'no node lies in zone "{zone}"', remedy, table.file, lines[zone])
            for zone in unknown[:MAX_ALIKE]
        ]
        refuse(counted(first, unknown))
    if lost:
        account.warn(
            f"{table.file}: rows dropped because no node lies in zone {some(unknown)}: "
            f"{len(lost):,}, with {math.fsum(entry[2] for entry in lost):,.6g} trips."
        )
    kept = (entry for entry in table.entries if entry[0] in zones and entry[1] in zones)
    return replace(table, entries=[(zones[o], zones[d], volume, n) for o, d, volume, n in kept])


class _Units(NamedTuple):
    """The units of length and speed. Both are None if neither is stated."""

    length: str | None
    speed: str | None

    @property
    def pace(self) -> float:
        """The minutes that one unit of length takes at one unit of speed."""
        return 60 * _LENGTHS[self.length or "km"] / _SPEEDS[self.speed or "kph"]

    def others(self) -> dict[str, float]:
        """Each unit of length, with the factor by which it would change the times."""
        paces = {unit: _Units(unit, self.speed or _speed_for(unit)).pace for unit in _LENGTHS}
        return {_advice(unit): pace / self.pace for unit, pace in paces.items()}


def _advice(unit: str) -> str:
    return f"{_NAMES[unit]} (--length-unit {unit})"


def _speed_for(length: str) -> str:
    return "mph" if length in ("mile", "foot") else "kph"


def _read_units(config: Row | None, settings: GmnsSettings, account: Account) -> _Units:
    length = settings.length_unit or _unit(config, "long_length")
    speed = settings.speed_unit or _unit(config, "speed")
    if length is None and speed is None:
        account.note(
            "No units are stated, so lengths and speeds are taken to match, as miles and mph do "
            "(--length-unit, --speed-unit)."
        )
        return _Units(None, None)
    length = length or ("mile" if speed == "mph" else "km")
    speed = speed or _speed_for(length)
    account.note(
        f"Lengths are by the {length}, and speeds in {speed} (--length-unit, --speed-unit)."
    )
    return _Units(length, speed)


def _unit(row: Row | None, column: str) -> str | None:
    if row is None or not (word := cells.text(row, column)):
        return None
    spellings = _SPELLINGS[column]
    unit = next((u for u, form in spellings.items() if re.fullmatch(form, word, re.I)), None)
    if not unit:
        row.problem(column, f'"{word}" is not a known unit', suggest(word, spellings))
    return unit


def _check_lengths(
    lengths: Sequence[tuple[Arc, float]],
    nodes: Mapping[str, Node],
    units: _Units,
    account: Account,
) -> None:
    """Warn of lengths in metres or feet that were not read so, even where trips are short."""
    if not lengths or units.length in ("meter", "foot"):
        return
    usual = median(length for _, length in lengths)
    spans = ((_kilometres(arc, nodes), length) for arc, length in lengths)
    sizes = [span / length for span, length in spans if span]
    size = median(sizes) if sizes else math.nan  # of one unit, in kilometres
    # Made-up coordinates can look like degrees, so they are not believed against short lengths.
    if 1e-4 < size < 3e-3 and usual > _LONG_LINK / 10:
        likely = [min(("meter", "foot"), key=lambda unit: abs(math.log(_LENGTHS[unit] / size)))]
    elif usual > _LONG_LINK and not 0.3 < size < 3:
        likely = ["meter", "foot"]
    else:
        return
    account.warn(
        f"The median link is {usual:,.6g} long, which was read as "
        f"{_NAMES.get(units.length or '', 'miles or kilometres')}. The likely unit is "
        f"{' or '.join(map(_advice, likely))}."
    )


def _kilometres(arc: Arc, nodes: Mapping[str, Node]) -> float | None:
    """The straight distance between an arc's ends, if they could be longitudes and latitudes."""
    tail, head = nodes[arc.tail], nodes[arc.head]
    x, y, u, v = (*arc.shape[:2], *arc.shape[-2:]) or (tail.x, tail.y, head.x, head.y)
    if x is None or y is None or u is None or v is None or max(abs(x), abs(u), 2 * abs(y)) > 180:
        return None
    return _KM_PER_DEGREE * math.hypot((u - x) * math.cos(math.radians(y)), v - y)

"""Reads a folder in the General Modeling Network Specification (GMNS)."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

from formulations.errors import InputError, Problem, refuse, suggest
from formulations.traffic.data import Arc, Node
from toolkit.files.networks.assembly import Imported, Trips, assemble, cases
from toolkit.files.networks.settings import GmnsSettings
from toolkit.files.sheets import Column, Reading, Row, Table, read_table
from toolkit.files.text import KM_PER_MILE

_NODE = (
    Column("node_id", required=True),
    *map(Column, ("name", "zone_id", "node_type")),
    Column("x_coord", ("x",), numeric=True),
    Column("y_coord", ("y",), numeric=True),
)
_LINK = (
    Column("from_node_id", required=True),
    Column("to_node_id", required=True),
    *map(Column, ("link_id", "name", "directed", "dir_flag", "allowed_uses")),
    *(Column(name, numeric=True) for name in ("length", "free_speed", "lanes", "capacity", "toll")),
    Column("vdf_fftt1", ("vdf_fftt",), numeric=True),
    Column("vdf_cap1", ("vdf_cap",), numeric=True),
)
_DEMAND = (
    Column("o_zone_id", ("from_zone_id", "o_zone", "orig_taz", "origin", "from"), required=True),
    Column("d_zone_id", ("to_zone_id", "d_zone", "dest_taz", "destination", "to"), required=True),
    Column("volume", ("demand", "trips", "total", "flow", "value"), required=True, numeric=True),
)
_CONFIG = (Column("long_length"), Column("speed"))

_KILOMETRES = {"mile": KM_PER_MILE, "km": 1.0, "meter": 1e-3, "foot": 3.048e-4}
_KILOMETRES |= {"mph": KM_PER_MILE, "kph": 1.0}
_SPELLINGS = {
    "long_length": {"mile": "mi|miles?", "km": "km|kilomet(er|re)s?"}
    | {"meter": "m|met(er|re)s?", "foot": "ft|foot|feet"},
    "speed": {"mph": "mph|mi/h", "kph": "kph|km/?h|kmph"},
}
# Whether a link may be driven forwards, and backwards.
_FORWARD, _BACKWARD, _BOTH = (True, False), (False, True), (True, True)
_DIRECTIONS = {
    "directed": dict.fromkeys(("true", "1", "yes", "t", "y"), _FORWARD)
    | dict.fromkeys(("false", "0", "no", "f", "n"), _BOTH),
    "dir_flag": {"1": _FORWARD, "-1": _BACKWARD, "0": _BOTH, "2": _BOTH},
}
_DIRECTION_NOTES = {
    _BOTH: "Two-way links become two arcs of the full capacity",
    _BACKWARD: "Links with dir_flag -1 run against their nodes' order",
}
_NOT_ROAD = {"walk", "bike", "bicycle", "pedestrian", "ped", "rail", "transit", "bus", "none"}
_NOTHING = ("", "null", "(null)", "nan")


def import_gmns(folder: str | Path, reading: Reading | None = None, **settings: Any) -> Imported:
    """The node, link and demand tables of a folder as an instance, with what was assumed.

    ``settings`` are the flags of ``freightopt import gmns``, with underscores.
    """
    chosen, folder = GmnsSettings.of(settings), Path(folder)
    tables = [
        read_table(_find(folder, name), columns, reading)
        for name, columns in (("node", _NODE), ("link", _LINK), ("demand", _DEMAND))
    ]
    node_table, link_table, demand_table = tables
    notes: list[str] = []
    nodes = _nodes(node_table)
    arcs = _Links(chosen, _pace(folder, chosen, notes), nodes).read(link_table, notes)
    trips = _trips(demand_table, _zones(node_table, demand_table, nodes, arcs, notes))
    refuse(problem for table in tables for problem in table.problems)
    notes += [warning for table in tables for warning in table.warnings()]
    if any(
        " " in row.text(name) for t in tables for row in t.rows for name in ("node_id", "link_id")
    ):
        notes.append("Spaces in ids become underscores.")
    known = [node for node in nodes.values() if node != Node(node.id)]
    return assemble(folder.resolve().name, known, arcs, trips, demand_table.place, chosen, notes)


def _tables(folder: Path, stem: str) -> list[Path]:
    if not folder.is_dir():
        remedy = "Give the folder that holds node.csv, link.csv and demand.csv."
        raise InputError(Problem("this is not a folder", remedy, str(folder)))
    return sorted(f for f in folder.iterdir() if re.fullmatch(rf"(?i){stem}s?\.(csv|xlsx)", f.name))


def _find(folder: Path, stem: str) -> Path:
    found = _tables(folder, stem)
    if len(found) > 1:
        message = f"there are several {stem} tables: {', '.join(file.name for file in found)}"
        raise InputError(Problem(message, "Keep one of them.", str(folder)))
    if not found:
        raise InputError(Problem(f"there is no {stem}.csv", "Add it.", str(folder)))
    return found[0]


def _text(row: Row, column: str, *, required: bool = False) -> str:
    text = row.text(column, required=required)
    return "" if not required and text.lower() in _NOTHING else text


def _id(row: Row, column: str, *, required: bool = False) -> str:
    """An id without white space. Tools that hold a column as floats write 7 as 7.0."""
    text = "_".join(_text(row, column, required=required).split())
    return re.sub(r"^(-?[0-9]+)\.0$", r"\1", text)


def _nodes(table: Table) -> dict[str, Node]:
    nodes: dict[str, Node] = {}
    for row in table.rows:
        node = _id(row, "node_id", required=True)
        if node in nodes:
            row.problem("node_id", f'"{node}" is used twice', "Give each node its own id.")
        x, y = (row.number(column, signed=True) for column in ("x_coord", "y_coord"))
        if None in (x, y):
            x = y = None
        through = _text(row, "node_type").lower() != "centroid"
        nodes[node] = Node(node, x, y, through, _text(row, "name"))
    return nodes


def _unit(row: Row, column: str) -> Any:
    word, spellings = _text(row, column), _SPELLINGS[column]
    unit = next((u for u, form in spellings.items() if re.fullmatch(form, word, re.I)), None)
    if word and not unit:
        row.problem(column, f'"{word}" is not a known unit', suggest(word, spellings))
    return unit


def _pace(folder: Path, settings: GmnsSettings, notes: list[str]) -> float:
    """The minutes that one unit of length takes at one unit of speed."""
    units = {"long_length": settings.length_unit, "speed": settings.speed_unit}
    if None in units.values() and _tables(folder, "config"):
        config = read_table(_find(folder, "config"), _CONFIG)
        for row in config.rows[:1]:
            units = {column: unit or _unit(row, column) for column, unit in units.items()}
        refuse(config.problems)
    length, speed = units.values()
    if length is None and speed is None:
        notes.append(
            "No units are stated, so lengths and speeds are taken to match, as miles and mph do "
            "(--length-unit, --speed-unit)."
        )
        return 60.0
    length = length or ("mile" if speed == "mph" else "km")
    speed = speed or ("mph" if length in ("mile", "foot") else "kph")
    notes.append(
        f"Lengths are by the {length}, and speeds in {speed} (--length-unit, --speed-unit)."
    )
    return 60 * _KILOMETRES[length] / _KILOMETRES[speed]


class _Links:
    """Turns links into arcs, and lists the links to which each assumption applied."""

    def __init__(self, settings: GmnsSettings, pace: float, nodes: dict[str, Node]) -> None:
        self._settings, self._pace, self._nodes = settings, pace, nodes
        self._applied: dict[str, list[str]] = defaultdict(list)

    def read(self, table: Table, notes: list[str]) -> list[Arc]:
        arcs: dict[str, Arc] = {}
        for row in table.rows:
            for arc in self._arcs(row, _id(row, "link_id") or f"row-{row.line}"):
                if arcs.setdefault(arc.id, arc) is not arc:
                    row.problem("link_id", f'"{arc.id}" is used twice', "Give each its own id.")
        notes.append(f"{self._settings.capacity_note} The column capacity is per lane.")
        notes += [note for text, links in self._applied.items() for note in cases(text, links)]
        return list(arcs.values())

    def _arcs(self, row: Row, link: str) -> list[Arc]:
        uses = set(re.findall(r"\w+", _text(row, "allowed_uses").lower()))
        if uses and uses <= _NOT_ROAD:
            self._applied["Links that are closed to cars and trucks are left out"].append(link)
            return []
        if uses and "all" not in uses:
            self._applied["Not mapped: allowed_uses; cars and trucks may both use"].append(link)
        if row.number("toll", signed=True):
            self._applied["Not mapped, since cost here is time alone: the tolls on"].append(link)
        ends = {
            column: _id(row, column, required=True) for column in ("from_node_id", "to_node_id")
        }
        for column, node in ends.items():
            if node and node not in self._nodes:
                row.problem(column, f'there is no node "{node}"', "Add it to the node table.")
        tail, head = ends.values()
        arc = Arc(
            link, tail, head, self._time(row, link), self._slope(row, link), _text(row, "name")
        )
        forward, backward = self._direction(row, link)
        back = replace(arc, id=f"{link}-back" if forward else link, tail=head, head=tail)
        return [arc] * forward + [back] * backward

    def _direction(self, row: Row, link: str) -> tuple[bool, bool]:
        """``directed`` decides; where it is given, GMNS uses ``dir_flag`` only for the geometry."""
        for column, meanings in _DIRECTIONS.items():
            if word := _id(row, column).lower():
                if word not in meanings:
                    row.problem(column, f'"{word}" is not a direction', suggest(word, meanings))
                direction = meanings.get(word, _FORWARD)
                if direction in _DIRECTION_NOTES:
                    self._applied[_DIRECTION_NOTES[direction]].append(link)
                return direction
        self._applied["Links that state no direction are one-way"].append(link)
        return _FORWARD

    def _time(self, row: Row, link: str) -> float:
        if (minutes := row.number("vdf_fftt1")) is not None:
            self._applied["Free-flow time is VDF_fftt1, in minutes, on links"].append(link)
            return minutes
        length, speed = row.number("length"), row.number("free_speed")
        if length and not speed and (speed := self._settings.default_speed):
            self._applied[f"Links without a speed have {speed:g}"].append(link)
        if length is None and not row.faulty:
            row.problem("length", "the link has no length and no VDF_fftt1", "Give one of them.")
        elif length and not speed and not row.faulty:
            row.problem(
                "free_speed", "the link has no speed", "Fill it in, or give --default-speed."
            )
        return self._pace * length / speed if length and speed else 0.0

    def _slope(self, row: Row, link: str) -> float:
        capacity, lanes = row.number("capacity"), row.number("lanes")
        if capacity is None and (whole := row.number("vdf_cap1")) is not None:
            self._applied["Capacity is VDF_cap1, for all lanes, on links"].append(link)
            capacity, lanes = whole, 1.0
        if capacity is None:
            capacity = self._settings.default_capacity
            what = f"have {capacity:g} per lane" if capacity else "never congest"
            self._applied[f"Links without a capacity {what} (--default-capacity)"].append(link)
            if capacity is None:
                return 0.0
        if lanes is None:
            self._applied["Links without a number of lanes have one"].append(link)
            lanes = 1.0
        return self._settings.slope(capacity * lanes)


def _zones(
    table: Table, demand: Table, nodes: dict[str, Node], arcs: list[Arc], notes: list[str]
) -> dict[str, str]:
    """The node at which each zone's trips start and end. A zone of several nodes gets its own."""
    members: dict[str, list[str]] = defaultdict(list)
    for row in table.rows:
        if zone := _id(row, "zone_id"):
            members[zone].append(_id(row, "node_id"))
    if not members:
        notes.append("No node has a zone_id, so the trips' zones are taken to be node ids.")
        members |= {node: [node] for node in nodes}
    used = {_id(row, column) for row in demand.rows for column in ("o_zone_id", "d_zone_id")}
    found, joined = {}, []
    for zone, inside in members.items():
        inside = [node for node in inside if not nodes[node].through] or inside
        found[zone] = inside[0]
        if len(inside) > 1 and zone in used:
            found[zone] = _add_centroid(zone, inside, nodes, arcs)
            joined.append(zone)
    text = "Zones of several nodes get their own node, joined to each by arcs that take no time"
    notes += cases(text, joined)
    barred = sum(not node.through for node in nodes.values())
    notes.append(f"{barred:,} centroids bar through traffic; it may pass every other node.")
    return found


def _add_centroid(zone: str, inside: list[str], nodes: dict[str, Node], arcs: list[Arc]) -> str:
    name = f"zone-{zone}"
    while name in nodes or any(arc.id.startswith(f"{name}:") for arc in arcs):
        name += "'"
    places = [
        (n.x, n.y) for n in map(nodes.__getitem__, inside) if n.x is not None and n.y is not None
    ]
    x, y = [sum(values) / len(values) for values in zip(*places, strict=True)] or (None, None)
    nodes[name] = Node(name, x, y, through=False)
    for node in inside:
        # Trips pass a member on their way in or out, so it can no longer bar them.
        nodes[node] = replace(nodes[node], through=True)
        arcs += [Arc(f"{name}:out:{node}", name, node, 0.0, 0.0)]
        arcs += [Arc(f"{name}:in:{node}", node, name, 0.0, 0.0)]
    return name


def _trips(table: Table, zones: dict[str, str]) -> list[Trips]:
    trips = []
    for row in table.rows:
        volume = row.number("volume", 0.0, required=True)
        ends = {column: _id(row, column, required=True) for column in ("o_zone_id", "d_zone_id")}
        for column, zone in ends.items():
            if zone and volume and zone not in zones:
                row.problem(column, f'no node lies in zone "{zone}"', "Set a node's zone_id to it.")
        if volume and not row.faulty:
            origin, destination = (zones[zone] for zone in ends.values())
            trips.append(Trips(origin, destination, volume, row.line))
    return trips

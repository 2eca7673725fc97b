"""Turns the rows of a GMNS link table into arcs."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace

from formulations.errors import suggest
from formulations.traffic.data import Arc, Node
from toolkit.files.networks import cells
from toolkit.files.networks.access import Access
from toolkit.files.networks.account import NetworkAccount
from toolkit.files.networks.gmns_uses import TOLLS, USES, Uses, tolls
from toolkit.files.networks.settings import GmnsSettings
from toolkit.files.sheets import Column, Row, Table
from toolkit.runtime.options import MAX_NUMBER

LINK = (
    Column("from_node_id", required=True),
    Column("to_node_id", required=True),
    *map(Column, ("link_id", "name", "directed", "dir_flag", "geometry", "geometry_id")),
    *(Column(name, numeric=True) for name in ("length", "free_speed")),
    Column("lanes", numeric=True, vague=("number_of_lanes", "num_lanes")),
    Column("capacity", numeric=True, vague=("lane_capacity", "capacity_per_lane")),
    Column("vdf_fftt1", ("vdf_fftt",), numeric=True),
    Column("vdf_cap1", ("vdf_cap",), numeric=True),
    USES,
    *TOLLS,
)
MAX_LANE_CAPACITY = 2700
"""Vehicles an hour. By judgement, a little more than any real lane carries."""
TRUTH = dict.fromkeys(("true", "1", "yes", "t", "y"), True)
TRUTH |= dict.fromkeys(("false", "0", "no", "f", "n"), False)

# Whether a link may be driven forwards, and backwards.
_FORWARD, _BACKWARD, _BOTH = (True, False), (False, True), (True, True)
_DIRECTIONS = {
    "directed": {word: _FORWARD if directed else _BOTH for word, directed in TRUTH.items()},
    "dir_flag": {"1": _FORWARD, "-1": _BACKWARD, "0": _BOTH, "2": _BOTH},
}
_LINE = re.compile(r"(?:srid=[0-9]+;)?(?:multi)?linestring ?z?m? ?\((.*)\)", re.IGNORECASE)


class Links:
    """The arcs of a link table, with the access to each, and the arcs of each link's id."""

    def __init__(
        self,
        settings: GmnsSettings,
        pace: float,
        nodes: Mapping[str, Node],
        uses: Uses,
        geometries: Mapping[str, str],
        account: NetworkAccount,
    ) -> None:
        """``pace`` is the minutes that one unit of length takes at one unit of speed."""
        self._settings, self._pace, self._nodes = settings, pace, nodes
        self._uses, self._geometries, self._account = uses, geometries, account
        self._applied: dict[tuple[Callable[..., None], str], list[str]] = defaultdict(list)
        self.access: dict[str, Access] = {}
        self.arcs_of: dict[str, list[Arc]] = {}
        self.lengths: list[tuple[Arc, float]] = []
        """The links whose time comes from their length."""

    def read(self, table: Table) -> list[Arc]:
        arcs: dict[str, Arc] = {}
        for done, row in enumerate(table.rows):
            self._account.report(f"reading link {done:,} of {len(table.rows):,}")
            link = cells.identifier(row, "link_id") or f"row-{row.line}"
            self.arcs_of[link] = self._arcs(row, link)
            for arc in self.arcs_of[link]:
                if arcs.setdefault(arc.id, arc) is not arc:
                    row.problem("link_id", f'"{arc.id}" is used twice', "Give each its own id.")
        self._account.note(f"{self._settings.capacity_note} The column capacity is per lane.")
        for (tell, text), links in self._applied.items():
            tell(text, links)
        return list(arcs.values())

    def _note(self, text: str, link: str) -> None:
        self._applied[self._account.note, text].append(link)

    def _warn(self, text: str, link: str) -> None:
        self._applied[self._account.warn, text].append(link)

    def _arcs(self, row: Row, link: str) -> list[Arc]:
        allowed = self._uses.allowed(row, link)
        if allowed and not any(allowed):
            self._note("Links that are closed to cars and trucks are left out", link)
            return []
        tail, head = (self._end(row, column) for column in ("from_node_id", "to_node_id"))
        slope = self._slope(row, link)
        time = self._time(row, link) if slope < math.inf else math.inf
        shape = self._shape(row, link, tail, head)
        arc = Arc(link, tail, head, time, slope, cells.text(row, "name"), shape=_flat(shape))
        if cells.number(row, "vdf_fftt1") is None and 0 < time < math.inf:
            self.lengths.append((arc, cells.number(row, "length")))
        forward, backward = self._direction(row, link)
        arcs = [arc] if forward else []
        if backward:
            name = f"{link}-back" if forward else link
            arcs.append(replace(arc, id=name, tail=head, head=tail, shape=_flat(shape[::-1])))
        access = Access(allowed is None or allowed.trucks, **tolls(row))
        self.access |= {arc.id: access for arc in arcs if access != Access()}
        return arcs

    def _end(self, row: Row, column: str) -> str:
        node = cells.identifier(row, column, required=True)
        if node and node not in self._nodes:
            row.problem(column, f'there is no node "{node}"', "Add it to the node table.")
        return node

    def _direction(self, row: Row, link: str) -> tuple[bool, bool]:
        """Where the table has ``directed``, ``dir_flag`` -1 reverses only the geometry."""
        for column, meanings in _DIRECTIONS.items():
            if word := cells.identifier(row, column).lower():
                if word not in meanings:
                    row.problem(column, f'"{word}" is not a direction', suggest(word, meanings))
                direction = meanings.get(word, _FORWARD)
                if direction == _BOTH:
                    self._note("Two-way links become two arcs of the full capacity", link)
                elif direction == _BACKWARD and "directed" in row.table:
                    self._note("dir_flag -1 reverses only the geometry of links", link)
                    return _FORWARD
                elif direction == _BACKWARD:
                    text = "With no column directed, dir_flag -1 reverses the direction of links"
                    self._warn(text, link)
                return direction
        self._note("Links that state no direction are one-way", link)
        return _FORWARD

    def _time(self, row: Row, link: str) -> float:
        if (minutes := cells.number(row, "vdf_fftt1")) is not None:
            self._note("Free-flow time is VDF_fftt1, in minutes, on links", link)
            return float(minutes)
        known = len(row.table.problems)
        length, speed = cells.number(row, "length"), cells.number(row, "free_speed")
        if length and not speed and (speed := self._settings.default_speed):
            self._note(f"Links without a speed have {speed:g}", link)
        if len(row.table.problems) > known:
            return 0.0
        if length is None:
            row.problem("length", "the link has no length and no VDF_fftt1", "Give one of them.")
        elif length and not speed:
            remedy = "Fill it in, or give --default-speed."
            row.problem("free_speed", "the link has no speed", remedy)
        return self._pace * length / speed if length and speed else 0.0

    def _slope(self, row: Row, link: str) -> float:
        capacity, lanes, whole = (cells.number(row, c) for c in ("capacity", "lanes", "vdf_cap1"))
        by_lanes = None if capacity is None else capacity * (1 if lanes is None else lanes)
        if whole is not None and (by_lanes is None or (whole and by_lanes)):
            agrees = by_lanes is None or math.isclose(whole, by_lanes, rel_tol=1e-3)
            differs = "" if agrees else " though capacity × lanes differs,"
            text = f"Capacity is VDF_cap1, for all lanes,{differs} on links"
            (self._note if agrees else self._warn)(text, link)
            return self._settings.slope(whole)
        if whole is not None and whole != by_lanes:
            self._warn("VDF_cap1 is not used, since it or capacity × lanes is 0, on links", link)
        if capacity is None:
            capacity = self._settings.default_capacity
            if capacity is None:
                self._warn("Links without a capacity never congest (--default-capacity)", link)
                return 0.0
            self._note(f"Links without a capacity have {capacity:g} per lane", link)
        hourly = capacity / self._settings.capacity_hours
        if lanes and hourly / lanes <= MAX_LANE_CAPACITY < hourly:
            self._warn("Capacity is read per lane, but looks like that of all lanes on links", link)
        if lanes is None:
            self._note("Links without a number of lanes have one", link)
        return self._settings.slope(capacity * (1 if lanes is None else lanes))

    def _shape(self, row: Row, link: str, tail: str, head: str) -> list[tuple[float, float]]:
        """The link's line from tail to head, or nothing if its nodes give the same."""
        own = cells.text(row, "geometry")
        if not (text := own or self._geometries.get(cells.identifier(row, "geometry_id"))):
            return []
        if not (points := _points(text)):
            self._note("Links whose geometry is no WKT line are drawn straight", link)
            return []
        nodes = (self._nodes.get(end, Node(end)) for end in (tail, head))
        ends = [(n.x, n.y) for n in nodes if n.x is not None and n.y is not None]
        if len(ends) < 2:
            return points[:: -1 if cells.identifier(row, "dir_flag") == "-1" else 1]
        # The nodes show the line's direction more surely than dir_flag, which tools misuse.
        line = min(
            (points, points[::-1]),
            key=lambda line: math.dist(line[0], ends[0]) + math.dist(line[-1], ends[1]),
        )
        return [] if line == ends else line


def _points(text: str) -> list[tuple[float, float]]:
    if not (line := _LINE.fullmatch(text)):
        return []
    try:
        pairs = (point.strip(" ()").split()[:2] for point in line[1].split(","))
        points = [(float(x), float(y)) for x, y in pairs]
    except ValueError:
        return []
    return points if len(points) > 1 and all(abs(n) < MAX_NUMBER for n in _flat(points)) else []


def _flat(points: list[tuple[float, float]]) -> tuple[float, ...]:
    return tuple(number for point in points for number in point)

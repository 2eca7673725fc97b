"""Turns the GMNS tables link and link_tod into arcs, with their access and tolls by time of day."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple, get_args

from formulations.data import MAX_NUMBER
from formulations.errors import suggest
from formulations.traffic.data import Arc, Node
from toolkit.files.account import Account
from toolkit.files.networks import cells
from toolkit.files.networks.assembly import Access, Change
from toolkit.files.networks.modes import mode_of, words
from toolkit.files.networks.settings import Day, GmnsSettings
from toolkit.files.sheets import Column, Row, Table

USES = Column("allowed_uses", vague=("allowed_use",))
_TOLLS = (
    Column("toll", numeric=True),
    Column("car_toll", numeric=True, vague=("toll_car", "auto_toll", "toll_auto")),
    Column("truck_toll", numeric=True, vague=("toll_truck", "toll_trucks", "hgv_toll")),
)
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
    *_TOLLS,
)
_MAX_LANE_CAPACITY = 2700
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

_EVERYONE = re.compile(r"all|any|all (vehicles|traffic|modes)|motor( vehicles?)?")
_NO_TRAFFIC = frozenset(("none", "closed", "parking", "shoulder", "twltl"))

_DAY = 1440
_DAYS: tuple[str, ...] = get_args(Day)
_OVERRUN = 240
"""Minutes past the horizon for which the next day's rules are written too. A judgement."""
_MAX_DAYS = 14
"""A longer horizon has the rules of only so many days. A judgement."""

LINK_TOD = (
    Column("link_id", required=True),
    *map(Column, ("link_tod_id", "time_day", "timeday_id")),
    USES,
    *_TOLLS,
)
TIME_SETS = (
    *(Column(name, required=True) for name in ("timeday_id", "start_time", "end_time")),
    *map(Column, _DAYS),
)
_TIME_DAY = re.compile(r"(?:([01]{7,8})_)?([0-9:]+)_([0-9:]+)")


class _Allowed(NamedTuple):
    cars: bool
    trucks: bool


class Uses:
    """Reads lists of uses, and lists the links on which it cannot keep to them.

    GMNS leaves the words to each data set. In its own examples ``auto`` is all motor traffic, so
    it bars trucks only where ``lists`` name trucks too, or ``groups`` define it so.
    """

    def __init__(self, lists: Iterable[str], groups: Mapping[str, str], account: Account) -> None:
        self._groups, self._account, self.members = groups, account, cache(self._members)
        named = {use for text in set(lists) for use in _split(text)}
        self._auto_bars_trucks = any(mode_of(use) == "trucks" for use in named)
        self._auto: dict[str, None] = {}

    def _members(self, text: str) -> frozenset[str]:
        """The uses in a list, with those of its groups in their place."""
        found, waiting = set(), _split(text)
        while waiting:
            if (use := waiting.pop()) not in found:
                found.add(use)
                waiting += _split(self._groups.get(use, ""))
        return frozenset(found.difference(self._groups))

    def allowed(self, row: Row, link: str, when: str = "") -> _Allowed | None:
        """Who may use the link, or None if the row does not say."""
        uses = self.members(cells.text(row, USES.name))
        if not uses:
            return None
        if any(_EVERYONE.fullmatch(" ".join(words(use))) for use in uses):
            return _Allowed(True, True)
        modes = {use: mode_of(use) for use in uses - _NO_TRAFFIC}
        if unknown := sorted(use for use, mode in modes.items() if mode is None):
            text = f'allowed_uses "{unknown[0]}" is not known, so cars and trucks may use links'
            self._account.warn(text, [link])
            return _Allowed(True, True)
        cars, trucks = "cars" in modes.values(), "trucks" in modes.values()
        if "auto" in uses and not trucks:
            self._auto[link], trucks = None, not self._auto_bars_trucks
        special = all(re.match("hov|taxi|tnc|motorc", u) for u in modes if modes[u] == "cars")
        if special and (cars or trucks or when):
            text = f"Cars cannot be banned, so despite allowed_uses{when} all cars may use links"
            self._account.warn(text, [link])
        return _Allowed(cars, trucks)

    def tell_of_auto(self, has_trucks: bool) -> None:
        meaning = "to bar trucks, which other links name" if self._auto_bars_trucks else ""
        (self._account.warn if has_trucks else self._account.note)(
            f'allowed_uses "auto" is taken {meaning or "to admit trucks"} (use_group.csv can '
            "define it), on links",
            self._auto,
        )


def _split(text: str) -> list[str]:
    """The uses of a list. Spaces part them only if each word is then a mode."""
    uses: list[str] = []
    for part in re.split(r"[,;|/]", text.lower()):
        use = part.strip(" '\"[]{}()")
        uses += use.split() if all(map(mode_of, use.split())) else [use]
    return uses


def _tolls(row: Row) -> dict[str, Any]:
    """The tolls that a row gives, as fields of ``Access``. A class's own outranks ``toll``."""
    both, car, truck = (cells.number(row, column.name, signed=True) for column in _TOLLS)
    given = {
        "car_toll": both if car is None else car,
        "truck_toll": both if truck is None else truck,
    }
    return {name: amount for name, amount in given.items() if amount is not None}


class Links:
    """The arcs of a link table, with the access to each, and the arcs of each link's id."""

    def __init__(
        self,
        settings: GmnsSettings,
        pace: float,
        nodes: Mapping[str, Node],
        uses: Uses,
        geometries: Mapping[str, str],
        account: Account,
    ) -> None:
        """``pace`` is the minutes that one unit of length takes at one unit of speed."""
        self._settings, self._pace, self._nodes = settings, pace, nodes
        self._uses, self._geometries, self._account = uses, geometries, account
        self.access: dict[str, Access] = {}
        self.arcs_of: dict[str, list[Arc]] = {}
        self.lengths: list[tuple[Arc, float]] = []
        """The links whose time comes from their length."""

    def read(self, table: Table) -> list[Arc]:
        self._account.note(f"{self._settings.capacity_note} The column capacity is per lane.")
        arcs: dict[str, Arc] = {}
        for done, row in enumerate(table.rows):
            self._account.report(f"reading link {done:,} of {len(table.rows):,}")
            link = cells.identifier(row, "link_id") or f"row-{row.line}"
            self.arcs_of[link] = self._arcs(row, link)
            for arc in self.arcs_of[link]:
                if arcs.setdefault(arc.id, arc) is not arc:
                    row.problem("link_id", f'"{arc.id}" is used twice', "Give each its own id.")
        return list(arcs.values())

    def _note(self, text: str, link: str) -> None:
        self._account.note(text, [link])

    def _warn(self, text: str, link: str) -> None:
        self._account.warn(text, [link])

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
        access = Access(allowed is None or allowed.trucks, **_tolls(row))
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
        if lanes and hourly / lanes <= _MAX_LANE_CAPACITY < hourly:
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


class _Hours(NamedTuple):
    """Minutes after midnight. An ``end`` past 1440 lies in the next day."""

    days: frozenset[str]
    start: float
    end: float


def read_changes(
    table: Table,
    time_sets: Table | None,
    links: Links,
    uses: Uses,
    settings: GmnsSettings,
    account: Account,
) -> dict[str, list[Change]]:
    """The changes to each arc, in minutes after the midnight that begins the chosen day."""
    defined = dict(map(_time_set, time_sets.rows if time_sets else ()))
    changes: dict[str, list[Change]] = defaultdict(list)
    other_days, left_out = [], []
    for row in table.rows:
        link, hours = cells.identifier(row, "link_id", required=True), _hours(row, defined)
        if link and link not in links.arcs_of:
            row.problem("link_id", f'there is no link "{link}"', "Add it to the link table.")
        if row.faulty or hours is None:
            continue
        if not (periods := list(_periods(hours, settings))):
            other_days.append(f"row {row.line}")
            continue
        fields = _tolls(row)
        if allowed := uses.allowed(row, link, " in link_tod" if links.arcs_of[link] else ""):
            fields["open_to_trucks"] = allowed.trucks
            left_out += [link] * (any(allowed) and not links.arcs_of[link])
        for arc in links.arcs_of[link]:
            changes[arc.id] += [Change(start, end, fields) for start, end in periods]
    day = settings.day.capitalize()
    account.note(f"{table.place}: times are minutes after the midnight that begins a {day}.")
    account.warn(f"{table.place}: rows that do not hold on a {day} (--day) are unused", other_days)
    account.warn(f"{table.place}: links that open only in some hours stay left out", left_out)
    return changes


def _periods(hours: _Hours, settings: GmnsSettings) -> Iterator[tuple[float, float]]:
    """When the hours hold on the chosen day, and on any other that the horizon reaches."""
    start, end = min(0, settings.period[0]), max(_DAY, settings.period[1] + _OVERRUN)
    first = math.floor(start / _DAY) - 1
    for offset in range(first, min(math.ceil(end / _DAY), first + _MAX_DAYS)):
        today = settings.day == "holiday" or offset == 0
        day = settings.day if today else _DAYS[(_DAYS.index(settings.day) + offset) % 7]
        period = hours.start + offset * _DAY, hours.end + offset * _DAY
        if day in hours.days and period[0] < end and period[1] > start:
            yield period


def _hours(row: Row, defined: Mapping[str, _Hours | None]) -> _Hours | None:
    text, name = cells.text(row, "time_day"), cells.identifier(row, "timeday_id")
    if not text and name:
        if name not in defined:
            remedy = "Define it in time_set_definitions.csv."
            row.problem("timeday_id", f'there is no time set "{name}"', remedy)
        return defined.get(name)
    if found := _TIME_DAY.fullmatch(text):
        marks = zip(_DAYS, found[1] or "1" * len(_DAYS), strict=False)
        if hours := _between(
            frozenset(day for day, mark in marks if mark == "1"), *found.groups()[1:]
        ):
            return hours
    remedy = (
        "Write the days from Sunday to Saturday and holidays, then the hours: 01111100_0700_0900."
    )
    row.problem("time_day", f'"{text[:60]}" is no time of day', remedy)
    return None


def _time_set(row: Row) -> tuple[str, _Hours | None]:
    marks = {day: cells.identifier(row, day).lower() or "0" for day in _DAYS if day in row.table}
    for day in (day for day, mark in marks.items() if mark not in TRUTH):
        row.problem(day, f'"{marks[day][:60]}" is neither true nor false', "Write 1 or 0.")
    days = frozenset([day for day in marks if TRUTH.get(marks[day])] if marks else _DAYS)
    hours = _between(days, row.text("start_time"), row.text("end_time"))
    if hours is None:
        row.problem("start_time", "it or end_time is no time of day", "Write it as 07:30.")
    return cells.identifier(row, "timeday_id", required=True), hours


def _between(days: frozenset[str], first: str, last: str) -> _Hours | None:
    start, end = _minutes(first), _minutes(last)
    if start is None or end is None:
        return None
    end += end == _DAY - 1  # 23:59 is how the end of the day is often written
    return _Hours(days, start, end if end > start else end + _DAY)


def _minutes(text: str) -> float | None:
    clock = re.fullmatch(r"([0-9]{1,2}):?([0-5][0-9])(?::([0-5][0-9]))?", text)
    minutes = 60 * int(clock[1]) + int(clock[2]) + int(clock[3] or 0) / 60 if clock else math.inf
    return minutes if minutes <= _DAY else None

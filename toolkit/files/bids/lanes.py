"""Gathers what the sheets say about each lane, and sees that they agree."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from formulations.errors import suggest
from toolkit.files.bids.account import Account
from toolkit.files.bids.columns import PERIOD_WORDS, PERIODS, VOLUMES
from toolkit.files.bids.names import Names, groups_in, key_of
from toolkit.files.bids.routes import Route, route_in
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import shown
from toolkit.files.sheets.headings import heading_key
from toolkit.files.sheets.numbers import NO_VALUE
from toolkit.files.text import KM_PER_MILE, MAX_SUGGESTIONS

DISTRIBUTIONS = ("gamma", "normal", "uniform")
YES, NO = ("yes", "y", "true", "x"), ("no", "n", "false")

_PERIOD_OF = {heading_key(w): period for period, words in PERIOD_WORDS.items() for w in words}
_LISTED = 10**9
"""The weight of a spelling in a list of lanes, which outranks those of bidders."""


class Fact(NamedTuple):
    value: Any
    row: Row
    column: str


@dataclass(eq=False)
class LaneEntry:
    key: str
    row: Row
    route: Route | None = None
    period: str | None = None
    """The period in which its volume was given."""
    facts: dict[str, Fact] = field(default_factory=dict)
    groups: dict[str, None] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    data: dict[str, str] = field(default_factory=dict)
    faulty: bool = False

    def get(self, name: str) -> Any:
        return self.facts[name].value if name in self.facts else None

    def state(self, name: str, value: Any, row: Row, column: str | None = None) -> None:
        """Record a fact, which must not contradict an earlier row."""
        if value is None or value == "":
            return
        column = column or name
        old = self.facts.setdefault(name, Fact(value, row, column))
        if isinstance(value, str):
            same = key_of(value) == key_of(old.value)
        else:
            same = math.isclose(value, old.value, rel_tol=1e-9 if column == old.column else 0.01)
        if not same:
            message = (
                f'"{row.text(column)}" contradicts "{old.row.text(old.column)}" for the same lane '
                f"in {old.row.where(old.column)}"
            )
            row.problem(column, message, "Make them agree, or give the lanes different ids.")


class LaneBook:
    def __init__(self, account: Account, period: str | None) -> None:
        self.account, self._period = account, period
        self.entries: dict[str, LaneEntry] = {}
        self.names, self.groups = Names("lane"), Names("group")
        self._by_ends: dict[tuple[str, str], list[LaneEntry]] = defaultdict(list)
        self._closed = False
        self._mentioned: set[str] = set()

    def id(self, lane: LaneEntry) -> str:
        return self.names.id(lane.key)

    def read_list(self, table: Table) -> None:
        """A table of lanes without bids. Once there is one, bids can add no lane."""
        self._closed = False
        seen: dict[LaneEntry, Row] = {}
        for row in table.rows:
            for lane in self._find(row, _LISTED):
                if seen.setdefault(lane, row) is not row:
                    message = f'lane "{self.id(lane)}" is already on row {seen[lane].line}'
                    row.problem("lane", message, "Merge the rows, or give them different ids.")
                else:
                    self._read_facts(lane, row)
        self._closed = bool(self.entries)

    def read_mentions(self, table: Table) -> list[tuple[Row, list[LaneEntry]]]:
        """The rows of a table of bids, each with the lanes that it names."""
        marks = {shown(row.cell("incumbent")).casefold() for row in table.rows} - NO_VALUE
        carriers = {shown(row.cell("carrier")).casefold() for row in table.rows}
        if marks and marks <= {*YES, *NO} - carriers:
            table.positions["is-incumbent"] = table.positions.pop("incumbent")
        self._mentioned |= {key_of(shown(row.cell("lane"))) for row in table.rows}
        # A cell that lists several lanes can be read only once each has had its own row.
        lists = {row for row in table.rows if self._parts(shown(row.cell("lane")))}
        found = {row: self._find(row, 1) for row in sorted(table.rows, key=lists.__contains__)}
        for row, lanes in found.items():
            if len(lanes) == 1:
                self._read_facts(lanes[0], row)
            elif lanes and any(row.cell(column.name) != "" for column in VOLUMES):
                text = "A volume on a row of several lanes belongs to none of them"
                self.account.add("Skipped", text, row.where("lane"))
        return [(row, found[row]) for row in table.rows if found[row]]

    def check(self) -> None:
        """Every lane needs a volume."""
        bare = [i for i in self.entries.values() if i.get("volume") is None and not i.faulty]
        remedy = 'Fill it in, add a sheet of lanes, or name the column: --column volume="HEADING".'
        if len(bare) == len(self.entries) > 0:
            unread = self.account.unread() or "nothing"
            message = f"no lane has a volume. Not read: {unread}"
            bare[0].row.table.header.problem(None, message, remedy)
            return
        for lane in bare:
            columns = (name for name in lane.row.table.positions if name.startswith("volume"))
            lane.row.problem(next(columns, "lane"), f'lane "{self.id(lane)}" has no volume', remedy)

    def _find(self, row: Row, weight: int) -> list[LaneEntry]:
        text, route = row.text("lane"), route_in(row)
        if row.faulty:
            return []
        if not text:
            return self._by_route(row, route, weight)
        if key_of(text) not in self.entries:
            keys = self._parts(text) if weight != _LISTED else []
            if keys and all(key in self.entries for key in keys):
                return [self.entries[key] for key in keys]
            if self._closed:
                quick = len(row.table.problems) < MAX_SUGGESTIONS
                remedy = suggest(text, map(self.names.id, self.entries)) if quick else ""
                row.problem("lane", f'"{text}" is not in the list of lanes', remedy)
                return []
        key = self.names.add(text, weight)
        lane = self.entries.setdefault(key, LaneEntry(key, row))
        if route and lane.route and not route.fits(lane.route):
            message = f'lane "{text}" is {route} here, and {lane.route} in {lane.row.where("lane")}'
            row.problem("lane", message, "Make them agree, or give the lanes different ids.")
        elif route and not lane.route:
            self._index(lane, route)
        return [lane]

    def _parts(self, text: str) -> list[str]:
        """The keys of the lanes that a cell lists, if it lists several that are known."""
        for marks in (r"[;,+|&]", r"[;,+|&/ ]"):
            keys = [key_of(part.strip()) for part in re.split(marks, text) if part.strip()]
            known = (key in self.entries or key in self._mentioned for key in keys)
            if len(set(keys)) == len(keys) > 1 and all(known):
                return keys
        return []

    def _by_route(self, row: Row, route: Route | None, weight: int) -> list[LaneEntry]:
        if route is None:
            column = next((c for c in ("lane", "origin", "destination") if c in row.table), None)
            column = "destination" if column == "origin" and row.cell(column) else column
            row.problem(column, "the row names no lane", "Give its id, or both of its ends.")
            return []
        near = dict.fromkeys(lane for index in route.indexes for lane in self._by_ends[index])
        found = [lane for lane in near if lane.route and lane.route.keys == route.keys]
        if not found and weight != _LISTED:
            found = [lane for lane in near if lane.route and lane.route.fits(route)]
        if len(found) > 1:
            rivals = " or ".join(f'"{self.id(lane)}"' for lane in found[:4])
            row.problem("origin", f"{route} could be lane {rivals}", "Add the lane's id.")
            return []
        if not found and self._closed:
            row.problem("origin", f"{route} is not in the list of lanes", "Check its spelling.")
            return []
        if not found:
            key = self.names.add(route.id, weight)
            found = [self.entries.setdefault(key, LaneEntry(key, row))]
            self._index(found[0], route)
            self.account.add("Defaulted", "Lane ids were made from their ends", route.id)
        return found

    def _index(self, lane: LaneEntry, route: Route) -> None:
        lane.route = route
        for index in route.indexes:
            self._by_ends[index].append(lane)

    def _read_facts(self, lane: LaneEntry, row: Row) -> None:
        for name in ("volume", "std-dev", "deviation"):
            for column, value in self.yearly(row, name, lane):
                lane.state(name, value, row, column)
        for name in ("spot-price", "spot-per-mile", "lane-penalty"):
            lane.state(name, row.number(name), row)
        for name, unit in (("miles", "mi"), ("km", "km"), ("distance", "")):
            length, written = row.measure(name, ("mi", "miles", "km"))
            if length is not None:
                in_km = (written or unit) == "km"
                miles = length / KM_PER_MILE if in_km else length
                lane.state("miles" if written or unit else "distance", miles, row, name)
        lane.state("lane-name", row.text("lane-name"), row)
        shape = row.text("distribution").casefold()
        if shape and shape not in DISTRIBUTIONS:
            row.problem("distribution", f'"{shape}" is unknown', suggest(shape, DISTRIBUTIONS))
        else:
            lane.state("distribution", shape, row)
        if row.text("incumbent").casefold() not in {*NO_VALUE, "new", "spot"}:
            lane.state("incumbent", row.text("incumbent"), row)
        for column in ("group", "region", "equipment"):
            lane.groups |= dict.fromkeys(map(self.groups.add, groups_in(row.text(column))))
        lane.faulty |= row.faulty
        lane.rows.append(row)

    def yearly(self, row: Row, name: str, lane: LaneEntry) -> list[tuple[str, float]]:
        """Each column in which the row gives this number of loads, with its value for a year."""
        found = []
        for stated in ("year", "quarter", "month", "week", None):
            column = f"{name}-per-{stated}" if stated else name
            if column not in row.table or (value := row.number(column)) is None:
                continue
            heading = row.table.heading(column)
            period = stated or self._period_in(row) or (name != "volume" and lane.period)
            if not period:
                period = self._period or "year"
                text = f'"{heading}" states no period, and was taken as per {period} (--period)'
                self.account.add("Defaulted", text)
            if name == "volume":
                lane.period = lane.period or period
            if period != "year":
                text = f'"{heading}" per {period} was multiplied by {PERIODS[period]}, for a year'
                self.account.add("Converted", text)
            found.append((column, value * PERIODS[period]))
        return found

    def _period_in(self, row: Row) -> str | None:
        text = row.text("period")
        period = _PERIOD_OF.get(heading_key(text).removeprefix("loads").removesuffix("s"))
        if text and not period and not row.faulty:
            row.problem("period", f'"{text}" is not a period', f"Use one of: {', '.join(PERIODS)}.")
        return period

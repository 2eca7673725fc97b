"""The lanes of a tender: which lanes each row names, and what the rows say about them."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from formulations.errors import suggest
from toolkit.files.account import Account
from toolkit.files.bids.columns import names_lanes
from toolkit.files.bids.money import Money
from toolkit.files.bids.names import Names, Route, groups_in, key_of, route_in
from toolkit.files.bids.quantities import Fact, Loads, reconcile
from toolkit.files.bids.vocabulary import same_service
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import glance, shown
from toolkit.files.sheets.numbers import NO_VALUE
from toolkit.files.text import KM_PER_MILE
from toolkit.runtime.errors import MAX_SUGGESTIONS

YES, NO = ("yes", "y", "true", "x"), ("no", "n", "false")

_LISTED = 10**9
"""The weight of a spelling in a list of lanes, which outranks those of bidders."""

_DISTRIBUTIONS = ("gamma", "normal", "uniform")

_SERVICE_COLUMNS = ("equipment", "mode")
_GROUPS = ("group", "region", *_SERVICE_COLUMNS)
_LENGTHS = {"miles": "mi", "km": "km", "distance": ""}
_PRICES = {
    "spot-price": "spot-price",
    "spot-per-mile": "spot-price",
    "current-price": "current-price",
    "current-per-mile": "current-price",
}
_FACTS = ("volume", "std-dev", "deviation", "lane-", "distribution", "incumbent")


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

    def length(self, unit: str) -> float | None:
        """In miles or km. A distance that states no unit has that of the rate."""
        if miles := self.get("miles"):
            return miles * KM_PER_MILE if unit == "km" else miles
        return self.get("distance") or None

    def state(self, name: str, value: Any, row: Row, column: str | None = None) -> None:
        if value is not None and value != "":
            self.record(name, Fact(value, row, column or name))

    def record(self, name: str, new: Fact) -> None:
        """Record a fact, which must not contradict an earlier row."""
        old = self.facts.setdefault(name, new)
        remedy = "Make them agree, or give the lanes different ids."
        if old is new:
            return
        if name in _SERVICE_COLUMNS:
            agreed = old if same_service(new.value, old.value) else None
            remedy += f" If either will do for the lane, give --column {name}="
        elif isinstance(new.value, str):
            agreed = old if key_of(new.value) == key_of(old.value) else None
        else:
            agreed = reconcile(old, new)
        self.facts[name] = agreed or old
        if not agreed:
            message = (
                f'"{new.row.text(new.column)}" contradicts "{old.row.text(old.column)}" for the '
                f"same lane in {old.row.where(old.column)}"
            )
            new.row.problem(new.column, message, remedy)


class LaneBook:
    """The lanes of a tender, as its tables list or mention them."""

    def __init__(self, account: Account, money: Money, period: str | None) -> None:
        self.account, self.money, self.loads = account, money, Loads(account, period)
        self.doubtful: dict[LaneEntry, str] = {}
        """Lanes told apart by a column that need not mean a lane of its own, with that column."""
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
        self._settle_id(table)
        facts = _FactReader(table, self)
        seen: dict[LaneEntry, Row] = {}
        for row in table.rows:
            for lane in self._find(row, _LISTED):
                if seen.setdefault(lane, row) is not row:
                    message = f'lane "{self.id(lane)}" is already on row {seen[lane].label}'
                    row.problem("lane", message, "Merge the rows, or give them different ids.")
                else:
                    facts.read(lane, row)
        self._closed = bool(self.entries)

    def read_mentions(self, table: Table) -> list[tuple[Row, list[LaneEntry]]]:
        """The rows of a table of bids, each with the lanes that it names."""
        vague = "id" if self._settle_id(table) else "mode" if "lane" not in table else ""
        marks = {shown(row.cell("incumbent")).casefold() for row in table.rows} - NO_VALUE
        carriers = {shown(row.cell("carrier")).casefold() for row in table.rows}
        if marks and marks <= {*YES, *NO} - carriers:
            table.positions["is-incumbent"] = table.positions.pop("incumbent")
        texts = {shown(row.cell("lane")) for row in table.rows}
        self._mentioned |= set(map(key_of, texts))
        # A cell that lists several lanes can be read only once each has had its own row.
        lists = set(filter(self._parts, texts))
        rows = sorted(table.rows, key=lambda row: shown(row.cell("lane")) in lists)
        found = {row: self._find(row, 1) for row in rows}
        facts = _FactReader(table, self)
        volumes = [name for name in table.positions if name.startswith("volume")]
        for row, lanes in found.items():
            if len(lanes) == 1:
                facts.read(lanes[0], row)
                if vague and not self._closed and (vague == "id" or "mode" in table):
                    self.doubtful.setdefault(lanes[0], "lane" if vague == "id" else "mode")
            elif lanes and any(row.cell(column) != "" for column in volumes):
                text = "A volume on a row of several lanes belongs to none of them"
                self.account.add("Skipped", text, row.where("lane"))
        return [(row, found[row]) for row in table.rows if found[row]]

    def _settle_id(self, table: Table) -> bool:
        """Whether a column headed only ID names the lanes. It may merely number the rows."""
        if "id" not in table:
            return False
        position = table.positions.pop("id")
        keys = {key_of(shown(row.cell(position))) for row in table.rows}
        if self.entries and names_lanes(table.positions):
            routes = [(key_of(shown(row.cell(position))), route_in(row)) for row in table.rows]
            if (self._closed and not keys <= self.entries.keys()) or any(
                route and (lanes := self._near(route)) and key not in {i.key for i in lanes}
                for key, route in routes
            ):
                return False
        table.positions["lane"] = position
        return True

    def _near(self, route: Route) -> list[LaneEntry]:
        near = dict.fromkeys(lane for index in route.indexes for lane in self._by_ends[index])
        return [lane for lane in near if lane.route and lane.route.fits(route)]

    def check(self, unread: str) -> None:
        """Every lane needs a volume. ``unread`` are the headings under which it may stand."""
        bare = [i for i in self.entries.values() if i.get("volume") is None and not i.faulty]
        remedy = 'Fill it in, add a sheet of lanes, or name the column: --column volume="HEADING".'
        if len(bare) == len(self.entries) > 0:
            message = f"no lane has a volume. Not read: {unread or 'nothing'}"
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
        lane = self.entries.get(key) or self.entries.setdefault(key, LaneEntry(key, row))
        # The facts tell of a clash of equipment or mode, by its cell.
        if (
            route
            and lane.route
            and route != lane.route
            and not Route(*route[:2], "").fits(lane.route)
        ):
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
            row.problem(column, "the row names no lane", "Give its id, or both ends, on every row.")
            return []
        near = self._near(route)
        found = [lane for lane in near if lane.route and lane.route.keys == route.keys]
        if not found and weight != _LISTED:
            found = near
        if len(found) > 1:
            rivals = " or ".join(f'"{self.id(lane)}"' for lane in found[:4])
            row.problem("origin", f"{route} could be lane {rivals}", "Add the lane's id.")
            return []
        if not found and self._closed:
            row.problem("origin", f"{route} is not in the list of lanes", "Check its spelling.")
            return []
        if not found:
            taken = key_of(route.id) in self.entries and route.mode
            key = self.names.add(f"{route.id}_{route.mode}" if taken else route.id, weight)
            found = [self.entries.setdefault(key, LaneEntry(key, row))]
            self._index(found[0], route)
            self.account.add("Defaulted", "Lane ids were made from their ends", route.id)
        return found

    def _index(self, lane: LaneEntry, route: Route) -> None:
        lane.route = route
        for index in route.indexes:
            self._by_ends[index].append(lane)


class _FactReader:
    """Reads what the rows of one table say about their lanes."""

    def __init__(self, table: Table, book: LaneBook) -> None:
        self._loads, self._money = book.loads, book.money
        self._groups, self._account = book.groups, book.account
        columns = (*table.positions, *map(str, table.given))
        self._any = any(c.startswith((*_FACTS, *_GROUPS, *_LENGTHS, *_PRICES)) for c in columns)

    def read(self, lane: LaneEntry, row: Row) -> None:
        if self._any:
            self._read_numbers(lane, row)
            self._read_texts(lane, row)
        lane.faulty |= row.faulty
        lane.rows.append(row)

    def _read_numbers(self, lane: LaneEntry, row: Row) -> None:
        for name in ("volume", "std-dev", "deviation"):
            for fact in self._loads.yearly(row, name, None if name == "volume" else lane.period):
                lane.record(name, fact)
                if name == "volume":
                    lane.period = lane.period or fact.period
        for name, unit in _LENGTHS.items():
            length, written = row.measure(name, ("mi", "miles", "km"))
            if length is not None:
                miles = length / KM_PER_MILE if (written or unit) == "km" else length
                lane.state("miles" if written or unit else "distance", miles, row, name)
        lane.state("lane-penalty", self._money.number(row, "lane-penalty"), row)
        for column, name in _PRICES.items():
            if column in row.table and (price := self._price(lane, row, column)):
                self._state_price(lane, name, Fact(price, row, column))

    def _price(self, lane: LaneEntry, row: Row, column: str) -> float | None:
        text, cell = row.text(column), row.cell(column)
        if column.startswith("current") and text and not glance(cell):
            self._account.add("Skipped", "Current rates that are no numbers", row.where(column))
            return None
        value, unit = row.measure(column, ("/mi", "/mile", "/load"))
        if not value:
            return None
        value *= self._money.factor(row, column)
        if unit == "/load" or not (unit or column.endswith("mile")):
            return value
        if not (miles := lane.length("mile")):
            text = f"{row.where(column)}: it is per mile, and was skipped for want of a distance."
            self._account.warn(text, topic="such prices")
            return None
        heading = row.table.heading(column)
        self._account.add(
            "Converted", f'"{heading}" per mile was multiplied by the lane\'s distance'
        )
        return value * miles

    def _state_price(self, lane: LaneEntry, name: str, new: Fact) -> None:
        old = lane.facts.get(name)
        if old and old.column != new.column:  # a price per load outranks one per mile
            lane.facts[name] = old if old.column == name else new
        elif old and name == "current-price" and not reconcile(old, new):
            self._account.warn(
                f"{new.row.where(new.column)}: the lane has another current rate in "
                f"{old.row.where(old.column)}, and savings are measured against that one.",
                topic="such rates",
            )
        else:
            lane.record(name, new)

    def _read_texts(self, lane: LaneEntry, row: Row) -> None:
        lane.state("lane-name", row.text("lane-name"), row)
        shape = row.text("distribution").casefold()
        if shape and shape not in _DISTRIBUTIONS:
            row.problem("distribution", f'"{shape}" is unknown', suggest(shape, _DISTRIBUTIONS))
        else:
            lane.state("distribution", shape, row)
        if row.text("incumbent").casefold() not in {*NO_VALUE, "new", "spot"}:
            lane.state("incumbent", row.text("incumbent"), row)
        for column in _GROUPS:
            text = row.text(column)
            if column in _SERVICE_COLUMNS and text.casefold() not in {*NO_VALUE, "any"}:
                lane.state(column, text, row)
            lane.groups |= dict.fromkeys(map(self._groups.add, groups_in(text)))

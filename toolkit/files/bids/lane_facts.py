"""Gathers what the sheets say about each lane, and sees that they agree."""

from dataclasses import dataclass, field
from typing import Any

from formulations.errors import suggest
from toolkit.files.bids.account import TenderAccount
from toolkit.files.bids.money import Money
from toolkit.files.bids.names import Names, groups_in, key_of
from toolkit.files.bids.routes import Route
from toolkit.files.bids.vocabulary import same_service
from toolkit.files.bids.volumes import Fact, Loads, reconcile
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import glance
from toolkit.files.sheets.numbers import NO_VALUE
from toolkit.files.text import KM_PER_MILE

DISTRIBUTIONS = ("gamma", "normal", "uniform")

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


class FactReader:
    """Reads what the rows of one table say about their lanes."""

    def __init__(
        self, table: Table, loads: Loads, money: Money, groups: Names, account: TenderAccount
    ) -> None:
        self._loads, self._money, self._groups, self._account = loads, money, groups, account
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
        if shape and shape not in DISTRIBUTIONS:
            row.problem("distribution", f'"{shape}" is unknown', suggest(shape, DISTRIBUTIONS))
        else:
            lane.state("distribution", shape, row)
        if row.text("incumbent").casefold() not in {*NO_VALUE, "new", "spot"}:
            lane.state("incumbent", row.text("incumbent"), row)
        for column in _GROUPS:
            text = row.text(column)
            if column in _SERVICE_COLUMNS and text.casefold() not in {*NO_VALUE, "any"}:
                lane.state(column, text, row)
            lane.groups |= dict.fromkeys(map(self._groups.add, groups_in(text)))

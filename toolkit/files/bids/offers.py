"""Gathers rows into bids, each of one carrier for one lane or one package."""

import re
from dataclasses import dataclass, field

from toolkit.files.bids.columns import RATES
from toolkit.files.bids.keep import Kept
from toolkit.files.bids.lanes import YES, LaneBook, LaneEntry
from toolkit.files.bids.names import Names, groups_in, key_of
from toolkit.files.bids.prices import price_in, surcharges_in
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import shown
from toolkit.files.sheets.numbers import NO_VALUE, currency_in

_ALONE = re.compile(
    r"(?i)no|false|(single|individual|stand[- ]?alone|solo)([- ]?(lane|bid))?|no (package|bundle)"
)
_NO_ID = re.compile(r"(?i)yes|true|y|n|0|package|bundled?")
_STRICTEST = {"min-volume": max, "max-volume": min, "shortage-penalty": max}
_CARRIER_TITLE = re.compile(r"(?i)(?:carrier|bidder|supplier)(?: name)? ?\*? ?(?:: ?(.*))?")


@dataclass
class CarrierEntry:
    name: str = ""
    groups: dict[str, None] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    data: dict[str, str] = field(default_factory=dict)


@dataclass
class Line:
    """What one row offers."""

    row: Row
    lanes: list[LaneEntry]
    price: float | None
    package_rate: float | None
    kept: list[str]
    terms: dict[str, float]
    """Its min-volume, max-volume and shortage-penalty, as far as it gives them."""

    @property
    def priced(self) -> bool:
        return bool(self.price or self.package_rate)


@dataclass
class Offer:
    carrier: str
    package: str
    """Its id in the sheet, if it has one."""
    shares: dict[LaneEntry, float]
    """Each lane's part of the price."""
    terms: dict[str, float]
    rows: list[Row]
    data: dict[str, str] = field(default_factory=dict)


class OfferBook:
    def __init__(self, lanes: LaneBook, kept: Kept) -> None:
        self._account, self.lanes, self._kept = lanes.account, lanes, kept
        self.carriers: dict[str, CarrierEntry] = {}
        self.names, self.groups = Names("carrier"), Names("carrier group")
        self._packages = Names("package")
        self._lines: dict[tuple[str, str, frozenset[LaneEntry]], list[Line]] = {}

    def read(self, table: Table, rows: list[tuple[Row, list[LaneEntry]]], by_sheet: bool) -> None:
        named = any(row.cell("carrier") != "" for row, _ in rows)
        owner = "" if named else self._owner(table, by_sheet)
        for row, lanes in rows:
            line = self._line(row, lanes)
            text = row.text("carrier") or owner
            if not text:
                if line.priced:
                    row.text("carrier", required=True)
                continue
            carrier = self._carrier(text, row)
            if row.text("is-incumbent").casefold() in YES and len(lanes) == 1:
                lanes[0].state("incumbent", text, row, "carrier")
            package = row.text("package")
            if _NO_ID.fullmatch(package):
                message = f'"{package}" may be a mark, and does not say which rows go together'
                row.problem("package", message, "Give each package an id such as P1; else no text.")
            alone = package.casefold() in NO_VALUE or _ALONE.fullmatch(package)
            package = "" if alone else self._packages.add(package)
            key = carrier, package, frozenset(() if package else lanes)
            self._lines.setdefault(key, []).append(line)

    def _owner(self, table: Table, by_sheet: bool) -> str:
        """The carrier of a table that has no column for it."""
        source, name = "file's name", table.grid.path.stem
        if by_sheet and table.grid.sheet:
            source, name = "sheet's name", table.grid.sheet
        for row in table.preamble:
            texts = [text for text in map(shown, row.cells) if text]
            for text, following in zip(texts, [*texts[1:], ""], strict=False):
                match = _CARRIER_TITLE.fullmatch(text)
                if match and (stated := match[1] or following) and not stated.endswith(":"):
                    source, name = "line above the header", stated
        name = " ".join(name.split())
        self._account.add("Defaulted", f"With no column for it, the carrier is the {source}", name)
        return name

    def _carrier(self, text: str, row: Row) -> str:
        carrier = self.carriers.setdefault(key := self.names.add(text), CarrierEntry())
        carrier.name = carrier.name or row.text("carrier-name")
        carrier.groups |= dict.fromkeys(map(self.groups.add, groups_in(row.text("carrier-group"))))
        carrier.rows.append(row)
        return key

    def _line(self, row: Row, lanes: list[LaneEntry]) -> Line:
        price = price_in(row, lanes, self._account)
        terms: dict[str, float] = {}
        for name in ("min-volume", "max-volume"):
            for column, value in self.lanes.yearly(row, name, lanes[0]):
                if abs(terms.setdefault(name, value) - value) > 0.01 * value:
                    row.problem(column, f"the row gives two different {name}s", "Clear one.")
        if (penalty := row.number("shortage-penalty")) is not None:
            terms["shortage-penalty"] = penalty
        if price and (text := row.text("currency")):
            currency = currency_in(text) or text.upper()
            row.table.currencies.setdefault(currency, (row, row.table.positions["currency"]))
        whole = row.number("package-rate") or None
        return Line(row, lanes, price, whole, self._kept.on(row), terms)

    def finish(self) -> list[Offer]:
        offers = []
        for (carrier, package, _), lines in self._lines.items():
            if any(line.row.faulty for line in lines):
                continue
            if lines := self._once(lines, bool(package) and any(i.priced for i in lines)):
                name = self._packages.id(package) if package else ""
                rows = [line.row for line in lines]
                offers.append(Offer(carrier, name, self._shares(lines), self._terms(lines), rows))
        return offers

    def _once(self, lines: list[Line], in_package: bool) -> list[Line]:
        """Skip rows that offer nothing or repeat another. A lane has one price in a bid."""
        first: dict[LaneEntry, Line] = {}
        for line in lines:
            row, column = line.row, _rate_column(line.row)
            if not (in_package or line.priced):
                self._account.add("Skipped", "Rows with no rate are no bid", row.where(column))
            elif (old := next((first[i] for i in line.lanes if i in first), None)) is None:
                first |= dict.fromkeys(line.lanes, line)
            elif vars(old) | {"row": row} == vars(line):
                self._account.add("Skipped", "Rows that repeat a bid exactly", row.where(column))
            else:
                lane = self.lanes.id(line.lanes[0])
                message = (
                    f'the carrier has another bid for lane "{lane}" in {old.row.where(column)}'
                )
                remedy = "Remove one, or give each its own id in a column Package."
                if row.cell("carrier") == "":
                    remedy = 'If a column names the carriers, give --column carrier="HEADING".'
                row.problem(column, message, remedy)
        return list({id(line): line for line in first.values()}.values())

    def _shares(self, lines: list[Line]) -> dict[LaneEntry, float]:
        if any(line.package_rate for line in lines):
            return self._shares_of_whole(lines)
        for line in lines:
            row, column = line.row, _rate_column(line.row)
            if line.price is None:
                message = "it is empty, though other lanes of the package have a rate"
                row.problem(column, message, "Fill it in, or give the whole a column Package Rate.")
            elif len(lines) > 1 and row.repeats(column):
                message = "the merged cell could be the rate of each lane or of the whole package"
                row.problem(column, message, "Unmerge it, or move it to a column Package Rate.")
            elif len(line.lanes) > 1:
                text = "Where a cell lists several lanes, the rate is for one load on each of them"
                self._account.add("Converted", text)
        if len(lines) > 1:
            self._account.add("Converted", "A package's price is the sum of its lanes' rates")
        return {i: (line.price or 0) / len(line.lanes) for line in lines for i in line.lanes}

    def _shares_of_whole(self, lines: list[Line]) -> dict[LaneEntry, float]:
        first = next(line for line in lines if line.package_rate)
        part = (first.package_rate or 0.0) / sum(len(line.lanes) for line in lines)
        shares: dict[LaneEntry, float] = {}
        for line in lines:
            if line.package_rate not in (None, first.package_rate):
                message = f"it differs from {first.row.where('package-rate')}, in one package"
                line.row.problem("package-rate", message, "Give the package one rate.")
            if line.row.cell("discount") != "":
                text = "A package rate is taken as final, with no discount"
                self._account.add("Skipped", text, line.row.where("discount"))
            count = len(line.lanes)
            extra = surcharges_in(line.row, line.lanes, part * count, "load", self._account)
            shares |= dict.fromkeys(line.lanes, part + extra / count)
        text = "A package rate is for one load on each lane, and replaces the lanes' own rates"
        self._account.add("Converted", text)
        return shares

    def _terms(self, lines: list[Line]) -> dict[str, float]:
        """A package carries the same volume on each lane, so its strictest terms hold."""
        terms = {}
        for name, strictest in _STRICTEST.items():
            if values := {line.terms[name] for line in lines if name in line.terms}:
                terms[name] = strictest(values)
                if len(values) > 1:
                    text = f"Where a package's rows differ in {name}, the strictest holds"
                    self._account.add("Converted", text, lines[0].row.where("package"))
        low, high = terms.get("min-volume", 0), terms.get("max-volume")
        if high is not None and low > high:
            row = next(line.row for line in lines if line.terms.get("min-volume") == low)
            column = next(name for name in row.table.positions if name.startswith("min-volume"))
            message = f"{low:g} loads a year is above the bid's maximum of {high:g}"
            row.problem(column, message, "Correct one of them.")
        return terms

    def incumbent(self, text: str) -> str:
        """The id of the carrier that a lane names as its incumbent, by id or by name."""
        key = key_of(text)
        if key not in self.carriers:
            named = (other for other, found in self.carriers.items() if key_of(found.name) == key)
            if same := next(named, None):
                return self.names.id(same)
            self.carriers[self.names.add(text)] = CarrierEntry()
            self._account.add("Defaulted", "Incumbents that made no bid are listed too", text)
        return self.names.id(key)


def _rate_column(row: Row) -> str:
    columns = [name for name in (*RATES, "package-rate") if name in row.table]
    return next((name for name in columns if row.cell(name) != ""), columns[0])

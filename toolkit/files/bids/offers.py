"""Gathers rows into bids, each of one carrier for one lane or package, as of its last round."""

import re
from dataclasses import dataclass, field

from formulations.errors import some
from toolkit.files.account import Account
from toolkit.files.bids.columns import RATES
from toolkit.files.bids.keep import Kept
from toolkit.files.bids.lanes import YES, LaneBook, LaneEntry
from toolkit.files.bids.names import Names, groups_in, key_of
from toolkit.files.bids.prices import PriceReader
from toolkit.files.bids.vocabulary import round_of
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import shown
from toolkit.files.sheets.numbers import NO_VALUE

_RATE_COLUMNS = {*RATES, "package-rate"}

_ALONE = re.compile(
    r"(?i)no|false|(single|individual|stand[- ]?alone|solo)([- ]?(lane|bid))?|no (package|bundle)"
)
_NO_ID = re.compile(r"(?i)yes|true|y|n|0|package|bundled?")
_STRICTEST = {"min-volume": max, "max-volume": min, "shortage-penalty": max}


@dataclass(slots=True)
class BidRow:
    """What one row offers. Rows are equal if they offer the same."""

    row: Row = field(compare=False)
    round: int = field(compare=False)
    lanes: list[LaneEntry]
    price: float | None
    fuel: bool | None
    """Whether the price covers fuel, if the row says."""
    package_rate: float | None
    acceptance: float | None
    kept: list[str]
    terms: dict[str, float]
    """Its min-volume, max-volume and shortage-penalty, as far as it gives them."""
    earlier: "BidRow | None" = field(default=None, compare=False)
    """The row of the round before, which it replaces."""

    @property
    def priced(self) -> bool:
        return bool(self.price or self.package_rate)

    @property
    def column(self) -> str:
        """The column that holds its rate."""
        columns = [name for name in self.row.table.positions if name in _RATE_COLUMNS]
        return next((name for name in columns if self.row.cell(name) != ""), columns[0])

    @property
    def data_row(self) -> Row:
        """The row that holds its kept data: its own, or else that of the round before."""
        return self.earlier.row if self.earlier and not any(self.kept) else self.row

    def has_column(self, name: str) -> bool:
        """Whether its table has a column for this, in any unit."""
        names = name, name.replace("volume", "share")
        return any(column.startswith(names) for column in self.row.table.positions)


@dataclass
class _CarrierEntry:
    name: str = ""
    groups: dict[str, None] = field(default_factory=dict)
    acceptance: float | None = None
    rows: list[Row] = field(default_factory=list)
    data: dict[str, str] = field(default_factory=dict)


@dataclass(slots=True)
class Offer:
    """A bid as its rows give it, before any default is applied."""

    carrier: str
    package: str
    """Its id in the sheet, if it has one."""
    shares: dict[LaneEntry, float]
    """Each lane's part of the price."""
    terms: dict[str, float]
    lines: list[BidRow]
    data: dict[str, str] = field(default_factory=dict)

    @property
    def rows(self) -> list[Row]:
        return [line.data_row for line in self.lines]

    @property
    def quoted(self) -> bool:
        """Whether each lane has a rate of its own, and not just an even share of one."""
        return len(self.lines) == len(self.shares) and not any(i.package_rate for i in self.lines)


class OfferBook:
    """The carriers of a tender, and the rows of each of their bids."""

    def __init__(self, lanes: LaneBook, kept: Kept, by_lane: bool) -> None:
        self.account, self.lanes, self._kept, self._by_lane = lanes.account, lanes, kept, by_lane
        self.carriers: dict[str, _CarrierEntry] = {}
        self.names, self.groups = Names("carrier"), Names("carrier group")
        self._packages = Names("package")
        self._lines: dict[tuple[str, str, object], list[BidRow]] = {}
        self._prices: dict[Table, PriceReader] = {}
        self._rounds = _Rounds(self.account)
        self.priced: set[Table] = set()
        """The tables that hold a rate, even one that a later round replaces."""

    def read(self, table: Table, rows: list[tuple[Row, list[LaneEntry]]]) -> None:
        self._prices[table] = PriceReader(table, self.lanes.money, self.account)
        limits = [
            f"{end}-volume"
            for end in ("min", "max")
            if any(name.startswith((f"{end}-volume", f"{end}-share")) for name in table.positions)
        ]
        described = set()
        for row, lanes in rows:
            line = self._line(row, lanes, limits)
            if not (text := row.text("carrier")):
                if line.priced:
                    row.text("carrier", required=True)
                continue
            if (carrier := self.names.add(text)) not in self.carriers:
                self.carriers[carrier] = _CarrierEntry()
            traits = carrier, row.cell("carrier-name"), row.cell("carrier-group")
            if traits not in described:
                described.add(traits)
                self.describe(carrier, row)
            self.carriers[carrier].rows.append(row)
            if row.text("is-incumbent").casefold() in YES and len(lanes) == 1:
                lanes[0].state("incumbent", text, row, "carrier")
            package = self._package(row)
            key = carrier, package, None if package else frozenset(lanes) if lanes[1:] else lanes[0]
            self._lines.setdefault(key, []).append(line)

    def _package(self, row: Row) -> str:
        text = row.text("package")
        if text.casefold() in NO_VALUE or _ALONE.fullmatch(text):
            return ""
        if _NO_ID.fullmatch(text):
            message = f'"{text}" may be a mark, and does not say which rows go together'
            row.problem("package", message, "Give each package an id such as P1; else no text.")
        return self._packages.add(text)

    def describe(self, key: str, row: Row) -> None:
        """Take a carrier's name and groups from a row."""
        carrier = self.carriers[key]
        carrier.name = carrier.name or row.text("carrier-name")
        for group in groups_in(row.text("carrier-group")):
            carrier.groups[self.groups.add(group)] = None

    def acceptance(self, row: Row) -> float | None:
        share = self.lanes.loads.percentages.fraction(row, "acceptance")
        if share is not None and share > 1:
            row.problem("acceptance", "it is above 100%", "Give the share of loads that it takes.")
        return share

    def _line(self, row: Row, lanes: list[LaneEntry], limits: list[str]) -> BidRow:
        table, money = row.table, self.lanes.money
        price, fuel = self._prices[table].price(row, lanes) or (None, None)
        terms: dict[str, float] = {}
        for name in limits:
            volume = min(lane.get("volume") or 0.0 for lane in lanes)
            if (value := self.lanes.loads.limit(row, name, lanes[0].period, volume)) is not None:
                terms[name] = value
        if (penalty := money.number(row, "shortage-penalty")) is not None:
            terms["shortage-penalty"] = penalty
        whole = money.number(row, "package-rate") or None
        number = round_of(text) if (text := row.text("round")) else 1
        if number is None:
            row.problem("round", f'"{text}" is not a round', "Number the rounds 1, 2 and so on.")
        elif price or whole:
            self.priced.add(table)
            self._rounds.latest = max(self._rounds.latest, number)
        accepts, kept = self.acceptance(row), self._kept.on(row)
        return BidRow(row, number or 0, lanes, price, fuel, whole, accepts, kept, terms)

    def finish(self) -> list[Offer]:
        self._join_named_lists()
        offers = []
        for (carrier, package, _), lines in self._lines.items():
            if any(line.row.faulty for line in lines):
                continue
            lines = self._rounds.last_of(lines)
            if lines := self._once(lines, bool(package) and any(i.priced for i in lines)):
                name = self._packages.id(package) if package else ""
                offers.append(Offer(carrier, name, self._shares(lines), self._terms(lines), lines))
        self._rounds.tell()
        return offers

    def _join_named_lists(self) -> None:
        """A row for the lanes A+B gives the bid A+B, and a later round may name that package."""
        for (carrier, package, lanes), lines in list(self._lines.items()):
            if isinstance(lanes, frozenset):
                name = "+".join(lane.key for lane in lines[0].lanes)
                named = self._lines.get((carrier, name, None))
                if named and {i.round for i in named}.isdisjoint(i.round for i in lines):
                    named += self._lines.pop((carrier, package, lanes))

    def _once(self, lines: list[BidRow], in_package: bool) -> list[BidRow]:
        """Skip rows that offer nothing or repeat another. A lane has one price in a bid."""
        if len(lines) == 1 and lines[0].priced:
            return lines
        first: dict[LaneEntry, BidRow] = {}
        for line in lines:
            row, column = line.row, line.column
            if not (in_package or line.priced):
                self.account.add("Skipped", "Rows with no rate are no bid", row.where(column))
            elif (old := next((first[i] for i in line.lanes if i in first), None)) is None:
                first |= dict.fromkeys(line.lanes, line)
            elif old == line:
                self.account.add("Skipped", "Rows that repeat a bid exactly", row.where(column))
            else:
                lane = self.lanes.id(line.lanes[0])
                message = (
                    f'the carrier has another bid for lane "{lane}" in {old.row.where(column)}'
                )
                remedy = "Remove one, or give each its own id in a column Package, or its Round."
                if "carrier" not in row.table:
                    remedy = 'If a column names the carriers, give --column carrier="HEADING".'
                row.problem(column, message, remedy)
        return list({id(line): line for line in first.values()}.values())

    def _shares(self, lines: list[BidRow]) -> dict[LaneEntry, float]:
        if any(line.package_rate for line in lines):
            return self._shares_of_whole(lines)
        for line in lines:
            row = line.row
            if line.price is None:
                message = "it is empty, though other lanes of the package have a rate"
                remedy = "Fill it in, or give the whole a column Package Rate."
                row.problem(line.column, message, remedy)
            elif len(lines) > 1 and row.repeats(line.column):
                message = "the merged cell could be the rate of each lane or of the whole package"
                row.problem(
                    line.column, message, "Unmerge it, or move it to a column Package Rate."
                )
            elif len(line.lanes) > 1:
                text = "Where a cell lists several lanes, the rate is for one load on each of them"
                self.account.add("Converted", text)
        if len(lines) > 1:
            self.account.add("Converted", "A package's price is the sum of its lanes' rates")
        return {i: (line.price or 0) / len(line.lanes) for line in lines for i in line.lanes}

    def _shares_of_whole(self, lines: list[BidRow]) -> dict[LaneEntry, float]:
        first = next(line for line in lines if line.package_rate)
        part = (first.package_rate or 0.0) / sum(len(line.lanes) for line in lines)
        shares: dict[LaneEntry, float] = {}
        for line in lines:
            if line.package_rate not in (None, first.package_rate):
                message = f"it differs from {first.row.where('package-rate')}, in one package"
                line.row.problem("package-rate", message, "Give the package one rate.")
            if line.row.cell("discount") != "":
                text = "A package rate is taken as final, with no discount"
                self.account.add("Skipped", text, line.row.where("discount"))
            count = len(line.lanes)
            extra = self._prices[line.row.table].surcharges(
                line.row, line.lanes, part * count, "load"
            )
            shares |= dict.fromkeys(line.lanes, part + extra / count)
        text = "A package rate is for one load on each lane, and replaces the lanes' own rates"
        self.account.add("Converted", text)
        return shares

    def _terms(self, lines: list[BidRow]) -> dict[str, float]:
        """A package carries the same volume on each lane, so its strictest terms hold."""
        for line in lines:
            self._check_range(line.terms, [line])
        if len(lines) == 1 or self._by_lane:
            return lines[0].terms
        terms = {}
        for name, strictest in _STRICTEST.items():
            if values := {line.terms[name] for line in lines if name in line.terms}:
                terms[name] = strictest(values)
                if len(values) > 1:
                    text = f"Where a package's rows differ in {name}, the strictest holds"
                    self.account.add("Converted", text, lines[0].row.where("package"))
        self._check_range(terms, lines)
        return terms

    def _check_range(self, terms: dict[str, float], lines: list[BidRow]) -> None:
        low, high = terms.get("min-volume", 0), terms.get("max-volume")
        if high is not None and low > high:
            row = next(line.row for line in lines if line.terms.get("min-volume") == low)
            columns = (c for c in row.table.positions if c.startswith(("min-vol", "min-share")))
            message = f"{low:g} loads a year is above the bid's maximum of {high:g}"
            row.problem(next(columns, None), message, "Correct one of them.")

    def known(self, text: str) -> str:
        """The key of the carrier with this id or name, if there is one."""
        if (key := key_of(text)) in self.carriers or not key:
            return key
        return next((k for k, found in self.carriers.items() if key_of(found.name) == key), "")

    def incumbent(self, text: str) -> str:
        """The id of the carrier that a lane names as its incumbent."""
        if not (key := self.known(text)):
            self.carriers[key := self.names.add(text)] = _CarrierEntry()
            self.account.add("Defaulted", "Incumbents that made no bid are listed too", text)
        return self.names.id(key)


class _Rounds:
    """Finds the rows of a bid's last round, and what they take over from earlier rounds."""

    def __init__(self, account: Account) -> None:
        self._account = account
        self.latest = 0
        """The last round in which anybody gave a rate."""
        self._standing: list[str] = []

    def last_of(self, lines: list[BidRow]) -> list[BidRow]:
        """The rows of a bid's last round. One that leaves its rate empty does not count."""
        if len(lines) == 1 and lines[0].round >= self.latest:
            return lines
        said = [line for line in lines if line.priced or shown(line.row.cell(line.column))]
        last = max(line.round for line in said or lines)
        kept = [line for line in lines if line.round == last]
        for old in sorted((i for i in said if i.round < last), key=lambda line: -line.round):
            text = "Bids that a later round replaces"
            self._account.add("Skipped", text, old.row.where(old.column))
            for new in kept:
                if new.priced and not set(new.lanes).isdisjoint(old.lanes):
                    self._take_over(new, old)
        if last < self.latest and any(line.priced for line in kept):
            self._standing.append(kept[0].row.where(kept[0].column))
        if {i for line in said for i in line.lanes} - {i for line in kept for i in line.lanes}:
            text = "the package has fewer lanes than in an earlier round, and only these count"
            self._account.warn(f"{kept[0].row.where('package')}: {text}.", topic="such packages")
        return kept

    def _take_over(self, new: BidRow, old: BidRow) -> None:
        """A later sheet often asks only for rates. What it has no column for still holds."""
        if new.earlier:
            return
        new.earlier = old
        terms = {name: value for name, value in old.terms.items() if not new.has_column(name)}
        new.terms |= terms
        if not new.has_column("acceptance"):
            new.acceptance = old.acceptance
        if terms:
            text = "Limits and penalties stand where a later round has no column for them"
            self._account.add("Defaulted", text, new.row.where(new.column))
        if old.fuel and new.fuel is None and old.has_column("fuel"):
            self._account.warn(
                f"{new.row.where(new.column)}: no fuel was added, though the earlier round has it "
                f"in {old.row.where('fuel')}. Give the fuel again, or 0 if it is included.",
                topic="such rates",
            )

    def tell(self) -> None:
        if self._standing:
            self._account.warn(
                f"Earlier bids stand where the last round has no rate: {some(self._standing)}. "
                'To withdraw one, write "no bid" as its rate in the last round.'
            )

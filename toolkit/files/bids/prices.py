"""The price of one load, from a row's rate, minimum charge, fuel, other charges and discount."""

import re
from functools import lru_cache
from typing import NamedTuple

from formulations.errors import suggest
from toolkit.files.account import Account
from toolkit.files.bids.columns import ALL_IN, FUELS, RATES, units_in
from toolkit.files.bids.lanes import NO, YES, LaneEntry
from toolkit.files.bids.money import Money
from toolkit.files.bids.quantities import Percentages
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import glance, shown
from toolkit.files.sheets.numbers import CURRENCY, words_in

_UNITS = {"/load": "load", "/mi": "mile", "/mile": "mile", "/km": "km"}
_UNITS |= dict.fromkeys(("flat", "/trip", "/truck"), "load")
_CHARGE_UNITS = ("%", *_UNITS)
_ADJUSTING = ("min-charge", "discount", "rate-type", "fuel-included", *ALL_IN)
_BASES = {
    **dict.fromkeys(("flat", "flatrate", "load", "trip", "shipment", "truckload", "fixed"), "load"),
    **dict.fromkeys(("mile", "mi", "mileage", "rpm", "cpm"), "mile"),
    "km": "km",
}
_WITH_FUEL = r"all ?in(clusive)?|(incl\w*|with) (of )?(fuel|fsc)|(fuel|fsc) incl\w*"
_WITHOUT_FUEL = r"(plus|ex|excl\w*|without) (of )?(fuel|fsc)|(fuel|fsc) (extra|excl\w*)"
_FUEL_INCLUDED = re.compile(r"(?i)\bfuel (is )?included\b")
_FILLER = r"\b(rate|price|per|only|line ?haul|lh|base|fuel|fsc)\b"
# Below these, a number with no unit is hardly a sum per load. They are judgements: higher values
# would question more cheap loads, and lower ones would miss more rates per mile.
_MIN_PER_MILE, _MIN_RATE = 0.1, 20
_MIN_FUEL, _MIN_FUEL_SHARE = 3.0, 0.02


class Price(NamedTuple):
    amount: float
    fuel: bool | None
    """Whether it covers fuel; ``None`` if the row does not say."""


class _Linehaul(NamedTuple):
    column: str
    basis: str
    amount: float


class PriceReader:
    """Prices the rows of one table."""

    def __init__(self, table: Table, money: Money, account: Account) -> None:
        self._table, self._money, self._account = table, money, account
        self._rates = [column for column in RATES if column in table]
        self._fuels = [column for column in FUELS if column in table]
        self._charges = [c for c in table.positions if c.startswith(("accessorials", "charge "))]
        adjusting = (*self._fuels, *self._charges, *(c for c in _ADJUSTING if c in table))
        self._bare = len(self._rates) == 1 and not adjusting
        self._small: dict[tuple[str, float], bool] = {}
        said = any(_FUEL_INCLUDED.search(text) for text in table.prose)
        self._fuel_in_prose = True if said and not self._fuels else None
        self._percentages = Percentages(account)
        self._with_percentages = {
            column
            for column in (*self._fuels, *self._charges)
            if any(shown(row.cell(column)).endswith("%") for row in table.rows)
        }

    def price(self, row: Row, lanes: list[LaneEntry]) -> Price | None:
        """What one load on each of the row's lanes costs in all; ``None`` for no bid."""
        quotes = [quote for column in self._rates if (quote := self._quote(row, column, lanes))]
        if self._bare and quotes and not row.faulty:
            return Price(quotes[0].amount, self._fuel_in_prose)
        least = self._money.number(row, "min-charge") or 0.0
        if row.faulty or not quotes:
            return None
        all_in = [quote for quote in quotes if quote.column in ALL_IN]
        (column, basis, linehaul), *others = all_in or quotes
        for other, _, amount in others:
            if abs(max(amount, least) - max(linehaul, least)) > 0.01 * linehaul:
                heading = row.table.heading(column)
                message = f'it comes to {amount:,.2f} a load, and "{heading}" to {linehaul:,.2f}'
                remedy = f"Clear one, or leave a column unread: --column {other}="
                row.problem(other, message, remedy)
        if linehaul < least:
            text = "Rates were raised to their minimum charge"
            self._account.add("Converted", text, row.where(column))
            linehaul = least
        if discount := self._discount(row):
            self._account.add("Converted", "Discounts were taken off the rate, as percentages")
            linehaul *= 1 - discount
        with_fuel, with_all = (True, True) if all_in else self._covers(row)
        if with_all:
            text = "An all-in rate holds its fuel and other charges, so none is added"
            self._account.add("Converted", text)
            return Price(linehaul, True)
        if with_fuel:
            self._account.add("Converted", "No fuel is added to a rate that includes it")
        extra = self.surcharges(row, lanes, linehaul, basis, fuel=not with_fuel)
        stated = any(row.cell(column) != "" for column in self._fuels)
        return Price(linehaul + extra, stated or with_fuel or self._fuel_in_prose)

    def _covers(self, row: Row) -> tuple[bool | None, bool]:
        """Whether the row says that its rate includes fuel, and that it includes all charges."""
        _, with_fuel, with_all = self._rate_type(row)
        if mark := row.text("fuel-included").casefold():
            if mark not in (*YES, *NO):
                row.problem("fuel-included", f'"{mark}" is unclear', "Write Yes or No.")
            with_fuel = mark in YES
        return with_fuel, with_all

    def _rate_type(self, row: Row) -> tuple[str, bool | None, bool]:
        text = row.text("rate-type")
        if (meaning := _meaning_of(text)) is None:
            remedy = suggest(text, ("flat", "per mile", "per km", "all-in", "linehaul only"))
            row.problem("rate-type", f'"{text}" is not a kind of rate', remedy)
        return meaning or ("", None, False)

    def _quote(self, row: Row, column: str, lanes: list[LaneEntry]) -> _Linehaul | None:
        rate, unit = row.measure(column, _UNITS)
        if rate is None:
            return None
        if rate == 0:
            self._account.add("Skipped", "A rate of 0 is no bid, not a free one", row.where(column))
            return None
        basis = _UNITS.get(unit) or column.partition("-per-")[2] or self._rate_type(row)[0]
        if not basis and rate < _MIN_RATE:
            miles = sum(lane.get("miles") or lane.get("distance") or 0 for lane in lanes)
            if rate < _MIN_PER_MILE * miles:
                heading = row.table.heading(column)
                remedy = f"Write {rate:g}/mi or {rate:g}/load in the cell."
                if self._all_below(column, _MIN_RATE):
                    per_mile = f'--column {column}-per-mile="{heading}"'
                    remedy = f'Give {per_mile}, or --column rate-per-load="{heading}".'
                message = f"{rate:g} for a distance of {miles:g} could be per load or per mile"
                row.problem(column, message, remedy)
        amount = rate * self._money.factor(row, column)
        if basis in ("mile", "km"):
            return _Linehaul(column, basis, self._over_distance(row, column, amount, basis, lanes))
        return _Linehaul(column, "load", amount)

    def _alike(self, column: str) -> list[Table]:
        """The tables that a flag for the column would apply to, this one included."""
        heading = self._table.heading(column)
        return [t for t in self._account.tables if column in t and t.heading(column) == heading]

    def _is_only_one_with(self, column: str) -> bool:
        """Another carrier may mean something else by the same heading."""
        return len(self._alike(column)) == 1

    def _all_below(self, column: str, limit: float) -> bool:
        """Whether a flag for the column is safe advice: it would apply to every file's rows."""
        if (column, limit) not in self._small:
            cells = (row.cell(column) for table in self._alike(column) for row in table.rows)
            sizes = (figure.value for figure in map(glance, cells) if figure and not figure.unit)
            self._small[column, limit] = not self._table.foreign and max(sizes, default=0) < limit
        return self._small[column, limit]

    def _over_distance(
        self, row: Row, column: str, rate: float, unit: str, lanes: list[LaneEntry]
    ) -> float:
        lengths = [lane.length(unit) for lane in lanes]
        if None in lengths:
            if not any(lane.faulty for lane in lanes):
                remedy = 'Fill in its miles, or name the column: --column miles="HEADING".'
                row.problem(column, f"it is per {unit}, and the lane has no distance", remedy)
            return 0.0
        text = f'"{row.table.heading(column)}" per {unit} was multiplied by the lane\'s distance'
        self._account.add("Converted", text)
        return rate * sum(filter(None, lengths))

    def surcharges(
        self, row: Row, lanes: list[LaneEntry], linehaul: float, basis: str, *, fuel: bool = True
    ) -> float:
        """Fuel and other charges, for one load."""
        amounts = {
            column: amount
            for column in (self._fuels if fuel else ())
            if (amount := self._charge(row, column, lanes, linehaul, basis))
        }
        if amounts and max(amounts.values()) > 1.01 * min(amounts.values()):
            last = list(amounts)[-1]
            remedy = f"Clear one, or leave a column unread: --column {last}="
            row.problem(last, "the row gives two different amounts for fuel", remedy)
        extra = sum(self._charge(row, column, lanes, linehaul, basis) for column in self._charges)
        return next(iter(amounts.values()), 0.0) + extra

    def _charge(
        self, row: Row, column: str, lanes: list[LaneEntry], linehaul: float, basis: str
    ) -> float:
        if row.text(column).casefold().rstrip(".") in ("incl", "included", "inclusive", "all in"):
            return 0.0
        value, unit = row.measure(column, _CHARGE_UNITS)
        if not value:
            return 0.0
        heading = row.table.heading(column)
        per = _UNITS.get(unit) or unit or self._unit_of(column)
        if per in ("%", "percent"):
            self._account.add("Converted", f'"{heading}" was added, as a percentage of the rate')
            return linehaul * (self._percentages.fraction(row, column) or 0.0)
        amount = value * self._money.factor(row, column)
        small = value < _MIN_FUEL and amount < _MIN_FUEL_SHARE * linehaul
        if column == "fuel" and not per and small:
            per = basis
            if basis == "load":
                remedy = f"Write {value:g}/mi, {value:g}/load or a percentage in the cell."
                if self._all_below(column, _MIN_FUEL) and self._is_only_one_with(column):
                    flag = f'--column fuel-per-mile="{heading}"'
                    remedy += f" If all its rows mean the same, give {flag}, "
                    remedy += "or fuel-per-load, or fuel-percent."
                row.problem(column, f"{value:g} could be per mile, per load or a fraction", remedy)
        if not per and value < 100 and column in self._with_percentages:
            self._account.warn(
                f'{row.where(column)}: {heading} "{row.text(column)}" was read as a sum per load, '
                f"though others in its column are percentages. Write {value:g}% or {value:g}/load.",
                topic="such charges",
            )
        self._account.add("Converted", f'"{heading}" was added, per {per or "load"}')
        if per in ("mile", "km"):
            return self._over_distance(row, column, amount, per, lanes)
        return amount

    def _unit_of(self, column: str) -> str:
        """The unit in a fuel column's name, or in the heading and hints of another charge."""
        if column.startswith("fuel"):
            return column.removeprefix("fuel").removeprefix("-per-").removeprefix("-")
        return next((u for u in ("percent", "mile", "km") if u in self._stated(column)), "")

    def _stated(self, column: str) -> set[str]:
        hints = self._table.hints[self._table.positions[column]]
        return units_in(" ".join((self._table.heading(column), *(text for text, _ in hints))))

    def _discount(self, row: Row) -> float:
        value, unit = row.measure("discount", ("%",))
        if not value:
            return 0.0
        share = self._percentages.fraction(row, "discount") or 0.0
        if not unit and value >= 1 and "percent" not in self._stated("discount"):
            remedy = "Write it as in 5%."
            row.problem("discount", f"{value:g} could be a sum or a percentage", remedy)
        elif share >= 1:
            row.problem("discount", "it is 100% or more", "Give a percentage, such as 5%.")
        return share


@lru_cache(maxsize=2**10)
def _meaning_of(rate_type: str) -> tuple[str, bool | None, bool] | None:
    """What a rate is per, whether it includes fuel, and whether all charges; or ``None``."""
    text = " ".join(words_in(CURRENCY.sub(" ", rate_type).replace("+", " plus ")))
    rest = re.sub(_FILLER, " ", re.sub(rf"\b({_WITH_FUEL}|{_WITHOUT_FUEL})\b", " ", text))
    bases = {_BASES.get(word.removeprefix("per")) for word in rest.split()}
    if None in bases or len(bases) > 1:
        return None
    with_fuel = None
    if re.search(rf"\b({_WITH_FUEL})\b", text):
        with_fuel = True
    elif re.search(rf"\b({_WITHOUT_FUEL}|line ?haul|lh)\b", text):
        with_fuel = False
    return next(iter(bases), "") or "", with_fuel, bool(re.search(r"\ball ?in", text))

"""The price of one load, from a row's rate, minimum charge, fuel and discount."""

from formulations.errors import suggest
from toolkit.files.bids.account import Account
from toolkit.files.bids.columns import ALL_IN, RATES
from toolkit.files.bids.lanes import LaneEntry
from toolkit.files.sheets import Row
from toolkit.files.sheets.headings import heading_key
from toolkit.files.text import KM_PER_MILE

_UNITS = {"/load": "load", "/mi": "mile", "/mile": "mile", "/km": "km"}
_RATE_TYPES = {
    **dict.fromkeys(("flat", "flatrate", "load", "trip", "shipment", "truckload"), "load"),
    **dict.fromkeys(("mile", "mi", "mileage", "rpm", "cpm"), "mile"),
    "km": "km",
}
# Below these, a number with no unit is hardly a sum per load. They are judgements: higher values
# would question more cheap loads, and lower ones would miss more rates per mile.
_MIN_PER_MILE, _MIN_RATE = 0.1, 20
_MIN_FUEL, _MIN_FUEL_SHARE = 3.0, 0.02


def price_in(row: Row, lanes: list[LaneEntry], account: Account) -> float | None:
    """What one load on each of the row's lanes costs in all; ``None`` if the row makes no bid."""
    columns = (column for column in RATES if column in row.table)
    quotes = [quote for column in columns if (quote := _quote(row, column, lanes, account))]
    if all_in := [quote for quote in quotes if quote[0] in ALL_IN]:
        account.add(
            "Converted", "An all-in rate holds its fuel and other charges, so none is added"
        )
    least = row.number("min-charge", 0.0)
    if row.faulty or not quotes:
        return None
    (column, basis, linehaul), *others = all_in or quotes
    for other, _, amount in others:
        if abs(max(amount, least) - max(linehaul, least)) > 0.01 * linehaul:
            heading = row.table.heading(column)
            message = f'it comes to {amount:,.2f} a load, and "{heading}" to {linehaul:,.2f}'
            row.problem(other, message, f"Clear one, or leave a column unread: --column {other}=")
    if linehaul < least:
        account.add("Converted", "Rates were raised to their minimum charge", row.where(column))
        linehaul = least
    if discount := _share(row, "discount", account):
        if discount >= 1:
            row.problem("discount", "it is 100% or more", "Give a percentage, such as 5%.")
        account.add("Converted", "Discounts were taken off the rate, as percentages")
        linehaul *= 1 - discount
    return linehaul if all_in else linehaul + surcharges_in(row, lanes, linehaul, basis, account)


def _quote(
    row: Row, column: str, lanes: list[LaneEntry], account: Account
) -> tuple[str, str, float] | None:
    """The column, what its rate is per, and what that makes for a load."""
    rate, unit = row.measure(column, _UNITS)
    if rate is None:
        return None
    if rate == 0:
        account.add("Skipped", "A rate of 0 is no bid, not a free one", row.where(column))
        return None
    basis = _UNITS.get(unit) or column.partition("-per-")[2] or _rate_type(row)
    if not basis:
        miles = sum(lane.get("miles") or lane.get("distance") or 0 for lane in lanes)
        if rate < _MIN_PER_MILE * miles and rate < _MIN_RATE:
            heading = row.table.heading(column)
            message = f"{rate:g} for a distance of {miles:g} could be per load or per mile"
            per_mile = f'--column {column}-per-mile="{heading}"'
            remedy = f'Give {per_mile}, or --column rate-per-load="{heading}".'
            row.problem(column, message, remedy)
    if basis in ("mile", "km"):
        return column, basis, _over_distance(row, column, rate, basis, lanes, account)
    return column, "load", rate


def _rate_type(row: Row) -> str | None:
    text = row.text("rate-type")
    basis = _RATE_TYPES.get(heading_key(text).removeprefix("rateper").removeprefix("per"))
    if text and not basis:
        remedy = suggest(text, ("flat", "per mile", "per km"))
        row.problem("rate-type", f'"{text}" is not a kind of rate', remedy)
    return basis


def _over_distance(
    row: Row, column: str, rate: float, unit: str, lanes: list[LaneEntry], account: Account
) -> float:
    lengths = [length_of(lane, unit) for lane in lanes]
    if None in lengths:
        if not any(lane.faulty for lane in lanes):
            remedy = 'Fill in its miles, or name the column: --column miles="HEADING".'
            row.problem(column, f"it is per {unit}, and the lane has no distance", remedy)
        return 0.0
    heading = row.table.heading(column)
    account.add("Converted", f'"{heading}" per {unit} was multiplied by the lane\'s distance')
    return rate * sum(filter(None, lengths))


def length_of(lane: LaneEntry, unit: str) -> float | None:
    """In miles or km. A distance that states no unit has that of the rate."""
    if miles := lane.get("miles"):
        return miles * KM_PER_MILE if unit == "km" else miles
    return lane.get("distance") or None


def surcharges_in(
    row: Row, lanes: list[LaneEntry], linehaul: float, basis: str, account: Account
) -> float:
    """Fuel and accessorial charges, for one load."""
    fuel = {
        column: amount
        for column in ("fuel", "fuel-per-load", "fuel-per-mile", "fuel-percent")
        if column in row.table and (amount := _fuel(row, column, lanes, linehaul, basis, account))
    }
    if fuel and max(fuel.values()) > 1.01 * min(fuel.values()):
        last = list(fuel)[-1]
        remedy = f"Clear one, or leave a column unread: --column {last}="
        row.problem(last, "the row gives two different amounts for fuel", remedy)
    if extra := row.number("accessorials", 0.0):
        account.add("Converted", f'"{row.table.heading("accessorials")}" was added, per load')
    return next(iter(fuel.values()), 0.0) + extra


def _fuel(
    row: Row, column: str, lanes: list[LaneEntry], linehaul: float, basis: str, account: Account
) -> float:
    if row.text(column).casefold().rstrip(".") in ("incl", "included", "inclusive", "all in"):
        return 0.0
    value, unit = row.measure(column, ("%", *_UNITS))
    if not value:
        return 0.0
    heading = row.table.heading(column)
    if unit == "%" or (column == "fuel-percent" and not unit):
        account.add("Converted", f'"{heading}" was added, as a percentage of the rate')
        return linehaul * _share(row, column, account)
    per = _UNITS.get(unit) or column.partition("-per-")[2]
    if not per and value < min(_MIN_FUEL, _MIN_FUEL_SHARE * linehaul):
        per = basis
        if basis == "load":
            remedy = f'Give --column fuel-per-mile="{heading}", or fuel-per-load, or fuel-percent.'
            row.problem(column, f"{value:g} could be per mile, per load or a fraction", remedy)
    account.add("Converted", f'"{heading}" was added, per {per or "load"}')
    by_distance = per in ("mile", "km")
    return _over_distance(row, column, value, per, lanes, account) if by_distance else value


def _share(row: Row, column: str, account: Account) -> float:
    """A percentage as a fraction."""
    value, unit = row.measure(column, ("%",))
    if not value:
        return 0.0
    heading = row.table.heading(column)
    if not unit and value < 1:
        account.add("Converted", f'"{heading}" below 1 was read as a fraction', row.where(column))
        return value
    if not unit and column == "discount" and not heading_key(heading).endswith(("percent", "pct")):
        row.problem(column, f"{value:g} could be a sum or a percentage", "Write it as in 5%.")
    return value / 100

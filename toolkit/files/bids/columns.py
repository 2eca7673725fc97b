"""The columns of a tender's sheets: their usual headings, and the units that stand beside them."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache
from itertools import product

from toolkit.files.sheets import Column, Row, Table
from toolkit.files.sheets.numbers import is_blank, is_instruction, is_unit, words_in

PERIODS = {"week": 52, "month": 12, "quarter": 4, "year": 1}
"""How many of each make a year."""
PERIOD_WORDS = {
    "week": ("weekly", "per week", "per wk", "wk", "week", "a week"),
    "month": ("monthly", "per month", "per mo", "mo", "month", "a month"),
    "quarter": ("quarterly", "per quarter", "per qtr", "qtr", "quarter"),
    "year": ("annual", "yearly", "per year", "per yr", "per annum", "annually", "pa", "yr", "year"),
}


def _all(*parts: str) -> tuple[str, ...]:
    """Every heading made of one choice from each part, with ``|`` between the choices."""
    choices = product(*(part.split("|") for part in parts))
    return tuple(filter(None, (" ".join(words).strip() for words in choices)))


def _text(name: str, *aliases: str) -> Column:
    return Column(name, aliases)


def _number(name: str, *aliases: str, vague: tuple[str, ...] = ()) -> Column:
    return Column(name, aliases, numeric=True, vague=vague, measured=True)


def _periodic(name: str, *aliases: str) -> list[Column]:
    """A column of loads, and one more for each period that a heading may state."""
    columns = [_number(name, *aliases)]
    for period, words in PERIOD_WORDS.items():
        either, nouns = "|".join(words), "|".join((name, *aliases))
        spellings = _all(either, nouns) + _all(nouns, either)
        for prefix in ("estimated", "est", "avg", "average", "forecast", "min", "max"):
            own = (
                alias.removeprefix(prefix) for alias in aliases if alias.startswith(f"{prefix} ")
            )
            spellings += tuple(f"{prefix} {word}{noun}" for noun in own for word in words)
        columns.append(_number(f"{name}-per-{period}", *spellings))
    return columns


def _end(name: str, words: str) -> list[Column]:
    return [
        Column(
            name,
            _all(words, "city|town|city state|city/state|city name"),
            vague=tuple(text for text in _all(words, "|name|location") if len(text) > 1),
        ),
        _text(f"{name}-state", *_all(words, "state|st|province|state/province|prov")),
        _text(f"{name}-zip", *_all(words, "zip|zip code|zip5|zip3|postal code|postcode|postal")),
    ]


_LOADS = "volume|vol|loads|lds|truckloads|shipments|load count|load volume"
_RATE = _all("|bid|linehaul|base|carrier|quoted|proposed|your", "rate|price")
_RATES = "|".join((*_RATE, "linehaul", "lh", "cost", "bid"))
_COST = ("cost", "quote", "offer", *_all("freight|contract|lane", "rate|price|cost"))
_CURRENT = "current|incumbent|existing|baseline"
_ALL_IN = "all in|all in rate|all in price|all in cost|all inclusive rate"
_CARRIER = "carrier|bidder|supplier|vendor|haulier|hauler|company"
_FUEL = "fuel|fuel surcharge|fsc|fuel charge|fuel cost|fuel rate"
_SPOT = "spot|spot rate|spot price|spot market rate|spot market price|market rate|spot cost"

PLACES = (*_end("origin", "origin|orig|from|ship from|pickup|o"),)
PLACES += (*_end("destination", "destination|dest|to|ship to|delivery|d"),)
LANE = Column(
    "lane",
    _all("lane|route", "id|ids|no|number|code|ref|key|identifier"),
    vague=("lane", "lanes", "route"),
)
LANE_NAME = Column("lane-name", ("lane description", "route name"), vague=("lane", "route"))
EQUIPMENT = _text("equipment", "equipment type", "trailer", "trailer type", "equip")
_EQUIPMENT = _all("equipment|equip|eq|trailer|truck|vehicle", "type|code|required|class")
VOLUMES = _periodic(
    "volume",
    *_all("|estimated|est|expected|forecast|avg|average|mean|lane|total|number of", _LOADS),
    *("demand", "forecast", "quantity", "qty"),
)

COLUMNS = (
    LANE,
    LANE_NAME,
    *PLACES,
    _text("id"),
    replace(EQUIPMENT, vague=tuple(a for a in _EQUIPMENT if a not in EQUIPMENT.aliases)),
    _text("mode", *_all("transport|transportation|shipping|ship", "mode"), "mode of transport"),
    *VOLUMES,
    _text("period", *_all("volume|load|time", "period|frequency|basis|unit"), "frequency", "per"),
    *_periodic("std-dev", *_all("|volume", "std dev|standard deviation|sd|std|sigma")),
    *_periodic("deviation", "volume deviation", "max deviation", "swing"),
    _text("distribution", "volume distribution"),
    _number("miles", *_all("|lane|total|loaded", "miles|mileage"), *_all("distance", "mi|miles")),
    _number("km", "kilometres", "kilometers", "distance km"),
    _number("distance", "lane distance"),
    _number("spot-price", *_all(_SPOT, "|per load")),
    _number("spot-per-mile", *_all(_SPOT, "per mile|per mi"), "spot rpm"),
    _number(
        "current-price",
        *_all("current", "all in rate|all in price"),
        vague=_all(
            f"{_CURRENT}|current contract", "rate|price|cost per load|linehaul", "|per load"
        ),
    ),
    _number("current-per-mile", *_all(_CURRENT, "rate per mile|rate per mi|cost per mile|rpm")),
    _number("lane-penalty", "lane shortage penalty"),
    _text("group", "groups", "lane group", "lane groups", "business unit"),
    _text("region", "lane region", "origin region"),
    _text("incumbent", *_all("incumbent|current", "carrier|carrier name|carrier id|scac")),
    Column("carrier", _all(_CARRIER, "id|code|no|number"), vague=_all(_CARRIER)),
    _text("scac", "scac code", "carrier scac"),
    Column("carrier-name", _all(_CARRIER, "name"), vague=_all(_CARRIER)),
    _text("carrier-group", "carrier groups", "carrier type", "carrier class"),
    _text(
        "package", *_all("package|bundle|pkg", "|id|no|number|name"), *_all("bid", "id|no|number")
    ),
    _text("bid"),
    Column("round", _all("bid|bidding|tender", "round") + _all("round", "no|number|id")),
    _number("rate", *_RATE, "linehaul", "bid amount", "unit price", vague=_COST),
    _number(
        "rate-per-load",
        *_all(_RATES, "per load|per truckload|per shipment|per trip|flat"),
        *_all("flat", "|rate|price|charge|rate per load|linehaul"),
    ),
    _number("rate-per-mile", *_all(f"|{_RATES}", "per mile|per mi|rpm"), "per mile rate", "cpm"),
    _number("rate-per-km", *_all(f"|{_RATES}", "per km|per kilometre|per kilometer")),
    _number("all-in", *_all(_ALL_IN, "|per load")),
    _number("all-in-per-mile", *_all(_ALL_IN, "per mile|per mi|rpm")),
    _text("rate-type", *_all("rate|price|pricing", "type|basis|unit|uom")),
    _text("fuel-included", *_all("includes|incl|including", "fuel|fsc"), "fsc included"),
    _number("min-charge", *_all("min|minimum", "charge|rate|price|cost|fee", "|per load")),
    _number("fuel", *_all(_FUEL)),
    _number("fuel-per-load", *_all(_FUEL, "per load|flat")),
    _number("fuel-per-mile", *_all(_FUEL, "per mile|per mi")),
    _number("fuel-percent", *_all(_FUEL, "percent|pct|percentage")),
    _number("accessorials", *_all("accessorial|other|extra", "charges|charge|fees"), "accessorial"),
    _number("package-rate", *_all("package|bundle", "rate|price", "|per load")),
    _number("discount", *_all("|package|bundle", "discount", "|percent|pct")),
    Column(
        "currency",
        ("ccy", "currency code"),
        vague=(*_all("bid|rate|quote|price", "currency|ccy"), "curr"),
    ),
    _number("exchange-rate", "fx", "fx rate", "conversion rate"),
    *_periodic("min-volume", *_all("min|minimum", f"{_LOADS}|commitment|qty")),
    *_periodic(
        "max-volume",
        *_all("max|maximum", f"{_LOADS}|capacity|qty"),
        *_all("|committed|offered|carrier", "capacity", "|loads"),
    ),
    _number("min-share", *_all("min|minimum", "share|percent|volume percent|volume share")),
    _number(
        "max-share",
        *_all("max|maximum|capacity|max volume|max capacity", "share|percent|pct"),
        *_all("percent|share", "of", "volume|lane|lane volume|loads"),
    ),
    _number("shortage-penalty", *_all("|shortage|shortfall|bid shortage", "penalty", "|per load")),
    _number("acceptance", *_all("|tender|load", "acceptance", "|rate|ratio|percent|pct")),
    *_periodic("total-capacity", *_all("overall|network|fleet", "capacity"), "max total loads"),
    _number("max-lanes", *_all("max|maximum", "lanes|number of lanes")),
    _number("volume-discount", *_all("volume discount|tier discount|rebate", "|percent|pct")),
    _number("min-lanes", *_all("min|minimum|from|threshold", "lanes|lanes won|lanes awarded")),
    *_periodic("discount-loads", *_all("from|threshold|discount from", "loads|volume")),
    _text("rule", "rule name", "rule type", "constraint"),
)

_PERIODIC = (
    *("volume", "std-dev", "deviation"),
    *("min-volume", "max-volume", "total-capacity", "discount-loads"),
)
ALL_IN = ("all-in", "all-in-per-mile")
RATES = ("rate", "rate-per-load", "rate-per-mile", "rate-per-km", *ALL_IN)
FUELS = ("fuel", "fuel-per-load", "fuel-per-mile", "fuel-percent")
PRICES = (*RATES, "package-rate", "bid")
OF_A_BID = (
    *("carrier", "scac", "package", "round", "rate-type", "min-charge", "fuel", "accessorials"),
    *("discount", "min-volume", "max-volume", "min-share", "max-share", "acceptance"),
)
"""The beginnings of the names of columns that only a bid can have."""
_CARRIERS = ("carrier", "scac", "carrier-name")
_TERMS = ("max-", "min-volume", "total-capacity", "discount", "volume-discount", "acceptance")
_SCOPES = ("region", "group", "equipment", "origin", "destination", "min-lanes", "discount-loads")


def names_lanes(found: Collection[str], ids: Collection[str] = ()) -> bool:
    ends = all(end in found or f"{end}-zip" in found for end in ("origin", "destination"))
    return ends or any(name in found for name in ("lane", "lane-name", *ids))


def kind_of(found: Collection[str]) -> str:
    """What a table with these columns holds: bids, lanes, terms, rules or exchange; or nothing."""

    def has(*beginnings: str) -> bool:
        return any(name.startswith(beginnings) for name in found)

    priced, carriers = (any(name in found for name in names) for names in (PRICES, _CARRIERS))
    volumes = any(name == "volume" or name.startswith("volume-per") for name in found)
    if names_lanes(found, ["id"]):
        if priced:
            return "bids"
        if not carriers and (volumes or has("spot", "current")):
            return "lanes"
    if "rule" in found:
        return "rules"
    if has("currency", "origin") and ("exchange-rate" in found or {*found} == {"currency", "rate"}):
        return "exchange"
    if not (names_lanes(found) or priced) and has(*_TERMS):
        return "terms" if carriers or has(*_SCOPES, "total-capacity") else ""
    return ""


def lacks(found: Collection[str]) -> list[str]:
    """Unless it is of another kind, a header names the lanes, and gives volumes or prices."""
    if kind_of(found):
        return []
    missing = [] if names_lanes(found, ["id"]) else ["lane (or origin and destination)"]
    if not any(name in found for name in PRICES):
        if any(name in found for name in _CARRIERS):
            missing.append("rate")
        elif not missing or not any(name.startswith(("volume", "spot")) for name in found):
            missing.append("rate (or volume)")
    return missing


_UNITS = {
    "load": r"(truck)?load|trip|shipment|truck|move|flat",
    "mile": r"miles?|mi",
    "km": r"kms?|kilomet(re|er)s?",
    "percent": r"percent(age)?|pct",
    "week": r"week(ly|s)?|wk|woche|semaine|semana",
    "month": r"month(ly|s)?|mo|monat|mois|mes",
    "quarter": r"quarter(ly|s)?|qtr",
    "year": r"year(ly|s)?|yr|annual(ly)?|annum|pa|jahr|année|año",
    "other": (
        r"daily|days?|hours?|hrs?|cents?|pence|thousands?|millions?|000s?|kgs?|lbs?|tons?|tonnes?"
        r"|cwt|pallets?|cases?"
    ),
}
_HEDGE = re.compile(
    r"(?i)\b(if|not|or|unless|otherwise|either|than|times|divided|bi|semi|two|\d+)\b"
)


def _by_distance(name: str, *units: str) -> dict[str, str]:
    return {unit: f"{name}-per-{unit}" for unit in units}


# For a column whose heading states no unit: the column that it is under each unit.
_FAMILIES = {
    **{name: {p: f"{name}-per-{p}" for p in PERIODS} | {"load": name} for name in _PERIODIC},
    "rate": _by_distance("rate", "load", "mile", "km"),
    "all-in": {"load": "all-in", "mile": "all-in-per-mile"},
    "fuel": _by_distance("fuel", "load", "mile") | {"percent": "fuel-percent"},
    "spot-price": {"load": "spot-price", "mile": "spot-per-mile"},
    "current-price": {"load": "current-price", "mile": "current-per-mile"},
    "distance": {"mile": "miles", "km": "km"},
    "max-share": {"percent": "max-share"},
    "min-share": {"percent": "min-share"},
    **{name: {"percent": name} for name in ("discount", "volume-discount", "acceptance")},
    **{
        name: {"load": name}
        for name in (
            "min-charge",
            "accessorials",
            "package-rate",
            "shortage-penalty",
            "lane-penalty",
        )
    },
}
_FAMILIES["max-volume"]["percent"] = "max-share"
_FAMILIES["min-volume"]["percent"] = "min-share"
_BASES = {name: base for base, family in _FAMILIES.items() for name in family.values()}
_BASES |= {base: base for base in _FAMILIES}


@lru_cache(maxsize=2**10)
def units_in(text: str) -> set[str]:
    words = words_in(text)
    return {u for u, pattern in _UNITS.items() if any(re.fullmatch(pattern, w) for w in words)}


def apply_hints(table: Table, chosen: Collection[str]) -> None:
    """Rename each column after its unit, unless ``--column`` has named one with a unit."""
    for name, position in list(table.positions.items()):
        if name in _BASES and (name not in chosen or name == _BASES[name]):
            hints = table.hints[position]
            if name in chosen and not hints:
                unit = _unit_within(table.heading(position))
                if unit and (name in _PERIODIC or units_in(unit) <= _FAMILIES[name].keys()):
                    hints = [(unit, table.header)]
            for text, row in hints:
                name = _apply(table, name, text, row)


def _unit_within(heading: str) -> str:
    """The unit in a heading of the user's own, as in ``Lds/Mo`` or ``Monthly moves``."""
    text = " ".join(words_in(heading))
    stated = re.findall(r"\bper \w+|\b(?:week|month|quarter|year)ly\b", text)
    return " ".join(filter(is_unit, stated))


def _may_be_a_unit(text: str) -> bool:
    """Whether a hint is as short as a unit, and says something that is not understood."""
    understood = is_unit(text) or is_blank(text) or is_instruction(text) or units_in(text)
    return not understood and 0 < len(words_in(text)) <= 3


def _apply(table: Table, name: str, text: str, row: Row) -> str:
    """The name of the column under this hint."""
    base, position, terse = _BASES[name], table.positions[name], is_unit(text)
    family, units = _FAMILIES[base], units_in(text)
    if base in _PERIODIC or "percent" in units or base == "distance":
        units = units - {"load"}
    if not terse:  # in a sentence, a word such as year need not be the unit
        units = units & {*family, "other"}
        if base == "rate" and "rate-type" in table:
            return name
    meanings = {family.get(unit) for unit in units}
    if meanings == {name} or not (meanings or _may_be_a_unit(text)):
        return name
    new = meanings.pop() if meanings else None
    if new and not meanings and name == base and new not in table and not _HEDGE.search(text):
        table.positions[new] = table.positions.pop(name)
        table.note(f'"{table.heading(position)}" was read as {new}, since it says "{text[:60]}".')
        return new
    remedy = "State one unit that is known, or name the column, as in --column volume-per-week=C."
    if terse:
        row.problem(position, f'"{text}" is no unit in which {name} can be read', remedy)
    else:
        heading = table.heading(position)
        table.doubts.append(f'"{heading}" was read as {name}, though it says "{text[:80]}".')
    return name

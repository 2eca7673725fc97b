"""Applies the units that stand beside a heading: in brackets, above it, or in rows beneath it."""

import re
from collections.abc import Collection
from functools import lru_cache

from toolkit.files.bids.columns import PERIODIC, PERIODS
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.numbers import is_blank
from toolkit.files.sheets.units import is_instruction, is_unit, words_in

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
    **{name: {p: f"{name}-per-{p}" for p in PERIODS} | {"load": name} for name in PERIODIC},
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
                if unit and (name in PERIODIC or units_in(unit) <= _FAMILIES[name].keys()):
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
    if base in PERIODIC or "percent" in units or base == "distance":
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

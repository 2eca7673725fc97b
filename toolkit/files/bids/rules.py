"""The side constraints of a tender: the buyer's sheet of rules, and the carriers' terms."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from formulations.auction.data import Auction
from formulations.auction.rules import RULES, Coverage, Discount, LaneLimit, VolumeLimit
from formulations.errors import InputError, suggest
from formulations.rules import Ids, Parameter, Rule, parameter_problems, parameters, spell
from toolkit.files.bids.columns import kind_of
from toolkit.files.bids.lanes import LaneEntry
from toolkit.files.bids.names import groups_in, key_of, place_in
from toolkit.files.bids.offers import OfferBook
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import shown
from toolkit.files.sheets.headings import heading_key
from toolkit.files.sheets.numbers import NO_VALUE, is_blank
from toolkit.files.text import rounded
from toolkit.runtime.errors import LOAD_PLUGIN
from toolkit.validation.rules import make_rule, split_rule

_TYPES = {rule.name: rule for rule in RULES}
_HEADINGS = {
    heading_key(p.attribute).removesuffix("s"): p.attribute
    for rule in RULES
    for p in parameters(rule)
}
_HEADINGS |= {"minimum": "min", "maximum": "max", "region": "lane-groups", "group": "lane-groups"}
_HEADINGS |= {"label": "label", "description": "label", "setting": "settings"}

_EVERYWHERE = {*NO_VALUE, "all", "any", "total", "overall", "network", "all lanes", "all regions"}
_GROUPS = ("group", "region", "equipment", "mode")
_ON_BID_ROWS = ("total-capacity", "volume-discount", "min-lanes", "discount-loads")


def read_rules(table: Table, auction: Auction) -> Iterator[Rule]:
    """The buyer's rules: a row for each, and a column for each attribute."""
    for n, heading in enumerate(table.headings):
        if attribute := _HEADINGS.get(heading_key(heading).removesuffix("s")):
            table.positions[f"{attribute} {n}"] = n
    for row in _rule_rows(table):
        text = row.text("rule", required=True)
        try:
            name = _rule_name(text) or text
            settings = _attributes(row, name, auction)
            if not row.faulty:
                rule = make_rule(_TYPES, name, settings)
                if problems := list(parameter_problems(auction, rule)):
                    raise InputError(*problems)
                yield rule
        except InputError as error:
            for problem in error.problems:
                remedy = problem.remedy.removesuffix(f" {LOAD_PLUGIN}")
                row.problem("rule", problem.message, remedy)


def names_a_rule(table: Table) -> bool:
    return any(_rule_name(shown(row.cell("rule"))) for row in _rule_rows(table))


def _rule_rows(table: Table) -> list[Row]:
    """A rule that needs one cell looks like a note, so notes count if they name one."""
    notes = (row for _, row in table.skipped if _rule_name(shown(row.cell("rule"))))
    return sorted((*table.rows, *notes), key=lambda row: row.line)


def _rule_name(text: str) -> str:
    names = (key_of(text).replace("_", "-"), text.partition(" ")[0].lower() * ("=" in text))
    return next((name for name in names if name in _TYPES), "")


def _attributes(row: Row, name: str, auction: Auction) -> dict[str, str]:
    declared = {p.attribute: p for p in parameters(_TYPES[name])} if name in _TYPES else {}
    settings = split_rule(row.text("rule"))[1] if "=" in row.text("rule") else {}
    for column in row.table.positions:
        attribute, text = column.partition(" ")[0], row.text(column)
        if attribute == "rule" or is_blank(text):
            continue
        if attribute == "settings":
            found = split_rule(f"rule {text}")[1]
        else:
            # One column serves both carrier and carriers, and a percentage under Max is a share.
            share = [f"{attribute}-share"] * text.endswith("%")
            forms = (*share, attribute, f"{attribute}s", attribute.removesuffix("s"))
            attribute = next((form for form in forms if form in declared), attribute)
            parameter = declared.get(attribute)
            found = {attribute: _value(row, column, parameter, auction) if parameter else text}
        for key in found.keys() & settings.keys():
            row.problem(column, f"{key} is given twice", "Keep one of the two.")
        settings |= found
    return settings


def _value(row: Row, column: str, parameter: Parameter, auction: Auction) -> str:
    """A cell as an instance file would spell it."""
    text = row.text(column)
    if parameter.type in (int, float):
        units = ("%",) if re.search("share|percent|factor", parameter.attribute) else ()
        value, unit = row.measure(column, units, signed=True)
        scale = 100 if unit and parameter.attribute != "percent" else 1
        return spell(rounded((value or 0) / scale))
    for mark in parameter.marks:
        if isinstance(mark, Ids):
            known = {key_of(name): name for name in auction.ids(mark.kind)}
            if mark.kind == "carrier":
                known = {key_of(c.name): c.id for c in auction.carriers if c.name} | known
            for marks in ("$^", "[;|]", "[,;|]"):
                with suppress(KeyError):
                    return " ".join(known[key_of(i.strip())] for i in re.split(marks, text) if i)
    return re.sub("[,;|]", " ", text) if parameter.many else key_of(text)


class Terms:
    """What carriers state beyond single lanes: capacity, discounts and acceptance rates."""

    def __init__(self, book: OfferBook) -> None:
        self._book, self._lanes, self._loads = book, book.lanes, book.lanes.loads
        self._found: dict[tuple[Any, ...], tuple[Rule, Row]] = {}
        periods = {lane.period for lane in self._lanes.entries.values()}
        self._period = periods.pop() if len(periods) == 1 else None

    def rules(self, tables: list[Table]) -> list[Rule]:
        for table in tables:
            own = kind_of(table.positions) == "terms"
            if own or any(name.startswith(_ON_BID_ROWS) for name in table.positions):
                for row in table.rows:
                    self._read(row, own)
        rules = [rule for rule, _ in self._found.values()]
        for rule in rules:
            self._book.account.add("Converted", "Carriers' terms became rules", rule.label)
        return rules

    def _read(self, row: Row, own: bool) -> None:
        """``own`` says that the row is one of terms, and not a bid."""
        text = row.text("carrier", required=own)
        if not (carrier := self._book.known(text)):
            if own and text:
                names = map(self._book.names.spelling, self._book.carriers)
                message = f'"{text}" made no bid, so its terms were skipped'
                self._book.account.warn(
                    f"{row.where('carrier')}: {message}. {suggest(text, names)}"
                )
            return
        name = self._book.names.id(carrier)
        scope, lanes = self._scope(row) if own else ({}, None)
        for column, rule in (
            *self._limits(row, name, scope, lanes, own),
            *self._discount(row, name, own),
        ):
            if scope and not isinstance(rule, VolumeLimit | LaneLimit):
                message = "it holds for all of a carrier's lanes, but the row names only some"
                row.problem(column, message, "Give it a row of its own, with no region.")
            tier = (rule.min_lanes, rule.min_loads) if isinstance(rule, Discount) else ()
            key = (rule.name, name, *scope.items(), *tier)
            first, there = self._found.setdefault(key, (rule, row))
            if first != rule:
                message = f"it contradicts {there.where(column)}, for the same carrier"
                row.problem(column, message, "Make them agree, or keep one.")
        if own:
            self._book.describe(carrier, row)
            entry, rate = self._book.carriers[carrier], self._book.acceptance(row)
            if rate is not None and entry.acceptance not in (None, rate):
                row.problem("acceptance", "the carrier already has another", "Keep one.")
            entry.acceptance = entry.acceptance if rate is None else rate

    def _limits(
        self, row: Row, name: str, scope: dict[str, Any], lanes: list[LaneEntry] | None, own: bool
    ) -> Iterator[tuple[str, Rule]]:
        where = ", ".join(t for c in (*_GROUPS, "origin", "destination") if (t := row.text(c)))
        where = f" in {where}" if scope and where else ""
        for column in ("max-volume", "total-capacity") if own else ("total-capacity",):
            whole = sum(lane.get("volume") or 0 for lane in lanes or ()) if own else None
            if (most := self._yearly(row, column, whole)) is not None:
                label = f"Capacity of {name}{where}"
                yield column, VolumeLimit(label=label, carriers=(name,), max=most, **scope)
        if (count := self._count(row, "max-lanes")) is not None:
            label = f"Most lanes of {name}{where}"
            yield "max-lanes", LaneLimit(label=label, carriers=(name,), max=count, **scope)
        if own and not row.cell("volume-discount") and (least := self._yearly(row, "min-volume")):
            yield "min-volume", Coverage(label=f"Minimum of {name}", carriers=(name,), min=least)

    def _discount(self, row: Row, name: str, own: bool) -> Iterator[tuple[str, Rule]]:
        lanes, loads = self._count(row, "min-lanes"), self._yearly(row, "discount-loads")
        share = self._loads.percentages.fraction(row, "volume-discount")
        if not share:
            if (lanes or loads) and share is None:
                row.problem(None, "it has a threshold, but no discount", "Add it, or clear both.")
            return
        if own and loads is None:
            loads = self._yearly(row, "min-volume")
        if share >= 1:
            row.problem("volume-discount", "it is 100% or more", "Give a percentage, such as 5%.")
        elif lanes and loads:
            remedy = "Give each its own row, if either earns the discount."
            row.problem("volume-discount", "it has two thresholds, of lanes and of loads", remedy)
        elif not (own or lanes or loads):
            remedy = (
                'Add a column Min Lanes; or, if it always holds, give --column discount="HEADING".'
            )
            row.problem("volume-discount", "nothing says what earns it", remedy)
        else:
            percent = rounded(100 * share)
            tier: Any = {"min_loads": loads} if loads else {"min_lanes": lanes or 1}
            label = f"{percent:g}% discount of {name}"
            yield "volume-discount", Discount(label=label, carrier=name, percent=percent, **tier)

    def _yearly(self, row: Row, name: str, whole: float | None = None) -> float | None:
        value = self._loads.limit(row, name, self._period, whole)
        if value is not None and name in row.table and "period" not in row.table:
            period = self._period or self._loads.period or "year"
            if row.text(name)[-1:].isdigit() and (period != "year" or not self._period):
                self._book.account.warn(
                    f'{row.table.place}: "{row.table.heading(name)}" states no period, and was '
                    f"taken as per {period}. Add its period to the heading."
                )
        return value and rounded(value)

    def _count(self, row: Row, column: str) -> int | None:
        value = row.number(column)
        if value is not None and value % 1:
            row.problem(column, f"{value:g} is not a whole number", "Correct it.")
        return value and int(value)

    def _scope(self, row: Row) -> tuple[dict[str, Any], list[LaneEntry]]:
        """The lanes that a row of terms is about, and how a rule names them."""
        book, lanes = self._lanes, list(self._lanes.entries.values())
        named: list[list[str]] = []
        for column in _GROUPS:
            if column in row.table and (text := row.text(column)).casefold() not in _EVERYWHERE:
                named.append(keys := list(map(key_of, groups_in(text))))
                for key in (key for key in keys if key not in book.groups):
                    remedy = suggest(text, map(book.groups.spelling, book.groups))
                    row.problem(column, f'no lane is in "{key}"', remedy)
                lanes = [lane for lane in lanes if not lane.groups.keys().isdisjoint(keys)]
        ends = 0
        for end in ("origin", "destination"):
            place = place_in(row, end)
            if str(place).casefold() not in _EVERYWHERE:
                ends += 1
                lanes = [i for i in lanes if i.route and getattr(i.route, end).is_within(place)]
        if row.faulty or not (named or ends):
            return {}, lanes
        if not lanes:
            row.problem(None, "no lane lies where it says", "Check its spelling.")
        if len(named) == 1 and not ends:
            return {"lane_groups": tuple(map(book.groups.id, named[0]))}, lanes
        return {"lanes": tuple(map(book.id, lanes))}, lanes

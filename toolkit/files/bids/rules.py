"""Reads the buyer's own rules from a sheet: a row for each, and a column for each attribute."""

import re
from collections.abc import Iterator
from contextlib import suppress

from formulations.auction.data import Auction
from formulations.auction.rules import RULES
from formulations.errors import InputError
from formulations.rules import Ids, Parameter, Rule, parameter_problems, parameters, spell
from toolkit.files.bids.names import key_of
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import shown
from toolkit.files.sheets.headings import heading_key
from toolkit.files.sheets.numbers import is_blank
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


def _rows(table: Table) -> list[Row]:
    """A rule that needs one cell looks like a note, so notes count if they name one."""
    notes = (row for _, row in table.skipped if _name(shown(row.cell("rule"))))
    return sorted((*table.rows, *notes), key=lambda row: row.line)


def _name(text: str) -> str:
    names = (key_of(text).replace("_", "-"), text.partition(" ")[0].lower() * ("=" in text))
    return next((name for name in names if name in _TYPES), "")


def names_a_rule(table: Table) -> bool:
    return any(_name(shown(row.cell("rule"))) for row in _rows(table))


def read_rules(table: Table, auction: Auction) -> Iterator[Rule]:
    for n, heading in enumerate(table.headings):
        if attribute := _HEADINGS.get(heading_key(heading).removesuffix("s")):
            table.positions[f"{attribute} {n}"] = n
    for row in _rows(table):
        text = row.text("rule", required=True)
        try:
            name = _name(text) or text
            settings = _settings(row, name, auction)
            if not row.faulty:
                rule = make_rule(_TYPES, name, settings)
                if problems := list(parameter_problems(auction, rule)):
                    raise InputError(*problems)
                yield rule
        except InputError as error:
            for problem in error.problems:
                remedy = problem.remedy.removesuffix(f" {LOAD_PLUGIN}")
                row.problem("rule", problem.message, remedy)


def _settings(row: Row, name: str, auction: Auction) -> dict[str, str]:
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

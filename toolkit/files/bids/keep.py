"""Keeps columns of the user's choice as the ``<data>`` of bids, lanes and carriers."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from formulations.errors import InputError, Problem, suggest
from formulations.rules import spell
from toolkit.files.account import Account
from toolkit.files.bids.columns import kind_of
from toolkit.files.bids.money import Money
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import shown
from toolkit.files.sheets.headings import find_heading
from toolkit.files.sheets.numbers import is_blank, parse
from toolkit.files.xml.elements import is_data_name

_REQUEST = re.compile(r"(?s)(?:(bid|sum|lane|carrier):)?\s*(?:([^=]*?)\s*=)?(.*)")


class Value(NamedTuple):
    text: str
    number: float | None
    row: Row
    column: int


class Kept:
    """The cells that ``--keep [WHERE:][NAME=]HEADING`` asks for."""

    def __init__(self, requests: Iterable[str], account: Account, money: Money) -> None:
        self._account, self._money = account, money
        tables = [t for t in account.tables if kind_of(t.positions) in ("lanes", "bids")]
        self._values: dict[tuple[str, str], dict[Row, Value]] = {}
        """By the kind of element and the name of the attribute."""
        self._summed: set[str] = set()
        for request in dict.fromkeys(requests):
            self._read(request, tables)

    def _read(self, request: str, tables: list[Table]) -> None:
        where, name, heading = _REQUEST.findall(request)[0]
        name = name or re.sub(r"[^\w.-]+", "_", heading).strip("_")
        columns = [(t, n) for t in tables for n in find_heading(heading.strip(), t.headings)]
        columns = [(table, n) for table, n in columns if n not in table.foreign]
        if not columns:
            remedy = suggest(heading, dict.fromkeys(h for t in tables for h in t.headings if h))
            raise InputError(Problem(f'--keep: no sheet has the heading "{heading}"', remedy))
        if not is_data_name(name):
            remedy = f'Give one that starts with a letter, as in --keep mine="{heading}".'
            raise InputError(Problem(f'--keep: "{name}" cannot be the name of data', remedy))
        if where == "sum":
            where = "bid"
            self._summed.add(name)
        texts = [shown(row.cell(n)) for table, n in columns for row in table.rows]
        numbers = [_is_number(text) for text in texts if not is_blank(text)]
        numeric = name in self._summed or 2 * sum(numbers) >= len(numbers) > 0
        for table, column in columns:
            kind = where or ("bid" if kind_of(table.positions) == "bids" else "lane")
            values = self._values.setdefault((kind, name), {})
            table.taken.add(column)
            for row in table.rows:
                value = self._value(row, column, numeric, name in self._summed)
                if value and values.setdefault(row, value).column != column:
                    message = f'{row.where(values[row].column)} is also kept as "{name}"'
                    row.problem(column, message, "Keep each by its letter, as in --keep mine=F.")

    def _value(self, row: Row, column: int, numeric: bool, summed: bool) -> Value | None:
        """A cell as written, unless it is a number that ``Data.number`` would not read so."""
        text = row.text(column)
        if not text or (numeric and is_blank(text)):
            return None
        if text.isascii() and text.isdigit():  # it may be a code, so it keeps all its digits
            return Value(text, float(text), row, column)
        if not (summed or (numeric and _is_number(text))):
            return Value(text, None, row, column)
        number, unit = row.measure(column, ("%",), signed=True)
        if number is None:
            return None
        number = float(f"{number / 100:.15g}") if unit else number * self._money.factor(row, column)
        if not re.fullmatch(r"[-+]?[0-9]*\.?[0-9]+", text) or float(text) != number:
            case, text = f'"{text}" as {spell(number)}', spell(number)
            self._account.add("Converted", "Kept numbers are written plainly", case)
        return Value(text, number, row, column)

    def on(self, row: Row) -> list[str]:
        """The texts that are kept of one row."""
        return [values[row].text if row in values else "" for values in self._values.values()]

    def assign(self, entries: Mapping[str, Collection[Any]]) -> None:
        """Fill the ``data`` of each lane, carrier and bid from its ``rows``."""
        for (kind, name), values in self._values.items():
            headings = {f'"{v.row.table.heading(v.column)}"': None for v in values.values()}
            for entry in entries[kind]:
                if found := [values.pop(row) for row in entry.rows if row in values]:
                    entry.data[name] = self._combined(kind, name, found)
            count = sum(name in entry.data for entry in entries[kind])
            text = f'{count:,} of {len(entries[kind]):,} {kind}s have the data "{name}"'
            self._account.add("Kept", f"{text}, from {' or '.join(headings) or 'empty cells'}")
            for row, value in values.items():
                text = f'Values of "{name}" on rows that add no single {kind}'
                self._account.add("Skipped", text, row.where(value.column))

    def _combined(self, kind: str, name: str, values: list[Value]) -> str:
        first, *others = values
        if others and kind == "bid":
            rule = "the sum over" if name in self._summed else "the one value (not the sum) of"
            self._account.add("Kept", f'A package\'s "{name}" is {rule} its rows')
            if name in self._summed:
                return f"{sum(value.number or 0 for value in values):.15g}"
        for text, number, row, column in others:
            if text != first.text and (number is None or number != first.number):
                there = first.row.where(first.column)
                remedy = f"Make them agree, or keep it on the bids: --keep bid:{name}=HEADING."
                if kind == "bid":
                    remedy = f"Make them agree, or add them up: --keep sum:{name}=HEADING."
                message = f'"{text}" contradicts "{first.text}" for the same {kind} in {there}'
                row.problem(column, message, remedy)
        return first.text


def _is_number(text: str) -> bool:
    typed = parse(text)
    return typed is not None and typed.unit in ("", "%")

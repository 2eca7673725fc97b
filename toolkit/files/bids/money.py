"""Brings every amount into one currency, or refuses."""

import re
from collections.abc import Iterable

from formulations.errors import InputError
from toolkit.files.account import Account
from toolkit.files.bids.columns import RATES
from toolkit.files.bids.settings import TenderSettings
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import shown
from toolkit.files.sheets.numbers import CURRENCY, DOLLARS, currency_in, is_blank
from toolkit.files.sheets.table import Where

_ISO = {"€": "EUR", "£": "GBP", "¥": "JPY", "₹": "INR", "₩": "KRW"}
_NAMES = {
    "USD": r"u\.?s\.? dollars?",
    "CAD": r"cdn|canadian( dollars?| funds)?",
    "MXN": r"mxp|(mexican )?pesos?",
    "€": r"euros?",
    "£": r"(pounds? )?sterling",
    "$": r"dollars?",
}
_OF_THE_LANE = ("spot", "current", "lane-penalty")


def _named_in(text: str) -> set[str]:
    """The currencies that a text names, by sign, code or word."""
    found = {currency_in(code) for code in CURRENCY.findall(text)}
    found |= {code for code, words in _NAMES.items() if re.search(rf"(?i)\b({words})\b", text)}
    return found - {"$"} or found


def is_currency(text: str) -> bool:
    return bool(CURRENCY.fullmatch(text))


def _stated_in(texts: Iterable[str]) -> set[str]:
    """The currencies that notes name, other than in an amount such as that of an insurance."""
    plain = (text for text in texts if not re.search(r"[$€£] ?\d|\d ?[€$]", text))
    found = set().union(*map(_named_in, plain))
    return found - {"$"} or found


def _code(text: str) -> str:
    found = _named_in(text)
    return found.pop() if len(found) == 1 else text.strip().upper()


class Money:
    def __init__(
        self, settings: TenderSettings, exchange: Iterable[Table], account: Account
    ) -> None:
        self._account = account
        self._target = _code(settings.currency or "")
        self._worth: dict[str, float] = {}
        self._codes: dict[str, str] = {}
        self._defaults: dict[Table, str] = {}
        self._first: dict[str, tuple[Row, Where]] = {}
        """The first amount in each currency. Under no currency, the first rate that states none."""
        for table in exchange:
            self._read_exchange(table)
        self._worth |= {_code(code): float(worth) for code, worth in settings.exchange.items()}
        for code in [code for code, worth in self._worth.items() if worth == 1]:
            self._target = self._target or code
        if self._worth.pop(self._target, 1) != 1:
            raise InputError(f"{self._target} is the auction's currency, so it is worth exactly 1")

    def _read_exchange(self, table: Table) -> None:
        for row in table.rows:
            code = _code(row.text("origin" if "origin" in table else "currency", required=True))
            worth = row.number("exchange-rate", required=True)
            into = _code(row.text("destination"))
            self._target = self._target or into
            if worth == 0:
                row.problem("exchange-rate", "it is 0", "Give what one unit is worth.")
            elif worth and into in ("", self._target):
                self._state(code, worth, row)
            elif worth and code == self._target:
                self._state(into, 1 / worth, row)
            elif worth:
                row.problem(None, f"neither currency is {self._target}", "Give --currency.")

    def _state(self, code: str, worth: float, row: Row) -> None:
        new = code not in self._worth
        if abs(self._worth.setdefault(code, worth) / worth - 1) > 0.01:
            row.problem("exchange-rate", f"{code} already has another rate", "Keep one.")
        elif new and worth != 1 and "destination" not in row.table:
            self._account.warn(
                f"{row.where('exchange-rate')}: one {code} was taken to be worth {worth:g} of the "
                f"auction's currency. If it is the other way round, give --exchange "
                f"{_ISO.get(code, code)}={1 / worth:.6g}."
            )

    def number(self, row: Row, column: str) -> float | None:
        """A plain amount, in the auction's currency."""
        value = row.number(column) if column in row.table.positions else None
        return value and value * self.factor(row, column)

    def factor(self, row: Row, column: Where) -> float:
        """What one unit of a cell's currency is worth."""
        of_row = self._of_row(row, column) if "currency" in row.table else ""
        if isinstance(column, int):  # a kept number need be no amount
            currency = row.currency(column)
        else:
            currency = row.currency(column, of_row or self._default(row.table, column))
        if column in RATES and of_row not in ("", "$", currency):
            message = f"it is in {currency}, and {row.where('currency')} says {of_row}"
            row.problem(column, message, "Make them agree on one currency.")
        if currency or column in RATES:
            self._first.setdefault(currency, (row, column))
        if currency == "$" and "$" not in self._worth:
            currency = self._target if self._target in DOLLARS else "USD"
        return self._worth.get(currency, 1.0)

    def _of_row(self, row: Row, column: Where) -> str:
        text = row.text("currency")
        if text not in self._codes:
            self._codes[text] = "" if is_blank(text) and not is_currency(text) else _code(text)
        heading = row.table.heading("currency").casefold()
        of_bid = "bid" in heading or "quote" in heading
        return "" if of_bid and str(column).startswith(_OF_THE_LANE) else self._codes[text]

    def _default(self, table: Table, column: str) -> str:
        """The currency of a line such as ``All rates in CAD``, or of the tab's or file's name."""
        if table not in self._defaults:
            lines = (*table.preamble, *(row for kind, row in table.skipped if kind != "a total"))
            texts = [shown(cell) for row in lines for cell in row.cells]
            names = f"{table.grid.sheet or ''} {table.grid.source.name}"
            found = _stated_in((*texts, *re.findall("[A-Z]{3,}", names)))
            found = found or _stated_in(table.prose)
            if len(found) > 1 and "currency" not in table:
                table.doubts.append(
                    f"Its notes name {' and '.join(sorted(found))}, and were not applied to its "
                    "amounts. Give their currency in the headings, or in a column Currency."
                )
            self._defaults[table] = found.pop() if len(found) == 1 else ""
        return self._defaults[table]

    def finish(self) -> str:
        """The auction's currency. Amounts in any other that has no exchange rate are faults."""
        unstated = self._first.pop("", None)
        found = dict(self._first)
        if "$" in found and "$" not in self._worth:
            dollar = self._target if self._target in DOLLARS else "USD"
            if dollar in (*found, *self._worth, self._target):
                found.setdefault(dollar, found.pop("$"))
        left = [code for code in found if code not in self._worth]
        target = self._target or next(iter(left), "")
        for code in (code for code in left if code != target):
            row, column = found[code]
            there = found[target][0].where(found[target][1]) if target in found else "the auction"
            name, into = _ISO.get(code, code), _ISO.get(target, target)
            remedy = f"Say what one {name} is worth in {into}, with --exchange {name}=RATE."
            message = (
                f"it is in {code}, and {there} is in {target}, but an auction has one currency"
            )
            row.problem(column, message, remedy)
        name = _ISO.get(target, target)
        for code, worth in self._worth.items():
            text = f"One {_ISO.get(code, code)} is worth {worth:g} {name}".rstrip()
            if code in found:
                self._account.add("Converted", text)
            elif not any(code in w for w in self._account.warnings):
                self._account.warn(f"{text}, but no amount is marked as being in it.")
        if unstated and (set(found) - {"$", "USD", self._target} or len(found) > 1):
            row, column = unstated
            self._account.warn(
                f"{row.where(column)} states no currency, though other amounts do. It and its like "
                f"were taken to be in {name or 'the currency that the others were converted to'}."
                " If they are not, give --currency and --exchange."
            )
        return name

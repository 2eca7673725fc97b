"""Judges whether a column or a line that was not read could change the award."""

import re
from collections.abc import Collection, Iterable

from formulations.errors import some
from toolkit.files.account import Account
from toolkit.files.bids.columns import kind_of, units_in
from toolkit.files.bids.layouts import USUAL_HEADINGS, carrier_in
from toolkit.files.bids.money import is_currency
from toolkit.files.bids.quantities import period_of
from toolkit.files.bids.settings import TenderSettings
from toolkit.files.bids.vocabulary import is_generic, is_harmless, service_column, topic_of
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import Unreadable, glance, letters, shown
from toolkit.files.sheets.headings import find_heading
from toolkit.files.sheets.numbers import currency_in, is_blank, is_unit, parse
from toolkit.files.unread import Verdict, tell_table

_WITHDRAWN = re.compile(
    r"(?i)\b(withdr[ae]wn?|declined|rejected|disqualified|cancell?ed|expired|void|inactive|superseded)\b"
)
_CONDITION = re.compile(
    r"(?i)[$€£] ?\d|\d ?[%€]|\b(per|a) (day|week|month|mile|km)\b|/ ?(wk|week|mi|km)\b|\b(capacity"
    r"|discount|rebate|surcharge|fuel|tolls?|only if|only with|together with|weekly|monthly"
    r"|quarterly|thousands|cents|round.?trip)\b"
)
_CARRIER = re.compile(
    r"(?i)transport(er|eur|ista)|provider|forwarder|trucker|spediteur|\b(lsp|3pl)\b"
)
_NO_CHARGE = re.compile(
    r"(?i)total|annual|year|week|month|spend|saving|target|budget|benchmark|current|last|all.?in"
    r"|market|spot|discount|rebate|min|max|detention|hour|^(?!.*(fuel|toll)).*(rate|price|tarif)"
)


def unread_headings(tables: Iterable[Table]) -> str:
    """The headings of all the columns that were not read, whether they matter or not."""
    return some(dict.fromkeys(f'"{t.heading(n)}"' for t in tables for n in t.unread), 30)


def warn_of_unread(account: Account, settings: TenderSettings, chosen: Collection[str]) -> None:
    """``chosen`` are the names that ``--column`` gives, whose usual headings need no warning."""
    seen = set()

    def judge(table: Table, position: int) -> Verdict | None:
        heading = table.heading(position)
        ignored = any(position in find_heading(text, table.headings) for text in settings.ignore)
        if ignored or USUAL_HEADINGS.name_of(heading) in chosen or heading in seen:
            return None
        if verdict := _verdict(table, position):
            seen.add(heading)
        return verdict

    for table in account.tables:
        tell_table(table, account, judge)
        if kind_of(table.positions) != "rules":
            _warn_of_lines(table, account)
        if "volume" in table and "period" not in table and not settings.period:
            _warn_of_period(table, account)


def _verdict(table: Table, position: int) -> Verdict | None:
    if not (reason := _reason(table, position)):
        return None
    heading, letter = table.heading(position), letters(position)
    flag = heading if shown(table.header.cell(position)) else letter
    remedy = f'Read it with --column NAME="{flag}"'
    priced = kind_of(table.positions) == "bids"
    if priced and reason == "looks like money" and not _NO_CHARGE.search(heading):
        remedy += f', or add it to each load with --charge "{flag}"'
    remedy += f'; --ignore "{flag}" silences this.'
    return Verdict("the column ", f" ({letter}) was not read, and {reason}. {remedy}")


def _reason(table: Table, position: int) -> str:
    heading = shown(table.header.cell(position))
    if not heading and position in table.grid.unnamed_index:
        return "is an index with no name, which rename_axis can give it"
    cells = {row.cell(position): row for row in reversed(table.rows)}
    texts = {shown(cell): row for cell, row in cells.items() if not is_blank(shown(cell))}
    for cell, row in cells.items():
        if _WITHDRAWN.search(shown(cell)):
            return f'{row.cell_name(position)} says "{shown(cell)[:60]}"'
    signs = [text for text in map(shown, cells) if is_currency(text)]
    if not (texts or signs or any(isinstance(cell, Unreadable) for cell in cells)):
        return ""
    numbers = list(filter(None, map(glance, cells)))
    if currency_in(heading) or any(number.currency for number in numbers):
        return "looks like money"
    if "lane" not in table and len(texts) > 1 and re.search("(?i)commodity|product", heading):
        return "may tell apart lanes that have the same ends"
    harmless = is_harmless(heading)
    if not harmless and (topic := topic_of(heading)):
        return f"looks like {topic}"
    if carrier := table.given.get("carrier"):
        unnamed = is_generic(carrier) and len(texts) > 1 and not (harmless or numbers)
        if unnamed or _CARRIER.search(heading):
            return f'may name the carriers: all rows were taken for bids of "{carrier}"'
    for topic, test in (
        ("a currency", is_currency),
        ("a period or a unit", lambda text: period_of(text) or is_unit(text)),
        ("equipment or a mode", service_column),
    ):
        if all(map(test, texts or signs or [""])):
            return f"looks like {topic}"
    for text, row in texts.items():
        if not parse(text) and _CONDITION.search(text):
            return f'{row.cell_name(position)} says "{text[:60]}"'
    if not harmless and 2 * len(numbers) > len(texts):
        return "holds numbers, which may be money or a capacity"
    return "" if harmless or kind_of(table.positions) in ("bids", "lanes") else "may hold a term"


def _warn_of_lines(table: Table, account: Account) -> None:
    """Lines outside the data that state a condition, or that head or resemble some of the data."""
    last = table.grid.rows[-1][0] if not table.rows else table.rows[-1].line
    for kind, row in (*(("a title", row) for row in table.preamble), *table.skipped):
        text = " ".join(filter(None, map(shown, row.cells)))
        if kind in ("a title", "a note"):
            labels = table.height == 2 and row.line == table.header.line - 1
            among = kind == "a note" and row.line < last and len(list(filter(None, row.cells))) == 1
            doubtful = (
                not labels and not carrier_in(row) and (among or bool(_CONDITION.search(text)))
            )
        else:
            doubtful = kind == "an example" or (kind == "a total" and _may_be_data(row))
        if doubtful:
            account.warn(
                f'{table.place}: row {row.label} ("{text[:80]}") was skipped as {kind}. If it '
                "should count, put what it says into the columns.",
                topic="skipped rows",
            )


def _warn_of_period(table: Table, account: Account) -> None:
    """A sheet of instructions may give the period that the heading of the volumes lacks."""
    for text in table.prose:
        if re.search("(?i)volume|loads", text) and units_in(text) & {"week", "month", "quarter"}:
            account.warn(
                f'{table.place}: "{table.heading("volume")}" states no period, but another sheet '
                f'says "{text[:80]}". If that holds for it, give --period.'
            )
            return


def _may_be_data(row: Row) -> bool:
    """Whether a total has no label, but has a number under every heading of one."""
    texts = [text for text in map(shown, row.cells) if text]
    needed = [name for name in row.table.positions if name.startswith(("volume", "rate"))]
    return all(map(parse, texts)) and all(row.cell(name) != "" for name in needed)

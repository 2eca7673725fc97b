"""Takes the carrier, round or equipment that a table has no column for from what surrounds it."""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator

from formulations.errors import some
from toolkit.files.bids.account import TenderAccount
from toolkit.files.bids.columns import kind_of
from toolkit.files.bids.names import key_of
from toolkit.files.bids.vocabulary import is_generic, service_column, without_round
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import shown
from toolkit.files.sheets.sources import Source

_CARRIER_TITLE = re.compile(
    r"(?i)(?:carrier|bidder|supplier|haulier|vendor)(?: name)? ?\*? ?(?:: ?(.*))?"
)
_IDENTITY = ("lane", "id", "origin", "origin-zip", "destination", "destination-zip", "equipment")


def with_implied_columns(tables: list[Table], account: TenderAccount) -> list[Table]:
    """The tables, with a carrier for all the rows of bids or terms in those that name none."""
    files: dict[Source, list[Table]] = defaultdict(list)
    for table in tables:
        if kind_of(table.positions) in ("bids", "terms"):
            files[table.grid.source].append(table)
            _from_names(table)
    stems = Counter(key_of(file.name) for file in files)
    found: dict[Table, list[Table]] = {}
    for file, own in files.items():
        name = without_round(file.name)[0]
        source, name = f"{file.kind}'s name", name or file.name
        if stems[key_of(file.name)] > 1 and is_generic(name) and _folder(file):
            source, name = "folder's name", _folder(file)
        stated = {carrier for table in own for _, carrier in _stated(table)}
        if len(stated) == 1:
            source, name = "line above the header", stated.pop()
        nameless = [table for table in own if table.rows and not _has_carriers(table)]
        tabs = _tabs_are_carriers([t for t in nameless if kind_of(t.positions) == "bids"], name)
        for table in nameless:
            if kind_of(table.positions) == "terms" and (tabs or len(nameless) < len(own)):
                name = _sole_carrier(own)
            tab = tabs and kind_of(table.positions) == "bids"
            default = ("sheet's name", _tab(table)) if tab else (source, name)
            found[table] = _sections(table, default, account)
        if len(nameless) > 1 and not any(any(_stated(table)) for table in nameless):
            _warn_of_tabs(nameless, tabs, name, account)
    return [view for table in tables for view in found.get(table, [table])]


def _folder(file: Source) -> str:
    return without_round(file.path.absolute().parent.name)[0] if file.path else ""


def _tab(table: Table) -> str:
    return without_round(table.grid.sheet or "")[0]


def _has_carriers(table: Table) -> bool:
    return any(row.cell("carrier") != "" for row in table.rows)


def _sole_carrier(tables: list[Table]) -> str:
    """The one carrier whose bids a workbook holds, if there is just one."""
    names = {shown(row.cell("carrier")) for table in tables for row in table.rows} - {""}
    return names.pop() if len(names) == 1 else ""


def _from_names(table: Table) -> None:
    """A tab called Reefer or Round 2 says so of all its rows, as may a file or its folder."""
    file, sheet = table.grid.source, table.grid.sheet or ""
    folder = file.path.parent.name if file.path else ""
    if kind := service_column(sheet):
        table.given.setdefault(kind, sheet)
    rounds = (without_round(name)[1] for name in (sheet, file.name, folder))
    if number := next(filter(None, rounds), None):
        table.given.setdefault("round", number)


def _stated(table: Table) -> Iterator[tuple[int, str]]:
    """Each line such as ``Carrier: Acme``, above the header or among the rows, with its number."""
    for row in (*table.preamble, *(row for kind, row in table.skipped if kind == "a note")):
        if name := carrier_in(row):
            yield row.line, name


def carrier_in(row: Row) -> str:
    """The carrier that a line outside the data names."""
    header = row.table.header
    if row.line == header.line - 1 and row.table.height == 2:
        return ""
    texts = [text for text in map(shown, row.cells) if text]
    for text, following in zip(texts, [*texts[1:], ""], strict=False):
        match = _CARRIER_TITLE.fullmatch(text)
        if match and (stated := match[1] or following) and not stated.endswith(":"):
            return stated if stated.strip("_. ") else ""
    return ""


def _tabs_are_carriers(tables: list[Table], file_name: str) -> bool:
    """Only if the file cannot be the carrier: its name is none, or two tabs bid on one lane."""
    tabs = {key_of(_tab(table)) for table in tables}
    if len(tabs) < 2 or not all(tabs) or all(is_generic(_tab(table)) for table in tables):
        return False
    first: dict[tuple[str, ...], str] = {}
    for table in tables:
        for row in table.rows:
            if row.cell("package") == "":
                lane = tuple(key_of(shown(row.cell(column))) for column in _IDENTITY)
                if first.setdefault(lane, _tab(table)) != _tab(table):
                    return True
    return is_generic(file_name)


def _sections(table: Table, default: tuple[str, str], account: TenderAccount) -> list[Table]:
    """A view for each carrier that a line names, with the rows beneath that line."""
    stated = list(_stated(table))
    source, names = (
        ("line above the header", [n for _, n in stated]) if stated else (default[0], [default[1]])
    )
    starts = [line for line, _ in stated[1:]]
    views = []
    for index, name in enumerate(" ".join(name.split()) for name in names):
        view = table.view(
            {k: n for k, n in table.positions.items() if k != "carrier"}, {"carrier": name}
        )
        view.rows = [row for row in view.rows if bisect_left(starts, row.line) == index]
        views.append(view)
        if name:
            account.add("Defaulted", f"With no column for it, the carrier is the {source}", name)
    return views


def _warn_of_tabs(tables: list[Table], tabs: bool, name: str, account: TenderAccount) -> None:
    titles = some(dict.fromkeys(f'"{table.grid.sheet}"' for table in tables))
    if tabs or not all(is_generic(_tab(table)) for table in tables):
        taken = "a carrier each" if tabs else f'the sheets of one carrier, "{name}"'
        remedy = "If that is wrong, add a column Carrier."
        if len({table.grid.sheet for table in tables}) > 1:
            place = tables[0].grid.source.place
            account.warn(f"{place}: the tabs {titles} were taken for {taken}. {remedy}")

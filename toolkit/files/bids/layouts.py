"""Brings the other layouts of a rate sheet to one row for each bid, with its lane and carrier.

A wide table has columns for each carrier or round. A pivot table writes each label only once. A
carrier's own sheet leaves its name, round or equipment to a title, a tab or the file's name.
"""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from statistics import median, median_low

from formulations.errors import some
from toolkit.files.account import Account
from toolkit.files.bids.columns import COLUMNS, OF_A_BID, PRICES, RATES, kind_of
from toolkit.files.bids.names import key_of
from toolkit.files.bids.vocabulary import (
    is_generic,
    is_harmless,
    service_column,
    topic_of,
    without_round,
)
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import Source, glance, shown
from toolkit.files.sheets.headings import Matcher, find_heading
from toolkit.files.sheets.numbers import is_blank, without_unit

USUAL_HEADINGS = Matcher(COLUMNS, {})
"""It knows the columns by their usual headings, whatever ``--column`` says."""

_ALIKE = 3
"""Columns headed only by a name are rates if they typically lie within this factor of each other.
It is a judgement: more would take in other figures, and less would miss dear carriers."""

_GAP = re.compile(r"[\s_:(\[]+|-")
_Groups = dict[str, dict[str, int]]
"""For each label, the position of each of its columns."""

_LABELS = ("carrier", "lane", "id", "origin", "origin-zip", "destination", "destination-zip")

_CARRIER_TITLE = re.compile(
    r"(?i)(?:carrier|bidder|supplier|haulier|vendor)(?: name)? ?\*? ?(?:: ?(.*))?"
)
_IDENTITY = ("lane", "id", "origin", "origin-zip", "destination", "destination-zip", "equipment")


def by_carrier(table: Table, named: Collection[str], taken: Collection[int]) -> list[Table]:
    """A view of the table for each group of columns, or none if it has no such groups.

    ``named`` are the carriers of ``--carrier-column``. Positions in ``taken`` belong to none.
    """
    free = [n for n, heading in enumerate(table.headings) if heading and n not in taken]
    free = [n for n in free if n not in table.positions.values()]
    groups = _groups(table, free, named)
    if not named and len(groups) < 2:
        return []
    views, guessed = [], []
    for label, own in groups.items():
        carrier, number = without_round(label)
        given = {"carrier": "" if "carrier" in own else carrier, "round": number}
        views.append(table.view(table.positions | own, {k: v for k, v in given.items() if v}))
        views[-1].foreign = {n for g in groups.values() if g is not own for n in g.values()}
        guessed += [f'"{label}"'] * bool(given["carrier"] and not named)
    if guessed:
        table.doubts.append(
            f"These headings were taken for the names of carriers: {some(guessed, 30)}."
            " To confirm or correct that, name each with --carrier-column."
        )
    return views


def _groups(table: Table, free: list[int], named: Collection[str]) -> _Groups:
    groups: _Groups = {}
    spelling: dict[str, str] = {}
    bare = {}
    chosen = {n for name in named for n in find_heading(name, table.headings)}
    for n in free:
        label, name = next(_splits(table.headings[n]), (without_unit(table.headings[n])[0], ""))
        label = label.strip(" -_:") or label
        if n in chosen and not name:
            named = [*named, label]
        label = spelling.setdefault(key_of(label), label)
        if name:
            groups.setdefault(label, {}).setdefault(name, n)
        elif n in chosen or _figures(table, n):
            bare[label] = n
    if named:
        wanted = set(map(key_of, named))
        labels = [label for label in spelling.values() if key_of(label) in wanted]
    else:
        labels = [i for i in spelling.values() if _may_bid(table, i, groups.get(i, {}))]
        if any(_priced(groups.get(label, {})) for label in labels):
            bare = {label: n for label, n in bare.items() if label in groups}
        else:
            bare = _alike(table, {label: n for label, n in bare.items() if label in labels})
    for label, n in bare.items():
        if not _priced(groups.setdefault(label, {})):
            groups[label]["rate"] = n
    return {label: groups[label] for label in labels if _priced(groups.get(label, {}))}


def _priced(group: Collection[str]) -> bool:
    return any(name in group for name in PRICES)


def _splits(heading: str) -> Iterator[tuple[str, str]]:
    """Each way to read a heading as a label and a bid's column, the longest column first."""
    cuts = [(heading[: gap.start()], heading[gap.end() :]) for gap in _GAP.finditer(heading[:200])]
    for label, rest in (*cuts, *((after, before) for before, after in reversed(cuts))):
        name = "rate" if rest.casefold() in ("rates", "bid") else USUAL_HEADINGS.name_of(rest)
        if name == "round":  # Round 2 is a label
            continue
        label = label.strip(" -_:") if "(" in label else label.strip(" -_:)]")
        if (
            label
            and name.startswith((*OF_A_BID, *RATES))
            and not rest.lower().startswith("freight")
        ):
            yield label, name


def _may_bid(table: Table, label: str, group: Collection[str]) -> bool:
    name, number = without_round(label)
    if number and not name:
        return True
    if any(column in table for column in ("carrier", "scac", "carrier-name")):
        return False
    measure = topic_of(name) in ("money", "a currency") and not re.search("(?i)budget|euro", name)
    return "carrier" in group or not (is_generic(name) or is_harmless(name) or measure)


def _size(row: Row, position: int) -> float:
    figure = glance(row.cell(position))
    return figure.value if figure and figure.unit != "%" else 0.0


def _figures(table: Table, position: int) -> bool:
    """Whether most of what a column holds is amounts."""
    rows = [row for row in table.rows if not is_blank(shown(row.cell(position)))]
    return 2 * sum(_size(row, position) > 0 for row in rows) >= len(rows) > 0


def _alike(table: Table, columns: dict[str, int]) -> dict[str, int]:
    """The columns whose numbers are of the size of the others on their rows."""
    ratios: dict[str, list[float]] = {label: [] for label in columns}
    for row in table.rows:
        sizes = {label: size for label, n in columns.items() if (size := _size(row, n)) > 0}
        usual = median_low(sizes.values()) if len(sizes) > 1 else 0
        for label in sizes if usual else ():
            ratios[label].append(sizes[label] / usual)
    return {i: n for i, n in columns.items() if 1 / _ALIKE < median(ratios[i] or [1]) < _ALIKE}


def fill_labels(table: Table) -> None:
    """Only rows that would be refused are filled, and only if no outer label is written twice."""
    labels = sorted(table.positions[name] for name in _LABELS if name in table)
    gaps = [n for n, row in enumerate(table.rows) if _lacks_label(row)]
    if len(gaps) < 2 or gaps[0] == 0 or not labels:
        return
    outer = [cell for row in table.rows if (cell := row.cell(labels[0])) != ""]
    if not outer or len(set(outer)) < len(outer):
        return
    # Beneath a rate or a package, an empty cell may just as well mean that there is none.
    unsure = [table.positions[name] for name in (*PRICES, "package") if name in table]
    filled = []
    for n in gaps:
        above, row = table.rows[n - 1 : n + 1]
        start = next(position for position, cell in enumerate(row.cells) if cell != "")
        if labels[0] < start <= labels[-1] and all(i >= start or not above.cell(i) for i in unsure):
            row.cells = [*map(above.cell, range(start)), *row.cells[start:]]
            filled.append(row.label)
    if filled:
        table.doubts.append(
            f"The empty cells at the start of row {some(filled)} were taken to repeat those above "
            "them, as in a pivot table. If they do not, fill them in."
        )


def _lacks_label(row: Row) -> bool:
    """Whether it has a rate, but no lane or no carrier."""

    def has(*names: str) -> bool:
        return any(row.cell(name) != "" for name in names)

    ends = has("origin", "origin-zip") and has("destination", "destination-zip")
    lane = ends or has("lane", "id")
    return has(*PRICES) and not (lane and (has("carrier") or "carrier" not in row.table))


def with_implied_columns(tables: list[Table], account: Account) -> list[Table]:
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


def _sections(table: Table, default: tuple[str, str], account: Account) -> list[Table]:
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


def _warn_of_tabs(tables: list[Table], tabs: bool, name: str, account: Account) -> None:
    titles = some(dict.fromkeys(f'"{table.grid.sheet}"' for table in tables))
    if tabs or not all(is_generic(_tab(table)) for table in tables):
        taken = "a carrier each" if tabs else f'the sheets of one carrier, "{name}"'
        remedy = "If that is wrong, add a column Carrier."
        if len({table.grid.sheet for table in tables}) > 1:
            place = tables[0].grid.source.place
            account.warn(f"{place}: the tabs {titles} were taken for {taken}. {remedy}")

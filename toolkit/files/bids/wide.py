"""Reads a table with a column, or a group of columns, for each carrier or round."""

import re
from collections.abc import Collection, Iterator
from statistics import median, median_low

from formulations.errors import some
from toolkit.files.bids.columns import COLUMNS, OF_A_BID, PRICES, RATES
from toolkit.files.bids.names import key_of
from toolkit.files.bids.vocabulary import is_generic, is_harmless, topic_of, without_round
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import glance, shown
from toolkit.files.sheets.headings import Matcher, find_heading
from toolkit.files.sheets.numbers import is_blank
from toolkit.files.sheets.units import without_unit

_ALIKE = 3
"""Columns headed only by a name are rates if they typically lie within this factor of each other.
It is a judgement: more would take in other figures, and less would miss dear carriers."""

_MATCHER = Matcher(COLUMNS, {})
_GAP = re.compile(r"[\s_:(\[]+|-")
Groups = dict[str, dict[str, int]]
"""For each label, the position of each of its columns."""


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


def _groups(table: Table, free: list[int], named: Collection[str]) -> Groups:
    groups: Groups = {}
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
        name = "rate" if rest.casefold() in ("rates", "bid") else _MATCHER.name_of(rest)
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

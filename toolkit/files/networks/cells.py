"""Cells of a network's tables, and a warning for each column that matters and is not used."""

import re
from typing import Any

from formulations.errors import some
from toolkit.files.networks.account import NetworkAccount
from toolkit.files.networks.modes import mode_of, words
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import shown

MISSING = frozenset(("", "null", "(null)", "<null>", "nan", "<na>"))
"""GMNS writes a missing value as NaN or as nothing, and the tools that make it add the rest."""
_NO_VALUE = MISSING | {"n/a", "na", "-"}
_NOUGHT = re.compile(r"0([.,]0*)?|none|no|false|no_control")
_NOUGHT_CLOSES = re.compile(r"allow|permit|access|uses|open|activ|enabl|status|lanes|capac|speed")
_BEARING = re.compile(
    r"(\w*(capacit|speed|toll|truck|weight|height|restrict|clos|penalt|delay|lane|oneway|twoway|time)\w*"
    r"|cap|spd|fft+|tt|vdf|bpr|alpha|beta|cost|fee|fare|charge|price|pce|pcu|phf|plf|tonnage|tons?"
    r"|ban|bans|banned|prohibit\w*|allow\w*|permit\w*|access|uses?|modes?|clearance|hazmat|axles?"
    r"|dir|direction|reversible|status|active|open|enabled|turns?|signal\w*|ctrl|control"
    r"|centroid|through|thru|preload|background|demand|production|attraction|barrier|period)"
)
_EXPONENT = re.compile(r"[0-9](\.[0-9]{1,14})?[eE]\+0?[0-9]")
_WHOLE_FLOAT = re.compile(r"(-?[0-9]+)[.,]0+")


def text(row: Row, column: str | int, *, required: bool = False) -> str:
    found = row.text(column, required=required)
    return "" if not required and found.lower() in MISSING else found


def number(row: Row, column: str | int, *, signed: bool = False) -> Any:
    """The number in a cell, or None."""
    cell = row.cell(column)
    missing = isinstance(cell, str) and cell.lower() in MISSING
    return None if missing else row.number(column, signed=signed)


def identifier(row: Row, column: str | int, *, required: bool = False) -> str:
    return plain_id(text(row, column, required=required))


def plain_id(label: str) -> str:
    """An id without white space. Tools that hold a column as floats write 7.0, or 1e+05."""
    if _EXPONENT.fullmatch(label):
        label = repr(float(label))
    return whole[1] if (whole := _WHOLE_FLOAT.fullmatch(label)) else "_".join(label.split())


def has_effect(value: str, heading: str = "") -> bool:
    """Whether a cell could change anything. A toll of 0 cannot, but 0 lanes can."""
    if _NOUGHT.fullmatch(value.lower()):
        return bool(_NOUGHT_CLOSES.search(heading.lower()) or mode_of(heading))
    return value.lower() not in _NO_VALUE


def bears_on_traffic(heading: str) -> bool:
    """Whether a heading speaks of demand, capacity, time or access."""
    parts = [*words(heading), "".join(words(heading))]
    return any(_BEARING.fullmatch(part) or mode_of(part) in ("cars", "trucks") for part in parts)


def tell_notes(table: Table, account: NetworkAccount) -> None:
    """Pass on what the reader assumed. Its doubts, and any sheet that it skipped, are warnings."""
    for note in (*table.notes, *table.doubts):
        warns = note in table.doubts or note.startswith("Sheets not read")
        (account.warn if warns else account.note)(f"{table.place}: {note}")


def tell_unused(table: Table, account: NetworkAccount) -> None:
    """Pass on the table's notes, and name the columns that hold something and were not read."""
    tell_notes(table, account)
    headings = [
        heading
        for position in table.others
        for heading in [table.heading(position)]
        if any(has_effect(shown(row.cell(position)), heading) for row in table.rows)
    ]
    if bearing := [f'"{heading}"' for heading in headings if bears_on_traffic(heading)]:
        account.warn(
            f"{table.place}: these columns may bear on demand, capacity, time or access, and are "
            f"not used: {some(bearing, 40)}."
        )
    if rest := [f'"{heading}"' for heading in headings if not bears_on_traffic(heading)]:
        account.note(f"{table.place}: columns not read: {some(rest, 40)}.")

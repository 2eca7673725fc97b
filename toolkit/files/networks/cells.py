"""The cells of a network's tables, and whether those that are not read could matter."""

import re
from collections.abc import Iterable
from typing import Any

from toolkit.files.networks.modes import mode_of, words
from toolkit.files.sheets import Row, Table
from toolkit.files.sheets.grid import shown
from toolkit.files.unread import Verdict

MISSING = frozenset(("", "null", "(null)", "<null>", "nan", "<na>"))
"""GMNS writes a missing value as NaN or as nothing, and the tools that make it add the rest."""
MAY_BEAR = "may bear on demand, capacity, time or access, and are not used: "
SKIPPED_SHEETS = ("Sheets not read",)
"""The notes on a table that are warnings in a network, where a sheet may hold more trips."""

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


def verdict_on(heading: str, values: Iterable[str]) -> Verdict | None:
    """An unread column matters if its heading speaks of demand, capacity, time or access."""
    if not any(has_effect(value, heading) for value in values):
        return None
    parts = [*words(heading), "".join(words(heading))]
    if any(_BEARING.fullmatch(part) or mode_of(part) in ("cars", "trucks") for part in parts):
        return Verdict(f"these columns {MAY_BEAR}")
    return Verdict("columns not read: ", warns=False)


def judge(table: Table, position: int) -> Verdict | None:
    return verdict_on(table.heading(position), (shown(row.cell(position)) for row in table.rows))

"""The cells of one sheet, before anything is known of their meaning."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from formulations.errors import InputError, Problem
from toolkit.files.sheets.numbers import DECIMAL_MARKS, parse
from toolkit.files.sheets.sources import Source
from toolkit.runtime.options import SHEET_FLAGS, SheetOptions

_INVISIBLE = re.compile(r"[\u00ad\u200b\u200e\u200f\u2060\ufeff\ufffe\uffff]")
# Excel writes a carriage return as _x000D_, and other programs pass that on.
_ESCAPED = re.compile(r"_x00(?:[01][0-9A-Fa-f]|20|[Aa]0)_")
_SPACE = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")


@dataclass(frozen=True, kw_only=True)
class Reading:
    """What the user says about a file, to settle what it leaves open.

    ``sheets`` and ``columns`` are ``None`` for a command without those flags.
    """

    encoding: str | None = None
    decimal: str | None = None
    """``point`` or ``comma``."""
    sheets: tuple[str, ...] | None = None
    columns: Mapping[str, str] | None = None
    """A heading or column letter by the name of a ``Column``. An empty one leaves it unread."""

    @classmethod
    def of(cls, options: SheetOptions) -> "Reading":
        return cls(**{name: getattr(options, name) for name in SHEET_FLAGS})

    def __post_init__(self) -> None:
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise InputError(f"--decimal must be point or comma, not {self.decimal!r}")


class Figure(NamedTuple):
    """A number that a workbook stores as one."""

    value: float
    text: str
    unit: str = ""
    currency: str = ""


class Unreadable(NamedTuple):
    """A cell whose value is unknown. That is a fault only if somebody asks for it."""

    cause: str
    remedy: str


Cell = str | Figure | Unreadable


@dataclass
class Grid:
    source: Source
    sheet: str | None
    rows: list[tuple[int, list[Cell]]]
    """The rows that hold something, each with its number."""
    delimiter: str | None = None
    hidden: bool = False
    repeated: set[tuple[int, int]] = field(default_factory=set)
    """Row numbers and column positions of cells that are merged with the cell above."""
    spans: dict[tuple[int, int], int] = field(default_factory=dict)
    """The last column of each cell that is merged with those on its right."""
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    unnamed_index: set[int] = field(default_factory=set)
    """The positions of the columns that come from a frame's index, and have no name there."""
    header_advice: str = ""
    """A further remedy, if no header is found."""

    @property
    def place(self) -> str:
        return f"{self.source.place}[{self.sheet}]" if self.sheet else self.source.place

    def row_label(self, row: int) -> str:
        """What follows the word "row" in a message."""
        return str(row)

    def cell_name(self, row: int, column: int) -> str:
        return f"{letters(column)}{row}"

    def problem(self, row: int, column: int | None, message: str, remedy: str = "") -> Problem:
        where = (
            f"row {self.row_label(row)}"
            if column is None
            else f"cell {self.cell_name(row, column)}"
        )
        return Problem(f"{where}: {message}", remedy, self.place, row)


def letters(column: int) -> str:
    """A column's position, from 0, as a spreadsheet names it."""
    before, last = divmod(column, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)


def tidy(text: str) -> str:
    """Text without stray spaces and invisible marks, and with its accents composed."""
    if "_x00" in text:
        text = _ESCAPED.sub(" ", text)
    if text.isascii() and text.isprintable() and "  " not in text:
        return text.strip()
    return _SPACE.sub(" ", _INVISIBLE.sub("", unicodedata.normalize("NFC", text))).strip()


def shown(cell: Cell) -> str:
    return cell if isinstance(cell, str) else cell.text if isinstance(cell, Figure) else ""


def glance(cell: Cell, mark: str = "") -> Figure | None:
    """A cell's number, roughly, for judging a column: by this decimal mark, or else the larger."""
    if isinstance(cell, Figure):
        return cell
    if not (typed := parse(shown(cell))) or (mark and mark not in typed.values):
        return None
    value = typed.values[mark] if mark else max(typed.values.values())
    return Figure(value, shown(cell), typed.unit, typed.currency)

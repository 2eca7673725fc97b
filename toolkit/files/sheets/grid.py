"""The cells of one sheet before their meaning is known, and the file or frame they come from."""

import os
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

from formulations.errors import InputError, Problem
from toolkit.files.sheets.numbers import parse
from toolkit.files.text import SHEET_SUFFIXES

_INVISIBLE = re.compile(r"[\u00ad\u200b\u200e\u200f\u2060\ufeff\ufffe\uffff]")
# Excel writes a carriage return as _x000D_, and other programs pass that on.
_ESCAPED = re.compile(r"_x00(?:[01][0-9A-Fa-f]|20|[Aa]0)_")
_SPACE = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")


@dataclass(frozen=True)
class Source:
    place: str
    """What messages call it."""
    name: str
    """A file's stem, or the name that the user gave. It may state a carrier or a round."""
    path: Path | None = None
    frames: Mapping[str, Any] | None = field(default=None, compare=False)
    """The frames by the names of their tabs, in place of a file. A lone frame has no tab name."""

    @classmethod
    def of_file(cls, path: str | os.PathLike[str]) -> Self:
        file = Path(path)
        return cls(str(file), file.stem, file)

    @property
    def kind(self) -> str:
        return "file" if self.frames is None else "frame"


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


def sources_of(given: object) -> list[Source]:
    """The sources in a path, a frame, a mapping from names to those, or a list of any of them."""
    alone = isinstance(given, str | Mapping) or _is_frame(given)
    items = given if isinstance(given, Iterable) and not alone else [given]
    found: list[Source] = []
    for source in _sources(items):
        if source.frames is not None or source not in found:  # a file is read only once
            found.append(source)
    return found


def _sources(items: Iterable[object]) -> Iterator[Source]:
    for number, item in enumerate(items, start=1):
        if isinstance(item, str | os.PathLike):
            yield Source.of_file(item)
        elif isinstance(item, Mapping):
            yield from (_named(name, content) for name, content in item.items())
        elif _is_frame(item):
            yield Source(f"frame {number}", f"frame {number}", frames={"": item})
        else:
            raise _neither(f"item {number}", item)


def _named(key: object, content: object) -> Source:
    """A key such as ``Acme.csv`` says all that a file of that name would."""
    path = Path(str(key)) if _is_file_name(key) else None
    name = path.stem if path else str(key)
    if isinstance(content, str | os.PathLike):
        return replace(Source.of_file(content), name=name)
    tabs = content if isinstance(content, Mapping) else {"": content}
    for frame in tabs.values():
        if not _is_frame(frame):
            raise _neither(f'"{key}"', frame)
    return Source(f'frame "{key}"', name, path, {str(tab): frame for tab, frame in tabs.items()})


def _is_file_name(value: object) -> bool:
    return isinstance(value, os.PathLike) or str(value).lower().endswith(SHEET_SUFFIXES)


def _is_frame(value: object) -> bool:
    """Whether it is a frame, or a series that is no list of files. It never imports pandas."""
    pandas = sys.modules.get("pandas")
    if pandas is None:
        return False
    if isinstance(value, pandas.Series):
        return value.empty or not all(map(_is_file_name, value))
    return isinstance(value, pandas.DataFrame)


def _neither(what: str, value: object) -> InputError:
    message = f"{what} holds a value of type {type(value).__name__}, and no file or pandas frame"
    return InputError(Problem(message, "Give a path, or make a pandas.DataFrame of the table."))

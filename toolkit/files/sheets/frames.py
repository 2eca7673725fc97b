"""Lays out a pandas data frame as the cells of a sheet, without importing pandas."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import inf
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from formulations.errors import Problem
from toolkit.files.sheets.grid import Cell, Figure, Grid, Source, Unreadable, shown
from toolkit.files.sheets.headings import Matcher
from toolkit.files.sheets.workbook import cell_of

_UNNAMED = re.compile(r"Unnamed: \d+(_level_\d+)?(\.\d+)?")
_MISSING_AS_TEXT = ("nan", "<NA>", "NaT")
"""What ``astype(str)`` may make of a missing value."""
_INDEX = "index"
"""What messages call an index that has no name."""
_NAME_THE_INDEX = "If its index holds lanes or carriers, name it, as in rename_axis('Lane')."


class _Column(NamedTuple):
    """A column of the frame, or a level of its index."""

    label: str
    """What messages call it."""
    headings: tuple[Cell, ...]
    """One for each level of the column labels."""
    cells: Sequence[Cell]


Block = list[_Column]
"""The columns that make one row of the grid from each row of the frame."""


@dataclass(kw_only=True)
class FrameGrid(Grid):
    """Its messages name a cell as ``frame.loc`` does, by the labels of its row and column."""

    index: list[object]
    repeats_labels: bool
    blocks: list[Block]
    height: int
    """The number of rows that the column labels take."""

    def _locate(self, row: int) -> tuple[int, int]:
        return divmod(row - self.height - 1, len(self.blocks))

    def row_label(self, row: int) -> str:
        if row <= self.height:
            return "(the column labels)"
        position, _ = self._locate(row)
        return repr(self.index[position]) + f" (position {position})" * self.repeats_labels

    def cell_name(self, row: int, column: int) -> str:
        if row <= self.height:
            return f"[:, {self.blocks[0][column].label}]"
        return f"[{self.row_label(row)}, {self.blocks[self._locate(row)[1]][column].label}]"

    def problem(self, row: int, column: int | None, message: str, remedy: str = "") -> Problem:
        """It has no line, since the grid's own numbers mean nothing to the user."""
        return Problem(super().problem(row, column, message).message, remedy, self.place)


def read_frames(source: Source, matcher: Matcher) -> list[Grid]:
    return [_grid(source, tab, frame, matcher) for tab, frame in (source.frames or {}).items()]


def _grid(source: Source, tab: str, frame: Any, matcher: Matcher) -> Grid:
    frame = frame.to_frame() if frame.ndim == 1 else frame
    labels = frame.columns.tolist()
    headings = _headings(labels, frame.columns.nlevels, matcher.chosen.values())
    columns = [
        _Column(repr(label), headings[n], _cells(frame.iloc[:, n]))
        for n, label in enumerate(labels)
    ]
    keys = [key for key in _index_columns(frame) if not any(key[1:] == c[1:] for c in columns)]
    blocks = [keys + columns]
    height = 0 if _has_no_headings(frame) else frame.columns.nlevels
    if stacked := _stacked(keys, columns, frame.columns.names, matcher):
        blocks, height = stacked, 1
    header = [[column.headings[level] for column in blocks[0]] for level in range(height)]
    body = [[c.cells[n] for c in block] for n in range(len(frame)) for block in blocks]
    grid = FrameGrid(
        source,
        tab or None,
        [(line, cells) for line, cells in enumerate(header + body, start=1) if any(cells)],
        unnamed_index={n for n, key in enumerate(keys) if key.label == _INDEX},
        index=frame.index.tolist(),
        repeats_labels=not frame.index.is_unique,
        blocks=blocks,
        height=height,
    )
    if None in frame.index.names:
        grid.header_advice = _NAME_THE_INDEX
        if not keys and grid.index != list(range(len(frame))):
            grid.notes.append(f"Its index was taken for row numbers. {_NAME_THE_INDEX}")
    return grid


def _has_no_headings(frame: Any) -> bool:
    """Whether its labels only number the columns, as they do after ``header=None``."""
    names = [name for name in frame.index.names if name is not None]
    numbered = all(isinstance(label, Integral) for label in (*frame.columns, *names))
    return numbered and frame.columns.name is None


def _headings(labels: list[Any], levels: int, chosen: Collection[str]) -> list[tuple[Cell, ...]]:
    """The headings of the sheet that was read: pandas makes ``Rate.1`` of a second ``Rate``.

    Such a label stays as it is if the user has ``chosen`` either of the two.
    """
    found = []
    seen = Counter[tuple[Cell, ...]]()
    for label in labels:
        *upper, last = map(_heading, label if levels > 1 else [label])
        first, _, number = shown(last).rpartition(".")
        earlier = seen[*upper, first]
        if first and earlier and number == str(earlier) and not {first, last} & {*chosen}:
            last = first
        found.append((*upper, last))
        seen[found[-1]] += 1
    return found


def _heading(label: Any) -> Cell:
    text = str(label)
    if label is None or text in _MISSING_AS_TEXT or _UNNAMED.fullmatch(text):
        return ""
    return _cell(" ".join(map(str, label)) if isinstance(label, tuple) else label)


def _index_columns(frame: Any) -> Iterator[_Column]:
    """The levels of the index that hold data. Whole numbers with no name only count the rows."""
    above: list[Cell] = [""] * (frame.columns.nlevels - 1)
    for level, name in enumerate(frame.index.names):
        labels = frame.index.get_level_values(level)
        if name is not None:
            yield _Column(repr(name), (*above, _heading(name)), _cells(labels))
        elif labels.inferred_type not in ("integer", "empty"):
            # Under a header of several rows, pandas gives the index's headings to the levels.
            corner = frame.columns.names if above else [None]
            yield _Column(_INDEX, tuple(map(_heading, corner)), _cells(labels))


def _stacked(
    keys: list[_Column], columns: list[_Column], names: Sequence[Any], matcher: Matcher
) -> list[Block]:
    """A pivot table in long form, with a block for each carrier, say. Or none, for another frame.

    In a pivot table one level of the column labels has no name, and holds the headings. The
    others are named after the columns whose values they hold.
    """
    unnamed = [level for level, name in enumerate(names) if name is None]
    # A column that was added afterwards has only its first label.
    pivoted = [column for column in columns if any(column.headings[1:])]
    if len(unnamed) != 1 or not pivoted or len({c.headings for c in pivoted}) < len(pivoted):
        return []
    (own,) = unnamed
    levels = zip(*(column.headings for column in pivoted), strict=True)
    known = [len(matcher.match(level)) for level in levels]
    if known[own] < max(known):
        return []
    shared = [k._replace(headings=("",) if k.label == _INDEX else k.headings[-1:]) for k in keys]
    shared += [c._replace(headings=c.headings[:1]) for c in columns if not any(c.headings[1:])]
    groups: dict[tuple[Cell, ...], dict[Cell, _Column]] = {}
    for column in pivoted:
        values = column.headings[:own] + column.headings[own + 1 :]
        groups.setdefault(values, {})[column.headings[own]] = column
    size, named = len(pivoted[0].cells), [name for name in names if name is not None]
    headings = dict.fromkeys(column.headings[own] for column in pivoted)
    blocks = []
    for values, group in groups.items():
        block = list(shared)
        for name, value in zip(named, values, strict=True):
            block.append(_Column(repr(name), (_heading(name),), [value] * size))
        for heading in headings:
            absent = _Column(repr(shown(heading)), (), [""] * size)
            block.append(group.get(heading, absent)._replace(headings=(heading,)))
        blocks.append(block)
    return blocks


def _cells(values: Any) -> list[Cell]:
    """The cells of a series or an index. Iterating over it would widen a float32."""
    array = values.array
    return ["" if missing else _cell(array[n]) for n, missing in enumerate(values.isna())]


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return "" if value in _MISSING_AS_TEXT else cell_of(value)
    if isinstance(value, bool | np.bool_):
        return cell_of(bool(value))
    if isinstance(value, Integral):
        return cell_of(int(value))
    if isinstance(value, Real | Decimal):
        # The text of a float32 is the number that was meant: 2.45, and not 2.450000047.
        number = float(str(value) if isinstance(value, np.floating) else value)
        if number == inf:
            return Figure(inf, "∞")
        # A blank turns a column of ids into floats, which must keep all their digits.
        return cell_of(int(number) if number.is_integer() else number)
    if isinstance(value, Collection):
        return Unreadable(f"holds a value of type {type(value).__name__}", "Make it text.")
    return cell_of(value)

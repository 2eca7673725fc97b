"""Reads the set covering files of Beasley's OR-Library. Rows become lanes, and columns bids."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Literal

from formulations.auction.data import Auction, Bid, Carrier, Lane
from formulations.errors import InputError, Problem
from toolkit.files.settings import argument
from toolkit.files.text import read_text
from toolkit.runtime.aliases import FilePath

Columns = list[tuple[int, list[int]]]
"""Each column's cost and rows."""


class _Misfit(Exception):
    """The numbers do not fit a layout. Its arguments are the position and the cause."""


def import_orlib(path: FilePath, layout: Literal["scp", "rail"] | None = None) -> Auction:
    """Make an auction of a set covering problem from Beasley's OR-Library.

    Each row becomes a lane, and each column a bid of one carrier, with its cost as the bid's
    ``total_price``. The auction's model is ``scp``.

    ``layout`` is ``scp`` for a file that lists the columns of each row, or ``rail`` for one that
    lists the rows of each column. By default both are tried. Raises ``InputError`` if the numbers
    fit neither, or fit both with different results.
    """
    if layout not in (None, *_READERS):
        raise InputError(f"--layout must be scp or rail, not {layout!r}")
    path = Path(argument("path", path, Path))
    text = read_text(path).rstrip("\x1a \n")
    if bad := re.search(r"(?<!\S)(?![0-9]{1,14}(?!\S))\S+", text):
        line = text.count("\n", 0, bad.start()) + 1
        message = f'"{bad[0][:30]}" is not a whole number of at most 14 digits, without a sign'
        raise InputError(Problem(message, "An OR-Library file holds only those.", str(path), line))
    numbers = list(map(int, text.split()))
    if len(numbers) < 2 or not all(0 < size <= len(numbers) for size in numbers[:2]):
        message = "it does not start with the numbers of rows and columns that it holds"
        raise InputError(Problem(message, "Check that the file is whole.", str(path), 1))
    readings, misfits = [], []
    for name in [layout] if layout else _READERS:
        try:
            readings.append(_READERS[name](numbers))
        except _Misfit as misfit:
            position, cause = misfit.args
            words = list(islice(re.finditer(r"\S+", text), position + 1))
            line = text.count("\n", 0, words[-1].start()) + 1
            message = f"in the {name} layout, {cause}"
            misfits.append(Problem(message, "Check that the file is whole.", str(path), line))
    if not readings:
        raise InputError(*misfits)
    if readings[0] != readings[-1]:
        remedy = "Say which with --layout scp or --layout rail."
        raise InputError(Problem("the numbers fit both layouts", remedy, str(path)))
    bids = tuple(
        Bid(carrier="1", id=str(k), lanes=tuple(map(str, rows)), total_price=float(cost))
        for k, (cost, rows) in enumerate(readings[0], start=1)
        if rows  # a column that covers nothing is no bid
    )
    lanes = tuple(Lane(id=str(i)) for i in range(1, numbers[0] + 1))
    return Auction(name=path.stem, model="scp", lanes=lanes, carriers=(Carrier(id="1", bids=bids),))


def _lists(
    numbers: list[int], at: int, count: int, lead: int, most: int, what: str
) -> Iterator[tuple[list[int], list[int]]]:
    """``count`` records to the end: ``lead`` numbers, a length, and indices up to ``most``."""
    for index in range(1, count + 1):
        first = at + lead + 1
        if first > len(numbers) or first + numbers[first - 1] > len(numbers):
            raise _Misfit(at, f"the file ends inside {what} {index} of {count}")
        members = numbers[first : first + numbers[first - 1]]
        if members and not 1 <= min(members) <= max(members) <= most:
            raise _Misfit(at, f"{what} {index} has an index outside 1 to {most}")
        yield numbers[at : at + lead], sorted(set(members))
        at = first + len(members)
    if at < len(numbers):
        raise _Misfit(at, f"numbers are left over after the last {what}")


def _by_row(numbers: list[int]) -> Columns:
    rows, count = numbers[:2]
    columns: Columns = [(cost, []) for cost in numbers[2 : 2 + count]]
    for row, (_, members) in enumerate(_lists(numbers, 2 + count, rows, 0, count, "row"), start=1):
        for column in members:
            columns[column - 1][1].append(row)
    return columns


def _by_column(numbers: list[int]) -> Columns:
    rows, count = numbers[:2]
    return [(cost, members) for (cost,), members in _lists(numbers, 2, count, 1, rows, "column")]


_READERS = {"scp": _by_row, "rail": _by_column}

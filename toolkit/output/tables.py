"""Long tables of numbers over time, which are written without making an object for each row."""

import codecs
import csv
import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, compress, repeat
from pathlib import Path
from typing import Any

from toolkit.output.staging import whole
from toolkit.output.text import guard


@dataclass(frozen=True)
class Series:
    """Rows that start with the same cells, and go on with numbers."""

    head: dict[str, Any]
    numbers: dict[str, Iterable[float | None]]
    """The numbers of each column."""
    kept: Sequence[Any]
    """For each place in the columns, whether it makes a row."""

    def rows(self, columns: Iterable[str]) -> list[tuple[Any, ...]]:
        """The numbers in these columns."""
        cells = (self.numbers.get(column, repeat(None)) for column in columns)
        return list(compress(zip(*cells, strict=False), self.kept))


@dataclass(frozen=True)
class SeriesTable:
    """A table of series that all have the same columns in their heads."""

    source: Callable[[], Iterable[Series]]

    def series(self) -> Iterator[Series]:
        return (series for series in self.source() if any(series.kept))

    def __bool__(self) -> bool:
        return any(True for _ in self.series())

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for series in self.series():
            for row in series.rows(series.numbers):
                yield series.head | dict(zip(series.numbers, row, strict=True))


Table = Sequence[Mapping[str, Any]]


def write_csv(path: Path, table: Table | SeriesTable, header: Sequence[str] = ()) -> None:
    """Write rows as UTF-8 CSV, with the mark that spreadsheets need to recognise it.

    ``header`` names the columns of a table that has no rows.
    """
    if isinstance(table, SeriesTable):
        _write_series(path, table)
        return
    columns = list(dict.fromkeys(key for row in table for key in row) or header)
    cells = chain(columns, (cell for row in table for cell in row.values()))
    plain = all(str(cell).isascii() for cell in cells if not isinstance(cell, int | float))
    with whole(path) as scratch:
        encoding = "utf-8" if plain else "utf-8-sig"
        with scratch.open("w", encoding=encoding, newline="") as file:
            writer = csv.writer(file)
            writer.writerow(map(guard, columns))
            writer.writerows([guard(row.get(key)) for key in columns] for row in table)


def _write_series(path: Path, table: SeriesTable) -> None:
    """A JSON array of rows is nearly CSV, and orjson writes numbers ten times as fast as Python."""
    import orjson

    def line(cells: Iterable[Any]) -> bytes:
        csv.writer(text := io.StringIO()).writerow(map(guard, cells))
        return text.getvalue().removesuffix("\r\n").encode()

    every = list(table.series())
    columns = list(dict.fromkeys(key for series in every for key in series.numbers))
    heads = [line([*series.head.values(), 0])[:-1] for series in every]
    with whole(path) as scratch, scratch.open("wb") as file:
        file.write(b"" if all(map(bytes.isascii, heads)) else codecs.BOM_UTF8)
        file.write(line([*every[0].head, *columns]) + b"\r\n")
        for head, series in zip(heads, every, strict=True):
            numbers = orjson.dumps(series.rows(columns))[2:-2].replace(b"null", b"")
            file.writelines((head, numbers.replace(b"],[", b"\r\n" + head), b"\r\n"))

"""Long tables of numbers over time, which are written without making an object for each row."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, repeat
from typing import Any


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

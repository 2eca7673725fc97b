"""Where a replication reads its instances, and how it puts down tables and figures."""

import csv
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

INSTANCES = Path(__file__).resolve().parents[2] / "instances"


@dataclass(frozen=True)
class Study:
    folder: Path
    quick: bool

    def table(self, number: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
        """Print a table as Markdown, and save it in full precision."""
        print(f"\n### Table {number}\n")
        for row in (columns, ["---"] * len(columns), *rows):
            cells = (f"{cell:,.6g}" if isinstance(cell, float) else str(cell) for cell in row)
            print(f"| {' | '.join(cells)} |", flush=True)
        with (self.folder / f"table-{number}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([columns, *rows])

    @contextmanager
    def figure(self, number: str, rows: int, columns: int) -> Iterator[Any]:
        """A flat array of axes, saved on leaving."""
        size = (4.6 * columns + 1, 2.4 * rows + 1)
        figure = Figure(figsize=size, dpi=90, layout="constrained")
        axes = figure.subplots(rows, columns, squeeze=False).ravel()
        yield axes
        named = {
            label: line
            for panel in figure.axes
            for line, label in zip(*panel.get_legend_handles_labels(), strict=True)
        }
        figure.legend(named.values(), named, loc="outside upper center", ncols=3, frameon=False)
        figure.savefig(self.folder / f"figure-{number}.png")

"""Fills in the labels that a pivot table writes only on the first row of each group."""

from formulations.errors import some
from toolkit.files.bids.columns import PRICES
from toolkit.files.sheets import Row, Table

_LABELS = ("carrier", "lane", "id", "origin", "origin-zip", "destination", "destination-zip")


def fill_labels(table: Table) -> None:
    """Only rows that would be refused are filled, and only if no outer label is written twice."""
    labels = sorted(table.positions[name] for name in _LABELS if name in table)
    gaps = [n for n, row in enumerate(table.rows) if _lacks_label(row)]
    if len(gaps) < 2 or gaps[0] == 0 or not labels:
        return
    outer = [cell for row in table.rows if (cell := row.cell(labels[0])) != ""]
    if not outer or len(set(outer)) < len(outer):
        return
    # Beneath a rate or a package, an empty cell may just as well mean that there is none.
    unsure = [table.positions[name] for name in (*PRICES, "package") if name in table]
    filled = []
    for n in gaps:
        above, row = table.rows[n - 1 : n + 1]
        start = next(position for position, cell in enumerate(row.cells) if cell != "")
        if labels[0] < start <= labels[-1] and all(i >= start or not above.cell(i) for i in unsure):
            row.cells = [*map(above.cell, range(start)), *row.cells[start:]]
            filled.append(row.label)
    if filled:
        table.doubts.append(
            f"The empty cells at the start of row {some(filled)} were taken to repeat those above "
            "them, as in a pivot table. If they do not, fill them in."
        )


def _lacks_label(row: Row) -> bool:
    """Whether it has a rate, but no lane or no carrier."""

    def has(*names: str) -> bool:
        return any(row.cell(name) != "" for name in names)

    ends = has("origin", "origin-zip") and has("destination", "destination-zip")
    lane = ends or has("lane", "id")
    return has(*PRICES) and not (lane and (has("carrier") or "carrier" not in row.table))

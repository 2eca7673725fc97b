"""Results as a workbook: an overview, the page's tables, and last the tables for programs."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import Any

from toolkit.output.tables import Table
from toolkit.report.description import Column, Listing, Section
from toolkit.report.kinds import kind_of, sections_of
from toolkit.results import ResultData

Rows = list[Any]

_DATA_ONLY = ("traffic", "batch")
"""The kinds whose listings get no sheets: they are long, and would only repeat the tables."""
_TITLE_LENGTH = 26
"""With a number behind it, a sheet's title still keeps to Excel's 31 characters."""


def write_results_workbook(results: Mapping[str, ResultData], path: Path) -> None:
    from toolkit.output.xlsx import write_workbook

    overview: Rows = [("Overview", "", "")]
    sheets, data = {"Overview": overview}, _data_sheets(results)
    kinds = Counter(result.kind for result in results.values())
    for label, section in sections_of(results).items():
        kind = results[label].kind
        overview += _overview(section)
        for listing in section.listings if kind not in _DATA_ONLY else ():
            if listing.entries:
                taken = {name.casefold() for name in sheets | data}
                title = _title(listing, label if kinds[kind] > 1 else "", taken)
                sheets[title] = _listing_rows(listing, section.currency)
                overview.append((f"Sheet: {title}", listing.title, listing.caption or None))
        overview.append((None, None, None))
    overview.append(
        ("For programs", "From the sheet Summary on, every table with every digit.", None)
    )
    write_workbook(path, sheets | data)


def _overview(section: Section) -> Iterator[tuple[Any, ...]]:
    yield section.title, section.verdict, section.subtitle or None
    yield from (("Note", text, None) for text in section.notes + section.warnings)
    for tile in section.tiles:
        unit = f" ({section.currency})" if tile.money and section.currency else ""
        numeric = not isinstance(tile.value, str)
        (value,) = _cells(Column("", "$" * tile.money, [tile.value], numeric))
        yield tile.title + unit, value, tile.note or None


def _title(listing: Listing, label: str, taken: set[str]) -> str:
    words = listing.title.partition(" (")[0].partition(",")[0]
    words = f"{words} - {label}" if label else words
    words = words[:_TITLE_LENGTH].rstrip(" -")
    titles = (f"{words} {n}" if n > 1 else words for n in count(1))
    return next(title for title in titles if title.casefold() not in taken)


def _listing_rows(listing: Listing, currency: str | None) -> Rows:
    columns = list(listing.cells(whole=True, currency=currency))
    return [[column.heading for column in columns], *zip(*map(_cells, columns), strict=True)]


def _cells(column: Column) -> list[Any]:
    """A cell keeps every digit of its number, and shows those that the page shows."""
    from toolkit.output.xlsx import Formatted

    if not column.numeric:
        return column.values
    digits = f"#,##0.{'0' * column.decimals()}".removesuffix(".") + "%" * ("%" in column.mark)
    shown = f"+{digits};-{digits};{digits}" if "±" in column.mark else digits
    return [None if value is None else Formatted(value, shown) for value in column.values]


def _data_sheets(results: Mapping[str, ResultData]) -> dict[str, Rows]:
    """How each result was found, and a sheet for each table. Results of a kind share theirs."""
    keys = ("name", "kind", "model", "method", "status", "objective", "gap", "seconds", "seed")
    summary = [
        {"result": label}
        | {key: result.get(key) for key in keys}
        | {"warnings": " ".join(map(str, result.get("warnings") or ()))}
        for label, result in results.items()
    ]
    sheets: dict[str, list[Mapping[str, Any]]] = {"summary": list(summary)}
    kinds = Counter(result.kind for result in results.values())
    for label, result in results.items():
        for name, table in kind_of(result).tables(result).items():
            name = f"{result.kind} {name}" if len(kinds) > 1 and name != "curve" else name
            owner = {"result": label} if kinds[result.kind] > 1 else {}
            sheets.setdefault(name, []).extend({**owner, **row} for row in table)
    return {name.replace("_", " ").capitalize(): _rows(t) for name, t in sheets.items() if t}


def _rows(table: Table) -> Rows:
    header = list(dict.fromkeys(key for row in table for key in row))
    return [header, *([row.get(key) for key in header] for row in table)]

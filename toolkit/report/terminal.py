"""Shows a section in the terminal. Users' text is never read as markup."""

import sys
from collections.abc import Mapping
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from toolkit.output.text import one_line, printable
from toolkit.report.description import MAX_NOTES, Column, Listing, Section, Tile
from toolkit.report.wording import currency_prefix, number


def show(section: Section) -> None:
    """The tables come first, so that the outcome stays on the screen."""
    _say(one_line(": ".join(filter(None, (section.title, section.subtitle)))), "bold")
    for listing in section.listings:
        if listing.entries and listing.brief:
            _show_listing(listing, section.currency)
    _say(f"\n{one_line(section.verdict)}")
    for note in section.notes[:MAX_NOTES]:
        _say(f"\n{note}")
    _say_rest(len(section.notes) - MAX_NOTES)
    tiles = {tile.title: _headline(tile, section.currency) for tile in section.tiles}
    for facts in filter(None, (tiles, section.facts)):
        _say("")
        show_facts(facts)


def _headline(tile: Tile, currency: str | None) -> str:
    unit = currency_prefix(currency) if tile.money else ""
    return unit + _text(tile.value) + f" ({tile.note})" * bool(tile.note)


def show_facts(facts: Mapping[str, Any]) -> None:
    """Names and values in two columns."""
    width = max(map(len, facts), default=0) + 2
    for name, value in facts.items():
        _say(f"{name:<{width}}{_text(value)}")


def _console() -> Console:
    """A console on stdout. Piped output is not wrapped to a window."""
    return Console(width=None if sys.stdout.isatty() else 160)


def _say(text: str, style: str = "") -> None:
    """Print a line that the terminal, not the console, wraps."""
    _console().print(Text(printable(text), style), soft_wrap=True)


def _say_rest(count: int) -> None:
    if count > 0:
        _say(f"... and {count:,} more. --output and --json give them all.")


def _text(value: Any) -> str:
    return number(value) if value is None or type(value) in (int, float) else one_line(str(value))


def _cells(column: Column) -> list[Text]:
    if column.numeric and column.mark.endswith(("$", "#")):
        return list(map(Text, column.numbers("-")))
    return [_cell(value, column) for value in column.values]


def _cell(value: Any, column: Column) -> Text:
    if value is not None and "%" in column.mark:
        return Text(f"{value:+z.2%}" if "±" in column.mark else f"{value:z.2%}")
    return Text("+" * ("±" in column.mark and (value or 0) > 0) + _text(value))


def _show_listing(listing: Listing, currency: str | None) -> None:
    columns, console = list(listing.cells(whole=False, currency=currency)), _console()
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column in columns:
        heading = Text(printable(column.heading))
        table.add_column(heading, justify="right" if column.numeric else "left", overflow="fold")
    for row in zip(*map(_cells, columns), strict=True):
        table.add_row(*row)
    _say(f"\n{listing.title}", "bold")
    for line in console.render_lines(table, pad=False):
        text = Text.assemble(*((part.text, part.style or "") for part in line))
        text.rstrip()
        console.print(text, soft_wrap=True)
    _say_rest(len(listing.entries) - listing.brief)
    if listing.caption:
        _say(listing.caption)

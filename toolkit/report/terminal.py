"""What the terminal summaries share. Users' text is never read as markup."""

import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from toolkit.results import Result

MOST_ROWS = 40

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def new_console() -> Console:
    """A console on stdout. Piped output is not wrapped to a window."""
    width = None if sys.stdout.isatty() else 160
    return Console(markup=False, emoji=False, highlight=False, width=width, soft_wrap=False)


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that it cannot drive the terminal."""
    return _CONTROL.sub(lambda match: repr(match.group())[1:-1], text)


def number(value: float | None) -> str:
    """A number for people: thousands separated, about six digits, no trailing zeros."""
    if value is None or not math.isfinite(value):
        return "-"
    if abs(value) < 1e-9:
        return "0"
    if abs(value) < 1e-3:
        return f"{value:.2e}"
    if abs(value) >= 1000:
        return f"{value:,.{0 if abs(value) >= 1e5 else 2}f}".removesuffix(".00")
    return f"{value:.{3 if abs(value) >= 1 else 5}f}".rstrip("0").rstrip(".")


def percent(share: float | None, *, signed: bool = False) -> str:
    return "-" if share is None else f"{share:{'+' if signed else ''}.2%}"


def _cell(value: Any) -> Text:
    return Text(number(value) if value is None or _is_number(value) else printable(str(value)))


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def say(console: Console, text: str = "", style: str = "") -> None:
    """Print a line that the terminal, not the console, wraps."""
    console.print(Text(printable(text), style), soft_wrap=True)


def heading(console: Console, result: Result) -> None:
    """The first line of a summary: what was solved, and how."""
    name = f"{result.name}: " if result.get("name") else ""
    say(console, f"{name}model {result.model}, method {result.method}", "bold")


def show_facts(console: Console, facts: Mapping[str, Any]) -> None:
    """Names and values in two columns."""
    width = max(map(len, facts), default=0) + 2
    for name, value in facts.items():
        say(console, f"{name:<{width}}{_cell(value)}")


def show_table(
    console: Console,
    title: str,
    columns: Sequence[str],
    rows: Iterable[Sequence[Any]],
    most: int = MOST_ROWS,
) -> None:
    """A table of at most ``most`` rows, with its numbers formatted and set to the right."""
    rows = list(rows)
    if not rows:
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, column in enumerate(columns):
        cells = [row[index] for row in rows[:most]]
        numeric = any(_is_number(cell) or str(cell).endswith("%") for cell in cells)
        table.add_column(_cell(column), justify="right" if numeric else "left", overflow="fold")
    for row in rows[:most]:
        table.add_row(*map(_cell, row))
    say(console)
    say(console, title, "bold")
    for line in console.render_lines(table, pad=False):
        text = Text.assemble(*((part.text, part.style or "") for part in line))
        text.rstrip()
        console.print(text, soft_wrap=True)
    if len(rows) > most:
        say(console, f"... and {len(rows) - most:,} more. --output and --json give them all.")

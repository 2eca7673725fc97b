"""Writes sections as one HTML page that needs no other file and no network."""

import base64
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from toolkit.report.document import Listing, Section, Style
from toolkit.report.plots.style import inline
from toolkit.report.terminal import printable
from toolkit.version import __version__

PAGE_ROWS = 15
"""A longer listing is shown a page at a time, with a search box."""

_TEMPLATES = Path(__file__).parent / "templates"


@dataclass(frozen=True)
class _Grid:
    headings: list[tuple[str, Style]]
    body: Markup


def page(title: str, sections: Sequence[Section]) -> str:
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    style, script = ((_TEMPLATES / name).read_text("utf-8") for name in ("page.css", "page.js"))
    text = environment.get_template("page.html").render(
        title=title,
        sections=sections,
        style=Markup(style),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        svg=lambda chart, prefix: Markup(inline(chart, prefix)),
        grid=_grid,
        page_rows=PAGE_ROWS,
        version=__version__,
    )
    return text.encode(errors="replace").decode()


def _grid(listing: Listing) -> _Grid:
    """The cells as HTML, column by column, without the columns that hold nothing."""
    headings, cells = [], []
    for heading, values in zip(listing.columns, zip(*listing.rows, strict=True), strict=True):
        if any(value not in (None, "") for value in values):
            headings.append(heading)
            cells.append(_cells(values, heading[1]))
    rows = (
        f"<tr{' hidden' * (n >= PAGE_ROWS)}>{''.join(row)}</tr>"
        for n, row in enumerate(zip(*cells, strict=True))
    )
    return _Grid(headings, Markup("\n".join(rows)))


def _cells(values: Sequence[Any], style: Style) -> list[str]:
    if style == "text":
        return [f"<td>{escape(printable('' if v is None else str(v)))}</td>" for v in values]
    known = [value for value in values if value is not None]
    largest = max(map(abs, known))
    if style in ("percent", "growth"):
        digits = ".1%" if largest > 0.05 and style == "percent" else ".2%"
    elif largest >= 10_000 or all(float(value).is_integer() for value in known):
        digits = ",.0f"
    else:
        digits = ",.2f" if largest >= 1 else ".4f"
    sign = "+" if style in ("change", "growth") else ""

    def write(value: float | None) -> str:
        if value is None:
            return "–"
        size = format(abs(value), digits)
        return size if not size.strip("0.,%") else ("-" if value < 0 else sign) + size

    return [f'<td class="n">{write(value)}</td>' for value in values]

"""Writes sections as HTML: a page that needs no other file, or the output of a notebook's cell."""

import base64
import hashlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from toolkit.output.text import printable
from toolkit.report.description import MAX_NOTES, Column, Section
from toolkit.report.wording import compact, currency_prefix
from toolkit.version import __version__

PAGE_ROWS = 15
"""A longer listing is shown a page at a time, with a search box. Judged by eye."""
NOTEBOOK_ROWS = 10
"""A notebook shows this many rows of a listing, as pandas does of a long frame."""

_TEMPLATES = Path(__file__).parent / "templates"


def page(title: str, sections: Sequence[Section]) -> str:
    from toolkit.report.plots.style import inline

    style, script = ((_TEMPLATES / name).read_text("utf-8") for name in ("page.css", "page.js"))
    return _render(
        "page.html",
        title=title,
        sections=sections,
        style=Markup(style),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        svg=lambda chart, prefix: Markup(inline(chart, prefix)),
        rows=_rows,
        page_rows=PAGE_ROWS,
        version=__version__,
    )


def fragment(section: Section) -> str:
    """A section for a notebook. It has no script, style sheet or colour, so it suits any theme."""
    listings = [
        replace(listing, brief=min(listing.brief, NOTEBOOK_ROWS))
        for listing in section.listings
        if listing.entries and listing.brief
    ]
    text = _render(
        "notebook.html",
        section=section,
        listings=listings,
        rows=lambda columns: zip(*map(Column.texts, columns), strict=True),
        max_notes=MAX_NOTES,
    )
    # Not every notebook heeds the classes that turn MathJax off, but no formula crosses a tag.
    return text.replace("$", "<span>$</span>")


def _render(template: str, **values: object) -> str:
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals.update(compact=compact, currency_prefix=currency_prefix)
    return environment.get_template(template).render(values).encode(errors="replace").decode()


def _rows(columns: Sequence[Column]) -> Markup:
    rows = (
        f"<tr{' hidden' * (n >= PAGE_ROWS)}>{''.join(row)}</tr>"
        for n, row in enumerate(zip(*map(_cells, columns), strict=True))
    )
    return Markup("\n".join(rows))


def _cells(column: Column) -> list[str]:
    if column.numeric:
        return [f'<td class="n">{text}</td>' for text in column.texts()]
    return [f"<td>{escape(text)}</td>" for text in column.texts()]

"""Writes sections as one HTML page that needs no other file and no network."""

import base64
import hashlib
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from toolkit.report.description import Column, Section
from toolkit.report.plots.style import inline
from toolkit.report.wording import compact, currency_prefix, printable
from toolkit.version import __version__

PAGE_ROWS = 15
"""A longer listing is shown a page at a time, with a search box. Judged by eye."""

_TEMPLATES = Path(__file__).parent / "templates"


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
        rows=_rows,
        compact=compact,
        currency_prefix=currency_prefix,
        page_rows=PAGE_ROWS,
        version=__version__,
    )
    return text.encode(errors="replace").decode()


def _rows(columns: Sequence[Column]) -> Markup:
    rows = (
        f"<tr{' hidden' * (n >= PAGE_ROWS)}>{''.join(row)}</tr>"
        for n, row in enumerate(zip(*map(_cells, columns), strict=True))
    )
    return Markup("\n".join(rows))


def _cells(column: Column) -> list[str]:
    if column.numeric:
        return [f'<td class="n">{text}</td>' for text in column.numbers("–")]
    return [f"<td>{escape(printable('' if v is None else str(v)))}</td>" for v in column.values]

"""Writes sections as one HTML page that needs no other file and no network."""

import base64
import hashlib
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from toolkit.report.description import Column, Section
from toolkit.report.plots.style import inline
from toolkit.report.wording import compact, printable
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
    """The numbers of a column all get the same digits."""
    values = column.values
    if not column.numeric:
        return [f"<td>{escape(printable('' if v is None else str(v)))}</td>" for v in values]
    known = [value for value in values if value is not None]
    largest = max(map(abs, known))
    if "%" in column.mark:
        digits = ".1%" if largest > 0.05 and column.mark == "%" else ".2%"
    elif largest >= 10_000 or all(float(value).is_integer() for value in known):
        digits = ",.0f"
    else:
        digits = ",.2f" if largest >= 1 else ".4f"
    sign = "+" if "±" in column.mark else ""

    def write(value: float | None) -> str:
        if value is None:
            return "–"
        size = format(abs(value), digits)
        return size if not size.strip("0.,%") else ("-" if value < 0 else sign) + size

    return [f'<td class="n">{write(value)}</td>' for value in values]

"""Short descriptions of an instance: one line for ``repr``, and HTML tables for a notebook."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from html import escape
from itertools import islice
from typing import Any

from formulations.rules import spell

SHOWN_ROWS = 10
"""Of each table. A judgement: all the tables should fit on a screen or two."""
SHOWN_CHARACTERS = 80
"""Of each cell. A judgement: a package may have a thousand lanes."""

_NOT_SHOWN = ("line", "bids", "rates", "shape")
"""Fields that say nothing in a table, or that are too long for it."""


@dataclass(frozen=True)
class Listing:
    """Things of one kind in an instance. Only the first ``items`` are ever looked at."""

    noun: str
    count: int
    items: Iterable[Any] = ()

    def __str__(self) -> str:
        return f"{self.count:,} {self.noun}{'' if self.count == 1 else 's'}"


class Summarised:
    """An instance that shows its size and its first rows, however large it is.

    One that is made of the wrong things shows only its class. ``toolkit.check`` says what is wrong.
    """

    def _listings(self) -> Sequence[Listing]:
        raise NotImplementedError

    def _settings(self) -> Mapping[str, object]:
        raise NotImplementedError

    def __repr__(self) -> str:
        try:
            counts = ", ".join(str(listing) for listing in self._listings() if listing.count)
            title = f"{type(self).__name__} {_cell(vars(self)['name'])!r}".removesuffix(" ''")
        except (AttributeError, TypeError, ValueError):
            return object.__repr__(self)
        return f"<{title}: {counts or 'empty'}>"

    def _repr_html_(self) -> str | None:
        try:
            settings = (
                f"{key}: {_cell(value)}" for key, value in self._settings().items() if value
            )
            lines = [f"<b>{_escaped(repr(self)[1:-1])}</b>", _escaped("; ".join(settings))]
            tables = "".join(map(_table, self._listings()))
        except (AttributeError, TypeError, ValueError):
            return None
        # These classes keep MathJax 2 and 3 away from the user's text.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{"<br>".join(lines)}</p>{tables}</div>'
        )


def _table(listing: Listing) -> str:
    if not (rows := [_row(item) for item in islice(listing.items, SHOWN_ROWS)]):
        return ""
    columns = [key for key in rows[0] if any(row.get(key) for row in rows)]
    head = "".join(f"<th>{_escaped(key)}</th>" for key in columns)
    cells = ([f"<td>{_escaped(row.get(key, ''))}</td>" for key in columns] for row in rows)
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in cells)
    caption = str(listing)
    if left_out := listing.count - len(rows):
        caption += f", of which {left_out:,} not shown"
    return (
        f'<table><caption style="caption-side: top; text-align: left; white-space: nowrap">'
        f"{caption}</caption><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    )


def _row(item: Any) -> dict[str, str]:
    """The text of each field. A default word, such as ``equal``, is left out."""
    if isinstance(item, Mapping):
        return {key: _cell(value) for key, value in item.items()}
    row = {}
    for field in fields(item):
        if field.name not in _NOT_SHOWN:
            value = getattr(item, field.name)
            is_default = isinstance(value, str | bool) and value == field.default
            row[field.name] = "" if is_default else _cell(value)
    return row


def _cell(value: object) -> str:
    if isinstance(value, Mapping):
        value = [f'{key}="{text}"' for key, text in value.items()]
    text = f"{value:.10g}" if isinstance(value, float) else "" if value is None else spell(value)
    return text if len(text) <= SHOWN_CHARACTERS else f"{text[: SHOWN_CHARACTERS - 1]}…"


def _escaped(text: str) -> str:
    """MathJax also matches no delimiter across a tag, in a viewer that ignores the classes."""
    printable = "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)
    return escape(printable).replace("$", "<span>$</span>")


def rule_listing(rules: Sequence[Any]) -> Listing:
    rows = ({"name": r.name, "settings": r.settings(), "label": r.label} for r in rules)
    return Listing("rule", len(rules), rows)

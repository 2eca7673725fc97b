"""How numbers, rules and the labels of results are written for people."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any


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


def compact(value: float) -> str:
    """A sum for a headline: 56.79 M, 12,480 or 141.77."""
    for size, suffix in ((1e12, " T"), (1e9, " bn"), (1e6, " M")):
        if abs(value) >= size:
            return f"{value / size:,.2f}{suffix}"
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    return f"{value:z.{5 if abs(value) >= 100 else 4}g}"


def money(value: float, currency: str | None) -> str:
    """A sum for a headline, behind its currency if that is known."""
    return f"{currency_prefix(currency)}{compact(value)}"


def currency_prefix(currency: str | None) -> str:
    """A code takes a space, as in EUR 5, and a sign takes none, as in $5."""
    return f"{currency}{' ' * currency[-1].isalpha()}" if currency else ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def rule_words(entry: Mapping[str, Any]) -> str:
    """A rule as the user knows it."""
    settings = (f'{key}="{value}"' for key, value in (entry.get("settings") or {}).items())
    spelt = " ".join([entry["rule"], *settings])
    return f"{entry['label']} ({spelt})" if entry.get("label") else spelt


def rule_sentence(entry: Mapping[str, Any]) -> str:
    """A rule for a reader who has not seen its file: its label, or else what it says."""
    if not entry.get("words"):
        return rule_words(entry)
    return entry.get("label") or entry["words"].removesuffix(".")


def short_labels(labels: Iterable[str]) -> dict[str, str]:
    """Each label without ``result.json``, and with as few of its folders as tell them apart."""
    labels = list(dict.fromkeys(labels))
    paths = [re.sub(r"(?<=.)([/\\]result)?\.json$", "", label) for label in labels]
    # Only what looks like a path is cut: a label of the user's own may hold a slash too.
    parts = [
        re.split(r"[/\\]", path) if path != label or re.match(r"/|\w:\\|\.\.?/", path) else [path]
        for path, label in zip(paths, labels, strict=True)
    ]
    for depth in range(1, max(map(len, parts), default=0) + 1):
        short = ["/".join(each[-depth:]) for each in parts]
        if all(short) and len(set(short)) == len(labels):
            return dict(zip(labels, short, strict=True))
    return {label: label for label in labels}

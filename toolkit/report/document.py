"""The parts of a report, apart from the format in which it is written."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from toolkit.results import Result

Style = Literal["text", "number", "change", "percent", "growth"]
"""How a column is written. ``change`` and ``growth`` always show their sign."""


@dataclass(frozen=True)
class Tile:
    """A headline figure."""

    title: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Chart:
    name: str
    """Names its file, and chooses it in ``--figure``."""
    title: str
    caption: str
    draw: Callable[[Any], None]
    """Fills a Matplotlib figure or subfigure."""
    height: float = 3.4
    """In inches."""
    wide: bool = False
    about: str = ""
    """The result that it shows, for a picture of several."""


@dataclass(frozen=True)
class Listing:
    title: str
    columns: Sequence[tuple[str, Style]]
    rows: Sequence[Sequence[Any]]
    caption: str = ""
    curves: dict[str, Any] | None = None
    """For a listing of paths: what the page needs to draw the one that the reader picks."""


@dataclass
class Section:
    """All that a report says about one result."""

    title: str
    verdict: str
    """The outcome, in a sentence."""
    subtitle: str = ""
    tiles: list[Tile] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)
    small_print: str = ""


def new_section(title: str, result: Result, verdict: str = "") -> Section:
    """A section with what every result has: its warnings, its conflict, and how it was found."""
    gap = "" if result.gap is None else f", gap {result.gap:.2g}"
    how = f"Model {result.model}, method {result.method}. Status {result.status}{gap}."
    section = Section(title, verdict, result.name, cautions=list(result.warnings))
    if result.kind != "comparison":
        section.small_print = f"{how} Seed {result.seed}, {result.seconds:,.1f} seconds."
    if result.status == "limit":
        section.cautions.insert(0, "The run stopped at a limit. This is the best that it found.")
    if conflict := result.get("conflict"):
        rows = [(c.get("line"), c["message"], c.get("mend")) for c in conflict]
        headings = columns("Line", "Rule", "To mend")
        section.listings.append(Listing("Rules in conflict", headings, rows))
    return section


def unsolved(title: str, result: Result) -> Section:
    if result.status == "infeasible":
        return new_section(title, result, "Nothing meets all of the rules below together.")
    section = new_section(title, result, "The run stopped before it found a solution.")
    section.cautions = list(result.warnings)
    return section


def columns(*headings: str) -> list[tuple[str, Style]]:
    """Columns from headings, of which a mark at the end gives the style: ``#``, ``±``, ``%``."""
    marks: dict[str, Style] = {"#": "number", "±": "change", "%": "percent", "±%": "growth"}
    parts = (heading.rpartition(" ") for heading in headings)
    return [
        (name, marks[end]) if end in marks else (name + gap + end, "text")
        for name, gap, end in parts
    ]


def compact(value: float) -> str:
    """A sum for a headline: 56.79 M, 12,480 or 141.77."""
    for size, suffix in ((1e12, " T"), (1e9, " bn"), (1e6, " M")):
        if abs(value) >= size:
            return f"{value / size:,.2f}{suffix}"
    return (
        f"{value:,.0f}"
        if abs(value) >= 1000
        else f"{value + 0.0:.{5 if abs(value) >= 100 else 4}g}"
    )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def ratio(part: float | None, whole: float | None) -> float | None:
    return part / whole if whole and part is not None else None

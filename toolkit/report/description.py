"""The parts from which a result is described, whatever format then shows them.

The limits on rows and bars, here and in each kind's description, trade detail against what a
reader takes in at a glance. They were judged by eye on the example instances, not measured.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import floor, log10
from typing import Any

from toolkit.output.text import printable
from toolkit.report.measures import Entry
from toolkit.results import ResultData

MAX_BARS = 12
MAX_NOTES = 20
"""In the terminal and in a notebook: about a screenful."""

Columns = Mapping[str, str | Callable[[Entry], Any]]
"""By heading, the key of an entry or a function of it. A heading may end in a mark: ``%`` for a
share, ``$`` for money, ``#`` for loads, and ``±``, alone or before one of those, for a change,
which always shows its sign."""


@dataclass(frozen=True)
class Tile:
    """A headline number."""

    title: str
    value: float | str
    note: str = ""
    money: bool = False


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
class Column:
    heading: str
    mark: str
    values: list[Any]
    numeric: bool

    def decimals(self) -> int:
        """The decimal places of the whole column, chosen by its largest number."""
        known = [value for value in self.values if value is not None]
        largest = max(map(abs, known))
        if "%" in self.mark:
            return 1 if largest > 0.05 and self.mark == "%" else 2
        if largest >= (100 if "#" in self.mark else 10_000) or all(
            float(value).is_integer() for value in known
        ):
            return 0
        if largest >= 1:
            return 1 if largest >= 100 and "$" not in self.mark else 2
        return min(3 - floor(log10(largest)), 9)

    def numbers(self, absent: str) -> list[str]:
        digits = f",.{self.decimals()}{'%' if '%' in self.mark else 'f'}"
        sign = "+" if "±" in self.mark else ""

        def write(value: float) -> str:
            size = format(abs(value), digits)
            return size if not size.strip("0.,%") else ("-" if value < 0 else sign) + size

        return [absent if value is None else write(value) for value in self.values]

    def texts(self) -> list[str]:
        """The cells as HTML shows them, not yet escaped."""
        if self.numeric:
            return self.numbers("–")
        return ["" if value is None else printable(str(value)) for value in self.values]


@dataclass(frozen=True)
class Listing:
    """A table for people, with a row for each entry."""

    title: str
    entries: Sequence[Entry]
    columns: Columns
    details: Columns = field(default_factory=dict)
    """Columns for which only the page has room. One with a heading of ``columns`` replaces it."""
    caption: str = ""
    brief: int = 25
    """How many rows the terminal shows. With 0, the terminal and notebooks leave it out."""
    row: Callable[[Entry], Entry] = dict
    """Turns an entry into what the columns read. It is called only for the rows that are shown."""
    curves: Callable[[], dict[str, Any]] | None = None
    """For a listing of paths: what the page needs to draw the one that the reader picks."""

    def cells(self, *, whole: bool, currency: str | None = None) -> Iterator[Column]:
        """The columns that are not empty. Unless ``whole``: the main ones, for ``brief`` rows."""
        rows = list(map(self.row, self.entries if whole else self.entries[: self.brief]))
        for heading, source in {**self.columns, **(self.details if whole else {})}.items():
            values = [source(row) if callable(source) else row.get(source) for row in rows]
            name, _, mark = heading.rpartition(" ")
            if mark not in ("%", "±", "±%", "$", "±$", "#", "±#"):
                name, mark = heading, ""
            if currency and "$" in mark:
                name += f" ({currency})"
            if any(value not in (None, "") for value in values):
                numeric = all(value is None or type(value) in (int, float) for value in values)
                yield Column(name, mark, values, numeric)


@dataclass
class Section:
    """All that a report says about one result."""

    title: str
    verdict: str
    """The outcome, in a sentence."""
    subtitle: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    tiles: list[Tile] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)
    """How the result was found, and how far it is proved."""
    currency: str | None = None


def new_section(title: str, result: ResultData, verdict: str = "") -> Section:
    """A section with what every run has. Without a verdict, it says why there is no solution."""
    section = Section(title, verdict, result.name, warnings=list(result.warnings))
    section.currency = result.get("currency")
    base = f" on {result.base}" if result.get("base") not in (None, result.model) else ""
    section.facts = {
        "Model": f"{result.model}{base}, method {result.method}, seed {result.seed}",
        "Status": result.status,
        "Gap": "unknown" if result.gap is None else f"{result.gap:.3g}",
    }
    if result.status == "infeasible":
        section.verdict = "Nothing meets all of these rules together."
    elif not verdict:
        section.verdict = "The run stopped before it found a solution."
    elif result.status == "limit":
        section.warnings.insert(0, "The run stopped at a limit. This is the best that it found.")
    for entry in result.get("conflict") or ():
        line = f"Line {entry['line']}: " if entry.get("line") else ""
        named = entry.get("mend") or entry["rule"] in entry["message"]
        rule = "" if named else f"{entry['rule']}: "
        mend = f"\n  To mend: {entry['mend']}" if entry.get("mend") else ""
        section.notes.append(line + rule + entry["message"] + mend)
    return section

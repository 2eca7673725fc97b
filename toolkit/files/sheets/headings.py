"""Matches headings to the columns that a reader wants, and so finds the header of a sheet."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from formulations.errors import InputError, Problem, suggest
from toolkit.files.sheets.grid import Cell, Grid, letters, shown
from toolkit.files.sheets.numbers import CURRENCY, is_instruction, is_unit, parse, without_unit

MAX_HEADER_ROW = 100
"""The header is sought among this many rows. More would cost time; the number is a judgement."""

Lacks = Callable[[Collection[str]], Sequence[str]]
"""Given the columns that a row names, those that it would still need to be the header."""


@dataclass(frozen=True)
class Column:
    """A column, known by its name or an alias whatever their case, spaces and punctuation."""

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = False
    numeric: bool = False
    vague: tuple[str, ...] = ()
    """Headings that fit only if no other does, as Lane does unless there is a Lane ID."""
    exact: bool = False
    """Known only by its aliases, punctuation and all, as befits a heading that is an id."""
    measured: bool = False
    """Its heading may end in a unit, as in Volume (loads/wk), which the reader takes from hints."""


@lru_cache(maxsize=2**14)
def heading_key(heading: str) -> str:
    """What matters in a heading. Words in brackets stay, since they may give a unit."""
    text = CURRENCY.sub(" ", heading)
    text = unicodedata.normalize("NFKD", text).casefold()
    text = re.sub(r"\(\s*(required|optional|mandatory|in)\s*\)", "", text)
    for sign, word in (("/", "per"), ("%", "percent"), ("#", "number")):
        text = text.replace(sign, word)
    return "".join(filter(str.isalnum, text))


class Matcher:
    def __init__(self, columns: Sequence[Column], chosen: Mapping[str, str]) -> None:
        self.columns = {column.name: column for column in columns}
        loose = [column for column in columns if not column.exact]
        self._known = {heading_key(a): c.name for c in loose for a in c.aliases}
        self._known |= {heading_key(column.name): column.name for column in loose}
        self._vague = [(c.name, {heading_key(a) for a in c.vague}) for c in loose if c.vague]
        unsure = {key for _, keys in self._vague for key in keys}
        self._sure = {key: name for key, name in self._known.items() if key not in unsure}
        exact = [(alias, c.name) for c in columns if c.exact for alias in c.aliases]
        self._exact = {alias.casefold(): name for alias, name in exact} | dict(exact)
        self.chosen = dict(self._choice(*pair) for pair in chosen.items())

    def _choice(self, name: str, heading: str) -> tuple[str, str]:
        """A ``--column`` pair, which may be given either way round."""
        names = {heading_key(name): name for name in self.columns}
        for known in (names, self._known):
            for one, other in ((name, heading), (heading, name)):
                if heading_key(one) in known:
                    return known[heading_key(one)], other.strip()
        message = f'--column: there is no column "{name}" to fill'
        raise InputError(Problem(message, suggest(name, self.columns)))

    def name_of(self, heading: str) -> str:
        """The column that a heading could be, or an empty text."""
        key = self._key(heading)
        chosen = (name for name, text in self.chosen.items() if key and heading_key(text) == key)
        vague = (name for name, keys in self._vague if key in keys)
        return next(chosen, "") or self._certain(heading, key) or next(vague, "")

    def _certain(self, text: str, key: str) -> str:
        return self._exact.get(text) or self._exact.get(text.casefold()) or self._sure.get(key, "")

    def _key(self, text: str) -> str:
        key = heading_key(text) if len(text) < 200 else ""
        bare, unit = without_unit(text)
        if unit and key not in self._known:
            column = self.columns.get(self._known.get(heading_key(bare), ""))
            return heading_key(bare) if column and column.measured else key
        return key

    def match(self, cells: Sequence[Cell]) -> dict[str, list[int]]:
        """The positions whose headings fit each column."""
        texts = [shown(cell) for cell in cells]
        keys = list(map(self._key, texts))
        found = {name: find_heading(heading, texts) for name, heading in self.chosen.items()}
        found = {name: positions for name, positions in found.items() if positions}
        taken = {position for positions in found.values() for position in positions}
        settled = found.keys() | {name for name, heading in self.chosen.items() if not heading}
        for position, key in enumerate(keys):
            name = self._certain(texts[position], key)
            if name and name not in settled and position not in taken:
                found.setdefault(name, []).append(position)
        for name, vague in self._vague:
            positions = [n for n, key in enumerate(keys) if key in vague and n not in taken]
            if positions and name not in found and name not in settled:
                found[name] = positions
                taken.update(positions)
        return found


def find_heading(heading: str, texts: list[str]) -> list[int]:
    """The positions of a heading: as it is written, else loosely, else as a column letter."""
    key = heading_key(heading)
    return (
        [n for n, text in enumerate(texts) if heading and text == heading]
        or [n for n, text in enumerate(texts) if key and heading_key(text) == key]
        or [n for n in range(len(texts)) if letters(n) == heading]
    )


@dataclass
class Header:
    index: int
    """The position of its last row among the rows of the grid."""
    cells: list[Cell]
    found: dict[str, list[int]]
    """The positions whose headings fit each column."""
    hints: dict[int, str] = field(default_factory=dict)
    """What its other row says of a column, where that is no part of the heading."""
    height: int = 1


def find_header(grid: Grid, matcher: Matcher, missing: Lacks) -> Header:
    """The first of the rows that name the most columns, joined with a row that completes it."""
    rows = [cells for _, cells in grid.rows[:MAX_HEADER_ROW]]
    found = [matcher.match(cells) for cells in rows]
    widths = [sum(cell != "" for cell in cells) for cells in rows]

    def merit(n: int) -> tuple[bool, int, bool]:
        return bool(found[n]) and not missing(found[n]), len(found[n]), 2 * widths[n] > max(widths)

    index = max(range(len(rows)), key=merit)
    single = Header(index, rows[index], found[index])
    for top, belongs in ((index, _continues), (index - 1, _labels)):
        if top < 0 or top + 1 >= len(rows) or grid.rows[top][0] + 1 != grid.rows[top + 1][0]:
            continue
        width = max(len(rows[top]), len(rows[top + 1]))
        upper, lower = ([*map(shown, r), *[""] * (width - len(r))] for r in rows[top : top + 2])
        if belongs(upper, lower, matcher):
            cells, hints = _stack(upper, _spread(grid, top, upper), lower, matcher)
            joined = Header(top + 1, cells, matcher.match(cells), hints, height=2)
            changed = hints or top == index or cells != lower
            spoilt = missing(joined.found) and not missing(single.found)
            if changed and (not spoilt or any(len(p) > 1 for p in single.found.values())):
                return joined
    return single


def _labels(upper: list[str], lower: list[str], matcher: Matcher) -> bool:
    """Whether the row above the headings holds labels, and not a title or a field of a form."""
    return any(upper[1:]) and not any(text.endswith(":") for text in upper)


def _continues(upper: list[str], lower: list[str], matcher: Matcher) -> bool:
    """Whether the row below the headings holds more of them, and not data, help or units."""
    if any(parse(text) or is_instruction(text) for text in lower):
        return False
    pairs = list(zip(upper, lower, strict=True))
    top, low = next(((top, low) for top, low in pairs if top), ("", ""))
    if low not in ("", top) and not _joined(top, low, matcher):
        return False
    return any(
        not top or (not is_unit(low) and _joined(top, low, matcher))
        if matcher.name_of(top) or not top
        else matcher.name_of(low) or _joined(top, low, matcher)
        for top, low in pairs
        if low not in ("", top)
    )


def _spread(grid: Grid, index: int, upper: list[str]) -> list[str]:
    """The label over each column: as far as its cell is merged, or else up to the next label."""
    line, labels = grid.rows[index][0], list(upper)
    merged = any((line, n) in grid.spans for n in range(len(upper)))
    for start, text in enumerate(upper):
        end = len(upper) if not merged and not is_unit(text) else 0
        for n in range(start + 1, min(len(upper), grid.spans.get((line, start), end) + 1)):
            if upper[n] or not text:
                break
            labels[n] = text
    return labels


def _joined(top: str, low: str, matcher: Matcher) -> str:
    """The known heading that two texts make, such as Origin over City."""
    both = (f"{top} {low}", f"{low} {top}", f"{top} ({low})") if top and low else ()
    return next(filter(matcher.name_of, both), "")


def _stack(
    upper: list[str], labels: list[str], lower: list[str], matcher: Matcher
) -> tuple[list[Cell], dict[int, str]]:
    """One heading for each column. A label joins it where it adds meaning or tells two apart."""
    known = [_joined(top, low, matcher) for top, low in zip(labels, lower, strict=True)]
    made = {matcher.name_of(heading) for heading, own in zip(known, upper, strict=True) if own}
    known = [h if upper[n] or matcher.name_of(h) not in made else "" for n, h in enumerate(known)]
    meanings = [matcher.name_of(h or low) or low for h, low in zip(known, lower, strict=True)]
    count = Counter(meaning for meaning, _ in set(zip(meanings, labels, strict=True)) if meaning)
    groups = {top for top, meaning in zip(labels, meanings, strict=True) if count[meaning] > 1}
    widths = Counter(top for top, low in zip(labels, lower, strict=True) if low)
    cells: list[Cell] = []
    hints = {}
    for n, (top, low) in enumerate(zip(labels, lower, strict=True)):
        column = None if matcher.name_of(low) else matcher.columns.get(matcher.name_of(top))
        if low in ("", top):
            cells.append(upper[n] or low)
        elif known[n]:
            cells.append(known[n])
        elif top and (top in groups or (column and column.numeric and widths[top] > 1)):
            cells.append(f"{top} {low}")
        elif column and upper[n] and widths[top] == 1:
            cells.append(top)
            hints[n] = low
        else:
            cells.append(low)
            if is_unit(top):
                hints[n] = top
    return cells, hints

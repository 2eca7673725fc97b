"""Matches the headings of a sheet to the columns that a reader wants."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from formulations.errors import InputError, Problem, suggest
from toolkit.files.sheets.grid import Cell, letters, shown
from toolkit.files.sheets.numbers import CURRENCY
from toolkit.files.sheets.units import without_unit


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

"""Tells the rows of data from the rest: help, units, notes, totals and repeated headers."""

import re
from collections.abc import Collection, Iterator, Sequence

from toolkit.files.sheets.grid import Cell, glance, shown
from toolkit.files.sheets.headings import heading_key
from toolkit.files.sheets.numbers import is_blank, parse
from toolkit.files.sheets.units import is_instruction, is_unit

Line = tuple[int, list[Cell]]

MAX_SUMS = 20
"""After this many rows that were no sums, the slow test for them stops. It is a judgement."""
_LEAST_SUM = 10
"""Smaller numbers too often add up by chance. It is a judgement."""

_TOTALS = r"(grand |sub-? ?)?(totals?|totaal|totale)|sum|summe|gesamt|somme|suma"
_TOTAL = re.compile(rf"(?i)({_TOTALS}):?")
_SUMMARY = re.compile(rf"(?i)\b({_TOTALS}|average|avg|mean|median|count|overall)\b")
_EXTREME = re.compile(r"(?i)(min|max)(imum)?|lowest|highest")
_FILLER = re.compile(
    r"(?i)\b(weighted|annual|all|of|per|lanes?|rows?|bids?|loads?|volume|spend|cost|rate|mile)\b"
    r"|[\W\d]"
)
_SIGN_OFF = re.compile(
    r"(?i)(prepared|signed|approved|submitted|completed) by\b|valid\b|\*"
    r"|(signature|dated?|notes?|comments?|terms|contact|e-?mail|phone)$"
)
_EXAMPLE = re.compile(r"(?i)\(?(example|sample)( (row|only|lane|carrier|bid))?\)?:?|e\.g\. .*")
_RULED = re.compile("[-=_:`]{3,}")
_PROSE = re.compile(r"e\.g\.|( \S+){3}")


class RowClassifier:
    """``known`` are the positions of the wanted columns, and ``numeric`` those of numbers."""

    def __init__(
        self, headers: Sequence[list[Cell]], known: Collection[int], numeric: Collection[int]
    ) -> None:
        self._known, self._numeric = sorted(known), sorted(numeric)
        self._textual = [n for n in self._known if n not in numeric]
        self._width = max(map(len, headers))
        padded = (self._texts(cells) for cells in headers)
        self._headers = [
            [heading_key(texts[n]) for n in self._known]
            for texts in padded
            if not all(parse(texts[n]) for n in self._known)
        ]
        self._data: list[list[Cell]] = []
        self._starts: set[Cell] = set()
        self._sums = 0
        self._block = 0
        """Where the data since the last total begins."""

    def kinds(self, lines: Sequence[Line]) -> Iterator[str | None]:
        """For each row, what it is; or ``None`` for data."""
        gaps = (n for n in range(len(lines) - 1, 0, -1) if lines[n][0] > lines[n - 1][0] + 1)
        last_gap = next(gaps, len(lines))
        in_footer, kind = False, None
        for n, (_, cells) in enumerate(lines):
            in_footer |= n == last_gap
            if self._is_plain(cells):
                kind = None
            elif not (kind == "a total" and _EXTREME.fullmatch(shown(cells[0]))):  # one more
                kind = self._kind(self._texts(cells), cells, n == len(lines) - 1, in_footer)
            if kind is None:
                self._data.append(cells)
                if 0 in self._textual and cells[0] != "" and cells[0] not in self._starts:
                    self._starts.update([] if _SUMMARY.search(shown(cells[0])) else cells[:1])
                in_footer = False
            else:
                self._block = len(self._data)
            yield kind

    def _is_plain(self, cells: list[Cell]) -> bool:
        """A quick test that most rows pass: they start like an earlier row, and hold a number."""
        if cells[0] not in self._starts or len(cells) < self._width:
            return False
        return any(parse(shown(cells[n])) for n in self._numeric)

    def _texts(self, cells: list[Cell]) -> list[str]:
        texts = [cell if isinstance(cell, str) else shown(cell) for cell in cells]
        return texts + [""] * (self._width - len(texts))

    def _kind(self, row: list[str], cells: list[Cell], last: bool, in_footer: bool) -> str | None:
        texts = [text for text in row if text]
        if not texts:
            return None
        if self._is_header(row):
            return "a repeated header"
        if all(map(_RULED.fullmatch, texts)):
            return "a ruled line"
        has_number = any(row[n] and parse(row[n]) for n in self._numeric)
        if not self._data:
            if not has_number and self._is_help(row, texts):
                return "help"
            if _EXAMPLE.fullmatch(texts[0]):
                return "an example"
        if self._is_total(row, texts, cells, last, in_footer):
            return "a total"
        if texts[0].startswith("# ") or (texts[0].endswith(":") and len(texts) <= 2):
            return "a note"
        if not has_number and (
            (len(texts) == 1 < self._width - 1 and re.search(r"[^\W\d]:? \S|^#\D", texts[0]))
            or (self._data and self._numeric and _SIGN_OFF.match(texts[0]))
            or not (any(row[n] for n in self._known) or any(map(parse, texts)))
        ):
            return "a note"
        return None

    def _is_header(self, row: list[str]) -> bool:
        for keys in self._headers:
            pairs = zip(self._known, keys, strict=True)
            if all(heading_key(row[n]) == key for n, key in pairs) and any(keys):
                return True
        return False

    def _is_help(self, row: list[str], texts: list[str]) -> bool:
        if any(map(is_unit, (row[n] for n in self._numeric))):
            return True
        if not all(not re.search(r"\d", text) or _PROSE.search(text) for text in texts):
            return False
        words = (row[n] for n in self._numeric)
        named = [word for word in words if word and not (is_blank(word) and len(word) > 1)]
        if len(named) > 1 or (named and re.search(r"[ ($€£]|(?i:requ)", named[0])):
            return True
        return all(map(is_unit, texts)) or (
            any(map(is_instruction, texts)) and all(" " in t or is_instruction(t) for t in texts)
        )

    def _is_total(
        self, row: list[str], texts: list[str], cells: list[Cell], last: bool, in_footer: bool
    ) -> bool:
        if self._textual and not any(row[n] for n in self._textual):
            labelled = any(map(_SUMMARY.search, texts))
            return bool(self._data and any(map(parse, texts))) and (
                in_footer or labelled or self._adds_up(cells)
            )
        if not _SUMMARY.search(texts[0]):
            return False
        if not all(parse(text) or is_blank(text) for text in texts[1:]):
            return False
        room = last or len(self._textual) < 2 or not all(row[n] for n in self._textual)
        if _TOTAL.fullmatch(texts[0]):
            return room
        # A carrier or a customer may well have Total in its name.
        plain = not _FILLER.sub("", _SUMMARY.sub("", texts[0]))
        return room and bool(self._data and self._textual) and (plain or self._adds_up(cells))

    def _adds_up(self, cells: list[Cell]) -> bool:
        """Whether a cell is the sum of its column: over all the data, or since the last total."""
        self._sums += 1
        if self._sums > MAX_SUMS:
            return False
        for rows in (self._data[self._block :], self._data):
            for n, cell in enumerate(cells if len(rows) > 1 else ()):
                for mark in ".,":
                    if (total := _value(cell, mark)) >= _LEAST_SUM:
                        parts = [_value(row[n], mark) for row in rows if n < len(row)]
                        if max(parts, default=total) < total and abs(sum(parts) / total - 1) < 1e-3:
                            self._sums -= 1
                            return True
        return False


def _value(cell: Cell, mark: str) -> float:
    figure = glance(cell, mark)
    return figure.value if figure else 0.0

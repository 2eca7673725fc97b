"""Reads CSV text: its encoding, its delimiter and its cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from formulations.errors import InputError, Problem, some
from toolkit.files.settings import Reading
from toolkit.files.sheets.grid import Cell, Grid, Source, tidy
from toolkit.files.sheets.headings import Matcher
from toolkit.files.text import decode, marked_encoding
from toolkit.output.text import unguard

_SAMPLE = 200_000
"""The characters on which each delimiter is tried: by judgement, 100 wide rows."""
DELIMITERS = "\t;|,"
_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp1257", "cp850", "mac-roman", "cp932", "gbk")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_WESTERN_MARKS = "€£¥¢°–—‘’“”„«»…•·®©™×§\xa0"
_CLEAN = re.compile(r"(?:[A-Za-z0-9.,$%-]|(?<=[A-Za-z0-9]) (?=[A-Za-z0-9]))*+")
"""A row in which no cell needs tidying, as most are."""
_AS_TEXT = re.compile(r'="([^"]*)"')


def read_delimited(path: Path, data: bytes, reading: Reading | None, matcher: Matcher) -> Grid:
    """The cells of a text file. The headings that ``matcher`` knows help to find its delimiter."""
    text, notes = _decode(path, data, reading)
    text = text.rstrip("\x1a\x00")
    if "\x00" in text:
        remedy = "Save it as CSV or xlsx."
        raise InputError(Problem("this is neither text nor a workbook", remedy, str(path)))
    if stated := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        delimiter, text = stated[1], text[stated.end() - 1 :]
    else:
        delimiter = max(DELIMITERS, key=lambda mark: _fit(path, text[:_SAMPLE], mark, matcher))
    rows = [(line, cells) for line, cells in _rows(path, text, delimiter) if any(cells)]
    return Grid(Source.of_file(path), None, rows, delimiter, notes=notes)


def _fit(path: Path, text: str, delimiter: str, matcher: Matcher) -> tuple[int, int]:
    """How well a delimiter fits: by the headings that it finds, then by rows of equal length."""
    rows = []
    with suppress(InputError):
        for _, cells in islice(_rows(path, text, delimiter), 100):
            rows.append(cells)
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    return max(map(len, map(matcher.match, rows)), default=0), max(widths.values(), default=0)


def _rows(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[Cell]]]:
    # The last line makes a quote that is never closed show as a cell that swallowed it.
    source = io.StringIO(f"{text}\n\uffff")
    reader, line = csv.reader(source, delimiter=delimiter, skipinitialspace=True), 1
    remedy = 'Close the quotation mark, or write one inside a quoted cell as "".'
    try:
        for cells in reader:
            if cells == ["\uffff"]:
                return
            if _CLEAN.fullmatch(",".join(cells)):
                yield line, list(cells)
            elif _swallows(cells, delimiter):
                raise csv.Error
            else:
                yield line, [_cell(cell) for cell in cells]
            line = reader.line_num + 1
    except csv.Error:
        message = f"row {line}: a quotation mark is not closed, or a cell is far too long"
        raise InputError(Problem(message, remedy, str(path), line)) from None


def _swallows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell runs over whole rows, as it does after a stray quotation mark."""
    return any(
        cell.endswith("\n\uffff")
        or (len(cells) > 2 and cell.count(delimiter) >= (len(cells) - 1) * cell.count("\n"))
        for cell in cells
        if "\n" in cell
    )


def _cell(text: str) -> str:
    text = tidy(unguard(text))
    return kept[1] if text.startswith("=") and (kept := _AS_TEXT.fullmatch(text)) else text


def _decode(path: Path, data: bytes, reading: Reading | None) -> tuple[str, list[str]]:
    remedy = "Save the file as UTF-8 or xlsx" + (", or give --encoding." if reading else ".")
    if marked := marked_encoding(data):
        return decode(data, marked, path, remedy), []
    given = reading.encoding if reading else None
    # Among the files of several carriers, those in UTF-8 need no --encoding.
    if not given or b"\x00" not in data:
        with suppress(InputError):
            return decode(data, "utf-8", path), []
    if given:
        return decode(data, given, path, remedy), []
    words = list(dict.fromkeys(_FOREIGN_WORD.findall(data)))
    odd = next((word for word in words if not _is_western(word)), None)
    if odd is not None and b"\x00" not in data:
        line = len(re.findall(rb"\r\n?|\n", data[: data.index(odd)])) + 1
        readings = (f'"{odd.decode(page, "replace")[:30]}" in {page}' for page in _CODE_PAGES)
        choices = ", ".join(text for text in readings if "\ufffd" not in text)
        message = f"the file is not UTF-8, and does not say its code page: a word reads {choices}"
        raise InputError(Problem(message, remedy, str(path), line))
    text = decode(data, "cp1252" if odd is None else "latin-1", path, remedy)
    sample = some([f'"{word.decode("cp1252", "replace")}"' for word in words], 3)
    return text, [f"It is not UTF-8, and was read as Windows-1252: {sample}. If wrong: {remedy}"]


def _is_western(word: bytes) -> bool:
    """Whether Windows-1252 makes of these bytes something that a person could have typed."""
    text = word.decode("cp1252", "replace")
    if re.search(r"[a-z][„”…†‡•][a-z]|[a-z]{2}[À-ÞŠŒŽŸ]|[À-ÿ]{4}|[ÂÃ][^\x00-\x7fÀ-ÿ]|â€", text):
        return False
    return all(
        letter.isalpha() or letter in _WESTERN_MARKS or (len(text) < 3 and letter != "\ufffd")
        for letter in text
    )

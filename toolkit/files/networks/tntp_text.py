"""The text of a TNTP file: its tags and lines, and the entries of a trip table."""

import math
import re
from functools import cache
from pathlib import Path

from formulations.errors import Problem
from toolkit.files.networks.account import MAX_PAIRS, check_size, refuse_counted
from toolkit.files.networks.trips import MAX_VOLUME, TripFile, Trips
from toolkit.files.text import SHEET_SUFFIXES, marked_encoding, read_bytes, read_text

_TAG = re.compile(r"\s*<([^>]*)>(.*)")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?|\+?inf(inity)?", re.I)
_ORIGIN = re.compile(r"\s*origin\s*:?\s*([^\s;]+)[\s;]*", re.IGNORECASE)
_ENTRY = re.compile(r"(?<![^\s:;])([^\s:;]+)\s*:\s*([^\s:;]+)[\s;]*")
_PLAIN_ENTRIES = re.compile(
    r"(?:\s*+[1-9][0-9]{0,9}+\s*+:\s*+[0-9]{1,11}+(?:\.[0-9]*+)?\s*+;)++\s*"
)


class TntpFile:
    """The tags and the data lines of one file. Faults gather in ``problems``."""

    def __init__(self, path: Path) -> None:
        self.name = str(path)
        self.problems: list[Problem] = []
        self.tags: dict[str, tuple[int, str]] = {}
        self.lines: list[tuple[int, str]] = []
        self.comments: list[str] = []
        """Those before the first line of data."""
        data = read_bytes(path)
        # Data are ASCII, so only comments can depend on a code page.
        text = read_text(path) if marked_encoding(data) else data.decode(errors="replace")
        for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
            content, _, comment = line.partition("~")
            if tag := _TAG.match(line):
                self.tags[" ".join(tag[1].upper().split())] = number, tag[2].strip(" \t;")
            elif content.strip().strip(" \t;\x1a"):
                self.lines.append((number, content))
            elif comment and not self.lines:
                self.comments.append(comment)

    def problem(self, line: int | None, message: str, remedy: str = "") -> None:
        self.problems.append(Problem(message, remedy, self.name, line))

    def number(self, line: int, what: str, word: str, least: float = 0.0) -> float:
        if _NUMBER.fullmatch(word) and float(word) >= least:
            return float(word)
        wanted = "a number such as 12.5" + (", not negative" if least == 0 else "")
        shown = f'"{word[:40]}"' if word else "blank"
        self.problem(line, f"{what} is {shown}", f"Write {wanted}.")
        return 0.0

    def node(self, line: int, word: str) -> str:
        if whole := re.fullmatch(r"0*([0-9]{1,30})(\.0*)?", word):
            return whole[1]
        self.problem(line, f'"{word[:40]}" is not a node', "TNTP nodes are whole numbers.")
        return "0"

    def tag(self, name: str) -> float | None:
        line, text = self.tags.get(name, (0, ""))
        return self.number(line, f"<{name}>", text) if text else None


def is_tntp(path: Path) -> bool:
    """Whether a trip table is in TNTP: by its name if that tells, else by its first lines."""
    if path.suffix.lower() in (".tntp", *SHEET_SUFFIXES):
        return path.suffix.lower() == ".tntp"
    data = read_bytes(path)[:100_000]
    text = data.decode(marked_encoding(data) or "utf-8", "replace")
    return bool(re.search(r"(?i)(^|[\r\n])[ \t]*(<[A-Z ]+>|origin[ \t:]*[0-9])", text))


def read_tntp_trips(source: TripFile) -> Trips:
    file, origin = TntpFile(source.path), None
    table, zone = Trips(file.name, source.vehicles), cache(source.zone)
    for line, text in file.lines:
        if block := _ORIGIN.match(text):
            origin, text = zone(file.node(line, block[1])), text[block.end() :]
            source.account.report(f"reading {source.path.name}: origin {origin}")
        if origin is None:
            file.problem(line, "it does not start with an Origin block", "Give a TNTP trip table.")
            break
        table.entries += [(origin, zone(to), n, line) for to, n in _entries(file, line, text) if n]
        check_size(len(table.entries), MAX_PAIRS, "pairs", file.name, whole=False)
    stated, total = file.tag("TOTAL OD FLOW"), math.fsum(entry[2] for entry in table.entries)
    refuse_counted(file.problems)
    if stated is not None and not math.isclose(stated, total, rel_tol=1e-5):
        source.account.warn(
            f"Check {file.name}: it states {stated:,.9g} trips, but its entries, which are what "
            f"is used, add up to {total:,.9g}."
        )
    return table


def _entries(file: TntpFile, line: int, text: str) -> list[tuple[str, float]]:
    if _PLAIN_ENTRIES.fullmatch(text):
        words = text.replace(":", " ").replace(";", " ").split()
        return list(zip(words[::2], map(float, words[1::2]), strict=True))
    if rest := _ENTRY.sub("", text).strip().strip(" \t;"):
        remedy = 'Write entries as "destination : trips;".'
        file.problem(line, f'"{rest[:40]}" is not an entry', remedy)
    entries = []
    for destination, word in _ENTRY.findall(text):
        volume = file.number(line, f"the volume to {destination[:40]}", word)
        if volume >= MAX_VOLUME:
            file.problem(line, f"the volume to {destination[:40]} is too large", "Correct it.")
        else:
            entries.append((file.node(line, destination), volume))
    return entries

"""The syntax of TNTP files: their tags, and the lines of links, trips and nodes."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from formulations.data import MAX_NUMBER
from formulations.errors import Problem
from toolkit.files.account import Account
from toolkit.files.networks.cells import MISSING, has_effect, verdict_on
from toolkit.files.networks.limits import MAX_LINKS, MAX_PAIRS, check_size, refuse_counted
from toolkit.files.networks.trips import MAX_VOLUME, TripFile, Trips
from toolkit.files.text import SHEET_SUFFIXES, marked_encoding, read_bytes, read_text
from toolkit.files.unread import tell_unread

_TAG = re.compile(r"\s*<([^>]*)>(.*)")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?|\+?inf(inity)?", re.I)
_ORIGIN = re.compile(r"\s*origin\s*:?\s*([^\s;]+)[\s;]*", re.IGNORECASE)
_ENTRY = re.compile(r"(?<![^\s:;])([^\s:;]+)\s*:\s*([^\s:;]+)[\s;]*")
_PLAIN_ENTRIES = re.compile(
    r"(?:\s*+[1-9][0-9]{0,9}+\s*+:\s*+[0-9]{1,11}+(?:\.[0-9]*+)?\s*+;)++\s*"
)

STANDARD_BPR = 0.15, 4.0
_NEEDED = ("init_node", "term_node", "capacity", "free_flow_time")
_COLUMNS = (*_NEEDED[:3], "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")
_ALIASES = {"tail": "init_node", "tail_node": "init_node", "from": "init_node"}
_ALIASES |= {"head": "term_node", "head_node": "term_node", "to": "term_node"}
_ALIASES |= {"fftt": "free_flow_time", "speed_limit": "speed", "type": "link_type"}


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


class Link(NamedTuple):
    """``time`` is in the file's unit. ``hours`` is length over speed, or 0 if that is unknown."""

    tail: str
    head: str
    capacity: float
    time: float
    b: float
    power: float
    toll: float
    hours: float


def read_links(file: TntpFile, account: Account) -> list[Link]:
    """The links of a network file, whose fields may be blank and whose heading may be absent."""
    lines, headings = file.lines, file.comments
    if lines and not re.search(r"[0-9]", lines[0][1]):
        lines, headings = lines[1:], [*headings, lines[0][1]]
    check_size(len(lines), MAX_LINKS, "links", file.name)
    columns = next(filter(None, map(_columns, reversed(headings))), _COLUMNS)
    rows = _fields(lines, len(columns), file, account)
    needed = 1 + max(map(columns.index, _NEEDED))
    widths = Counter(len(fields) for _, fields in rows).most_common(1)
    usual = max([needed, *(width for width, _ in widths)])
    links, unread = [], defaultdict(set)
    for line, fields in rows:
        if len(fields) < usual:
            message = f"the link has {len(fields)} values, and {usual} are expected"
            file.problem(line, message, f"Give {', '.join(columns[:usual])}.")
            continue
        row = {k: v for k, v in zip(columns, fields, strict=False) if v.lower() not in MISSING}
        links.append(_link(file, line, row))
        for name in row.keys() - _COLUMNS:
            unread[name].add(row[name])
    stated = file.tag("NUMBER OF LINKS")
    if not rows:
        file.problem(None, "it holds no links", "Give a TNTP network file.")
    elif stated is not None and stated != len(rows):
        message = f"it states {stated:.0f} links, and holds {len(rows)}"
        file.problem(file.tags["NUMBER OF LINKS"][0], message, "Complete it, or correct the tag.")
    verdicts = ((name, verdict_on(name, unread[name])) for name in sorted(unread))
    tell_unread(account, file.name, verdicts, quote="")
    return links


def _columns(heading: str) -> Sequence[str] | None:
    """The columns that a line names, if they include all that are needed."""
    heading = re.sub(r"\([^()]*\)|;", " ", heading.lower())
    for names in (heading.split("\t"), heading.split()):
        spelt = ("_".join(name.replace("-", " ").split()) for name in names)
        columns = [_ALIASES.get(name, name) for name in spelt if name]
        if set(_NEEDED) <= set(columns):
            return columns
    return None


def _fields(
    lines: list[tuple[int, str]], width: int, file: TntpFile, account: Account
) -> list[tuple[int, list[str]]]:
    """Each line's values. Two tabs in a row enclose a blank if the line is then of full width.

    Otherwise they only align the columns, as spaces do.
    """
    words = [text.replace(";", " ").split() for _, text in lines]
    tabbed = [[f.strip() for f in text.lstrip().partition(";")[0].split("\t")] for _, text in lines]
    filled = [len("\t".join(fields).rstrip("\t").split("\t")) for fields in tabbed]
    unbroken = Counter(len(w) for w, count in zip(words, filled, strict=True) if len(w) == count)
    full = max(unbroken, key=lambda count: (unbroken[count], count), default=width)
    rows, unclear = [], []
    for (line, _), own, fields, count in zip(lines, words, tabbed, filled, strict=True):
        between_tabs = own == [field for field in fields if field]
        fits = (size for size in (full, width) if len(own) < size and count <= size <= len(fields))
        size = next(fits, None) if between_tabs and len(own) != full * bool(unbroken) else None
        if between_tabs and size is None and not unbroken and len(own) < count < width:
            unclear.append(f"line {line}")
        rows.append((line, own if size is None else fields[:size]))
    account.warn(f"{file.name}: double tabs are taken as spacing, not as blank values", unclear)
    return rows


def _link(file: TntpFile, line: int, row: dict[str, str]) -> Link:
    def value(name: str, default: str = "", least: float = 0.0) -> float:
        return file.number(line, name, row.get(name, default), least)

    tail, head = (file.node(line, row.get(name, "")) for name in ("init_node", "term_node"))
    # A link that either value closes does not need the other.
    time = value("free_flow_time") if "free_flow_time" in row else None
    capacity = value("capacity", "0" if time == math.inf else "")
    if time is None:
        time = value("free_flow_time", "" if capacity else "inf")
    b, power = value("b", str(STANDARD_BPR[0])), value("power", str(STANDARD_BPR[1]))
    toll = value("toll", "0", -math.inf) if has_effect(row.get("toll", "")) else 0.0
    if toll >= MAX_NUMBER:
        file.problem(line, "the toll is too large", "Correct it.")
    return Link(tail, head, capacity, time, b, power, toll, _hours(row))


def _hours(row: dict[str, str]) -> float:
    try:
        length, speed = float(row["length"]), float(row["speed"])
    except (KeyError, ValueError):
        return 0.0
    # A speed beyond these is in some other unit than miles or kilometres an hour.
    return length / speed if 5 <= speed <= 150 and 0 < length < MAX_NUMBER else 0.0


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


def read_places(file: TntpFile) -> dict[str, tuple[float, float]]:
    """The coordinates of each node in a node file."""
    places = {}
    for index, (line, text) in enumerate(file.lines):
        words = text.replace(";", " ").split()
        if index == 0 and not re.search(r"[0-9]", text):
            continue
        if len(words) < 3:
            file.problem(line, "a node needs its number, x and y", "Give a TNTP node file.")
            continue
        x, y = (file.number(line, "a coordinate", word, -math.inf) for word in words[1:3])
        if not max(abs(x), abs(y)) < MAX_NUMBER:
            file.problem(line, "a coordinate is too large", "Correct it.")
        places[file.node(line, words[0])] = x, y
    refuse_counted(file.problems)
    return places

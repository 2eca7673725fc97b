"""Reads the text files of Transportation Networks for Research (TNTP)."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from formulations.errors import InputError, Problem, refuse
from formulations.traffic.data import Arc, Node
from toolkit.files.networks.assembly import Imported, Trips, assemble
from toolkit.files.networks.settings import TntpSettings
from toolkit.files.text import MAX_NUMBER, marked_encoding, read_bytes, read_text

_MINUTES = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0}
_COLUMNS = ("init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power")
_STANDARD_BPR = 0.15
_TAG = re.compile(r"<([^>]*)>(.*)")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?|\+?inf(inity)?", re.I)
_ENTRY = re.compile(r"([^\s:;]+)\s*:\s*([^\s:;]+)[\s;]*")


class _Link(NamedTuple):
    tail: str
    head: str
    capacity: float
    minutes: float
    b: float
    power: float


class _File:
    """The tags and the data lines of one file. Faults gather in ``problems``."""

    def __init__(self, path: Path) -> None:
        self.name = str(path)
        self.problems: list[Problem] = []
        self.tags: dict[str, tuple[int, str]] = {}
        self.lines: list[tuple[int, str]] = []
        self.heading: list[str] = []
        data = read_bytes(path)
        # Data are ASCII, so only comments can depend on a code page.
        text = read_text(path) if marked_encoding(data) else data.decode(errors="replace")
        for number, line in enumerate(map(str.strip, re.split(r"\r\n?|\n", text)), 1):
            if tag := _TAG.match(line):
                self.tags[" ".join(tag[1].upper().split())] = number, tag[2].strip(" \t;")
            elif line.startswith("~") and not self.lines and "free_flow_time" in line.lower():
                self.heading = line[1:].lower().replace(";", " ").split()
            elif (content := line.partition("~")[0]).strip(" \t;\x1a"):
                self.lines.append((number, content))

    def problem(self, line: int | None, message: str, remedy: str = "") -> None:
        self.problems.append(Problem(message, remedy, self.name, line))

    def number(self, line: int, what: str, word: str, least: float = 0.0) -> float:
        if _NUMBER.fullmatch(word) and float(word) >= least:
            return float(word)
        wanted = "a number such as 12.5" + (", not negative" if least == 0 else "")
        self.problem(line, f'{what} is "{word[:40]}"', f"Write {wanted}.")
        return 0.0

    def node(self, line: int, word: str) -> str:
        if whole := re.fullmatch(r"0*([0-9]{1,30})(\.0*)?", word):
            return whole[1]
        self.problem(line, f'"{word[:40]}" is not a node', "TNTP nodes are whole numbers.")
        return "0"

    def tag(self, name: str) -> float | None:
        if name not in self.tags:
            return None
        line, text = self.tags[name]
        return self.number(line, f"<{name}>", text)

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The words of each line, except a first line of headings."""
        for index, (line, text) in enumerate(self.lines):
            if index or re.search(r"[0-9]", text):
                yield line, text.replace(";", " ").split()


def import_tntp(
    net: str | Path, trips: str | Path, nodes: str | Path | None = None, **settings: Any
) -> Imported:
    """A TNTP network and trip table as an instance, with what was assumed.

    ``nodes`` holds coordinates; by default it is the ``_node`` file beside ``net``, if there is
    one. ``settings`` are the flags of ``freightopt import tntp``, with underscores.
    """
    chosen = TntpSettings.of(settings)
    net = Path(net)
    net_file, trips_file = _File(net), _File(Path(trips))
    if any(text.lower().startswith("origin") for _, text in net_file.lines):
        raise InputError(Problem("this is a trip table", "Give the network first.", str(net)))
    notes = [f"Free-flow times are in {chosen.time_unit}: TNTP does not say (--time-unit)."]
    links = _links(net_file, _MINUTES[chosen.time_unit], notes)
    table = _trips(trips_file, notes)
    first_through = net_file.tag("FIRST THRU NODE")
    refuse(net_file.problems + trips_file.problems)

    numbered = enumerate(zip(links, _slopes(links, chosen, notes), strict=True), 1)
    arcs = [Arc(str(n), link.tail, link.head, link.minutes, slope) for n, (link, slope) in numbered]
    notes.append("Arcs are numbered in the order of the file.")
    ids = sorted({end for link in links for end in (link.tail, link.head)}, key=int)
    zones = {node for node in ids if int(node) < (first_through or 0)}
    if zones or first_through is None:
        reason = "is missing" if first_through is None else f"is {first_through:.0f}"
        notes.append(f"<FIRST THRU NODE> {reason}, so {len(zones)} zones bar through traffic.")

    beside = net.with_name(re.sub(r"(?i)_net(?=\.|$)", "_node", net.name))
    if nodes is None and beside != net and beside.is_file():
        nodes = beside
        notes.append(f"Coordinates are taken from {beside.name}.")
    places = _places(_File(Path(nodes))) if nodes else {}
    declared = [
        Node(node, x, y, through=node not in zones)
        for node in ids
        if node in places or node in zones
        for x, y in [places.get(node, (None, None))]
    ]
    name = re.sub(r"(?i)_net$", "", net.stem)
    return assemble(name, declared, arcs, table, trips_file.name, chosen, notes)


def _links(file: _File, minutes: float, notes: list[str]) -> list[_Link]:
    named = {"init_node", "term_node", "capacity", "free_flow_time"} <= set(file.heading)
    columns = file.heading if named else [*_COLUMNS, "speed", "toll"]
    needed = 1 + max(columns.index(name) for name in ("term_node", "capacity", "free_flow_time"))
    rows, links, tolls = list(file.rows()), [], 0
    widths = [len(words) for _, words in rows]
    usual = max(needed, max(set(widths), key=widths.count, default=0))
    for line, words in rows:
        if len(words) < usual:
            message = f"the link has {len(words)} values, and {usual} are expected"
            file.problem(line, message, f"Give {', '.join(columns[:usual])}.")
            continue
        row = {"b": str(_STANDARD_BPR), "power": "4"} | dict(zip(columns, words, strict=False))
        tail, head = (file.node(line, row[name]) for name in ("init_node", "term_node"))
        capacity, time, b, power = (
            file.number(line, name, row[name])
            for name in ("capacity", "free_flow_time", "b", "power")
        )
        links.append(_Link(tail, head, capacity, minutes * time, b, power))
        tolls += bool(re.search("[1-9]", row.get("toll", "")))
    stated = file.tag("NUMBER OF LINKS")
    if not rows:
        file.problem(None, "it holds no links", "Give a TNTP network file.")
    elif stated is not None and stated != len(rows):
        message = f"it states {stated:.0f} links, and holds {len(rows)}"
        file.problem(file.tags["NUMBER OF LINKS"][0], message, "Complete it, or correct the tag.")
    if tolls:
        notes.append(f"Not mapped: the tolls on {tolls:,} links, since cost here is time alone.")
    return links


def _slopes(links: list[_Link], settings: TntpSettings, notes: list[str]) -> list[float]:
    if any(link.capacity != 1 for link in links):
        notes.append(settings.capacity_note)
        notes.append("Not mapped: the BPR curves, which a linear delay replaces.")
        return [settings.slope(link.capacity) for link in links]
    notes.append(
        "Not faithful: every capacity is 1, so the real ones are folded into the BPR coefficient "
        "b. A linear curve keeps its slope, free-flow time × b, with the vehicles on the arc in "
        "place of the flow. Any other takes as its capacity the flow that adds 15% to its time."
    )
    return [_folded_slope(link, settings) for link in links]


def _folded_slope(link: _Link, settings: TntpSettings) -> float:
    if link.b == 0 or link.power == 0:
        return 0.0
    if link.power == 1:
        return link.minutes * link.b
    exponent = min(math.log(link.b / _STANDARD_BPR) / link.power, 99)  # more could overflow
    return settings.slope(1.0) * math.exp(exponent)


def _trips(file: _File, notes: list[str]) -> list[Trips]:
    origin, table = None, []
    for line, text in file.lines:
        if block := re.match(r"(?i)origin\s*:?\s*([^\s;]+)[\s;]*", text):
            origin, text = file.node(line, block[1]), text[block.end() :]
        if origin is None:
            file.problem(line, "it does not start with an Origin block", "Give a TNTP trip table.")
            break
        if rest := _ENTRY.sub("", text).strip(" \t;"):
            remedy = 'Write entries as "destination : trips;".'
            file.problem(line, f'"{rest[:40]}" is not an entry', remedy)
        for destination, word in _ENTRY.findall(text):
            volume = file.number(line, f"the volume to {destination[:40]}", word)
            if volume >= 1e12:
                file.problem(line, f"the volume to {destination[:40]} is too large", "Correct it.")
            table.append(Trips(origin, file.node(line, destination), volume, line))
    stated, total = file.tag("TOTAL OD FLOW"), sum(entry.volume for entry in table)
    if stated is not None and not math.isclose(stated, total, rel_tol=1e-5):
        notes.append(
            f"Check the trip table: it states {stated:,.9g} trips, but its entries, which are "
            f"what is used, add up to {total:,.9g}."
        )
    return table


def _places(file: _File) -> dict[str, tuple[float, float]]:
    places = {}
    for line, words in file.rows():
        if len(words) < 3:
            file.problem(line, "a node needs its number, x and y", "Give a TNTP node file.")
            continue
        x, y = (file.number(line, "a coordinate", word, -math.inf) for word in words[1:3])
        if not max(abs(x), abs(y)) < MAX_NUMBER:
            file.problem(line, "a coordinate is too large", "Correct it.")
        places[file.node(line, words[0])] = x, y
    refuse(file.problems)
    return places

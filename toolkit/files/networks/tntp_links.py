"""The links of a TNTP network file, whose fields may be blank and whose heading may be absent."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from formulations.errors import some
from toolkit.files.networks.account import MAX_LINKS, NetworkAccount, check_size
from toolkit.files.networks.cells import MISSING, bears_on_traffic, has_effect
from toolkit.files.networks.tntp_text import TntpFile
from toolkit.runtime.options import MAX_NUMBER

STANDARD_BPR = 0.15, 4.0
_NEEDED = ("init_node", "term_node", "capacity", "free_flow_time")
_COLUMNS = (*_NEEDED[:3], "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")
_ALIASES = {"tail": "init_node", "tail_node": "init_node", "from": "init_node"}
_ALIASES |= {"head": "term_node", "head_node": "term_node", "to": "term_node"}
_ALIASES |= {"fftt": "free_flow_time", "speed_limit": "speed", "type": "link_type"}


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


def read_links(file: TntpFile, account: NetworkAccount) -> list[Link]:
    lines, headings = file.lines, file.comments
    if lines and not re.search(r"[0-9]", lines[0][1]):
        lines, headings = lines[1:], [*headings, lines[0][1]]
    check_size(len(lines), MAX_LINKS, "links", file.name)
    columns = next(filter(None, map(_columns, reversed(headings))), _COLUMNS)
    rows = _fields(lines, len(columns), file, account)
    needed = 1 + max(map(columns.index, _NEEDED))
    widths = Counter(len(fields) for _, fields in rows).most_common(1)
    usual = max([needed, *(width for width, _ in widths)])
    links, unused = [], set()
    for line, fields in rows:
        if len(fields) < usual:
            message = f"the link has {len(fields)} values, and {usual} are expected"
            file.problem(line, message, f"Give {', '.join(columns[:usual])}.")
            continue
        row = {k: v for k, v in zip(columns, fields, strict=False) if v.lower() not in MISSING}
        links.append(_link(file, line, row))
        unused |= {name for name in row if name not in _COLUMNS and has_effect(row[name], name)}
    stated = file.tag("NUMBER OF LINKS")
    if not rows:
        file.problem(None, "it holds no links", "Give a TNTP network file.")
    elif stated is not None and stated != len(rows):
        message = f"it states {stated:.0f} links, and holds {len(rows)}"
        file.problem(file.tags["NUMBER OF LINKS"][0], message, "Complete it, or correct the tag.")
    if bearing := sorted(filter(bears_on_traffic, unused)):
        account.warn(
            f"{file.name}: these columns may bear on capacity, time or access, and are not used: "
            f"{some(bearing, 40)}."
        )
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
    lines: list[tuple[int, str]], width: int, file: TntpFile, account: NetworkAccount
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

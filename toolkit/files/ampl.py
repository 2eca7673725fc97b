"""Reads the ``.sol`` file that an AMPL-interface solver writes, with the files exported beside it.

The layout is that of the AMPL Solver Library: a message, the options, four counts, the duals, the
variables' values, and a code for how the solve ended. It is either text or binary.
"""

import math
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from formulations.errors import InputError, Problem
from toolkit.files.text import read_bytes, read_text

_EXPORT_AGAIN = "Keep the .sol file beside the .nl and .col files that it was solved from."


@dataclass(frozen=True)
class Solution:
    """``code`` is below 200 if the solver holds the problem solved, and None if it did not say."""

    values: dict[str, float]
    code: int | None


def ending(code: int | None) -> str:
    """How a solver that did not finish ended, such as "at a limit". Empty if it did finish."""
    if code is None or code < 200:
        return ""
    return {2: "infeasible", 3: "unbounded", 4: "at a limit"}.get(code // 100, "in failure")


def unfinished(path: Path, code: int | None) -> Problem | None:
    """The real fault of an answer that cannot be used, if its solver did not finish."""
    if not (how := ending(code)):
        return None
    message = f"the solver did not finish: it ended {how} (code {code}), with no usable answer"
    remedy = "Raise its limit" if (code or 0) // 100 == 4 else "See its log"
    return Problem(message, f"{remedy}, and solve again.", str(path))


def is_binary(content: bytes) -> bool:
    return content[4:10] == b"binary"


def read_solution(path: Path) -> Solution:
    """The values by the names in the ``.col`` file of the same stem."""
    content = read_bytes(path)
    try:
        values, code = (
            _parse_binary(content) if is_binary(content) else _parse_text(read_text(path))
        )
    except (ValueError, LookupError, struct.error) as error:
        message = "it is not a whole .sol file of an AMPL-interface solver"
        raise InputError(Problem(message, "Run the solver with -AMPL.", str(path))) from error
    if not values or not all(map(math.isfinite, values)):
        message = "the solver gave no values, or some that are not numbers"
        raise InputError(
            unfinished(path, code) or Problem(message, "See the solver's log.", str(path))
        )
    columns = path.with_suffix(".col")
    if not columns.is_file():
        message = f"its variables are named in {columns.name}, which is not beside it"
        raise InputError(Problem(message, _EXPORT_AGAIN, str(path)))
    names, units = _columns(columns)
    if len(values) != len(names) or len(set(names)) < len(names):
        message = f"it has {len(values):,} values, and {columns.name} has {len(set(names)):,} names"
        raise InputError(Problem(message, _EXPORT_AGAIN, str(path)))
    return Solution({n: unit * v for n, unit, v in zip(names, units, values, strict=True)}, code)


def _columns(path: Path) -> tuple[list[str], list[float]]:
    """The names and their units. A column named ``NAME/64`` holds NAME divided by 64."""
    names, units = [], []
    for word in read_text(path).split():
        scaled = re.fullmatch(r"(.*)/([0-9]+(?:\.[0-9]+)?(?:e[-+][0-9]{2})?)", word)
        names.append(scaled[1] if scaled else word)
        units.append(float(scaled[2]) if scaled else 1.0)
    return names, units


def read_bounds(path: Path, count: int) -> list[tuple[float, float]] | None:
    """The bounds in a text ``.nl`` file of ``count`` variables. None if it is not such a file."""
    try:
        with path.open(encoding="ascii") as file:
            lines = (line.partition("#")[0].split() for line in file)
            for _ in takewhile(["b"].__ne__, lines):
                pass
            rows = takewhile(lambda words: words and words[0].isdigit(), lines)
            bounds = [_range(kind, *map(float, ends)) for kind, *ends in rows]
    except (OSError, ValueError, LookupError):
        return None
    if len(bounds) != count:
        return None
    units = _columns(path.with_suffix(".col"))[1]
    return [(unit * low, unit * high) for unit, (low, high) in zip(units, bounds, strict=True)]


def _range(kind: str, *ends: float) -> tuple[float, float]:
    """The kinds 0 to 4 are: both bounds, an upper one, a lower one, none, and one value."""
    low = ends[0] if kind in "024" else -math.inf
    return low, ends[-1] if kind in "014" else math.inf


def _parse_text(text: str) -> tuple[list[float], int | None]:
    lines = [line.strip() for line in text.splitlines()]
    words = " ".join(lines[lines.index("Options") + 1 :]).split()
    options = int(words[0])
    # A second option of 3 announces a tolerance after the counts, which counts as two options.
    tolerance = options > 1 and words[2] == "3"
    counts = 1 + options - 2 * tolerance
    _, duals, _, variables = map(int, words[counts : counts + 4])
    first = counts + 4 + tolerance + duals
    values, rest = words[first : first + variables], words[first + variables :]
    if min(options, duals) < 0 or len(values) != variables:
        raise ValueError("cut short")
    if rest and rest[0] not in ("objno", "suffix"):
        raise ValueError("more numbers than announced")
    return list(map(float, values)), int(rest[2]) if rest[:1] == ["objno"] else None


def _parse_binary(content: bytes) -> tuple[list[float], int | None]:
    order = "<" if content[0] else ">"
    records = list(_records(content, order))
    after_message = records[records.index(b"") + 1 :]
    if not after_message[0].startswith(b"Options"):
        raise ValueError("no options")
    _, _, values, *rest = after_message
    code = struct.unpack(f"{order}2i", rest[0])[1] if rest and len(rest[0]) == 8 else None
    return [value for (value,) in struct.iter_unpack(f"{order}d", values)], code


def _records(content: bytes, order: str) -> Iterator[bytes]:
    """Each record stands between two copies of its length."""
    start = 0
    while start < len(content):
        (length,) = struct.unpack_from(f"{order}I", content, start)
        end = start + 4 + length
        if content[end : end + 4] != content[start : start + 4]:
            raise ValueError("a broken record")
        yield content[start + 4 : end]
        start = end + 4

"""Limits on the size of a network, and on the number of errors of one kind that are listed."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sized
from dataclasses import replace
from pathlib import Path

from formulations.errors import InputError, Problem, refuse

MAX_LINKS, MAX_PAIRS = 200_000, 1_500_000
"""The largest network that is imported. So many pairs fill most of an instance file's size limit;
the number of links is a judgement."""
MAX_ALIKE = 3
"""Errors of one kind that are listed; the rest are counted. Enough to show a pattern, by eye."""


def refuse_counted(problems: Iterable[Problem]) -> None:
    """Raise the first few problems of each kind, the last with a count of the others."""
    kinds = defaultdict(list)
    for problem in dict.fromkeys(problems):
        kinds[problem.file, re.sub(r'"[^"]*"|[A-Z]*[0-9]+', "", problem.message)].append(problem)
    refuse(problem for alike in kinds.values() for problem in counted(alike, alike))


def counted(first: list[Problem], everything: Sized) -> list[Problem]:
    """The first few problems, of as many as ``everything`` has items."""
    *shown, last = first[:MAX_ALIKE]
    if (more := len(everything) - MAX_ALIKE) > 0:
        last = replace(last, message=f"{last.message}, and {more:,} more like it")
    return [*shown, last]


def check_size(count: int, most: int, what: str, file: str | Path, *, whole: bool = True) -> None:
    """Refuse a file that is too large. Unless it was counted ``whole``, it may hold more still."""
    if count > most:
        size = f"{count:,}" if whole else f"at least {count:,}"
        message = f"it holds {size} {what}, and the limit is {most:,}"
        raise InputError(Problem(message, "Take a part of the region, or merge zones.", str(file)))

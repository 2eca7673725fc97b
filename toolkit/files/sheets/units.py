"""Recognises a unit, such as ``USD per load``, and words that tell how to fill a column in."""

import re
from functools import lru_cache

from toolkit.files.sheets.numbers import CURRENCY

_UNIT = re.compile(
    r"(truck ?)?loads?|trucks?|ftls?|shipments?|trips?|moves?|flat|miles?|mi|kms?|kilomet(re|er)s?"
    r"|(week|month|quarter|year|annual)(ly|s)?|wk|mo|qtr|yr|annum|pa|daily|days?|hours?|hrs?"
    r"|percent(age)?|pct|dollars?|euros?|cents?|pence|thousands?|millions?|000s?"
    r"|kgs?|lbs?|tons?|tonnes?|cwt|pallets?|cases?|currency"
)
_FILLER = re.compile(r"per|a|p|in|of|each|the|us|canadian|lane|linehaul|rate|volume|number|no|text")
_INSTRUCTION = re.compile(
    r"(?i)\b(enter|give|fill|please|do not|don't|leave|select|pick|choose|required|optional"
    r"|mandatory|provide|your|read.only)\b|\be\.g\."
)
_BRACKETED = re.compile(r"(.+?) ?(?:[(\[]([^()\[\]]+)[)\]]|(?:, | - | (?=in ))(.+))[ *]*")


@lru_cache(maxsize=2**14)
def words_in(text: str) -> tuple[str, ...]:
    """In lower case, with ``/`` as per, ``%`` as percent, and ``LaneID`` as two words."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).replace("¢", " cents ")
    text = text.casefold().replace("/", " per ").replace("%", " percent ").replace("p.a.", "pa")
    return tuple(re.findall(r"[^\W_]+", text))


def is_unit(text: str) -> bool:
    words = [w for w in words_in(CURRENCY.sub(" currency ", text)) if not _FILLER.fullmatch(w)]
    return bool(words) and all(map(_UNIT.fullmatch, words))


def is_instruction(text: str) -> bool:
    return bool(_INSTRUCTION.search(text))


@lru_cache(maxsize=2**14)
def without_unit(heading: str) -> tuple[str, str]:
    """``Volume (loads/wk)`` as ``Volume`` and ``loads/wk``; any other heading with no unit."""
    match = _BRACKETED.fullmatch(heading) if len(heading) < 200 else None
    if match and is_unit(unit := match[2] or match[3]):
        return match[1], unit
    return heading, ""

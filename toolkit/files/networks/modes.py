"""Tells cars, trucks and other modes apart by the words that planners use for them."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

Mode = Literal["cars", "trucks", "other"]

_MODES: dict[Mode, re.Pattern[str]] = {
    "trucks": re.compile(
        r"trucks?|trk|hgvs?|hdv|ogv|lorry|lorries|freight|goods|commercial|semis?|lkw|sut|mut"
    ),
    "cars": re.compile(
        r"cars?|autos?|automobiles?|sov|hov|pkw|taxis?|tnc|drive|driving|vans?|lgvs?|motorcycles?"
    ),
    "other": re.compile(
        r"walk(ing|ers?)?|foot|peds?|pedestrians?|bikes?|biking|bicycles?|cycle|cycling|scooters?"
        r"|rail|railway|train|tram|metro|subway|transit|pt|bus|buses|ferry|aeroway|emergency"
        r"|public|transport"
    ),
}
_PLAIN = re.compile(
    r"volumes?|vol|trips?|demands?|flows?|counts?|vehicles?|veh|total|od|matrix|table|number|num"
    r"|of|n|only|per|h|hr|hour|[0-9]"
)
"""Words that add nothing to the name of a mode."""
_KINDS = re.compile(r"heavy|medium|light|large|small|single|multi|unit|passenger|private|alone")
"""Words that name a part of a mode."""


def words(text: str) -> list[str]:
    """The words and numbers of a heading, in lower case, however they are joined."""
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+", text)]


def is_plain(text: str) -> bool:
    """Whether a text speaks of trips and of nothing else, as ``Volume (veh/h)`` does."""
    return bool(re.search("(?i)vol|trip|demand|flow|veh", text)) and all(
        map(_PLAIN.fullmatch, words(text))
    )


@lru_cache(maxsize=4096)
def mode_of(text: str) -> Mode | None:
    """The mode that a text names and says nothing else of: ``heavy_trucks``, not ``truck_pct``."""
    text = re.sub(r"(?i)light[ _-]*(goods|commercial)", "van", text)
    rest = [word for word in words(text) if not (_PLAIN.fullmatch(word) or _KINDS.fullmatch(word))]
    fits = (mode for mode, form in _MODES.items() if rest and all(map(form.fullmatch, rest)))
    return next(fits, None)


def of_mode(names: Sequence[str], mode: Mode) -> list[str]:
    """The names of a mode's tables. One such as ``trucks`` is taken to include ``heavy_trucks``."""
    found = [name for name in names if mode_of(name) == mode]
    whole = [name for name in found if is_whole(name)]
    return whole[:1] if mode != "other" and whole else found


def is_whole(name: str) -> bool:
    """Whether a name is that of all cars or all trucks."""
    rest = " ".join(word for word in words(name) if word.isdigit() or not _PLAIN.fullmatch(word))
    return bool(re.fullmatch(r"cars?|autos?|automobiles?|trucks?", rest))

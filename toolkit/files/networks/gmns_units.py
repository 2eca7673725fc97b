"""The units of a GMNS network's lengths and speeds, and whether the map bears them out."""

import math
import re
from collections.abc import Mapping, Sequence
from statistics import median
from typing import NamedTuple

from formulations.errors import suggest
from formulations.traffic.data import Arc, Node
from toolkit.files.networks import cells
from toolkit.files.networks.account import NetworkAccount
from toolkit.files.networks.settings import GmnsSettings
from toolkit.files.sheets import Column, Row
from toolkit.files.text import KM_PER_MILE

CONFIG = tuple(map(Column, ("long_length", "speed", "crs", "currency")))

_LENGTHS = {"mile": KM_PER_MILE, "km": 1.0, "meter": 1e-3, "foot": 3.048e-4}
_SPEEDS = {"mph": KM_PER_MILE, "kph": 1.0, "m/s": 3.6}
_NAMES = {"mile": "miles", "km": "kilometres", "meter": "metres", "foot": "feet"}
_METRE, _HOUR = "(m|met(er|re)s?)", "( per |/|_per_)(h|hr|hour)"
_SPELLINGS = {
    "long_length": {"mile": "mi|miles?", "km": "kms?|kilomet(er|re)s?"}
    | {"meter": _METRE, "foot": "ft|foot|feet"},
    "speed": {"mph": f"mph|(mi|miles?){_HOUR}", "kph": f"kph|kmh|kmph|(km|kilomet(er|re)s?){_HOUR}"}
    | {"m/s": f"mps|{_METRE}( per |/)(s|sec|second)"},
}
_KM_PER_DEGREE = 111.2
LONG_LINK = 50
"""A median link of more miles or kilometres than this is likely in metres or feet. A judgement."""


class Units(NamedTuple):
    """The units of length and speed. Both are None if neither is stated."""

    length: str | None
    speed: str | None

    @property
    def pace(self) -> float:
        """The minutes that one unit of length takes at one unit of speed."""
        return 60 * _LENGTHS[self.length or "km"] / _SPEEDS[self.speed or "kph"]

    def others(self) -> dict[str, float]:
        """Each unit of length, with the factor by which it would change the times."""
        paces = {unit: Units(unit, self.speed or _speed_for(unit)).pace for unit in _LENGTHS}
        return {_advice(unit): pace / self.pace for unit, pace in paces.items()}


def _advice(unit: str) -> str:
    return f"{_NAMES[unit]} (--length-unit {unit})"


def _speed_for(length: str) -> str:
    return "mph" if length in ("mile", "foot") else "kph"


def read_units(config: Row | None, settings: GmnsSettings, account: NetworkAccount) -> Units:
    length = settings.length_unit or _unit(config, "long_length")
    speed = settings.speed_unit or _unit(config, "speed")
    if length is None and speed is None:
        account.note(
            "No units are stated, so lengths and speeds are taken to match, as miles and mph do "
            "(--length-unit, --speed-unit)."
        )
        return Units(None, None)
    length = length or ("mile" if speed == "mph" else "km")
    speed = speed or _speed_for(length)
    account.note(
        f"Lengths are by the {length}, and speeds in {speed} (--length-unit, --speed-unit)."
    )
    return Units(length, speed)


def _unit(row: Row | None, column: str) -> str | None:
    if row is None or not (word := cells.text(row, column)):
        return None
    spellings = _SPELLINGS[column]
    unit = next((u for u, form in spellings.items() if re.fullmatch(form, word, re.I)), None)
    if not unit:
        row.problem(column, f'"{word}" is not a known unit', suggest(word, spellings))
    return unit


def check_lengths(
    lengths: Sequence[tuple[Arc, float]],
    nodes: Mapping[str, Node],
    units: Units,
    account: NetworkAccount,
) -> None:
    """Warn of lengths in metres or feet that were not read so, even where trips are short."""
    if not lengths or units.length in ("meter", "foot"):
        return
    usual = median(length for _, length in lengths)
    spans = ((_kilometres(arc, nodes), length) for arc, length in lengths)
    sizes = [span / length for span, length in spans if span]
    size = median(sizes) if sizes else math.nan  # of one unit, in kilometres
    # Made-up coordinates can look like degrees, so they are not believed against short lengths.
    if 1e-4 < size < 3e-3 and usual > LONG_LINK / 10:
        likely = [min(("meter", "foot"), key=lambda unit: abs(math.log(_LENGTHS[unit] / size)))]
    elif usual > LONG_LINK and not 0.3 < size < 3:
        likely = ["meter", "foot"]
    else:
        return
    account.warn(
        f"The median link is {usual:,.6g} long, which was read as "
        f"{_NAMES.get(units.length or '', 'miles or kilometres')}. The likely unit is "
        f"{' or '.join(map(_advice, likely))}."
    )


def _kilometres(arc: Arc, nodes: Mapping[str, Node]) -> float | None:
    """The straight distance between an arc's ends, if they could be longitudes and latitudes."""
    tail, head = nodes[arc.tail], nodes[arc.head]
    x, y, u, v = (*arc.shape[:2], *arc.shape[-2:]) or (tail.x, tail.y, head.x, head.y)
    if x is None or y is None or u is None or v is None or max(abs(x), abs(u), 2 * abs(y)) > 180:
        return None
    return _KM_PER_DEGREE * math.hypot((u - x) * math.cos(math.radians(y)), v - y)

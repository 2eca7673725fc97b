"""The two ends of a lane, by which it is known where a sheet gives it no id."""

import re
from functools import lru_cache
from typing import NamedTuple

from toolkit.files.bids.names import as_id
from toolkit.files.bids.vocabulary import same_service
from toolkit.files.sheets import Row


class Place(NamedTuple):
    town: str
    zip: str

    def __str__(self) -> str:
        return f"{self.town} {self.zip}".strip()

    @property
    def keys(self) -> tuple[str, str]:
        """What is compared. Spreadsheets drop the leading zeros of a ZIP code."""
        return _key(self.town), _key(self.zip)

    def is_within(self, area: "Place") -> bool:
        """Whether it fits a town, a state, or the beginning of a ZIP code."""
        parts = {_key(part) for part in self.town.split(",")}
        named = all(_key(part) in parts for part in area.town.split(",") if part)
        return named and self.zip.startswith(area.zip)


@lru_cache(maxsize=2**16)
def _key(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold())).lstrip("0")


class Route(NamedTuple):
    origin: Place
    destination: Place
    equipment: str
    mode: str = ""

    def __str__(self) -> str:
        ends = f"{self.origin} to {self.destination}"
        return f"{ends} ({self.equipment})" if self.equipment else ends

    @property
    def id(self) -> str:
        return "_".join(as_id(str(part)) for part in self[:3] if str(part))

    @property
    def keys(self) -> tuple[str, ...]:
        return (
            *self.origin.keys,
            *self.destination.keys,
            self.equipment.casefold(),
            self.mode.casefold(),
        )

    @property
    def indexes(self) -> list[tuple[str, str]]:
        """Each way to look it up: a key of the origin with a key of the destination."""
        return [(a, b) for a in self.origin.keys for b in self.destination.keys if a and b]

    def fits(self, other: "Route") -> bool:
        """Whether they agree in all that both state."""
        places = zip(self.keys[:4], other.keys[:4], strict=True)
        services = (self.equipment, other.equipment), (self.mode, other.mode)
        return all(a == b or not a or not b for a, b in places) and all(
            not a or not b or same_service(a, b) for a, b in services
        )


def route_in(row: Row) -> Route | None:
    if "origin" not in row.table and "origin-zip" not in row.table:
        return None
    origin, destination = (place_in(row, end) for end in ("origin", "destination"))
    known = str(origin) and str(destination)
    return Route(origin, destination, row.text("equipment"), row.text("mode")) if known else None


def place_in(row: Row, end: str) -> Place:
    town, state, code = (row.text(end + part) for part in ("", "-state", "-zip"))
    short = re.fullmatch(r"[0-9]{2}|[0-9]{4}", code)
    if short and "zip" in row.table.heading(f"{end}-zip").lower():
        row.table.note("ZIP codes of two or four digits were given back their leading zero.")
        code = f"0{code}"
    return Place(", ".join(filter(None, (town, state))), code)

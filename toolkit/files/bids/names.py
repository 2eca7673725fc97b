"""Tells when two spellings name one thing: a carrier, a group, or a lane by its id or its ends."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from toolkit.files.account import Account
from toolkit.files.bids.vocabulary import same_service
from toolkit.files.sheets import Row


@lru_cache(maxsize=2**16)
def _as_id(text: str) -> str:
    return re.sub(r",? ", "-", text)


@lru_cache(maxsize=2**16)
def key_of(text: str) -> str:
    key = _as_id(unicodedata.normalize("NFKC", text)).casefold().removesuffix(".")
    return key[:-2] if re.fullmatch(r"[0-9]+\.0", key) else key  # a number that was once a float


def groups_in(text: str) -> list[str]:
    return [part.strip() for part in re.split("[,;|]", text) if part.strip()]


class Names:
    """The spellings of things of one kind. The commonest spelling of each is its id."""

    def __init__(self, kind: str) -> None:
        self._kind = kind
        self._spellings: dict[str, Counter[str]] = defaultdict(Counter)

    def __contains__(self, key: str) -> bool:
        return key in self._spellings

    def __iter__(self) -> Iterator[str]:
        return iter(self._spellings)

    def add(self, text: str, weight: int = 1) -> str:
        """Count a spelling, and return the key that all spellings of the name share."""
        self._spellings[key := key_of(text)][text] += weight
        return key

    def spelling(self, key: str) -> str:
        counts = self._spellings[key]
        return max(counts, key=counts.__getitem__)

    def id(self, key: str) -> str:
        return _as_id(self.spelling(key))

    def tell(self, account: Account) -> None:
        for key, spellings in self._spellings.items():
            if len(spellings) > 1:
                case = " = ".join(f'"{text}"' for text in spellings)
                account.add("Converted", f"Spellings taken as one {self._kind}", case)
            if " " in self.spelling(key):
                text = f"Spaces in {self._kind} ids became hyphens"
                account.add("Converted", text, self.id(key))


class Place(NamedTuple):
    town: str
    zip: str

    def __str__(self) -> str:
        return f"{self.town} {self.zip}".strip()

    @property
    def keys(self) -> tuple[str, str]:
        """What is compared. Spreadsheets drop the leading zeros of a ZIP code."""
        return _place_key(self.town), _place_key(self.zip)

    def is_within(self, area: "Place") -> bool:
        """Whether it fits a town, a state, or the beginning of a ZIP code."""
        parts = {_place_key(part) for part in self.town.split(",")}
        named = all(_place_key(part) in parts for part in area.town.split(",") if part)
        return named and self.zip.startswith(area.zip)


@lru_cache(maxsize=2**16)
def _place_key(text: str) -> str:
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
        return "_".join(_as_id(str(part)) for part in self[:3] if str(part))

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

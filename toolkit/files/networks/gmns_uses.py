"""What a link's allowed_uses and toll columns mean for cars and trucks."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple

from toolkit.files.networks import cells
from toolkit.files.networks.account import NetworkAccount
from toolkit.files.networks.modes import mode_of, words
from toolkit.files.sheets import Column, Row

USES = Column("allowed_uses", vague=("allowed_use",))
TOLLS = (
    Column("toll", numeric=True),
    Column("car_toll", numeric=True, vague=("toll_car", "auto_toll", "toll_auto")),
    Column("truck_toll", numeric=True, vague=("toll_truck", "toll_trucks", "hgv_toll")),
)
_EVERYONE = re.compile(r"all|any|all (vehicles|traffic|modes)|motor( vehicles?)?")
_NO_TRAFFIC = frozenset(("none", "closed", "parking", "shoulder", "twltl"))


class Allowed(NamedTuple):
    cars: bool
    trucks: bool


class Uses:
    """Reads lists of uses, and lists the links on which it cannot keep to them.

    GMNS leaves the words to each data set. In its own examples ``auto`` is all motor traffic, so
    it bars trucks only where ``lists`` name trucks too, or ``groups`` define it so.
    """

    def __init__(self, lists: Iterable[str], groups: Mapping[str, str]) -> None:
        self._groups, self.members = groups, cache(self._members)
        named = {use for text in set(lists) for use in _split(text)}
        self._auto_bars_trucks = any(mode_of(use) == "trucks" for use in named)
        self._warnings: dict[str, dict[str, None]] = defaultdict(dict)
        self._auto: dict[str, None] = {}

    def _members(self, text: str) -> frozenset[str]:
        """The uses in a list, with those of its groups in their place."""
        found, waiting = set(), _split(text)
        while waiting:
            if (use := waiting.pop()) not in found:
                found.add(use)
                waiting += _split(self._groups.get(use, ""))
        return frozenset(found.difference(self._groups))

    def allowed(self, row: Row, link: str, when: str = "") -> Allowed | None:
        """Who may use the link, or None if the row does not say."""
        uses = self.members(cells.text(row, USES.name))
        if not uses:
            return None
        if any(_EVERYONE.fullmatch(" ".join(words(use))) for use in uses):
            return Allowed(True, True)
        modes = {use: mode_of(use) for use in uses - _NO_TRAFFIC}
        if unknown := sorted(use for use, mode in modes.items() if mode is None):
            text = f'allowed_uses "{unknown[0]}" is not known, so cars and trucks may use links'
            self._warnings[text][link] = None
            return Allowed(True, True)
        cars, trucks = "cars" in modes.values(), "trucks" in modes.values()
        if "auto" in uses and not trucks:
            self._auto[link], trucks = None, not self._auto_bars_trucks
        special = all(re.match("hov|taxi|tnc|motorc", u) for u in modes if modes[u] == "cars")
        if special and (cars or trucks or when):
            text = f"Cars cannot be banned, so despite allowed_uses{when} all cars may use links"
            self._warnings[text][link] = None
        return Allowed(cars, trucks)

    def tell(self, account: NetworkAccount, has_trucks: bool) -> None:
        for text, links in self._warnings.items():
            account.warn(text, links)
        meaning = "to bar trucks, which other links name" if self._auto_bars_trucks else ""
        (account.warn if has_trucks else account.note)(
            f'allowed_uses "auto" is taken {meaning or "to admit trucks"} (use_group.csv can '
            "define it), on links",
            self._auto,
        )


def _split(text: str) -> list[str]:
    """The uses of a list. Spaces part them only if each word is then a mode."""
    uses: list[str] = []
    for part in re.split(r"[,;|/]", text.lower()):
        use = part.strip(" '\"[]{}()")
        uses += use.split() if all(map(mode_of, use.split())) else [use]
    return uses


def tolls(row: Row) -> dict[str, Any]:
    """The tolls that a row gives, as fields of ``Access``. A class's own outranks ``toll``."""
    both, car, truck = (cells.number(row, column.name, signed=True) for column in TOLLS)
    given = {
        "car_toll": both if car is None else car,
        "truck_toll": both if truck is None else truck,
    }
    return {name: amount for name, amount in given.items() if amount is not None}

"""Collects the faults of one instance. A subclass knows how to point its user to each."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

from formulations.errors import Problem, suggest
from toolkit.runtime.catalog import Choices
from toolkit.runtime.errors import LOAD_PLUGIN, MAX_SUGGESTIONS

MAX_FAILURES = 1000
"""The most faults that are listed. Wording one takes time, and nobody reads more."""

Place = tuple[str | int, ...]
"""The way from an instance to a part of it, such as ``("carriers", 0, "bids", 2)``."""


class Review(ABC):
    """The problems found so far.

    Checking goes on past a bad value, so that all errors come at once. A blank then stands in for
    the value, and a check asks ``is_valid`` before it blames what may be such a blank.
    """

    def __init__(self) -> None:
        self.problems: list[Problem] = []

    @abstractmethod
    def fault(self, place: Place, message: str, remedy: str = "") -> None:
        """Record a problem with the part at this place."""

    @abstractmethod
    def is_valid(self, place: Place, *fields: str) -> bool:
        """Whether the schema has refused none of these fields of the part at this place."""

    @abstractmethod
    def where(self, place: Place) -> str:
        """Words that point to a place, such as ``on line 7``."""

    def suggest(self, word: str, known: Iterable[str], otherwise: str = "") -> str:
        """The nearest known word as a remedy, while the faults are few enough to search for it."""
        return suggest(word, known) if len(self.problems) < MAX_SUGGESTIONS else otherwise

    def check_unique(self, place: Place, items: Sequence[Any]) -> None:
        """Record a problem for each item of a list that repeats an earlier one's id."""
        first: dict[str, int] = {}
        for n, item in enumerate(items):
            if item.id and (earlier := first.setdefault(item.id, n)) != n:
                message = f"the id is already used {self.where((*place, earlier))}"
                self.fault((*place, n), message, "Give each its own id.")

    def check_names(self, instance: Any, choices: Choices) -> None:
        """Record a problem for each model, variant or uncertainty set that nothing defines."""
        for (element, field), known in choices.items():
            place = () if element == "." else (element,)
            owner = getattr(instance, element) if place else instance
            if owner and (name := getattr(owner, field)) and name not in known:
                remedy = f"{suggest(name, known)} {LOAD_PLUGIN}"
                self.fault(place, f'there is no {instance.kind} {field} "{name}"', remedy)

"""Keeps the best answer that a method has found, so that a stop at any moment loses nothing."""

import math
from collections.abc import Callable
from typing import Any, Generic, TypeVar

Answer = TypeVar("Answer")


class Keeper(Generic[Answer]):
    """The best answers so far, and the greatest lower bound.

    The lower an answer's ``rank``, the better it is. Of equal answers, the first is the best.
    """

    def __init__(self, rank: Callable[[Answer], Any], *, room: int = 1) -> None:
        self._rank, self._room = rank, room
        self._kept: list[tuple[Any, Answer]] = []
        self.bound = -math.inf

    @property
    def best(self) -> Answer | None:
        return self._kept[0][1] if self._kept else None

    @property
    def answers(self) -> list[Answer]:
        """As many as there is room for, the best first."""
        return [answer for _, answer in self._kept]

    def offer(self, answer: Answer) -> bool:
        """Returns whether the answer is the new best."""
        entry = self._rank(answer), answer
        self._kept = sorted([*self._kept, entry], key=lambda each: each[0])[: self._room]
        return self._kept[0] is entry

    def withdraw(self, is_wrong: Callable[[Answer], bool]) -> None:
        self._kept = [entry for entry in self._kept if not is_wrong(entry[1])]

    def raise_bound(self, bound: float | None) -> None:
        if bound is not None:
            self.bound = max(self.bound, bound)

"""The arrival penalty F of §3.1: what it costs to miss the desired arrival time T_A."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, ClassVar


class ArrivalPenalty(ABC):
    """F in time units, as two smooth pieces that agree at T_A.

    A subclass sets ``name``, which an instance's ``arrival`` then gives as its ``penalty``. ``by``
    is a number or a Pyomo expression. A solver may try it a little below 0.
    """

    name: ClassVar[str]

    @abstractmethod
    def early(self, arrival: Any, by: Any) -> Any:
        """The penalty for arriving this long before T_A. ``arrival`` is the instance's."""

    @abstractmethod
    def late(self, arrival: Any, by: Any) -> Any:
        """The penalty for arriving this long after T_A."""


class LinearPenalty(ArrivalPenalty):
    name = "linear"

    def early(self, arrival: Any, by: Any) -> Any:
        return arrival.early * by

    def late(self, arrival: Any, by: Any) -> Any:
        return arrival.late * by


class QuadraticPenalty(ArrivalPenalty):
    name = "quadratic"

    def early(self, arrival: Any, by: Any) -> Any:
        return arrival.early * by**2

    def late(self, arrival: Any, by: Any) -> Any:
        return arrival.late * by**2


PENALTIES: tuple[type[ArrivalPenalty], ...] = (QuadraticPenalty, LinearPenalty)


def penalties_for(extensions: Iterable[Any]) -> dict[str, type[ArrivalPenalty]]:
    return {
        kind.name: kind for kind in (*PENALTIES, *extensions) if issubclass(kind, ArrivalPenalty)
    }

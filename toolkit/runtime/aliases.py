"""The types that the signatures of the public functions share. None of them loads a solver."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, SupportsFloat

from formulations.auction.data import Auction
from formulations.rules import Rule
from formulations.traffic.data import Traffic

FilePath = str | Path
"""A file or a folder."""

Instance = Auction | Traffic
"""An auction or a traffic instance, read from a file or made in Python."""

if TYPE_CHECKING:

    @dataclass(frozen=True, kw_only=True)
    class ReadInstance(Traffic, Auction):  # type: ignore[misc]
        """The ``Auction`` or ``Traffic`` that a file holds.

        A type checker cannot know which, so it is told to allow the uses of both.
        """

else:
    ReadInstance = Instance

OptionValue = str | SupportsFloat | Path | Rule | Iterable[object] | None
"""What a keyword option takes: text, a number, a truth value, a path or a rule, a list for a
repeatable flag, or a mapping for ``KEY=VALUE`` pairs. ``None`` stands for the default."""


class PyomoModel(Protocol):
    """A ``pyomo.ConcreteModel``, whose attributes are its components.

    Pyomo is slow to import and declares no types, so signatures name this protocol instead.
    """

    def component_objects(self, *args: Any, **kwargs: Any) -> Any: ...

    def __getattr__(self, name: str) -> Any: ...

    def __setattr__(self, name: str, value: Any) -> None: ...

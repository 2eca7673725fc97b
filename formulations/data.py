"""Attributes of the user's own, which ``<data>`` gives to the elements of an instance."""

import math
from dataclasses import field
from typing import Any

from formulations.errors import InputError, Problem


class Data(dict[str, str]):
    """The attributes of one element, as the text that was written. An error names the element."""

    __slots__ = ("line", "owner")
    line: int | None
    owner: str

    def __missing__(self, name: str) -> str:
        message, remedy = f'{self.owner} has no data "{name}"', f'Add <data {name}="..."/>.'
        raise InputError(Problem(message, remedy, line=self.line))

    def number(self, name: str, default: float | None = None) -> float:
        """An attribute as a finite number. Without a ``default``, it must be there."""
        text = self[name] if default is None else self.get(name, default)
        try:
            if math.isfinite(value := float(text)):
                return value
        except ValueError:
            pass
        message = f'{self.owner}: its data {name}="{text}" is not a number'
        raise InputError(Problem(message, "Write a number such as 12.5.", line=self.line))


def data_field() -> Any:
    """The field ``data`` of a ``HasData`` class. Any mapping may be given for it."""
    return field(default_factory=dict, hash=False, kw_only=True)


class HasData:
    """A frozen data class with the fields ``data`` and ``line``, whose ``str`` names it."""

    __slots__ = ()

    def __post_init__(self: Any) -> None:
        data = Data(self.data)
        data.owner, data.line = str(self), self.line
        object.__setattr__(self, "data", data)

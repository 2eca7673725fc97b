"""What the data classes of both domains are made of: fields with limits, and the user's own data.

A field's annotation says what it may hold. Pydantic checks objects made in Python against it, and
the XML schemas say the same of files.
"""

import math
from dataclasses import MISSING, dataclass, field, fields, is_dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from formulations.errors import InputError, Problem

MAX_NUMBER = 1e15
"""Every number in an instance is smaller than this in size."""


@dataclass(frozen=True)
class Limits:
    """Marks what a value must keep to. The limits have the names that pydantic gives them."""

    wanted: str
    """Words for a valid value. They complete the sentence "Give ..."."""
    gt: float | None = None
    ge: float | None = None
    lt: float | None = None
    le: float | None = None
    pattern: str | None = None
    min_length: int | None = None
    max_length: int | None = None

    @property
    def constraints(self) -> dict[str, Any]:
        return {k: limit for k, limit in vars(self).items() if k != "wanted" and limit is not None}


@dataclass(frozen=True)
class NotEmpty:
    """Marks a tuple that needs at least one item."""


NOT_NEGATIVE = Limits(
    "a finite number such as 12.5, not negative and below 1e15", ge=0, lt=MAX_NUMBER
)
_FINITE = Limits(
    "a finite number such as -12.5 or 1e3, below 1e15 in size", gt=-MAX_NUMBER, lt=MAX_NUMBER
)
_POSITIVE = Limits("a finite number such as 12.5, above 0 and below 1e15", gt=0, lt=MAX_NUMBER)
_ID = Limits("an id without white space; free text goes in name", pattern=r"^[^\t\n\r\x85\p{Z}]+$")

Id = Annotated[str, _ID]
Number = Annotated[float, _FINITE]
NotNegative = Annotated[float, NOT_NEGATIVE]
Positive = Annotated[float, _POSITIVE]


@dataclass(frozen=True)
class Parameter:
    """One typed field of a data class, such as a parameter of a rule."""

    name: str
    type: Any
    many: bool
    default: Any
    marks: tuple[object, ...]
    is_optional: bool
    """Whether it may be ``None``."""

    @property
    def attribute(self) -> str:
        """The name that it has in a file."""
        return self.name.rstrip("_").replace("_", "-")

    @property
    def required(self) -> bool:
        return isinstance(self.default, type(MISSING))

    @property
    def is_plain(self) -> bool:
        """Whether a file can give it."""
        return self.type in (int, float, bool, str) or get_origin(self.type) is Literal

    @property
    def limits(self) -> Limits | None:
        return next((mark for mark in self.marks if isinstance(mark, Limits)), None)


def read_fields(kind: Any) -> tuple[Parameter, ...]:
    """The fields of a data class, as its annotations declare them."""
    hints = get_type_hints(kind, include_extras=True)
    found = []
    for item in fields(kind):
        hint, many, is_optional = hints[item.name], False, False
        marks: tuple[object, ...] = ()
        while (origin := get_origin(hint)) in (Annotated, Union, UnionType, tuple, list):
            many |= origin in (tuple, list)
            is_optional |= NoneType in get_args(hint)
            marks += get_args(hint)[1:] if origin is Annotated else ()
            options = [part for part in get_args(hint) if part is not NoneType]
            if (
                origin in (Union, UnionType)
                and len(options) > 1
                and all(map(is_dataclass, options))
            ):
                break  # a choice of classes, such as the distributions
            hint = options[0]
        if hint is Any and any(isinstance(mark, Limits) for mark in marks):
            hint = float  # an auction's Amount
        # In a class that was sent to a worker, the fields hold copies of MISSING.
        default = item.default_factory() if callable(item.default_factory) else item.default
        found.append(Parameter(item.name, hint, many, default, marks, is_optional))
    return tuple(found)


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

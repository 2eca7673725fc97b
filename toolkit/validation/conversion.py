"""Gives an instance made in Python the values that its file would give, or says why it cannot.

Lists and arrays become tuples, numbers become floats, and whole numbers used as ids become text.
Pydantic then checks each value against its field's annotation. The work goes field by field over
all lanes, bids or demands at once, and copies only the objects that change, since that is quick.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import MISSING, replace
from decimal import Decimal
from functools import cache, partial
from itertools import accumulate, chain, compress, count, pairwise
from math import inf
from numbers import Integral, Real
from operator import attrgetter, is_, is_not
from types import NoneType
from typing import Any, get_args

from formulations.data import NotEmpty, Parameter, read_fields
from toolkit.runtime.values import refused
from toolkit.validation.review import Place

Locator = Callable[[int], Place]
"""Gives the place of the value at a position in a column."""

_NOT_DATA = ("data", "line", "source", "extensions", "rules", "link_model")
"""These hold the user's own data, the place in a file, or objects with behaviour."""
_WRONG_TYPE = object()


class Conversion:
    """The conversion of one instance. A blank takes the place of each value that is refused."""

    def __init__(self) -> None:
        self.refused: dict[Place, tuple[object, str]] = {}
        """The value at each such place, and words for a valid one."""
        self.is_misshapen = False
        """Whether a part is of the wrong class, so that the instance cannot be checked further."""
        self.has_mutable_lists = False
        """Whether the instance holds a list or an array, which its maker may yet change."""

    def parts(self, kind: type, parts: Sequence[Any], locate: Locator) -> Sequence[Any]:
        """Objects of one data class, converted. It is the same list if nothing changes."""
        changes: dict[int, dict[str, Any]] = defaultdict(dict)
        for field in checked_fields(kind):
            given = column = list(map(attrgetter(field.name), parts))
            if field.default is None and is_upper_limit(field.name):
                given = [None if is_infinite(value) else value for value in column]
            convert = self._lists if field.many else self._singles
            converted = convert(field, given, partial(_field_place, locate, field.name))
            if converted is not column:
                for n in compress(count(), map(is_not, column, converted)):
                    changes[n][field.name] = converted[n]
        if not changes:
            return parts
        return [
            replace(part, **changes[n]) if n in changes else part for n, part in enumerate(parts)
        ]

    def as_tuple(self, value: Any) -> tuple[Any, ...] | None:
        """A list, set or array as a tuple. Text is split at its spaces, as in a file."""
        if isinstance(value, str | tuple):
            return tuple(value.split() if isinstance(value, str) else value)
        self.has_mutable_lists = True
        value = plain(value)
        if isinstance(value, bytes | Mapping) or not isinstance(value, Collection):
            return None
        is_unordered = isinstance(value, Set) and not hasattr(value, "__reversed__")
        return tuple(sorted(value, key=str) if is_unordered else value)

    def _lists(self, field: Parameter, column: Sequence[Any], locate: Locator) -> Sequence[Any]:
        """A column whose values are lists. Their items are converted as one long column."""
        if not set(map(type, column)) <= {tuple}:
            column = [self._list(field, value, locate, n) for n, value in enumerate(column)]
        for n, value in enumerate(column if NotEmpty() in field.marks else ()):
            if not value:
                self.refused.setdefault(locate(n), (value, "at least one"))
        if not (items := list(chain.from_iterable(filter(None, column)))):
            return column
        starts = [0, *accumulate(len(value or ()) for value in column)]

        def locate_item(position: int) -> Place:
            n = bisect_right(starts, position) - 1
            return *locate(n), position - starts[n]

        converted = self._singles(replace(field, default=MISSING), items, locate_item)
        if converted is items:
            return column
        regrouped = (tuple(converted[start:end]) for start, end in pairwise(starts))
        return [
            old if all(map(is_, old or (), new)) else new
            for old, new in zip(column, regrouped, strict=True)
        ]

    def _list(self, field: Parameter, value: Any, locate: Locator, n: int) -> Any:
        if value is None and not field.required:
            return field.default
        if (items := self.as_tuple(value)) is None:
            self.refused[locate(n)] = value, "a list or a tuple"
            self.is_misshapen |= not field.is_plain
        return items or ()

    def _singles(self, field: Parameter, column: Sequence[Any], locate: Locator) -> Sequence[Any]:
        if field.is_plain:
            return self._values(field, column, locate)
        kinds, converted = classes_of(field), list(column)
        if set(map(type, column)) == {kinds[0]}:
            return self.parts(kinds[0], column, locate)
        wanted = f"an object of the class {' or '.join(kind.__name__ for kind in kinds)}"
        for n, part in enumerate(column):
            if not isinstance(part, kinds) and part is not field.default:
                self.refused[locate(n)], self.is_misshapen = (part, wanted), True
        for kind in kinds:
            positions = [n for n, part in enumerate(column) if isinstance(part, kind)]
            locate_part = partial(_selected_place, locate, positions)
            parts = self.parts(kind, [column[n] for n in positions], locate_part)
            for n, part in zip(positions, parts, strict=True):
                converted[n] = part
        return column if all(map(is_, column, converted)) else converted

    def _values(self, field: Parameter, column: Sequence[Any], locate: Locator) -> Sequence[Any]:
        python, default = str if get_args(field.type) else field.type, field.default
        converted = column
        if not set(map(type, column)) <= {python, NoneType if default is None else python}:
            converted = [_as_type(python, value, default) for value in column]
        distinct = list(set(converted) - {default})
        if not (invalid := set(refused(distinct, field.type, field.limits))):
            return converted
        wanted = wanted_for(field) + ", or None" * (default is None)
        wanted_type = "text or an int" if python is str else wanted
        for n, value in enumerate(converted):
            if value in invalid:
                self.refused[locate(n)] = column[n], wanted_type if value is _WRONG_TYPE else wanted
        blank = python() if field.required else default
        return [blank if value in invalid else value for value in converted]


@cache
def checked_fields(kind: type) -> tuple[Parameter, ...]:
    """The fields of a data class that hold values, or the parts of an instance."""
    return tuple(field for field in read_fields(kind) if field.name not in _NOT_DATA)


def classes_of(field: Parameter) -> tuple[type, ...]:
    """The data classes that a field admits."""
    return tuple(kind for kind in get_args(field.type) or [field.type] if kind is not NoneType)


def wanted_for(field: Parameter) -> str:
    """Words for a valid value of a plain field."""
    if choices := get_args(field.type):
        return f"one of: {', '.join(choices)}"
    return field.limits.wanted if field.limits else {bool: "true or false", str: "text"}[field.type]


def is_upper_limit(field: str) -> bool:
    """A file leaves such a limit out if there is none. In Python, infinity says the same."""
    return field.partition("_")[0] == "max"


def is_infinite(value: Any) -> bool:
    return isinstance(value, float) and value == inf


def plain(value: Any) -> Any:
    """A NumPy or pandas value or array as Python's own."""
    return value.tolist() if hasattr(value, "tolist") else value


def _as_type(python: type, value: Any, default: Any) -> Any:
    if type(value) is python:
        return value
    if value is None:
        return _WRONG_TYPE if default is MISSING else default
    value = plain(value)
    if python is bool:
        return bool(value) if isinstance(value, Real) and value in (0, 1) else _WRONG_TYPE
    if isinstance(value, bool):
        return _WRONG_TYPE
    with suppress(OverflowError, ValueError):  # too large for a float, or not a number
        if python is str and isinstance(value, str | Integral):
            return "".join(value) if isinstance(value, str) else str(value)
        if python is str and isinstance(value, float) and value.is_integer():
            return str(int(value))  # pandas makes floats of the ids in a row of numbers
        if python is not str and isinstance(value, Real | Decimal):
            number = float(value)
            return number if python is float else int(number) if number % 1 == 0 else _WRONG_TYPE
    return _WRONG_TYPE


def _field_place(locate: Locator, name: str, n: int) -> Place:
    return *locate(n), name


def _selected_place(locate: Locator, positions: list[int], n: int) -> Place:
    return locate(positions[n])

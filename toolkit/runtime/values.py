"""Checks a value against its declared type and range, by pydantic, and says what was wanted.

Pydantic takes a tenth of a second to load, so it is loaded only once there is an option to check.
Instances and rules have only plain values, for which its engine, ``pydantic_core``, is enough.
"""

import reprlib
from collections.abc import Mapping, Sequence
from functools import cache
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, get_args

from formulations.data import Limits

_DECIMAL = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?$"
_WANTED = {
    "bool_type": "True or False",
    "int_type": "a whole number",
    "float_type": "a finite number",
    "finite_number": "a finite number",
    "string_type": "text",
    "path_type": "the path of a file",
    "is_instance_of": "a {class}",
    "dict_type": "a dictionary",
    "tuple_type": "a list or a tuple",
    "greater_than_equal": "at least {ge:,}",
    "greater_than": "above {gt:,}",
    "less_than_equal": "at most {le:,}",
    "less_than": "below {lt:,}",
}
"""The words for each kind of error that pydantic reports."""


class Unwanted(ValueError):
    """A value is not valid. The message says what would be, as in ``a whole number``."""


def checked(value: Any, hint: Any, **limits: float) -> Any:
    """The value as that type, within pydantic's limits ``ge``, ``gt``, ``le`` and ``lt``.

    Nothing is guessed: text is no number or truth value, and a truth value is no number.
    """
    from pydantic import ValidationError

    try:
        return _adapter(hint, **limits).validate_python(_spelt_as(hint, value))
    except ValidationError as error:
        raise Unwanted(
            "the path of a file" if hint is Path else wanted(error.errors()[0])
        ) from None


def refused(values: Sequence[Any], hint: Any, limits: Limits | None) -> list[Any]:
    """Those of many plain values that are not of this type, or not within its limits."""
    from pydantic_core import ValidationError

    try:
        _list_validator(hint, limits).validate_python(values, strict=True)
    except ValidationError as failure:
        # Text may hold half of a surrogate pair, as a file's name does. Pydantic cannot read that.
        passed = "string_unicode" if hint is str else ""
        errors = failure.errors(include_url=False, include_context=False)
        return [error["input"] for error in errors if error["type"] != passed]
    return []


def numbers_in(words: Sequence[str], hint: type, limits: Limits) -> list[Any]:
    """The numbers that these words spell, as ``int`` or ``float``. Raises ``Unwanted``."""
    from pydantic_core import ValidationError

    try:
        return _list_validator(hint, limits, from_text=True).validate_python(words)
    except ValidationError:
        raise Unwanted(limits.wanted) from None


def wanted(error: Mapping[str, Any]) -> str:
    """What would have been valid, for one of pydantic's errors."""
    context = {
        key: int(item) if isinstance(item, float) and item.is_integer() else item
        for key, item in error.get("ctx", {}).items()
    }
    if error["type"] == "literal_error":
        return "one of " + str(context["expected"]).replace("'", "").replace(" or ", ", ")
    if error["type"] in _WANTED:
        return _WANTED[error["type"]].format_map(context)
    return str(context.get("error", error["msg"])).removeprefix("Input should be ")


def shown(value: object) -> str:
    """A value, as a message quotes it."""
    value = plain(value)
    is_plain = isinstance(value, str | Real | tuple | list)
    return reprlib.repr(value) if is_plain else f"a {type(value).__name__}"


def plain(value: Any) -> Any:
    """A number, text or truth value of NumPy as Python's own."""
    return value.item() if getattr(value, "ndim", None) == 0 else value


def _spelt_as(hint: Any, value: Any) -> Any:
    """The other spellings that leave no doubt: an id as a number, a path as text, 1 for true."""
    value = plain(value)
    if isinstance(value, tuple) and (parts := get_args(hint)):
        return tuple(_spelt_as(parts[0], item) for item in value)
    if isinstance(value, Mapping):
        return dict(value)
    if hint is Path and isinstance(value, str | PathLike):
        return Path(value)
    if isinstance(value, Integral) and not isinstance(value, bool):
        if hint is str:
            return str(value)
        if hint is bool and int(value) in (0, 1):
            return bool(value)
    return value


@cache
def _adapter(hint: Any, **limits: Any) -> Any:
    from pydantic import ConfigDict, Field, TypeAdapter

    config = ConfigDict(strict=True, allow_inf_nan=False, arbitrary_types_allowed=True)
    return TypeAdapter(Annotated[hint, Field(**limits)], config=config)


@cache
def _list_validator(hint: Any, limits: Limits | None, from_text: bool = False) -> Any:
    from pydantic_core import SchemaValidator
    from pydantic_core import core_schema as core

    constraints = limits.constraints if limits else {}
    item: Any
    if from_text:  # Whole numbers too go by way of floats, so that 1e3 is one.
        steps: Any = [core.str_schema(pattern=_DECIMAL), core.float_schema(**constraints)]
        item = core.chain_schema([*steps, core.int_schema()] if hint is int else steps)
    elif choices := get_args(hint):
        item = core.literal_schema(list(choices))
    else:
        item = {"type": hint.__name__, **constraints}
    return SchemaValidator(core.list_schema(item), {"allow_inf_nan": False})

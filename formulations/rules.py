"""The contract that every side constraint follows, built in or plugged in."""

from collections.abc import Iterable
from dataclasses import MISSING, dataclass, field, fields
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    ClassVar,
    Literal,
    Union,
    dataclass_transform,
    get_args,
    get_origin,
    get_type_hints,
)

Stage = Literal["award", "assignment", "network", "leader"]
STAGES: dict[str, tuple[Stage, ...]] = {
    "auction": ("award", "assignment"),
    "traffic": ("network", "leader"),
}

Row = tuple[Any, Any]
"""A key that names the row, such as a carrier's id, and a Pyomo relation."""


@dataclass(frozen=True)
class Ids:
    """Marks a parameter as naming things of one kind: ``Annotated[str, Ids("lane")]``.

    Readers check each name against ``instance.ids(kind)``.
    """

    kind: str


@dataclass(frozen=True)
class Signed:
    """Marks a number that may be negative: ``Annotated[float, Signed()]``."""


@dataclass(frozen=True)
class Parameter:
    """One typed parameter of a rule."""

    name: str
    type: Any
    many: bool
    default: Any
    marks: tuple[object, ...]

    @property
    def attribute(self) -> str:
        """The name that it has in a file."""
        return self.name.rstrip("_").replace("_", "-")

    @property
    def required(self) -> bool:
        return isinstance(self.default, type(MISSING))


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(field,))
class _Record:
    """Makes every subclass a frozen data class, so that its annotations are its parameters."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True)(cls)


class Rule(_Record):
    """A side constraint: its typed parameters, its stage, and the rows that it adds.

    A subclass sets ``name`` and ``stage``, annotates its parameters (``int``, ``float``, ``bool``,
    ``str``, a ``Literal``, or a tuple of one of these; each may be ``| None``) and writes ``rows``.
    The first line of its docstring is what ``freightopt models`` shows.
    """

    name: ClassVar[str]
    stage: ClassVar[Stage]
    _parameters: ClassVar[tuple[Parameter, ...]]

    label: str = ""
    """The user's own words for this rule."""
    line: int | None = field(default=None, compare=False, repr=False)

    def rows(self, instance: Any, model: Any) -> Iterable[Row]:
        """Yield ``key, relation`` for each row. ``model`` holds the variables of the stage."""
        raise NotImplementedError("it has no rows method")

    def problems(self, instance: Any) -> Iterable[str]:
        """Yield a sentence for each way in which the parameters make no sense."""
        return ()

    def settings(self) -> dict[str, str]:
        """The parameters that differ from their defaults, as a file spells them."""
        given = ((p, getattr(self, p.name)) for p in parameters(type(self)))
        return {p.attribute: spell(value) for p, value in given if value != p.default}

    def __str__(self) -> str:
        settings = " ".join(f'{key}="{text}"' for key, text in self.settings().items())
        spelt = f"{self.name} {settings}".rstrip()
        return f"{self.label} ({spelt})" if self.label else spelt


def spell(value: object) -> str:
    """A value as an instance file writes it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, tuple | list):
        return " ".join(map(spell, value))
    return str(value)


def parameters(rule: type[Rule]) -> tuple[Parameter, ...]:
    """The parameters that a kind of rule declares."""
    # Kept on the class, so that they travel with it to a worker that cannot read its annotations.
    if "_parameters" not in vars(rule):
        rule._parameters = _read_parameters(rule)
    return rule._parameters


def _read_parameters(rule: type[Rule]) -> tuple[Parameter, ...]:
    hints = get_type_hints(rule, include_extras=True)
    found = []
    for item in fields(rule):
        if item.name in ("label", "line"):
            continue
        hint, many, marks = hints[item.name], False, ()
        while (origin := get_origin(hint)) in (Annotated, Union, UnionType, tuple, list):
            many |= origin in (tuple, list)
            marks += get_args(hint)[1:] if origin is Annotated else ()
            hint = next(part for part in get_args(hint) if part is not NoneType)
        # In a class that was sent to a worker, the fields hold copies of MISSING.
        default = item.default_factory() if callable(item.default_factory) else item.default
        found.append(Parameter(item.name, hint, many, default, marks))
    return tuple(found)

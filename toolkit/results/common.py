"""What the records of all kinds of result share.

A record declares the keys of one JSON object. A key with a default may be absent, and the docstring
under it is its description in the JSON Schema and in the manual. Where a list of records is saved
as a table, the keys are its columns, in their order here.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin, get_type_hints

from formulations.data import Limits

# The bound is far above any real figure, and low enough that sums and products stay finite.
Number = Annotated[float, Limits("a number", gt=-1e100, lt=1e100)]
TWO_ENDS = Limits("the two ends of an interval", min_length=2, max_length=2)


@dataclass(frozen=True)
class Key:
    """Gives the key of a field where that is no name in Python, such as ``from``."""

    text: str


@dataclass(frozen=True)
class Rare:
    """Marks a key that few results have. A table with no rows has no column for it."""


class Record:
    """A declaration only: results hold plain dictionaries. ``validation`` checks them by it."""


@dataclass(frozen=True)
class Field:
    """One key of a record."""

    name: str
    key: str
    hint: Any
    marks: tuple[object, ...]


@cache
def fields_of(record: type) -> tuple[Field, ...]:
    """Its inherited keys, and then its own."""
    found = []
    for name, hint in get_type_hints(record, include_extras=True).items():
        marks = get_args(hint)[1:] if get_origin(hint) is Annotated else ()
        key = next((mark.text for mark in marks if isinstance(mark, Key)), name)
        found.append(Field(name, key, hint, marks))
    return tuple(found)


def bare(hint: Any) -> Any:
    """The type without its marks and its ``| None``."""
    while get_origin(hint) in (Annotated, Union, UnionType):
        hint = next(part for part in get_args(hint) if part is not NoneType)
    return hint


def is_record(hint: Any) -> bool:
    return isinstance(hint, type) and issubclass(hint, Record)


class Versions(Record):
    toolkit: str
    """The version of freightopt."""
    solver: str | None = None
    """The version of the solver."""


class Header(Record):
    format: int
    """The version of the format, which is 1."""
    kind: str
    """``auction``, ``evaluation``, ``traffic``, ``policy``, ``comparison``, ``batch`` or
    ``curve``."""
    status: str
    """``optimal``, ``converged``, ``limit`` or ``infeasible``."""
    seconds: Number
    """The wall time of the run, without reading the instance."""
    versions: Versions
    """The software that made the result."""

    def inconsistencies(self) -> Iterator[str]:
        """The ways in which keys contradict each other, though each has the right type."""
        yield from ()


class RuleEntry(Record):
    rule: str
    """The rule's name."""
    label: str | None = None
    """Your own words for the rule."""
    line: int | None = None
    """The rule's line in the instance file."""
    settings: dict[str, Any] | None = None
    """The rule's attributes that differ from their defaults, as a file spells them."""
    words: str | None = None
    """The rule as a sentence."""


class Conflict(RuleEntry):
    message: str
    """Why the rule cannot hold."""
    mend: str | None = None
    """The smallest change to the rule that ends the conflict."""


class CostTerm(RuleEntry):
    stage: str
    """The rule's stage, ``award`` or ``assignment``."""
    cost: Number | None
    """What the rule adds to the objective. A discount is negative."""


class Answer(Record):
    name: str
    """The instance's name."""
    model: str
    """The model that was solved."""
    method: str
    """The method that ran. For ``auto`` it is the one chosen, such as ``set-packing``."""
    status: str
    """The status of the run."""
    objective: Number | None
    """The value of the objective."""
    gap: Number | None
    """The relative gap that was reached."""


class RunResult(Header, Answer):
    seed: int | None
    """The seed of all random choices."""
    solver: str | None
    """The solver's name."""
    warnings: list[str]
    """The run's warnings, which a command also prints on stderr."""
    conflict: list[Conflict] | None = None
    """If the instance is infeasible, the rules that cannot hold together."""


class Estimate(Record):
    mean: Number | None
    """The mean over the scenarios."""
    ci95: Annotated[list[Number | None], TWO_ENDS] | None
    """The two ends of the 95% confidence interval of that mean."""


class Ends(Record):
    origin: Annotated[str, Key("from")]
    """The node at which it starts."""
    destination: Annotated[str, Key("to")]
    """The node at which it ends."""


class ByClass(Record):
    cars: Number
    """The amount for cars."""
    trucks: Number
    """The amount for trucks."""


class ClassCosts(ByClass):
    total: Number
    """The sum of the two."""

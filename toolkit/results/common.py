"""What the definitions of all kinds of result share. A key with a default may be absent.

The docstring under each key is its description in the JSON Schema and in the manual.
"""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from toolkit.results.descriptions import describe

# The bound is far above any real figure, and low enough that sums and products stay finite.
Number = Annotated[float, Field(gt=-1e100, lt=1e100)]


class Record(BaseModel):
    # Keys that a later release adds are let through.
    model_config = ConfigDict(
        strict=True, extra="allow", defer_build=True, json_schema_extra=describe
    )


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
    ci95: Annotated[list[Number | None], Field(min_length=2, max_length=2)] | None
    """The two ends of the 95% confidence interval of that mean."""


class Ends(Record):
    origin: str = Field(alias="from")
    """The node at which it starts."""
    destination: str = Field(alias="to")
    """The node at which it ends."""


class ByClass(Record):
    cars: Number
    """The amount for cars."""
    trucks: Number
    """The amount for trucks."""


class ClassCosts(ByClass):
    total: Number
    """The sum of the two."""

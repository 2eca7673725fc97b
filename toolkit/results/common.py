"""What the definitions of all kinds of result share. A key with a default may be absent."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

# The bound is far above any real figure, and low enough that sums and products stay finite.
Number = Annotated[float, Field(gt=-1e100, lt=1e100)]


class Record(BaseModel):
    # Keys that a later release adds are let through.
    model_config = ConfigDict(strict=True, extra="allow", defer_build=True)


class Versions(Record):
    toolkit: str
    solver: str | None = None


class Header(Record):
    format: int
    kind: str
    status: str
    seconds: Number
    versions: Versions

    def inconsistencies(self) -> Iterator[str]:
        """The ways in which keys contradict each other, though each has the right type."""
        yield from ()


class RuleEntry(Record):
    rule: str
    label: str | None = None
    line: int | None = None
    settings: dict[str, Any] | None = None
    words: str | None = None


class Conflict(RuleEntry):
    message: str
    mend: str | None = None


class CostTerm(RuleEntry):
    stage: str
    cost: Number | None


class Answer(Record):
    name: str
    model: str
    method: str
    status: str
    objective: Number | None
    gap: Number | None


class RunResult(Header, Answer):
    seed: int | None
    solver: str | None
    warnings: list[str]
    conflict: list[Conflict] | None = None


class Estimate(Record):
    mean: Number | None
    ci95: Annotated[list[Number | None], Field(min_length=2, max_length=2)] | None


class Ends(Record):
    origin: str = Field(alias="from")
    destination: str = Field(alias="to")


class ByClass(Record):
    cars: Number
    trucks: Number


class ClassCosts(ByClass):
    total: Number

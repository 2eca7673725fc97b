"""The result of comparing results."""

from typing import Annotated, Literal

from pydantic import Field

from toolkit.results.common import Answer, Ends, Number, Record, RunResult


class Compared(Answer):
    label: str
    costs: dict[str, Number] | None
    total: Number | None


class Change(Record):
    before: Number | None
    after: Number | None
    change: Number | None


class CostChange(Change):
    item: str


class CarrierChange(Record):
    carrier: str
    name: str
    lanes: Change
    loads: Change
    cost: Change


class Winner(Record):
    carrier: str
    name: str
    bid: str
    volume: Number | None


class LaneChange(Record):
    lane: str
    name: str
    move: str
    before: list[Winner]
    after: list[Winner]
    spot: Change
    cost: Change


class DemandChange(Ends):
    cars: Change
    trucks: Change


class ArcChange(DemandChange):
    arc: str
    peak_delay: Change


class CommonScenarios(Change):
    before: Number
    after: Number
    scenarios: int
    ci95: Annotated[list[Number], Field(min_length=2, max_length=2)] | None


class RuleInWords(Record):
    rule: str
    words: str


class Changes(Record):
    label: str
    against: str
    same_volumes: bool
    costs: list[CostChange]
    rules_added: list[str]
    rules_dropped: list[str]
    carriers: list[CarrierChange]
    lanes: list[LaneChange]
    demands: list[DemandChange]
    arcs: list[ArcChange]
    common: CommonScenarios | None = None
    rules_in_words: list[RuleInWords] | None = None


class ComparisonResult(RunResult):
    of: Literal["auction", "traffic"]
    results: list[Compared]
    changes: list[Changes]
    currency: str | None = None

"""The result of pricing awards on common scenarios."""

from collections.abc import Iterator

from pydantic import Field

from toolkit.results.common import Conflict, CostTerm, Estimate, Number, Record, RunResult


class Quantiles(Record):
    low: Number = Field(alias="0.05")
    lower: Number = Field(alias="0.25")
    median: Number = Field(alias="0.5")
    upper: Number = Field(alias="0.75")
    high: Number = Field(alias="0.95")


class Histogram(Record):
    edges: list[Number]
    shares: list[Number]


class WinningBid(Record):
    carrier: str
    bid: str


class Evaluation(Estimate):
    label: str
    awards: list[WinningBid] | None = None
    assumed_spot_cost: Number | None = None
    std_dev: Number | None
    quantiles: Quantiles | None
    cvar: Number | None
    histogram: Histogram | None
    wins: int
    infeasible_scenarios: int
    broken_rules: list[Conflict]
    cost_terms: list[CostTerm] | None = None


class Difference(Estimate):
    award: str
    against: str
    wins: int


class EvaluationResult(RunResult):
    base: str
    currency: str | None = None
    scenarios: int
    source: str
    cvar_level: Number
    evaluations: list[Evaluation]
    differences: list[Difference]

    def inconsistencies(self) -> Iterator[str]:
        for entry in self.evaluations:
            if (bins := entry.histogram) and not 0 < len(bins.shares) == len(bins.edges) - 1:
                yield f'the histogram of "{entry.label}" needs one more edge than shares'

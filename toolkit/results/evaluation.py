"""The result of pricing awards on common scenarios."""

from collections.abc import Iterator

from pydantic import Field

from toolkit.results.awards import WinningBid
from toolkit.results.common import Conflict, CostTerm, Estimate, Number, Record, RunResult


class Quantiles(Record):
    low: Number = Field(alias="0.05")
    """The 5% quantile."""
    lower: Number = Field(alias="0.25")
    """The lower quartile."""
    median: Number = Field(alias="0.5")
    """The median."""
    upper: Number = Field(alias="0.75")
    """The upper quartile."""
    high: Number = Field(alias="0.95")
    """The 95% quantile."""


class Histogram(Record):
    edges: list[Number]
    """The edges of the bins, which all the awards share."""
    shares: list[Number]
    """The probability of each bin."""


class Evaluation(Estimate):
    label: str
    """The name of the result that holds the award."""
    awards: list[WinningBid] | None = None
    """The winning bids."""
    assumed_spot_cost: Number | None = None
    """The mean that is paid at spot prices that nobody quoted."""
    std_dev: Number | None
    """The standard deviation of the cost."""
    quantiles: Quantiles | None
    """Quantiles of the cost."""
    cvar: Number | None
    """The conditional value at risk: the mean cost beyond the quantile ``cvar_level``."""
    histogram: Histogram | None
    """The distribution of the cost."""
    wins: int
    """The number of scenarios in which no other award is cheaper."""
    infeasible_scenarios: int
    """The number of scenarios in which no assignment meets the rules. If there are any, the
    statistics of the cost are null."""
    broken_rules: list[Conflict]
    """The rules that the award breaks."""
    cost_terms: list[CostTerm] | None = None
    """The rules that add a cost, if there are any, each with its mean."""


class Difference(Estimate):
    award: str
    """The label of the later award."""
    against: str
    """The label of the earlier award."""
    wins: int
    """The number of scenarios in which ``award`` is no dearer than ``against``."""


class EvaluationResult(RunResult):
    status: str
    """``optimal`` if every scenario was priced, and otherwise ``limit``."""
    objective: Number | None
    """The least of the awards' mean costs."""
    gap: Number | None
    """0 if every scenario was priced."""
    base: str
    """The deterministic variant under whose costs and rules the awards were priced."""
    currency: str | None = None
    """The instance's currency."""
    scenarios: int
    """The number of scenarios that were priced."""
    source: str
    """Whether the scenarios were ``drawn`` or ``given``."""
    cvar_level: Number
    """The quantile beyond which ``cvar`` is taken."""
    evaluations: list[Evaluation]
    """The cost of each result's award, in the order given."""
    differences: list[Difference]
    """For each pair of awards, the cost of ``award`` less that of ``against``, taken scenario by
    scenario."""

    def inconsistencies(self) -> Iterator[str]:
        for entry in self.evaluations:
            if (bins := entry.histogram) and not 0 < len(bins.shares) == len(bins.edges) - 1:
                yield f'the histogram of "{entry.label}" needs one more edge than shares'

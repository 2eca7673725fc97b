"""The results that set others side by side: an evaluation of awards, and a comparison."""

from collections.abc import Iterator
from typing import Annotated, Literal

from toolkit.results.auction import NamedLane, WinningBid
from toolkit.results.common import (
    TWO_ENDS,
    Answer,
    Conflict,
    CostTerm,
    Ends,
    Estimate,
    Key,
    Number,
    Record,
    RunResult,
)


class Quantiles(Record):
    low: Annotated[Number, Key("0.05")]
    """The 5% quantile."""
    lower: Annotated[Number, Key("0.25")]
    """The lower quartile."""
    median: Annotated[Number, Key("0.5")]
    """The median."""
    upper: Annotated[Number, Key("0.75")]
    """The upper quartile."""
    high: Annotated[Number, Key("0.95")]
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


class Compared(Answer):
    label: str
    """The result's name in this comparison."""
    costs: dict[str, Number] | None
    """The parts of its cost, by name."""
    total: Number | None
    """Their sum."""


class Change(Record):
    before: Number | None
    """The figure in the first result."""
    after: Number | None
    """The figure in the other result."""
    change: Number | None
    """``after`` less ``before``. It is null if that would rest on different volumes, or on a spot
    price that nobody quoted."""


class CostChange(Change):
    item: str
    """A key of the results' ``costs``; or ``total``; or ``adjusted``, which is the total with
    price adjustments."""


class CarrierChange(Record):
    carrier: str
    """The carrier's id."""
    name: str
    """The carrier's name."""
    lanes: Change
    """The number of lanes that it wins."""
    loads: Change
    """The loads that it carries."""
    cost: Change
    """What it is paid."""


class Winner(WinningBid):
    name: str
    """The carrier's name."""
    volume: Number | None
    """The loads that the bid carries on the lane."""


class LaneChange(NamedLane):
    move: str
    """What differs: the ``carrier``, else the ``bid``, or else only the ``volume``."""
    before: list[Winner]
    """The lane's winners in the first result."""
    after: list[Winner]
    """Its winners in the other result."""
    spot: Change
    """The loads left to the spot market."""
    cost: Change
    """The lane's cost, with its spot loads and its penalty."""


class DemandChange(Ends):
    cars: Change
    """The cost of the cars."""
    trucks: Change
    """The cost of the trucks."""


class ArcChange(Ends):
    arc: str
    """The arc's id."""
    cars: Change
    """The number of cars that take it."""
    trucks: Change
    """The number of trucks that take it."""
    peak_delay: Change
    """Its greatest travel time."""


class CommonScenarios(Change):
    before: Number
    """The mean cost of the first award."""
    after: Number
    """The mean cost of the other award."""
    scenarios: int
    """The number of scenarios."""
    ci95: Annotated[list[Number], TWO_ENDS] | None
    """The two ends of the 95% confidence interval of the change."""


class RuleInWords(Record):
    rule: str
    """The rule, as those two lists spell it."""
    words: str
    """The rule as a sentence."""


class Changes(Record):
    label: str
    """The label of the other result."""
    against: str
    """The label of the first result."""
    same_volumes: bool
    """Whether both are priced on the same volumes, so that their costs can be compared."""
    costs: list[CostChange]
    """The parts of the cost, and the total."""
    rules_added: list[str]
    """The rules that only the other result has."""
    rules_dropped: list[str]
    """The rules that only the first result has."""
    rules_in_words: list[RuleInWords] | None = None
    """What the added and dropped rules of auctions mean."""
    carriers: list[CarrierChange]
    """The carriers that win in either result."""
    lanes: list[LaneChange]
    """The lanes on which the awards differ."""
    demands: list[DemandChange]
    """Each pair of origin and destination, with its demands added up."""
    arcs: list[ArcChange]
    """The arcs on which the results differ."""
    common: CommonScenarios | None = None
    """The two awards on common scenarios, if an evaluation of both was among the inputs."""


class ComparisonResult(RunResult):
    status: str
    """Always ``optimal``. Nothing is solved, so ``objective`` and ``gap`` are null."""
    of: Literal["auction", "traffic"]
    """The kind of the results that are compared, ``auction`` or ``traffic``."""
    results: list[Compared]
    """The results, in the order given."""
    changes: list[Changes]
    """Each further result that has an answer, set against the first that has one."""
    currency: str | None = None
    """The results' currency."""

"""The result of comparing results."""

from typing import Annotated, Literal

from pydantic import Field

from toolkit.results.awards import NamedLane, WinningBid
from toolkit.results.common import Answer, Ends, Number, Record, RunResult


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
    ci95: Annotated[list[Number], Field(min_length=2, max_length=2)] | None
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

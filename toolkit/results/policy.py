"""The result of ranking bans and tolls."""

from toolkit.results.common import ClassCosts, Number, Record, RunResult
from toolkit.results.traffic import Choice


class Baseline(Record):
    costs: ClassCosts
    gap: Number | None
    noise: ClassCosts
    toll_revenue: Number | None = None


class Ban(Record):
    arcs: list[str]
    status: str
    reason: str | None
    verdict: str | None
    braess: bool
    costs: ClassCosts | None
    change: ClassCosts | None
    noise: ClassCosts | None
    gap: Number | None
    name: str | None = None
    rules: list[str] | None = None
    rank: int | None = None
    refined_change: Number | None = None
    toll_revenue: Number | None = None
    sensitivity: Number | None = None


class PolicyResult(RunResult):
    restarts: int
    steps: int | None
    baseline: Baseline | None
    bans: list[Ban]
    dispersion: Number | None = None
    choice: Choice | None = None


class SolvedPolicy(PolicyResult):
    baseline: Baseline

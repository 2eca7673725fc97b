"""The result of ranking truck bans."""

from toolkit.results.common import ClassCosts, Number, Record, RunResult


class Baseline(Record):
    costs: ClassCosts
    gap: Number | None
    noise: ClassCosts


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


class PolicyResult(RunResult):
    restarts: int
    steps: int | None
    baseline: Baseline | None
    bans: list[Ban]


class SolvedPolicy(PolicyResult):
    baseline: Baseline

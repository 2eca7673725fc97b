"""The result of varying one setting of a rule."""

from typing import Literal

from toolkit.results.common import Number, Record, RunResult


class Point(Record):
    value: Number
    status: Literal["optimal", "converged", "limit", "infeasible", "unfinished", "failed"]
    cost: Number | None
    carriers: int | None
    assumed_spot_cost: Number | None
    reason: str | None
    objective: Number | None
    bound: Number | None
    gap: Number | None
    seconds: Number | None


class CurveResult(RunResult):
    currency: str | None
    rule: str
    setting: str
    settings: dict[str, str]
    replaces: str | None
    points: list[Point]

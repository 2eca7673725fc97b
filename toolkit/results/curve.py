"""The result of varying one attribute of a rule."""

from typing import Literal

from toolkit.results.common import Number, Record, RunResult


class Point(Record):
    value: Number
    """The value of the attribute."""
    status: Literal["optimal", "converged", "limit", "infeasible", "unfinished", "failed"]
    """The status of its solve. ``limit`` has a cost that is not proved the least, ``unfinished``
    ran out of time before it had any, and ``failed`` is a failure of the solver."""
    cost: Number | None
    """An auction's ``true_cost``, or the total cost of traffic."""
    carriers: int | None
    """The number of winning carriers."""
    assumed_spot_cost: Number | None
    """The part of the cost that is paid at spot prices that nobody quoted."""
    reason: str | None
    """Why the point is infeasible, or failed."""
    objective: Number | None
    """The objective of its solve."""
    bound: Number | None
    """The bound of its solve, for an auction."""
    gap: Number | None
    """The gap of its solve."""
    seconds: Number | None
    """The wall time of its solve."""


class CurveResult(RunResult):
    status: str
    """``failed`` if a point failed, else ``limit`` if one is ``limit`` or ``unfinished``, else
    ``optimal`` or ``converged``. It is ``infeasible`` only if every point is."""
    objective: Number | None
    """The least objective of any point."""
    gap: Number | None
    """The greatest gap of any solved point."""
    currency: str | None
    """The instance's currency."""
    rule: str
    """The name of the rule that was varied."""
    setting: str
    """The attribute that was varied."""
    settings: dict[str, str]
    """The rule's other attributes, as a file spells them."""
    replaces: str | None
    """The instance's rule that was varied, or null if the rule was added."""
    points: list[Point]
    """One for each value, in rising order."""

"""The results of many solves: a ranking of bans and tolls, a cost curve, and a batch."""

from typing import Literal

from toolkit.results.common import ClassCosts, Header, Number, Record, RunResult
from toolkit.results.traffic import Choice


class Baseline(Record):
    costs: ClassCosts
    """Its costs."""
    gap: Number | None
    """Its gap."""
    noise: ClassCosts
    """The range of each cost over the restarts, plus twice the gap times that cost."""
    toll_revenue: Number | None = None
    """The tolls paid in it."""


class Ban(Record):
    arcs: list[str]
    """The ids of the arcs that the candidate closes or prices."""
    status: str
    """``converged`` if it was solved. Otherwise ``skipped`` (it cuts off some trucks),
    ``screened`` (``--screen`` left it out), ``infeasible`` (no plan meets it and the leader's
    rules), ``limit`` (time ran out, or a gap was missed) or ``failed``."""
    reason: str | None
    """Why it has that status or verdict, and how many trucks enter during its timed ban."""
    verdict: str | None
    """``better`` if the total falls by more than the noise and still falls on a finer loading
    grid; ``worse`` if it rises by more than the noise; ``no effect`` if no truck uses the banned
    arcs anyway; and otherwise ``within noise`` or ``not solved``."""
    braess: bool
    """Whether it only bans trucks and is ``better``, as in Braess's paradox."""
    costs: ClassCosts | None
    """The costs under it."""
    change: ClassCosts | None
    """Those costs less the baseline's."""
    noise: ClassCosts | None
    """The larger of its own noise and the baseline's."""
    gap: Number | None
    """The gap of its equilibrium."""
    name: str | None = None
    """Its name in the sheet of ``--candidates``."""
    rules: list[str] | None = None
    """Its rules."""
    rank: int | None = None
    """Its place among the solved candidates, where 1 has the lowest total cost."""
    refined_change: Number | None = None
    """For a saving beyond the noise, the change in total cost on the finer loading grid."""
    toll_revenue: Number | None = None
    """The tolls paid under it."""
    sensitivity: Number | None = None
    """With ``--screen``, the first-order estimate of its change in total cost."""


class PolicyResult(RunResult):
    status: str
    """``converged`` if the baseline met its gap and no candidate is ``limit`` or ``failed``,
    ``infeasible`` if the baseline is, and otherwise ``limit``."""
    objective: Number | None
    """The baseline's objective: the trucks' cost under ``utc``, and otherwise the total cost."""
    gap: Number | None
    """The baseline's gap."""
    restarts: int
    """The number of solves of each candidate."""
    steps: int | None
    """The loading steps per interval, which all cases share."""
    baseline: Baseline | None
    """The instance as it stands, or null if the run has no answer."""
    bans: list[Ban]
    """The candidates, tolls and cordons included: the solved ones by rank, and then the others."""
    dispersion: Number | None = None
    """θ of logit choice, which is 0 in a strict equilibrium."""
    choice: Choice | None = None
    """With dispersion, the choice set that all cases share, without ``excess``."""


class SolvedPolicy(PolicyResult):
    baseline: Baseline
    """The instance as it stands, under no candidate."""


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


class Job(Record):
    file: str
    """The instance file."""
    model: str | None
    """The model."""
    method: str | None
    """The method that was asked for if the batch varies it, and otherwise the one that ran."""
    seed: int | None
    """The seed."""
    status: str
    """The status of the job's result; or ``failed``; or ``unfinished`` if the batch was stopped."""
    objective: Number | None
    """The result's objective."""
    bound: Number | None
    """The result's bound, for an auction."""
    gap: Number | None
    """The result's gap."""
    seconds: Number | None
    """The wall time of the job."""
    ran: str | None = None
    """The method that ran."""
    result: str | None = None
    """The file with the job's full result, relative to the batch's folder."""
    error: str | None = None
    """Why the job failed."""


class BatchResult(Header):
    status: str
    """``limit`` if a job is unfinished, else ``failed`` if a job failed, and otherwise ``done``."""
    varied: list[str]
    """The keywords of the options that were varied."""
    solved: int
    """The number of jobs that this run took up, because the folder had no result for them."""
    jobs: list[Job]
    """Every job. Each also has a key for each varied option, and ``cost_NAME`` for each of its
    ``costs``."""

"""The result of ranking bans and tolls."""

from toolkit.results.common import ClassCosts, Number, Record, RunResult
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

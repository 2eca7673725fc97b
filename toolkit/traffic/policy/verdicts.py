"""What a policy study says of one candidate: the rows of its result."""

from collections.abc import Callable, Sequence
from typing import Any

from toolkit.traffic.policy.restarts import MEASURES, RestartOutcome, SolvedCase

Row = dict[str, Any]

_ROUNDING = 1e-6
_FIGURES = ("costs", "change", "noise", "gap", "rank", "refined_change", "toll_revenue")


def noise(case: SolvedCase, chosen: RestartOutcome) -> dict[str, float]:
    """The range of each cost over the restarts, plus what the gap leaves open of that cost."""
    outcomes = [chosen, *(outcome for outcome in case.outcomes if outcome.converged)]
    open_share = 2 * min(chosen.plan.gap, 1.0) + _ROUNDING
    costs = {key: [outcome.costs[key] for outcome in outcomes] for key in MEASURES}
    return {key: max(c) - min(c) + open_share * chosen.costs[key] for key, c in costs.items()}


def unsolved(status: str, reason: str | None) -> Row:
    row = {"status": status, "reason": reason, "verdict": "not solved", "braess": False}
    return row | dict.fromkeys(_FIGURES)


def _solved(outcome: RestartOutcome, **figures: Any) -> Row:
    own = {"costs": outcome.costs, "gap": outcome.plan.gap, "toll_revenue": outcome.toll_revenue}
    return unsolved("converged", None) | own | figures


def unaffected(baseline: RestartOutcome) -> Row:
    nothing, reason = dict.fromkeys(MEASURES, 0.0), "no truck goes there even without a ban"
    return _solved(baseline, change=nothing, noise=nothing, verdict="no effect", reason=reason)


def compared(
    baseline: RestartOutcome,
    outcome: RestartOutcome,
    noises: Sequence[dict[str, float]],
    refined_total: Callable[[RestartOutcome], float | None],
    is_ban: bool,
) -> Row:
    """A saving must exceed the noise, and still be one when both are loaded on a finer grid."""
    change = {key: outcome.costs[key] - baseline.costs[key] for key in MEASURES}
    larger = {key: max(each[key] for each in noises) for key in MEASURES}
    row = _solved(outcome, change=change, noise=larger, verdict="within noise")
    if abs(change["total"]) <= larger["total"]:
        return row
    if change["total"] > 0:
        return row | {"verdict": "worse"}
    before, after = refined_total(baseline), refined_total(outcome)
    if before is not None and after is not None:
        row["refined_change"] = after - before
        if after >= before:
            return row | {"reason": "the saving vanishes on a finer loading grid"}
    return row | {"verdict": "better", "braess": is_ban}


def ranked(rows: list[Row]) -> list[Row]:
    """The solved rows from the greatest saving on, each with its ``rank``, and then the others."""
    solved = sorted((row for row in rows if row["change"]), key=lambda row: row["change"]["total"])
    others = [row for row in rows if not row["change"]]
    return [row | {"rank": rank} for rank, row in enumerate(solved, start=1)] + others

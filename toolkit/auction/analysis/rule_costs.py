"""What each rule costs, found by solving again without it."""

from typing import Any

from toolkit.auction.case import Case, Incumbent, rule_entry
from toolkit.auction.methods.choice import solve_case
from toolkit.runtime.run import Run
from toolkit.solvers.linear import relative_gap, wanted_gap


def rule_costs(case: Case, objective: float, bound: float | None, run: Run) -> list[dict[str, Any]]:
    """What the objective would fall by without each rule. ``exact`` if both gaps were met."""
    entries: list[dict[str, Any]] = []
    for rule in case.auction.rules:
        rest = case.with_rules([other for other in case.auction.rules if other is not rule])
        share = run.remaining / (len(case.auction.rules) - len(entries))
        found = Incumbent("")
        if not run.stopped:
            found = solve_case(rest, run.part(share, f"without {rule.name}: "))
        gaps = relative_gap(objective, bound), relative_gap(found.objective, found.bound)
        exact = all(gap is not None and gap <= wanted_gap(case.options) for gap in gaps)
        cost = None if found.objective is None else objective - found.objective
        entries.append(
            rule_entry(rule, case.auction)
            | {"without": found.objective, "cost": cost, "exact": exact}
        )
    if unproved := sum(not entry["exact"] for entry in entries):
        run.warn(
            f"The costs of {unproved:,} of {len(entries):,} rules were not proved in the time."
        )
    return entries

"""Chooses the method for an auction, and runs it."""

from dataclasses import replace
from math import isfinite

from toolkit.auction import statistics
from toolkit.auction.case import Case, Incumbent
from toolkit.auction.methods.deterministic import known_volumes, solve_deterministic
from toolkit.auction.methods.robust import Robust
from toolkit.auction.methods.saa import monte_carlo
from toolkit.auction.methods.stochastic import solve_sample
from toolkit.auction.options import SCENARIOS
from toolkit.auction.recourse.award_stage import without_idle_bids
from toolkit.auction.recourse.evaluator import RecourseEvaluator
from toolkit.auction.scenarios import Sample, Stream, scenarios_of
from toolkit.run import Run
from toolkit.solvers.mip import credible_bound


def sample_of(case: Case) -> Sample:
    """The scenarios on which the model ``m`` is solved."""
    options = case.options
    return scenarios_of(case.auction, options.scenarios or SCENARIOS, options.seed, Stream.SOLVE)


def solve_case(case: Case, run: Run) -> Incumbent:
    found = _solved(case, run)
    if found.objective is None or found.bound is None:
        return found
    bound = credible_bound(found.objective, found.bound, run)
    return replace(found, bound=bound if isfinite(bound) else None)


def _solved(case: Case, run: Run) -> Incumbent:
    if case.options.model == "ro":
        return Robust(case, run).solve()
    if case.options.model != "m":
        found = solve_deterministic(case, run)
        return _tidied(case, found, known_volumes(case)) if case.form.assigns_volume else found
    if case.options.method == "mca":
        return monte_carlo(case, run)
    sample = sample_of(case)
    found = _tidied(case, solve_sample(case, sample, run, case.options.method), sample)
    details = found.details | {"scenarios": len(sample)}
    if found.costing:
        level, cost = case.risk.level, found.costing.cost
        tail = statistics.cvar(cost, sample.weights, level)
        mean = sample.weights @ cost
        details["risk"] = {"mean": mean, "cvar": tail, "level": level, "weight": case.risk.weight}
    return replace(found, details=details)


def _tidied(case: Case, found: Incumbent, sample: Sample) -> Incumbent:
    """Drop the winning bids that serve no purpose, if the award then costs no more."""
    if found.accepted is None or found.costing is None or found.objective is None:
        return found
    accepted = without_idle_bids(case, found.accepted, found.costing)
    if accepted == found.accepted:
        return found
    tidied = RecourseEvaluator(case).evaluated(replace(found, accepted=accepted), sample)
    assert tidied.objective is not None
    return found if tidied.objective > found.objective + 1e-9 * abs(found.objective) else tidied

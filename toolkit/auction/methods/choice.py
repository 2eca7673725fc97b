"""Chooses the method for an auction, and runs it."""

from dataclasses import replace
from math import isfinite

from toolkit.auction import statistics
from toolkit.auction.case import Accepted, Case, Incumbent
from toolkit.auction.catalog import uncertainty_of
from toolkit.auction.methods.deterministic import known_volumes, solve_deterministic
from toolkit.auction.methods.idle_bids import without_idle_bids
from toolkit.auction.methods.robust import Robust
from toolkit.auction.methods.saa import monte_carlo
from toolkit.auction.methods.stochastic import solve_sample
from toolkit.auction.options import SCENARIOS
from toolkit.auction.recourse.evaluator import RecourseEvaluator
from toolkit.auction.recourse.narrowing import narrowed, undominated
from toolkit.auction.recourse.worst_case import greatest_volumes
from toolkit.auction.scenarios import Sample, Stream, scenarios_of
from toolkit.runtime.run import Run
from toolkit.solvers.mip import credible_bound


def sample_of(case: Case) -> Sample:
    """The scenarios on which the model ``m`` is solved."""
    options = case.options
    return scenarios_of(case.auction, options.scenarios or SCENARIOS, options.seed, Stream.SOLVE)


def solve_case(case: Case, run: Run) -> Incumbent:
    model = case.options.model
    run.report("building the model")
    if case.options.method == "mca":
        found = monte_carlo(case, run)
    else:
        sample = sample_of(case) if model == "m" else known_volumes(case)
        kept = _bids_that_matter(case, sample)
        found = _solved(case if kept is None else narrowed(case, kept), sample, run)
        if kept is not None and found.accepted is not None:
            found = replace(found, accepted=tuple(kept[k] for k in found.accepted))
    if found.accepted is not None and found.objective is None:
        what = (
            "its worst case is not proved"
            if model == "ro"
            else "it was not priced on the scenarios"
        )
        run.warn(
            f"The run stopped with an award, but {what}. The costs are those of the mean volumes."
        )
    if found.objective is None or found.bound is None:
        return found
    bound = credible_bound(found.objective, found.bound, run)
    return replace(found, bound=bound if isfinite(bound) else None)


def _bids_that_matter(case: Case, sample: Sample) -> Accepted | None:
    if case.options.method != "auto" or not case.form.assigns_volume:
        return None
    if case.options.model != "ro":
        return undominated(case, sample.volumes.max(axis=1))
    within = uncertainty_of(case.auction, case.options)
    return None if within.moves() is None else undominated(case, greatest_volumes(within))


def _solved(case: Case, sample: Sample, run: Run) -> Incumbent:
    evaluator, model = RecourseEvaluator(case), case.options.model
    if model == "ro":
        return Robust(case, run).solve()
    if model != "m":
        found = solve_deterministic(evaluator, run)
        return (
            without_idle_bids(evaluator, found, sample, run) if case.form.assigns_volume else found
        )
    found = solve_sample(case, sample, run, case.options.method, evaluator)
    found = without_idle_bids(evaluator, found, sample, run)
    details = found.details | {"scenarios": len(sample)}
    if found.costing and found.objective is not None:
        level, cost = case.risk.level, found.costing.cost
        tail = statistics.cvar(cost, sample.weights, level)
        mean = sample.weights @ cost
        details["risk"] = {"mean": mean, "cvar": tail, "level": level, "weight": case.risk.weight}
    return replace(found, details=details)

"""Chooses the method for an auction, and runs it."""

from dataclasses import replace

from toolkit.auction import statistics
from toolkit.auction.case import Case, Search
from toolkit.auction.deterministic import known_volumes, solve_deterministic
from toolkit.auction.options import SCENARIOS
from toolkit.auction.pricing import Pricer, without_idle_bids
from toolkit.auction.replications import monte_carlo
from toolkit.auction.robust import Robust
from toolkit.auction.scenarios import Sample, Stream, scenarios_of
from toolkit.auction.stochastic import solve_sample
from toolkit.run import Run


def sample_of(case: Case) -> Sample:
    """The scenarios on which the model ``m`` is solved."""
    options = case.options
    return scenarios_of(case.auction, options.scenarios or SCENARIOS, options.seed, Stream.SOLVE)


def search(case: Case, run: Run) -> Search:
    if case.options.model == "ro":
        return Robust(case, run).solve()
    if case.options.model != "m":
        found = solve_deterministic(case, run)
        return _tidied(case, found, known_volumes(case)) if found.priced else found
    if case.options.method == "mca":
        return monte_carlo(case, run)
    sample = sample_of(case)
    found = _tidied(case, solve_sample(case, sample, run, case.options.method), sample)
    details = found.details | {"scenarios": len(sample)}
    if found.priced:
        level, cost = case.risk.level, found.priced.cost
        tail = statistics.cvar(cost, sample.weights, level)
        mean = sample.weights @ cost
        details["risk"] = {"mean": mean, "cvar": tail, "level": level, "weight": case.risk.weight}
    return replace(found, details=details)


def _tidied(case: Case, found: Search, sample: Sample) -> Search:
    """Drop the winning bids that serve no purpose, if the award then costs no more."""
    if found.accepted is None or found.priced is None or found.objective is None:
        return found
    accepted = without_idle_bids(case, found.accepted, found.priced)
    if accepted == found.accepted:
        return found
    priced = Pricer(case).price(accepted, sample)
    objective = statistics.objective(priced.cost, sample.weights, case.risk)
    if objective > found.objective + 1e-9 * abs(found.objective):
        return found
    return replace(found, accepted=accepted, objective=objective, priced=priced)

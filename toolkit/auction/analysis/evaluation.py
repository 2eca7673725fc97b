"""Algorithm 7.2: evaluates any number of awards on common scenarios."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from formulations.auction.data import Auction
from formulations.errors import InputError, Problem, refuse
from formulations.rules import Rule
from formulations.stopping import Stopped
from toolkit.auction import statistics
from toolkit.auction.analysis.tables import cost_term_entries, money
from toolkit.auction.case import NOISE, Accepted, Case
from toolkit.auction.options import TEST_SCENARIOS, AuctionOptions, SampledOptions
from toolkit.auction.recourse.award_stage import broken_award_rules
from toolkit.auction.recourse.closed_form import closed_form_ranges_of
from toolkit.auction.recourse.evaluator import RecourseEvaluator
from toolkit.auction.scenarios import Sample, Stream, scenarios_of
from toolkit.results import ResultData, new_result
from toolkit.runtime.run import Run
from toolkit.solvers.linear import solver_version
from toolkit.solvers.program import Vector

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
BINS = 40


def evaluate(
    auction: Auction, options: SampledOptions, results: Mapping[str, ResultData], run: Run
) -> ResultData:
    """The result of the kind ``evaluation``, for awards by their labels."""
    case = Case.of(auction, options)
    awards = {label: _accepted(case, label, result) for label, result in results.items()}
    sample = scenarios_of(
        case.auction, options.scenarios or TEST_SCENARIOS, options.seed, Stream.TEST
    )
    costs, terms, assumed = _costs(case, list(awards.values()), sample, run)
    done = costs.shape[1]
    weights = sample.weights[:done] / (sample.weights[:done].sum() or 1)
    entries: list[dict[str, Any]] = [
        {"label": label}
        | {"awards": [{"carrier": b.carrier, "bid": b.id} for b in case.bids(accepted)]}
        | {"assumed_spot_cost": assumed[n]}
        | _statistics(costs, n, weights, options.cvar_level)
        | {"broken_rules": _broken(case, accepted, sample, costs[n], run)}
        | cost_term_entries(case, terms[n] if done and np.isfinite(costs[n]).all() else None)
        for n, (label, accepted) in enumerate(awards.items())
    ]
    for entry in entries:
        if entry["assumed_spot_cost"] > NOISE * abs(entry["mean"] or np.inf):
            cost = f"{money(entry['assumed_spot_cost'])} of its mean cost"
            run.warn(f"{entry['label']}: {cost} rests on spot prices that nobody quoted.")
        for rule in entry["broken_rules"]:
            run.warn(f"{entry['label']}: {rule['message']}")
    solver, version = solver_version(AuctionOptions())
    if not (finished := done == len(sample)):
        run.warn(f"The run stopped after {done:,} of {len(sample):,} scenarios.")
    return new_result(
        "evaluation",
        auction.name,
        options,
        run,
        method="simulation",
        status="optimal" if finished else "limit",
        objective=min((e["mean"] for e in entries if e["mean"] is not None), default=None),
        gap=0.0 if finished else None,
        solver=solver,
        solver_version=version,
        base=options.base,
        currency=auction.currency or None,
        scenarios=done,
        source="given" if case.auction.scenarios else "drawn",
        cvar_level=options.cvar_level,
        evaluations=entries,
        differences=_differences(list(awards), costs, weights),
    )


def _accepted(case: Case, label: str, result: Mapping[str, Any]) -> Accepted:
    awards = result.get("awards")
    entries: list[Any] = awards if isinstance(awards, list) else [None]
    if not all(isinstance(e, Mapping) and {"carrier", "bid"} <= e.keys() for e in entries):
        remedy = 'It needs "awards": a list of {"carrier": ..., "bid": ...}.'
        raise InputError(Problem("this result holds no award", remedy, label))
    if (
        not entries
        and result.get("status") in ("infeasible", "limit")
        and result.get("objective") is None
    ):
        message = f"this run found no award: its status is {result['status']}"
        raise InputError(Problem(message, "Leave it out.", label))
    keys = {(str(entry["carrier"]), str(entry["bid"])) for entry in entries}
    refuse(
        Problem(f'the auction has no bid "{k}" of carrier "{j}"', "Is it this auction's?", label)
        for j, k in sorted(keys - case.auction.bid.keys())
    )
    return tuple(k for k, bid in enumerate(case.auction.bids) if bid.key in keys)


def _costs(
    case: Case, awards: list[Accepted], sample: Sample, run: Run
) -> tuple[Vector, Vector, Vector]:
    """The costs by award and scenario, as far as the run gets.

    With them come, by award, the mean cost terms and the mean paid at assumed spot prices.
    """
    assumed_price = case.spot_price * [lane.spot_assumed for lane in case.auction.lanes]
    assumed = np.zeros(len(awards))
    terms = np.zeros((len(awards), len(case.cost_rules())))
    evaluator, chunks, done = RecourseEvaluator(case), [np.empty((len(awards), 0))], 0
    closed = all(closed_form_ranges_of(case, accepted) is not None for accepted in awards)
    with suppress(Stopped):
        for chunk in sample.chunks(2500 if closed else 100):
            run.check()
            run.report(f"scenario {done:,} of {len(sample):,}")
            found = [evaluator.evaluate(accepted, chunk, run) for accepted in awards]
            chunks.append(np.array([costing.cost for costing in found]))
            terms += [costing.terms for costing in found]
            assumed += [assumed_price @ costing.spot for costing in found]
            done += len(chunk)
    weight = sample.weights[:done].sum() or 1
    return np.hstack(chunks), terms / weight, assumed / weight


def _no_dearer(cost: Vector, other: Vector) -> Any:
    return np.isfinite(cost) & (cost <= other + 1e-9 * np.abs(other))


def _statistics(costs: Vector, n: int, weights: Vector, level: float) -> dict[str, Any]:
    cost = costs[n]
    counts = {
        "wins": _no_dearer(cost, costs.min(axis=0)).sum(),
        "infeasible_scenarios": np.isinf(cost).sum(),
    }
    if not len(cost) or np.isinf(cost).any():
        unknown = dict.fromkeys(("mean", "ci95", "std_dev", "quantiles", "cvar", "histogram"))
        return unknown | counts
    known = costs[np.isfinite(costs)]
    shares, edges = np.histogram(cost, BINS, _span(known), weights=weights)
    quantiles = np.quantile(cost, QUANTILES, weights=weights, method="inverted_cdf")
    return statistics.estimate(cost, weights) | {
        "std_dev": np.sqrt(weights @ (cost - weights @ cost) ** 2),
        "quantiles": dict(zip(map(str, QUANTILES), quantiles, strict=True)),
        "cvar": statistics.cvar(cost, weights, level),
        "histogram": {"edges": edges, "shares": shares},
        **counts,
    }


def _span(values: Vector) -> tuple[float, float]:
    """A range for the bins that is wide enough even if all values are equal."""
    pad = 1e-6 * (np.abs(values).max() or 1.0)
    return values.min() - pad, values.max() + pad


def _differences(labels: list[str], costs: Vector, weights: Vector) -> list[dict[str, Any]]:
    """For each pair, the later award's cost less the earlier one's, scenario by scenario."""
    known = [n for n in range(len(labels)) if costs.size and np.isfinite(costs[n]).all()]
    return [
        {"award": labels[n], "against": labels[m]}
        | statistics.estimate(costs[n] - costs[m], weights)
        | {"wins": _no_dearer(costs[n], costs[m]).sum()}
        for m in known
        for n in known
        if m < n
    ]


def _broken(
    case: Case, accepted: Accepted, sample: Sample, cost: Vector, run: Run
) -> list[dict[str, Any]]:
    broken: list[tuple[Rule, str]] = []
    run = run.overtime()
    if run.stopped:
        run.warn("There was no time to check every award against the rules about who wins.")
    else:
        rules = broken_award_rules(case, accepted)
        broken += [(rule, f"the award breaks the rule {rule}.") for rule in rules]
    if failed := np.flatnonzero(np.isinf(cost)).tolist():
        some, rules, alone = sample[failed[:20]], case.assignment_rules, []
        with suppress(Stopped):
            for rule in rules:
                run.check()
                evaluator = RecourseEvaluator(case.with_rules([rule]))
                alone += [] if evaluator.evaluate(accepted, some, run).feasible.all() else [rule]
        where = f"in {len(failed):,} of {len(cost):,} scenarios, no assignment meets all rules"
        verb = "may be" if run.stopped and not alone else "is"
        broken += [(rule, f"{where}; one cause {verb} {rule}.") for rule in alone or rules]
    return [{"rule": rule.name, "line": rule.line, "message": message} for rule, message in broken]

"""Algorithm 7.2: prices any number of awards on common scenarios."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from formulations.auction.data import Auction
from formulations.errors import InputError, Problem, refuse
from toolkit.auction import statistics
from toolkit.auction.case import Accepted, Case
from toolkit.auction.catalog import DOMAIN, variant_of
from toolkit.auction.options import TEST_SCENARIOS, AuctionOptions
from toolkit.auction.recourse.award_stage import broken_award_rules
from toolkit.auction.recourse.closed_form import apart
from toolkit.auction.recourse.evaluator import RecourseEvaluator
from toolkit.auction.results import cost_term_entries
from toolkit.auction.scenarios import Sample, Stream, scenarios_of
from toolkit.files.results import labelled
from toolkit.results import Result, new_result
from toolkit.run import Listener, Run, Stopped
from toolkit.solvers.linear import solver_version
from toolkit.solvers.program import Vector

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
BINS = 40


def evaluate(
    auction: Auction,
    results: Any,
    model: str | None = None,
    *,
    progress: Listener | None = None,
    **options: Any,
) -> Result:
    """Price the awards of results, or of result files, under a model's costs and rules.

    ``results`` is a list, or a mapping from labels. The scenarios are the given ones, or draws
    that are independent of those on which ``solve`` works with the same seed.
    """
    if getattr(auction, "kind", None) != "auction":
        raise InputError("evaluate prices awards, so it needs an auction")
    asked = AuctionOptions.of({"model": model or auction.model or "m", **options})
    variant = variant_of(auction, asked)
    if asked.model not in DOMAIN.models_for(auction.extensions) or not variant.form.assigns_volume:
        message = f'the model "{asked.model}" cannot price an award by volume'
        raise InputError(Problem(message, "Give --model b, r1, r2, c1, c2, m or ro."))
    base = variant.name
    auction, chosen = DOMAIN.prepare(auction, {**options, "model": "m", "base": base})
    run = Run(chosen.time_limit, progress)
    with run.catching_interrupts():
        case = Case.of(auction, chosen, run)
        awards = {label: _accepted(case, label, r) for label, r in labelled(results).items()}
        if not awards:
            raise InputError("evaluate needs at least one result")
        sample = scenarios_of(
            case.auction, chosen.scenarios or TEST_SCENARIOS, chosen.seed, Stream.TEST
        )
        costs, terms = _costs(case, list(awards.values()), sample, run)
        done = costs.shape[1]
        weights = sample.weights[:done] / (sample.weights[:done].sum() or 1)
        entries: list[dict[str, Any]] = [
            {"label": label}
            | _statistics(costs, n, weights, chosen.cvar_level)
            | {"broken_rules": _broken(case, accepted, sample, costs[n])}
            | cost_term_entries(case, terms[n] if done and np.isfinite(costs[n]).all() else None)
            for n, (label, accepted) in enumerate(awards.items())
        ]
    for entry in entries:
        for rule in entry["broken_rules"]:
            run.warn(f"{entry['label']}: {rule['message']}")
    solver, version = solver_version(AuctionOptions())
    finished = done == len(sample)
    return new_result(
        "evaluation",
        auction.name,
        asked,
        run,
        method="simulation",
        status="optimal" if finished else "limit",
        objective=min((e["mean"] for e in entries if e["mean"] is not None), default=None),
        gap=0.0 if finished else None,
        solver=solver,
        solver_version=version,
        base=base,
        scenarios=done,
        source="given" if case.auction.scenarios else "drawn",
        cvar_level=chosen.cvar_level,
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


def _costs(case: Case, awards: list[Accepted], sample: Sample, run: Run) -> tuple[Vector, Vector]:
    """Costs by award and scenario, as far as the run gets, and the mean cost terms by award."""
    terms = np.zeros((len(awards), len(case.cost_rules())))
    evaluator, parts, done = RecourseEvaluator(case), [np.empty((len(awards), 0))], 0
    closed = all(apart(case, accepted) is not None for accepted in awards)
    with suppress(Stopped):
        for chunk in sample.chunks(2500 if closed else 100):
            run.check()
            run.report(f"scenario {done:,} of {len(sample):,}")
            found = [evaluator.evaluate(accepted, chunk, run) for accepted in awards]
            parts.append(np.array([costing.cost for costing in found]))
            terms += [costing.terms for costing in found]
            done += len(chunk)
    return np.hstack(parts), terms / (sample.weights[:done].sum() or 1)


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
    pad = 1e-6 * max(1.0, np.abs(values).max())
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


def _broken(case: Case, accepted: Accepted, sample: Sample, cost: Vector) -> list[dict[str, Any]]:
    broken = [
        (rule, f"the award breaks the rule {rule}.") for rule in broken_award_rules(case, accepted)
    ]
    if failed := np.flatnonzero(np.isinf(cost)).tolist():
        some, rules = sample[failed[:20]], case.assignment_rules
        alone = [
            r
            for r in rules
            if not RecourseEvaluator(case.with_rules([r])).evaluate(accepted, some).feasible.all()
        ]
        where = f"in {len(failed):,} of {len(cost):,} scenarios, no assignment meets all rules"
        broken += [(rule, f"{where}; one cause is {rule}.") for rule in alone or rules]
    return [{"rule": rule.name, "line": rule.line, "message": message} for rule, message in broken]

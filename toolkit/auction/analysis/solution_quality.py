"""How far to trust a sampled award: its true cost and gap, the VSS and the EVPI."""

from typing import Any

import numpy as np

from formulations.stopping import Stopped
from toolkit.auction import statistics
from toolkit.auction.case import Accepted, Case
from toolkit.auction.methods.saa import solve_samples
from toolkit.auction.methods.stochastic import solve_sample
from toolkit.auction.options import TEST_SCENARIOS, SampledOptions
from toolkit.auction.recourse.evaluator import CHUNK, RecourseEvaluator
from toolkit.auction.scenarios import Sample, Stream, draw, scenarios_of
from toolkit.runtime.run import Run
from toolkit.solvers.program import Vector

EVPI_SCENARIOS = 100
"""Perfect information takes one auction a scenario, so it is estimated on at most this many."""


def assess(case: Case, options: SampledOptions, accepted: Accepted, run: Run) -> dict[str, Any]:
    """How far to trust an award that was found on a sample. What the run cuts off is ``None``."""
    auction, evaluator = case.auction, RecourseEvaluator(case)
    count = options.test_scenarios or TEST_SCENARIOS
    found: dict[str, Any] = {"scenarios": 0}
    found |= dict.fromkeys(("out_of_sample", "optimality_gap", "vss", "evpi"))
    neutral = case.with_options(cvar_weight=0.0)
    try:
        run.check()
        test = scenarios_of(auction, count, options.seed, Stream.TEST)
        found["scenarios"] = len(test)
        cost = _costs(evaluator, accepted, test, run)
        if failed := int(np.isinf(cost).sum()):
            run.warn(
                f"The award cannot meet the rules in {failed:,} of {len(test):,} new scenarios."
            )
            return found | {"infeasible_scenarios": failed}
        if auction.scenarios:
            run.warn("The scenarios are given, so there are no others to test the award on.")
        else:
            tail = statistics.cvar(cost, test.weights, options.cvar_level)
            found["out_of_sample"] = statistics.estimate(cost, test.weights) | {"cvar": tail}
        part = run.part(label="mean volumes: ")
        nominal = solve_sample(RecourseEvaluator(neutral), Sample.single(test.mean), part)
        run.check()
        if nominal.accepted is not None:
            saved = _costs(evaluator, nominal.accepted, test, run) - cost
            if np.isfinite(saved).all():
                found["vss"] = statistics.estimate(saved, test.weights)
            else:
                run.warn("The award for mean volumes breaks a rule in some scenarios: no VSS.")
        found["evpi"] = _perfect_information(neutral, accepted, test, run)
        if not auction.scenarios:
            found["optimality_gap"] = _gap_bound(evaluator, options, accepted, run)
    except Stopped:
        run.warn("The assessment was stopped before its end.")
    return found


def _costs(evaluator: RecourseEvaluator, accepted: Accepted, sample: Sample, run: Run) -> Vector:
    """By scenario. A closed form never looks at the clock, so it is given a part at a time."""
    costs = []
    for chunk in sample.chunks(max(1, CHUNK // len(sample.volumes))):
        run.check()
        costs.append(evaluator.evaluate(accepted, chunk, run).cost)
    return np.concatenate(costs)


def _perfect_information(case: Case, accepted: Accepted, test: Sample, run: Run) -> Any:
    if len(test) > EVPI_SCENARIOS:
        test = draw(case.auction, EVPI_SCENARIOS, case.options.seed, Stream.TEST)
    cost = RecourseEvaluator(case).evaluate(accepted, test, run).cost
    best = solve_samples(
        case, [Sample.single(d) for d in test.volumes.T], run, "perfect information"
    )
    run.check()
    if not np.isfinite(cost).all() or any(solved.objective is None for solved in best):
        return None
    regret = cost - np.array([solved.objective for solved in best])
    return statistics.estimate(regret, test.weights) | {"scenarios": len(test)}


def _gap_bound(
    evaluator: RecourseEvaluator, options: SampledOptions, accepted: Accepted, run: Run
) -> Any:
    """The award's excess over the optimum of fresh samples overstates its true gap, on average."""
    case, size = evaluator.case, options.sample_size
    numbers = range(options.samples, options.samples + max(2, options.samples))  # not those of mca
    best = solve_samples(case, [(size, number) for number in numbers], run, "replication")
    run.check()
    gaps = []
    for number, solved in zip(numbers, best, strict=True):
        sample = draw(case.auction, size, options.seed, Stream.REPLICATE, number)
        own = statistics.objective(
            _costs(evaluator, accepted, sample, run), sample.weights, case.risk
        )
        if solved.bound is None or own == np.inf:
            return None
        gaps.append(max(0.0, own - solved.bound))
    weights = np.full(len(gaps), 1 / len(gaps))
    upper = np.mean(gaps) + statistics.margin(np.array(gaps), weights, 0.95)
    return {"mean": np.mean(gaps), "upper95": upper, "replications": len(gaps)}

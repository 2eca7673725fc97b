"""Sample average approximation with several samples: Algorithm 7.1."""

from dataclasses import replace
from typing import Any

import numpy as np

from toolkit.auction import statistics
from toolkit.auction.case import Case, Incumbent
from toolkit.auction.methods.cutting_planes import with_grace
from toolkit.auction.methods.mean_volumes import costed_at_mean
from toolkit.auction.methods.stochastic import solve_sample
from toolkit.auction.recourse.closed_form import closed_form_ranges
from toolkit.auction.recourse.evaluator import RecourseEvaluator
from toolkit.auction.scenarios import Sample, Stream, draw, scenarios_of
from toolkit.runtime.executor import all_jobs
from toolkit.runtime.run import Run, Stopped
from toolkit.solvers.linear import relative_gap, wanted_gap

MCA_SAMPLE, MCA_TEST = 10, 100
"""N and N*, as in §7.3.2."""


def _solve_job(job: tuple[Case, Sample | tuple[int, int]], run: Run) -> Incumbent:
    """Solve a sample, or draw replication number m of size n and solve that."""
    case, sample = job
    if not isinstance(sample, Sample):
        size, number = sample
        sample = draw(case.auction, size, case.options.seed, Stream.REPLICATE, number)
    return solve_sample(case, sample, run)


def solve_samples(case: Case, samples: list[Any], run: Run, label: str) -> list[Incumbent]:
    jobs = [(case, sample) for sample in samples]
    slow = closed_form_ranges(case) is None and len(case.auction.bids) > 50
    found = all_jobs(_solve_job, jobs, case.options, run, label=label, parallel=slow)
    return [solved or Incumbent("") for solved in found]


def monte_carlo(case: Case, run: Run) -> Incumbent:
    """Algorithm 7.1: solve M samples of size N, and keep the award that is best on N* others."""
    options, evaluator = case.options, RecourseEvaluator(case)
    size = options.scenarios or MCA_SAMPLE
    samples = [(size, number) for number in range(options.samples)]
    found = solve_samples(case, samples, run.part(0.8 * run.remaining, ""), "sample")
    if any(solved.infeasible for solved in found):
        return Incumbent("mca", infeasible=True)
    test = scenarios_of(
        case.auction, options.test_scenarios or MCA_TEST, options.seed, Stream.SELECT
    )
    best, costs = Incumbent("mca"), {}
    for accepted in dict.fromkeys(s.accepted for s in found if s.accepted is not None):
        try:
            costing = evaluator.evaluate(accepted, test, with_grace(run))
        except Stopped:
            if best.accepted is None:
                best = costed_at_mean(evaluator, Incumbent("mca", accepted), test.mean)
            break
        costs[accepted] = cost = statistics.objective(costing.cost, test.weights, case.risk)
        if cost < (np.inf if best.objective is None else best.objective):
            best = Incumbent("mca", accepted, cost, costing=costing)
        if run.stopped and best.accepted is not None:
            break
    candidates = [
        {"in_sample": solved.objective, "test": costs.get(solved.accepted or ())}
        for solved in found
        if solved.accepted is not None
    ]
    details = {"samples": options.samples, "sample_size": size, "seconds": run.elapsed}
    # The algorithm proves nothing itself. The bound is the exact method's, on the N* scenarios.
    exact = solve_sample(case, test, run.part(max(5.0, run.elapsed), "bounding the gap: "))
    gap = relative_gap(best.objective, exact.bound)
    if not run.stopped and not exact.infeasible and (gap is None or gap > wanted_gap(options)):
        run.warn(
            "mca has used its samples without proving its award the best on the test scenarios. "
            "Raise --samples or --scenarios, or use --method auto."
        )
    return replace(
        best,
        bound=exact.bound,
        infeasible=exact.infeasible,
        details={"scenarios": len(test), "mca": details | {"candidates": candidates}},
    )

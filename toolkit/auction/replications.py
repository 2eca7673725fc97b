"""What rests on solving several samples: Algorithm 7.1, and the assessment of an award."""

from dataclasses import replace
from typing import Any

import numpy as np

from toolkit.auction import statistics
from toolkit.auction.case import Accepted, Case, Search
from toolkit.auction.options import TEST_SCENARIOS
from toolkit.auction.packages import always_apart
from toolkit.auction.pricing import Pricer
from toolkit.auction.scenarios import Sample, Stream, draw, scenarios_of
from toolkit.auction.stochastic import solve_sample
from toolkit.executor import all_jobs
from toolkit.run import Run, Stopped
from toolkit.solvers.linear import relative_gap, wanted_gap

MCA_SAMPLE, MCA_TEST = 10, 100
"""N and N*, as in §7.3.2."""
FORESIGHT_SCENARIOS = 100
"""Perfect information takes one auction a scenario, so it is estimated on at most this many."""


def _solve_job(job: tuple[Case, Sample | tuple[int, int]], run: Run) -> Search:
    """Solve a sample, or draw replication number m of size n and solve that."""
    case, sample = job
    if not isinstance(sample, Sample):
        size, number = sample
        sample = draw(case.auction, size, case.options.seed, Stream.REPLICATE, number)
    return solve_sample(case, sample, run)


def _solve_all(case: Case, samples: list[Any], run: Run, label: str) -> list[Search]:
    jobs = [(case, sample) for sample in samples]
    slow = always_apart(case) is None and len(case.auction.bids) > 50
    found = all_jobs(_solve_job, jobs, case.options, run, label=label, parallel=slow)
    return [search or Search("") for search in found]


def monte_carlo(case: Case, run: Run) -> Search:
    """Algorithm 7.1: solve M samples of size N, and keep the award that is best on N* others."""
    options, pricer = case.options, Pricer(case)
    size = options.scenarios or MCA_SAMPLE
    samples = [(size, number) for number in range(options.samples)]
    found = _solve_all(case, samples, run.part(0.8 * run.remaining, ""), "sample")
    if any(search.infeasible for search in found):
        return Search("mca", infeasible=True)
    test = scenarios_of(
        case.auction, options.test_scenarios or MCA_TEST, options.seed, Stream.SELECT
    )
    best, costs = Search("mca"), {}
    for accepted in dict.fromkeys(s.accepted for s in found if s.accepted is not None):
        priced = pricer.price(accepted, test)
        costs[accepted] = cost = statistics.objective(priced.cost, test.weights, case.risk)
        if cost < (np.inf if best.objective is None else best.objective):
            best = Search("mca", accepted, cost, priced=priced)
        if run.stopped and best.accepted is not None:
            break
    candidates = [
        {"in_sample": search.objective, "test": costs.get(search.accepted or ())}
        for search in found
        if search.accepted is not None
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


def assess(case: Case, accepted: Accepted, size: int, run: Run) -> dict[str, Any]:
    """How far to trust an award found on ``size`` scenarios. What the run cuts off is ``None``."""
    options, auction, pricer = case.options, case.auction, Pricer(case)
    count = options.test_scenarios or TEST_SCENARIOS
    test = scenarios_of(auction, count, options.seed, Stream.TEST)
    found: dict[str, Any] = {"scenarios": len(test)}
    found |= dict.fromkeys(("out_of_sample", "optimality_gap", "vss", "evpi"))
    neutral = case.with_options(cvar_weight=0.0)
    try:
        cost = pricer.price(accepted, test, run).cost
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
        nominal = solve_sample(neutral, Sample.single(test.mean), run.part(label="mean volumes: "))
        run.check()
        if nominal.accepted is not None:
            saved = pricer.price(nominal.accepted, test, run).cost - cost
            if np.isfinite(saved).all():
                found["vss"] = statistics.estimate(saved, test.weights)
            else:
                run.warn("The award for mean volumes breaks a rule in some scenarios: no VSS.")
        found["evpi"] = _value_of_foresight(neutral, accepted, test, run)
        if not auction.scenarios:
            found["optimality_gap"] = _gap_bound(pricer, accepted, size, run)
    except Stopped:
        run.warn("The assessment was stopped before its end.")
    return found


def _value_of_foresight(case: Case, accepted: Accepted, test: Sample, run: Run) -> Any:
    if len(test) > FORESIGHT_SCENARIOS:
        test = draw(case.auction, FORESIGHT_SCENARIOS, case.options.seed, Stream.TEST)
    cost = Pricer(case).price(accepted, test, run).cost
    best = _solve_all(case, [Sample.single(d) for d in test.volumes.T], run, "foresight")
    run.check()
    if not np.isfinite(cost).all() or any(search.objective is None for search in best):
        return None
    regret = cost - np.array([search.objective for search in best])
    return statistics.estimate(regret, test.weights) | {"scenarios": len(test)}


def _gap_bound(pricer: Pricer, accepted: Accepted, size: int, run: Run) -> Any:
    """The award's excess over the optimum of fresh samples overstates its true gap, on average."""
    case, options = pricer.case, pricer.case.options
    numbers = range(options.samples, options.samples + max(2, options.samples))  # not those of mca
    best = _solve_all(case, [(size, number) for number in numbers], run, "replication")
    run.check()
    gaps = []
    for number, search in zip(numbers, best, strict=True):
        sample = draw(case.auction, size, options.seed, Stream.REPLICATE, number)
        own = statistics.objective(
            pricer.price(accepted, sample, run).cost, sample.weights, case.risk
        )
        if search.bound is None or own == np.inf:
            return None
        gaps.append(max(0.0, own - search.bound))
    weights = np.full(len(gaps), 1 / len(gaps))
    upper = np.mean(gaps) + statistics.margin(np.array(gaps), weights, 0.95)
    return {"mean": np.mean(gaps), "upper95": upper, "replications": len(gaps)}

"""Sample average approximation: on one sample, or on several by Algorithm 7.1."""

from dataclasses import replace
from functools import cached_property
from math import isclose
from typing import Any, Self

from formulations.stopping import Stopped
from toolkit.auction import statistics
from toolkit.auction.case import BestAward, Case, Incumbent
from toolkit.auction.methods.mean_volumes import costed_at_mean
from toolkit.auction.methods.problem import (
    WinnerDetermination,
    assignments_of,
    weights_of,
    without_idle_bids,
)
from toolkit.auction.methods.stochastic import (
    SampleSearch,
    by_structure,
    extensive,
    extensive_form,
    l_shaped,
    solve_sample,
)
from toolkit.auction.options import MCA_TEST, SampledOptions
from toolkit.auction.recourse.closed_form import closed_form_ranges
from toolkit.auction.recourse.evaluator import RecourseEvaluator
from toolkit.auction.scenarios import Sample, Stream, draw, scenarios_of
from toolkit.runtime.executor import all_jobs
from toolkit.runtime.run import Run
from toolkit.solvers.program import Vector


class SampleAverage(WinnerDetermination):
    written_method = "extensive"

    def __init__(self, case: Case, run: Run) -> None:
        super().__init__(case, run)
        assert isinstance(case.options, SampledOptions)
        self.options = case.options

    @cached_property
    def sample(self) -> Sample:
        size, seed = self.options.sample_size, self.options.seed
        return scenarios_of(self.case.auction, size, seed, Stream.SOLVE)

    def on(self, case: Case) -> Self:
        other = super().on(case)
        other.sample = self.sample
        return other

    def greatest_volumes(self) -> Vector:
        return self.sample.volumes.max(axis=1)

    def details(self, found: Incumbent) -> dict[str, Any]:
        return {"base": self.options.variant(self.case.auction).name}

    def formulation(self) -> Any:
        return extensive_form(self.case, self.sample, self.run)

    def costed(self, ours: Any, found: Incumbent) -> Incumbent:
        blocks = assignments_of(ours)
        if not isclose(total := sum(block.weight or 0 for block in blocks), 1):
            self.run.warn(
                f"The weights of the assignments add up to {total:g}. The tables show their "
                "means, with the weights scaled to add up to 1."
            )
        return self._with_risk(super().costed(ours, found), weights_of(blocks))

    def by_structure(self) -> Incumbent:
        return self._solved(by_structure)

    def extensive(self) -> Incumbent:
        return self._solved(extensive)

    def l_shaped(self) -> Incumbent:
        return self._solved(l_shaped)

    def _solved(self, search: SampleSearch) -> Incumbent:
        found = solve_sample(self.evaluator, self.sample, self.run, search)
        found = without_idle_bids(self.evaluator, found, self.sample, self.run)
        return self._with_risk(found, self.sample.weights)

    def _with_risk(self, found: Incumbent, weights: Vector) -> Incumbent:
        details, risk = found.details | {"scenarios": len(weights)}, self.case.risk
        if found.costing and found.objective is not None:
            cost = found.costing.cost
            mean, tail = weights @ cost, statistics.cvar(cost, weights, risk.level)
            details["risk"] = {
                "mean": mean,
                "cvar": tail,
                "level": risk.level,
                "weight": risk.weight,
            }
        return replace(found, details=details)

    def monte_carlo(self) -> Incumbent:
        """Algorithm 7.1: solve M samples of size N, and keep the award best on N* others."""
        case, options, run, keeper = self.case, self.options, self.run, BestAward("mca")
        samples = [(options.sample_size, number) for number in range(options.samples)]
        found = solve_samples(case, samples, run.main(checks=2), "sample")
        if any(solved.infeasible for solved in found):
            return Incumbent("mca", infeasible=True)
        count = options.test_scenarios or MCA_TEST
        test, costs = scenarios_of(case.auction, count, options.seed, Stream.SELECT), {}
        for accepted in dict.fromkeys(s.accepted for s in found if s.accepted is not None):
            award = Incumbent(accepted=accepted)
            try:
                keeper.take(award := self.evaluator.evaluated(award, test, keeper.pricing(run)))
            except Stopped:
                if keeper.best is None:
                    keeper.take(costed_at_mean(self.evaluator, award, test.mean, run))
                break
            costs[accepted] = award.objective
            if run.stopped and keeper.best:
                break
        candidates = [
            {"in_sample": solved.objective, "test": costs.get(solved.accepted or ())}
            for solved in found
            if solved.accepted is not None
        ]
        facts = {
            "samples": options.samples,
            "sample_size": options.sample_size,
            "seconds": run.elapsed,
        }
        keeper.details = {"scenarios": len(test), "mca": facts | {"candidates": candidates}}
        # The algorithm proves nothing itself. The bound is the exact method's, on the N* scenarios.
        bounding = run.part(max(5.0, run.elapsed), "bounding the gap: ")
        exact = solve_sample(RecourseEvaluator(case), test, bounding)
        keeper.take(replace(exact, accepted=None))
        if not run.stopped and not keeper.is_settled(options):
            run.warn(
                "mca has used its samples without proving its award the best on the test "
                "scenarios. Raise --samples or --scenarios, or use --method auto."
            )
        return keeper.found


def solve_samples(case: Case, samples: list[Any], run: Run, label: str) -> list[Incumbent]:
    jobs = [(case, sample) for sample in samples]
    slow = closed_form_ranges(case) is None and len(case.auction.bids) > 50
    found = all_jobs(_solve_job, jobs, case.options, run, label=label, parallel=slow)
    return [solved or Incumbent() for solved in found]


def _solve_job(job: tuple[Case, Sample | tuple[int, int]], run: Run) -> Incumbent:
    """Solve a sample, or draw replication number m of size n and solve that."""
    case, sample = job
    if not isinstance(sample, Sample):
        size, number = sample
        sample = draw(case.auction, size, case.options.seed, Stream.REPLICATE, number)
    return solve_sample(RecourseEvaluator(case), sample, run)

"""Both stages as one matrix, in which the lanes' volumes are columns.

It joins the two programs that evaluating an award needs anyway, so each block is built once.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from toolkit.auction.case import Accepted, Incumbent
from toolkit.auction.recourse.award_stage import AwardStage
from toolkit.auction.recourse.evaluator import Assignments, RecourseEvaluator, costing_of
from toolkit.auction.recourse.linear_program import Recourse
from toolkit.auction.scenarios import Sample
from toolkit.runtime.run import Run
from toolkit.solvers import structured
from toolkit.solvers.conditional_means import by_cells, cell_means
from toolkit.solvers.linear import reporting, standing
from toolkit.solvers.presolve import reduced
from toolkit.solvers.program import Program
from toolkit.solvers.request import Request
from toolkit.solvers.watching import in_time


class TwoStage:
    """The award stage and one assignment, solved at the mean volumes or at conditional means."""

    def __init__(self, evaluator: RecourseEvaluator, sample: Sample, run: Run) -> None:
        """A rule that is not linear in the volumes allows one scenario only. Raises ``Stopped``."""
        self.evaluator, self.sample, case = evaluator, sample, evaluator.case
        run.report("building the assignment")
        recourse = in_time(lambda: evaluator.recourse.up_to(sample.volumes), run)
        if isinstance(recourse, str):
            recourse = in_time(lambda: Recourse.of(case, sample.mean, as_numbers=True), run)
        run.report("building the rules about who wins")
        second, auction = recourse.program, case.auction
        w = recourse.first[len(auction.bids) :][: len(auction.carriers)]
        winners = any(np.isin(w, second.index))
        evaluator.award_stage = award = in_time(lambda: AwardStage(case, winners=winners), run)
        evaluator.prepare(run)
        first = award.program
        own = np.setdiff1d(np.arange(len(second.cost)), recourse.first)
        self.first, self.accepted, self.recourse = len(first.cost), award.accepted, recourse
        self.place = np.zeros(len(second.cost), np.int32)
        """Where each column of the assignment stands here."""
        self.place[own] = self.first + np.arange(len(own))
        self.place[recourse.first[award.decisions]] = award.columns
        width = self.first + len(own)
        matrix = vstack(
            [
                csr_array((p.value, index, p.start), (len(p.row_low), width))
                for p, index in ((first, first.index), (second, self.place[second.index]))
            ]
        )
        self.program = Program.of(
            np.r_[first.cost, np.zeros(len(own))] + np.bincount(self.place, second.cost, width),
            (np.r_[first.low, second.low[own]], np.r_[first.high, second.high[own]]),
            matrix,
            (np.r_[first.row_low, second.row_low], np.r_[first.row_high, second.row_high]),
            np.r_[first.integer, second.integer[own]],
            first.offset + second.offset,
        )
        self.demand = self.place[recourse.demand]

    def evident_award(self) -> Accepted | None:
        """An award that is best in every scenario, as where no bid costs anything to accept."""
        low, high = self.program.low.copy(), self.program.high.copy()
        low[self.demand], high[self.demand] = -np.inf, np.inf
        smaller = reduced(replace(self.program, low=low, high=high))
        p = smaller.program
        if (smaller.kept < self.first).any() or not np.diff(p.start).all():
            return None
        return tuple(np.flatnonzero(smaller.shift[self.accepted] > 0.5).tolist())

    def solve(self, cells: int, gap: float, run: Run, start: Accepted | None = None) -> Incumbent:
        """The best award on so many cells of each lane's volumes, and a bound on the mean cost.

        It has no objective yet. With one cell, its costing is that of the mean volumes.
        """
        case, sample = self.evaluator.case, self.sample
        mean = Sample.single(sample.mean)
        means = mean.volumes if cells == 1 else cell_means(sample.volumes, sample.weights, cells)
        program = by_cells(self.program, self.first, self.demand, means[: len(self.demand)])
        guess = None
        if start is not None:
            guess = np.full(len(program.cost), np.nan)
            guess[self.accepted] = np.isin(np.arange(len(self.accepted)), start)

        run.report(standing(None, None))
        found = structured.minimise(program, Request(case.options, run, gap, guess, reporting(run)))
        bound = found.bound if np.isfinite(found.bound) else None
        best = Incumbent(found.search, bound=bound, infeasible=found.bound == np.inf)
        if found.x is None:
            return best
        accepted = tuple(np.flatnonzero(found.x[self.accepted] > 0.5).tolist())
        if cells > 1:
            return replace(best, accepted=accepted)
        x, recourse = found.x[self.place, None], self.recourse
        given = Assignments(
            x[recourse.winning(case, accepted)], x[recourse.spot], x[recourse.terms]
        )
        costing = costing_of(case, accepted, mean, given, self.evaluator.award_terms(accepted))
        return replace(best, accepted=accepted, costing=costing)

"""Awards and bounds from mean volumes: over all scenarios, or within a few cells of each lane."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from formulations.stopping import Stopped
from toolkit.auction.case import Accepted, BestAward, Incumbent
from toolkit.auction.recourse.award_stage import AwardStage
from toolkit.auction.recourse.evaluator import Assignments, RecourseEvaluator, costing_of
from toolkit.auction.recourse.linear_program import Recourse
from toolkit.auction.scenarios import Sample
from toolkit.runtime.run import Run
from toolkit.solvers.linear import reporting, standing, wanted_gap
from toolkit.solvers.program import Program, Request, Vector
from toolkit.solvers.search import structured
from toolkit.solvers.search.conditional_means import by_cells, cell_means
from toolkit.solvers.search.presolve import reduced

FIRST_GAP = 0.02
"""The first award need only be sensible. It gets 2 s, or a second for each 2,000 bids if more."""
REFINEMENTS = (4, 1e-3), (12, 2e-4)
"""For each round: the number of cells for each lane, and the least gap worth reaching on them."""
SHARE_OF_GAP = 0.7
"""The share of the wanted gap to which a round is solved. The rest covers the cells' error."""
MIN_LANES, MAX_COLUMNS = 50, 2_000_000
"""With fewer lanes, cuts close the gap sooner than cells. With more columns, memory runs short."""
QUICK_SECONDS, TRIAL_SCENARIOS = 5.0, 20
"""The first award is evaluated at once if a trial on so many scenarios says that it is this quick.
Otherwise the time is kept for evaluating a better one. These constants are all judgements."""


class TwoStage:
    """The award stage and one assignment, solved at the mean volumes or at conditional means.

    It is one matrix, in which the lanes' volumes are columns. It joins the two programs that
    evaluating an award needs anyway, so each block is built once.
    """

    def __init__(self, evaluator: RecourseEvaluator, sample: Sample, run: Run) -> None:
        """A rule that is not linear in the volumes allows one scenario only. Raises ``Stopped``."""
        self.evaluator, self.sample, case = evaluator, sample, evaluator.case
        run.report("building the assignment")
        with run.stoppable():
            if isinstance(recourse := evaluator.recourse.up_to(sample.volumes), str):
                recourse = Recourse.of(case, sample.mean, as_numbers=True)
        run.report("building the rules about who wins")
        second, auction = recourse.program, case.auction
        w = recourse.first[len(auction.bids) :][: len(auction.carriers)]
        winners = any(np.isin(w, second.index))
        with run.stoppable():
            evaluator.award_stage = award = AwardStage(case, winners=winners)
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


def first_award(stages: TwoStage, run: Run) -> Incumbent:
    """A quick award for the mean volumes, with their costing and bound, but no objective."""
    quick = run.turn(2, "at the mean volumes: ", warns=True)
    for part in (quick.part(max(2, len(stages.accepted) / 2000), "", warns=True), run):
        found = stages.solve(1, FIRST_GAP, part)
        if found.accepted is not None or found.infeasible:
            break
    return found


def costed_at_mean(
    evaluator: RecourseEvaluator, found: Incumbent, mean: Vector, run: Run
) -> Incumbent:
    """The award with its costs at the mean volumes, and no objective; if even that is quick."""
    assert found.accepted is not None
    with suppress(Stopped):
        costing = evaluator.evaluate(found.accepted, Sample.single(mean), run.last_chance())
        return replace(found, objective=None, costing=costing)
    return Incumbent(found.method, bound=found.bound)


def by_conditional_means(
    evaluator: RecourseEvaluator, sample: Sample, keeper: BestAward, run: Run
) -> None:
    """Solve on more and more cells of each lane's volumes, and price the awards."""
    case, stages = evaluator.case, TwoStage(evaluator, sample, run)

    def price(accepted: Accepted | None) -> None:
        if accepted is not None and not (keeper.is_priced and accepted == keeper.found.accepted):
            run.report("evaluating an award")
            award = Incumbent(accepted=accepted)
            keeper.take(evaluator.evaluated(award, sample, keeper.pricing(run)))

    keeper.take(first := first_award(stages, run))
    if first.accepted is None:
        return
    if (evident := stages.evident_award()) is not None:
        price(evident)
        keeper.take(Incumbent(bound=keeper.found.objective, infeasible=not keeper.is_priced))
        return
    rounds = _refinements(stages)
    seconds = _evaluation_seconds(evaluator, first, sample, run) if rounds else 0.0
    if seconds < QUICK_SECONDS or not run.has_time_for(2 * seconds):
        price(first.accepted)
    for cells, closest in rounds:
        if keeper.is_settled(case.options) or not run.has_time_for(1.5 * seconds):
            break
        part = run.leaving(seconds).main(f"{keeper}; on {cells} cells a lane: ", warns=True)
        gap = max(SHARE_OF_GAP * wanted_gap(case.options), closest)
        found = stages.solve(cells, gap, part, keeper.found.accepted)
        keeper.take(replace(found, accepted=None))
        if not found.infeasible:
            price(keeper.found.accepted if found.accepted is None else found.accepted)


def _refinements(stages: TwoStage) -> list[tuple[int, float]]:
    """The rounds worth running. Cells are by lane, so they help little with packages or CVaR."""
    case, columns = stages.evaluator.case, len(stages.program.cost)
    parts = case.auction.parts
    single_lanes = sum(len(part.lanes) == 1 for part in parts) >= len(parts) / 2
    if not single_lanes or case.risk.weight or len(case.auction.lanes) < MIN_LANES:
        return []
    return [(cells, gap) for cells, gap in REFINEMENTS if cells * columns <= MAX_COLUMNS]


def _evaluation_seconds(
    evaluator: RecourseEvaluator, found: Incumbent, sample: Sample, run: Run
) -> float:
    assert found.accepted is not None
    trial = sample[:TRIAL_SCENARIOS]
    evaluator.evaluate(found.accepted, trial, run)  # pays for setting up
    began = run.elapsed
    evaluator.evaluate(found.accepted, trial, run)
    return (run.elapsed - began) * len(sample) / len(trial)

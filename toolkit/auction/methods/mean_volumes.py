"""Awards and bounds from mean volumes: over all scenarios, or within a few cells of each lane."""

import math
from contextlib import suppress
from dataclasses import replace

from toolkit.auction.case import Incumbent
from toolkit.auction.methods.cutting_planes import is_proved, with_grace
from toolkit.auction.methods.two_stage import TwoStage
from toolkit.auction.recourse.evaluator import RecourseEvaluator
from toolkit.auction.scenarios import Sample
from toolkit.runtime.run import Run, Stopped
from toolkit.solvers.linear import standing, wanted_gap
from toolkit.solvers.program import Vector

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


def first_award(stages: TwoStage, run: Run) -> Incumbent:
    """A quick award for the mean volumes, with their costing and bound, but no objective."""
    for seconds in (max(2, min(run.remaining / 2, len(stages.accepted) / 2000)), math.inf):
        found = stages.solve(1, FIRST_GAP, run.part(seconds, "at the mean volumes: ", warns=True))
        if found.accepted is not None or found.infeasible:
            break
    return found


def costed_at_mean(evaluator: RecourseEvaluator, found: Incumbent, mean: Vector) -> Incumbent:
    """The award with its costs at the mean volumes, and no objective; if even that is quick."""
    assert found.accepted is not None
    with suppress(Stopped):
        costing = evaluator.evaluate(found.accepted, Sample.single(mean), Run(0.5))
        return replace(found, objective=None, costing=costing)
    return Incumbent(found.method, bound=found.bound)


def by_conditional_means(evaluator: RecourseEvaluator, sample: Sample, run: Run) -> Incumbent:
    """The best award and bound that this finds. Raises ``Stopped`` only before it has any."""
    case, stages = evaluator.case, TwoStage(evaluator, sample, run)
    best = first_award(stages, run)
    with suppress(Stopped):
        if best.accepted is None:
            return best
        if (evident := stages.evident_award()) is not None:
            found = _better_of(evaluator, best, Incumbent("", evident), sample, run)
            if found.objective is None:
                return Incumbent("", infeasible=True)
            return replace(found, bound=found.objective)
        rounds = _refinements(stages)
        seconds = _evaluation_seconds(evaluator, best, sample, run) if rounds else 0.0
        if seconds < QUICK_SECONDS or run.remaining < 2 * seconds:
            best = _better_of(evaluator, best, best, sample, run)
        for cells, closest in rounds:
            if is_proved(case, best) or run.remaining < 1.5 * seconds:
                break
            label = f"{standing(best.objective, best.bound)}; on {cells} cells a lane: "
            part = run.part(0.9 * run.remaining - 1.25 * seconds, label, warns=True)
            found = stages.solve(
                cells, max(SHARE_OF_GAP * wanted_gap(case.options), closest), part, best.accepted
            )
            if found.infeasible:
                return found
            bounds = [bound for bound in (best.bound, found.bound) if bound is not None]
            best = replace(best, bound=max(bounds, default=None))
            best = _better_of(
                evaluator, best, best if found.accepted is None else found, sample, run
            )
    return best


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


def _better_of(
    evaluator: RecourseEvaluator, best: Incumbent, rival: Incumbent, sample: Sample, run: Run
) -> Incumbent:
    """``best``, with the rival's award if that is cheaper. Raises ``Stopped``."""
    if best.objective is not None and rival.accepted == best.accepted:
        return best
    run = run if best.objective is not None else with_grace(run)
    run.report("evaluating an award")
    rival = evaluator.evaluated(rival, sample, run)
    assert rival.objective is not None
    if rival.objective < (math.inf if best.objective is None else best.objective):
        return replace(rival, bound=best.bound)
    return best if rival.accepted != best.accepted else Incumbent(best.method, bound=best.bound)

"""Drops winning bids that carry nothing. With no minimum volume, a solver accepts them freely."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from toolkit.auction import statistics
from toolkit.auction.case import NOISE, Accepted, Incumbent
from toolkit.auction.methods.cutting_planes import with_grace
from toolkit.auction.recourse.evaluator import RecourseEvaluator
from toolkit.auction.recourse.linear_program import first_stage
from toolkit.auction.scenarios import Sample
from toolkit.runtime.run import Run, Stopped

TIDYING_SECONDS = 5.0
"""The most that choosing the bids to drop may take, since it saves no money. It is a judgement."""


def without_idle_bids(
    evaluator: RecourseEvaluator, found: Incumbent, sample: Sample, run: Run
) -> Incumbent:
    """Drop the winning bids that carry nothing and that no rule needs, if that costs no more."""
    case, costing = evaluator.case, found.costing
    if found.accepted is None or costing is None or found.objective is None:
        return found
    auction, parts, demand = case.auction, case.parts(found.accepted), case.by_lane(costing.demand)
    carried = zip(parts, costing.volume.tolist(), strict=True)
    used = {p.award_key for p, y in carried if y > NOISE * max(map(demand.__getitem__, p.lanes))}
    idle = [k for k in found.accepted if auction.bids[k].key not in used]
    if not idle:
        return found
    accepted, run = tuple(sorted(set(found.accepted) - set(idle))), with_grace(run)
    with suppress(Stopped):
        if auction.rules_of("award") or auction.thresholds:
            run.check()
            accepted = evaluator.award_stage.fewest(found.accepted, idle, run.part(TIDYING_SECONDS))
            run.check()
        if _same_assignment(evaluator, found.accepted, accepted, sample):
            won = {bid.key for bid in case.bids(accepted)}
            stays = np.array([part.award_key in won for part in parts])
            costing = replace(
                costing, volume=costing.volume[stays], shortage=costing.shortage[stays]
            )
        else:
            costing = evaluator.evaluate(accepted, sample, run)
        objective = statistics.objective(costing.cost, sample.weights, case.risk)
        if objective > found.objective + NOISE * abs(found.objective):
            return found
        return replace(found, accepted=accepted, objective=objective, costing=costing)
    run.warn("There was no time to drop the winning bids that carry nothing.")
    return found


def _same_assignment(
    evaluator: RecourseEvaluator, before: Accepted, after: Accepted, sample: Sample
) -> bool:
    """Whether the dropped bids did nothing but open volumes that went unused."""
    case, dropped = evaluator.case, tuple(sorted(set(before) - set(after)))
    parts = case.parts(dropped)
    if any(p.min_volume for p in parts) or evaluator.award_terms(before) != evaluator.award_terms(
        after
    ):
        return False
    if not case.assignment_rules or not dropped:
        return True
    if not evaluator.recourse.built or isinstance(
        r := evaluator.recourse.up_to(sample.volumes), str
    ):
        return False
    p, changed = r.program, r.first[first_stage(case, before) != first_stage(case, after)]
    touched = np.unique(p.row_of[np.isin(p.index, changed)])
    rows, unused = p.matrix[touched], np.r_[changed, r.winning(case, dropped)]
    met = (p.row_low[touched] <= 0) & (p.row_high[touched] >= 0)
    only_limits = len(touched) <= len(parts) and np.isin(rows.indices, unused).all()
    return bool(only_limits and met.all() and not p.cost[changed].any())

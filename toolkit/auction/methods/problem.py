"""What the deterministic, stochastic and robust problems share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from math import isfinite
from typing import Any, ClassVar, Self

import numpy as np

from formulations.stopping import Stopped
from toolkit.auction import statistics
from toolkit.auction.case import NOISE, Accepted, Case, Costing, Incumbent
from toolkit.auction.recourse.evaluator import RecourseEvaluator
from toolkit.auction.recourse.linear_program import first_stage
from toolkit.auction.recourse.narrowing import narrowed, undominated
from toolkit.auction.scenarios import Sample
from toolkit.runtime.run import Run
from toolkit.solvers.mip import credible_bound
from toolkit.solvers.program import Vector

Reader = Callable[[Sequence[Any], Sample], Costing]
"""The costing that a solved model's assignment blocks hold, one for each scenario of a sample."""
TIDYING_SECONDS = 5.0
"""The most that choosing the bids to drop may take, since it saves no money. It is a judgement."""


class WinnerDetermination(ABC):
    """One case under one kind of volumes. A subclass has a search for each ``--method``."""

    unpriced: ClassVar[str] = "it was not priced on the scenarios"
    """What is missing when a run stops with an award, and no objective for it."""

    def __init__(self, case: Case, run: Run) -> None:
        self.case, self.run, self.evaluator = case, run, RecourseEvaluator(case)

    @classmethod
    def solve(
        cls, case: Case, run: Run, search: Callable[[Any], Incumbent] | None = None
    ) -> Incumbent:
        """What a search finds, by default ``auto``, with only a bound that can be believed."""
        run.report("building the model")
        found = (search or cls.auto)(cls(case, run))
        if found.accepted is not None and found.objective is None:
            run.warn(
                f"The run stopped with an award, but {cls.unpriced}. "
                "The costs are those of the mean volumes."
            )
        if found.objective is None or found.bound is None:
            return found
        bound = credible_bound(found.objective, found.bound, run)
        return replace(found, bound=bound if isfinite(bound) else None)

    def auto(self) -> Incumbent:
        """The search that suits the structure, on the bids that an optimal award may need."""
        most = self.greatest_volumes() if self.case.form.assigns_volume else None
        if most is None or (kept := undominated(self.case, most)) is None:
            return self.by_structure()
        found = self.on(narrowed(self.case, kept)).by_structure()
        if found.accepted is None:
            return found
        return replace(found, accepted=tuple(kept[k] for k in found.accepted))

    def on(self, case: Case) -> Self:
        """The same problem, with other bids."""
        return type(self)(case, self.run)

    def details(self, found: Incumbent) -> dict[str, Any]:
        """The keys that this kind of problem adds to a result."""
        return {}

    @abstractmethod
    def greatest_volumes(self) -> Vector | None:
        """By lane, if they are known."""

    @abstractmethod
    def by_structure(self) -> Incumbent: ...

    @abstractmethod
    def model(self) -> Any:
        """The Pyomo model as it is formulated. Raises ``Stopped``."""

    @abstractmethod
    def costing(self, model: Any, found: Incumbent, read: Reader) -> Costing:
        """The costing of the award that such a model holds, once it is solved."""


def without_idle_bids(
    evaluator: RecourseEvaluator, found: Incumbent, sample: Sample, run: Run
) -> Incumbent:
    """Drop the winning bids that carry nothing and that no rule needs, if that costs no more.

    With no minimum volume, a solver accepts such bids freely.
    """
    case, costing = evaluator.case, found.costing
    if found.accepted is None or costing is None or found.objective is None:
        return found
    auction, parts, demand = case.auction, case.parts(found.accepted), case.by_lane(costing.demand)
    carried = zip(parts, costing.volume.tolist(), strict=True)
    used = {p.award_key for p, y in carried if y > NOISE * max(map(demand.__getitem__, p.lanes))}
    idle = [k for k in found.accepted if auction.bids[k].key not in used]
    if not idle:
        return found
    accepted, run = tuple(sorted(set(found.accepted) - set(idle))), run.overtime()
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

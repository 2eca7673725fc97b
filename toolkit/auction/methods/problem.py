"""What the deterministic, stochastic and robust problems share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from math import isclose, isfinite
from typing import Any, ClassVar, Self

import numpy as np
import pyomo.core as pyo

from formulations.auction.assignment import extend_model
from formulations.errors import InputError, Problem
from formulations.rows import cost_terms
from formulations.stopping import Stopped
from toolkit.auction import statistics
from toolkit.auction.case import NOISE, Accepted, Case, Costing, Incumbent
from toolkit.auction.recourse.evaluator import (
    Assignments,
    RecourseEvaluator,
    costing_of,
    covering_costing,
)
from toolkit.auction.recourse.linear_program import first_stage
from toolkit.auction.recourse.narrowing import narrowed, undominated
from toolkit.auction.scenarios import Sample
from toolkit.runtime.run import Run
from toolkit.solvers.compiler import check_fixed
from toolkit.solvers.linear import Solution, break_tie, solve_linear
from toolkit.solvers.mip import credible_bound
from toolkit.solvers.program import Vector

WHOLE = 1e-7
"""An x this near to 0 or 1 is whole. It is the solvers' usual tolerance on a row."""
TIDYING_SECONDS = 5.0
"""The most that choosing the bids to drop may take, since it saves no money. It is a judgement."""


class WinnerDetermination(ABC):
    """One case under one kind of volumes. A subclass has a search for each ``--method``."""

    unpriced: ClassVar[str] = "it was not priced on the scenarios"
    """What is missing when a run stops with an award, and no objective for it."""
    written_method: ClassVar[str]
    """The name of the method that hands ``model`` to a solver."""

    def __init__(self, case: Case, run: Run) -> None:
        self.case, self.run, self.evaluator = case, run, RecourseEvaluator(case)

    @classmethod
    def solve(
        cls, case: Case, run: Run, search: Callable[[Any], Incumbent] | None = None
    ) -> Incumbent:
        """What a search finds, by default ``auto``, with only a bound that can be believed."""
        run.report("building the model")
        if case.auction.rules_of("model"):  # every search would pass over such a rule
            return cls(case, run).as_written()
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
    def formulation(self) -> Any:
        """The Pyomo model, before any rule of the stage ``model``. Raises ``Stopped``."""

    def model(self) -> Any:
        """The whole Pyomo model, as it is built and exported. Raises ``Stopped``."""
        model = self.formulation()
        with self.run.stoppable():
            extend_model(model, self.case.auction)
        return model

    def as_written(self) -> Incumbent:
        """Solve the whole model, and take nothing from anywhere else."""
        try:
            model = self.model()
        except Stopped:
            return Incumbent(self.written_method)
        check_fixed(model)
        solution = solve_linear(model, self.case.options, self.run)
        if solution.objective is not None:
            self._drop_idle_bids(model)
        return self.read(model, model, solution)

    def _drop_idle_bids(self, model: Any) -> None:
        """As ``without_idle_bids`` does, but as far as the model's own rows allow."""
        x, part = model.award.accepted, self.case.auction.part
        volumes = [pair for block in model.assignments for pair in block.volume.items()]
        used = {part[key].award_key for key, y in volumes if y.value}
        idle = {key for key in x if x[key].value > 1 - WHOLE and key not in used}
        if idle and volumes:
            held = [*(x[key] for key in x if key not in idle), *(y for _, y in volumes)]
            wish = sum(x[key] for key in x if key in idle)
            break_tie(model, wish, held, self.run.overtime().part(TIDYING_SECONDS))

    def read(self, model: Any, ours: Any, solution: Solution) -> Incumbent:
        """What a solved model holds for the award in its block ``ours``. Any x above 0 wins."""
        found = Incumbent.of(ours, solution, self.written_method)
        if (objective := solution.objective) is None:
            return found
        x = {key: variable.value for key, variable in ours.award.accepted.items()}
        fractions = {key: value for key, value in x.items() if WHOLE < value < 1 - WHOLE}
        accepted = tuple(k for k, value in enumerate(x.values()) if value > WHOLE)
        found = replace(found, accepted=accepted, fractions=fractions)
        if fractions:
            self.run.warn(f"The award is relaxed: {len(fractions):,} of its bids win only in part.")
        if not self.case.form.assigns_volume:
            first = list(map(pyo.value, cost_terms(ours.award)))
            return replace(found, costing=covering_costing(self.case, accepted, first))
        self._settle_assignments(model, ours, objective)
        return self.costed(ours, found)

    def _settle_assignments(self, model: Any, ours: Any, objective: float) -> None:
        """An objective other than the mean, such as the worst case, may leave some of them open.

        A solver then fills them at any cost, so choose the cheapest that the model allows.
        """
        blocks = assignments_of(ours)
        mean = sum((block.weight or 0) * pyo.value(block.cost) for block in blocks)
        if len(blocks) == 1 or isclose(pyo.value(ours.award.cost) + mean, objective, rel_tol=1e-7):
            return
        whole = (v for v in model.component_data_objects(pyo.Var) if v.is_integer())
        wish = sum((block.weight or 1) * block.cost for block in blocks)
        if not break_tie(model, wish, [*whole, *ours.award.accepted.values()], self.run.overtime()):
            self.run.warn(
                "Where the objective leaves an assignment open, the tables may show a dear one."
            )

    def costed(self, ours: Any, found: Incumbent) -> Incumbent:
        """The award with the costing that a solved block holds: the mean of its assignments."""
        return replace(found, costing=self.costing(ours, found, assignments_of(ours)))

    def costing(self, ours: Any, found: Incumbent, blocks: Sequence[Any]) -> Costing:
        """The volumes in these assignments, priced by plain arithmetic."""
        case, accepted = self.case, found.accepted or ()
        parts, lanes = case.parts(accepted), case.auction.lane

        def values(name: str, keys: Any) -> Vector:
            rows = [[pyo.value(getattr(block, name)[key]) for block in blocks] for key in keys]
            return np.array(rows, float).reshape(-1, len(blocks))

        terms = np.array([list(map(pyo.value, cost_terms(block))) for block in blocks]).T
        given = Assignments(values("volume", (p.key for p in parts)), values("spot", lanes), terms)
        sample = Sample(values("demand", lanes), weights_of(blocks))
        first = list(map(pyo.value, cost_terms(ours.award)))
        x = np.array([found.fractions.get(part.award_key, 1.0) for part in parts])
        return costing_of(case, accepted, sample, given, first, x)


def assignments_of(ours: Any) -> list[Any]:
    """The active assignments of the award in a block, of which a result needs at least one."""
    if blocks := [block for block in ours.assignments if block.active]:
        return blocks
    message = f"{ours.award.name} has no active assignment, so a result has no volumes to show"
    remedy = 'Add one with add_assignment, or give add_award the variant "scp", which needs none.'
    raise InputError(Problem(message, remedy))


def weights_of(blocks: Sequence[Any]) -> Vector:
    """The assignments' weights, scaled to sum to 1. If none has any, they count alike."""
    weights = np.array([block.weight or 0 for block in blocks], float)
    return weights / weights.sum() if weights.any() else np.full(len(blocks), 1 / len(blocks))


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

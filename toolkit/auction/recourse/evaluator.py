"""Evaluates awards: finds the best assignment in each scenario, and adds up its cost."""

from collections.abc import Sequence
from dataclasses import fields, replace
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array

from formulations.auction.rules import RULES
from formulations.errors import InputError, Problem
from formulations.rules import Rule
from toolkit.auction import statistics
from toolkit.auction.case import Accepted, Case, Costing, Incumbent
from toolkit.auction.recourse.award_stage import AwardStage
from toolkit.auction.recourse.closed_form import (
    Ranges,
    best_part_volumes,
    closed_form_ranges,
    closed_form_ranges_of,
)
from toolkit.auction.recourse.linear_program import GeneralRecourse, Recourse, ScenarioSolver
from toolkit.auction.recourse.narrowing import narrowed
from toolkit.auction.scenarios import Sample
from toolkit.runtime.run import Run
from toolkit.solvers.program import Mask, Vector

CHUNK = 4_000_000
"""The most volumes, lanes × scenarios, that are worked on at once: 32 MB an array, by judgement."""
KEPT_AWARDS = 16
"""The programs of so many awards are kept, for evaluations that take turns. A judgement."""


class Assignments(NamedTuple):
    """Each is by scenario: y by winning part, φ by lane, and the assignment rules' cost terms."""

    volume: Vector
    spot: Vector
    terms: Vector
    feasible: Mask | bool = True


class RecourseEvaluator:
    """By closed form where an award's parts share nothing, and by linear programs otherwise."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self._award_terms: dict[Accepted, list[float]] = {}
        self._winners_only = lru_cache(KEPT_AWARDS)(lambda a: GeneralRecourse(narrowed(case, a)))
        self._solvers: dict[Accepted, tuple[Recourse, ScenarioSolver]] = {}

    @cached_property
    def award_stage(self) -> AwardStage:
        return AwardStage(self.case)

    @cached_property
    def _cost_stages(self) -> list[tuple[Rule, AwardStage]]:
        return [(rule, AwardStage(self.case, [rule])) for rule in self.case.cost_rules("award")]

    @cached_property
    def recourse(self) -> GeneralRecourse:
        return GeneralRecourse(self.case)

    @property
    def obstacle(self) -> str:
        """Why the cost may not be convex in the award and the volumes; empty if it is."""
        return self.recourse.obstacle if self.case.assignment_rules else ""

    def require_convex(self, method: str, remedy: str) -> None:
        """Refuse a method that rests on convexity, if a rule stands in the way."""
        if self.obstacle:
            message = f"{method} needs a linear assignment stage, but {self.obstacle}"
            raise InputError(Problem(message, remedy, self.case.auction.source))

    def award_terms(self, accepted: Accepted) -> list[float]:
        """The award stage's cost terms. A rule that the award breaks still charges its term."""
        if accepted not in self._award_terms:
            costs = []
            for rule, stage in self._cost_stages:
                if (cost := stage.least_cost(accepted)) is None:
                    cost = AwardStage(self.case, [rule], rows=False).least_cost(accepted)
                costs.append(cost or 0.0)
            self._award_terms[accepted] = costs
        return self._award_terms[accepted]

    def prepare(self, run: Run, *, closed_form: bool = True) -> None:
        """Build now what evaluating an award will need, since there may be no time at the end.

        ``closed_form`` says whether one would serve, if the rules allow it.
        """
        case = self.case
        if case.assignment_rules and not (closed_form and closed_form_ranges(case) is not None):
            with run.stoppable():
                _ = self.obstacle
        if case.cost_rules("award"):
            with run.stoppable():
                _ = self._cost_stages

    def evaluated(self, found: Incumbent, sample: Sample, run: Run | None = None) -> Incumbent:
        """The incumbent with its award's own objective, which is infinite if it is infeasible."""
        if found.accepted is None:
            return found
        costing = self.evaluate(found.accepted, sample, run)
        objective = statistics.objective(costing.cost, sample.weights, self.case.risk)
        return replace(found, objective=objective, costing=costing)

    def evaluate(
        self, accepted: Accepted, sample: Sample, run: Run | None = None, *, by_rows: bool = False
    ) -> Costing:
        """The award's best assignment in each scenario. ``by_rows`` rules out the closed form.

        Raises ``Stopped`` if the run stops while linear programs are being solved.
        """
        case, first = self.case, self.award_terms(accepted)
        if not case.form.assigns_volume:
            return covering_costing(case, accepted, first)
        ranges = None if by_rows else closed_form_ranges_of(case, accepted)
        chunks: list[Costing] = []
        size = max(
            1, CHUNK // (len(case.auction.lanes) + (0 if ranges is not None else 4 * len(accepted)))
        )
        for chunk in sample.chunks(size):
            if ranges is None:
                if run and len(sample) > size:
                    run.report(f"scenario {size * len(chunks):,} of {len(sample):,}")
                best = self._by_programs(accepted, chunk.volumes, run or Run())
            else:
                best = self._by_closed_form(accepted, chunk.volumes, ranges)
            chunks.append(costing_of(case, accepted, chunk, best, first))
        means: Any = (sum(getattr(c, f.name) for c in chunks) for f in fields(Costing)[1:])
        return Costing(np.concatenate([c.cost for c in chunks]), *means)

    def _by_closed_form(self, accepted: Accepted, volumes: Vector, ranges: Ranges) -> Assignments:
        case = self.case
        winners = {bid.carrier for bid in case.bids(accepted)}
        unmet = any(limits.must_win and j not in winners for j, limits in ranges.items())
        feasible = np.full(volumes.shape[1], not unmet)
        parts = case.parts(accepted)
        volume, spot = np.empty((len(parts), volumes.shape[1])), volumes.copy()
        for n, y, extra in best_part_volumes(case, ranges, parts, volumes):
            volume[n] = y
            spot[case.rows(parts[n])] -= y
            feasible &= np.isfinite(extra)
        return Assignments(volume, np.maximum(spot, 0, out=spot), volume[:0], feasible)

    def _by_programs(self, accepted: Accepted, volumes: Vector, run: Run) -> Assignments:
        case, general, positions = self.case, self.recourse, accepted
        run.check()
        if accepted and not general.built and not case.assignment_rules:
            general, positions = self._winners_only(accepted), tuple(range(len(accepted)))
        if isinstance(for_all := general.up_to(volumes), str):
            # A rule needs the volumes as numbers, so each scenario has its own program.
            each = (Recourse.of(case, d, as_numbers=True).fixed(case, accepted) for d in volumes.T)
            none = volumes[:0, :1]
            found = [_assignments(ScenarioSolver(r, none[:, 0]), none, run) for r in each]
            return Assignments(*map(np.hstack, zip(*found, strict=True)))
        if accepted not in self._solvers or self._solvers[accepted][0] is not for_all:
            if len(self._solvers) >= KEPT_AWARDS:
                self._solvers.pop(next(iter(self._solvers)))
            solver = ScenarioSolver(for_all.fixed(general.case, positions), general.most / 2)
            self._solvers[accepted] = for_all, solver
        return _assignments(self._solvers[accepted][1], volumes, run)


def _assignments(solver: ScenarioSolver, volumes: Vector, run: Run) -> Assignments:
    (x, feasible), columns = solver.solve(volumes, run), solver.recourse
    return Assignments(x[columns.volume], x[columns.spot], x[columns.terms], feasible)


def costing_of(
    case: Case,
    accepted: Accepted,
    sample: Sample,
    given: Assignments,
    first: Sequence[float],
    x: Vector | float = 1.0,
) -> Costing:
    """The cost of given assignments by plain arithmetic, with ``first`` as the award's terms.

    ``x`` is by part, for an award that is not whole.
    """
    bids, (volume, spot, second, feasible) = case.parts(accepted), given
    surplus = spot - sample.volumes
    lanes = [case.rows(bid) for bid in bids]
    holds = np.fromiter(chain.from_iterable(lanes), int), np.cumsum([0, *map(len, lanes)])
    surplus += csc_array((np.ones(len(holds[0])), *holds), (len(spot), len(bids))) @ volume
    np.maximum(surplus, 0, out=surplus)
    shortage = ((x * np.array([bid.min_volume for bid in bids]))[:, None] - volume).clip(min=0)
    terms = np.vstack([np.outer(first, np.ones(len(sample))), second])
    cost = np.array([case.auction.adjusted_price[bid.key] for bid in bids]) @ volume
    cost += np.array([case.form.shortage_price(bid) for bid in bids]) @ shortage
    cost += case.spot_price @ spot + case.surplus_price @ surplus + terms.sum(axis=0)
    cost[np.abs(cost) < 1e-12 * np.abs(terms).sum(axis=0)] = 0  # a rule has cancelled it all
    amounts = sample.volumes, spot, surplus, volume, shortage, terms
    return Costing(np.where(feasible, cost, np.inf), *(a @ sample.weights for a in amounts))


def covering_costing(case: Case, accepted: Accepted, terms: Sequence[float]) -> Costing:
    """The cost of an award in a form that assigns no volume."""
    auction, none = case.auction, np.empty(0)
    cost = sum(auction.total_price(auction.adjusted[bid.key]) for bid in case.bids(accepted))
    return Costing(np.array([cost + sum(terms)]), none, none, none, none, none, np.array(terms))


def check_declared_ranges(case: Case, found: Incumbent) -> None:
    """The closed forms trust a plug-in's ``volume_ranges``. Test that against its rows, once."""
    own = [rule for rule in case.assignment_rules if type(rule) not in RULES]
    if (
        not own
        or found.accepted is None
        or not found.costing
        or closed_form_ranges_of(case, found.accepted) is None
    ):
        return
    evaluator, sample = RecourseEvaluator(case), Sample.single(found.costing.demand)
    declared, real = (
        evaluator.evaluate(found.accepted, sample, by_rows=way) for way in (False, True)
    )
    all_spot = case.spot_price @ found.costing.demand
    if not np.allclose(declared.cost, real.cost, rtol=1e-6, atol=1e-9 * all_spot):
        names = ", ".join(f'"{rule.name}"' for rule in own)
        message = f"the volume_ranges of rule {names} do not say what its rows say"
        remedy = "Make them agree, or let volume_ranges return None."
        raise InputError(Problem(message, remedy, case.auction.source, own[0].line))

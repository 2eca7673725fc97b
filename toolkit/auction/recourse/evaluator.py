"""Evaluates awards: finds the best assignment in each scenario, and adds up its cost."""

from collections.abc import Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from formulations.auction.rules import RULES
from formulations.errors import InputError, Problem
from toolkit.auction import statistics
from toolkit.auction.case import Accepted, Case, Costing, Incumbent
from toolkit.auction.recourse.award_stage import award_terms
from toolkit.auction.recourse.closed_form import Ranges, apart, best_part_volumes
from toolkit.auction.recourse.linear_program import GeneralRecourse, Recourse
from toolkit.auction.scenarios import Sample
from toolkit.run import Run
from toolkit.solvers.program import Vector

CHUNK = 4_000_000
"""The most volumes, lanes × scenarios, that are worked on at once: 32 MB an array, by judgement."""


class Assignments(NamedTuple):
    """Each is by scenario: y by winning part, φ by lane, and the assignment rules' cost terms."""

    volume: Vector
    spot: Vector
    terms: Vector
    feasible: Vector | bool = True


class RecourseEvaluator:
    """By closed form where an award's packages are apart, and by linear programs otherwise."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self._award_terms: dict[Accepted, list[float]] = {}

    @cached_property
    def recourse(self) -> GeneralRecourse:
        return GeneralRecourse(self.case)

    @property
    def obstacle(self) -> str:
        """Why the cost may not be convex in the award and the volumes; empty if it is."""
        return self.recourse.obstacle if self.case.assignment_rules else ""

    def convex(self, method: str, remedy: str) -> None:
        """Refuse a method that rests on convexity, if a rule stands in the way."""
        if self.obstacle:
            message = f"{method} needs a linear assignment stage, but {self.obstacle}"
            raise InputError(Problem(message, remedy, self.case.auction.source))

    def award_terms(self, accepted: Accepted) -> list[float]:
        if accepted not in self._award_terms:
            self._award_terms[accepted] = award_terms(self.case, accepted)
        return self._award_terms[accepted]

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
        """Raises ``Stopped`` if the run stops while linear programs are being solved."""
        case, first = self.case, self.award_terms(accepted)
        if not case.form.assigns_volume:
            return covering_costing(case, accepted, first)
        ranges = None if by_rows else apart(case, accepted)
        parts = []
        for chunk in sample.chunks(max(1, CHUNK // len(case.auction.lanes))):
            if ranges is None:
                best = self._by_programs(accepted, chunk.volumes, run or Run())
            else:
                best = self._by_closed_form(accepted, chunk.volumes, ranges)
            parts.append(costing_of(case, accepted, chunk, best, first))
        means: Any = (sum(getattr(part, f.name) for part in parts) for f in fields(Costing)[1:])
        return Costing(np.concatenate([part.cost for part in parts]), *means)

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
        count = volumes.shape[1]
        volume, spot = np.zeros((len(self.case.parts(accepted)), count)), volumes.copy()
        terms, feasible = (
            np.zeros((len(self.case.cost_rules("assignment")), count)),
            np.zeros(count),
        )
        if isinstance(for_all := self.recourse.up_to(volumes), Recourse):
            batches = iter([(for_all, volumes)])
        else:  # a rule needs the volumes as numbers, so each scenario has its own program
            batches = ((Recourse.of(self.case, d, as_numbers=True), d[:0, None]) for d in volumes.T)
        n = 0
        for general, batch in batches:
            recourse = general.fixed(self.case, accepted)
            for lp in recourse.solutions(np.zeros(0), batch, run):
                if lp is not None:
                    point = lp.x
                    volume[:, n], spot[:, n] = point[recourse.volume], point[recourse.spot]
                    terms[:, n], feasible[n] = point[recourse.terms], True
                n += 1
        return Assignments(volume, spot, terms, feasible)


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
    for bid, y in zip(bids, volume, strict=True):
        surplus[case.rows(bid)] += y
    np.maximum(surplus, 0, out=surplus)
    shortage = ((x * np.array([bid.min_volume for bid in bids]))[:, None] - volume).clip(min=0)
    terms = np.vstack([np.outer(first, np.ones(len(sample))), second])
    cost = np.array([case.auction.adjusted_price[bid.key] for bid in bids]) @ volume
    cost += np.array([case.form.shortage_price(bid) for bid in bids]) @ shortage
    cost += case.spot_price @ spot + case.surplus_price @ surplus + terms.sum(axis=0)
    parts = sample.volumes, spot, surplus, volume, shortage, terms
    return Costing(np.where(feasible, cost, np.inf), *(part @ sample.weights for part in parts))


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
        or apart(case, found.accepted) is None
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

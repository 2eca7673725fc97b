"""Methods for the two-stage robust model."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from formulations.auction.assignment import assign, next_block
from formulations.auction.robust import add_vertex, reduced_model, reduces, robust_model
from formulations.auction.uncertainty import Volumes
from formulations.errors import InputError, Problem
from toolkit.auction.case import Accepted, Case, Costing, Incumbent
from toolkit.auction.catalog import uncertainty_of
from toolkit.auction.methods.cutting_planes import (
    cutting_plane_loop,
    is_proved,
    optimality_cut,
    with_grace,
)
from toolkit.auction.methods.exclusive_lanes import cost_at, deviation_cost
from toolkit.auction.methods.mean_volumes import costed_at_mean, first_award
from toolkit.auction.methods.two_stage import TwoStage
from toolkit.auction.recourse.closed_form import closed_form_ranges
from toolkit.auction.recourse.evaluator import RecourseEvaluator
from toolkit.auction.recourse.linear_program import first_stage
from toolkit.auction.recourse.worst_case import MAX_LISTED, WorstCase, greatest_volumes
from toolkit.auction.scenarios import Sample
from toolkit.runtime.run import Run, Stopped
from toolkit.solvers.linear import solve_linear
from toolkit.solvers.program import Vector
from toolkit.solvers.watching import in_time

MAX_VERTICES = 1000
"""The most vertices that P7 writes out. Each repeats the assignment, so beyond it ccg is wiser."""


class Robust:
    """Solves the robust model of a case by the chosen method, or builds it."""

    def __init__(self, case: Case, run: Run) -> None:
        self.case, self.run, self.evaluator = case, run, RecourseEvaluator(case)
        self.within = uncertainty_of(case.auction, case.options)
        self.worst_case = WorstCase(self.evaluator, self.within)

    def _check_convex(self) -> None:
        remedy = "Write the rule with linear rows, or use --model m."
        self.evaluator.require_convex(
            "the worst case lies at a vertex only if cost is convex, so ro", remedy
        )

    def solve(self) -> Incumbent:
        case, method, totals = self.case, self.case.options.method, self.within.single_lane_totals()
        if method == "auto":
            method = "reduced" if totals and reduces(case.auction, case.form) else "ccg"
        if self.within.moves():
            self.evaluator.recourse.expect(greatest_volumes(self.within)[:, None])
        try:
            self.evaluator.prepare(self.run)
        except Stopped:
            return Incumbent(method)
        self._check_convex()
        if method in ("ccg", "benders"):
            first = self._first_award(method)
            if first.infeasible or self.run.stopped or is_proved(case, first):
                return first
            with suppress(Stopped):
                if case.options.method == "auto" and closed_form_ranges(case) == {}:
                    return self._generate_rows(first)
                if self.evaluator.recourse.has_time(self.run):
                    return self._generate(method, first)[0]
            return first
        try:
            model = (
                self._p7()
                if method == "p7"
                else in_time(lambda: reduced_model(case.auction, case.form, totals or ()), self.run)
            )
        except Stopped:
            return Incumbent(method)
        if model is None:
            message = (
                f"p7 lists every vertex, and this {self.within.name} set has over {MAX_VERTICES:,}"
            )
            raise InputError(Problem(message, "Use --method ccg."))
        found = Incumbent.of(method, model, solve_linear(model, case.options, self.run))
        if found.accepted is None:
            return found
        try:
            worst = self.worst_case.of(found.accepted, with_grace(self.run))
        except Stopped:
            return costed_at_mean(self.evaluator, found, self._centre())
        return replace(found, objective=float(worst.cost[0]), costing=worst)

    def _centre(self) -> Vector:
        return np.fromiter(self.worst_case.centre().values(), float)

    def _first_award(self, method: str) -> Incumbent:
        """The award for the mean volumes, so that an early stop has something to show."""
        first = Incumbent(method)
        with suppress(Stopped):
            stages = TwoStage(self.evaluator, Sample.single(self._centre()), self.run)
            first = replace(first_award(stages, self.run), method=method)
            if first.accepted is not None:
                worst = self.worst_case.of(first.accepted, with_grace(self.run))
                if (cost := float(worst.cost[0])) == np.inf:
                    return Incumbent(method, bound=first.bound)
                # Only for a budget set are the program's big-Ms known to hold in all of the set.
                evident = self.within.moves() and first.accepted == stages.evident_award()
                bound = cost if evident else first.bound
                first = replace(first, objective=cost, bound=bound, costing=worst)
        return first

    def model(self) -> Any:
        """P7; or, for a large set, the master that holds the vertices that matter."""
        self._check_convex()
        if (model := self._p7()) is not None:
            return model
        _, model = self._generate("ccg")
        warnings.warn(
            f"The {self.within.name} set has too many vertices to list, so the model holds the "
            f"{len(model.vertex)} that the method ccg needed. "
            + ("It was stopped, so the model only bounds the optimum." if self.run.stopped else
               "It has the same optimum, but need not after a change."),
            stacklevel=1,
        )  # fmt: skip
        return model

    def _p7(self) -> Any:
        most = MAX_LISTED if self.within.single_lane_totals() else MAX_VERTICES
        if (vertices := self.worst_case.vertices(most)) is None:
            return None

        def watched() -> Iterator[Volumes]:
            for count, vertex in enumerate(vertices.T, start=1):
                self.run.check()
                self.run.report(f"building vertex {count:,}")
                yield self.case.by_lane(vertex)

        return robust_model(self.case.auction, self.case.form, watched())[0]

    def _generate_rows(self, first: Incumbent) -> Incumbent:
        """``ccg`` under exclusive lanes, where each vertex is one row in x."""
        case, run = self.case, self.run
        master, award = robust_model(case.auction, case.form)
        centre = cost_at(award, case, self._centre(), run)
        master.cuts.add(
            master.worst >= centre + deviation_cost(master, award, case, self.within, run)
        )

        def separate(accepted: Accepted, within: Run) -> tuple[float, Costing]:
            worst = self.worst_case.of(accepted, within)
            with suppress(Stopped):
                master.cuts.add(master.worst >= cost_at(award, case, worst.demand, run))
            return float(worst.cost[0]), worst

        return cutting_plane_loop(
            "ccg", case, master, separate, run, first, exact=bool(self.within.moves())
        )

    def _generate(self, method: str, first: Incumbent | None = None) -> tuple[Incumbent, Any]:
        """Algorithm 8.1, which adds a cut (8.12) a round; or ``ccg``, which adds the vertex."""
        case = self.case
        master, award = robust_model(case.auction, case.form)
        if method == "ccg" or master.worst.lb is None:
            # Any point of the set bounds the master. A typical one makes a sensible first award.
            add_vertex(master, award, case.form, self.worst_case.centre(), tight=True)

        def separate(accepted: Accepted, run: Run) -> tuple[float, Costing]:
            worst = self.worst_case.of(accepted, run)
            if first and not self.evaluator.recourse.has_time(self.run):
                return float(worst.cost[0]), worst
            if method == "ccg":
                add_vertex(master, award, case.form, case.by_lane(worst.demand), tight=True)
            elif worst.cost[0] == np.inf:  # no cut exists, so ask that these volumes can be served
                block = next_block(master.vertex)
                assign(block, award, case.form, case.by_lane(worst.demand))
            else:
                point = first_stage(case, accepted)
                cost, slopes = next(
                    self.evaluator.recourse.slopes(point, worst.demand[:, None], run)
                )
                master.cuts.add(master.worst >= optimality_cut(award, point, cost, slopes))
            return float(worst.cost[0]), worst

        return cutting_plane_loop(method, case, master, separate, self.run, first), master

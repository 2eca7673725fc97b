"""Finds the volumes in an uncertainty set that cost an award the most."""

from dataclasses import replace
from functools import cached_property
from itertools import islice
from math import inf

import numpy as np

from formulations.auction.robust import Column, Range, SecondStage, adversary_model, worst_demand
from formulations.auction.uncertainty import Polytope, Volumes
from formulations.errors import InputError, users_code
from toolkit.auction.case import Accepted, Costing
from toolkit.auction.recourse.evaluator import RecourseEvaluator
from toolkit.auction.scenarios import Sample
from toolkit.runtime.errors import SolverError
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run
from toolkit.solvers.linear import solve_linear
from toolkit.solvers.program import Vector

WIDE_PACKAGE, MAX_TRIED, MAX_LANES = 10, 20_000, 300
"""A package of this many lanes leaves the adversary's program such weak bounds on its duals that
trying the vertices is quicker, up to this many vertices and lanes. They are rough crossovers on
the generated auctions."""
MAX_LISTED = 100_000
"""A set with more vertices, and no program for its worst one, is taken for an endless loop."""


class WorstCase:
    """The adversarial subproblem. Volumes that an award cannot serve are the worst of all."""

    def __init__(self, evaluator: RecourseEvaluator, within: Polytope) -> None:
        self.evaluator, self.case, self.within = evaluator, evaluator.case, within

    def vertices(self, most: int) -> Vector | None:
        """Lanes × vertices; ``None`` if there are more than ``most``."""
        mean, auction, rows = self.within.mean, self.case.auction, []
        with users_code(f'set "{self.within.name}"', "list its vertices", auction.source):
            for vertex in islice(self.within.vertices(), most + 1):
                if len(volumes := {**mean, **vertex}) > len(mean):
                    raise InputError(f"there is no lane {list(volumes)[-1]!r}")
                rows.append(np.fromiter(volumes.values(), float))
            if not rows or not all(((row >= 0) & (row < inf)).all() for row in rows):
                raise InputError("it needs at least one vertex, and finite volumes of 0 or more")
        return np.array(rows).T if len(rows) <= most else None

    @cached_property
    def listed(self) -> Vector | None:
        """The vertices, unless they are so many that the adversary's program should choose."""
        if self.within.moves() is not None:
            return self.vertices(MAX_TRIED) if len(self.case.auction.lanes) <= MAX_LANES else None
        if (found := self.vertices(MAX_LISTED)) is None:
            raise InputError(f'set "{self.within.name}" has over {MAX_LISTED:,} vertices')
        return found

    def centre(self) -> Volumes:
        """A typical point of the set. The built-in sets are centred on the mean volumes."""
        if (
            self.within.moves() is not None
            or self.within.single_lane_totals()
            or self.listed is None
        ):
            return self.within.mean
        return self.case.by_lane(self.listed.mean(axis=1))

    def of(self, accepted: Accepted, run: Run) -> Costing:
        """The award's cost at its worst volumes."""
        wide = any(len(part.lanes) >= WIDE_PACKAGE for part in self.case.parts(accepted))
        if (self.within.moves() is not None and not wide) or self.listed is None:
            return self._by_adversary(accepted, run)
        # Algorithm 8.2: cost is convex in the volumes, so try each vertex.
        worst = self.evaluator.evaluate(accepted, Sample.even(self.listed), run).cost.argmax()
        return self.evaluator.evaluate(accepted, Sample.single(self.listed[:, worst]))

    def _by_adversary(self, accepted: Accepted, run: Run) -> Costing:
        case, evaluator, within = self.case, self.evaluator, self.within
        most = greatest_volumes(within)
        with run.stoppable():
            fixed = evaluator.recourse.linear(most[:, None]).fixed(case, accepted)
        stage = fixed.second_stage(case, sum(evaluator.award_terms(accepted)))

        def at(demand: Volumes) -> Costing:
            return evaluator.evaluate(accepted, Sample.single(list(demand.values())))

        def solve_adversary(stage: SecondStage, ranges: dict[str, Range]) -> Costing:
            with run.stoppable():
                model = adversary_model(within, stage, ranges)
            solution = solve_linear(
                model, Options(), run.part(label="seeking the worst case: "), gap=1e-9
            )
            run.check()
            if solution.objective is None:
                raise SolverError("HiGHS found no worst case")
            return at(worst_demand(model, within))

        worst = at(within.mean)
        if within.gamma == 0 or worst.cost[0] == inf:
            return worst
        if not case.cost_rules("assignment"):  # a cost term can leave no dual in these ranges
            least = case.form.least_duals(case.auction, case.parts(accepted))
            found = solve_adversary(
                stage, {i.id: (least[i.id], i.spot_price) for i in case.auction.lanes}
            )
            if not case.assignment_rules:
                return found
            worst = max(worst, found, key=lambda costing: costing.cost[0])
        # A rule can push duals out of those ranges, or leave no assignment at all. So look for the
        # point of the set that lies farthest from all volumes that can be served at the worst cost
        # so far. Distance has slopes of at most 1 under any rule. At distance 0 the cost is proved.
        while (cost := worst.cost[0]) < inf:
            ceiling = cost + 1e-8 * (abs(cost) or case.spot_price @ most)
            found = solve_adversary(
                _capped(stage, ceiling), dict.fromkeys(case.auction.lane, (-1.0, 1.0))
            )
            if found.cost[0] <= ceiling:
                break
            worst = found
        return worst


def greatest_volumes(within: Polytope) -> Vector:
    """By lane, in a set that is a budget of moves."""
    most = within.mean
    for move in within.moves() or ():
        most[move.lane] += max(move.change, 0)
    return np.fromiter(most.values(), float)


def _capped(stage: SecondStage, ceiling: float) -> SecondStage:
    """The same rows with no objective, and one more: the cost is at most the ceiling."""
    row = len(stage.rows)

    def moved(column: Column) -> Column:
        return replace(column, cost=0.0, entries={**column.entries, row: column.cost})

    rows = [*stage.rows, (-inf, ceiling - stage.constant)]
    demand = {lane: moved(column) for lane, column in stage.demand.items()}
    return SecondStage(rows, list(map(moved, stage.columns)), demand)

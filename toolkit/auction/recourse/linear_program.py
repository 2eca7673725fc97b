"""The assignment block as one linear program, solved again and again from a warm basis.

It is compiled from the Pyomo block, rules and all, with the award and the volumes as columns that
are then held fixed. So it serves any rule, and their reduced costs are the slopes of the cost.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray

from formulations.auction.adversary import Column, SecondStage
from formulations.auction.assignment import assign
from formulations.auction.award import award_model
from formulations.errors import InputError, Problem
from formulations.rows import cost_terms, rule_of
from toolkit.auction.case import Accepted, Case
from toolkit.run import Run
from toolkit.solvers import highs
from toolkit.solvers.program import Program, Vector, compile_model

Columns = NDArray[np.int32]


@dataclass(frozen=True)
class Recourse:
    program: Program
    first: Columns
    """The columns of x, then those of w."""
    demand: Columns
    spot: Columns
    volume: Columns
    terms: Columns
    """One for the cost term of each assignment rule that has one."""
    obstacle: str = ""
    """Why the cost may not be convex in the award and the volumes, if there is a reason."""

    @classmethod
    def of(cls, case: Case, demand: Mapping[str, float] | None = None) -> "Recourse":
        """With ``demand``, the volumes are numbers in the rows, and have no columns."""
        auction = case.auction
        model, award = award_model(auction, "recourse", rules=())
        model.award.winner = pyo.Var(list(auction.carrier))
        model.award.accepted.domain = pyo.Reals
        model.demand = pyo.Var([] if demand else list(auction.lane))
        model.assignment = block = pyo.Block()
        assign(block, award, case.form, demand or dict(model.demand))
        terms = cost_terms(block)
        model.term = pyo.Var(range(len(terms)))
        model.term_is = pyo.Constraint(range(len(terms)), rule=lambda m, n: m.term[n] == terms[n])
        model.cost = pyo.Objective(expr=block.cost)
        compiled = compile_model(model, Run())
        first = compiled.columns([*award.accepted.values(), *award.winner.values()])
        if np.isfinite(np.r_[compiled.program.low[first], compiled.program.high[first]]).any():
            message = "a rule of the assignment stage fixes or bounds a variable of the award"
            raise InputError(Problem(message, "Yield a row in its place.", auction.source))
        whole = (rule_of(compiled.variables[n]) for n in np.flatnonzero(compiled.program.integer))
        rule = next(whole, None)
        return cls(
            compiled.program,
            first,
            compiled.columns(model.demand.values()),
            compiled.columns(block.spot.values()),
            compiled.columns(block.volume.values()),
            compiled.columns(model.term.values()),
            f'rule "{rule.name}" adds whole-number choices to the assignment' if rule else "",
        )

    def solutions(self, first: Vector, volumes: Vector, run: Run) -> Iterator[Any]:
        """For each scenario in turn, HiGHS at the optimum, or ``None`` where there is none."""
        low, high = self.program.low.copy(), self.program.high.copy()
        low[self.first] = high[self.first] = first
        lp = highs.load(replace(self.program, low=low, high=high), mip_rel_gap=0.0)
        for demand in np.ascontiguousarray(volumes.T):
            run.check()
            lp.changeColsBounds(len(self.demand), self.demand, demand, demand)
            yield lp if highs.solve_again(lp) else None

    def slopes(self, first: Vector, volumes: Vector, run: Run) -> Iterator[tuple[float, Vector]]:
        """By scenario, the cost and its slopes in x and w. The cost is ∞ where infeasible."""
        for lp in self.solutions(first, volumes, run):
            if lp is None:
                yield np.inf, np.zeros(len(first))
            else:
                yield lp.getObjectiveValue(), np.array(lp.getSolution().col_dual)[self.first]

    def fixed(self, case: Case, accepted: Accepted) -> "Recourse":
        """The much smaller program of one award: without x, w and the losing bids' volumes."""
        p, point = self.program, np.zeros(len(self.program.cost))
        point[self.first] = first_stage(case, accepted)
        keep = np.ones(len(p.cost), bool)
        keep[self.first] = keep[self.volume] = False
        keep[self.volume[list(accepted)]] = True
        low, high = p.row_low - p.matrix @ point, p.row_high - p.matrix @ point
        # Rows that the bounds alone satisfy go, and then columns that are in no row and stay at 0.
        a = p.matrix[:, keep]
        up, down = a.maximum(0), a.minimum(0)
        up.eliminate_zeros()
        down.eliminate_zeros()
        least, most = up @ p.low[keep] + down @ p.high[keep], up @ p.high[keep] + down @ p.low[keep]
        rows = (least < low) | (most > high)
        used = np.zeros_like(keep)
        used[np.r_[p.matrix[rows].indices, self.demand, self.spot, self.volume]] = True
        keep &= used | (p.low != 0) | (p.cost < 0)
        a = p.matrix[rows][:, keep]
        moved = (np.cumsum(keep) - 1).astype(np.int32)
        offset = p.offset + float(p.cost @ point)
        program = Program(
            p.cost[keep], offset, p.low[keep], p.high[keep], p.integer[keep],
            low[rows], high[rows], a.indptr, a.indices, a.data,
        )  # fmt: skip
        volume = moved[self.volume[list(accepted)]]
        return Recourse(
            program, self.first[:0], moved[self.demand], moved[self.spot], volume, moved[self.terms]
        )

    def second_stage(self, case: Case, award_cost: float) -> SecondStage:
        """The program of a fixed award, in the form that the adversary's model takes."""
        p, a = self.program, self.program.matrix.tocsc()
        columns = [
            Column(cost, (low, high), dict(zip(rows.tolist(), values.tolist(), strict=True)))
            for cost, low, high, rows, values in zip(
                p.cost.tolist(),
                p.low.tolist(),
                p.high.tolist(),
                np.split(a.indices, a.indptr[1:-1]),
                np.split(a.data, a.indptr[1:-1]),
                strict=True,
            )
        ]
        demand = {lane: columns[n] for lane, n in zip(case.auction.lane, self.demand, strict=True)}
        others = [columns[n] for n in np.setdiff1d(np.arange(len(columns)), self.demand)]
        rows = list(zip(p.row_low.tolist(), p.row_high.tolist(), strict=True))
        return SecondStage(rows, others, demand, p.offset + award_cost)


def first_stage(case: Case, accepted: Accepted) -> Vector:
    """An award as the values of x, then those of w."""
    x = np.zeros(len(case.auction.bids))
    x[list(accepted)] = 1
    winners = {bid.carrier for bid in case.bids(accepted)}
    return np.concatenate([x, [carrier in winners for carrier in case.auction.carrier]])


def general_recourse(case: Case) -> Recourse | str:
    """The program for all volumes, or the reason why a rule allows none."""
    try:
        return Recourse.of(case)
    except InputError:
        # If a rule fails even on plain numbers, that is its own error.
        Recourse.of(case, {lane.id: lane.volume or 1.0 for lane in case.auction.lanes})
        for rule in case.assignment_rules:
            try:
                Recourse.of(case.with_rules([rule]))
            except InputError:
                return f'rule "{rule.name}" is not linear in the lanes\' volumes'
        raise

"""The award stage as a matrix, and what its rules say of a given award.

The rules may have variables of their own, so each question is a small solve.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyomo.core as pyo

from formulations.auction.award import award_model
from formulations.rules import Rule
from toolkit.auction.case import Accepted, Case
from toolkit.auction.recourse.linear_program import first_stage
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run
from toolkit.solvers.compiler import compile_model
from toolkit.solvers.program import Program, Request
from toolkit.solvers.search import structured


class AwardStage:
    def __init__(
        self,
        case: Case,
        rules: Sequence[Rule] | None = None,
        *,
        winners: bool = False,
        rows: bool = True,
    ) -> None:
        """``winners`` makes w even if no rule here needs it. Without ``rows``, only costs count."""
        auction, self.case, self._rows = case.auction, case, rows
        model, award = award_model(auction, "award stage", rules)
        model.cost = pyo.Objective(expr=model.award.cost)
        bids, carriers = len(auction.bids), len(auction.carriers)
        thresholds = len(auction.thresholds) if rules is None else 0
        others = range(bids if winners else bids + carriers, bids + carriers + thresholds)
        model.decision, model.decision_is = pyo.VarList(), pyo.ConstraintList()
        variables = list(award.accepted.values())
        for term in map(award.decision, others):
            if not getattr(term, "is_variable_type", bool)():
                total, term = term, model.decision.add()
                term.bounds = 0, 1
                model.decision_is.add(term == total)
            variables.append(term)
        for block in () if rows else model.award.block_data_objects():
            if hasattr(block, "origin"):
                block.rows.deactivate()
        compiled = compile_model(model)
        self.program: Program = compiled.program
        self.decisions = np.r_[:bids, others].astype(int)
        """Which of x, w and t have columns, by their places in ``first_stage``."""
        self.columns = compiled.columns(variables)
        self.accepted = self.columns[:bids]

    def least_cost(self, accepted: Accepted) -> float | None:
        """What the rules charge for the award, or ``None`` if it breaks them."""
        p, x = self.program, np.isin(np.arange(len(self.accepted)), accepted)
        if self._rows and ((x < p.low[self.accepted]) | (x > p.high[self.accepted])).any():
            return None
        found = structured.minimise(p.fixing(self.accepted, x), Request(Options(), Run(), 0.0))
        return None if found.x is None else found.objective

    def fewest(self, accepted: Accepted, idle: Sequence[int], run: Run) -> Accepted:
        """The award less as many of the ``idle`` bids as the rules and thresholds let go."""
        auction, point = self.case.auction, first_stage(self.case, accepted)
        held = np.ones(len(point), bool)
        held[list(idle)] = held[len(auction.bids) :][: len(auction.carriers)] = False
        held = held[self.decisions]
        count = np.bincount(self.accepted, minlength=len(self.program.cost)).astype(float)
        program = self.program.fixing(self.columns[held], point[self.decisions[held]])
        found = structured.minimise(
            replace(program, cost=count, offset=0.0), Request(Options(), run, 0.0)
        )
        if found.x is None:
            return accepted
        return tuple(np.flatnonzero(found.x[self.accepted] > 0.5).tolist())


def broken_award_rules(case: Case, accepted: Accepted) -> list[Rule]:
    """The rules of the award stage that this award breaks."""
    rules = case.auction.rules_of("award")
    if not rules or AwardStage(case, rules).least_cost(accepted) is not None:
        return []
    return [rule for rule in rules if AwardStage(case, [rule]).least_cost(accepted) is None]

"""Branch and bound on generalised upper bounds (GUB), over HiGHS's warm linear programs.

Where the relaxation spreads a little flow over many choices, ruling out one of them, as a MIP
solver does, hardly moves the bound. Ruling out half of a set at a time does.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from toolkit.solvers.program import BestPoint, Columns, Found, Mask, Program, Request, Vector
from toolkit.solvers.warm import WarmProgram

MAX_OPEN = 200_000
"""With this many nodes waiting, the search goes depth first, which needs no more memory."""
FIRST_HALF = 0.42
"""The first half's share of the flow. It is a little the smaller, since its choices cost more."""


@dataclass(order=True, slots=True)
class _Node:
    bound: float
    open: Mask = field(compare=False)
    """By choice: whether it may be taken."""
    must: Mask = field(compare=False)
    """By set: whether one of its choices must be taken."""
    split: tuple[int, Any] = field(compare=False)
    """The set to branch on, and the choices in its first half."""
    basis: Any = field(compare=False)


class GubBranching:
    """Minimises a program whose only integers are ``choices``, of which each set takes at most one.

    ``flows`` has a column for each choice, that must be 0 unless the choice is taken.
    ``sets`` lists positions in both, the choices that are dearest to take first.
    """

    def __init__(
        self, program: Program, choices: Columns, flows: Columns, sets: Sequence[Columns]
    ) -> None:
        self.program, self.choices, self.flows, self.sets = program, choices, flows, sets
        self.lp = WarmProgram(program.relaxed(), presolve="off")
        for members in sets:
            self.lp.add_row(0, 1, choices[members], np.ones(len(members)))
        self.rows = len(program.row_low) + np.arange(len(sets), dtype=np.int32)
        self.columns = np.concatenate([choices, flows])
        self.set_of = np.empty(len(choices), int)
        for n, members in enumerate(sets):
            self.set_of[members] = n
        self.keeper = BestPoint()

    def minimise(self, start: Mask | None, request: Request) -> Found:
        """Search best bound first. ``start`` is by choice, and stands in for the request's."""
        keeper, none = self.keeper, np.zeros(len(self.sets), bool)
        if start is not None:
            self._solve(start, np.bincount(self.set_of[start], minlength=len(none)) > 0, None)
        waiting = self._solve(np.ones(len(self.choices), bool), none, None)
        diving: list[_Node] = []
        while True:
            keeper.raise_bound(min([keeper.objective, *(n.bound for n in waiting[:1] + diving)]))
            request.on_progress(found := keeper.found)
            close = found.objective - found.bound <= request.gap * abs(found.objective) < math.inf
            if close or request.run.stopped or not (waiting or diving):
                return found
            node = diving.pop() if diving else heapq.heappop(waiting)
            if node.bound >= found.objective:
                continue
            for child in self._branch(node):
                if diving or len(waiting) >= MAX_OPEN:
                    diving.append(child)
                else:
                    heapq.heappush(waiting, child)

    def _branch(self, node: _Node) -> list[_Node]:
        """Either the set takes no choice of its first half, or it takes one of them."""
        chosen, half = node.split
        without, only, must = node.open.copy(), node.open.copy(), node.must.copy()
        without[half] = False
        only[self.sets[chosen]] = False
        only[half] = must[chosen] = True
        return self._solve(without, node.must, node.basis) + self._solve(only, must, node.basis)

    def _solve(self, open: Mask, must: Mask, basis: Any) -> list[_Node]:
        """The node, unless it is infeasible, whole, or no better than the best so far."""
        lp, program, columns = self.lp, self.program, self.columns
        if basis is not None:
            lp.basis = basis
        high = np.where(np.tile(open, 2), program.high[columns], 0)
        lp.bound_columns(columns, program.low[columns], high)
        lp.bound_rows(self.rows, must.astype(float), np.ones(len(must)))
        if not lp.solve() or (bound := lp.objective) >= self.keeper.objective:
            return []
        point = lp.x
        split = self._split(point, open)
        if split is None:
            self.keeper.offer(Found(point, bound))
            return []
        return [_Node(bound, open, must, split, lp.basis)]

    def _split(self, point: Vector, open: Mask) -> tuple[int, Any] | None:
        """The set with the most flow beside its greatest, in halves of about equal flow."""
        taken, flow = point[self.choices], point[self.flows]
        partly = np.minimum(taken, 1 - taken) > 1e-6
        if not partly.any():
            return None
        weight = np.where(partly, flow + 1e-6 * taken, 0)
        greatest = np.zeros(len(self.sets))
        np.maximum.at(greatest, self.set_of, weight)
        chosen = int((np.bincount(self.set_of, weight) - 0.9 * greatest).argmax())
        members = self.sets[chosen][open[self.sets[chosen]]]
        reached = np.cumsum(weight[members])
        count = 1 + int(np.where(reached > 0, abs(reached / reached[-1] - FIRST_HALF), 1).argmin())
        return chosen, members[: min(count, max(1, len(members) - 1))]

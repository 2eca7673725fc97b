"""Branch and bound on the few binaries of a large program, with Lagrangian bounds.

It suits the choice of carriers in a large tender, as it does facility location. A node costs some
hundred passes over the matrix, and a linear program is solved only where all binaries are fixed.
"""

import heapq
import math
from dataclasses import dataclass, field, replace

import numpy as np

from toolkit.runtime.options import Options
from toolkit.solvers import mip
from toolkit.solvers.lagrangian import Bound, Relaxation
from toolkit.solvers.presolve import reduced
from toolkit.solvers.program import Found, Program, Vector
from toolkit.solvers.request import Request
from toolkit.solvers.watching import watched

ROOT_STEPS, NODE_STEPS = np.geomspace(0.03, 1e-4, 400), np.geomspace(0.007, 2e-4, 100)
"""Each step's share of a typical price. More steps give better bounds and fewer nodes a second.
They were chosen by trial on tenders of 2,000 lanes."""
ROUNDING_INTERVAL, DIVING_INTERVAL = 5, 50
"""Every so many nodes, a better solution is sought by rounding, and by diving. A judgement."""
MAX_ERROR, MAX_FAILURES, MAX_NODES = 1e-3, 10, 10_000
"""The search gives up, for a general solver to take over, if the bound of a solution misses its
cost by more than this share, if so many roundings find no solution, or after so many nodes."""


@dataclass(order=True, slots=True)
class _Node:
    bound: float
    low: Vector = field(compare=False)
    high: Vector = field(compare=False)
    prices: Vector = field(compare=False)


class SwitchBranching:
    def __init__(self, program: Program, request: Request) -> None:
        self.program, self.request, self.run, self.gap = program, request, request.run, request.gap
        self.relaxation = relaxation = Relaxation(program)
        binaries, rows = relaxation.binaries, relaxation.pure_rows
        self.ends = program.low[binaries], program.high[binaries]
        sides = program.row_low[rows], program.row_high[rows]
        matrix = program.matrix[rows][:, binaries]
        self.choices = Program.of(self.ends[0], self.ends, matrix, sides, program.integer[binaries])
        self.found = Found()
        self.pruned = math.inf
        """The least bound of all that was discarded."""
        self.rounded: set[bytes] = set()
        self.reliable = relaxation.valid

    def minimise(self) -> Found:
        """The bound is short of the gap if the run stopped, or if the search gave up."""
        found, root = self.found, _Node(-math.inf, *self.ends, self.relaxation.first_prices)
        if not self.reliable or not watched(lambda: self._bound(root, ROOT_STEPS[:1]), self.run):
            return found
        if (start := self.request.start) is not None:
            preference = np.nan_to_num(start[self.relaxation.binaries] - 0.5, nan=-1e-3)
            if (on := self._nearest(preference)) is not None:
                self._evaluate(on)
        waiting = [root]
        for count in range(MAX_NODES):
            if not waiting or waiting[0].bound >= self.cutoff or self.run.stopped:
                break
            node = heapq.heappop(waiting)
            bound = self._bound(node, NODE_STEPS if count else ROOT_STEPS)
            if count % ROUNDING_INTERVAL == 0 or found.x is None:
                self._round(self._dive(node, bound) if count % DIVING_INTERVAL == 0 else bound)
            for child in self._children(node, bound):
                heapq.heappush(waiting, child)
            found.bound = min([found.objective, self.pruned, *(n.bound for n in waiting[:1])])
            self.request.on_progress(found)
            if not self.reliable or (found.x is None and count >= MAX_FAILURES):
                break
        return found

    @property
    def cutoff(self) -> float:
        best = self.found.objective
        return best - 0.999 * self.gap * abs(best) if best < math.inf else best

    def _bound(self, node: _Node, steps: Vector) -> Bound:
        return self.relaxation.ascend(node.low, node.high, node.prices, steps, self.cutoff)

    def _children(self, node: _Node, bound: Bound) -> list[_Node]:
        value, rise = max(node.bound, bound.value), np.abs(bound.reduced_costs)
        if value >= self.cutoff:
            self.pruned = min(self.pruned, value)
            return []
        if (node.low == node.high).all():
            self.pruned = min(self.pruned, max(value, self._evaluate(node.low)))
            return []
        settled = (node.low < node.high) & (bound.value + rise >= self.cutoff)
        self.pruned = min(self.pruned, bound.value + rise[settled].min(initial=math.inf))
        low, high = np.where(settled, bound.reduced_costs < 0, [node.low, node.high])
        if (low == high).all():
            return [_Node(value, low, high, bound.prices)]
        doubt = np.minimum(bound.usage, 1 - bound.usage) + 1e-3 * (rise == rise[low < high].min())
        chosen = np.arange(len(low)) == np.where(low < high, doubt, -1).argmax()
        ends = (np.where(chosen, side, [low, high]) for side in (1.0, 0.0))
        return [_Node(value, end[0], end[1], bound.prices) for end in ends]

    def _dive(self, node: _Node, bound: Bound) -> Bound:
        """Switch on the most used of the doubtful binaries, until none is in doubt."""
        low = node.low.copy()
        while not self.run.stopped and bound.value < self.found.objective:
            doubtful = (low < node.high) & (bound.usage > 0.1) & (bound.usage < 0.9)
            if not doubtful.any():
                break
            low[(bound.usage >= 0.9) | (bound.usage == bound.usage[doubtful].max())] = 1
            bound = self.relaxation.ascend(low, node.high, bound.prices, NODE_STEPS, math.inf)
        return bound

    def _nearest(self, preference: Vector) -> Vector | None:
        """The most preferred binaries that meet their own rows; ``None`` if tried before."""
        on = mip.minimise(
            replace(self.choices, cost=-preference), Request(Options(), self.run, 0.01)
        ).x
        if on is None or on.tobytes() in self.rounded:
            return None
        self.rounded.add(on.tobytes())
        return on

    def _round(self, bound: Bound) -> None:
        if bound.value >= self.found.objective:
            return
        rank = np.argsort(np.argsort(bound.reduced_costs)) / len(bound.usage)
        if (on := self._nearest(bound.usage - 0.3 - 0.01 * rank)) is None:
            return
        estimate = self.relaxation.ascend(
            on, on, bound.prices, ROOT_STEPS[::2], self.found.objective
        ).value
        best = self.found.objective
        if best == math.inf or estimate < best - self.gap * abs(best) / 10:
            self._evaluate(on, estimate)

    def _evaluate(self, on: Vector, estimate: float = -math.inf) -> float:
        """Solve the linear program of these binaries, and return its bound."""
        rest = reduced(self.program.fixing(self.relaxation.binaries, on))
        exact = mip.minimise(rest.program, Request(self.request.options, self.run, 0.0))
        if exact.x is not None and exact.objective < self.found.objective:
            self.found.x, self.found.objective = rest.restored(exact.x), exact.objective
            if MAX_ERROR * abs(exact.objective) < exact.objective - estimate < math.inf:
                self.reliable = False
        return exact.bound

"""Solves the assignment of one award in many scenarios."""

from functools import cached_property
from typing import Any

import numpy as np

from toolkit.auction.recourse.linear_program import Recourse
from toolkit.options import Options
from toolkit.run import Run, Stopped
from toolkit.solvers import mip
from toolkit.solvers.program import Mask, Program, Vector
from toolkit.solvers.warm import WarmProgram
from toolkit.solvers.watching import watched

MANY_VOLUMES = 20_000
"""Lanes × scenarios from which the compiled method repays the second that it takes to load.
A judgement."""


class ScenarioSolver:
    """Group by group in compiled code, and by a warm linear program where rules tie the groups."""

    def __init__(self, recourse: Recourse, typical: Vector) -> None:
        self.recourse, self._volumes_seen = recourse, 0
        self._program: Program = recourse.program.fixing(recourse.demand, typical)
        self._separates = not self._program.integer.any()

    @cached_property
    def _warm(self) -> WarmProgram:
        return WarmProgram(self._program)

    @cached_property
    def _separable(self) -> Any:
        from toolkit.solvers.separable import Separable

        return Separable(self._program, self.recourse.demand)

    def solve(self, volumes: Vector, run: Run) -> tuple[Vector, Mask]:
        """The columns × scenarios, and which scenarios are feasible. Raises ``Stopped``."""
        run.check()
        count, demand = volumes.shape[1], self.recourse.demand
        self._volumes_seen += volumes.size
        x, feasible = np.zeros((len(self._program.cost), count)), np.zeros(count, bool)

        def by_groups() -> None:
            nonlocal x, feasible
            if self._separable.valid:
                x, feasible = self._separable.solve(volumes)

        if self._separates and count > 1 and self._volumes_seen >= MANY_VOLUMES:
            if not watched(by_groups, run):
                raise Stopped
            self._separates = bool(feasible.any())
        for n in np.flatnonzero(~feasible).tolist():
            run.check()
            run.report(f"scenario {n + 1:,} of {count:,}")
            if self._program.integer.any():
                best = mip.minimise(
                    self._program.fixing(demand, volumes[:, n]), Options(), run, 0.0
                )
                run.check()
                point = best.x
            else:
                self._warm.bound_columns(demand, volumes[:, n], volumes[:, n])
                point = self._warm.x if self._warm.solve() else None
            x[:, n], feasible[n] = 0.0 if point is None else point, point is not None
        return x, feasible

"""Solves the assignment of one award in many scenarios."""

from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import Any

import numpy as np

from toolkit.auction.recourse.linear_program import Recourse
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run
from toolkit.solvers import mip
from toolkit.solvers.presolve import for_any_values
from toolkit.solvers.program import Mask, Program, Vector
from toolkit.solvers.request import Request
from toolkit.solvers.warm import WarmProgram
from toolkit.solvers.watching import in_time

MANY_VOLUMES = 20_000
"""Lanes × scenarios from which the compiled method repays the second that it takes to load.
A judgement."""
THREADS, LARGE = 2, 5000
"""A program of so many columns is presolved, and solved in threads. Their number is fixed, so that
the answer is the same on every machine. A judgement."""


class ScenarioSolver:
    """Group by group in compiled code, and by a warm linear program where rules tie the groups."""

    def __init__(self, recourse: Recourse, typical: Vector) -> None:
        self.recourse, self._volumes_seen = recourse, 0
        program = recourse.program
        if len(program.cost) >= LARGE:
            program = for_any_values(program, recourse.demand) or program
        self._program: Program = program.fixing(recourse.demand, typical)
        self._separates = not self._program.integer.any()
        self._warm: dict[int, WarmProgram] = {}

    @cached_property
    def _separable(self) -> Any:
        from toolkit.solvers.separable import Separable

        return Separable(self._program, self.recourse.demand)

    def solve(self, volumes: Vector, run: Run) -> tuple[Vector, Mask]:
        """The columns × scenarios, and which scenarios are feasible. Raises ``Stopped``."""
        run.check()
        count = volumes.shape[1]
        self._volumes_seen += volumes.size
        x, feasible = np.zeros((len(self._program.cost), count)), np.zeros(count, bool)
        if self._separates and count > 1 and self._volumes_seen >= MANY_VOLUMES:
            threads = THREADS if len(x) >= LARGE else 1
            if in_time(lambda: self._separable.valid, run):
                x, feasible = in_time(lambda: self._separable.solve(volumes, threads), run)
            self._separates = bool(feasible.any())
        left = np.flatnonzero(~feasible).tolist()

        def one_by_one(thread: int, scenarios: list[int]) -> None:
            for n in scenarios:
                run.check()
                if (point := self._optimum(thread, volumes[:, n], run)) is not None:
                    x[:, n], feasible[n] = point, True

        if len(left) < THREADS or len(x) < LARGE:
            one_by_one(0, left)
        else:
            with ThreadPoolExecutor(THREADS) as pool:
                list(
                    pool.map(one_by_one, range(THREADS), (left[t::THREADS] for t in range(THREADS)))
                )
        return x, feasible

    def _optimum(self, thread: int, volumes: Vector, run: Run) -> Vector | None:
        demand = self.recourse.demand
        if self._program.integer.any():
            found = mip.minimise(
                self._program.fixing(demand, volumes), Request(Options(), run, 0.0)
            )
            run.check()
            return found.x
        if thread not in self._warm:
            self._warm[thread] = WarmProgram(self._program)
        lp = self._warm[thread]
        lp.bound_columns(demand, volumes, volumes)
        return lp.x if lp.solve(run) else None

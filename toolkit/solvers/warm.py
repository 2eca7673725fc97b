"""A program that is solved again and again, each time from the last basis."""

from typing import Any

import numpy as np

from formulations.stopping import Stopped
from toolkit.runtime.errors import SolverError
from toolkit.runtime.run import Run
from toolkit.solvers import highs
from toolkit.solvers.program import Columns, Program, Vector
from toolkit.solvers.scaling import Scaling

NOISE = 1e-10
"""A scaled value below this is the rounding error of a 0."""


class WarmProgram:
    """HiGHS holds it scaled, and everything here is in the program's own units.

    The scale is chosen once, so give the columns that will be fixed bounds of a typical size.
    """

    def __init__(self, program: Program, **settings: Any) -> None:
        scaling = Scaling.of(program)
        self._column, self._row, self._cost = scaling.column, scaling.row, scaling.cost
        self._highs = highs.load(scaling.applied_to(program), mip_rel_gap=0.0, **settings)

    def bound_columns(self, columns: Columns, low: Vector, high: Vector) -> None:
        unit = self._column[columns]
        self._highs.changeColsBounds(len(columns), columns, low / unit, high / unit)

    def bound_rows(self, rows: Columns, low: Vector, high: Vector) -> None:
        unit = self._row[rows]
        self._highs.changeRowsBounds(len(rows), rows, low / unit, high / unit)

    def add_row(self, low: float, high: float, columns: Columns, values: Vector) -> None:
        values = values * self._column[columns]
        unit = np.exp2(np.log2(np.abs(values).max()).round())
        self._row = np.append(self._row, unit)
        self._highs.addRow(low / unit, high / unit, len(columns), columns, values / unit)

    def solve(self, run: Run | None = None) -> bool:
        """Returns whether the program is feasible. A "no" is confirmed without presolve.

        Raises ``Stopped`` if the run's time ends.
        """
        lp = self._highs
        for _ in range(2):
            if run:
                run.check()
                lp.setOptionValue("time_limit", lp.getRunTime() + run.remaining)
            lp.run()
            if (status := lp.getModelStatus()) == highs.Status.kOptimal:
                return True
            if status == highs.Status.kTimeLimit:
                raise Stopped
            if status in highs.INFEASIBLE and lp.getOptionValue("presolve")[1] == "off":
                return False
            lp.clearSolver()
            lp.setOptionValue("presolve", "off")
        raise SolverError(f"HiGHS failed on a linear program: {lp.modelStatusToString(status)}")

    @property
    def objective(self) -> float:
        return self._highs.getObjectiveValue() * self._cost

    @property
    def x(self) -> Vector:
        scaled = np.array(self._highs.getSolution().col_value)
        return np.where(np.abs(scaled) < NOISE, 0.0, scaled * self._column)

    @property
    def duals(self) -> Vector:
        return np.array(self._highs.getSolution().row_dual) * self._cost / self._row

    @property
    def reduced_costs(self) -> Vector:
        return np.array(self._highs.getSolution().col_dual) * self._cost / self._column

    @property
    def basis(self) -> Any:
        return self._highs.getBasis()

    @basis.setter
    def basis(self, basis: Any) -> None:
        self._highs.setBasis(basis)

"""The leader's rules as plain arithmetic, for the methods that do not go through Pyomo."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack

from formulations.errors import InputError, Problem
from formulations.traffic.data import Route, Traffic
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run
from toolkit.solvers import highs
from toolkit.solvers.program import Program, Request
from toolkit.traffic.loading.arrays import Floats

TOLERANCE = 1e-6
"""By how much a row may miss, as a share of its size."""
MAX_SLOTS = 2_000_000
"""Routes × intervals. Pyomo takes about a gigabyte for the variables of so many."""
_GAP = 1e-4
"""The moves of whole trucks are within this share of the fewest."""


@dataclass(frozen=True)
class TruckRows:
    """``low ≤ matrix @ trucks.ravel() ≤ high``, on the trucks' rates [route, interval].

    The rows hold (4.2) and the caps as well as the rules. Each is scaled to a largest entry of 1.
    """

    matrix: csr_array
    low: Floats
    high: Floats
    free: Floats
    """1 where trucks may depart, and 0 elsewhere."""

    def excess(self, values: Floats) -> Floats:
        """How far each row's value lies above (+) or below (−) its range."""
        return values - np.clip(values, self.low, self.high)

    def hold(self, trucks: Floats) -> bool:
        missed = np.abs(self.excess(self.matrix @ trucks.ravel()))
        return bool((missed <= TOLERANCE * trucks.max(initial=0)).all())

    def nearest(self, trucks: Floats, price: Floats) -> Floats | None:
        """The rates that obey the rows and move the fewest trucks, to where ``price`` is low.

        ``None`` if the rows cannot all hold.
        """
        now = trucks.ravel() * self.free
        moves = self.fewest_moves(now, 1 + price.ravel() / price.max(), Run())
        if moves is None:
            return None
        added, removed = moves
        return np.maximum(now + added - removed, 0).reshape(trucks.shape)

    def fewest_moves(
        self,
        now: Floats,
        adding: Floats,
        run: Run,
        *,
        length: float = 1.0,
        whole: bool = False,
    ) -> Floats | None:
        """What to add to each slot, and what to remove, so that the rows hold. None if not found.

        ``now`` holds the rates times ``length``. Adding one to a slot costs ``adding``, and
        removing one costs 1. With ``whole``, only whole numbers are moved.
        """
        values = self.matrix @ now
        most = np.r_[np.where(self.free, np.inf, 0), np.floor(now) if whole else now]
        program = Program.of(
            np.r_[adding, np.ones(now.size)],
            (np.zeros(most.size), most),
            hstack((self.matrix, -self.matrix)),
            (length * self.low - values, length * self.high - values),
            np.full(most.size, whole),
        )
        found = highs.minimise(program, Request(Options(), run, _GAP))
        return None if found.x is None else found.x.reshape(2, -1)


def leader_rules(instance: Traffic) -> list[str]:
    """The names of the rules that bind the leader."""
    return [rule.name for rule in instance.rules if rule.stage == "leader"]


def truck_rows(instance: Traffic, routes: Sequence[Route]) -> TruckRows | None:
    """The rules' rows if they are linear in the trucks' departures alone, and else ``None``."""
    if (size := len(routes) * instance.horizon.intervals) > MAX_SLOTS:
        message = (
            f"a rule on the leader's departures would see {size:,}, and the limit is {MAX_SLOTS:,}"
        )
        raise InputError(Problem(message, "State it by model.entries alone.", instance.source))
    import pyomo.core as pyo

    from formulations.traffic.leader import NeedsLoading, add_leader
    from formulations.traffic.loading import add_departures
    from toolkit.solvers.compiler import NotLinear, compile_model

    m = pyo.ConcreteModel()
    add_departures(m, instance, routes, run_out=0)
    m.del_component(m.t)
    m.objective = pyo.Objective(expr=0.0)
    try:
        add_leader(m)
        compiled = compile_model(m)
    except (NeedsLoading, NotLinear):
        return None
    program, columns = compiled.program, compiled.columns(m.trucks.values())
    matrix, trips = program.matrix[:, columns], compiled.columns(m.truck_choice.trips.values())
    if matrix.nnz + program.matrix[:, trips].nnz < program.matrix.nnz:
        return None  # A row holds a variable of the rule's own.
    given = program.matrix[:, trips] @ program.low[trips]
    size = abs(matrix).max(axis=1).toarray().ravel()
    size[size == 0] = 1.0
    matrix.data /= np.repeat(size, np.diff(matrix.indptr))
    free = (program.high[columns] > 0).astype(float)
    return TruckRows(
        matrix, (program.row_low - given) / size, (program.row_high - given) / size, free
    )

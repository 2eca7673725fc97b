"""The traffic models as recipes: departures, a loading, costs, and who chooses what."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

import pyomo.core as pyo
from pyomo.core.base.initializer import Initializer
from pyomo.core.base.objective import ScalarObjective

from formulations.rows import cost_terms
from formulations.traffic.costs import add_costs
from formulations.traffic.data import Route, Traffic, VehicleClass
from formulations.traffic.equilibrium import add_equilibrium
from formulations.traffic.leader import add_leader, everyones_cost, trucks_cost
from formulations.traffic.loading import add_departures, add_loading

LEADERS = {"mpo": everyones_cost, "utc": trucks_cost}


def traffic_model(
    instance: Traffic,
    routes: Sequence[Route],
    *,
    selfish: Sequence[VehicleClass] = (),
    leader: str | None = None,
    loading: Literal["exact", "taylor"] = "exact",
    slots: Iterable[tuple[str, int]] | None = None,
    run_out: int | None = None,
) -> pyo.ConcreteModel:
    """The model in continuous time. A class that is neither ``selfish`` nor led has fixed rates."""
    m = pyo.ConcreteModel(instance.name or "traffic")
    add_departures(m, instance, routes, slots=slots, run_out=run_out)
    add_loading(m, loading)
    add_costs(m)
    add_equilibrium(m, *selfish)
    if leader:
        add_leader(m)
    m.objective = _Objective(expr=LEADERS[leader](m) + sum(cost_terms(m.rules)) if leader else 0.0)
    return m


class _Objective(ScalarObjective):
    """Keeps its edits where ``pyomo.dae`` makes objectives afresh, as it does for an Integral."""

    def clear(self: Any) -> None:
        self._rule, self._init_sense = Initializer(self.expr), Initializer(self.sense)
        super().clear()

"""Vickrey's point queue: ẋ = u − 1/B + z, with 0 ≤ z ⊥ x ≥ 0.

Here z = 1/B − Ẇ is the spare capacity, where W counts those who have passed the queue.
"""

from typing import Any

import pyomo.core as pyo
from pyomo.dae import DerivativeVar

from formulations.dae import StateComplementarity


def add_point_queues(m: Any) -> None:
    """The rows that make ``volume[arc, t]`` the queue ahead of whoever enters at t."""
    network = m.network
    slope = {arc.id: arc.slope for arc in network.arcs.values() if arc.slope}
    m.bottlenecks = pyo.Set(initialize=list(slope))
    m.discharged = pyo.Var(m.bottlenecks, m.t, doc="W: has passed the queue by t")
    m.discharge = DerivativeVar(m.discharged, wrt=m.t)
    for arc in m.bottlenecks:
        m.discharged[arc, m.t.first()].fix(0.0)

    @m.Constraint(m.arcs, m.t)
    def occupancy(m: Any, arc: str, t: float) -> Any:
        queued = network.entered(m, arc, t) - m.discharged[arc, t] if arc in slope else 0.0
        return m.volume[arc, t] == queued

    m.queue = StateComplementarity(
        m.bottlenecks, m.t,
        state=lambda m, arc, t: slope[arc] * m.volume[arc, t],  # B·x, the wait
        rate=lambda m, arc, t: 1 - slope[arc] * m.discharge[arc, t],  # B·z
        names=("backlog", "spare_capacity", "wait", "queue_only_at_capacity"),
    )  # fmt: skip

"""The point queue in continuous time: ẋ = u − 1/B + z, with 0 ≤ z ⊥ x ≥ 0.

Here z = 1/B − Ẇ is the spare capacity, where W counts those who have passed the queue. For any
Δ > 0, the complementarity is the equation x = max(0, x − Δ·z). With Δ the loading step and a
backward difference for Ẇ, that is the compiled loader's recursion.
"""

from collections.abc import Callable, Sequence
from typing import Any

import pyomo.core as pyo
from pyomo.dae import DerivativeVar

from formulations.traffic.kinks import Segmented


class PositivePart(Segmented):
    """max(0, s)."""

    windowed = False

    def kinks(self, index: Any) -> Sequence[float]:
        return (0.0,)

    def piece(self, index: Any, segment: int, argument: Any) -> Any:
        return argument if segment else 0.0

    def bend(self, index: Any, kink: int, argument: Any) -> Any:
        return 1.0


def add_point_queues(m: Any, arcs: dict[str, Any], entered: Callable[[str, float], Any]) -> None:
    """The rows that make ``volume[arc, t]`` the queue ahead of whoever enters at t."""
    t0, Skip = m.t.first(), pyo.Constraint.Skip
    m.bottlenecks = pyo.Set(initialize=[arc for arc in arcs if arcs[arc].slope])
    m.discharged = pyo.Var(m.bottlenecks, m.t, doc="W: has passed the queue by t")
    m.discharge = DerivativeVar(m.discharged, wrt=m.t)
    m.backlog = pyo.Var(m.bottlenecks, m.t, doc="B·(x − Δ·z): the wait, or less than 0 if none")
    m.wait = PositivePart(
        m.bottlenecks, m.t, at=lambda m, arc, t: m.backlog[arc, t] if t > t0 else Skip
    )
    for arc in m.bottlenecks:
        m.discharged[arc, t0].fix(0.0)

    @m.Constraint(m.arcs, m.t)
    def occupancy(m: Any, arc: str, t: float) -> Any:
        queued = entered(arc, t) - m.discharged[arc, t] if arc in m.bottlenecks else 0.0
        return m.volume[arc, t] == queued

    @m.Constraint(m.bottlenecks, m.t)
    def spare_capacity(m: Any, arc: str, t: float) -> Any:
        if t == t0:
            return Skip
        spare = 1 / arcs[arc].slope - m.discharge[arc, t]
        return m.backlog[arc, t] == arcs[arc].slope * (m.volume[arc, t] - m.step * spare)

    @m.Constraint(m.bottlenecks, m.t)
    def queue_only_at_capacity(m: Any, arc: str, t: float) -> Any:
        return arcs[arc].slope * m.volume[arc, t] == m.wait[arc, t] if t > t0 else Skip

"""Link models: how the traffic that has entered an arc delays whoever enters next."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

Count = Callable[[str, float], Any]
"""A cumulative count of car equivalents on an arc at a time, as a Pyomo expression."""


@dataclass(frozen=True)
class LinkModel(ABC):
    """Whoever enters an arc at t leaves at t + D(x(t)). A subclass says what the volume x counts.

    ``arc`` is an ``Arc``, or anything that has its numbers as arrays over many arcs. The
    compiled counterpart of each model is in ``toolkit.traffic.loading``, under the same ``name``.
    """

    name: ClassVar[str]
    loadings: ClassVar[tuple[str, ...]] = ("exact",)
    counts_exits: ClassVar[bool] = True
    """Whether the volume depends on what has left the arc."""
    has_ties: ClassVar[bool] = False
    """Whether departure rates can zigzag between intervals and leave the mean costs equal."""

    def delay(self, arc: Any, volume: Any) -> Any:
        """D(x) = A + B·x."""
        return arc.free_flow_time + arc.slope * volume

    def marginal_delay(self, arc: Any) -> Any:
        """D′."""
        return arc.slope

    def capacity(self, arc: Any) -> float:
        """The most car equivalents that one arc can discharge per time unit."""
        return 1 / arc.slope if arc.slope else math.inf

    @abstractmethod
    def add_rows(self, m: Any, arcs: dict[str, Any], entered: Count, left: Count) -> None:
        """Add the ``pyomo.dae`` rows that define ``m.volume[arc, t]``."""


class DelayModel(LinkModel):
    """The link delay model of §3.2, in which x counts everything on the arc, moving or not."""

    name = "delay"
    loadings = ("exact", "taylor")

    def add_rows(self, m: Any, arcs: dict[str, Any], entered: Count, left: Count) -> None:
        @m.Constraint(m.arcs, m.t)
        def occupancy(m: Any, arc: str, t: float) -> Any:
            return m.volume[arc, t] == entered(arc, t) - left(arc, t)


class QueueModel(LinkModel):
    """Vickrey's point queue, in which x is the queue ahead of whoever enters.

    It follows ẋ = u − 1/B + z with 0 ≤ z ⊥ x ≥ 0, so an inflow u below capacity delays nobody.
    """

    name = "queue"
    counts_exits, has_ties = False, True

    def add_rows(self, m: Any, arcs: dict[str, Any], entered: Count, left: Count) -> None:
        from formulations.traffic.point_queue import add_point_queues

        add_point_queues(m, arcs, entered)


LINK_MODELS: dict[str, LinkModel] = {model.name: model for model in (DelayModel(), QueueModel())}

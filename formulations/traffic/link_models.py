"""Link models: how the traffic that has entered an arc delays whoever enters next."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar


@dataclass(frozen=True)
class LinkModel(ABC):
    """Whoever enters an arc at t leaves at t + D(x(t)). A subclass says what the volume x counts.

    The compiled counterparts of the two built-in models are in ``toolkit.traffic.loading``.
    """

    name: ClassVar[str]
    loadings: ClassVar[tuple[str, ...]] = ("exact",)
    counts_exits: ClassVar[bool] = True
    """Whether the volume depends on what has left the arc."""
    has_ties: ClassVar[bool] = False
    """Whether departure rates can zigzag between intervals and leave the mean costs equal."""

    def __init_subclass__(cls) -> None:
        """The Taylor system rests on a linear delay. A subclass must not pass for its base."""
        cls.name = vars(cls).get("name", cls.__name__)
        cls.loadings = vars(cls).get("loadings", LinkModel.loadings)

    def delay(self, arc: Any, volume: Any) -> Any:
        """D(x) = A + B·x. The ``volume`` is a number or a Pyomo expression."""
        return arc.free_flow_time + arc.slope * volume

    def marginal_delay(self, arc: Any) -> Any:
        """D′."""
        return arc.slope

    def capacity(self, arc: Any) -> float:
        """The most car equivalents that one arc can discharge per time unit."""
        return 1 / arc.slope if arc.slope else math.inf

    @abstractmethod
    def add_rows(self, m: Any) -> None:
        """Add the ``pyomo.dae`` rows that define ``m.volume[arc, t]``."""


class DelayModel(LinkModel):
    """The link delay model of §3.2, in which x counts everything on the arc, moving or not.

    For a delay function of your own, override ``delay`` with a smooth one. An object of your class
    then serves as an instance's ``link_model``. In a plug-in, set the ``name`` by which a file's
    ``<arcs model="...">`` or ``--link-model`` calls it.
    """

    name = "delay"
    loadings = ("exact", "taylor")

    def add_rows(self, m: Any) -> None:
        @m.Constraint(m.arcs, m.t)
        def occupancy(m: Any, arc: str, t: float) -> Any:
            return m.volume[arc, t] == m.network.entered(m, arc, t) - m.network.left(m, arc, t)


class QueueModel(LinkModel):
    """Vickrey's point queue, in which x is the queue ahead of whoever enters.

    It follows ẋ = u − 1/B + z with 0 ≤ z ⊥ x ≥ 0, so an inflow u below capacity delays nobody.
    """

    name = "queue"
    counts_exits, has_ties = False, True

    def add_rows(self, m: Any) -> None:
        from formulations.traffic.point_queue import add_point_queues

        add_point_queues(m)


LINK_MODELS: dict[str, LinkModel] = {model.name: model for model in (DelayModel(), QueueModel())}


def link_models_for(extensions: Iterable[Any]) -> dict[str, LinkModel]:
    return LINK_MODELS | {kind.name: kind() for kind in extensions if issubclass(kind, LinkModel)}

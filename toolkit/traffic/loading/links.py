"""What the compiled methods ask of a link model. ``loader.LINK_MODELS`` lists the subclasses."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from formulations.traffic.data import Route, Traffic
from formulations.traffic.roads import legs_of
from toolkit.traffic.arrays import Floats


class CompiledLinks(ABC):
    """The arcs under fixed routes. Legs are numbered so that each precedes the one it leads to.

    ``first_leg[route]`` is where a route starts. After a last leg, ``next_leg`` gives one more
    column, which counts the arrivals. ``initial`` holds U[·, 0].
    """

    def __init__(self, instance: Traffic, routes: Sequence[Route], steps: int) -> None:
        self.instance, self.steps = instance, steps
        self.step = instance.horizon.interval_length / steps
        self.free_flow_time = np.array([arc.free_flow_time for arc in instance.arcs], float)
        self.slope = np.array([arc.slope for arc in instance.arcs], float)

        index, present = instance.arc_index, legs_of(instance, routes)
        legs = sorted(present, key=lambda leg: (-len(leg), index[leg[0]]))
        number = {leg: place for place, leg in enumerate([*legs, ()])}
        self.leg_arc = np.array([index[leg[0]] for leg in legs])
        self.next_leg = np.array([number[leg[1:]] for leg in legs])
        self.first_leg = np.array([number[route.arcs] for route in routes])
        self.initial = np.array([*map(present.get, legs), 0.0])

    @abstractmethod
    def volumes(self, flow: Floats) -> Floats:
        """x[k, arc], from t₀ to the first grid point at which the network is empty for good."""

    @abstractmethod
    def counts(self, flow: Floats) -> tuple[Floats, Floats]:
        """U[k, leg] and x[k, arc] at every grid point."""

    @abstractmethod
    def delays(self, volume: Floats, points: int | None = None) -> Floats:
        """D[arc, k] in steps. The last volumes hold for one more point, or up to ``points``."""

    @abstractmethod
    def adjoint(self, by_delay: Floats, delay: Floats, entered: Floats, first: int) -> Floats:
        """From ∂/∂delay[k, arc], which is overwritten, to ∂/∂flow from interval ``first`` on."""

    @abstractmethod
    def precondition(self, residual: Floats, volume: Floats, avoidance: Floats) -> Floats:
        """The change in expected volumes that would remove ``residual``, taking each arc alone.

        ``avoidance[arc, k]`` is the inflow that one more unit of expected delay turns away.
        """

    @abstractmethod
    def bound(self, volume: Floats) -> None:
        """Raise volumes in place to what is possible: never negative, and first in, first out."""

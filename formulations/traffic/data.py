"""A road network, its demand, and the routes that serve it.

Times share one unit, whichever the user chose. Rates are vehicles per time unit.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal

from formulations.data import (
    Data,
    HasData,
    Id,
    Limits,
    NotEmpty,
    NotNegative,
    Number,
    Positive,
    data_field,
)
from formulations.notebook import Listing, Summarised, rule_listing
from formulations.rules import Rule
from formulations.traffic.link_models import DelayModel, LinkModel
from formulations.traffic.penalties import ArrivalPenalty, penalties_for

VehicleClass = Literal["cars", "trucks"]
VEHICLE_CLASSES: tuple[VehicleClass, ...] = ("cars", "trucks")
Intervals = Annotated[int, Limits("a whole number from 1 to 100000", ge=1, le=100_000)]
Position = Annotated[int, Limits("a position in demands")]


@dataclass(frozen=True)
class Horizon:
    """The departure period [t₀, t_f], cut into equal intervals of constant departure rate."""

    start: Number
    end: Number
    intervals: Intervals

    @property
    def interval_length(self) -> float:
        return (self.end - self.start) / self.intervals


@dataclass(frozen=True)
class Arrival:
    """The desired arrival time T_A and the penalty F for missing it by s.

    F(s) is ``early`` or ``late`` times |s| (linear) or s² (quadratic). ``penalty`` may also
    name an ``ArrivalPenalty`` among the instance's ``extensions``.
    """

    time: Number
    penalty: Id
    early: NotNegative
    late: NotNegative


@dataclass(frozen=True)
class Node:
    """What is known of a node besides its id. ``x`` and ``y`` serve maps only.

    With ``through=False`` it is a zone, where trips may start or end but which they may not pass.
    ``zone_id`` is what the planner's trip tables call the place, if that is not ``id``.
    """

    id: Id
    x: Number | None = None
    y: Number | None = None
    through: bool = True
    name: str = ""
    zone_id: str = field(default="", kw_only=True)


@dataclass(frozen=True)
class Arc(HasData):
    """A road. The link model finds its delay from ``free_flow_time`` (A) and ``slope`` (B).

    ``shape`` serves maps only: x, y, x, y, ... along the road, from its tail to its head.
    """

    id: Id
    tail: Id
    head: Id
    free_flow_time: NotNegative
    slope: NotNegative
    name: str = ""
    line: int | None = field(default=None, compare=False, repr=False)
    data: Data = data_field()
    shape: tuple[Number, ...] = field(default=(), kw_only=True, repr=False)

    def __str__(self) -> str:
        return f'arc "{self.id}"'


@dataclass(frozen=True)
class Demand(HasData):
    """Q: the trips between one pair of nodes that share a desired arrival time.

    ``max_rate`` caps the departure rate of each class, summed over the demand's routes.
    With ``depart_from`` and ``depart_until``, everyone leaves evenly between those times, and
    chooses only a route.
    """

    origin: Id
    destination: Id
    cars: NotNegative
    trucks: NotNegative = 0.0
    arrival_time: Number | None = None
    max_rate: Positive | None = None
    line: int | None = field(default=None, compare=False, repr=False)
    data: Data = data_field()
    depart_from: Number | None = field(default=None, kw_only=True)
    depart_until: Number | None = field(default=None, kw_only=True)

    @property
    def window(self) -> tuple[float, float] | None:
        """When these travellers leave, or None if they choose that themselves."""
        if self.depart_from is None or self.depart_until is None:
            return None
        return self.depart_from, self.depart_until

    def __str__(self) -> str:
        return f'the demand from "{self.origin}" to "{self.destination}"'

    def trips(self, vehicles: VehicleClass) -> float:
        return self.cars if vehicles == "cars" else self.trucks


@dataclass(frozen=True)
class Path:
    """A path listed by the user. A pair that has listed paths uses no others."""

    id: Id
    arcs: tuple[Id, ...]


@dataclass(frozen=True)
class Departure:
    """Given departure rates on one path, one per interval, or None for a class that is not given.

    ``demand`` is the position of their demand in ``Traffic.demands``.
    """

    demand: Position
    arcs: tuple[Id, ...]
    cars: tuple[NotNegative, ...] | None = None
    trucks: tuple[NotNegative, ...] | None = None

    def rates(self, vehicles: VehicleClass) -> tuple[float, ...] | None:
        return self.cars if vehicles == "cars" else self.trucks


@dataclass(frozen=True)
class InitialVolume:
    """Vehicles that are on the first of ``arcs`` at t₀ and go on along the rest.

    They leave that arc at a constant rate between t₀ and τ(t₀). They delay others, but are no
    part of any demand or cost.
    """

    arcs: tuple[Id, ...]
    cars: NotNegative = 0.0
    trucks: NotNegative = 0.0


@dataclass(frozen=True)
class Route:
    """A path as the models see it: the arcs by which one demand (an index) may travel."""

    id: str
    demand: int
    arcs: tuple[str, ...]
    open_to_trucks: bool = True


@dataclass(frozen=True, repr=False)
class Traffic(Summarised):
    """A traffic instance. ``car_equivalents`` is β, the weight of a truck in an arc's volume.

    Values of time are money per time unit. ``dispersion`` is θ of logit choice, in time units,
    and 0 in a strict equilibrium. ``crs`` names the coordinate system, as in ``EPSG:4326``.
    """

    kind: ClassVar[str] = "traffic"

    horizon: Horizon
    arrival: Arrival
    arcs: Annotated[tuple[Arc, ...], NotEmpty()]
    demands: Annotated[tuple[Demand, ...], NotEmpty()]
    car_equivalents: Positive = 1.0
    nodes: tuple[Node, ...] = ()
    paths: tuple[Path, ...] = ()
    departures: tuple[Departure, ...] = ()
    initial_volumes: tuple[InitialVolume, ...] = ()
    rules: tuple[Rule, ...] = ()
    name: str = ""
    model: Id = ""
    time_unit: str = ""
    source: str | None = field(default=None, compare=False)
    link_model: LinkModel = field(default=DelayModel(), kw_only=True)
    car_value_of_time: Positive = field(default=1.0, kw_only=True)
    truck_value_of_time: Positive = field(default=1.0, kw_only=True)
    dispersion: NotNegative = field(default=0.0, kw_only=True)
    crs: str = field(default="", kw_only=True)
    extensions: tuple[Any, ...] = field(default=(), kw_only=True, compare=False, repr=False)
    """The classes of link models and arrival penalties that plug-ins add."""

    @property
    def penalty(self) -> ArrivalPenalty:
        """The F that ``arrival`` names."""
        return penalties_for(self.extensions)[self.arrival.penalty]()

    def ids(self, kind: str) -> tuple[str, ...]:
        """The ids that a rule may name: of arcs, nodes or listed paths."""
        paths = (path.id for path in self.paths)
        return tuple({"arc": self.arc_index, "node": self.node_ids, "path": paths}.get(kind, ()))

    @cached_property
    def arc_index(self) -> dict[str, int]:
        """The position of each arc id in ``arcs``."""
        return {arc.id: index for index, arc in enumerate(self.arcs)}

    @cached_property
    def node_ids(self) -> tuple[str, ...]:
        """Every node that is declared or is the end of an arc."""
        ends = (end for arc in self.arcs for end in (arc.tail, arc.head))
        return tuple(dict.fromkeys([*(node.id for node in self.nodes), *ends]))

    @cached_property
    def zones(self) -> frozenset[str]:
        """The nodes that traffic may not pass through."""
        return frozenset(node.id for node in self.nodes if not node.through)

    def desired_arrival(self, demand: Demand) -> float:
        """T_A for one demand."""
        return self.arrival.time if demand.arrival_time is None else demand.arrival_time

    def value_of_time(self, vehicles: VehicleClass) -> float:
        """What one time unit costs a vehicle of this class, in the money of costs and tolls."""
        return self.car_value_of_time if vehicles == "cars" else self.truck_value_of_time

    def equivalents(self, cars: Any, trucks: Any) -> Any:
        """cars + β·trucks, of numbers, arrays or Pyomo expressions."""
        return cars + self.car_equivalents * trucks

    def _listings(self) -> list[Listing]:
        return [
            Listing("arc", len(self.arcs), self.arcs),
            Listing("demand", len(self.demands), self.demands),
            Listing("listed path", len(self.paths)),
            Listing("given departure", len(self.departures)),
            rule_listing(self.rules),
        ]

    def _settings(self) -> dict[str, object]:
        horizon, arrival = self.horizon, self.arrival
        return {
            "model": self.model,
            "horizon": f"{horizon.start:g} to {horizon.end:g} in {horizon.intervals} intervals",
            "time unit": self.time_unit,
            "desired arrival": (arrival.early or arrival.late)
            and f"{arrival.time:g}, with a {arrival.penalty} penalty",
            "cars' value of time": self.car_value_of_time,
            "trucks' value of time": self.truck_value_of_time,
            "car equivalents": self.car_equivalents,
            "link model": getattr(self.link_model, "name", self.link_model),
            "dispersion": self.dispersion,
        }

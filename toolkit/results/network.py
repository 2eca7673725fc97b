"""The tables in a traffic result: by demand, by path, by arc and by node."""

from toolkit.results.common import ByClass, Ends, Number, Record


class MeanTimes(Record):
    cars: Number | None
    """That of a car, or null if there are none."""
    trucks: Number | None
    """That of a truck, or null if there are none."""


class Demand(Ends):
    cars: Number
    """The number of trips by car."""
    trucks: Number
    """The number of trips by truck."""
    arrival_time: Number
    """The desired arrival time."""
    costs: ByClass
    """The cost of all those trips."""
    travel_time: Number
    """The travel time of all those trips together."""
    least_cost: dict[str, Number | None]
    """Under ``cars`` and ``trucks``, the least that one trip could cost on any path of the
    network, or the mean of that over a departure window. It is null unless the class is selfish."""
    depart_from: Number | None = None
    """The start of the departure window, if the demand has one."""
    depart_until: Number | None = None
    """The end of that window."""
    free_flow_time: Number | None = None
    """The time of the quickest path on empty roads."""
    mean_times: MeanTimes | None = None
    """The mean travel time of a trip."""


class Path(Ends):
    id: str
    """The id of a listed path. Any other is called ``origin-destination/n``, with ``@`` and the
    arrival time if the pair has several demands."""
    demand: int
    """The index of its demand in ``demands``, from 0."""
    arcs: list[str]
    """The ids of its arcs, in order."""
    open_to_trucks: bool
    """Whether trucks may take it."""
    travel_time: Number | None
    """The mean travel time of its vehicles."""
    cars: list[Number]
    """The departure rate of cars in each interval, in vehicles per unit of time."""
    trucks: list[Number]
    """The departure rate of trucks in each interval."""
    cost: list[Number] | None
    """What departing in each interval costs a car. A very large result has null."""
    mean_cost: Number | None = None
    """The mean cost of its vehicles' trips."""
    truck_cost: list[Number] | None = None
    """What departing in each interval costs a truck, if that differs from ``cost`` on any path."""


class Arc(Ends):
    id: str
    """The arc's id."""
    name: str
    """The arc's name."""
    cars: Number
    """The number of cars that take it during the whole run."""
    trucks: Number
    """The number of trucks that take it."""
    free_flow_time: Number
    """Its travel time when empty, A."""
    slope: Number | None = None
    """The time that each car equivalent adds, B."""
    peak_volume: Number
    """Its greatest volume."""
    peak_delay: Number
    """Its greatest travel time."""
    volume: list[Number]
    """The car equivalents on it at each boundary of an interval, from t₀ until the network is
    empty."""
    queue: list[Number] | None = None
    """With point queues, the car equivalents that a vehicle entering at those times waits for."""
    car_volume: list[Number] | None = None
    """The cars on it at those times."""
    truck_volume: list[Number] | None = None
    """The trucks on it at those times."""
    car_entries: list[Number] | None = None
    """The cars that enter it in each of those intervals."""
    truck_entries: list[Number] | None = None
    """The trucks that enter it in each of those intervals."""
    travel_times: list[Number] | None = None
    """The mean time on it of the vehicles that enter in each of those intervals."""
    toll_revenue: Number | None = None
    """The tolls paid on it."""
    trucks_in_ban: Number | None = None
    """The trucks that enter it during a timed ban."""
    shape: list[Number] | None = None
    """Its course on a map, as x, y, x, y and so on."""


class Node(Record):
    id: str
    """The node's id."""
    name: str
    """The node's name."""
    x: Number | None
    """Its first coordinate."""
    y: Number | None
    """Its second coordinate."""
    through: bool
    """Whether traffic may pass through it."""
    zone_id: str | None = None
    """What the trip tables call the place, if that is not ``id``."""

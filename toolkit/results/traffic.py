"""The result of a traffic model: its tables, its smaller parts, and last the whole."""

from collections.abc import Iterator

from toolkit.results.common import ByClass, ClassCosts, Ends, Number, Record, RunResult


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


class Horizon(Record):
    start: Number
    """When departures start, t₀."""
    end: Number
    """When departures end."""
    intervals: int
    """The number of departure intervals."""
    unit: str | None
    """The unit of time."""


class Arrival(Record):
    time: Number | None
    """The desired arrival time of demands that have none of their own."""
    penalty: str
    """``linear``, ``quadratic``, or the name of a plug-in's."""
    early: Number
    """The penalty's coefficient for arriving early."""
    late: Number
    """The penalty's coefficient for arriving late."""


class Refined(ClassCosts):
    steps: int
    """The loading steps per interval: four times the result's, and at least 16."""
    gap: Number | None
    """The gap on that grid."""


class Reloaded(ClassCosts):
    gap: Number | None
    """The gap on the unchanged instance."""


class ShadowPrice(Record):
    rule: str
    """The rule's label, or else its name."""
    key: str
    """The key of its row, such as the arc of an ``arc-limit``."""
    price: Number
    """The money that each vehicle pays for an entry that the row counts. It is 0 unless the row
    binds, and negative for a lower limit. Where several would serve, Ipopt gives the least."""
    settings: str | None = None
    """The rule with its parameters."""


class Iterate(Record):
    loadings: Number
    """The number of network loadings so far."""
    gap: Number | None
    """The gap over the paths and on the grid of that moment. It can rise when either changes."""


class Plan(ClassCosts):
    scenario: str
    """How the trucks are scheduled, such as ``no control`` or ``optimised``."""
    gap: Number | None
    """The gap of that scenario's equilibrium."""


class Conservation(Record):
    departed: Number
    """The car equivalents that entered the network."""
    lost: Number
    """The balance that stays on it for good, which exact loading would make 0."""
    least_outflow: Number | None = None
    """The most negative flow out of an arc, which is not physical, or 0 if there is none."""


class IpoptEffort(Record):
    rounds: int
    """The number of solves."""
    iterations: int | None
    """The iterations of all those solves."""


class LeaderSearch(Record):
    history: list[Number | None]
    """The leader's objective at each new best plan."""


class Choice(Record):
    paths: int
    """The number of paths that travellers choose among."""
    path_set: str
    """A fingerprint that two results share if they have the same paths."""
    excess: Number | None = None
    """The strict gap of the same departures: the share of their cost that travellers would save
    by always making the cheapest choice."""


class AllPaths(Record):
    count: int
    """The number of paths."""
    checksum: str
    """What ties ``paths.npz`` to this result."""
    cars: list[Number]
    """The departure rate of all cars in each interval."""
    trucks: list[Number]
    """The departure rate of all trucks."""


class Agreement(Record):
    starts: int
    """The number of starts, counting the first."""
    agree: bool
    """Whether they all place all but 0.1% of the vehicles alike."""
    difference: Number | None
    """The greatest share of vehicles placed otherwise. It is null if a start did not settle."""
    agree_at: Number | None
    """The least θ tried at which the starts agree."""


class Gains(Record):
    replayed: Number | None
    """The saving in the scenario ``replayed``."""
    planned: Number | None
    """The saving in the scenario ``optimised``."""
    whole_trucks: Number | None
    """The saving in the scenario ``whole trucks``."""
    information: Number | None
    """The saving in the scenario ``informed trucks``, which a leader has with no planning at all,
    because its trucks make no random choices. It can be negative."""
    anticipation: Number | None
    """``replayed`` less ``information``: the saving from foreseeing how cars respond, and how
    trucks delay others."""


class TrafficResult(RunResult):
    status: str
    """``converged`` if the gap was computed and met, ``infeasible`` if no plan was found to meet
    the leader's rules, and otherwise ``limit``. A finished ``load`` is ``optimal`` at any gap,
    because it has nothing to search for."""
    objective: Number | None
    """The trucks' cost under ``utc``, and the total cost under every other model, with any
    ``cost_terms``."""
    gap: Number | None
    """How far the ``selfish`` classes are from a dynamic user equilibrium. It is the share of
    their cost that they would save by each making the cheapest choice; with dispersion, it is the
    share of them who are not where logit choice puts them."""
    costs: ClassCosts | None
    """The costs by class, or null if the run has no answer."""
    refined: Refined | None
    """The costs and the gap of the same departures on a finer loading grid."""
    demands: list[Demand]
    """Every demand, in the order of the instance."""
    paths: list[Path]
    """Every path, except generated ones that nobody takes. With ``all_paths``, the busiest."""
    arcs: list[Arc]
    """Every arc."""


class SolvedTraffic(TrafficResult):
    costs: ClassCosts
    """The cost of travel time and arrival penalties. Each vehicle counts once, whatever β is."""
    target_gap: Number | None
    """The gap that was asked for. It is null under ``load``."""
    selfish: list[str]
    """The classes that the gap covers: ``cars``, ``trucks`` or both."""
    steps: int
    """The loading steps per interval."""
    horizon: Horizon
    """The departure period."""
    arrival: Arrival
    """The arrival penalty."""
    car_equivalents: Number
    """The cars that one truck counts for in an arc's volume, β."""
    rules: list[str]
    """The rules that held."""
    history: list[Iterate]
    """The progress of the search for an equilibrium. It is empty in a game."""
    nodes: list[Node]
    """The nodes that the instance declares."""
    gap_bound: Number | None = None
    """Where the search could not try every detour, what the gap is proved not to exceed. The
    status is ``converged`` only if this meets the target too."""
    instant_gap: Number | None = None
    """In a strict equilibrium, the gap against the best instant of departure on the known paths,
    and not the best interval. The difference is what shorter intervals could change."""
    all_paths: AllPaths | None = None
    """In a compact result, a summary of the paths in ``paths.npz``."""
    link_model: str | None = None
    """``delay``, ``queue``, or the name of the user's own."""
    value_of_time: ByClass | None = None
    """Money per unit of time."""
    dispersion: Number | None = None
    """θ of logit choice. It is absent in a strict equilibrium."""
    choice: Choice | None = None
    """With dispersion, the choice set."""
    agreement: Agreement | None = None
    """With dispersion, whether random starts reach the same equilibrium."""
    crs: str | None = None
    """The coordinate system of the nodes and the arcs' shapes."""
    toll_revenue: ClassCosts | None = None
    """The tolls paid, which are no part of ``costs``."""
    trucks_in_ban: Number | None = None
    """The trucks that enter an arc during its timed ban, counted at each such arc."""
    reloaded: Reloaded | None = None
    """Where the costs and the gap are a Pyomo model's own: the same departures in the compiled
    engine, with shadow prices as tolls. It is absent under a user's own delay or penalty."""
    model_objective: Number | None = None
    """In such a result, the value of the model's active Pyomo objective."""
    shadow_prices: list[ShadowPrice] | None = None
    """The multipliers of the rules of the stage ``equilibrium``. They are no part of ``costs``."""
    cost_terms: Number | None = None
    """The sum of the cost terms of the leader's rules."""
    comparison: list[Plan] | None = None
    """In a game, the costs of the leader's plan and of its alternatives."""
    gains: Gains | None = None
    """In a game, what the leader saves, as shares of its objective under ``no control``."""
    search: LeaderSearch | None = None
    """In a game, the progress of the leader's search."""
    loading: str | None = None
    """``exact`` or ``taylor``, where the method has that choice."""
    ipopt: IpoptEffort | None = None
    """The work of Ipopt, if it ran."""
    conservation: Conservation | None = None
    """With ``--loading taylor``, the error in the number of vehicles."""

    def inconsistencies(self) -> Iterator[str]:
        horizon = self.horizon
        if not 0 < horizon.intervals < 10**7 or horizon.end <= horizon.start:
            yield 'its "horizon" is empty'
        if self.all_paths and {len(self.all_paths.cars), len(self.all_paths.trucks)} != {
            horizon.intervals
        }:
            yield '"all_paths" needs one rate for each interval'
        for path in self.paths:
            lists = path.cars, path.trucks, path.cost, path.truck_cost
            if any(values is not None and len(values) != horizon.intervals for values in lists):
                yield f'path "{path.id}" needs one rate and one cost for each interval'
            if not 0 <= path.demand < len(self.demands):
                yield f'path "{path.id}" belongs to none of the "demands"'
        for arc in self.arcs:
            by_entry = arc.car_entries, arc.truck_entries, arc.travel_times
            if len({len(values or ()) for values in by_entry}) > 1:
                yield f'arc "{arc.id}" needs as many "travel_times" as entries of each class'
            parts = arc.car_volume, arc.truck_volume, arc.queue
            if any(values and len(values) != len(arc.volume) for values in parts):
                yield f'arc "{arc.id}" needs its queue and each class at the times of its "volume"'
            if len(arc.shape or ()) % 2:
                yield f'the "shape" of arc "{arc.id}" needs a y for each x'

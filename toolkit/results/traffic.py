"""The result of a traffic model."""

from collections.abc import Iterator

from toolkit.results.common import ByClass, ClassCosts, Ends, Number, Record, RunResult


class Horizon(Record):
    start: Number
    end: Number
    intervals: int
    unit: str | None


class Arrival(Record):
    time: Number | None
    penalty: str
    early: Number
    late: Number


class Refined(ClassCosts):
    steps: int
    gap: Number | None


class Reloaded(ClassCosts):
    gap: Number | None


class Iterate(Record):
    loadings: Number
    gap: Number | None


class Plan(ClassCosts):
    scenario: str
    gap: Number | None


class MeanTimes(Record):
    cars: Number | None
    trucks: Number | None


class Demand(Ends, ByClass):
    arrival_time: Number
    costs: ByClass
    travel_time: Number
    least_cost: dict[str, Number | None]
    depart_from: Number | None = None
    depart_until: Number | None = None
    free_flow_time: Number | None = None
    mean_times: MeanTimes | None = None


class Path(Ends):
    id: str
    demand: int
    arcs: list[str]
    open_to_trucks: bool
    travel_time: Number | None
    cars: list[Number]
    trucks: list[Number]
    cost: list[Number] | None
    mean_cost: Number | None = None
    truck_cost: list[Number] | None = None


class Arc(Ends, ByClass):
    id: str
    name: str
    free_flow_time: Number
    slope: Number | None = None
    peak_volume: Number
    peak_delay: Number
    volume: list[Number]
    queue: list[Number] | None = None
    car_volume: list[Number] | None = None
    truck_volume: list[Number] | None = None
    car_entries: list[Number] | None = None
    truck_entries: list[Number] | None = None
    travel_times: list[Number] | None = None
    toll_revenue: Number | None = None
    trucks_in_ban: Number | None = None
    shape: list[Number] | None = None


class Node(Record):
    id: str
    name: str
    x: Number | None
    y: Number | None
    through: bool
    zone_id: str | None = None


class Conservation(Record):
    departed: Number
    lost: Number
    least_outflow: Number | None = None


class IpoptEffort(Record):
    rounds: int
    iterations: int | None


class LeaderSearch(Record):
    history: list[Number | None]


class Choice(Record):
    paths: int
    path_set: str
    excess: Number | None = None


class Agreement(Record):
    starts: int
    agree: bool
    difference: Number | None
    agree_at: Number | None


class Gains(Record):
    replayed: Number | None
    planned: Number | None
    whole_trucks: Number | None
    information: Number | None
    anticipation: Number | None


class TrafficResult(RunResult):
    costs: ClassCosts | None
    refined: Refined | None
    demands: list[Demand]
    paths: list[Path]
    arcs: list[Arc]


class SolvedTraffic(TrafficResult):
    costs: ClassCosts
    target_gap: Number | None
    selfish: list[str]
    steps: int
    horizon: Horizon
    arrival: Arrival
    car_equivalents: Number
    rules: list[str]
    history: list[Iterate]
    nodes: list[Node]
    link_model: str | None = None
    value_of_time: ByClass | None = None
    dispersion: Number | None = None
    choice: Choice | None = None
    agreement: Agreement | None = None
    crs: str | None = None
    toll_revenue: ClassCosts | None = None
    trucks_in_ban: Number | None = None
    reloaded: Reloaded | None = None
    comparison: list[Plan] | None = None
    gains: Gains | None = None
    search: LeaderSearch | None = None
    loading: str | None = None
    ipopt: IpoptEffort | None = None
    conservation: Conservation | None = None

    def inconsistencies(self) -> Iterator[str]:
        horizon = self.horizon
        if not 0 < horizon.intervals < 10**7 or horizon.end <= horizon.start:
            yield 'its "horizon" is empty'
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

"""The tables of a traffic result: by pair, by path and by arc, in all and over time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import compress, count
from operator import mul
from typing import Any

from toolkit.files.output import Table
from toolkit.report.measures import Entry, ratio
from toolkit.results import Result

_TRACE = 1e-4
"""An interval with less than this share of a path's vehicles counts as unused. A judgement: above
what a solver leaves behind, and below what a reader would miss."""

CLASSES = ("cars", "trucks")
ENTRIES = {"cars": "car_entries", "trucks": "truck_entries"}
TIMES = {"cars": "car_time", "trucks": "truck_time"}
_VOLUMES = {"cars": "car_volume", "trucks": "truck_volume", "queue": "queue"}
_WINDOW = ("depart_from", "depart_until")
_ARC_LISTS = ("volume", "travel_times", "shape", *ENTRIES.values(), *_VOLUMES.values())


def tables(result: Result) -> dict[str, Table]:
    if result.objective is None:
        return {}
    departures = list(_departures(result))
    found: dict[str, Table] = {
        "comparison": result.get("comparison", []),
        "demands": list(map(demand_row, result.demands)),
        "paths": [path_row(result, path) for path in result.paths],
        "departures": departures,
        "truck_schedule": [_without(row, "cars") for row in departures if row["trucks"]],
        "arcs": list(map(arc_row, result.arcs)),
        "volumes": list(_volumes(result)),
        "arc_flows": list(_arc_flows(result)),
        "zone_times": list(_zone_times(result)),
    }
    return {name: rows for name, rows in found.items() if rows}


def _without(entry: Entry, *keys: str) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if key not in keys}


def _length(result: Result) -> float:
    horizon = result.horizon
    return float(horizon["end"] - horizon["start"]) / int(horizon["intervals"])


def time_at(result: Result, boundary: int) -> float:
    return float(f"{result.horizon['start'] + boundary * _length(result):.13g}")


def demand_row(demand: Entry) -> Entry:
    trips, costs = demand["cars"] + demand["trucks"], demand["costs"]
    return {
        **{key: demand[key] for key in ("from", "to", "arrival_time", *CLASSES)},
        "car_cost": costs["cars"],
        "truck_cost": costs["trucks"],
        "mean_travel_time": ratio(demand["travel_time"], trips),
        "mean_cost": ratio(costs["cars"] + costs["trucks"], trips),
        **{key: demand[key] for key in _WINDOW if demand.get(key) is not None},
    }


def _route(path: Entry) -> dict[str, str]:
    arcs = " ".join(path["arcs"])
    return {"path": path["id"], "from": path["from"], "to": path["to"], "arcs": arcs}


def _used(path: Entry) -> list[int]:
    """The intervals in which anybody departs, which on a large network are few."""
    return sorted({*compress(count(), path["cars"]), *compress(count(), path["trucks"])})


def path_row(result: Result, path: Entry) -> Entry:
    rates = {index: path["cars"][index] + path["trucks"][index] for index in _used(path)}
    total, length = sum(rates.values()), _length(result)
    busy = [index for index, rate in rates.items() if rate > _TRACE * total]
    mean_cost = path.get("mean_cost")
    if mean_cost is None and path["cost"]:
        costs = {"cars": path["cost"], "trucks": path.get("truck_cost") or path["cost"]}
        mean_cost = ratio(sum(sum(map(mul, path[key], costs[key])) for key in CLASSES), total)
    return _route(path) | {
        **{key: length * sum(filter(None, path[key])) for key in CLASSES},
        "first_departure": time_at(result, busy[0]) if busy else None,
        "last_departure": time_at(result, busy[-1] + 1) if busy else None,
        "mean_travel_time": path["travel_time"],
        "mean_cost": mean_cost,
    }


def _departures(result: Result) -> Iterator[Entry]:
    """Numbers of vehicles by path and interval, in the form that ``--departures`` reads."""
    length = _length(result)
    times = [time_at(result, index) for index in range(result.horizon["intervals"] + 1)]
    for path in result.paths:
        demand = result.demands[path["demand"]]
        route = _route(path) | {"arrival_time": demand["arrival_time"]}
        window = {key: demand[key] for key in _WINDOW if demand.get(key) is not None}
        truck_cost = path.get("truck_cost")
        for index in _used(path):
            yield route | {
                "start": times[index],
                "end": times[index + 1],
                "cars": length * path["cars"][index],
                "trucks": length * path["trucks"][index],
                "cost": path["cost"][index] if path["cost"] else None,
                **({"truck_cost": truck_cost[index]} if truck_cost else {}),
                **window,
            }


def arc_row(arc: Entry) -> dict[str, Any]:
    row = {"arc": arc["id"]} | _without(arc, "id", *_ARC_LISTS)
    if arc.get("queue"):
        row["peak_queue"] = max(arc["queue"])
    if arc.get("travel_times"):
        row |= {TIMES[key]: mean(arc["travel_times"], arc[ENTRIES[key]]) for key in CLASSES}
    return row


def mean(values: Sequence[float | None], weights: Sequence[float]) -> float | None:
    """The weighted mean, or None if there is no weight or a value is unknown."""
    pairs = [(value, weight) for value, weight in zip(values, weights, strict=True) if weight > 0]
    known = [value * weight for value, weight in pairs if value is not None]
    return ratio(sum(known), sum(w for _, w in pairs)) if len(known) == len(pairs) else None


def _volumes(result: Result) -> Iterator[Entry]:
    times = _boundaries(result)
    for arc in result.arcs:
        classes = {key: arc[name] for key, name in _VOLUMES.items() if arc.get(name)}
        for index, volume in enumerate(arc["volume"]):
            if volume:
                row = {"arc": arc["id"], "time": times[index], "volume": volume}
                yield row | {key: values[index] for key, values in classes.items()}


def _arc_flows(result: Result) -> Iterator[Entry]:
    """The vehicles that enter each arc in each interval, and the time that it takes them."""
    times = _boundaries(result)
    for arc in result.arcs:
        lists = (arc.get(key) or () for key in (*ENTRIES.values(), "travel_times"))
        for index, (cars, trucks, time) in enumerate(zip(*lists, strict=True)):
            if cars or trucks:
                period = {"arc": arc["id"], "start": times[index], "end": times[index + 1]}
                yield period | {"cars": cars, "trucks": trucks, "travel_time": time}


def _boundaries(result: Result) -> list[float]:
    lists = (arc.get(key) or () for arc in result.arcs for key in ("volume", "travel_times"))
    return [time_at(result, index) for index in range(max(map(len, lists), default=0) + 1)]


def _zone_times(result: Result) -> Iterator[Entry]:
    """One row for each pair of zones with trips, however many demands it has."""
    zones = {node["id"]: node.get("zone_id") for node in result.nodes}
    pairs = defaultdict(list)
    for demand in result.demands:
        pairs[demand["from"], demand["to"]].append(demand)
    for (origin, destination), demands in pairs.items():
        trips = {key: [demand[key] for demand in demands] for key in CLASSES}
        totals = {key: sum(trips[key]) for key in CLASSES}
        means = [demand.get("mean_times") or {} for demand in demands]
        yield {
            "from": origin,
            "to": destination,
            "from_zone": zones.get(origin) or origin,
            "to_zone": zones.get(destination) or destination,
            **totals,
            "free_flow_time": demands[0].get("free_flow_time"),
            "mean_time": ratio(sum(d["travel_time"] for d in demands), sum(totals.values())),
            **{TIMES[key]: mean([m.get(key) for m in means], trips[key]) for key in CLASSES},
        }

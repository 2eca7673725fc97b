"""The tables of a traffic result: by pair, by path and by arc, in all and over time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial, reduce
from itertools import compress, count, repeat
from operator import add, lt, mul
from typing import Any

from toolkit.output.tables import Series, SeriesTable, Table
from toolkit.report.measures import Entry, ratio
from toolkit.results import ResultData

_TRACE = 1e-4
"""An interval with less than this share of a path's vehicles counts as unused. A judgement: above
what a solver leaves behind, and below what a reader would miss."""

CLASSES = ("cars", "trucks")
ENTRIES = {"cars": "car_entries", "trucks": "truck_entries"}
TIMES = {"cars": "car_time", "trucks": "truck_time"}
_VOLUMES = {"cars": "car_volume", "trucks": "truck_volume", "queue": "queue"}
_WINDOW = ("depart_from", "depart_until")
_ARC_LISTS = ("volume", "travel_times", "shape", *ENTRIES.values(), *_VOLUMES.values())


def tables(result: ResultData) -> dict[str, Table | SeriesTable]:
    if result.objective is None:
        return {}
    found: dict[str, Table | SeriesTable] = {
        "comparison": result.get("comparison", []),
        "demands": list(map(demand_row, result.demands)),
        "paths": [path_row(result, path) for path in result.paths],
        "departures": SeriesTable(partial(_departures, result, CLASSES)),
        "truck_schedule": SeriesTable(partial(_departures, result, ("trucks",))),
        "arcs": list(map(arc_row, result.arcs)),
        "volumes": SeriesTable(partial(_volumes, result)),
        "arc_flows": SeriesTable(partial(_arc_flows, result)),
        "zone_times": list(_zone_times(result)),
    }
    return {name: rows for name, rows in found.items() if rows}


def _without(entry: Entry, *keys: str) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if key not in keys}


def _length(result: ResultData) -> float:
    horizon = result.horizon
    return float(horizon["end"] - horizon["start"]) / int(horizon["intervals"])


def time_at(result: ResultData, boundary: int) -> float:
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


def path_row(result: ResultData, path: Entry) -> Entry:
    rates, length = _together(path[key] for key in CLASSES), _length(result)
    total = sum(rates)
    busy = list(compress(count(), map(lt, repeat(_TRACE * total), rates)))
    mean_cost = path.get("mean_cost")
    if mean_cost is None and path["cost"]:
        costs = {"cars": path["cost"], "trucks": path.get("truck_cost") or path["cost"]}
        mean_cost = ratio(sum(sum(map(mul, path[key], costs[key])) for key in CLASSES), total)
    return _route(path) | {
        **{key: length * sum(path[key]) for key in CLASSES},
        "first_departure": time_at(result, busy[0]) if busy else None,
        "last_departure": time_at(result, busy[-1] + 1) if busy else None,
        "mean_travel_time": path["travel_time"],
        "mean_cost": mean_cost,
    }


def _departures(result: ResultData, classes: tuple[str, ...]) -> Iterator[Series]:
    """Numbers of vehicles by path and interval, in the form that ``--departures`` reads."""
    length = _length(result)
    times = [time_at(result, index) for index in range(result.horizon["intervals"] + 1)]
    ends = times[1:]
    for path in result.paths:
        demand = result.demands[path["demand"]]
        numbers = {
            "start": times,
            "end": ends,
            **{key: map(mul, repeat(length), path[key]) for key in classes},
            "cost": path["cost"] or repeat(None),
            **({"truck_cost": path["truck_cost"]} if path.get("truck_cost") else {}),
            **{key: repeat(demand[key]) for key in _WINDOW if demand.get(key) is not None},
        }
        used = _together(path[key] for key in classes)
        yield Series(_route(path) | {"arrival_time": demand["arrival_time"]}, numbers, used)


def _together(flows: Iterable[Sequence[float]]) -> Sequence[float]:
    """The sum of the flows, by interval."""
    return reduce(lambda one, other: list(map(add, one, other)), flows)


def arc_row(arc: Entry) -> dict[str, Any]:
    row = {"arc": arc["id"]} | _without(arc, "id", *_ARC_LISTS)
    if arc.get("queue"):
        row["peak_queue"] = max(arc["queue"])
    if arc.get("travel_times"):
        row |= {TIMES[key]: mean(arc["travel_times"], arc[ENTRIES[key]]) for key in CLASSES}
    return row


def mean(values: Sequence[float | None], weights: Sequence[float]) -> float | None:
    """The weighted mean, or None if there is no weight or a value is unknown."""
    used = list(compress(values, weights))
    if None in used:
        return None
    return ratio(sum(map(mul, used, filter(None, weights))), sum(weights))


def _volumes(result: ResultData) -> Iterator[Series]:
    times = _boundaries(result)
    for arc in result.arcs:
        classes = {key: arc[name] for key, name in _VOLUMES.items() if arc.get(name)}
        numbers = {"time": times, "volume": arc["volume"], **classes}
        yield Series({"arc": arc["id"]}, numbers, arc["volume"])


def _arc_flows(result: ResultData) -> Iterator[Series]:
    """The vehicles that enter each arc in each interval, and the time that it takes them."""
    times = _boundaries(result)
    for arc in result.arcs:
        entries = {key: arc.get(name) or () for key, name in ENTRIES.items()}
        numbers = {"start": times, "end": times[1:], **entries}
        numbers["travel_time"] = arc.get("travel_times") or ()
        yield Series({"arc": arc["id"]}, {**numbers}, _together(entries.values()))


def _boundaries(result: ResultData) -> list[float]:
    lists = (arc.get(key) or () for arc in result.arcs for key in ("volume", "travel_times"))
    return [time_at(result, index) for index in range(max(map(len, lists), default=0) + 1)]


def _zone_times(result: ResultData) -> Iterator[Entry]:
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

"""The tables of a traffic result: by pair, by path and by arc, in all and over time.

The arcs are also written as GeoJSON, with their flows and times by class and period.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial, reduce
from itertools import compress, count, repeat
from math import ceil
from operator import add, lt, mul
from typing import Any, get_origin

from toolkit.output.tables import Series, SeriesTable, Table
from toolkit.report.measures import Entry, congestion, ratio
from toolkit.results import ResultData
from toolkit.results.common import bare, fields_of
from toolkit.results.traffic import Arc

_TRACE = 1e-4
"""An interval with less than this share of a path's vehicles counts as unused. A judgement: above
what a solver leaves behind, and below what a reader would miss."""

CLASSES = ("cars", "trucks")
_ENTRIES = {"cars": "car_entries", "trucks": "truck_entries"}
_TIMES = {"cars": "car_time", "trucks": "truck_time"}
_VOLUMES = {"cars": "car_volume", "trucks": "truck_volume", "queue": "queue"}
_WINDOW = ("depart_from", "depart_until")
_ARC_LISTS = [field.key for field in fields_of(Arc) if get_origin(bare(field.hint)) is list]
_PERIODS = 8
"""The horizon is cut into at most this many periods, of four fields each. More would crowd a map's
attribute table, and ``arc_flows.csv`` has every interval. The number is a judgement."""
_UNKNOWN_PLANE = 'LOCAL_CS["Unknown plane",UNIT["unknown",1]]'

Point = tuple[float, float]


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
    partial_tables = ("departures", "truck_schedule") if "all_paths" in result else ()
    return {name: rows for name, rows in found.items() if rows and name not in partial_tables}


def _without(entry: Entry, *keys: str) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if key not in keys}


def _length(result: ResultData) -> float:
    horizon = result.horizon
    return float(horizon["end"] - horizon["start"]) / int(horizon["intervals"])


def _time_at(result: ResultData, boundary: int) -> float:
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
        "first_departure": _time_at(result, busy[0]) if busy else None,
        "last_departure": _time_at(result, busy[-1] + 1) if busy else None,
        "mean_travel_time": path["travel_time"],
        "mean_cost": mean_cost,
    }


def _departures(result: ResultData, classes: tuple[str, ...]) -> Iterator[Series]:
    """Numbers of vehicles by path and interval, in the form that ``--departures`` reads."""
    length = _length(result)
    times = [_time_at(result, index) for index in range(result.horizon["intervals"] + 1)]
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
        row |= {_TIMES[key]: _mean(arc["travel_times"], arc[_ENTRIES[key]]) for key in CLASSES}
    return row


def _mean(values: Sequence[float | None], weights: Sequence[float]) -> float | None:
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
        entries = {key: arc.get(name) or () for key, name in _ENTRIES.items()}
        numbers = {"start": times, "end": times[1:], **entries}
        numbers["travel_time"] = arc.get("travel_times") or ()
        yield Series({"arc": arc["id"]}, {**numbers}, _together(entries.values()))


def _boundaries(result: ResultData) -> list[float]:
    lists = (arc.get(key) or () for arc in result.arcs for key in ("volume", "travel_times"))
    return [_time_at(result, index) for index in range(max(map(len, lists), default=0) + 1)]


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
            **{_TIMES[key]: _mean([m.get(key) for m in means], trips[key]) for key in CLASSES},
        }


def has_geometry(result: ResultData) -> bool:
    """Whether a result of any kind places an arc on a map."""
    return result.kind == "traffic" and result.objective is not None and any(_lines(result))


def arcs_geojson(result: ResultData) -> str:
    """A feature for each arc. One that cannot be placed has no geometry."""
    lines, periods = _lines(result), dict(_periods(result))
    classes = [key for key in CLASSES if any(arc[key] for arc in result.arcs)]
    features = (
        {
            "type": "Feature",
            "geometry": {"type": "LineString", "coordinates": line} if line else None,
            "properties": _properties(arc, periods, classes),
        }
        for arc, line in zip(result.arcs, lines, strict=True)
    )
    head: dict[str, Any] = {"type": "FeatureCollection", "name": "arcs"}
    if crs := _crs(result.get("crs") or "", [point for line in lines for point in line]):
        head["crs"] = {"type": "name", "properties": {"name": crs}}
    return json.dumps(head | {"features": list(features)}, ensure_ascii=False) + "\n"


def _lines(result: ResultData) -> list[list[Point]]:
    places = {n["id"]: (n["x"], n["y"]) for n in result.nodes if None not in (n["x"], n["y"])}
    return [_line(arc, places) for arc in result.arcs]


def _line(arc: Entry, places: Mapping[str, Point]) -> list[Point]:
    if shape := arc.get("shape"):
        return list(zip(shape[::2], shape[1::2], strict=True))
    ends = [places[arc[end]] for end in ("from", "to") if arc[end] in places]
    return ends if len(ends) == 2 else []


def _crs(stated: str, points: list[Point]) -> str:
    """The name for a ``crs`` member, or nothing for longitude and latitude.

    GeoJSON as standardised has only those. GDAL, and so QGIS, still heeds the older member, which
    keeps other coordinates from being taken for degrees.
    """
    code = re.fullmatch(r"(?:epsg:* ?)?([0-9]+)", stated, re.IGNORECASE)
    if (code and code[1] == "4326") or re.fullmatch(r"(wgs ?-?84)?", stated, re.IGNORECASE):
        degrees = all(abs(x) <= 180 and abs(y) <= 90 for x, y in points)
        return "" if degrees else _UNKNOWN_PLANE
    return f"urn:ogc:def:crs:EPSG::{code[1]}" if code else stated


def _periods(result: ResultData) -> Iterator[tuple[str, slice]]:
    """The intervals of each period, by the ending of its fields. The last outlasts the horizon."""
    intervals = result.horizon["intervals"]
    least = ceil(intervals / _PERIODS)
    width = next((n for n in range(least, 2 * least) if intervals % n == 0), least)
    for first in range(0, intervals, width):
        last = min(first + width, intervals)
        yield f"{_time_at(result, first):.10g}_{_time_at(result, last):.10g}", slice(first, last)
    yield f"after_{_time_at(result, intervals):.10g}", slice(intervals, None)


def _properties(arc: Entry, periods: Mapping[str, slice], classes: list[str]) -> dict[str, Any]:
    fields = arc_row(arc) | {"congestion": congestion(arc)}
    for name, period in periods.items() if arc.get("travel_times") else ():
        for key in classes:
            entries = arc[_ENTRIES[key]][period]
            fields[f"{key}_{name}"] = float(sum(entries))
            fields[f"{_TIMES[key]}_{name}"] = _mean(arc["travel_times"][period], entries)
    return fields

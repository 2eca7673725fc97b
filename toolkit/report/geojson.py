"""The arcs of a traffic result as GeoJSON, with flows and times by class and period."""

import json
import re
from collections.abc import Iterator, Mapping
from math import ceil
from typing import Any

from toolkit.report.measures import Entry, congestion
from toolkit.report.traffic_tables import CLASSES, ENTRIES, TIMES, arc_row, mean, time_at
from toolkit.results import ResultData

PERIODS = 8
"""The horizon is cut into at most this many periods, of four fields each. More would crowd a map's
attribute table, and ``arc_flows.csv`` has every interval. The number is a judgement."""
_UNKNOWN_PLANE = 'LOCAL_CS["Unknown plane",UNIT["unknown",1]]'

Point = tuple[float, float]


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
    least = ceil(intervals / PERIODS)
    width = next((n for n in range(least, 2 * least) if intervals % n == 0), least)
    for first in range(0, intervals, width):
        last = min(first + width, intervals)
        yield f"{time_at(result, first):.10g}_{time_at(result, last):.10g}", slice(first, last)
    yield f"after_{time_at(result, intervals):.10g}", slice(intervals, None)


def _properties(arc: Entry, periods: Mapping[str, slice], classes: list[str]) -> dict[str, Any]:
    fields = arc_row(arc) | {"congestion": congestion(arc)}
    for name, period in periods.items() if arc.get("travel_times") else ():
        for key in classes:
            entries = arc[ENTRIES[key]][period]
            fields[f"{key}_{name}"] = float(sum(entries))
            fields[f"{TIMES[key]}_{name}"] = mean(arc["travel_times"][period], entries)
    return fields

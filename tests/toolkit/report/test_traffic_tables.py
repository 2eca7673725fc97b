"""Flows by period, times between zones and the map, on a road whose answer is known."""

import csv
import json
from dataclasses import replace

import pytest

import toolkit
from formulations.traffic import Arc, Arrival, Demand, Horizon, Node, Toll, Traffic
from formulations.traffic.link_models import LINK_MODELS
from toolkit.api.results import Result
from toolkit.report.kinds import kind_of
from toolkit.report.terminal import show
from toolkit.report.traffic_tables import arcs_geojson

ROAD = Traffic(
    Horizon(0, 80, 16),
    Arrival(0, "linear", 0, 0),
    (
        Arc("=a", "o", "m", 10, 0.01, "Rue Émile", shape=(8, 50, 8.1, 50.2, 8.2, 50)),
        Arc("b", "m", "d", 20, 0.01),
        Arc("c", "d", "far", 1, 0),
    ),
    (
        Demand("o", "d", 400, depart_from=0, depart_until=40),
        Demand("o", "d", 0, 20, depart_from=60, depart_until=80),
    ),
    nodes=(Node("o", 8, 50, zone_id="101"), Node("m", 8.2, 50), Node("d", 8.3, 50.1)),
    rules=(Toll(arcs=("b",), amount=3, vehicles=("trucks",)),),
    link_model=LINK_MODELS["queue"],
)


@pytest.fixture(scope="module")
def result():
    return toolkit.solve(ROAD)


def rows(file):
    return list(csv.DictReader(file.read_text("utf-8-sig").splitlines()))


def test_times_between_zones_and_flows_by_interval(result, tmp_path):
    toolkit.save(result, tmp_path)
    (pair,) = rows(tmp_path / "zone_times.csv")
    assert (pair["from"], pair["from_zone"], pair["to_zone"]) == ("o", "101", "d")
    figures = [float(pair[key]) for key in ("cars", "trucks", "free_flow_time", "truck_time")]
    assert figures == pytest.approx([400, 20, 30, 30])
    flows = [row for row in rows(tmp_path / "arc_flows.csv") if row["arc"] == "b"]
    by_cars = {float(row["start"]): float(row["cars"]) for row in flows if float(row["cars"])}
    assert by_cars == pytest.approx(dict.fromkeys(range(10, 50, 5), 50))
    assert float(rows(tmp_path / "arcs.csv")[1]["toll_revenue"]) == pytest.approx(60)


def test_the_terminal_tells_the_windows_of_a_pair_apart(result, capsys):
    show(kind_of(result).section(result))
    lines = capsys.readouterr().out.partition("Origins and destinations")[2].splitlines()
    windows = [line.split()[2:4] for line in lines if line.split()[:2] == ["o", "d"]]
    assert windows == [["0", "40"], ["60", "80"]]


def test_the_map_has_lines_and_periods(result):
    collection = json.loads(arcs_geojson(result), parse_constant=pytest.fail)
    first, second, unplaced = collection["features"]
    assert "crs" not in collection
    assert first["geometry"]["coordinates"] == [[8, 50], [8.1, 50.2], [8.2, 50]]
    assert (second["geometry"]["coordinates"], unplaced["geometry"]) == (
        [[8.2, 50], [8.3, 50.1]],
        None,
    )
    assert (first["properties"]["arc"], first["properties"]["name"]) == ("=a", "Rue Émile")
    fields = second["properties"]
    names = "cars_0_10", "cars_10_20", "car_time_10_20", "trucks_70_80", "trucks_after_80"
    assert [fields[name] for name in names] == pytest.approx([0, 100, 20, 10, 10])
    assert fields["truck_time_10_20"] is None


@pytest.mark.parametrize(
    ("crs", "x", "named"),
    [("3435", 1e6, "urn:ogc:def:crs:EPSG::3435"), (None, 1e6, "LOCAL_CS"), ("EPSG:4326", 8, "")],
)
def test_other_coordinates_are_not_passed_off_as_degrees(result, crs, x, named):
    document = result.to_dict() | {"crs": crs}
    document["nodes"][2]["x"] = x
    stated = json.loads(arcs_geojson(Result(document))).get("crs")
    assert stated["properties"]["name"].startswith(named) if named else stated is None


def test_a_folder_keeps_no_stale_map(result, tmp_path):
    assert tmp_path / "arcs.geojson" in toolkit.save(result, tmp_path)
    arcs = tuple(replace(arc, shape=()) for arc in ROAD.arcs)
    toolkit.save(toolkit.solve(replace(ROAD, arcs=arcs, nodes=())), tmp_path)
    assert not list(tmp_path.glob("*.geojson*"))


def test_a_result_without_its_checks_or_cost_curves_is_reported(result, tmp_path):
    document = result.to_dict() | {"gap": None, "refined": None, "trucks_in_ban": 2.5}
    for path in document["paths"]:
        path["cost"] = path["truck_cost"] = None
    toolkit.save(Result(document), tmp_path, page=True)
    assert toolkit.read_result(tmp_path / "result.json").refined is None
    page = (tmp_path / "report.html").read_text("utf-8")
    for words in ("not checked on a finer grid", "Toll revenue", "Trucks entering during a ban"):
        assert words in page

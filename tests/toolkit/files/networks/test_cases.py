"""Small networks that were once misread, each with its right value."""

from pathlib import Path

import pytest

import toolkit

CASES = Path(__file__).parents[3] / "fixtures" / "networks"


@pytest.fixture
def case(imported):
    def call(name, **settings):
        if name.endswith(".tntp"):
            return imported(toolkit.import_tntp, CASES / name, CASES / "one_trips.tntp", **settings)
        return imported(toolkit.import_gmns, CASES / name, **settings)

    return call


def test_blank_fields_of_tntp(case):
    assert case("blank-length_net.tntp").times == [12, 8]
    assert [arc.id for arc in case("blank-time_net.tntp").instance.arcs] == ["1", "2"]


@pytest.mark.parametrize(
    ("name", "trips", "warned"),
    [
        ("truck-column", {"12": (1000, 150)}, ""),
        ("truck-file", {"12": (1000, 150)}, ""),
        ("mode-rows", {"12": (1000, 150)}, "400 trips by other modes"),
        ("not-a-number", {"12": (100, 0)}, ""),
        ("blank-volume", {"12": (1000, 0)}, "are dropped: 1 (row 2)"),
        ("missing-zone", {"12": (1000, 0)}, "rows dropped because no node lies in zone 9: 1"),
        ("square", {"12": (1000, 0), "21": (500, 0)}, ""),
        ("metres", {"12": (1000, 0)}, "The likely unit is metres (--length-unit meter)"),
        ("vdf", {"12": (2000, 0)}, '"VDF_alpha1", "VDF_beta1"'),
        ("uses", {"12": (1000, 0)}, "all cars may use links: 1 (truckway)"),
    ],
)
def test_trips_and_warnings(case, name, trips, warned):
    found = case(name, drop_unreachable=name == "missing-zone")
    assert found.trips == trips
    assert warned in found.warned if warned else not found.warned


def test_links(case):
    arc = case("dirflag").instance.arcs[1]
    assert (arc.id, arc.tail, arc.head) == ("b", "2", "1")
    in_metres = case("metres", length_unit="meter")
    assert (in_metres.times, in_metres.warned) == ([pytest.approx(1.0206)], "")
    own = case("vdfcap")
    assert own.instance.arcs[0].slope == 60 / 5700
    assert "VDF_cap1" in own.warned


def test_bans_and_tolls(case):
    assert case("uses").rules == ['truck-ban arcs="parkway"']
    found = case("time-of-day")
    assert found.rules == ['truck-ban arcs="a" start="420" end="540"', 'toll arcs="a" amount="500"']
    assert "Give the time of day" in found.warned
    assert "counts as 500 minutes" in found.warned
    assert not case("time-of-day", start=360, value_of_time=30).warned


def test_a_road_below_capacity_takes_its_free_flow_time(case):
    assert "will inflate" in case("light_net.tntp").account
    found = case("light_net.tntp", link_model="queue", depart=(0, 60))
    assert "inflate" not in found.account
    result = toolkit.solve(found.instance)
    assert result.demands[0]["travel_time"] / 900 == pytest.approx(20)
    assert result.objective / 900 == pytest.approx(20)


def test_the_command_warns_on_stderr_unless_quiet(cli, tmp_path):
    command = "import", "gmns", CASES / "vdf", "--output", tmp_path / "out.xml"
    assert cli(*command).err.count("warning: ") == 1
    assert cli(*command, "--quiet").err == ""
    flags = "--depart 420 480 --link-model queue --value-of-time 0.3 --truck-value-of-time 1"
    assert cli(*command, *flags.split(), "--truck-trips", CASES / "one_trips.tntp").code == 0
    instance = toolkit.read(tmp_path / "out.xml")
    assert (instance.demands[0].trucks, instance.demands[0].window) == (900, (420, 480))
    assert (instance.horizon.start, instance.horizon.end, instance.arrival.late) == (420, 480, 0)
    assert (instance.link_model.name, instance.car_value_of_time) == ("queue", 0.3)

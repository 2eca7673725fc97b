"""Traffic files: what they can say, and what is said when they are wrong."""

import pytest

import toolkit
from formulations.traffic.data import Departure
from formulations.traffic.rules import closures_of

FILE = """<traffic version="1" name="A &amp; B">
<horizon start="0" end="8" intervals="4" unit="minutes"/>
<arrival time="6" penalty="linear" early="0.5" late="2"/>
<trucks car-equivalents="2"/>
<nodes><node id="o" x="0" y="-1.5" through="false" name="Depot"/></nodes>
<arcs>
<arc id="a" from="o" to="m" free-flow-time="1" slope="0.01"/>
<arc id="b" from="m" to="d" free-flow-time="1" slope="0.01"/>
<arc id="c" from="o" to="d" free-flow-time="3" slope="0"><data toll="2"/></arc>
</arcs>
<demands>
<demand from="o" to="d" cars="100" trucks="12" arrival-time="7" max-rate="50"><data a="1"/></demand>
</demands>
<paths><path id="p" arcs="a b"/><path id="q" arcs="c"/></paths>
<departures>
<departure arcs="a b" start="2" end="6" trucks="8"/>
<departure arcs="a b" truck-rates="1 1 0 0"/>
</departures>
<initial-volumes><initial-volume arcs="b" cars="5"/></initial-volumes>
<rules><rule name="truck-ban" arcs="c"/></rules>
</traffic>"""


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "in.xml"
    path.write_text(FILE)
    return path


def test_every_element_survives_writing_and_reading(file, tmp_path):
    instance = toolkit.read(file)
    assert instance.departures == (Departure(0, ("a", "b"), trucks=(1, 3, 2, 0)),)
    assert (instance.arcs[2].data, instance.arcs[2].line) == ({"toll": "2"}, 9)
    assert instance.demands[0].data == {"a": "1"}
    toolkit.write(instance, tmp_path / "out.xml")
    assert toolkit.read(tmp_path / "out.xml") == instance
    assert toolkit.solve(instance).status == "converged"


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('end="8"', 'end="0"', ":2: <horizon>: end (0) is not after start (0)"),
        ('intervals="4"', 'intervals="0"', "a whole number from 1"),
        ('"linear"', '"cubic"', "quadratic, linear"),
        ('slope="0"', 'slope="-1"', ':9: arc "c"'),
        ('arc id="b"', 'arc id="a"', "already used on line 7"),
        ('from="m" to="d"', 'from="m" to="m"', 'starts and ends at "m"'),
        (' y="-1.5"', "", "only one coordinate"),
        ('to="d" cars', 'to="x" cars', 'from "o" to "x" cannot be served'),
        ('to="d" cars', 'to="o" cars', "goes nowhere"),
        (
            "</demands>",
            '<demand from="d" to="m" cars="1"/></demands>',
            ':13: the demand from "d" to "m" cannot',
        ),
        (
            "</demands>",
            '<demand from="o" to="d" cars="1" arrival-time="7"/></demands>',
            "on line 12",
        ),
        ("</demands>", '<demand from="o" to="d" cars="1"/></demands>', "Give its arrival time"),
        ('max-rate="50"', 'max-rate="10"', "Raise it to 12.5"),
        ('"p" arcs="a b"', '"p" arcs="b a"', 'arc "b" ends at "d", but "a" starts at "o"'),
        ('"p" arcs="a b"', '"p" arcs="a z"', 'there is no arc "z"'),
        ('<path id="p" arcs="a b"/>', "", "a ban closes every path"),
        ("</nodes>", '<node id="m" through="false"/></nodes>', 'passes through the zone "m"'),
        ('start="2"', 'start="2.5"', "is not the boundary of an interval"),
        ('"1 1 0 0"', '"1 1 0"', "3 rates of trucks for 4 intervals"),
        ('trucks="8"', 'trucks="9"', "13 trucks depart"),
        ('arcs="a b" truck-rates', 'arcs="c" truck-rates', 'arc "c" is banned'),
        ('name="truck-ban" arcs="c"', 'name="truck-ban" arcs="e"', 'there is no arc "e"'),
        ('<arrival time="6" penalty="linear" early="0.5" late="2"/>', "", "arrival"),
    ],
)
def test_a_fault_is_named(cli, file, old, new, told):
    assert old in FILE
    file.write_text(FILE.replace(old, new))
    ran = cli("check", file)
    assert ran.code == 2
    assert told in ran.err


def test_a_schedule_saved_by_a_spreadsheet_is_read(file, tmp_path):
    sheet = tmp_path / "trucks.csv"
    sheet.write_text("Arcs;Start;End;Trucks\r\na b;0;2;4,5\r\na b;4;8;7,5\r\n", "utf-16")
    result = toolkit.solve(toolkit.read(file), departures=sheet)
    assert result.paths[0]["trucks"] == [2.25, 0, 1.875, 1.875]


def test_a_fault_in_a_schedule_names_its_row(cli, file, tmp_path):
    sheet = tmp_path / "trucks.csv"
    sheet.write_text("arcs,start,end,trucks\na b,0,2,6\na x,2,4,6\n")
    ran = cli("solve", file, "--departures", sheet)
    assert ran.code == 2
    assert "trucks.csv" in ran.err
    assert "3" in ran.err
    assert 'there is no arc "x"' in ran.err


PLANNED = """<traffic version="1">
<horizon start="0" end="8" intervals="4"/>
<arrival time="6" penalty="linear" early="0.5" late="2"/>
<choice dispersion="1.5"/><cars value-of-time="0.3"/><trucks value-of-time="1.2"/>
<nodes crs="EPSG:3435"/>
<arcs><arc id="a" from="o" to="d" free-flow-time="1" slope="0.01" shape="0 0 1 2 3 -1"/></arcs>
<demands>
<demand from="o" to="d" cars="100" depart-from="1" depart-until="3"/>
<demand from="o" to="d" trucks="10"/>
</demands>
<departures>
<departure arcs="a" trucks="10"/>
<departure arcs="a" car-rates="25 25 0 0" depart-from="1" depart-until="3"/>
</departures>
<rules><rule name="truck-ban" arcs="a" start="-2" end="4"/></rules>
</traffic>"""


def test_windows_values_of_time_and_timed_bans_survive_writing_and_reading(file):
    file.write_text(PLANNED)
    instance = toolkit.read(file)
    assert [demand.window for demand in instance.demands] == [(1, 3), None]
    assert [instance.value_of_time(vehicles) for vehicles in ("cars", "trucks")] == [0.3, 1.2]
    assert (instance.dispersion, instance.car_equivalents, instance.crs) == (1.5, 1, "EPSG:3435")
    assert [given.demand for given in instance.departures] == [1, 0]
    assert instance.arcs[0].shape == (0, 0, 1, 2, 3, -1)
    assert closures_of(instance) == (("a", -2, 4),)
    assert not instance.rules[0].closed_arcs(instance)
    toolkit.write(instance, file)
    assert toolkit.read(file) == instance


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        (' depart-until="3"', "", "only one end of a departure window"),
        ('until="3"', 'until="1"', "is not after depart-from"),
        ('until="3"', 'until="9"', "the horizon runs from 0 to 8"),
        ('end="4"', 'end="-2"', "is not after start"),
        ('"0.3"', '"0"', "above 0"),
        ('end="8"', 'end="1e-320"', "vanishingly short"),
        ("3 -1", "3", "its shape has 5 numbers"),
        ("<arcs>", '<arcs model="jam">', "delay, queue"),
    ],
)
def test_a_fault_in_the_planners_elements_is_named(file, old, new, told):
    file.write_text(PLANNED.replace(old, new))
    with pytest.raises(toolkit.InputError, match=told):
        toolkit.read(file)

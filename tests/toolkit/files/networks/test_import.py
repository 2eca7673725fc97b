"""``import tntp`` and ``import gmns``."""

import pytest

import toolkit

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NET = """<NUMBER OF ZONES> 2
<FIRST THRU NODE> 3\t\t
<NUMBER OF LINKS> 6
<END OF METADATA>
~ init_node term_node capacity length free_flow_time b power speed toll link_type ;
1 9000000001 1200 1 0 0.15 4 0 0 1 ;
9000000001 2 600 1 5 0.15 4 0 2.5 1;
9000000001 2 300 1 1e-8 0.15 4 0 0 1
2 1 600 1 7 0.15 4 0 0 1 ;
1 2 600 1 inf 0.15 4 0 0 1 ;
1 2 0 1 3 0.15 4 0 0 1 ;
"""
TRIPS = """<TOTAL OD FLOW> 157.0
<END OF METADATA>
Origin 1
  1 : 7.0;  2 :100.0;
Origin 3
Origin 2
  1 : 50
"""
GMNS = {
    "node.csv": "\ufeffnode_id,zone_id,x_coord,y_coord\n1,A,0,0\n2,A,2,0\n3,0,1,1\n4,B,,\n",
    "link.csv": (
        "link_id,from_node_id,to_node_id,directed,length,lanes,capacity,free_speed,allowed_uses\n"
        "up 1,1,3,TRUE,10,2,1500,60,\n"
        "2,2,3,false,5,,1000,30,\n"
        "3,3,4,1,1,1,,60,\n"
        "4,1,4,true,1,1,100,5,walk\n"
    ),
    "Demand.csv": "From_Zone_ID,to_zone_id,trips\nA,B,90\nA,A,3\n",
}


@pytest.fixture
def tntp(tmp_path):
    def write(net=NET, trips=TRIPS, encoding="utf-8"):
        files = tmp_path / "town_net.tntp", tmp_path / "town_trips.tntp"
        for file, text in zip(files, (net, trips), strict=True):
            file.write_text(text, encoding, newline="")
        return files

    return write


@pytest.fixture
def gmns(tmp_path):
    for name, text in GMNS.items():
        (tmp_path / name).write_text(text, "utf-8")
    return tmp_path


def roads(instance):
    return [(a.id, a.tail, a.head, a.free_flow_time, a.slope) for a in instance.arcs]


def test_tntp_is_mapped_and_accounted_for(tntp):
    instance, assumptions = toolkit.import_tntp(*tntp())
    assert roads(instance) == [
        ("1", "1", "9000000001", 0, 0.05),
        ("2", "9000000001", "2", 5, 0.1),
        ("3", "9000000001", "2", 1e-8, 0.2),
        ("4", "2", "1", 7, 0.1),
    ]
    assert [(d.origin, d.destination, d.cars) for d in instance.demands] == [
        ("1", "2", 100),
        ("2", "1", 50),
    ]
    assert instance.zones == {"1", "2"}
    for told in (
        "7 trips within a zone",
        "left out: 2 (5, 6)",
        "tolls on 1",
        "Parallel",
        "minutes",
    ):
        assert told in " ".join(assumptions)
    assert toolkit.solve(instance).status == "converged"


@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r"), ("cp1252", "\n")]
)
def test_tntp_however_saved(tntp, encoding, end):
    clean = toolkit.import_tntp(*tntp())
    texts = (f"~ Straße\n{text}".replace("\n", end) for text in (NET, TRIPS))
    assert toolkit.import_tntp(*tntp(*texts, encoding)) == clean


def test_the_options_reach_the_file(cli, tntp, tmp_path):
    flags = "--time-unit hours --capacity-hours 2 --start 360 --intervals 60 --arrival-time 540"
    flags += " --arrival-spread 30 --truck-share 0.1 --demand-scale 2 --penalty quadratic"
    ran = cli("import", "tntp", *tntp(), *flags.split(), "--output", tmp_path / "out.xml")
    assert "10% of them are trucks" in ran.out
    instance = toolkit.read(tmp_path / "out.xml")
    first, second = instance.demands
    assert roads(instance)[1][3:] == (300, 0.2)
    assert (instance.horizon.end, instance.horizon.intervals) == (600, 60)
    assert (first.cars, first.trucks) == (180, 20)
    assert first.arrival_time != second.arrival_time
    assert abs(first.arrival_time - 540) <= 15


def test_capacities_folded_into_the_bpr_coefficient_are_recovered(tntp):
    net = f"1 2 1 1 5 {0.15 / 600**4} 4 0 0 1 ;\n2 1 1 1 50 0.02 1 0 0 1 ;\n"
    instance, assumptions = toolkit.import_tntp(*tntp(net))
    assert [arc.slope for arc in instance.arcs] == pytest.approx([60 / 600, 1])
    assert any(sentence.startswith("Not faithful") for sentence in assumptions)


@pytest.mark.parametrize(
    ("net", "trips", "told"),
    [
        (NET.replace("1200", "1,200"), TRIPS, 'net.tntp:6: capacity is "1,200"'),
        (NET.replace("600 1 7", "600 7"), TRIPS, "net.tntp:9: the link has 9 values"),
        (NET.replace("> 6", "> 7"), TRIPS, "it states 7 links, and holds 6"),
        (NET, TRIPS.replace("1 : 50", "1 50"), 'trips.tntp:7: "1 50" is not an entry'),
        (NET, TRIPS.replace("1 : 50", "8 : 50"), 'no path serves the demand from "2" to "8"'),
        (TRIPS, NET, "Give the network first"),
        ("", TRIPS, "it holds no links"),
    ],
)
def test_a_fault_in_tntp_is_named(tntp, net, trips, told):
    with pytest.raises(toolkit.InputError, match=told):
        toolkit.import_tntp(*tntp(net, trips))


def test_unreachable_trips_are_dropped_only_on_request(tntp):
    files = tntp(trips=TRIPS.replace("1 : 50", "8 : 50"))
    instance, assumptions = toolkit.import_tntp(*files, drop_unreachable=True)
    assert len(instance.demands) == 1
    assert "with 50 trips: 1 (2 to 8)" in " ".join(assumptions)


def test_gmns_is_mapped_and_accounted_for(gmns):
    instance, assumptions = toolkit.import_gmns(gmns)
    assert roads(instance)[:4] == [
        ("up_1", "1", "3", 10, 0.02),
        ("2", "2", "3", 10, 0.06),
        ("2-back", "3", "2", 10, 0.06),
        ("3", "3", "4", 1, 0),
    ]
    assert [(d.origin, d.destination, d.cars) for d in instance.demands] == [("zone-A", "4", 90)]
    assert {n.id: n.zone_id for n in instance.nodes if n.zone_id} == {"4": "B", "zone-A": "A"}
    for told in ("never congest", "lanes have one", "Two-way", "closed to cars", "several nodes"):
        assert told in " ".join(assumptions)
    assert toolkit.solve(instance).status == "converged"


def test_gmns_units_come_from_the_config_unless_given(gmns):
    (gmns / "config.csv").write_text("dataset_name,long_length,speed\ntown,meters,km/h\n")
    assert toolkit.import_gmns(gmns).instance.arcs[0].free_flow_time == pytest.approx(0.01)
    in_miles = toolkit.import_gmns(gmns, length_unit="mile").instance
    assert in_miles.arcs[0].free_flow_time == pytest.approx(16.09344)


@pytest.mark.parametrize(
    ("name", "old", "new", "told"),
    [
        ("link.csv", "2,2,3", "2,7,3", 'there is no node "7"'),
        ("link.csv", "1000,30", "1000,", "--default-speed"),
        ("link.csv", "false", "maybe", '"maybe" is not a direction'),
        ("link.csv", "3,3,4", "2,3,4", '"2" is used twice'),
        ("node.csv", "3,0,1,1", "2,0,1,1", '"2" is used twice'),
        ("Demand.csv", "A,B", "A,C", 'no node lies in zone "C"'),
        ("Demand.csv", "90", "-90", "negative"),
    ],
)
def test_a_fault_in_gmns_is_named(cli, gmns, name, old, new, told):
    (gmns / name).write_text(GMNS[name].replace(old, new), "utf-8")
    ran = cli("import", "gmns", gmns, "--output", gmns / "out.xml")
    assert ran.code == 2
    assert told in ran.err
    assert name in ran.err


def test_sioux_falls_is_the_same_in_both_formats(data):
    files = (data / "tntp" / f"SiouxFalls_{part}.tntp" for part in ("net", "trips"))
    one, other = toolkit.import_tntp(*files), toolkit.import_gmns(data / "gmns" / "Sioux_Falls")
    assert one.instance.arcs == other.instance.arcs
    assert one.instance.demands == other.instance.demands


@pytest.mark.parametrize(
    ("source", "trips"),
    [
        ("Braess", 6),
        ("friedrichshain-center", 11_205.1),
        ("Anaheim", 104_694.4),
        ("Two_Corridor", 7000),
    ],
)
def test_public_networks_import_and_load(cli, data, tmp_path, source, trips):
    files = ["tntp", *(data / "tntp" / f"{source}_{part}.tntp" for part in ("net", "trips"))]
    if (data / "gmns" / source).is_dir():
        files = ["gmns", data / "gmns" / source]
    assert cli("import", *files, "--intervals", 6, "--output", tmp_path / "out.xml").code == 0
    result = toolkit.solve(tmp_path / "out.xml", "load", steps=1)
    assert 40 * sum(sum(path["cars"]) for path in result.paths) == pytest.approx(trips)

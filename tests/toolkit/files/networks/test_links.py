"""Links: blank fields, units, geometry, access, tolls and times of day."""

import pytest

import toolkit

TOD = "link_id,time_day,allowed_uses,toll\n"
HEADING = "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\t;\n"


@pytest.fixture
def tntp(tmp_path, imported):
    def call(text, **settings):
        (tmp_path / "net.tntp").write_text(text.replace("|", "\t"))
        (tmp_path / "trips.tntp").write_text("Origin 1\n2 : 900;")
        files = tmp_path / "net.tntp", tmp_path / "trips.tntp"
        return imported(toolkit.import_tntp, *files, **settings)

    return call


@pytest.mark.parametrize(
    "text",
    [
        "1|2|1800||12|0.15|4|50|0|1|;\n2|1|1800||8|0.15|4|50|0|1|;",
        "1|2|1800|9|12|0.15|4|50|0|1|;\n2|1|1800| |8|||||1|;",
        "1|2|1800||12||||||;\n2|1|1800||8||||||;",
        "1|2|1800|9|12|0.15|4|50|0|1\n2|1|1800|9|8|0.15|4|50||\n",
        "1|2|1800|9|12|0.15|4\n2|1|1800||8|0.15|4\n",
        HEADING + "1|2|1800||12|0.15|4|50|0;\n2|1|1800||8|0.15|4|50|NaN;",
        "1||2||1800||9||12||0.15||4||50||0||1||;\n2|1|1800|9|8||0.15|4|50|0|1|;",
        "~ Tail|Head|Free Flow Time (min)|Capacity (veh/h)\n1|2|12|1800\n2|1|8|1800",
        "1|2|1800|9|12|0.15|4|;\n2|1|1800|9|8|0.15|4|;\n2|1||9|inf|0.15|4|;",
    ],
)
def test_blanks_and_spacing_in_tntp(tntp, text):
    found = tntp(text)
    assert (found.times, found.warned) == ([12, 8], "")
    assert {arc.slope for arc in found.instance.arcs} == {60 / 1800}


def test_a_blank_that_matters_is_refused_and_an_unclear_one_is_told(tntp):
    with pytest.raises(toolkit.InputError, match="free_flow_time is blank"):
        tntp("1|2|1800|9||0.15|4|50|0|1|;")
    with pytest.raises(toolkit.InputError, match="capacity is blank"):
        tntp("1|2||9|12|0.15|4|50|0|1|;")
    assert "double tabs" in tntp("1|2|1800||12|0.15|4").warned


@pytest.mark.parametrize(
    ("text", "warned"),
    [
        ("1 2 1800 9 0.2", "12 seconds on empty roads. The likely unit is hours"),
        ("1 2 1800 9 1200", "20 hours on empty roads. The likely unit is seconds"),
        ("1 2 1800 2 120 0.15 4 60 0 1", "their times are in seconds"),
        ("1 2 1800 9 12 0.8 2", "b and power are not used"),
        ("<DISTANCE FACTOR> 0.04\n1 2 1800 9 12", "<DISTANCE FACTOR> is not used"),
        ("~ init_node term_node capacity free_flow_time lanes\n1 2 1800 12 2", "not used: lanes"),
    ],
)
def test_warnings_of_tntp(tntp, text, warned):
    assert warned in tntp(text).warned


def test_the_toll_factor_of_tntp_gives_the_value_of_time(tntp):
    found = tntp("<TOLL FACTOR> 0.02\n1 2 1800 9 12 0.15 4 0 75 1\n2 1 1800 9 12 0.15 4 0 75 1")
    assert (found.rules, found.warned) == (['toll arcs="1 2" amount="75"'], "")
    assert found.instance.value_of_time("trucks") == 50


@pytest.mark.parametrize(
    ("uses", "groups", "banned"),
    [
        ('"car, bus"\nall\n', None, "a a-back"),
        ("auto;bike\nauto\nauto", None, None),
        ('auto\n"auto,truck"\nCar HGV', None, "a a-back"),
        ("light\nauto\nAUTO", 'light,"sov,hov2"\nauto,"light, truck"', "a a-back"),
        ("auto\nall\nall", "auto,car", "a a-back"),
        ("no trucks\nall\nall", None, None),
    ],
)
def test_allowed_uses(town, uses, groups, banned):
    files = {"use_group.csv": groups and f"use_group,uses\n{groups}"}
    found = town(files, f"allowed_uses\n{uses}", truck_share=0.1)
    assert found.rules == ([f'truck-ban arcs="{banned}"'] if banned else [])
    assert bool(found.warned) == (groups is None and "car," not in uses)


def test_trucks_that_bans_cut_off_are_dropped_only_on_request(town):
    given = {"columns": "allowed_uses\ncar\ncar\nall", "truck_share": 0.1}
    with pytest.raises(toolkit.InputError, match="no path that is open to trucks"):
        town(**given)
    assert town(**given, drop_unreachable=True).trips == {"12": (900, 0)}


def test_tolls_by_class(town):
    assert town(columns="toll,toll_truck\n2,6\n2,\n0,6").rules == [
        'toll arcs="a a-back" amount="2" vehicles="cars"',
        'toll arcs="a a-back c c-back" amount="6" vehicles="trucks"',
        'toll arcs="b b-back" amount="2"',
    ]


@pytest.mark.parametrize(
    ("usual", "rows", "rules"),
    [
        (",", "11111111_2200_0600,car,", ['start="-120" end="360"', 'start="1320" end="1800"']),
        (",", "00100000_2200_0600,car,", ['start="1320" end="1800"']),
        (",", "0700_0800,car,\na,0800_0900,car,", ['start="420" end="540"']),
        (",", "10000011_0700_0900,car,", []),
        ("car,", "01111100_1000_1600,all,", ['end="600"', 'start="960"']),
        (
            ",1",
            "01111100_0700_0900,,4",
            ['end="420" amount="1"', 'start="420" end="540" amount="4"', 'start="540" amount="1"'],
        ),
    ],
)
def test_times_of_day(town, usual, rows, rules):
    found = town({"link_tod.csv": f"{TOD}a,{rows}"}, f"allowed_uses,toll\n{usual}\n,\n,")
    assert [rule.partition('"a a-back" ')[2] for rule in found.rules] == rules
    assert ("do not hold on a Tuesday" in found.warned) == (not rules)


def test_named_times_of_day(town):
    files = {
        "link_tod.csv": "link_id,timeday_id,toll,lanes\nb,market,3,2\n",
        "time_set_definitions.csv": "timeday_id,Friday,saturday,start_time,end_time\n"
        "market,0,TRUE,7:30,13:00:00\n",
    }
    found = town(files, day="saturday")
    assert found.rules == ['toll arcs="b b-back" start="450" end="780" amount="3"']
    assert 'not used: "lanes"' in found.warned
    with pytest.raises(toolkit.InputError, match='"mornings" is no time of day'):
        town({"link_tod.csv": f"{TOD}a,mornings,car,"})


def test_what_bears_on_traffic_and_is_not_used_is_warned_of(town):
    files = {"movement.csv": "mvmt_id\n1", "lane.csv": "lane_id\n", "zone.csv": "zone_id\n1"}
    files["node.csv"] = "node_id,zone_id,ctrl_type\n1,1,signal\n2,2,none\n3,3,\n"
    found = town(files, "MaxWeight,cost,osm_way_id,hgv\n7.5,0,1,no\n,0,2,\n,0,3,")
    for word in ("MaxWeight", "hgv", "ctrl_type", "movement.csv"):
        assert word in found.warned
    for word in ("cost", "osm_way_id", "lane.csv", "zone.csv"):
        assert word not in found.warned
    assert "osm_way_id" in found.account


@pytest.mark.parametrize(
    ("link", "warned"),
    [
        ("45,50,1,900", "The likely unit is metres (--length-unit meter)."),
        ("148,30,1,900", "The likely unit is feet (--length-unit foot)."),
        ("1,50,3,5700", "looks like that of all lanes"),
    ],
)
def test_a_link_in_other_units_is_warned_of(town, link, warned):
    files = {
        "node.csv": "node_id,x_coord,y_coord\n1,8,50\n2,8,50.0004",
        "link.csv": f"from_node_id,to_node_id,length,free_speed,lanes,capacity\n1,2,{link}",
    }
    assert warned in town(files).warned


def test_geometry_runs_from_tail_to_head(town):
    files = {
        "node.csv": "node_id,zone_id,x_coord,y_coord\n1,1,0,0\n2,2,4,0\n3,3,9,0\n",
        "geometry.csv": 'geometry_id,geometry\n7,"MULTILINESTRING Z ((4 0 1, 5 1 1, 9 0 1))"',
        "config.csv": "long_length,speed,crs\nkm,km/hr,3435",
    }
    lines = '"LINESTRING (4 0, 2 1, 0 0)",\n,7\n"LINESTRING(0 0,9 0)",'
    instance = town(files, f"geometry,geometry_id\n{lines}").instance
    there, back, second, _, straight, _ = (arc.shape for arc in instance.arcs)
    assert (there, back) == ((0, 0, 2, 1, 4, 0), (4, 0, 2, 1, 0, 0))
    assert (second, straight, instance.crs) == ((4, 0, 5, 1, 9, 0), (), "3435")

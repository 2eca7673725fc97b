"""A damaged network gives an instance that is valid, or an input error."""

import pytest

import toolkit
from tests.fuzzing import fuzz

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TNTP = {
    "a_net.tntp": "<FIRST THRU NODE> 3\n<NUMBER OF LINKS> 4\n<TOLL FACTOR> 0.5\n"
    "~ init_node term_node capacity length free_flow_time b power speed toll ;\n"
    "1\t3\t1200\t\t4\t0.15\t4\t0\t0\t;\n3 2 600 1 5 0.15 4 50 2.5 ;\n"
    "2 1 600 1 7 0.15 4 0 0\n1 2 900 1 12 0.15 4 0 0 ;\n",
    "a_trips.tntp": "<TOTAL OD FLOW> 157\nOrigin 1\n 1 : 7.0;  2 :100.0;\nOrigin 2\n 1 : 50\n",
    "a_node.tntp": "node x y\n1 0 0 ;\n2 5.5 -1 ;\n3 2 2 ;\n",
    "trucks.csv": "zone,1,2\n1,0,12.5\n2,4,0\n",
}
GMNS = {
    "node.csv": "node_id,zone_id,x_coord,y_coord,node_type\n"
    "1,A,0,0,\n2,A,0.1,0,\n3,,0.1,0.1,\n4,B,0.2,0,centroid\n",
    "link.csv": "link_id,from_node_id,to_node_id,directed,dir_flag,length,lanes,capacity,"
    "free_speed,VDF_cap1,allowed_uses,toll,geometry\n"
    'a,1,3,true,1,10,2,1500,60,3000,car,2,"LINESTRING (0 0, 0 0.1, 0.1 0.1)"\n'
    "b,2,3,false,0,5,NaN,1000,30,,all,,\nc,3,4,0,-1,1,1,900,60,,,0.5,\n",
    "demand.csv": "o_zone_id,d_zone_id,mode,volume\nA,B,car,90\nB,A,truck,3\nA,B,walk,5\n",
    "demand_truck.csv": ";A;B\nA;0;2,5\nB;1;\n",
    "link_tod.csv": "link_id,time_day,timeday_id,allowed_uses,toll\n"
    "b,01111100_0700_0900,,light,3\nc,,night,,1\n",
    "time_set_definitions.csv": "timeday_id,tuesday,start_time,end_time\nnight,1,22:00,06:00\n",
    "use_group.csv": 'use_group,uses\nlight,"car,bike"\n',
    "config.csv": "long_length,speed,crs\nkm,kph,4326\n",
}


def assert_valid(instance, folder):
    toolkit.write(instance, folder / "out.xml")
    try:
        again = toolkit.read(folder / "out.xml")
    except toolkit.InputError as error:
        pytest.fail(f"the imported file is not valid: {error}")
    assert again.demands == instance.demands
    assert (len(again.arcs), again.rules) == (len(instance.arcs), instance.rules)


def test_tntp(tmp_path):
    def read(folder):
        files = folder / "a_net.tntp", folder / "a_trips.tntp"
        assert_valid(toolkit.import_tntp(*files, truck_trips=folder / "trucks.csv")[0], folder)

    assert fuzz(TNTP, read, tmp_path) > 10


def test_gmns(tmp_path):
    def read(folder):
        assert_valid(toolkit.import_gmns(folder, drop_unreachable=True).instance, folder)

    assert fuzz(GMNS, read, tmp_path) > 10

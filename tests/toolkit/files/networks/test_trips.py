"""Trip tables: their layouts, their modes, and the ways in which they are saved."""

import numpy as np
import openpyxl
import pytest

import toolkit
from toolkit.files.networks import assembly, tntp_files, trip_tables

LIST = "o_zone_id,d_zone_id,"
TRUCKS = {"12": (1000, 1500.5), "31": (0, 20)}


@pytest.mark.parametrize(
    ("text", "trips", "warned"),
    [
        ("cars,trucks\n1,2,90,10", (90, 10), ""),
        ("volume,HGV\n1,2,90,10", (90, 10), ""),
        ("total,truck_volume\n1,2,100,10", (90, 10), ""),
        ("volume,sov,hov2,heavyTrucks,light trucks\n1,2,100,80,10,6,4", (90, 10), ""),
        ("auto,trucks,heavy_trucks\n1,2,90,10,6", (90, 10), '"heavy_trucks"'),
        ("volume,hov\n1,2,90,10", (90, 0), '"hov"'),
        ("volume,truck_pct\n1,2,90,10", (90, 0), '"truck_pct"'),
        ("volume,trucks\n1,2,NaN,10\n1,2,90,", (90, 10), ""),
        ("volume,period\n1,2,60,AM\n1,2,30,PM", (90, 0), '"period"'),
        ("volume,o_name,geometry\n1,2,90,Truck stop,x", (90, 0), ""),
        ("mode,volume\n1,2,Car,80\n1,2,HOV,10\n1,2,Heavy truck,10", (90, 10), ""),
        ("segment,volume\n1,2,car,90\n1,2,lorry,10\n1,2,bus,3", (90, 10), '"bus"'),
        ("trucks,commodity\n1,2,10,steel", (0, 10), '"commodity"'),
        ("Volume (veh/h)\n1,2,90", (90, 0), ""),
        ("mode,volume\n1,2,Light goods,90\n1,2,Goods,10\n1,2,All,100", (90, 10), '"All"'),
        ("mode,volume,trucks\n1,2,car,90,10\n1,2,walk,50,0", (90, 10), '"walk"'),
        ("agent_type,volume\n1,2,p,90\n1,2,truck,10", (90, 10), '"p"'),
    ],
)
def test_the_modes_of_a_list(town, text, trips, warned):
    found = town({"demand.csv": LIST + text})
    assert found.trips == {"12": trips}
    assert warned in found.warned if warned else not found.warned


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("t.tntp", "<NUMBER OF ZONES> 3\nOrigin 1\n2 : 1500.5;\nOrigin 3\n1 : 20;  2 : 0.0;"),
        ("t.txt", "Origin 1\r\n2 : 1500.5\r\nOrigin 3\r\n1 : 2e1".encode("utf-16")),
        ("t.csv", f"{LIST}volume\n1,2,1500.5\n3,1,20\n"),
        ("t.csv", f"{LIST}cars,trucks\n1.0,2.0,7,1500.5\n3.0,1.0,7,20\n"),
        ("t.csv", f"{LIST}mode,trips\n1,2,car,7\n1,2,truck,1500.5\n3,1,truck,20\n"),
        ("t.csv", f'\ufeff{LIST}volume\r\n1,2,"1,500.5"\r\n3,1,20\r\nTotal,,"1,520.5"'),
        ("t.csv", "Straße\nOrigin;Destination;Trips\n1;2;1.500,5\n3;1;20".encode("cp1252")),
        ("t.csv", "zone,1,2,3\n1,0,1500.5,0\n2,0,0,0\n3,20,0,0\n"),
        ("t.csv", ",1e+00,2.0\n1,0,1.5005e3\n3,20,0\n"),
        ("t.csv", ",2,1\n3,,20\n1,1500.5,NaN\n"),
        ("t.csv", "from\\to;1;2;Total\n1;-;1500,5;1500,5\n3;20;0;20\nTotal;20;1500,5;1520,5\n"),
        ("t.csv", "zone,1,2,Total\n1,0,1500.5,1500.5\n3,20,0,20\nTotal,20,1500.5,1520.5\n"),
        ("t.csv", "Trucks\n\n\tZone 1\tZone 2\nZone 1\t0\t1 500,5\nZone 3\t20\t0".encode("utf-16")),
        ("t.csv", '"","X1","X2"\n"1",0,1500.5\n"3",20,0\n'),
    ],
)
def test_a_table_of_trucks_in_every_form(town, tmp_path, name, content):
    found = town({name: content}, truck_trips=tmp_path / name)
    assert (found.trips, found.warned) == (TRUCKS, "")


def test_chosen_columns_are_added_up(town):
    found = town({"demand.csv": f"{LIST}HBW,HBO,NHB,TRK\n1,2,60,30,5,10"}, matrix="HBW,HBO")
    assert found.trips == {"12": (90, 10)}
    assert 'not used: "NHB"' in found.warned


def test_a_matrix_in_a_workbook(town, tmp_path):
    book = openpyxl.Workbook()
    for row in ((None, 1, 2), (1, None, 1500.5), (3, 20, 0)):
        book.active.append(row)
    book.save(tmp_path / "Truck trips.xlsx")
    assert town().trips == TRUCKS
    book.create_sheet("Vans").append(["to come"])
    book.save(tmp_path / "Truck trips.xlsx")
    assert 'Sheets not read: "Vans"' in town().warned


def test_skipped_figures_and_hidden_rows_are_warnings(town, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(("origin", "destination", "trips"))
    book.active.append((1, 2, 90))
    book.active.row_dimensions[2].hidden = True
    book.create_sheet("Evening").append((1, 2, 70))
    book.save(tmp_path / "demand.xlsx")
    warned = town({"demand.csv": None}).warned
    assert 'Sheets of figures not read: "Evening"' in warned
    assert "Hidden rows" in warned


def test_the_files_of_a_folder(town, tmp_path):
    table = f"{LIST}volume\n1,2,{{}}\n".format
    files = {"demand.csv": None, "demand_sov.csv": table(80), "hov_trips.csv": table(10)}
    files |= {"heavy_truck.csv": table(6), "light_truck.csv": table(4), "demand_pm.csv": table(1)}
    found = town(files)
    assert found.trips == {"12": (90, 10)}
    assert found.warned.endswith("are not used: demand_pm.csv.")
    assert town(files, truck_trips=tmp_path / "light_truck.csv").trips == {"12": (90, 4)}
    assert town(files, trips=tmp_path / "demand_pm.csv").trips == {"12": (1, 0)}


def test_a_table_that_is_only_named_like_trips_is_left_with_a_warning(town):
    found = town({"truck_counts.csv": "link_id,count\na,5", "truck_trips.csv": ",1,2\n1,0,6"})
    assert found.trips == {"12": (1000, 6)}
    assert "truck_counts.csv" in found.warned
    found = town({"truck_trips.csv": "plate,weight\nAB 12,7.5"})
    assert found.trips == {"12": (1000, 0)}
    assert "it is no trip table" in found.warned


@pytest.fixture
def omx(tmp_path):
    h5py = pytest.importorskip("h5py")

    def write(matrices, **lookups):
        with h5py.File(tmp_path / "t.omx", "w") as file:
            for name, values in matrices.items():
                file.create_dataset(f"data/{name}", data=values, compression="gzip")
            for name, values in lookups.items():
                file[f"lookup/{name}"] = values
        return tmp_path / "t.omx"

    return write


def test_omx(town, omx):
    trucks, cars = np.array([[0, 20, 0], [0, 0, 1500.5], [0, np.nan, 0]]), np.eye(3)[::-1]
    zones = {"taz": [3, 1, 2], "district": [1, 1, 2]}
    assert town(truck_trips=omx({"all": trucks}, **zones)).trips == TRUCKS
    file = omx({"HGV": trucks, "auto": cars, "walk": cars}, taz=[b"3", b"1", b"2"])
    assert town(truck_trips=file).trips == TRUCKS
    both = town(trips=file)
    assert both.trips == {"32": (1, 0), "23": (1, 0), "31": (0, 20), "12": (0, 1500.5)}
    assert '"walk"' in both.warned
    file = omx({"am": cars, "pm": trucks})
    with pytest.raises(toolkit.InputError, match=r'"am", "pm".*--truck-matrix'):
        town(truck_trips=file)
    unnamed = town(truck_trips=file, truck_matrix="pm")
    assert unnamed.trips == {"12": (1000, 20), "23": (0, 1500.5)}
    assert "they are 1 to 3" in unnamed.warned
    with pytest.raises(toolkit.InputError, match="negative"):
        town(truck_trips=omx({"all": -cars}))
    with pytest.raises(toolkit.InputError, match="cannot read it as OMX"):
        town({"t.omx": "text"}, truck_trips=file)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("0,1000\n500,0\n", "a square matrix with the zones"),
        ("1,2,1000\n2,1,500\n", "a square matrix with the zones"),
        ("A,B,C\n1,2,1000\n", "no column o_zone_id"),
        (",1,2,2\n1,0,5,5\n", "several columns of the matrix"),
        (",1,2\n1,0,5\n1,0,5\n", "several rows of the matrix"),
        (",1,2\n1,0,-5\n", "negative"),
        (f"{LIST}am,pm\n1,2,5,6\n", "--matrix A,B"),
        (f"{LIST}total,trucks\n1,2,5,6\n", "more trucks than"),
    ],
)
def test_an_unclear_table_is_refused(town, text, told):
    with pytest.raises(toolkit.InputError, match=told):
        town({"demand.csv": text})


@pytest.mark.parametrize("row", ["1,2,x{}", "1,{}9,5"])
def test_repeated_errors_are_counted(town, row):
    rows = "\n".join(row.format(n + 1) for n in range(500))
    with pytest.raises(toolkit.InputError, match="and 497 more like it") as error:
        town({"demand.csv": f"{LIST}volume\n{rows}"})
    assert len(error.value.problems) == 3


@pytest.mark.parametrize(("module", "limit"), [(assembly, "MAX_PAIRS"), (trip_tables, "MAX_ROWS")])
def test_too_many_trips_are_refused_with_their_number(town, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(toolkit.InputError, match=r"holds 3 \w+, and the limit is 2"):
        town({"demand.csv": f"{LIST}volume\n1,2,5\n1,3,5\n2,3,5\n"})


def test_too_many_links_are_refused_with_their_number(tmp_path, monkeypatch):
    monkeypatch.setattr(tntp_files, "MAX_LINKS", 2)
    (tmp_path / "net").write_text("1 2 9 1 5\n" * 3)
    with pytest.raises(toolkit.InputError, match="holds 3 links, and the limit is 2"):
        toolkit.import_tntp(tmp_path / "net", tmp_path / "unread")


@pytest.mark.parametrize(
    ("settings", "told"),
    [
        ({"depart": (60, 0)}, "an end that is after it"),
        ({"depart": (0, float("nan"))}, "finite"),
        ({"depart": (0, 60), "start": 10}, "within the horizon, 10 to 60"),
        ({"truck_trips": "t.csv", "truck_share": 0.1}, "Keep one"),
        ({"truck_matrix": "am"}, "Give that file too"),
        ({"matrix": "volumes"}, 'Did you mean "volume"'),
    ],
)
def test_settings_that_clash_are_refused(town, settings, told):
    with pytest.raises(toolkit.InputError, match=told):
        town(**settings)

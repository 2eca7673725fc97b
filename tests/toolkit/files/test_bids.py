import runpy

import openpyxl
import pytest

import toolkit
from formulations.auction.data import Gamma, Normal, Uniform
from tests.sheets import prices
from toolkit import InputError

LANES = (
    "Lane ID,Origin,Destination,Miles,Annual Volume\nL1,Reno,Boise,400,100\nL2,Boise,Reno,100,100\n"
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def load(tmp_path):
    """Imports sheets given as ``name=text``."""

    def call(options=None, **sheets):
        for name, text in sheets.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return toolkit.import_bids([tmp_path / f"{name}.csv" for name in sheets], **options or {})

    return call


def test_by_default_each_lane_goes_to_its_lowest_bid(load):
    auction, account = load(
        tender="Carrier,Lane,Volume,Rate\nA,1,10,500\nA,2,20,700\nA,3,5,900\n"
        "B,1,10,520\nB,2,20,\nB,3,5,850\nC,2,20,0\n"
    )
    result = toolkit.solve(auction)
    assert result.objective == 10 * 500 + 20 * 700 + 5 * 850
    assert [(a["carrier"], a["bid"]) for a in result.awards] == [("A", "1"), ("A", "2"), ("B", "3")]
    assert auction.lane["1"].spot_price == 1.25 * 520
    for words in ("Rate  ", "-> rate", "no bid: ", "tender.csv D6", "A rate of 0", "25% above"):
        assert words in account


def test_single_lane_bidding_holds_under_uncertainty(load):
    auction, _ = load({"variation": 0.3}, a="Lane,Volume,Rate\n1,10,500\n2,20,700\n")
    result = toolkit.solve(auction, "m")
    assert (result.method, len(result.awards), result.costs["spot"]) == ("set-packing", 2, 0)
    assert len(toolkit.solve(auction, "ro").awards) == 2


def test_a_lane_is_shared_if_its_cheapest_carrier_cannot_take_it_all(load):
    sheet = "Carrier,Lane,Loads Per Week,Rate,Capacity\nA,1,10,500,6\nB,1,10,600,\n"
    assert toolkit.solve(load(t=sheet)[0]).objective == 52 * (6 * 500 + 4 * 600)
    assert toolkit.solve(load({"split_lanes": False}, t=sheet)[0]).objective == 52 * 10 * 600


def test_an_untidy_sheet_gives_the_same_instance(load):
    clean = (
        "Carrier,Lane ID,Annual Volume,Rate\n"
        "Acme Co,L1,1200,€1250.5\nAcme Co,L2,8,€90\nAcme Co,L3,1,€9\n"
    )
    untidy = (
        "\ufeffTender 2025;;;\n\n CARRIER ;lane_id;annual volume;Rate*\n"
        "ACME  CO;L1 ;1.200;1.250,50 €\n;;;\nAcme Co;L2;8;90 €\nAcme Co;L3;1;9,00 €\n"
    )
    assert load(t=untidy)[0] == load(t=clean)[0]


@pytest.mark.parametrize(
    ("heading", "cells", "options", "yearly"),
    [
        ("Loads Per Week", "2.5", {}, 130),
        ("Monthly Volume", "3", {}, 36),
        ("Est. Annual Loads", "7", {}, 7),
        ("Volume (per week)", "1", {}, 52),
        ("Volume,Period", "2,Quarterly", {}, 8),
        ("Volume", "2", {"period": "month"}, 24),
        ("Menge", "2", {"columns": {"volume-per-week": "Menge"}}, 104),
    ],
)
def test_volumes_become_yearly(load, heading, cells, options, yearly):
    auction, _ = load(options, a=f"Lane,Rate,{heading}\n1,500,{cells}\n")
    assert auction.lanes[0].volume == yearly


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Rate Per Mile,Min Charge", "$2.00,$450", (800, 450)),
        ("Rate ($/mile),Fuel Surcharge", "2,0.5", (1000, 250)),
        ("Rate,Rate Type,FSC", "2,Per Mile,10%", (880, 220)),
        ("Flat Rate,Fuel Per Mile,Accessorials", "700,0.25,30", (830, 755)),
        ("Linehaul,Fuel %", "700,10", (770, 770)),
        ("Rate,Fuel,Discount", "700,60,10%", (690, 690)),
        ("Rate per km", "1", (643.7376, 160.9344)),
        ("Linehaul,Fuel,All-in Rate", "700,60,760", (760, 760)),
        ("Bid", "700", (700, 700)),
    ],
)
def test_prices_become_per_load(load, headings, cells, expected):
    auction, _ = load(lanes=LANES, a=f"Lane,{headings}\nL1,{cells}\nL2,{cells}\n")
    assert tuple(prices(auction).values()) == expected


def test_one_file_for_each_carrier(load):
    auction, _ = load(
        acme="Origin,Destination,Rate\nRENO,boise,700\n",
        second="Carrier name:,Best Way\n\nLane,Rate\nl2,300\n",
        lanes=LANES,
    )
    assert prices(auction) == {"acme/L1": 700, "Best-Way/L2": 300}
    assert auction.carrier["Best-Way"].name == "Best Way"


def test_beside_an_id_a_vague_heading_is_the_name(load):
    auction, _ = load(t="Carrier,Carrier ID,Lane,Lane #,Volume,Rate\nAcme,A,North run,7,5,9\n")
    (lane,), (carrier,) = auction.lanes, auction.carriers
    assert (lane.id, lane.name, carrier.id, carrier.name) == ("7", "North run", "A", "Acme")


def test_lanes_without_ids_keep_their_zip_codes(load):
    header = "Origin ZIP,Dest ZIP,Volume,Rate\n"
    auction, _ = load(a=header + "2101,60601,5,900\n", b=header + "02101,60601,5,800\n")
    assert [(i.id, i.name) for i in auction.lanes] == [("02101_60601", "02101 to 60601")]


@pytest.mark.parametrize(
    "sheet",
    [
        "Lane,Package,Rate,Min Volume\nL1,P,700,20\nL2,P,300,30\n",
        "Lane,Package,Package Rate,Min Volume\nL1,P,1000,30\nL2,P,,\n",
        "Bid,Lanes,Price,Min Volume\nP,L1 L2,1000,30\n",
    ],
)
def test_packages(load, sheet):
    (bid,) = load(lanes=LANES, a=sheet)[0].bids
    assert (bid.id, bid.lanes, bid.price, bid.min_volume) == ("P", ("L1", "L2"), 1000, 30)


def test_one_sheet_may_list_a_package_before_its_lanes(load):
    auction, _ = load(a="Lanes,Volume,Rate\nL1 + L2,,900\nL1,5,500\nL2,5,500\n")
    assert prices(auction) == {"a/L1+L2": 900, "a/L1": 500, "a/L2": 500}
    assert list(auction.lane) == ["L1", "L2"]


@pytest.mark.parametrize("marks", [("No", "Yes"), ("Y", "Y"), ("", "y")])
def test_an_incumbent_is_named_or_marked(load, marks):
    sheet = "Carrier,Lane,Volume,Rate,Incumbent\nX,1,5,9,{}\nY,1,5,8,{}\n".format(*marks)
    assert load(t=sheet)[0].lanes[0].incumbent == "Y"


def test_groups_incumbents_and_spreads(load):
    auction, _ = load(
        lanes="Lane,Volume,Std Dev,Distribution,Region,Incumbent\n"
        "1,100,10,,Mid West,Acme Freight\n2,100,10,Normal,,Gone\n3,100,10,uniform,,\n",
        bids="SCAC,Carrier Name,Carrier Type,Lane,Rate\nACME,Acme Freight,Asset,1,500\n",
    )
    first, second, third = auction.lanes
    assert (first.groups, first.incumbent, first.deviation) == (("Mid-West",), "ACME", 20)
    assert (first.distribution, second.distribution) == (Gamma(), Normal())
    assert isinstance(third.distribution, Uniform)
    assert third.distribution.high == pytest.approx(100 + 10 * 3**0.5)
    assert [(c.id, c.groups) for c in auction.carriers] == [("ACME", ("Asset",)), ("Gone", ())]


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("Lane,Rate\nL1,700\nL1,710\n", r"cell B3: Rate: .*another bid .*a.csv B2"),
        ("Lane,Rate\nL11,700\n", 'cell A2: .*not in the list of lanes. Did you mean "L1"'),
        ("Lane,Volume,Rate\nL1,90,700\n", r'cell B2: .*contradicts "100" .*lanes.csv E2'),
        ("Lane,Origin,Destination,Rate\nL1,Reno,Ely,700\n", "is Reno to Ely here"),
        ("Lane,Rate\nL1,2.15\n", "cell B2: .*per load or per mile.*--column rate-per-mile"),
        ("Lane,Rate,Fuel\nL1,700,0.45\n", "cell C2: .*per mile, per load or a fraction"),
        ("Lane,Flat Rate,RPM\nL1,700,2\n", "cell C2: .*comes to 800.00"),
        ("Lane,Rate\nL1,$700\nL2,€300\n", "cell B3: .*is in €"),
        ("Lane,Package,Rate\nL1,P,700\nL2,P,\n", "cell C3: .*other lanes of the package"),
        ("Lane,Rate,Min Volume,Max Volume\nL1,700,9,5\n", "cell C2: .*above the bid's maximum"),
        ("Carrier,Lane,Rate\nA,L1,700\n,L2,300\n", "cell A3: Carrier: it is empty"),
        ("Lane,Rate\nL1,call us\nL2,300\n", 'cell B2: Rate: "call us" is not a number'),
        ("Lane,Rate\nL1,\n", "no row holds a rate"),
        ("Carrier,Lane,Tarif\nA,L1,700\n", "no column rate"),
    ],
)
def test_nothing_is_misread_in_silence(load, sheet, message):
    with pytest.raises(InputError, match=message):
        load(lanes=LANES, a=sheet)


def test_a_column_that_no_sheet_has_is_refused(load):
    with pytest.raises(InputError, match='no sheet has the heading "Tarrif"'):
        load({"columns": {"rate": "Tarrif"}}, lanes=LANES, a="Lane,Rate\nL1,700\n")


def test_a_failed_import_tells_every_fault_and_writes_nothing(cli, tmp_path):
    (tmp_path / "a.csv").write_text("Lane,Volume,Rate\n1,5,x1\n2,-5,9\n")
    ran = cli("import", "bids", tmp_path / "a.csv", "--output", tmp_path / "a.xml")
    assert (ran.code, "cell C2" in ran.err, "cell B3" in ran.err) == (2, True, True)
    assert not (tmp_path / "a.xml").exists()


@pytest.mark.parametrize("name", ["blank.xlsx", "blank.csv"])
def test_the_template_imports_once_it_is_filled_in(cli, tmp_path, name):
    path, lane = tmp_path / name, ["L1", "Reno", "Boise", 400, 100, 10, 990, "West", "A"]
    terms = [None, 2, 450, "10%", "P", 5, 200, 50]
    assert cli("import", "bids", "--template", path).code == 0
    if path.suffix == ".csv":
        with path.open("a") as file:
            file.write(",".join(str(cell or "") for cell in (*lane, "A", *terms)))
    else:
        book = openpyxl.load_workbook(path)
        book["Lanes"].append(lane)
        book["Bids"].append(["A", "L1", *terms])
        book.save(path)
    ran = cli("import", "bids", path, "--output", tmp_path / "a.xml")
    assert "Columns not read" not in ran.out
    assert toolkit.solve(toolkit.read(tmp_path / "a.xml")).objective == 88_000
    assert cli("import", "bids", "--template", path).code == 2


def test_the_example_tender_is_what_its_script_makes(instances, tmp_path):
    runpy.run_path(str(instances.parent / "scripts" / "make_tender.py"))["main"](tmp_path)
    for file in tmp_path.iterdir():
        assert file.read_text() == (instances / file.name).read_text(), file.name
    tender = toolkit.read(tmp_path / "tender.xml")
    assert (len(tender.lanes), len(tender.carriers)) == (200, 15)


def test_a_mark_in_the_package_column_is_no_package_id(load):
    sheet = "Lane,Volume,Carrier,Rate,Bundle\nL1,100,B,950,{0}\nL2,10,B,500,{0}\n"
    for word in ("No", "Single lane"):
        assert prices(load(tender=sheet.format(word))[0]) == {"B/L1": 950, "B/L2": 500}
    with pytest.raises(InputError, match=r"E2.*which rows go together"):
        load(tender=sheet.format("Yes"))


def test_kept_columns_reach_the_file_and_change_nothing_else(cli, tmp_path):
    (tmp_path / "lanes.csv").write_text("Lane,Volume,Dock\nL1,10,007\nL2,10,\n")
    (tmp_path / "bids.csv").write_text(
        "Carrier,Lane,Rate,CO2 (kg),Safety,Zone,Remark\n"
        "A,L1,700,3.50,good,NA,x\nA,L2,300,n/a,,EU,y\nB,L1,650,4,,NA,z\nB,L2,,9,,,\n"
    )
    sheets, out = [tmp_path / "lanes.csv", tmp_path / "bids.csv"], tmp_path / "a.xml"
    keep = ["CO2 (kg)", "dock", "carrier:rating=Safety", "lane:Zone"]
    ran = cli("import", "bids", *sheets, *(f"--keep={k}" for k in keep), "--output", out)
    auction = toolkit.read(out)
    assert [bid.data for bid in auction.bids] == [{"CO2_kg": "3.50"}, {}, {"CO2_kg": "4"}]
    assert [i.data for i in auction.lanes] == [{"dock": "007", "Zone": "NA"}, {"Zone": "EU"}]
    assert [carrier.data for carrier in auction.carriers] == [{"rating": "good"}, {}]
    assert prices(auction) == prices(toolkit.import_bids(sheets)[0])
    assert '2 of 3 bids have the data "CO2_kg", from "CO2 (kg)"' in ran.out
    assert '--keep keeps one as data): "Remark".' in ran.out
    assert "bids.csv D5" in ran.out  # the value on a row that makes no bid


@pytest.mark.parametrize(
    ("cell", "number"),
    [("1.250,5 €", 1250.5), ("1.250", 1250), ("-0,25", -0.25), ("12,5%", 0.125), ("1 200", 1200)],
)
def test_a_kept_number_reads_as_the_sheet_means_it(load, cell, number):
    auction, _ = load({"keep": {"x": "Extra"}}, a=f"Lane;Volume;Rate;Extra\n1;5;700,5;{cell}\n")
    assert auction.bids[0].data.number("x") == number


@pytest.mark.parametrize(
    ("keep", "cells", "value"),
    [("CO2", ("3", "3.0"), "3"), ("CO2", ("", "5"), "5"), ("sum:CO2", ("0.1", "0.2"), "0.3")],
)
def test_a_package_keeps_one_value_or_the_sum(load, keep, cells, value):
    sheet = "Lane,Package,Rate,CO2\nL1,P,700,{0}\nL2,P,300,{1}\nL2,P,300,{1}\n".format(*cells)
    assert load({"keep": keep}, lanes=LANES, a=sheet)[0].bids[0].data == {"CO2": value}


@pytest.mark.parametrize(
    ("keep", "rows", "message"),
    [
        (["CO3"], "L1,,700,3,", 'no sheet has the heading "CO3"'),
        (["2030"], "L1,,700,3,", "cannot be the name of data"),
        (["a=CO2", "a=2030"], "L1,,700,3,4", 'D2 is also kept as "a"'),
        (["CO2"], "L1,P,700,3,\nL2,P,300,4,", "cell D3: .*same bid .*--keep sum:CO2"),
        (["carrier:CO2"], "L1,,700,3,\nL2,,300,4,", "cell D3: .*same carrier"),
        (["CO2"], "L1,,700,3,\nL1,,700,4,", "another bid"),
        (["sum:CO2"], "L1,P,700,3,\nL2,P,300,low,", '"low" is not a number'),
        (["CO2"], "L1,,$700,€3,", "one currency"),
    ],
)
def test_a_column_that_cannot_be_kept_is_refused(load, keep, rows, message):
    with pytest.raises(InputError, match=message):
        load({"keep": keep}, lanes=LANES, a=f"Lane,Package,Rate,CO2,2030\n{rows}\n")

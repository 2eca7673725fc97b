"""Sheets as buyers and carriers keep them: read rightly, warned of, or refused."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest

import toolkit
from formulations.auction.rules import Discount
from tests.sheets import imported, prices
from tests.workbooks import write_xlsx
from toolkit import InputError

CASES = Path(__file__).parents[2] / "fixtures" / "sheets"
LANES = (
    "Lane ID,Origin,Destination,Region,Miles,Loads Per Week,Spot Rate,Incumbent,Current Rate\n"
    "A,Reno,Boise,West,400,2,1717,Acme,1010\nB,Ely,Reno,West,300,1,1616,Acme,909\n"
    "C,Troy,Erie,East,200,1,1414,Bolt,606\n"
)
BIDS = (
    "Carrier,Lane,Rate\nAcme,A,1000\nAcme,B,900\nAcme,C,620\nBolt,A,1100\nBolt,B,950\nBolt,C,600\n"
)


def cost(auction):
    return toolkit.solve(auction).objective


RIGHT = [
    ("current-rate.csv", {}, 108_000, "F4"),
    ("tabs/Acme.xlsx tabs/Bolt.xlsx", {}, 270_000, ""),
    ("id-column.csv", {}, 120_000, '--ignore "ID"'),
    ("unit-row.csv", {}, 520 * 1200, ""),
    ("two-currencies.csv", {"exchange": {"CAD": 0.75}}, 90_000, ""),
    ("unread-costs.csv", {"charges": ["Fuel Estimate (USD)", "Tolls"]}, 120_000, ""),
    ("typo.csv", {}, 10_500, 'typo.csv D4: Rate "105"'),
    ("line-break.xlsx", {}, 10 * 12 + 5 * 25, ""),
    ("package-rates.csv", {}, 320_000, ""),
    ("package-volumes.csv", {}, 380_000, "--packages by-lane"),
    ("package-volumes.csv", {"packages": "by-lane"}, 360_000, ""),
    ("annual-and-weekly.csv", {}, 124_000, ""),
    ("footer.csv", {}, 150_000, "Annual Cost"),
    ("two-help-rows.xlsx", {}, 100_000, ""),
    ("allin.csv", {}, 120_000, ""),
    ("wide.csv", {}, 125_000, '"Acme", "Bolt", "Crux"'),
    ("wide-2row.csv", {"carrier_columns": ["Acme", "Bolt"]}, 129_000, ""),
    ("wide-2row.csv", {}, 129_000, '"Acme", "Bolt"'),
    ("rounds.csv", {}, 105_000, ""),
    ("capacity-share.csv", {}, 110_000, ""),
    ("old.xls", {}, 100_000, ""),
    ("calc.ods", {}, 100_000, ""),
]


@pytest.mark.parametrize(("names", "options", "total", "warning"), RIGHT)
def test_the_cases_give_their_right_cost(names, options, total, warning):
    auction, warned = imported(*(CASES / name for name in names.split()), **options)
    assert cost(auction) == pytest.approx(total)
    assert warning in warned if warning else not warned


@pytest.mark.parametrize("form", ["semicolons", "utf-16", "xlsx"])
@pytest.mark.parametrize(("name", "options"), [c[:2] for c in RIGHT if c[0].endswith(".csv")])
def test_a_case_saved_in_another_way_is_the_same(tmp_path, name, options, form):
    text, path = (CASES / name).read_text(), tmp_path / name
    if form == "xlsx":
        write_xlsx(path, {"Sheet1": text})
    elif form == "utf-16":
        path.write_text(text.replace(",", "\t"), encoding="utf-16", newline="\r\n")
    else:

        def german(cell):
            number = (cell.replace(".", "").isdigit() and float(cell) > 2) or "." in cell
            return f"{float(cell):,.2f}".translate(str.maketrans(",.", ".,")) if number else cell

        rows = csv.reader(io.StringIO(text))
        path.write_text("\n".join(";".join(map(german, row)) for row in rows), encoding="utf-8-sig")
    assert imported(path, **options)[0] == imported(CASES / name, **options)[0]


def test_the_cases_keep_what_was_quoted():
    (lane,) = imported(CASES / "current-rate.csv")[0].lanes
    assert (lane.current_price, lane.spot_price, lane.spot_assumed) == (1000, 1.25 * 1100, True)
    auction = imported(CASES / "package-rates.csv")[0]
    assert [rate.price for rate in auction.bids[0].rates] == [2800, 400]
    assert not any(lane.spot_assumed for lane in auction.lanes)
    assert prices(imported(CASES / "allin.csv")[0]) == {"Acme/A1": 1200, "Bolt/A1": 1250}
    assert list(imported(*sorted((CASES / "tabs").iterdir()))[0].carrier) == ["Acme", "Bolt"]
    assert len(imported(CASES / "line-break.xlsx")[0].carriers) == 1
    auction = imported(CASES / "unit-row.csv")[0]
    assert (auction.lanes[0].volume, auction.bids[0].price, auction.currency) == (520, 1200, "USD")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("one-id-two-trailers.csv", 'cell B3: .*"Reefer" contradicts "Dry Van"'),
        ("two-currencies.csv", "cell D3: .*CAD.*USD.*--exchange CAD="),
        ("one-rate-per-mile.csv", "cell E3: .*Write 2.45/mi or 2.45/load in the cell.$"),
    ],
)
def test_the_cases_that_are_refused(name, message):
    with pytest.raises(InputError, match=message):
        imported(CASES / name)


def test_warnings_reach_stderr(cli, tmp_path):
    ran = cli("import", "bids", CASES / "unread-costs.csv", "--output", tmp_path / "a.xml")
    assert (ran.code, "Fuel Estimate (USD)" in ran.err, '"Tolls"' in ran.err) == (0, True, True)


BOTH = {"Acme/A": 1000, "Bolt/A": 900}


@pytest.mark.parametrize(
    ("sheet", "volume", "expected"),
    [
        # A column, or a group of them, for each carrier or round
        ("Lane,Volume,Acme Rate,Bolt Rate,Lowest Rate\nA,9,1000,900,900", 9, BOTH),
        ("Lane,Volume,Rate - Acme,Rate (Bolt)\nA,9,1000,900", 9, BOTH),
        ("Lane,Volume,Target,Weight,Acme,Bolt,Best\nA,9,950,900,1000,900,900", 9, BOTH),
        ("Lane,Volume,Acme,Acme Fuel,Bolt,Bolt Fuel\nA,9,800,25%,850,50", 9, BOTH),
        ("Lane,Volume,Carrier 1,Rate 1,Carrier 2,Rate 2\nA,9,Acme,1000,Bolt,900", 9, BOTH),
        (",,Rate,,Capacity,\nLane,Volume,Acme,Bolt,Acme,Bolt\nA,9,1000,900,5,40%", 9, BOTH),
        (",,Acme,Bolt\nLane,Volume,Rate,Rate\nA,9,1000,900", 9, BOTH),
        ("Lane,Volume,Acme,,Bolt,\n,,Rate,Fuel,Rate,Fuel\nA,9,900,100,900,0", 9, BOTH),
        ("Lane,Volume,Miles,Acme,Bolt\n,a week,,$/mi,$/mi\nA,2,500,2,1.8", 104, BOTH),
        ("Lane,Volume,Carrier,Round 1,Round 2\nA,9,Acme,950,1000\nA,9,Bolt,900,", 9, BOTH),
        ("Lane,Volume,Acme R1,Acme R2,Bolt R1,Bolt R2\nA,9,990,1000,950,900", 9, BOTH),
        ("Lane,Volume,Rate\nCarrier: Acme,,\nA,9,1000\nCarrier: Bolt,,\nA,9,900", 9, BOTH),
        # Headers of two rows, and units
        ("Lane,Annual,Rate\nID,Volume,Per Load\nA,9,700", 9, {"t/A": 700}),
        (",,Current,,Bid,\nLane,Loads,Carrier,Rate,Carrier,Rate\nA,9,X,800,Y,700", 9, {"Y/A": 700}),
        (",Monthly,\nLane,Volume,Rate\nA,2,700", 24, {"t/A": 700}),
        ("Lane,Volume (loads/wk),Rate (EUR per load)\nA,2,700", 104, {"t/A": 700}),
        ("Lane,Volume,Distance,Rate\n,loads/month,km,€/km\nA,2,100,7", 24, {"t/A": 700}),
        ("Lane,Volume,Rate\nDo not edit,Our loads per week,Yours\nA,2,700", 104, {"t/A": 700}),
        ("Lane,Volume,Rate\nA,2 loads/week,700 per load", 104, {"t/A": 700}),
        ("Lane,Weekly Volume,Annual Volume,Rate\nA,20,1000,700", 1000, {"t/A": 700}),
        ("Lane,Volume,Rate\n,pro Woche,EUR\nA,2,700", 104, {"t/A": 700}),
        # Rows that are not data
        ("Lane,Volume,Rate\nA,9,700\nTotal,9,\nMin,9,700\nMax,9,700", 9, {"t/A": 700}),
        ("Lane,Volume,Rate\nExample,5,100\nA,9,700\nAverage rate,,700", 9, {"t/A": 700}),
        ("Lane,Volume,Rate\nA,9,700\n\nPrepared by:,J Smith,\nValid until,May,", 9, {"t/A": 700}),
        ("Carrier,Lane,Volume,Rate\nTotal Haul,A,9,700\nGesamt,,9,", 9, {"Total-Haul/A": 700}),
        # What a rate includes
        ("Lane,Volume,Rate,Fuel,Includes Fuel\nA,9,700,90,Yes", 9, {"t/A": 700}),
        ("Lane,Volume,Miles,Rate,Fuel,Rate Type\nA,9,100,7,90,Per mile all-in", 9, {"t/A": 700}),
        ("Lane,Volume,Rate,Fuel,Rate Type\nA,9,610,90,Flat + FSC", 9, {"t/A": 700}),
        ("Lane,Volume,Round,Rate\nA,9,BAFO,700\nA,9,Round 2,600\nA,9,R1,500", 9, {"t/A": 700}),
    ],
)  # fmt: skip
def test_layouts(load, sheet, volume, expected):
    auction, _ = load(sheet)
    assert ([lane.volume for lane in auction.lanes], prices(auction)) == ([volume], expected)


def test_subtotals_are_no_lanes(load):
    auction, _ = load(
        "Lane,Volume,Rate\nA,100,700\nB,50,600\nEast Total,150,\nTotal Wine,20,500\nD,10,400\n"
        ",30,\nGrand Total,180,\n"
    )
    assert list(auction.lane) == ["A", "B", "Total-Wine", "D"]


@pytest.mark.parametrize(
    ("heading", "one", "other", "warning"),
    [
        ("Stop-off charge", "50", "0", "looks like money"),
        ("Zuschlag", "50", "0", "looks like money"),
        ("Misc", "$50", "", "looks like money"),
        ("Xyz", "50", "70", "holds numbers"),
        ("Paid", "USD", "CAD", "looks like a currency"),
        ("Every", "Weekly", "Monthly", "looks like a period"),
        ("Trucks available", "5", "2", "a capacity"),
        ("Plant", "North", "South", "a lane's identity"),
        ("Status", "Withdrawn", "OK", 'E2 says "Withdrawn"'),
        ("Comments", "", "Only if also awarded B", "E3 says"),
        ("Transit Days", "2", "3", ""),
        ("Contact", "Jo", "Al", ""),
    ],
)
def test_an_unread_column_that_matters_is_a_warning(load, heading, one, other, warning):
    sheet = f"Lane,Volume,Carrier,Rate,{heading}\nA,9,Acme,1000,{one}\nA,9,Bolt,900,{other}\n"
    warned = load(sheet)[1]
    assert (heading in warned and warning in warned) if warning else not warned
    assert not load(sheet, ignore=heading)[1]


@pytest.mark.parametrize(
    ("files", "warning"),
    [
        ("Lane,Volume,Rate\n,per fortnight,\nA,9,700", "per fortnight"),
        ("Lane,Volume,Rate\n,bi-weekly,USD\nA,9,700", "bi-weekly"),
        ("From,To,Commodity,Volume,Carrier,Rate\nA,B,Ice,9,X,700\nA,B,Paper,9,Y,600", "Commodity"),
        ("Volumes are weekly\nLane,Volume,Rate\nA,9,700", "row 1"),
        ("Lane,Volume,Rate\nA,9,700\nFuel surcharge:,12%,", "row 3"),
        ("Lane,Volume,Rate\nA,9,700\n\n,5,600", "row 4"),
        ("Lane,Volume,Rate,Capacity\nA,520,700,10", '"Capacity" states no period'),
        ("Lane,Volume,Rate,Current Rate\nA,9,7000,720", "C2"),
        ("Lane,Volume,Carrier,Rate\nA,9,X,1000\nA,9,Y,100", "D3"),
        ("Lane,Volume,Carrier,Rate\nA,9,Acme,700\nA,9,ACME Inc.,800", "two carriers"),
        ("Lane,Volume,Carrier,Rate,Fuel\nA,9,X,700,90\nA,9,Y,750,", "No fuel was added to"),
        ("Lane,Volume,Rate\nA,9,700\nB,9,", 'Nobody bid on lane "B"'),
        ("Lane,Volume,Tarif\nA,9,700", "no bids yet"),
        ({"a": "Lane,Volume,Rate\nA,9,700", "b": "Lane,Rate (CAD)\nA,800"}, "states no currency"),
        ({"Lanes": "Lane,Volume,Rate\nA,9,700", "Acme": "Lane,Rate\nA,800"}, "Current Rate"),
        ({"t": {"Acme": "Lane,Volume,Rate\nA,9,700", "Bolt": "Lane,Tarif,Days\nA,6,1"}}, '"Bolt"'),
        ({"t": {"Bids": "Lane,Volume,Rate\nA,9,700", "Help": "Volumes are per week"}}, "--period"),
    ],
)  # fmt: skip
def test_a_doubt_is_a_warning(load, files, warning):
    assert warning in load(files)[1]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ("Lane,Mode,Volume,Carrier,Rate\nA,TL,9,X,700\nA,Intermodal,9,Y,600", "cell B3"),
        ("Lane,Kind,Volume,Carrier,Rate\nA,Van,9,X,700\nA,Reefer,9,Y,600", "cell B3"),
        ("Lane,Truck Type,Volume,Carrier,Rate\nA,48' Van,9,X,700\nA,53' Van,9,Y,600", "cell B3"),
        ({"X": {"Van": "Lane,Volume,Rate\nA,9,700", "Reefer": "Lane,Rate\nA,800"}}, "contradicts"),
        ("Lane,Volume (pallets),Rate\nA,900,700", 'cell B1: "pallets"'),
        ("Lane,Volume,Rate\n,per day,\nA,9,700", 'cell B2: .*"per day"'),
        ("Lane,Annual Volume,Rate\n,per week,\nA,9,700", 'cell B2: .*"per week"'),
        ("Lane,Annual Volume,Weekly Volume,Rate\nA,100,4,700", "contradicts"),
        ("Lane,Volume,Round,Rate\nA,9,soon,700", "is not a round"),
        ("Lane,Volume,Rate (USD),Currency\nA,9,700,CAD", "one currency"),
        ({"a": "Rates in euros\nLane,Volume,Rate\nA,9,7", "b": "Lane,Rate\nA,£8"}, "--exchange"),
        (
            {"a": {"Cover": "In CAD", "Bid": "Lane,Volume,Rate\nA,9,7"}, "b": "Lane,Rate\nA,$8"},
            "--exchange",
        ),
        ({"a": "Lane,Miles,Volume,Rate\nA,500,9,2.4", "b": "Lane,Rate\nA,1100"}, "2.4/mi"),
        ("Lane,Volume,Carrier,Rate,Fuel\nA,9,X,900,0.4\nA,9,Y,900,200", "Write 0.4/mi"),
    ],
)  # fmt: skip
def test_a_clash_is_refused(load, files, message):
    with pytest.raises(InputError, match=message):
        load(files)


def test_spellings_of_one_equipment_are_no_clash(load):
    sheet = "Lane,Equipment,Volume,Carrier,Rate\nA,53' Dry Van,9,Acme,1000\nA,Van,9,Bolt,900"
    assert prices(load(sheet)[0]) == BOTH


ONE, TWO = "Lane,Volume,Rate\nA,9,700", "Lane,Volume,Rate\nB,9,800"


@pytest.mark.parametrize(
    ("files", "bids"),
    [
        ({"Acme": {"Reno DC": ONE, "Ely DC": TWO}}, "Acme/A Acme/B"),
        ({"Spring": {"Acme": ONE, "Bolt": ONE}}, "Acme/A Bolt/A"),
        ({"bids": {"Acme": ONE, "Bolt": TWO}}, "Acme/A Bolt/B"),
        ({"East": {"X": ONE, "Y": ONE}, "West": {"X": TWO, "Y": TWO}}, "X/A X/B Y/A Y/B"),
        ({"Acme": {"Round 1": ONE, "Round 2": ONE}}, "Acme/A"),
        ({"Acme_R1": ONE, "Acme round 2": ONE}, "Acme/A"),
        ({"reply": {"One": f"Carrier:,Acme\n{ONE}", "Two": TWO}}, "Acme/A Acme/B"),
        ({"acme/bids": ONE, "bolt/bids": TWO}, "acme/A bolt/B"),
    ],
)
def test_a_tab_is_a_carrier_only_if_nothing_else_can_be(load, files, bids):
    assert list(prices(load(files)[0])) == bids.split()


def test_an_id_that_only_numbers_the_rows_makes_no_lanes(load):
    bids = "ID,Origin,Destination,Carrier,Rate\n1,Reno,Boise,Acme,1000\n2,Reno,Boise,Bolt,900"
    assert prices(load({"lanes": LANES, "bids": bids})[0]) == BOTH


def test_a_bid_stands_until_a_later_round_changes_or_withdraws_it(load):
    later = "Carrier,Lane,Round,Rate\nAcme,A,2,990\nAcme,B,2,no bid\nAcme,C,2,\n"
    auction, warned = load({"lanes": LANES, "first": BIDS, "later": later})
    assert {k: v for k, v in prices(auction).items() if "Acme" in k} == {
        "Acme/A": 990,
        "Acme/C": 620,
    }
    assert "first.csv C4" in warned
    assert not load({"Acme": ONE, "Acme R2": ONE})[1]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Capacity %", "50"),
        ("Max Share", "0.5"),
        ("Capacity (% of volume)", "50"),
        ("Capacity", "1/wk"),
    ],
)
def test_capacity_in_other_units(load, heading, cell):
    assert load(f"Lane,Volume,Rate,{heading}\nA,104,700,{cell}")[0].bids[0].max_volume == 52


@pytest.mark.parametrize(
    ("tab", "options"),
    [
        ({}, {"exchange": {"cad": "0.8"}}),
        ({"FX": "Currency,Exchange Rate\nUSD,1\nCAD,0.8"}, {}),
        ({"FX": "From,To,Rate\nUSD,CAD,1.25"}, {"currency": "USD"}),
    ],
)
def test_exchange_rates_convert_every_amount_of_a_row(load, tab, options):
    sheet = "Lane,Volume,Carrier,Rate,Fuel,Currency\nA,9,Acme,900,100,USD\nA,9,Bolt,$1000,125,CAD"
    auction, _ = load({"t": {"Bids": sheet, **tab}}, **options)
    assert (prices(auction), auction.currency) == (BOTH, "USD")


@pytest.mark.parametrize(
    ("terms", "total"),
    [
        ("Carrier,Region,Capacity Per Week\nAcme,West,2", 52 * (2000 + 950 + 600)),
        ("Carrier,Origin,Annual Capacity\nAcme,Reno,52", 52 * (1000 + 1100 + 900 + 600)),
        ("Carrier,Capacity\nAcme,25%", 52 * (1000 + 1100 + 950 + 600)),
        ("Carrier,Discount,Min Lanes\nBolt,10%,3", 52 * 0.9 * (2200 + 950 + 600)),
        ("Carrier,Discount %,Min Loads Per Year\nBolt,10,999", 52 * (2000 + 900 + 600)),
    ],
)
def test_carriers_terms_bind(load, terms, total):
    auction, warned = load({"lanes": LANES, "bids": BIDS, "terms": terms})
    assert (cost(auction), warned) == (pytest.approx(total), "")


def test_terms_may_stand_on_the_bids_or_in_the_carriers_workbook(load):
    acme = {"Rates": "Lane,Rate\nA,1000", "Terms": "Min Lanes,Discount,Acceptance\n2,3%,95%"}
    bolt = "Lane,Rate,Total Capacity Per Month,Acceptance %\nB,900,5,80\nC,600,5,"
    auction, _ = load({"lanes": LANES, "Acme": acme, "Bolt": bolt})
    assert [(rule.name, rule.settings()) for rule in auction.rules] == [
        (Discount.name, {"carrier": "Acme", "percent": "3", "min-lanes": "2"}),
        ("volume-limit", {"carriers": "Bolt", "max": "60"}),
    ]
    assert (auction.carrier["Acme"].acceptance, auction.bid["Bolt", "B"].acceptance) == (0.95, 0.8)


def test_the_buyers_rules_come_from_a_sheet(load):
    rules = (
        "Rule,Label,Carriers,Lane Groups,Max\nwinners max=2,,,,\nWhole loads,,,,\n"
        "volume-limit,Half of the West,acme; bolt,west,50%\n"
    )
    auction, warned = load({"lanes": LANES, "bids": BIDS, "rules": rules})
    assert [rule.name for rule in auction.rules] == ["winners", "whole-loads", "volume-limit"]
    assert (auction.rules[2].label, warned) == ("Half of the West", "")
    assert cost(auction) == pytest.approx(78 * 1000 + 26 * 1100 + 52 * 950 + 52 * 600)


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("Rule,Max\nwiners,2", 'cell A2: .*Did you mean "winners"'),
        ("Rule,Carriers,Max\ncoverage,Crux,2", 'no carrier "Crux"'),
        ("Rule,Factor\nwinners,2", 'unknown attribute "factor"'),
        ("Carrier,Region,Capacity\nAcme,Wset,2", "cell B2"),
        ("Carrier,Region,Discount\nAcme,West,2%", "all of a carrier's lanes"),
        ("Carrier,Annual Capacity\nAcme,2\nAcme,3", "contradicts"),
    ],
)
def test_a_faulty_rule_or_term_is_refused_by_its_cell(load, sheet, message):
    with pytest.raises(InputError, match=message):
        load({"lanes": LANES, "bids": BIDS, "more": sheet})


def test_a_lane_list_gives_bid_sheets_that_import_once_filled_in(cli, tmp_path):
    lanes, out, xml = tmp_path / "lanes.csv", tmp_path / "out", tmp_path / "a.xml"
    lanes.write_text(LANES)
    command = ("import", "bids", lanes, "--bid-sheets", out, "--carrier=Acme", "--carrier=Bolt Co")
    assert cli(*command, "--output", xml).code == 0
    assert (cli("check", xml).code, cli("solve", xml).code) == (0, 2)
    for file, rate in zip(sorted(out.iterdir()), (2, 2.5), strict=True):
        book = openpyxl.load_workbook(file)
        seen = {cell for sheet in book for row in sheet.values for cell in row}
        assert seen.isdisjoint({1717, 1010}) and len(seen & {"Acme", "Bolt Co"}) == 1
        column = [cell.value for cell in book["Bids"][1]].index("Rate Per Mile") + 1
        for row in (2, 3, 4):
            book["Bids"].cell(row, column, rate)
        if rate == 2:
            book["Terms"].append(["East", 0])
        book.save(file)
    for sheets in ([lanes], []):
        auction, warned = imported(*sheets, *out.iterdir())
        assert (cost(auction), warned) == (pytest.approx(52 * (1600 + 600 + 500)), "")
    assert cli(*command).code == 2  # they are filled in, and must not be replaced

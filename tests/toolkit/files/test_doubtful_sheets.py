"""Cells that can be read in two ways: the likelier is taken, and the user is told."""

import openpyxl
import pytest

import toolkit
from tests.sheets import imported, prices
from toolkit import InputError
from toolkit.report.savings import main_saving

LANES = "Lane,Volume\nA,100\nB,50\n"


@pytest.mark.parametrize(
    ("heading", "cells", "right", "warned"),
    [
        ("Discount %", ("2", "0.5"), (980, 995), True),
        ("Discount %", ("0.5", "0.75"), (995, 992.5), True),
        ("Discount %", ("1", "2"), (990, 980), False),
        ("Discount", ("0.05", "0.1"), (950, 900), False),
        ("FSC %", ("22", "0.22"), (1220, 1220), True),
        ("FSC %", ("1.5", "0.5"), (1015, 1005), True),
        ("FSC %", ("0.35", "0.125"), (1350, 1125), False),
        ("FSC", ("22%", "18"), (1220, 1018), True),
    ],
)
def test_a_bare_percentage_is_read_like_its_column(load, heading, cells, right, warned):
    bids = f"Carrier,Lane,Rate,{heading}\nKite,A,1000,{cells[0]}\nKite,B,1000,{cells[1]}"
    auction, told = load({"lanes": LANES, "bids": bids})
    assert tuple(prices(auction).values()) == right
    assert ("bids.csv D3" in told) == warned


@pytest.mark.parametrize(("cell", "percent"), [("0.5", 0.5), ("1", 1), ("0.03", 3), ("3", 3)])
def test_a_rebate_of_half_a_percent_is_not_half_the_price(load, cell, percent):
    terms = f"Carrier,Rebate %,Min Lanes\nKite,{cell},2"
    bids = "Carrier,Lane,Rate\nKite,A,900\nKite,B,800"
    auction, _ = load({"lanes": LANES, "bids": bids, "terms": terms})
    assert auction.rules[-1].percent == percent


@pytest.mark.parametrize(
    "text",
    [
        "Lane,Volume,Carrier,Rate\nA,100,Kite,900\n,,Lark,950\nB,50,Kite,800\n,,Lark,700",
        "Carrier,Lane,Volume,Rate\nKite,A,100,900\n,B,50,800\nLark,A,100,950\n,B,50,700",
        "From,To,Volume,Carrier,Rate\nReno,Ely,100,Kite,900\n,,,Lark,950\n"
        ",Troy,50,Kite,800\n,,,Lark,700",
    ],
)
def test_a_pivot_table_repeats_its_labels(load, text):
    auction, told = load(text)
    found = [(b.carrier, auction.lane[b.lanes[0]].volume, b.price) for b in auction.bids]
    assert found == [("Kite", 100, 900), ("Kite", 50, 800), ("Lark", 100, 950), ("Lark", 50, 700)]
    assert "pivot table" in told


@pytest.mark.parametrize(
    "bids",
    [
        "Lane,Carrier,Rate\nA,Kite,900\nA,Lark,950\n,Moa,800\n,Tern,700",
        "Carrier,Package,Lane,Rate\nKite,P1,A,900\n,,B,800\nLark,P2,A,950\n,,B,700",
    ],
)
def test_other_gaps_are_refused(load, bids):
    with pytest.raises(InputError, match=r"names no lane|it is empty"):
        load({"lanes": LANES, "bids": bids})


@pytest.mark.parametrize(("options", "price"), [({}, 825), ({"exchange": {"CAD": 0.5}}, 550)])
def test_exchange_rates_may_stand_on_the_rows_of_bids(load, options, price):
    bids = "Carrier,Lane,Rate,Currency,FX Rate\nKite,A,900,USD,1\nLark,B,1100,CAD,0.75"
    auction, _ = load({"lanes": LANES, "bids": bids}, **options)
    assert (auction.currency, prices(auction)) == ("USD", {"Kite/A": 900, "Lark/B": price})


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("LSP,Lane,Volume,Rate\nKite,A,9,900\nLark,B,9,950", "may name the carriers"),
        ("Lane,Volume,Rate,Status\nA,9,900,Inactive", 'D2 says "Inactive"'),
        ("Lane,Volume,Current All-in Rate,Linehaul\nA,9,1100,900", "savings are overstated"),
        ("Lane,Volume,Current Linehaul,All-in Rate\nA,9,900,1100", "savings are understated"),
        ("Lane,Volume,Current Rate,Spot Rate,Rate\nA,9,950,90000,900", 'Spot Rate "90000"'),
        (
            "From,To,Volume,Carrier,Rate\nSt. Louis,Reno,9,Kite,900\nSaint Louis,Reno,9,Lark,950",
            "spell them alike",
        ),
    ],
)
def test_what_could_falsify_an_award_or_a_saving_is_told(load, text, warning):
    assert warning in load(text)[1]


def test_a_lane_list_in_km_asks_for_rates_per_km(tmp_path):
    lanes = tmp_path / "lanes.csv"
    lanes.write_text("Lane,Volume,Distance (km)\nA,100,340\n")
    toolkit.import_bids(lanes, bid_sheets=tmp_path / "out", carriers="Kite")
    sheet = tmp_path / "out" / "Kite.xlsx"
    book = openpyxl.load_workbook(sheet)
    cells = {heading.value: cell for heading, cell in zip(*book["Bids"].rows, strict=True)}
    assert cells["Km"].value == 340
    cells["Rate Per Km"].value = 1.5
    book.save(sheet)
    assert prices(imported(lanes, sheet)[0]) == {"Kite/A": 510}


def test_a_round_of_rates_alone_keeps_the_earlier_terms(load):
    first = "Carrier,Lane,Rate,Fuel,Capacity,Acceptance,CO2\nKite,A,900,10%,40,90%,5"
    second = "Carrier,Lane,Rate\nKite,A,850"
    auction, told = load({"lanes": LANES, "bids": first, "bids R2": second}, keep="CO2")
    (bid,) = auction.bids
    assert (bid.price, bid.max_volume, bid.acceptance, bid.data["CO2"]) == (850, 40, 0.9, "5")
    assert "C2: no fuel was added" in told


def test_an_empty_limit_in_a_later_round_lifts_the_limit(load):
    bids = "Carrier,Lane,Round,Rate,Capacity\nKite,A,1,900,40\nKite,A,2,850,"
    assert load({"lanes": LANES, "bids": bids})[0].bids[0].max_volume is None


def test_a_later_round_replaces_a_list_of_lanes_by_its_name(load):
    first = "Carrier,Lane,Rate,Fuel\nKite,A+B,1500,0\nLark,A,900,50"
    second = {
        "Letter": "A rate is the whole price, fuel included.",
        "Bids": "Carrier,Lane,Package,Round,Rate\nKite,A,A+B,2,800\nKite,B,A+B,2,800",
    }
    auction, told = load({"lanes": LANES, "bids": first, "Kite": second})
    assert prices(auction) == {"Kite/A+B": 1600, "Lark/A": 950}
    assert "fuel" not in told


@pytest.mark.parametrize(
    ("bids", "packages"),
    [
        ("Carrier,Lane,Package,Package Rate\nKite,A,P,1500\nKite,B,P,1500", "equal"),
        ("Carrier,Lane,Package,Rate,Min Volume\nKite,A,P,900,0\nKite,B,P,600,20", "by-lane"),
    ],
)
def test_a_package_comes_back_from_its_round_as_it_went(load, tmp_path, bids, packages):
    before, _ = load({"lanes": LANES, "bids": bids}, packages=packages)
    sheets = toolkit.write_letters(before, None, tmp_path / "out")
    after, _ = imported(tmp_path / "lanes.csv", tmp_path / "bids.csv", *sheets, packages=packages)
    assert bool(after.bids[0].rates) == bool(before.bids[0].rates)
    assert [(i.price, i.min_volume) for i in after.parts] == [
        (i.price, i.min_volume) for i in before.parts
    ]


@pytest.mark.parametrize("new_lane", ["", "\nB,10,,500,"])
def test_a_saving_is_a_share_of_the_loads_that_it_covers(load, new_lane):
    auction, _ = load(f"Lane,Volume,Current Rate,Rate,Capacity\nA,100,1000,900,40{new_lane}")
    saving = main_saving(toolkit.solve(auction))
    assert (saving.amount, saving.baseline, saving.left_out) == (4000, 40_000, 60)

"""A pandas frame gives the same auction as the sheet that it was read from."""

import io
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

import toolkit
from tests.sheets import imported, prices
from toolkit import InputError

pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

CASES = Path(__file__).parents[2] / "fixtures" / "sheets"
LANES = "Lane,Volume,Miles,Region\n101,100,400,West\n102,50,300,\n"
BIDS = (
    "Carrier,Lane,Rate,Capacity\n"
    "Acme,101,1000.45,60\nAcme,102,900.1,\nBolt,101,1100,\nBolt,102,,\nCrux,102,950,40\n"
)


def frame(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


@pytest.fixture
def expected(load):
    return load({"lanes": LANES, "bids": BIDS})[0]


@pytest.mark.parametrize(
    "options",
    [
        {"skiprows": 3},
        {"skiprows": 3, "index_col": 0, "dtype_backend": "numpy_nullable"},
        {"header": None, "names": range(12), "dtype": str},
    ],
)
def test_the_example_tender(instances, options):
    files = [instances / f"tender-{part}.csv" for part in ("lanes", "bids", "terms", "rules")]
    frames = [pd.read_csv(file, **options) for file in files]
    copies = [each.copy(deep=True) for each in frames]
    auction, warned = imported(*frames)
    assert (auction, warned) == imported(*files)
    assert len(auction.lanes) == 200
    for each, copy in zip(frames, copies, strict=True):
        pd.testing.assert_frame_equal(each, copy)


@pytest.mark.parametrize("options", [{}, {"header": None}, {"dtype": str}, {"index_col": 0}])
@pytest.mark.parametrize("file", sorted(CASES.glob("*.csv")), ids=lambda file: file.stem)
def test_a_frame_is_read_or_refused_as_its_file_is(file, options):
    table = {file.name: pd.read_csv(file, skip_blank_lines=False, **options)}
    try:
        auction, _ = imported(file)
    except InputError as error:
        with pytest.raises(InputError) as refusal:
            imported(table)
        assert len(refusal.value.problems) == len(error.problems)
    else:
        assert imported(table)[0] == auction


@pytest.mark.parametrize("header", [0, None])
@pytest.mark.parametrize("names", ["tabs/Acme.xlsx tabs/Bolt.xlsx", "two-help-rows.xlsx"])
def test_the_frames_of_a_workbook_are_its_tabs(names, header):
    files = [CASES / name for name in names.split()]
    books = {file: pd.read_excel(file, sheet_name=None, header=header) for file in files}
    assert imported(books)[0] == imported(*files)[0]


def pivot(bids, values=("Rate", "Capacity")):
    return bids.pivot(index="Lane", columns="Carrier", values=list(values))


SHAPES = {
    "nullable": lambda bids: bids.convert_dtypes(),
    "categorical": lambda bids: bids.astype("category"),
    "objects": lambda bids: bids.astype(object).where(bids.notna(), None),
    "NaT": lambda bids: bids.astype(object).where(bids.notna(), pd.NaT),
    "strings": lambda bids: bids.astype("string"),
    "nan as text": lambda bids: bids.map(str),
    "float ids": lambda bids: bids.astype({"Lane": float}),
    "float32": lambda bids: bids.astype({"Rate": "float32", "Lane": "uint8"}),
    "nullable float32": lambda bids: bids.astype({"Rate": "Float32"}),
    "float32 categories": lambda bids: bids.astype({"Rate": "float32"}).astype("category"),
    "decimals": lambda bids: bids.assign(Rate=[Decimal(str(rate)) for rate in bids.Rate]),
    "no limit": lambda bids: bids.fillna({"Capacity": np.inf}),
    "row numbers": lambda bids: bids.set_axis([7, 3, 3, 9, 1]),
    "named index": lambda bids: bids.set_index("Lane"),
    "index and column": lambda bids: bids.set_index("Lane", drop=False),
    "two levels": lambda bids: bids.set_index(["Carrier", "Lane"]),
    "concatenated": lambda bids: pd.concat(
        {name: own.drop(columns="Carrier") for name, own in bids.groupby("Carrier")},
        names=["Carrier"],
    ),
    "pivot": pivot,
    "pivot, index reset": lambda bids: pivot(bids).reset_index(),
    "pivot, levels swapped": lambda bids: pivot(bids).swaplevel(axis=1),
    "pivot, empty columns dropped": lambda bids: pivot(bids).dropna(axis=1, how="all"),
    "pivot by lane": lambda bids: bids.pivot(index="Carrier", columns="Lane"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_types_and_shapes_change_nothing(expected, shape):
    assert imported(frame(LANES), SHAPES[shape](frame(BIDS))) == (expected, "")


def test_money_as_text(expected):
    bids = frame(BIDS)
    bids["Rate"] = bids.Rate.map("${:,.2f}".format, na_action="ignore")
    assert imported(frame(LANES), bids) == (replace(expected, currency="$"), "")


def test_a_column_for_each_carrier(expected):
    bids = frame(BIDS)
    auction, warned = imported(frame(LANES), pivot(bids, ["Rate"]).Rate)
    assert (prices(auction), '"Acme", "Bolt", "Crux"' in warned) == (prices(expected), True)
    own = {
        name: own.set_index("Lane")[["Rate", "Capacity"]] for name, own in bids.groupby("Carrier")
    }
    assert imported(frame(LANES), pd.concat(own, axis=1))[0] == expected
    flat = pivot(bids).set_axis(pivot(bids).columns.to_flat_index(), axis=1)
    assert imported(frame(LANES), flat)[0] == expected
    file = CASES / "wide-2row.csv"
    for index in (None, 0):
        assert imported(pd.read_csv(file, header=[0, 1], index_col=index))[0] == imported(file)[0]


def test_frames_series_and_files_mix(expected, tmp_path):
    lanes, bids = tmp_path / "lanes.csv", frame(BIDS)
    assert toolkit.import_bids([lanes, bids])[0] == expected
    assert toolkit.import_bids({"lanes": lanes, "bids": bids})[0] == expected
    assert toolkit.import_bids(pd.Series([str(lanes), str(tmp_path / "bids.csv")]))[0] == expected
    rates = bids.set_index(["Carrier", "Lane"]).Rate
    assert prices(toolkit.import_bids([lanes, rates])[0]) == prices(expected)
    alone, account = toolkit.import_bids(frame(LANES).merge(bids))
    assert (alone, "frame 1: 5 rows" in account) == (expected, True)


def test_a_name_gives_the_carrier_and_the_round(tmp_path):
    (tmp_path / "reply.csv").write_text("Lane,Rate\n101,700")
    first, second = frame("Lane,Rate\n101,900"), frame("Lane,Rate\n101,850")
    named = {"A.B. Cargo R2": second, "A.B. Cargo": first, "A/S Bolt": first, "Crux.csv": first}
    auction, _ = imported(frame(LANES), named, {"Dart": tmp_path / "reply.csv"})
    assert prices(auction) == {
        "A.B.-Cargo/101": 850,
        "A/S-Bolt/101": 900,
        "Crux/101": 900,
        "Dart/101": 700,
    }
    assert 'bids of a carrier "frame 2"' in imported(frame(LANES), first, second)[1]


def test_ids_truth_values_and_times():
    table = pd.DataFrame(
        {
            "Lane": [1234567890123456.0, np.nan],
            "Volume": [np.int64(5), None],
            "Rate": [700, None],
            "Fuel": [90, None],
            "Includes Fuel": pd.array([True, None], "boolean"),
            "Valid": pd.to_datetime(["2026-03-01", None]),
        }
    )
    (bid,) = imported({"Acme": table}, keep="Valid")[0].bids
    assert (bid.id, bid.price, bid.data["Valid"]) == ("1234567890123456", 700, "2026-03-01")


def test_a_heading_that_pandas_numbered_is_a_duplicate():
    table = frame("Lane,Volume,Rate,Rate\nA,9,700,800")
    with pytest.raises(InputError, match=r"'Rate.1'\]: .*could each be the rate"):
        imported(table)
    for heading, price in (("Rate", 700), ("Rate.1", 800), ("D", 800)):
        assert imported(table, columns={"rate": heading})[0].bids[0].price == price


def test_an_index_with_no_name_is_never_dropped_in_silence():
    table = frame("Volume,Rate\n9,700\n9,800")
    for labels in (["A", "B"], [101, 102]):
        with pytest.raises(InputError, match=r"no column lane.*rename_axis"):
            imported(table.set_axis(labels))
    assert list(imported(table.set_axis(["A", "B"]), columns={"lane": "A"})[0].lane) == ["A", "B"]
    table["Lane"] = ["A", "B"]
    assert "an index with no name" in imported(table.set_axis(["Acme", "Bolt"]))[1]
    assert "taken for row numbers" in toolkit.import_bids(table.set_axis([101, 102]))[1]


@pytest.mark.parametrize("heading", ["Fuel", "Max Loads Per Year"])
def test_a_percentage_that_lost_its_format_is_doubted(heading):
    table = frame(f"Lane,Volume,Miles,Rate Per Mile,{heading}\nA,9,400,2,0.12")
    assert f"[0, '{heading}']: {heading} \"0.12\" was not read as a" in imported(table)[1]
    assert not imported(table.assign(**{heading: "12%"}))[1]


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("call us", "is not a number"),
        (-5, "is negative"),
        (np.inf, "is too large"),
        (True, "is not a number"),
        (pd.Timestamp("2026-03-01"), "is not a number"),
        ([700, 800], "of type list"),
        ("1.250", "is ambiguous"),
    ],
)
def test_a_fault_names_the_frame_the_row_and_the_column(value, cause):
    table = pd.DataFrame({"Lane": ["A", "B"], "Volume": 9, "Rate": [700, value]}, index=[40, 17])
    with pytest.raises(InputError, match=rf"""^frame "Acme": cell \[17, 'Rate'\]: .*{cause}"""):
        imported({"Acme": table})


@pytest.mark.parametrize(
    ("shape", "place"),
    [
        ("two levels", "[('Crux', 102), 'Rate']"),
        ("named index", "[102 (position 4), 'Rate']"),
        ("pivot", "[102, ('Rate', 'Crux')]"),
    ],
)
def test_a_cell_is_named_by_its_labels(shape, place):
    with pytest.raises(InputError) as refusal:
        imported(frame(LANES), SHAPES[shape](frame(BIDS.replace("950", "-950"))))
    assert str(refusal.value).startswith(f"frame 2: cell {place}: Rate: ")


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (pd.DataFrame(), "frame 1: the frame is empty"),
        (pd.DataFrame(columns=["Lane", "Volume", "Rate"]), "frame 1: no row holds a lane"),
        (pd.Series([700, 800]), "frame 1: .*no column lane"),
        ({"Lane": ["A"], "Rate": [700]}, '"Lane" holds a value of type list'),
        ([None], "item 1 holds a value of type NoneType"),
        ({}, "no sheets"),
    ],
)
def test_what_holds_no_table_is_refused(given, said):
    with pytest.raises(InputError, match=said):
        toolkit.import_bids(given)


def test_files_need_no_pandas():
    files = [str(CASES / "allin.csv")]
    code = f"import sys, toolkit; toolkit.import_bids({files}); print('pandas' in sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", code], cwd=CASES.parents[2], text=True)
    assert output.split() == ["False"]

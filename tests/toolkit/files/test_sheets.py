import datetime
import re
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from toolkit import InputError
from toolkit.files.sheets import Column, Reading, read_table
from toolkit.files.sheets.numbers import parse
from toolkit.files.sheets.workbook import UNPACKED_LIMIT
from toolkit.output.tables import write_csv

COLUMNS = [
    Column("town", ("city",), required=True),
    Column("price", required=True, numeric=True),
    Column("zip"),
]
CLEAN = [("Montréal", 1250.5), ("Köln", 980.0)]


@pytest.fixture
def read(tmp_path):
    """The towns and prices of a file, with the table's notes."""

    def call(content, **reading):
        path = tmp_path / "prices.csv"
        if isinstance(content, openpyxl.Workbook):
            content.save(path := tmp_path / "prices.xlsx")
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        table = read_table(path, COLUMNS, Reading(**{"columns": {}, "sheets": ()} | reading))
        rows = [(row.text("town"), row.number("price")) for row in table.rows]
        if table.problems:
            raise InputError(*table.problems)
        return rows, " ".join([*table.notes, *table.doubts])

    return call


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(read, encoding):
    rows, notes = read("town,price\r\nMontréal,1250.5\r\nKöln,980\r\n".encode(encoding))
    assert rows == CLEAN
    assert ("Windows-1252" in notes) == (encoding == "cp1252")


@pytest.mark.parametrize(("town", "page"), [("Москва", "cp1251"), ("Łódź Bałuty", "cp1250")])
def test_other_code_pages_need_the_flag(read, town, page):
    data = f"town,price\nOslo,1\n{town},2\n".encode(page)
    with pytest.raises(InputError, match=f":3: .* in {page}.*--encoding"):
        read(data)
    assert read(data, encoding=page)[0][1] == (town, 2)


@pytest.mark.parametrize(
    "text",
    [
        "town;price\nMontréal;1.250,50 €\nKöln;980\n",
        "sep=;\ntown;price\nMontréal;1250,5\nKöln;980,-\n",
        'Rates, round 2\n\n,\n CITY , Price* \n\nMontréal ,"$1,250.50"\n Köln, $980 \n,\n',
        "Town\tPrice (USD)\rMontre\u0301al\t1\u202f250.5\rKöln\u200b\t9.8e2",
        "price|town\n1'250.5|Montréal\n980|Köln\n",
        "town,price\nMontréal,1250.5,\nKöln,980,\n",
    ],
)
def test_a_sheet_as_people_save_it(read, text):
    assert read(text)[0] == CLEAN


def test_rows_that_are_not_data_are_noted(read):
    rows, notes = read(
        "town,price,zip\nWhere to,Enter your rate,\nMontréal,1250.5,\ntown,price,zip\nKöln,980,\n"
        "Total,2230.5,\nAll rates are net,,\n"
    )
    assert rows == CLEAN
    for words in ("help: row 2", "header: row 4", "total: row 6", "note: row 7"):
        assert words in notes


def test_an_ambiguous_number_is_settled_by_its_neighbours_or_the_user(read):
    text = "town;price\nOslo;1.250\n"
    with pytest.raises(InputError, match=r'cell B2: price: "1.250" is ambiguous.*--decimal'):
        read(text)
    assert read(text, decimal="comma")[0] == [("Oslo", 1250)]
    assert read(text, decimal="point")[0] == [("Oslo", 1.25)]
    assert read(text + "Bonn;7,5\n")[0][0] == ("Oslo", 1250)
    assert read(text + "Bonn;7.5\n")[0][0] == ("Oslo", 1.25)
    rows, notes = read('town,price\nOslo,"1,250"\n')
    assert rows == [("Oslo", 1250)]
    assert "Cell B2" in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("town,price\nOslo,1,250\nBonn,5\n", "row 2: it has 3 cells"),
        ('town,price\n"Oslo,1\nBonn,5\n', "row 2: a quotation mark is not closed"),
        ("town;price\nA;1.5\nB;2.5\nC;1,25\n", "cell B4: .* does not fit the decimal point"),
        ("town,price\nOslo,(5)\n", "cell B2: .* is negative"),
        ("town,price\nOslo,nan\n", "cell B2: .* is not a number"),
        ("town,price\nOslo,12%\n", "cell B2: .* is not a number"),
        ("town,price\nOslo,1e999\n", "cell B2: .* is too large"),
        ("town,city,price\nA,B,1\n", r'"town" \(A\) and "city" \(B\).*--column town=A'),
        ("town,cost\nOslo,1\n", 'no column price. It has "town", "cost".*--column price='),
        ("", "the file is empty"),
        (b"\xd0\xcf\x11\xe0....", "old .xls"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_faults_name_the_place_and_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("columns", [{"price": "Tarif"}, {"Tarif": "price"}, {"price": "C"}])
def test_a_column_can_be_named(read, columns):
    assert read("town,price,Tarif\nOslo,1,2\n", columns=columns)[0] == [("Oslo", 2)]


@given(st.integers(0, 10**11), st.sampled_from([",.", ".,", " ,", "'."]), st.sampled_from("$€£"))
def test_money_reads_back(cents, marks, sign):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert parse(sign + text) == ({marks[1]: cents / 100}, "", sign)


def test_the_header_may_be_low_on_a_later_sheet(read):
    book = workbook(["Read me first"], ["Town", "is where you deliver"])
    sheet = book.create_sheet("Rates")
    for row in [["Tender"], *[[]] * 7, [None, "Town", "Price*"], *([None, *r] for r in CLEAN)]:
        sheet.append(row)
    sheet.row_dimensions[11].hidden = True
    rows, notes = read(book)
    assert rows == CLEAN
    assert 'Sheets not read: "Sheet"' in notes
    assert "Hidden rows were read like the others: 11" in notes


def test_rival_sheets_need_a_choice(read):
    book = workbook(["town", "price"], ["Oslo", 1])
    book.copy_worksheet(book.active).title = "Round 2"
    book["Round 2"]["B2"] = 2
    with pytest.raises(InputError, match="--sheet"):
        read(book)
    assert read(book, sheets=("round 2",))[0] == [("Oslo", 2)]


def test_a_merged_cell_holds_for_all_its_rows(read):
    book = workbook(["town", "price"], ["Oslo", 1], [None, 2], [None, 3])
    book.active.merge_cells("A2:A3")
    assert read(book)[0] == [("Oslo", 1), ("Oslo", 2), ("", 3)]


@pytest.mark.parametrize(
    ("value", "cause"),
    [("=2*3", "never saved"), ("#REF!", "#REF!"), (datetime.date(2024, 1, 5), "2024-01-05")],
)
def test_a_cell_with_no_number_is_not_taken_as_empty(read, value, cause):
    with pytest.raises(InputError, match=f"cell B2: price: .*{cause}"):
        read(workbook(["town", "price"], ["Oslo", value]))


def test_the_saved_value_of_a_formula_is_read(tmp_path):
    workbook(["town", "price"], ["Oslo", "=2*3"]).save(tmp_path / "fresh.xlsx")
    fresh, saved = zipfile.ZipFile(tmp_path / "fresh.xlsx"), zipfile.ZipFile(tmp_path / "a", "w")
    with fresh, saved:
        for name in fresh.namelist():
            saved.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>6</v>", fresh.read(name)))
    assert read_table(tmp_path / "a", COLUMNS).rows[0].number("price") == 6


def test_a_number_format_keeps_leading_zeros(read):
    book = workbook(["town", "price"], [2101, 5])
    book.active["A2"].number_format = "00000"
    assert read(book)[0] == [("02101", 5)]


def test_a_workbook_that_unpacks_too_large_is_refused(tmp_path):
    path = tmp_path / "large.xlsx"
    workbook(["town", "price"], ["Oslo", 1]).save(path)
    archive = zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("xl/media/padding.xml", "w") as part:
        for _ in range(UNPACKED_LIMIT // 2**20):
            part.write(bytes(2**20))
    with pytest.raises(InputError, match="over the size limit of 100 MiB"):
        read_table(path, COLUMNS)


def test_our_own_csv_reads_back(tmp_path):
    towns = ["=1+1", "-x", "@home", "'=quoted", "Köln"]
    write_csv(tmp_path / "own.csv", [{"town": town, "price": 0.125} for town in towns])
    table = read_table(tmp_path / "own.csv", COLUMNS)
    assert [row.text("town") for row in table.rows] == towns


def test_no_flag_is_offered_where_the_command_has_none(tmp_path):
    (tmp_path / "t.csv").write_text("town;price\nOslo;1.250\n")
    table = read_table(tmp_path / "t.csv", COLUMNS)
    assert table.rows[0].number("price") is None
    (problem,) = table.problems
    assert "--" not in problem.remedy

"""Every format of workbook tells the reader the same things."""

import io
import re
import zipfile

import openpyxl
import pytest
import xlwt

from toolkit import InputError
from toolkit.files.sheets import Column, read_table

COLUMNS = [Column("zip", required=True), Column("fuel", numeric=True), Column("rate", numeric=True)]
NAMES = "urn:oasis:names:tc:opendocument:xmlns"

# Each holds: a padded ZIP code merged down two rows, a percentage, an amount in CAD, an error,
# a hidden row and a struck-out one.


def xlsx():
    book = openpyxl.Workbook()
    sheet = book.active
    for row in (["zip", "fuel", "rate"], [2101, 0.12, 1250.5], [None, 5, "#REF!"]):
        sheet.append(row)
    for name, style in (("A2", "00000"), ("B2", "0%"), ("C2", "[$CAD] #,##0.00")):
        sheet[name].number_format = style
    sheet.merge_cells("A2:A3")
    sheet.row_dimensions[3].hidden = True
    sheet["B3"].font = openpyxl.styles.Font(strike=True)
    book.save(data := io.BytesIO())
    return data.getvalue()


def zipped(parts):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return data.getvalue()


def strict_xlsx():
    usual = rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument|drawingml)/2006/"
    with zipfile.ZipFile(io.BytesIO(xlsx())) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts = {n: re.sub(usual, rb"http://purl.oclc.org/ooxml/\1/", p) for n, p in parts.items()}
    workbook = parts["xl/workbook.xml"].replace(b"<workbook ", b'<workbook conformance="strict" ')
    return zipped(parts | {"xl/workbook.xml": workbook})


def xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Bids")
    for column, heading in enumerate(("zip", "fuel", "rate")):
        sheet.write(0, column, heading)
    sheet.write_merge(1, 2, 0, 0, 2101, xlwt.easyxf(num_format_str="00000"))
    sheet.write(1, 1, 0.12, xlwt.easyxf(num_format_str="0%"))
    sheet.write(1, 2, 1250.5, xlwt.easyxf(num_format_str="[$CAD] #,##0.00"))
    sheet.write(2, 1, 5, xlwt.easyxf("font: struck_out on"))
    sheet.row(2).set_cell_error(2, "#REF!")
    sheet.row(2).hidden = True
    book.save(data := io.BytesIO())
    return data.getvalue()


def ods(more=""):
    def cell(text, kind="string", value="", also=""):
        attributes = f'office:value-type="{kind}" office:value="{value}" {also}'
        return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"

    spaces = " ".join(f'xmlns:{n}="{NAMES}:{n}:1.0"' for n in ("office", "table", "text", "style"))
    content = f"""<office:document-content {spaces}><office:automatic-styles>
      <style:style style:name="out"><style:text-properties style:text-line-through-style="solid"/>
      </style:style></office:automatic-styles>
      <office:body><office:spreadsheet><table:table table:name="Bids">
      <table:table-row>{cell("zip")}{cell("fuel")}{cell("rate")}
        <table:table-cell table:number-columns-repeated="16381"/></table:table-row>
      <table:table-row>{cell("02101", "float", 2101, 'table:number-rows-spanned="2"')}
        {cell("12,0 %", "percentage", 0.12)}
        {cell("1.250,50 $", "currency", 1250.5, 'office:currency="CAD"')}</table:table-row>
      <table:table-row table:visibility="collapse"><table:covered-table-cell/>
        {cell("5", "float", 5, 'table:style-name="out"')}{cell("#REF!")}</table:table-row>
      <table:table-row table:number-rows-repeated="1048573">{cell(more) if more else ""}
        <table:table-cell table:number-columns-repeated="16384"/></table:table-row>
      </table:table></office:spreadsheet></office:body></office:document-content>"""
    return zipped({"content.xml": content})


@pytest.mark.parametrize("make", [xlsx, strict_xlsx, xls, ods])
def test_formats_merges_errors_and_hidden_rows(tmp_path, make):
    (tmp_path / "book").write_bytes(make())
    table = read_table(tmp_path / "book", COLUMNS)
    first, second = table.rows
    assert (first.text("zip"), second.text("zip")) == ("02101", "02101")
    assert first.measure("fuel", ["%"]) == (12, "%")
    assert (first.number("rate"), first.currency("rate")) == (1250.5, "CAD")
    assert second.number("rate") is None
    assert "cell C3: rate: it holds the error #REF!" in table.problems[0].message
    assert [doubt.split()[0] for doubt in table.doubts] == ["Hidden", "Struck-out"]


def test_a_small_ods_cannot_claim_endless_cells(tmp_path):
    with zipfile.ZipFile(io.BytesIO(ods("x"))) as archive:
        content = archive.read("content.xml").replace(b"1048573", b"99999999999")
    (tmp_path / "book").write_bytes(zipped({"content.xml": content}))
    with pytest.raises(InputError, match="more than the limit"):
        read_table(tmp_path / "book", COLUMNS)

"""Reads the sheets of an xlsx workbook, in the usual or the strict form."""

import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from lxml import etree
from openpyxl import load_workbook
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from toolkit.files.sheets.grid import Cell, Grid
from toolkit.files.sheets.stored_cells import UNCALCULATED, GridBuilder, cell_of, error_cell

_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")


def read_xlsx(path: Path, archive: zipfile.ZipFile, data: bytes) -> list[Grid]:
    if _STRICT.search(archive.read("_rels/.rels")):
        data = _transitional(archive)
        archive = zipfile.ZipFile(io.BytesIO(data))
    styles = [name for name in archive.namelist() if name.endswith("styles.xml")]
    strikes = any(re.search(rb"[<:]strike(?! val=.[0f])", archive.read(name)) for name in styles)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        return [_grid(path, sheet, archive, strikes) for sheet in book.worksheets]


def _transitional(archive: zipfile.ZipFile) -> bytes:
    """A strict workbook under the usual namespaces, which are the ones that openpyxl knows."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            part = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name))
            copy.writestr(name, part.replace(b' conformance="strict"', b""))
    return data.getvalue()


def _grid(path: Path, source: Any, archive: zipfile.ZipFile, strikes: bool) -> Grid:
    source.reset_dimensions()  # some programs state too small a range
    sheet = GridBuilder(path, source.title, source.sheet_state != "visible")
    for number, cells in enumerate(source.iter_rows(), start=1):
        sheet.add(number, ["" if cell.value is None else _cell(cell) for cell in cells])
        if strikes and any(cell.value is not None and cell.font.strike for cell in cells):
            sheet.struck_rows.append(number)
    # No public attribute names the sheet's part, so pyproject.toml bounds openpyxl's version.
    _read_markup(sheet, archive.read(source._worksheet_path))
    return sheet.grid()


def _cell(cell: Any) -> Cell:
    if cell.data_type == "e":
        return error_cell(cell.value)
    return cell_of(cell.value, cell.number_format or "")


def _read_markup(sheet: GridBuilder, xml: bytes) -> None:
    """What openpyxl does not tell when it streams: merges, hidden rows, unsaved formula values."""
    if not re.search(rb"[<:](?:f[ >/]|mergeCell )|hidden=.[1t]", xml):
        return
    row, tags = 0, ("{*}row", "{*}mergeCell")
    for _, element in etree.iterparse(io.BytesIO(xml), tag=tags, resolve_entities=False):
        if span := element.get("ref"):
            left, top, right, bottom = range_boundaries(span)
            if left and top:
                sheet.merges.append((top, bottom, left - 1, right - 1))
            continue
        row = int(element.get("r", row + 1))
        if element.get("hidden") in ("1", "true"):
            sheet.hidden_rows.append(row)
        for formula in element.iter("{*}f"):
            cell = formula.getparent()
            if not cell.findtext("{*}v") and cell.get("t") not in ("str", "inlineStr"):
                name = cell.get("r")
                column = coordinate_to_tuple(name)[1] - 1 if name else element.index(cell)
                sheet.put(row, column, UNCALCULATED)
        element.clear()

"""Reads the sheets of an .xls workbook, the format of Excel 97 to 2003."""

import io
from pathlib import Path
from typing import Any

import xlrd

from toolkit.files.sheets.grid import Cell, Grid
from toolkit.files.sheets.stored_cells import GridBuilder, cell_of, error_cell


def read_xls(path: Path, data: bytes) -> list[Grid]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [_grid(path, book, sheet) for sheet in book.sheets()]


def _grid(path: Path, book: Any, source: Any) -> Grid:
    sheet = GridBuilder(path, source.name, bool(source.visibility))
    for number, cells in enumerate(source.get_rows(), start=1):
        sheet.add(number, [_cell(book, cell) for cell in cells])
        styles = (book.xf_list[cell.xf_index] for cell in cells if cell.value != "")
        if any(book.font_list[style.font_index].struck_out for style in styles):
            sheet.struck_rows.append(number)
    sheet.hidden_rows = sorted(n + 1 for n, row in source.rowinfo_map.items() if row.hidden)
    for top, below, left, beyond in source.merged_cells:
        sheet.merges.append((top + 1, below, left, beyond - 1))
    return sheet.grid()


def _cell(book: Any, cell: Any) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code[cell.value])
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return cell_of(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE:
        return cell_of(xlrd.xldate_as_datetime(cell.value, book.datemode))
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return cell_of(cell.value, getattr(style, "format_str", None) or "")
    return cell_of(cell.value)

"""Reads the sheets of an OpenDocument workbook, as LibreOffice saves it."""

import re
from pathlib import Path
from typing import Any

from lxml import etree

from toolkit.files.sheets.grid import Cell, Grid
from toolkit.files.sheets.stored_cells import UNCALCULATED, GridBuilder, cell_of, error_cell

_OFFICE, _TABLE, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "style")
)
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")


def read_ods(path: Path, content: bytes) -> list[Grid]:
    root: Any = etree.fromstring(content, etree.XMLParser(resolve_entities=False))
    hidden, struck = set(), set()
    for style in root.iter(f"{_STYLE}style"):
        for part in style.iterchildren("{*}*"):
            if part.get(f"{_TABLE}display") == "false":
                hidden.add(style.get(f"{_STYLE}name"))
            if part.get(f"{_STYLE}text-line-through-style", "none") != "none":
                struck.add(style.get(f"{_STYLE}name"))
    tables = root.iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
    return [_grid(path, table, hidden, struck) for table in tables]


def _count(element: Any, name: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{name}", 1)))


def _grid(path: Path, table: Any, hidden: set[str], struck: set[str]) -> Grid:
    sheet = GridBuilder(
        path, table.get(f"{_TABLE}name", ""), table.get(f"{_TABLE}style-name") in hidden
    )
    top = 1
    for row in table.iter(f"{_TABLE}table-row"):
        lines, left = range(top, top + _count(row, "rows-repeated")), 0
        for element in row.iterchildren(f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
            columns = range(left, left + _count(element, "columns-repeated"))
            if element.tag == f"{_TABLE}table-cell" and (cell := _cell(element)) != "":
                sheet.claim(len(lines) * len(columns))
                for line in lines:
                    for column in columns:
                        sheet.put(line, column, cell)
                down, across = _count(element, "rows-spanned"), _count(element, "columns-spanned")
                if down * across > 1:
                    sheet.merges.append((top, top + down - 1, left, left + across - 1))
                if element.get(f"{_TABLE}style-name") in struck:
                    sheet.struck_rows += lines
                if row.get(f"{_TABLE}visibility", "visible") != "visible":
                    sheet.hidden_rows += lines
            left = columns.stop
        top = lines.stop
    return sheet.grid()


def _cell(element: Any) -> Cell:
    kind = element.get(f"{_OFFICE}value-type")
    text = " ".join(map(_text, element.iterchildren("{*}p")))
    if _ERROR.fullmatch(text):
        return error_cell(text)
    if kind in ("float", "percentage", "currency"):
        # The text is the number as it is shown, so it stands in for the number format.
        shown = "0" * len(text) if re.fullmatch("0[0-9]+", text) else f'"{text}"'
        shown = "0%" if kind == "percentage" else f"{shown} {element.get(f'{_OFFICE}currency', '')}"
        return cell_of(float(element.get(f"{_OFFICE}value")), shown.strip())
    if kind == "date":
        return element.get(f"{_OFFICE}date-value").replace("T", " ").removesuffix(" 00:00:00")
    if kind == "boolean":
        return cell_of(element.get(f"{_OFFICE}boolean-value") == "true")
    if element.get(f"{_TABLE}formula") and kind is None and not len(element):
        return UNCALCULATED
    return cell_of(text or element.get(f"{_OFFICE}string-value", ""))


def _text(element: Any) -> str:
    """The text of a paragraph, in which spaces, tabs and line breaks may be empty elements."""
    inner = ((_text(child) or " ") + (child.tail or "") for child in element)
    return (element.text or "") + "".join(inner)

"""Reads the sheets of a workbook in xlsx, xls or ods, within limits on what it unpacks to.

openpyxl and xlrd are slow to load, so each is imported only for a file in its format.
"""

import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from functools import cache
from pathlib import Path
from typing import Any

from lxml import etree

from formulations.errors import InputError, Problem, some
from toolkit.files.sheets.grid import Cell, Figure, Grid, Source, Unreadable, letters, tidy
from toolkit.files.sheets.numbers import currency_in

UNPACKED_LIMIT = 100 * 2**20
"""It trades the largest workbook against the memory that a small file can claim, by judgement."""

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

MAX_CELLS = 20_000_000
"""It trades the largest sheet against the memory that a small file can claim, by judgement."""

_UNCALCULATED = Unreadable(
    "holds a formula whose value was never saved",
    "Open the workbook in a spreadsheet program, and save it again.",
)

_STRICT_XLSX = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")

_OFFICE, _TABLE, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "style")
)
_ODS_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def read_workbook(path: Path, data: bytes) -> list[Grid]:
    try:
        if data.startswith(_COMPOUND):
            return _read_xls(path, data)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_archive(path, archive)
            if "content.xml" in archive.namelist():
                return _read_ods(path, archive.read("content.xml"))
            return _read_xlsx(path, archive, data)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the libraries pass on whatever their parsers raise
        kind = "an old .xls" if data.startswith(_COMPOUND) else "an xlsx or .ods"
        message = f"this is not {kind} workbook, or it is damaged or has a password ({error})"
        remedy = "Open it in a spreadsheet program, and save it as xlsx or CSV, with no password."
        raise InputError(Problem(message, remedy, str(path))) from error


def _check_archive(path: Path, archive: zipfile.ZipFile) -> None:
    # zipfile never unpacks more than the size that an entry states.
    size = sum(entry.file_size for entry in archive.infolist())
    if size > UNPACKED_LIMIT:
        message = (
            f"the workbook unpacks to {size / 2**20:,.0f} MiB, "
            f"over the size limit of {UNPACKED_LIMIT // 2**20} MiB"
        )
        raise InputError(Problem(message, "Save the sheets that matter as CSV.", str(path)))
    for entry in archive.infolist():
        # Old versions of OpenOffice name a DTD in their manifest, which is not read.
        if entry.filename.endswith((".xml", ".rels")) and "META-INF" not in entry.filename:
            with archive.open(entry) as part:
                if b"<!DOCTYPE" in part.read(4096):
                    raise ValueError(f"{entry.filename} has a DOCTYPE")


def _error_cell(text: str) -> Unreadable:
    return Unreadable(f"holds the error {text}", "Mend its formula, or clear it.")


def cell_of(value: Any, number_format: str = "") -> Cell:
    """A stored value, with what its number format shows of it."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        digits, scale, unit, currency = _style(number_format)
        if scale != 1:
            value = float(f"{scale * value:.15g}")
        text = str(value) if isinstance(value, int) else f"{value:.15g}"
        return Figure(float(value), text.zfill(digits) + unit, unit, currency)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return tidy(str(value))


@cache
def _style(number_format: str) -> tuple[int, int, str, str]:
    """What a format adds: leading zeros as in a ZIP code, a factor of 100, a unit, a currency."""
    digits = len(number_format) if re.fullmatch("00+", number_format) else 0
    percent = "%" in re.sub(r'".*?"|\\.|\[.*?\]', "", number_format)
    symbols = re.sub(r'\[\$([^\]-]*)[^\]]*\]|["\\]', r"\1", number_format)
    words = symbols.lower().replace("per ", "/")
    unit = re.search(r"%|/ ?(?:mile|mi|km|week|wk|month)\b", words)
    return (
        digits,
        100 if percent else 1,
        unit[0].replace(" ", "") if unit else "",
        currency_in(symbols),
    )


class _GridBuilder:
    """Takes the cells of a sheet as it is read. Rows count from 1, and columns from 0."""

    def __init__(self, path: Path, title: str, hidden: bool) -> None:
        self._grid = Grid(Source.of_file(path), tidy(title), [], hidden=hidden)
        self._rows: dict[int, list[Cell]] = {}
        self._size = 0
        self.merges: list[tuple[int, int, int, int]] = []
        """The top row, bottom row, left column and right column of each merged range."""
        self.hidden_rows: list[int] = []
        self.struck_rows: list[int] = []

    def claim(self, cells: int) -> None:
        """Count cells against the limit, before they are made."""
        self._size += cells
        if self._size > MAX_CELLS:
            message = f'sheet "{self._grid.sheet}" spans more than the limit of {MAX_CELLS:,} cells'
            remedy = "Delete its unused rows and columns."
            raise InputError(Problem(message, remedy, self._grid.source.place))

    def add(self, row: int, cells: list[Cell]) -> None:
        self.claim(len(cells) + 1)
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            self._rows[row] = cells

    def put(self, row: int, column: int, cell: Cell) -> None:
        cells = self._rows.setdefault(row, [])
        self.claim(max(1, column + 1 - len(cells)))
        cells += [""] * (column + 1 - len(cells))
        cells[column] = cell

    def grid(self) -> Grid:
        grid, rows, filled = self._grid, self._rows, sorted(self._rows)
        for top, bottom, left, right in self.merges:
            if top in rows and left < len(rows[top]):
                if right > left:
                    grid.spans[top, left] = right
                for below in filled[bisect_right(filled, top) : bisect_left(filled, bottom + 1)]:
                    self.put(below, left, rows[top][left])
                    grid.repeated.add((below, left))
        if merged := [f"{letters(column)}{row}" for row, column in sorted(grid.repeated)]:
            grid.notes.append(f"Merged cells repeat the value above them: {some(merged)}.")
        for kind, lines in (("Hidden", self.hidden_rows), ("Struck-out", self.struck_rows)):
            if found := [line for line in dict.fromkeys(lines) if line in rows]:
                text = f"{kind} rows were read like the others: {some(found)}."
                grid.doubts.append(f"{text} Delete those that should not count.")
        grid.rows = sorted((number, cells) for number, cells in rows.items() if any(cells))
        return grid


def _read_xlsx(path: Path, archive: zipfile.ZipFile, data: bytes) -> list[Grid]:
    """Office Open XML, in the usual or the strict form."""
    from openpyxl import load_workbook

    if _STRICT_XLSX.search(archive.read("_rels/.rels")):
        data = _transitional(archive)
        archive = zipfile.ZipFile(io.BytesIO(data))
    styles = [name for name in archive.namelist() if name.endswith("styles.xml")]
    strikes = any(re.search(rb"[<:]strike(?! val=.[0f])", archive.read(name)) for name in styles)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        return [_xlsx_grid(path, sheet, archive, strikes) for sheet in book.worksheets]


def _transitional(archive: zipfile.ZipFile) -> bytes:
    """A strict workbook under the usual namespaces, which are the ones that openpyxl knows."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            part = _STRICT_XLSX.sub(
                rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name)
            )
            copy.writestr(name, part.replace(b' conformance="strict"', b""))
    return data.getvalue()


def _xlsx_grid(path: Path, source: Any, archive: zipfile.ZipFile, strikes: bool) -> Grid:
    source.reset_dimensions()  # some programs state too small a range
    sheet = _GridBuilder(path, source.title, source.sheet_state != "visible")
    for number, cells in enumerate(source.iter_rows(), start=1):
        sheet.add(number, ["" if cell.value is None else _xlsx_cell(cell) for cell in cells])
        if strikes and any(cell.value is not None and cell.font.strike for cell in cells):
            sheet.struck_rows.append(number)
    # No public attribute names the sheet's part, so pyproject.toml bounds openpyxl's version.
    _read_markup(sheet, archive.read(source._worksheet_path))
    return sheet.grid()


def _xlsx_cell(cell: Any) -> Cell:
    if cell.data_type == "e":
        return _error_cell(cell.value)
    return cell_of(cell.value, cell.number_format or "")


def _read_markup(sheet: _GridBuilder, xml: bytes) -> None:
    """What openpyxl does not tell when it streams: merges, hidden rows, unsaved formula values."""
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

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
                sheet.put(row, column, _UNCALCULATED)
        element.clear()


def _read_xls(path: Path, data: bytes) -> list[Grid]:
    """The format of Excel 97 to 2003."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [_xls_grid(path, book, sheet) for sheet in book.sheets()]


def _xls_grid(path: Path, book: Any, source: Any) -> Grid:
    sheet = _GridBuilder(path, source.name, bool(source.visibility))
    for number, cells in enumerate(source.get_rows(), start=1):
        sheet.add(number, [_xls_cell(book, cell) for cell in cells])
        styles = (book.xf_list[cell.xf_index] for cell in cells if cell.value != "")
        if any(book.font_list[style.font_index].struck_out for style in styles):
            sheet.struck_rows.append(number)
    sheet.hidden_rows = sorted(n + 1 for n, row in source.rowinfo_map.items() if row.hidden)
    for top, below, left, beyond in source.merged_cells:
        sheet.merges.append((top + 1, below, left, beyond - 1))
    return sheet.grid()


def _xls_cell(book: Any, cell: Any) -> Cell:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return _error_cell(xlrd.error_text_from_code[cell.value])
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return cell_of(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE:
        return cell_of(xlrd.xldate_as_datetime(cell.value, book.datemode))
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return cell_of(cell.value, getattr(style, "format_str", None) or "")
    return cell_of(cell.value)


def _read_ods(path: Path, content: bytes) -> list[Grid]:
    """OpenDocument, as LibreOffice saves it."""
    root: Any = etree.fromstring(content, etree.XMLParser(resolve_entities=False))
    hidden, struck = set(), set()
    for style in root.iter(f"{_STYLE}style"):
        for part in style.iterchildren("{*}*"):
            if part.get(f"{_TABLE}display") == "false":
                hidden.add(style.get(f"{_STYLE}name"))
            if part.get(f"{_STYLE}text-line-through-style", "none") != "none":
                struck.add(style.get(f"{_STYLE}name"))
    tables = root.iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
    return [_ods_grid(path, table, hidden, struck) for table in tables]


def _ods_count(element: Any, name: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{name}", 1)))


def _ods_grid(path: Path, table: Any, hidden: set[str], struck: set[str]) -> Grid:
    sheet = _GridBuilder(
        path, table.get(f"{_TABLE}name", ""), table.get(f"{_TABLE}style-name") in hidden
    )
    top = 1
    for row in table.iter(f"{_TABLE}table-row"):
        lines, left = range(top, top + _ods_count(row, "rows-repeated")), 0
        for element in row.iterchildren(f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
            columns = range(left, left + _ods_count(element, "columns-repeated"))
            if element.tag == f"{_TABLE}table-cell" and (cell := _ods_cell(element)) != "":
                sheet.claim(len(lines) * len(columns))
                for line in lines:
                    for column in columns:
                        sheet.put(line, column, cell)
                down, across = (
                    _ods_count(element, "rows-spanned"),
                    _ods_count(element, "columns-spanned"),
                )
                if down * across > 1:
                    sheet.merges.append((top, top + down - 1, left, left + across - 1))
                if element.get(f"{_TABLE}style-name") in struck:
                    sheet.struck_rows += lines
                if row.get(f"{_TABLE}visibility", "visible") != "visible":
                    sheet.hidden_rows += lines
            left = columns.stop
        top = lines.stop
    return sheet.grid()


def _ods_cell(element: Any) -> Cell:
    kind = element.get(f"{_OFFICE}value-type")
    text = " ".join(map(_ods_text, element.iterchildren("{*}p")))
    if _ODS_ERROR.fullmatch(text):
        return _error_cell(text)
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
        return _UNCALCULATED
    return cell_of(text or element.get(f"{_OFFICE}string-value", ""))


def _ods_text(element: Any) -> str:
    """The text of a paragraph, in which spaces, tabs and line breaks may be empty elements."""
    inner = ((_ods_text(child) or " ") + (child.tail or "") for child in element)
    return (element.text or "") + "".join(inner)

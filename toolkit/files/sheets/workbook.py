"""Tells the formats of workbooks apart, and reads each within limits on what it unpacks to."""

import io
import zipfile
from pathlib import Path

from formulations.errors import InputError, Problem
from toolkit.files.sheets.grid import Grid

UNPACKED_LIMIT = 100 * 2**20
"""It trades the largest workbook against the memory that a small file can claim, by judgement."""

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def read_workbook(path: Path, data: bytes) -> list[Grid]:
    try:
        if data.startswith(_COMPOUND):
            from toolkit.files.sheets.xls import read_xls

            return read_xls(path, data)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check(path, archive)
            if "content.xml" in archive.namelist():
                from toolkit.files.sheets.ods import read_ods

                return read_ods(path, archive.read("content.xml"))
            from toolkit.files.sheets.xlsx import read_xlsx

            return read_xlsx(path, archive, data)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the libraries pass on whatever their parsers raise
        kind = "an old .xls" if data.startswith(_COMPOUND) else "an xlsx or .ods"
        message = f"this is not {kind} workbook, or it is damaged or has a password ({error})"
        remedy = "Open it in a spreadsheet program, and save it as xlsx or CSV, with no password."
        raise InputError(Problem(message, remedy, str(path))) from error


def _check(path: Path, archive: zipfile.ZipFile) -> None:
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

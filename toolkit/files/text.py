"""Reads users' files: in the encoding that they mark, and within limits that all readers share."""

import re
from pathlib import Path

from formulations.errors import InputError, Problem

SIZE_LIMIT = 200 * 2**20
"""It trades the largest file against memory. By judgement, it admits about two million bids."""
KM_PER_MILE = 1.609344
SHEET_SUFFIXES = (".csv", ".xlsx", ".xls", ".ods")

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_STARTS = {
    "utf-32": rb"\xff\xfe\0\0|\0\0\xfe\xff",
    "utf-16": rb"\xff\xfe|\xfe\xff",
    "utf-8-sig": rb"\xef\xbb\xbf",
    "utf-16-le": rb"[^\0]\0[^\0]\0",
    "utf-16-be": rb"\0[^\0]\0[^\0]",
    "utf-32-le": rb"[^\0]\0\0\0",
    "utf-32-be": rb"\0\0\0[^\0]",
}


def rounded(value: float) -> float:
    """A converted number without its last digits, which only come from binary fractions."""
    return float(f"{value:.12g}")


def read_bytes(path: Path, limit: int = SIZE_LIMIT) -> bytes:
    """The content of a file, or an input error that says why not."""
    try:
        too_large = path.stat().st_size > limit
        with path.open("rb") as file:
            data = b"" if too_large else file.read(limit + 1)
    except OSError as error:
        problem = Problem(f"cannot read it: {error.strerror}", "Check the path.", str(path))
        raise InputError(problem) from error
    if too_large or len(data) > limit:
        message = f"the file is over the limit of {limit // 2**20} MiB"
        raise InputError(
            Problem(message, "Check that it is the right file, or split it.", str(path))
        )
    return data


def marked_encoding(data: bytes) -> str | None:
    """The encoding shown by a byte-order mark, or by the zero bytes of unmarked UTF-16 or -32."""
    return next((encoding for encoding, start in _STARTS.items() if re.match(start, data)), None)


def decode(data: bytes, encoding: str, path: Path, remedy: str = "Save the file as UTF-8.") -> str:
    """The text, with every kind of line end as a line feed."""
    try:
        text = data.decode(encoding)
    except LookupError as error:
        raise InputError(Problem(f'unknown encoding "{encoding}"', remedy, str(path), 1)) from error
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        message = f"byte 0x{data[error.start]:02X} is not valid {encoding.removesuffix('-sig')}"
        raise InputError(Problem(message, remedy, str(path), line)) from error
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, limit: int = SIZE_LIMIT) -> str:
    """A text file in UTF-8, or in the Unicode encoding that it marks."""
    data = read_bytes(path, limit)
    return decode(data, marked_encoding(data) or "utf-8", path)

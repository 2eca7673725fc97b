"""Reads users' files: within the size limit, and in the encoding that they mark."""

import codecs
from pathlib import Path

from formulations.errors import InputError, Problem

SIZE_LIMIT = 200 * 2**20

# UTF-32 first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    zeros = tuple(byte == 0 for byte in data[:4])
    unmarked: dict[tuple[bool, ...], str] = {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }
    return unmarked.get(zeros)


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

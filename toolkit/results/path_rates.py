"""``paths.npz``: all the paths of a city's result and their departures, as NumPy arrays.

``docs/reference/results.md`` describes them. A rate takes two bytes, as the square root of its
share of the path's highest, which misplaces about one vehicle in 100,000.
"""

import zipfile
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from formulations.errors import InputError, Problem

_CLASSES, _TOP = ("cars", "trucks"), 2**16 - 1

Arrays = Mapping[str, Any]


def packed(demand: Any, length: Any, arcs: Any, rates: Iterable[Any]) -> dict[str, Any]:
    """The arrays of some paths, with the rates [path, interval] of cars and of trucks."""
    arrays = {"demand": demand, "length": length, "arcs": arcs}
    for name, rate in zip(_CLASSES, rates, strict=True):
        arrays[f"{name}_peak"] = peak = rate.max(axis=1)
        arrays[name] = shape = np.empty(rate.shape, np.uint16)
        for first in range(0, len(rate), 1000):  # A few at a time need no room.
            rows = slice(first, first + 1000)
            shape[rows] = _TOP * np.sqrt(rate[rows] / np.maximum(peak[rows, None], 1e-300)) + 0.5
    if np.array_equal(arrays["cars"], arrays["trucks"]):
        del arrays["trucks"]
    return arrays


def rates_in(arrays: Arrays, name: str) -> Any:
    """The rates [path, interval] of ``cars`` or ``trucks``."""
    rates = np.square(arrays.get(name, arrays["cars"]), dtype=np.float32)
    rates *= arrays[f"{name}_peak"][:, None] / _TOP**2
    return rates


def checksum(arrays: Arrays) -> str:
    value = 0
    for name in sorted(arrays):
        value = zlib.crc32(np.ascontiguousarray(arrays[name]).data, value)
    return f"{value:08x}"


def write(path: Path, arrays: Arrays) -> None:
    """As ``numpy.savez_compressed`` does, but at zlib's quickest level."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.save(file, array)


def read(path: Path, expected: str) -> Arrays:
    """Raises ``InputError`` unless the file holds the arrays that have this checksum."""
    remedy = "Keep it beside the result.json that --output wrote with it, or solve again."
    try:
        with np.load(path) as file:
            arrays = dict(file)
    except (OSError, ValueError, EOFError, TypeError, zipfile.BadZipFile, zlib.error) as error:
        fault = "is damaged" if path.exists() else "is missing"
        message = f"this file, which has the result's departures, {fault}"
        raise InputError(Problem(message, remedy, str(path))) from error
    if checksum(arrays) != expected:
        raise InputError(Problem("it belongs to another result", remedy, str(path)))
    return arrays

"""Opens saved results, and checks them."""

import json
from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from formulations.errors import InputError, Problem, refuse
from toolkit.files.text import read_text
from toolkit.results import FORMAT, PATHS_FILE, ResultData, with_path_arrays
from toolkit.runtime.aliases import FilePath

RESULT_SIZE_LIMIT = 2048 * 2**20
"""A judgement: far above any real result, yet a wrong file cannot fill the memory."""
MAX_DIGITS = 100
"""As in the definitions of results: sums and products of such numbers still fit a float."""


def result_file(path: FilePath) -> Path:
    """The file itself, or the ``result.json`` of a folder."""
    return Path(path) / "result.json" if Path(path).is_dir() else Path(path)


def read_result(path: FilePath) -> ResultData:
    """The result in this file, or in the ``result.json`` of this folder."""
    path = result_file(path)
    remedy = "Give a file written by `solve --output` or `solve --json`."
    text = read_text(path, RESULT_SIZE_LIMIT)
    try:
        loaded = _parse(text)
        document = ResultData(loaded if isinstance(loaded, dict) else {})
    except json.JSONDecodeError as error:
        problem = Problem(f"this is not JSON ({error.msg})", remedy, str(path), error.lineno)
        raise InputError(problem) from error
    except OverflowError as error:
        raise InputError(Problem(str(error), remedy, str(path))) from error
    except RecursionError:
        document = ResultData({})
    if not document.keys() & {"format", "awards"}:
        raise InputError(Problem("this is not a result", remedy, str(path)))
    if document.get("format", FORMAT) not in range(1, FORMAT + 1):
        message = f"the result has format {document['format']!r}, and this release reads {FORMAT}"
        raise InputError(Problem(message, "Upgrade freightopt.", str(path)))
    return with_path_arrays(document, path.with_name(PATHS_FILE))


def _parse(text: str) -> Any:
    """orjson is quicker, and Python's own reader also takes NaN and halves of surrogate pairs."""
    import orjson

    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        return json.loads(text, parse_int=_whole_number)


def _whole_number(digits: str) -> int:
    if len(digits) > MAX_DIGITS:
        raise OverflowError(f"it holds a number of over {MAX_DIGITS} digits")
    return int(digits)


def labelled(results: Any) -> dict[str, ResultData]:
    """Results by a label of their own, from a mapping, or from a list of results or files."""
    if isinstance(results, str | Path | ResultData):
        results = [results]
    pairs = results.items() if isinstance(results, Mapping) else ((None, r) for r in results)
    found: dict[str, ResultData] = {}
    for label, given in pairs:
        is_file = isinstance(given, str | Path)
        result = read_result(given) if is_file else ResultData(given)
        stem = label or (str(given) if is_file else result.get("model") or "award")
        name, uses = stem, 1
        while name in found:
            uses += 1
            name = f"{stem} ({uses})"
        found[name] = result
    return found


def checked(results: Any) -> dict[str, ResultData]:
    """As ``labelled``, but raises ``InputError`` with the first faults of each that has any."""
    from toolkit.results.validation import faults

    found = labelled(results)
    if not found:
        raise InputError("at least one result is needed")
    remedy = "It is incomplete or was edited; run the command that made it again."
    refuse(
        Problem(fault, remedy, label)
        for label, result in found.items()
        for fault in islice(faults(result), 3)
    )
    return found

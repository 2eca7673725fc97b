"""Saves results, and opens them again."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from formulations.errors import InputError, Problem
from toolkit.files.output import staged, write_csv
from toolkit.files.text import read_text
from toolkit.results import FORMAT, Result

RESULT_SIZE_LIMIT = 2048 * 2**20


def save(
    result: Result,
    folder: str | Path,
    *,
    workbook: bool = False,
    figures: str | None = None,
    page: bool = False,
) -> list[Path]:
    """Write ``result.json`` and one CSV file per table. Returns the files written.

    ``workbook`` adds ``result.xlsx``, ``page`` adds ``report.html``, and ``figures`` adds each
    chart as ``png`` or ``svg``.
    """
    from toolkit.report import writer
    from toolkit.report.kinds import tables

    if figures not in (None, "png", "svg"):
        raise InputError(f"--figures must be png or svg, not {figures!r}")
    with staged(Path(folder)) as scratch:
        (scratch / "result.json").write_text(result.to_json(), encoding="utf-8")
        for name, table in tables(result).items():
            write_csv(scratch / f"{name}.csv", table)
        if workbook:
            writer.write_results_workbook(
                {Path(folder).resolve().name: result}, scratch / "result.xlsx"
            )
        if figures:
            writer.write_figures(result, scratch, figures)
        if page:
            writer.write_report(result, scratch / "report.html")
        return sorted(Path(folder) / file.name for file in scratch.iterdir())


def result_file(path: str | Path) -> Path:
    """The file itself, or the ``result.json`` of a folder."""
    return Path(path) / "result.json" if Path(path).is_dir() else Path(path)


def read_result(path: str | Path) -> Result:
    """Open a result file, or the ``result.json`` of a folder."""
    path = result_file(path)
    remedy = "Give a file written by `solve --output` or `solve --json`."
    try:
        document = json.loads(read_text(path, RESULT_SIZE_LIMIT))
    except json.JSONDecodeError as error:
        problem = Problem(f"this is not JSON ({error.msg})", remedy, str(path), error.lineno)
        raise InputError(problem) from error
    except RecursionError:
        document = None
    if not isinstance(document, dict) or not document.keys() & {"format", "awards"}:
        raise InputError(Problem("this is not a result", remedy, str(path)))
    if document.get("format", FORMAT) not in range(1, FORMAT + 1):
        message = f"the result has format {document['format']}, and this release reads {FORMAT}"
        raise InputError(Problem(message, "Upgrade freightopt.", str(path)))
    return Result(document)


def labelled(results: Any) -> dict[str, Result]:
    """Results by a label of their own, from a mapping, or from a list of results or files."""
    if isinstance(results, str | Path | Result):
        results = [results]
    pairs = results.items() if isinstance(results, Mapping) else ((None, r) for r in results)
    found: dict[str, Result] = {}
    for label, given in pairs:
        is_file = isinstance(given, str | Path)
        result = read_result(given) if is_file else Result(given)
        stem = label or (str(given) if is_file else result.get("model") or "award")
        name, count = stem, 1
        while name in found:
            count += 1
            name = f"{stem} ({count})"
        found[name] = result
    return found

"""Saves results, and opens them again."""

import json
import warnings
from collections.abc import Mapping
from itertools import count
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
    folder = Path(folder)
    earlier = _earlier_tables(folder)
    with staged(folder) as scratch:
        (scratch / "result.json").write_text(result.to_json(), encoding="utf-8")
        for name, table in tables(result).items():
            write_csv(scratch / f"{name}.csv", table)
        if workbook:
            writer.write_results_workbook({folder.resolve().name: result}, scratch / "result.xlsx")
        if figures:
            writer.write_figures(result, scratch, figures)
        if page:
            writer.write_report(result, scratch / "report.html")
        written = sorted(folder / file.name for file in scratch.iterdir())
        for file in written:
            ours = earlier is not None and (file.suffix != ".csv" or file in earlier)
            if file.is_file() and not ours:
                _set_aside(file)
    for file in set(earlier or ()).difference(written):
        file.unlink(missing_ok=True)
    extras = (folder / name for name in ("report.html", "result.xlsx"))
    if stale := [file.name for file in extras if earlier and file.exists() and file not in written]:
        warnings.warn(
            f"In {folder}, {' and '.join(stale)} still show an earlier result.", stacklevel=2
        )
    return written


def _earlier_tables(folder: Path) -> list[Path] | None:
    """The CSV files of the result that the folder holds, if it holds one."""
    from toolkit.report.kinds import tables

    try:
        return [folder / f"{name}.csv" for name in tables(read_result(folder / "result.json"))]
    except (InputError, LookupError, AttributeError, TypeError):
        return None


def _set_aside(file: Path) -> None:
    """Keep a file that is in the way, and is not known to be a result's."""
    names = (file.with_name(f"{file.name}{f'.{n}' if n else ''}.bak") for n in count())
    kept = file.rename(next(name for name in names if not name.exists()))
    warnings.warn(f"{file} was in the way, and is now {kept.name}.", stacklevel=3)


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
        message = f"the result has format {document['format']!r}, and this release reads {FORMAT}"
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
        name, uses = stem, 1
        while name in found:
            uses += 1
            name = f"{stem} ({uses})"
        found[name] = result
    return found

"""Saves a result in a folder, with its tables, and keeps what else is there."""

import warnings
from itertools import count
from pathlib import Path

from formulations.errors import InputError
from toolkit.files.output import staged, write_csv
from toolkit.files.results import read_result
from toolkit.report import writer
from toolkit.report.kinds import kind_of
from toolkit.results import Result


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
    if figures not in (None, "png", "svg"):
        raise InputError(f"--figures must be png or svg, not {figures!r}")
    folder = Path(folder)
    earlier = _earlier_tables(folder)
    with staged(folder) as scratch:
        (scratch / "result.json").write_text(result.to_json(), encoding="utf-8")
        for name, table in kind_of(result).tables(result).items():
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
    try:
        earlier = read_result(folder / "result.json")
        return [folder / f"{name}.csv" for name in kind_of(earlier).tables(earlier)]
    except (InputError, LookupError, AttributeError, TypeError):
        return None


def _set_aside(file: Path) -> None:
    """Keep a file that is in the way, and is not known to be a result's."""
    names = (file.with_name(f"{file.name}{f'.{n}' if n else ''}.bak") for n in count())
    kept = file.rename(next(name for name in names if not name.exists()))
    warnings.warn(f"{file} was in the way, and is now {kept.name}.", stacklevel=3)

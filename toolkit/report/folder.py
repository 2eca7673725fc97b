"""Saves a result in a folder, with its tables, and keeps what else is there."""

import tempfile
import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Literal

from formulations.errors import InputError
from toolkit.files.results import read_result
from toolkit.output.staging import staged, unused_name
from toolkit.output.tables import write_csv
from toolkit.report import writer
from toolkit.report.columns import header
from toolkit.report.geojson import arcs_geojson, has_geometry
from toolkit.report.kinds import kind_of
from toolkit.report.workbook import write_results_workbook
from toolkit.results import ResultData
from toolkit.runtime.aliases import FilePath

_MAP = "arcs.geojson"


def save(
    result: ResultData,
    folder: FilePath,
    *,
    workbook: bool = False,
    figures: Literal["png", "svg"] | None = None,
    page: bool = False,
) -> list[Path]:
    """Save a result in a folder, as ``--output`` does, and return the files written.

    They are ``result.json``, a CSV file for each table, and ``arcs.geojson`` for a network with
    coordinates. ``workbook`` adds ``result.xlsx``, ``page`` adds ``report.html``, and ``figures``
    adds a file of that format for each chart. An earlier result in ``folder`` is replaced, and any
    other file in the way is renamed to end in ``.bak``. If the files cannot all be written, the
    folder stays as it was, and ``InputError`` says where the result was saved instead.
    """
    if figures not in (None, "png", "svg"):
        raise InputError(f"--figures must be png or svg, not {figures!r}")
    try:
        return _save(result, Path(folder), workbook, figures, page)
    except Exception as error:
        if not (place := _rescue(result, Path(folder))):
            raise
        kept = f"The result and its tables are in {place} instead."
        if isinstance(error, InputError):
            problems = (replace(p, remedy=f"{p.remedy} {kept}") for p in error.problems)
            raise InputError(*problems) from error
        warnings.warn(kept, stacklevel=2)
        raise


def _save(
    result: ResultData,
    folder: Path,
    workbook: bool = False,
    figures: str | None = None,
    page: bool = False,
) -> list[Path]:
    earlier = _earlier_tables(folder)
    outgoing: dict[Path, Path | None] = {}
    with staged(folder, outgoing) as scratch:
        (scratch / "result.json").write_text(result.to_json(), encoding="utf-8")
        for name, table in kind_of(result).tables(result).items():
            write_csv(scratch / f"{name}.csv", table, header(name))
        if has_geometry(result):
            (scratch / _MAP).write_text(arcs_geojson(result), encoding="utf-8")
        if workbook:
            write_results_workbook({folder.resolve().name: result}, scratch / "result.xlsx")
        if figures:
            writer.write_figures(result, scratch, figures)
        if page:
            writer.write_report(result, scratch / "report.html")
        written = sorted(folder / file.name for file in scratch.iterdir())
        outgoing.update(dict.fromkeys(set(earlier or ()).difference(written)))
        for file in written:
            ours = earlier is not None and (
                file.suffix not in (".csv", ".geojson") or file in earlier
            )
            if file.is_file() and not ours:
                outgoing[file] = unused_name(file, ".bak")
    for file, kept in outgoing.items():
        if kept:
            warnings.warn(f"{file} was in the way, and is now {kept.name}.", stacklevel=3)
    extras = (folder / name for name in ("report.html", "result.xlsx"))
    if stale := [file.name for file in extras if earlier and file.exists() and file not in written]:
        warnings.warn(
            f"In {folder}, {' and '.join(stale)} still show an earlier result.", stacklevel=3
        )
    return written


def _rescue(result: ResultData, folder: Path) -> Path | None:
    """Save a result that its folder would not take: beside it, or among the temporary files."""
    folder = folder.resolve()
    for parent in (folder.parent, Path(tempfile.gettempdir())):
        with suppress(Exception):
            place = unused_name(parent / (folder.name or "result"), ".new")
            _save(result, place)
            return place
    return None


def _earlier_tables(folder: Path) -> list[Path] | None:
    """The CSV files and map of the result that the folder holds, if it holds one."""
    try:
        earlier = read_result(folder / "result.json")
        tables = [folder / f"{name}.csv" for name in kind_of(earlier).tables(earlier)]
        return tables + [folder / _MAP] * has_geometry(earlier)
    except (InputError, LookupError, AttributeError, TypeError):
        return None

"""Saves a result in a folder, with its tables, and keeps what else is there."""

import warnings
from contextlib import suppress
from pathlib import Path

from formulations.errors import InputError
from toolkit.output.staging import staged, unused_name
from toolkit.output.tables import write_csv
from toolkit.report import writer
from toolkit.report.kinds import kind_of
from toolkit.report.tables import header
from toolkit.report.traffic_tables import arcs_geojson, has_geometry
from toolkit.report.workbook import write_results_workbook
from toolkit.results import PATHS_FILE, ResultData, path_arrays

_MAP = "arcs.geojson"


def write_folder(
    result: ResultData,
    folder: Path,
    replaced: ResultData | None,
    workbook: bool = False,
    figures: str | None = None,
    page: bool = False,
) -> list[Path]:
    """Write the files, and return them. ``replaced`` is the result that the folder holds now."""
    earlier = _tables_of(replaced, folder)
    outgoing: dict[Path, Path | None] = {}
    with staged(folder, outgoing) as scratch:
        (scratch / "result.json").write_text(result.to_json(), encoding="utf-8")
        for name, table in kind_of(result).tables(result).items():
            write_csv(scratch / f"{name}.csv", table, header(name))
        if has_geometry(result):
            (scratch / _MAP).write_text(arcs_geojson(result), encoding="utf-8")
        if "all_paths" in result:
            _write_paths(result, scratch / PATHS_FILE)
        if workbook:
            write_results_workbook({folder.resolve().name: result}, scratch / "result.xlsx")
        if figures:
            writer.write_figures(result, scratch, figures)
        if page:
            writer.write_file({result.get("model") or "award": result}, scratch / "report.html")
        written = sorted(folder / file.name for file in scratch.iterdir())
        outgoing.update(dict.fromkeys(set(earlier or ()).difference(written)))
        for file in written:
            ours = earlier is not None and (
                file.suffix not in (".csv", ".geojson", ".npz") or file in earlier
            )
            if file.is_file() and not ours:
                outgoing[file] = unused_name(file, ".bak")
    for file, kept in outgoing.items():
        if kept:
            warnings.warn(f"{file} was in the way, and is now {kept.name}.", stacklevel=4)
    extras = (folder / name for name in ("report.html", "result.xlsx"))
    if stale := [file.name for file in extras if earlier and file.exists() and file not in written]:
        warnings.warn(
            f"In {folder}, {' and '.join(stale)} still show an earlier result.", stacklevel=4
        )
    return written


def _write_paths(result: ResultData, file: Path) -> None:
    from toolkit.results.path_rates import write

    with suppress(InputError):
        if arrays := path_arrays(result):
            return write(file, arrays)
    message = f"This result has parted from its {PATHS_FILE}, so only its busiest paths are saved."
    warnings.warn(message, stacklevel=5)


def _tables_of(result: ResultData | None, folder: Path) -> list[Path] | None:
    """The CSV files and map that were saved with a result, unless it is absent or damaged."""
    if result is None:
        return None
    try:
        tables = [folder / f"{name}.csv" for name in kind_of(result).tables(result)]
        return (
            tables
            + [folder / _MAP] * has_geometry(result)
            + [folder / PATHS_FILE] * ("all_paths" in result)
        )
    except (InputError, LookupError, AttributeError, TypeError):
        return None

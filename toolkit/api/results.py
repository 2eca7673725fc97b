"""The public result, and what can be done with one.

Files are read and checked here. The renderers are slow to load, so each call imports its own.
"""

import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from formulations.auction.data import Auction
from formulations.errors import InputError, Problem
from toolkit.files import results as files
from toolkit.output.staging import locked, unused_name
from toolkit.results import ResultData, has_answer
from toolkit.runtime.aliases import FilePath
from toolkit.runtime.errors import NOT_AN_AUCTION
from toolkit.runtime.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Result(ResultData):
    """The outcome of a run, as a read-only mapping of JSON values.

    Each top-level key is also an attribute, so ``result["objective"]`` and ``result.objective``
    are the same. Ids are strings, and what is unknown is ``None``. The lists and dictionaries
    inside are read-only too. In a notebook, a result shows its outcome and the first rows of its
    tables. ``document`` is the mapping to hold, such as an edited copy from ``to_dict``.
    """

    def _repr_html_(self) -> str | None:
        """None for an incomplete result, such as a bare list of awards, whose ``repr`` is shown."""
        from toolkit.report.kinds import kind_of
        from toolkit.report.page import fragment

        with suppress(InputError), _explaining_faults(self):
            return fragment(kind_of(self).section(self))
        return None

    def to_frames(self) -> dict[str, "DataFrame"]:
        """The tables as pandas data frames, by name.

        Their names, columns and rows are those of the CSV files that ``save`` writes. Ids are
        strings, and an unknown number is NaN. A table with no rows still has its columns.
        Raises ``ImportError`` if pandas is not installed.
        """
        from toolkit.report.kinds import kind_of
        from toolkit.report.tables import frame

        with _explaining_faults(self):
            return {name: frame(name, table) for name, table in kind_of(self).tables(self).items()}

    def to_figures(self, names: str | Iterable[str] = ()) -> dict[str, "Figure"]:
        """The report's charts as Matplotlib figures, by name.

        ``names`` chooses some of them, as ``--figure`` does; by default all are drawn. Where
        several have one name, the second is ``NAME-2``, and so on. The figures can be edited, saved
        and shown in a notebook. They are not registered with pyplot, so they need no closing.
        Raises ``InputError`` for a name that this result has no figure of.
        """
        from toolkit.report.writer import editable_figures

        with _explaining_faults(self):
            return editable_figures(self, names)


@contextmanager
def _explaining_faults(result: ResultData) -> Iterator[None]:
    """Checks the result only after a failure, because checking a large one takes long."""
    try:
        yield
    except (LookupError, AttributeError, TypeError, ValueError):
        files.checked(result)
        raise


ResultSource = Result | FilePath
"""A result, its file, or the folder that holds its ``result.json``."""

ResultSources = ResultSource | Iterable[ResultSource] | Mapping[str, ResultSource]
"""One result or its file, a list of them, or a mapping from labels to them."""


def read_result(path: FilePath) -> Result:
    """Open a saved result.

    ``path`` is a JSON file that ``save`` or a command wrote, or the folder that holds its
    ``result.json``. Raises ``InputError`` if the file cannot be read, is not a result, or has a
    later format than this release knows.
    """
    return Result(files.read_result(path))


def compare(results: ResultSources) -> Result:
    """Compare each result with the first, and return a result of kind ``comparison``.

    ``results`` is a list of results or their files, or a mapping from labels to them. They must
    be all awards or all traffic results. Awards that are priced on different volumes are compared
    in cost only if an evaluation of both is among the results. Raises ``InputError`` for fewer
    than two results, an incomplete one, or a mix of kinds or currencies.
    """
    from toolkit.report.comparison import compare_results

    run = Run()
    return Result(compare_results(files.checked(results), run))


def save(
    result: Result,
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
        return _save(result, Path(folder), workbook=workbook, figures=figures, page=page)
    except Exception as error:
        if not (place := _rescue(result, Path(folder))):
            raise
        kept = f"The result and its tables are in {place} instead."
        if isinstance(error, InputError):
            problems = (replace(p, remedy=f"{p.remedy} {kept}") for p in error.problems)
            raise InputError(*problems) from error
        warnings.warn(kept, stacklevel=2)
        raise


def _save(result: ResultData, folder: Path, **extras: Any) -> list[Path]:
    """The lock keeps another run from saving between the look at the folder and the writing."""
    from toolkit.report.folder import write_folder

    with locked(folder):
        try:
            earlier = files.read_result(folder / "result.json")
        except InputError:
            earlier = None
        return write_folder(result, folder, earlier, **extras)


def _rescue(result: ResultData, folder: Path) -> Path | None:
    """Save a result that its folder would not take: beside it, or among the temporary files."""
    folder = folder.resolve()
    for parent in (folder.parent, Path(tempfile.gettempdir())):
        with suppress(Exception):
            place = unused_name(parent / (folder.name or "result"), ".new")
            _save(result, place)
            return place
    return None


def write_report(
    results: ResultSources, path: FilePath, *, title: str = "", figures: str | Iterable[str] = ()
) -> None:
    """Write one file about results: a page, a workbook or a picture.

    ``results`` is a result or its file, a list of them, or a mapping from labels to them. Awards
    of the same lanes, and traffic results of the same arcs, are also compared. The suffix of
    ``path`` chooses the format: ``.html``, ``.xlsx``, ``.png`` or ``.svg``. ``title`` heads a page.
    ``figures`` names the charts of a page or picture; by default all are drawn. Raises
    ``InputError`` for an incomplete result, or for an unknown suffix or figure.
    """
    from toolkit.report.writer import report_format, write_file

    report_format(Path(path))
    write_file(files.checked(results), Path(path), title, figures)


def write_letters(
    auction: Auction, result: ResultSource | None, folder: FilePath, *, round: int = 2
) -> list[Path]:
    """Write a workbook into ``folder`` for each carrier that has bid, and return the files.

    ``result`` is an award of ``auction``, or its file, and each workbook tells a carrier what it
    has won. If ``result`` is ``None``, it gives the rank of each of the carrier's rates instead,
    on a sheet that can be sent back as its bids in ``round``. No workbook holds another carrier's
    name or price. Raises ``InputError`` if the result's lanes or winning bids are not the
    auction's.
    """
    from toolkit.report import letters
    from toolkit.validation.objects import validated

    if getattr(auction, "kind", None) != "auction":
        raise InputError(Problem("letters need an auction", NOT_AN_AUCTION))
    auction = validated(auction)
    if not any(carrier.bids for carrier in auction.carriers):
        raise InputError(Problem("no carrier has a bid", file=auction.source))
    if round < 2:
        raise InputError("--round must be at least 2")
    if result is None:
        return letters.write(letters.Ranks(auction, round), Path(folder))
    (label, award), *more = files.checked(result).items()
    if more or award.kind != "auction" or not has_answer(award):
        raise InputError(Problem("this is not one award", "Give a result of `solve`.", label))
    letters.check_award(auction, award, label)
    return letters.write(letters.Awards(auction, award), Path(folder))

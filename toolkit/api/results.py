"""The public result, and what can be done with one."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from toolkit.results import ResultData
from toolkit.runtime.aliases import FilePath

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
        from toolkit.report import notebook

        return notebook.html(self)

    def to_frames(self) -> dict[str, "DataFrame"]:
        """The tables as pandas data frames, by name.

        Their names, columns and rows are those of the CSV files that ``save`` writes. Ids are
        strings, and an unknown number is NaN. A table with no rows still has its columns.
        Raises ``ImportError`` if pandas is not installed.
        """
        from toolkit.report import notebook

        return notebook.frames(self)

    def to_figures(self, names: str | Iterable[str] = ()) -> dict[str, "Figure"]:
        """The report's charts as Matplotlib figures, by name.

        ``names`` chooses some of them, as ``--figure`` does; by default all are drawn. Where
        several have one name, the second is ``NAME-2``, and so on. The figures can be edited, saved
        and shown in a notebook. They are not registered with pyplot, so they need no closing.
        Raises ``InputError`` for a name that this result has no figure of.
        """
        from toolkit.report import notebook

        return notebook.figures(self, names)


ResultSource = Result | FilePath
"""A result, its file, or the folder that holds its ``result.json``."""

ResultSources = ResultSource | Iterable[ResultSource] | Mapping[str, ResultSource]
"""One result or its file, a list of them, or a mapping from labels to them."""

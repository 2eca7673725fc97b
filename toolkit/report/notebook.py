"""The renderer of ``ResultData``: HTML for a notebook, data frames and Matplotlib figures."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from formulations.errors import InputError
from toolkit.files.results import checked
from toolkit.report.kinds import kind_of
from toolkit.report.page import fragment
from toolkit.report.writer import chosen_names, named_charts
from toolkit.results import ResultData

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


def html(result: ResultData) -> str | None:
    """None for an incomplete result, such as a bare list of awards. Its ``repr`` is shown then."""
    try:
        with _explaining_faults(result):
            return fragment(kind_of(result).section(result))
    except InputError:
        return None


def frames(result: ResultData) -> dict[str, "DataFrame"]:
    from toolkit.report.frames import frame

    with _explaining_faults(result):
        return {name: frame(name, table) for name, table in kind_of(result).tables(result).items()}


def figures(result: ResultData, names: str | Iterable[str]) -> dict[str, "Figure"]:
    from toolkit.report.plots.style import editable

    with _explaining_faults(result):
        charts = named_charts(result)
        wanted = chosen_names(names, charts.values())
        return {name: editable(chart) for name, chart in charts.items() if chart.name in wanted}


@contextmanager
def _explaining_faults(result: ResultData) -> Iterator[None]:
    """Checks the result only after a failure, because checking a large one takes long."""
    try:
        yield
    except (LookupError, AttributeError, TypeError, ValueError):
        checked(result)
        raise

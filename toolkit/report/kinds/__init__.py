"""The description of each kind of result, in the module of its name."""

from collections.abc import Iterable, Mapping
from typing import Protocol

from formulations.errors import InputError
from toolkit.output.tables import SeriesTable, Table
from toolkit.report.description import Chart, Section
from toolkit.results import KINDS, ResultData


class Kind(Protocol):
    """What each of the modules here offers."""

    def section(self, result: ResultData, /) -> Section:
        """For the terminal, the page and notebooks."""

    def charts(self, result: ResultData, /) -> Iterable[Chart]:
        """For figures. Only this loads Matplotlib."""

    def tables(self, result: ResultData, /) -> Mapping[str, Table | SeriesTable]:
        """For CSV files, workbooks and data frames."""


def kind_of(result: ResultData) -> Kind:
    from toolkit.report.kinds import auction, batch, comparison, curve, evaluation, policy, traffic

    if result.get("kind") not in KINDS:
        raise InputError(f"the kind of a result must be one of: {', '.join(KINDS)}")
    kinds: dict[str, Kind] = {
        "auction": auction,
        "traffic": traffic,
        "evaluation": evaluation,
        "policy": policy,
        "comparison": comparison,
        "batch": batch,
        "curve": curve,
    }
    return kinds[result.kind]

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


def sections_of(results: Mapping[str, ResultData]) -> dict[str, Section]:
    """The sections of a page or workbook of several results, by label and as yet without charts."""
    changes = [c for r in results.values() if r.kind == "comparison" for c in r.changes]
    unlike = {c[side] for c in changes if not c["same_volumes"] for side in ("label", "against")}
    sections = {}
    for label, result in results.items():
        section = sections[label] = kind_of(result).section(result)
        if section.facts:
            section.facts["Seconds"] = f"{result.seconds:,.1f}"
        if len(results) > 1 and result.kind not in ("comparison", "evaluation"):
            section.title += f": {label}"
        if label in unlike:  # or a reader would set one award's total against the other's
            section.notes.append(
                "These figures rest on this award's own volumes. Another award in this report "
                "rests on other volumes, so see the comparison to set the two against each other."
            )
    return sections

"""Writes results as a page, a workbook or figures."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from formulations.errors import InputError, Problem, refuse, suggest
from toolkit.output.staging import whole, write_text
from toolkit.report.comparison import comparison_of
from toolkit.report.description import Chart, Section
from toolkit.report.kinds import kind_of, sections_of
from toolkit.report.wording import short_labels
from toolkit.report.workbook import write_results_workbook
from toolkit.results import ResultData, has_answer
from toolkit.runtime.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = (".html", ".htm", ".xlsx", ".png", ".svg")
MAX_FIGURES = 60
"""In one picture. A judgement: a taller image is more than viewers open with ease."""


def write_file(
    found: Mapping[str, ResultData], path: Path, title: str = "", figures: str | Iterable[str] = ()
) -> None:
    """Write the page, workbook or picture that the suffix of ``path`` asks for."""
    suffix = report_format(path)
    short = short_labels(found)
    found = _with_comparisons({short[label]: result for label, result in found.items()})
    if suffix == ".xlsx":
        write_results_workbook(found, path)
        return
    sections = list(sections_of(found).values())
    for section, (label, result) in zip(sections, found.items(), strict=True):
        about = label if section.title.endswith(f": {label}") else ""
        section.charts = [replace(c, about=about) for c in kind_of(result).charts(result)]
    wanted = _chosen_names(figures, (chart for section in sections for chart in section.charts))
    for section in sections:
        section.charts = [chart for chart in section.charts if chart.name in wanted]
    if suffix in (".png", ".svg"):
        _write_picture(path, sections)
        return
    from toolkit.report.page import page

    names = dict.fromkeys(section.subtitle for section in sections if section.subtitle)
    write_text(path, page(title or " · ".join(list(names)[:3]) or "Report", sections))


def report_format(path: Path) -> str:
    if path.suffix.lower() not in FORMATS:
        remedy = "End its name in .html, .xlsx, .png or .svg."
        raise InputError(Problem("a report cannot have this format", remedy, str(path)))
    return path.suffix.lower()


def _with_comparisons(found: dict[str, ResultData]) -> dict[str, ResultData]:
    """Adds a comparison of the results that share their lanes or arcs, unless one is given."""
    added = {}
    evaluations = [result for result in found.values() if result.kind == "evaluation"]
    given = {result.of for result in found.values() if result.kind == "comparison"}
    for kind, key, identity in (("auction", "lanes", "lane"), ("traffic", "arcs", "id")):
        solved = {n: r for n, r in found.items() if r.kind == kind and has_answer(r)}
        ids = {
            label: ({entry[identity] for entry in result[key]}, result.get("currency"))
            for label, result in solved.items()
        }
        first = next(iter(ids.values()), None)
        alike = {label: result for label, result in solved.items() if ids[label] == first}
        if len(alike) > 1 and kind not in given and f"{kind} comparison" not in found:
            added[f"{kind} comparison"] = comparison_of(alike, Run(), evaluations)
    return found | added


def _chosen_names(names: str | Iterable[str], charts: Iterable[Chart]) -> list[str]:
    """The names that were asked for, or else those of all the charts. An unknown one is refused."""
    known = dict.fromkeys(chart.name for chart in charts)
    wanted = [names] if isinstance(names, str) else list(names)
    refuse(
        Problem(f'there is no figure "{name}" to draw', suggest(name, known))
        for name in wanted
        if name not in known
    )
    return wanted or list(known)


def _write_picture(path: Path, sections: list[Section]) -> None:
    charts = [chart for section in sections for chart in section.charts]
    if not charts:
        remedy = "A page (.html) tells why."
        raise InputError(Problem("these results have no figure to draw", remedy, str(path)))
    if len(charts) > MAX_FIGURES:
        message = f"{len(charts)} figures do not fit in one picture"
        raise InputError(Problem(message, "Choose some with --figure.", str(path)))
    _draw(path, charts)


def _draw(path: Path, charts: list[Chart]) -> None:
    from toolkit.report.plots.style import picture

    with whole(path) as scratch:
        scratch.write_bytes(picture(charts, path.suffix[1:].lower()))


def write_figures(result: ResultData, folder: Path, format: str) -> None:
    """One file for each chart of a result."""
    for name, chart in _named_charts(result).items():
        _draw(folder / f"{name}.{format}", [chart])


def editable_figures(result: ResultData, names: str | Iterable[str]) -> dict[str, "Figure"]:
    from toolkit.report.plots.style import editable

    charts = _named_charts(result)
    wanted = _chosen_names(names, charts.values())
    return {name: editable(chart) for name, chart in charts.items() if chart.name in wanted}


def _named_charts(result: ResultData) -> dict[str, Chart]:
    """A result's charts by name. One whose name is taken gets a number, as in ``shifts-2``."""
    charts, seen = {}, Counter[str]()
    for chart in kind_of(result).charts(result):
        seen[chart.name] += 1
        number = f"-{seen[chart.name]}" if seen[chart.name] > 1 else ""
        charts[chart.name + number] = chart
    return charts

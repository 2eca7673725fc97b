"""The sections of a report on several results, for the page and the workbook alike."""

from collections.abc import Mapping

from toolkit.report.description import Section
from toolkit.report.kinds import kind_of
from toolkit.results import ResultData


def sections_of(results: Mapping[str, ResultData]) -> dict[str, Section]:
    """By label, and as yet without charts."""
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

"""Competing awards on common scenarios: which is cheapest, and which is safest."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from toolkit.report.document import (
    Chart,
    Listing,
    Section,
    Tile,
    columns,
    compact,
    counted,
    new_section,
    ratio,
)
from toolkit.report.labels import short_labels
from toolkit.report.plots.risk import distributions, ranges
from toolkit.results import Result

MOST_CURVES = 8


def section(result: Result) -> Section:
    short = short_labels(entry["label"] for entry in result.evaluations)
    priced = {
        short[entry["label"]]: entry
        for entry in result.evaluations
        if all(entry[key] is not None for key in ("mean", "cvar", "quantiles", "histogram"))
    }
    found = new_section("Risk from uncertain volume", result, _verdict(result, priced))
    worst = f"worst {100 * (1 - result.cvar_level):.3g}%"
    cheapest = sorted(priced, key=lambda name: priced[name]["mean"])[:MOST_CURVES]
    if shown := {name: entry for name, entry in priced.items() if name in cheapest}:
        found.tiles = [
            Tile(name, compact(e["mean"]), f"expected; {compact(e['cvar'])} in the {worst}")
            for name, e in shown.items()
        ]
        some = f" The {len(shown)} cheapest awards." if len(shown) < len(priced) else ""
        found.charts = [
            Chart(
                "distributions", "Cost distributions", f"A dashed line marks each mean.{some}",
                partial(distributions, awards=shown),
            ),
            Chart(
                "ranges", "Range of cost", "The box holds half of the scenarios, and the line 90%.",
                partial(ranges, awards=shown, tail=f"Mean of the {worst} (CVaR)"),
            ),
        ]  # fmt: skip
    rows = [
        (
            short[entry["label"]] + " (breaks a rule)" * bool(entry["broken_rules"]),
            entry["mean"],
            *(entry["ci95"] or (None, None)),
            *((entry["quantiles"] or {}).get(level) for level in ("0.05", "0.95")),
            entry["cvar"],
            ratio(entry["wins"], result.scenarios),
        )
        for entry in result.evaluations
    ]
    spread = ("Good case (5%) #", "Bad case (95%) #", "CVaR #", "Cheapest in %")
    headings = columns("Award", "Mean #", "At least #", "At most #", *spread)
    caption = "Bounds on the mean hold with 95% confidence."
    found.listings.append(Listing("Cost of each award", headings, rows, caption))
    pairs = [
        (
            *(short.get(pair[key], pair[key]) for key in ("award", "against")),
            pair["mean"],
            *(pair["ci95"] or (None, None)),
            ratio(pair["wins"], result.scenarios),
        )
        for pair in result.differences
    ]
    headings = columns(
        "Award", "Against", "Extra cost ±", "At least ±", "At most ±", "No dearer in %"
    )
    caption = "Scenario by scenario, which is much sharper than a comparison of the means."
    found.listings.append(Listing("Head to head", headings, pairs, caption))
    return found


def _verdict(result: Result, priced: Mapping[str, Any]) -> str:
    over = f"Over {counted(result.scenarios, result.source + ' scenario')}"
    if not priced:
        return f"{over}, no award could be priced."
    kept = {name: entry for name, entry in priced.items() if not entry["broken_rules"]}
    among = " of those that keep the rules" if 0 < len(kept) < len(priced) else ""
    pool = kept or priced
    best, safest = (min(pool, key=lambda name: pool[name][key]) for key in ("mean", "cvar"))
    mean = compact(pool[best]["mean"])
    if len(priced) == 1:
        return f"{over}, “{best}” costs {mean} on average."
    text = f"{over}, “{best}” has the lowest expected cost{among}: {mean}."
    unclear = any(
        pool[best]["label"] in (pair["award"], pair["against"])
        and (None in (bounds := pair["ci95"] or [None]) or bounds[0] <= 0 <= bounds[1])
        for pair in result.differences
    )
    text += " Its lead is within the sampling error." * unclear
    return f"{text} {'It is also' if safest == best else f'“{safest}” is'} the safest in bad cases."

"""Truck bans, ranked by their effect on total cost."""

from collections import Counter
from functools import partial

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
    unsolved,
)
from toolkit.report.plots.bars import effects, height_for
from toolkit.results import Result

MOST_BARS = 20

_CLASSES = ("cars", "trucks", "total")


def section(result: Result) -> Section:
    if result.objective is None:
        return unsolved("Truck bans", result)
    costs, verdicts = result.baseline["costs"], Counter(ban["verdict"] for ban in result.bans)
    ranked = [b for b in result.bans if b["change"] and b["noise"] and b["verdict"] != "no effect"]
    ranked.sort(key=lambda ban: ban["change"]["total"])

    def share(ban: dict, part: str, key: str = "total") -> float | None:
        return ratio((ban[part] or {}).get(key), costs[key])

    verdict = f"Of {counted(len(result.bans), 'ban')}, none clearly lowers the total cost."
    if best := next((ban for ban in ranked if ban["verdict"] == "better"), None):
        verdict = (
            f"Closing arc {' + '.join(best['arcs'])} to trucks lowers the total cost most: by "
            f"{compact(-best['change']['total'])}, or {-(share(best, 'change') or 0):.2%}."
        )
    found = new_section("Truck bans", result, verdict)
    found.tiles = [
        Tile(
            "Total cost with no ban", compact(costs["total"]), f"trucks {compact(costs['trucks'])}"
        ),
        Tile("Bans that help", f"{verdicts['better']:,}", "by more than the noise"),
        Tile("Bans that harm", f"{verdicts['worse']:,}", "by more than the noise"),
        Tile("No clear effect", f"{verdicts['within noise'] + verdicts['no effect']:,}"),
    ]
    if verdicts[None]:
        found.tiles.append(Tile("Not solved", f"{verdicts[None]:,}", "the table says why"))
    if ranked:
        half = MOST_BARS // 2
        shown = ranked if len(ranked) <= MOST_BARS else ranked[:half] + ranked[-half:]
        draw = partial(
            effects,
            names=[f"Arc {' + '.join(ban['arcs'])}" for ban in shown],
            changes=[share(ban, "change") or 0.0 for ban in shown],
            noises=[share(ban, "noise") or 0.0 for ban in shown],
            verdicts=[ban["verdict"] for ban in shown],
        )
        caption = "Whiskers show the noise: how far the answer varies from one search to another."
        caption += f" The best and the worst {half}." * (len(shown) < len(ranked))
        height = height_for(len(shown)) + 0.4
        found.charts = [Chart("ranking", "Bans, the best first", caption, draw, height, wide=True)]
    rows = [
        (
            " + ".join(ban["arcs"]),
            (ban["verdict"] or ban["status"]).capitalize(),
            *(share(ban, "change", key) for key in _CLASSES),
            share(ban, "noise"),
            ban["reason"],
        )
        for ban in result.bans
    ]
    headings = columns("Arcs", "Verdict", "Cars ±%", "Trucks ±%", "Total ±%", "Noise %", "Why")
    found.listings.append(Listing("Change in cost under each ban", headings, rows))
    return found

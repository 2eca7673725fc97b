"""Truck bans, ranked by their effect on total cost."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from toolkit.files.output import Table
from toolkit.report.description import Chart, Listing, Section, Tile, new_section
from toolkit.report.measures import Entry, ratio
from toolkit.report.wording import compact, counted
from toolkit.results import Result

MAX_BANS = 20


def tables(result: Result) -> dict[str, Table]:
    rows = [
        {
            "arcs": " ".join(ban["arcs"]),
            **{key: ban[key] for key in ("status", "verdict", "braess", "gap", "reason")},
            **{
                f"{key}_{part.removesuffix('s')}": (ban[part] or {}).get(key)
                for part in ("costs", "change", "noise")
                for key in ("cars", "trucks", "total")
            },
        }
        for ban in result.bans
    ]
    return {"bans": rows} if rows else {}


def _name(ban: Entry) -> str:
    return " + ".join(ban["arcs"])


def _share(result: Result, part: str, key: str, ban: Entry) -> float | None:
    return ratio((ban[part] or {}).get(key), result.baseline["costs"][key])


def _ranked(result: Result) -> list[Entry]:
    ranked = [b for b in result.bans if b["change"] and b["noise"] and b["verdict"] != "no effect"]
    return sorted(ranked, key=lambda ban: ban["change"]["total"])


def section(result: Result) -> Section:
    if result.objective is None:
        return new_section("Truck bans", result)
    costs, verdicts = result.baseline["costs"], Counter(ban["verdict"] for ban in result.bans)
    verdict = f"Of {counted(len(result.bans), 'ban')}, none clearly lowers the total cost."
    if best := next((ban for ban in _ranked(result) if ban["verdict"] == "better"), None):
        saving, share = -best["change"]["total"], -(_share(result, "change", "total", best) or 0)
        verdict = (
            f"Closing arc {_name(best)} to trucks lowers the total cost most: by "
            f"{compact(saving)}, or {share:.2%}. This is a Braess-like case."
        )
    found = new_section("Truck bans", result, verdict)
    found.facts["Seconds"] = f"{result.seconds:,.1f}"
    classes = f"cars {compact(costs['cars'])}, trucks {compact(costs['trucks'])}"
    found.tiles = [
        Tile("Total cost with no ban", costs["total"], classes),
        Tile("Bans that help", verdicts["better"], "by more than the noise"),
        Tile("Bans that harm", verdicts["worse"], "by more than the noise"),
        Tile("No clear effect", verdicts["within noise"] + verdicts["no effect"]),
    ]
    if verdicts[None]:
        found.tiles.append(Tile("Not solved", verdicts[None], "the table says why"))
    listing = Listing(
        "Change in cost under each ban",
        sorted(result.bans, key=lambda ban: ban["verdict"] == "no effect"),
        {
            "Arcs": _name,
            "Verdict": lambda ban: (ban["verdict"] or ban["status"]).capitalize(),
            "Cars ±%": partial(_share, result, "change", "cars"),
            "Trucks ±%": partial(_share, result, "change", "trucks"),
            "Total ±%": partial(_share, result, "change", "total"),
            "Noise %": partial(_share, result, "noise", "total"),
            "Why": lambda ban: ban["reason"] or "cut short" * (ban["status"] == "limit"),
        },
        brief=2 * MAX_BANS,
    )
    found.listings.append(listing)
    return found


def charts(result: Result) -> Iterator[Chart]:
    from toolkit.report.plots.bars import effects, height_for

    if result.objective is not None and (ranked := _ranked(result)):
        half = MAX_BANS // 2
        shown = ranked if len(ranked) <= MAX_BANS else ranked[:half] + ranked[-half:]
        draw = partial(
            effects,
            names=[f"Arc {_name(ban)}" for ban in shown],
            changes=[_share(result, "change", "total", ban) or 0.0 for ban in shown],
            noises=[_share(result, "noise", "total", ban) or 0.0 for ban in shown],
            verdicts=[ban["verdict"] for ban in shown],
        )
        caption = "Whiskers show the noise: how far the answer varies from one search to another."
        caption += f" The best and the worst {half}." * (len(shown) < len(ranked))
        height = height_for(len(shown)) + 0.4
        yield Chart("ranking", "Bans, the best first", caption, draw, height, wide=True)

"""Bans and tolls, ranked by their effect on total cost."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from toolkit.output.tables import Table
from toolkit.report.description import Chart, Listing, Section, Tile, new_section
from toolkit.report.measures import Entry, ratio
from toolkit.report.tables import flat
from toolkit.report.wording import compact, counted
from toolkit.results import ResultData
from toolkit.results.common import ClassCosts, fields_of
from toolkit.results.studies import Ban

MAX_BANS = 20
_FIRST = ("arcs", "status", "verdict", "braess", "gap", "reason")
_BY_CLASS = ("costs", "change", "noise")


def tables(result: ResultData) -> dict[str, Table]:
    return {"bans": list(map(_row, result.bans))} if result.bans else {}


def _row(ban: Entry) -> Entry:
    """Every key of the record has a column. The verdict comes first, and the long rules last."""
    by_class = {
        f"{field.key}_{part.removesuffix('s')}": (ban[part] or {}).get(field.key)
        for part in _BY_CLASS
        for field in fields_of(ClassCosts)
    }
    keys = (field.key for field in fields_of(Ban) if field.key not in (*_BY_CLASS, "rules"))
    row = flat({key: ban[key] for key in _FIRST} | by_class | {key: ban.get(key) for key in keys})
    return row | {"rules": "; ".join(ban.get("rules") or ())}


def _name(ban: Entry) -> str:
    return ban.get("name") or " + ".join(ban["arcs"])


def _share(result: ResultData, part: str, key: str, ban: Entry) -> float | None:
    return ratio((ban[part] or {}).get(key), result.baseline["costs"][key])


def _ranked(result: ResultData) -> list[Entry]:
    ranked = [b for b in result.bans if b["change"] and b["noise"] and b["verdict"] != "no effect"]
    return sorted(ranked, key=lambda ban: ban["change"]["total"])


def _verdict(result: ResultData, noun: str) -> str:
    solved = sum(ban["change"] is not None for ban in result.bans)
    if best := next((ban for ban in _ranked(result) if ban["verdict"] == "better"), None):
        saving, share = -best["change"]["total"], -(_share(result, "change", "total", best) or 0)
        what = f"“{best['name']}”" if best.get("name") else f"Closing arc {_name(best)} to trucks"
        text = f"{what} lowers the total cost most: by {compact(saving)}, or {share:.2%}."
        text += " This is a Braess-like case." * best["braess"]
    elif solved:
        text = f"Of {counted(solved, noun)} solved, none clearly lowers the total cost."
    else:
        return f"No {noun} was solved, so there is no verdict."
    others = len(result.bans) - solved
    return text + f" Not solved: {others:,} of {len(result.bans):,}." * bool(others)


def _revenue(result: ResultData, ban: Entry) -> float | None:
    """The toll revenue under a candidate, or None if no candidate changes the revenue."""
    before = result.baseline.get("toll_revenue")
    changes = any(each.get("toll_revenue") not in (None, before) for each in result.bans)
    return ban.get("toll_revenue") if changes else None


def section(result: ResultData) -> Section:
    is_named = any(ban.get("name") for ban in result.bans)
    title, noun = ("Traffic policies", "candidate") if is_named else ("Truck bans", "ban")
    if result.objective is None:
        return new_section(title, result)
    costs, verdicts = result.baseline["costs"], Counter(ban["verdict"] for ban in result.bans)
    found = new_section(title, result, _verdict(result, noun))
    if choice := result.get("choice"):
        found.facts["Dispersion"] = f"{result.dispersion:g}"
        found.facts["Path set"] = f"{choice['paths']:,} paths in every case ({choice['path_set']})"
    found.facts["Seconds"] = f"{result.seconds:,.1f}"
    classes = f"cars {compact(costs['cars'])}, trucks {compact(costs['trucks'])}"
    found.tiles = [
        Tile("Total cost with no " + ("change" if is_named else "ban"), costs["total"], classes),
        Tile(f"{noun.capitalize()}s that help", verdicts["better"], "by more than the noise"),
        Tile(f"{noun.capitalize()}s that harm", verdicts["worse"], "by more than the noise"),
        Tile("No clear effect", verdicts["within noise"] + verdicts["no effect"]),
    ]
    if unsolved := verdicts[None] + verdicts["not solved"]:
        found.tiles.append(Tile("Not solved", unsolved, "the table says why"))
    listing = Listing(
        f"Change in cost under each {noun}",
        sorted(result.bans, key=lambda ban: (not ban["change"], ban["verdict"] == "no effect")),
        {
            "Candidate" if is_named else "Arcs": _name,
            "Verdict": lambda ban: (ban["verdict"] or ban["status"]).capitalize(),
            "Cars ±%": partial(_share, result, "change", "cars"),
            "Trucks ±%": partial(_share, result, "change", "trucks"),
            "Total ±%": partial(_share, result, "change", "total"),
            "Finer grid ±%": lambda ban: ratio(ban.get("refined_change"), costs["total"]),
            "Noise %": partial(_share, result, "noise", "total"),
            "Revenue": partial(_revenue, result),
            "Why": lambda ban: ban["reason"] or "cut short" * (ban["status"] == "limit"),
        },
        {
            "Sensitivity ±%": lambda ban: ratio(ban.get("sensitivity"), costs["total"]),
            "Rules": lambda ban: "; ".join(ban["rules"]) if ban.get("name") else None,
        },
        brief=2 * MAX_BANS,
    )
    found.listings.append(listing)
    return found


def charts(result: ResultData) -> Iterator[Chart]:
    from toolkit.report.plots.costs import effects, height_for

    if result.objective is not None and (ranked := _ranked(result)):
        half = MAX_BANS // 2
        shown = ranked if len(ranked) <= MAX_BANS else ranked[:half] + ranked[-half:]
        draw = partial(
            effects,
            names=[ban.get("name") or f"Arc {_name(ban)}" for ban in shown],
            changes=[_share(result, "change", "total", ban) or 0.0 for ban in shown],
            noises=[_share(result, "noise", "total", ban) or 0.0 for ban in shown],
            verdicts=[ban["verdict"] for ban in shown],
        )
        caption = "Whiskers show the noise: how far the answer varies from one search to another."
        caption += f" The best and the worst {half}." * (len(shown) < len(ranked))
        height = height_for(len(shown)) + 0.4
        what = "Candidates" if any(ban.get("name") for ban in shown) else "Bans"
        yield Chart("ranking", f"{what}, the best first", caption, draw, height, wide=True)

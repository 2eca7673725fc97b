"""The terminal summary and the flat table of a ranking of truck bans."""

from collections.abc import Mapping
from typing import Any

from rich.console import Console

from toolkit.files.output import Table
from toolkit.report.terminal import heading, number, percent, say, show_facts, show_table
from toolkit.results import Result

_MEASURES = ("cars", "trucks", "total")
_MOST_NAMED = 30


def show(result: Result, console: Console) -> None:
    heading(console, result)
    say(console)
    if result.baseline is None:
        show_facts(console, {"Status": result.status})
        for conflict in result.conflict:
            say(console, f"{conflict['rule']}: {conflict['message']}")
        return
    costs = result.baseline["costs"]
    facts = {
        "Status": result.status,
        "Total cost, no ban": costs["total"],
        "  cars": costs["cars"],
        "  trucks": costs["trucks"],
        "Gap": f"{result.gap:.2e}",
        "Seconds": round(result.seconds, 1),
    }
    show_facts(console, facts)

    def share(ban: Mapping[str, Any], part: str, key: str) -> str:
        return percent(ban[part][key] / costs[key] if costs[key] else None, signed=part == "change")

    rows = (
        [
            _name(ban),
            *(share(ban, "change", key) for key in _MEASURES),
            share(ban, "noise", "total"),
            ban["verdict"] + (" (Braess-like)" if ban["braess"] else ""),
            "" if ban["status"] == "converged" else ban["reason"] or "cut short",
        ]
        for ban in result.bans
        if ban["verdict"] not in (None, "no effect")
    )
    columns = ["Arcs", "Cars", "Trucks", "Total", "Noise", "Verdict", ""]
    show_table(console, "Change in cost under each ban, best first", columns, rows)
    say(console)
    others: dict[str, list[str]] = {}
    for ban in result.bans:
        if ban["verdict"] in (None, "no effect"):
            title = f"{(ban['verdict'] or ban['status']).capitalize()}, as {ban['reason']}"
            others.setdefault(title, []).append(_name(ban))
    for title, names in list(others.items())[:_MOST_NAMED]:
        more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
        say(console, f"{title}: {', '.join(names[:_MOST_NAMED])}{more}")
    if best := next((ban for ban in result.bans if ban["braess"]), None):
        saving = number(-best["change"]["total"])
        say(console, f"Closing {_name(best)} to trucks lowers the total cost by {saving}.")
    else:
        say(console, "No ban lowers the total cost by more than the noise.")


def tables(result: Result) -> dict[str, Table]:
    rows = [
        {
            "arcs": " ".join(ban["arcs"]),
            **{key: ban[key] for key in ("status", "verdict", "braess", "gap", "reason")},
            **{
                f"{key}_{part.removesuffix('s')}": (ban[part] or {}).get(key)
                for part in ("costs", "change", "noise")
                for key in _MEASURES
            },
        }
        for ban in result.bans
    ]
    return {"bans": rows} if rows else {}


def _name(ban: Mapping[str, Any]) -> str:
    return " + ".join(ban["arcs"])

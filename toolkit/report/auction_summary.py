"""An auction's result for the terminal, and as flat tables."""

from collections.abc import Mapping
from typing import Any

from rich.console import Console

from toolkit.files.output import Table
from toolkit.report.terminal import heading, number, percent, say, show_facts, show_table
from toolkit.results import Result

Entry = Mapping[str, Any]

_VOLUMES = {"m": " (means over the scenarios)", "ro": " (in the worst case)"}


def show(result: Result, console: Console) -> None:
    heading(console, result)
    if result.status == "infeasible":
        _show_conflict(result, console)
        return
    if result.objective is None:
        show_facts(console, {"Status": "limit: stopped before any award", "Bound": result.bound})
        return
    names = {entry["carrier"]: entry["name"] or entry["carrier"] for entry in result.carriers}
    _show_award(result, console, names)
    say(console)
    show_facts(console, _facts(result))
    if assessment := result.get("assessment"):
        say(console)
        say(console, "Assessment", "bold")
        show_facts(console, _assessment(assessment))
    costs = [
        (
            rule_words(entry),
            str(entry["line"] or "-"),
            entry["cost"],
            "" if entry["exact"] else "not proved",
        )
        for entry in result.get("rule_costs", ())
    ]
    show_table(console, "What each rule costs", ["Rule", "Line", "Cost", ""], costs)


def rule_words(entry: Entry) -> str:
    """A rule as the user knows it."""
    spelt = " ".join([entry["rule"], *(f'{k}="{v}"' for k, v in entry.get("settings", {}).items())])
    return f"{entry['label']} ({spelt})" if entry.get("label") else spelt


def _some(words: list[str], most: int = 8) -> str:
    return " ".join(words[:most]) + (f" (+{len(words) - most})" if len(words) > most else "")


def _show_award(result: Result, console: Console, names: Mapping[str, str]) -> None:
    note = _VOLUMES.get(result.model, "")
    if not result.awards:
        say(console, "\nNo bid wins: all volume goes to the spot market.")
    if len(result.awards) > len(result.carriers):
        total = result.costs["shipping"] or 1
        rows = [
            (
                names[c["carrier"]],
                c["bids"],
                c["lanes"],
                c["loads"],
                c["cost"],
                percent(c["cost"] / total),
            )
            for c in sorted(result.carriers, key=lambda c: -c["cost"])
        ]
        columns = ["Carrier", "Bids", "Lanes", "Loads", "Cost", "Share"]
        show_table(console, f"Winners{note}", columns, rows)
    awards = [
        (names[a["carrier"]], a["bid"], _some(a["lanes"]), a["volume"], a["price"], a["cost"])
        for a in result.awards
    ]
    columns = ["Carrier", "Bid", "Lanes", "Volume", "Price", "Cost"]
    show_table(console, f"Award by carrier{note}", columns, awards, most=25)
    lanes = [
        (
            lane["name"] or lane["lane"],
            ", ".join(dict.fromkeys(names[a["carrier"]] for a in lane["awards"])) or "-",
            *(lane[key] for key in ("volume", "contracted", "spot", "shortage")),
        )
        for lane in result.lanes
    ]
    last = "Imaginary" if "imaginary_shipments" in result else "Shortage"
    columns = ["Lane", "Carriers", "Volume", "Contracted", "Spot", last]
    show_table(console, f"Award by lane{note}", columns, lanes, most=25)


def _facts(result: Result) -> dict[str, Any]:
    facts = {name.capitalize(): cost for name, cost in result.costs.items()}
    label = {"m": "Mean cost", "ro": "Worst-case cost"}.get(result.model, "Total cost")
    facts[label] = number(result.true_cost)
    if result.all_spot_cost and result.model != "ro":
        saved = 1 - result.true_cost / result.all_spot_cost
        side = "below" if saved >= 0 else "above"
        facts[label] += f" ({percent(abs(saved))} {side} all spot)"
    if result.adjustment:
        facts["Adjusted cost"] = result.true_cost + result.adjustment
    if risk := result.get("risk"):
        facts[f"CVaR {risk['level']:.4g}"] = risk["cvar"]
    if abs(result.objective - result.true_cost) > 1e-7 * max(1, abs(result.objective)):
        facts["Objective"] = result.objective
    if "scenarios" in result:
        facts["Scenarios"] = f"{result.scenarios:,} on {result.base}, seed {result.seed}"
    if robust := result.get("robust"):
        facts["Set"] = f"{robust['set']}, gamma {number(robust['gamma'])}, on {result.base}"
    gap = "unknown" if result.gap is None else f"{result.gap:.4%}"
    return facts | {"Status": result.status, "Bound": result.bound, "Gap": gap}


def interval(estimate: Entry | None) -> str:
    """A mean with its 95% interval, in words."""
    if not estimate or estimate["mean"] is None:
        return "-"
    low, high = estimate["ci95"]
    return number(estimate["mean"]) + ("" if low is None else f" ({number(low)} to {number(high)})")


def _assessment(found: Entry) -> dict[str, str]:
    gap = found["optimality_gap"]
    return {
        "Out-of-sample cost": interval(found["out_of_sample"]),
        "True optimality gap": f"at most {number(gap['upper95'])}" if gap else "-",
        "Value of the stochastic solution": interval(found["vss"]),
        "Value of perfect information": interval(found["evpi"]),
        "Confidence": "95%",
    }


def _show_conflict(result: Result, console: Console) -> None:
    say(console, "Status: infeasible. No award meets all of these; one change below ends that.")
    for entry in result.conflict[:20]:
        say(console)
        say(console, (f"Line {entry['line']}: " if entry.get("line") else "") + entry["message"])
        if entry.get("mend"):
            say(console, f"  To mend: {entry['mend']}")
    if len(result.conflict) > 20:
        say(console, f"\n... and {len(result.conflict) - 20:,} more. --json gives them all.")


def tables(result: Result) -> dict[str, Table]:
    totals = {key: result.get(key) for key in ("true_cost", "adjustment", "objective")}
    found: dict[str, Table] = {
        "awards": [{**award, "lanes": " ".join(award["lanes"])} for award in result.awards],
        "carriers": result.carriers,
        "lanes": [
            {**lane, "awards": " ".join(f"{a['carrier']}/{a['bid']}" for a in lane["awards"])}
            for lane in result.lanes
        ],
        "costs": [
            {"item": item, "cost": cost} for item, cost in {**result.costs, **totals}.items()
        ],
    }
    for key in ("conflict", "rule_costs"):
        if key in result:
            found[key] = [{**entry, "settings": rule_words(entry)} for entry in result[key]]
    return found

"""An evaluation of awards for the terminal, and as flat tables."""

from collections.abc import Mapping
from typing import Any

from rich.console import Console

from toolkit.files.output import Table
from toolkit.report.auction_summary import interval
from toolkit.report.terminal import say, show_table
from toolkit.results import Result


def show(result: Result, console: Console) -> None:
    name = f"{result.name}: " if result.name else ""
    scenarios = f"{result.scenarios:,} {result.source} scenarios"
    say(console, f"{name}{scenarios}, priced as in {result.base}", "bold")
    if result.status == "limit":
        say(console, "Status: limit. The run stopped before the last scenario.")
    tail = f"CVaR {result.cvar_level:.4g}"
    rows = [
        (
            entry["label"],
            interval(entry),
            *((entry["quantiles"] or {}).get(level) for level in ("0.05", "0.5", "0.95")),
            entry["cvar"],
            entry["wins"],
        )
        for entry in result.evaluations
    ]
    columns = ["Award", "Mean (95% interval)", "5%", "Median", "95%", tail, "Wins"]
    show_table(console, "Cost", columns, rows)
    pairs = [(d["award"], d["against"], interval(d), d["wins"]) for d in result.differences]
    columns = ["Award", "Against", "Extra cost (95% interval)", "Wins"]
    show_table(console, "Paired differences", columns, pairs)
    for entry in result.evaluations:
        for rule in entry["broken_rules"]:
            say(console, f"\n{entry['label']}: {rule['message']}")


def _flat(entry: Mapping[str, Any]) -> dict[str, Any]:
    low, high = entry["ci95"] or (None, None)
    plain = {key: value for key, value in entry.items() if not isinstance(value, list | dict)}
    quantiles = {
        f"quantile_{level}": value for level, value in (entry.get("quantiles") or {}).items()
    }
    return plain | {"ci95_low": low, "ci95_high": high} | quantiles


def tables(result: Result) -> dict[str, Table]:
    evaluations = [
        _flat(entry) | {"broken_rules": " ".join(rule["rule"] for rule in entry["broken_rules"])}
        for entry in result.evaluations
    ]
    return {"evaluations": evaluations, "differences": list(map(_flat, result.differences))}

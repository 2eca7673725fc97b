"""A comparison for the terminal, and as flat tables."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from rich.console import Console

from toolkit.files.output import Table
from toolkit.report.labels import short_labels
from toolkit.report.terminal import number, percent, say, show_table
from toolkit.results import Result

Entry = Mapping[str, Any]

_MOST_ROWS = 25


def show(result: Result, console: Console) -> None:
    short = short_labels(entry["label"] for entry in result.results)
    say(console, f"{result.name}: comparison" if result.name else "Comparison", "bold")
    rows = [
        (short[entry["label"]], entry["model"], entry["status"], entry["total"])
        for entry in result.results
    ]
    show_table(console, "Results", ["Result", "Model", "Status", "Total cost"], rows)
    for change in result.changes:
        old, new = short[change["against"]], short[change["label"]]
        costs = [
            (
                c["item"].capitalize(),
                c["before"],
                c["after"],
                c["change"],
                percent(growth(c), signed=True),
            )
            for c in change["costs"]
        ]
        show_table(console, f"From {old} to {new}", ["Cost", old, new, "Change", ""], costs)
        say(console)
        for line in sentences(change, result.of):
            say(console, line)
        (_show_award if result.of == "auction" else _show_traffic)(change, console)


def growth(change: Entry) -> float | None:
    known = change["before"] and change["change"] is not None
    return change["change"] / change["before"] if known else None


def sentences(change: Entry, kind: str) -> list[str]:
    """What differs, in words."""
    lines = [f"Rule added: {rule}" for rule in change["rules_added"]]
    lines += [f"Rule dropped: {rule}" for rule in change["rules_dropped"]]
    if kind != "auction":
        return [*lines, f"Arcs whose traffic changes: {len(change['arcs']):,}."]
    moves = Counter(lane["move"] for lane in change["lanes"])
    words = {"carrier": "change carrier", "bid": "change bid only", "volume": "change volume only"}
    counts = [f"{words[move]}: {moves[move]:,}" for move in words if moves[move]]
    return [
        *lines,
        f"Lanes that {'; that '.join(counts)}." if counts else "The awards are the same.",
    ]


def winners(awards: Sequence[Entry], move: str) -> str:
    """A lane's winners, with as much as it takes to show the move."""
    parts = (
        (award["name"] or award["carrier"])
        + (f" / {award['bid']}" if move == "bid" else "")
        + (f" ({number(award['volume'])})" if move == "volume" or len(awards) > 1 else "")
        for award in awards
    )
    return ", ".join(parts) or "spot market"


def _show_award(change: Entry, console: Console) -> None:
    carriers = [
        (
            c["name"] or c["carrier"],
            *(c["lanes"][key] for key in ("before", "after")),
            c["loads"]["change"],
            *(c["cost"][key] for key in ("before", "after", "change")),
        )
        for c in change["carriers"]
        if any(c[key]["change"] for key in ("lanes", "loads", "cost"))
    ]
    columns = [
        "Carrier",
        "Lanes before",
        "after",
        "Change in loads",
        "Cost before",
        "after",
        "Change",
    ]
    show_table(console, "By carrier", columns, carriers, _MOST_ROWS)
    lanes = [
        (
            f"{lane['lane']} {lane['name']}".strip(),
            *(winners(lane[side], lane["move"]) for side in ("before", "after")),
            lane["cost"]["change"],
        )
        for lane in change["lanes"]
    ]
    show_table(console, "By lane", ["Lane", "Before", "After", "Change in cost"], lanes, _MOST_ROWS)


def _show_traffic(change: Entry, console: Console) -> None:
    demands = [
        (d["from"], d["to"], d["cars"]["change"], d["trucks"]["change"]) for d in change["demands"]
    ]
    show_table(console, "Change in cost by demand", ["From", "To", "Cars", "Trucks"], demands, 10)
    arcs = [
        (
            a["arc"],
            a["from"],
            a["to"],
            *(a[key]["change"] for key in ("cars", "trucks", "peak_delay")),
        )
        for a in change["arcs"]
    ]
    columns = ["Arc", "From", "To", "Cars", "Trucks", "Peak delay"]
    show_table(console, "Change in traffic by arc", columns, arcs, 10)


def _flat(entry: Entry) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for key, value in entry.items():
        if isinstance(value, Mapping):
            row |= {f"{key}_{part}": item for part, item in value.items()}
        elif isinstance(value, list):
            row[key] = " ".join(f"{award['carrier']}/{award['bid']}" for award in value)
        else:
            row[key] = value
    return row


def tables(result: Result) -> dict[str, Table]:
    found: dict[str, Table] = {"results": list(map(_flat, result.results))}
    for key in (
        "costs",
        *(("carriers", "lanes") if result.of == "auction" else ("demands", "arcs")),
    ):
        found[f"{key.removesuffix('s')}_changes"] = [
            {"result": change["label"], "against": change["against"]} | _flat(entry)
            for change in result.changes
            for entry in change[key]
        ]
    return found

"""Results side by side, and what moves from the first to each of the others."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from toolkit.report.comparison_summary import growth, sentences, winners
from toolkit.report.document import (
    Chart,
    Listing,
    Section,
    Tile,
    columns,
    compact,
    counted,
    new_section,
)
from toolkit.report.labels import short_labels
from toolkit.report.plots.bars import bars, height_for, stacks
from toolkit.report.plots.style import BLUE, ORANGE
from toolkit.results import Result

Entry = Mapping[str, Any]

MOST_BARS = 12

_SIDES = ("before", "after", "change")


def section(result: Result) -> Section:
    short = short_labels(entry["label"] for entry in result.results)
    solved = [e for e in result.results if e["costs"] and e["total"] is not None]
    found = new_section("Comparison", result, "There are no two solutions to compare.")
    verdicts = []
    found.tiles = [
        Tile(short[e["label"]], compact(e["total"]), f"total cost in model {e['model']}")
        for e in solved
    ]
    if solved:
        draw = partial(
            stacks,
            names=[short[entry["label"]] for entry in solved],
            parts=[entry["costs"] for entry in solved],
            notes=[compact(entry["total"]) for entry in solved],
        )
        title = "Cost split" if result.of == "auction" else "Cost by class"
        height = 1.1 + 0.4 * max(2, len(solved))
        found.charts.append(Chart("costs", title, "", draw, min(height, 12), wide=True))
    for change in result.changes:
        old, new = (short.get(change[key], change[key]) for key in ("against", "label"))
        verdicts.append(_verdict(change, old, new))
        rows = [(c["item"].capitalize(), *map(c.get, _SIDES), growth(c)) for c in change["costs"]]
        headings = columns("Cost", f"{old} #", f"{new} #", "Change ±", "Relative ±%")
        caption = " ".join(line.rstrip(".") + "." for line in sentences(change, result.of))
        found.listings.append(Listing(f"From {old} to {new}", headings, rows, caption))
        found.listings += _listings(change, f"{old} to {new}")
        found.charts += _shifts(change, f"{old} to {new}", wide=len(result.changes) == 1)
    found.verdict = " ".join(verdicts) or found.verdict
    return found


def _verdict(change: Entry, old: str, new: str) -> str:
    moved = sum(lane["move"] == "carrier" for lane in change["lanes"])
    moves = f"gives {counted(moved, 'lane')} to other carriers"
    total = next((cost for cost in change["costs"] if cost["item"] == "total"), None)
    if total is None or not change["same_volumes"]:
        return f"Against “{old}”, “{new}” {moves}. Their costs rest on different volumes."
    cost = "the same as"
    if extra := total["change"]:
        share = f" ({abs(relative):.2%})" if (relative := growth(total)) else ""
        cost = f"{compact(abs(extra))}{share} {'more' if extra > 0 else 'less'} than"
    return f"“{new}” costs {cost} “{old}”{f', and {moves}' * bool(moved)}."


def _shifts(change: Entry, title: str, wide: bool) -> Iterator[Chart]:
    moved = [carrier for carrier in change["carriers"] if carrier["cost"]["change"]]
    if shown := sorted(moved[:MOST_BARS], key=lambda carrier: -carrier["cost"]["change"]):
        values = [carrier["cost"]["change"] for carrier in shown]
        draw = partial(
            bars, names=[carrier["name"] or carrier["carrier"] for carrier in shown], values=values,
            notes=["+" * (value > 0) + compact(value) for value in values], unit="Change in spend",
            colours=[BLUE if value > 0 else ORANGE for value in values],
        )  # fmt: skip
        caption = f"The {len(shown)} largest changes of {len(moved):,}." * (len(shown) < len(moved))
        title = f"Who gains and who loses, from {title}"
        yield Chart("shifts", title, caption, draw, height_for(len(shown)), wide)


def _listings(change: Entry, title: str) -> Iterator[Listing]:
    carriers = [
        (
            c["name"] or c["carrier"],
            c["lanes"]["before"],
            c["lanes"]["after"],
            c["loads"]["change"],
            *map(c["cost"].get, _SIDES),
        )
        for c in change["carriers"]
    ]
    spend = ("Spend before #", "Spend after #", "Change ±")
    headings = columns("Carrier", "Lanes before #", "Lanes after #", "Loads ±", *spend)
    yield Listing(f"By carrier, from {title}", headings, carriers)
    lanes = [
        (
            lane["lane"],
            lane["name"],
            *(winners(lane[side], lane["move"]) for side in ("before", "after")),
            lane["cost"]["change"],
        )
        for lane in change["lanes"]
    ]
    headings = columns("Lane", "Name", "Before", "After", "Change in cost ±")
    yield Listing(f"Lanes that move, from {title}", headings, lanes)
    demands = [
        (d["from"], d["to"], *(d[key][side] for key in ("cars", "trucks") for side in _SIDES[1:]))
        for d in change["demands"]
    ]
    headings = columns("From", "To", "Cars' cost #", "Change ±", "Trucks' cost #", "Change ±")
    yield Listing(f"By origin and destination, from {title}", headings, demands)
    arcs = [
        (a["arc"], a["from"], a["to"], *(a[k]["change"] for k in ("cars", "trucks", "peak_delay")))
        for a in change["arcs"]
    ]
    headings = columns("Arc", "From", "To", "Cars ±", "Trucks ±", "Time at the peak ±")
    yield Listing(f"Change by arc, from {title}", headings, arcs)

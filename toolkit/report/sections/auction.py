"""An award: its cost against the spot market, its carriers, its rules and its lanes."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from toolkit.report.auction_summary import rule_words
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
from toolkit.report.plots.bars import bars, height_for, stacks
from toolkit.report.plots.style import BLUE, GREEN, GREY, RED
from toolkit.report.terminal import number
from toolkit.results import Result

Entry = Mapping[str, Any]

MOST_BARS = 12

_COST = {"m": "Expected cost", "ro": "Worst-case cost"}
_VOLUMES = {
    "m": "Volumes and costs are means over the scenarios.",
    "ro": "Volumes and costs are those of the worst case.",
}


def section(result: Result) -> Section:
    if result.objective is None:
        return unsolved("Award", result)
    found = new_section("Award", result, _verdict(result))
    names = {entry["carrier"]: entry["name"] or entry["carrier"] for entry in result.carriers}
    found.tiles = list(_tiles(result))
    found.charts = list(_charts(result, names))
    found.listings += [
        _carriers(result, names),
        *_rules(result),
        *_assessment(result),
        _lanes(result, names),
        _bids(result, names),
    ]
    return found


def _saving(result: Result) -> float | None:
    return result.all_spot_cost - result.true_cost if result.all_spot_cost else None


def _verdict(result: Result) -> str:
    cost = f"{_COST.get(result.model, 'Total cost').lower()} is {compact(result.true_cost)}"
    if not result.awards:
        return f"No bid wins, and all volume goes to the spot market. The {cost}."
    won, count = sum(bool(lane["awards"]) for lane in result.lanes), len(result.carriers)
    lanes = counted(len(result.lanes), "lane")
    lanes = (
        f"{won:,} of {lanes}" if won < len(result.lanes) else f"all {lanes}" if won > 1 else lanes
    )
    text = f"{counted(count, 'carrier')} win{'s' * (count == 1)} {lanes}. The {cost}"
    if (share := ratio(_saving(result), result.all_spot_cost)) is not None:
        side = "below" if share >= 0 else "above"
        text += f", {abs(share):.1%} {side} buying it all on the spot market"
    return f"{text}."


def _tiles(result: Result) -> Iterator[Tile]:
    note = "best found in the time" if result.status == "limit" else "at the bids' own prices"
    if result.get("scenarios"):
        note = f"mean of {counted(result.scenarios, 'scenario')}"
    if robust := result.get("robust"):
        note = f"{robust['set']} set, Γ = {robust['gamma']:g}"
    yield Tile(_COST.get(result.model, "Total cost"), compact(result.true_cost), note)
    if (saving := _saving(result)) is not None:
        note = f"{saving / result.all_spot_cost:.1%} of {compact(result.all_spot_cost)}"
        yield Tile("Saving against spot", compact(saving), note)
    if result.adjustment:
        adjusted = compact(result.true_cost + result.adjustment)
        yield Tile("Adjusted cost", adjusted, "as the rules judge the bids")
    if risk := result.get("risk"):
        note = f"mean of the worst {100 * (1 - risk['level']):.3g}% (CVaR)"
        yield Tile("Cost in a bad case", compact(risk["cvar"]), note)
    yield Tile("Carriers", f"{len(result.carriers):,}", counted(len(result.awards), "winning bid"))
    if volume := sum(lane["volume"] or 0 for lane in result.lanes):
        share = 1 - sum(lane["spot"] for lane in result.lanes) / volume
        yield Tile("Under contract", f"{share:.1%}", f"of {compact(volume)} loads")
    if held := [lane for lane in result.lanes if lane["incumbent"]]:
        kept = sum(any(a["carrier"] == lane["incumbent"] for a in lane["awards"]) for lane in held)
        yield Tile("Incumbents keep", f"{kept / len(held):.0%}", f"{kept:,} of {len(held):,} lanes")


def _lane_cost(lane: Entry) -> float:
    return lane["contract_cost"] + lane["spot_cost"] + lane["penalty"]


def _lane_saving(lane: Entry) -> float | None:
    known = None not in (lane["volume"], lane["spot_price"])
    return lane["volume"] * lane["spot_price"] - _lane_cost(lane) if known else None


def _costs(result: Result) -> Chart:
    split = {key: result.costs[key] for key in ("shipping", "spot", "penalty")}
    rows, notes = {"This award": split}, [compact(result.true_cost)]
    if (saving := _saving(result)) is not None:
        saved = split | {"saving": max(saving, 0)}
        rows = {"This award": saved, "All on spot": {"spot": result.all_spot_cost}}
        notes[0] += f", and {compact(saving)} saved" * (saving > 0)
        notes.append(compact(result.all_spot_cost))
    parts = " + ".join(f"{name} {number(cost)}" for name, cost in split.items())
    caption = f"{parts.capitalize()} = {number(result.true_cost)}"
    draw = partial(stacks, names=list(rows), parts=list(rows.values()), notes=notes)
    return Chart("costs", "Where the money goes", caption, draw, 1.9, wide=True)


def _charts(result: Result, names: Mapping[str, str]) -> Iterator[Chart]:
    yield _costs(result)
    split, saving = result.costs, _saving(result)
    carriers = sorted(result.carriers, key=lambda entry: -entry["cost"])
    shown = carriers if len(carriers) <= MOST_BARS else carriers[: MOST_BARS - 1]
    spend = [(names[entry["carrier"]], entry["cost"], BLUE) for entry in shown]
    if rest := carriers[len(shown) :]:
        spend.append((f"{len(rest):,} others", sum(entry["cost"] for entry in rest), GREY))
    savings = [(lane, _lane_saving(lane) or 0.0) for lane in result.lanes if saving is not None]
    savings = sorted(savings, key=lambda pair: -abs(pair[1]))[: min(max(8, len(spend)), MOST_BARS)]
    height = height_for(max(len(spend), len(savings)))
    alone = not (spend and any(value for _, value in savings))
    if spend:
        who, costs, colours = zip(*spend, strict=True)
        notes = [f"{ratio(cost, split['shipping']) or 0:.1%}" for cost in costs]
        draw = partial(bars, names=who, values=costs, notes=notes, unit="Spend", colours=colours)
        yield Chart(
            "carriers", "Share by carrier", "Of what is paid under contract.", draw, height, alone
        )
    if any(value for _, value in savings):
        values = [value for _, value in savings]
        draw = partial(
            bars, names=[lane["name"] or f"Lane {lane['lane']}" for lane, _ in savings],
            values=values, notes=list(map(compact, values)), unit="Saving against spot",
            colours=[GREEN if value >= 0 else RED for value in values],
        )  # fmt: skip
        caption = "By lane."
        if len(savings) < len(result.lanes):
            caption = f"The {len(savings)} lanes that matter most, of {len(result.lanes):,}."
        caption += " Before penalties on bids." * any(a["penalty"] for a in result.awards)
        yield Chart("savings", "Savings against spot", caption, draw, height, alone)


def _carriers(result: Result, names: Mapping[str, str]) -> Listing:
    extras = {"Adjusted spend #": "adjusted_cost"} if result.adjustment else {}
    extras |= {"Penalties #": "penalty"} if any(c["penalty"] for c in result.carriers) else {}
    rows = [
        (
            names[entry["carrier"]],
            *(entry[key] for key in ("bids", "lanes", "loads", "cost")),
            ratio(entry["cost"], result.costs["shipping"]),
            *(entry[key] for key in extras.values()),
        )
        for entry in sorted(result.carriers, key=lambda entry: -entry["cost"])
    ]
    headings = columns("Carrier", "Bids #", "Lanes #", "Loads #", "Spend #", "Share %", *extras)
    return Listing("Winning carriers", headings, rows, _VOLUMES.get(result.model, ""))


def _rules(result: Result) -> Iterator[Listing]:
    if not (costs := result.get("rule_costs")):
        yield Listing("Rules that the award keeps to", columns("Rule"), [[r] for r in result.rules])
        return
    rows = [
        (
            rule_words(entry) + ("" if entry["exact"] else " (not proved)"),
            entry["cost"],
            ratio(entry["cost"], result.objective),
        )
        for entry in sorted(costs, key=lambda entry: -(entry["cost"] or 0))
    ]
    caption = "What would be saved without each rule, if the others stay."
    yield Listing(
        "What each rule costs", columns("Rule", "Cost #", "Of the total %"), rows, caption
    )


def _assessment(result: Result) -> Iterator[Listing]:
    if not (found := result.get("assessment")):
        return
    words = {
        "out_of_sample": "Expected cost on new scenarios",
        "vss": "Saved by planning for uncertainty (value of the stochastic solution)",
        "evpi": "Saved if the volumes were known (value of perfect information)",
    }
    rows = [
        (text, found[key]["mean"], *(found[key]["ci95"] or (None, None)))
        for key, text in words.items()
        if found[key]
    ]
    if gap := found["optimality_gap"]:
        rows.append(("The most that a better award could save", None, None, gap["upper95"]))
    headings = columns("Measure", "Estimate #", "At least #", "At most #")
    yield Listing("How far to trust it", headings, rows, "Bounds hold with 95% confidence.")


def _lanes(result: Result, names: Mapping[str, str]) -> Listing:
    rows = [
        (
            lane["lane"],
            lane["name"],
            ", ".join(dict.fromkeys(names[a["carrier"]] for a in lane["awards"])) or "Spot market",
            lane["volume"],
            lane["spot"],
            ratio(lane["contract_cost"], lane["contracted"]),
            lane["spot_price"],
            _lane_cost(lane),
            _lane_saving(lane),
        )
        for lane in result.lanes
    ]
    headings = columns(
        "Lane",
        "Name",
        "Carrier",
        "Loads #",
        "On spot #",
        "Rate #",
        "Spot rate #",
        "Cost #",
        "Saving #",
    )
    packages = any(len(award["lanes"]) > 1 for award in result.awards)
    caption = "A package's price is spread evenly over its lanes. " * packages
    return Listing("Award by lane", headings, rows, caption + _VOLUMES.get(result.model, ""))


def _bids(result: Result, names: Mapping[str, str]) -> Listing:
    rows = [
        (names[a["carrier"]], a["bid"], " ".join(a["lanes"]), a["volume"], a["price"], a["cost"])
        for a in result.awards
    ]
    headings = columns("Carrier", "Bid", "Lanes", "Loads on each #", "Price #", "Cost #")
    return Listing("Winning bids", headings, rows)

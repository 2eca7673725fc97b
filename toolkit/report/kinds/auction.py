"""An award: its cost against the spot market, its carriers, its rules and its lanes."""

from collections.abc import Iterator
from functools import partial

from formulations.errors import some
from toolkit.files.output import Table
from toolkit.report.description import MAX_BARS, Chart, Listing, Section, Tile, new_section
from toolkit.report.measures import Entry, cost_parts, lane_cost, ratio
from toolkit.report.wording import compact, counted, number, rule_words
from toolkit.results import Result

_COST = {"m": "Expected cost", "ro": "Worst-case cost"}
_VOLUMES = {"m": " (means over the scenarios)", "ro": " (in the worst case)"}
_ESTIMATES = {
    "out_of_sample": "Expected cost on new scenarios",
    "vss": "Saved by planning for uncertainty (VSS)",
    "evpi": "Saved if the volumes were known (EVPI)",
}


def tables(result: Result) -> dict[str, Table]:
    totals = {key: result.get(key) for key in ("true_cost", "adjustment", "objective")}
    found: dict[str, Table] = {
        "awards": [{**award, "lanes": " ".join(award["lanes"])} for award in result.awards],
        "carriers": result.carriers,
        "lanes": [
            {**lane, "awards": " ".join(f"{a['carrier']}/{a['bid']}" for a in lane["awards"])}
            for lane in result.lanes
        ],
        "costs": [{"item": item, "cost": cost} for item, cost in (result.costs | totals).items()],
    }
    for key in ("conflict", "rule_costs", "cost_terms"):
        if result.get(key) is not None:
            found[key] = [{**entry, "settings": rule_words(entry)} for entry in result[key]]
    return found


def section(result: Result) -> Section:
    solved = result.objective is not None
    found = new_section("Award", result, _verdict(result) if solved else "")
    if result.status == "infeasible":
        found.verdict += " Any one of the changes below ends this conflict."
    else:
        found.facts["Bound"] = number(result.bound)
    if solved:
        found.tiles = list(_tiles(result))
        found.listings = [*_awards(result), *_costs(result), _assessment(result)]
    return found


def _saving(result: Result) -> float | None:
    return result.all_spot_cost - result.true_cost if result.all_spot_cost else None


def _lane_saving(lane: Entry) -> float | None:
    known = None not in (lane["volume"], lane["spot_price"])
    return lane["volume"] * lane["spot_price"] - lane_cost(lane) if known else None


def _verdict(result: Result) -> str:
    cost = f"{_COST.get(result.model, 'Total cost').lower()} is {compact(result.true_cost)}"
    if not result.awards:
        return f"No bid wins, and all volume goes to the spot market. The {cost}."
    won, count = sum(bool(lane["awards"]) for lane in result.lanes), len(result.carriers)
    lanes = f"{won:,} of {counted(len(result.lanes), 'lane')}"
    return f"{counted(count, 'carrier')} win{'s' * (count == 1)} {lanes}. The {cost}."


def _tiles(result: Result) -> Iterator[Tile]:
    note = "best found in the time" if result.status == "limit" else "at the bids' own prices"
    if result.get("scenarios"):
        note = f"mean of {counted(result.scenarios, 'scenario')}"
    if robust := result.get("robust"):
        gamma = robust.get("gamma")
        note = f"{robust['set']} set" + ("" if gamma is None else f", gamma {gamma:g}")
    yield Tile(_COST.get(result.model, "Total cost"), result.true_cost, note)
    if (saving := _saving(result)) is not None:
        note = f"{saving / result.all_spot_cost:.1%} of {compact(result.all_spot_cost)}"
        yield Tile("Saving against spot", saving, note)
    adjusted = result.true_cost + result.adjustment
    if result.adjustment:
        yield Tile("Adjusted cost", adjusted, "as the rules judge the bids")
    if risk := result.get("risk"):
        note = f"CVaR: mean of the worst {100 * (1 - risk['level']):.3g}%"
        yield Tile("Cost in a bad case", risk["cvar"], note)
    if abs(result.objective - adjusted) > 1e-7 * max(1, abs(result.objective)):
        yield Tile("Objective", result.objective, "what was minimised")
    yield Tile("Carriers", len(result.carriers), counted(len(result.awards), "winning bid"))
    if volume := sum(lane["volume"] or 0 for lane in result.lanes):
        share = 1 - sum(lane["spot"] for lane in result.lanes) / volume
        yield Tile("Under contract", f"{share:.1%}", f"of {compact(volume)} loads")
    if held := [lane for lane in result.lanes if lane["incumbent"]]:
        kept = sum(any(a["carrier"] == lane["incumbent"] for a in lane["awards"]) for lane in held)
        yield Tile("Incumbents keep", f"{kept / len(held):.0%}", f"{kept:,} of {len(held):,} lanes")


def _awards(result: Result) -> Iterator[Listing]:
    names = {entry["carrier"]: entry["name"] or entry["carrier"] for entry in result.carriers}
    note, penalised = _VOLUMES.get(result.model, ""), any(a["penalty"] for a in result.awards)

    def winners(lane: Entry) -> str:
        return ", ".join(dict.fromkeys(names[award["carrier"]] for award in lane["awards"]))

    yield Listing(
        f"Award by carrier{note}",
        sorted(result.carriers, key=lambda entry: -entry["cost"]),
        {
            "Carrier": lambda entry: names[entry["carrier"]],
            "Bids": "bids",
            "Lanes": "lanes",
            "Loads": "loads",
            "Spend": "cost",
            "Share %": lambda entry: ratio(entry["cost"], result.costs["shipping"]),
            **({"Adjusted spend": "adjusted_cost"} if result.adjustment else {}),
            **({"Penalties": "penalty"} if penalised else {}),
        },
    )
    yield Listing(
        f"Winning bids{note}",
        result.awards,
        {
            "Carrier": lambda award: names[award["carrier"]],
            "Bid": "bid",
            "Lanes": lambda award: some(award["lanes"]),
            "Loads on each": "volume",
            "Price": "price",
            "Cost": "cost",
        },
        {"Lanes": lambda award: " ".join(award["lanes"])},
    )
    yield Listing(
        f"Award by lane{note}",
        result.lanes,
        {
            "Lane": "lane",
            "Name": "name",
            "Carriers": lambda lane: winners(lane) or "Spot market",
            "Loads": "volume",
            "Contracted": "contracted",
            "Spot": "spot",
            "Imaginary" if "imaginary_shipments" in result else "Shortage": "shortage",
        },
        {
            "Rate": lambda lane: ratio(lane["contract_cost"], lane["contracted"]),
            "Spot rate": "spot_price",
            "Cost": lane_cost,
            "Saving": _lane_saving,
        },
        "A package's cost is spread evenly over its lanes."
        * any(len(award["lanes"]) > 1 for award in result.awards),
    )


def _costs(result: Result) -> Iterator[Listing]:
    parts = [{"item": key.capitalize(), "cost": cost} for key, cost in cost_parts(result).items()]
    terms = [term | {"item": f"  {rule_words(term)}"} for term in result.get("cost_terms") or ()]
    yield Listing("Costs", parts + terms, {"Item": "item", "Cost": "cost"})
    if not result.get("rule_costs"):
        rules = [{"rule": rule} for rule in result.rules]
        yield Listing("Rules that the award keeps to", rules, {"Rule": "rule"}, brief=0)
        return
    yield Listing(
        "What each rule costs",
        sorted(result.rule_costs, key=lambda entry: -(entry["cost"] or 0)),
        {
            "Rule": lambda entry: rule_words(entry) + ("" if entry["exact"] else " (not proved)"),
            "Line": lambda entry: str(entry.get("line") or ""),
            "Cost": "cost",
            "Of the total %": lambda entry: ratio(entry["cost"], result.objective),
        },
        caption="What would be saved without each rule, if the others stay.",
    )


def _assessment(result: Result) -> Listing:
    found, rows = result.get("assessment") or {}, []
    for key, words in _ESTIMATES.items():
        if estimate := found.get(key):
            low, high = estimate["ci95"] or (None, None)
            rows.append({"measure": words, "mean": estimate["mean"], "low": low, "high": high})
    if gap := found.get("optimality_gap"):
        rows.append({"measure": "What a better award could save", "high": gap["upper95"]})
    columns = {"Measure": "measure", "Estimate": "mean", "At least": "low", "At most": "high"}
    return Listing("How far to trust it", rows, columns, caption="Bounds hold with 95% confidence.")


def charts(result: Result) -> Iterator[Chart]:
    from toolkit.report.plots.bars import bars, height_for, stacks
    from toolkit.report.plots.style import BLUE, GREEN, GREY, RED

    if result.objective is None:
        return
    split, saving, total = cost_parts(result), _saving(result), compact(result.true_cost)
    rows = [("This award", split, total)]
    if saving is not None:
        total += f", and {compact(saving)} saved" * (saving > 0)
        rows = [
            ("This award", split | {"saving": max(saving, 0)}, total),
            ("All on spot", {"spot": result.all_spot_cost}, compact(result.all_spot_cost)),
        ]
    yield Chart("costs", "Where the money goes", "", partial(stacks, rows=rows), 1.9, wide=True)

    carriers = sorted(result.carriers, key=lambda entry: -entry["cost"])
    shown = carriers if len(carriers) <= MAX_BARS else carriers[: MAX_BARS - 1]
    spend = [(entry["name"] or entry["carrier"], entry["cost"], BLUE) for entry in shown]
    if rest := carriers[len(shown) :]:
        spend.append((f"{len(rest):,} others", sum(entry["cost"] for entry in rest), GREY))
    savings = [
        (lane["name"] or f"Lane {lane['lane']}", value, GREEN if value >= 0 else RED)
        for lane in result.lanes
        if saving is not None and (value := _lane_saving(lane))
    ]
    savings = sorted(savings, key=lambda bar: -abs(bar[1]))[: max(8, len(spend))]
    height, alone = height_for(max(len(spend), len(savings))), not (spend and savings)
    if spend:
        draw = partial(bars, rows=spend, unit="Spend", share_of=split["shipping"])
        caption = "Of what is paid under contract."
        yield Chart("carriers", "Share by carrier", caption, draw, height, alone)
    if savings:
        draw = partial(bars, rows=savings, unit="Saving against spot")
        caption = "By lane."
        if len(savings) < len(result.lanes):
            caption = f"The {len(savings)} lanes that matter most, of {len(result.lanes):,}."
        caption += " Before penalties on bids." * any(a["penalty"] for a in result.awards)
        caption += " Before the costs that rules add." * ("rules" in split)
        yield Chart("savings", "Savings against spot", caption, draw, height, alone)

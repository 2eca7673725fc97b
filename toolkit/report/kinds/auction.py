"""An award: its cost and savings, its carriers, its lanes, its routing guide and its rules."""

from collections.abc import Iterator
from functools import partial
from math import isclose

from formulations.errors import some
from toolkit.output.tables import Table
from toolkit.report.description import MAX_BARS, Chart, Listing, Section, Tile, new_section
from toolkit.report.measures import Entry, basis, cost_parts, lane_cost, ratio
from toolkit.report.savings import Saving, lane_saving, main_saving, savings
from toolkit.report.tables import rows_of
from toolkit.report.wording import compact, counted, money, number, rule_sentence, rule_words
from toolkit.results import ResultData, has_answer

_COST = {
    "scenarios": "Expected cost",
    "worst case": "Worst-case cost",
    "mean": "Cost at the mean volumes",
}
_ESTIMATES = {
    "out_of_sample": "Expected cost on new scenarios",
    "vss": "Saved by planning for uncertainty (VSS)",
    "evpi": "Saved if the volumes were known (EVPI)",
}
_VOLUMES = {"scenarios": " (means over the scenarios)", "worst case": " (in the worst case)"}


def tables(result: ResultData) -> dict[str, Table]:
    totals = {key: result.get(key) for key in ("true_cost", "adjustment", "objective")}
    for saving in savings(result) if has_answer(result) else ():
        if saving.lanes is None:
            totals[f"baseline_{saving.key}"] = saving.baseline
            totals[f"saving_against_{saving.key}"] = float(f"{saving.amount:.12g}")
    if refusals := result.get("after_refusals"):
        totals["after_refusals"] = refusals["cost"]
    found: dict[str, Table] = {
        **{key: rows_of(key, result[key]) for key in ("awards", "carriers", "lanes")},
        "costs": [{"item": item, "cost": cost} for item, cost in (result.costs | totals).items()],
    }
    for key in ("conflict", "rule_costs", "cost_terms"):
        if result.get(key) is not None:
            found[key] = rows_of(key, (r | {"settings": rule_words(r)} for r in result[key]))
    if result.get("routing_guide"):
        found["routing_guide"] = _guide_rows(result)
    return found


def section(result: ResultData) -> Section:
    solved = has_answer(result)
    found = new_section("Award", result, _verdict(result) if solved else "")
    if result.status == "infeasible":
        found.verdict += " Any one of the changes below ends this conflict."
    else:
        found.facts["Bound"] = number(result.bound)
    if result.get("solution"):
        found.facts["Solution"] = f"{result.solution}, which meets every rule"
        if result.status == "limit":  # in place of the sentence on a run that stopped
            found.warnings[0] = "The solution is not proved to be the best."
    if solved:
        found.tiles = list(_tiles(result))
        found.listings = [*_award_listings(result), *_costs(result), _assessment(result)]
        if result.costs.get("rules") and any(savings(result)):
            found.notes.append(
                "Savings count the rules' cost terms in the award, but not in the other prices."
            )
        assumed = any(lane.get("spot_assumed") for lane in result.lanes)
        if assumed and (result.get("rule_costs") or result.get("assessment")):
            found.notes.append(
                "The cost of a rule, or of uncertainty, may rest on assumed spot prices."
            )
    return found


def _verdict(result: ResultData) -> str:
    currency, what = result.get("currency"), _COST.get(basis(result), "Total cost").lower()
    cost = f"The {what} is {money(result.true_cost, currency)}"
    current = next((s for s in savings(result) if s.key == "current" and not s.lanes), None)
    if current and not current.left_out:
        difference = f"{money(abs(current.amount), currency)} ({_share(current)})"
        side = f"{difference} {'less' if current.amount > 0 else 'more'} than"
        cost += f", which is {'the same as' if _is_nil(current) else side} at current rates"
    if not result.awards:
        return f"No bid wins, and all volume goes to the spot market. {cost}."
    won, count = sum(bool(lane["awards"]) for lane in result.lanes), len(result.carriers)
    lanes = f"{won:,} of {counted(len(result.lanes), 'lane')}"
    return f"{counted(count, 'carrier')} win{'s' * (count == 1)} {lanes}. {cost}."


def _share(saving: Saving) -> str:
    return f"{abs(saving.amount / saving.baseline):.1%}"


def _is_nil(saving: Saving) -> bool:
    return abs(saving.amount) <= 1e-9 * abs(saving.baseline)


def _saving_tile(saving: Saving) -> Tile:
    nil = _is_nil(saving)
    title = (
        f"{'Saving against' if saving.amount > 0 and not nil else 'Cost above'} {saving.against}"
    )
    note = f"{_share(saving)} of {compact(saving.baseline)}"
    note += f", on the {counted(saving.lanes, 'lane')} with a rate" if saving.lanes else ""
    note += f", without {compact(saving.left_out)} loads on spot" if saving.left_out else ""
    return Tile(title, 0.0 if nil else abs(saving.amount), note, money=True)


def _tiles(result: ResultData) -> Iterator[Tile]:
    was_cut_short = result.status == "limit" and not result.get("solution")
    note = "best found in the time" if was_cut_short else "at the bids' own prices"
    if result.get("scenarios") and basis(result) == "scenarios":
        note = f"mean of {counted(result.scenarios, 'scenario')}"
    if (robust := result.get("robust")) and basis(result) == "worst case":
        gamma = robust.get("gamma")
        note = f"{robust['set']} set" + ("" if gamma is None else f", gamma {gamma:g}")
    yield Tile(_COST.get(basis(result), "Total cost"), result.true_cost, note, money=True)
    yield from map(_saving_tile, savings(result))
    if refusals := result.get("after_refusals"):
        note = f"expected; {compact(refusals['spot_loads'])} loads end on spot"
        note += ", some at an assumed price" if refusals.get("assumed_spot_loads") else ""
        yield Tile("Cost after refusals", refusals["cost"], note, money=True)
    adjusted = result.true_cost + result.adjustment
    if result.adjustment:
        yield Tile("Adjusted cost", adjusted, "as the rules judge the bids", money=True)
    if risk := result.get("risk"):
        note = f"mean of the worst {100 * (1 - risk['level']):.3g}%"
        yield Tile("Cost in a bad case", risk["cvar"], note, money=True)
    if result.objective is not None and not isclose(result.objective, adjusted, rel_tol=1e-7):
        yield Tile("Objective", result.objective, "what was minimised", money=True)
    yield Tile("Carriers", len(result.carriers), counted(len(result.awards), "winning bid"))
    if volume := sum(lane["volume"] or 0 for lane in result.lanes):
        share = 1 - sum(lane["spot"] for lane in result.lanes) / volume
        yield Tile("Under contract", f"{share:.1%}", f"of {compact(volume)} loads")
    if held := [lane for lane in result.lanes if lane["incumbent"]]:
        kept = sum(any(a["carrier"] == lane["incumbent"] for a in lane["awards"]) for lane in held)
        yield Tile("Incumbents keep", f"{kept / len(held):.0%}", f"{kept:,} of {len(held):,} lanes")


def _award_listings(result: ResultData) -> Iterator[Listing]:
    names = {entry["carrier"]: entry["name"] or entry["carrier"] for entry in result.carriers}
    note, penalised = _VOLUMES.get(basis(result), ""), any(a["penalty"] for a in result.awards)
    main = main_saving(result)
    surplus = "Imaginary" if "imaginary_shipments" in result else "Shortage"
    packages = {(a["carrier"], a["bid"]) for a in result.awards if len(a["lanes"]) > 1}
    spread = any(
        (award["carrier"], award["bid"]) in packages and award.get("price") is None
        for lane in result.lanes
        for award in lane["awards"]
    )

    def winners(lane: Entry) -> str:
        return ", ".join(dict.fromkeys(names[award["carrier"]] for award in lane["awards"]))

    yield Listing(
        f"Award by carrier{note}",
        sorted(result.carriers, key=lambda entry: -entry["cost"]),
        {
            "Carrier": lambda entry: names[entry["carrier"]],
            "Bids": "bids",
            "Lanes": "lanes",
            "Loads #": "loads",
            "Spend $": "cost",
            "Share %": lambda entry: ratio(entry["cost"], result.costs["shipping"]),
            **({"Adjusted spend $": "adjusted_cost"} if result.adjustment else {}),
            **({"Penalties $": "penalty"} if penalised else {}),
        },
    )
    yield Listing(
        f"Winning bids{note}",
        result.awards,
        {
            "Carrier": lambda award: names[award["carrier"]],
            "Bid": "bid",
            "Lanes": lambda award: some(award["lanes"]),
            "Loads on each #": lambda award: (
                None if award.get("volumes") == "by-lane" else award["volume"]
            ),
            "Price $": "price",
            "Cost $": "cost",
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
            "Loads #": "volume",
            "Contracted #": "contracted",
            "Spot #": "spot",
            **({f"{surplus} #": "shortage"} if any(i["shortage"] for i in result.lanes) else {}),
        },
        {
            "Rate $": lambda lane: ratio(lane["contract_cost"], lane["contracted"]),
            "Current rate $": "current_price",
            "Lowest bid $": "lowest_price",
            "Spot rate $": lambda lane: None if lane.get("spot_assumed") else lane["spot_price"],
            "Cost $": lane_cost,
            **(
                {f"Saving against {main.against} $": partial(lane_saving, key=main.key)}
                if main
                else {}
            ),
        },
        "A package without rates by lane has its cost spread evenly over its lanes." * spread,
    )
    yield _routing_guide(result)


def _guide_rows(result: ResultData) -> list[Entry]:
    """The routing guide, with a row for each lane and carrier."""
    names = {lane["lane"]: lane["name"] for lane in result.lanes}
    return [
        {"lane": lane["lane"], "lane_name": names.get(lane["lane"], ""), "order": order, **entry}
        for lane in result.get("routing_guide") or ()
        for order, entry in enumerate(lane["carriers"], start=1)
    ]


def _routing_guide(result: ResultData) -> Listing:
    return Listing(
        "Routing guide",
        _guide_rows(result),
        {
            "Lane": "lane",
            "Name": "lane_name",
            "Order": "order",
            "Carrier": lambda row: row["name"] or row["carrier"],
            "Role": "role",
            "Rate $": "price",
            "Accepts %": "acceptance",
            "Expected loads #": "expected_loads",
        },
        caption="Offer a load to its primary carrier, then to each backup in turn, then on spot.",
    )


def _costs(result: ResultData) -> Iterator[Listing]:
    parts = [{"item": key.capitalize(), "cost": cost} for key, cost in cost_parts(result).items()]
    terms = [term | {"item": f"  {rule_sentence(term)}"} for term in result.get("cost_terms") or ()]
    yield Listing("Cost split", parts + terms, {"Item": "item", "Cost $": "cost"})
    sentences = result.get("rules_in_words") or result.rules
    yield Listing("Rules kept", [{"rule": rule} for rule in sentences], {"Rule": "rule"}, brief=0)
    yield Listing(
        "What each rule costs",
        sorted(result.get("rule_costs") or (), key=lambda entry: -(entry["cost"] or 0)),
        {
            "Rule": lambda entry: rule_sentence(entry) + " (not proved)" * (not entry["exact"]),
            "Cost $": "cost",
            "Of the total %": lambda entry: ratio(entry["cost"], result.objective),
        },
        {"What it says": lambda entry: entry.get("words") if entry.get("label") else None},
        caption="How much less it would cost without each rule, if the others stay.",
    )


def _assessment(result: ResultData) -> Listing:
    found, rows = result.get("assessment") or {}, []
    for key, words in _ESTIMATES.items():
        if estimate := found.get(key):
            low, high = estimate["ci95"] or (None, None)
            rows.append({"measure": words, "mean": estimate["mean"], "low": low, "high": high})
    if gap := found.get("optimality_gap"):
        rows.append({"measure": "What a better award could save", "high": gap["upper95"]})
    columns = {"Measure": "measure", "Estimate $": "mean", "At least $": "low", "At most $": "high"}
    return Listing("How far to trust it", rows, columns, caption="Bounds hold with 95% confidence.")


def charts(result: ResultData) -> Iterator[Chart]:
    from toolkit.report.plots.costs import bars, height_for, stacks
    from toolkit.report.plots.style import BLUE, GREEN, GREY, RED

    if not has_answer(result):
        return
    split, main, currency = cost_parts(result), main_saving(result), result.get("currency")
    total, unit = money(result.true_cost, currency), f" ({currency})" if currency else ""
    rows = [("This award", split, total)]
    if main and main.amount > 0 and not (main.lanes or main.left_out or _is_nil(main)):
        note = f"{total}, and {money(main.amount, currency)} saved"
        rows = [("This award", split | {"saving": main.amount}, note)]
    rows += [
        (f"All at {s.against}", {"the same loads": s.baseline}, money(s.baseline, currency))
        for s in savings(result)
        if not s.lanes
    ]
    height = 1.1 + 0.4 * max(2, len(rows))
    yield Chart("costs", "Where the money goes", "", partial(stacks, rows=rows), height, True)

    carriers = sorted(result.carriers, key=lambda entry: -entry["cost"])
    shown = carriers if len(carriers) <= MAX_BARS else carriers[: MAX_BARS - 1]
    spend = [(entry["name"] or entry["carrier"], entry["cost"], BLUE) for entry in shown]
    if rest := carriers[len(shown) :]:
        spend.append((f"{len(rest):,} others", sum(entry["cost"] for entry in rest), GREY))
    gains = [
        (lane["name"] or f"Lane {lane['lane']}", value, GREEN if value >= 0 else RED)
        for lane in result.lanes
        if main and (value := lane_saving(lane, main.key))
    ]
    gains = sorted(gains, key=lambda bar: -abs(bar[1]))[: max(8, len(spend))]
    height, alone = height_for(max(len(spend), len(gains))), not (spend and gains)
    if spend:
        draw = partial(bars, rows=spend, unit=f"Spend{unit}", share_of=split["shipping"])
        caption = "Of what is paid under contract."
        yield Chart("carriers", "Share by carrier", caption, draw, height, alone)
    if main and gains:
        draw = partial(bars, rows=gains, unit=f"Saving against {main.against}{unit}")
        caption = "By lane."
        if len(gains) < len(result.lanes):
            caption = (
                f"The {counted(len(gains), 'lane')} with most at stake, of {len(result.lanes):,}."
            )
        caption += " Before penalties on bids." * any(a["penalty"] for a in result.awards)
        caption += " Before the costs that rules add." * ("rules" in split)
        yield Chart("savings", f"Savings against {main.against}", caption, draw, height, alone)

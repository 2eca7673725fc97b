"""A traffic result: when each class leaves, where it is held up, and what that costs.

In a game it also says what the leader's schedule gains over uncontrolled trucks. The replayed gain,
for which the cars' equilibrium is solved again from a cold start, comes first.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from toolkit.report.description import Chart, Listing, Section, Tile, new_section
from toolkit.report.measures import Entry, congestion, ratio
from toolkit.report.traffic_tables import CLASSES, arc_row, demand_row, path_row
from toolkit.report.traffic_tables import tables as tables
from toolkit.report.wording import compact, number
from toolkit.results import PATHS_FILE, ResultData

MAX_PANELS = 9
MAX_ROWS = 5000
"""The page lists so many paths and pairs, the busiest first. More would make it slow to write and
to open. The number is a judgement."""
MAX_POINTS = 300_000
"""The page can draw the busiest paths, as far as their intervals add up to this many. More makes
a larger file; this is a judgement that keeps the curves to a few megabytes."""

_ENDS = {"From": "from", "To": "to"}
_VEHICLES = {"Cars": "cars", "Trucks": "trucks"}
_STRICTLY = "only when their cost is least"
_TITLES = {
    "load": "Network loading",
    "due": "Traffic equilibrium",
    "mpo": "Truck schedule for the least total cost",
    "utc": "Truck schedule for the least truck cost",
}
_SETTLED = 1e-4
"""A scenario whose gap is above this, and above the one asked for, is reported as uncertain.
It is a judgement: a lower value would cast doubt on gains far larger than the gap."""


def section(result: ResultData) -> Section:
    title = _TITLES.get(result.model, "Traffic")
    if result.objective is None:
        return new_section(title, result)
    found, finer = new_section(title, result, _verdict(result)), result.refined
    found.tiles, found.listings = list(_tiles(result)), list(_listings(result))
    if result.target_gap is None and result.status != "limit":
        found.facts["Status"] = "loaded"
    found.facts["Gap"] += f" ({' and '.join(result.selfish)}, {result.steps} steps per interval)"
    if bound := result.get("gap_bound"):
        found.facts["Gap"] += f"; not proved, and at most {number(bound)}"
    if (instant := result.get("instant_gap")) is not None:
        found.facts["Against the best instant"] = f"gap {number(instant)}"
    found.facts["Refined"] = (
        f"gap {number(finer['gap'])}, total cost {number(finer['total'])} ({finer['steps']} steps)"
        if finer
        else "not checked on a finer grid"
    )
    if again := result.get("reloaded"):
        found.facts["Reloaded"] = (
            f"gap {number(again['gap'])}, total cost {number(again['total'])} "
            "(on the unchanged instance)"
        )
    found.facts |= _assumptions(result)
    if error := result.get("conservation"):
        found.facts["Taylor loading"] = (
            f"{number(error['lost'])} of {number(error['departed'])} car equivalents never arrive"
        )
    found.facts["Seconds"] = f"{result.seconds:,.1f}"
    return found


def _assumptions(result: ResultData) -> dict[str, str]:
    """What the costs rest on, where that is not the default."""
    facts = {}
    if result.get("link_model") not in (None, "delay"):
        facts["Link model"] = result.link_model
    if (values := result.get("value_of_time")) and any(values[key] != 1 for key in CLASSES):
        facts["Value of time"] = ", ".join(f"{key} {values[key]:g}" for key in CLASSES)
    if dispersion := result.get("dispersion"):
        facts["Dispersion"] = f"{dispersion:g}; the gap is the share of travellers misplaced"
    if choice := result.get("choice"):
        facts["Path set"] = f"{choice['paths']:,} paths ({choice['path_set']})"
        if choice.get("excess") is not None:
            facts["Excess cost"] = f"{choice['excess']:.1%} of the cost is above the least"
    if starts := result.get("agreement"):
        facts["Starts"] = f"{starts['starts']}, which " + ("agree" if starts["agree"] else "differ")
    return facts


def _trips(result: ResultData) -> dict[str, float]:
    """The number of trips of each class that has any."""
    return {key: n for key in CLASSES if (n := sum(demand[key] for demand in result.demands))}


def _busiest(result: ResultData) -> list[Entry]:
    return sorted(result.paths, key=lambda path: -sum(path["cars"]) - sum(path["trucks"]))


def _verdict(result: ResultData) -> str:
    who = " and ".join(f"{compact(n)} {key}" for key, n in _trips(result).items())
    text = f"{who or 'No vehicles'} travel at a total cost of {compact(result.costs['total'])}."
    text = " ".join([*_gain_sentences(result), text])
    worst = max(result.arcs, key=lambda arc: congestion(arc) or 1, default=None)
    if worst and f"{congestion(worst) or 1:.3g}" != "1":
        namesakes = sum(arc["name"] == worst["name"] for arc in result.arcs)
        name = worst["name"] or worst["id"]
        name += f" ({worst['id']})" if worst["name"] and namesakes > 1 else ""
        text += (
            f" The worst delay is on arc {name}, which at its peak takes "
            f"{congestion(worst) or 1:.3g} times as long as when empty."
        )
    return text


def _tiles(result: ResultData) -> Iterator[Tile]:
    costs, trips = result.costs, _trips(result)
    yield from _gain_tiles(result)
    yield Tile("Total cost", costs["total"], "travel time and early or late arrival")
    if (terms := result.get("cost_terms")) is not None:
        yield Tile("Costs of rules", terms, "which the leader minimises too")
    for key, count in trips.items():
        yield Tile(f"Cost to {key}", costs[key], f"{compact(costs[key] / count)} a trip")
    if time := ratio(sum(demand["travel_time"] for demand in result.demands), sum(trips.values())):
        yield Tile("Mean travel time", time, result.horizon["unit"] or "time units")
    if (revenue := result.get("toll_revenue")) and revenue["total"]:
        yield Tile("Toll revenue", revenue["total"], f"{compact(revenue['trucks'])} from trucks")
    if entered := result.get("trucks_in_ban"):
        yield Tile("Trucks entering during a ban", entered, "counted at each banned arc")
    if result.gap is not None:
        finer = (result.refined or {}).get("gap")
        note = "" if finer is None else f"{100 * finer:.2g}% on a finer grid"
        yield Tile("Gap to equilibrium", f"{100 * result.gap:.2g}%", note)


def _aim_of(result: ResultData) -> str:
    """The entry of ``costs`` that the leader minimises."""
    return "trucks" if result.model == "utc" else "total"


def _scenarios(result: ResultData) -> dict[str, Entry]:
    return {plan["scenario"]: plan for plan in result.get("comparison") or ()}


def _gains(result: ResultData) -> Entry:
    """The result's ``gains``. For one that was saved without them, they come from its scenarios."""
    if gains := result.get("gains"):
        return gains
    costs = {name: plan[_aim_of(result)] for name, plan in _scenarios(result).items()}
    before = costs.get("no control", 0)
    return {
        key: ratio(before - costs[name], before)
        for key, name in (("replayed", "replayed"), ("planned", "optimised"))
        if name in costs
    }


def _side(gain: float) -> str:
    return f"{abs(gain):.1%} {'below' if gain >= 0 else 'above'}"


def _gain_sentences(result: ResultData) -> Iterator[str]:
    gains = _gains(result)
    planned, replayed, whole = map(gains.get, ("planned", "replayed", "whole_trucks"))
    if planned is None:
        return
    cost = "the trucks' cost" if _aim_of(result) == "trucks" else "the total cost"
    if replayed is None:
        yield f"The plan was not replayed. At best, {cost} is {_side(planned)} no control."
    else:
        yield (
            f"Replayed with cars that settle from scratch, {cost} is {_side(replayed)} no control; "
            f"as planned, {_side(planned)}."
        )
    if whole is not None:
        yield f"In whole trucks it is {_side(whole)}."
    enough, plans = max(_SETTLED, result.target_gap or 0), _scenarios(result)
    gaps = {name: plans[name]["gap"] for name in ("no control", "replayed") if name in plans}
    if loose := [f"“{name}”" for name, gap in gaps.items() if gap is None or gap > enough]:
        yield f"That is uncertain, as traffic had not settled in {' and '.join(loose)}."


def _gain_tiles(result: ResultData) -> Iterator[Tile]:
    gains = _gains(result)
    for key, title, note in (
        ("replayed", "Replayed gain", "over no control, with cars that settle from scratch"),
        ("planned", "Planned gain", "with the cars' equilibrium that suits the leader"),
        ("whole_trucks", "Gain in whole trucks", "replayed likewise"),
        ("information", "Gain from information", "if trucks only stopped choosing at random"),
        ("anticipation", "Gain from anticipation", "the rest of the replayed gain"),
    ):
        if (gain := gains.get(key)) is not None:
            yield Tile(title, f"{gain:.2%}", note)


def _listings(result: ResultData) -> Iterator[Listing]:
    plans, aim, paths = result.get("comparison") or [], _aim_of(result), _busiest(result)
    yield Listing("Rules", [{"rule": rule} for rule in result.rules], {"Rule": "rule"}, brief=0)
    yield Listing(
        "Shadow prices",
        result.get("shadow_prices") or [],
        {"Rule": "settings", "Row": "key", "Price a vehicle": "price"},
        caption="Charged as tolls, these prices would keep travellers to the limits."
        * (result.status == "converged"),
    )
    yield Listing(
        "Cost by class",
        plans,
        {
            "Trucks' plan": "scenario",
            **_VEHICLES,
            "Total": "total",
            f"Change in {aim} ±%": lambda plan: ratio(plan[aim] - plans[0][aim], plans[0][aim]),
            "Gap": lambda plan: number(plan["gap"]),
        },
        caption="The optimised plan is a local optimum, with the equilibrium best for the leader. "
        "Replayed, it meets cars that settle from scratch.",
    )
    means = {"Travel time": "mean_travel_time", "Mean cost": "mean_cost"}
    times = {"First leaves": "first_departure", "Last leaves": "last_departure"}
    yield Listing(
        _title("Paths, the busiest first", paths, result.get("all_paths")),
        paths[:MAX_ROWS],
        {"Path": "path", "Arcs": "arcs", **_VEHICLES, **times, "Mean cost": "mean_cost"},
        means | _ENDS,
        brief=15,
        row=partial(path_row, result),
        curves=partial(_curves, paths[:MAX_ROWS], result.horizon),
    )
    demands = sorted(result.demands, key=lambda demand: -demand["cars"] - demand["trucks"])
    # A pair may have several demands, which only their times tell apart.
    when = {"Leave from": "depart_from", "Leave until": "depart_until"}
    if len({demand["arrival_time"] for demand in demands}) > 1:
        when["Due at"] = "arrival_time"
    yield Listing(
        _title("Origins and destinations", demands),
        demands[:MAX_ROWS],
        _ENDS | when | _VEHICLES | means,
        {
            "Cost a car": lambda row: ratio(row["car_cost"], row["cars"]),
            "Cost a truck": lambda row: ratio(row["truck_cost"], row["trucks"]),
            "Due at": "arrival_time",
        },
        brief=10,
        row=demand_row,
    )
    times = {"Time when empty": "free_flow_time", "Time at the peak": "peak_delay"}
    means = {"Mean time, cars": "car_time", "Mean time, trucks": "truck_time"}
    peaks = {"Peak volume": "peak_volume", "Longest queue": "peak_queue"}
    yield Listing(
        "Arcs, the most congested first",
        sorted(result.arcs, key=lambda arc: -(congestion(arc) or 0)),
        {"Arc": "arc", "Name": "name", **_ENDS, **times, **peaks},
        {"Ratio of times": congestion, **_VEHICLES, **means},
        brief=5,
        row=arc_row,
    )
    charges = {"Toll revenue": "toll_revenue", "Trucks during a ban": "trucks_in_ban"}
    yield Listing(
        "Tolls and timed bans",
        sorted(
            (arc for arc in result.arcs if any(map(arc.get, charges.values()))),
            key=lambda arc: [-(arc.get(key) or 0) for key in charges.values()],
        ),
        {"Arc": "id", "Name": "name", **_VEHICLES, **charges},
        brief=5,
    )


def _title(title: str, entries: Sequence[Entry], everything: Entry | None = None) -> str:
    if everything:
        return f"{title} ({len(entries):,} of {everything['count']:,}; {PATHS_FILE} has all)"
    cut = f" ({MAX_ROWS:,} of {len(entries):,}; the CSV tables have all)"
    return title + cut * (len(entries) > MAX_ROWS)


def _curves(paths: Sequence[Entry], horizon: Entry) -> dict[str, Any]:
    drawn = paths[: max(1, MAX_POINTS // horizon["intervals"])]
    return {
        "start": horizon["start"],
        "end": horizon["end"],
        "titles": [f"Path {path['id']}: {path['from']} → {path['to']}" for path in drawn],
        "paths": [[_short(path[key] or ()) for key in (*CLASSES, "cost")] for path in drawn],
    }


def _short(values: Sequence[float]) -> list[float]:
    """To four digits, and without the zeros at the end."""
    rounded = [float(f"{value:.4g}") if abs(value) > 1e-9 else 0 for value in values]
    while rounded and not rounded[-1]:
        rounded.pop()
    return rounded


def charts(result: ResultData) -> Iterator[Chart]:
    from toolkit.report.plots import costs, traffic

    if result.objective is None:
        return
    if used := [path for path in _busiest(result) if any(path["cars"]) or any(path["trucks"])]:
        shown = used if len(used) <= MAX_PANELS else used[: MAX_PANELS - traffic.PER_ROW]
        by_trucks = max(used, key=lambda path: sum(path["trucks"]))
        if any(by_trucks["trucks"]) and by_trucks not in shown:
            shown[-1] = by_trucks
        title = "Departure rate and effective cost, by path"
        count = result.all_paths["count"] if "all_paths" in result else len(used)
        caption = f"{len(shown)} busy paths of {count:,} in use. " * (len(shown) < count)
        when = "more often when their cost is low" if result.get("dispersion") else _STRICTLY
        caption += f"Those who are free to choose leave {when}."
        draw = partial(traffic.departures, paths=shown, horizon=result.horizon)
        yield Chart("departures", title, caption, draw, traffic.height_for(len(shown)), True)
    if result.arcs:
        caption = "Thicker arcs carry more vehicles, and grey ones next to none."
        if not traffic.has_map(result.arcs, result.nodes):
            caption += " The nodes have no coordinates, so this is a diagram, not a map."
        draw = partial(traffic.network, arcs=result.arcs, nodes=result.nodes)
        height = 2.6 if len(result.arcs) < 6 else 4.4 if len(result.arcs) < 40 else 7
        yield Chart("network", "Congestion on the network", caption, draw, height, wide=True)
    if used:
        draw = partial(
            traffic.profile,
            paths=[result.all_paths] if "all_paths" in result else used,
            horizon=result.horizon,
        )
        yield Chart("profile", "All departures", "Vehicles per unit of time.", draw, 3)
    if history := [entry for entry in result.history if entry["gap"] is not None]:
        draw = partial(traffic.convergence, history=history, target=result.target_gap)
        caption = "The share of cost that travellers could still save by choosing otherwise."
        if result.get("dispersion"):
            caption = "The share of travellers who are not where the logit rule puts them."
        yield Chart("convergence", "Convergence", caption, draw, 3)
    if plans := result.get("comparison"):
        rows = [(p["scenario"], {k: p[k] for k in CLASSES}, compact(p["total"])) for p in plans]
        draw = partial(costs.stacks, rows=rows)
        yield Chart("costs", "Cost by class", "Under each plan for the trucks.", draw, 3)

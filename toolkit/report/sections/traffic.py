"""A traffic result: when each class leaves, where it is held up, and what that costs."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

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
from toolkit.report.plots import bars, departures
from toolkit.report.plots.network import congestion, has_map, network
from toolkit.results import Result

Entry = Mapping[str, Any]

MOST_PANELS = 9
MOST_POINTS = 300_000
"""The page can draw the busiest paths, as far as their intervals add up to this many."""

_TITLES = {
    "load": "Network loading",
    "due": "Traffic equilibrium",
    "mpo": "Truck schedule for the least total cost",
    "utc": "Truck schedule for the least truck cost",
}


def section(result: Result) -> Section:
    title = _TITLES.get(result.model, "Traffic")
    if result.objective is None:
        return unsolved(title, result)
    paths = sorted(result.paths, key=lambda path: -sum(path["cars"]) - sum(path["trucks"]))
    found = new_section(title, result, _verdict(result))
    found.tiles = list(_tiles(result))
    found.charts = list(_charts(result, paths))
    found.listings += [
        Listing("Rules", columns("Rule"), [[rule] for rule in result.rules]),
        _plans(result.get("comparison") or []),
        _paths(result, paths),
        _demands(result),
        _arcs(result),
    ]
    return found


def _trips(result: Result, vehicles: str) -> float:
    return sum(demand[vehicles] for demand in result.demands)


def _verdict(result: Result) -> str:
    counts = [f"{compact(n)} {key}" for key in ("cars", "trucks") if (n := _trips(result, key))]
    text = f"{' and '.join(counts) or 'No vehicles'} travel at a total cost of "
    text += f"{compact(result.costs['total'])}."
    aim = "trucks" if result.model == "utc" else "total"
    if (plans := result.get("comparison")) and plans[0][aim]:
        change = result.costs[aim] / plans[0][aim] - 1
        whose = "The trucks' cost" if aim == "trucks" else "That"
        side = "below" if change <= 0 else "above"
        text += f" {whose} is {abs(change):.1%} {side} the case “{plans[0]['scenario']}”."
    if result.arcs:
        worst = max(result.arcs, key=lambda arc: congestion(arc) or 1)
        text += (
            f" The worst delay is on arc {worst['name'] or worst['id']}, which at its peak takes "
            f"{congestion(worst) or 1:.3g} times as long as when empty."
        )
    return text


def _tiles(result: Result) -> Iterator[Tile]:
    yield Tile(
        "Total cost", compact(result.costs["total"]), "travel time and early or late arrival"
    )
    for vehicles in ("cars", "trucks"):
        if trips := _trips(result, vehicles):
            cost = result.costs[vehicles]
            yield Tile(f"Cost to {vehicles}", compact(cost), f"{compact(cost / trips)} a trip")
    if trips := _trips(result, "cars") + _trips(result, "trucks"):
        time = sum(demand["travel_time"] for demand in result.demands) / trips
        yield Tile("Mean travel time", compact(time), result.horizon["unit"] or "time units")
    if result.gap is not None:
        finer = result.refined["gap"]
        note = "" if finer is None else f"{100 * finer:.2g}% on a finer grid"
        yield Tile("Gap to equilibrium", f"{100 * result.gap:.2g}%", note)


def _charts(result: Result, paths: Sequence[Entry]) -> Iterator[Chart]:
    used = [path for path in paths if any(path["cars"]) or any(path["trucks"])]
    if used:
        shown = used if len(used) <= MOST_PANELS else used[: MOST_PANELS - departures.PER_ROW]
        by_trucks = max(used, key=lambda path: sum(path["trucks"]))
        if any(by_trucks["trucks"]) and by_trucks not in shown:
            shown[-1] = by_trucks
        which = f"{len(shown)} busy paths of {len(used):,} in use. " * (len(shown) < len(used))
        yield Chart(
            "departures", "Departure rate and effective cost, by path",
            f"{which}Those who are free to choose leave only when their cost is least.",
            partial(departures.departures, paths=shown, horizon=result.horizon),
            departures.height_for(len(shown)), wide=True,
        )  # fmt: skip
    if result.arcs:
        caption = "Thicker arcs carry more vehicles, and grey ones next to none."
        if not has_map(result.arcs, result.nodes):
            caption += " The nodes have no coordinates, so this is a diagram, not a map."
        draw = partial(network, arcs=result.arcs, nodes=result.nodes)
        height = 2.6 if len(result.arcs) < 6 else 4.4 if len(result.arcs) < 40 else 7
        yield Chart("network", "Congestion on the network", caption, draw, height, wide=True)
    if used:
        draw = partial(departures.profile, paths=used, horizon=result.horizon)
        yield Chart("profile", "All departures", "Vehicles per unit of time.", draw, 3)
    if history := [entry for entry in result.history if entry["gap"] is not None]:
        draw = partial(departures.convergence, history=history, target=result.target_gap)
        caption = "The share of cost that travellers could still save by choosing otherwise."
        yield Chart("convergence", "Convergence", caption, draw, 3)
    if plans := result.get("comparison"):
        draw = partial(
            bars.stacks, names=[plan["scenario"] for plan in plans],
            parts=[{key: plan[key] for key in ("cars", "trucks")} for plan in plans],
            notes=[compact(plan["total"]) for plan in plans],
        )  # fmt: skip
        yield Chart("costs", "Cost by class", "Under each plan for the trucks.", draw, 3)


def _plans(plans: Sequence[Entry]) -> Listing:
    rows = [
        (
            *(plan[key] for key in ("scenario", "cars", "trucks", "total")),
            ratio(plan["total"] - plans[0]["total"], plans[0]["total"]),
        )
        for plan in plans
    ]
    headings = columns("Trucks' plan", "Cars #", "Trucks #", "Total #", "Change in total ±%")
    return Listing("Cost by class", headings, rows)


def _paths(result: Result, paths: Sequence[Entry]) -> Listing:
    horizon = result.horizon
    length = (horizon["end"] - horizon["start"]) / horizon["intervals"]
    rows = []
    for path in paths:
        rates = [cars + trucks for cars, trucks in zip(path["cars"], path["trucks"], strict=True)]
        paid = sum(rate * cost for rate, cost in zip(rates, path["cost"], strict=True))
        rows.append(
            (
                *(path[key] for key in ("id", "from", "to")),
                " ".join(path["arcs"]),
                *(length * sum(path[key]) for key in ("cars", "trucks")),
                path["travel_time"],
                ratio(paid, sum(rates)),
            )
        )
    drawn = paths[: max(1, MOST_POINTS // horizon["intervals"])]
    curves = {
        "start": horizon["start"],
        "end": horizon["end"],
        "paths": [[_short(path[key]) for key in ("cars", "trucks", "cost")] for path in drawn],
    }
    among = f" among the {counted(len(drawn), 'busiest path')}" * (len(drawn) < len(paths))
    headings = columns(
        "Path", "From", "To", "Arcs", "Cars #", "Trucks #", "Travel time #", "Mean cost #"
    )
    return Listing("Paths", headings, rows, f"Choose a row{among} to see its departures.", curves)


def _short(values: Sequence[float]) -> list[float]:
    """To four digits, and without the zeros at the end."""
    rounded = [float(f"{value:.4g}") if abs(value) > 1e-9 else 0 for value in values]
    while rounded and not rounded[-1]:
        rounded.pop()
    return rounded


def _demands(result: Result) -> Listing:
    rows = [
        (
            *(demand[key] for key in ("from", "to", "arrival_time", "cars", "trucks")),
            ratio(demand["travel_time"], demand["cars"] + demand["trucks"]),
            *(ratio(demand["costs"][key], demand[key]) for key in ("cars", "trucks")),
        )
        for demand in sorted(result.demands, key=lambda d: -d["cars"] - d["trucks"])
    ]
    means = ("Travel time #", "Cost a car #", "Cost a truck #")
    headings = columns("From", "To", "Due at #", "Cars #", "Trucks #", *means)
    return Listing("Origins and destinations", headings, rows)


def _arcs(result: Result) -> Listing:
    keys = ("id", "name", "from", "to", "cars", "trucks", "free_flow_time", "peak_delay")
    rows = [
        (*(arc[key] for key in keys), congestion(arc))
        for arc in sorted(result.arcs, key=lambda arc: -(congestion(arc) or 0))
    ]
    times = ("Time when empty #", "Time at the peak #", "Ratio #")
    headings = columns("Arc", "Name", "From", "To", "Cars #", "Trucks #", *times)
    return Listing("Arcs, the most congested first", headings, rows)

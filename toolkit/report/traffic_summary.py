"""The terminal summary and the flat tables of a traffic result."""

from collections.abc import Iterator, Mapping
from typing import Any

from rich.console import Console

from toolkit.files.output import Table
from toolkit.report.terminal import heading, number, percent, say, show_facts, show_table
from toolkit.results import Result

_MOST_PATHS = 25
_MOST_DEMANDS = 10
_MOST_ARCS = 5
# A path or interval with less than this share of the vehicles counts as unused in the summary.
_TRACE = 1e-4


def show(result: Result, console: Console) -> None:
    heading(console, result)
    say(console)
    refined, costs = result.refined, result.costs
    if costs is None:
        show_facts(console, {"Status": result.status})
        for conflict in result.conflict:
            say(console, f"{conflict['rule']}: {conflict['message']}")
        return
    facts = {
        "Status": "loaded"
        if result.model == "load" and result.status != "limit"
        else result.status,
        "Total cost": costs["total"],
        "  cars": costs["cars"],
        "  trucks": costs["trucks"],
        "Gap": f"{_gap(result.gap)} ({' and '.join(result.selfish)}, "
        f"{result.steps} loading steps per interval)",
        "Refined": f"gap {_gap(refined['gap'])}, total cost {number(refined['total'])} "
        f"({refined['steps']} steps)",
        "Seconds": round(result.seconds, 1),
    }
    if error := result.get("conservation"):
        facts["Taylor loading"] = (
            f"{number(error['lost'])} of {number(error['departed'])} car equivalents never arrive"
        )
    show_facts(console, facts)
    if result.get("comparison"):
        _show_comparison(result, console)

    demands = sorted(_demands(result), key=lambda row: -row["cars"] - row["trucks"])
    columns = ["from", "to", "cars", "trucks", "mean_travel_time", "mean_cost"]
    _show(console, "Demands", columns, demands, _MOST_DEMANDS)
    trips = [demand["cars"] + demand["trucks"] for demand in result.demands]
    used = [
        row
        for row, path in zip(_paths(result), result.paths, strict=True)
        if row["cars"] + row["trucks"] > _TRACE * trips[path["demand"]]
    ]
    title, most = "Paths in use", _MOST_PATHS
    if len(used) > most:
        title, most = "Busiest paths", _MOST_DEMANDS
        used.sort(key=lambda row: -row["cars"] - row["trucks"])
    columns = ["path", "arcs", "cars", "trucks", "first_departure", "last_departure", "mean_cost"]
    _show(console, title, columns, used, most)
    arcs = sorted(_arcs(result), key=lambda row: row["free_flow_time"] - row["peak_delay"])
    columns = ["arc", "from", "to", "free_flow_time", "peak_delay", "peak_volume"]
    _show(console, "Most congested arcs", columns, arcs[:_MOST_ARCS], _MOST_ARCS)


def _show_comparison(result: Result, console: Console) -> None:
    aim = "trucks" if result.model == "utc" else "total"
    uncontrolled = result.comparison[0][aim]
    rows = (
        [
            *(row[key] for key in ("scenario", "cars", "trucks", "total")),
            percent(row[aim] / uncontrolled - 1 if uncontrolled else None, signed=True),
            _gap(row["gap"]),
        ]
        for row in result.comparison
    )
    columns = ["Trucks' plan", "Cars", "Trucks", "Total", f"Change in {aim}", "Gap"]
    show_table(console, "Cost by class", columns, rows)
    say(
        console,
        "The optimised plan is a local optimum, with the equilibrium that suits the leader.",
    )


def tables(result: Result) -> dict[str, Table]:
    if result.costs is None:
        return {}
    departures = list(_departures(result))
    schedule = [
        {key: value for key, value in row.items() if key != "cars"}
        for row in departures
        if row["trucks"]
    ]
    found: dict[str, Table] = {
        "comparison": result.get("comparison", []),
        "demands": list(_demands(result)),
        "paths": list(_paths(result)),
        "departures": departures,
        "truck_schedule": schedule,
        "arcs": list(_arcs(result)),
        "volumes": [
            {"arc": arc["id"], "time": _time(result, index), "volume": volume}
            for arc in result.arcs
            for index, volume in enumerate(arc["volume"])
            if volume
        ],
    }
    return {name: rows for name, rows in found.items() if rows}


def _show(console: Console, title: str, columns: list[str], rows: Table, most: int) -> None:
    headings = [column.replace("_", " ").capitalize() for column in columns]
    show_table(console, title, headings, ([row[key] for key in columns] for row in rows), most)


def _gap(gap: float | None) -> str:
    return "-" if gap is None else f"{gap:.2e}"


def _length(result: Result) -> float:
    horizon = result.horizon
    return (horizon["end"] - horizon["start"]) / horizon["intervals"]


def _time(result: Result, boundary: int) -> float:
    return float(f"{result.horizon['start'] + boundary * _length(result):.13g}")


def _demands(result: Result) -> Iterator[Mapping[str, Any]]:
    for demand in result.demands:
        trips = demand["cars"] + demand["trucks"]
        yield {
            **{key: demand[key] for key in ("from", "to", "arrival_time", "cars", "trucks")},
            "car_cost": demand["costs"]["cars"],
            "truck_cost": demand["costs"]["trucks"],
            "mean_travel_time": demand["travel_time"] / trips if trips else None,
            "mean_cost": sum(demand["costs"].values()) / trips if trips else None,
        }


def _paths(result: Result) -> Iterator[Mapping[str, Any]]:
    length = _length(result)
    for path in result.paths:
        rates = [cars + trucks for cars, trucks in zip(path["cars"], path["trucks"], strict=True)]
        total = sum(rates)
        busy = [index for index, rate in enumerate(rates) if rate > _TRACE * total]
        paid = sum(rate * cost for rate, cost in zip(rates, path["cost"], strict=True))
        yield {
            "path": path["id"],
            "from": path["from"],
            "to": path["to"],
            "arcs": " ".join(path["arcs"]),
            "cars": length * sum(path["cars"]),
            "trucks": length * sum(path["trucks"]),
            "first_departure": _time(result, busy[0]) if busy else None,
            "last_departure": _time(result, busy[-1] + 1) if busy else None,
            "mean_travel_time": path["travel_time"],
            "mean_cost": paid / total if total else None,
        }


def _departures(result: Result) -> Iterator[Mapping[str, Any]]:
    """Numbers of vehicles by path and interval, in the form that ``--departures`` reads."""
    length = _length(result)
    times = [_time(result, index) for index in range(result.horizon["intervals"] + 1)]
    for path in result.paths:
        arcs, wish = " ".join(path["arcs"]), result.demands[path["demand"]]["arrival_time"]
        for index, (cars, trucks) in enumerate(zip(path["cars"], path["trucks"], strict=True)):
            if cars or trucks:
                yield {
                    "path": path["id"],
                    "from": path["from"],
                    "to": path["to"],
                    "arcs": arcs,
                    "arrival_time": wish,
                    "start": times[index],
                    "end": times[index + 1],
                    "cars": length * cars,
                    "trucks": length * trucks,
                    "cost": path["cost"][index],
                }


def _arcs(result: Result) -> Iterator[Mapping[str, Any]]:
    for arc in result.arcs:
        yield {"arc": arc["id"], **{k: v for k, v in arc.items() if k not in ("id", "volume")}}

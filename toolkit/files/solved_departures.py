"""Reads the departures in an outside solver's answer to an exported traffic model."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

from formulations.errors import InputError, Problem
from formulations.traffic.data import VEHICLE_CLASSES, Departure, Traffic, VehicleClass
from toolkit.files.ampl import Solution, read_bounds, read_solution
from toolkit.runtime.options import MAX_NUMBER
from toolkit.validation.timetable import Fault, path_ends

RouteFinder = Callable[[str], tuple[int, tuple[str, ...]] | None]
"""From a route's name in the exported model to its demand and its arcs."""

_RATE = re.compile(r"(cars|trucks)\((.*),(\d{1,9})\)(#\d+)?")
_SHIFTED_TIMES = ("clock(", "entry_time(", "backlog(")
# Judgements. Solvers miss a bound of zero by less than the first share of the largest rate. A time
# within the second share of an interval from its bound rests on it.
_NOISE, _AT_THE_EDGE = 1e-5, 1e-4
_SAME_INSTANCE = "Give the instance that the model was exported from."


def is_solution(path: Path) -> bool:
    return path.suffix.lower() == ".sol"


def read_solved(
    path: Path, instance: Traffic, find_route: RouteFinder
) -> tuple[tuple[Departure, ...], list[str]]:
    """The departures in a ``.sol`` file, and warnings on how the solver ended."""
    solution = read_solution(path)
    try:
        departures = _departures(solution, instance, find_route)
    except Fault as fault:
        raise InputError(Problem(fault.message, fault.remedy, str(path))) from fault
    return departures, list(_warnings(path, solution, instance))


def choosers(path: Path | None) -> tuple[VehicleClass, ...]:
    """The classes that were selfish in the model of a ``.sol`` file. For other files, both."""
    names = read_solution(path).values if path and is_solution(path) else ()
    blocks = {name.partition(".excess(")[0] for name in names}
    return tuple(v for v in VEHICLE_CLASSES if f"{v[:-1]}_choice" in blocks) or VEHICLE_CLASSES


def _departures(
    solution: Solution, instance: Traffic, find_route: RouteFinder
) -> tuple[Departure, ...]:
    intervals = instance.horizon.intervals
    found = [(m, rate) for name, rate in solution.values.items() if (m := _RATE.fullmatch(name))]
    noise = _NOISE * max((rate for _, rate in found), default=0.0)
    rates: dict[tuple[int, tuple[str, ...]], dict[str, list[float]]] = {}
    for match, rate in found:
        (vehicles, label), interval = match.group(1, 2), int(match[3])
        if (route := find_route(label)) is None or interval >= intervals:
            raise Fault(f"{match[0]} is no route and interval of this instance", _SAME_INSTANCE)
        if not -noise <= rate <= MAX_NUMBER:
            raise Fault(f"{match[0]} is {rate:g}, which is no rate", "See the solver's log.")
        if rate > 0:
            rates.setdefault(route, {}).setdefault(vehicles, [0.0] * intervals)[interval] = rate
    if not rates:
        raise Fault("it holds no departures", "Give the .sol file of an exported traffic model.")
    for index, arcs in rates:
        demand = instance.demands[index]
        if path_ends(instance, arcs) != (demand.origin, demand.destination):
            raise Fault(f'the arcs "{" ".join(arcs)}" do not serve {demand}', _SAME_INSTANCE)
    return tuple(
        Departure(index, arcs, **{vehicles: tuple(h) for vehicles, h in by_class.items()})
        for (index, arcs), by_class in rates.items()
    )


def _warnings(path: Path, solution: Solution, instance: Traffic) -> Iterator[str]:
    if solution.code is not None and solution.code >= 200:
        ending = {2: "infeasible", 3: "unbounded", 4: "at a limit"}.get(solution.code // 100)
        yield f"The solver that wrote {path.name} ended {ending or 'in failure'}."
    model = path.with_suffix(".nl")
    if (bounds := read_bounds(model, len(solution.values))) is None:
        yield f"Without the exported {model.name} beside it, the windows could not be checked."
        return
    near = _AT_THE_EDGE * instance.horizon.interval_length
    resting = [
        name
        for (name, value), (low, high) in zip(solution.values.items(), bounds, strict=True)
        if name.startswith(_SHIFTED_TIMES) and min(value - low, high - value) < near
    ]
    if resting:
        others = f" and {len(resting) - 1:,} more" if len(resting) > 1 else ""
        yield (
            f"The solver's answer rests on the edge of a window, at {resting[0]}{others}, so a "
            "better one may lie beyond it. Export again with a larger --window."
        )

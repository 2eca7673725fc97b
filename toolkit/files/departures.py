"""Reads given departures from a sheet, an earlier result, or an outside solver's answer."""

import re
from array import array
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from formulations.data import MAX_NUMBER
from formulations.errors import InputError, Problem, refuse
from formulations.traffic.data import VEHICLE_CLASSES, Departure, Traffic, VehicleClass
from toolkit.files.account import Account
from toolkit.files.ampl import Solution, ending, read_bounds, read_solution, unfinished
from toolkit.files.results import read_result
from toolkit.files.sheets import Column, Reading, read_table
from toolkit.files.unread import tell_table
from toolkit.results import ResultData, path_arrays
from toolkit.results.path_rates import Arrays, rates_in
from toolkit.validation.timetable import Fault, Timetable, path_ends

_WINDOW = "depart_from", "depart_until"
_COLUMNS = (
    Column("arcs", required=True),
    *(Column(name, required=True, numeric=True) for name in ("start", "end")),
    *(Column(name, numeric=True) for name in (*VEHICLE_CLASSES, "arrival_time", *_WINDOW)),
    *map(Column, ("path", "from", "to", "cost", "truck_cost")),  # A result writes these as well.
)

RouteFinder = Callable[[str], tuple[int, tuple[str, ...]] | None]
"""From a route's name in the exported model to its demand and its arcs."""

_RATE = re.compile(r"(cars|trucks)\((.*),(\d{1,9})\)(#\d+)?")
_SHIFTED_TIMES = ("clock(", "entry_time(", "backlog(")
# Judgements. Solvers miss a bound of zero by less than the first share of the largest rate. A time
# within the second share of an interval from its bound rests on it.
_NOISE, _AT_THE_EDGE = 1e-5, 1e-4
_SAME_INSTANCE = "Give the instance that the model was exported from."


class GivenDepartures(NamedTuple):
    departures: tuple[Departure, ...]
    warnings: list[str]
    choosers: tuple[VehicleClass, ...] = VEHICLE_CLASSES
    """The classes that were selfish where these departures were found, if the file tells."""
    unfinished: Problem | None = None
    """What to say if these departures cannot be used, where their solver did not finish."""
    are_compact: bool = False


def read_departures(
    path: Path, instance: Traffic, reading: Reading, find_route: RouteFinder
) -> GivenDepartures:
    """They are checked against the instance's network and horizon."""
    timetable, warnings = Timetable(instance), []
    if path.suffix.lower() == ".sol":
        _refuse_sheet_flags(path, reading)
        return _read_solved(path, instance, find_route)
    if path.is_dir() or path.suffix.lower() == ".json":
        _refuse_sheet_flags(path, reading)
        if all_paths := _add_result(timetable, path, instance):
            return GivenDepartures(all_paths, [], are_compact=True)
    else:
        warnings = _add_sheet(timetable, path, reading)
    if not timetable.departures():
        remedy = "Give the numbers of vehicles in a column called cars or trucks."
        raise InputError(Problem("it holds no departures", remedy, str(path)))
    return GivenDepartures(timetable.departures(), warnings)


def _refuse_sheet_flags(path: Path, reading: Reading) -> None:
    if any(vars(reading).values()):
        message = "--encoding, --decimal, --sheet and --column are for sheets, and it is none"
        raise InputError(Problem(message, "Leave them out.", str(path)))


def _add_sheet(timetable: Timetable, path: Path, reading: Reading) -> list[str]:
    table = read_table(path, _COLUMNS, reading)
    for row in table.rows:
        arcs = row.text("arcs", required=True).split()
        wish = row.number("arrival_time", signed=True)
        start, end = (row.number(name, required=True, signed=True) for name in ("start", "end"))
        since, until = (row.number(name, signed=True) for name in _WINDOW)
        counts = {vehicles: row.number(vehicles) for vehicles in VEHICLE_CLASSES}
        try:
            for vehicles, count in counts.items():
                if count and not row.faulty:
                    rates = timetable.rates(count, start, end)
                    timetable.add(arcs, wish, vehicles, rates, (since, until))
        except Fault as fault:
            row.problem(None, fault.message, fault.remedy)
    refuse(table.problems)
    tell_table(table, account := Account())
    return list(account.sentences)


def _add_result(timetable: Timetable, path: Path, instance: Traffic) -> tuple[Departure, ...]:
    """A compact result's departures are returned instead."""
    result = read_result(path)
    try:
        if any(result["horizon"][key] != value for key, value in vars(instance.horizon).items()):
            raise Fault("its horizon is not the instance's", "Use the departures.csv beside it.")
        if arrays := path_arrays(result):
            return tuple(_all_paths(timetable, result, arrays, instance))
        for route in result["paths"]:
            demand = result["demands"][route["demand"]]
            wish, (since, until) = demand["arrival_time"], map(demand.get, _WINDOW)
            for vehicles in VEHICLE_CLASSES:
                if not all(rate >= 0 for rate in route[vehicles]):
                    raise Fault(f'path "{route["id"]}" has a negative rate of {vehicles}')
                if any(route[vehicles]):
                    timetable.add(route["arcs"], wish, vehicles, route[vehicles], (since, until))
    except Fault as fault:
        raise InputError(Problem(fault.message, fault.remedy, str(path))) from fault
    except (LookupError, TypeError, AttributeError) as error:
        remedy = "Give the result.json of a traffic model."
        raise InputError(Problem("it holds no departures", remedy, str(path))) from error
    return ()


def _all_paths(
    timetable: Timetable, result: ResultData, arrays: Arrays, instance: Traffic
) -> Iterator[Departure]:
    """Their rates are arrays of single floats, which take an eighth of the room of tuples."""
    ids = [result["arcs"][place]["id"] for place in arrays["arcs"].tolist()]
    ends, rates = (
        arrays["length"].cumsum().tolist(),
        [rates_in(arrays, each) for each in VEHICLE_CLASSES],
    )
    for row, (first, end) in enumerate(pairwise([0, *ends])):
        arcs, demand = tuple(ids[first:end]), result["demands"][arrays["demand"][row]]
        cars, trucks = (
            array("f", h[row].tobytes()) if arrays[f"{each}_peak"][row] else None
            for each, h in zip(VEHICLE_CLASSES, rates, strict=True)
        )
        if cars or trucks:
            window = demand["depart_from"], demand["depart_until"]
            index = timetable.demand(*path_ends(instance, arcs), demand["arrival_time"], window)
            yield Departure(index, arcs, cars, trucks)  # type: ignore[arg-type]


def _read_solved(path: Path, instance: Traffic, find_route: RouteFinder) -> GivenDepartures:
    solution = read_solution(path)
    cause = unfinished(path, solution.code)
    try:
        departures = _departures(solution, instance, find_route)
    except Fault as fault:
        raise InputError(cause or Problem(fault.message, fault.remedy, str(path))) from fault
    blocks = {name.partition(".excess(")[0] for name in solution.values}
    choosers = tuple(each for each in VEHICLE_CLASSES if f"{each[:-1]}_choice" in blocks)
    warnings = list(_warnings(path, solution, instance))
    return GivenDepartures(departures, warnings, choosers or VEHICLE_CLASSES, cause)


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
    if how := ending(solution.code):
        yield f"The solver that wrote {path.name} did not finish: it ended {how}."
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

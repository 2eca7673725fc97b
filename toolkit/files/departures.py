"""Reads given departures from a sheet, or from an earlier result."""

from pathlib import Path

from formulations.errors import InputError, Problem, refuse
from formulations.traffic.data import VEHICLE_CLASSES, Departure, Traffic
from toolkit.files.results import read_result
from toolkit.files.sheets import Column, Reading, read_table
from toolkit.validation.timetable import Fault, Timetable

_WINDOW = "depart_from", "depart_until"
_COLUMNS = (
    Column("arcs", required=True),
    *(Column(name, required=True, numeric=True) for name in ("start", "end")),
    *(Column(name, numeric=True) for name in (*VEHICLE_CLASSES, "arrival_time", *_WINDOW)),
    *map(Column, ("path", "from", "to", "cost", "truck_cost")),  # A result writes these as well.
)


def read_departures(
    path: Path, instance: Traffic, reading: Reading | None = None
) -> tuple[tuple[Departure, ...], list[str]]:
    """Departures checked against the instance's network and horizon, and warnings on the file."""
    timetable, warnings = Timetable(instance), []
    if path.is_dir() or path.suffix.lower() == ".json":
        refuse_sheet_flags(path, reading)
        _add_result(timetable, path, instance)
    else:
        warnings = _add_sheet(timetable, path, reading)
    if not timetable.departures():
        remedy = "Give the numbers of vehicles in a column called cars or trucks."
        raise InputError(Problem("it holds no departures", remedy, str(path)))
    return timetable.departures(), warnings


def refuse_sheet_flags(path: Path, reading: Reading | None) -> None:
    if reading and any(vars(reading).values()):
        message = "--encoding, --decimal, --sheet and --column are for sheets, and it is none"
        raise InputError(Problem(message, "Leave them out.", str(path)))


def _add_sheet(timetable: Timetable, path: Path, reading: Reading | None) -> list[str]:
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
    table.note_unread(table.others)
    refuse(table.problems)
    return table.warnings()


def _add_result(timetable: Timetable, path: Path, instance: Traffic) -> None:
    result = read_result(path)
    try:
        if any(result["horizon"][key] != value for key, value in vars(instance.horizon).items()):
            raise Fault("its horizon is not the instance's", "Use the departures.csv beside it.")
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

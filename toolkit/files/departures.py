"""Reads given departures from an earlier result."""

from pathlib import Path

from formulations.errors import InputError, Problem
from formulations.traffic.data import VEHICLE_CLASSES, Departure, Traffic
from toolkit.files.results import read_result
from toolkit.traffic.timetable import Fault, Timetable


def read_departures(path: str | Path, instance: Traffic) -> tuple[Departure, ...]:
    """The departures in a result, checked against the instance's network and horizon."""
    timetable = Timetable(instance)
    _add_result(timetable, Path(path), instance)
    return timetable.departures()


def _add_result(timetable: Timetable, path: Path, instance: Traffic) -> None:
    result = read_result(path)
    try:
        if any(result["horizon"][key] != value for key, value in vars(instance.horizon).items()):
            raise Fault("its horizon is not the instance's", "Use the departures.csv beside it.")
        for route in result["paths"]:
            wish = result["demands"][route["demand"]]["arrival_time"]
            for vehicles in VEHICLE_CLASSES:
                if not all(rate >= 0 for rate in route[vehicles]):
                    raise Fault(f'path "{route["id"]}" has a negative rate of {vehicles}')
                if any(route[vehicles]):
                    timetable.add(route["arcs"], wish, vehicles, route[vehicles])
    except Fault as fault:
        raise InputError(Problem(fault.message, fault.remedy, str(path))) from fault
    except (LookupError, TypeError) as error:
        remedy = "Give the result.json of a traffic model."
        raise InputError(Problem("it holds no departures", remedy, str(path))) from error

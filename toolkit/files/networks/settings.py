"""The settings that make a dynamic instance of a static network."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Literal, Self

from formulations.data import MAX_NUMBER
from formulations.errors import Problem
from toolkit.runtime.options import Options, Settings, option

_DEFAULT_PERIOD = 240.0
"""Minutes: a morning peak with room on both sides, by judgement."""
_WISHES = {"arrival_time", "arrival_spread", "penalty", "early", "late"}

SOLVER_OPTIONS = tuple(item.name for item in fields(Options) if item.name != "seed")
"""The keywords of ``solve``. An import checks and accepts them, and warns that it uses none."""

Day = Literal[
    "sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "holiday"
]


@dataclass(frozen=True, kw_only=True)
class NetworkSettings(Settings):
    start: float = option(0.0, "The start of the departure horizon, in minutes.", metavar="T")
    end: float | None = option(
        None, "The end of the departure horizon. [default: four hours after its start]", metavar="T"
    )
    intervals: int = option(
        120, "The number of departure intervals.", least=1, most=100_000, metavar="N"
    )
    arrival_time: float | None = option(
        None, "The desired arrival time. [default: three quarters through the horizon]", metavar="T"
    )
    arrival_spread: float = option(
        0.0,
        "Draw each pair's desired arrival time from a window this wide.",
        least=0,
        metavar="MINUTES",
    )
    seed: int = option(
        0, "The seed of the draws of --arrival-spread.", least=0, below=2**31, metavar="S"
    )
    penalty: Literal["linear", "quadratic"] = option("linear", "The form of the arrival penalty.")
    early: float = option(
        0.5, "The penalty for arriving early, in minutes per minute (or squared minute).", least=0
    )
    late: float = option(
        2.0, "The penalty for arriving late, in minutes per minute (or squared minute).", least=0
    )
    demand_scale: float = option(1.0, "Multiply the trips of cars and trucks by this.", above=0)
    truck_share: float = option(
        0.0, "The share of each pair's cars that become trucks.", least=0, most=1
    )
    car_equivalents: float = option(2.0, "The number of cars that one truck counts for.", above=0)
    capacity_hours: float = option(
        1.0, "The number of hours to which the capacities refer.", above=0
    )
    drop_unreachable: bool = option(
        False, "Leave out trips that no path serves, or whose zone has no node."
    )
    link_model: Literal["delay", "queue"] = option(
        "delay", "The link delay model, or point queues, which give realistic times."
    )
    depart: tuple[float, ...] = option(
        (),
        "Everyone leaves evenly in this window of minutes, and chooses only a route.",
        metavar="START END",
    )
    truck_trips: Path | None = option(
        None, "A trip table of trucks: TNTP, a list or square matrix, or OMX.", metavar="FILE"
    )
    matrix: str | None = option(
        None,
        "The matrices or columns of the trip table to add up. [default: by their names]",
        metavar="A,B",
    )
    truck_matrix: str | None = option(
        None,
        "The matrices or columns of --truck-trips to add up. [default: by their names]",
        metavar="A,B",
    )
    value_of_time: float | None = option(
        None,
        "What a minute costs a car, in the money of the tolls. [default: 1]",
        above=0,
        below=MAX_NUMBER,
    )
    truck_value_of_time: float | None = option(
        None, "What a minute costs a truck. [default: that of cars]", above=0, below=MAX_NUMBER
    )
    crs: str | None = option(None, "The coordinate system, such as EPSG:3435.", metavar="NAME")

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """With ``depart``, the horizon is that window and arrivals are free, unless given."""
        Options.of({key: value for key, value in given.items() if key in SOLVER_OPTIONS})
        given = {key: value for key, value in given.items() if key not in SOLVER_OPTIONS}
        named = {key for key, value in given.items() if value is not None}
        if not (window := super().of({"depart": given.get("depart")}).depart):
            return super().of(given)
        start, end = window
        defaults: dict[str, Any] = {"start": start, "end": end}
        if named.isdisjoint(defaults):
            share = min((end - start) / _DEFAULT_PERIOD, 1)
            defaults["intervals"] = max(math.ceil(share * cls.intervals), 1)
        if named.isdisjoint(_WISHES):
            defaults |= {"early": 0.0, "late": 0.0}
        return super().of({**given, **{k: v for k, v in defaults.items() if k not in named}})

    def problems(self) -> Iterator[Problem]:
        times = (self.start, self.end, self.arrival_time, self.arrival_spread, *self.depart)
        if not all(t is None or abs(t) < MAX_NUMBER / 2 for t in times):
            yield Problem("times must be finite numbers of minutes")
        elif self.depart and not (len(self.depart) == 2 and self.depart[0] < self.depart[1]):
            yield Problem("--depart needs a start, and an end that is after it")
        elif self.period[1] <= self.start:
            yield Problem(f"--end ({self.period[1]:g}) must be after --start ({self.start:g})")
        elif self.end is not None and not all(self.start <= t <= self.end for t in self.depart):
            yield Problem(f"--depart must lie within the horizon, {self.start:g} to {self.end:g}")
        if self.truck_trips and self.truck_share:
            yield Problem("--truck-trips and --truck-share both give the trucks", "Keep one.")
        if self.truck_matrix and not self.truck_trips:
            yield Problem("--truck-matrix names a part of --truck-trips", "Give that file too.")

    @property
    def period(self) -> tuple[float, float]:
        """The start and end of the horizon."""
        return self.start, self.start + _DEFAULT_PERIOD if self.end is None else self.end

    def slope(self, capacity: float) -> float:
        """An arc's slope B, in minutes per vehicle. 1/B is the most that it can discharge."""
        return 60 * self.capacity_hours / capacity if capacity else math.inf

    @property
    def capacity_note(self) -> str:
        return (
            f"Capacities are vehicles per {self.capacity_hours:g} h (--capacity-hours), and an "
            "arc's slope is 1/capacity in minutes."
        )


@dataclass(frozen=True, kw_only=True)
class TntpSettings(NetworkSettings):
    time_unit: Literal["seconds", "minutes", "hours"] = option(
        "minutes", "The unit of the file's free-flow times."
    )


@dataclass(frozen=True, kw_only=True)
class GmnsSettings(NetworkSettings):
    trips: Path | None = option(
        None, "The trip table, in any form of --truck-trips. [default: demand.csv]", metavar="FILE"
    )
    day: Day = option("tuesday", "The day whose rows of link_tod.csv hold.")
    length_unit: Literal["mile", "km", "meter", "foot"] | None = option(
        None, "The unit of link lengths. [default: from config.csv, else that of the speeds]"
    )
    speed_unit: Literal["mph", "kph"] | None = option(
        None, "The unit of speeds. [default: from config.csv, else that of the lengths]"
    )
    default_speed: float | None = option(None, "The speed of links that have none.", above=0)
    default_capacity: float | None = option(
        None, "The capacity per lane of links that have none. [default: unlimited]", above=0
    )

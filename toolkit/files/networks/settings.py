"""The settings that make a dynamic instance of a static network."""

import math
from dataclasses import dataclass
from typing import Literal

from toolkit.options import Options, option


@dataclass(frozen=True, kw_only=True)
class NetworkSettings(Options):
    start: float = option(0.0, "Start of the departure horizon, in minutes.", metavar="T")
    end: float | None = option(None, "Its end. [default: four hours later]", metavar="T")
    intervals: int = option(120, "Departure intervals.", least=1, most=100_000, metavar="N")
    arrival_time: float | None = option(
        None, "Desired arrival time. [default: three quarters through the horizon]", metavar="T"
    )
    arrival_spread: float = option(
        0.0, "Draw each pair's desired time from a window this wide.", least=0, metavar="MINUTES"
    )
    penalty: Literal["linear", "quadratic"] = option("linear", "Form of the arrival penalty.")
    early: float = option(0.5, "Penalty for arriving early.", least=0)
    late: float = option(2.0, "Penalty for arriving late.", least=0)
    demand_scale: float = option(1.0, "Multiply all trips by this.", above=0)
    truck_share: float = option(0.0, "Share of the trips made by trucks.", least=0, most=1)
    car_equivalents: float = option(2.0, "Cars that one truck counts for.", above=0)
    capacity_hours: float = option(1.0, "Hours to which the capacities refer.", above=0)
    drop_unreachable: bool = option(False, "Leave out trips that no path serves.")

    def slope(self, capacity: float) -> float:
        """B in minutes per vehicle: 1/B is the most that an arc can discharge."""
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
        "minutes", "Unit of the file's free-flow times."
    )


@dataclass(frozen=True, kw_only=True)
class GmnsSettings(NetworkSettings):
    length_unit: Literal["mile", "km", "meter", "foot"] | None = option(
        None, "Unit of link lengths. [default: from config.csv, else that of the speeds]"
    )
    speed_unit: Literal["mph", "kph"] | None = option(
        None, "Unit of speeds. [default: from config.csv, else that of the lengths]"
    )
    default_speed: float | None = option(None, "Speed of links that have none.", above=0)
    default_capacity: float | None = option(
        None, "Capacity per lane of links that have none. [default: unlimited]", above=0
    )

"""Urban freight traffic: chapters 3 to 5 of the dissertation.

The names here are public. They are all that an instance or a network rule needs.
"""

from formulations.traffic.data import (
    Arc,
    Arrival,
    Demand,
    Departure,
    Horizon,
    InitialVolume,
    Node,
    Path,
    Route,
    Traffic,
)
from formulations.traffic.rules import Charge, Closure, NetworkRule, Toll, TruckBan

__all__ = [
    "Arc",
    "Arrival",
    "Charge",
    "Closure",
    "Demand",
    "Departure",
    "Horizon",
    "InitialVolume",
    "NetworkRule",
    "Node",
    "Path",
    "Route",
    "Toll",
    "Traffic",
    "TruckBan",
]

"""The mathematics of urban freight traffic: chapters 3 to 5 of Zhang (2013)."""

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
from formulations.traffic.rules import NetworkRule, TruckBan

__all__ = [
    "Arc",
    "Arrival",
    "Demand",
    "Departure",
    "Horizon",
    "InitialVolume",
    "NetworkRule",
    "Node",
    "Path",
    "Route",
    "Traffic",
    "TruckBan",
]

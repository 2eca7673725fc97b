"""Urban freight traffic: chapters 3 to 5 of the dissertation.

The names here are public. Those that need Pyomo load on first use.
"""

from typing import TYPE_CHECKING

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
from formulations.traffic.link_models import DelayModel
from formulations.traffic.penalties import ArrivalPenalty
from formulations.traffic.rules import ArcLimit, Charge, Closure, NetworkRule, Toll, TruckBan

if TYPE_CHECKING:
    from formulations.dae import TimeShift
    from formulations.traffic.costs import add_costs
    from formulations.traffic.equilibrium import add_equilibrium
    from formulations.traffic.leader import add_leader
    from formulations.traffic.loading import add_departures, add_loading

__all__ = [
    "Arc",
    "ArcLimit",
    "Arrival",
    "ArrivalPenalty",
    "Charge",
    "Closure",
    "DelayModel",
    "Demand",
    "Departure",
    "Horizon",
    "InitialVolume",
    "NetworkRule",
    "Node",
    "Path",
    "Route",
    "TimeShift",
    "Toll",
    "Traffic",
    "TruckBan",
    "add_costs",
    "add_departures",
    "add_equilibrium",
    "add_leader",
    "add_loading",
]

if not TYPE_CHECKING:  # A type checker that saw this would accept any misspelt name.

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'formulations.traffic' has no attribute {name!r}")
        from formulations import dae
        from formulations.traffic import model

        return getattr(dae if name == "TimeShift" else model, name)

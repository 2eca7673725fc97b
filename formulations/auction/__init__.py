"""Winner determination in truckload auctions: chapters 6 to 8 of the dissertation.

The names here are public. They are all that an instance or a plug-in rule needs.
"""

from formulations.auction.contract import (
    AuctionRule,
    CarrierId,
    CarrierIds,
    LaneId,
    LaneIds,
    VolumeRange,
)
from formulations.auction.data import (
    Auction,
    Beta,
    Bid,
    Carrier,
    Discrete,
    Gamma,
    Lane,
    Normal,
    Scenario,
    UncertaintySet,
    Uniform,
)

__all__ = [
    "Auction",
    "AuctionRule",
    "Beta",
    "Bid",
    "Carrier",
    "CarrierId",
    "CarrierIds",
    "Discrete",
    "Gamma",
    "Lane",
    "LaneId",
    "LaneIds",
    "Normal",
    "Scenario",
    "UncertaintySet",
    "Uniform",
    "VolumeRange",
]

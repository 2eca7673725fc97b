"""Winner determination in truckload auctions: chapters 6 to 8 of the dissertation.

The names here are public. They are all that an instance or a plug-in needs.
"""

from formulations.auction.bids import Bid, Rate
from formulations.auction.data import (
    Auction,
    Beta,
    Carrier,
    Discrete,
    Gamma,
    Lane,
    Normal,
    Scenario,
    UncertaintySet,
    Uniform,
)
from formulations.auction.forms import Benchmark, BidShortage, Cover, LaneShortage
from formulations.auction.rules.contract import (
    AuctionRule,
    CarrierGroups,
    CarrierId,
    CarrierIds,
    LaneGroups,
    LaneId,
    LaneIds,
    ScopedRule,
    Threshold,
    VolumeRange,
    between,
)
from formulations.auction.uncertainty import Polytope
from formulations.auction.variants import Variant

__all__ = [
    "Auction",
    "AuctionRule",
    "Benchmark",
    "Beta",
    "Bid",
    "BidShortage",
    "Carrier",
    "CarrierGroups",
    "CarrierId",
    "CarrierIds",
    "Cover",
    "Discrete",
    "Gamma",
    "Lane",
    "LaneGroups",
    "LaneId",
    "LaneIds",
    "LaneShortage",
    "Normal",
    "Polytope",
    "Rate",
    "Scenario",
    "ScopedRule",
    "Threshold",
    "UncertaintySet",
    "Uniform",
    "Variant",
    "VolumeRange",
    "between",
]

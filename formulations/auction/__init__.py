"""Winner determination in truckload auctions: chapters 6 to 8 of the dissertation.

The names here are public. They are all that an instance, a plug-in or a model of your own needs.
"""

from typing import TYPE_CHECKING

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

if TYPE_CHECKING:
    from formulations.auction.blocks import add_assignment, add_award
else:

    def __getattr__(name: str) -> object:
        """The builders load Pyomo, which is slow, so they are imported on first use."""
        if name not in ("add_assignment", "add_award"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from formulations.auction.blocks import add_assignment, add_award

        return add_award if name == "add_award" else add_assignment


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
    "add_assignment",
    "add_award",
    "between",
]

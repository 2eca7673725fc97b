"""The tables in the result of an auction: by winning bid, by carrier and by lane."""

from toolkit.results.common import Number, Record


class WinningBid(Record):
    carrier: str
    """The carrier's id."""
    bid: str
    """The bid's id."""


class LaneAward(WinningBid):
    volume: Number | None
    """The loads that the bid carries on this lane."""
    cost: Number
    """The lane's part of the bid's cost: by the quoted rates, or else an even share."""
    price: Number | None = None
    """The rate quoted for this lane. It is null for a package without rates by lane."""


class Award(WinningBid):
    volume: Number | None
    """The loads that the bid carries on each of its lanes, y. For a bundle it is their mean."""
    cost: Number
    """What the carrier is paid for shipping."""
    price: Number | None
    """The price of one load on every lane of the bid, c."""
    lanes: list[str]
    """The ids of the bid's lanes."""
    adjusted_cost: Number
    """The cost as the objective counts it, after price adjustments."""
    shortage: Number
    """The loads by which the bid falls short of its ``min-volume``, z."""
    penalty: Number
    """What that shortage costs."""
    loads: Number | None = None
    """The loads on all of the bid's lanes together."""
    volumes: str | None = None
    """``equal`` for a package with one volume, or ``by-lane`` for a bundle."""
    accepted: Number | None = None
    """The value of x, if you relaxed it in a built model and some bid wins only in part."""


class Carrier(Record):
    carrier: str
    """The carrier's id."""
    name: str
    """The carrier's name."""
    bids: int
    """The number of bids that it wins."""
    lanes: int
    """The number of lanes in those bids."""
    loads: Number | None
    """The sum of those bids' ``loads``."""
    cost: Number
    """The sum of their ``cost``."""
    adjusted_cost: Number
    """The sum of their ``adjusted_cost``."""
    penalty: Number
    """The sum of their ``penalty``."""


class NamedLane(Record):
    lane: str
    """The lane's id."""
    name: str
    """The lane's name."""


class Lane(NamedLane):
    volume: Number | None
    """The loads that the lane has, d."""
    contracted: Number | None
    """The loads assigned to winning bids."""
    spot: Number
    """The loads left to the spot market."""
    shortage: Number
    """The loads that are assigned and that the lane does not have, θ."""
    spot_price: Number | None
    """The price of a load on the spot market."""
    contract_cost: Number
    """What the winners are paid on this lane."""
    spot_cost: Number
    """What the spot market is paid on this lane."""
    penalty: Number
    """What the lane's shortage costs."""
    incumbent: str | None
    """The id of the carrier that has the lane today."""
    awards: list[LaneAward]
    """The winning bids that hold the lane."""
    spot_assumed: bool = False
    """Whether the spot price is a stand-in that nobody quoted."""
    current_price: Number | None = None
    """What a load costs today."""
    lowest_price: Number | None = None
    """The lowest rate quoted on the lane, or failing that the lowest even share of a package."""


class ImaginaryShipment(Record):
    lane: str
    """The lane's id."""
    volume: Number | None
    """The loads assigned beyond its volume."""


class RoutingStep(WinningBid):
    name: str
    """The carrier's name."""
    price: Number
    """Its rate on the lane."""
    role: str
    """``primary`` for a winner, or ``backup``."""
    loads: Number
    """The loads that it is awarded, which are 0 for a backup."""
    acceptance: Number | None
    """The share of offered loads that it takes."""
    expected_loads: Number
    """The loads that it is expected to carry after refusals."""


class LaneRouting(NamedLane):
    carriers: list[RoutingStep]
    """The carriers, in the order in which to offer them loads."""

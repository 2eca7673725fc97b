"""A variant in which the shipper pays most of the price of loads that it promised and lacks."""

from formulations.auction import BidShortage, Variant
from formulations.auction.rules import ExclusiveLanes


class TakeOrPay(BidShortage):
    def shortage_price(self, bid):
        return 0.8 * bid.price


TAKE_OR_PAY = Variant(
    name="take-or-pay",
    summary="One winner a lane, and loads short of a bid's minimum cost 80% of its price.",
    form=TakeOrPay(),
    rules=(ExclusiveLanes(),),
)

"""No carrier wins more than a given number of lanes."""

from formulations.auction import AuctionRule, CarrierIds


class LaneCap(AuctionRule):
    """Each carrier's winning bids hold at most `most` lanes in all."""

    name = "lane-cap"
    stage = "award"
    most: int
    carriers: CarrierIds = ()

    def rows(self, auction, model):
        for j in self.carriers or auction.carrier:
            bids = auction.carrier[j].bids
            yield j, sum(len(bid.lanes) * model.accepted[bid.key] for bid in bids) <= self.most

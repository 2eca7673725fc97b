"""Charges for the carbon that each load emits, as the file's <data> states it."""

from formulations.auction import AuctionRule


class CarbonPrice(AuctionRule):
    """Each tonne costs `price`. A bid's or a lane's `co2` is the tonnes of one load."""

    name = "carbon-price"
    stage = "assignment"
    price: float

    def cost_term(self, auction, model):
        contract = sum(bid.data.number("co2") * model.volume[bid.key] for bid in auction.bids)
        spot = sum(lane.data.number("co2") * model.spot[lane.id] for lane in auction.lanes)
        return self.price * (contract + spot)

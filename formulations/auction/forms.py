"""The assignment forms: what happens when a bid's least volume is more than its lanes have."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

from formulations.auction.data import Amount, Auction, Bid, Lane

Terms = Mapping[str, Any]


class Form:
    """How volume is assigned. The methods read a form's penalties from its two prices."""

    assigns_volume: ClassVar[bool] = True
    allows_surplus: ClassVar[bool] = True
    """Whether more may be assigned than a lane has. If not, a bid may fall short of LS."""
    reports_surplus: ClassVar[bool] = False
    """Whether a surplus is imaginary shipments, which a result must point out."""
    hooks: ClassVar[tuple[str, ...]] = ()
    """The methods that a plug-in may override, with every solution method staying exact."""

    def surplus_price(self, lane: Lane) -> Amount:
        """What a unit assigned beyond the lane's volume costs."""
        return 0.0

    def shortage_price(self, bid: Bid) -> Amount:
        """What a unit below the bid's least volume costs."""
        return 0.0

    def surplus_pays(self, auction: Auction, part: Bid) -> bool:
        """Whether a price is adjusted so far below 0 that loads that do not exist would earn."""
        if not self.allows_surplus or (price := auction.adjusted_price[part.key]) >= 0:
            return False
        return price + sum(self.surplus_price(auction.lane[i]) or 0 for i in part.lanes) < 0

    def add_rows(self, b: Any, x: Any, auction: Auction, supply: Terms, d: Terms) -> Any:
        """Add ``min_volume`` and ``balance`` to an assignment block, and return its penalty."""
        raise NotImplementedError

    def least_duals(self, auction: Auction, parts: Iterable[Bid]) -> dict[str, float]:
        """A floor under λ₁, the cost of one more unit on each lane, when these parts win."""
        return {lane.id: -self.surplus_price(lane) for lane in auction.lanes}


class Cover(Form):
    """Assigns no volume. It only asks that each lane be in some winning bid (6.2)."""

    assigns_volume = False


class Benchmark(Form):
    """A bid carries its least volume, whether or not the loads exist."""

    reports_surplus = True

    def add_rows(self, b: Any, x: Any, auction: Auction, supply: Terms, d: Terms) -> Any:
        _min_volume(b, x, auction, b.volume)  # (6.6)

        @b.Constraint(b.lanes)
        def balance(_: Any, i: str) -> Any:  # (6.5)
            return supply[i] >= d[i]

        return 0


class LaneShortage(Form):
    """The shipper pays p for each unit θ that it assigns and a lane lacks."""

    hooks = ("surplus_price",)

    def surplus_price(self, lane: Lane) -> Amount:
        return lane.shortage_penalty

    def add_rows(self, b: Any, x: Any, auction: Auction, supply: Terms, d: Terms) -> Any:
        theta = _shortage(b, b.lanes)  # (6.11)
        _min_volume(b, x, auction, b.volume)  # (6.6)

        @b.Constraint(b.lanes)
        def balance(_: Any, i: str) -> Any:  # (6.10)
            return supply[i] == d[i] + theta[i]

        return sum(self.surplus_price(auction.lane[i]) * theta[i] for i in b.lanes)


class BidShortage(Form):
    """The shipper pays q for each unit z by which a bid falls short of its least volume."""

    allows_surplus = False
    hooks = ("shortage_price",)

    def shortage_price(self, bid: Bid) -> Amount:
        return bid.shortage_penalty

    def add_rows(self, b: Any, x: Any, auction: Auction, supply: Terms, d: Terms) -> Any:
        z = _shortage(b, b.bids)  # (6.14)
        _min_volume(b, x, auction, {key: b.volume[key] + z[key] for key in b.bids})  # (6.13)

        @b.Constraint(b.lanes)
        def balance(_: Any, i: str) -> Any:  # (6.16)
            return supply[i] == d[i]

        return sum(self.shortage_price(auction.part[key]) * z[key] for key in b.bids)

    def least_duals(self, auction: Auction, parts: Iterable[Bid]) -> dict[str, float]:
        # One more unit can at best let a package carry one more. That costs c, and saves q and
        # the spot price of its other lanes.
        spot = {lane.id: lane.spot_price for lane in auction.lanes}
        least = dict(spot)
        for part in parts:
            saved = self.shortage_price(part) + sum(spot[i] for i in part.lanes)
            for i in part.lanes:
                least[i] = min(least[i], auction.adjusted_price[part.key] - saved + spot[i])
        return least


def _min_volume(b: Any, x: Any, auction: Auction, counted: Any) -> None:
    @b.Constraint(b.bids)
    def min_volume(_: Any, j: str, k: str) -> Any:
        part = auction.part[j, k]
        return part.min_volume * x[part.award_key] <= counted[j, k]


def _shortage(b: Any, index: Any) -> Any:
    import pyomo.core as pyo  # here, because `check` loads the forms and must stay instant

    b.shortage = pyo.Var(index, domain=pyo.NonNegativeReals)
    return b.shortage

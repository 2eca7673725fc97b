"""The assignment forms: what happens when a bid's minimum volume is more than its lanes have."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

from formulations.auction.data import Auction, Bid, Lane

Terms = Mapping[str, Any]


class Form:
    """How volume is assigned to the winning bids, and how a shortage of loads is penalised.

    Every solution method reads the penalties from ``surplus_price`` and ``shortage_price``.
    """

    assigns_volume: ClassVar[bool] = True
    allows_surplus: ClassVar[bool] = True
    """Whether more may be assigned than a lane has. If not, a bid may fall short of LS."""
    reports_surplus: ClassVar[bool] = False
    """Whether a surplus is imaginary shipments, which a result must point out."""
    hooks: ClassVar[tuple[str, ...]] = ()
    """The methods that a plug-in may override, with every solution method staying exact."""

    def surplus_price(self, lane: Lane) -> float:
        """p: the cost of each load that is assigned beyond this lane's volume."""
        return 0.0

    def shortage_price(self, bid: Bid) -> float:
        """q: the cost of each load by which this bid, or part, falls short of its minimum."""
        return 0.0

    def surplus_pays(self, auction: Auction, part: Bid) -> bool:
        """Whether a price is adjusted so far below 0 that loads that do not exist would earn."""
        if not self.allows_surplus or (price := auction.adjusted_price[part.key]) >= 0:
            return False
        return price + sum(self.surplus_price(auction.lane[i]) or 0 for i in part.lanes) < 0

    def add_rows(self, b: Any, x: Any, auction: Auction, supply: Terms, d: Terms) -> Any:
        """Add ``min_volume`` and ``balance`` to the assignment block ``b``; return its penalty.

        ``x`` is the award. By lane, ``supply`` is Σy + φ and ``d`` is the volume.
        """
        raise NotImplementedError

    def least_duals(self, auction: Auction, parts: Iterable[Bid]) -> dict[str, float]:
        """By lane, a lower bound on the dual λ of its balance, when these parts win."""
        return {lane.id: -self.surplus_price(lane) for lane in auction.lanes}


class Cover(Form):
    """The form of ``scp``: no volume is assigned, and each lane is in some winning bid (6.2)."""

    assigns_volume = False


class Benchmark(Form):
    """The form of ``b``: a winning bid carries its minimum, whether or not the loads exist."""

    reports_surplus = True

    def add_rows(self, b: Any, x: Any, auction: Auction, supply: Terms, d: Terms) -> Any:
        _min_volume(b, x, auction, b.volume)  # (6.6)

        @b.Constraint(b.lanes)
        def balance(_: Any, i: str) -> Any:  # (6.5)
            return supply[i] >= d[i]

        return 0


class LaneShortage(Form):
    """The form of ``r1`` and ``c1``: the shipper pays p for each assigned load that a lane lacks.

    A subclass may override ``surplus_price``, to return another p that is not negative.
    """

    hooks = ("surplus_price",)

    def surplus_price(self, lane: Lane) -> float:
        """p: the cost of each load that this lane lacks, by default its ``shortage_penalty``."""
        return lane.shortage_penalty

    def add_rows(self, b: Any, x: Any, auction: Auction, supply: Terms, d: Terms) -> Any:
        theta = _shortage(b, b.lanes)  # (6.11)
        _min_volume(b, x, auction, b.volume)  # (6.6)

        @b.Constraint(b.lanes)
        def balance(_: Any, i: str) -> Any:  # (6.10)
            return supply[i] == d[i] + theta[i]

        return sum(self.surplus_price(auction.lane[i]) * theta[i] for i in b.lanes)


class BidShortage(Form):
    """The form of ``r2`` and ``c2``: the shipper pays q for each load below a bid's minimum.

    A subclass may override ``shortage_price``, to return another q that is not negative.
    """

    allows_surplus = False
    hooks = ("shortage_price",)

    def shortage_price(self, bid: Bid) -> float:
        """q: the cost of each load below the minimum, by default its ``shortage_penalty``."""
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
    def min_volume(_: Any, j: str, k: str) -> Any:  # (6.6), or (6.13) if z is counted
        part = auction.part[j, k]
        return part.min_volume * x[part.award_key] <= counted[j, k]


def _shortage(b: Any, index: Any) -> Any:
    import pyomo.core as pyo  # here, because `check` loads the forms and must stay instant

    b.shortage = pyo.Var(index, domain=pyo.NonNegativeReals)
    return b.shortage

"""The second stage: who carries what, once the award and the volumes are known.

The deterministic models hold this block once. The sampled and robust models repeat it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo

from formulations.auction.award import Award
from formulations.auction.data import Bid
from formulations.auction.variants import Form
from formulations.rows import add_rules


@dataclass(frozen=True)
class Assignment(Award):
    """What a rule of the assignment stage sees as ``model``: the award, and one scenario."""

    volume: Any
    """y, by ``bid.key``: the volume on each lane of the package."""
    spot: Any
    """φ, by lane id: the volume left to the spot market."""
    demand: Mapping[str, Any]
    """d, by lane id: a number, or a variable in the methods that reason about all volumes."""


def assign(
    block: pyo.Block,
    award: Award,
    form: Form,
    demand: Mapping[str, Any],
    *,
    bids: Sequence[Bid] | None = None,
    tight: bool = False,
) -> None:
    """Fill ``block`` with the assignment of ``demand``, and its ``cost``.

    ``bids`` may narrow it to some bids, which must lie within the lanes of ``demand``.
    ``tight`` lowers US to the most that a bid would ever carry, which keeps every award's cost.
    """
    auction, x = award.auction, award.accepted
    bids = auction.bids if bids is None else bids
    block.bids = pyo.Set(initialize=[bid.key for bid in bids], dimen=2)
    block.lanes = pyo.Set(initialize=list(demand))
    block.volume = y = pyo.Var(block.bids, domain=pyo.NonNegativeReals)  # (6.8)
    block.spot = spot = pyo.Var(block.lanes, domain=pyo.NonNegativeReals)  # (6.9)

    supply = {i: [spot[i]] for i in demand}
    for bid in bids:
        volume = y[bid.key]
        for i in bid.lanes:
            supply[i].append(volume)

    @block.Constraint(block.bids)
    def max_volume(_: Any, j: str, k: str) -> Any:  # (6.7)
        bid = auction.bid[j, k]
        most = _useful_volume(award, form, demand, bid) if tight else bid.max_volume
        return y[j, k] <= most * x[j, k]

    penalty = _FORMS[form](block, award, {i: sum(terms) for i, terms in supply.items()}, demand)
    block.cost = pyo.Expression(  # (6.4), (6.12), (6.15)
        expr=sum(auction.adjusted[key].price * y[key] for key in block.bids)
        + sum(auction.lane[i].spot_price * spot[i] for i in demand)
        + penalty
    )

    def view(own: pyo.Block) -> Assignment:
        return Assignment(auction, award.first_stage, own, y, spot, demand)

    add_rules(block, (rule for rule in auction.rules if rule.stage == "assignment"), auction, view)


def _useful_volume(award: Award, form: Form, demand: Mapping[str, float], bid: Bid) -> float:
    volumes = [demand[i] for i in bid.lanes]
    if form == "bid-shortage":
        return min(bid.max_volume, *volumes)  # by (6.16)
    # Volume past every lane's is wasted, unless a rule asks for it or the price is negative.
    ruled = any(rule.stage == "assignment" for rule in award.auction.rules)
    if ruled or award.auction.adjusted[bid.key].price < 0:
        return bid.max_volume
    return min(bid.max_volume, max(bid.min_volume, *volumes))


Terms = Mapping[str, Any]


def _min_volume(b: pyo.Block, award: Award, shortage: Callable[[str, str], Any]) -> None:
    @b.Constraint(b.bids)
    def min_volume(_: Any, j: str, k: str) -> Any:  # (6.6), or with a shortage (6.13)
        least = award.auction.bid[j, k].min_volume
        return least * award.accepted[j, k] <= b.volume[j, k] + shortage(j, k)


def _benchmark(b: pyo.Block, award: Award, supply: Terms, d: Terms) -> Any:
    _min_volume(b, award, lambda j, k: 0)
    b.balance = pyo.Constraint(b.lanes, rule=lambda _, i: supply[i] >= d[i])  # (6.5)
    return 0


def _lane_shortage(b: pyo.Block, award: Award, supply: Terms, d: Terms) -> Any:
    b.shortage = theta = pyo.Var(b.lanes, domain=pyo.NonNegativeReals)  # (6.11)
    _min_volume(b, award, lambda j, k: 0)
    b.balance = pyo.Constraint(b.lanes, rule=lambda _, i: supply[i] == d[i] + theta[i])  # (6.10)
    return sum(award.auction.lane[i].shortage_penalty * theta[i] for i in b.lanes)


def _bid_shortage(b: pyo.Block, award: Award, supply: Terms, d: Terms) -> Any:
    b.shortage = z = pyo.Var(b.bids, domain=pyo.NonNegativeReals)  # (6.14)
    _min_volume(b, award, lambda j, k: z[j, k])
    b.balance = pyo.Constraint(b.lanes, rule=lambda _, i: supply[i] == d[i])  # (6.16)
    return sum(award.auction.bid[key].shortage_penalty * z[key] for key in b.bids)


# Each adds its rows, and returns its penalty cost.
_FORMS = {"benchmark": _benchmark, "lane-shortage": _lane_shortage, "bid-shortage": _bid_shortage}

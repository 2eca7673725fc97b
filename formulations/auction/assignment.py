"""The second stage: who carries what, once the award and the volumes are known.

The deterministic models hold this block once. The sampled and robust models repeat it.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import pyomo.core as pyo

from formulations.auction.data import Bid
from formulations.auction.forms import Form
from formulations.auction.stages import Assignment, Award
from formulations.rows import add_rules, cost_terms


def assign(
    block: pyo.Block,
    award: Award,
    form: Form,
    demand: Mapping[str, Any],
    *,
    bids: Sequence[Bid] | None = None,
    tight: bool = False,
) -> None:
    """Fill ``block`` with the assignment of ``demand``, and its ``cost``, rules' terms included.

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

    penalty = form.add_rows(block, x, auction, {i: sum(supply[i]) for i in supply}, demand)
    block.cost = pyo.Expression(  # (6.4), (6.12), (6.15)
        expr=sum(auction.adjusted[key].price * y[key] for key in block.bids)
        + sum(auction.lane[i].spot_price * spot[i] for i in demand)
        + penalty
    )

    def view(own: pyo.Block) -> Assignment:
        return Assignment(auction, award.first_stage, own, award.xor, y, spot, demand)

    add_rules(block, auction.rules_of("assignment"), auction, view)
    block.cost.expr = block.cost.expr + sum(cost_terms(block))


def _useful_volume(award: Award, form: Form, demand: Mapping[str, float], bid: Bid) -> float:
    volumes = [demand[i] for i in bid.lanes]
    if not form.allows_surplus:
        return min(bid.max_volume, *volumes)  # by (6.16)
    # Volume past every lane's is wasted, unless a rule asks for it or the price is negative.
    if award.auction.rules_of("assignment") or award.auction.adjusted[bid.key].price < 0:
        return bid.max_volume
    return min(bid.max_volume, max(bid.min_volume, *volumes))

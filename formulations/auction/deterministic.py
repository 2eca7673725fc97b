"""The winner determination problems of chapter 6, in which volumes are known."""

from collections.abc import Mapping
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr import LinearExpression

from formulations.auction.assignment import assign
from formulations.auction.award import award_model
from formulations.auction.data import Auction
from formulations.auction.forms import Form


def deterministic_model(
    auction: Auction, form: Form, *, tight: bool = False, demand: Mapping[str, float] | None = None
) -> pyo.ConcreteModel:
    """The award, one assignment of ``demand`` or else of the lanes' volumes, and its cost."""
    if not form.assigns_volume:
        return _covering_model(auction)
    model, award = award_model(auction, "winner determination")
    model.assignment = pyo.Block()
    demand = demand or {lane.id: lane.volume for lane in auction.lanes}
    assign(model.assignment, award, form, demand, weight=1.0, tight=tight)
    model.cost = pyo.Objective(expr=model.award.cost + model.assignment.cost)
    return model


def _covering_model(auction: Auction) -> pyo.ConcreteModel:
    model, award = award_model(auction, "set covering")
    x = list(award.accepted.values())
    on_lane: dict[str, list[Any]] = {lane: [] for lane in auction.lane}
    for bid, accepted in zip(auction.bids, x, strict=True):
        for lane in bid.lanes:
            on_lane[lane].append(accepted)
    if not all(on_lane.values()):
        model.no_bid = pyo.Var(bounds=(0, 0))  # stands for the empty sum, which Pyomo refuses

    @model.Constraint(list(on_lane))
    def cover(_: Any, i: str) -> Any:  # (6.2)
        return LinearExpression(on_lane[i] or [model.no_bid]) >= 1

    prices = [auction.total_price(bid) for bid in auction.adjusted.values()]
    shipping = LinearExpression(linear_coefs=prices, linear_vars=x)
    model.cost = pyo.Objective(expr=model.award.cost + shipping)  # (6.1)
    return model

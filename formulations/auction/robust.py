"""The two-stage robust model of chapter 8."""

from collections.abc import Iterable, Mapping
from typing import Any

import pyomo.core as pyo

from formulations.auction.assignment import assign, next_block, numbered_blocks
from formulations.auction.award import award_model
from formulations.auction.data import Auction, Bid
from formulations.auction.forms import Form
from formulations.auction.stages import Award


def robust_model(
    auction: Auction, form: Form, vertices: Iterable[Mapping[str, float]] = ()
) -> tuple[pyo.ConcreteModel, Award]:
    """The vertex reformulation (P7), (8.22)-(8.27).

    With only some of the vertices, or with Benders ``cuts``, it is a master problem.
    """
    model, award = award_model(auction, "robust")
    model.worst = pyo.Var(bounds=(_least_cost(auction), None))
    model.cost = pyo.Objective(expr=model.award.cost + model.worst)  # (8.22)
    model.vertex = numbered_blocks()
    model.cuts = pyo.ConstraintList()  # (8.12)
    for demand in vertices:
        add_vertex(model, award, form, demand)
    return model, award


def _least_cost(auction: Auction) -> float | None:
    """A floor that keeps the first master bounded: 0, or none if a cost may be negative."""
    if any(rule.defines("cost_term") for rule in auction.rules_of("assignment")):
        return None
    return None if any(price < 0 for price in auction.adjusted_price.values()) else 0.0


def add_vertex(
    model: pyo.ConcreteModel,
    award: Award,
    form: Form,
    demand: Mapping[str, float],
    *,
    tight: bool = False,
) -> None:
    block = next_block(model.vertex)
    assign(block, award, form, demand, tight=tight)  # (8.24)-(8.27)
    block.no_worse = pyo.Constraint(expr=model.worst >= block.cost)  # (8.23)
    block.demand = demand


def sum_of_greatest(model: pyo.ConcreteModel, terms: Mapping[str, Any], gamma: int) -> Any:
    """The sum of the Γ greatest terms, where it is minimised: Bertsimas and Sim's linear dual."""
    model.move_price = price = pyo.Var(domain=pyo.NonNegativeReals)
    model.excess = excess = pyo.Var(list(terms), domain=pyo.NonNegativeReals)
    model.moves = pyo.Constraint(list(terms), rule=lambda _, i: price + excess[i] >= terms[i])
    return gamma * price + sum(excess.values())


def reduces(auction: Auction, form: Form) -> bool:
    """Whether ``reduced_model`` is valid: (6.16) holds, and no rule touches the assignment."""
    return not form.allows_surplus and not auction.rules_of("assignment")


def reduced_model(auction: Auction, form: Form, totals: Iterable[float]) -> pyo.ConcreteModel:
    """The vertex reformulation P7, without the variables that are always zero.

    Each vertex puts one of the ``totals`` on one lane, so (6.16) lets only the bids on that lane
    alone carry any. Every other winning bid pays its whole shortage penalty.
    """
    model, award = robust_model(auction, form)

    def idle_penalty(parts: Iterable[Bid]) -> Any:
        x = award.accepted
        return sum(form.shortage_price(p) * p.min_volume * x[p.award_key] for p in parts)

    model.all_idle = pyo.Var()
    model.idle = pyo.Constraint(expr=model.all_idle == idle_penalty(auction.parts))
    alone = {i: [p for p in on if len(p.lanes) == 1] for i, on in auction.parts_on.items()}
    # Of the lanes that no bid holds alone, the dearest on the spot market is the worst.
    spot_only = (lane for lane in auction.lanes if not alone[lane.id])
    dearest = max(spot_only, key=lambda lane: lane.spot_price, default=None)
    for total in totals:
        for lane in auction.lanes:
            if (parts := alone[lane.id]) or lane is dearest:
                block = next_block(model.vertex)
                assign(block, award, form, {lane.id: total}, parts=parts, tight=True)
                others = model.all_idle - idle_penalty(parts)
                block.no_worse = pyo.Constraint(expr=model.worst >= block.cost + others)  # (8.23)
    return model

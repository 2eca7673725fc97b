"""The two-stage robust model of chapter 8, and its adversarial subproblem (P2) on a budget set."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import isfinite
from typing import Any

import pyomo.core as pyo

from formulations.auction.assignment import assign, next_block, numbered_blocks
from formulations.auction.award import award_model
from formulations.auction.data import Auction, Bid
from formulations.auction.forms import Form
from formulations.auction.stages import Award
from formulations.auction.uncertainty import Move, Polytope, Volumes

Range = tuple[float, float]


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
    has_terms = any(rule.defines("cost_term") for rule in auction.rules_of("assignment"))
    if has_terms or auction.rules_of("model"):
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


@dataclass(frozen=True)
class Column:
    cost: float
    bounds: Range
    entries: Mapping[int, float]
    """Its coefficient in each row."""


@dataclass(frozen=True)
class SecondStage:
    """The assignment for one award, as a linear program in which each lane's volume is a column."""

    rows: Sequence[Range]
    columns: Sequence[Column]
    demand: Mapping[str, Column]
    constant: float = 0.0


def adversary_model(
    within: Polytope, stage: SecondStage, ranges: Mapping[str, Range]
) -> pyo.ConcreteModel:
    """Maximise the dual of the second stage over the set, with each λ held in its range."""
    model = pyo.ConcreteModel("worst case")
    model.price = price = pyo.Var(list(ranges), bounds=lambda _, i: ranges[i])  # λ
    at_mean = sum(lane.volume * price[lane.id] for lane in within.auction.lanes)
    moves = within.moves() or []
    value = _dual(model, stage) + at_mean + _deviation(model, moves, within.gamma, ranges)
    model.value = pyo.Objective(expr=value, sense=pyo.maximize)  # (8.7)
    return model


def worst_demand(model: pyo.ConcreteModel, within: Polytope) -> Volumes:
    """The point of the set that is worst at the solved prices: a knapsack, filled by ratio."""
    demand, gamma = within.mean, within.gamma
    gains = {move: model.price[move.lane].value * move.change for move in within.moves() or ()}
    for move in sorted(gains, key=lambda move: -gains[move] / move.budget):
        if gains[move] > 0 and gamma > 0:
            part = min(1.0, gamma / move.budget)
            demand[move.lane] += part * move.change
            gamma -= part * move.budget
    return demand


def _dual(model: pyo.ConcreteModel, stage: SecondStage) -> Any:
    """Add the dual of any second stage. Returns the part of (8.2) that is free of the volumes."""
    model.multiplier = pyo.VarList(domain=pyo.NonNegativeReals)  # (8.6)
    model.dual_rows = pyo.ConstraintList()  # (8.3)-(8.5)
    value = [stage.constant]

    def multiplier(bounds: Range) -> Any:
        total = 0
        for sign, bound in zip((1, -1), bounds, strict=True):
            if isfinite(bound):
                one = model.multiplier.add()
                value.append(sign * bound * one)
                total += sign * one
        return total

    row = [multiplier(bounds) for bounds in stage.rows]
    columns = [(column, multiplier(column.bounds)) for column in stage.columns]
    columns += [(column, model.price[i]) for i, column in stage.demand.items()]
    for column, own in columns:
        priced = own + sum(a * row[r] for r, a in column.entries.items())
        if not pyo.is_constant(priced):
            model.dual_rows.add(priced == column.cost)
    return sum(value)


def _deviation(
    model: pyo.ConcreteModel, moves: list[Move], gamma: float, ranges: Mapping[str, Range]
) -> Any:
    """Σ λ (d − μ) at a vertex of the set, with each product of λ and a choice made linear."""
    lanes = list(dict.fromkeys(move.lane for move in moves))
    if not moves:
        return 0
    model.full = full = pyo.Var(range(len(moves)), domain=pyo.Binary)
    model.links = links = pyo.ConstraintList()
    # With whole budgets and a whole Γ, no lane ever moves part of the way.
    uneven = gamma % 1 > 0 or any(move.budget < 1 for move in moves)
    model.partial = partial = pyo.Var(range(len(moves) if uneven else 0), domain=pyo.Binary)
    choices: dict[str, list[Any]] = {i: [] for i in lanes}
    for chosen in (full, partial):
        for n in chosen:
            choices[moves[n].lane].append(chosen[n])

    # λ is split among a lane's choices: each share is λ if that choice is made, and else 0.
    model.share = pyo.VarList()
    share = pyo.ComponentMap()
    for i in lanes:
        low, high = ranges[i]
        for choice in choices[i]:
            share[choice] = model.share.add()
            links.add(share[choice] >= low * choice)
            links.add(share[choice] <= high * choice)
        stays, rest = 1 - sum(choices[i]), model.price[i] - sum(share[c] for c in choices[i])
        links.add(stays >= 0)
        links.add(rest >= low * stays)
        links.add(rest <= high * stays)

    left = gamma - sum(move.budget * full[n] for n, move in enumerate(moves))
    links.add(left >= 0)
    gain = sum(move.change * share[full[n]] for n, move in enumerate(moves))
    if not uneven:
        return gain

    # One more lane may take what is left of the budget, at its gain per unit of budget, `rate`.
    rates = [move.change / move.budget for move in moves]
    top = max(0.0, *(r * end for r, m in zip(rates, moves, strict=True) for end in ranges[m.lane]))
    model.rate = rate = pyo.Var(bounds=(0, top))
    model.rate_if_full = both = pyo.Var(full.index_set(), domain=pyo.NonNegativeReals)
    model.last_gain = last_gain = pyo.Var()
    any_partial = sum(partial.values())
    room = sum(move.budget * partial[n] for n, move in enumerate(moves))
    links.add(any_partial <= 1)
    links.add(left <= room + gamma * (1 - any_partial))
    links.add(rate == sum(r * share[partial[n]] for n, r in enumerate(rates)))
    for n in full:
        links.add(both[n] >= rate - top * (1 - full[n]))
    links.add(last_gain <= gamma * rate - sum(m.budget * both[n] for n, m in enumerate(moves)))
    # These two add nothing at a whole solution, and much to the relaxation.
    links.add(last_gain <= top * left)
    links.add(last_gain <= (gamma % 1 if all(m.budget == 1 for m in moves) else 1) * rate)
    return gain + last_gain

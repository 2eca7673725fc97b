"""The adversarial subproblem (P2) on a budget set, as a mixed-integer program."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isfinite
from typing import Any

import pyomo.core as pyo

from formulations.auction.uncertainty import Move, Polytope, Volumes

Range = tuple[float, float]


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

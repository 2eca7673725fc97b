"""The second stage: who carries what, once the award and the volumes are known.

The deterministic models hold this block once. The sampled and robust models repeat it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import Any

import pyomo.core as pyo

from formulations.auction.bids import Bid
from formulations.auction.forms import Form
from formulations.auction.stages import Assignment, Award, BundleVolumes
from formulations.auction.volume_bounds import allow_for_rules, useful_volumes
from formulations.errors import InputError, Problem
from formulations.rows import add_rules, cost_terms

HEADROOM = 10
"""A model that is not tight keeps US up to this many times the useful volume, so that it keeps the
file's numbers and has room for a user's changes. Much more would let a solver's tolerance on x
carry loads. The number is a judgement."""


def numbered_blocks() -> pyo.Block:
    """Room for copies of the assignment. Its index set holds the numbers of those that exist."""
    return pyo.Block(pyo.Set(dimen=1))


def next_block(blocks: pyo.Block) -> pyo.Block:
    """Add an empty block to ``numbered_blocks``. The first has the number 1."""
    blocks.index_set().add(number := len(blocks) + 1)
    return blocks[number]


def assign(
    block: pyo.Block,
    award: Award,
    form: Form,
    demand: Mapping[str, Any],
    *,
    parts: Sequence[Bid] | None = None,
    tight: bool = False,
    most_demand: Mapping[str, float] | None = None,
) -> None:
    """Fill ``block`` with the assignment of ``demand``, and its ``cost``, rules' terms included.

    ``parts`` may narrow it to some parts of bids, which must lie within the lanes of ``demand``.
    ``tight`` lowers US to the most that a part would ever carry, which keeps every award's cost.
    Where ``demand`` holds variables, the block is valid up to the volumes ``most_demand``.
    """
    auction, x = award.auction, award.accepted
    parts = auction.parts if parts is None else parts
    most_demand = demand if most_demand is None else most_demand
    block.bids = pyo.Set(initialize=[part.key for part in parts], dimen=2)
    block.lanes = pyo.Set(initialize=list(demand))
    block.volume = y = pyo.Var(block.bids, domain=pyo.NonNegativeReals)  # (6.8)
    block.spot = spot = pyo.Var(block.lanes, domain=pyo.NonNegativeReals)  # (6.9)
    block.max_volume = pyo.Constraint(block.bids)  # (6.7), filled once the rules are known

    supply = {i: [spot[i]] for i in demand}
    for part in parts:
        volume = y[part.key]
        for i in part.lanes:
            supply[i].append(volume)

    penalty = form.add_rows(block, x, auction, {i: sum(supply[i]) for i in supply}, demand)
    block.cost = pyo.Expression(  # (6.4), (6.12), (6.15)
        expr=sum(auction.adjusted_price[key] * y[key] for key in block.bids)
        + sum(auction.lane[i].spot_price * spot[i] for i in demand)
        + penalty
    )
    useful = useful_volumes(auction, form, parts, most_demand)

    def most(part: Bid) -> float:
        if (volume := min(part.capacity, (1 if tight else HEADROOM) * useful[part.key])) < inf:
            return volume
        message = f"{part}: it has no max-volume, and the rules could make any volume worth while"
        remedy = 'Add max-volume="...", or choose r2 or c2, which assign only loads that exist.'
        raise InputError(Problem(message, remedy, auction.source, part.line))

    if rules := auction.rules_of("assignment"):
        view = Assignment(
            **vars(award),
            assignment=block,
            volume=BundleVolumes(auction, y) if auction.has_bundles else y,
            spot=spot,
            demand=demand,
            most_demand=most_demand,
            allows_surplus=form.allows_surplus,
            bound=most,
        )
        add_rules(block, rules, auction, lambda own: replace(view, block=own))
        block.cost.expr = block.cost.expr + sum(cost_terms(block))
        if form.allows_surplus:
            allow_for_rules(useful, view)
            view.update_bounds()
    for part in parts:
        block.max_volume[part.key] = y[part.key] <= most(part) * x[part.award_key]  # (6.7)

"""The second stage: who carries what, once the award and the volumes are known.

The deterministic models hold this block once. The sampled and robust models repeat it.

The coefficient of x in y ≤ US·x (6.7) is derived from the data, since US may be huge or absent.
A bound is valid if every award has a best assignment within it. Under (6.16) the lanes' volumes
give one. Otherwise, volume beyond every lane's and beyond LS only costs money, unless a rule asks
for it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import ceil, inf
from typing import Any

import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn

from formulations.auction.bids import Bid, Key
from formulations.auction.data import Auction
from formulations.auction.forms import Form
from formulations.auction.rules import RULES
from formulations.auction.stages import Assignment, Award, BundleVolumes
from formulations.errors import InputError, Problem
from formulations.rows import add_rules, cost_terms
from formulations.stopping import checkpoint

HEADROOM = 10
"""A model that is not tight keeps US up to this many times the useful volume, so that it keeps the
file's numbers and has room for a user's changes. Much more would let a solver's tolerance on x
carry loads. The number is a judgement."""
Bounds = dict[Key, float]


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
    checkpoint()
    block.bids = pyo.Set(initialize=[part.key for part in parts], dimen=2)
    block.lanes = pyo.Set(initialize=list(demand))
    block.volume = y = pyo.Var(block.bids, domain=pyo.NonNegativeReals)  # (6.8)
    block.spot = spot = pyo.Var(block.lanes, domain=pyo.NonNegativeReals)  # (6.9)
    block.max_volume = pyo.Constraint(block.bids)  # (6.7), filled once the rules are known

    supply = {i: [spot[i]] for i in demand}
    for part in parts:
        checkpoint()
        volume = y[part.key]
        for i in part.lanes:
            supply[i].append(volume)

    penalty = form.add_rows(block, x, auction, {i: sum(supply[i]) for i in supply}, demand)
    block.cost = pyo.Expression(  # (6.4), (6.12), (6.15)
        expr=sum(auction.adjusted_price[key] * y[key] for key in block.bids)
        + sum(auction.lane[i].spot_price * spot[i] for i in demand)
        + penalty
    )
    checkpoint()
    useful = _useful_volumes(auction, form, parts, most_demand)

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
            _allow_for_rules(useful, view)
            view.update_bounds()
    for part in parts:
        checkpoint()
        block.max_volume[part.key] = y[part.key] <= most(part) * x[part.award_key]  # (6.7)


def _useful_volumes(
    auction: Auction, form: Form, parts: Sequence[Bid], most_demand: Mapping[str, float]
) -> Bounds:
    """The most that each part could usefully carry under the built-in rules, whatever its US."""
    if not form.allows_surplus:
        return {part.key: min(map(most_demand.__getitem__, part.lanes)) for part in parts}
    useful = {
        part.key: inf
        if form.surplus_pays(auction, part)
        else max(part.min_volume, *map(most_demand.__getitem__, part.lanes))
        for part in parts
    }
    rules: Any = auction.rules_of("assignment")
    for rule in (rule for rule in rules if type(rule) in RULES):
        for key, volume in rule.volumes_asked(auction).items():
            useful[key] = max(useful[key], volume)
    return useful


def _allow_for_rules(useful: Bounds, model: Assignment) -> None:
    """Raise the bounds to what the rules in the block need: plug-ins' rows, and whole numbers."""
    auction, block = model.auction, model.assignment
    key_of = pyo.ComponentMap((y, key) for key, y in block.volume.items())
    known = pyo.ComponentMap((y, (0, auction.part[key].capacity)) for y, key in key_of.items())
    for lane, d in model.demand.items():
        if not pyo.is_constant(d):
            known[d] = 0, model.most_demand[lane]

    def ends(variable: Any) -> tuple[float, float]:
        low, high = (0, 1) if variable.parent_block() is model.first_stage else variable.bounds
        return known.get(variable, (-inf if low is None else low, inf if high is None else high))

    rebate: Bounds = defaultdict(float)
    discounted = False
    for own in block.component_data_objects(pyo.Block, descend_into=False):
        term = own.component("cost_term")
        if type(getattr(own, "origin", None)) in RULES:
            discounted |= term is not None
            continue
        for row in own.component_data_objects(pyo.Constraint, active=True):
            for variable, volume in _asked_by(row, ends):
                if variable in key_of:
                    useful[key_of[variable]] = max(useful[key_of[variable]], volume)
        if term is not None:
            terms = generate_standard_repn(term.expr, quadratic=False)
            for variable, a in zip(terms.linear_vars, terms.linear_coefs, strict=True):
                if a < 0 and variable in key_of:
                    rebate[key_of[variable]] -= a
    for key, amount in rebate.items():
        if discounted or amount > auction.adjusted_price[key]:
            useful[key] = inf
    for y, key in key_of.items():
        useful[key] = max(useful[key], y.value if y.fixed else y.lb or 0)
        if useful[key] < inf and y.is_integer():
            useful[key] = ceil(useful[key])


def _asked_by(row: Any, ends: Callable[[Any], tuple[float, float]]) -> Iterator[tuple[Any, float]]:
    """For each variable whose fall could break the row: a value at which it meets the row alone.

    This is the dual bound strengthening of a presolve, for variables whose least value is 0.
    """
    low, body, high = row.to_bounded_expression(evaluate_bounds=True)
    terms = generate_standard_repn(body, quadratic=False)
    yield from ((variable, inf) for variable in terms.nonlinear_vars)
    for sign, bound in ((1, low), (-1, high)):
        if bound is not None:
            pairs = zip(terms.linear_vars, terms.linear_coefs, strict=True)
            signed = [(variable, sign * a) for variable, a in pairs if a]
            least = sum(a * ends(variable)[a < 0] for variable, a in signed)
            needed = sign * (bound - terms.constant) - least
            yield from ((variable, needed / a) for variable, a in signed if a > 0)

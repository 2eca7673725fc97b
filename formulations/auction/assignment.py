"""The second stage: who carries what, once the award and the volumes are known.

The deterministic models hold this block once. The sampled and robust models repeat it.

The coefficient of x in y ≤ US·x (6.7) is derived from the data, since US may be huge or absent.
A bound is valid if every award has a best assignment within it. Under (6.16) the lanes' volumes
give one. Otherwise, volume beyond every lane's and beyond LS only costs money, unless a rule asks
for it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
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
from formulations.rows import add_rules, cost_terms, extend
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
    weight: float | None = None,
    parts: Sequence[Bid] | None = None,
    tight: bool = False,
    most_demand: Mapping[str, float] | None = None,
) -> None:
    """Fill ``block`` with the assignment of ``demand``, and its ``cost``, rules' terms included.

    ``weight`` is the probability of these volumes, if they have one.
    ``parts`` may narrow it to some parts of bids, which must lie within the lanes of ``demand``.
    ``tight`` lowers US to the most that a part would ever carry, which keeps every award's cost.
    Where ``demand`` holds variables, the block is valid up to the volumes ``most_demand``.
    """
    auction, x = award.auction, award.accepted
    parts = auction.parts if parts is None else parts
    most_demand = demand if most_demand is None else most_demand
    checkpoint()
    block.demand, block.weight = dict(demand), weight
    award.first_stage.parent_block().assignments.append(block)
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
    block.useful_volume = useful = _useful_volumes(auction, form, parts, most_demand)

    def most(part: Bid) -> float:
        if (volume := min(part.capacity, (1 if tight else HEADROOM) * useful[part.key])) < inf:
            return volume
        message = f"{part}: it has no max-volume, and the rules could make any volume worth while"
        remedy = 'Add max-volume="...", or choose r2 or c2, which assign only loads that exist.'
        raise InputError(Problem(message, remedy, auction.source, part.line))

    block.view = view = Assignment(
        **vars(award),
        assignment=block,
        volume=BundleVolumes(auction, y) if auction.has_bundles else y,
        spot=spot,
        demand=demand,
        most_demand=most_demand,
        allows_surplus=form.allows_surplus,
        bound=most,
    )
    if rules := auction.rules_of("assignment"):
        add_rules(block, rules, auction, lambda own: replace(view, block=own))
        block.cost.expr = block.cost.expr + sum(cost_terms(block))
        if form.allows_surplus:
            _allow_for_rules(block)
    for part in parts:
        checkpoint()
        block.max_volume[part.key] = _max_volume(block, part)


def _max_volume(block: pyo.Block, part: Bid) -> Any:
    view = block.view
    return block.volume[part.key] <= view.bound(part) * view.accepted[part.award_key]  # (6.7)


def extend_model(model: pyo.Block, auction: Auction) -> None:
    """Apply the rules of the stage ``model``, and raise each M in (6.7) to what they could ask.

    The rows that they add or change are listed in ``model.extension_rows``.
    """
    if not auction.rules_of("model"):
        return
    before = pyo.ComponentMap((r, r.expr) for r in model.component_data_objects(pyo.Constraint))
    blocks = [block for block in model.assignments if block.view.allows_surplus]
    limits = [(b, auction.part[key], row) for b in blocks for key, row in b.max_volume.items()]
    extend(model, auction)
    rows = model.component_data_objects(pyo.Constraint, active=True)
    model.extension_rows = [row for row in rows if before.get(row) is not row.expr]

    goals = model.component_data_objects(pyo.Objective, active=True)
    costs = [*(int(goal.sense) * goal.expr for goal in goals), *(b.cost.expr for b in blocks)]
    place = _places(blocks)
    for cost in costs if blocks else ():
        terms = generate_standard_repn(cost, quadratic=False)
        nonlinear = ((y, -inf) for y in terms.nonlinear_vars)
        for y, a in (*zip(terms.linear_vars, terms.linear_coefs, strict=True), *nonlinear):
            block, key = place.get(y, (None, None))
            if block is not None and a < min(0, auction.adjusted_price[key]) * (1 + 1e-9):
                block.useful_volume[key] = inf  # the rule rewards volume
    _allow_for_rows(blocks, model.extension_rows)
    for block, part, row in limits:
        checkpoint()
        if row.expr is before[row]:
            row.set_value(_max_volume(block, part))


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


def _places(blocks: Iterable[pyo.Block]) -> Mapping[Any, Any]:
    """For each y, its assignment and the key of its part."""
    return pyo.ComponentMap((y, (b, key)) for b in blocks for key, y in b.volume.items())


def _allow_for_rules(block: pyo.Block) -> None:
    """Raise the bounds to what the plug-ins in the block need, by their cost terms and rows."""
    place, rows, discounted = _places([block]), [], False
    rebate: Bounds = defaultdict(float)
    for own in block.component_data_objects(pyo.Block, descend_into=False):
        term = own.component("cost_term")
        if type(getattr(own, "origin", None)) in RULES:
            discounted |= term is not None
            continue
        rows += own.component_data_objects(pyo.Constraint, active=True)
        if term is not None:
            terms = generate_standard_repn(term.expr, quadratic=False)
            for variable, a in zip(terms.linear_vars, terms.linear_coefs, strict=True):
                if a < 0 and variable in place:
                    rebate[place[variable][1]] -= a
    for key, amount in rebate.items():
        if discounted or amount > block.view.auction.adjusted_price[key]:
            block.useful_volume[key] = inf
    _allow_for_rows([block], rows)


def _allow_for_rows(blocks: Sequence[pyo.Block], rows: Iterable[Any]) -> None:
    """Raise the assignments' bounds to what these rows ask, and each y's own bound and domain."""
    if not blocks:
        return
    place, award = _places(blocks), blocks[0].view
    known = pyo.ComponentMap(
        (y, (0, award.auction.part[k].capacity)) for y, (_, k) in place.items()
    )
    for block in blocks:
        for lane, d in block.view.demand.items():
            if not pyo.is_constant(d):
                known[d] = 0, block.view.most_demand[lane]

    def ends(variable: Any) -> tuple[float, float]:
        low, high = (0, 1) if variable.parent_block() is award.first_stage else variable.bounds
        return known.get(variable, (-inf if low is None else low, inf if high is None else high))

    asked = pyo.ComponentMap((y, y.value if y.fixed else y.lb or 0) for y in place)
    for variable, volume in (pair for row in rows for pair in _asked_by(row, ends)):
        if variable in asked:
            asked[variable] = max(asked[variable], volume)
    for y, (block, key) in place.items():
        volume = max(block.useful_volume[key], asked[y])
        block.useful_volume[key] = ceil(volume) if volume < inf and y.is_integer() else volume
    for block in blocks:
        block.view.update_bounds()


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

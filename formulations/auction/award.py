"""The first stage: which bids win."""

from collections.abc import Sequence
from dataclasses import replace

import pyomo.core as pyo

from formulations.auction.data import Auction
from formulations.auction.rules import Xor, holds
from formulations.auction.stages import Award
from formulations.rows import add_rules, cost_terms
from formulations.rules import Rule


def award_stage(parent: pyo.Block, auction: Auction, rules: Sequence[Rule] | None = None) -> Award:
    """Give ``parent`` the block ``award``, with x, the rules of its stage, and their ``cost``.

    ``rules`` may narrow it to some of the auction's rules. Each assignment of this award will join
    the list ``parent.assignments``.
    """
    rules = auction.rules_of("award") if rules is None else rules
    parent.award = block = pyo.Block(concrete=True)
    parent.assignments = []
    block.bids = pyo.Set(initialize=list(auction.bid), dimen=2)
    block.accepted = pyo.Var(block.bids, domain=pyo.Binary)  # (6.3)
    block.cost = pyo.Expression()
    block.view = award = Award(auction, block, block, holds(rules, Xor))
    add_rules(block, rules, auction, lambda own: replace(award, block=own))
    block.cost.expr = sum(cost_terms(block))
    return award


def award_model(
    auction: Auction, name: str, rules: Sequence[Rule] | None = None
) -> tuple[pyo.ConcreteModel, Award]:
    """A new model that holds the award stage."""
    model = pyo.ConcreteModel(name)
    return model, award_stage(model, auction, rules)


def rules_model(auction: Auction, rules: Sequence[Rule] | None = None) -> pyo.ConcreteModel:
    """The award stage alone: it asks whether its rules can be met, and at what cost."""
    model, _ = award_model(auction, "rules", rules)
    model.cost = pyo.Objective(expr=model.award.cost)
    return model

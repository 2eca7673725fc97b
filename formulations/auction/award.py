"""The first stage: which bids win."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import pyomo.core as pyo

from formulations.auction.data import Auction, Bid
from formulations.auction.rules import Xor, holds
from formulations.rows import add_rules


@dataclass(frozen=True)
class Award:
    """What a rule of the award stage sees as ``model``."""

    auction: Auction
    first_stage: pyo.Block
    block: pyo.Block
    """The rule's own block, for any variables that it needs."""

    @property
    def accepted(self) -> Any:
        """x, by ``bid.key``: 1 if the bid wins."""
        return self.first_stage.accepted

    @property
    def winner(self) -> Any:
        """w, by carrier id: 1 if the carrier wins any bid. It is made on first use."""
        if self.first_stage.component("winner") is None:
            _add_winners(self.first_stage, self.auction)
        return self.first_stage.winner

    def any_of(self, bids: Iterable[Bid]) -> Any:
        """A term that is 1 if any of these bids wins, and 0 otherwise."""
        accepted = [self.accepted[key] for key in dict.fromkeys(bid.key for bid in bids)]
        if len(accepted) <= 1:
            return sum(accepted)
        if self.block.component("any_won") is None:
            self.block.any_won = pyo.VarList(domain=pyo.Binary)
            self.block.any_won_if = pyo.ConstraintList()
        won = self.block.any_won.add()
        self.block.any_won_if.add(won <= sum(accepted))
        for x in accepted:
            self.block.any_won_if.add(x <= won)
        return won


def award_model(auction: Auction, name: str) -> tuple[pyo.ConcreteModel, Award]:
    """A model whose block ``award`` holds x (6.3) and the rules of the award stage."""
    model = pyo.ConcreteModel(name)
    model.award = block = pyo.Block()
    block.bids = pyo.Set(initialize=list(auction.bid), dimen=2)
    block.accepted = pyo.Var(block.bids, domain=pyo.Binary)
    award = Award(auction, block, block)
    rules = (rule for rule in auction.rules if rule.stage == "award")
    add_rules(block, rules, auction, lambda own: replace(award, block=own))
    return model, award


def rules_model(auction: Auction) -> pyo.ConcreteModel:
    """The award stage with nothing to minimise: it asks only whether the rules can be met."""
    model, _ = award_model(auction, "rules")
    model.cost = pyo.Objective(expr=0)
    return model


def _add_winners(block: pyo.Block, auction: Auction) -> None:
    x, carriers = block.accepted, list(auction.carrier)

    def bids_won(j: str) -> Any:
        return sum(x[bid.key] for bid in auction.carrier[j].bids)

    if holds(auction, Xor):  # w is then redundant
        block.winner = pyo.Expression(carriers, rule=lambda _, j: bids_won(j))
        return
    block.winner = w = pyo.Var(carriers, domain=pyo.Binary)
    block.winner_if_bid = pyo.Constraint(block.bids, rule=lambda _, j, k: x[j, k] <= w[j])
    block.bid_if_winner = pyo.Constraint(carriers, rule=lambda _, j: bids_won(j) >= w[j])

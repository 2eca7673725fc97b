"""The variables of each stage, as rules and forms see them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo

from formulations.auction.data import Auction, Bid


@dataclass(frozen=True)
class Award:
    """What a rule of the award stage sees as ``model``."""

    auction: Auction
    first_stage: pyo.Block
    block: pyo.Block
    """The rule's own block, for any variables that it needs."""
    xor: bool
    """Whether each carrier wins at most one bid, so that w needs no variables of its own."""

    @property
    def accepted(self) -> Any:
        """x, by ``bid.key``: 1 if the bid wins."""
        return self.first_stage.accepted

    @property
    def winner(self) -> Any:
        """w, by carrier id: 1 if the carrier wins any bid. It is made on first use."""
        if self.first_stage.component("winner") is None:
            self._add_winners()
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

    def _add_winners(self) -> None:
        block, x, carriers = self.first_stage, self.accepted, list(self.auction.carrier)

        def bids_won(j: str) -> Any:
            return sum(x[bid.key] for bid in self.auction.carrier[j].bids)

        if self.xor:
            block.winner = pyo.Expression(carriers, rule=lambda _, j: bids_won(j))
            return
        block.winner = w = pyo.Var(carriers, domain=pyo.Binary)
        block.winner_if_bid = pyo.Constraint(block.bids, rule=lambda _, j, k: x[j, k] <= w[j])
        block.bid_if_winner = pyo.Constraint(carriers, rule=lambda _, j: bids_won(j) >= w[j])


@dataclass(frozen=True)
class Assignment(Award):
    """What a rule of the assignment stage sees as ``model``: the award, and one scenario."""

    volume: Any
    """y, by ``bid.key``: the volume on each lane of the package."""
    spot: Any
    """φ, by lane id: the volume left to the spot market."""
    demand: Mapping[str, Any]
    """d, by lane id: a number, or a variable in the methods that reason about all volumes."""

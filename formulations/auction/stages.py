"""The variables of each stage, as rules and forms see them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import pyomo.core as pyo

from formulations.auction.bids import Bid, Key
from formulations.auction.data import Auction
from formulations.errors import InputError, Problem
from formulations.rules import Rule

Term: TypeAlias = pyo.NumericValue | float
"""A Pyomo variable, parameter or linear expression, or a plain number."""


@dataclass(frozen=True)
class Award:
    """The first-stage variables, which a rule of the award stage receives as ``model``."""

    auction: Auction
    first_stage: pyo.Block
    block: pyo.Block
    """The rule's own block, for any variables that it needs."""
    xor: bool
    """Whether each carrier wins at most one bid, so that w needs no variables of its own."""

    if not TYPE_CHECKING:  # A type checker that saw this would accept any misspelt name.

        def __getattr__(self, name: str) -> object:
            if name in ("volume", "spot", "demand", "most_demand", "most_volume", "real_loads"):
                raise AttributeError(f'only a rule with stage = "assignment" has model.{name}')
            return object.__getattribute__(self, name)  # raises the usual error

    @property
    def accepted(self) -> pyo.Var:
        """x, by ``bid.key``: 1 if the bid wins."""
        return self.first_stage.accepted

    @property
    def winner(self) -> pyo.Var | pyo.Expression:
        """w, by carrier id: 1 if the carrier wins any bid. It is made on first use."""
        if self.first_stage.component("winner") is None:
            self._add_winners()
        return self.first_stage.winner

    def any_of(self, bids: Iterable[Bid]) -> Term:
        """ω: a linear term that is 1 if any of these bids wins, and 0 otherwise."""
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

    def reached(self, rule: Rule) -> Term:
        """t: a binary that can be 1 only if the award reaches the rule's ``award_threshold``."""
        return self._reached[list(self.auction.thresholds).index(rule)]

    def decision(self, n: int) -> Term:
        """The n-th first-stage variable that an assignment may use: all x, then w, then t."""
        auction = self.auction
        if n < len(auction.bids):
            return self.accepted[auction.bids[n].key]
        if (n := n - len(auction.bids)) < len(auction.carriers):
            return self.winner[auction.carriers[n].id]
        return self._reached[n - len(auction.carriers)]

    def values(self) -> list[float]:
        """The solved value of each ``decision``. Those that the model never made count as 0."""
        found = [x.value for x in self.accepted.values()]
        for name, items in (
            ("winner", self.auction.carriers),
            ("reached", self.auction.thresholds),
        ):
            made = self.first_stage.component(name)
            found += [0.0] * len(items) if made is None else map(pyo.value, made.values())
        return found

    @property
    def _reached(self) -> Any:
        if self.first_stage.component("reached") is None:
            self._add_thresholds()
        return self.first_stage.reached

    def _add_thresholds(self) -> None:
        block, thresholds = self.first_stage, self.auction.thresholds.values()
        block.reached = pyo.Var(range(len(thresholds)), domain=pyo.Binary)
        block.counted = pyo.VarList(domain=pyo.NonNegativeReals)
        block.reached_if = rows = pyo.ConstraintList()
        for n, threshold in enumerate(thresholds):
            total = 0
            for most, worth in threshold.counts:
                count = sum(amount * self.accepted[key] for key, amount in worth.items())
                if sum(worth.values()) > most:
                    capped = block.counted.add()
                    capped.setub(most)
                    rows.add(capped <= count)
                    count = capped
                total += count
            if threshold.least > 0:
                rows.add(threshold.least * block.reached[n] <= total)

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
    """What a rule of the assignment stage receives as ``model``: the award, and one scenario."""

    assignment: pyo.Block
    volume: Mapping[Key, pyo.NumericValue]
    """y, by ``part.key``: the volume on each lane of the part. A package is its own part."""
    spot: Mapping[str, pyo.NumericValue]
    """φ, by lane id: the volume left to the spot market."""
    demand: Mapping[str, Term]
    """d, by lane id: a number, or a variable in the methods that reason about all volumes."""
    most_demand: Mapping[str, float]
    """By lane id, a number that d does not exceed."""
    allows_surplus: bool
    bound: Callable[[Bid], float]

    def most_volume(self, part: Bid) -> Term:
        """A constant that the part's y does not exceed, for use as a big-M."""
        if self.assignment.component("most_volume") is None:
            self.assignment.most_volume = pyo.Param(pyo.Any, mutable=True, within=pyo.Reals)
        self.assignment.most_volume[part.key] = self.bound(part)
        return self.assignment.most_volume[part.key]

    def update_bounds(self) -> None:
        """Bring each ``most_volume`` up to date, once the rows of all rules are known."""
        if (used := self.assignment.component("most_volume")) is not None:
            for key in list(used):
                self.most_volume(self.auction.part[key])

    def real_loads(self, part: Bid, lane: str) -> Term:
        """ŷ: the part's volume on the lane with this id, without any loads that do not exist.

        No load counts for two parts. The variable is bounded only from above, so use it only where
        a greater value helps to meet the constraint.
        """
        if not self.allows_surplus:
            return self.volume[part.key]
        block = self.assignment
        if block.component("real_loads") is None:
            block.real_loads = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
            block.real_if_assigned = pyo.Constraint(pyo.Any)
            block.real_balance = pyo.Constraint(pyo.Any)
        if lane not in block.real_balance:
            real = {p.key: block.real_loads[*p.key, lane] for p in self.auction.parts_on[lane]}
            for key, loads in real.items():
                block.real_if_assigned[*key, lane] = loads <= self.volume[key]
            block.real_balance[lane] = sum(real.values()) <= self.demand[lane]
        return block.real_loads[*part.key, lane]


class BundleVolumes(Mapping[Key, Any]):
    """y by part, which refuses a rule that asks for the one volume of a bundle."""

    __slots__ = ("_auction", "_volume")

    def __init__(self, auction: Auction, volume: Any) -> None:
        self._auction, self._volume = auction, volume

    def __getitem__(self, key: Key) -> Any:
        if key not in self._auction.part and key in self._auction.bid:
            message = f"it reads one volume for {self._auction.bid[key]}, whose lanes each have one"
            raise InputError(Problem(message, "Loop over auction.parts in place of auction.bids."))
        return self._volume[key]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._volume)

    def __len__(self) -> int:
        return len(self._volume)

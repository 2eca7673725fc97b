"""An auction as one run sees it, and what a method finds for it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from formulations.auction.data import Auction, Bid
from formulations.auction.sampled import Risk
from formulations.auction.variants import Form
from formulations.rules import Rule
from toolkit.auction.catalog import variant_of
from toolkit.auction.options import AuctionOptions
from toolkit.solvers.linear import Solution, uses_highs
from toolkit.solvers.program import Vector

Accepted = tuple[int, ...]
"""An award: the positions of the winning bids in ``auction.bids``, in order."""


@dataclass(frozen=True)
class Case:
    """The auction's rules here include those of its variant."""

    auction: Auction
    form: Form
    options: AuctionOptions

    @classmethod
    def of(cls, auction: Auction, options: AuctionOptions) -> "Case":
        variant = variant_of(auction, options)
        return cls(variant.applied_to(auction), variant.form, options)

    def with_rules(self, rules: list[Rule]) -> "Case":
        return replace(self, auction=replace(self.auction, rules=tuple(rules)))

    def with_options(self, **changes: Any) -> "Case":
        return replace(self, options=replace(self.options, **changes))

    def preferring(self, **settings: Any) -> "Case":
        """With these settings of HiGHS, unless the user has given others or another solver."""
        if not uses_highs(self.options):
            return self
        return self.with_options(solver_options=settings | dict(self.options.solver_options))

    @property
    def risk(self) -> Risk:
        return Risk(self.options.cvar_weight, self.options.cvar_level)

    @property
    def assignment_rules(self) -> list[Rule]:
        return [rule for rule in self.auction.rules if rule.stage == "assignment"]

    def bids(self, accepted: Accepted) -> list[Bid]:
        return [self.auction.bids[k] for k in accepted]

    def rows(self, bid: Bid) -> list[int]:
        """The positions of a bid's lanes."""
        return [self._row[lane] for lane in bid.lanes]

    def by_lane(self, values: Vector) -> dict[str, float]:
        return dict(zip(self.auction.lane, values.tolist(), strict=True))

    @cached_property
    def _row(self) -> dict[str, int]:
        return {lane: row for row, lane in enumerate(self.auction.lane)}

    @cached_property
    def spot_price(self) -> Vector:
        return np.array([lane.spot_price for lane in self.auction.lanes], float)

    @cached_property
    def surplus_price(self) -> Vector:
        """What a unit assigned beyond a lane's volume costs: p in r1, and nothing elsewhere."""
        penalised = self.form == "lane-shortage"
        return np.array([i.shortage_penalty if penalised else 0 for i in self.auction.lanes], float)


@dataclass(frozen=True)
class Priced:
    """The best assignment of an award in each scenario: its cost, and its means over them."""

    cost: Vector
    """By scenario, at adjusted prices; infinite where no assignment meets the rules."""
    demand: Vector
    """By lane, as are ``spot`` and ``surplus``."""
    spot: Vector
    surplus: Vector
    """θ in r1; the imaginary shipments in b."""
    volume: Vector
    """By winning bid, as is ``shortage``."""
    shortage: Vector
    """z in r2."""

    @property
    def feasible(self) -> NDArray[np.bool_]:
        return np.isfinite(self.cost)


@dataclass(frozen=True)
class Search:
    """The best award that a method found, and how good it is proved to be."""

    method: str
    accepted: Accepted | None = None
    objective: float | None = None
    bound: float | None = None
    infeasible: bool = False
    priced: Priced | None = None
    details: dict[str, Any] = field(default_factory=dict)
    """Further keys for the result."""

    @classmethod
    def of(cls, method: str, model: Any, solution: Solution) -> "Search":
        """What a solved Pyomo model holds."""
        accepted = None if solution.objective is None else accepted_in(model)
        return cls(method, accepted, solution.objective, solution.bound, solution.infeasible)


def accepted_in(model: Any) -> Accepted:
    return tuple(k for k, x in enumerate(model.award.accepted.values()) if x.value > 0.5)


def as_start(model: Any, accepted: Accepted | None) -> list[tuple[Any, float]]:
    """An award as starting values for a solver."""
    if accepted is None:
        return []
    winners = set(accepted)
    return [(x, float(k in winners)) for k, x in enumerate(model.award.accepted.values())]

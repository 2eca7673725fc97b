"""An auction as one run sees it, and what a method finds for it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from formulations.auction.data import Auction, Bid, Key
from formulations.auction.forms import Form
from formulations.auction.stochastic import Risk
from formulations.errors import InputError, Problem
from formulations.rules import Rule, blaming
from toolkit.auction.options import AuctionOptions, SampledOptions
from toolkit.runtime.keeper import Keeper
from toolkit.runtime.run import Run
from toolkit.solvers.linear import Solution, relative_gap, standing, wanted_gap
from toolkit.solvers.program import Vector, with_highs_defaults

Accepted = tuple[int, ...]
"""An award: the positions of the winning bids in ``auction.bids``, in order."""
NOISE = 1e-9
"""Below this share of the amounts around it, a number is only the rounding error of a 0."""


@dataclass(frozen=True)
class Case:
    """An auction, its variant's rules included, with the form and the options of one run."""

    auction: Auction
    form: Form
    options: AuctionOptions

    @classmethod
    def of(cls, auction: Auction, options: AuctionOptions) -> "Case":
        if not auction.bids:
            remedy = "Import the carriers' sheets together with this list of lanes."
            raise InputError(Problem("no carrier has a bid", remedy, auction.source))
        variant = options.variant(auction)
        return cls(variant.applied_to(auction), variant.form, options)

    def with_rules(self, rules: list[Rule]) -> "Case":
        return replace(self, auction=replace(self.auction, rules=tuple(rules)))

    def with_options(self, **changes: Any) -> "Case":
        return replace(self, options=replace(self.options, **changes))

    def preferring(self, **settings: Any) -> "Case":
        """With these settings of HiGHS, unless the user has given others or another solver."""
        return replace(self, options=with_highs_defaults(self.options, settings))

    @property
    def risk(self) -> Risk:
        if not isinstance(options := self.options, SampledOptions):
            return Risk()
        return Risk(options.cvar_weight, options.cvar_level)

    @property
    def assignment_rules(self) -> list[Rule]:
        return self.auction.rules_of("assignment")

    def cost_rules(self, *stages: str) -> list[Rule]:
        """The rules that have a cost term, at these stages or at both in turn."""
        rules = (r for s in stages or ("award", "assignment") for r in self.auction.rules_of(s))
        return [rule for rule in rules if rule.defines("cost_term")]

    def bids(self, accepted: Accepted) -> list[Bid]:
        return [self.auction.bids[k] for k in accepted]

    def parts(self, accepted: Accepted) -> list[Bid]:
        """What has a volume of its own among the winning bids: packages, and lanes of bundles."""
        return [part for bid in self.bids(accepted) for part in self.auction.parts_of(bid)]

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
        return np.array([self.form.surplus_price(lane) for lane in self.auction.lanes], float)


@dataclass(frozen=True)
class Costing:
    """The best assignment of an award in each scenario: its cost, and its means over them."""

    cost: Vector
    """By scenario, at adjusted prices and with all cost terms. Infinite where infeasible."""
    demand: Vector
    """By lane, as are ``spot`` and ``surplus``."""
    spot: Vector
    surplus: Vector
    """θ in r1; the imaginary shipments in b."""
    volume: Vector
    """By part of a winning bid, as is ``shortage``."""
    shortage: Vector
    """z in r2."""
    terms: Vector
    """By rule of ``Case.cost_rules``."""

    @property
    def feasible(self) -> NDArray[np.bool_]:
        return np.isfinite(self.cost)


@dataclass(frozen=True)
class Incumbent:
    """An award that a method found, and how good it is proved to be."""

    method: str = ""
    accepted: Accepted | None = None
    objective: float | None = None
    bound: float | None = None
    infeasible: bool = False
    costing: Costing | None = None
    details: dict[str, Any] = field(default_factory=dict)
    """Further keys for the result."""
    fractions: dict[Key, float] = field(default_factory=dict)
    """x where it is not whole, in a built model that the user has relaxed."""

    @classmethod
    def of(cls, model: Any, solution: Solution, method: str = "") -> "Incumbent":
        """What a solved Pyomo model holds."""
        accepted = None if solution.objective is None else accepted_in(model)
        return cls(method, accepted, solution.objective, solution.bound, solution.infeasible)


class BestAward(Keeper[Incumbent]):
    """What a method has found so far. An award that is not priced yet ranks after all that are."""

    def __init__(self, method: str = "") -> None:
        super().__init__(lambda found: np.inf if found.objective is None else found.objective)
        self.method, self.infeasible = method, False
        self.details: dict[str, Any] = {}

    def take(self, found: Incumbent) -> None:
        """Take in its award and its bound. A new price of an award replaces the old one."""
        self.raise_bound(found.bound)
        self.infeasible |= found.infeasible
        if found.objective is not None:
            self.withdraw(lambda kept: kept.accepted == found.accepted)
        if found.accepted is not None and found.objective != np.inf:
            self.offer(found)

    @property
    def is_priced(self) -> bool:
        return self.best is not None and self.best.objective is not None

    def pricing(self, run: Run) -> Run:
        """The run in which to price an award. The first may use the overtime."""
        return run if self.is_priced else run.overtime()

    def is_settled(self, options: AuctionOptions) -> bool:
        """Whether the gap is met, or there is no award at all."""
        gap = relative_gap(self.found.objective, self.bound)
        return self.infeasible or (gap is not None and gap <= wanted_gap(options))

    def __str__(self) -> str:
        return standing(self.found.objective, self.bound)

    @property
    def found(self) -> Incumbent:
        if self.infeasible and not self.is_priced:
            return Incumbent(self.method, infeasible=True)
        bound = self.bound if np.isfinite(self.bound) else None
        best = self.best or Incumbent()
        return replace(best, method=self.method, bound=bound, details=dict(self.details))


def rule_entry(rule: Rule, auction: Auction) -> dict[str, Any]:
    """A rule, as the lists in a result name it."""
    with blaming(auction, rule, "put itself in words"):
        sentence = str(rule.in_words(auction))
    entry = {"rule": rule.name, "label": rule.label, "line": rule.line}
    return entry | {"settings": rule.settings(), "words": sentence}


def accepted_in(model: Any) -> Accepted:
    return tuple(k for k, x in enumerate(model.award.accepted.values()) if x.value > 0.5)


def as_start(model: Any, accepted: Accepted | None) -> list[tuple[Any, float]]:
    """An award as starting values for a solver."""
    if accepted is None:
        return []
    winners = set(accepted)
    return [(x, float(k in winners)) for k, x in enumerate(model.award.accepted.values())]

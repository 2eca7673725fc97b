"""The data of an auction, with the symbols of Table 6.1.

A number that the file leaves out is ``None``. Each model checks for those that it needs before it
is built, so the mathematics may take them as given; that is why their type is ``Amount``.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from math import fsum, isclose, isfinite
from typing import Annotated, Any, ClassVar

from formulations.auction.bids import Amount, Bid, BundlePart, Share
from formulations.auction.bids import Key as Key
from formulations.data import Data, HasData, Id, NotEmpty, NotNegative, Positive, data_field
from formulations.errors import InputError, Problem
from formulations.notebook import Listing, Summarised, rule_listing
from formulations.rules import Rule, blaming, spell


@dataclass(frozen=True)
class Uniform:
    """A volume that is uniformly distributed over [low, high]."""

    low: NotNegative
    high: NotNegative


@dataclass(frozen=True)
class Beta:
    """A beta(a, b) variable, stretched over [low, high]."""

    a: Positive
    b: Positive
    low: NotNegative
    high: NotNegative


@dataclass(frozen=True)
class Gamma:
    """A gamma variable with the lane's ``volume`` as its mean, and its ``std_dev``."""


@dataclass(frozen=True)
class Normal:
    """A normal variable with the lane's ``volume`` and ``std_dev``. A negative draw counts as 0."""


@dataclass(frozen=True)
class Discrete:
    """A volume that takes each of the ``values`` with its probability."""

    values: tuple[NotNegative, ...]
    probabilities: tuple[NotNegative, ...]


Distribution = Uniform | Beta | Gamma | Normal | Discrete


@dataclass(frozen=True, kw_only=True)
class Lane(HasData):
    """Lane i, with volume d (or its mean μ), spot price e and shortage penalty p."""

    id: Id
    name: str = ""
    volume: Amount = None
    spot_price: Amount = None
    spot_assumed: bool = False
    """Whether the spot price is a stand-in that nobody quoted. No saving is measured against it."""
    current_price: Amount = None
    """What a load costs today."""
    shortage_penalty: Amount = None
    std_dev: Amount = None
    """σ, the standard deviation of its volume."""
    deviation: Amount = None
    """The half-width of its range in a budget set."""
    distribution: Distribution | None = None
    groups: tuple[Id, ...] = ()
    incumbent: Id = ""
    """The id of the carrier that has the lane today."""
    data: Data = data_field()
    line: int | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        return f'lane "{self.id}"'


@dataclass(frozen=True, kw_only=True)
class Carrier(HasData):
    """Carrier j, with its bids. Rules may name it by its id or by one of its ``groups``."""

    id: Id
    name: str = ""
    bids: tuple[Bid, ...] = ()
    groups: tuple[Id, ...] = ()
    acceptance: Share = None
    """The share of offered loads that it takes."""
    data: Data = data_field()
    line: int | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        return f'carrier "{self.id}"'


@dataclass(frozen=True)
class Scenario:
    """One volume per lane, in the order of the lanes. Weights are scaled to sum to 1."""

    volumes: tuple[NotNegative, ...]
    weight: NotNegative = 1.0


@dataclass(frozen=True)
class UncertaintySet:
    """The choice of a set by its name, such as ``clt`` or ``budget``, with its Γ."""

    set: Id
    gamma: NotNegative


@dataclass(frozen=True, kw_only=True, repr=False)
class Auction(Summarised):
    """An instance of the winner determination problem: lanes, bids and side constraints.

    ``scenarios`` serve the stochastic model ``m``, and ``robust`` the robust model ``ro``.
    ``model`` is the default model, and ``source`` the file that the auction was read from.
    """

    kind: ClassVar[str] = "auction"

    lanes: Annotated[tuple[Lane, ...], NotEmpty()]
    carriers: tuple[Carrier, ...]
    rules: tuple[Rule, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    robust: UncertaintySet | None = None
    name: str = ""
    currency: str = ""
    model: Id = ""
    base: Id = ""
    """The variant under ``m`` and ``ro``, unless the run names another."""
    extensions: tuple[Any, ...] = field(default=(), compare=False, repr=False)
    """The variants and uncertainty sets that plug-ins define."""
    source: str | None = field(default=None, compare=False)

    @cached_property
    def bids(self) -> tuple[Bid, ...]:
        return tuple(bid for carrier in self.carriers for bid in carrier.bids)

    @cached_property
    def lane(self) -> Mapping[str, Lane]:
        return {lane.id: lane for lane in self.lanes}

    @cached_property
    def carrier(self) -> Mapping[str, Carrier]:
        return {carrier.id: carrier for carrier in self.carriers}

    @cached_property
    def bid(self) -> Mapping[Key, Bid]:
        return {bid.key: bid for bid in self.bids}

    @cached_property
    def bids_on(self) -> Mapping[str, list[Bid]]:
        """For each lane i, the bids with a_ijk = 1."""
        return self._by_lane(self.bids)

    @cached_property
    def has_bundles(self) -> bool:
        return any(bid.by_lane for bid in self.bids)

    @cached_property
    def parts(self) -> tuple[Bid, ...]:
        """The parts of all bids, in order. Without bundles, they are the bids."""
        if not self.has_bundles:
            return self.bids
        return tuple(part for bid in self.bids for part in self.parts_of(bid))

    @cached_property
    def part(self) -> Mapping[Key, Bid]:
        return {part.key: part for part in self.parts} if self.has_bundles else self.bid

    @cached_property
    def parts_on(self) -> Mapping[str, list[Bid]]:
        return self._by_lane(self.parts) if self.has_bundles else self.bids_on

    @cached_property
    def parts_by(self) -> Mapping[str, list[Bid]]:
        """For each carrier, the parts of its bids."""
        found: dict[str, list[Bid]] = {carrier.id: [] for carrier in self.carriers}
        for part in self.parts:
            found[part.carrier].append(part)
        return found

    def _by_lane(self, bids: tuple[Bid, ...]) -> Mapping[str, list[Bid]]:
        found: dict[str, list[Bid]] = {lane.id: [] for lane in self.lanes}
        for bid in bids:
            for lane in bid.lanes:
                found[lane].append(bid)
        return found

    @cached_property
    def adjusted(self) -> Mapping[Key, Bid]:
        """The bids as the objective sees them, after the rules that adjust prices."""
        bids = self.bid
        for rule in self.rules:
            if rule.defines("adjust"):
                with blaming(self, rule, "adjust a bid"):
                    bids = {key: _adjusted(self, rule, bid) for key, bid in bids.items()}
        return bids

    @cached_property
    def adjusted_price(self) -> Mapping[Key, float]:
        """The unit price c of each part, after the rules that adjust prices."""
        judged = ((part, self.adjusted[part.award_key]) for part in self.parts)
        return {p.key: bid.rate(p.lanes[0]) if bid.by_lane else bid.price for p, bid in judged}

    @cached_property
    def thresholds(self) -> Mapping[Rule, Any]:
        """The ``award_threshold`` of each rule that has one."""
        found = {}
        rules: Any = self.rules
        for rule in (rule for rule in rules if rule.defines("award_threshold")):
            with blaming(self, rule, "give its award_threshold"):
                found[rule] = rule.award_threshold(self)
        return found

    def parts_of(self, bid: Bid) -> tuple[Bid, ...]:
        """The parts of a bid, each with one volume y: a whole package, or each lane of a bundle."""
        if not (bid.by_lane and bid.rates):
            return (bid,)
        return tuple(BundlePart.of(bid, rate, self.lane[rate.lane].volume) for rate in bid.rates)

    def rules_of(self, stage: str) -> list[Rule]:
        return [rule for rule in self.rules if rule.stage == stage]

    def package_volume(self, bid: Bid) -> Amount:
        """The greatest volume among a bid's lanes, if they all have one."""
        volumes = [self.lane[lane].volume for lane in bid.lanes]
        return None if None in volumes else max(volumes)

    def total_price(self, bid: Bid) -> float:
        """The total price h: as given, or else unit price times volume, summed over parts."""
        if bid.total_price is not None:
            return bid.total_price
        return sum(part.price * self.package_volume(part) for part in self.parts_of(bid))

    def ids(self, kind: str) -> Collection[str]:
        """What a rule's parameter of this kind may name."""
        return self._ids[kind]

    @cached_property
    def _ids(self) -> Mapping[str, Collection[str]]:
        return {
            "lane": self.lane,
            "carrier": self.carrier,
            "lane group": dict.fromkeys(name for lane in self.lanes for name in lane.groups),
            "carrier group": dict.fromkeys(name for c in self.carriers for name in c.groups),
        }

    def _listings(self) -> list[Listing]:
        bids = (bid for carrier in self.carriers for bid in carrier.bids)
        return [
            Listing("lane", len(self.lanes), self.lanes),
            Listing("carrier", len(self.carriers)),
            Listing("bid", sum(len(carrier.bids) for carrier in self.carriers), bids),
            rule_listing(self.rules),
            Listing("scenario", len(self.scenarios)),
        ]

    def _settings(self) -> dict[str, object]:
        robust = self.robust and f"{self.robust.set}, gamma {spell(self.robust.gamma)}"
        return {"model": self.model, "base": self.base, "currency": self.currency, "robust": robust}


def _adjusted(auction: Auction, rule: Any, bid: Bid) -> Bid:
    """The models read only the prices of an adjusted bid, so any other change is refused."""
    new = rule.adjust(auction, bid)
    if new is bid:
        return bid
    if not isinstance(new, Bid):
        raise TypeError(f"adjust must return a Bid, not {type(new).__name__}")
    for name in (item.name for item in fields(Bid) if item.compare):
        before, after = getattr(bid, name), getattr(new, name)
        if after != before and not _may_change(name, before, after):
            remedy = "It may only give price and total_price finite values. Use rows for the rest."
            raise InputError(Problem(f"adjust sets the {name} of {bid} to {after!r}", remedy))
    if new.rates != bid.rates:
        return replace(new, price=None)
    if not new.rates or isclose(new.price, bid.price):
        return new
    if bid.by_lane:
        message = f"adjust changes the price of {bid}, a bundle whose lanes have their own rates"
        raise InputError(Problem(message, "Change the price of each of its rates."))
    total = fsum(rate.price for rate in bid.rates)
    shares = [rate.price / total if total else 1 / len(bid.rates) for rate in bid.rates]
    rates = zip(bid.rates, shares, strict=True)
    return replace(new, rates=tuple(replace(r, price=share * new.price) for r, share in rates))


def _may_change(name: str, before: Any, after: Any) -> bool:
    if name != "rates":
        return name in ("price", "total_price") and isfinite(after)
    return len(before) == len(after) and all(
        isfinite(new.price) and replace(old, price=new.price) == new
        for old, new in zip(before, after, strict=True)
    )

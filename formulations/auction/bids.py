"""A carrier's offer: a package with one volume on all its lanes, or a bundle with one on each."""

from dataclasses import dataclass, field, replace
from math import fsum, inf
from typing import Annotated, Any, Literal

from formulations.data import NOT_NEGATIVE, Data, HasData, Id, Limits, NotNegative, data_field
from formulations.errors import InputError, Problem

Amount = Annotated[Any, NOT_NEGATIVE]
"""A number that is not negative, or ``None`` if it is left out."""
Share = Annotated[Any, Limits("a fraction from 0 to 1, such as 0.9 for 90%", ge=0, le=1)]
Key = tuple[str, str]
"""A carrier's id and the id of one of its bids."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Rate:
    """What a bid asks on one of its lanes.

    ``lane`` is the lane's id, and ``price`` is the price of a load on it. Where ``min_volume``,
    ``max_volume`` or ``shortage_penalty`` is ``None``, the bid's own applies.
    """

    lane: Id
    price: NotNegative
    min_volume: Amount = None
    max_volume: Amount = None
    shortage_penalty: Amount = None


@dataclass(frozen=True, kw_only=True, slots=True)
class Bid(HasData):
    """A carrier's offer for a set of lanes, which wins whole or not at all.

    ``carrier`` is the carrier's id, ``id`` is unique within that carrier, and ``lanes`` are lane
    ids. ``price`` (c) is for one load on each of the lanes. ``min_volume`` and ``max_volume`` are
    the range [LS, US], and ``shortage_penalty`` (q) is paid for each load below it in ``r2`` and
    ``c2``. ``total_price`` (h) is what ``scp`` pays.

    With ``volumes="equal"`` the bid is a package, which carries the same volume on all its lanes.
    With ``"by-lane"`` it is a bundle, in which each lane has its own. If ``rates`` gives a ``Rate``
    for each lane, ``lanes`` and ``price`` may be left out: the price is the sum of the rates.
    """

    carrier: Id
    id: Id
    lanes: tuple[Id, ...] = ()
    name: str = ""
    price: Amount = None
    min_volume: Amount = None
    max_volume: Amount = None
    shortage_penalty: Amount = None
    total_price: Amount = None
    rates: tuple[Rate, ...] = ()
    volumes: Literal["equal", "by-lane"] = "equal"
    acceptance: Share = None
    """The share of offered loads that it takes. Without it, the carrier's."""
    data: Data = data_field()
    line: int | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        HasData.__post_init__(self)
        if self.rates or self.by_lane:
            try:
                implied = self._implied()
            except (AttributeError, TypeError) as error:
                message = f"{self}: its price and volumes do not follow from rates={self.rates!r}"
                remedy = "Give a list of Rate objects. Prices and volumes are numbers."
                raise InputError(Problem(message, remedy)) from error
            for name, value in implied.items():
                object.__setattr__(self, name, value)

    def __str__(self) -> str:
        return f'bid "{self.id}" of carrier "{self.carrier}"'

    @property
    def key(self) -> Key:
        """The carrier's id and the bid's id, which index the model's variables."""
        return self.carrier, self.id

    @property
    def award_key(self) -> Key:
        """The key of the x that decides whether it wins. A bundle's parts share the bundle's."""
        return self.carrier, self.id

    @property
    def by_lane(self) -> bool:
        """Whether it is a bundle, in which each lane has its own volume."""
        return self.volumes == "by-lane"

    @property
    def capacity(self) -> float:
        """US, which is infinite if there is no ``max_volume``."""
        return inf if self.max_volume is None else self.max_volume

    def rate(self, lane: str) -> Amount:
        """The price of a load on the lane with this id: as quoted, or else an even share."""
        if self.rates:
            return next(rate.price for rate in self.rates if rate.lane == lane)
        return None if self.price is None else self.price / len(self.lanes)

    def _implied(self) -> dict[str, Any]:
        """The fields that follow from the rates."""
        rates = self.rates
        if not rates and self.price is not None:
            rates = tuple(Rate(lane=lane, price=self.rate(lane)) for lane in self.lanes)
        if not rates:
            return {}
        implied: dict[str, Any] = {
            "rates": rates,
            "lanes": self.lanes or tuple(rate.lane for rate in rates),
            "price": fsum(rate.price for rate in rates) if self.price is None else self.price,
        }
        if self.by_lane:
            return implied
        # One volume serves all lanes, so it must lie in the range of each.
        for name, tightest in (("min_volume", max), ("max_volume", min)):
            ends = (given(getattr(rate, name), getattr(self, name)) for rate in rates)
            implied[name] = tightest((end for end in ends if end is not None), default=None)
        if any(rate.shortage_penalty is not None for rate in rates):
            penalties = [given(rate.shortage_penalty, self.shortage_penalty, 0.0) for rate in rates]
            pairs = zip(rates, penalties, strict=True)
            implied["rates"] = tuple(replace(rate, shortage_penalty=q) for rate, q in pairs)
            implied["shortage_penalty"] = fsum(penalties)
        return implied


@dataclass(frozen=True, kw_only=True, slots=True)
class BundlePart(Bid):
    """One lane of a bundle. It has a volume of its own, and wins when the bundle does."""

    bundle: str

    @classmethod
    def of(cls, bid: Bid, rate: Rate, forecast: Amount) -> "BundlePart":
        """The part for one of a bundle's rates.

        By default its minimum volume is the lane's ``forecast``, and its shortage penalty is its
        rate. That keeps the buyer from using only the bundle's cheap lanes.
        """
        most = given(rate.max_volume, bid.max_volume)
        promised = None if forecast is None else min(forecast, given(most, inf))
        return cls(
            carrier=bid.carrier,
            id=f"{bid.id} {rate.lane}",  # no id in a file holds a space
            bundle=bid.id,
            lanes=(rate.lane,),
            name=bid.name,
            price=rate.price,
            min_volume=given(rate.min_volume, bid.min_volume, promised),
            max_volume=most,
            shortage_penalty=given(rate.shortage_penalty, bid.shortage_penalty, rate.price),
            acceptance=bid.acceptance,
            data=bid.data,
            line=bid.line,
        )

    def __str__(self) -> str:
        return f'lane "{self.lanes[0]}" of bid "{self.bundle}" of carrier "{self.carrier}"'

    @property
    def award_key(self) -> Key:
        return self.carrier, self.bundle


def given(*values: Any) -> Any:
    """The first value that is not ``None``."""
    return next((value for value in values if value is not None), None)

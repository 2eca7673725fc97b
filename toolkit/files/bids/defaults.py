"""Builds the auction, with a stated default for all that the sheets leave out."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from statistics import median
from typing import Any

from formulations.auction import data
from formulations.auction.data import Auction, Bid, Carrier, Lane, UncertaintySet
from formulations.auction.rules import ExclusiveLanes
from formulations.data import Data
from formulations.errors import InputError
from toolkit.files.bids.account import Account
from toolkit.files.bids.columns import PERIODS
from toolkit.files.bids.lanes import LaneBook, LaneEntry
from toolkit.files.bids.offers import Offer, OfferBook
from toolkit.files.bids.prices import length_of
from toolkit.files.text import MAX_NUMBER

ONE_WINNER = ExclusiveLanes(label="One winner a lane")
SPOT_MARKUP = 0.25
"""A judgement: it keeps every bid below spot, and more would inflate the savings shown."""
HEADROOM = 10
"""A bid with no stated capacity can carry this many times the volume of its busiest lane.
It is a judgement: less could bind in a scenario, and more weakens the relaxation."""


@dataclass(frozen=True)
class Defaults:
    period: str | None
    spot_markup: float | None
    variation: float | None
    split_lanes: bool | None

    def __post_init__(self) -> None:
        if self.period not in (None, *PERIODS):
            raise InputError(f"--period must be one of {', '.join(PERIODS)}, not {self.period!r}")
        for flag, value in (("--spot-markup", self.spot_markup), ("--variation", self.variation)):
            if value is not None and not 0 <= value < 10:
                raise InputError(f"{flag} must be a fraction, such as 0.25 for 25%, not {value:g}")


def auction_of(name: str, bidders: OfferBook, offers: list[Offer], defaults: Defaults) -> Auction:
    book, account = bidders.lanes, bidders.lanes.account
    entries = list(book.entries.values())
    spot = _spot_prices(book, offers, defaults)
    spread = any(i.get("std-dev") is not None or i.get("deviation") is not None for i in entries)
    uncertain = spread or defaults.variation is not None
    variation = (defaults.variation or 0.0) if uncertain else None
    lanes = tuple(_lane(entry, bidders, spot[entry], variation) for entry in entries)
    carriers = _carriers(bidders, offers)
    for names in (book.names, book.groups, bidders.names, bidders.groups):
        names.tell(account)

    by_lane = any(entry.get("lane-penalty") is not None for entry in entries)
    by_bid = any("shortage-penalty" in offer.terms for offer in offers)
    model = "r1" if by_lane and not by_bid else "r2"
    account.add("Defaulted", f"The model is {model}, in which a carrier may win any number of bids")
    auction = Auction(name=name, model=model, base=model, lanes=lanes, carriers=carriers)
    robust = None
    if uncertain:
        robust = UncertaintySet("budget", float(round(math.sqrt(len(lanes)))))
        text = (
            f"For model ro, up to {robust.gamma:g} lanes deviate at once (the root of their number)"
        )
        account.add("Defaulted", text)
    else:
        text = "Volumes have no spread: models m and ro need a column Std Dev, or --variation"
        account.add("Defaulted", f"{text}; m can also take --history")
    rules = () if _splits(auction, defaults, account) else (ONE_WINNER,)
    return replace(auction, rules=rules, robust=robust)


def _round(value: float) -> float:
    """Round off the last digits, which only come from binary fractions."""
    if value >= MAX_NUMBER:
        raise InputError(f"the sheets lead to an amount of {value:g}, which is too large")
    return float(f"{value:.12g}")


def _splits(auction: Auction, defaults: Defaults, account: Account) -> bool:
    """Whether lanes may be shared: by default, only if one winner a lane could leave loads over."""
    if defaults.split_lanes is not None:
        return defaults.split_lanes
    for bid in auction.bids:
        volumes = [auction.lane[lane].volume for lane in bid.lanes]
        if min(bid.max_volume, *volumes) < max(volumes):
            text = (
                "Winners may share a lane (--one-winner forbids it), as some bids cannot carry all"
            )
            account.add("Defaulted", f'{text}, such as "{bid.id}" of carrier "{bid.carrier}"')
            return True
    account.add("Defaulted", "Each lane has at most one winner (--split-lanes lifts this rule)")
    return False


def _spot_prices(book: LaneBook, offers: list[Offer], defaults: Defaults) -> dict[LaneEntry, float]:
    account = book.account
    markup = SPOT_MARKUP if defaults.spot_markup is None else defaults.spot_markup
    highest: dict[LaneEntry, float] = {}
    for offer in offers:
        for lane, share in offer.shares.items():
            highest[lane] = max(share, highest.get(lane, 0.0))
    spot, bare = {}, []
    for lane in book.entries.values():
        per_mile, miles = lane.get("spot-per-mile"), length_of(lane, "mile")
        if lane not in highest:
            account.add("Skipped", "Lanes with no bid go to the spot market", book.id(lane))
        if lane.get("spot-price"):
            spot[lane] = lane.get("spot-price")
        elif per_mile and miles:
            spot[lane] = per_mile * miles
            account.add("Converted", "Spot rates per mile were multiplied by the lane's distance")
        elif lane in highest:
            spot[lane] = (1 + markup) * highest[lane]
            text = (
                f"A missing spot price is {100 * markup:g}% above the lane's highest bid "
                "(--spot-markup), so savings against spot are nominal on"
            )
            account.add("Defaulted", text, book.id(lane))
        else:
            bare.append(lane)
    per_mile = [price / miles for i, price in spot.items() if (miles := length_of(i, "mile"))]
    usual, usual_per_mile = median(spot.values()), median(per_mile or [0])
    for lane in bare:
        by_distance = usual_per_mile * (length_of(lane, "mile") or 0)
        spot[lane] = round(by_distance or usual, 2)
        how = "per mile" if by_distance else "per load"
        text = f"A lane with no bid and no spot price has the others' median spot price {how}"
        account.add("Defaulted", text, book.id(lane))
    return spot


def _lane(entry: LaneEntry, bidders: OfferBook, spot: float, variation: float | None) -> Lane:
    """``variation`` is ``None`` if no lane of the auction has a spread."""
    book, account = bidders.lanes, bidders.lanes.account
    lane, volume = book.id(entry), entry.get("volume")
    std_dev, deviation = entry.get("std-dev"), entry.get("deviation")
    distribution = None
    if variation is not None:
        if std_dev is None and deviation is not None:
            std_dev = deviation / 2
            account.add("Defaulted", "A missing standard deviation is half the deviation")
        elif std_dev is None:
            std_dev = variation * volume
            text = f"A missing standard deviation is {100 * variation:g}% of volume (--variation)"
            account.add("Defaulted", text, lane)
        if deviation is None:
            deviation = 2 * std_dev
            account.add("Defaulted", "For model ro, a lane deviates by two standard deviations")
        std_dev, deviation = _round(std_dev), _round(deviation)
        distribution = _distribution(entry, volume, std_dev, account)
    elif entry.get("distribution"):
        account.add("Skipped", "A distribution needs a standard deviation", lane)
    if entry.get("lane-penalty") is None:
        account.add(
            "Defaulted", "In model r1, a lane has no penalty beyond its unused loads' price"
        )
    incumbent, spelling = entry.get("incumbent"), book.names.spelling(entry.key)
    return Lane(
        id=lane,
        name=entry.get("lane-name") or str(entry.route or (spelling if spelling != lane else "")),
        volume=_round(volume),
        spot_price=_round(spot),
        shortage_penalty=entry.get("lane-penalty") or 0.0,
        std_dev=std_dev,
        deviation=deviation,
        distribution=distribution,
        groups=tuple(map(book.groups.id, entry.groups)),
        incumbent=bidders.incumbent(incumbent) if incumbent else "",
        data=Data(entry.data),
    )


def _distribution(
    entry: LaneEntry, volume: float, std_dev: float, account: Account
) -> data.Distribution:
    shape, radius = entry.get("distribution"), math.sqrt(3) * std_dev
    if shape == "uniform":
        if radius > volume:
            account.add("Converted", "A uniform volume stops at 0", entry.row.where("lane"))
        return data.Uniform(_round(max(0.0, volume - radius)), _round(volume + radius))
    if not shape:
        account.add("Defaulted", "For model m, volumes follow a gamma distribution")
    return data.Normal() if shape == "normal" else data.Gamma()


def _carriers(bidders: OfferBook, offers: list[Offer]) -> tuple[Carrier, ...]:
    book, account, names = bidders.lanes, bidders.lanes.account, bidders.names
    taken = {(offer.carrier, offer.package) for offer in offers}
    bids = defaultdict(list)
    for offer in offers:
        lanes, name = tuple(map(book.id, offer.shares)), offer.package
        if not name:
            name = "+".join(lanes)
            while (offer.carrier, name) in taken:
                name += "_"
            taken.add((offer.carrier, name))
            account.add("Defaulted", "A row with no package is a bid of its own, named by its lane")
        bids[offer.carrier].append(_bid(offer, names.id(offer.carrier), name, lanes, account))
    return tuple(
        Carrier(
            id=names.id(key),
            name=entry.name or (spelling if " " in (spelling := names.spelling(key)) else ""),
            bids=tuple(bids[key]),
            groups=tuple(map(bidders.groups.id, entry.groups)),
            data=Data(entry.data),
        )
        for key, entry in bidders.carriers.items()
    )


def _bid(offer: Offer, carrier: str, name: str, lanes: tuple[str, ...], account: Account) -> Bid:
    price = sum(offer.shares.values())
    busiest = max(1.0, offer.terms.get("min-volume", 0), *(i.get("volume") for i in offer.shares))
    defaults = {
        "min-volume": (0.0, "is 0"),
        "max-volume": (HEADROOM * busiest, f"is no real limit: {HEADROOM} times the lane's volume"),
        "shortage-penalty": (price, "is the bid's price: loads short of a minimum are paid for"),
    }
    terms: dict[str, Any] = {"data": offer.data}
    for term, (value, words) in defaults.items():
        terms[term.replace("-", "_")] = _round(offer.terms.get(term, value))
        if term not in offer.terms:
            account.add("Defaulted", f"A missing {term} {words}")
    return Bid(carrier=carrier, id=name, lanes=lanes, price=_round(price), **terms)

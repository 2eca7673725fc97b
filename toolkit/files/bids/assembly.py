"""Builds the auction, with a stated default for all that the sheets leave out."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from statistics import median
from typing import Any

from formulations.auction import data
from formulations.auction.bids import Bid, Rate
from formulations.auction.data import Auction, Carrier, Lane, UncertaintySet
from formulations.auction.rules import ExclusiveLanes, holds
from formulations.data import MAX_NUMBER, Data
from formulations.errors import InputError, some
from formulations.rules import Rule
from toolkit.files.account import Account
from toolkit.files.bids.lanes import LaneEntry
from toolkit.files.bids.offers import Offer, OfferBook
from toolkit.files.bids.plausibility import outliers
from toolkit.files.bids.settings import TenderSettings
from toolkit.files.text import rounded

_ONE_WINNER = ExclusiveLanes(label="One winner a lane")
_FULL_PRICE = "A missing shortage-penalty is the bid's price: loads short of a minimum are paid for"
_SHARING_RULES = (
    *("volume-limit", "spend-limit", "carrier-volume", "coverage", "winner-limit"),
    *("incumbent-volume", "min-award"),
)


def auction_of(bidders: OfferBook, offers: list[Offer], settings: TenderSettings) -> Auction:
    """The auction without its rules."""
    book, account = bidders.lanes, bidders.account
    entries = list(book.entries.values())
    assumed = _assumed_spot(bidders, offers, settings) if offers else {}
    spreads = [i.get("std-dev") is not None or i.get("deviation") is not None for i in entries]
    uncertain = any(spreads) or settings.variation is not None
    variation = (settings.variation or 0.0) if uncertain else None
    lanes = tuple(_lane(entry, bidders, assumed.get(entry), variation) for entry in entries)
    if not assumed:
        account.no_effect("spot_markup", since="no spot price had to be assumed")
    if all(spreads):
        account.no_effect("variation", since="every lane has a spread of its own")
    carriers = _carriers(bidders, offers, settings.packages == "by-lane")
    for names in (book.names, book.groups, bidders.names, bidders.groups):
        names.tell(account)

    by_lane = any(entry.get("lane-penalty") is not None for entry in entries)
    by_bid = any("shortage-penalty" in line.terms for offer in offers for line in offer.lines)
    model = "r1" if by_lane and not by_bid else "r2"
    account.add("Defaulted", f"The model is {model}, in which a carrier may win any number of bids")
    robust = None
    if uncertain:
        robust = UncertaintySet("budget", float(round(math.sqrt(len(lanes)))))
        text = f"For model ro, up to {robust.gamma:g} lanes deviate at once"
        account.add("Defaulted", f"{text} (the root of their number)")
    else:
        text = "Volumes have no spread: models m and ro need a column Std Dev, or --variation"
        account.add("Defaulted", f"{text}; m can also take --history")
    return Auction(
        name=settings.name, model=model, base=model, lanes=lanes, carriers=carriers, robust=robust
    )


def with_rules(
    auction: Auction, rules: Sequence[Rule], split_lanes: bool | None, account: Account
) -> Auction:
    """Lanes have one winner each, unless that could leave loads over or defeat a rule."""
    if holds(rules, ExclusiveLanes):
        split_lanes = True
    elif split_lanes is None:
        reason = _reason_to_split(auction, rules)
        text = f"Winners may share a lane (--one-winner forbids it), as {reason}"
        one = "Each lane has at most one winner (--split-lanes lifts this rule)"
        account.add("Defaulted", text if reason else one)
        split_lanes = bool(reason)
        if reason and any(rule.name == "keep-incumbents" for rule in rules):
            account.warn(
                f"Winners may share a lane, as {reason}. A bid that wins and carries nothing then "
                "meets the rule keep-incumbents. Give --one-winner, or use incumbent-volume."
            )
    return replace(auction, rules=(*(() if split_lanes else (_ONE_WINNER,)), *rules))


def _round(value: float | None) -> Any:
    """An amount as the auction holds it. One that an instance file cannot hold is refused."""
    if value is None:
        return None
    if not value < MAX_NUMBER:
        raise InputError(f"the sheets lead to an amount of {value:g}, which is too large")
    return rounded(value)


def _reason_to_split(auction: Auction, rules: Sequence[Rule]) -> str:
    for bid in auction.bids:
        for part in auction.parts_of(bid):
            volumes = [auction.lane[lane].volume for lane in part.lanes]
            if min(part.capacity, *volumes) < max(volumes):
                return f'some bids cannot carry all, such as "{bid.id}" of carrier "{bid.carrier}"'
    for rule in rules:
        if rule.name in _SHARING_RULES:
            return f"the rule {rule.label or rule.name} may call for it"
    return ""


def _assumed_spot(
    bidders: OfferBook, offers: list[Offer], settings: TenderSettings
) -> dict[LaneEntry, float]:
    """A stand-in for each spot price that is missing. No outlying bid has a part in it."""
    book, account = bidders.lanes, bidders.account
    markup = settings.spot_markup
    outlying = outliers(bidders, offers)
    highest: dict[LaneEntry, float] = {}
    for offer in offers:
        for line in offer.lines:
            for lane in line.lanes if line.row not in outlying else ():
                highest[lane] = max(offer.shares[lane], highest.get(lane, 0.0))
    spot, bare = {}, []
    for lane in book.entries.values():
        if lane not in highest:
            account.add("Skipped", "Lanes with no bid go to the spot market", book.id(lane))
        if lane.get("spot-price"):
            spot[lane] = lane.get("spot-price")
        elif base := highest.get(lane) or lane.get("current-price"):
            spot[lane] = (1 + markup) * base
            above = "highest bid, outliers aside" if lane in highest else "current rate"
            text = f"A missing spot price is {100 * markup:g}% above the lane's {above}"
            account.add("Defaulted", f"{text} (--spot-markup), and yields no saving", book.id(lane))
        else:
            bare.append(lane)
    per_mile = [price / miles for i, price in spot.items() if (miles := i.length("mile"))]
    usual, usual_per_mile = median(spot.values()), median(per_mile or [0])
    for lane in bare:
        by_distance = usual_per_mile * (lane.length("mile") or 0)
        spot[lane] = round(by_distance or usual, 2)
        how = "per mile" if by_distance else "per load"
        text = f"A lane with no bid and no spot price has the others' median spot price {how}"
        account.add("Defaulted", text, book.id(lane))
    assumed = {lane: price for lane, price in spot.items() if not lane.get("spot-price")}
    if unbid := [f'"{book.id(lane)}"' for lane in assumed if lane not in highest]:
        account.warn(
            f"Nobody bid on lane {some(unbid)}, so the total will count a made-up spot price "
            "there. Give a column Spot Rate."
        )
    return assumed


def _lane(
    entry: LaneEntry, bidders: OfferBook, assumed: float | None, variation: float | None
) -> Lane:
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
        spot_price=_round(assumed if assumed is not None else entry.get("spot-price")),
        spot_assumed=assumed is not None,
        current_price=_round(entry.get("current-price")),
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


def _carriers(bidders: OfferBook, offers: list[Offer], by_lane: bool) -> tuple[Carrier, ...]:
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
        terms = (
            _bundle(offer, lanes, account)
            if by_lane and lanes[1:]
            else _terms(offer, lanes, account)
        )
        stated = [line.acceptance for line in offer.lines if line.acceptance is not None]
        terms |= {"acceptance": _round(min(stated)) if stated else None, "data": offer.data}
        bids[offer.carrier].append(Bid(carrier=names.id(offer.carrier), id=name, **terms))
    return tuple(
        Carrier(
            id=names.id(key),
            name=entry.name or (spelling if " " in (spelling := names.spelling(key)) else ""),
            bids=tuple(bids[key]),
            groups=tuple(map(bidders.groups.id, entry.groups)),
            acceptance=_round(entry.acceptance),
            data=Data(entry.data),
        )
        for key, entry in bidders.carriers.items()
    )


def _terms(offer: Offer, lanes: tuple[str, ...], account: Account) -> dict[str, Any]:
    """The fields of a bid with one volume for all its lanes."""
    price = _round(sum(offer.shares.values()))
    terms: dict[str, Any] = {"lanes": lanes, "price": price}
    if len(lanes) > 1 and offer.quoted:
        shares = zip(lanes, offer.shares.values(), strict=True)
        terms = {"rates": tuple(Rate(lane=lane, price=_round(rate)) for lane, rate in shares)}
    for term, name, value, words in (
        ("min-volume", "min_volume", 0.0, "A missing min-volume is 0"),
        ("max-volume", "max_volume", None, "A missing max-volume is no limit"),
        ("shortage-penalty", "shortage_penalty", price, _FULL_PRICE),
    ):
        terms[name] = _round(offer.terms[term]) if term in offer.terms else value
        if term not in offer.terms:
            account.add("Defaulted", words)
    return terms


def _bundle(offer: Offer, lanes: tuple[str, ...], account: Account) -> dict[str, Any]:
    """The fields of a bid whose lanes keep their own volumes, and the terms of their own rows."""
    text = "Unless its row says otherwise, a bundle's lane is promised its volume, and pays for it"
    account.add("Defaulted", text)
    if not offer.quoted:
        row = offer.lines[0].row
        account.warn(
            f"{row.where(offer.lines[0].column)}: one rate for several lanes was split evenly "
            "among them, though each keeps its own volume. Give each lane its rate.",
            topic="such packages",
        )
    terms = {lane: line.terms for line in offer.lines for lane in line.lanes}
    rates = []
    for lane, (entry, price) in zip(lanes, offer.shares.items(), strict=True):
        own = {term.replace("-", "_"): _round(value) for term, value in terms[entry].items()}
        rates.append(Rate(lane=lane, price=_round(price), **own))
    return {"rates": tuple(rates), "volumes": "by-lane"}

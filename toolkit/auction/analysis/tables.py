"""The tables of an award, by bid, lane and carrier; its costs; and the baselines of its savings."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from formulations.auction.bids import Bid, Key
from formulations.auction.data import Auction
from toolkit.auction.case import NOISE, Accepted, Case, Costing, rule_entry
from toolkit.solvers.program import Vector

SUM_NOISE = 1e-12
"""The share of a sum that may be rounding error, given that the tables keep 13 digits."""

Entry = dict[str, Any]
Served = tuple[Entry, dict[str, Entry]]
"""A winning bid's entry, and its entry on each of its lanes."""


def tidy(value: Any) -> float:
    """Without the last digits, which are only the rounding of sums."""
    return float(f"{value:.13g}")


def money(amount: float) -> str:
    """To the cent, for a message; or to three digits, where the unit of money is very large."""
    return f"{amount:,.2f}" if abs(amount) >= 1 else f"{amount:.3g}"


def difference(one: float, other: float) -> float:
    """One less the other, without the digits that rounding has left in them."""
    return 0.0 if abs(one - other) <= SUM_NOISE * abs(one) else tidy(one - other)


def award_tables(
    case: Case, accepted: Accepted, found: Costing, fractions: Mapping[Key, float]
) -> Entry:
    costing = _without_noise(case, accepted, found) if case.form.assigns_volume else None
    if costing is None:
        won = [_covering(case.auction, b, fractions.get(b.key, 1)) for b in case.bids(accepted)]
    else:
        won = list(_carrying(case, accepted, costing))
    awards = [award for award, _ in won]
    for award in awards if fractions else ():
        award["accepted"] = tidy(fractions.get((award["carrier"], award["bid"]), 1))
    lanes = _lanes(case, won, costing)
    costs = {
        "shipping": sum(award["cost"] for award in awards),
        "spot": sum(lane["spot_cost"] for lane in lanes),
        "penalty": sum(entry["penalty"] for entry in awards + lanes),
    }
    terms = _zeroed(found.terms, SUM_NOISE * sum(costs.values()))
    if len(terms):
        costs["rules"] = terms.sum()
    tables: Entry = {
        "awards": awards,
        "costs": {name: tidy(cost) for name, cost in costs.items()},
        "true_cost": tidy(sum(costs.values())),
        "adjustment": difference(sum(a["adjusted_cost"] for a in awards), costs["shipping"]),
        "carriers": _carriers(case, awards),
        "lanes": lanes,
        **cost_term_entries(case, terms),
    }
    if case.form.reports_surplus:
        tables["imaginary_shipments"] = [
            {"lane": lane["lane"], "volume": lane["shortage"]} for lane in lanes if lane["shortage"]
        ]
    return tables


def cost_term_entries(case: Case, terms: Vector | None) -> Entry:
    """The key ``cost_terms``, if any rule has one."""
    entries = [
        rule_entry(rule, case.auction)
        | {"stage": rule.stage, "cost": None if terms is None else tidy(terms[n])}
        for n, rule in enumerate(case.cost_rules())
    ]
    return {"cost_terms": entries} if entries else {}


def _zeroed(values: Vector, noise: Any) -> Vector:
    return np.where(np.abs(values) <= noise, 0.0, values)


def _without_noise(case: Case, accepted: Accepted, found: Costing) -> Costing:
    """Each volume is measured against those of its own lanes, whatever the unit."""
    size = found.demand + found.surplus
    by_lane = NOISE * size + SUM_NOISE * size.max()
    by_part = np.array([by_lane[case.rows(part)].max() for part in case.parts(accepted)])
    return replace(
        found,
        spot=_zeroed(found.spot, by_lane),
        surplus=_zeroed(found.surplus, by_lane),
        volume=_zeroed(found.volume, by_part),
        shortage=_zeroed(found.shortage, by_part),
    )


def _served(bid: Bid, volumes: Mapping[str, Any], cost: float, **figures: float) -> Served:
    """A bid's cost is shared among its lanes by their quoted rates, or else evenly."""
    names = {"carrier": bid.carrier, "bid": bid.id}
    loads = None if None in volumes.values() else sum(volumes.values())
    rates = {rate.lane: rate.price for rate in bid.rates}
    worth = {i: rates.get(i, 1) * (1 if loads is None else volumes[i]) for i in bid.lanes}
    total = sum(worth.values())
    on_lanes = {
        i: names
        | {"volume": volumes[i] and tidy(volumes[i])}
        | {"cost": tidy(cost * worth[i] / total if total else cost / len(worth))}
        | {"price": bid.price if len(worth) == 1 else rates.get(i)}
        for i in bid.lanes
    }
    award = names | {"volume": loads and tidy(loads / len(bid.lanes)), "lanes": bid.lanes}
    award |= {"price": bid.price, "cost": tidy(cost)}
    award |= {name: tidy(figure) for name, figure in figures.items()}
    return award | {"loads": loads and tidy(loads), "volumes": bid.volumes}, on_lanes


def _covering(auction: Auction, bid: Bid, x: float) -> Served:
    parts = auction.parts_of(bid)
    volumes = {i: auction.package_volume(part) for part in parts for i in part.lanes}
    return _served(
        bid,
        {i: volume and x * volume for i, volume in volumes.items()},
        x * auction.total_price(bid),
        adjusted_cost=x * auction.total_price(auction.adjusted[bid.key]),
        shortage=0.0,
        penalty=0.0,
    )


def _carrying(case: Case, accepted: Accepted, costing: Costing) -> Iterator[Served]:
    auction, by_bid = case.auction, defaultdict(list)
    for part, y, z in zip(case.parts(accepted), costing.volume, costing.shortage, strict=True):
        by_bid[part.award_key].append((part, y, z))
    for key, parts in by_bid.items():
        yield _served(
            auction.bid[key],
            {lane: y for part, y, _ in parts for lane in part.lanes},
            sum(part.price * y for part, y, _ in parts),
            adjusted_cost=sum(auction.adjusted_price[part.key] * y for part, y, _ in parts),
            shortage=sum(z for *_, z in parts),
            penalty=sum(case.form.shortage_price(part) * z for part, _, z in parts),
        )


def _lanes(case: Case, won: list[Served], costing: Costing | None) -> list[Entry]:
    served = defaultdict(list)
    for _, on_lanes in won:
        for i, entry in on_lanes.items():
            served[i].append(entry)
    entries, lowest = [], _lowest_prices(case.auction)
    for row, lane in enumerate(case.auction.lanes):
        volume, contracted, spot, surplus = lane.volume, lane.volume, 0.0, 0.0
        if costing is not None:
            volume, spot, surplus = (
                tidy(p[row]) for p in (costing.demand, costing.spot, costing.surplus)
            )
            contracted = tidy(sum(entry["volume"] for entry in served[lane.id]))
        entries.append(
            {"lane": lane.id, "name": lane.name, "volume": volume, "contracted": contracted}
            | {"spot": spot, "shortage": surplus, "spot_price": lane.spot_price}
            | {"contract_cost": tidy(sum(entry["cost"] for entry in served[lane.id]))}
            | {"spot_cost": spot and tidy(spot * lane.spot_price)}
            | {"penalty": surplus and tidy(surplus * case.surplus_price[row])}
            | {"incumbent": lane.incumbent or None, "awards": served[lane.id]}
            | {"spot_assumed": lane.spot_assumed, "current_price": lane.current_price}
            | {"lowest_price": lowest.get(lane.id)}
        )
    return entries


def _lowest_prices(auction: Auction) -> dict[str, float]:
    """The lowest rate quoted on each lane. Only where none is does a package's even share count."""
    quoted: dict[str, float] = {}
    shared: dict[str, float] = {}
    for bid in (bid for bid in auction.bids if bid.price is not None and bid.capacity):
        found = quoted if bid.rates or len(bid.lanes) == 1 else shared
        for lane in bid.lanes:
            found[lane] = min(found.get(lane, np.inf), bid.rate(lane))
    return shared | quoted


def _carriers(case: Case, awards: list[Entry]) -> list[Entry]:
    won = defaultdict(list)
    for award in awards:
        won[award["carrier"]].append(award)
    entries = []
    for carrier, own in won.items():
        known = all(award["loads"] is not None for award in own)
        loads = tidy(sum(award["loads"] for award in own)) if known else None
        entries.append(
            {"carrier": carrier, "name": case.auction.carrier[carrier].name, "bids": len(own)}
            | {"lanes": len({lane for award in own for lane in award["lanes"]}), "loads": loads}
            | {key: tidy(sum(a[key] for a in own)) for key in ("cost", "adjusted_cost", "penalty")}
        )
    return entries


def baseline(tables: Entry) -> Entry:
    """The keys ``baseline`` and ``savings``.

    A spot price that nobody quoted is in none of them: a saving leaves the loads at such a price
    out of both of its sides.
    """
    lanes = tables["lanes"]
    spot = [None if lane["spot_assumed"] else lane["spot_price"] for lane in lanes]
    prices = {
        "current": [lane["current_price"] for lane in lanes],
        "lowest_bids": [
            price if lane["lowest_price"] is None else lane["lowest_price"]
            for lane, price in zip(lanes, spot, strict=True)
        ],
        "spot": spot,
    }
    volumes = [lane["volume"] for lane in lanes]
    costs = {name: _cost(volumes, by_lane) for name, by_lane in prices.items()}
    priced = [
        difference(lane["volume"], lane["spot"])
        if lane["spot_assumed"] and lane["spot"]
        else volume
        for lane, volume in zip(lanes, volumes, strict=True)
    ]
    paid = tables["true_cost"] - sum(lane["spot_cost"] for lane in lanes if lane["spot_assumed"])
    savings = {
        name: None if (cost := _cost(priced, by_lane)) is None else difference(cost, paid)
        for name, by_lane in prices.items()
    }
    if costs["spot"] is None:
        savings["spot"] = None
    return {"baseline": costs, "savings": savings}


def _cost(volumes: list[float | None], prices: list[float | None]) -> float | None:
    """``None`` unless every lane that has loads has a price, and some lane has one."""
    total = 0.0
    for volume, price in zip(volumes, prices, strict=True):
        if volume is None or (volume and price is None):
            return None
        total += volume * (price or 0)
    return tidy(total) if any(price is not None for price in prices) else None

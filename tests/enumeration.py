"""Small random auctions, and their optima by trying every award.

Nothing here uses the project's models: each assignment is a linear program written out afresh.
"""

import itertools
import random
from dataclasses import replace
from math import inf, sqrt
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from formulations.auction import (
    Auction,
    Bid,
    Carrier,
    Lane,
    Rate,
    Scenario,
    UncertaintySet,
    Uniform,
)

IMPLIED = {"c1": ("xor", "exclusive-lanes"), "c2": ("xor",), "take-or-pay": ("exclusive-lanes",)}


def random_auction(seed, *rules, scenarios=0, robust=None):
    rng = random.Random(seed)
    lanes = []
    for n, i in enumerate("abc"):
        volume = rng.randint(2, 9)
        lanes.append(
            Lane(
                id=i,
                volume=volume,
                spot_price=rng.randint(8, 20),
                shortage_penalty=rng.randint(0, 12),
                std_dev=rng.uniform(0.5, 4),
                deviation=rng.choice([0, 1, 2, 3, 6, 12]),
                distribution=Uniform(0, 2 * volume),
                groups=("east",) if n else (),
                incumbent="PQR"[n],
            )
        )
    carriers = []
    for own, j in zip("abc", "PQR", strict=True):
        bids = []
        for k in "12":
            package = {own} if k == "1" else set()
            package = tuple(sorted(package | set(rng.sample("abc", rng.randint(1, 2)))))
            low = rng.randint(0, 6)
            bids.append(
                Bid(
                    carrier=j,
                    id=k,
                    lanes=package,
                    price=round(len(package) * rng.uniform(3, 16), 1),
                    min_volume=low,
                    max_volume=low + rng.randint(1, 6),
                    shortage_penalty=rng.randint(0, 25),
                )
            )
        carriers.append(Carrier(id=j, bids=tuple(bids), groups=("small",) if j != "P" else ()))
    given = tuple(
        Scenario(tuple(rng.uniform(0, 11) for _ in lanes), rng.randint(1, 3))
        for _ in range(scenarios)
    )
    robust = robust and UncertaintySet(*robust)
    return Auction(
        lanes=tuple(lanes), carriers=tuple(carriers), rules=rules, scenarios=given, robust=robust
    )


def with_bids(auction, change):
    carriers = (replace(c, bids=tuple(map(change, c.bids))) for c in auction.carriers)
    return replace(auction, carriers=tuple(carriers))


def with_terms(auction, seed):
    """Most packages get a rate for each lane, many become bundles, and many limits go or soar."""
    rng = random.Random(seed)

    def change(bid):
        bid = replace(bid, max_volume=rng.choice([bid.max_volume, None, 1e12]))
        if len(bid.lanes) == 1 or rng.random() < 0.2:
            return bid
        rates = [Rate(lane=i, price=round(rng.uniform(2, 18), 1)) for i in bid.lanes]
        if rng.random() < 0.4:
            return replace(bid, rates=tuple(rates), price=None)
        rates[0] = replace(rates[0], min_volume=1, max_volume=rng.choice([None, 7]))
        if rng.random() < 0.5:
            bid = replace(bid, min_volume=None, shortage_penalty=None)
        return replace(bid, rates=tuple(rates), price=None, volumes="by-lane")

    return with_bids(auction, change)


def scope(auction, rule):
    def pick(items, ids, groups):
        named = [i.id for i in items if i.id in ids or set(i.groups) & set(groups)]
        return named if ids or groups else [i.id for i in items]

    values = vars(rule)
    return (
        pick(auction.carriers, values.get("carriers", ()), values.get("carrier_groups", ())),
        pick(auction.lanes, values.get("lanes", ()), values.get("lane_groups", ())),
    )


def parts(auction, rule):
    carriers, lanes = scope(auction, rule)
    return itertools.product(
        [[j] for j in carriers] if "carrier" in rule.per else [carriers],
        [[i] for i in lanes] if "lane" in rule.per else [lanes],
    )


def inside(low, value, high, scale=1):
    return (low is None or value >= low * scale - 1e-9) and (
        high is None or value <= high * scale + 1e-9
    )


def allowed(auction, variant, won):
    names = [*IMPLIED.get(variant, ()), *(rule.name for rule in auction.rules)]
    winners, lanes = [b.carrier for b in won], [i for b in won for i in b.lanes]
    pairs = {(b.carrier, i) for b in won for i in b.lanes}
    ok = "xor" not in names or len(set(winners)) == len(winners)
    ok &= "exclusive-lanes" not in names or len(set(lanes)) == len(lanes)
    ok &= variant != "scp" or len(set(lanes)) == len(auction.lanes)
    for rule in auction.rules:
        carriers, chosen = scope(auction, rule)
        if rule.name == "winners":
            ok &= inside(rule.min, len(set(winners)), rule.max)
        elif rule.name in ("lane-limit", "winner-limit"):
            side = rule.name == "lane-limit"
            for js, ls in parts(auction, rule):
                count = len({pair[side] for pair in pairs if pair[0] in js and pair[1] in ls})
                whole = len(ls) if side else len(carriers)
                ok &= inside(rule.min, count, rule.max)
                ok &= inside(rule.min_share, count, rule.max_share, whole)
        elif rule.name == "force-award":
            ok &= rule.carrier in winners and all((rule.carrier, i) in pairs for i in rule.lanes)
            ok &= all((rule.carrier, k) in [b.key for b in won] for k in rule.bids)
        elif rule.name == "forbid-award":
            ok &= not any(j in carriers and i in chosen for j, i in pairs)
        elif rule.name == "keep-incumbents":
            kept = sum((auction.lane[i].incumbent, i) in pairs for i in chosen)
            ok &= kept >= rule.min_share * len(chosen)
    return ok


class Piece(NamedTuple):
    """What has one volume: its bid, its rate by lane, its range, and its shortage penalty."""

    bid: Bid
    rates: dict
    low: float
    high: float | None
    penalty: float


def pieces(auction, won):
    def first(*values):
        return next((value for value in values if value is not None), None)

    for b in won:
        if b.volumes == "equal":
            rates = {r.lane: r.price for r in b.rates} or {
                i: b.price / len(b.lanes) for i in b.lanes
            }
            yield Piece(b, rates, b.min_volume, b.max_volume, b.shortage_penalty)
            continue
        for r in b.rates:
            high = first(r.max_volume, b.max_volume)
            low = first(
                r.min_volume, b.min_volume, min(auction.lane[r.lane].volume, first(high, inf))
            )
            penalty = first(r.shortage_penalty, b.shortage_penalty, r.price)
            yield Piece(b, {r.lane: r.price}, low, high, penalty)


def judged_price(auction, piece):
    rates = piece.rates
    for rule in auction.rules:
        carriers, lanes = scope(auction, rule)
        if rule.name == "price-adjustment" and piece.bid.carrier in carriers:
            rates = {i: rule.factor * c + rule.add if i in lanes else c for i, c in rates.items()}
            if not piece.bid.rates:
                rates = dict.fromkeys(rates, sum(rates.values()) / len(rates))
    return sum(rates.values())


def discount(auction, own, carrier):
    """The share that comes off a carrier's shipping, given its winning pieces."""
    room = {}
    for piece in own:
        for i in piece.rates:
            room[i] = room.get(i, 0) + (inf if piece.high is None else piece.high)
    loads = sum(min(most, auction.lane[i].volume) for i, most in room.items())
    reached = [
        rule.percent / 100
        for rule in auction.rules
        if rule.name == "discount" and rule.carrier == carrier
        if len(room) >= (rule.min_lanes or 0) and loads >= (rule.min_loads or 0)
    ]
    return max(reached, default=0)


def fees(auction, won):
    total = 0
    for rule in (rule for rule in auction.rules if rule.name == "winner-fee"):
        carriers, lanes = scope(auction, rule)
        winners = {b.carrier for b in won if b.carrier in carriers and set(b.lanes) & set(lanes)}
        total += rule.amount * len(winners)
    return total


def assignment_cost(auction, variant, won, d):
    """The variables are y and z by piece, spot and θ by lane, and real loads by piece and lane."""
    held = list(pieces(auction, won))
    if variant == "scp":
        return fees(auction, won) + sum(
            judged_price(auction, p) * max(auction.lane[i].volume for i in p.rates) for p in held
        )
    k, n, ids = len(held), len(auction.lanes), list(auction.lane)
    places = [(m, i) for m, piece in enumerate(held) for i in piece.rates]
    unit = np.eye(2 * k + 2 * n + len(places))
    y, z, spot, theta, real = np.split(unit, np.cumsum([k, k, n, n]))
    d, spot, theta = (dict(zip(ids, values, strict=True)) for values in (d, spot, theta))
    real, e = dict(zip(places, real, strict=True)), {i.id: i.spot_price for i in auction.lanes}
    everyone, rows = list(auction.carrier), []

    def bound(low, terms, high, scale=1):
        total = sum(terms, 0 * unit[0])
        rows.extend([(-total, -low * scale)] if low is not None else [])
        rows.extend([(total, high * scale)] if high is not None else [])

    def loads(js, ls, paid=False, existing=False):
        total = 0 * unit[0]
        for m, i in places:
            if held[m].bid.carrier in js and i in ls:
                total = total + (held[m].rates[i] if paid else 1) * (
                    real[m, i] if existing else y[m]
                )
        return total

    by_bid = variant in ("r2", "c2", "take-or-pay")
    for m, piece in enumerate(held):
        bound(piece.low, [y[m], by_bid * z[m]], None)
        bound(None, [y[m]], piece.high)
    for m, i in places:
        bound(0, [y[m], -real[m, i]], None)
    for i in ids:
        bound(d[i], [loads(everyone, [i]), spot[i], -(not by_bid) * theta[i]], d[i])
        bound(None, [loads(everyone, [i], existing=True)], d[i])
    for rule in auction.rules:
        carriers, lanes = scope(auction, rule)
        if rule.name in ("coverage", "carrier-volume"):
            for j in carriers:
                own = [y[m] for m, piece in enumerate(held) if piece.bid.carrier == j]
                if own or rule.name == "carrier-volume":
                    bound(rule.min, own, rule.max)
        elif rule.name == "volume-limit":
            for js, ls in parts(auction, rule):
                bound(rule.min, [loads(js, ls)], rule.max)
                whole = sum(d[i] for i in ls)
                bound(rule.min_share, [loads(js, ls, existing=True)], None, whole)
                bound(None, [loads(js, ls)], rule.max_share, whole)
        elif rule.name == "spend-limit":
            for js, ls in parts(auction, rule):
                own, others = loads(js, ls, True), loads(set(everyone) - set(js), ls, True)
                on_spot = sum(e[i] * spot[i] for i in ls)
                bound(rule.min, [own], rule.max)
                if rule.min_share is not None:
                    earned = loads(js, ls, True, existing=True)
                    bound(0, [earned - rule.min_share * (earned + others + on_spot)], None)
                if rule.max_share is not None:
                    # A load that does not exist comes off the whole, at spot or its higher rate.
                    whole = own + others + on_spot - (not by_bid) * sum(e[i] * theta[i] for i in ls)
                    for m, i in (place for place in places if place[1] in ls):
                        whole = whole - max(held[m].rates[i] - e[i], 0) * (y[m] - real[m, i])
                    bound(0, [rule.max_share * whole - own], None)
        elif rule.name == "incumbent-volume":
            kept = [loads([auction.lane[i].incumbent], [i], existing=True) for i in lanes]
            bound(rule.min_share, kept, None, sum(d[i] for i in lanes))
        elif rule.name == "min-award":
            for m, i in places:
                if held[m].bid.carrier in carriers and i in lanes:
                    bound(rule.share, [real[m, i]], None, d[i])
    carbon = sum(rule.price for rule in auction.rules if rule.name == "carbon-price")
    off = {j: discount(auction, [p for p in held if p.bid.carrier == j], j) for j in everyone}
    cost = [
        judged_price(auction, p)
        + carbon * float(p.bid.data.get("co2", 0))
        - off[p.bid.carrier] * sum(p.rates.values())
        for p in held
    ]
    cost += [0.8 * sum(p.rates.values()) if variant == "take-or-pay" else p.penalty for p in held]
    cost += [i.spot_price + carbon * float(i.data.get("co2", 0)) for i in auction.lanes]
    cost += [0 if variant == "b" else i.shortage_penalty for i in auction.lanes]
    cost += [0] * len(places)
    whole_loads = any(rule.name == "whole-loads" for rule in auction.rules)
    integrality = y.sum(axis=0) if whole_loads else None
    options = {"mip_rel_gap": 0} if whole_loads else None
    solved = linprog(cost, *zip(*rows, strict=True), integrality=integrality, options=options)
    return solved.fun + fees(auction, won) if solved.status == 0 else inf


def optimum(auction, variant, scenarios=None, measure=max):
    """The least ``measure`` of an award's costs by scenario; ``None`` if no award is feasible."""
    scenarios = scenarios or [[lane.volume for lane in auction.lanes]]
    best = inf
    for chosen in itertools.product((False, True), repeat=len(auction.bids)):
        won = list(itertools.compress(auction.bids, chosen))
        if allowed(auction, variant, won):
            costs = []
            for d in scenarios:
                costs.append(assignment_cost(auction, variant, won, d))
                if costs[-1] >= (best if measure is max else inf):
                    break
            else:
                best = min(best, measure(costs))
    return None if best == inf else best


def sampled_optimum(auction, variant, weight=0.0, level=0.95):
    p = np.array([s.weight for s in auction.scenarios]) / sum(s.weight for s in auction.scenarios)

    def measure(costs):
        tail = min(eta + p @ np.maximum(np.subtract(costs, eta), 0) / (1 - level) for eta in costs)
        return (1 - weight) * (p @ costs) + weight * tail

    return optimum(auction, variant, [s.volumes for s in auction.scenarios], measure)


def vertices(auction):
    """For a budget set: each lane in turn, in each order, takes all that it can of the budget."""
    lanes, gamma = auction.lanes, auction.robust.gamma
    mean = [lane.volume for lane in lanes]
    if auction.robust.set == "clt":
        spread = gamma * sqrt(sum(lane.std_dev**2 for lane in lanes))
        totals = sum(mean) + spread, max(0, sum(mean) - spread)
        return [tuple(total * row) for total in totals for row in np.eye(len(lanes))]
    found = set()
    for order in itertools.permutations(range(len(lanes))):
        for signs in itertools.product((-1, 0, 1), repeat=len(lanes)):
            d, left = list(mean), gamma
            for i in order:
                if signs[i] and lanes[i].deviation:
                    step = min(1, left, mean[i] / lanes[i].deviation if signs[i] < 0 else 1)
                    d[i] = round(max(0, mean[i] + signs[i] * step * lanes[i].deviation), 10)
                    left -= step
            found.add(tuple(d))
    return sorted(found, key=sum, reverse=True)


def without_rules(auction):
    return replace(auction, rules=())

"""Small random auctions, and their optima by trying every award.

Nothing here uses the project's models: each assignment is a linear program written out afresh.
"""

import itertools
import random
from dataclasses import replace
from math import inf, sqrt

import numpy as np
from scipy.optimize import linprog

from formulations.auction import Auction, Bid, Carrier, Lane, Scenario, UncertaintySet, Uniform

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


def judged_price(auction, bid):
    price = bid.price
    for rule in auction.rules:
        carriers, lanes = scope(auction, rule)
        if rule.name == "price-adjustment" and bid.carrier in carriers:
            each = price / len(bid.lanes)
            price = sum(rule.factor * each + rule.add if i in lanes else each for i in bid.lanes)
    return price


def fees(auction, won):
    total = 0
    for rule in (rule for rule in auction.rules if rule.name == "winner-fee"):
        carriers, lanes = scope(auction, rule)
        winners = {b.carrier for b in won if b.carrier in carriers and set(b.lanes) & set(lanes)}
        total += rule.amount * len(winners)
    return total


def assignment_cost(auction, variant, won, d):
    """The variables are y and z by winning bid, then spot and θ by lane."""
    if variant == "scp":
        return fees(auction, won) + sum(
            judged_price(auction, b) * max(auction.lane[i].volume for i in b.lanes) for b in won
        )
    k, n, ids = len(won), len(auction.lanes), list(auction.lane)
    unit = np.eye(2 * k + 2 * n)
    y, z, spot, theta = unit[:k], unit[k : 2 * k], unit[2 * k : -n], unit[-n:]
    rows = []

    def bound(low, terms, high, scale=1):
        total = sum(terms, 0 * unit[0])
        rows.extend([(-total, -low * scale)] if low is not None else [])
        rows.extend([(total, high * scale)] if high is not None else [])

    def loads(js, ls, paid=False):
        weight = [(b.carrier in js) * len(set(b.lanes) & set(ls)) for b in won]
        each = [b.price / len(b.lanes) if paid else 1 for b in won]
        return np.multiply(weight, each) @ y

    by_bid = variant in ("r2", "c2", "take-or-pay")
    for m, bid in enumerate(won):
        bound(bid.min_volume, [y[m], by_bid * z[m]], None)
        bound(None, [y[m]], bid.max_volume)
    for m, i in enumerate(ids):
        bound(d[m], [loads("PQR", [i]), spot[m], -(not by_bid) * theta[m]], d[m])
    for rule in auction.rules:
        carriers, lanes = scope(auction, rule)
        if rule.name in ("coverage", "carrier-volume"):
            for j in carriers:
                own = [y[m] for m, b in enumerate(won) if b.carrier == j]
                if own or rule.name == "carrier-volume":
                    bound(rule.min, own, rule.max)
        elif rule.name == "volume-limit":
            for js, ls in parts(auction, rule):
                bound(rule.min, [loads(js, ls)], rule.max)
                whole = sum(d[ids.index(i)] for i in ls)
                bound(rule.min_share, [loads(js, ls)], rule.max_share, whole)
        elif rule.name == "spend-limit":
            for js, ls in parts(auction, rule):
                own = loads(js, ls, paid=True)
                whole = loads("PQR", ls, paid=True)
                whole = whole + sum(auction.lane[i].spot_price * spot[ids.index(i)] for i in ls)
                bound(rule.min, [own], rule.max)
                bound(0, [own - (rule.min_share or 0) * whole], None)
                bound(0, [(rule.max_share or 1) * whole - own], None)
        elif rule.name == "incumbent-volume":
            kept = [loads([auction.lane[i].incumbent], [i]) for i in lanes]
            bound(rule.min_share, kept, None, sum(d[ids.index(i)] for i in lanes))
    carbon = sum(rule.price for rule in auction.rules if rule.name == "carbon-price")
    cost = [judged_price(auction, b) + carbon * float(b.data.get("co2", 0)) for b in won]
    cost += [0.8 * b.price if variant == "take-or-pay" else b.shortage_penalty for b in won]
    cost += [i.spot_price + carbon * float(i.data.get("co2", 0)) for i in auction.lanes]
    cost += [0 if variant == "b" else i.shortage_penalty for i in auction.lanes]
    solved = linprog(cost, *zip(*rows, strict=True))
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

"""Every model and method in other units, against enumeration in ordinary ones.

FREIGHTOPT_FUZZ=20 runs twenty times as many auctions.
"""

import os
import random
from dataclasses import replace

import pytest

import toolkit
from formulations.auction import Scenario
from formulations.auction.rules import (
    CarrierVolume,
    Coverage,
    ExclusiveLanes,
    Winners,
    Xor,
    business,
)
from tests.enumeration import optimum, random_auction, sampled_optimum, vertices

SEEDS = range(8 * int(os.environ.get("FREIGHTOPT_FUZZ", "1")))
BASES = ["b", "r1", "r2", "c1", "c2"]


def rule_sets(money, volume, huge):
    return [
        (),
        (Winners(max=2),),
        (ExclusiveLanes(), business.WinnerFee(amount=7 * money * volume)),
        (Xor(), CarrierVolume(carriers=("Q",), min=volume), Coverage(max=5 * volume)),
        (Xor(), Coverage(min=2 * volume), CarrierVolume(max=huge * volume)),
        (Xor(), business.SpendLimit(max_share=0.5)),
        (Xor(), business.VolumeLimit(per="carrier-lane", max_share=0.7), Winners(min=2)),
        (Xor(), business.SpendLimit(max=40 * money * volume)),
    ]


def awkward(auction, rng):
    """With some zeros, ties and huge limits."""

    def lane(i):
        zero = rng.choice(["volume", "spot_price", "shortage_penalty", *[None] * 9])
        return replace(i, **{zero: 0}) if zero else i

    def bid(b):
        changes = [{"price": 0}, {"price": 10 * len(b.lanes)}, {"min_volume": 0}, {}, {}]
        return replace(b, **rng.choice(changes) | rng.choice([{"max_volume": 1e9}, {}, {}]))

    carriers = (replace(c, bids=tuple(map(bid, c.bids))) for c in auction.carriers)
    return replace(auction, lanes=tuple(map(lane, auction.lanes)), carriers=tuple(carriers))


def in_units(auction, money, volume, rules):
    def scaled(item, prices, volumes):
        factors = dict.fromkeys(prices, money) | dict.fromkeys(volumes, volume)
        return replace(item, **{name: f * getattr(item, name) for name, f in factors.items()})

    def bid(b):
        return scaled(b, ("price", "shortage_penalty"), ("min_volume", "max_volume"))

    lane = ("spot_price", "shortage_penalty"), ("volume", "std_dev", "deviation")
    scenarios = (
        Scenario(tuple(volume * d for d in s.volumes), s.weight) for s in auction.scenarios
    )
    return replace(
        auction,
        lanes=tuple(scaled(i, *lane) for i in auction.lanes),
        carriers=tuple(replace(c, bids=tuple(map(bid, c.bids))) for c in auction.carriers),
        scenarios=tuple(scenarios),
        rules=rules,
    )


def check(seed, enumerate_, methods, **options):
    rng = random.Random(f"{seed} {methods}")
    which = seed % len(rule_sets(1, 1, 1))
    within = rng.choice([("clt", 1.0), ("budget", 1.0), ("budget", 1.5), ("budget", 2.0)])
    auction = random_auction(seed, *rule_sets(1, 1, 1e3)[which], scenarios=3, robust=within)
    auction = awkward(auction, rng)
    expected = enumerate_(auction)
    for money in (10 ** rng.uniform(-6, -2), 10 ** rng.uniform(3, 7)):
        volume = 10 ** rng.choice([-2, 5, rng.uniform(-2, 5)])
        other = in_units(auction, money, volume, rule_sets(money, volume, 1e9)[which])
        for method in methods:
            result, where = toolkit.solve(other, method=method, **options), (method, money, volume)
            assert result.status == ("infeasible" if expected is None else "optimal"), where
            if expected is not None:
                found = result.objective / money / volume
                assert found == pytest.approx(expected, rel=2e-6, abs=1e-9), where


@pytest.mark.parametrize("seed", SEEDS)
def test_deterministic_models(seed):
    model = random.Random(seed).choice(BASES if seed % 8 > 2 else ["scp", *BASES])
    check(seed, lambda auction: optimum(auction, model), ["auto", "plain"], model=model)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_sampled_model(seed):
    base, weight = random.Random(seed).choice(BASES), 0.5 * (seed % 3 == 0)
    options = {"model": "m", "base": base, "cvar_weight": weight, "cvar_level": 0.6}
    methods = ["auto", "extensive", "l-shaped"]
    check(seed, lambda auction: sampled_optimum(auction, base, weight, 0.6), methods, **options)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_the_robust_model(seed):
    base, methods = random.Random(-seed).choice(BASES), ["auto", "p7", "benders", "ccg"]
    check(seed, lambda a: optimum(a, base, vertices(a)), methods, model="ro", base=base)

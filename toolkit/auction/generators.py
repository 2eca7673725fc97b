"""Random auctions, after the experiments of §7.3.2 and §8.4.1.

The dissertation does not say how it drew packages. docs/mathematics/uncertainty.md has our scheme.
"""

import math
from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from formulations.auction.data import Auction, Beta, Bid, Carrier, Gamma, Lane, UncertaintySet
from formulations.auction.rules import CarrierVolume, Winners
from formulations.errors import InputError, Problem, refuse

_MAX_WINNERS = {10: 8, 15: 12, 20: 15, 25: 19, 30: 23}
"""Table 7.5, by the number of carriers. Other sizes allow three in four to win."""

# The limits are a judgement: within them, the file stays small enough to be read again.
MAX_LANES, MAX_CARRIERS, MAX_BIDS, MAX_PACKAGE_LANES = 100_000, 10_000, 500_000, 10_000_000


def generate(
    kind: Literal["stochastic", "robust"],
    *,
    lanes: int = 60,
    carriers: int = 10,
    bids: int = 10,
    seed: int = 0,
    package_size: int | None = None,
    beta: tuple[float, float] | None = None,
    variance: float | None = None,
) -> Auction:
    """Make a random auction, as in the dissertation's experiments.

    ``kind`` is ``"stochastic"`` for an auction of the model ``m`` (§7.3.2), or ``"robust"`` for one
    of ``ro`` (§8.4.1). It has ``lanes`` lanes and ``carriers`` carriers, each of which makes
    ``bids`` package bids. The same arguments and ``seed`` give the same auction.

    ``package_size`` is the mean number of lanes in a package. By default, a stochastic auction
    divides the lanes among the carriers that may win, and a robust one puts half of them in each
    package. ``beta`` holds the two shape parameters of a stochastic auction's volumes, which are
    uniform by default. ``variance`` is that of a robust auction's volumes, 100 by default.

    Returns the auction, which ``solve`` and ``write`` take. Raises ``InputError`` if an argument is
    out of range or belongs to the other kind, or if the auction would be too large to read back.
    """
    faults = {
        "the kind must be stochastic or robust": kind not in ("stochastic", "robust"),
        "--lanes, --carriers and --bids must be at least 1": min(lanes, carriers, bids) < 1,
        f"--lanes must be at most {MAX_LANES:,}": lanes > MAX_LANES,
        f"--carriers must be at most {MAX_CARRIERS:,}": carriers > MAX_CARRIERS,
        f"--carriers times --bids must be at most {MAX_BIDS:,}": carriers * bids > MAX_BIDS,
        "--seed must not be negative": seed < 0,
        "--package-size must be from 1 to --lanes": package_size is not None
        and not 1 <= package_size <= lanes,
        "--beta takes two numbers above 0 and below 1e15": beta
        and not all(0 < v < 1e15 for v in beta),
        "--beta is for the kind stochastic": beta and kind != "stochastic",
        "--variance must be below 1e15, and not negative": not 0 <= (variance or 0) < 1e15,
        "--variance is for the kind robust": variance is not None and kind != "robust",
    }
    refuse(Problem(message) for message, fault in faults.items() if fault)
    size = package_size or lanes / (2 if kind == "robust" else _max_winners(carriers))
    if carriers * bids * size > MAX_PACKAGE_LANES:
        message = f"the packages would hold over {MAX_PACKAGE_LANES:,} lanes in all"
        raise InputError(Problem(message, "Lower --package-size, --carriers or --bids."))
    random = np.random.default_rng(seed)
    name = f"{kind.capitalize()} {lanes} x {carriers} x {bids}, seed {seed}"
    if kind == "stochastic":
        parts = _stochastic(random, lanes, carriers, bids, package_size, beta or (1.0, 1.0))
    else:
        variance = 100.0 if variance is None else variance
        parts = _robust(random, lanes, carriers, bids, package_size, variance)
    return Auction(name=name, **parts)


def _max_winners(carriers: int) -> int:
    return _MAX_WINNERS.get(carriers, math.ceil(0.75 * carriers))


def _short(value: float) -> float:
    return float(f"{value:.6g}")


def _carriers(
    random: np.random.Generator,
    carriers: int,
    bids: int,
    package: Callable[[int, int], Any],
    price_per_lane: tuple[float, float],
) -> tuple[Carrier, ...]:
    def bid(j: int, k: int) -> Bid:
        lanes = tuple(str(i + 1) for i in sorted(package(j, k)))
        price = _short(len(lanes) * random.uniform(*price_per_lane))
        return Bid(
            carrier=str(j + 1),
            id=str(k + 1),
            lanes=lanes,
            price=price,
            min_volume=_short(random.uniform(25, 75)),
            max_volume=_short(random.uniform(125, 175)),
            shortage_penalty=2 * price,
        )

    return tuple(
        Carrier(id=str(j + 1), bids=tuple(bid(j, k) for k in range(bids))) for j in range(carriers)
    )


def _stochastic(
    random: np.random.Generator,
    lanes: int,
    carriers: int,
    bids: int,
    size: int | None,
    beta: tuple[float, float],
) -> dict[str, Any]:
    a, b = beta
    most = _max_winners(carriers)
    # The shipper cuts the lanes into lots, by default one for each possible winner.
    count = min(lanes, most) if size is None else round(lanes / size)
    lots = np.array_split(np.arange(lanes), count)
    wishes = [random.permutation(count)[:bids].copy() for _ in range(carriers)]

    def package(j: int, k: int) -> Any:
        if k < round(0.8 * bids):
            return lots[wishes[j][k % count]]
        return random.choice(lanes, len(lots[-1]), replace=False)

    return {
        "model": "m",
        "carriers": _carriers(random, carriers, bids, package, (1 / 60, 1 / 12)),
        "lanes": tuple(
            Lane(
                id=str(i + 1),
                volume=_short(50 + 100 * a / (a + b)),
                std_dev=_short(100 * math.sqrt(a * b / (a + b + 1)) / (a + b)),
                deviation=50.0,
                spot_price=_short(random.uniform(1 / 12, 1 / 6)),
                shortage_penalty=_short(random.uniform(1 / 3, 5 / 12)),
                distribution=Beta(a, b, 50.0, 150.0),
            )
            for i in range(lanes)
        ),
        "rules": (Winners(min=1, max=most), CarrierVolume(min=0.0, max=1000.0)),
    }


def _robust(
    random: np.random.Generator,
    lanes: int,
    carriers: int,
    bids: int,
    size: int | None,
    variance: float,
) -> dict[str, Any]:
    def package(j: int, k: int) -> Any:
        count = random.binomial(lanes, 0.5 if size is None else size / lanes)
        return random.choice(lanes, max(1, count), replace=False)

    return {
        "model": "ro",
        "carriers": _carriers(random, carriers, bids, package, (0, 1 / lanes)),
        "lanes": tuple(
            Lane(
                id=str(i + 1),
                volume=100.0,
                std_dev=_short(math.sqrt(variance)),
                deviation=_short(3 * math.sqrt(variance)),
                spot_price=_short(random.uniform(10, 11) / lanes),
                distribution=Gamma(),
            )
            for i in range(lanes)
        ),
        "rules": (Winners(min=math.ceil(2 * carriers / 5), max=math.ceil(4 * carriers / 5)),),
        "robust": UncertaintySet("clt", 2.0),
    }

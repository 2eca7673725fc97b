"""The sets of volumes that the robust model guards against, and their vertices."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import sqrt

from formulations.auction.data import Auction

Demand = dict[str, float]


def clt_totals(auction: Auction, gamma: float) -> tuple[float, float]:
    """The most and the least total volume in |Σd − Σμ| ≤ Γ √Σσ², d ≥ 0."""
    mean = sum(lane.volume for lane in auction.lanes)
    spread = gamma * sqrt(sum(lane.std_dev**2 for lane in auction.lanes))
    return mean + spread, max(mean - spread, 0.0)


def clt_vertices(auction: Auction, gamma: float) -> Iterator[Demand]:
    """(8.19): each puts all the volume on one lane."""
    for total in clt_totals(auction, gamma):
        for lane in auction.lane:
            yield dict.fromkeys(auction.lane, 0.0) | {lane: total}


@dataclass(frozen=True)
class Move:
    """A lane going to one end of its range in a budget set."""

    lane: str
    change: float
    budget: float
    """1, or less for a fall that ends early, at a volume of 0."""


def budget_moves(auction: Auction) -> list[Move]:
    """The ends of d = max(0, μ + s × deviation), |s| ≤ 1."""
    return [
        Move(lane.id, change, abs(change) / lane.deviation)
        for lane in auction.lanes
        for change in (lane.deviation, -min(lane.deviation, lane.volume))
        if change
    ]


def budget_vertices(auction: Auction, gamma: float) -> Iterator[Demand]:
    """Points of the set Σ|s| ≤ Γ among which are all its vertices.

    At a vertex, some lanes move fully and at most one other takes what is left of the budget.
    """
    moves = budget_moves(auction)
    mean = {lane.id: lane.volume for lane in auction.lanes}
    stack: list[tuple[Demand, float, int]] = [({}, gamma, 0)]
    while stack:
        moved, left, start = stack.pop()
        free = [(n, move) for n, move in enumerate(moves) if move.lane not in moved]
        if left <= 1e-12 or not free or any(move.budget < 1 for move in moves):
            yield mean | moved
        for n, move in free if left > 1e-12 else ():
            if move.budget > left + 1e-12:
                yield mean | moved | {move.lane: mean[move.lane] + move.change * left / move.budget}
            elif n >= start:
                further = moved | {move.lane: mean[move.lane] + move.change}
                stack.append((further, left - move.budget, n + 1))

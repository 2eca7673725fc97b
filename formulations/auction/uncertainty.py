"""The uncertainty sets: the volumes that the robust model guards against."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import sqrt
from typing import ClassVar

from formulations.auction.data import Auction

Volumes = Mapping[str, float]
"""d, by lane id."""


@dataclass(frozen=True)
class Move:
    """A lane going to one end of its range in a budget set."""

    lane: str
    change: float
    budget: float
    """1, or less for a fall that ends early, at a volume of 0."""


@dataclass(frozen=True)
class Polytope:
    """An uncertainty set of the robust model, given by its vertices.

    A subclass sets ``name``, by which a file or ``--robust-set`` chooses it, and defines
    ``vertices``. There it may read the instance as ``self.auction``, and the set's size Γ as
    ``self.gamma``.
    """

    name: ClassVar[str]
    needs: ClassVar[tuple[str, ...]] = ()
    """The fields that each lane must have, besides its volume."""
    default_gamma: ClassVar[float | None] = 1.0
    """Γ where neither the file nor the run gives it. With ``None``, one of them must."""
    warning: ClassVar[str] = ""
    """What a result should tell its reader about this set."""

    auction: Auction
    gamma: float

    def vertices(self) -> Iterable[Volumes]:
        """Yield points of the set, among them all its vertices.

        Each maps lane ids to volumes of 0 or more. A lane that is left out keeps its ``volume``.
        """
        raise NotImplementedError("it has no vertices method")

    @property
    def mean(self) -> dict[str, float]:
        """The mean volumes μ, by lane id."""
        return {lane.id: lane.volume for lane in self.auction.lanes}

    def single_lane_totals(self) -> tuple[float, ...] | None:
        """The total volumes, if each vertex puts all volume on one lane; otherwise ``None``.

        They let the vertex reformulation leave out the variables that are always zero.
        """
        return None

    def moves(self) -> list[Move] | None:
        """The deviations that the lanes can make, if Γ is a budget of them; otherwise ``None``.

        They let a mixed-integer program find the worst vertex, in place of enumeration.
        """
        return None


class CltSet(Polytope):
    """The total volume is within Γ standard deviations of its mean (central limit theorem)."""

    name, needs, default_gamma = "clt", ("std_dev",), None
    warning = (
        "The worst case of the clt set puts all volume on one lane, so the award mostly "
        "avoids penalties. For a realistic worst case, use --robust-set budget."
    )

    def single_lane_totals(self) -> tuple[float, float]:
        total = sum(self.mean.values())
        spread = self.gamma * sqrt(sum(lane.std_dev**2 for lane in self.auction.lanes))
        return total + spread, max(total - spread, 0.0)

    def vertices(self) -> Iterator[Volumes]:  # (8.19)
        empty = dict.fromkeys(self.auction.lane, 0.0)
        return (empty | {lane: total} for total in self.single_lane_totals() for lane in empty)


class BudgetSet(Polytope):
    """Each lane is within its deviation of its mean, and at most Γ full deviations are used."""

    name, needs, default_gamma = "budget", ("deviation",), None

    def moves(self) -> list[Move]:
        return [
            Move(lane.id, change, abs(change) / lane.deviation)
            for lane in self.auction.lanes
            for change in (lane.deviation, -min(lane.deviation, lane.volume))
            if change
        ]

    def vertices(self) -> Iterator[Volumes]:
        """Some lanes move fully, and at most one other takes what is left of the budget."""
        moves, mean = self.moves(), self.mean
        stack: list[tuple[dict[str, float], float, int]] = [({}, self.gamma, 0)]
        while stack:
            moved, left, start = stack.pop()
            free = [(n, move) for n, move in enumerate(moves) if move.lane not in moved]
            # With budget to spare, every lane must be at an end of its range, as a volume of 0 is.
            if left <= 1e-12 or not any(mean[move.lane] for _, move in free):
                yield moved
            for n, move in free if left > 1e-12 else ():
                if move.budget > left + 1e-12:
                    yield moved | {move.lane: mean[move.lane] + move.change * left / move.budget}
                elif n >= start:
                    further = moved | {move.lane: mean[move.lane] + move.change}
                    stack.append((further, left - move.budget, n + 1))


SETS = (CltSet, BudgetSet)

"""Scenarios of volume: drawn from the lanes' distributions, or given."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from formulations.auction.data import Auction, Beta, Discrete, Gamma, Lane, Normal, Uniform
from formulations.errors import InputError, Problem
from toolkit.solvers.program import Vector

MAX_VOLUMES = 500_000_000
"""The most lanes × scenarios that are drawn, which take 4 GB. A judgement."""


class Stream(IntEnum):
    """Independent draws from one seed, so that no award is judged on the sample that chose it."""

    SOLVE = 0
    TEST = 1
    REPLICATE = 2
    SELECT = 3


@dataclass(frozen=True)
class Sample:
    """Weighted scenarios of the lanes' volumes."""

    volumes: Vector
    """Lanes × scenarios."""
    weights: Vector
    """They sum to 1."""

    @classmethod
    def even(cls, volumes: Vector) -> "Sample":
        return cls(volumes, np.full(volumes.shape[1], 1 / volumes.shape[1]))

    @classmethod
    def single(cls, volumes: Sequence[float] | Vector) -> "Sample":
        return cls.even(np.array(volumes, float)[:, None])

    def __len__(self) -> int:
        return len(self.weights)

    def __getitem__(self, chosen: Any) -> "Sample":
        """Some of the scenarios, with their weights as they were."""
        return Sample(self.volumes[:, chosen], self.weights[chosen])

    @property
    def mean(self) -> Vector:
        return self.volumes @ self.weights

    def chunks(self, size: int) -> Iterator["Sample"]:
        return (self[start : start + size] for start in range(0, len(self), size))


def scenarios_of(auction: Auction, count: int, seed: int, *stream: int) -> Sample:
    """The given scenarios if there are any, or else ``count`` drawn ones."""
    return given(auction) if auction.scenarios else draw(auction, count, seed, *stream)


def given(auction: Auction) -> Sample:
    scenarios = [scenario for scenario in auction.scenarios if scenario.weight > 0]
    weights = np.array([scenario.weight for scenario in scenarios], float)
    volumes = np.array([scenario.volumes for scenario in scenarios], float)
    return Sample(np.ascontiguousarray(volumes.T), weights / weights.sum())


def draw(auction: Auction, count: int, seed: int, *stream: int) -> Sample:
    """Independent draws: from the given scenarios by weight, or else lane by lane."""
    if count * len(auction.lanes) > MAX_VOLUMES:
        message = f"{count:,} scenarios of {len(auction.lanes):,} lanes would not fit in memory"
        raise InputError(Problem(message, f"Keep their product under {MAX_VOLUMES:,}."))
    random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=tuple(map(int, stream))))
    if auction.scenarios:
        pool = given(auction)
        return Sample.even(pool.volumes[:, random.choice(len(pool), count, p=pool.weights)])
    volumes = np.empty((len(auction.lanes), count))
    for row, lane in enumerate(auction.lanes):
        volumes[row] = _draw_lane(lane, count, random)
    return Sample.even(volumes)


def _draw_lane(lane: Lane, count: int, random: np.random.Generator) -> Vector | float:
    match lane.distribution:
        case Uniform(low, high):
            return random.uniform(low, high, count)
        case Beta(a, b, low, high):
            return low + (high - low) * random.beta(a, b, count)
        case Discrete(values, chances):
            return random.choice(values, count, p=np.divide(chances, sum(chances)))
        case Normal():
            return random.normal(lane.volume, lane.std_dev, count).clip(min=0)
        case Gamma() if lane.volume and lane.std_dev:
            shape = (lane.volume / lane.std_dev) ** 2
            return random.gamma(shape, lane.volume / shape, count)
    return lane.volume

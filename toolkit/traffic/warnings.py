"""Warnings about answers that are right for the model but may mislead."""

from collections.abc import Iterator

import numpy as np

from formulations.traffic.data import Traffic
from toolkit.traffic.arrays import Floats
from toolkit.traffic.loading.loader import Loader

_NOTABLE_SHARE = 0.01
_COARSE_GAP = 0.01


def bunching(loader: Loader, chosen: Floats, volume: Floats) -> Iterator[str]:
    """Travellers who would pay less if they were delayed, since F′ ≤ −1 where they arrive."""
    arrival = loader.instance.arrival
    earliness = loader.desired[:, None] - loader.first_arrivals(volume)
    if arrival.penalty == "linear":
        steep, cause = (earliness > 0) & (arrival.early >= 1), "for all who arrive early"
    else:
        steep = 2 * arrival.early * earliness > 1
        cause = f"for those who are over {0.5 / max(arrival.early, 1e-300):g} early"
    if chosen[steep].sum() > _NOTABLE_SHARE * chosen.sum():
        yield (
            "The arrival penalty makes departures bunch: it falls faster than time passes "
            f"{cause}, so delay lowers their cost. Expect bursts, and more than one equilibrium. "
            "A linear penalty with an early slope below 1 avoids this."
        )


def pressing(instance: Traffic, chosen: Floats, demand_of_route: list[int]) -> Iterator[str]:
    """Demands that depart in the first or last interval, and might go beyond it if they could."""
    horizon = instance.horizon
    trips = np.bincount(demand_of_route, chosen.sum(axis=1))
    ends = (("start", 0, horizon.start, "earlier"), ("end", -1, horizon.end, "later"))
    for end, interval, time, direction in ends:
        there = np.bincount(demand_of_route, chosen[:, interval])
        # Notable beside what an even spread would put in one interval.
        pressed = np.flatnonzero(there > 0.1 * trips / horizon.intervals)
        if pressed.size:
            others = f" and {pressed.size - 1:,} more" if pressed.size > 1 else ""
            yield (
                f"Departures press against the {end} of the horizon ({time:g}) for "
                f"{instance.demands[pressed[0]]}{others}. They might leave {direction} if they "
                f"could; move the {end} {direction}."
            )


def coarse_grid(gap: float, refined_gap: float, steps: int) -> Iterator[str]:
    """An equilibrium that a finer loading grid does not confirm."""
    if refined_gap > max(_COARSE_GAP, 2 * gap):
        yield (
            f"On a finer loading grid the gap is {refined_gap:.1e}, so the answer depends on the "
            f"grid. Try --steps {2 * steps}, or more intervals."
        )

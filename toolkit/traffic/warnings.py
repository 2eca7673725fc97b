"""Warnings about answers that are right for the model but may mislead."""

from collections.abc import Iterator, Sequence

import numpy as np

from formulations.traffic.data import Traffic, VehicleClass
from toolkit.run import Run
from toolkit.traffic.arrays import Floats
from toolkit.traffic.assessment import Assessment
from toolkit.traffic.flow_pattern import FlowPattern
from toolkit.traffic.loading.loader import Loader

# From these sizes on, a warning is worth the reader's attention. Judgements.
_NOTABLE_SHARE, _COARSE_GAP, _NOTABLE_LOSS = 0.01, 0.01, 1e-4


def equilibrium_warnings(
    final: Assessment,
    finer: Assessment,
    plan: FlowPattern,
    selfish: Sequence[VehicleClass],
    target: float,
) -> Iterator[str]:
    if final.gap > target:
        yield (
            f"The gap is {final.gap:.2e}, above the {target:g} asked for. These are the best "
            "departures found, and an equilibrium only to that gap."
        )
    chosen = plan.cars * ("cars" in selfish) + plan.trucks * ("trucks" in selfish)
    yield from _bunching(final.loader, chosen, final.volume)
    if final.gap <= max(target, 0.01):
        yield from _at_horizon_ends(final.loader, chosen)
    if finer.gap > max(_COARSE_GAP, 2 * final.gap):
        yield (
            f"On a finer loading grid the gap is {finer.gap:.1e}, so the answer depends on the "
            f"grid. Try --steps {2 * plan.steps}, or more intervals."
        )


def _bunching(loader: Loader, chosen: Floats, volume: Floats) -> Iterator[str]:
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


def _at_horizon_ends(loader: Loader, chosen: Floats) -> Iterator[str]:
    """Demands that depart in the first or last interval, and might go beyond it if they could."""
    instance, horizon = loader.instance, loader.instance.horizon
    demand_of_route = [route.demand for route in loader.routes]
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


def conservation(
    instance: Traffic, plan: FlowPattern, volume: Floats, run: Run
) -> dict[str, float]:
    """The conservation error of a Taylor loading, for its result. A notable one is a warning."""
    flow = instance.equivalents(plan.cars, plan.trucks)
    departed = float(instance.horizon.interval_length * flow.sum() + volume[0].sum())
    lost = float(volume[-1].sum())
    if abs(lost) > _NOTABLE_LOSS * departed:
        run.warn(
            f"The Taylor system does not conserve vehicles: of {departed:,.0f} car equivalents, "
            f"a balance of {lost:,.1f} is on the network for good. The refined figures are for "
            "the same departures under exact loading."
        )
    return {"departed": departed, "lost": lost}

"""Loads finished departures again, to find their costs and their gap."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from formulations.stopping import Stopped
from formulations.traffic.data import Traffic, VehicleClass
from toolkit.runtime.run import Run
from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.choice.flow_pattern import FlowPattern, Searched
from toolkit.traffic.choice.logit import choice_gap
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.packet_loading import volumes_by_packets
from toolkit.traffic.paths.routes import Arcs
from toolkit.traffic.paths.search import price_paths

_SECONDS_PER_NUMBER = 1e-6
"""About what it takes to put a number in a result and save it, as measured on a grid city."""
_INSTANT = 0.1
"""A loading of fewer seconds is made even when no time is left."""
# The solvers halve the loading step, up to so many steps, while the refined grid shows an error of
# this share. Each halving doubles the time of a loading. Judgements.
GRID_ERROR, MAX_STEPS = 5e-3, 32


@dataclass(frozen=True)
class Assessment:
    """The ``least`` cost of each choice set, and the ``gap``, range over all paths of the network.

    If time ran out before the search for them ended, both are infinite. ``cost`` is Ψ, and
    ``seconds`` is what the loading and pricing took.
    """

    loader: Loader
    feasible: FeasibleFlows
    volume: Floats
    cost: Floats
    least: Floats
    gap: float
    class_costs: dict[str, float]
    new_paths: list[tuple[int, Arcs]]
    searched: Searched | None
    seconds: float


def assess(
    instance: Traffic,
    plan: FlowPattern,
    selfish: Sequence[VehicleClass],
    growing: Collection[int],
    steps: int | None = None,
    threads: int | None = None,
    volume: Floats | None = None,
    *,
    run: Run | None = None,
    loader: Loader | None = None,
) -> Assessment:
    """Reload a plan with ``steps`` per interval (by default its own), and measure its gap.

    A ``volume[k, arc]`` from another loading is priced as it is. A ``loader`` of the plan's routes
    and those steps spares making one. A loading by packets raises ``Stopped`` if time runs out.
    """
    run, loading = run or Run(), Run()
    loader = loader or Loader(instance, plan.routes, steps or plan.steps, threads)
    feasible = FeasibleFlows(instance, plan.routes, selfish)
    known = plan.search_for(loader.steps, selfish) if volume is None else None
    if known:
        volume = known.volume
    elif volume is None:
        flow = instance.equivalents(plan.cars, plan.trucks)
        volume = (
            volumes_by_packets(loader, flow, run.overtime())
            if plan.by_packets
            else loader.volumes(flow)
        )
    cost = loader.price(volume)
    class_costs = replace(plan, cost=cost).class_costs(instance)
    h = feasible.from_rates(plan.cars, plan.trucks)
    generalised = feasible.generalised(cost, loader.surcharges(volume))
    seconds, new_paths = loading.elapsed, list[tuple[int, Arcs]]()
    if known is None:
        paid = feasible.sums(h * generalised) / feasible.divisor
        try:
            cheapest, new_paths = price_paths(
                loader, feasible, volume, feasible.cheapest(generalised), paid, growing,
                run.overtime(), threads,
            )  # fmt: skip
            least, gap = feasible.least(cheapest), feasible.gap(h, generalised, cheapest)
            gap = choice_gap(feasible, h, generalised) if instance.dispersion else gap
            known = Searched(
                plan.cars, plan.trucks, loader.steps, tuple(selfish), volume, least, gap
            )
        except Stopped:
            pass
    least, gap = (
        (known.least, known.gap) if known else (np.full_like(feasible.total, np.inf), np.inf)
    )
    return Assessment(
        loader, feasible, volume, cost, least, gap, class_costs, new_paths, known, seconds
    )


def refined_steps(steps: int) -> int:
    """The much finer loading grid on which an answer is checked."""
    return max(16, 4 * steps)


def has_time_to_refine(coarse: Assessment, run: Run) -> bool:
    """Whether the loading on the refined grid, which cannot be cut short, would end in time."""
    steps = coarse.loader.steps
    needed = coarse.seconds * refined_steps(steps) / steps
    return needed < _INSTANT or run.overtime().has_time_for(needed)


def reporting_seconds(instance: Traffic, routes: int, used: int) -> float:
    """The time that it takes to write a result of so many routes and slots in use."""
    numbers = instance.horizon.intervals * (routes + 8 * len(instance.arcs)) + 3 * used
    return _SECONDS_PER_NUMBER * numbers

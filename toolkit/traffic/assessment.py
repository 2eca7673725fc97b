"""Loads finished departures again, to find their costs and their gap."""

import time
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from formulations.traffic.data import Traffic, VehicleClass
from toolkit.runtime.run import Run, Stopped
from toolkit.traffic.arrays import Floats
from toolkit.traffic.dispersion import choice_gap
from toolkit.traffic.feasible_flows import FeasibleFlows
from toolkit.traffic.flow_pattern import FlowPattern, Searched
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.packet_loading import volumes_by_packets
from toolkit.traffic.paths.column_generation import price_paths
from toolkit.traffic.paths.routes import Arcs

# How long a check may go on after its time limit, and after Ctrl-C. Judgements.
_GRACE, _GRACE_ON_INTERRUPT = 0.4, 3.0
# About what it takes to put a number in a result and save it, as measured on a grid city; and how
# much of that may fall after the limit.
_SECONDS_PER_NUMBER, _FREE_SECONDS = 1e-6, 0.5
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
    run, began = run or Run(), time.monotonic()
    loader = loader or Loader(instance, plan.routes, steps or plan.steps, threads)
    feasible = FeasibleFlows(instance, plan.routes, selfish)
    known = plan.search_for(loader.steps, selfish) if volume is None else None
    if known:
        volume = known.volume
    elif volume is None:
        flow = instance.equivalents(plan.cars, plan.trucks)
        volume = (
            volumes_by_packets(loader, flow, overtime(run))
            if plan.by_packets
            else loader.volumes(flow)
        )
    cost = loader.price(volume)
    class_costs = replace(plan, cost=cost).class_costs(instance)
    h = feasible.from_rates(plan.cars, plan.trucks)
    generalised = feasible.generalised(cost, loader.surcharges(volume))
    seconds, new_paths = time.monotonic() - began, list[tuple[int, Arcs]]()
    if known is None:
        paid = feasible.sums(h * generalised) / feasible.divisor
        try:
            cheapest, new_paths = price_paths(
                loader, feasible, volume, feasible.cheapest(generalised), paid, growing,
                overtime(run), threads,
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


def overtime(run: Run) -> Run:
    """The run, with a little longer for checking an answer."""
    return run.with_grace(_GRACE_ON_INTERRUPT if run.interrupted else _GRACE)


def refined_steps(steps: int) -> int:
    """The much finer loading grid on which an answer is checked."""
    return max(16, 4 * steps)


def has_time_to_refine(coarse: Assessment, run: Run) -> bool:
    """Whether the loading on the refined grid, which cannot be cut short, would end in time."""
    steps = coarse.loader.steps
    needed = coarse.seconds * refined_steps(steps) / steps
    return needed < max(overtime(run).remaining, _GRACE / 4)


def before_reporting(run: Run, instance: Traffic, routes: int, used: int, least: float = 0) -> Run:
    """The run, ending early enough to write a result of so many routes and slots in use.

    It keeps the share ``least`` of the time that is left.
    """
    numbers = instance.horizon.intervals * (routes + 8 * len(instance.arcs)) + 3 * used
    seconds = _SECONDS_PER_NUMBER * numbers - _FREE_SECONDS
    if seconds <= 0:
        return run
    return run.part(
        max(least * run.remaining if least else 0, run.remaining - seconds), "", warns=True
    )

"""Loads finished departures again, to find their costs and their gap."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress

import numpy as np

from formulations.stopping import Stopped
from formulations.traffic.data import VEHICLE_CLASSES, Traffic, VehicleClass
from toolkit.runtime.run import Run
from toolkit.traffic.choice.budget import LoadingBudget
from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.choice.flow_pattern import Assessment, Expected, FlowPattern
from toolkit.traffic.choice.travellers import EXACT, Travellers
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.sweep import INSTANT, MOVED, PAID
from toolkit.traffic.paths.search import search_paths

_SECONDS_PER_NUMBER = 1e-6
"""About what it takes to put a number in a result and save it, as measured on a grid city."""
_INSTANT = 0.1
"""A loading of fewer seconds is made even when no time is left."""
_ROUGH = 5e-4
"""The error in a mean trip, in intervals, to which a refined grid is loaded."""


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
    guess: Expected | None = None,
    error: float = EXACT,
) -> Assessment:
    """Reload a plan with ``steps`` per interval (by default its own), and measure its gap.

    A ``volume[k, arc]`` from another loading is priced as it is. A ``loader`` of the plan's routes
    and those steps spares making one. The ``guess`` has the prices of any limits, and waits from
    which a loading on trees starts, to end at that ``error`` in steps. From afar,
    that loading raises ``Stopped`` if time runs out.
    """
    steps, run, clock = loader.steps if loader else steps or plan.steps, run or Run(), Run()
    if volume is None and (known := plan.assessment(instance, steps, selfish, len(growing))):
        return known
    loader = loader or Loader(instance, plan.routes, steps, threads, by_trees=plan.by_trees)
    is_warm = guess or (plan.assessed and steps == plan.steps)
    budget, rates = LoadingBudget(clock if is_warm else run.overtime()), (plan.cars, plan.trucks)
    loading = Travellers(loader, None, rates, budget)
    loaded = loading.priced(guess or plan.expected(steps) or loading.nothing())
    if volume is None and loader.by_trees:
        loaded = loading.load(loaded, max(error, EXACT) if steps == plan.steps else _ROUGH * steps)
        volume = loader.volumes_at(loaded.wait)
    else:
        volume = loader.volumes(instance.equivalents(*rates)) if volume is None else volume
        loaded = loaded._replace(wait=loader.waits(volume))

    feasible = FeasibleFlows(instance, loader.routes, selfish)
    tally, cheapest, swept = Travellers(loader, feasible, rates, budget).tally(loaded, judges=True)
    paid, seconds = tally[:, PAID], clock.elapsed
    if loader.has_own_costs:
        cost = feasible.generalised(loader.price(volume), loader.surcharges(volume))
        paid, cheapest = feasible.paid_and_cheapest(feasible.from_rates(*rates), cost)
    least, entered = np.full(paid.size, np.inf), loader.length * swept.entered
    gap = bound = excess = instant = np.inf
    with suppress(Stopped):
        found = search_paths(
            loader, feasible, loaded, cheapest, paid / feasible.group_total, growing, run.overtime()
        )
        least = feasible.least_paid(found.cheapest)
        gap = excess = feasible.excess(paid, least)
        bound = feasible.excess(paid, feasible.least_paid(found.bound))
        is_free = (feasible.window < 0) & np.isinf(feasible.cap[: paid.size])
        at_best = np.where(is_free, tally[:, INSTANT] * feasible.group_total, np.inf)
        instant = feasible.excess(paid, np.minimum(least, at_best))
        if instance.dispersion:
            gap = bound = feasible.share_moved(tally[:, MOVED])
        off = loader.charges.off_limits(swept.entered, loaded.prices, paid.sum())
        gap, bound = max(gap, off), max(bound, off)

    money = loader.length * swept.spent * list(map(instance.value_of_time, VEHICLE_CLASSES))
    tolls = np.bincount(loader.charges.vehicles, loader.charges.toll * entered, 2)
    return Assessment(
        instance, rates, steps, tuple(selfish), len(growing), loaded, volume, _by_class(money),
        _by_class(tolls), float(loader.charges.is_ban @ entered), entered,
        least / feasible.group_total, gap, bound, excess, instant, seconds,
    )  # fmt: skip


def _by_class(sums: Iterable[float]) -> dict[str, float]:
    cars, trucks = map(float, sums)
    return {"cars": cars, "trucks": trucks, "total": cars + trucks}


def refined_steps(steps: int) -> int:
    """The much finer loading grid on which an answer is checked."""
    return max(16, 4 * steps)


def refined(
    instance: Traffic,
    plan: FlowPattern,
    coarse: Assessment,
    growing: Collection[int],
    threads: int | None,
    run: Run,
) -> Assessment | None:
    """The assessment on the refined grid, unless its loading would not end in time."""
    steps = refined_steps(plan.steps)
    needed = coarse.seconds * steps / coarse.steps
    if known := plan.assessment(instance, steps, coarse.selfish, len(growing)):
        return known
    with suppress(Stopped):
        if needed < _INSTANT or run.overtime().has_time_for(needed):
            run.report("checking the answer on a finer grid")
            plan = plan.with_assessment(coarse)
            return assess(instance, plan, coarse.selfish, growing, steps, threads, run=run)
    return None


def reporting_seconds(instance: Traffic, routes: int, used: int) -> float:
    """The time that it takes to write a result of so many routes and slots in use."""
    numbers = instance.horizon.intervals * (routes + 8 * len(instance.arcs)) + 3 * used
    return _SECONDS_PER_NUMBER * numbers

"""Warnings about answers that are right for the model but may mislead."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from formulations.errors import some
from formulations.traffic.data import Traffic, VehicleClass
from formulations.traffic.rules import ArcLimit, Toll, TruckBan
from toolkit.runtime.run import Run
from toolkit.traffic.choice.flow_pattern import Assessment, FlowPattern
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.forest import Cells
from toolkit.traffic.loading.links import LINKS
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.options import TrafficOptions
from toolkit.traffic.reach import has_own_delay, has_own_penalty
from toolkit.traffic.results.arcs import ArcResults

# From these sizes on, a warning is worth the reader's attention. Judgements.
_NOTABLE_SHARE, _COARSE_GAP, _NOTABLE_LOSS = 0.01, 0.01, 1e-4
_NOTABLE_TRUCKS, _NOTABLE_INFLATION = 0.005, 1.1


def equilibrium_warnings(
    loader: Loader,
    final: Assessment,
    finer: Assessment | None,
    plan: FlowPattern,
    selfish: Sequence[VehicleClass],
    target: float,
) -> Iterator[str]:
    if target < final.gap < np.inf:
        yield (
            f"The gap is {final.gap:.2e}, above the {target:g} asked for. These are the best "
            "departures found, and an equilibrium only to that gap."
        )
    limits, entries = loader.charges.limits, final.entered[loader.charges.limited]
    if limits.miss(entries) > target:
        missed = np.abs(limits.excess(limits.matrix @ entries))
        rule, key = limits.names[worst := int((missed / limits.size(entries)).argmax())]
        yield (
            f'The answer misses the rule "{rule}" by {missed[worst]:,.4g} at {key}. If a longer '
            "run does too, travellers have no way to keep to it."
        )
    if final.gap <= target < final.gap_bound:
        yield (
            f"The gap is not proved: it is {final.gap:.1e} over the paths that were tried, and at "
            f"most {final.gap_bound:.1e} over all. A detour can pay here, by losing time before a "
            "toll or ban ends or an early arrival, and there are too many to try. With a "
            "--dispersion, travellers choose within a fixed set of paths."
        )
    is_free = (loader.routes.network.window < 0)[loader.routes.demand]
    chosen = [plan.rates(each) for each in selfish]
    yield from _bunching(loader, chosen, is_free, final.volume)
    if final.gap <= max(target, 0.01):
        yield from _at_horizon_ends(loader, chosen, is_free)
    if finer and max(_COARSE_GAP, 2 * final.gap) < finer.gap < np.inf:
        yield (
            f"On a finer loading grid the gap is {finer.gap:.1e}, so the answer depends on the "
            f"grid. Try --steps {2 * plan.steps}, or more intervals."
        )


def skipped_checks(final: Assessment, finer: Assessment | None) -> Iterator[str]:
    if final.gap == np.inf:
        yield "Time ran out before the whole network was searched, so the gap is unknown."
    if finer is None:
        yield "There was no time to check the answer on a finer loading grid."
    elif finer.gap == np.inf:
        yield "There was no time to find the gap on a finer loading grid."


def road_warnings(
    loader: Loader, final: Assessment, arcs: ArcResults, options: TrafficOptions
) -> Iterator[str]:
    instance = loader.instance
    if arcs.in_ban.sum() >= _NOTABLE_TRUCKS:
        yield (
            f"{arcs.in_ban.sum():,.2f} trucks enter an arc during its ban, most of them "
            f"{instance.arcs[int(arcs.in_ban.argmax())]}. If only a few of an interval's "
            "departures are caught, more intervals make them fewer. Otherwise their departures are "
            "fixed, or they have no way round that costs less than the ban's fine."
        )
    yield from _rules_out_of_time(instance, len(final.volume) * loader.step)
    # An instance that names its unit is taken for real roads, and a flag for a considered choice.
    is_default = options.link_model is None and not has_own_delay(instance)
    if instance.time_unit and not loader.links.queues and is_default:
        entering = np.diff(instance.equivalents(arcs.entered["cars"], arcs.entered["trucks"]))
        work, cells = entering * loader.service[:, None], Cells(entering.shape)
        waits = cells.spread(
            LINKS["queue"].cause(cells.watch.start, loader.free_flow, work.ravel())
        )
        with_queues = np.vdot(entering, loader.free_flow[:, None] + waits)
        delay = loader.free_flow[:, None] + loader.waits(final.volume, entering.shape[1] + 1)[:, 1:]
        if np.vdot(entering, delay) > _NOTABLE_INFLATION * with_queues > 0:
            yield (
                "The delay model counts moving vehicles as congestion, which inflates the times: "
                f"they are {np.vdot(entering, delay) / with_queues - 1:.0%} longer than point "
                "queues would give for the same inflows. For real roads, use --link-model queue."
            )


def _rules_out_of_time(instance: Traffic, duration: float) -> Iterator[str]:
    """Timed rules that meet no vehicle, as when hours are given in place of minutes."""
    horizon = instance.horizon
    empty = max(horizon.start + duration, horizon.end)
    timed = (rule for rule in instance.rules if isinstance(rule, Toll | TruckBan | ArcLimit))
    if idle := [r for r in timed if r.period[1] <= horizon.start or r.period[0] >= empty]:
        yield (
            f"Vehicles are on the road only from {horizon.start:g} to about {empty:.0f}, in the "
            f"horizon's unit, so these rules have no effect: {some(idle, 3)}."
        )


def _bunching(loader: Loader, rates: list[Floats], is_free: Any, volume: Floats) -> Iterator[str]:
    """Travellers who would pay less if they were delayed, since F′ ≤ −1 where they arrive."""
    arrival = loader.instance.arrival
    if has_own_penalty(loader.instance):
        return
    if loader.instance.dispersion or (arrival.penalty == "linear" and arrival.early < 1):
        return
    chosen = sum(rates, np.zeros(loader.shape)) * is_free[:, None]
    route, interval = np.nonzero(chosen)
    routes, wait, chosen = loader.routes, loader.waits(volume), chosen[route, interval]
    clock, place = (
        1.0 * loader.steps * interval,
        routes.start[route],
    )  # Of each slot's first vehicle.
    while (going := np.flatnonzero(place < routes.start[route + 1])).size:
        arc, k = routes.arcs[place[going]], clock[going].astype(int).clip(max=wait.shape[1] - 2)
        rise = (clock[going] - k) * (wait[arc, k + 1] - wait[arc, k])
        clock[going] += loader.free_flow[arc] + wait[arc, k] + rise
        place += 1
    earliness = routes.network.desired[routes.demand[route]] - loader.step * clock
    if arrival.penalty == "linear":
        steep, cause = earliness > 0, "for all who arrive early"
    else:
        steep = 2 * arrival.early * earliness > 1
        cause = f"for those who are over {0.5 / max(arrival.early, 1e-300):g} early"
    if chosen[steep].sum() > _NOTABLE_SHARE * chosen.sum():
        yield (
            "The arrival penalty makes departures bunch: it falls faster than time passes "
            f"{cause}, so delay lowers their cost. Expect bursts, and more than one equilibrium. "
            "A linear penalty with an early slope below 1 avoids this."
        )


def _at_horizon_ends(loader: Loader, rates: list[Floats], is_free: Any) -> Iterator[str]:
    """Demands that depart in the first or last interval, and might go beyond it if they could."""
    instance, horizon = loader.instance, loader.instance.horizon

    def by_demand(intervals: slice) -> Any:
        chosen = sum(each[:, intervals].sum(axis=1) for each in rates)
        return np.bincount(loader.routes.demand, chosen * is_free)

    trips = by_demand(slice(None))
    ends = (
        ("start", slice(1), horizon.start, "earlier"),
        ("end", slice(-1, None), horizon.end, "later"),
    )
    for end, interval, time, direction in ends:
        there = by_demand(interval)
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

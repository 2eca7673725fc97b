"""Makes a dynamic instance of a static network, and keeps an account of what that assumes."""

import random
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from statistics import median
from typing import NamedTuple

from formulations.errors import InputError, Problem, refuse, some
from formulations.traffic.data import Arc, Arrival, Demand, Horizon, Node, Traffic
from formulations.traffic.roads import Roads
from toolkit.files.networks.settings import NetworkSettings
from toolkit.files.text import MAX_NUMBER

_DEFAULT_PERIOD = 240.0
"""Minutes: a morning peak with room on both sides, by judgement."""


class Imported(NamedTuple):
    """An instance, and a sentence for each thing that was assumed, changed or left out."""

    instance: Traffic
    assumptions: tuple[str, ...]


class Trips(NamedTuple):
    """One entry of a trip table, and its line in the file."""

    origin: str
    destination: str
    volume: float
    line: int


def cases(text: str, names: Iterable[str]) -> list[str]:
    """A note that counts and names the cases, or no note if there are none."""
    names = list(names)
    return [f"{text}: {len(names):,} ({some(names)})."] if names else []


def assemble(
    name: str,
    nodes: Sequence[Node],
    arcs: Sequence[Arc],
    trips: Sequence[Trips],
    trips_file: str,
    settings: NetworkSettings,
    notes: Sequence[str],
) -> Imported:
    """Add a horizon and desired arrival times to the network. ``notes`` are the reader's own."""
    notes = list(notes)
    end = settings.start + _DEFAULT_PERIOD if settings.end is None else settings.end
    if end <= settings.start:
        raise InputError(f"--end ({end:g}) must be after --start ({settings.start:g})")
    wish = settings.arrival_time
    if wish is None:
        wish = settings.start + 0.75 * (end - settings.start)
    network = Traffic(
        Horizon(settings.start, end, settings.intervals),
        Arrival(wish, settings.penalty, settings.early, settings.late),
        _usable(arcs, notes),
        (),
        settings.car_equivalents,
        tuple(nodes),
        name=name,
        model="due",
        time_unit="minutes",
    )
    demands = _served(network, _demands(trips, wish, settings, notes), trips_file, settings, notes)
    half = settings.arrival_spread / 2
    spread = f", give or take {half:g} by pair" if half else ""
    notes += [
        f"Departures lie between minutes {settings.start:g} and {end:g}, in {settings.intervals} "
        "intervals (--start, --end, --intervals).",
        f"Everyone wishes to arrive at minute {wish:g}{spread} (--arrival-time, --arrival-spread).",
        f"The arrival penalty is {settings.penalty}: {settings.early:g} early and "
        f"{settings.late:g} late (--penalty, --early, --late).",
        f"All trips in the table, times {settings.demand_scale:g}, are made within that horizon "
        "(--demand-scale).",
        f"{100 * settings.truck_share:g}% of them are trucks, each counting for "
        f"{settings.car_equivalents:g} cars (--truck-share, --car-equivalents).",
    ]
    return Imported(replace(network, demands=demands), tuple(notes))


def _usable(arcs: Sequence[Arc], notes: list[str]) -> tuple[Arc, ...]:
    loops = (arc.id for arc in arcs if arc.tail == arc.head)
    notes += cases("Links that end where they start are left out", loops)
    closed = {arc.id: None for arc in arcs if max(arc.free_flow_time, arc.slope) >= MAX_NUMBER}
    notes += cases("Links with no capacity or an endless time are left out", closed)
    kept = tuple(arc for arc in arcs if arc.tail != arc.head and arc.id not in closed)
    instant = (arc.id for arc in kept if arc.free_flow_time < 1e-6)
    notes += cases("Links that take no time when empty are kept as they are", instant)
    ends = Counter((arc.tail, arc.head) for arc in kept)
    parallel = (arc.id for arc in kept if ends[arc.tail, arc.head] > 1)
    notes += cases("Parallel links are kept apart", parallel)
    return kept


def _demands(
    trips: Sequence[Trips], wish: float, settings: NetworkSettings, notes: list[str]
) -> list[Demand]:
    by_pair: dict[tuple[str, str], list[Trips]] = {}
    for entry in trips:
        if entry.volume > 0 and entry.origin != entry.destination:
            by_pair.setdefault((entry.origin, entry.destination), []).append(entry)
    if within := sum(entry.volume for entry in trips if entry.origin == entry.destination):
        notes.append(f"{within:,.6g} trips within a zone use no road, and are left out.")
    repeated = (" to ".join(pair) for pair, entries in by_pair.items() if len(entries) > 1)
    notes += cases("Pairs that are listed more than once are added up", repeated)
    spread, share = settings.arrival_spread, settings.truck_share
    draw, demands = random.Random(settings.seed), []
    for pair, entries in by_pair.items():
        volume = settings.demand_scale * sum(entry.volume for entry in entries)
        own = round(wish + spread * (draw.random() - 0.5), 3) if spread else None
        cars, trucks = (float(f"{volume * part:.12g}") for part in (1 - share, share))
        demands.append(Demand(*pair, cars, trucks, own, line=entries[0].line))
    return demands


def _served(
    network: Traffic, demands: list[Demand], file: str, settings: NetworkSettings, notes: list[str]
) -> tuple[Demand, ...]:
    roads, nodes = Roads(network), set(network.node_ids)
    times = {
        demand: roads.free_flow_time(demand) if demand.origin in nodes else None
        for demand in sorted(demands, key=lambda demand: demand.origin)
    }
    lost = [demand for demand in demands if times[demand] is None]
    if not settings.drop_unreachable:
        remedy = "Mend the network, or leave such trips out with --drop-unreachable."
        refuse(Problem(f"no path serves {demand}", remedy, file, demand.line) for demand in lost)
    volume = sum(demand.cars + demand.trucks for demand in lost)
    pairs = (f"{demand.origin} to {demand.destination}" for demand in lost)
    notes += cases(f"Pairs that no path serves are left out, with {volume:,.6g} trips", pairs)
    known = [time for time in times.values() if time is not None]
    if not known:
        raise InputError(Problem("it holds no trips between two zones", "Check the file.", file))
    notes.append(
        f"On empty roads the median pair is then {median(known):.3g} minutes apart, and the "
        f"farthest {max(known):.3g}. If that looks wrong, check the units."
    )
    return tuple(demand for demand in demands if times[demand] is not None)

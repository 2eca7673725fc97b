"""Makes a dynamic instance of a static network, and keeps an account of what that assumes."""

import math
import random
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from formulations.errors import InputError, Problem, refuse
from formulations.rules import Rule
from formulations.traffic.data import Arc, Arrival, Demand, Horizon, Node, Traffic
from formulations.traffic.link_models import LINK_MODELS
from formulations.traffic.roads import Roads
from formulations.traffic.rules import TruckBan
from toolkit.files.networks.account import MAX_ALIKE, MAX_PAIRS, NetworkAccount, check_size, counted
from toolkit.files.networks.assumptions import check_times, tell_rules, tell_settings
from toolkit.files.networks.settings import NetworkSettings
from toolkit.files.networks.trips import Trips
from toolkit.files.text import rounded
from toolkit.runtime.options import MAX_NUMBER

Pair = tuple[str, str]


class Imported(NamedTuple):
    """What the import of a road network returns. It unpacks as ``instance, assumptions``."""

    instance: Traffic
    """The network and its trips, with times in minutes."""
    assumptions: tuple[str, ...]
    """A sentence for each thing that was assumed, changed or left out, warnings included."""


class Network(NamedTuple):
    """What a reader found. ``rules`` makes the bans and tolls of the arcs that are kept.

    ``units`` has, by its name and flag, each unit that the file might be in, with the factor by
    which that would change the times.
    """

    name: str
    nodes: Sequence[Node]
    arcs: Sequence[Arc]
    rules: Callable[[Sequence[Arc]], tuple[Rule, ...]]
    units: Mapping[str, float]
    crs: str = ""
    currency: str = ""


def assemble(
    network: Network, tables: Sequence[Trips], settings: NetworkSettings, account: NetworkAccount
) -> Imported:
    """Add a horizon, desired arrival times and the trips to a network."""
    start, end = settings.period
    wish = settings.arrival_time
    if wish is None:
        wish = start + 0.75 * (end - start)
    arcs, value_of_time = _usable(network.arcs, account), settings.value_of_time or 1.0
    empty = Traffic(
        Horizon(start, end, settings.intervals),
        Arrival(wish, settings.penalty, settings.early, settings.late),
        arcs,
        (),
        settings.car_equivalents,
        tuple(network.nodes),
        rules=network.rules(arcs),
        name=network.name,
        model="due",
        time_unit="minutes",
        link_model=LINK_MODELS[settings.link_model],
        car_value_of_time=value_of_time,
        truck_value_of_time=settings.truck_value_of_time or value_of_time,
        crs=settings.crs or network.crs,
    )
    demands = _demands(tables, wish, settings, account)
    times = Roads(empty).free_flow_times(demands, account.report)
    served = np.isfinite(times)
    _leave_out(list(compress(demands, ~served)), "", tables, settings, account)
    demands = _open_to_trucks(empty, list(compress(demands, served)), tables, settings, account)
    if not demands:
        message = "it holds no trips between two zones"
        raise InputError(Problem(message, "Check the file.", tables[0].file if tables else None))
    instance = replace(empty, demands=tuple(demands))
    check_times(times[served], network.units, account)
    tell_rules(instance, settings, network.currency, account)
    tell_settings(instance, settings, any(t.vehicles == "trucks" for t in tables), account)
    return Imported(instance, account.close())


def _usable(arcs: Sequence[Arc], account: NetworkAccount) -> tuple[Arc, ...]:
    loops = (arc.id for arc in arcs if arc.tail == arc.head)
    account.note("Links that end where they start are left out", loops)
    passable = {arc.id for arc in arcs if arc.free_flow_time < MAX_NUMBER > arc.slope}
    closed = (arc.id for arc in arcs if arc.id not in passable)
    account.note("Links with no capacity or an endless time are left out", closed)
    kept = tuple(arc for arc in arcs if arc.tail != arc.head and arc.id in passable)
    instant = (arc.id for arc in kept if arc.free_flow_time < 1e-6)
    account.note("Links that take no time when empty are kept as they are", instant)
    ends = Counter((arc.tail, arc.head) for arc in kept)
    parallel = (arc.id for arc in kept if ends[arc.tail, arc.head] > 1)
    account.note("Parallel links are kept apart", parallel)
    return kept


def _demands(
    tables: Sequence[Trips], wish: float, settings: NetworkSettings, account: NetworkAccount
) -> list[Demand]:
    lines: dict[Pair, int | None] = {}
    totals: dict[str, dict[Pair, float]] = {"cars": {}, "trucks": {}}
    repeated: dict[Pair, None] = {}
    within = 0.0
    for table in tables:
        account.report(f"adding up the trips of {table.vehicles}")
        total = totals[table.vehicles]
        for origin, destination, volume, line in table.entries:
            if origin == destination:
                within += volume
            elif (pair := (origin, destination)) in total:
                total[pair] += volume
                repeated[pair] = None
            else:
                total[pair] = volume
                lines.setdefault(pair, line)
        check_size(len(lines), MAX_PAIRS, "pairs", table.file)
    if within:
        account.note(f"{within:,.6g} trips within a zone use no road, and are left out.")
    account.note("Pairs that are listed more than once are added up", map(" to ".join, repeated))

    spread, share, scale = settings.arrival_spread, settings.truck_share, settings.demand_scale
    depart_from, depart_until = settings.depart or (None, None)
    draw, demands = random.Random(settings.seed), []
    for done, (pair, line) in enumerate(lines.items()):
        if done % 10_000 == 0:
            account.report(f"making demand {done:,} of {len(lines):,}")
        volume, trucks = scale * totals["cars"].get(pair, 0.0), totals["trucks"].get(pair, 0.0)
        cars, trucks = rounded(volume * (1 - share)), rounded(volume * share + scale * trucks)
        if not cars + trucks < MAX_NUMBER:
            message = f"the trips from {pair[0]} to {pair[1]} are too many"
            raise InputError(Problem(message, "Correct them.", _file(pair, tables), line))
        own = round(wish + spread * (draw.random() - 0.5), 3) if spread else None
        demands.append(
            Demand(
                *pair, cars, trucks, own, None, line,
                depart_from=depart_from, depart_until=depart_until,
            )
        )  # fmt: skip
    return demands


def _file(pair: Pair, tables: Sequence[Trips]) -> str:
    return next(t.file for t in tables if any(entry[:2] == pair for entry in t.entries))


def _open_to_trucks(
    network: Traffic,
    demands: list[Demand],
    tables: Sequence[Trips],
    settings: NetworkSettings,
    account: NetworkAccount,
) -> list[Demand]:
    """The demands, without the trucks that bans cut off."""
    bans = (rule for rule in network.rules if isinstance(rule, TruckBan))
    if not (closed := frozenset(arc for ban in bans for arc in ban.closed_arcs(network))):
        return demands
    indices = [index for index, demand in enumerate(demands) if demand.trucks]
    times = Roads(network, closed).free_flow_times([demands[i] for i in indices], account.report)
    stranded = list(compress(indices, np.isinf(times)))
    lost = [replace(demands[index], cars=0.0) for index in stranded]
    _leave_out(lost, " that is open to trucks", tables, settings, account)
    for index in stranded:
        demands[index] = replace(demands[index], trucks=0.0)
    return [demand for demand in demands if demand.cars or demand.trucks]


def _leave_out(
    lost: list[Demand],
    kind: str,
    tables: Sequence[Trips],
    settings: NetworkSettings,
    account: NetworkAccount,
) -> None:
    """Refuse the demands that no path of a ``kind`` serves, or tell that they are dropped."""
    if lost and not settings.drop_unreachable:
        remedy = "Mend the network, or leave such trips out with --drop-unreachable."
        first = [
            Problem(f"no path{kind} serves {demand}", remedy, _file(pair, tables), demand.line)
            for demand in lost[:MAX_ALIKE]
            for pair in [(demand.origin, demand.destination)]
        ]
        refuse(counted(first, lost))
    volume = math.fsum(demand.cars + demand.trucks for demand in lost)
    pairs = (f"{demand.origin} to {demand.destination}" for demand in lost)
    account.warn(f"Pairs that no path{kind} serves are left out, with {volume:,.6g} trips", pairs)

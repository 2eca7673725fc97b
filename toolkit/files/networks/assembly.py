"""Makes a dynamic instance of a static network, and keeps an account of what that assumes."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress, groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from formulations.data import MAX_NUMBER
from formulations.errors import InputError, Problem, refuse
from formulations.rules import Rule
from formulations.traffic.data import Arc, Arrival, Demand, Horizon, Node, Traffic
from formulations.traffic.link_models import LINK_MODELS
from formulations.traffic.roads import Roads
from formulations.traffic.rules import Toll, TruckBan, charges_of, closures_of
from toolkit.files.account import Account
from toolkit.files.networks.limits import MAX_ALIKE, MAX_PAIRS, check_size, counted
from toolkit.files.networks.settings import SOLVER_OPTIONS, NetworkSettings
from toolkit.files.networks.trips import Trips
from toolkit.files.settings import Reading, argument
from toolkit.files.text import rounded
from toolkit.runtime.run import Listener
from toolkit.runtime.values import shown

_Pair = tuple[str, str]

_Period = tuple[float | None, float | None]

_SHORT_TRIP, _USUAL_TRIP, _LONG_TRIP = 1.0, 15.0, 240.0
"""Minutes. A median trip outside this range gets a warning, with the unit that brings it nearest
to the usual one. A narrower range would warn of more real networks. All three are judgements."""


class Imported(NamedTuple):
    """What the import of a road network returns. It unpacks as ``instance, assumptions``."""

    instance: Traffic
    """The network and its trips, with times in minutes."""
    assumptions: tuple[str, ...]
    """A sentence for each thing that was assumed, changed or left out, warnings included."""


class Access(NamedTuple):
    open_to_trucks: bool = True
    car_toll: float = 0.0
    truck_toll: float = 0.0


class Change(NamedTuple):
    """New values for some fields of ``Access``, from ``start`` until ``end``."""

    start: float
    end: float
    fields: Mapping[str, Any]


class Network(NamedTuple):
    """What a reader found. ``access`` and ``changes`` give the bans and tolls, by the arc's id.

    ``units`` has, by its name and flag, each unit that the file might be in, with the factor by
    which that would change the times.
    """

    name: str
    nodes: Sequence[Node]
    arcs: Sequence[Arc]
    access: Mapping[str, Access]
    changes: Mapping[str, Sequence[Change]]
    units: Mapping[str, float]
    crs: str = ""
    currency: str = ""


def new_account(
    keywords: Mapping[str, object], reading: Reading | None, progress: Listener | None
) -> Account:
    """The account of an import with these arguments, which are checked."""
    if progress is not None:
        argument("progress", progress, Listener)
    if not isinstance(reading, Reading | None):
        raise InputError(f"reading must be a toolkit.files.sheets.Reading, not {shown(reading)}")
    stated = {name: value for name, value in vars(reading or Reading()).items() if value}
    account = Account({**keywords, **stated}, progress)
    account.no_effect(*SOLVER_OPTIONS, since="an import solves nothing")
    return account


def assemble(
    network: Network, tables: Sequence[Trips], settings: NetworkSettings, account: Account
) -> Traffic:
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
        rules=_rules_for(arcs, network, account),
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
    _check_times(times[served], network.units, account)
    _tell_rules(instance, settings, network.currency, account)
    _tell_settings(instance, settings, any(t.vehicles == "trucks" for t in tables), account)
    _check_settings(instance, settings, account)
    return instance


def _usable(arcs: Sequence[Arc], account: Account) -> tuple[Arc, ...]:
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
    tables: Sequence[Trips], wish: float, settings: NetworkSettings, account: Account
) -> list[Demand]:
    lines: dict[_Pair, int | None] = {}
    totals: dict[str, dict[_Pair, float]] = {"cars": {}, "trucks": {}}
    repeated: dict[_Pair, None] = {}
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


def _file(pair: _Pair, tables: Sequence[Trips]) -> str:
    return next(t.file for t in tables if any(entry[:2] == pair for entry in t.entries))


def _open_to_trucks(
    network: Traffic,
    demands: list[Demand],
    tables: Sequence[Trips],
    settings: NetworkSettings,
    account: Account,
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
    account: Account,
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


def _rules_for(arcs: Sequence[Arc], network: Network, account: Account) -> tuple[Rule, ...]:
    """One rule for all the arcs that share a ban or a toll. Of two changes, the later holds."""
    usual, changes = network.access, network.changes
    bans: dict[_Period, list[str]] = defaultdict(list)
    tolls: dict[tuple[_Period, Any, float], list[str]] = defaultdict(list)
    negative: dict[str, None] = {}
    for arc in (arc.id for arc in arcs if arc.id in usual or arc.id in changes):
        timeline = list(_timeline(usual.get(arc, Access()), changes.get(arc, ())))
        for period, is_open in _runs(timeline, slice(0, 1)):
            if is_open == (False,):
                bans[period].append(arc)
        for period, (car, truck) in _runs(timeline, slice(1, 3)):
            amounts = {"all": car} if car == truck else {"cars": car, "trucks": truck}
            for vehicles, amount in amounts.items():
                if amount > 0:
                    tolls[period, vehicles, amount].append(arc)
                elif amount < 0:
                    negative[arc] = None
    account.warn("Negative tolls are not used, on links", negative)
    return (
        *(TruckBan(arcs=tuple(ids), start=start, end=end) for (start, end), ids in bans.items()),
        *(
            Toll(arcs=tuple(ids), amount=amount, vehicles=(vehicles,), start=start, end=end)
            for ((start, end), vehicles, amount), ids in tolls.items()
        ),
    )


def _timeline(usual: Access, changes: Sequence[Change]) -> Iterator[tuple[float, float, Access]]:
    times = {-math.inf, math.inf, *(time for change in changes for time in change[:2])}
    for start, end in pairwise(sorted(times)):
        access = usual
        for change in changes:
            if change.start <= start < change.end:
                access = access._replace(**change.fields)
        yield start, end, access


def _runs(
    timeline: list[tuple[float, float, Access]], part: slice
) -> Iterator[tuple[_Period, Any]]:
    """The longest periods in which some fields stay the same, with their values."""
    for values, run in groupby(timeline, key=lambda piece: piece[2][part]):
        pieces = list(run)
        start, end = (None if math.isinf(t) else t for t in (pieces[0][0], pieces[-1][1]))
        yield (start, end), values


def _check_times(times: Any, units: Mapping[str, float], account: Account) -> None:
    """Tell the free-flow times of the pairs, and warn if they look like another unit's."""
    middle = float(np.median(times))
    account.note(
        f"On empty roads the median pair is then {middle:.3g} minutes apart, and the farthest "
        f"{times.max():.3g}. If that looks wrong, check the units."
    )
    if _SHORT_TRIP * (1 - 1e-9) <= middle <= _LONG_TRIP:
        return
    others = {
        unit: middle * factor
        for unit, factor in units.items()
        if middle * factor > 0 and (factor > 10 if middle < _SHORT_TRIP else factor < 0.1)
    }
    likely = sorted(others, key=lambda unit: abs(math.log(others[unit] / _USUAL_TRIP)))
    guesses = ", or ".join(f"{unit}, which makes it {_span(others[unit])}" for unit in likely[:2])
    advice = f"The likely unit is {guesses}." if likely else "Check the units."
    account.warn(f"The median trip takes {_span(middle)} on empty roads. {advice}")


def _span(minutes: float) -> str:
    if minutes < 1:
        return f"{60 * minutes:.3g} seconds"
    if minutes < 120:
        return f"{minutes:.3g} minutes"
    return f"{minutes / 60:.3g} hours" if minutes < 2880 else f"{minutes / 1440:,.0f} days"


def _tell_rules(
    instance: Traffic, settings: NetworkSettings, currency: str, account: Account
) -> None:
    bans = [rule for rule in instance.rules if isinstance(rule, TruckBan)]
    account.note("Trucks are banned from links", (a for b in bans if not b.timed for a in b.arcs))
    timed = {closure.arc: None for closure in closures_of(instance)}
    account.note("Trucks are banned for a part of the day from links", timed)
    horizon = instance.horizon
    periods = {r.period for r in instance.rules if isinstance(r, TruckBan | Toll)}
    within = [p for p in periods if p[0] < horizon.end and p[1] > horizon.start]
    changes = sorted({time for period in periods for time in period if math.isfinite(time)})
    if changes and not any(0 <= t < math.inf for period in within for t in period):
        account.warn(
            f"Bans and tolls by time of day change at minutes {changes[0]:g} to {changes[-1]:g} "
            f"after midnight, but departures lie between minutes {horizon.start:g} and "
            f"{horizon.end:g}. Give the time of day with --start and --end, or --depart."
        )
    if charges := charges_of(instance):
        dearest = max(charge.amount for charge in charges)
        text = (
            f"The tolls on {len({charge.arc for charge in charges}):,} of the links are paid on "
            f"entry, and the dearest is {f'{dearest:g} {currency}'.strip()}."
        )
        if settings.value_of_time is None:
            account.warn(
                f"{text} No value of time is given, so that toll counts as {dearest:g} minutes. "
                "Give --value-of-time, in the tolls' money per minute."
            )
        else:
            account.note(text)


def _tell_settings(
    instance: Traffic, settings: NetworkSettings, has_trucks: bool, account: Account
) -> None:
    """``has_trucks`` says whether the trip tables gave trucks of their own."""
    horizon, half, note = instance.horizon, settings.arrival_spread / 2, account.note
    note(
        f"Departures lie between minutes {horizon.start:g} and {horizon.end:g}, in "
        f"{horizon.intervals} intervals (--start, --end, --intervals)."
    )
    if settings.depart:
        first, last = settings.depart
        note(f"Everyone leaves evenly from minute {first:g} to {last:g} (--depart).")
        if 0 < first < last <= 24:
            account.warn(
                f"--depart is in minutes. If you meant hours, give {60 * first:g} {60 * last:g}."
            )
    if settings.early or settings.late:
        wish = f"{instance.arrival.time:g}" + (f", give or take {half:g} by pair" if half else "")
        note(f"Everyone wishes to arrive at minute {wish} (--arrival-time, --arrival-spread).")
        note(
            f"The arrival penalty is {settings.penalty}: {settings.early:g} early and "
            f"{settings.late:g} late (--penalty, --early, --late)."
        )
    else:
        note("Nobody pays for arriving early or late (--arrival-time, --early, --late).")
    note(
        f"All trips in the table, times {settings.demand_scale:g}, are made within that horizon "
        "(--demand-scale)."
    )
    share, weight = f"{100 * settings.truck_share:g}%", f"{settings.car_equivalents:g} cars"
    if has_trucks:
        note(f"Trucks have trips of their own, and each counts for {weight} (--car-equivalents).")
        if settings.truck_share:
            account.warn(f"Besides the tables' own trucks, {share} of the cars become trucks.")
    else:
        note(
            f"{share} of them are trucks, each counting for {weight} (--truck-share, "
            "--truck-trips, --car-equivalents)."
        )
    if settings.value_of_time or settings.truck_value_of_time:
        note(
            f"A minute costs a car {instance.car_value_of_time:g} and a truck "
            f"{instance.truck_value_of_time:g} (--value-of-time, --truck-value-of-time)."
        )
    if settings.link_model == "queue":
        note("Arcs are point queues, which delay nobody below capacity (--link-model).")
    elif any(arc.slope and arc.free_flow_time for arc in instance.arcs):
        note(
            "The delay model will inflate the travel times: it counts moving vehicles as "
            "congestion, so an arc at half its capacity takes twice its free-flow time. For "
            "realistic times, give --link-model queue."
        )


def _check_settings(instance: Traffic, settings: NetworkSettings, account: Account) -> None:
    """Warn of the settings that the others leave with nothing to do."""
    if not settings.arrival_spread:
        account.no_effect("seed", since="only --arrival-spread draws at random")
    if not (settings.early or settings.late):
        account.no_effect(
            "arrival_time", "arrival_spread", "penalty", since="--early and --late are 0"
        )
    if not any(demand.trucks for demand in instance.demands):
        account.no_effect("car_equivalents", "truck_value_of_time", since="there are no trucks")

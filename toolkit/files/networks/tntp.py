"""Imports a network from Transportation Networks for Research (TNTP)."""

import math
import re
from dataclasses import replace
from pathlib import Path
from statistics import median

from formulations.data import MAX_NUMBER
from formulations.errors import InputError, Problem
from formulations.traffic.data import Arc, Node
from toolkit.files.account import Account
from toolkit.files.networks.assembly import (
    Access,
    Imported,
    Network,
    assemble,
    new_account,
)
from toolkit.files.networks.limits import refuse_counted
from toolkit.files.networks.settings import TntpSettings
from toolkit.files.networks.tntp_files import STANDARD_BPR, Link, TntpFile, read_links, read_places
from toolkit.files.networks.trip_tables import is_sheet, read_trips
from toolkit.files.networks.trips import TripFile
from toolkit.files.settings import Reading, argument
from toolkit.runtime.aliases import FilePath, OptionValue
from toolkit.runtime.run import Listener

_MINUTES = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0}


def import_tntp(
    net: FilePath,
    trips: FilePath,
    nodes: FilePath | None = None,
    *,
    reading: Reading | None = None,
    progress: Listener | None = None,
    **settings: OptionValue,
) -> Imported:
    """Make a traffic instance of a network from Transportation Networks for Research (TNTP).

    ``net`` is the network file, and ``trips`` a trip table in TNTP, CSV, a workbook or OMX.
    ``nodes`` holds coordinates; by default it is the ``_node`` file beside ``net``, if there is
    one. ``settings`` are the flags of ``freightopt import tntp`` with underscores, such as
    ``link_model="queue"``. For a trip table in CSV, ``reading`` is a
    ``toolkit.files.sheets.Reading`` with its ``encoding`` and ``decimal`` mark. ``progress`` is
    called with a line of text at each step.

    Returns the ``instance`` and its ``assumptions``: a sentence for each thing that was assumed,
    changed or left out. Those that may make the instance differ from what the files mean are also
    issued as a ``UserWarning``. Raises ``InputError`` for faults in the files or the settings.
    """
    chosen, account = TntpSettings.of(settings), new_account(settings, reading, progress)
    net, trips = Path(argument("net", net, Path)), Path(argument("trips", trips, Path))
    nodes = nodes and argument("nodes", nodes, Path)
    file = TntpFile(net)
    if any(text.lstrip().lower().startswith("origin") for _, text in file.lines):
        raise InputError(Problem("this is a trip table", "Give the network first.", str(net)))
    account.note(f"Free-flow times are in {chosen.time_unit}: TNTP does not say (--time-unit).")
    links = read_links(file, account)
    first_through = file.tag("FIRST THRU NODE")
    chosen = _with_toll_factor(file, chosen, account)
    refuse_counted(file.problems)
    _check_unit(links, chosen, account)

    minutes = _MINUTES[chosen.time_unit]
    links = [link._replace(time=minutes * link.time) for link in links]
    numbered = enumerate(zip(links, _slopes(links, chosen, account), strict=True), 1)
    arcs = [Arc(str(n), link.tail, link.head, link.time, slope) for n, (link, slope) in numbered]
    account.note("Arcs are numbered in the order of the file.")
    ids = sorted({end for link in links for end in (link.tail, link.head)}, key=int)
    zones = {node for node in ids if int(node) < (first_through or 0)}
    if zones or first_through is None:
        reason = "is missing" if first_through is None else f"is {first_through:.0f}"
        account.note(f"<FIRST THRU NODE> {reason}, so {len(zones)} zones bar through traffic.")

    beside = net.with_name(re.sub(r"(?i)_net(?=\.|$)", "_node", net.name))
    if nodes is None and beside != net and beside.is_file():
        nodes = beside
        account.note(f"Coordinates are taken from {beside.name}.")
    places = read_places(TntpFile(Path(nodes))) if nodes else {}
    declared = [
        Node(node, x, y, through=node not in zones)
        for node in ids
        if node in places or node in zones
        for x, y in [places.get(node, (None, None))]
    ]
    name = re.sub(r"(?i)_net$", "", net.stem)
    if chosen.truck_trips is None:
        others = (f.name for f in sorted(net.parent.glob("*.tntp")) if f.name != trips.name)
        trucks = (
            f for f in others if f.startswith(f"{name}_") and "truck" in f[len(name) :].lower()
        )
        account.warn("Trip tables of trucks that are not used without --truck-trips", trucks)
    source = TripFile(trips, "cars", set(ids), account, chosen.matrix, reading)
    tolls = {a.id: Access(True, k.toll, k.toll) for a, k in zip(arcs, links, strict=True) if k.toll}
    units = {f"{unit} (--time-unit {unit})": size / minutes for unit, size in _MINUTES.items()}
    tables = read_trips([source], chosen)
    if not any(map(is_sheet, filter(None, (trips, chosen.truck_trips)))):
        since = "no trip table is CSV or a workbook"
        account.no_effect("encoding", "decimal", "sheets", "columns", since=since)
    instance = assemble(Network(name, declared, arcs, tolls, {}, units), tables, chosen, account)
    account.issue_warnings()
    return Imported(instance, account.sentences)


def _with_toll_factor(file: TntpFile, settings: TntpSettings, account: Account) -> TntpSettings:
    """TNTP may state what a unit of toll, and one of distance, count for in time."""
    if file.tag("DISTANCE FACTOR"):
        account.warn(f"{file.name}: <DISTANCE FACTOR> is not used, since distance costs nothing.")
    minutes = _MINUTES[settings.time_unit] * (file.tag("TOLL FACTOR") or 0)
    if settings.value_of_time is not None or not 1 / MAX_NUMBER < minutes < MAX_NUMBER:
        return settings
    account.note("The value of time is 1 / <TOLL FACTOR>.")
    return replace(settings, value_of_time=1 / minutes)


def _check_unit(links: list[Link], settings: TntpSettings, account: Account) -> None:
    """Lengths and speeds are not used, but they can show the unit of the times."""
    timed = [
        60 * link.hours / link.time for link in links if link.hours and 0 < link.time < math.inf
    ]
    for unit, minutes in _MINUTES.items() if 2 * len(timed) > len(links) else ():
        if unit != settings.time_unit and math.isclose(median(timed), minutes, rel_tol=0.1):
            account.warn(
                f"By the links' lengths and speeds, their times are in {unit}, and not in "
                f"{settings.time_unit}. If so, give --time-unit {unit}."
            )


def _slopes(links: list[Link], settings: TntpSettings, account: Account) -> list[float]:
    if any(link.capacity not in (0, 1) for link in links) or not any(k.capacity for k in links):
        account.note(settings.capacity_note)
        account.note("Not mapped: the BPR curves, which the link model replaces.")
        numbered = enumerate(links, 1)
        own = (str(n) for n, k in numbered if k.time and k.b and (k.b, k.power) != STANDARD_BPR)
        account.warn("b and power are not used, though they are not 0.15 and 4 on links", own)
        return [settings.slope(link.capacity) for link in links]
    account.warn(
        "Not faithful: every capacity is 1, so the real ones are folded into the BPR coefficient "
        "b. A linear curve keeps its slope, free-flow time × b, with the vehicles on the arc in "
        "place of the flow. Any other takes as its capacity the flow that adds 15% to its time."
    )
    return [_folded_slope(link, settings) if link.capacity else math.inf for link in links]


def _folded_slope(link: Link, settings: TntpSettings) -> float:
    if link.b == 0 or link.power == 0:
        return 0.0
    if link.power == 1:
        return link.time * link.b
    exponent = min(math.log(link.b / STANDARD_BPR[0]) / link.power, 99)  # more could overflow
    return settings.slope(1.0) * math.exp(exponent)

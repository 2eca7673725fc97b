"""Reads a folder in the General Modeling Network Specification (GMNS)."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from formulations.errors import Problem, refuse, some
from formulations.traffic.data import Arc, Node
from toolkit.files.networks import cells
from toolkit.files.networks.access import rules_for
from toolkit.files.networks.account import MAX_ALIKE, NetworkAccount, counted, refuse_counted
from toolkit.files.networks.assembly import Imported, Network, assemble
from toolkit.files.networks.gmns_folder import Folder
from toolkit.files.networks.gmns_links import LINK, TRUTH, Links
from toolkit.files.networks.gmns_time_of_day import LINK_TOD, TIME_SETS, read_changes
from toolkit.files.networks.gmns_units import CONFIG, check_lengths, read_units
from toolkit.files.networks.gmns_uses import USES, Uses
from toolkit.files.networks.settings import GmnsSettings
from toolkit.files.networks.trip_files import read_trips
from toolkit.files.networks.trips import TripFile, Trips
from toolkit.files.sheets import Column, Reading, Table
from toolkit.runtime.aliases import FilePath, OptionValue
from toolkit.runtime.run import Listener

_NODE = (
    Column("node_id", required=True),
    *map(Column, ("name", "zone_id", "node_type", "is_centroid")),
    Column("x_coord", ("x",), numeric=True, vague=("longitude", "lon")),
    Column("y_coord", ("y",), numeric=True, vague=("latitude", "lat")),
)


def import_gmns(
    folder: FilePath,
    reading: Reading | None = None,
    *,
    progress: Listener | None = None,
    **settings: OptionValue,
) -> Imported:
    """Make a traffic instance of a network in the General Modeling Network Specification (GMNS).

    ``folder`` holds ``node.csv``, ``link.csv`` and ``demand.csv``. ``settings`` are the flags of
    ``freightopt import gmns`` with underscores, such as ``link_model="queue"``. ``reading`` is a
    ``toolkit.files.sheets.Reading`` with the tables' ``encoding`` and ``decimal`` mark.
    ``progress`` is called with a line of text at each step.

    Returns the ``instance`` and its ``assumptions``: a sentence for each thing that was assumed,
    changed or left out. Those that may make the instance differ from what the files mean are also
    issued as a ``UserWarning``. Raises ``InputError`` for faults in the files or the settings.
    """
    chosen, account = GmnsSettings.of(settings), NetworkAccount(progress)
    files = Folder(Path(folder), reading)
    link_table, node_table = files.required("link", LINK), files.required("node", _NODE)
    by_time, config_table = files.optional("link_tod", LINK_TOD), files.optional("config", CONFIG)
    config = config_table.rows[0] if config_table and config_table.rows else None
    units, nodes = read_units(config, chosen, account), _nodes(node_table)
    described = [link_table, node_table, *filter(None, [by_time])]
    uses = Uses(
        (cells.text(row, USES.name) for table in described for row in table.rows),
        {name.lower(): text for name, text in _lookup(files, "use_group", "use_group", "uses")},
    )
    geometries = dict(_lookup(files, "geometry", "geometry_id", "geometry"))
    links = Links(chosen, units.pace, nodes, uses, geometries, account)
    arcs, changes = links.read(link_table), {}
    if by_time:
        time_sets = files.optional("time_set_definition", TIME_SETS)
        changes = read_changes(by_time, time_sets, links, uses, chosen, account)
    refuse_counted(problem for table in files.tables for problem in table.problems)
    check_lengths(links.lengths, nodes, units, account)

    members = _members(node_table, nodes, account)
    sources = [
        TripFile(path, vehicles, members, account, None if n else chosen.matrix, reading)
        for n, (path, vehicles) in enumerate(files.trip_files(chosen.trips))
    ]
    if len(sources) > 1:
        named = (f"{source.vehicles} from {source.path.name}" for source in sources)
        account.note(f"The trips are {some(named)}.")
    tables = read_trips(sources, chosen)
    used = {zone for table in tables for entry in table.entries for zone in entry[:2]}
    zones = _zones(members, used, nodes, arcs, account)
    tables = [_between_nodes(table, zones, chosen, account) for table in tables]

    uses.tell(account, bool(chosen.truck_share) or any(t.vehicles == "trucks" for t in tables))
    for table in described:
        cells.tell_unused(table, account)
    files.tell_unread(account, chosen.trips, chosen.truck_trips)
    if any(" " in row.text(c) for t in described for row in t.rows for c in ("node_id", "link_id")):
        account.note("Spaces in ids become underscores.")
    network = Network(
        files.path.resolve().name,
        [node for node in nodes.values() if node != Node(node.id)],
        arcs,
        lambda kept: rules_for(kept, links.access, changes, account),
        units.others() if links.lengths else {},
        *(cells.text(config, column) if config else "" for column in ("crs", "currency")),
    )
    return assemble(network, tables, chosen, account)


def _lookup(files: Folder, stem: str, key: str, value: str) -> list[tuple[str, str]]:
    """Two columns of a table that the folder may lack."""
    table = files.optional(stem, [Column(key, required=True), Column(value, required=True)])
    rows = table.rows if table else ()
    return [(cells.identifier(row, key), cells.text(row, value)) for row in rows]


def _nodes(table: Table) -> dict[str, Node]:
    nodes: dict[str, Node] = {}
    for row in table.rows:
        node = cells.identifier(row, "node_id", required=True)
        if node in nodes:
            row.problem("node_id", f'"{node}" is used twice', "Give each node its own id.")
        x, y = (cells.number(row, column, signed=True) for column in ("x_coord", "y_coord"))
        if None in (x, y):
            x = y = None
        marked = TRUTH.get(cells.identifier(row, "is_centroid").lower())
        through = cells.text(row, "node_type").lower() != "centroid" and not marked
        nodes[node] = Node(node, x, y, through, cells.text(row, "name"))
    return nodes


def _members(
    table: Table, nodes: Mapping[str, Node], account: NetworkAccount
) -> dict[str, list[str]]:
    """The nodes of each zone."""
    members = defaultdict(list)
    for row in table.rows:
        if zone := cells.identifier(row, "zone_id"):
            members[zone].append(cells.identifier(row, "node_id"))
    if not members:
        account.note("No node has a zone_id, so the trips' zones are taken to be node ids.")
    return dict(members) or {node: [node] for node in nodes}


def _zones(
    members: Mapping[str, list[str]],
    used: Collection[str],
    nodes: dict[str, Node],
    arcs: list[Arc],
    account: NetworkAccount,
) -> dict[str, str]:
    """The node at which each zone's trips start and end. A zone of several nodes gets its own."""
    found, joined = {}, []
    taken = {arc.id.partition(":")[0] for arc in arcs}
    for zone, inside in members.items():
        inside = [node for node in inside if not nodes[node].through] or inside
        found[zone] = inside[0]
        if len(inside) > 1 and zone in used:
            name = f"zone-{zone.replace(':', '_')}"
            while name in nodes or name in taken:
                name += "'"
            arcs += _add_centroid(name, inside, nodes)
            found[zone] = name
            joined.append(zone)
        if zone in used and zone != found[zone]:
            nodes[found[zone]] = replace(nodes[found[zone]], zone_id=zone)
    text = "Zones of several nodes get their own node, joined to each by arcs that take no time"
    account.note(text, joined)
    barred = sum(not node.through for node in nodes.values())
    account.note(f"{barred:,} centroids bar through traffic; it may pass every other node.")
    return found


def _add_centroid(name: str, inside: Sequence[str], nodes: dict[str, Node]) -> list[Arc]:
    places = [
        (n.x, n.y) for n in map(nodes.__getitem__, inside) if n.x is not None and n.y is not None
    ]
    x, y = [sum(values) / len(values) for values in zip(*places, strict=True)] or (None, None)
    nodes[name], arcs = Node(name, x, y, through=False), []
    for node in inside:
        # Trips pass a member on their way in or out, so it can no longer bar them.
        nodes[node] = replace(nodes[node], through=True)
        arcs += [Arc(f"{name}:out:{node}", name, node, 0.0, 0.0)]
        arcs += [Arc(f"{name}:in:{node}", node, name, 0.0, 0.0)]
    return arcs


def _between_nodes(
    table: Trips, zones: Mapping[str, str], settings: GmnsSettings, account: NetworkAccount
) -> Trips:
    """The table with nodes in place of zones."""
    lost = [entry for entry in table.entries if entry[0] not in zones or entry[1] not in zones]
    lines = {zone: e[3] for e in reversed(lost) for zone in e[:2] if zone not in zones}
    unknown = sorted(lines, key=lambda zone: lines[zone] or 0)
    if unknown and not settings.drop_unreachable:
        remedy = "Set a node's zone_id to it, or leave such trips out with --drop-unreachable."
        first = [
            Problem(f'no node lies in zone "{zone}"', remedy, table.file, lines[zone])
            for zone in unknown[:MAX_ALIKE]
        ]
        refuse(counted(first, unknown))
    if lost:
        account.warn(
            f"{table.file}: rows dropped because no node lies in zone {some(unknown)}: "
            f"{len(lost):,}, with {math.fsum(entry[2] for entry in lost):,.6g} trips."
        )
    kept = (entry for entry in table.entries if entry[0] in zones and entry[1] in zones)
    return replace(table, entries=[(zones[o], zones[d], volume, n) for o, d, volume, n in kept])

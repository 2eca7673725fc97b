"""Maps a ``<traffic>`` file to an instance and back, and checks what the schema cannot."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from formulations.errors import suggest
from formulations.traffic.data import (
    VEHICLE_CLASSES,
    Arc,
    Arrival,
    Demand,
    Departure,
    Horizon,
    InitialVolume,
    Node,
    Path,
    Traffic,
)
from toolkit.files.timetable import Fault, Timetable, path_ends
from toolkit.files.xml.document import Document, add, add_rules, new_root
from toolkit.files.xml.validation import Element

_RATES = {"cars": "car-rates", "trucks": "truck-rates"}


def from_xml(document: Document) -> Traffic:
    """The instance. Faults are recorded in ``document``."""
    root, text, number, words = document.root, document.text, document.number, document.words
    # An element that is missing has been reported; the root stands in, and yields the defaults.
    horizon, arrival, trucks = (
        next(root.iterfind(tag), root) for tag in ("horizon", "arrival", "trucks")
    )
    instance = Traffic(
        horizon=Horizon(
            number(horizon, "start", 0.0),
            number(horizon, "end", 1.0),
            int(number(horizon, "intervals", 1)),
        ),
        arrival=Arrival(
            number(arrival, "time", 0.0),
            text(arrival, "penalty", "linear"),
            number(arrival, "early", 0.0),
            number(arrival, "late", 0.0),
        ),
        arcs=tuple(_arc(document, element) for element in _all(document, "arc")),
        demands=tuple(_demand(document, element) for element in _all(document, "demand")),
        car_equivalents=number(trucks, "car-equivalents", 1.0),
        nodes=tuple(_node(document, element) for element in _all(document, "node")),
        paths=tuple(Path(text(e, "id"), words(e, "arcs")) for e in _all(document, "path")),
        initial_volumes=tuple(
            InitialVolume(words(e, "arcs"), number(e, "cars", 0.0), number(e, "trucks", 0.0))
            for e in _all(document, "initial-volume")
        ),
        rules=document.rules(),
        name=text(root, "name"),
        model=text(root, "model"),
        time_unit=text(horizon, "unit"),
        source=document.source,
    )
    start, end = number(horizon, "start"), number(horizon, "end")
    if start is not None and end is not None and end <= start:
        document.problem(horizon, f"end ({end:g}) is not after start ({start:g})", "Raise end.")
    grid_is_sound = not document.problems
    for tag in ("node", "arc", "path"):
        document.unique(_all(document, tag))
    _check_demands(document, instance)
    _check_paths(document, instance)
    return replace(instance, departures=_departures(document, instance) if grid_is_sound else ())


def _all(document: Document, tag: str) -> list[Element]:
    return document.root.findall(f"{tag}s/{tag}")


def _node(document: Document, element: Element) -> Node:
    if ("x" in element.attrib) != ("y" in element.attrib):
        document.problem(element, "it has only one coordinate", "Give both x and y, or neither.")
    return Node(
        document.text(element, "id"),
        document.number(element, "x"),
        document.number(element, "y"),
        document.flag(element, "through", True),
        document.text(element, "name"),
    )


def _arc(document: Document, element: Element) -> Arc:
    arc = Arc(
        document.text(element, "id"),
        document.text(element, "from"),
        document.text(element, "to"),
        document.number(element, "free-flow-time", 0.0),
        document.number(element, "slope", 0.0),
        document.text(element, "name"),
    )
    if arc.tail and arc.tail == arc.head:
        document.problem(element, f'it starts and ends at "{arc.tail}"', "Mend or remove it.")
    return arc


def _demand(document: Document, element: Element) -> Demand:
    if not any(vehicles in element.attrib for vehicles in VEHICLE_CLASSES):
        document.problem(element, "it has neither cars nor trucks", 'Add cars="...".')
    return Demand(
        document.text(element, "from"),
        document.text(element, "to"),
        document.number(element, "cars", 0.0),
        document.number(element, "trucks", 0.0),
        document.number(element, "arrival-time"),
        document.number(element, "max-rate"),
        document.line(element),
    )


def _check_demands(document: Document, instance: Traffic) -> None:
    nodes = set(instance.node_ids)
    first: dict[tuple[str, str, float], Demand] = {}
    for element, demand in zip(_all(document, "demand"), instance.demands, strict=True):
        for node in (demand.origin, demand.destination):
            if node and node not in nodes:
                message = f'{demand} cannot be served: no arc starts or ends at "{node}"'
                document.problem(element, message, suggest(node, instance.node_ids))
        if demand.origin and demand.origin == demand.destination:
            document.problem(element, f"{demand} goes nowhere", "Remove it.")
        key = (demand.origin, demand.destination, instance.desired_arrival(demand))
        if first.setdefault(key, demand) is not demand:
            message = f"{demand} is already given on line {first[key].line}"
            document.problem(element, message, "Add them up, or give each its own arrival-time.")


def _check_paths(document: Document, instance: Traffic) -> None:
    pairs = {(demand.origin, demand.destination) for demand in instance.demands}
    first: dict[tuple[str, ...], Path] = {}
    for element, path in zip(_all(document, "path"), instance.paths, strict=True):
        with _recording(document, element):
            if path.arcs and (ends := path_ends(instance, path.arcs)) not in pairs:
                raise Fault(f'there is no demand from "{ends[0]}" to "{ends[1]}"', "Remove it.")
            if first.setdefault(path.arcs, path) is not path:
                raise Fault(f'it repeats path "{first[path.arcs].id}"', "Remove it.")
    for element in _all(document, "initial-volume"):
        with _recording(document, element):
            if arcs := document.words(element, "arcs"):
                path_ends(instance, arcs)


def _departures(document: Document, instance: Traffic) -> tuple[Departure, ...]:
    timetable = Timetable(instance)
    for element in _all(document, "departure"):
        arcs, wish = document.words(element, "arcs"), document.number(element, "arrival-time")
        period = document.number(element, "start"), document.number(element, "end")
        counted = [vehicles for vehicles in VEHICLE_CLASSES if vehicles in element.attrib]
        listed = [vehicles for vehicles in VEHICLE_CLASSES if _RATES[vehicles] in element.attrib]
        with _recording(document, element):
            if bool(listed) == bool(counted) or (listed and period != (None, None)):
                raise Fault(
                    "it needs numbers of vehicles or lists of rates, and not both",
                    "Give cars or trucks with start and end, or else car-rates or truck-rates.",
                )
            for vehicles in counted:
                rates = timetable.rates(document.number(element, vehicles), *period)
                timetable.add(arcs, wish, vehicles, rates)
            for vehicles in listed:
                timetable.add(arcs, wish, vehicles, document.numbers(element, _RATES[vehicles]))
    return timetable.departures()


@contextmanager
def _recording(document: Document, element: Element) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        document.problem(element, fault.message, fault.remedy)


def to_xml(instance: Traffic) -> Element:
    root = new_root("traffic", name=instance.name, model=instance.model)
    add(root, "horizon", **vars(instance.horizon), unit=instance.time_unit)
    add(root, "arrival", **vars(instance.arrival))
    add(root, "trucks", car_equivalents=instance.car_equivalents)
    tables = {
        "node": [
            {**vars(node), "through": None if node.through else False} for node in instance.nodes
        ],
        "arc": [
            {"id": arc.id, "from": arc.tail, "to": arc.head}
            | {"free_flow_time": arc.free_flow_time, "slope": arc.slope, "name": arc.name}
            for arc in instance.arcs
        ],
        "demand": [
            {"from": d.origin, "to": d.destination, "cars": d.cars, "trucks": d.trucks or None}
            | {"arrival_time": d.arrival_time, "max_rate": d.max_rate}
            for d in instance.demands
        ],
        "path": [vars(path) for path in instance.paths],
        "departure": [
            {"arcs": given.arcs, "car_rates": given.cars, "truck_rates": given.trucks}
            | {"arrival_time": instance.desired_arrival(instance.demands[given.demand])}
            for given in instance.departures
        ],
        "initial-volume": [vars(volume) for volume in instance.initial_volumes],
    }
    for tag, rows in tables.items():
        if rows:
            parent = add(root, f"{tag}s")
            for row in rows:
                add(parent, tag, **row)
    add_rules(root, instance.rules)
    return root

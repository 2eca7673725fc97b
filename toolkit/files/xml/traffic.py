"""Maps a ``<traffic>`` file to an instance and back, and checks what the schema cannot."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from formulations.errors import suggest
from formulations.traffic import data
from formulations.traffic.data import VEHICLE_CLASSES, Demand, Departure, Path, Traffic
from toolkit.files.timetable import Fault, Timetable, path_ends
from toolkit.files.xml.document import Document, T
from toolkit.files.xml.elements import add, add_rules, group, new_root
from toolkit.files.xml.validation import Element

_RATES = {"cars": "car-rates", "trucks": "truck-rates"}


def from_xml(document: Document) -> Traffic:
    """The instance. Faults are recorded in ``document``."""
    root, text, number, read = document.root, document.text, document.number, document.read
    # An element that is missing has been reported; the root stands in, and yields the defaults.
    horizon, arrival, trucks = (
        next(root.iterfind(tag), root) for tag in ("horizon", "arrival", "trucks")
    )
    instance = Traffic(
        horizon=read(data.Horizon, horizon),
        arrival=read(data.Arrival, arrival),
        arcs=_read_all(document, "arc", data.Arc),
        demands=_read_all(document, "demand", Demand),
        car_equivalents=number(trucks, "car-equivalents", 1.0),
        nodes=_read_all(document, "node", data.Node),
        paths=_read_all(document, "path", Path),
        initial_volumes=_read_all(document, "initial-volume", data.InitialVolume),
        rules=document.rules(),
        name=text(root, "name"),
        model=text(root, "model"),
        time_unit=text(horizon, "unit"),
        source=document.source,
    )
    start, end = number(horizon, "start"), number(horizon, "end")
    if start is not None and end is not None and end <= start:
        document.problem(horizon, f"end ({end:g}) is not after start ({start:g})", "Raise end.")
    _check_elements(document, instance)
    grid_is_sound = not document.problems
    for tag in ("node", "arc", "path"):
        document.unique(_all(document, tag))
    _check_demands(document, instance)
    _check_paths(document, instance)
    return replace(instance, departures=_departures(document, instance) if grid_is_sound else ())


def _all(document: Document, tag: str) -> list[Element]:
    return document.root.findall(f"{tag}s/{tag}")


def _read_all(document: Document, tag: str, kind: type[T]) -> tuple[T, ...]:
    return tuple(document.read(kind, element) for element in _all(document, tag))


def _check_elements(document: Document, instance: Traffic) -> None:
    for element in _all(document, "node"):
        if ("x" in element.attrib) != ("y" in element.attrib):
            document.problem(element, "it has only one coordinate", "Give x and y, or neither.")
    for element, arc in zip(_all(document, "arc"), instance.arcs, strict=True):
        if arc.tail and arc.tail == arc.head:
            document.problem(element, f'it starts and ends at "{arc.tail}"', "Mend or remove it.")
    for element in _all(document, "demand"):
        if not any(vehicles in element.attrib for vehicles in VEHICLE_CLASSES):
            document.problem(element, "it has neither cars nor trucks", 'Add cars="...".')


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
            if arcs := document.text(element, "arcs").split():
                path_ends(instance, arcs)


def _departures(document: Document, instance: Traffic) -> tuple[Departure, ...]:
    timetable = Timetable(instance)
    for element in _all(document, "departure"):
        arcs = document.text(element, "arcs").split()
        wish = document.number(element, "arrival-time")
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
                rates = list(map(float, document.text(element, _RATES[vehicles]).split()))
                timetable.add(arcs, wish, vehicles, rates)
    return timetable.departures()


@contextmanager
def _recording(document: Document, element: Element) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        document.problem(element, fault.message, fault.remedy)


def to_xml(instance: Traffic) -> Element:
    root = new_root("traffic", name=instance.name, model=instance.model)
    add(root, "horizon", instance.horizon, unit=instance.time_unit)
    add(root, "arrival", instance.arrival)
    add(root, "trucks", car_equivalents=instance.car_equivalents)
    for parent, node in group(root, "nodes", instance.nodes):
        add(parent, "node", node, through=None if node.through else False)
    for parent, arc in group(root, "arcs", instance.arcs):
        add(parent, "arc", arc)
    for parent, demand in group(root, "demands", instance.demands):
        add(parent, "demand", demand, trucks=demand.trucks or None)
    for parent, path in group(root, "paths", instance.paths):
        add(parent, "path", path)
    for parent, given in group(root, "departures", instance.departures):
        rates = {_RATES[vehicles]: given.rates(vehicles) for vehicles in VEHICLE_CLASSES}
        wish = instance.desired_arrival(instance.demands[given.demand])
        add(parent, "departure", arcs=given.arcs, **rates, arrival_time=wish)
    for parent, volume in group(root, "initial-volumes", instance.initial_volumes):
        add(parent, "initial-volume", volume)
    add_rules(root, instance.rules)
    return root

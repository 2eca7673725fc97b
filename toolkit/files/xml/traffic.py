"""Maps a ``<traffic>`` file to an instance and back, and checks what the schema cannot."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter
from typing import Any, cast
from xml.sax.saxutils import quoteattr

from lxml import etree

from formulations.errors import suggest
from formulations.rules import spell
from formulations.traffic import data
from formulations.traffic.data import VEHICLE_CLASSES, Demand, Departure, Horizon, Path, Traffic
from formulations.traffic.link_models import LINK_MODELS
from toolkit.files.output import xml_safe
from toolkit.files.text import MAX_SUGGESTIONS
from toolkit.files.timetable import Fault, Timetable, path_ends
from toolkit.files.xml.document import Document, T
from toolkit.files.xml.elements import add, add_rules, group, layout, new_root
from toolkit.files.xml.validation import Element

MIN_INTERVAL = 1e-11
"""As a share of the horizon's end. By judgement, times on a finer grid would drown in rounding."""
_RATES = {"cars": "car-rates", "trucks": "truck-rates"}


def from_xml(document: Document) -> Traffic:
    """The instance. Faults are recorded in ``document``."""
    root, text, number, read = document.root, document.text, document.number, document.read
    # A blank stands in for an element that is missing, and yields the defaults.
    horizon, arrival, choice, cars, trucks, nodes, arcs = (
        next(root.iterfind(tag), root.makeelement(tag))
        for tag in ("horizon", "arrival", "choice", "cars", "trucks", "nodes", "arcs")
    )
    instance = Traffic(
        horizon=read(Horizon, horizon),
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
        link_model=LINK_MODELS.get(text(arcs, "model"), LINK_MODELS["delay"]),
        time_unit=text(horizon, "unit"),
        source=document.source,
        car_value_of_time=number(cars, "value-of-time", 1.0),
        truck_value_of_time=number(trucks, "value-of-time", 1.0),
        dispersion=number(choice, "dispersion", 0.0),
        crs=text(nodes, "crs"),
    )
    if document.has(horizon, "start") and document.has(horizon, "end"):
        _check_horizon(document, horizon, instance.horizon)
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


def _check_horizon(document: Document, element: Element, horizon: Horizon) -> None:
    start, end = horizon.start, horizon.end
    if end <= start:
        document.problem(element, f"end ({end:g}) is not after start ({start:g})", "Raise end.")
    elif end - start < horizon.intervals * MIN_INTERVAL * max(1, abs(end)):
        document.problem(element, "its intervals are vanishingly short", "Raise end.")


def _check_elements(document: Document, instance: Traffic) -> None:
    for element in _all(document, "node"):
        if ("x" in element.attrib) != ("y" in element.attrib):
            document.problem(element, "it has only one coordinate", "Give x and y, or neither.")
    for element, arc in zip(_all(document, "arc"), instance.arcs, strict=True):
        if arc.tail and arc.tail == arc.head:
            document.problem(element, f'it starts and ends at "{arc.tail}"', "Mend or remove it.")
        if len(arc.shape) % 2 or len(arc.shape) == 2:
            remedy = "Give x and y of two points or more."
            document.problem(element, f"its shape has {len(arc.shape)} numbers", remedy)
    for element in cast(Any, document.root).xpath("demands/demand[not(@cars or @trucks)]"):
        document.problem(element, "it has neither cars nor trucks", 'Add cars="...".')


def _check_window(document: Document, element: Element, demand: Demand, horizon: Horizon) -> None:
    if demand.window is None and None in map(element.get, ("depart-from", "depart-until")):
        remedy = "Give depart-from and depart-until, or neither."
        document.problem(element, f"{demand} has only one end of a departure window", remedy)
    elif demand.window:
        start, end = demand.window
        if end <= start:
            message = f"depart-until ({end:g}) is not after depart-from ({start:g})"
            document.problem(element, message, "Raise depart-until.")
        elif horizon.start < horizon.end and not horizon.start <= start < end <= horizon.end:
            message = (
                f"{demand} departs from {start:g} to {end:g}, and the horizon runs from "
                f"{horizon.start:g} to {horizon.end:g}"
            )
            document.problem(element, message, "Lengthen the horizon, or move the window.")


def _check_demands(document: Document, instance: Traffic) -> None:
    nodes = set(instance.node_ids)
    first: dict[tuple[object, ...], Demand] = {}
    for element, demand in zip(_all(document, "demand"), instance.demands, strict=True):
        for node in (demand.origin, demand.destination):
            if node and node not in nodes:
                message = f'{demand} cannot be served: no arc starts or ends at "{node}"'
                near = len(document.problems) < MAX_SUGGESTIONS and suggest(node, instance.node_ids)
                document.problem(element, message, near or "")
        if demand.origin and demand.origin == demand.destination:
            document.problem(element, f"{demand} goes nowhere", "Remove it.")
        if demand.depart_from is not None or demand.depart_until is not None:
            _check_window(document, element, demand, instance.horizon)
        key = (demand.origin, demand.destination, instance.desired_arrival(demand), demand.window)
        if first.setdefault(key, demand) is not demand:
            message = f"{demand} is already given on line {first[key].line}"
            document.problem(element, message, "Add them up, or give each its own arrival-time.")


def _check_paths(document: Document, instance: Traffic) -> None:
    pairs = {(d.origin, d.destination) for d in instance.demands} if instance.paths else set()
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
    if not (elements := _all(document, "departure")):
        return ()
    timetable = Timetable(instance)
    for element in elements:
        arcs = document.text(element, "arcs").split()
        wish = document.number(element, "arrival-time")
        window = document.number(element, "depart-from"), document.number(element, "depart-until")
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
                timetable.add(arcs, wish, vehicles, rates, window)
            for vehicles in listed:
                rates = list(map(float, document.text(element, _RATES[vehicles]).split()))
                timetable.add(arcs, wish, vehicles, rates, window)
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
    if instance.dispersion:
        add(root, "choice", dispersion=instance.dispersion)
    if instance.car_value_of_time != 1:
        add(root, "cars", value_of_time=instance.car_value_of_time)
    value = None if instance.truck_value_of_time == 1 else instance.truck_value_of_time
    add(root, "trucks", car_equivalents=instance.car_equivalents, value_of_time=value)
    if instance.nodes or instance.crs:
        nodes = add(root, "nodes", crs=instance.crs)
        for node in instance.nodes:
            add(nodes, "node", node, through=None if node.through else False)
    link_model = instance.link_model.name
    arcs = add(root, "arcs", model=None if link_model == "delay" else link_model)
    for arc in instance.arcs:
        add(arcs, "arc", arc)
    _add_demands(root, instance.demands)
    for parent, path in group(root, "paths", instance.paths):
        add(parent, "path", path)
    for parent, given in group(root, "departures", instance.departures):
        rates = {_RATES[vehicles]: given.rates(vehicles) for vehicles in VEHICLE_CLASSES}
        demand = instance.demands[given.demand]
        window = {"depart_from": demand.depart_from, "depart_until": demand.depart_until}
        wish = instance.desired_arrival(demand)
        add(parent, "departure", arcs=given.arcs, **rates, arrival_time=wish, **window)
    for parent, volume in group(root, "initial-volumes", instance.initial_volumes):
        add(parent, "initial-volume", volume)
    add_rules(root, instance.rules)
    return root


def _add_demands(root: Element, demands: Sequence[Demand]) -> None:
    if any(demand.data for demand in demands):
        for parent, demand in group(root, "demands", demands):
            add(parent, "demand", demand, trucks=demand.trucks or None)
        return

    # A city has a million demands, whose values repeat. Parsing their text is the quickest way.
    @lru_cache(2**16)
    def attribute(name: str, value: object) -> str:
        absent = value is None or (name == "trucks" and not value)
        return "" if absent else f" {name}={quoteattr(xml_safe(spell(value)))}"

    names = layout(Demand)[0]
    values_of = attrgetter(*(field for field, _ in names.values()))
    texts = (f"<demand{''.join(map(attribute, names, values_of(d)))}/>" for d in demands)
    root.append(etree.fromstring(f"<demands>{''.join(texts)}</demands>".encode()))

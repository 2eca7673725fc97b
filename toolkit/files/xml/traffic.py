"""Maps a ``<traffic>`` file to an instance and back."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter
from typing import Any, cast
from xml.sax.saxutils import quoteattr

from lxml import etree

from formulations.errors import InputError, Problem, suggest
from formulations.rules import spell
from formulations.traffic import data
from formulations.traffic.data import VEHICLE_CLASSES, Demand, Departure, Horizon, Path, Traffic
from formulations.traffic.link_models import link_models_for
from toolkit.files.xml.document import Document, T
from toolkit.files.xml.elements import add, add_rules, group, layout, new_root
from toolkit.files.xml.validation import Element
from toolkit.output.text import xml_safe
from toolkit.runtime.errors import LOAD_PLUGIN
from toolkit.validation.timetable import Fault, Timetable
from toolkit.validation.traffic import check, recording

_RATES = {"cars": "car-rates", "trucks": "truck-rates"}


def from_xml(document: Document) -> Traffic:
    """The instance. Faults are recorded in ``document``."""
    root, text, number, read = document.root, document.text, document.number, document.read
    # A blank stands in for an element that is missing, and yields the defaults.
    horizon, arrival, choice, cars, trucks, nodes, arcs = (
        next(root.iterfind(tag), root.makeelement(tag))
        for tag in ("horizon", "arrival", "choice", "cars", "trucks", "nodes", "arcs")
    )
    link_models = link_models_for(document.extensions)
    if (link_model := text(arcs, "model") or "delay") not in link_models:
        remedy = f"{suggest(link_model, link_models)} {LOAD_PLUGIN}"
        document.problem(arcs, f'there is no link model "{link_model}"', remedy)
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
        link_model=link_models.get(link_model, link_models["delay"]),
        time_unit=text(horizon, "unit"),
        source=document.source,
        car_value_of_time=number(cars, "value-of-time", 1.0),
        truck_value_of_time=number(trucks, "value-of-time", 1.0),
        dispersion=number(choice, "dispersion", 0.0),
        crs=text(nodes, "crs"),
    )
    for element in cast(Any, root).xpath("demands/demand[not(@cars or @trucks)]"):
        document.problem(element, "it has neither cars nor trucks", 'Add cars="...".')
    is_sound = check(instance, document)
    return replace(instance, departures=_departures(document, instance) if is_sound else ())


def _all(document: Document, tag: str) -> list[Element]:
    return document.root.findall(f"{tag}s/{tag}")


def _read_all(document: Document, tag: str, kind: type[T]) -> tuple[T, ...]:
    return tuple(document.read(kind, element) for element in _all(document, tag))


def _departures(document: Document, instance: Traffic) -> tuple[Departure, ...]:
    if not (elements := _all(document, "departure")):
        return ()
    timetable = Timetable(instance)
    for n, element in enumerate(elements):
        arcs = document.text(element, "arcs").split()
        wish = document.number(element, "arrival-time")
        window = document.number(element, "depart-from"), document.number(element, "depart-until")
        period = document.number(element, "start"), document.number(element, "end")
        counted = [vehicles for vehicles in VEHICLE_CLASSES if vehicles in element.attrib]
        listed = [vehicles for vehicles in VEHICLE_CLASSES if _RATES[vehicles] in element.attrib]
        with recording(("departures", n), document):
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
    if vars(instance.link_model) and instance.link_model != link_models_for(
        instance.extensions
    ).get(link_model):
        message = f"a file names its link model, and cannot hold the settings of this {link_model}"
        raise InputError(Problem(message, "Make them constants of a class in a plug-in."))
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

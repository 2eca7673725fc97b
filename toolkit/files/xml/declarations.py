"""What the schemas declare for each field of a data class, to check values made in Python."""

from collections.abc import Collection
from dataclasses import MISSING, dataclass, fields
from functools import cache
from math import isnan
from typing import Any, Literal, get_args, get_origin, get_type_hints

from lxml import etree

from formulations.auction import bids
from formulations.auction import data as auction
from formulations.rules import spell
from formulations.traffic import data as traffic
from toolkit.files.xml.elements import attribute_of
from toolkit.files.xml.validation import XS, Schema
from toolkit.output.text import xml_safe

_ELEMENTS: dict[type, str] = {
    auction.Auction: "auction",
    auction.Lane: "auction/lanes/lane",
    auction.Uniform: "auction/lanes/lane/uniform",
    auction.Beta: "auction/lanes/lane/beta",
    auction.Gamma: "auction/lanes/lane/gamma",
    auction.Normal: "auction/lanes/lane/normal",
    auction.Discrete: "auction/lanes/lane/discrete",
    auction.Carrier: "auction/carriers/carrier",
    bids.Bid: "auction/carriers/carrier/bid",
    bids.Rate: "auction/carriers/carrier/bid/rate",
    auction.Scenario: "auction/scenarios/scenario",
    auction.UncertaintySet: "auction/robust",
    traffic.Traffic: "traffic",
    traffic.Horizon: "traffic/horizon",
    traffic.Arrival: "traffic/arrival",
    traffic.Node: "traffic/nodes/node",
    traffic.Arc: "traffic/arcs/arc",
    traffic.Demand: "traffic/demands/demand",
    traffic.Path: "traffic/paths/path",
    traffic.Departure: "traffic/departures/departure",
    traffic.InitialVolume: "traffic/initial-volumes/initial-volume",
}

# The fields that a file holds in another element, or under another name.
_ELSEWHERE: dict[tuple[type, str], tuple[str, str]] = {
    (bids.Bid, "carrier"): ("auction/carriers/carrier", "id"),
    (traffic.Traffic, "car_equivalents"): ("traffic/trucks", "car-equivalents"),
    (traffic.Traffic, "car_value_of_time"): ("traffic/cars", "value-of-time"),
    (traffic.Traffic, "truck_value_of_time"): ("traffic/trucks", "value-of-time"),
    (traffic.Traffic, "dispersion"): ("traffic/choice", "dispersion"),
    (traffic.Traffic, "time_unit"): ("traffic/horizon", "unit"),
    (traffic.Traffic, "crs"): ("traffic/nodes", "crs"),
    (traffic.Departure, "cars"): ("traffic/departures/departure", "car-rates"),
    (traffic.Departure, "trucks"): ("traffic/departures/departure", "truck-rates"),
}


@dataclass(frozen=True)
class ValueType:
    """A simple type of a schema, and the Python type of its values. The schema is the judge."""

    python: type
    wanted: str
    """Words for a valid value, such as ``a fraction from 0 to 1``."""
    name: str = ""
    validator: Any = None

    def accepts(self, value: Any) -> bool:
        if self.validator is None:
            return True
        element = etree.Element(self.name)
        element.text = text = xml_safe(spell(value))
        # The validator would strip the outer spaces, as the reader does. Python keeps them.
        return text == text.strip() and self.validator.validate(element)

    def accepts_all(self, values: Collection[Any]) -> bool:
        """A quick test of many values: numbers by their extremes, and ids by their characters."""
        if self.validator is None or not values:
            return True
        if self.python in (int, float):
            has_nan = self.python is float and isnan(sum(values))
            return not has_nan and all(map(self.accepts, (min(values), max(values))))
        if self.name == "id":
            return "" not in values and self.accepts("".join(set("".join(values))))
        return all(map(self.accepts, values))


@dataclass(frozen=True)
class Declaration:
    """What a field holds: values of one type, or parts of some data classes."""

    content: ValueType | tuple[type, ...]
    default: Any
    is_list: bool
    may_be_empty: bool = True


@cache
def declarations(kind: type) -> dict[str, Declaration]:
    """By field. Rules, data of the user's own and the link model have none."""
    hints, found = get_type_hints(kind), {}
    for field in fields(kind):
        types, is_list = _types_in(hints[field.name])
        element, attribute = _ELSEWHERE.get(
            (kind, field.name), (_ELEMENTS[kind], attribute_of(field.name))
        )
        if types[0] in _ELEMENTS:
            optional = _declared(_ELEMENTS[types[0]]).xpath("ancestor-or-self::*[@minOccurs=0]")
            found[field.name] = Declaration(types, field.default, is_list, bool(optional))
        elif (content := _value_type(element, attribute, types[0])) is not None:
            found[field.name] = Declaration(content, field.default, is_list)
    if kind is traffic.Departure:  # a file names the demand by its ends and times instead
        found["demand"] = Declaration(ValueType(int, "a position in demands"), MISSING, False)
    return found


def _types_in(hint: Any) -> tuple[tuple[type, ...], bool]:
    """The classes that a type hint admits, and whether it is a tuple of them."""
    if get_origin(hint) is Literal:
        return (str,), False
    options = [option for option in get_args(hint) or [hint] if option not in (type(None), ...)]
    if get_origin(options[0]) is tuple:
        return _types_in(options[0])
    # An auction's Amount is Any.
    return tuple(float if option is Any else option for option in options), ... in get_args(hint)


_schema = cache(Schema)


def _declared(path: str) -> Any:
    return _schema(path.partition("/")[0]).declaration(path.split("/"))


def _value_type(path: str, attribute: str, python: type) -> ValueType | None:
    kind = path.partition("/")[0]
    schema = _schema(kind)
    if (declared := schema.allowed(path.split("/"), "attribute").get(attribute)) is None:
        return None
    name = declared.get("type", "")
    if name == "xs:string":
        return ValueType(str, "text")
    if name == "ids":
        name = "id"
    elif (items := schema.simple_type(name).find(f"{XS}list")) is not None:
        name = items.get("itemType", "")
    return ValueType(python, schema.wanted(name), name, _validator(kind))


@cache
def _validator(kind: str) -> etree.XMLSchema:
    """The schema, with an element for each of its simple types, named after the type."""
    schema = Schema(kind)
    for tag, name in schema.named:
        if name and tag == f"{XS}simpleType":
            etree.SubElement(schema.tree.getroot(), f"{XS}element", name=name, type=name)
    return etree.XMLSchema(schema.tree)

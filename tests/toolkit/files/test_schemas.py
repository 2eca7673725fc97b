"""The XML schemas, which check files, say what the annotations say, which check objects."""

import math
from typing import get_args

import pytest
from lxml import etree

from formulations.auction import Auction, Bid
from formulations.data import NotEmpty
from formulations.rules import spell
from formulations.traffic import Departure, Traffic
from toolkit.files.xml.elements import attribute_of
from toolkit.files.xml.validation import Schema
from toolkit.runtime.values import refused
from toolkit.validation.conversion import checked_fields, classes_of, wanted_for

XS = "{http://www.w3.org/2001/XMLSchema}"
SIZES = (0.0, 1e-300, 0.5, 1.0, 1.0001, 9.99e14, 1e15, math.inf, math.nan)
PROBES = {
    float: [sign * size for size in SIZES for sign in (1, -1)],
    int: [-1, 0, 1, 100_000, 100_001],
    bool: [True, False],
    str: ["", "Zürich", "equal", "linear", *(f"a{c}b" for c in " \t\n\r\x85\xa0\u2028\u200b,")],
}
ELSEWHERE = {
    (Bid, "carrier"): ("auction/carriers/carrier", "id"),
    (Traffic, "car_equivalents"): ("traffic/trucks", "car-equivalents"),
    (Traffic, "car_value_of_time"): ("traffic/cars", "value-of-time"),
    (Traffic, "truck_value_of_time"): ("traffic/trucks", "value-of-time"),
    (Traffic, "dispersion"): ("traffic/choice", "dispersion"),
    (Traffic, "time_unit"): ("traffic/horizon", "unit"),
    (Traffic, "crs"): ("traffic/nodes", "crs"),
    (Departure, "cars"): ("traffic/departures/departure", "car-rates"),
    (Departure, "trucks"): ("traffic/departures/departure", "truck-rates"),
}
"""The fields that a file holds in another element, or under another name."""


def places(kind, path):
    """Each field under a data class, with the element and the attribute that hold it."""
    for field in checked_fields(kind):
        tag = attribute_of(field.name)
        if not field.is_plain:
            for part in classes_of(field):
                tag = part.__name__.lower() if field.name == "distribution" else tag
                steps = [tag, tag[:-1]] if "/" not in path else [tag[:-1]]
                inner = "/".join([path, *(steps if field.many else [tag])])
                yield field, inner, None
                yield from places(part, inner)
        elif (kind, field.name) != (Departure, "demand"):  # a file names it by its ends and times
            yield field, *ELSEWHERE.get((kind, field.name), (path, tag))


def simple_type(schema, path, attribute):
    """The name of the attribute's type, or of its items' type, and whether it is a list."""
    name = schema.allowed(path.split("/"), "attribute")[attribute].get("type")
    if name in ("ids", "xs:string"):
        return ("id", True) if name == "ids" else (name, False)
    items = schema.named[f"{XS}simpleType", name].find(f"{XS}list")
    return (name, False) if items is None else (items.get("itemType"), True)


def accepted_by_the_schema(kind, name, values):
    schema = Schema(kind)
    etree.SubElement(schema.tree.getroot(), f"{XS}element", name="probe", type=name)
    validator, element = etree.XMLSchema(schema.tree), etree.Element("probe")
    for value in values:
        element.text = spell(value)
        if validator.validate(element):
            yield value


@pytest.mark.parametrize("kind", [Auction, Traffic])
def test_the_schema_and_the_annotations_agree(kind):
    schema = Schema(kind.kind)
    for field, path, attribute in places(kind, kind.kind):
        if attribute is None:
            optional = schema.declaration(path.split("/")).xpath(
                "ancestor-or-self::*[@minOccurs=0]"
            )
            assert not field.many or bool(optional) == (NotEmpty() not in field.marks), path
            continue
        name, is_list = simple_type(schema, path, attribute)
        assert is_list == field.many, (path, attribute)
        choices = get_args(field.type)
        probes = [*choices, *PROBES[str if choices else field.type]]
        in_python = [p for p in probes if not refused([p], field.type, field.limits)]
        assert in_python == list(accepted_by_the_schema(kind.kind, name, probes)), (path, attribute)
        assert wanted_for(field) == ("text" if name == "xs:string" else schema.wanted(name))

"""Which attribute holds each field of a data class, and the making of elements from them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from lxml import etree

from formulations.data import Parameter, read_fields
from formulations.errors import InputError, Problem
from formulations.rules import Rule, spell
from toolkit.files.xml.validation import Element
from toolkit.output.text import xml_safe

VERSION = 1
Reader = Callable[[Any], Any]

_RENAMED = {"tail": "from", "head": "to", "origin": "from", "destination": "to"}
_READERS: dict[Any, Reader] = {
    float: float,
    int: int,
    bool: lambda text: text.strip() in ("true", "1"),
}


def attribute_of(field: str) -> str:
    """The attribute that holds a field: ``spot_price`` is ``spot-price``."""
    return _RENAMED.get(field, field).replace("_", "-")


@cache
def layout(kind: Any) -> tuple[dict[str, tuple[str, Reader]], dict[str, Any]]:
    """The field and reader of each attribute, and blank values for the fields with no default."""
    attributes, blanks = {}, {}
    for field in read_fields(kind):
        if field.is_plain and field.name != "line":
            read = _reader(field)
            attributes[attribute_of(field.name)] = field.name, read
            if field.required:
                is_number = field.type in (int, float) and not field.many
                blanks[field.name] = read("0" if is_number else "")
    return attributes, blanks


def _reader(field: Parameter) -> Reader:
    read = _READERS.get(field.type, str.strip)
    return (lambda text: tuple(map(read, text.split()))) if field.many else read


def is_data_name(name: Any) -> bool:
    """Whether ``<data>`` can have an attribute of this name."""
    try:
        return etree.QName(name).localname == name != "xmlns"
    except (ValueError, TypeError):
        return False


def new_root(kind: str, **attributes: Any) -> Element:
    return etree.Element(kind, _spelt({"version": VERSION, **attributes}))


def add(parent: Element, tag: str, item: Any = None, /, **attributes: Any) -> Element:
    """Add a child with the fields and data of ``item``, and ``attributes``, which outrank them.

    Values that are ``None`` or empty are left out, except in data.
    """
    own = layout(item.__class__)[0].items() if item else ()
    values = {name: getattr(item, field) for name, (field, _) in own} | attributes
    element = etree.SubElement(parent, tag, _spelt(values))
    if data := getattr(item, "data", None):
        child = etree.SubElement(element, "data")
        for name, value in data.items():
            if not is_data_name(name):
                remedy = "Start it with a letter, and use only letters, digits, - and _."
                raise InputError(Problem(f"{item}: XML cannot hold the data name {name!r}", remedy))
            child.set(name, xml_safe(spell(value)))
    return element


def group(root: Element, tag: str, items: Sequence[Any]) -> Iterator[tuple[Element, Any]]:
    """Each item with a new element to hold them all, which is added only if there are any."""
    parent = add(root, tag) if items else root
    return ((parent, item) for item in items)


def add_rules(root: Element, rules: Sequence[Rule]) -> None:
    for parent, rule in group(root, "rules", rules):
        add(parent, "rule", name=rule.name, label=rule.label, **rule.settings())


def _spelt(attributes: Mapping[str, Any]) -> dict[str, str]:
    texts = ((key, spell(value)) for key, value in attributes.items() if value is not None)
    return {key.rstrip("_").replace("_", "-"): xml_safe(text) for key, text in texts if text}

"""Validates XML against the shipped schemas, and words each failure for people."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import Any, cast

from lxml import etree

from formulations.errors import suggest
from toolkit.validation.review import MAX_FAILURES

Element = etree._Element
"""Despite its underscore, this is the name that lxml documents for the class of elements."""
Failure = tuple[Element, str | None, str, str]
"""The element, its attribute if one is at fault, the message and the remedy."""

_SCHEMAS = Path(__file__).parents[1] / "schema"
_CHUNK = 2**15
_XS = "{http://www.w3.org/2001/XMLSchema}"


class Schema:
    """A schema, both as a validator and as a source of what is allowed where."""

    def __init__(self, kind: str) -> None:
        main, common = (etree.parse(_SCHEMAS / f"{name}.xsd") for name in (kind, "common"))
        self.tree = main
        self.named = {
            (node.tag, node.get("name")): node
            for tree in (main, common)
            for node in tree.getroot().iterchildren(etree.Element)
        }

    def _parts(self, node: Element, tag: str) -> Iterator[Element]:
        """The attribute or element declarations that belong to ``node`` itself."""
        if (named := self.named.get((f"{_XS}complexType", node.get("type")))) is not None:
            yield from self._parts(named, tag)
        for child in node.iterchildren(etree.Element):
            child = (
                self.named.get((child.tag, child.get("ref")), child) if child.get("ref") else child
            )
            if child.tag == _XS + tag:
                yield child
            elif child.tag != f"{_XS}element":
                yield from self._parts(child, tag)

    def declaration(self, path: Sequence[str]) -> Element | None:
        """The declaration of the element with these tags, from the root down."""
        if len(path) == 1:
            return self.named.get((f"{_XS}element", path[0]))
        return self.allowed(path[:-1], "element").get(path[-1])

    def allowed(self, path: Sequence[str], tag: str) -> dict[str, Element]:
        """The declarations of the attributes or children that an element may have."""
        node = self.declaration(path)
        return {} if node is None else {p.get("name", ""): p for p in self._parts(node, tag)}

    def wanted(self, name: str) -> str:
        """Words for a valid value of a simple type."""
        kind = self.named[f"{_XS}simpleType", name]
        if choices := [node.get("value", "") for node in kind.iter(f"{_XS}enumeration")]:
            return f"one of: {', '.join(choices)}"
        return kind.findtext(f".//{_XS}documentation", "")


def failures(root: Element) -> Iterator[Failure]:
    """Every way in which a document breaks its schema."""
    schema = Schema(root.tag)
    validator: Any = etree.XMLSchema(schema.tree)
    # The validator passes over the rest of a parent after an unexpected child, so each such
    # child is reported, set aside, and the document validated again.
    found = 0
    while found < MAX_FAILURES and not _is_valid(root, validator):
        strays = []
        for error in list(validator.error_log)[: MAX_FAILURES - found]:
            found += 1
            element = _element_at(root, error.path)
            if "This element is not expected" in error.message:
                strays += _unexpected(schema, element)
            yield _reword(schema, element, error.message)
        if not strays:
            return
        for stray in strays:
            if (parent := stray.getparent()) is not None:
                parent.remove(stray)


class _NoTree:
    """A parser's target that keeps nothing."""

    def close(self) -> None: ...


def _is_valid(root: Element, validator: Any) -> bool:
    """If it is not, the validator's log holds the failures, or at least all that are listed.

    Validating a tree finds the path of each failure by counting siblings, which takes quadratic
    time in a long list. Validating a stream finds no paths, so there it goes first.
    """
    if not root.xpath(f"boolean(*[{MAX_FAILURES}] | */*[{MAX_FAILURES}] | */*/*[{MAX_FAILURES}])"):
        return validator.validate(root)
    text, nothing = etree.tostring(root), cast(Any, _NoTree())
    parser = etree.XMLParser(schema=validator, target=nothing)
    with suppress(etree.XMLSyntaxError):
        etree.fromstring(text, parser)
    if not (count := len(cast(Any, parser).error_log)):
        return True
    return validator.validate(_opening(root, text, validator) if count > MAX_FAILURES else root)


def _opening(root: Element, text: bytes, validator: Any) -> Element:
    """A copy of the document's first part, as far as it takes to hold the failures to be listed."""
    parser: Any = etree.XMLPullParser(("start",), tag=root.tag, schema=validator)
    for start in range(0, len(text), _CHUNK):
        parser.feed(text[start : start + _CHUNK])
        if len(parser.feed_error_log) > MAX_FAILURES:
            return deepcopy(next(parser.read_events())[1])
    return root


def _unexpected(schema: Schema, stray: Element) -> list[Element]:
    """An unexpected element and, if its tag is unknown there, its siblings of the same tag."""
    parent = stray.getparent()
    if parent is None or stray.tag in schema.allowed(_path(parent), "element"):
        return [stray]
    return list(parent.iterchildren(stray.tag))


def _path(element: Element) -> list[str]:
    return [node.tag for node in (element, *element.iterancestors())][::-1]


def _element_at(root: Element, path: str | None) -> Element:
    try:
        found: Any = root.xpath(path or ".")
    except etree.XPathError:
        return root
    return found[0] if found else root


def _reword(schema: Schema, element: Element, message: str) -> Failure:
    attributes = schema.allowed(_path(element), "attribute")
    if missing := re.search(r"The attribute '(.*?)' is required", message):
        return element, missing[1], f"{missing[1]} is missing", f'Add {missing[1]}="...".'
    if named := re.match(r"Element '.*?', attribute '(.*?)'", message):
        name = named[1]
        if name not in attributes:
            return element, name, f'unknown attribute "{name}"', suggest(name, attributes)
        value = element.get(name, "")
        shown = value if len(value) <= 60 else f"{value[:57]}..."
        remedy = f"Write {schema.wanted(attributes[name].get('type', ''))}."
        return element, name, f'{name}="{shown}" is not valid', remedy
    parent = element.getparent()
    if "This element is not expected" in message and parent is not None:
        known = schema.allowed(_path(parent), "element")
        if element.tag in known:
            remedy = "Keep one distribution." if parent.tag == "lane" else "Keep one of them."
            return element, None, f"it is repeated or out of place in <{parent.tag}>", remedy
        return element, None, f"unknown element in <{parent.tag}>", suggest(element.tag, known)
    if wanted := re.search(r"Missing child.*\( (.*) \)", message):
        return element, None, "an element is missing", f"Add what it lacks of: {wanted[1]}."
    if "Character content" in message:
        remedy = "Put values in attributes, and notes in <!-- -->."
        return element, None, "it holds loose text", remedy
    if "Element content is not allowed" in message:
        return element, None, "it cannot hold other elements", 'Close it with "/>".'
    return element, None, message.partition(": ")[2], ""

"""Parses and writes instance files. The module of each kind maps the elements to its data."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, cast

from lxml import etree

from formulations.data import HasData
from formulations.errors import InputError, Problem
from formulations.rules import STAGES, Rule
from toolkit.files.text import decode, marked_encoding, read_bytes
from toolkit.files.xml.elements import VERSION, attribute_of, layout
from toolkit.files.xml.validation import Element, failures
from toolkit.output.staging import whole
from toolkit.validation.review import Place, Review
from toolkit.validation.rules import make_rule

T = TypeVar("T")

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
_DECLARATION = re.compile(r"\s*<\?xml\s.*?\?>", re.DOTALL)
_DOCTYPE = re.compile(r"(?>\s+|<!--.*?-->|<\?.*?\?>)*+<!DOCTYPE", re.DOTALL)


class Document(Review):
    """A parsed instance file, and the problems found in it so far.

    Reading goes on past a bad value, so that all errors come at once: the getters return their
    default for an attribute that the schema has already refused.
    """

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.source = str(path)
        self.root = _parse(path)
        self.kind: str = self.root.tag
        self.rule_types: Mapping[str, type[Rule]] = {}
        self.extensions: tuple[Any, ...] = ()
        self._refused: set[tuple[Element, str | None]] = set()
        self._children: dict[tuple[Element, str], list[Element]] = {}
        if self.kind not in STAGES:
            message = f"the root element is <{self.kind}>"
            remedy = "An instance starts with <auction> or <traffic>, in no namespace."
            raise InputError(Problem(message, remedy, self.source, self.line(self.root)))
        version = self.root.get("version", "").strip()
        if version.isdecimal() and float(version) > VERSION:
            message = f"the file has format version {version}, and this release reads {VERSION}"
            remedy = "Upgrade freightopt."
            raise InputError(Problem(message, remedy, self.source, self.line(self.root)))
        for element, attribute, message, remedy in failures(self.root):
            self._refused.add((element, attribute))
            self.problem(element, message, remedy)

    @staticmethod
    def line(element: Element) -> int | None:
        return element.sourceline  # type: ignore[return-value]

    def problem(self, element: Element, message: str, remedy: str = "") -> None:
        """Record a problem with an element, which is named by its id and its parent's."""
        named = (node for node in (element, element.getparent()) if node is not None)
        who = [_title(node) for node in named if node is element or "id" in node.attrib]
        problem = Problem(f"{' of '.join(who)}: {message}", remedy, self.source, self.line(element))
        self.problems.append(problem)

    def fault(self, place: Place, message: str, remedy: str = "") -> None:
        self.problem(self._element(place), message, remedy)

    def is_valid(self, place: Place, *fields: str) -> bool:
        if not self._refused:
            return True
        if len(place) == 1 and self.root.find(str(place[0])) is None:  # the element is missing
            return False
        element = self._element(place)
        return all((element, attribute_of(field)) not in self._refused for field in fields)

    def where(self, place: Place) -> str:
        return f"on line {self.line(self._element(place))}"

    def _element(self, place: Place) -> Element:
        """The element from which the part at a place was read."""
        element = self.root
        for field, position in zip(place, (*place[1:], None), strict=False):
            if isinstance(field, str):
                found = self._children_for(element, field)
                element = found[position if isinstance(position, int) else 0]
        return element

    def _children_for(self, element: Element, field: str) -> list[Element]:
        """``bids`` are ``<bid>`` children. At the root, ``lanes`` are ``<lanes><lane>``."""
        if field == "distribution":
            return [child for child in element if child.tag != "data"]
        if (element, field) not in self._children:
            tag = attribute_of(field)
            is_wrapped = element is self.root and tag.endswith("s")
            path = f"{tag}/{tag[:-1]}" if is_wrapped else tag.removesuffix("s")
            self._children[element, field] = element.findall(path)
        return self._children[element, field]

    def text(self, element: Element, name: str, default: Any = "") -> Any:
        """An attribute without its outer spaces."""
        value = element.get(name)
        if value is None or (self._refused and (element, name) in self._refused):
            return default
        return value.strip()

    def number(self, element: Element, name: str, default: Any = None) -> Any:
        value = self.text(element, name, None)
        try:
            return default if value is None else float(value)
        except ValueError:  # beyond the most failures that are listed
            return default

    def read(self, kind: type[T], element: Element, **given: Any) -> T:
        """A data class from an element's attributes and ``<data>``. ``given`` outranks them."""
        attributes, blanks = layout(cast(Any, kind))
        values = dict(blanks)
        for name, text in element.items():
            if name in attributes and not (self._refused and (element, name) in self._refused):
                field, read = attributes[name]
                try:
                    values[field] = read(text)
                except ValueError:  # beyond the most failures that are listed
                    continue
        if issubclass(kind, HasData):
            values["line"] = element.sourceline
            if len(element):
                values["data"] = self._data(element)
        return kind(**values | given)

    def _data(self, element: Element) -> dict[str, str]:
        """The attributes of all the element's ``<data>`` children."""
        data: dict[Any, Any] = {}
        for child in element.iterchildren("data"):
            for name in sorted(data.keys() & child.keys()):
                self.problem(child, f"{name} is already given", "Keep one of the two.")
            data.update(child.items())
        return data

    def rules(self) -> tuple[Rule, ...]:
        """The file's rules, with their parameters converted to the declared types."""
        rules = (self._rule(element) for element in self.root.iterfind("rules/rule"))
        return tuple(rule for rule in rules if rule is not None)

    def _rule(self, element: Element) -> Rule | None:
        name = self.text(element, "name")
        if not name:  # the schema has refused it
            return None
        settings = {str(key): str(text) for key, text in element.items() if key != "name"}
        try:
            return make_rule(self.rule_types, name, settings, self.line(element))
        except InputError as error:
            for problem in error.problems:
                self.problem(element, problem.message, problem.remedy)
            return None


def _title(element: Element) -> str:
    key = element.get("name" if element.tag == "rule" else "id")
    return f"<{element.tag}>" if key is None else f'{element.tag} "{key}"'


def _parse(path: Path) -> Element:
    data = read_bytes(path)
    # A byte-order mark outranks the declaration, which editors do not update.
    declared = match[1].decode() if (match := _DECLARED.match(data)) else "utf-8"
    if re.match(r"(?i)utf-?(16|32)|unicode", declared):
        declared = "utf-8"
    remedy = "Save the file as UTF-8, or name its encoding in the <?xml ...?> line."
    text = decode(data, marked_encoding(data) or declared, path, remedy)
    if not text.strip():
        raise InputError(Problem("the file is empty", "See `freightopt examples`.", str(path)))
    if doctype := _DOCTYPE.match(text):
        line = text.count("\n", 0, doctype.end()) + 1
        message = "a DOCTYPE is not allowed, because entities are never expanded"
        raise InputError(Problem(message, "Remove it.", str(path), line))
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        return etree.fromstring(text.encode(errors="replace"), parser)
    except etree.XMLSyntaxError as error:
        cause = re.sub(r", line \d+, column \d+$", "", error.msg).strip()
        remedy = "Mend the markup; in text, write & as &amp; and < as &lt;."
        if not text.lstrip().startswith("<"):
            remedy = "Convert other formats with `freightopt import`."
        problem = Problem(f"this is not well-formed XML ({cause})", remedy, str(path), error.lineno)
        raise InputError(problem) from error


def write_xml(root: Element, path: Path) -> None:
    data = etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
    with whole(path) as scratch:
        scratch.write_bytes(data)

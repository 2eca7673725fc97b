"""Parses and writes instance files. The module of each kind maps the elements to its data."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar, cast

from lxml import etree

from formulations.data import HasData
from formulations.errors import InputError, Problem
from formulations.rules import STAGES, Rule, spell
from toolkit.files.output import whole
from toolkit.files.rule_settings import make_rule
from toolkit.files.text import decode, marked_encoding, read_bytes
from toolkit.files.xml.elements import VERSION, layout
from toolkit.files.xml.validation import Element, failures

T = TypeVar("T")

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
_DECLARATION = re.compile(r"\s*<\?xml\s.*?\?>", re.DOTALL)
_DOCTYPE = re.compile(r"(?>\s+|<!--.*?-->|<\?.*?\?>)*+<!DOCTYPE", re.DOTALL)


class Document:
    """A parsed instance file, and the problems found in it so far.

    Reading goes on past a bad value, so that all errors come at once: the getters return their
    default for an attribute that the schema has already refused.
    """

    def __init__(self, path: Path) -> None:
        self.source = str(path)
        self.root = _parse(path)
        self.kind: str = self.root.tag
        self.problems: list[Problem] = []
        self.rule_types: Mapping[str, type[Rule]] = {}
        self._refused: set[tuple[Element, str | None]] = set()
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

    def has(self, element: Element, name: str) -> bool:
        """Whether the attribute is there, and valid."""
        return self.text(element, name, None) is not None

    def unique(self, elements: Iterable[Element]) -> None:
        """Record a problem for each element that repeats an earlier one's id."""
        first: dict[str, Element] = {}
        for element in elements:
            key = self.text(element, "id")
            if key and first.setdefault(key, element) is not element:
                message = f"the id is already used on line {self.line(first[key])}"
                self.problem(element, message, "Give each its own id.")

    def ordered(self, element: Element, low: str, high: str) -> None:
        """Record a problem if the attribute ``low`` is above the attribute ``high``."""
        least, most = self.number(element, low), self.number(element, high)
        if least is not None and most is not None and least > most:
            message = f"{low} ({spell(least)}) is above {high} ({spell(most)})"
            self.problem(element, message, f"Lower {low} or raise {high}.")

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

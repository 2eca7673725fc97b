"""Reads, validates and writes instances of either kind."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

from formulations.errors import InputError, Problem, refuse
from formulations.rules import Rule, parameter_problems
from toolkit.auction.catalog import DOMAIN as AUCTIONS
from toolkit.runtime.aliases import FilePath, Instance, ReadInstance
from toolkit.runtime.options import Options
from toolkit.runtime.plugins import Plugin, listed, load, warn_if_unused
from toolkit.traffic.catalog import DOMAIN as TRAFFIC
from toolkit.validation.rules import RuleTypes, parse_rule
from toolkit.validation.validity import mark_valid, with_rules

DOMAINS = {domain.kind: domain for domain in (AUCTIONS, TRAFFIC)}


@contextmanager
def collector_paused() -> Iterator[None]:
    """Nearly all that reading and building allocate lives on, so scanning it again is wasted."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def read(
    path: FilePath, plugins: Plugin | Iterable[Plugin] = (), *, rules: Iterable[str | Rule] = ()
) -> ReadInstance:
    """Read and validate an instance file, and return its ``Auction`` or ``Traffic``.

    ``plugins`` are Python files, or the rules, variants and uncertainty sets that they define.
    ``rules`` are added to the file's. Each is a ``Rule``, or text such as ``"winners max=8"``,
    which may name a rule of the plug-ins. Raises ``InputError`` with all the faults of the file.
    """
    instance, added = read_with_rules(path, plugins, Options.of({"rules": rules}).rules)
    return with_rules(instance, (*instance.rules, *added)) if added else instance


def read_with_rules(
    path: FilePath, plugins: Plugin | Iterable[Plugin], rules: Iterable[str | Rule]
) -> tuple[ReadInstance, tuple[Rule, ...]]:
    """An instance as its file has it, and ``rules`` as objects, for the option of that name."""
    plugins = listed(plugins)
    instance, types = read_file(path, plugins)
    added = added_rules(instance, rules, types)
    warn_if_unused(plugins, with_rules(instance, (*instance.rules, *added)))
    return instance, added


@collector_paused()
def read_file(path: FilePath, plugins: Iterable[Plugin]) -> tuple[ReadInstance, RuleTypes]:
    """An instance as its file has it, and the kinds of rule that may be added to it."""
    from toolkit.files.xml.document import Document

    document = Document(Path(path))
    domain = DOMAINS[document.kind]
    document.rule_types, extensions = load(domain, plugins)
    document.extensions = extensions
    instance = _xml(domain.kind).from_xml(document)
    if extensions:
        instance = replace(instance, extensions=extensions)
    document.check_names(instance, domain.choices_for(instance))
    sound = not document.problems
    faults = [p for rule in instance.rules for p in parameter_problems(instance, rule, sound=sound)]
    refuse(document.problems + faults)
    return mark_valid(instance), document.rule_types


def write(instance: Instance, path: FilePath) -> None:
    """Write an instance as an XML file, whole or not at all.

    Raises ``InputError``, and writes nothing, if the instance is not valid.
    """
    from toolkit.files.xml.document import write_xml

    instance = valid_instance(instance)
    write_xml(_xml(instance.kind).to_xml(instance), Path(path))


def _xml(kind: str) -> ModuleType:
    """The module with ``from_xml`` and ``to_xml``."""
    from toolkit.files.xml import auction, traffic

    return {AUCTIONS.kind: auction, TRAFFIC.kind: traffic}[kind]


@collector_paused()
def valid_instance(source: object) -> ReadInstance:
    """What a user gave as an instance: read if it is a file, and otherwise validated."""
    if isinstance(source, FilePath):
        return read(source)
    if not isinstance(source, Instance):
        message = f"expected an Auction, a Traffic or its file, not {type(source).__name__}"
        is_pair = isinstance(source, tuple) and any(isinstance(part, Instance) for part in source)
        raise InputError(
            Problem(message, "An import returns a pair: give its first item." * is_pair)
        )
    from toolkit.validation.objects import validated

    return validated(source, DOMAINS[source.kind].choices_for(source))  # type: ignore[return-value]


def added_rules(instance: Any, given: Iterable[str | Rule], types: RuleTypes) -> tuple[Rule, ...]:
    """The rules that a run adds, each a ``Rule`` or text, checked against the instance."""
    from toolkit.validation.objects import checked_rule

    rules, problems = [], list[Problem]()
    for item in given:
        try:
            if isinstance(item, type) and issubclass(item, Rule):
                message = f"{item.__name__} is a class of rules"
                raise InputError(Problem(message, f"Give one such rule: {item.__name__}(...)."))
            if isinstance(item, Rule) and not (hasattr(item, "name") and hasattr(item, "stage")):
                raise InputError(f"the class {type(item).__name__} must set name and stage")
            if not isinstance(item, str | Rule):
                raise InputError(f"a rule is a Rule, or text such as 'winners max=8': {item!r}")
            rule = parse_rule(item, types, instance) if isinstance(item, str) else item
        except InputError as error:
            problems += error.problems
            continue
        rule, faults = checked_rule(instance, rule)
        rules.append(rule)
        place = f"--rule '{item}'" if isinstance(item, str) else None
        problems += (replace(fault, file=place, line=None) for fault in faults)
    refuse(problems)
    return tuple(rules)

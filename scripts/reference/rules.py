"""The built-in rules, with their stages and attributes."""

import inspect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, get_args, get_origin

from markup import blocks, bullets, code, codes, line, listed, paragraphs, table
from source import members

from formulations.auction import ScopedRule
from formulations.rules import Parameter, Rule, parameters, spell
from toolkit.api.instances import DOMAINS

_TYPES = {int: "whole number", float: "number", bool: "`true` or `false`", str: "text"}
_HEADINGS = ("Attribute", "Type", "Default", "Meaning")


def parts() -> dict[str, str]:
    scope = (_attribute(ScopedRule, parameter) for parameter in parameters(ScopedRule))
    found = {kind: _rules(domain.rules) for kind, domain in DOMAINS.items()}
    return found | {"scope": bullets(f"{name}: {meaning}" for name, *_, meaning in scope)}


def _rules(rules: Sequence[type[Rule]]) -> str:
    rows, notes = [], []
    for rule in rules:
        summary, *details = paragraphs(inspect.cleandoc(rule.__doc__ or ""))
        names = ["scope"] if issubclass(rule, ScopedRule) else []
        names += [code(parameter.attribute) for parameter in _beyond_scope(rule)]
        rows.append((code(rule.name), rule.stage, ", ".join(names), summary))
        if details:
            notes.append(f"{code(rule.name)}: {' '.join(details)}")
    return blocks(
        table(("Rule", "Stage", "Attributes", "Meaning"), rows),
        table(("Of", *_HEADINGS), _attributes(rules)),
        bullets(notes),
    )


def _beyond_scope(rule: type[Rule]) -> list[Parameter]:
    scope = parameters(ScopedRule) if issubclass(rule, ScopedRule) else ()
    return [parameter for parameter in parameters(rule) if parameter not in scope]


def _attributes(rules: Sequence[type[Rule]]) -> Iterator[tuple[str, ...]]:
    """An attribute that means the same in several rules has one row."""
    users = defaultdict(list)
    for rule in rules:
        for parameter in _beyond_scope(rule):
            users[_attribute(rule, parameter)].append(rule.name)
    return ((codes(names), *row) for row, names in users.items())


def _attribute(rule: type[Rule], parameter: Parameter) -> tuple[str, str, str, str]:
    meaning = line(members(rule)[parameter.name].doc)
    return code(parameter.attribute), _type(parameter), _default(parameter), meaning


def _type(parameter: Parameter) -> str:
    if get_origin(parameter.type) is not Literal:
        return "list" if parameter.many else _TYPES[parameter.type]
    choices = listed([code(choice) for choice in get_args(parameter.type)], "or")
    return f"list of {choices}" if parameter.many else choices


def _default(parameter: Parameter) -> str:
    if parameter.required:
        return "required"
    return "none" if parameter.default in (None, ()) else code(spell(parameter.default))

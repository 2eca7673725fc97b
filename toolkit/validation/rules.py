"""Makes a rule from its name and its settings as text, wherever a user wrote them."""

import re
import shlex
from collections.abc import Mapping
from typing import Any, get_args

from formulations.data import MAX_NUMBER, Limits
from formulations.errors import InputError, Problem, located, suggest
from formulations.rules import Ids, Parameter, Rule, Signed, parameters, spell
from toolkit.runtime.errors import LOAD_PLUGIN
from toolkit.runtime.values import Unwanted, numbers_in

RuleTypes = Mapping[str, type[Rule]]
"""The kinds of rule that may be named, by name."""


def make_rule(
    types: RuleTypes, name: str, settings: Mapping[str, str], line: int | None = None
) -> Rule:
    """A rule, with each setting converted to its declared type. The errors name no place."""
    if name not in types:
        remedy = f"{suggest(name, types)} {LOAD_PLUGIN}"
        raise InputError(Problem("there is no such rule", remedy))
    declared = {p.attribute: p for p in parameters(types[name])}
    problems = [
        Problem(f'unknown attribute "{key}"', suggest(key, declared))
        for key in settings
        if key not in (*declared, "label")
    ]
    values = {}
    for key, parameter in declared.items():
        if key in settings:
            try:
                values[parameter.name] = convert_setting(settings[key], parameter)
            except Unwanted as wanted:
                problems.append(
                    Problem(f'{key}="{settings[key]}" is not valid', f"Write {wanted}.")
                )
        elif parameter.required:
            problems.append(Problem(f"{key} is missing", f'Add {key}="...".'))
    if problems:
        raise InputError(*problems)
    try:
        return types[name](**values, label=settings.get("label", ""), line=line)
    except ValueError as error:
        raise InputError(str(error)) from error


def parse_rule(text: str, types: RuleTypes, instance: Any) -> Rule:
    """A rule from one line, such as ``coverage carriers=A,B max=100``."""
    with located(f"--rule '{text}'"):
        name, settings = split_rule(text)
        if name in types:
            settings = without_commas(settings, types[name], instance)
        return make_rule(types, name, settings)


def split_rule(text: str) -> tuple[str, dict[str, str]]:
    """The name and the settings in one line. A value with spaces stands in quotes."""
    remedy = """Write it like 'winners max=8' or 'coverage carriers="A B" max=100'."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", ""
    if not re.search(r"(^|[\s=])'", text):  # an apostrophe within an id, as in O'Neil, is text
        lexer.quotes = '"'
    try:
        name, *words = lexer
    except ValueError as error:
        cause = "a quote is not closed" if text.strip() else "it is empty"
        raise InputError(Problem(cause, remedy)) from error
    settings: dict[str, str] = {}
    for word in words:
        key, equals, value = word.partition("=")
        if not key or not equals:
            raise InputError(Problem(f'"{word}" is not of the form NAME=VALUE', remedy))
        if key in settings:
            raise InputError(Problem(f"{key} is given twice", "Keep one of the two."))
        settings[key] = value
    return name, settings


def without_commas(settings: Mapping[str, str], kind: type[Rule], instance: Any) -> dict[str, str]:
    """Commas may part the ids of a list, but an id that itself holds a comma stays whole."""
    found = dict(settings)
    for parameter in parameters(kind):
        for mark in parameter.marks:
            if parameter.many and isinstance(mark, Ids) and parameter.attribute in found:
                known, words = instance.ids(mark.kind), found[parameter.attribute].split()
                parted = (word if word in known else word.replace(",", " ") for word in words)
                found[parameter.attribute] = " ".join(parted)
    return found


def convert_setting(text: str, parameter: Parameter) -> Any:
    """A parameter's value. Raises ``Unwanted``, which says what was wanted."""
    words = text.split() if parameter.many else [text.strip()]
    if not words:
        raise Unwanted("at least one value, or leave the attribute out")
    values: list[Any] = words
    if parameter.type in (int, float):
        values = numbers_in(words, parameter.type, _limits(parameter))
    elif parameter.type is not str:
        choices = {spell(choice): choice for choice in get_args(parameter.type) or (True, False)}
        if not choices.keys() >= set(words):
            raise Unwanted(f"one of: {', '.join(choices)}")
        values = [choices[word] for word in words]
    return tuple(values) if parameter.many else values[0]


def _limits(parameter: Parameter) -> Limits:
    """A rule's number is not negative, unless it is marked ``Signed``."""
    wanted = "a whole number" if parameter.type is int else "a finite number such as 12.5"
    if Signed() in parameter.marks:
        return Limits(wanted, gt=-MAX_NUMBER, lt=MAX_NUMBER)
    return Limits(f"{wanted}, not negative", ge=0, lt=MAX_NUMBER)

"""Validates an instance that was made or changed in Python, by the checks that a file gets."""

import reprlib
from collections.abc import Iterator
from dataclasses import replace
from operator import is_
from typing import Any

from formulations.auction.data import Auction
from formulations.errors import Problem, refuse
from formulations.rules import (
    STAGES,
    Parameter,
    Rule,
    contract_problems,
    parameter_problems,
    parameters,
    spell,
)
from formulations.traffic.data import Demand, Traffic
from formulations.traffic.link_models import LINK_MODELS, LinkModel
from toolkit.runtime.catalog import Choices
from toolkit.runtime.values import Unwanted
from toolkit.validation import auction, traffic
from toolkit.validation.conversion import Conversion, is_infinite, is_upper_limit, plain
from toolkit.validation.review import MAX_FAILURES, Place, Review
from toolkit.validation.rules import convert_setting
from toolkit.validation.validity import AnyInstance, mark_valid, valid_form


def validated(instance: AnyInstance, choices: Choices | None = None) -> AnyInstance:
    """The instance with the values that its file would give. Raises all its faults together.

    ``choices`` are the models, variants and sets that it may name. Without them its names go
    unchecked, so it is not remembered as valid.
    """
    if (known := valid_form(instance)) is not None:
        return known
    conversion = Conversion()
    valid = _converted(instance, conversion)
    review = _ObjectReview(valid, conversion)
    if not conversion.is_misshapen:
        if isinstance(valid, Auction):
            auction.check(valid, review)
        else:
            traffic.check(valid, review)
        review.check_names(valid, choices or {})
        valid = _with_checked_rules(valid, conversion, review)
    if (unlisted := len(review.problems) - MAX_FAILURES) > 0:
        review.problems[MAX_FAILURES:] = [Problem(f"and {unlisted:,} more")]
    refuse(review.problems)
    if choices is not None:
        mark_valid(valid)
        if valid is not instance and not conversion.has_mutable_lists:
            mark_valid(instance, valid)
    return valid


def checked_rule(
    instance: Any, rule: Rule, conversion: Conversion | None = None, *, sound: bool = True
) -> tuple[Rule, list[Problem]]:
    """The rule with the values that a file would give it, and its faults on this instance."""
    if rule.stage not in STAGES[instance.kind]:
        return rule, list(contract_problems(replace(instance, rules=(rule,))))
    changes, problems = {}, []
    for parameter in filter(lambda p: p.is_plain, parameters(type(rule))):
        given = getattr(rule, parameter.name)
        try:
            value = _setting(given, parameter, conversion or Conversion())
        except ValueError as wanted:
            message = f'rule "{rule.name}": {parameter.name}={_shown(given)} is not valid'
            problems.append(Problem(message, f"Give {wanted}."))
            continue
        if type(given) not in (type(value), int) or given != value:
            changes[parameter.name] = value
    if problems:
        return rule, problems
    rule = replace(rule, **changes) if changes else rule
    return rule, list(parameter_problems(instance, rule, sound=sound))


def _with_checked_rules(
    instance: AnyInstance, conversion: Conversion, review: Review
) -> AnyInstance:
    rules, sound = [], not review.problems
    for n, given in enumerate(instance.rules):
        rule, faults = checked_rule(instance, given, conversion, sound=sound)
        rules.append(rule)
        review.problems += (Problem(f"rules[{n}], {p.message}", p.remedy) for p in faults)
    is_same = all(map(is_, rules, instance.rules))
    return instance if is_same else replace(instance, rules=tuple(rules))


def _setting(given: Any, parameter: Parameter, conversion: Conversion) -> Any:
    """A parameter's value, by way of its text in a file. The error says what was wanted."""
    if given is parameter.default or (given is None and parameter.is_optional):
        return given
    if parameter.is_optional and is_upper_limit(parameter.name) and is_infinite(given):
        return None
    if given is None and not parameter.required:
        return parameter.default
    if given is None:
        raise Unwanted("a value")
    items = conversion.as_tuple(given) if parameter.many else None
    items = tuple(map(plain, (given,) if items is None else items))
    value = items if parameter.many else items[0]
    is_text = parameter.type is str and items and all(isinstance(item, str) for item in items)
    if is_text or value == parameter.default:  # text may hold spaces, and a default may be inf
        return value
    return convert_setting(spell(value), parameter)


def _converted(instance: AnyInstance, conversion: Conversion) -> AnyInstance:
    """The fields that hold data, and then the two that hold objects with behaviour."""
    kind = Auction if isinstance(instance, Auction) else Traffic
    (valid,) = conversion.parts(kind, [instance], lambda _: ())
    rules = () if valid.rules is None else conversion.as_tuple(valid.rules)
    if rules is None or isinstance(valid.rules, str):
        conversion.refused["rules",], rules = (valid.rules, "a list or a tuple of rules"), ()
    for n, rule in enumerate(rules):
        if not (isinstance(rule, Rule) and hasattr(rule, "name") and hasattr(rule, "stage")):
            wanted = "a Rule with a name and a stage. Text goes in the option rules="
            conversion.refused["rules", n], conversion.is_misshapen = (rule, wanted), True
    if rules is not valid.rules:
        valid = replace(valid, rules=rules)
    if kind is Traffic and not isinstance(model := valid.link_model, LinkModel):
        if isinstance(model, str) and model in LINK_MODELS:
            return replace(valid, link_model=LINK_MODELS[model])
        conversion.refused["link_model",] = model, f"one of: {', '.join(LINK_MODELS)}"
    return valid


class _ObjectReview(Review):
    """Names a part by its id, or else by its position, as in ``scenarios[2]``."""

    def __init__(self, instance: Auction | Traffic, conversion: Conversion) -> None:
        super().__init__()
        self._instance = instance
        self._refused = {place[:n] for place in conversion.refused for n in range(len(place) + 1)}
        for place, (value, wanted) in conversion.refused.items():
            *owner, field = _steps(place)
            message = f"{_label(field)}={_shown(value)} is not valid"
            self.fault(sum(owner, ()), message, f"Give {wanted}.")

    def fault(self, place: Place, message: str, remedy: str = "") -> None:
        part: Any = self._instance
        titles = []
        for step in _steps(place):
            part = getattr(part, str(step[0]))
            part = part[step[1]] if len(step) > 1 else part
            if key := getattr(part, "id", ""):
                titles.append(f'{str(step[0]).removesuffix("s")} "{key}"')
            elif isinstance(part, Demand) and str(part) not in message:
                titles.append(f"{_label(step)}, {part}")
            else:
                titles.append(_label(step))
        title = " of ".join(reversed(titles))
        self.problems.append(Problem(f"{title}: {message}" if title else message, remedy))

    def is_valid(self, place: Place, *fields: str) -> bool:
        return all((*place, field) not in self._refused for field in fields)

    def where(self, place: Place) -> str:
        return f"in {'.'.join(map(_label, _steps(place)))}"


def _steps(place: Place) -> Iterator[Place]:
    """A place, cut into its fields, each with its position if it is a list."""
    starts = [n for n, step in enumerate(place) if isinstance(step, str)]
    return (place[start:end] for start, end in zip(starts, [*starts[1:], None], strict=False))


def _label(step: Place) -> str:
    return f"{step[0]}[{step[1]}]" if len(step) > 1 else str(step[0])


def _shown(value: object) -> str:
    return reprlib.repr(plain(value))

"""Remembers that an instance is valid, so that it is not validated again.

The record is kept on the instance. Like a cached property, it travels with a pickle, and
``dataclasses.replace`` drops it. The checks, which are slower to import, are in ``objects``.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

from formulations.auction.data import Auction
from formulations.rules import Rule
from formulations.traffic.data import Traffic

AnyInstance = TypeVar("AnyInstance", bound=Auction | Traffic)

_KEY = "_valid_form"


def mark_valid(instance: AnyInstance, converted: AnyInstance | None = None) -> AnyInstance:
    """Record that the instance has passed every check, as it is or in a ``converted`` copy."""
    vars(instance)[_KEY] = converted
    return instance


def valid_form(instance: AnyInstance) -> AnyInstance | None:
    """The instance or its converted copy, if it is known to be valid."""
    return (vars(instance)[_KEY] or instance) if _KEY in vars(instance) else None


def with_rules(instance: AnyInstance, rules: Iterable[Rule]) -> AnyInstance:
    """A valid instance with other rules, which have been checked against it. It stays valid."""
    return mark_valid(replace(instance, rules=tuple(rules)))

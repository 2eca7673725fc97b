"""Lets whoever asked for a model stop its building, which can take many seconds."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_stopped: ContextVar[Callable[[], bool]] = ContextVar("is_stopped", default=lambda: False)


class Stopped(Exception):
    """Leaves work that has nothing to show until it is finished."""


def checkpoint() -> None:
    """A place at which the work may be left. It does nothing outside ``stopping_when``."""
    if _is_stopped.get()():
        raise Stopped


@contextmanager
def stopping_when(is_stopped: Callable[[], bool]) -> Iterator[None]:
    """Inside, and on entry, each ``checkpoint`` raises ``Stopped`` once the condition holds."""
    token = _is_stopped.set(is_stopped)
    try:
        checkpoint()
        yield
    finally:
        _is_stopped.reset(token)

"""Waits for work that cannot look at the clock: a presolve, a compiler, or Pyomo's building."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from toolkit.runtime.run import Run, Stopped

Value = TypeVar("Value")

PATIENCE_SECONDS = 0.5
"""How long to wait once the run has stopped, for the work to notice. A judgement."""


def watched(
    work: Callable[[], object],
    run: Run,
    tick: Callable[[], None] = lambda: None,
    patience: float = PATIENCE_SECONDS,
) -> bool:
    """Do the work in a thread, so that this one hears Ctrl-C. Returns whether it finished."""
    outcome: Future[object] = Future()

    def do() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=do, name="solver")
    thread.start()
    give_up = math.inf
    while time.monotonic() < give_up:
        thread.join(0.1)
        if not thread.is_alive():
            outcome.result()
            return True
        tick()
        if run.stopped:
            give_up = min(give_up, time.monotonic() + min(patience, run.until_cutoff))
    return False


def in_time(work: Callable[[], Value], run: Run) -> Value:
    """The work's value. Raises ``Stopped`` if the run stops first, and leaves the work to end."""
    run.check()
    values: list[Value] = []
    if not watched(lambda: values.append(work()), run, patience=0):
        raise Stopped
    return values[0]

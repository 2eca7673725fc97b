"""The clock, the stop signal and the messages of one run, and the policy that shares its time.

A method never works out a share of the time. It says what kind of step it takes:

- ``opening`` prepares a search, as a starting point or a baseline does;
- ``main`` searches, and leaves time to check what it finds;
- ``turn`` is one of several steps of like weight;
- ``leaving`` ends before work whose length is known;
- ``overtime`` makes an answer reportable, and may go on a little past a stop.

Each step stops no later than its run, and the time that it does not use goes to the next.
"""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from types import FrameType

from formulations.stopping import Stopped, stopping_when

Listener = Callable[[str], None]
"""A function that is called with one line of text at a time, such as ``print``."""

OPENING_SHARE, CHECKING_SHARE = 1 / 3, 0.1
"""Of the time left: what an opening may take, and what a search leaves for each check after it.
Larger shares make the start and the checks surer, at the cost of the search."""
AFTER_A_LIMIT, AFTER_AN_INTERRUPT = 1.0, 5.0
"""The seconds from a stop to the cutoff, by which every answer must be handed in. A limit may be
overrun by 2 s or a tenth, and half of that is kept for saving and printing. After Ctrl-C, it is
what a user at the keyboard will wait."""
OVERTIME_SHARE = 0.8
"""The part of those seconds that is overtime. The rest lets a worker hand in its answer."""
LAST_CHANCE_SECONDS = 0.5
"""For the one step without which a run would show nothing. It comes out of the time for saving."""


class Run:
    """Tells a long method whether to stop, and collects its progress and warnings."""

    def __init__(self, time_limit: float | None = None, progress: Listener | None = None) -> None:
        self._start = time.monotonic()
        self._deadline = math.inf if time_limit is None else self._start + time_limit
        self._allowance = max(AFTER_A_LIMIT, (time_limit or 0) / 20)
        self._cutoff = self._deadline + self._allowance
        self._interrupted = False
        self._parent: Run | None = None
        self._root = self
        self._is_overtime = False
        self._progress = progress
        self.warnings: list[str] = []

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float:
        """Seconds left, to tell a solver or a worker: infinite without a limit."""
        return max(0.0, self._end - time.monotonic())

    @property
    def until_cutoff(self) -> float:
        """Seconds for which work that was told to stop may still be awaited."""
        return max(0.0, self._root._cutoff - time.monotonic())

    @property
    def _end(self) -> float:
        if self._parent is None:
            return self._deadline
        if self._is_overtime:
            return min(self._parent._end, self._root._end) + OVERTIME_SHARE * self._root._allowance
        return min(self._deadline, self._parent._end)

    @property
    def share_spent(self) -> float:
        """How much of its time has gone, from 0 to 1. It stays 0 without a limit."""
        return 1.0 if self.stopped else self.elapsed / (self._end - self._start)

    @property
    def interrupted(self) -> bool:
        return self._root._interrupted

    @property
    def stopped(self) -> bool:
        """Whether the time is up or the user has pressed Ctrl-C."""
        return self.remaining == 0

    def has_time_for(self, seconds: float) -> bool:
        return self.remaining > seconds

    def check(self) -> None:
        if self.stopped:
            raise Stopped

    def stoppable(self) -> AbstractContextManager[None]:
        """Inside, building a model or compiling a kernel raises ``Stopped`` if this run stops."""
        return stopping_when(lambda: self.stopped)

    def interrupt(self) -> None:
        root, now = self._root, time.monotonic()
        root._interrupted, root._deadline = True, min(root._deadline, now)
        root._cutoff = min(root._cutoff, now + AFTER_AN_INTERRUPT)
        root._allowance = root._cutoff - root._deadline

    def report(self, text: str) -> None:
        """Report progress in one line. It may be called often: the display skips lines."""
        if self._progress:
            self._progress(text)

    def warn(self, text: str) -> None:
        """Record something that the user should know. It goes into the result's ``warnings``."""
        if text not in self.warnings:
            self.warnings.append(text)

    def part(
        self, seconds: float = math.inf, label: str | None = None, *, warns: bool = False
    ) -> "Run":
        """A run inside this one, of at most so many seconds.

        Its progress is shown behind ``label``, and not at all without one. Its warnings
        are this run's only with ``warns``.
        """
        tell = None if label is None else lambda text: self.report(f"{label}{text}")
        part = Run(seconds, tell)
        part._parent, part._root = self, self._root
        if warns:
            part.warnings = self.warnings
        return part

    def opening(self, label: str = "", *, warns: bool = False) -> "Run":
        return self.part(OPENING_SHARE * self.remaining, label, warns=warns)

    def main(self, label: str = "", *, checks: int = 1, warns: bool = False) -> "Run":
        return self.part((1 - checks * CHECKING_SHARE) * self.remaining, label, warns=warns)

    def turn(self, left: int, label: str = "", *, warns: bool = False) -> "Run":
        """``left`` counts the steps that are still to come, and this one."""
        return self.part(self.remaining / left, label, warns=warns)

    def leaving(self, seconds: float, *, needed: bool = False) -> "Run":
        """A step that is ``needed`` for any answer keeps at least an even share."""
        least = self.remaining / 2 if needed else 0.0
        return self.part(max(least, self.remaining - seconds), "", warns=True)

    def overtime(self) -> "Run":
        part = self.part(label="", warns=True)
        part._is_overtime = True
        return part

    def last_chance(self) -> "Run":
        """A moment for one step, even when the overtime is over."""
        return Run(LAST_CHANCE_SECONDS, self._progress)

    @contextmanager
    def catching_interrupts(self) -> Iterator["Run"]:
        """Make Ctrl-C ask this run to stop. Pressed again a second later, it raises as usual."""
        if threading.current_thread() is not threading.main_thread():
            yield self
            return
        first = math.inf

        def on_interrupt(*_: object) -> None:
            nonlocal first
            first = min(first, time.monotonic())
            if time.monotonic() > first + 1:
                raise KeyboardInterrupt
            self.interrupt()

        previous = signal.signal(signal.SIGINT, on_interrupt)
        try:
            yield self
        finally:
            signal.signal(signal.SIGINT, previous or signal.default_int_handler)


def treat_termination_as_interrupt() -> None:
    """Make SIGTERM do whatever Ctrl-C would do at that moment. It is for processes of our own."""

    def on_termination(number: int, frame: FrameType | None) -> None:
        handler = signal.getsignal(signal.SIGINT)
        (handler if callable(handler) else signal.default_int_handler)(number, frame)

    signal.signal(signal.SIGTERM, on_termination)

"""The clock, the stop signal and the messages of one run."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

Listener = Callable[[str], None]
"""A function that is called with one line of text at a time, such as ``print``."""

INTERRUPT_OVERTIME = 5.0
"""The seconds that work has to hand in its answer after Ctrl-C. A judgement of users' patience."""


class Stopped(Exception):
    """Raised by ``Run.check``, to leave work that has nothing to show until it is finished."""


class Run:
    """Tells a long method whether to stop, and collects its progress and warnings."""

    def __init__(self, time_limit: float | None = None, progress: Listener | None = None) -> None:
        self._start = time.monotonic()
        self._deadline = math.inf if time_limit is None else self._start + time_limit
        # A limit may be overrun by 2 s or a tenth. Half of that is kept for saving and printing.
        self._cutoff = self._deadline + max(1.0, (time_limit or 0) / 20)
        self._interrupted = False
        self._parent: Run | None = None
        self._grace = 0.0
        self._progress = progress
        self.warnings: list[str] = []

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float:
        """Seconds left: infinite without a limit, and none after Ctrl-C."""
        return max(0.0, self._end - time.monotonic())

    @property
    def _end(self) -> float:
        return min(self._deadline, self._parent._end + self._grace if self._parent else math.inf)

    @property
    def until_cutoff(self) -> float:
        """Seconds for which work that was told to stop may still be awaited."""
        if self._parent:
            return self._parent.until_cutoff
        return max(0.0, self._cutoff - time.monotonic())

    @property
    def interrupted(self) -> bool:
        return self._parent.interrupted if self._parent else self._interrupted

    @property
    def stopped(self) -> bool:
        """Whether the time is up or the user has pressed Ctrl-C."""
        return self.remaining == 0

    def check(self) -> None:
        if self.stopped:
            raise Stopped

    def interrupt(self) -> None:
        if self._parent:
            self._parent.interrupt()
        else:
            self._interrupted, self._deadline = True, min(self._deadline, time.monotonic())
            self._cutoff = min(self._cutoff, time.monotonic() + INTERRUPT_OVERTIME)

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
        """A run inside this one, that stops no later.

        Its progress is shown behind ``label``, and not at all without one. Its warnings
        are this run's only with ``warns``.
        """
        tell = None if label is None else lambda text: self.report(f"{label}{text}")
        part = Run(seconds, tell)
        part._parent = self
        if warns:
            part.warnings = self.warnings
        return part

    def with_grace(self, seconds: float) -> "Run":
        """This run, but stopping that much later: for the work that makes an answer reportable."""
        part = self.part(label="", warns=True)
        part._grace = seconds
        return part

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

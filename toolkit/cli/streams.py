"""The terminal's streams: progress and warnings on stderr, and nothing but the result on stdout."""

import errno
import io
import os
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from typing import Any

import click

from formulations.errors import InputError, Problem
from toolkit.output.text import one_line
from toolkit.runtime.run import Listener

FIRST_PROGRESS_SECONDS = 1.0
"""A run that ends sooner stays silent."""
_CLEAR_LINE = "\r\x1b[K"


class _Pipe(io.FileIO):
    """Drops what cannot be written, so that the command still saves its work."""

    _has_failed = False

    def write(self, data: Any) -> int:
        try:
            return len(data) if self._has_failed else super().write(data)
        except OSError as error:
            self._has_failed = True
            self._tell(error)
            return len(data)

    def _tell(self, error: OSError) -> None:
        """A stream of messages has nowhere to tell of its own failure."""


class _Output(_Pipe):
    """Fails once if the outcome cannot be written, unless it is the reader that has gone."""

    def _tell(self, error: OSError) -> None:
        if error.errno in (errno.EPIPE, errno.EINVAL):  # Windows gives the second
            return
        # A result is printed even when saving it has failed, and the user must hear of both.
        unsaved = error.__context__.problems if isinstance(error.__context__, InputError) else ()
        message = f"cannot write there: {error.strerror}"
        problem = Problem(message, "Send it to another place.", "standard output")
        raise InputError(*unsaved, problem) from error


def harden_streams() -> None:
    """Let no closed pipe, and no character that the encoding lacks, end the command.

    If stdout is on a full device, the first write that fails raises ``InputError``.
    """
    for name, kind in (("stdout", _Output), ("stderr", _Pipe)):
        stream = getattr(sys, name)
        if stream is None:
            stream = open(os.devnull, "w")  # noqa: PTH123, SIM115  (it lasts to the end)
        elif not stream.isatty():
            pipe = io.BufferedWriter(kind(stream.fileno(), "w", closefd=False))
            stream = io.TextIOWrapper(pipe, stream.encoding, line_buffering=True)
        stream.reconfigure(errors="backslashreplace")
        setattr(sys, name, stream)


def warn(text: str) -> None:
    click.echo(_CLEAR_LINE * sys.stderr.isatty() + one_line(f"warning: {text}"), err=True)


@contextmanager
def working(quiet: bool, task: str = "starting") -> Iterator[Listener]:
    """Surrounds a command's work. What it yields takes a line on the state of that work."""
    line = _ProgressLine(task)
    with _stdout_to_stderr():
        if quiet:
            yield line.update
            return
        line.start()
        try:
            yield line.update
        finally:
            line.stop()


@contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """Keeps what plug-ins and solvers print out of the result, from Python or from C.

    ``sys.stdout`` must not become ``sys.stderr`` itself: Pyomo's capture of a solver's log would
    then feed on its own output, and never end.
    """
    sys.stdout.flush()
    with ExitStack() as undo:
        saved = os.dup(1)
        undo.callback(os.close, saved)
        undo.callback(os.dup2, saved, 1)
        os.dup2(2, 1)
        pipe = io.BufferedWriter(_Pipe(1, "w", closefd=False))
        twin = io.TextIOWrapper(pipe, sys.stderr.encoding, "backslashreplace", line_buffering=True)
        undo.callback(twin.flush)
        undo.enter_context(redirect_stdout(twin))
        yield


class _ProgressLine(threading.Thread):
    """Shows the latest state: in place on a terminal, else as lines that grow rarer.

    It has a thread of its own, so that a step that reports nothing is not taken for a hang.
    """

    def __init__(self, text: str) -> None:
        super().__init__(name="progress", daemon=True)
        self._text, self._ended, self._stream = text, threading.Event(), sys.stderr

    def update(self, text: str) -> None:
        self._text = text

    def stop(self) -> None:
        self._ended.set()
        self.join()

    def run(self) -> None:
        live, start, pause = self._stream.isatty(), time.monotonic(), FIRST_PROGRESS_SECONDS
        while not self._ended.wait(pause):
            elapsed = time.monotonic() - start
            line = one_line(f"[{elapsed:5.0f} s] {self._text}")
            if live:
                line = _CLEAR_LINE + line[: shutil.get_terminal_size().columns - 1]
            click.echo(line, self._stream, nl=not live)
            # A judgement: a terminal looks alive, and the log of a long run stays short.
            pause = 0.2 if live else min(2 + elapsed / 10, 30)
        if live:
            click.echo(_CLEAR_LINE, self._stream, nl=False)

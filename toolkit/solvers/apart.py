"""Runs a solver's native code apart from the caller, who must go on hearing Ctrl-C.

Code that heeds a stop signal gets a thread. Code that may not, such as a presolve, gets a process,
which can be killed. Either way, nothing is left running when the call returns.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any, TypeVar

from formulations.errors import InputError
from toolkit.runtime.errors import SolverError
from toolkit.runtime.run import Run

Value = TypeVar("Value")
Send = Callable[[Any], None]
"""Passes news of its progress from a process to the caller."""

_POLL_SECONDS = 0.05
_LAUNCH = """
import runpy, sys
if sys.argv[2] not in sys.path:
    sys.path.insert(0, sys.argv[2])
runpy.run_path(sys.argv[1], run_name="__main__")
"""
_IDLE: dict[tuple[int, Path], list[Any]] = {}
"""By program, and by the process that started them, so that a fork does not share its parent's."""


def in_thread(
    work: Callable[[], Value], run: Run, tick: Callable[[], None], halt: Callable[[], None]
) -> Value:
    """The work's value. ``tick`` is called meanwhile, and ``halt`` must make the work end soon."""

    def stoppable() -> Value:
        with run.stoppable():
            return work()

    with ThreadPoolExecutor(1) as pool:
        outcome = pool.submit(stoppable)
        try:
            while not wait([outcome], _POLL_SECONDS).done and not run.stopped:
                tick()
        finally:
            if not outcome.done():
                halt()
    return outcome.result()


def in_process(
    program: Path, request: tuple[Any, ...], run: Run, hear: Send, *, verbose: bool = False
) -> Any:
    """What the function that a program ``serve``s returns. Raises ``Stopped`` with the run.

    ``hear`` gets what that function sends. The process is kept for the next call.
    """
    run.check()
    idle = [] if verbose else _IDLE.setdefault((os.getpid(), program), [])
    child, news = _take(idle) or _start(program, verbose), SimpleQueue[Any]()

    def exchange() -> tuple[str, Any]:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            _write(child.stdin, request)
            while (message := pickle.load(child.stdout))[0] == "news":
                news.put(message[1])
            return message
        return "lost", None

    def pass_on() -> None:
        while not news.empty():
            hear(news.get())

    kind = "lost"
    try:
        kind, content = in_thread(exchange, run, pass_on, child.kill)
    finally:
        if kind == "lost" or verbose or run.stopped:
            _end(child)
        else:
            idle.append(child)
    pass_on()
    if kind == "lost":
        run.check()
        raise SolverError("the solver's process ended without an answer; --verbose shows its log")
    if kind == "error":
        raise content
    return content


def serve(function: Callable[..., Any]) -> None:
    """In a process: answer each request with ``function(*request, send)``, until the input closes.

    Whatever the solver prints goes to standard error.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies, requests = os.fdopen(os.dup(1), "wb"), SimpleQueue[Any]()
    os.dup2(2, 1)

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)  # The caller has gone, so even a solve in progress is of no use.

    threading.Thread(target=listen).start()
    while True:
        try:
            reply = "value", function(*requests.get(), lambda news: _write(replies, ("news", news)))
        except (InputError, SolverError, MemoryError) as error:
            reply = "error", error
        except Exception as error:
            reply = "error", SolverError(f"the solver failed: {type(error).__name__}: {error}")
        sys.stdout.flush()
        _write(replies, reply)


def _write(stream: Any, message: object) -> None:
    pickle.dump(message, stream)
    stream.flush()


def _take(idle: list[Any]) -> Any:
    with suppress(IndexError):
        while (child := idle.pop()).poll() is not None:
            _end(child)
        return child
    return None


def _start(program: Path, verbose: bool) -> Any:
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _LAUNCH, program, Path(__file__).parents[2]],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if verbose else subprocess.DEVNULL,
    )


def _end(child: Any) -> None:
    with suppress(OSError), child:
        child.kill()


@atexit.register
def _end_idle_processes() -> None:
    for (owner, _), children in _IDLE.items():
        while owner == os.getpid() and children:
            _end(children.pop())

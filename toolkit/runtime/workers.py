"""The places where the executor's jobs run: local processes, or a Dask cluster."""

import os
import signal
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Protocol

from toolkit.output.text import one_line
from toolkit.runtime.errors import InputError, Problem
from toolkit.runtime.run import Run, treat_termination_as_interrupt

Job = Callable[[Run], bytes]

WORKER_WAIT_SECONDS = 15.0
"""How long a scheduler may be without workers. A judgement: time for one to start or restart."""
_CHECK_SECONDS = 0.5
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class Pool(Protocol):
    def capacity(self, run: Run) -> int:
        """How many jobs can run at once."""

    def submit(self, job: Job, seconds: float) -> Any:
        """Start a job with this time limit, and return its future."""

    def interrupt(self) -> None:
        """Ask the running jobs to hand in what they have. It may be called again and again."""

    def close(self) -> None: ...


_lifetime = Run()
"""In a local worker: the run that all its jobs are parts of, and that a signal stops."""


def _start_worker(parent: int, scratch: str) -> None:
    signal.signal(signal.SIGINT, lambda *_: _lifetime.interrupt())
    treat_termination_as_interrupt()
    os.dup2(2, 1)  # stdout belongs to the parent's result
    tempfile.tempdir = scratch  # the parent removes it, even if this process is killed
    warnings.formatwarning = lambda text, *_, **__: one_line(f"warning: {text}") + "\n"
    if os.name == "posix":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """A parent that is killed outright cannot end its workers, so they watch for that."""
    while os.getppid() == parent:
        time.sleep(_CHECK_SECONDS)
    os._exit(1)


def _run_until(job: Job, deadline: float) -> bytes:
    """The deadline is a time of day, so that the worker's start counts against the limit."""
    return job(_lifetime.part(deadline - time.time()))


def _run_for(job: Job, seconds: float) -> bytes:
    return job(Run(seconds))


@contextmanager
def _working_folder_off_the_path() -> Iterator[None]:
    """A Python process that starts meanwhile does not take a user's queue.py for the library's."""
    is_ours = not os.environ.get("PYTHONSAFEPATH")
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        yield
    finally:
        if is_ours:
            os.environ.pop("PYTHONSAFEPATH", None)


@contextmanager
def _stop_signals_held() -> Iterator[None]:
    """A process that starts meanwhile gets them only once it is ready, and does not die of them."""
    if os.name != "posix":
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # its first start would let the signals through again
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@dataclass
class _Worker:
    executor: Any
    pid: Any
    """A future, which is done once the worker can take signals."""
    job: Any
    interrupted: bool = False


class Processes:
    """One executor per worker, because an executor fails all its jobs when a worker dies."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._workers: list[_Worker] = []
        self._scratch = tempfile.TemporaryDirectory(
            prefix="freightopt-", ignore_cleanup_errors=True
        )

    def capacity(self, run: Run) -> int:
        return self._count

    def submit(self, job: Job, seconds: float) -> Any:
        from loky import ProcessPoolExecutor

        task = _run_until, job, time.time() + seconds
        for worker in [worker for worker in self._workers if worker.job.done()]:
            with suppress(RuntimeError):
                worker.job = worker.executor.submit(*task)
                return worker.job
            self._workers.remove(worker)
        with _working_folder_off_the_path(), _stop_signals_held():
            executor = ProcessPoolExecutor(
                1,
                initializer=_start_worker,
                initargs=(os.getpid(), self._scratch.name),
                env=dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1"),
            )
            worker = _Worker(executor, executor.submit(os.getpid), executor.submit(*task))
        self._workers.append(worker)
        return worker.job

    def interrupt(self) -> None:
        for worker in self._workers if os.name == "posix" else ():
            started = worker.pid.done() and not worker.pid.exception()
            if started and not worker.interrupted and not worker.job.done():
                worker.interrupted = True
                with suppress(ProcessLookupError):
                    os.kill(worker.pid.result(), signal.SIGINT)

    def close(self) -> None:
        with self._scratch:
            for worker in self._workers:
                busy = not worker.job.done()
                worker.executor.shutdown(wait=busy, kill_workers=busy)


class Cluster:
    """A Dask scheduler, which itself reruns the jobs of a worker that dies."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            remedy = 'Install the extra: pip install ".[cluster]" in the project\'s folder.'
            raise InputError(Problem("--scheduler needs Dask", remedy)) from None
        self._address = address
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise self._no_answer() from error
        self._threads, self._next_check, self._last_worker = 0, 0.0, time.monotonic()

    def _no_answer(self) -> InputError:
        remedy = "Start `dask scheduler`, and give the address that it prints."
        return InputError(Problem(f"no Dask scheduler answers at {self._address}", remedy))

    def capacity(self, run: Run) -> int:
        if (now := time.monotonic()) < self._next_check:
            return self._threads
        self._next_check = now + _CHECK_SECONDS
        try:
            self._threads = sum(self._client.nthreads().values())
        except (OSError, AttributeError) as error:  # the client drops a scheduler that has gone
            raise self._no_answer() from error
        if self._threads:
            self._last_worker = now
            return self._threads
        message = f"the Dask scheduler at {self._address} has no workers"
        if now - self._last_worker > min(WORKER_WAIT_SECONDS, run.remaining - _CHECK_SECONDS):
            raise InputError(Problem(message, f"Start one with `dask worker {self._address}`."))
        run.report(f"{message}; waiting for one")
        return 0

    def submit(self, job: Job, seconds: float) -> Any:
        return self._client.submit(_run_for, job, seconds, pure=False)

    def interrupt(self) -> None:
        """Dask cannot signal a running job; it ends at its own time limit."""

    def close(self) -> None:
        self._client.close()

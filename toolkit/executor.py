"""Runs independent jobs here, in local processes, or on a Dask cluster.

A job is ``function(item, run)``. It must draw its random numbers from its item alone; then its
value does not depend on where it ran, or beside which others.
"""

import os
import signal
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from toolkit.errors import InputError, Problem, SolverError
from toolkit.options import Options
from toolkit.run import Run

Item = TypeVar("Item")
Value = TypeVar("Value")

GRACE_SECONDS = 5.0
"""How long jobs have to hand in their best answer, once the run has stopped."""
POLL_SECONDS = 0.02


@dataclass(frozen=True)
class JobOutcome(Generic[Value]):
    """The value of the job at ``index``, or the error that ended it."""

    index: int
    value: Value | None = None
    error: Exception | None = None


def each_job(
    function: Callable[[Item, Run], Value],
    items: Sequence[Item],
    options: Options,
    run: Run,
    *,
    label: str = "jobs",
    parallel: bool = True,
    isolate: bool = False,
) -> Iterator[JobOutcome[Value]]:
    """Yield the jobs as they finish. One that fails or is killed does not harm the others.

    Once the run has stopped, no further job starts. Without ``--jobs``, ``parallel`` chooses
    between all cores and this process, which suits jobs that are quicker than starting a worker.
    With ``isolate``, even a single job gets a worker, so that its crash is not this process's.
    """
    workers = options.jobs or (_cores() if parallel else 1)
    if options.scheduler is None and (workers == 1 or (len(items) <= 1 and not isolate)):
        for index, item in enumerate(items):
            if run.stopped:
                return
            where = f"{label} {index + 1} of {len(items)}"
            run.report(where)
            yield _attempt(function, index, item, run.part(label=f"{where}: "))
        return
    pool: _Pool = _Cluster(options.scheduler) if options.scheduler else _Processes(workers)
    with closing(pool):
        for done, job in enumerate(_drive(pool, function, items, run), start=1):
            run.report(f"{label}: {done} of {len(items)} done")
            yield job


def all_jobs(
    function: Callable[[Item, Run], Value],
    items: Sequence[Item],
    options: Options,
    run: Run,
    *,
    label: str = "jobs",
    parallel: bool = True,
) -> list[Value | None]:
    """The values in the order of the items; ``None`` where the run stopped first."""
    values: list[Value | None] = [None] * len(items)
    for job in each_job(function, items, options, run, label=label, parallel=parallel):
        if job.error:
            raise job.error
        values[job.index] = job.value
    return values


def _cores() -> int:
    from loky import cpu_count

    return cpu_count()


def _attempt(
    function: Callable[[Any, Run], Any], index: int, item: Any, run: Run
) -> JobOutcome[Any]:
    try:
        return JobOutcome(index, function(item, run))
    except Exception as error:
        return JobOutcome(index, error=error)


def _work(payload: bytes, seconds: float) -> bytes:
    """One job, in a worker. cloudpickle carries plug-in rules by value, in both directions."""
    import cloudpickle

    run = Run(seconds)
    with run.catching_interrupts():
        function, index, item = cloudpickle.loads(payload)
        return cloudpickle.dumps(_attempt(function, index, item, run))


class _Pool(Protocol):
    def capacity(self) -> int: ...
    def submit(self, payload: bytes, seconds: float) -> Any: ...
    def interrupt(self) -> None: ...
    def close(self) -> None: ...


def _drive(
    pool: _Pool, function: Callable[[Any, Run], Any], items: Sequence[Any], run: Run
) -> Iterator[JobOutcome[Any]]:
    import cloudpickle

    waiting = deque(enumerate(items))
    running: dict[Any, int] = {}
    give_up = None
    while running or (waiting and not run.stopped):
        while waiting and not run.stopped and len(running) < pool.capacity():
            index, item = waiting.popleft()
            running[pool.submit(cloudpickle.dumps((function, index, item)), run.remaining)] = index
        if run.stopped and give_up is None:
            give_up = time.monotonic() + GRACE_SECONDS
            pool.interrupt()
        if give_up is not None and time.monotonic() > give_up:
            return
        time.sleep(POLL_SECONDS)
        for future in [future for future in running if future.done()]:
            index = running.pop(future)
            try:
                job = cloudpickle.loads(future.result())
            except Exception as error:
                cause = f"{type(error).__name__}: {' '.join(str(error).split())[:120]}"
                job = JobOutcome(index, error=SolverError(f"the job's worker was lost ({cause})"))
            yield job


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # stdout belongs to the parent's result


class _Processes:
    """One executor per worker, because an executor fails all its jobs when a worker dies."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._slots: dict[Any, tuple[Any, Any]] = {}  # executor: its process id, its last job

    def capacity(self) -> int:
        return self._workers

    def submit(self, payload: bytes, seconds: float) -> Any:
        from loky import ProcessPoolExecutor

        for executor, (pid, job) in list(self._slots.items()):
            if job.done():
                with suppress(RuntimeError):
                    self._slots[executor] = pid, executor.submit(_work, payload, seconds)
                    return self._slots[executor][1]
                del self._slots[executor]
        one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
        executor = ProcessPoolExecutor(1, initializer=_start_worker, env=one_thread)
        self._slots[executor] = executor.submit(os.getpid), executor.submit(_work, payload, seconds)
        return self._slots[executor][1]

    def interrupt(self) -> None:
        if os.name != "posix":
            return
        for pid, job in self._slots.values():
            if pid.done() and not pid.exception() and not job.done():
                with suppress(ProcessLookupError):
                    os.kill(pid.result(), signal.SIGINT)

    def close(self) -> None:
        for executor, (_, job) in self._slots.items():
            executor.shutdown(kill_workers=not job.done())


class _Cluster:
    """A Dask scheduler, which itself reruns the jobs of a worker that dies."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            remedy = 'Install the extra: pip install ".[cluster]" in the project\'s folder.'
            raise InputError(Problem("--scheduler needs Dask", remedy)) from None
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            remedy = "Start `dask scheduler`, and give the address that it prints."
            raise InputError(Problem(f"no Dask scheduler answers at {address}", remedy)) from error

    def capacity(self) -> int:
        return max(1, sum(self._client.nthreads().values()))

    def submit(self, payload: bytes, seconds: float) -> Any:
        return self._client.submit(_work, payload, seconds, pure=False)

    def interrupt(self) -> None:
        """Dask cannot signal a running job; it ends at its own time limit."""

    def close(self) -> None:
        self._client.close()

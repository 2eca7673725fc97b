"""Runs independent jobs here, in local processes, or on a Dask cluster.

A job is ``function(item, run)``. It must draw its random numbers from its item alone; then its
value does not depend on where it ran, or beside which others.
"""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from toolkit.runtime.errors import SolverError
from toolkit.runtime.options import Options
from toolkit.runtime.run import AFTER_AN_INTERRUPT, Run
from toolkit.runtime.workers import Cluster, Pool, Processes

Item = TypeVar("Item")
Value = TypeVar("Value")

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
    workers = worker_count(options, parallel)
    if options.scheduler is None and (workers == 1 or (len(items) <= 1 and not isolate)):
        for index, item in enumerate(items):
            if run.stopped:
                return
            where = f"{label} {index + 1} of {len(items)}"
            run.report(where)
            yield _attempt(function, index, item, run.part(label=f"{where}: "))
        return
    pool: Pool = Cluster(options.scheduler) if options.scheduler else Processes(workers)
    with closing(pool):
        run.report(f"{label}: 0 of {len(items)} done")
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


def worker_count(options: Options, parallel: bool) -> int:
    """How many jobs run at once on this machine."""
    if options.jobs or not parallel:
        return options.jobs or 1
    from loky import cpu_count

    return cpu_count()


def _attempt(
    function: Callable[[Any, Run], Any], index: int, item: Any, run: Run
) -> JobOutcome[Any]:
    try:
        return JobOutcome(index, function(item, run))
    except Exception as error:
        return JobOutcome(index, error=error)


def _work(payload: bytes, run: Run) -> bytes:
    """One job, in a worker. cloudpickle carries plug-in rules by value, in both directions."""
    import cloudpickle

    if run.stopped:
        return cloudpickle.dumps(None)
    function, index, item = cloudpickle.loads(payload)
    return cloudpickle.dumps(_attempt(function, index, item, run))


def _drive(
    pool: Pool, function: Callable[[Any, Run], Any], items: Sequence[Any], run: Run
) -> Iterator[JobOutcome[Any]]:
    import cloudpickle

    waiting = deque(enumerate(items))
    running: dict[Any, int] = {}
    handing_in: Run | None = None
    while running or (waiting and not run.stopped):
        capacity = 0 if run.stopped else pool.capacity(run)
        while waiting and not run.stopped and len(running) < capacity:
            index, item = waiting.popleft()
            job = partial(_work, cloudpickle.dumps((function, index, item)))
            running[pool.submit(job, run.remaining)] = index
        if run.stopped:
            handing_in = handing_in or Run(min(AFTER_AN_INTERRUPT, run.until_cutoff))
        if run.interrupted:  # A job knows its own time limit.
            pool.interrupt()
        time.sleep(POLL_SECONDS)
        for future in [future for future in running if future.done()]:
            if outcome := _outcome(future, running.pop(future)):
                yield outcome
        if handing_in and handing_in.stopped:
            return


def _outcome(future: Any, index: int) -> JobOutcome[Any] | None:
    """``None`` if the run stopped before the job could start."""
    import cloudpickle

    try:
        return cloudpickle.loads(future.result())
    except Exception as error:
        cause = f"{type(error).__name__}: {' '.join(str(error).split())[:120]}"
        return JobOutcome(index, error=SolverError(f"the job's worker was lost ({cause})"))

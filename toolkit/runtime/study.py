"""Solves many cases of one question, such as an instance under several sets of rules."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from toolkit.runtime.executor import JobOutcome, each_job, worker_count
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run

Case = TypeVar("Case")
Value = TypeVar("Value")

LONG_SOLVE, LONG_STUDY = 1.0, 6.0
"""Workers pay when one case takes longer than the first, in seconds, and all cases longer than
the second. A worker takes a second or two to start and load its solver."""


def study(
    solve: Callable[[Case, Run], Value],
    cases: Sequence[Case],
    options: Options,
    run: Run,
    *,
    label: str,
    seconds: float | None = None,
    shares_time: bool = True,
    on_outcome: Callable[[JobOutcome[Value]], None] = lambda _: None,
) -> list[JobOutcome[Value]]:
    """The outcome of each case, in their order. It is empty if the run stopped first.

    A case is a data class with the field ``options``. It gets one core, and ``options`` say where:
    here, in local processes, or on Dask. Where they do not, the ``seconds`` that a case takes
    decide; if those are unknown, the first case is solved here and timed. With infinite seconds,
    even a single case gets a worker, so that its crash is not this process's.

    If the study ``shares_time``, each case gets an even share of what is left when it starts.
    Otherwise each may take it all, which suits cases that are of no use until they are finished.
    ``on_outcome`` is called as soon as a case ends.
    """
    outcomes: list[JobOutcome[Value]] = [JobOutcome(index) for index in range(len(cases))]

    def solve_cases(numbers: range, label: str, parallel: bool) -> None:
        workers = worker_count(options, parallel)
        jobs = [
            (cases[n], math.ceil((len(cases) - n) / workers) if shares_time else 1) for n in numbers
        ]
        for job in each_job(
            partial(_solve_case, solve), jobs, options, run,
            label=label, parallel=parallel, isolate=seconds == math.inf,
        ):  # fmt: skip
            outcomes[numbers[job.index]] = outcome = replace(job, index=numbers[job.index])
            on_outcome(outcome)

    waiting = range(len(cases))
    if seconds is None and cases and not (options.jobs or options.scheduler):
        trial = run.part()
        solve_cases(waiting[:1], f"first {label}", parallel=False)
        waiting, seconds, label = waiting[1:], trial.elapsed, f"further {label}"
    is_long = seconds is None or (seconds > LONG_SOLVE and seconds * len(waiting) > LONG_STUDY)
    solve_cases(waiting, label, parallel=is_long)
    return outcomes


def _solve_case(solve: Callable[[Any, Run], Value], job: tuple[Any, int], run: Run) -> Value:
    case, turns_left = job
    alone = replace(case, options=replace(case.options, jobs=1, scheduler=None))
    return solve(alone, run.turn(turns_left))

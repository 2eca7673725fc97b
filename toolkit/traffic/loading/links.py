"""The compiled link models. Each is a map from one arc's inflow over time to its waits.

A *wait* is the delay beyond free flow, B·x, in steps. *Work* is the steps that the arc needs to
discharge one step's inflow, so 1 is its capacity. Both are vectors over the cells of a ``Watch``,
in which an arc's cells begin at its ``start``. The *gain* of a cell is the work that one more step
of expected wait turns away.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from toolkit.runtime.compiled import fast_kernel
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.loading.propagation import share_left_within_step
from toolkit.traffic.loading.trees import within


class Links(NamedTuple):
    """A link model. Its kernels all start with the arguments ``start`` and ``free_flow``."""

    queues: bool
    """Whether x counts only the queue, or all that is on the arc."""
    busy: float
    """The work from which an arc may soon have a wait. Less makes each pass dearer, and leaves
    fewer waits to be found late."""
    cause: Callable[[Ints, Floats, Floats], Floats]
    """The waits that some work causes."""
    foresee: Callable[[Ints, Floats, Floats, Floats, Floats, Floats], Floats]
    """From the expected waits, the work and its waits, and the gain: the waits at which each arc
    would settle if it were alone. It is the preconditioner of an equilibrium."""
    pull_back: Callable[[Ints, Floats, Floats, Floats, Floats, Floats], tuple[Floats, Floats]]
    """From some work and its waits, a gain and a vector r: the slopes y in the waits and z in the
    work, where z is the adjoint of ``cause`` at y, and y + gain·z = r."""


@fast_kernel
def inflows(start: Ints, bends: Floats) -> Floats:
    """What enters in the step before each cell, from the changes in that which a sweep gives."""
    inflow = np.zeros(bends.size)
    for arc in range(start.size - 1):
        for k in range(start[arc] + 1, start[arc + 1]):
            inflow[k] = inflow[k - 1] + bends[k - 1]
    return inflow


@fast_kernel
def keep_order(start: Ints, wait: Floats) -> None:
    """Raise waits to what is possible: never negative, and first in, first out."""
    for arc in range(start.size - 1):
        last = 0.0
        for k in range(start[arc], start[arc + 1]):
            wait[k] = last = max(last - 1, max(wait[k], 0.0))


@fast_kernel
def misfit(
    start: Ints, free_flow: Floats, service: Floats, wait: Floats, inflow: Floats, caused: Floats
) -> float:
    """How far the caused waits are from the expected ones, summed over all who enter.

    A wait that is wrongly expected keeps travellers away, so it counts the flow that it implies.
    """
    total = 0.0
    for arc in range(start.size - 1):
        for k in within(start[arc], start[arc + 1]):
            implied = wait[k] / (service[arc] * (wait[k] + free_flow[arc]) + 1e-300)
            total += abs(caused[k] - wait[k]) * max(inflow[k], implied)
    return total


@fast_kernel
def _cause_queues(start: Ints, free_flow: Floats, work: Floats) -> Floats:
    wait = np.zeros(work.size)
    for arc in range(start.size - 1):
        queue = 0.0
        for k in range(start[arc] + 1, start[arc + 1]):
            wait[k] = queue = max(queue + (work[k] - 1), 0.0)
    return wait


@fast_kernel
def _foresee_queues(
    start: Ints, free_flow: Floats, expected: Floats, work: Floats, caused: Floats, gain: Floats
) -> Floats:
    wait = caused.copy()
    for arc in range(start.size - 1):
        for k in range(start[arc] + 1, start[arc + 1]):
            kept = 1 / (1 + gain[k])
            wait[k] = max(kept * wait[k - 1] + kept * (work[k] - 1 + gain[k] * expected[k]), 0.0)
    return wait


@fast_kernel
def _pull_back_queues(
    start: Ints, free_flow: Floats, work: Floats, wait: Floats, gain: Floats, r: Floats
) -> tuple[Floats, Floats]:
    y, z = r.copy(), np.zeros(r.size)
    for arc in range(start.size - 1):
        later = 0.0
        for k in range(start[arc + 1] - 1, start[arc], -1):
            z[k] = later = (r[k] + later) / (1 + gain[k]) if wait[k] > 0 else 0.0
            y[k] -= gain[k] * later
    return y, z


@fast_kernel
def _leaving(wait: Floats, free_flow: float, j: int, k: int) -> tuple[int, float, float]:
    """Whoever leaves at k entered after the grid point j, which is sought from the given one on.

    Also how long after the exit from j that is, and the time between the exits from j and j + 1.
    """
    while j + 1 < k and j + 1 + free_flow + wait[j + 1] < k:
        j += 1
    return j, max(k - j - free_flow - wait[j], 0.0), max(1 + wait[j + 1] - wait[j], 1e-9)


@fast_kernel
def _cause_delays(start: Ints, free_flow: Floats, work: Floats) -> Floats:
    wait, entered = np.zeros(work.size), np.zeros(work.size)
    for arc in range(start.size - 1):
        j = start[arc]
        for k in range(start[arc] + 1, start[arc + 1]):
            inflow = max(work[k], 0.0)
            entered[k] = entered[k - 1] + inflow
            j, since, span = _leaving(wait, free_flow[arc], j, k)
            share = since / span
            if since and j + 1 == k:
                share = share_left_within_step(since, free_flow[arc], inflow, 0.0, False)
            wait[k] = max(entered[k] - entered[j] - share * (entered[j + 1] - entered[j]), 0.0)
    return wait


@fast_kernel
def _foresee_delays(
    start: Ints, free_flow: Floats, expected: Floats, work: Floats, caused: Floats, gain: Floats
) -> Floats:
    """The change e solves e = caused − expected + δ, where δ is due to the work −gain·e."""
    wait, entered, change = caused.copy(), np.zeros(work.size), np.zeros(work.size)
    for arc in range(start.size - 1):
        j = start[arc]
        for k in range(start[arc] + 1, start[arc + 1]):
            j, since, span = _leaving(expected, free_flow[arc], j, k)
            share, residual = min(since / span, 1.0), caused[k] - expected[k]
            if j + 1 < k:
                entered[k] = expected[k] + entered[j] + share * (entered[j + 1] - entered[j])
                # Those who are delayed leave later, and the outflow's work is at most 1.
                busy = min(max(entered[j + 1] - entered[j], 0.0) / span, 1.0) if since else 0.0
                delayed = (1 - share) * (wait[j] - caused[j]) + share * (
                    wait[j + 1] - caused[j + 1]
                )
                left = change[j] + share * (change[j + 1] - change[j]) - busy * delayed
                e = (residual + change[k - 1] - left) / (1 + gain[k])
            else:
                entered[k] = entered[j] + expected[k] / max(1 - share, 1e-3)
                e = residual / (1 + gain[k] * (1 - share))
            wait[k], change[k] = expected[k] + e, change[k - 1] - gain[k] * e
    return wait


@fast_kernel
def _pull_back_delays(
    start: Ints, free_flow: Floats, work: Floats, wait: Floats, gain: Floats, r: Floats
) -> tuple[Floats, Floats]:
    y, z, segment = r.copy(), np.zeros(r.size), np.zeros(r.size, np.int64)
    by_wait, by_entered = np.zeros(r.size), np.zeros(r.size)
    for arc in range(start.size - 1):
        j, later = start[arc], 0.0
        for k in range(start[arc] + 1, start[arc + 1]):
            segment[k] = j = _leaving(wait, free_flow[arc], j, k)[0]
        for k in range(start[arc + 1] - 1, start[arc], -1):
            j, since, span = _leaving(wait, free_flow[arc], segment[k], k)
            share, busy = min(since / span, 1.0), work[j + 1] / span if since else 0.0
            own = share * (j + 1 == k)
            stays, echo = 1 - own, 1 / max(1 - busy * own, 1e-9)
            later += by_entered[k]
            z[k] = later = (later + stays * echo * (r[k] + by_wait[k])) / (
                1 + stays * echo * gain[k]
            )
            y[k] -= gain[k] * later
            total = echo * (y[k] + by_wait[k])
            by_entered[j] -= (1 - share) * total
            by_entered[j + 1] -= share * total
            by_wait[j] += (1 - share) * busy * total
            by_wait[j + 1] += share * busy * total
    return y, z


LINKS = {
    "delay": Links(False, 1e-12, _cause_delays, _foresee_delays, _pull_back_delays),
    "queue": Links(True, 0.9, _cause_queues, _foresee_queues, _pull_back_queues),
}

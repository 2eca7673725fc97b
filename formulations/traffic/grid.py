"""The time grid. The other files state their equations for any t, and this one picks the t."""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo
from pyomo.dae import ContinuousSet

from formulations.traffic.data import Horizon

COLLOCATION_POINTS = 3  # More points trade size for accuracy. A judgement.


def add_time(m: pyo.Block, horizon: Horizon, run_out: int, steps: int) -> None:
    """``t`` spans the model's intervals and ``run_out`` more, in ``steps`` finite elements each."""
    # The element ends are listed, because those that pyomo.dae adds are rounded to six decimals.
    ticks = range(m.intervals.first() * steps, (m.intervals.last() + 1 + run_out) * steps + 1)
    m.grid = [horizon.start + tick / steps * horizon.interval_length for tick in ticks]
    m.steps, m.step = steps, horizon.interval_length / steps
    m.t = ContinuousSet(initialize=m.grid)


def discretise(m: pyo.Block, scheme: str) -> None:
    """Let ``pyomo.dae`` replace the derivatives."""
    elements = len(m.t) - 1
    if scheme == "collocation":
        pyo.TransformationFactory("dae.collocation").apply_to(
            m, nfe=elements, ncp=COLLOCATION_POINTS, scheme="LAGRANGE-RADAU"
        )
    else:
        pyo.TransformationFactory("dae.finite_difference").apply_to(
            m, nfe=elements, scheme="BACKWARD"
        )


def interval_at(m: pyo.Block, t: float) -> int:
    """An interval holds its end but not its start."""
    return m.intervals.first() + (bisect_left(m.grid, t) - 1) // m.steps


def points_of(m: pyo.Block, interval: int) -> list[float]:
    """The times at which ``mean_over`` looks."""
    first = (interval - m.intervals.first()) * m.steps
    return m.grid[first : first + m.steps + 1]


def mean_over(m: pyo.Block, interval: int, integrand: Callable[[float], Any]) -> Any:
    """∫ integrand(t) dt over the interval, divided by its length, by the trapezoidal rule.

    That is the rule of ``pyomo.dae.Integral``, which can only span the whole of ``t``.
    """
    points = points_of(m, interval)
    ends = points[0], points[-1]
    return sum((0.5 if t in ends else 1.0) / m.steps * integrand(t) for t in points)

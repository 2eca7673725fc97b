"""Algorithm 4.2 of Zhang (2013): projected steps, anchored to the starting point."""

from itertools import count

import numpy as np

from toolkit.traffic.due.cost_operator import CostOperator
from toolkit.traffic.loading.arrays import Floats


def fixed_point(
    operator: CostOperator, start: Floats, *, step_size: float | None, anchor: float
) -> None:
    """h ← γ·h⁰ + (1 − γ)·P[h − σ·Ψ(h)], until the operator stops it.

    The dissertation gives no rule for γ or σ. Here γ = ``anchor`` / (k + 2), Halpern's choice, and
    σ is constant. It stops on the gap, not on the change between iterates, and measures the gap at
    the projected point too, because the anchor keeps a share γ of the start in every iterate.
    """
    h, cost = start, operator.costs(start)
    sigma = step_size or _default_step_size(operator, cost)
    for k in count():
        projected = operator.feasible.project(h - sigma * cost)
        gamma = anchor / (k + 2)
        if gamma and k % 10 == 0:
            operator.costs(projected)
        h = gamma * start + (1 - gamma) * projected
        cost = operator.costs(h)


def _default_step_size(operator: CostOperator, cost: Floats) -> float:
    """The σ with which a cost twice the least would empty an evenly filled slot in one step."""
    feasible = operator.feasible
    least = np.maximum(feasible.least(feasible.cheapest(cost)), operator.loader.step)
    slots = np.maximum(feasible.sums(np.ones_like(cost)), 1)
    return float((feasible.total / slots / least)[feasible.total > 0].mean())

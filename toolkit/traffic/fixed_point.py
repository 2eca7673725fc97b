"""Algorithm 4.2 of Zhang (2013): projected steps, anchored to the starting point."""

from itertools import count

import numpy as np

from toolkit.traffic.arrays import Floats
from toolkit.traffic.search import Search


def fixed_point(search: Search, start: Floats, *, step_size: float | None, anchor: float) -> None:
    """h ← γ·h⁰ + (1 − γ)·P[h − σ·Ψ(h)], until ``search`` ends it.

    The source gives no rule for γ or σ. Here γ = ``anchor`` / (k + 2), Halpern's choice, and σ is
    constant. It stops on the gap, not on the change between iterates, and measures the gap at the
    projected point too, because the anchor keeps a share γ of the start in every iterate.
    """
    h, cost = start, search.costs(start)
    sigma = step_size or _default_step_size(search, cost)
    for k in count():
        projected = search.choices.project(h - sigma * cost)
        gamma = anchor / (k + 2)
        if gamma and k % 10 == 0:
            search.costs(projected)
        h = gamma * start + (1 - gamma) * projected
        cost = search.costs(h)


def _default_step_size(search: Search, cost: Floats) -> float:
    """The σ with which a cost twice the least would empty an evenly filled cell in one step."""
    choices = search.choices
    least = np.maximum(choices.cheapest(cost).min(axis=1), search.loader.step)
    return float((choices.total / np.diff(choices.group_start) / cost.shape[1] / least).mean())

"""A fresh look at finished departures: their costs, and how far from equilibrium they are."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from formulations.traffic.data import Traffic, VehicleClass
from toolkit.traffic.arrays import Floats
from toolkit.traffic.choices import Choices
from toolkit.traffic.generation import survey
from toolkit.traffic.loading import Loader
from toolkit.traffic.paths import Arcs
from toolkit.traffic.search import Equilibrium


@dataclass(frozen=True)
class Assessment:
    """``cheapest[group, interval]`` and ``gap`` range over all the paths of the network."""

    loader: Loader
    choices: Choices
    volume: Floats
    cost: Floats
    cheapest: Floats
    gap: float
    class_costs: dict[str, float]
    new_paths: list[tuple[int, Arcs]]


def assess(
    instance: Traffic,
    plan: Equilibrium,
    selfish: Sequence[VehicleClass],
    growing: Collection[int],
    steps: int | None = None,
    threads: int | None = None,
    volume: Floats | None = None,
) -> Assessment:
    """Reload a plan with ``steps`` per interval (by default its own), and measure its gap.

    A ``volume[k, arc]`` from another loading is priced as it is.
    """
    loader = Loader(instance, plan.routes, steps or plan.steps)
    choices = Choices(instance, plan.routes, selfish)
    if volume is None:
        volume = loader.volumes(plan.cars + instance.car_equivalents * plan.trucks)
    cost = loader.price(volume)
    h = choices.from_rates(plan.cars, plan.trucks)
    found = survey(loader, choices, volume, h, growing, threads or os.cpu_count() or 1)
    return Assessment(
        loader, choices, volume, cost, found.cheapest,
        choices.gap(h, choices.by_row(cost), found.cheapest),
        replace(plan, cost=cost).class_costs(instance.horizon.interval_length),
        found.new_paths,
    )  # fmt: skip


def refined_steps(steps: int) -> int:
    """The much finer loading grid on which an answer is checked."""
    return max(16, 4 * steps)

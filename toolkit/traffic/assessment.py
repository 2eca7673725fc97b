"""Loads finished departures again, to find their costs and their gap."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from formulations.traffic.data import Traffic, VehicleClass
from toolkit.traffic.arrays import Floats
from toolkit.traffic.feasible_flows import FeasibleFlows
from toolkit.traffic.flow_pattern import FlowPattern
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.paths.column_generation import price_paths
from toolkit.traffic.paths.routes import Arcs


@dataclass(frozen=True)
class Assessment:
    """``cheapest[group, interval]`` and ``gap`` range over all the paths of the network."""

    loader: Loader
    feasible: FeasibleFlows
    volume: Floats
    cost: Floats
    cheapest: Floats
    gap: float
    class_costs: dict[str, float]
    new_paths: list[tuple[int, Arcs]]


def assess(
    instance: Traffic,
    plan: FlowPattern,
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
    feasible = FeasibleFlows(instance, plan.routes, selfish)
    if volume is None:
        volume = loader.volumes(instance.equivalents(plan.cars, plan.trucks))
    cost = loader.price(volume)
    h = feasible.from_rates(plan.cars, plan.trucks)
    cheapest, new_paths = price_paths(loader, feasible, volume, h, growing, threads)
    gap = feasible.gap(h, feasible.by_row(cost), cheapest)
    class_costs = replace(plan, cost=cost).class_costs(instance.horizon.interval_length)
    return Assessment(loader, feasible, volume, cost, cheapest, gap, class_costs, new_paths)


def refined_steps(steps: int) -> int:
    """The much finer loading grid on which an answer is checked."""
    return max(16, 4 * steps)

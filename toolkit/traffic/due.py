"""The whole equilibrium: choosing the loading step, and adding paths as they are needed."""

from __future__ import annotations

from collections.abc import Callable

from formulations.traffic.data import Traffic
from toolkit.run import Run
from toolkit.traffic.arrays import Floats
from toolkit.traffic.equilibrium import equilibrate
from toolkit.traffic.loading import Loader
from toolkit.traffic.paths import RouteSet
from toolkit.traffic.search import Equilibrium, Search

Method = Callable[[Search, Floats], None]


def default_gap(found: RouteSet) -> float:
    return 1e-2 if found.growing else 1e-4


def first_steps(instance: Traffic, found: RouteSet) -> int:
    return 4


def solve_due(
    instance: Traffic,
    run: Run,
    found: RouteSet,
    *,
    trucks: Floats | None = None,
    start: tuple[Floats, Floats] | None = None,
    gap: float,
    steps: int | None = None,
    max_loadings: int | None = None,
    method: Method | None = None,
    threads: int | None = None,
) -> Equilibrium:
    """The best equilibrium found. Its ``gap`` is over the whole network; a limit may have hit.

    ``trucks`` (fixed rates) and ``start`` (rates of cars and trucks) are on ``found.routes``. The
    answer may have more routes.
    """
    loader = Loader(instance, found.routes, steps or first_steps(instance, found))
    return equilibrate(
        loader, trucks=trucks, start=start, gap=gap, max_loadings=max_loadings or 20_000,
        stop=lambda: run.stopped,
    )  # fmt: skip

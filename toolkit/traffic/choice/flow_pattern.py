"""Departure rates and what a loading says of them: what every traffic method returns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import is_
from typing import NamedTuple

import numpy as np

from formulations.traffic.data import Route, Traffic, VehicleClass
from toolkit.traffic.loading.arrays import NO_TABLE, NO_VECTOR, Floats, Rates
from toolkit.traffic.loading.routes import Routes


class Expected(NamedTuple):
    """What travellers choose by: each ``wait[arc, k]`` in steps, and the prices of any limits."""

    wait: Floats
    prices: Floats = NO_VECTOR

    def on_grid(self, ratio: float) -> "Expected":
        """The same, on and in steps of which there are so many times as many."""
        if ratio == 1:
            return self
        last = self.wait.shape[1] - 1
        time = np.minimum(np.arange(int(last * ratio) + 1) / ratio, last - 1e-9)
        k, wait = time.astype(int), ratio * self.wait
        finer = wait[:, k] + (time - k) * (wait[:, k + 1] - wait[:, k])
        return self._replace(wait=np.ascontiguousarray(finer))


@dataclass(frozen=True)
class Assessment:
    """One loading of the very arrays ``rates``, and their gap over the ``selfish`` classes.

    The gap and the ``least`` cost of each group's trip range over all paths of the network. They
    are infinite if time ran out before the search for them ended.
    """

    instance: Traffic
    rates: Rates
    steps: int
    selfish: tuple[VehicleClass, ...]
    searched: int
    """The number of demands for which other paths were sought."""
    loaded: Expected
    volume: Floats
    costs: dict[str, float]
    """What the cars, the trucks and both together pay in money, without tolls and fines."""
    tolls: dict[str, float]
    """The tolls of the cars and of the trucks."""
    trucks_in_ban: float
    entered: Floats
    """The vehicles that each of the loader's charges catches."""
    least: Floats
    gap: float
    gap_bound: float
    """What the gap is proved not to exceed. It is more if the search could not try every detour."""
    excess: float
    """The strict gap, which under dispersion is not the ``gap``."""
    instant_gap: float
    seconds: float
    """What the loading and pricing took."""


@dataclass(frozen=True)
class FlowPattern:
    """Departure rates [route, interval], loaded with ``steps`` steps per interval.

    It is an equilibrium only as far as ``gap`` says. ``history`` pairs the number of loadings
    with the best gap by then, and ``method`` names what ran.
    """

    routes: Sequence[Route]
    steps: int
    cars: Floats
    trucks: Floats
    gap: float = np.inf
    history: tuple[tuple[int, float], ...] = ()
    method: str = "auto"
    by_trees: bool = False
    """Whether it is loaded on route trees, and not by counts on legs."""
    assessed: tuple[Assessment, ...] = ()
    """The assessments that need not be made again. The first is on its own grid."""

    @property
    def costs(self) -> dict[str, float]:
        return self.assessed[0].costs

    def rates(self, vehicles: VehicleClass) -> Floats:
        return self.cars if vehicles == "cars" else self.trucks

    def with_assessment(self, found: Assessment) -> "FlowPattern":
        if found.steps == self.steps:
            return replace(self, gap=found.gap, assessed=(found,))
        return replace(self, assessed=(*self.assessed, found))

    def assessment(
        self, instance: Traffic, steps: int, selfish: Sequence[VehicleClass], searched: int
    ) -> Assessment | None:
        for known in self.assessed:
            is_own = all(
                map(is_, (known.instance, *known.rates), (instance, self.cars, self.trucks))
            )
            if is_own and (known.steps, known.selfish, known.searched) == (
                steps,
                tuple(selfish),
                searched,
            ):
                return known if known.gap < np.inf else None
        return None

    def expected(self, steps: int) -> Expected | None:
        """Its waits and prices as a guess for a grid of so many steps, if they are known."""
        known = self.assessed[0] if self.assessed else None
        return known.loaded.on_grid(steps / known.steps) if known else None

    def guessing(self, expected: Expected, steps: int) -> "FlowPattern":
        """A start for logit travellers, who look only at its waits."""
        return replace(
            self, assessed=(replace(self.assessed[0], loaded=expected, steps=steps, gap=np.inf),)
        )

    def without_rates(self) -> "FlowPattern":
        """Its costs, gap and waits, which take far less room."""
        own = replace(self.assessed[0], rates=(NO_TABLE, NO_TABLE), gap=np.inf)
        return replace(self, cars=NO_TABLE, trucks=NO_TABLE, assessed=(own,))


def rates_on(routes: Routes, plan: FlowPattern) -> Rates:
    """The plan's rates of cars and of trucks on other routes; zero on those that it lacks."""
    own = Routes.of(routes.instance, plan.routes)
    return moved(plan.cars, own, routes), moved(plan.trucks, own, routes)


def moved(rates: Floats, old: Routes, new: Routes) -> Floats:
    if new.arcs is old.arcs or np.array_equal(new.key, old.key):
        return rates
    source = new.places_in(old)
    return rates[source] * (source[:, None] >= 0)

"""The adjoint of the loading by counts: the gradient of a weighted sum of costs in the flows."""

from functools import cached_property

import numpy as np

from toolkit.traffic.loading.arrays import NO_TABLE, Floats, Ints, Rates
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.unsweep import Worth


class Linearised:
    """One loading of ``flow``: its ``cost[route, interval]``, and derivatives of that cost."""

    def __init__(self, loader: Loader, flow: Floats) -> None:
        self._loader = loader
        self._entered, self.volume = loader.counts.by_leg(flow)
        points = max(len(self.volume), loader.shape[1] * loader.steps)
        wait = loader.waits(self.volume, points + int(loader.counts.longest) + 3)
        self._scene, self._delay = loader.under(wait), wait + loader.free_flow[:, None]
        """Both last until whoever might depart last has arrived."""

    @cached_property
    def cost(self) -> Floats:
        return self._loader.price(self.volume)

    def by_wait(
        self,
        weights: Rates,
        amount: Floats | None = None,
        span: Ints | None = None,
        money: float = 1.0,
    ) -> Floats:
        """∂Σ weight·(money·Ψ + charges)/∂wait[arc, k], for each class's weights."""
        scene = self._scene._replace(given=weights, span=self._scene.span if span is None else span)
        worth = Worth((money, money), scene.amount if amount is None else amount)
        return self._loader.forest.unsweep(scene, worth)[0].reshape(self._delay.shape)

    def by_flow(self, by_wait: Floats, first: int = 0) -> Floats:
        """From slopes in the waits to those in flow[route, interval], from ``first`` on."""
        top = min(np.flatnonzero(by_wait.any(axis=0)).max(initial=0) + 1, self._delay.shape[1])
        return self._loader.counts.adjoint(
            by_wait[:, :top].T.copy(), self._delay, self._entered, first
        )

    def jacobian(self, costs: Ints, flows: Ints, of_trucks: Ints | None = None) -> Floats:
        """∂G/∂flow between two lists of slots, each counted as route × intervals + interval.

        Each cost is that of cars, unless it is one ``of_trucks``.
        """
        jacobian, one = np.empty((costs.size, flows.size)), np.ones(self._loader.shape)
        intervals = one.shape[1]
        first = int((flows % intervals).min(initial=intervals))
        for row, (route, interval) in enumerate(zip(*np.divmod(costs, intervals), strict=True)):
            span = np.zeros_like(self._scene.span)
            span[route] = interval, interval + 1
            weights = (
                (NO_TABLE, one) if of_trucks is not None and of_trucks[row] else (one, NO_TABLE)
            )
            jacobian[row] = self.by_flow(self.by_wait(weights, span=span), first).ravel()[flows]
        return jacobian

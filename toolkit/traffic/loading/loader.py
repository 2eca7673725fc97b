"""Fixed routes on a fixed loading grid: their trees, their counts by leg, and their costs.

Each departure interval is cut into ``steps`` loading steps of length Δ, and t[k] = t₀ + k·Δ.
Whoever enters arc a at t[k] leaves it at τ[a, k] = t[k] + A + B·x[a, k], and τ is linear between
grid points. A vehicle that departs at t[k] arrives at T = τ_m(… τ_1(t[k])), and pays
Ψ = T − t[k] + F(T − T_A). The cost of a route and interval is the trapezoidal mean of Ψ.

Costs always come from the route trees. The volumes x come from the trees' packets, or on a small
network from counts by leg. The two agree as the grid is refined.
"""

from collections.abc import Sequence
from copy import copy
from functools import cached_property

import numpy as np

from formulations.errors import InputError
from formulations.traffic.data import VEHICLE_CLASSES, Route, Traffic, VehicleClass
from formulations.traffic.rules import Charge
from toolkit.traffic.loading.arrays import NO_TABLE, NO_VECTOR, Floats, Rates
from toolkit.traffic.loading.choosing import Choice, Groups
from toolkit.traffic.loading.counts import Counts
from toolkit.traffic.loading.forest import Cells, Forest
from toolkit.traffic.loading.links import LINKS
from toolkit.traffic.loading.routes import Routes
from toolkit.traffic.loading.sweep import Scene, Wanted
from toolkit.traffic.loading.tariffs import Charges
from toolkit.traffic.loading.trees import Grid, Watch
from toolkit.traffic.reach import beyond_the_engine


class Loader:
    """It reuses its arrays, so give each thread its own. ``threads`` is as in ``Forest``.

    ``flow[route, interval]`` is a departure rate in car equivalents. The entries that the
    ``counted`` charges would catch are counted too.
    """

    has_own_costs = False
    """Whether a subclass gives other prices and surcharges than the trees would."""

    def __init__(
        self,
        instance: Traffic,
        routes: Sequence[Route],
        steps: int,
        threads: int | None = 1,
        *,
        by_trees: bool = False,
        counted: Sequence[Charge] = (),
    ) -> None:
        if reason := beyond_the_engine(instance):
            raise InputError(f"the compiled engine cannot run, since {reason}")
        self.instance, self.routes = instance, Routes.of(instance, routes)
        self.steps, self.threads, self.by_trees = steps, threads, by_trees
        self.length = instance.horizon.interval_length
        self.step = step = self.length / steps
        self.links, self.forest = (
            LINKS[instance.link_model.name],
            Forest(self.routes, steps, threads),
        )
        self.free_flow, self.service = self.forest.trees.free_flow, self.routes.network.slope / step
        """In steps: A, and the time that an arc takes to discharge one car equivalent."""
        self.charges = Charges(instance, step, counted)
        self.shape = len(self.routes), instance.horizon.intervals

        arrival, bent = instance.arrival, float(instance.arrival.penalty == "quadratic")
        early, late = (weight * step ** (1 + bent) for weight in (arrival.early, arrival.late))
        numbers, table = np.empty(0, np.int64), np.empty((0, 2), np.int64)
        nobody = np.zeros(len(instance.demands) + 1, np.int64)
        self.empty = Scene(
            Grid(steps, self.shape[1], step, early, late, 1 - bent, bent),
            np.tile([0, self.shape[1]], (self.shape[0], 1)), Watch(numbers, numbers), NO_VECTOR,
            self.charges.tariff, self.charges.amount(NO_VECTOR), (NO_TABLE, NO_TABLE),
            (1.0, float(instance.car_equivalents)),
            Groups(nobody, numbers, numbers, table, NO_VECTOR, NO_VECTOR, NO_TABLE),
            Choice(NO_VECTOR, NO_VECTOR, table, NO_VECTOR), False,
        )  # fmt: skip
        """A scene in which nobody travels, from which others are made."""

    def with_routes(self, routes: Routes) -> "Loader":
        other = copy(self)
        vars(other).pop("counts", None)
        other.routes, other.forest = routes, Forest(routes, self.steps, self.threads)
        other.shape = len(routes), self.shape[1]
        other.empty = self.empty._replace(span=np.tile([0, self.shape[1]], (len(routes), 1)))
        return other

    @cached_property
    def counts(self) -> Counts:
        return Counts(self.routes, self.steps, self.links.queues)

    def volumes(self, flow: Floats) -> Floats:
        """x[k, arc] by counts, until the network is empty for good."""
        return self.counts.volumes(flow)

    def waits(self, volume: Floats, points: int | None = None) -> Floats:
        """B·x [arc, k] in steps. The last volumes hold for one more point, or up to ``points``."""
        wait = np.empty((volume.shape[1], points or len(volume) + 1))
        np.multiply(volume[: wait.shape[1]].T, self.service[:, None], out=wait[:, : len(volume)])
        wait[:, len(volume) :] = (volume[-1] * self.service)[:, None]
        return wait

    def volumes_at(self, wait: Floats) -> Floats:
        """The x[k, arc] that these waits stand for. It is 0 on an arc without a slope."""
        return wait.T / np.where(self.service > 0, self.service, 1.0)

    def under(self, wait: Floats, scene: Scene | None = None) -> Scene:
        """The scene under these waits [arc, k], with a watch that is enough for pricing."""
        cells = Cells.around(wait != 0, 1) if self.by_trees else Cells(wait.shape)
        return (scene or self.empty)._replace(watch=cells.watch, wait=cells.take(wait))

    def price(self, volume: Floats) -> Floats:
        """Ψ[route, interval] under these volumes."""
        return self._costs(self.under(self.waits(volume)))

    def travel_times(self, volume: Floats) -> Floats:
        """The mean delay D[route, interval]: the cost without the arrival penalty."""
        scene = self.under(self.waits(volume))
        return self._costs(scene._replace(grid=scene.grid._replace(early=0.0, late=0.0)))

    def surcharges(
        self, volume: Floats, amount: Floats | None = None
    ) -> dict[VehicleClass, Floats]:
        """G − Ψ [route, interval] of each class that is charged, by default its tolls and fines."""
        amount = self.empty.amount if amount is None else amount
        if not amount.any():
            return {}
        cars, trucks = tables = self.tables(
            *(amount[self.charges.vehicles == n].any() for n in (0, 1))
        )
        scene = self.under(self.waits(volume))._replace(amount=amount)
        self.forest.sweep(scene, wanted=Wanted(charges=(cars, trucks)))
        return {each: t for each, t in zip(VEHICLE_CLASSES, tables, strict=True) if t.size}

    def costs(self, flow: Floats) -> Floats:
        """Ψ[route, interval] that these departures cause."""
        return self.price(self.volumes(flow))

    def tables(self, cars: object = True, trucks: object = True) -> Rates:
        """Zeros [route, interval] for the classes that are wanted."""
        return (
            np.zeros(self.shape) if cars else NO_TABLE,
            np.zeros(self.shape) if trucks else NO_TABLE,
        )

    def _costs(self, scene: Scene) -> Floats:
        self.forest.sweep(scene, wanted=Wanted(cost := np.zeros(self.shape)))
        return cost

"""The set Λ of departures open to selfish travellers: its projection, and the equilibrium gap."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from formulations.traffic.choice_costs import surcharges, window_shares
from formulations.traffic.data import VEHICLE_CLASSES, Route, Traffic, VehicleClass
from toolkit.runtime.compiled import fast_kernel
from toolkit.traffic.loading.arrays import Floats, Ints, ranges, starts
from toolkit.traffic.loading.choosing import Groups
from toolkit.traffic.loading.routes import Routes
from toolkit.traffic.reach import limit_of

TRACE = 1e-3
"""Rates below this share of a typical one are dropped: sparser, but less exact. A judgement."""


class FeasibleFlows:
    """Departure rates h[row, interval] ≥ 0, in car equivalents, that meet demand within the caps.

    A *group* is the travellers of one demand and class; its rows are the routes open to it, from
    ``group_start[g]`` to ``group_start[g + 1]``. A *slot* is one row in one interval. Cars and
    trucks that face the same choice form one group and split its departures in proportion, unless
    they are kept ``apart``. Each car equivalent of a group is ``class_share[class, group]``
    vehicles, and a time unit costs them ``money``.
    ``row_route`` gives each row's route. ``capped`` lists the groups whose cap can bind, with rows.

    A *choice set* is the slots among which travellers choose, and its rates add up to its
    ``total``. Set g holds the slots of group g. But if the group has a window, each interval in it
    is a further set, and set g is left with the others and a total of 0. ``row_sets`` and
    ``group_sets`` give the set of each interval, as one column if there are no windows.
    """

    def __init__(
        self,
        instance: Traffic,
        routes: Sequence[Route],
        classes: Sequence[VehicleClass],
        *,
        apart: bool = False,
    ) -> None:
        self.instance, self.routes = instance, Routes.of(instance, routes)
        self.length, network = instance.horizon.interval_length, self.routes.network
        demand, is_open = self.routes.demand, self.routes.open_to_trucks
        route_start = np.searchsorted(demand, np.arange(network.origin.size + 1))
        trips = network.trips * np.array([[each in classes] for each in VEHICLE_CLASSES])
        is_alone = np.isfinite(network.max_rate) | apart | _are_charged(instance, classes)
        is_alone[demand[~is_open]] = True
        trucks_alone = trips[1] * is_alone
        by_group = np.stack(([trips[0], trips[1] - trucks_alone], [0 * trips[0], trucks_alone]), 2)
        self.group_demand, second = np.nonzero(by_group.any(axis=0))
        trips = by_group[:, self.group_demand, second]

        size = np.diff(route_start)[self.group_demand]
        group = np.repeat(np.arange(size.size), size)
        route = ranges(route_start[self.group_demand], size)
        usable = is_open[route] | (second[group] == 0)
        self.row_group, self.row_route = group[usable], route[usable]
        self.group_start = np.searchsorted(self.row_group, np.arange(size.size + 1))

        equivalents = instance.equivalents(*trips)
        self.class_share = np.ascontiguousarray(trips / equivalents)
        self.money = np.array(list(map(instance.value_of_time, VEHICLE_CLASSES))) @ self.class_share
        self.window = network.window[self.group_demand]
        self.group_sets, self.set_group, share = _choice_sets(self.routes, self.window)
        self.total = share * equivalents[self.set_group] / self.length
        self.group_total = equivalents / self.length
        self.divisor = np.where(self.total > 0, self.total, 1.0)
        """The totals, but 1 for those that are 0."""
        caps = np.where(self.window < 0, network.max_rate[self.group_demand], np.inf)
        self.cap = (caps / self.class_share.sum(axis=0))[self.set_group]
        self.capped = [
            (group, slice(*self.group_start[group : group + 2]))
            for group in np.flatnonzero(self.cap < self.total)
        ]
        self._weights = 1.0, instance.car_equivalents
        self._shape = self.row_route.size, instance.horizon.intervals
        self._rows_are_routes = np.array_equal(self.row_route, np.arange(len(routes)))
        self.groups = Groups(
            np.searchsorted(self.group_demand, np.arange(network.origin.size + 1)),
            self.group_start, self.row_route, self.group_sets, self.total,
            np.minimum(self.cap, 1e300), self.class_share,
        )  # fmt: skip

    @cached_property
    def row_sets(self) -> Ints:
        return self.group_sets[self.row_group]

    @cached_property
    def _order(self) -> Ints | None:
        """The slots in the order of their sets, if windows make that differ from their own."""
        has_windows = self.total.size > self.money.size
        return np.argsort(self.row_sets, axis=None, kind="stable") if has_windows else None

    @cached_property
    def _set_start(self) -> Ints:
        slots = np.bincount(self.row_sets.ravel(), minlength=self.total.size)
        return starts(slots * (self._shape[1] // self.row_sets.shape[1]))

    @cached_property
    def _to_routes(self) -> csr_array:
        rows = self.row_route.size
        return csr_array(
            (np.ones(rows), (self.row_route, np.arange(rows))), (len(self.routes), rows)
        )

    @cached_property
    def span(self) -> Ints:
        """By route, the first interval that its demand may use, and the one after the last."""
        span, network = np.tile([0, self._shape[1]], (len(self.routes), 1)), self.routes.network
        for place, window in enumerate(network.windows):
            used = np.flatnonzero(window_shares(self.instance.horizon, window))
            span[network.window[self.routes.demand] == place] = used[0], used[-1] + 1
        return span

    def flow(self, h: Floats) -> Floats:
        """The car equivalents [route, interval] that ``h`` puts on the network."""
        return h if self._rows_are_routes else self._to_routes @ h

    def by_row(self, by_route: Floats) -> Floats:
        """A table by route, such as the costs, repeated for each row."""
        return by_route if self._rows_are_routes else by_route[self.row_route]

    def rates(self, h: Floats) -> tuple[Floats, Floats]:
        """The departure rates [route, interval] of cars and of trucks."""
        shape = len(self.routes), h.shape[1]
        cars, trucks = (
            self.flow(h * share[self.row_group, None]) if share.any() else np.zeros(shape)
            for share in self.class_share
        )
        return cars, trucks

    def from_rates(self, cars: Floats, trucks: Floats) -> Floats:
        """The rows that hold these rates. Project them if they may not meet demand."""
        h = np.zeros(self._shape)
        for share, weight, rates in zip(
            self.class_share, self._weights, (cars, trucks), strict=True
        ):
            if share.any():
                h += weight * (share > 0)[self.row_group, None] * self.by_row(rates)
        return h

    def generalised(self, cost: Floats, surcharges: Mapping[VehicleClass, Floats]) -> Floats:
        """G[row, interval], by which each row's travellers choose, from Ψ and their surcharges."""
        by_row = self.by_row(cost)
        for vehicles, surcharge in surcharges.items():
            is_member = self.class_share[VEHICLE_CLASSES.index(vehicles), self.row_group, None] > 0
            by_row = by_row + is_member * self.by_row(surcharge)
        return by_row

    def sets_of(self, slots: Ints) -> Ints:
        """The choice sets of these slots, each counted as row × intervals + interval."""
        return np.broadcast_to(self.row_sets, self._shape)[np.divmod(slots, self._shape[1])]

    def where_open(self, score: Floats) -> Floats:
        """The score of each slot, but infinite outside the windows."""
        return np.where(self.total[self.row_sets] > 0, score, np.inf)

    def even(self) -> Floats:
        """Each choice set's total, spread evenly over its slots."""
        rate = self.total / np.maximum(np.diff(self._set_start), 1)
        return np.broadcast_to(rate[self.row_sets], self._shape).copy()

    def project(self, point: Floats) -> Floats:
        """The member of Λ nearest to ``point``: (4.3)–(4.5)."""
        order, h = slice(None) if self._order is None else self._order, np.empty(point.shape)
        h.ravel()[order] = _project(point.ravel()[order], self._set_start, self.total)
        for group, rows in self.capped:
            h[rows] = _project_group(point[rows], self.total[group], self.cap[group])
        return h

    def tidy(self, h: Floats, trace: float = TRACE) -> Floats:
        """A member of Λ like ``h``, without the rates that are negligibly small."""
        # The rate at which the typical traveller's choice is taken.
        typical = self.mean(h, h)
        kept = np.where(h >= trace * typical, h, 0.0)
        kept /= np.maximum(self.mean(kept, 1.0), 1e-300)
        for group, rows in self.capped:
            point = np.where(kept[rows] > 0, kept[rows], -self.cap[group])
            kept[rows] = _project_group(point, self.total[group], self.cap[group])
        return kept

    def sums(self, by_row: Floats) -> Any:
        """The sum over each choice set's slots."""
        by_set = by_row.sum(axis=1) if self._order is None else by_row.ravel()
        return np.bincount(self.row_sets.ravel(), by_set, self.total.size)

    def mean(self, h: Floats, value: Floats | float) -> Floats:
        """The mean of ``value`` over the travellers of each slot's choice set."""
        return (self.sums(h * value) / self.divisor)[self.row_sets]

    def cheapest(self, cost: Floats) -> Floats:
        """The least cost [group, interval] among each group's routes, from the costs by row."""
        return _paid_and_cheapest(cost, cost, self.group_start)[1]

    def least(self, cheapest: Floats) -> Floats:
        """The least cost in each choice set, from the least [group, interval]."""
        least = cheapest.min(axis=1)[self.set_group]
        if least.size > len(cheapest):
            is_further = self.group_sets >= len(cheapest)
            least[self.group_sets[is_further]] = cheapest[is_further]
        return least

    def least_paid(self, cheapest: Floats) -> Floats:
        """Each group's Σ h·G at its least costs. Under a cap it fills the cheapest intervals."""
        least = np.bincount(
            self.set_group, self.total * self.least(cheapest), len(cheapest)
        ).astype(float)
        for group, _ in self.capped:
            least[group] = _least_under_cap(cheapest[group], self.total[group], self.cap[group])
        return least

    def excess(self, paid: Floats, least: Floats) -> float:
        """Σ h·(G − least G) / Σ h·G in money, from those sums by group."""
        spent = float(self.money @ paid)
        return max(0.0, float(self.money @ (paid - least)) / spent) if spent > 0 else 0.0

    def share_moved(self, moved: Floats) -> float:
        """The share of the vehicles that must change slot, from each group's Σ |h − other|."""
        vehicles = self.class_share.sum(axis=0)
        return float(vehicles @ moved / (2 * vehicles @ self.group_total or 1))

    def gap(self, h: Floats, cost: Floats) -> float:
        """The ``excess`` of these departures, from the costs by row."""
        if not h.size:
            return 0.0
        paid, cheapest = self.paid_and_cheapest(h, cost)
        return self.excess(paid, self.least_paid(cheapest))

    def paid_and_cheapest(self, h: Floats, cost: Floats) -> tuple[Floats, Floats]:
        return _paid_and_cheapest(h, cost, self.group_start)


def _are_charged(instance: Traffic, classes: Sequence[VehicleClass]) -> bool:
    return bool(limit_of(instance)) or any(surcharges(instance, vehicles) for vehicles in classes)


def _choice_sets(routes: Routes, window: Ints) -> tuple[Ints, Ints, Floats]:
    """The set of each [group, interval]; each set's group; and its share of that group's trips."""
    groups, horizon = np.arange(window.size), routes.instance.horizon
    if (window < 0).all():
        return groups[:, None].copy(), groups, np.ones(groups.size)
    profiles = [window_shares(horizon, each) for each in routes.network.windows]
    shares = np.array([*profiles, [0.0] * horizon.intervals])[window]
    sets = np.repeat(groups[:, None], horizon.intervals, axis=1)
    further = np.nonzero(shares)
    sets[further] = groups.size + np.arange(further[0].size)
    return sets, np.r_[groups, further[0]], np.r_[~shares.any(axis=1), shares[further]]


def _level(values: Floats, total: float) -> float:
    """The μ with Σ max(values − μ, 0) = total."""
    highest = -np.sort(-values, axis=None)
    return float(((highest.cumsum() - total) / np.arange(1, highest.size + 1)).max())


def _project_group(point: Floats, total: float, cap: float) -> Floats:
    """An interval at its cap has a level of its own; the others share one."""
    point = point - point.max()
    h, free = np.empty_like(point), np.ones(point.shape[1], bool)
    while free.any():
        h[:, free] = np.maximum(point[:, free] - _level(point[:, free], total), 0.0)
        full = np.flatnonzero(free & (h.sum(axis=0) > cap))
        if not full.size:
            break
        for i in full:
            h[:, i] = np.maximum(point[:, i] - _level(point[:, i], cap), 0.0)
        free[full], total = False, total - cap * full.size
    return h


def _least_under_cap(cheapest: Floats, total: float, cap: float) -> float:
    """What a group would pay if it filled the cheapest intervals and costs stayed as they are."""
    return float(np.sort(cheapest) @ np.clip(total - cap * np.arange(cheapest.size), 0.0, cap))


@fast_kernel
def _project(point: Floats, group_start: Ints, total: Floats) -> Floats:
    """Each choice set onto its simplex, with its level found by Newton's method (Michelot)."""
    h = np.zeros(point.size)
    for group in range(total.size):
        if total[group] == 0:
            continue
        slots = slice(group_start[group], group_start[group + 1])
        values, rates, top = point[slots], h[slots], point[slots][0]
        for value in values:
            top = max(top, value)
        level, count = -total[group], -1
        for _ in range(values.size):
            above, mass = 0, 0.0
            for i in range(values.size):
                above += values[i] - top > level
                mass += values[i] - top if values[i] - top > level else 0.0
            if above == count:
                break
            level, count = (mass - total[group]) / above, above
        for i in range(values.size):
            rates[i] = max(values[i] - top - level, 0.0)
    return h


@fast_kernel
def _paid_and_cheapest(h: Floats, cost: Floats, group_start: Ints) -> tuple[Floats, Floats]:
    paid = np.zeros(group_start.size - 1)
    cheapest = np.zeros((paid.size, h.shape[1]))
    for group in range(paid.size):
        spent = 0.0
        for row in range(group_start[group], group_start[group + 1]):
            for i in range(h.shape[1]):
                spent += h[row, i] * cost[row, i]
                is_first = row == group_start[group]
                cheapest[group, i] = (
                    cost[row, i] if is_first else min(cheapest[group, i], cost[row, i])
                )
        paid[group] = spent
    return paid, cheapest

"""The set Λ of departures open to selfish travellers: its projection, and the equilibrium gap."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from formulations.traffic.choice_costs import surcharges, window_shares
from formulations.traffic.data import VEHICLE_CLASSES, Route, Traffic, VehicleClass
from toolkit.runtime.compiled import fast_kernel
from toolkit.traffic.loading.arrays import Floats, Ints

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
        self.instance, self.routes = instance, tuple(routes)
        self.length = instance.horizon.interval_length
        serving: list[list[int]] = [[] for _ in instance.demands]
        for index, route in enumerate(routes):
            serving[route.demand].append(index)

        are_alike = not apart and not any(surcharges(instance, vehicles) for vehicles in classes)
        groups: list[tuple[int, list[VehicleClass], list[int]]] = []
        for index, demand in enumerate(instance.demands):
            present = [vehicles for vehicles in classes if demand.trips(vehicles) > 0]
            open_to = {
                "cars": serving[index],
                "trucks": [route for route in serving[index] if routes[route].open_to_trucks],
            }
            is_shared = are_alike and open_to["cars"] == open_to["trucks"] and not demand.max_rate
            if len(present) == 2 and is_shared:
                groups.append((index, present, serving[index]))
            else:
                groups += [(index, [vehicles], open_to[vehicles]) for vehicles in present]

        self.group_demand = np.array([index for index, _, _ in groups], int)
        self.group_classes = [members for _, members, _ in groups]
        self.group_start = np.cumsum([0, *(len(rows) for _, _, rows in groups)])
        self.row_route = np.array([route for _, _, rows in groups for route in rows], int)
        self.row_group = np.repeat(np.arange(len(groups)), np.diff(self.group_start))

        trips = np.zeros((2, len(groups)))
        for group, (index, members, _) in enumerate(groups):
            demand = instance.demands[index]
            trips[:, group] = [demand.trips(each) * (each in members) for each in VEHICLE_CLASSES]
        equivalents = instance.equivalents(*trips)
        self.class_share = trips / equivalents
        self.money = np.array(list(map(instance.value_of_time, VEHICLE_CLASSES))) @ self.class_share
        self.group_sets, self.set_group, share = choice_sets(instance, self.group_demand)
        self.row_sets = self.group_sets[self.row_group]
        self.total = share * equivalents[self.set_group] / self.length
        self.divisor = np.where(self.total > 0, self.total, 1.0)
        """The totals, but 1 for those that are 0."""
        demands = (instance.demands[index] for index in self.group_demand)
        caps = np.array([(not each.window and each.max_rate) or np.inf for each in demands], float)
        self.cap = (caps / self.class_share.sum(axis=0))[self.set_group]
        self.capped = [
            (group, slice(*self.group_start[group : group + 2]))
            for group in np.flatnonzero(self.cap < self.total)
        ]
        self._shape = self.row_route.size, instance.horizon.intervals
        self._order: Ints | None = None
        self._set_start = self.group_start * instance.horizon.intervals
        if self.total.size > len(groups):
            self._order = np.argsort(self.row_sets, axis=None, kind="stable")
            sizes = np.bincount(self.row_sets.ravel(), minlength=self.total.size)
            self._set_start = np.r_[0, sizes.cumsum()]
        rows = self.row_route.size
        self._to_routes = csr_array(
            (np.ones(rows), (self.row_route, np.arange(rows))), shape=(len(routes), rows)
        )
        self._rows_are_routes = np.array_equal(self.row_route, np.arange(len(routes)))

    @cached_property
    def desired(self) -> Floats:
        """T_A − t₀ of each group."""
        wishes = np.array(list(map(self.instance.desired_arrival, self.instance.demands)), float)
        return wishes[self.group_demand] - self.instance.horizon.start

    def flow(self, h: Floats) -> Floats:
        """The car equivalents [route, interval] that ``h`` puts on the network."""
        return h if self._rows_are_routes else self._to_routes @ h

    def by_row(self, by_route: Floats) -> Floats:
        """A table by route, such as the costs, repeated for each row."""
        return by_route if self._rows_are_routes else by_route[self.row_route]

    def rates(self, h: Floats) -> tuple[Floats, Floats]:
        """The departure rates [route, interval] of cars and of trucks."""
        cars, trucks = (self._to_routes @ (h * s[self.row_group, None]) for s in self.class_share)
        return cars, trucks

    def from_rates(self, cars: Floats, trucks: Floats) -> Floats:
        """The rows that hold these rates. Project them if they may not meet demand."""
        has_cars, has_trucks = (self.class_share > 0)[:, self.row_group, None]
        rows = self.row_route
        return self.instance.equivalents(has_cars * cars[rows], has_trucks * trucks[rows])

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

    def share_out(self, rule: Callable[[Floats, Ints, Floats], Floats], score: Floats) -> Floats:
        """``rule(scores, start of each set, totals)``, with the slots listed set by set."""
        if self._order is None:
            return rule(score.ravel(), self._set_start, self.total).reshape(score.shape)
        h = np.empty(score.shape)
        h.ravel()[self._order] = rule(score.ravel()[self._order], self._set_start, self.total)
        return h

    def project(self, point: Floats) -> Floats:
        """The member of Λ nearest to ``point``: (4.3)–(4.5)."""
        h = self.share_out(_project, point)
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
        if self._order is not None:
            is_further = self.group_sets >= len(cheapest)
            least[self.group_sets[is_further]] = cheapest[is_further]
        return least

    def gap(self, h: Floats, cost: Floats, cheapest: Floats | None = None) -> float:
        """Σ h·(G − least G) / Σ h·G in money, from the costs by row.

        Under a cap, the least is the mean cost of filling the cheapest intervals up to the cap.
        Pass ``cheapest`` when the network has cheaper paths than the routes.
        """
        if not h.size:
            return 0.0
        paid, lowest = _paid_and_cheapest(h, cost, self.group_start)
        lowest = lowest if cheapest is None else cheapest
        least = np.bincount(self.set_group, self.total * self.least(lowest))
        for group, _ in self.capped:
            least[group] = _least_under_cap(lowest[group], self.total[group], self.cap[group])
        spent = float(self.money @ paid)
        return max(0.0, float(self.money @ (paid - least)) / spent) if spent > 0 else 0.0


def choice_sets(instance: Traffic, group_demand: Ints) -> tuple[Ints, Ints, Floats]:
    """The set of each [group, interval]; each set's group; and its share of that group's trips."""
    groups = np.arange(group_demand.size)
    windows = [instance.demands[index].window for index in group_demand]
    if not any(windows):
        return groups[:, None], groups, np.ones(groups.size)
    horizon = instance.horizon
    profiles = {window: window_shares(horizon, window) for window in set(windows) if window}
    shares = np.array([profiles[each] if each else [0.0] * horizon.intervals for each in windows])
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

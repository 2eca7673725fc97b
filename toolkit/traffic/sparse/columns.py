"""The slots that the solver holds, and how they follow the departures: column generation.

Here a route belongs to one group of travellers, and a mass is the car equivalents in one slot.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from toolkit.runtime.compiled import kernel
from toolkit.runtime.run import Run
from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.loading.packets import Slots
from toolkit.traffic.paths.search import PathSearch, Tree

# A slot is dropped if it has less than this share of the fullest of its choice set. It is *full*
# from ten times the share on. A slot with the last share is kept however few it holds. Judgements.
_TRACE, _FULL, _MAJOR = 3e-3, 10, 0.3


class NewSlots(NamedTuple):
    """New slots, each on a route of its own: their groups, intervals and lengths, and all arcs."""

    group: Ints
    interval: Ints
    length: Ints
    arcs: Ints


@dataclass(frozen=True)
class Columns:
    """Slots and their masses. ``groups`` says what the groups and their choice sets are."""

    groups: FeasibleFlows
    route_group: Ints
    slots: Slots
    mass: Floats

    @cached_property
    def sets(self) -> Ints:
        """The choice set of each slot."""
        return _sets_of(self.groups, self.route_group[self.slots.route], self.slots.interval)

    @cached_property
    def totals(self) -> Floats:
        """The mass of each choice set."""
        return self.groups.total * self.groups.length

    def sums(self, by_slot: Any) -> Any:
        return np.bincount(self.sets, by_slot, self.totals.size)

    def least(self, by_slot: Floats) -> Floats:
        """The least value in each choice set, or 0 in one that nobody has."""
        least = np.where(self.totals > 0, np.inf, 0.0)
        np.minimum.at(least, self.sets, by_slot)
        return least

    def gap(self, cost: Floats, least: Floats) -> float:
        money, paid = self.groups.money[self.groups.set_group], self.sums(self.mass * cost)
        spent = float(money @ paid)
        return float(money @ (paid - self.totals * least)) / spent if spent > 0 else 0.0

    def tidied(self, dust: float, strictness: float) -> "Columns":
        """With the masses below ``dust``, and the traces, given to the other slots of their set."""
        mass = np.where(self._holds(strictness * dust, strictness * _TRACE, _MAJOR), self.mass, 0.0)
        return replace(self, mass=mass * self.totals[self.sets] / self.sums(mass)[self.sets])

    def search(
        self, search: PathSearch, steps: int, delay: Floats, cost: Floats, dust: float, run: Run,
        threads: int | None, *, greedy: bool,
    ) -> tuple[Floats, NewSlots]:  # fmt: skip
        """The least cost of each choice set, and the best slots that cost less than it pays.

        A set gets one more of them than it has full slots, so it can double in each search.
        """
        groups, least = self.groups, self.least(cost)
        paid = self.sums(self.mass * cost) / (groups.divisor * groups.length)
        bar = np.where(self.totals > 0, paid * (1 - 1e-9), -np.inf)
        allowed = np.bincount(groups.set_group, 1 + self.sums(self._is_full(dust)))
        every_interval = np.arange(groups.instance.horizon.intervals)

        def sets_of(members: Ints) -> Ints:
            return _sets_of(groups, *np.broadcast_arrays(members[:, None], every_interval))

        def harvest(members: Ints, _: Floats, tree: Tree) -> NewSlots:
            ranked = np.argsort(tree.least, axis=1)
            is_found = np.take_along_axis(tree.least, ranked, axis=1) < np.inf
            row, rank = np.nonzero(is_found & (every_interval < allowed[members, None]))
            interval = ranked[row, rank]
            np.minimum.at(least, sets_of(members)[row, interval], tree.least[row, interval])
            paths = _trace(tree.label[row, interval], tree.label_arc, tree.parent)
            return NewSlots(members[row], interval, *paths)

        found = search.each_tree(
            steps,
            delay,
            lambda members: bar[sets_of(members)],
            harvest,
            run,
            threads,
            greedy=greedy,
        )
        return least, NewSlots(*map(np.concatenate, zip(*found, strict=True)))

    def extended(self, found: NewSlots, dust: float) -> "Columns":
        """The slots in use, the intervals beside the full ones, and those ``found``."""
        slots, used, full = self.slots, self.mass > 0, self._is_full(dust)
        starts = np.r_[slots.route_start, slots.route_start[-1] + found.length.cumsum()]
        new_routes = self.route_group.size + np.arange(found.group.size)
        beside = slots.interval[full]
        return columns_of(
            self.groups, np.r_[self.route_group, found.group], starts,
            np.r_[slots.route_arcs, found.arcs],
            np.r_[slots.route[used], slots.route[full], slots.route[full], new_routes],
            np.r_[slots.interval[used], beside - 1, beside + 1, found.interval], self.mass[used],
        )  # fmt: skip

    def _is_full(self, dust: float) -> Any:
        return self._holds(_FULL * dust, _FULL * _TRACE, 1.0)

    def _holds(self, amount: float, share: float, enough: float) -> Any:
        """Whether a slot has this amount and share of its set's fullest, or ``enough`` of that."""
        fullest = -self.least(-self.mass)[self.sets]
        return self.mass >= np.minimum(np.maximum(amount, share * fullest), enough * fullest)


def columns_of(
    groups: FeasibleFlows,
    route_group: Ints,
    route_start: Ints,
    route_arcs: Ints,
    route: Ints,
    interval: Ints,
    mass: Floats,
) -> Columns:
    """These slots in order, without repeats or closed ones. The first have ``mass``."""
    instance, intervals = groups.instance, groups.instance.horizon.intervals
    mass, interval = np.pad(mass, (0, route.size - mass.size)), interval.clip(0, intervals - 1)
    is_open = groups.total[_sets_of(groups, route_group[route], interval)] > 0
    route, interval, mass = route[is_open], interval[is_open], mass[is_open]

    # A path without loops is known by its set of arcs, and so by a sum of random 64-bit codes.
    arcs = len(instance.arcs)
    code = np.random.default_rng(0).integers(2**64, size=arcs + groups.money.size, dtype=np.uint64)
    key = np.add.reduceat(code[route_arcs], route_start[:-1]) + code[arcs + route_group]
    _, first, same = np.unique(key[route], return_index=True, return_inverse=True)
    distinct = route[first]
    order = np.argsort(route_group[distinct], kind="stable")
    place = np.argsort(order)[same]
    kept = distinct[order]

    slot, merged = np.unique(place * intervals + interval, return_inverse=True)
    length = np.diff(route_start)[kept]
    starts = np.r_[0, length.cumsum()]
    on_routes = route_arcs[
        np.repeat(route_start[kept] - starts[:-1], length) + np.arange(starts[-1])
    ]
    slots = Slots(starts, on_routes, groups.desired[route_group[kept]], *np.divmod(slot, intervals))
    return Columns(groups, route_group[kept], slots, np.bincount(merged, mass).astype(float))


def _sets_of(groups: FeasibleFlows, group: Ints, interval: Ints) -> Ints:
    return groups.group_sets[group, interval % groups.group_sets.shape[1]]


@kernel
def _trace(labels: Ints, label_arc: Ints, parent: Ints) -> tuple[Ints, Ints]:
    """The length of each label's path, and the arcs of all of them."""
    length = np.zeros(labels.size, np.int64)
    for i, label in enumerate(labels):
        while parent[label] >= 0:
            length[i], label = length[i] + 1, parent[label]
    arcs, end = np.zeros(length.sum(), np.int64), 0
    for i, label in enumerate(labels):
        end += length[i]
        for place in range(end - 1, end - length[i] - 1, -1):
            arcs[place], label = label_arc[label], parent[label]
    return length, arcs

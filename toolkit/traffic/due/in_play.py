"""The slots that a strict equilibrium keeps in play, and how they follow the departures.

Each route is in play in one span of intervals. On route trees the spans are narrow, so a pass takes
time only for the slots in or near use.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.choice.flow_pattern import moved
from toolkit.traffic.loading.arrays import Floats, Ints, ranges, starts
from toolkit.traffic.loading.routes import Routes
from toolkit.traffic.paths.search import Found

_MAJOR = 0.3
"""A slot with this share of the fullest of its set is kept however few it holds. A judgement."""


@dataclass(frozen=True)
class InPlay:
    """The departures ``h`` of the slots in the spans, row by row, and any given ``trucks``."""

    feasible: FeasibleFlows
    span: Ints
    h: Floats
    trucks: Floats

    @staticmethod
    def of(feasible: FeasibleFlows, h: Floats, trucks: Floats, span: Ints) -> "InPlay":
        """From h[row, interval]. The spans are widened to hold it, and the trucks."""
        for rates, route in ((h, feasible.row_route), (trucks, np.arange(len(trucks)))):
            if (used := np.flatnonzero(rates.any(axis=1))).size:
                is_used = rates[used] > 0
                last = rates.shape[1] - is_used[:, ::-1].argmax(axis=1)
                span = _widened(span, route[used], is_used.argmax(axis=1), last)
        empty = InPlay(feasible, span, h, trucks)
        return replace(empty, h=h[empty.slots])

    @cached_property
    def at(self) -> Ints:
        """Where each row starts in ``h``, and its length."""
        length = np.diff(self.span[self.feasible.row_route]).ravel().clip(0)
        return np.column_stack((starts(length)[:-1], length))

    @cached_property
    def slots(self) -> tuple[Ints, Ints]:
        """The row and the interval of each."""
        first, length = self.span[self.feasible.row_route, 0], self.at[:, 1]
        return np.repeat(np.arange(length.size), length), ranges(first, length)

    def with_rates(self, h: Floats) -> "InPlay":
        other = replace(self, h=h)
        vars(other).update({key: vars(self)[key] for key in ("at", "slots") if key in vars(self)})
        return other

    def dense(self) -> Floats:
        h = np.zeros((len(self.at), self.feasible.instance.horizon.intervals))
        h[self.slots] = self.h
        return h

    def tidied(self, dust: float, trace: float) -> "InPlay":
        """Without the rates below ``dust``, or below the share ``trace`` of their set's fullest.

        The others must then be scaled to the totals. A group under a cap keeps all.
        """
        feasible, (row, interval) = self.feasible, self.slots
        sets = feasible.group_sets[feasible.row_group[row], interval % feasible.group_sets.shape[1]]
        fullest = np.zeros(feasible.total.size)
        np.maximum.at(fullest, sets, self.h)
        least = np.minimum(np.maximum(dust, trace * fullest), _MAJOR * fullest)
        return self.with_rates(
            self.h * (self.h >= (least * (feasible.cap >= feasible.total))[sets])
        )

    def renewed(
        self, remake: Any, reached: Ints, found: Found, stays: Any, *, narrow: bool
    ) -> "InPlay":
        """The slots in use, those beside them, those ``reached`` by each row, and those ``found``.

        A route that has none of them is dropped, unless it ``stays``. ``remake(routes)`` gives the
        feasible flows on other routes. The spans are whole unless they are to be ``narrow``.
        """
        old, used = self.feasible, self.h > 0
        row, interval = (each[used] for each in self.slots)
        span = _widened(0 * self.span, old.row_route[row], interval - 1, interval + 2)
        span = _widened(span, old.row_route, *reached.T)
        is_kept = (span[:, 0] < span[:, 1]) | stays
        if len(self.trucks):
            is_kept |= (has_trucks := self.trucks.any(axis=1))
            span = _widened(span, np.flatnonzero(has_trucks), *self.span[has_trucks].T)
        kept: Routes = old.routes.take(np.flatnonzero(is_kept))
        routes = kept.joined(found.routes)
        new, place = remake(routes), old.routes.places_in(routes)

        own: Ints = np.zeros((len(routes), 2), np.int64)
        own[place[is_kept]] = span[is_kept]
        own = _widened(own, found.routes.places_in(routes), found.interval - 1, found.interval + 2)
        is_tied = routes.network.window >= 0
        is_whole = (is_tied | np.isfinite(routes.network.max_rate) | (not narrow))[routes.demand]
        own = _widened(
            own.clip(0, routes.instance.horizon.intervals),
            np.flatnonzero(is_whole),
            *new.span[is_whole].T,
        )
        trucks = moved(self.trucks, old.routes, routes) if len(self.trucks) else self.trucks
        fresh = InPlay(new, own, self.h, trucks)

        def key(feasible: FeasibleFlows, route: Ints) -> Ints:
            return feasible.row_group * len(routes) + route

        row = np.searchsorted(key(new, new.row_route), key(old, place[old.row_route]))[row]
        h = np.zeros(fresh.at[:, 1].sum())
        h[fresh.at[row, 0] + interval - own[new.row_route[row], 0]] = self.h[used]
        return fresh.with_rates(h)


def _widened(span: Ints, route: Ints, first: Ints, end: Ints) -> Ints:
    """The spans, made to hold these intervals of these routes too."""
    is_empty, is_new = span[:, 0] >= span[:, 1], first < end
    low, high = np.where(is_empty, 1 << 40, span[:, 0]), np.where(is_empty, 0, span[:, 1])
    np.minimum.at(low, route[is_new], first[is_new])
    np.maximum.at(high, route[is_new], end[is_new])
    return np.column_stack((np.minimum(low, high), high))

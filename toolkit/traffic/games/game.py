"""A game on fixed routes: what each side pays at a point, and the best plan checked so far."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from formulations.traffic.data import VEHICLE_CLASSES, Route, Traffic
from toolkit.runtime.keeper import Keeper
from toolkit.traffic.choice.feasible_flows import TRACE, FeasibleFlows
from toolkit.traffic.choice.flow_pattern import FlowPattern, moved, rates_on
from toolkit.traffic.due.assessment import assess
from toolkit.traffic.games.rules import TruckRows, leader_rules
from toolkit.traffic.loading.adjoint import Linearised
from toolkit.traffic.loading.arrays import NO_TABLE, Floats, Ints
from toolkit.traffic.loading.limits import NO_ROWS, EntryRows
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.routes import Routes
from toolkit.traffic.loading.unsweep import Worth
from toolkit.traffic.results.result import Solver, objective_key

# Plans are ranked by cost times 1 + this × gap, so that none wins by leaving the cars out of
# equilibrium. A higher price prefers accuracy to savings. A judgement.
GAP_PRICE = 20.0
_UNSETTLED = 1e-2
"""At this gap, cars that have yet to settle could flatter the leader's cost by all of it."""
_CANDIDATES = 16
"""Enough for the end of each search that ``auto`` makes by default."""
_ENTRY_TOLERANCE = 1e-4
"""By how much a row on entries may be missed, as a share of its size."""

Ending = tuple[FlowPattern | None, bool]
"""The plan that one search ends in, and whether it was cut short."""


@dataclass(frozen=True)
class Terms:
    """All that defines a game. ``gap`` is the most that the cars may be out of equilibrium.

    The cars of the ``growing`` demands may also take paths that are not among ``routes``.
    """

    instance: Traffic
    routes: Routes
    steps: int
    model: str
    gap: float
    growing: frozenset[int] = frozenset()
    rows: TruckRows | None = None
    entries: EntryRows = NO_ROWS
    """The leader's rules are ``rows`` on the schedule, or else these rows on arc entries."""
    by_trees: bool = False
    threads: int | None = 1

    def for_workers(self, are_several: bool) -> "Terms":
        return replace(self, threads=1) if are_several else self


class Game:
    """The leader's problem over one vector: the departures of cars, then of trucks.

    A *point* is an array [row, interval] in car equivalents, whose first ``split`` rows are those
    of ``cars`` and the rest those of ``trucks``. A *plan* is a point that the loader has checked.
    """

    def __init__(self, terms: Terms) -> None:
        self.terms, self.instance = terms, terms.instance
        self.loader = self._loader_of(terms.routes)
        self.cars = FeasibleFlows(terms.instance, terms.routes, ["cars"])
        self.trucks = FeasibleFlows(terms.instance, terms.routes, ["trucks"])
        self.split = self.cars.row_route.size
        self.row_route = np.r_[self.cars.row_route, self.trucks.row_route]
        self.total = np.r_[self.cars.total, self.trucks.total]
        instance, charges = terms.instance, self.loader.charges
        car_value = instance.value_of_time("cars") / instance.value_of_time("trucks")
        tolls = charges.toll / charges.value_of_time * charges.vehicles * (terms.model == "utc")
        self.worth = Worth((car_value * (terms.model == "mpo"), 1.0), charges.fine + tolls)
        """The leader's objective, in the trucks' time. Every leader counts the fines. Tolls are a
        cost only to one who acts for the trucks."""
        weights = self.worth.money[0], 1 / instance.car_equivalents
        self.leader_weights = np.repeat(weights, (self.split, self.trucks.row_route.size))[:, None]
        """The weight in that objective of each row's cost per car equivalent."""
        self.keeper = Keeper[FlowPattern](
            self.rank, room=1 if terms.by_trees and instance.dispersion else _CANDIDATES
        )
        """The best few plans that obey the rows."""
        self._near_misses = Keeper[FlowPattern](self._pessimistic_cost)
        self.history: list[float] = []
        self.cut_short = False
        """Whether a search ended before it was done, as when its share of the time ran out."""

    @cached_property
    def row_sets(self) -> Ints:
        """The choice set of each slot. The trucks' sets are numbered after the cars'."""
        sets = np.empty((self.row_route.size, self.loader.shape[1]), int)
        sets[: self.split], sets[self.split :] = self.cars.row_sets, self.trucks.row_sets
        sets[self.split :] += self.cars.total.size
        return sets

    def _loader_of(self, routes: Sequence[Route]) -> Loader:
        terms = self.terms
        return Loader(
            terms.instance, routes, terms.steps, terms.threads, by_trees=terms.by_trees,
            counted=terms.entries.counts,
        )  # fmt: skip

    @property
    def best(self) -> FlowPattern | None:
        return self.keeper.best

    @property
    def checks_its_rules(self) -> bool:
        """Whether ``update_incumbent`` can tell if a plan keeps to the leader's rules."""
        return bool(self.terms.rows) or self.terms.by_trees or not leader_rules(self.instance)

    def flow(self, point: Floats) -> Floats:
        """The sum [route, interval] of a point's rows."""
        return self.cars.flow(point[: self.split]) + self.trucks.flow(point[self.split :])

    def project(self, point: Floats) -> Floats:
        """The nearest point that meets both demands."""
        cars, trucks = point[: self.split], point[self.split :]
        return np.vstack((self.cars.project(cars), self.trucks.project(trucks)))

    def point(self, plan: FlowPattern) -> Floats:
        """The plan as a point. Departures on other routes than the game's are moved onto these."""
        rates = rates_on(self.terms.routes, plan)
        point = np.vstack((self.cars.from_rates(*rates), self.trucks.from_rates(*rates)))
        is_moved = rates[0] is not plan.cars or not self._is_open_to(rates[1])
        return self.tidy(point) if is_moved else point

    def schedule(self, plan: FlowPattern) -> Floats:
        """The trucks' rows of that point."""
        rates = moved(plan.trucks, Routes.of(self.instance, plan.routes), self.terms.routes)
        h = self.trucks.from_rates(rates, rates)
        return h if rates is plan.trucks and self._is_open_to(rates) else self.trucks.project(h)

    def _is_open_to(self, trucks: Floats) -> bool:
        return not trucks[~self.terms.routes.open_to_trucks].any()

    def tidy(self, point: Floats) -> Floats:
        """The nearest point without the traces that iterative methods leave in unused slots."""
        total = self.total[self.row_sets]
        trace = TRACE * total / point.shape[1]
        return self.project(np.where(point > trace, point, -total))

    def check(self, point: Floats) -> FlowPattern:
        """Load a point that meets the demands, and measure the cars' gap over the game's routes."""
        rates = self.cars.rates(point[: self.split])[0], self.trucks.rates(point[self.split :])[1]
        plan = FlowPattern(
            self.terms.routes, self.terms.steps, *rates, by_trees=self.terms.by_trees
        )
        return plan.with_assessment(assess(self.instance, plan, ["cars"], (), loader=self.loader))

    def objective(self, plan: FlowPattern) -> float:
        """(4.1) or (5.1) in money, with the surcharges that the leader counts."""
        found, fine = plan.assessed[0], self.loader.charges.fine.max(initial=0.0)
        fines = self.instance.value_of_time("trucks") * float(fine) * found.trucks_in_ban
        tolls = found.tolls["trucks"] * (self.terms.model == "utc")
        return found.costs[objective_key(self.terms.model)] + fines + tolls

    def rank(self, plan: FlowPattern) -> tuple[bool, float]:
        """Lower is better. Any plan within the gap beats any plan outside it."""
        return plan.gap > self.terms.gap, self.objective(plan) * (1 + GAP_PRICE * plan.gap)

    def update_incumbent(self, plan: FlowPattern) -> bool:
        """Keep the plan as ``best`` if it obeys the rows and is the best so far."""
        if self.terms.rows and not self.terms.rows.hold(rates_on(self.terms.routes, plan)[1]):
            return False
        if not self.obeys_entry_rows(plan):
            return False
        self._near_misses.offer(plan)
        if better := self.keeper.offer(plan):
            self.history.append(self.objective(plan))
        return better

    def obeys_entry_rows(self, plan: FlowPattern) -> bool:
        if not self.terms.entries.names:
            return True
        loader = self._loader_of(plan.routes)
        scene = loader.under(plan.assessed[0].loaded.wait)._replace(given=(plan.cars, plan.trucks))
        entries = loader.length * loader.forest.sweep(scene).entered[loader.charges.others]
        return self.terms.entries.miss(entries) <= _ENTRY_TOLERANCE

    def relax_the_gap(self) -> None:
        """Let a plan outside the gap be the best, if it saves more than its gap could explain.

        This is for a search that was cut short, whose status promises no gap.
        """
        near = self._near_misses.best
        if near and near.gap > self.terms.gap and near is not self.best:
            self.keeper.withdraw(lambda _: True)
            self.update_incumbent(near)

    def _pessimistic_cost(self, plan: FlowPattern) -> float:
        """Near equilibrium, a cost can be off by about the square root of a strict gap."""
        return self.objective(plan) * (1 + plan.gap**0.5 + (plan.gap / _UNSETTLED) ** 2)

    def take(self, endings: Iterable[Ending | None]) -> None:
        """Update the incumbent with what each search ended in. None is one that never ran."""
        for plan, cut_short in (ending or (None, True) for ending in endings):
            self.cut_short |= cut_short
            if plan:
                self.update_incumbent(plan)

    def standing(self) -> str:
        """The best plan so far, for a progress line."""
        if self.best is None:
            return "no plan yet"
        return f"best {self.objective(self.best):,.1f} at gap {self.best.gap:.1e}"

    def mean_cost(self, plan: FlowPattern) -> float:
        """That of a trip, in time units."""
        time = sum(plan.costs[each] / self.instance.value_of_time(each) for each in VEHICLE_CLASSES)
        return float(time / self.terms.routes.network.trips.sum())

    def rate_per_cost(self, point: Floats) -> float:
        """A typical departure rate over a typical cost: the unit of a step along a gradient."""
        flow = self.flow(point)
        return float(np.vdot(flow, flow) / np.vdot(flow, self.loader.costs(flow)))


@dataclass
class Play:
    """A game and how its search went. ``game.best`` is the answer, if there is one."""

    game: Game
    uncontrolled: FlowPattern
    method: str
    solver: Solver
    by_ipopt: bool
    """Whether the search is Ipopt's, by the user's choice or since no other could do it."""
    conflict: str | None = None
    details: dict[str, Any] = field(default_factory=dict)


class PointCosts:
    """One loading of a point.

    ``counted[row, interval]`` is the cost that the leader counts, and ``cars`` is the generalised
    cost by which the cars choose. They differ on the cars' rows by the tolls.
    """

    def __init__(self, game: Game, point: Floats) -> None:
        self._game, self._point = game, point
        self._loading = loading = Linearised(game.loader, game.flow(point))
        self.counted, volume = loading.cost[game.row_route], loading.volume
        self.cars = game.cars.generalised(loading.cost, game.loader.surcharges(volume))
        for charge in game.loader.surcharges(volume, game.worth.entries).values():
            self.counted[game.split :] += game.trucks.by_row(charge)

    def gradient(self, leader_weights: Floats, on_cars: Floats) -> Floats:
        """∂/∂point of Σ leader_weights·point·counted + Σ on_cars·cars, with ``on_cars`` fixed."""
        game, loading, weight = self._game, self._loading, leader_weights * self._point
        tolls = game.loader.empty.amount * (game.loader.charges.vehicles == 0)
        cars, trucks = (
            game.cars.flow(weight[: game.split] + on_cars),
            game.trucks.flow(weight[game.split :]),
        )
        by_wait = loading.by_wait((cars, trucks), game.worth.entries)
        if tolls.any():
            by_wait += loading.by_wait((game.cars.flow(on_cars), NO_TABLE), tolls, money=0.0)
        return loading.by_flow(by_wait)[game.row_route] + leader_weights * self.counted

    def car_jacobian(self, costs: Ints, flows: Ints) -> Floats:
        """``Linearised.jacobian`` of the cars' generalised costs."""
        return self._loading.jacobian(costs, flows)

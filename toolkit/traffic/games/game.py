"""A game on fixed routes: what each side pays at a point, and the best plan checked so far."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from formulations.traffic.choice_costs import surcharges
from formulations.traffic.data import Route, Traffic
from toolkit.runtime.keeper import Keeper
from toolkit.traffic.choice.feasible_flows import TRACE, FeasibleFlows
from toolkit.traffic.choice.flow_pattern import FlowPattern, rates_on
from toolkit.traffic.choice.logit import choice_gap
from toolkit.traffic.games.rules import TruckRows, leader_rules
from toolkit.traffic.loading.adjoint import Linearised
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.tariffs import tariff_of
from toolkit.traffic.results.result import Solver, objective_key

# Plans are ranked by cost times 1 + this × gap, so that none wins by leaving the cars out of
# equilibrium. A higher price prefers accuracy to savings. A judgement.
GAP_PRICE = 20.0
_UNSETTLED = 1e-2
"""At this gap, cars that have yet to settle could flatter the leader's cost by all of it."""
_CANDIDATES = 16
"""Enough for the end of each search that ``auto`` makes by default."""

Ending = tuple[FlowPattern | None, bool]
"""The plan that one search ends in, and whether it was cut short."""


@dataclass(frozen=True)
class Terms:
    """All that defines a game. ``gap`` is the most that the cars may be out of equilibrium.

    The cars of the ``growing`` demands may also take paths that are not among ``routes``.
    """

    instance: Traffic
    routes: tuple[Route, ...]
    steps: int
    model: str
    gap: float
    growing: frozenset[int] = frozenset()
    rows: TruckRows | None = None


class Game:
    """The leader's problem over one vector: the departures of cars, then of trucks.

    A *point* is an array [row, interval] in car equivalents, whose first ``split`` rows are those
    of ``cars`` and the rest those of ``trucks``. A *plan* is a point that the loader has checked.
    """

    def __init__(self, terms: Terms) -> None:
        self.terms, self.instance = terms, terms.instance
        self.loader = Loader(terms.instance, terms.routes, terms.steps)
        self.cars = FeasibleFlows(terms.instance, terms.routes, ["cars"])
        self.trucks = FeasibleFlows(terms.instance, terms.routes, ["trucks"])
        self.split = self.cars.row_route.size
        self.row_route = np.r_[self.cars.row_route, self.trucks.row_route]
        self.total = np.r_[self.cars.total, self.trucks.total]
        shape = self.row_route.size, terms.instance.horizon.intervals
        self.row_sets = np.empty(shape, int)
        """The choice set of each slot. The trucks' sets are numbered after the cars'."""
        self.row_sets[: self.split] = self.cars.row_sets
        self.row_sets[self.split :] = self.cars.total.size + self.trucks.row_sets
        instance = terms.instance
        car_value = instance.value_of_time("cars") / instance.value_of_time("trucks")
        self.leader_weights = np.r_[
            np.full(self.split, car_value * (terms.model == "mpo")),
            np.full(self.trucks.row_route.size, 1 / terms.instance.car_equivalents),
        ][:, None]
        """The weight in the leader's objective of each row's cost per car equivalent."""
        charges = surcharges(instance, "trucks", tolls=terms.model == "utc")
        self.leader_tariff = tariff_of(instance, charges, self.loader.step) if charges else None
        """Every leader counts the fines. Tolls are a cost only to one who acts for the trucks."""
        self.keeper = Keeper[FlowPattern](self.rank, room=_CANDIDATES)
        """The best few plans that obey the rows."""
        self._near_misses = Keeper[FlowPattern](self._pessimistic_cost)
        self.history: list[float] = []
        self.cut_short = False
        """Whether a search ended before it was done, as when its share of the time ran out."""

    @property
    def best(self) -> FlowPattern | None:
        return self.keeper.best

    @property
    def checks_its_rules(self) -> bool:
        """Whether ``update_incumbent`` can tell if a plan keeps to the leader's rules."""
        return bool(self.terms.rows) or not leader_rules(self.instance)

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
        return self.tidy(point) if plan.routes != self.terms.routes else point

    def tidy(self, point: Floats) -> Floats:
        """The nearest point without the traces that iterative methods leave in unused slots."""
        total = self.total[self.row_sets]
        trace = TRACE * total / point.shape[1]
        return self.project(np.where(point > trace, point, -total))

    def check(self, point: Floats) -> FlowPattern:
        """Load a point that meets the demands, and measure the cars' gap over the game's routes."""
        cars, volume = point[: self.split], self.loader.volumes(self.flow(point))
        cost = self.loader.price(volume)
        generalised = self.cars.generalised(cost, self.loader.surcharges(volume))
        return FlowPattern(
            self.terms.routes, self.terms.steps,
            self.cars.rates(cars)[0], self.trucks.rates(point[self.split :])[1],
            cost, choice_gap(self.cars, cars, generalised),
        )  # fmt: skip

    def objective(self, plan: FlowPattern) -> float:
        """(4.1) or (5.1) in money, with the surcharges that the leader counts."""
        instance = self.instance
        cost = plan.class_costs(instance)[objective_key(self.terms.model)]
        if self.leader_tariff is None:
            return cost
        is_own = plan.routes == self.terms.routes
        loader = self.loader if is_own else Loader(instance, plan.routes, self.terms.steps)
        volume = loader.volumes(instance.equivalents(plan.cars, plan.trucks))
        _, paid = loader.charges(volume, self.leader_tariff, plan.trucks)
        return cost + instance.value_of_time("trucks") * float(paid.sum())

    def rank(self, plan: FlowPattern) -> tuple[bool, float]:
        """Lower is better. Any plan within the gap beats any plan outside it."""
        return plan.gap > self.terms.gap, self.objective(plan) * (1 + GAP_PRICE * plan.gap)

    def update_incumbent(self, plan: FlowPattern) -> bool:
        """Keep the plan as ``best`` if it obeys the rows and is the best so far."""
        if self.terms.rows and not self.terms.rows.hold(rates_on(self.terms.routes, plan)[1]):
            return False
        self._near_misses.offer(plan)
        if better := self.keeper.offer(plan):
            self.history.append(self.objective(plan))
        return better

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

    def rate_per_cost(self, point: Floats, cost: Floats) -> float:
        """A typical departure rate over a typical cost: the unit of a step along a gradient."""
        flow = self.flow(point)
        return float(np.vdot(flow, flow) / np.vdot(flow, cost))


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
        self._car_tariff = game.loader.tariffs.get("cars")
        self.counted = loading.cost[game.row_route]
        self.cars = game.cars.generalised(loading.cost, game.loader.surcharges(loading.volume))
        if game.leader_tariff:
            charge, _ = game.loader.charges(loading.volume, game.leader_tariff)
            self.counted[game.split :] += game.trucks.by_row(charge)

    def gradient(self, leader_weights: Floats, on_cars: Floats) -> Floats:
        """∂/∂point of Σ leader_weights·point·counted + Σ on_cars·cars, with ``on_cars`` fixed."""
        game, weight = self._game, leader_weights * self._point
        charged = [
            (tariff, rows.flow(by_row))
            for tariff, rows, by_row in (
                (self._car_tariff, game.cars, on_cars),
                (game.leader_tariff, game.trucks, weight[game.split :]),
            )
            if tariff
        ]
        weight[: game.split] += on_cars
        by_flow = self._loading.gradient(game.flow(weight), charged=charged)
        return by_flow[game.row_route] + leader_weights * self.counted

    def car_jacobian(self, costs: Ints, flows: Ints) -> Floats:
        """``Linearised.jacobian`` of the cars' generalised costs."""
        return self._loading.jacobian(costs, flows, [self._car_tariff] * np.size(costs))

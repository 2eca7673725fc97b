"""What an optimised plan is compared with: Tables 4.1 and 5.1 of Zhang (2013)."""

from __future__ import annotations

from typing import Any

import numpy as np

from toolkit.run import Run
from toolkit.traffic.games.game import Game
from toolkit.traffic.games.response import respond
from toolkit.traffic.given import even_rates
from toolkit.traffic.search import Equilibrium, rates_on

_TIE = 1e-3
"""Costs within this share of the least count as equal to a planner who ignores the cars."""


def even_spread(game: Game, uncontrolled: Equilibrium, run: Run) -> Equilibrium:
    """Scenario 2 of §4.3: the trucks' rate is the same on every path and at every time."""
    routes = game.terms.routes
    trucks = even_rates(game.instance, routes, "trucks")
    return respond(game, trucks, rates_on(routes, uncontrolled)[0], run)


def ignoring_the_cars(game: Game, uncontrolled: Equilibrium, run: Run) -> Equilibrium:
    """Case 1 of §5.3: trucks take what is cheapest in the cars' own equilibrium, without trucks.

    Every cell that cars use is then cheapest. The trucks share these out as the cars do, which is
    kinder to this plan than putting them all in one. The cars then respond.
    """
    routes, trucks = game.terms.routes, game.trucks
    cars = rates_on(routes, uncontrolled)[0]
    cars = rates_on(routes, respond(game, 0 * cars, cars, run.part(run.remaining / 2, "")))[0]
    by_route = game.loader.costs(cars)
    cost = trucks.by_row(by_route)
    least = trucks.cheapest(cost).min(axis=1)[trucks.row_group, None]
    tie = max(_TIE, game.terms.gap)
    dearer = np.maximum(cost - (1 + tie) * least, 0) / (tie * by_route.mean())
    liked = trucks.by_row(cars) * (dearer == 0)
    share = (
        liked
        / np.bincount(trucks.row_group, liked.sum(axis=1)).clip(1e-300)[trucks.row_group, None]
    )
    rates = trucks.project(trucks.total[trucks.row_group, None] * (share - 100 * dearer))
    return respond(game, trucks.rates(rates)[1], cars, run)


def replayed(game: Game, plan: Equilibrium, run: Run) -> Equilibrium:
    """The plan's trucks, with cars that find their equilibrium from scratch, as in ``due``."""
    return respond(game, rates_on(game.terms.routes, plan)[1], None, run)


def comparison(game: Game, plans: dict[str, Equilibrium]) -> list[dict[str, Any]]:
    length = game.instance.horizon.interval_length
    return [
        {"scenario": name, **plan.class_costs(length), "gap": plan.gap}
        for name, plan in plans.items()
    ]

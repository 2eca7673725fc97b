"""What an optimised plan is compared with: Tables 4.1 and 5.1 of Zhang (2013)."""

from typing import Any

import numpy as np

from toolkit.runtime.run import Run
from toolkit.traffic.departures import even_rates
from toolkit.traffic.flow_pattern import FlowPattern, rates_on
from toolkit.traffic.games.game import Game
from toolkit.traffic.games.response import solve_followers

INFORMED = "informed trucks"
_TIE = 1e-3
"""Costs within this share of the least count as equal to a planner who ignores the cars."""


def even_spread(game: Game, uncontrolled: FlowPattern, run: Run) -> FlowPattern:
    """Scenario 2 of §4.3: the trucks' rate is the same on every path and at every time."""
    routes = game.terms.routes
    trucks = even_rates(game.instance, routes, "trucks")
    return solve_followers(game, trucks, rates_on(routes, uncontrolled)[0], run)


def ignoring_the_cars(game: Game, uncontrolled: FlowPattern, run: Run) -> FlowPattern:
    """Case 1 of §5.3: trucks take what is cheapest in the cars' own equilibrium, without trucks.

    Every slot that cars use is then cheapest. The trucks share these out as the cars do, which is
    kinder to this plan than putting them all in one. The cars then respond.
    """
    routes, trucks = game.terms.routes, game.trucks
    cars = rates_on(routes, uncontrolled)[0]
    alone = solve_followers(game, 0 * cars, cars, run.part(run.remaining / 2, ""))
    cars = rates_on(routes, alone)[0]
    volume = game.loader.volumes(cars)
    by_route = game.loader.price(volume)
    cost = trucks.generalised(by_route, game.loader.surcharges(volume))
    least = trucks.least(trucks.cheapest(cost))[trucks.row_sets]
    tie = max(_TIE, game.terms.gap)
    dearer = np.maximum(cost - (1 + tie) * least, 0) / (tie * by_route.mean())
    liked = trucks.by_row(cars) * (dearer == 0)
    share = liked / trucks.sums(liked).clip(1e-300)[trucks.row_sets]
    rates = trucks.project(trucks.total[trucks.row_sets] * (share - 100 * dearer))
    return solve_followers(game, trucks.rates(rates)[1], cars, run)


RIVALS = {"mpo": ("even spread", even_spread), "utc": ("ignoring the cars", ignoring_the_cars)}


def replayed(game: Game, plan: FlowPattern, run: Run) -> FlowPattern:
    """The plan's trucks, with cars that find their equilibrium from scratch, as in ``due``."""
    return solve_followers(game, rates_on(game.terms.routes, plan)[1], None, run)


def comparison(game: Game, plans: dict[str, FlowPattern]) -> list[dict[str, Any]]:
    return [
        {"scenario": name, **plan.class_costs(game.instance), "gap": plan.gap}
        for name, plan in plans.items()
    ]


def gains(game: Game, plans: dict[str, FlowPattern]) -> dict[str, float | None]:
    """What the leader saves, as shares of its objective without control. Unknown ones are None."""
    before = game.objective(plans["no control"])
    saved = {name: (before - game.objective(plan)) / (before or 1) for name, plan in plans.items()}
    replay, informed = saved.get("replayed"), saved.get(INFORMED)
    return {
        "replayed": replay,
        "planned": saved["optimised"],
        "whole_trucks": saved.get("whole trucks"),
        "information": informed,
        "anticipation": None if replay is None or informed is None else replay - informed,
    }

"""What an optimised plan is compared with: Tables 4.1 and 5.1 of Zhang (2013).

Under dispersion there are also informed trucks, which choose selfishly but without randomness.
A leader's trucks never take a dear choice by mistake, and so gain on logit trucks even if it plans
nothing. Their equilibrium measures that part of its gain.
"""

from typing import Any

import numpy as np

from toolkit.runtime.run import Run
from toolkit.traffic.choice.budget import LoadingBudget
from toolkit.traffic.choice.flow_pattern import FlowPattern, rates_on
from toolkit.traffic.departures import even_rates
from toolkit.traffic.due.logit_equilibrium import LogitEquilibrium
from toolkit.traffic.games.game import Game
from toolkit.traffic.games.response import solve_followers
from toolkit.traffic.loading.arrays import starts
from toolkit.traffic.loading.sweep import PAID, Wanted

INFORMED = "informed trucks"
_TIE = 1e-3
"""Costs within this share of the least count as equal to a planner who ignores the cars."""
# The steps end once trucks pay no more than this share above their cheapest choice, or after so
# many, each solved to this error. A step is at first so many times sharper than the cars' choice,
# and is sharpened or softened by these factors as it succeeds or fails. Judgements.
_TRUCKS_GAP, _STEPS, _STEP_ERROR, _SHARPNESS, _SHARPER, _SOFTER = 1e-3, 80, 1e-2, 3.0, 1.8, 0.4


def _even_spread(game: Game, uncontrolled: FlowPattern, run: Run) -> FlowPattern:
    """Scenario 2 of §4.3: the trucks' rate is the same on every path and at every time."""
    routes = game.terms.routes
    trucks = even_rates(game.instance, routes, "trucks")
    return solve_followers(game, trucks, uncontrolled, run)


def _ignoring_the_cars(game: Game, uncontrolled: FlowPattern, run: Run) -> FlowPattern:
    """Case 1 of §5.3: trucks take what is cheapest in the cars' own equilibrium, without trucks.

    Every slot that cars use is then cheapest. The trucks share these out as the cars do, which is
    kinder to this plan than putting them all in one. The cars then respond.
    """
    routes, trucks = game.terms.routes, game.trucks
    alone = solve_followers(game, np.zeros(game.loader.shape), uncontrolled, run.turn(2))
    cars, volume = rates_on(routes, alone)[0], alone.assessed[0].volume
    by_route = game.loader.price(volume)
    cost = trucks.generalised(by_route, game.loader.surcharges(volume))
    least = trucks.least(trucks.cheapest(cost))[trucks.row_sets]
    tie = max(_TIE, game.terms.gap)
    liked = trucks.by_row(cars) * (cost <= (1 + tie) * least)
    liked /= trucks.sums(liked).clip(1e-300)[trucks.row_sets]
    liked -= 100 * np.maximum(cost - (1 + tie) * least, 0) / (tie * by_route.mean())
    del cost, by_route, cars  # A city's are large.
    rates = trucks.project(trucks.total[trucks.row_sets] * liked)
    return solve_followers(game, trucks.rates(rates)[1], alone, run)


RIVALS = {"mpo": ("even spread", _even_spread), "utc": ("ignoring the cars", _ignoring_the_cars)}


def replayed(game: Game, plan: FlowPattern, run: Run) -> FlowPattern:
    """The plan's trucks, with cars that find their equilibrium from scratch, as in ``due``."""
    return solve_followers(game, rates_on(game.terms.routes, plan)[1], None, run)


def comparison(game: Game, plans: dict[str, FlowPattern]) -> list[dict[str, Any]]:
    return [{"scenario": name, **plan.costs, "gap": plan.gap} for name, plan in plans.items()]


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


def informed_trucks(game: Game, uncontrolled: FlowPattern, run: Run) -> FlowPattern | None:
    """The strict equilibrium of the trucks and the logit one of the cars, if it is found.

    The trucks take entropic proximal steps: each step's choice is the prior of the next.
    """
    stepping, theta = run.main(checks=2), game.instance.dispersion
    travellers = LogitEquilibrium(game.loader, None, LoadingBudget(stepping), apart=True)
    feasible, expected, sharpness = travellers.feasible, travellers.start(uncontrolled), _SHARPNESS
    is_truck = feasible.class_share[0] == 0
    length = np.diff(feasible.span[feasible.row_route]).ravel() * is_truck[feasible.row_group]
    at, h = np.column_stack((starts(length)[:-1], length)), np.ones(length.sum())
    travellers.choose_by(floor=np.where(is_truck, 1e-14, -1.0), at=at, prior=h)
    for _ in range(_STEPS):
        if stepping.stopped:
            break
        travellers.choose_by(sharpness=np.where(is_truck, sharpness, 1.0) / theta)
        found = travellers.solve(expected, _STEP_ERROR, None)
        if found.error > _STEP_ERROR:
            sharpness *= _SOFTER
            continue
        expected, sharpness = found.expected, sharpness * _SHARPER
        tally, cheapest, _ = travellers.tally(expected)
        paid, least = is_truck * tally[:, PAID], is_truck * feasible.least_paid(cheapest)
        if feasible.excess(paid, least) <= _TRUCKS_GAP:
            trucks = game.loader.tables(cars=False)
            travellers.look(expected, Wanted(rates=trucks))
            del travellers, h, cheapest  # A city's are large.
            start = uncontrolled.guessing(expected, game.terms.steps)
            return solve_followers(game, trucks[1], start, run)
        travellers.look(expected, Wanted(h=h))
    return None

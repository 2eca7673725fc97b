"""What an optimised plan is compared with: Tables 4.1 and 5.1 of Zhang (2013).

Under dispersion there are also informed trucks, which choose selfishly but without randomness.
A leader's trucks never take a dear choice by mistake, and so gain on logit trucks even if it plans
nothing. Their equilibrium measures that part of its gain.
"""

from typing import Any

import numpy as np

from toolkit.runtime.run import Run
from toolkit.traffic.choice.flow_pattern import FlowPattern, rates_on
from toolkit.traffic.choice.logit import class_rows, logit
from toolkit.traffic.departures import even_rates
from toolkit.traffic.due.cost_operator import LoadingBudget
from toolkit.traffic.due.logit_equilibrium import LogitEquilibrium
from toolkit.traffic.games.game import Game
from toolkit.traffic.games.response import solve_followers
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.loader import Loader

INFORMED = "informed trucks"
_TIE = 1e-3
"""Costs within this share of the least count as equal to a planner who ignores the cars."""
# The steps end once trucks pay no more than this share above their cheapest choice, or after so
# many, each solved to this gap. A step is at first so many times sharper than the cars' choice, and
# is sharpened or softened by these factors as it succeeds or fails. Judgements.
_TRUCKS_GAP, _STEPS, _STEP_GAP, _SHARPNESS, _SHARPER, _SOFTER = 1e-3, 80, 2e-3, 2.0, 1.3, 0.5


def _even_spread(game: Game, uncontrolled: FlowPattern, run: Run) -> FlowPattern:
    """Scenario 2 of §4.3: the trucks' rate is the same on every path and at every time."""
    routes = game.terms.routes
    trucks = even_rates(game.instance, routes, "trucks")
    return solve_followers(game, trucks, rates_on(routes, uncontrolled)[0], run)


def _ignoring_the_cars(game: Game, uncontrolled: FlowPattern, run: Run) -> FlowPattern:
    """Case 1 of §5.3: trucks take what is cheapest in the cars' own equilibrium, without trucks.

    Every slot that cars use is then cheapest. The trucks share these out as the cars do, which is
    kinder to this plan than putting them all in one. The cars then respond.
    """
    routes, trucks = game.terms.routes, game.trucks
    cars = rates_on(routes, uncontrolled)[0]
    alone = solve_followers(game, 0 * cars, cars, run.turn(2))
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


RIVALS = {"mpo": ("even spread", _even_spread), "utc": ("ignoring the cars", _ignoring_the_cars)}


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


class _MixedEquilibrium(LogitEquilibrium):
    """The trucks take entropic proximal steps: each step's choice is the prior of the next."""

    def __init__(self, loader: Loader, budget: LoadingBudget) -> None:
        super().__init__(loader, None, budget, apart=True)
        self.is_truck = class_rows(self.feasible, "trucks")
        self.log_prior, self.sharpness = np.zeros(1), _SHARPNESS

    def utility(self, cost: Floats) -> Floats:
        return self.log_prior - np.where(self.is_truck, self.sharpness, 1) * cost / self.dispersion

    def choose(self, cost: Floats, dispersion: float) -> Floats:
        return logit(self.feasible, self.utility(cost), np.zeros(1), dispersion)


def informed_trucks(game: Game, uncontrolled: FlowPattern, run: Run) -> FlowPattern | None:
    """The strict equilibrium of the trucks and the logit one of the cars, if it is found."""
    terms, stepping = game.terms, run.main(checks=2)
    loader = Loader(terms.instance, terms.routes, terms.steps)
    travellers = _MixedEquilibrium(loader, LoadingBudget(stepping))
    feasible = travellers.feasible
    expected = travellers.volumes_of((uncontrolled.cars, uncontrolled.trucks))
    for _ in range(_STEPS):
        if stepping.stopped:
            break
        iterate = travellers.solve(expected, _STEP_GAP)
        if iterate.gap > _STEP_GAP:
            travellers.sharpness *= _SOFTER
            continue
        plan, expected = travellers.pattern(iterate), iterate.expected
        by_route, surcharges = loader.price(expected), loader.surcharges(expected)
        utility = travellers.utility(feasible.generalised(by_route, surcharges))
        travellers.log_prior = travellers.is_truck * utility
        travellers.sharpness *= _SHARPER
        trucks = game.trucks.from_rates(plan.cars, plan.trucks)
        if game.trucks.gap(trucks, game.trucks.generalised(plan.cost, surcharges)) <= _TRUCKS_GAP:
            return solve_followers(game, plan.trucks, plan.cars, run)
    return None

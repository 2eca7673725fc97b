"""Trucks that choose selfishly but without randomness, among cars that choose by the logit rule.

A leader's trucks never take a dear choice by mistake, and so gain on logit trucks even if it plans
nothing. This equilibrium measures that part of its gain.
"""

import numpy as np

from toolkit.runtime.run import Run
from toolkit.traffic.arrays import Floats
from toolkit.traffic.dispersion import class_rows
from toolkit.traffic.due.cost_operator import LoadingBudget
from toolkit.traffic.due.logit_equilibrium import LogitEquilibrium
from toolkit.traffic.flow_pattern import FlowPattern
from toolkit.traffic.games.game import Game
from toolkit.traffic.games.response import solve_followers
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.logit import logit

# The steps end once trucks pay no more than this share above their cheapest choice, or after so
# many, each solved to this gap. A step is at first so many times sharper than the cars' choice, and
# is sharpened or softened by these factors as it succeeds or fails. Judgements.
_TRUCKS_GAP, _STEPS, _STEP_GAP, _SHARPNESS, _SHARPER, _SOFTER = 1e-3, 80, 2e-3, 2.0, 1.3, 0.5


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
    terms, stepping = game.terms, run.part(0.8 * run.remaining, "")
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

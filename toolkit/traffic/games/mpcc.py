"""The games as one ``pyomo.dae`` MPCC, solved by Ipopt and checked by the compiled loader."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass, replace

import pyomo.core as pyo
from pyomo.core.expr import identify_variables

from toolkit.run import Run
from toolkit.traffic.declarative.api import MARGIN
from toolkit.traffic.declarative.frame import Scope, framed_model
from toolkit.traffic.declarative.rounds import rounds
from toolkit.traffic.games.game import Game, rates_on
from toolkit.traffic.games.response import settle
from toolkit.traffic.games.rules import leader_rules
from toolkit.traffic.options import TrafficOptions
from toolkit.traffic.search import Equilibrium

_WORTH_A_ROUND = 1e-4
"""Once the cars are in equilibrium, a round must save this share for another to follow."""
_RULE_TOLERANCE = 1e-5


@dataclass
class Effort:
    rounds: int = 0
    iterations: int = 0
    infeasible: bool = False
    cut_short: bool = False


def scope_of(game: Game, plan: Equilibrium, options: TrafficOptions) -> Scope:
    """Rules may send trucks anywhere. Otherwise the leader stays near the cells in use."""
    if leader_rules(game.instance) or options.cold or options.loading == "taylor":
        return Scope.everything(game.instance, plan)
    return Scope.near(game.instance, plan, MARGIN)


def solve_mpcc(game: Game, origin: Equilibrium, options: TrafficOptions, run: Run) -> Effort:
    """After each round the cars settle against its trucks, and that plan is offered."""
    origin = game.check(game.point(origin))
    m = framed_model(game.instance, options, origin, scope_of(game, origin, options), ["cars"])
    effort, previous = Effort(), None
    solving = run.part(0.9 * run.remaining, "")  # leaves time to check the last iterate
    with closing(rounds(m, options, solving, game.terms.gap)) as solves:
        for latest in solves:
            effort.rounds += 1
            effort.iterations += latest.iterations
            effort.infeasible = latest.infeasible
            if latest.infeasible:
                break
            cars, trucks = m.frame.rates(m)
            point = game.point(replace(origin, cars=cars, trucks=trucks))
            if run.stopped and game.best:
                break
            plan = settle(game, game.project(point), run.part())
            if not _obeys_rules(m, plan):
                continue
            game.offer(plan)
            run.report(f"round {effort.rounds}: {game.standing()}")
            unsettled, value = game.rank(plan)
            if not unsettled and previous and abs(value - previous) < _WORTH_A_ROUND * value:
                break
            previous = value
    effort.cut_short = solving.stopped
    return effort


def _obeys_rules(m: pyo.Block, plan: Equilibrium) -> bool:
    """Whether the rules' rows hold when the plan is loaded exactly."""
    rows = list(m.rules.component_data_objects(pyo.Constraint, active=True))
    if not rows:
        return True
    with m.frame.visiting(m, *rates_on(m.frame.routes, plan)):
        return all(-row.slack() <= _RULE_TOLERANCE * _size(row) for row in rows)


def _size(row: pyo.Constraint) -> float:
    """The largest number in the row, and at least 1."""
    numbers = [row.lb, row.ub, *(v.value for v in identify_variables(row.body))]
    return max(1.0, *(abs(number or 0) for number in numbers))

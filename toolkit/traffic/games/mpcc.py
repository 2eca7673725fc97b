"""The games as one ``pyomo.dae`` MPCC, solved by Ipopt and checked by the compiled loader."""

from contextlib import closing
from dataclasses import dataclass, replace

import pyomo.core as pyo
from pyomo.core.expr import identify_variables

from toolkit.errors import SolverError
from toolkit.run import Run
from toolkit.traffic.dae.api import MARGIN
from toolkit.traffic.dae.context import ActiveSet, model_around, variables_per_step
from toolkit.traffic.dae.rounds import FIRST_WEIGHT, rounds
from toolkit.traffic.flow_pattern import FlowPattern, rates_on
from toolkit.traffic.games.game import Game
from toolkit.traffic.games.response import follower_equilibrium
from toolkit.traffic.games.rules import leader_rules
from toolkit.traffic.options import TrafficOptions

SMALL_SIZE = 2500
_SMALL_STARTS = 3
_WORTH_A_ROUND = 1e-4
"""Once the cars are in equilibrium, a round must save this share for another to follow."""
_RULE_TOLERANCE = 1e-5


@dataclass
class MpccReport:
    rounds: int = 0
    iterations: int = 0
    infeasible: bool = False
    cut_short: bool = False
    trouble: str = ""


def is_small(game: Game, plan: FlowPattern) -> bool:
    """Whether Ipopt solves the whole MPCC in a second or two."""
    active = ActiveSet.everything(game.instance, plan)
    return plan.steps * variables_per_step(game.instance, plan, active) <= SMALL_SIZE


def solve_mpcc(game: Game, origin: FlowPattern, options: TrafficOptions, run: Run) -> MpccReport:
    """Solve from the origin, once for each start. A lighter first penalty strays further from it.

    A large model leaves out the dear slots, unless rules might send trucks there.
    """
    instance, origin = game.instance, game.check(game.point(origin))
    small = is_small(game, origin)
    whole = small or leader_rules(instance) or options.cold or options.loading == "taylor"
    active = (
        ActiveSet.everything(instance, origin)
        if whole
        else ActiveSet.near(instance, origin, MARGIN)
    )
    report, failures = MpccReport(), []
    for start in range(options.starts or (_SMALL_STARTS if small else 1)):
        m = model_around(instance, options, origin, active, ["cars"])
        try:
            _follow(game, m, origin, FIRST_WEIGHT / 3**start, report, options, run)
        except SolverError as error:
            if game.best is None:
                raise
            failures.append(str(error))
        if report.infeasible:
            failures.append("Ipopt lost its way to a feasible point")
        if report.cut_short or (report.infeasible and game.best is None):
            break
    if len(failures) > start:
        report.trouble = failures[0].rstrip(".")
    return report


def _follow(
    game: Game,
    m: pyo.Block,
    origin: FlowPattern,
    weight: float,
    report: MpccReport,
    options: TrafficOptions,
    run: Run,
) -> None:
    """After each round the cars settle against its trucks, and that plan is offered."""
    solving = run.part(0.9 * run.remaining, "")  # leaves time to check the last iterate
    previous = 0.0
    with closing(rounds(m, options, solving, game.terms.gap, weight)) as solves:
        for latest in solves:
            report.rounds += 1
            report.iterations += latest.iterations
            report.infeasible = latest.infeasible
            if latest.infeasible or (run.stopped and game.best):
                break
            cars, trucks = m.context.rates(m)
            point = game.project(game.point(replace(origin, cars=cars, trucks=trucks)))
            plan = follower_equilibrium(game, point, run.part())
            if not _obeys_rules(m, plan):
                continue
            game.update_incumbent(plan)
            run.report(f"round {report.rounds}: {game.standing()}")
            unsettled, value = game.rank(plan)
            alike = max(abs(value - previous), abs(value - pyo.value(m.penalised.aim)))
            if not unsettled and alike < _WORTH_A_ROUND * value:
                break
            previous = value
    report.cut_short = solving.stopped


def _obeys_rules(m: pyo.Block, plan: FlowPattern) -> bool:
    """Whether the rules' rows hold when the plan is loaded exactly."""
    rows = list(m.rules.component_data_objects(pyo.Constraint, active=True))
    if not rows:
        return True
    with m.context.visiting(m, *rates_on(m.context.routes, plan)):
        return all(-row.slack() <= _RULE_TOLERANCE * _size(row) for row in rows)


def _size(row: pyo.Constraint) -> float:
    """The largest number in the row, and at least 1."""
    numbers = [row.lb, row.ub, *(v.value for v in identify_variables(row.body))]
    return max(1.0, *(abs(number or 0) for number in numbers))

"""The games as one ``pyomo.dae`` MPCC, solved by Ipopt and checked by the compiled loader."""

from contextlib import closing

import pyomo.core as pyo

from formulations.dae.complementarity import slacks
from formulations.rows import rule_of
from formulations.stopping import Stopped
from toolkit.runtime.errors import SolverError
from toolkit.runtime.run import Run
from toolkit.traffic.choice.flow_pattern import FlowPattern, rates_on
from toolkit.traffic.dae.active_set import MARGIN, ActiveSet
from toolkit.traffic.dae.context import Assembly, rates_of
from toolkit.traffic.dae.rounds import FIRST_WEIGHT, rounds
from toolkit.traffic.dae.scaling import variables_in
from toolkit.traffic.dae.transcription import model_around
from toolkit.traffic.dae.values import visiting
from toolkit.traffic.games.game import Game, Play
from toolkit.traffic.games.response import follower_equilibrium
from toolkit.traffic.games.rules import leader_rules
from toolkit.traffic.loading.routes import Routes
from toolkit.traffic.options import MultistartOptions

# These values are judgements. A model of so few variables is worth solving from several starts.
SMALL_SIZE, _SMALL_STARTS = 2500, 3
_WORTH_A_ROUND = 1e-4
"""Once the cars are in equilibrium, a round must save this share for another to follow."""
_RULE_TOLERANCE = 1e-5
_NO_PLAN = "Ipopt found no truck plan that keeps to these rules; its search is local"


def is_small(game: Game, plan: FlowPattern) -> bool:
    """Whether Ipopt solves the whole MPCC in a second or two."""
    return plan.steps * ActiveSet(game.instance, plan).variables_per_step() <= SMALL_SIZE


def solve_mpcc(play: Play, origin: FlowPattern, options: MultistartOptions, run: Run) -> None:
    """Solve from the origin, once for each start. A lighter first penalty moves further from it.

    A large model leaves out the dear slots, unless rules might send trucks there.
    """
    game, origin = play.game, play.game.check(play.game.point(origin))
    small = is_small(game, origin)
    whole = small or leader_rules(game.instance) or options.cold or options.loading == "taylor"
    active = ActiveSet(game.instance, origin, None if whole else MARGIN)
    play.details["ipopt"], failures = {"rounds": 0, "iterations": 0}, []
    for start in range(options.starts or (_SMALL_STARTS if small else 1)):
        try:
            m = model_around(active, options, ["cars"], run)
            if not _follow(play, m, FIRST_WEIGHT / 3**start, options, run):
                failures.append("Ipopt lost its way to a feasible point")
        except Stopped:
            game.cut_short = True
        except SolverError as error:
            if game.best is None:
                raise
            failures.append(str(error).rstrip("."))
        if failures and game.best is None:
            play.conflict = _NO_PLAN
        if game.cut_short or play.conflict:
            break
    if len(failures) > start and play.by_ipopt:
        game.cut_short = True
        if game.best:
            run.warn(f"{failures[0]}. This is the best plan checked before that.")


def _follow(play: Play, m: pyo.Block, weight: float, options: MultistartOptions, run: Run) -> bool:
    """Check each round's trucks against the cars' equilibrium. False if Ipopt ends infeasible."""
    game, counts, previous, infeasible = play.game, play.details["ipopt"], 0.0, False
    solving = run.main()
    with closing(rounds(Assembly(m), options, solving, game.terms.gap, weight)) as solves:
        for latest in solves:
            counts["rounds"] += 1
            counts["iterations"] += latest.iterations
            if (infeasible := latest.infeasible) or (run.stopped and game.best):
                break
            found = FlowPattern(game.terms.routes, game.terms.steps, *rates_of(m))
            plan = follower_equilibrium(game, game.project(game.point(found)), run.part())
            if not _obeys_rules(m, plan):
                continue
            game.update_incumbent(plan)
            run.report(f"round {counts['rounds']}: {game.standing()}")
            unsettled, value = game.rank(plan)
            alike = max(abs(value - previous), abs(value - pyo.value(m.penalised.aim)))
            if not unsettled and alike < _WORTH_A_ROUND * value:
                break
            previous = value
    game.cut_short |= solving.stopped
    return not infeasible


def _obeys_rules(m: pyo.Block, plan: FlowPattern) -> bool:
    """Whether the rules' rows and complementarity conditions hold under exact loading."""
    rows = list(m.rules.component_data_objects(pyo.Constraint, active=True))
    pairs = [slacks(condition) for condition in m.penalised.conditions if rule_of(condition)]
    if not rows and not pairs:
        return True
    with visiting(m, *rates_on(Routes.of(m.context.instance, m.context.routes), plan)):
        sides = (sorted(map(pyo.value, pair)) for pair in pairs)
        paired = all(abs(low) <= _RULE_TOLERANCE * max(1.0, high) for low, high in sides)
        return paired and all(-row.slack() <= _RULE_TOLERANCE * _size(row) for row in rows)


def _size(row: pyo.Constraint) -> float:
    """The largest number in the row, and at least 1."""
    numbers = [row.lb, row.ub, *(v.value for v in variables_in(row.body))]
    return max(1.0, *(abs(number or 0) for number in numbers))

"""``--plan-for replay``: the plan that does best when cars find a strict equilibrium afresh."""

from dataclasses import replace
from functools import partial

import numpy as np

from toolkit.runtime.executor import all_jobs
from toolkit.runtime.run import Run
from toolkit.traffic.choice.flow_pattern import FlowPattern, rates_on
from toolkit.traffic.games.baselines import replayed
from toolkit.traffic.games.game import Game, Play, Terms
from toolkit.traffic.games.implicit import implicit_search
from toolkit.traffic.games.response import solve_followers
from toolkit.traffic.options import GameOptions

_DISPERSIONS, _ON_TREES = (0.4, 0.2), (0.2, 0.07)
"""Plans made for logit cars count on no particular equilibrium. These are their θ, as shares
of the mean cost of a trip. A smaller one is nearer to the strict game, and harder. A judgement."""
_SETTLED = 1e-4
"""A replay counts if it meets this gap, or the one asked for."""


def best_on_replay(play: Play, options: GameOptions, run: Run) -> dict[str, FlowPattern]:
    """The chosen plan as ``optimised``, its replay, and a second replay as a check.

    The candidates are the search's best plans, the trucks' own choice without control, and plans
    made for cars with some dispersion. The best of many replays may owe something to luck, so the
    second plays no part in the choice. Its cars start from their departures without control.
    """
    game, terms = play.game, play.game.terms
    assert game.best is not None
    candidates = game.keeper.answers
    if game.checks_its_rules and game.trucks.total.size:
        own = [play.uncontrolled] * (not terms.rows)
        candidates[1:1] = [*own, *for_logit_cars(play, options, run.opening())]
    part = run.main(checks=2)
    replays = all_jobs(
        partial(_replay, terms.for_workers(True)), candidates, options, part, label="plan"
    )
    game.cut_short |= part.stopped
    pairs = [(plan, again) for plan, again in zip(candidates, replays, strict=True) if again]
    if not pairs:
        return {"optimised": game.best}
    settled = max(terms.gap, _SETTLED)
    plan, again = min(pairs, key=lambda pair: (pair[1].gap > settled, game.rank(pair[1])[1]))
    trucks = rates_on(terms.routes, plan)[1]
    plans = {"optimised": min(plan, again, key=game.rank), "replayed": again}
    return plans | {
        "replayed from no control": solve_followers(game, trucks, play.uncontrolled, run)
    }


def _replay(terms: Terms, plan: FlowPattern, run: Run) -> FlowPattern:
    return replayed(Game(terms), plan, run)


def for_logit_cars(play: Play, options: GameOptions, run: Run) -> list[FlowPattern]:
    """Plans made for logit cars, which get an infinite gap until they are replayed."""
    game, origin, plans = play.game, play.uncontrolled, []
    mean_cost = game.mean_cost(origin)
    for share in _ON_TREES if game.terms.by_trees else _DISPERSIONS:
        instance = replace(game.instance, dispersion=float(share * mean_cost))
        smooth = Game(replace(game.terms, instance=instance, growing=frozenset()))
        start = solve_followers(smooth, origin.trucks, None, run)
        implicit_search(smooth, [start], 1, options, run)
        if smooth.best:
            origin = smooth.best
            plans.append(replace(origin, gap=np.inf))
    return plans

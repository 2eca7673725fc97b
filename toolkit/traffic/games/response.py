"""The cars' response to a truck schedule."""

import numpy as np

from toolkit.runtime.run import Run
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.due.solver import solve_due
from toolkit.traffic.games.game import Game
from toolkit.traffic.games.refinement import is_affordable, refine
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.paths.routes import RouteSet

# The effort for one response: more closes harder gaps, and slows every search. Judgements.
_LOADINGS, _POLISHING_STEPS = 3000, 25


def solve_followers(game: Game, trucks: Floats, start: FlowPattern | None, run: Run) -> FlowPattern:
    """Where the equilibrium solver takes the cars from a plan's, or from an even spread."""
    terms = game.terms
    plan = solve_due(
        terms.instance, run, RouteSet(terms.routes, terms.growing), trucks=trucks, start=start,
        gap=terms.gap, steps=terms.steps, max_loadings=_LOADINGS, threads=terms.threads,
        by_trees=terms.by_trees,
    )  # fmt: skip
    polished = _polish(game, game.point(plan), run) if _has_jacobian(game) else None
    return polished if polished and polished.gap < plan.gap else plan


def follower_equilibrium(game: Game, point: Floats, run: Run) -> FlowPattern:
    """The equilibrium of the cars that lies nearest to the point, which suits the leader best.

    Where there is none nearby, it is the one that they drift to.
    """
    polished = _polish(game, point, run)
    if polished and (polished.gap <= game.terms.gap or run.stopped):
        return polished
    start = polished or game.check(point)
    drifted = solve_followers(game, start.trucks, start, run)
    return min(drifted, polished or drifted, key=game.rank)


def project_onto_rules(game: Game, point: Floats) -> Floats | None:
    """The point, with as few trucks moved as the leader's rules need. ``None`` if they conflict."""
    if game.terms.rows is None:
        return point
    plan = game.check(point)
    if (trucks := within_rules(game, plan.trucks, plan)) is None:
        return None
    return np.vstack((point[: game.split], game.trucks.from_rates(plan.cars, trucks)))


def within_rules(game: Game, trucks: Floats, like: FlowPattern) -> Floats | None:
    """The same for the trucks' rates, which are moved to where ``like`` has low costs."""
    if (rows := game.terms.rows) is None:
        return trucks
    return rows.nearest(
        trucks, game.loader.price(game.loader.volumes_at(like.assessed[0].loaded.wait))
    )


def _has_jacobian(game: Game) -> bool:
    terms = game.terms
    return not (terms.growing or terms.by_trees or game.instance.dispersion)


def _polish(game: Game, point: Floats, run: Run) -> FlowPattern | None:
    if not _has_jacobian(game):
        return None
    point = np.vstack((game.tidy(point)[: game.split], point[game.split :]))
    if not is_affordable(game, point):
        return None
    return game.check(refine(game, point, None, _POLISHING_STEPS, run))

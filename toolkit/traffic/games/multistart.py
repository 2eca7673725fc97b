"""``auto``: several searches from different settings, then more from the best plan found."""

from functools import partial

import numpy as np

from toolkit.runtime.executor import all_jobs
from toolkit.runtime.run import Run
from toolkit.traffic.arrays import Floats
from toolkit.traffic.flow_pattern import FlowPattern
from toolkit.traffic.games.descent import descend
from toolkit.traffic.games.game import Ending, Game, Terms
from toolkit.traffic.games.refinement import is_affordable, refine
from toolkit.traffic.games.response import follower_equilibrium, project_onto_rules
from toolkit.traffic.options import TrafficOptions

# These values are judgements. More starts, stages and loadings trade time for better plans.
_STARTS, _LARGE_STARTS, _STAGES, _LOADINGS_PER_STAGE = 12, 2, 6, 150
# A light first weight on the cars' gap explores further; a heavy last one restores equilibrium.
_FIRST_WEIGHTS = {"mpo": (0.8, 2.5), "utc": (1.0, 2.2)}
_LAST_WEIGHT = 20.0
_WORTH_A_PROCESS = 2000
"""Routes × intervals × steps from which a search takes longer than starting a worker."""

Setting = tuple[float, float]
"""The first weight and the sharpness of one search."""


def multistart(game: Game, origin: FlowPattern, options: TrafficOptions, run: Run) -> None:
    """Update the incumbent with the plan that each search ends in. The seed alone decides them."""
    terms, random = game.terms, np.random.default_rng(options.seed)
    count = options.starts or (_LARGE_STARTS if terms.growing else _STARTS)
    first_wave = count - count // 3
    parallel = origin.cars.size * terms.steps >= _WORTH_A_PROCESS
    for wave, size in enumerate((first_wave, count - first_wave)):
        origin = (game.best or origin) if wave else origin
        search, starts = partial(_search, terms, origin), _settings(terms, size, random)
        part = run.part(label=f"wave {wave + 1}, {game.standing()}; ")
        game.take(all_jobs(search, starts, options, part, label="search", parallel=parallel))
    if game.best and not run.stopped and is_affordable(game, point := game.point(game.best)):
        run.report(f"refining, {game.standing()}")
        game.update_incumbent(follower_equilibrium(game, _finish(game, point, 60, run), run))


def _settings(terms: Terms, count: int, random: np.random.Generator) -> list[Setting]:
    """First weights and sharpnesses, spread evenly over their useful ranges on a log scale."""
    spread = (random.random(2) + np.outer(np.arange(count), (0.618, 0.414))) % 1
    lightest, heaviest = _FIRST_WEIGHTS[terms.model]
    return [(lightest * (heaviest / lightest) ** u, 40 * 20**v) for u, v in spread]


def _search(terms: Terms, origin: FlowPattern, setting: Setting, run: Run) -> Ending:
    """Descend, refine by linear programs if that is affordable, and solve for the cars."""
    game = Game(terms)
    point, (weight, sharpness) = game.point(origin), setting
    weights = _leader_share(game, point) * np.geomspace(weight, _LAST_WEIGHT, _STAGES)
    part = run.part(run.remaining / 2, "")
    point = descend(game, point, weights.tolist(), sharpness, _LOADINGS_PER_STAGE, part)
    allowed = project_onto_rules(game, game.tidy(point))
    if allowed is None:
        return None, game.cut_short
    if is_affordable(game, allowed):
        allowed = _finish(game, allowed, 20, run.part(run.remaining / 2, ""))
    return follower_equilibrium(game, allowed, run), game.cut_short


def _finish(game: Game, point: Floats, iterations: int, run: Run) -> Floats:
    for weight in (_LAST_WEIGHT, 10 * _LAST_WEIGHT):
        point = refine(game, point, weight * _leader_share(game, point), iterations, run)
    return point


def _leader_share(game: Game, point: Floats) -> float:
    """The leader's share of the traffic: the unit of the weights."""
    return float((game.leader_weights * point).sum() / point.sum())

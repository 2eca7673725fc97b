"""One case of a policy study, solved several times over so that its noise shows."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from formulations.traffic.data import Traffic
from toolkit.run import Run
from toolkit.traffic.due.solver import solve_due
from toolkit.traffic.flow_pattern import FlowPattern
from toolkit.traffic.games.api import LOADINGS, conflict_of, open_game, optimise
from toolkit.traffic.games.game import Game
from toolkit.traffic.options import GAMES, PolicyOptions
from toolkit.traffic.paths.routes import RouteSet

MEASURES = ("cars", "trucks", "total")
# A search under a ban begins at the best plan without it, so it gets fewer starts. A judgement.
_STARTS_WITH_A_BAN = 2


@dataclass(frozen=True)
class PolicyCase:
    """An instance, with its ban among its rules. ``origin`` is the best plan without the ban."""

    instance: Traffic
    options: PolicyOptions
    origin: FlowPattern | None = None
    seconds: float = math.inf


@dataclass(frozen=True)
class RestartOutcome:
    """Where one restart ended. ``rank`` is the leader's: lower is better."""

    plan: FlowPattern
    costs: dict[str, float]
    converged: bool
    rank: tuple[bool, float]
    truck_arcs: frozenset[str]


@dataclass(frozen=True)
class SolvedCase:
    outcomes: list[RestartOutcome]
    conflict: list[Mapping[str, str]]
    complete: bool
    seconds: float


def solve_case(case: PolicyCase, run: Run) -> SolvedCase:
    """The restarts of a game differ in their seed; those of ``due`` in their first departures."""
    options, run = case.options, run.part(case.seconds, "")
    play = open_game(case.instance, options, run.part(run.remaining / 3, ""))
    terms, outcomes, complete = play.game.terms, [], True
    for restart, part in _shares(run, options.restarts):
        game, seed = Game(terms), (options.seed * options.restarts + restart) % 2**31
        plan: FlowPattern | None = play.uncontrolled
        if options.model in GAMES:
            starts = options.starts or (_STARTS_WITH_A_BAN if case.origin else None)
            attempt = replace(play, game=game, details={})
            optimise(attempt, replace(options, seed=seed, starts=starts), part, case.origin)
            if attempt.conflict:
                return SolvedCase([], conflict_of(attempt), True, run.elapsed)
            plan, complete = game.best, complete and not attempt.cut_short
        elif restart:
            cars, trucks = play.uncontrolled.cars, play.uncontrolled.trucks
            scatter = np.random.default_rng(seed).exponential(size=cars.shape)
            rates = scatter * cars.mean(), scatter * trucks.mean()
            plan = solve_due(
                case.instance, part, RouteSet(terms.routes, terms.growing), start=rates,
                gap=terms.gap, steps=terms.steps, threads=1,
                max_loadings=options.max_loadings or LOADINGS,
            )  # fmt: skip
        complete &= not part.stopped
        if plan:
            outcomes.append(_outcome(game, plan))
    return SolvedCase(outcomes, [], complete and len(outcomes) == options.restarts, run.elapsed)


def _shares(run: Run, count: int) -> Iterator[tuple[int, Run]]:
    """An equal part of the time left for each restart. The first is made even if there is none."""
    for index in range(count):
        if index and run.stopped:
            return
        yield index, run.part(run.remaining / (count - index), f"restart {index + 1}: ")


def _outcome(game: Game, plan: FlowPattern) -> RestartOutcome:
    used = plan.trucks.sum(axis=1) > 1e-9 * plan.trucks.sum()
    arcs = frozenset(arc for index in np.flatnonzero(used) for arc in plan.routes[index].arcs)
    converged = plan.gap <= game.terms.gap
    costs = plan.class_costs(game.instance)
    return RestartOutcome(plan, costs, converged, game.rank(plan), arcs)

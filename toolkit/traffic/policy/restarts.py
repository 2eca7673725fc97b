"""One case of a policy study, solved several times over so that its noise shows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from formulations.traffic.choice_costs import bans, tolls_on
from formulations.traffic.data import VEHICLE_CLASSES, Traffic, VehicleClass
from formulations.traffic.roads import as_routes
from formulations.traffic.rules import Charge
from toolkit.runtime.catalog import Method
from toolkit.runtime.run import Run
from toolkit.traffic.choice.flow_pattern import FlowPattern, rates_on
from toolkit.traffic.due.solver import solve_due, target_gap
from toolkit.traffic.games.game import Game
from toolkit.traffic.games.methods import GameMethod
from toolkit.traffic.games.solving import MAX_LOADINGS, conflict_of, open_game, optimise
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.tariffs import tariff_of
from toolkit.traffic.options import EquilibriumOptions, GameOptions, MultistartOptions
from toolkit.traffic.paths.routes import RouteSet, find_routes

MEASURES = ("cars", "trucks", "total")
# A search under a ban begins at the best plan without it, so it gets fewer starts. A judgement.
_STARTS_WITH_A_BAN = 2


@dataclass(frozen=True)
class PolicyCase:
    """An instance, with its candidate among its rules. ``origin`` is the baseline's plan."""

    instance: Traffic
    method: Method
    options: EquilibriumOptions
    restarts: int
    origin: FlowPattern | None = None


@dataclass(frozen=True)
class RestartOutcome:
    """Where one restart ended. ``rank`` is the leader's: lower is better."""

    plan: FlowPattern
    costs: dict[str, float]
    converged: bool
    rank: tuple[bool, float]
    truck_arcs: frozenset[str]
    toll_revenue: float
    trucks_in_ban: float


@dataclass
class SolvedCase:
    """It is ``complete`` if every restart ran to its end."""

    outcomes: list[RestartOutcome] = field(default_factory=list)
    conflict: list[Mapping[str, str]] = field(default_factory=list)
    complete: bool = True
    seconds: float = 0.0


def solve_case(case: PolicyCase, run: Run) -> SolvedCase:
    """The restarts of a game differ in their seed; those of ``due`` in their first departures."""
    solved, run = SolvedCase(), run.part(label="")
    (_play if case.options.has_leader else _equilibrate)(case, solved, run)
    solved.complete &= not run.stopped
    solved.seconds = run.elapsed
    return solved


def _restarts(case: PolicyCase, run: Run) -> Iterator[tuple[int, int, Run]]:
    """The number, the seed and the run of each. The first is made even if no time is left."""
    for index in range(case.restarts):
        if index and run.stopped:
            return
        seed = (case.options.seed * case.restarts + index) % 2**31
        yield index, seed, run.part(label=f"restart {index + 1}: ")


def _routes(case: PolicyCase) -> RouteSet:
    """The case's own first routes, and those that the baseline generated."""
    found = find_routes(case.instance)
    if not (found.growing and case.origin):
        return found
    paths = ((route.demand, route.arcs) for route in (*found.routes, *case.origin.routes))
    return RouteSet(as_routes(case.instance, paths), found.growing)


def _equilibrate(case: PolicyCase, solved: SolvedCase, run: Run) -> None:
    options, found = case.options, _routes(case)
    gap, steps = target_gap(options.gap, found, tight=True), options.steps
    start = rates_on(found.routes, case.origin) if case.origin else None
    for restart, seed, part in _restarts(case, run):
        if restart:
            first = solved.outcomes[0].plan
            found, steps = RouteSet(first.routes, found.growing), first.steps
            scatter = np.random.default_rng(seed).exponential(size=first.cars.shape)
            start = scatter * first.cars.mean(), scatter * first.trucks.mean()
        plan = solve_due(
            case.instance, part, found, start=start, gap=gap, steps=steps,
            max_loadings=options.max_loadings or MAX_LOADINGS, threads=options.jobs,
        )  # fmt: skip
        solved.outcomes.append(_outcome(case.instance, plan, gap, (plan.gap > gap, restart)))


def _play(case: PolicyCase, solved: SolvedCase, run: Run) -> None:
    method, options = case.method, case.options
    assert isinstance(method, GameMethod) and isinstance(options, GameOptions)
    play = open_game(case.instance, method, options, run, case.origin, _routes(case))
    terms = play.game.terms
    if case.origin and not case.instance.dispersion and isinstance(options, MultistartOptions):
        options = replace(options, starts=options.starts or _STARTS_WITH_A_BAN)
    for restart, seed, part in _restarts(case, run):
        game, origin = Game(terms), case.origin
        attempt = replace(play, game=game, details={})
        if restart and case.instance.dispersion:  # That search draws nothing at random itself.
            point = game.point(origin or play.uncontrolled)
            scatter = np.random.default_rng(seed).exponential(size=point.shape)
            origin = game.check(game.project(point * scatter))
        optimise(attempt, method, replace(options, seed=seed), part, origin)
        if attempt.conflict:
            solved.outcomes, solved.conflict = [], conflict_of(attempt)
            return
        solved.complete &= not game.cut_short
        if best := game.best:
            solved.outcomes.append(_outcome(case.instance, best, terms.gap, game.rank(best)))


def _outcome(
    instance: Traffic, plan: FlowPattern, gap: float, rank: tuple[bool, float]
) -> RestartOutcome:
    used = plan.trucks.sum(axis=1) > 1e-9 * plan.trucks.sum()
    arcs = frozenset(arc for index in np.flatnonzero(used) for arc in plan.routes[index].arcs)
    revenue = _collected(instance, plan, {v: tolls_on(instance, v) for v in VEHICLE_CLASSES})
    in_ban = _collected(instance, plan, {"trucks": bans(instance, 1.0)})
    costs = plan.class_costs(instance)
    return RestartOutcome(plan, costs, plan.gap <= gap, rank, arcs, revenue, in_ban)


def _collected(
    instance: Traffic, plan: FlowPattern, tolls: Mapping[VehicleClass, list[Charge]]
) -> float:
    if not any(tolls.values()):
        return 0.0
    loader = Loader(instance, plan.routes, plan.steps)
    volume = loader.volumes(instance.equivalents(plan.cars, plan.trucks))
    paid = (
        loader.charges(volume, tariff_of(instance, charges, loader.step), plan.rates(each))[1]
        for each, charges in tolls.items()
        if charges
    )
    return float(sum(by_arc.sum() for by_arc in paid))

"""One case of a policy study, solved several times over so that its noise shows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from formulations.traffic.data import Traffic
from toolkit.runtime.catalog import Method
from toolkit.runtime.run import Run
from toolkit.traffic.checks import suits_trees
from toolkit.traffic.choice.budget import LoadingBudget
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.due.assessment import refined
from toolkit.traffic.due.logit_equilibrium import LogitEquilibrium
from toolkit.traffic.due.solver import solve_due, target_gap
from toolkit.traffic.games.game import Game
from toolkit.traffic.games.methods import GameMethod
from toolkit.traffic.games.solving import MAX_LOADINGS, conflict_of, open_game, optimise
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.routes import Routes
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
    is_proved: bool
    """Whether no path that the search left untried could open the gap."""
    rank: tuple[bool, float]
    truck_arcs: frozenset[str]
    toll_revenue: float
    trucks_in_ban: float
    refined_total: float | None = None
    """The total cost on a much finer grid, where a verdict may rest on it."""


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
    return RouteSet(
        found.routes.joined(Routes.of(case.instance, case.origin.routes)), found.growing
    )


def _equilibrate(case: PolicyCase, solved: SolvedCase, run: Run) -> None:
    options, found = case.options, _routes(case)
    gap, steps = target_gap(options.gap, found, tight=True), options.steps
    start, by_trees = case.origin, suits_trees(case.instance)
    for restart, seed, part in _restarts(case, run):
        if restart:
            first = solved.outcomes[0].plan
            found = RouteSet(Routes.of(case.instance, first.routes), found.growing)
            steps = first.steps
            start = _scattered(case, found.routes, first, np.random.default_rng(seed))
        plan = solve_due(
            case.instance, part, found, start=start, gap=gap, steps=steps,
            max_loadings=options.max_loadings or MAX_LOADINGS, threads=options.jobs,
            by_trees=by_trees,
        )  # fmt: skip
        outcome = _outcome(case, plan, gap, (plan.gap > gap, restart), part)
        # Logit travellers start from the waits alone, and a city's rates are large.
        is_slim = case.instance.dispersion or (case.origin and restart)
        solved.outcomes.append(replace(outcome, plan=plan.without_rates()) if is_slim else outcome)
        del plan, outcome


def _scattered(
    case: PolicyCase, routes: Routes, first: FlowPattern, random: np.random.Generator
) -> FlowPattern:
    if case.instance.dispersion:
        loader = Loader(
            case.instance, routes, first.steps, case.options.jobs, by_trees=first.by_trees
        )
        travellers = LogitEquilibrium(loader, None, LoadingBudget(Run()))
        return first.guessing(travellers.scattered(random), first.steps)
    scatter = random.exponential(size=first.cars.shape)
    return FlowPattern(
        routes, first.steps, scatter * first.cars.mean(), scatter * first.trucks.mean()
    )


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
            trucks = game.schedule(origin := origin or play.uncontrolled)
            trucks = game.trucks.project(
                trucks * np.random.default_rng(seed).exponential(size=trucks.shape)
            )
            origin = replace(origin, trucks=game.trucks.rates(trucks)[1])
        optimise(attempt, method, replace(options, seed=seed), part, origin)
        if attempt.conflict:
            solved.outcomes, solved.conflict = [], conflict_of(attempt)
            return
        solved.complete &= not game.cut_short
        if best := game.best:
            solved.outcomes.append(_outcome(case, best, terms.gap, game.rank(best), part))


def _outcome(
    case: PolicyCase, plan: FlowPattern, gap: float, rank: tuple[bool, float], run: Run
) -> RestartOutcome:
    routes, found = Routes.of(case.instance, plan.routes), plan.assessed[0]
    trucks = plan.trucks.sum(axis=1)
    used = np.unique(routes.take(np.flatnonzero(trucks > 1e-9 * trucks.sum())).arcs)
    may_save = not case.origin or found.costs["total"] < case.origin.costs["total"]
    is_used = plan.gap <= gap and (case.options.has_leader or (may_save and not rank[1]))
    fine = plan.assessed[1] if len(plan.assessed) > 1 else None
    if is_used and not fine and not run.stopped:
        fine = refined(case.instance, plan, found, (), case.options.jobs, run)
    return RestartOutcome(
        plan, found.costs, plan.gap <= gap, found.gap_bound <= gap, rank,
        frozenset(case.instance.arcs[n].id for n in used),
        found.tolls["total"], found.trucks_in_ban, fine.costs["total"] if fine else None,
    )  # fmt: skip

"""Solves ``mpo`` and ``utc`` by any method, and sets the answer beside its alternatives."""

from collections.abc import Mapping
from dataclasses import replace

from formulations.traffic.data import Traffic
from toolkit.results import Result
from toolkit.run import Run
from toolkit.traffic.departures import is_given
from toolkit.traffic.due.solver import solve_due, target_gap
from toolkit.traffic.flow_pattern import FlowPattern
from toolkit.traffic.games.annealing import anneal
from toolkit.traffic.games.game import Game, Play, Terms
from toolkit.traffic.games.multistart import multistart
from toolkit.traffic.games.projected_gradient import projected_gradient
from toolkit.traffic.games.response import follower_equilibrium, project_onto_rules
from toolkit.traffic.games.rules import leader_rules, truck_rows
from toolkit.traffic.games.scenarios import RIVALS, comparison, replayed
from toolkit.traffic.options import TrafficOptions
from toolkit.traffic.paths.routes import RouteSet, find_routes
from toolkit.traffic.results import NUMBA, empty_result, traffic_result

_METHODS = {"auto": multistart, "annealing": anneal, "projected-gradient": projected_gradient}
# Judgements: the loadings allowed for no control, before the search must start; the routes × grid
# points up to which ``auto`` loads Ipopt to consider a finish; the excess of a replay that warns.
LOADINGS, _IPOPT_FINISH, _REPLAY_TOLERANCE = 30_000, 1000, 0.01


def solve(instance: Traffic, options: TrafficOptions, run: Run) -> Result:
    play = open_game(instance, options, run.part(0.35 * run.remaining, "no control: "))
    if is_given(instance, "trucks"):
        run.warn(f"The trucks' given departures are not used: in {options.model} they are chosen.")
    game = play.game
    name, scenario = RIVALS[options.model]
    rival = scenario(game, play.uncontrolled, run.part(0.2 * run.remaining, f"{name}: "))
    if options.method == "auto" and not leader_rules(instance):
        game.update_incumbent(rival)
    searching = run.part(0.9 * run.remaining, "", warns=True)
    optimise(play, options, searching)
    cut_short = play.cut_short or searching.stopped
    if game.best is None:
        if not play.conflict:
            run.warn("The run stopped before any plan was found that keeps to the rules.")
        return empty_result(instance, options, run, play.method, play.solver, conflict_of(play))

    replay = None if run.stopped else replayed(game, game.best, run.part(label="replay: "))
    if replay and (game.terms.rows or not leader_rules(instance)):
        game.update_incumbent(replay)
    plans = {"no control": play.uncontrolled, name: rival, "optimised": game.best}
    if replay:
        plans["replayed"] = replay
        _warn_of_other_equilibria(game, game.best, replay, run)
    if cut_short:
        run.warn("The search was cut short. This is the best plan checked by then.")
    return traffic_result(
        instance, options, run, replace(game.best, history=()), method=play.method,
        selfish=("cars",), target=game.terms.gap,
        status="limit" if cut_short else None, solver=play.solver,
        comparison=comparison(game, plans), search={"history": game.history},
        **play.details,
    )  # fmt: skip


def conflict_of(play: Play) -> list[Mapping[str, str]]:
    names = ", ".join(leader_rules(play.game.instance))
    return [{"rule": names, "message": play.conflict}] if play.conflict else []


def open_game(instance: Traffic, options: TrafficOptions, run: Run) -> Play:
    """Solve the equilibrium without control, which also settles the routes and the loading step."""
    found = find_routes(instance)
    gap = target_gap(options.gap, found, tight=True)
    method, solver, steps, start = options.method, NUMBA, options.steps, None
    linear = not leader_rules(instance) or truck_rows(instance, found.routes) is not None
    if method == "ipopt" or options.loading == "taylor" or not linear:
        from toolkit.solvers.ipopt import backend
        from toolkit.traffic.dae.api import starting_plan

        method, solver = "ipopt", backend(options.solver)
        whole = bool(leader_rules(instance)) or options.cold or options.loading == "taylor"
        rough, _ = starting_plan(instance, replace(options, cold=False), run, whole=whole)
        steps, start = rough.steps, (rough.cars, rough.trucks)
        found = RouteSet(rough.routes, found.growing)
    uncontrolled = solve_due(
        instance, run, found, start=start, gap=gap, steps=steps,
        max_loadings=options.max_loadings or LOADINGS, threads=options.jobs,
    )  # fmt: skip
    routes = uncontrolled.routes
    rows = truck_rows(instance, routes) if leader_rules(instance) else None
    if leader_rules(instance) and rows is None and method != "ipopt":
        # The rules were linear on the first routes, and are not on the generated ones.
        return open_game(instance, replace(options, method="ipopt"), run)
    terms = Terms(instance, routes, uncontrolled.steps, options.model, gap, found.growing, rows)
    return Play(Game(terms), uncontrolled, method, solver)


def optimise(
    play: Play, options: TrafficOptions, run: Run, origin: FlowPattern | None = None
) -> None:
    """Search from ``origin``, or from no control. The game keeps the best plan."""
    game = play.game
    ruled = bool(leader_rules(game.instance))
    cold = options.cold and options.method != "auto"
    point = game.point(origin or play.uncontrolled)
    if cold:
        point = game.project(0 * point)
    allowed = project_onto_rules(game, point)
    if allowed is None:
        play.conflict = "no truck plan meets the demand and these rules together"
        return
    if cold and play.method != "annealing":
        start = game.check(allowed)
    else:
        start = follower_equilibrium(game, allowed, run.part(0.3 * run.remaining, "first plan: "))
        if game.terms.rows or not ruled:
            game.update_incumbent(start)
    if cold and not ruled:
        game.update_incumbent(play.uncontrolled)
    if not game.trucks.total.size:
        run.warn("There are no trucks, so the leader has nothing to decide.")
        game.update_incumbent(start)
        play.method = play.uncontrolled.method
    elif play.method != "ipopt":
        _METHODS[play.method](game, start, options, run)
        if play.method == "auto":
            play.method = "adjoint-search"
            _ipopt_finish(play, options, run)
    elif not run.stopped:
        from toolkit.traffic.games.mpcc import solve_mpcc

        solve_mpcc(play, start, options, run)


def _ipopt_finish(play: Play, options: TrafficOptions, run: Run) -> None:
    game, best = play.game, play.game.best
    if best is None or run.stopped or best.cars.size * best.steps > _IPOPT_FINISH:
        return
    from toolkit.traffic.games.mpcc import is_small, solve_mpcc

    if is_small(game, best) and not game.terms.growing:
        play.method += "+ipopt"
        solve_mpcc(play, best, replace(options, cold=False, starts=1), run)


def _warn_of_other_equilibria(game: Game, best: FlowPattern, replay: FlowPattern, run: Run) -> None:
    excess = game.objective(replay) / (game.objective(best) or 1.0) - 1
    if excess > _REPLAY_TOLERANCE and replay.gap <= max(game.terms.gap, 1e-4):
        run.warn(
            "Against this schedule the cars have more than one equilibrium, and the plan counts on "
            f"the one that suits the leader. Replayed from scratch, it costs {excess:.1%} more."
        )

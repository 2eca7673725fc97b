"""Solves ``mpo`` and ``utc`` by any method, and sets the answer beside its alternatives."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from formulations.errors import InputError, Problem
from formulations.traffic.data import Traffic
from toolkit.results import ResultData
from toolkit.runtime.run import Run
from toolkit.traffic.assessment import before_reporting
from toolkit.traffic.departures import is_given
from toolkit.traffic.due.dispersed import agreement
from toolkit.traffic.due.solver import solve_due, target_gap
from toolkit.traffic.flow_pattern import FlowPattern, rates_on
from toolkit.traffic.games.annealing import anneal
from toolkit.traffic.games.game import Game, Play, Terms
from toolkit.traffic.games.implicit import implicit_search
from toolkit.traffic.games.informed import informed_trucks
from toolkit.traffic.games.multistart import multistart
from toolkit.traffic.games.projected_gradient import projected_gradient
from toolkit.traffic.games.replay import best_on_replay
from toolkit.traffic.games.response import follower_equilibrium, project_onto_rules
from toolkit.traffic.games.rules import leader_rules, truck_rows
from toolkit.traffic.games.scenarios import INFORMED, RIVALS, comparison, gains, replayed
from toolkit.traffic.games.whole_trucks import in_whole_trucks
from toolkit.traffic.options import TrafficOptions
from toolkit.traffic.paths.routes import RouteSet, find_routes
from toolkit.traffic.results import NUMBA, empty_result, traffic_result

_METHODS = {"auto": multistart, "annealing": anneal, "projected-gradient": projected_gradient}
# Judgements: the loadings allowed for no control, before the search must start; the routes × grid
# points up to which ``auto`` loads Ipopt to consider a finish; the excess of a replay that warns.
MAX_LOADINGS, _IPOPT_FINISH, _REPLAY_TOLERANCE = 30_000, 1000, 0.01


def solve(instance: Traffic, options: TrafficOptions, run: Run) -> ResultData:
    play = open_game(instance, options, run.part(0.35 * run.remaining, "no control: "))
    if is_given(instance, "trucks"):
        run.warn(f"The trucks' given departures are not used: in {options.model} they are chosen.")
    game, origin = play.game, None
    if options.whole_trucks and not game.checks_its_rules:
        message = "--whole-trucks keeps only to rules that are linear in the trucks' departures"
        raise InputError(Problem(message, "Leave it out, or the rule with --without."))
    used = int(np.count_nonzero([play.uncontrolled.cars, play.uncontrolled.trucks]))
    whole_run, run = run, before_reporting(run, instance, len(game.terms.routes), used, least=0.5)
    name, scenario = RIVALS[options.model]
    rival = scenario(game, play.uncontrolled, run.part(0.2 * run.remaining, f"{name}: "))
    plans = {"no control": play.uncontrolled, name: rival}
    if instance.dispersion and game.trucks.total.size:
        part = run.part(0.2 * run.remaining, f"{INFORMED}: ")
        if informed := informed_trucks(game, play.uncontrolled, part):
            plans[INFORMED], origin = informed, informed if options.method == "auto" else None
        else:
            run.warn("Informed trucks found no equilibrium, so the gain is not split by its cause.")
    if options.method == "auto" and not leader_rules(instance):
        for plan in plans.values() if instance.dispersion else (rival,):
            game.update_incumbent(plan)
    share = 0.5 if options.plan_for == "replay" else 0.8 if options.whole_trucks else 0.9
    searching = run.part(share * run.remaining, "", warns=True)
    optimise(play, options, searching, origin)
    play.cut_short |= searching.stopped
    if game.best is None:
        if not play.conflict:
            run.warn("The run stopped before any plan was found that keeps to the rules.")
        return empty_result(
            instance, options, whole_run, play.method, play.solver, conflict_of(play)
        )

    if play.cut_short:
        game.relax_the_gap()
    answer = _replay_and_round(play, plans, options, run)
    if play.cut_short:
        run.warn("The search was cut short. This is the best plan checked by then.")
    play.details |= agreement(instance, answer, answer.trucks, options, run)
    return traffic_result(
        instance, options, whole_run, replace(answer, history=()), method=play.method,
        selfish=("cars",), target=game.terms.gap,
        status="limit" if play.cut_short else None, solver=play.solver,
        comparison=comparison(game, plans), gains=gains(game, plans),
        search={"history": game.history}, **play.details,
    )  # fmt: skip


def _replay_and_round(
    play: Play, plans: dict[str, FlowPattern], options: TrafficOptions, run: Run
) -> FlowPattern:
    """Add the best plan to ``plans``, with its replay and its whole trucks. Gives the answer."""
    game = play.game
    assert game.best is not None
    replaying = run.part(run.remaining / 2 if options.whole_trucks else run.remaining, "replay: ")
    if options.plan_for == "replay":
        plans |= best_on_replay(play, options, replaying)
        play.cut_short |= replaying.stopped
        answer = plans.get("replayed", game.best)
    else:
        replay = None if run.stopped else replayed(game, game.best, replaying)
        if replay and game.checks_its_rules:
            game.update_incumbent(replay)
        plans["optimised"] = answer = game.best
        if replay:
            plans["replayed"] = replay
            _warn_of_other_equilibria(game, answer, replay, run)
    if options.whole_trucks:
        whole = in_whole_trucks(game, answer, options, run.part(label="whole trucks: ", warns=True))
        if whole:
            plans["whole trucks"] = answer = whole
        play.cut_short |= whole is None
    return answer


def conflict_of(play: Play) -> list[Mapping[str, str]]:
    names = ", ".join(leader_rules(play.game.instance))
    return [{"rule": names, "message": play.conflict}] if play.conflict else []


def open_game(
    instance: Traffic,
    options: TrafficOptions,
    run: Run,
    origin: FlowPattern | None = None,
    found: RouteSet | None = None,
) -> Play:
    """Solve the equilibrium without control, which also fixes the routes and the loading step."""
    found = found or find_routes(instance)
    gap = target_gap(options.gap, found, tight=True)
    method, solver, steps = options.method, NUMBA, options.steps
    start = rates_on(found.routes, origin) if origin else None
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
        max_loadings=options.max_loadings or MAX_LOADINGS, threads=options.jobs,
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
        if game.checks_its_rules:
            game.update_incumbent(start)
    if cold and not ruled:
        game.update_incumbent(play.uncontrolled)
    if not game.trucks.total.size:
        run.warn("There are no trucks, so the leader has nothing to decide.")
        game.update_incumbent(start)
        play.method = play.uncontrolled.method
    elif play.method == "auto" and game.instance.dispersion:
        play.method = "implicit-gradient"
        implicit_search(game, [start, play.uncontrolled] if origin else [start], options, run)
    elif play.method != "ipopt":
        _METHODS[play.method](game, start, options, run)
        if play.method == "auto":
            play.method = "adjoint-search"
            _ipopt_finish(play, options, run)
    elif not run.stopped:
        from toolkit.traffic.games.mpcc import solve_mpcc

        solve_mpcc(play, start, options, run)
    play.cut_short |= game.cut_short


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

"""Solves ``mpo`` and ``utc`` by any method, and sets the answer beside its alternatives."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from formulations.errors import InputError, Problem
from formulations.traffic.data import VEHICLE_CLASSES, Traffic
from toolkit.results import ResultData
from toolkit.runtime.run import Run
from toolkit.traffic.checks import is_compact
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.departures import is_given
from toolkit.traffic.due.agreement import agreement
from toolkit.traffic.due.assessment import reporting_seconds
from toolkit.traffic.due.solver import solve_due, target_gap
from toolkit.traffic.games.baselines import (
    INFORMED,
    RIVALS,
    comparison,
    gains,
    informed_trucks,
    replayed,
)
from toolkit.traffic.games.game import Game, Play, Terms
from toolkit.traffic.games.methods import GameMethod, Mpcc
from toolkit.traffic.games.replay import best_on_replay
from toolkit.traffic.games.response import follower_equilibrium, project_onto_rules
from toolkit.traffic.games.rules import leader_rules, truck_rows
from toolkit.traffic.games.whole_trucks import in_whole_trucks
from toolkit.traffic.loading.limits import NO_ROWS, entry_rows
from toolkit.traffic.loading.routes import Routes
from toolkit.traffic.options import GameOptions
from toolkit.traffic.paths.routes import RouteSet, find_routes
from toolkit.traffic.reach import limit_of
from toolkit.traffic.results.result import NUMBA, empty_result, traffic_result

MAX_LOADINGS = 30_000
"""For the equilibrium without control. After so many, the search must start."""
_REPLAY_TOLERANCE = 0.01
"""A replay that costs this share more than the plan is worth a warning."""


def solve(instance: Traffic, method: GameMethod, options: GameOptions, run: Run) -> ResultData:
    play = open_game(instance, method, options, run.opening("no control: "))
    if is_given(instance, "trucks"):
        run.warn(f"The trucks' given departures are not used: in {options.model} they are chosen.")
    game, origin = play.game, None
    if options.whole_trucks and not game.checks_its_rules:
        message = "--whole-trucks keeps only to rules that are linear in the trucks' departures"
        raise InputError(Problem(message, "Leave it out, or the rule with --without."))
    used = sum(int(np.count_nonzero(play.uncontrolled.rates(each))) for each in VEHICLE_CLASSES)
    is_city = is_compact(instance, options)
    reporting = reporting_seconds(instance, len(game.terms.routes), 0 if is_city else used)
    whole_run, run = run, run.leaving(reporting, needed=True)
    from_rivals = method.improves_on_rivals and not play.by_ipopt
    name, scenario = RIVALS[options.model]
    plans: dict[str, FlowPattern] = {}

    def compare_with(name: str, plan: FlowPattern, may_win: bool) -> None:
        if may_win and from_rivals and not leader_rules(instance):
            game.update_incumbent(plan)
        plans[name] = plan.without_rates()

    compare_with("no control", play.uncontrolled, may_win=bool(instance.dispersion))
    compare_with(name, scenario(game, play.uncontrolled, run.opening(f"{name}: ")), may_win=True)
    if instance.dispersion and game.trucks.total.size:
        if informed := informed_trucks(game, play.uncontrolled, run.opening(f"{INFORMED}: ")):
            compare_with(INFORMED, informed, may_win=not is_city)  # A city's would take room.
            origin = informed if from_rivals and not game.terms.by_trees else None
            del informed
        else:
            run.warn("Informed trucks found no equilibrium, so the gain is not split by its cause.")
    if options.plan_for == "replay":
        searching = run.turn(2, warns=True)
    else:
        searching = run.main(checks=1 + options.whole_trucks, warns=True)
    optimise(play, method, options, searching, origin)
    game.cut_short |= searching.stopped
    if game.best is None:
        if not play.conflict:
            run.warn("The run stopped before any plan was found that keeps to the rules.")
        return empty_result(
            instance, options, whole_run, play.method, play.solver, conflict_of(play)
        )

    if game.cut_short:
        game.relax_the_gap()
    if instance.dispersion:
        play.uncontrolled = plans["no control"]
    answer = _replay_and_round(play, plans, options, run)
    plans = {name: plan.without_rates() for name, plan in plans.items()}
    if game.cut_short:
        run.warn("The search was cut short. This is the best plan checked by then.")
    play.details |= agreement(instance, answer, answer.trucks, options, run)
    return traffic_result(
        instance, options, whole_run, replace(answer, history=()), method=play.method,
        selfish=("cars",), target=game.terms.gap,
        status="limit" if game.cut_short else None, solver=play.solver,
        comparison=comparison(game, plans), gains=gains(game, plans),
        search={"history": game.history}, **play.details,
    )  # fmt: skip


def _replay_and_round(
    play: Play, plans: dict[str, FlowPattern], options: GameOptions, run: Run
) -> FlowPattern:
    """Add the best plan to ``plans``, with its replay and its whole trucks. Gives the answer."""
    game = play.game
    assert game.best is not None
    replaying = run.turn(1 + options.whole_trucks, "replay: ")
    if options.plan_for == "replay":
        plans |= best_on_replay(play, options, replaying)
        game.cut_short |= replaying.stopped
        answer = plans.get("replayed", game.best)
    else:
        replay = None if run.stopped else replayed(game, game.best, replaying)
        if replay and replaying.stopped and replay.gap > game.terms.gap:
            run.warn("There was no time for the cars to settle in the replay, so it is left out.")
            replay = None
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
        game.cut_short |= whole is None
    return answer


def conflict_of(play: Play) -> list[Mapping[str, str]]:
    limits = (rule.name for rule, _ in play.game.terms.entries.names)
    names = ", ".join(leader_rules(play.game.instance) or dict.fromkeys(limits))
    return [{"rule": names, "message": play.conflict}] if play.conflict else []


def open_game(
    instance: Traffic,
    method: GameMethod,
    options: GameOptions,
    run: Run,
    origin: FlowPattern | None = None,
    found: RouteSet | None = None,
) -> Play:
    """Solve the equilibrium without control, which also fixes the routes and the loading step."""
    found = found or find_routes(instance)
    gap = target_gap(options.gap, found, tight=True)
    solver, steps = NUMBA, options.steps
    start, by_trees = origin, method.on_trees(instance) and options.loading == "exact"
    entries, is_listed = NO_ROWS, bool(leader_rules(instance))
    if by_trees:  # The leader's trucks pay no prices, so it must keep to the limits on them.
        entries = entry_rows(instance, ["equilibrium"], on_trucks=True)
        with suppress(InputError):  # It is raised for a rule that looks at more than entries.
            entries = entry_rows(instance, ["leader", "equilibrium"], on_trucks=True)
            is_listed = False
    linear = not is_listed or truck_rows(instance, found.routes) is not None
    if by_ipopt := method.by_ipopt or options.loading == "taylor" or not linear:
        if reason := limit_of(instance):
            message = f"{reason}, and a leader's rule is not linear in departures or entries"
            raise InputError(Problem(message, "Use solve with --method ipopt.", instance.source))
        from toolkit.solvers.ipopt import backend
        from toolkit.traffic.dae.solving import starting_plan

        method, solver = Mpcc(), backend(options.solver)
        whole = bool(leader_rules(instance)) or options.cold or options.loading == "taylor"
        try:
            rough, _ = starting_plan(instance, replace(options, cold=False), run, whole=whole)
        except InputError as error:
            rules = ", ".join(leader_rules(instance))
            remedy = f"Only Ipopt can keep to {rules}. Use fewer intervals, or linear rules."
            problems = (each if linear else replace(each, remedy=remedy) for each in error.problems)
            raise InputError(*problems) from error
        steps, start, by_trees, entries = rough.steps, rough, False, NO_ROWS
        found = RouteSet(Routes.of(instance, rough.routes), found.growing)
    uncontrolled = solve_due(
        instance, run, found, start=start, gap=gap, steps=steps,
        max_loadings=options.max_loadings or MAX_LOADINGS, threads=options.jobs, by_trees=by_trees,
    )  # fmt: skip
    routes = Routes.of(instance, uncontrolled.routes)
    rows = truck_rows(instance, routes) if is_listed else None
    if is_listed and rows is None and not by_ipopt:
        # The rules were linear on the first routes, and are not on the generated ones.
        return open_game(instance, Mpcc(), options, run)
    terms = Terms(
        instance, routes, uncontrolled.steps, options.model, gap, found.growing, rows, entries,
        by_trees, options.jobs,
    )  # fmt: skip
    return Play(Game(terms), uncontrolled, method.name, solver, by_ipopt)


def optimise(
    play: Play,
    method: GameMethod,
    options: GameOptions,
    run: Run,
    origin: FlowPattern | None = None,
) -> None:
    """Search from ``origin``, or from no control. The game keeps the best plan."""
    game, method = play.game, Mpcc() if play.by_ipopt else method
    ruled = bool(leader_rules(game.instance))
    cold = options.cold and not method.improves_on_rivals
    if game.terms.by_trees and not (origin or cold or game.terms.rows):
        game.update_incumbent(start := play.uncontrolled)
    else:
        point = game.point(origin or play.uncontrolled)
        allowed = project_onto_rules(game, game.project(0 * point) if cold else point)
        if allowed is None:
            play.conflict = "no truck plan meets the demand and these rules together"
            return
        if cold and not method.needs_settled_cars:
            start = game.check(allowed)
        else:
            start = follower_equilibrium(game, allowed, run.opening("first plan: "))
            if game.checks_its_rules:
                game.update_incumbent(start)
    if cold and not ruled:
        game.update_incumbent(play.uncontrolled)
    if not game.trucks.total.size:
        run.warn("There are no trucks, so the leader has nothing to decide.")
        game.update_incumbent(start)
        play.method = play.uncontrolled.method
    else:
        method.search(play, [start, play.uncontrolled] if origin else [start], options, run)
    if game.best is None and game.terms.entries.names and not (game.cut_short or run.stopped):
        play.conflict = "no truck plan was found that keeps to these rules; the search is local"


def _warn_of_other_equilibria(game: Game, best: FlowPattern, replay: FlowPattern, run: Run) -> None:
    excess = game.objective(replay) / (game.objective(best) or 1.0) - 1
    if excess > _REPLAY_TOLERANCE and replay.gap <= max(game.terms.gap, 1e-4):
        run.warn(
            "Against this schedule the cars have more than one equilibrium, and the plan counts on "
            f"the one that suits the leader. Replayed from scratch, it costs {excess:.1%} more."
        )

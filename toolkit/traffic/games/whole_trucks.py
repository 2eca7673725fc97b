"""Rounds a schedule to whole trucks on few routes, and solves the cars' equilibrium against it."""

import numpy as np

from toolkit.runtime.run import Run
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.games.game import Game
from toolkit.traffic.games.response import solve_followers
from toolkit.traffic.games.rules import TruckRows, truck_rows
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.options import GameOptions

# Two routes let a pair's trucks share a bottleneck with its bypass. Where the rules call for moves,
# opening a further route counts as this many. The search for them has so many seconds. Judgements.
_ROUTES, _OTHER_ROUTE, _SECONDS = 2, 100.0, 20.0
_NOISE = 1e-9


def in_whole_trucks(
    game: Game, plan: FlowPattern, options: GameOptions, run: Run
) -> FlowPattern | None:
    """The plan in whole trucks, with cars that settle from scratch. None if the rules forbid it."""
    terms, trucks, most = game.terms, game.trucks, options.routes_per_pair or _ROUTES
    h = _on_few_routes(game, game.schedule(plan), most)
    counts = _rounded(game, trucks.rates(h)[1] * trucks.length)
    rows = terms.rows or (truck_rows(terms.instance, terms.routes) if trucks.capped else None)
    if rows and not rows.hold(counts / trucks.length):
        repaired = _within_rows(
            rows, counts, trucks.length, game.loader.price(plan.assessed[0].volume), run
        )
        if repaired is None:
            run.warn(
                "No schedule in whole trucks was found that keeps exactly to the demands, the "
                "caps and the rules. This plan has fractions of trucks."
            )
            return None
        counts = repaired
    if parts := sum(demand.trucks % 1 > _NOISE for demand in terms.instance.demands):
        run.warn(
            f"{parts:,} of the demands are not a whole number of trucks. The last departure of "
            "each holds the fraction."
        )
    routes = np.bincount(terms.routes.demand, counts.any(axis=1))
    if routes.max() > most:
        run.warn(f"Windows or rules keep a pair's trucks on {routes.max():g} routes, not {most}.")
    whole_plan = solve_followers(game, counts / trucks.length, None, run)
    if run.stopped and whole_plan.gap > terms.gap:
        fault = "There was no time for the cars to settle against whole trucks."
    elif not game.obeys_entry_rows(whole_plan):
        fault = "In whole trucks the plan misses a rule on entries."
    else:
        return whole_plan
    run.warn(f"{fault} This plan has fractions of trucks.")
    return None


def _on_few_routes(game: Game, h: Floats, most: int) -> Floats:
    """Each demand's trucks on its busiest routes, in the plan's proportions.

    An interval of a window in which the plan uses none of them keeps its own routes.
    """
    trucks, kept = game.trucks, np.zeros_like(h)
    for first, end in zip(trucks.group_start[:-1], trucks.group_start[1:], strict=True):
        busiest = first + np.argsort(-h[first:end].sum(axis=1), kind="stable")[:most]
        kept[busiest] = h[busiest]
    kept = np.where(trucks.mean(kept, 1.0) > _NOISE, kept, h)
    return kept / np.maximum(trucks.mean(kept, 1.0), _NOISE)


def _rounded(game: Game, counts: Floats) -> Floats:
    """Round each demand's running total, in the order of time, so that it is never far behind."""
    whole, start = np.zeros_like(counts), game.loader.forest.trees.route_start
    for index in game.trucks.group_demand:
        rows, trips = slice(start[index], start[index + 1]), game.instance.demands[index].trucks
        in_time = counts[rows].T
        so_far = np.minimum(np.round(in_time.cumsum()), trips)
        so_far[np.flatnonzero(in_time > _NOISE * trips)[-1] :] = trips
        whole[rows] = np.diff(so_far, prepend=0.0).reshape(in_time.shape).T
    return whole


def _within_rows(
    rows: TruckRows, counts: Floats, length: float, cost: Floats, run: Run
) -> Floats | None:
    """The counts after the fewest moves of whole trucks that the rows need, to cheap slots."""
    adding = 1 + cost / cost.max() + _OTHER_ROUTE * ~counts.any(axis=1, keepdims=True)
    part = run.turn(2).part(_SECONDS)
    moves = rows.fewest_moves(counts.ravel(), adding.ravel(), part, length=length, whole=True)
    if moves is None:
        return None
    added, removed = np.round(moves).reshape(2, *counts.shape)
    return counts + added - removed

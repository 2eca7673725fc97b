"""The paths among which logit travellers choose, where the network has too many to list.

Every path gets a share under the logit rule, so the answer depends on the set. It is therefore
made once, and written into the instance as listed paths. Whatever is solved on that instance
afterwards offers the same choice.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from formulations.rules import Rule
from formulations.stopping import Stopped
from formulations.traffic.data import Path, Traffic
from formulations.traffic.roads import Arcs, Roads, closed_to_trucks, pair_of
from formulations.traffic.rules import charges_of, closures_of
from toolkit.runtime.run import Run
from toolkit.traffic.checks import suits_trees
from toolkit.traffic.choice.budget import LoadingBudget
from toolkit.traffic.choice.flow_pattern import Expected
from toolkit.traffic.due.logit_equilibrium import ON_TREES, LogitEquilibrium
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.routes import Routes
from toolkit.traffic.loading.sweep import PAID
from toolkit.traffic.loading.tariffs import EVER
from toolkit.traffic.paths.routes import (
    PATH_SET_STEPS,
    PathSet,
    RouteSet,
    find_routes,
    growing_demands,
)
from toolkit.traffic.paths.search import search_paths

# Paths are sought so many times, each at an equilibrium to this error, or until they
# grow by less than this share. More rounds find rarer paths, which slow every loading. Judgements.
_ROUNDS, _ERROR, _GROWTH = 6, 0.03, 0.02
# On trees the first rounds have so many times the dispersion, since a few paths jam. Each has only
# so many passes, and a quick search in about the last number of intervals. Judgements.
_HOTTER, _PASSES, _SEARCHED = (8, 4, 2, 1, 1), 12, 15


def with_path_set(
    instance: Traffic, run: Run, threads: int | None, cases: Sequence[Sequence[Rule]] = ()
) -> Traffic:
    """Under dispersion, the instance with listed paths for the pairs that would generate them.

    They are the paths that were the cheapest at some time while everyone chose selfishly, so they
    do not depend on the model or on given departures. Each of the ``cases`` is some further rules,
    and adds the detours that these would make the cheapest.
    """
    if not instance.dispersion or not (growing := growing_demands(instance)):
        return instance
    seeking = run.opening("seeking paths: ")
    selfish = replace(instance, departures=())
    routes, expected, by_trees = find_routes(selfish).routes, None, suits_trees(instance)
    try:
        for turn, hotter in enumerate(_HOTTER if by_trees else (1,) * _ROUNDS):
            travellers = _travellers(selfish, routes, seeking, threads)
            expected = expected or travellers.start(None)
            if by_trees:
                travellers.choose_by(sharpness=1 / (hotter * instance.dispersion))
                expected = travellers.survey(expected).expected
                expected = travellers.settle(expected, _ERROR, _PASSES, ON_TREES).expected
            else:
                expected = travellers.cool(expected, _ERROR).expected
            known, is_cool = len(routes), hotter == 1
            routes = routes.joined(_cheaper(travellers, expected, growing, turn, is_cool=is_cool))
            if is_cool and len(routes) - known < _GROWTH * len(routes):
                break
        assert expected is not None
        if expected.prices.size:  # Everyone needs a way round a limit, in case its price rises.
            high = np.isfinite(travellers.loader.charges.limits.high)
            dear = expected.prices + high * (instance.horizon.end - instance.horizon.start)
            routes = routes.joined(_cheaper(travellers, Expected(expected.wait, dear), growing))
        ruled = [replace(selfish, rules=(*selfish.rules, *rules)) for rules in cases]
        found = [_detours(case, routes, expected, growing, seeking, threads) for case in ruled]
        routes = routes.joined(*found)
    except Stopped:
        run.warn("Time ran out while paths were sought, so travellers choose among fewer of them.")
    if instance.departures:
        routes = routes.joined(
            Routes.along(selfish, [(d.demand, d.arcs) for d in instance.departures])
        )
    paths: tuple[Path, ...] = (
        *instance.paths,
        *_listed(instance, (p for p in routes.paths() if p[0] in growing)),
    )
    # Demands of one pair share its listed paths, and so have more routes than these.
    if len(set(map(pair_of, instance.demands))) == len(instance.demands):
        paths = PathSet(paths)
        paths.found = RouteSet(routes, frozenset(), expected)
    return replace(instance, paths=paths)


def _travellers(
    instance: Traffic, routes: Routes, run: Run, threads: int | None
) -> LogitEquilibrium:
    loader = Loader(instance, routes, PATH_SET_STEPS, threads, by_trees=suits_trees(instance))
    return LogitEquilibrium(loader, None, LoadingBudget(run))


def _cheaper(
    travellers: LogitEquilibrium,
    expected: Expected,
    demands: Collection[int],
    turn: int = 0,
    *,
    is_cool: bool = True,
) -> Routes:
    """Paths that in some interval beat the known ones, and the mean cost of their travellers."""
    loader, feasible = travellers.loader, travellers.feasible
    tally, cheapest, _ = travellers.tally(expected := travellers.priced(expected))
    in_use = int(np.diff(feasible.span).min())
    every = max(in_use // _SEARCHED, 1) if loader.by_trees else 1
    paid, some = tally[:, PAID] / feasible.group_total, slice(3 * turn % every, None, every)
    # The quick search misses the detours that wait for a charge to end.
    is_timed = is_cool and (loader.charges.tariff.end < EVER).any()
    return search_paths(
        loader, feasible, expected, cheapest, paid, demands, travellers.budget.run,
        greedy=loader.by_trees and not is_timed, intervals=some,
    ).routes  # fmt: skip


def _detours(
    case: Traffic, routes: Routes, expected: Expected, growing: Collection[int], run: Run,
    threads: int | None,
) -> Routes:  # fmt: skip
    """For the demands whose paths meet the case's rules: the ways round, under these waits."""
    run.check()
    closed, routes = closed_to_trucks(case), Routes.of(case, routes)
    arcs = (
        closed | {each.arc for each in closures_of(case)} | {each.arc for each in charges_of(case)}
    )
    is_touched = routes.sums(np.array([arc.id in arcs for arc in case.arcs], np.int32)) > 0
    touched = set(routes.demand[is_touched].tolist()).intersection(growing)
    cut = np.setdiff1d(
        np.flatnonzero(routes.network.trips[1]), routes.demand[routes.open_to_trucks]
    )
    roads, cut_off = Roads(case, closed), [(n, case.demands[n]) for n in cut.tolist()]
    if not touched or not all(n in growing and roads.connects(demand) for n, demand in cut_off):
        return routes  # Where the case strands some trucks, it will not be solved.
    if cut_off:
        routes = routes.joined(Routes.along(case, [(n, roads.quickest(d)) for n, d in cut_off]))
    return routes.joined(_cheaper(_travellers(case, routes, run, threads), expected, touched))


def _listed(instance: Traffic, paths: Iterable[tuple[int, Arcs]]) -> Iterable[Path]:
    count: Counter[str] = Counter()
    listed: dict[Arcs, Path] = {}
    for index, arcs in paths:
        if arcs not in listed:
            pair = f"{instance.demands[index].origin}-{instance.demands[index].destination}"
            count[pair] += 1
            listed[arcs] = Path(f"{pair}/{count[pair]}", arcs)
    return listed.values()

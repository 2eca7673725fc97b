"""The paths among which logit travellers choose, where the network has too many to list.

Every path gets a share under the logit rule, so the answer depends on the set. It is therefore
made once, and written into the instance as listed paths. Whatever is solved on that instance
afterwards offers the same choice.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from formulations.rules import Rule
from formulations.stopping import Stopped
from formulations.traffic.data import Path, Traffic
from formulations.traffic.roads import Arcs, Roads, as_routes, closed_to_trucks
from formulations.traffic.rules import charges_of, closures_of
from toolkit.runtime.run import Run
from toolkit.traffic.choice.flow_pattern import FlowPattern, rates_on
from toolkit.traffic.due.cost_operator import LoadingBudget
from toolkit.traffic.due.logit_equilibrium import LogitEquilibrium
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.paths.routes import find_routes, growing_demands
from toolkit.traffic.paths.search import price_paths

# Paths are sought so many times, each at an equilibrium to this gap on this grid, or until they
# grow by less than this share. More rounds find rarer paths, which slow every loading. Judgements.
_ROUNDS, _GAP, _STEPS, _GROWTH = 6, 0.01, 2, 0.02

Paths = list[tuple[int, Arcs]]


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
    paths, plan = [(route.demand, route.arcs) for route in find_routes(selfish).routes], None
    try:
        for _ in range(_ROUNDS):
            travellers = _travellers(selfish, paths, seeking, threads)
            start = rates_on(travellers.loader.routes, plan) if plan else None
            iterate = travellers.cool(travellers.volumes_of(start), _GAP)
            plan, volume = travellers.pattern(iterate), travellers.load(iterate.h)
            paths += (found := _cheaper(travellers, volume, growing, threads))
            if len(found) < _GROWTH * len(paths):
                break
        assert plan is not None
        for rules in cases:
            case = replace(selfish, rules=(*selfish.rules, *rules))
            paths += _detours(case, plan, volume, growing, seeking)
    except Stopped:
        run.warn("Time ran out while paths were sought, so travellers choose among fewer of them.")
    paths += [(given.demand, given.arcs) for given in instance.departures]
    return _listing(instance, [path for path in paths if path[0] in growing])


def _travellers(instance: Traffic, paths: Paths, run: Run, threads: int | None) -> LogitEquilibrium:
    loader = Loader(instance, as_routes(instance, paths), _STEPS, threads)
    return LogitEquilibrium(loader, None, LoadingBudget(run))


def _cheaper(
    travellers: LogitEquilibrium, volume: Floats, demands: Collection[int], threads: int | None
) -> Paths:
    """Paths that in some interval beat the known ones, and the mean cost of their travellers."""
    loader, feasible, run = travellers.loader, travellers.feasible, travellers.budget.run
    cost = feasible.generalised(loader.price(volume), loader.surcharges(volume))
    paid = feasible.sums(travellers.choose(cost, travellers.dispersion) * cost) / feasible.divisor
    cheapest = feasible.cheapest(cost)
    return price_paths(loader, feasible, volume, cheapest, paid, demands, run, threads)[1]


def _detours(
    case: Traffic, plan: FlowPattern, volume: Floats, growing: Collection[int], run: Run
) -> Paths:
    """For the demands whose paths meet the case's rules: the ways round, under these volumes."""
    run.check()
    closed = closed_to_trucks(case)
    arcs = (
        closed | {each.arc for each in closures_of(case)} | {each.arc for each in charges_of(case)}
    )
    touched = {r.demand for r in plan.routes if r.demand in growing and arcs.intersection(r.arcs)}
    if not touched:
        return []
    served = {route.demand for route in plan.routes if closed.isdisjoint(route.arcs)}
    cut = [i for i, demand in enumerate(case.demands) if demand.trucks and i not in served]
    roads = Roads(case, closed)
    if not all(index in growing and roads.connects(case.demands[index]) for index in cut):
        return []  # The case strands some trucks, so it will not be solved.
    found = [(index, roads.quickest(case.demands[index])) for index in cut]
    known = [(route.demand, route.arcs) for route in plan.routes]
    return found + _cheaper(_travellers(case, known + found, run, 1), volume, touched, 1)


def _listing(instance: Traffic, paths: Paths) -> Traffic:
    count: Counter[str] = Counter()
    listed: dict[Arcs, Path] = {}
    for index, arcs in paths:
        if arcs not in listed:
            pair = f"{instance.demands[index].origin}-{instance.demands[index].destination}"
            count[pair] += 1
            listed[arcs] = Path(f"{pair}/{count[pair]}", arcs)
    return replace(instance, paths=(*instance.paths, *listed.values()))

"""The routes of each demand: listed by the user, enumerated, or a first few to be added to."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from formulations.traffic.data import Path, Traffic
from formulations.traffic.roads import (
    Arcs,
    Roads,
    closed_to_trucks,
    listed_paths,
    pair_of,
)
from toolkit.traffic.choice.flow_pattern import Expected
from toolkit.traffic.loading.routes import Routes

# Up to so many paths are all listed, which spares the search but slows each loading. A judgement.
MAX_PATHS_PER_PAIR, MAX_PATHS = 50, 500
PATH_SET_STEPS = 2
"""The loading grid on which the paths for logit travellers are sought."""


@dataclass(frozen=True)
class RouteSet:
    """Routes, grouped by demand. ``growing`` holds the demands whose paths are not all here."""

    routes: Routes
    growing: frozenset[int]
    guess: Expected | None = None
    """The waits at which the routes were chosen, with everyone selfish, if they are known."""


class PathSet(tuple[Path, ...]):
    """Paths that we listed for an instance. They keep their routes, which saves seconds."""

    found: RouteSet


def find_routes(instance: Traffic) -> RouteSet:
    """A pair's listed paths if it has any; else every simple path if the network is small.

    On a large network each class starts from its quickest free-flow path, and the equilibrium
    adds others as they become worth taking. Paths with given departures are always included.
    """
    if isinstance(own := instance.paths, PathSet) and own.found.routes.network.describes(instance):
        return replace(own.found, routes=Routes.of(instance, own.found.routes))
    known, growing = _known_paths(instance)
    paths = [
        (i, arcs) for i, d in enumerate(instance.demands) for arcs in known.get(pair_of(d), [])
    ]
    if growing:
        closed = closed_to_trucks(instance)
        cars, trucks = Roads(instance), Roads(instance, closed)
        for index in sorted(growing):
            demand = instance.demands[index]
            paths.append((index, cars.quickest(demand)))
            if demand.trucks > 0 and closed:
                paths.append((index, trucks.quickest(demand)))
    paths += [(given.demand, given.arcs) for given in instance.departures]
    return RouteSet(Routes.along(instance, paths).joined(), growing)


def growing_demands(instance: Traffic) -> frozenset[int]:
    """The ``growing`` of ``find_routes``, without the work of finding their first paths."""
    return (
        find_routes(instance).growing
        if isinstance(instance.paths, PathSet)
        else _known_paths(instance)[1]
    )


def _known_paths(instance: Traffic) -> tuple[dict[tuple[str, str], list[Arcs]], frozenset[int]]:
    listed = listed_paths(instance)
    free = [i for i, demand in enumerate(instance.demands) if pair_of(demand) not in listed]
    everything = _all_paths(instance, {pair_of(instance.demands[i]) for i in free})
    return listed | (everything or {}), frozenset(free if everything is None else ())


def stranded(instance: Traffic) -> Iterator[tuple[int, bool]]:
    """Each demand that cannot be served, and whether it is only the trucks that a ban cuts off."""
    closed = closed_to_trucks(instance)
    demands, listed = instance.demands, listed_paths(instance)
    by_car = Roads(instance).free_flow_times(demands)
    by_truck = Roads(instance, closed).free_flow_times(demands) if closed else by_car
    for index, demand in enumerate(demands):
        if by_car[index] == math.inf:
            yield index, False
        elif closed and demand.trucks > 0:
            paths = listed.get(pair_of(demand))
            if not (any(map(closed.isdisjoint, paths)) if paths else by_truck[index] < math.inf):
                yield index, True


def _all_paths(
    instance: Traffic, pairs: set[tuple[str, str]]
) -> dict[tuple[str, str], list[Arcs]] | None:
    """Every simple path of these pairs, or None if there are too many."""
    if len(pairs) > MAX_PATHS:
        return None
    roads, found = Roads(instance), {}
    if any(roads.surely_more_paths(*pair, MAX_PATHS_PER_PAIR) for pair in sorted(pairs)):
        return None
    for pair in sorted(pairs):
        found[pair] = list(islice(roads.simple_paths(*pair), MAX_PATHS_PER_PAIR + 1))
        if len(found[pair]) > MAX_PATHS_PER_PAIR or sum(map(len, found.values())) > MAX_PATHS:
            return None
    return found

"""Column generation: the paths that would lower some traveller's cost."""

from collections.abc import Iterable

import numpy as np

from toolkit.runtime.run import Run
from toolkit.traffic.arrays import Floats, Ints
from toolkit.traffic.feasible_flows import FeasibleFlows
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.paths.routes import Arcs
from toolkit.traffic.paths.search import TIE, PathSearch, Tree

_NEW_PATHS_PER_GROUP = 2
"""More new paths at a time need fewer searches, but make each loading dearer. A judgement."""


def price_paths(
    loader: Loader,
    feasible: FeasibleFlows,
    volume: Floats,
    cheapest: Floats,
    paid: Floats,
    growing: Iterable[int],
    run: Run,
    threads: int | None = None,
) -> tuple[Floats, list[tuple[int, Arcs]]]:
    """``cheapest[group, interval]``, lowered by the paths worth adding, and those (demand, arcs).

    It searches for the ``growing`` demands. A path is worth adding if, in some interval, it beats
    both the routes so far and what is ``paid`` in that choice set. Raises ``Stopped`` at a limit.
    """
    instance = loader.instance
    searched = np.flatnonzero(np.isin(feasible.group_demand, list(growing)))
    if not searched.size:
        return cheapest, []
    cheapest = cheapest.copy()
    paid = np.where(feasible.total > 0, np.where(feasible.cap < np.inf, np.inf, paid), -np.inf)

    def bars(members: Ints) -> Floats:
        groups = searched[members]
        return np.minimum(cheapest[groups], paid[feasible.group_sets[groups]]) * (1 - TIE)

    def harvest(members: Ints, _: Floats, tree: Tree) -> list[tuple[int, Arcs]]:
        groups, found = searched[members], []
        for row, demand in enumerate(feasible.group_demand[groups].tolist()):
            better = np.flatnonzero(tree.least[row] < np.inf)
            # Where each interval is a choice of its own, the greatest savings count.
            rank = tree.least[row] - (
                cheapest[groups[row]] if instance.demands[demand].window else 0
            )
            ranked = better[np.argsort(rank[better])][: 3 * _NEW_PATHS_PER_GROUP]
            paths = dict.fromkeys(tuple(tree.path(row, interval)) for interval in ranked)
            for path in list(paths)[:_NEW_PATHS_PER_GROUP]:
                found.append((demand, tuple(instance.arcs[arc].id for arc in path)))
        cheapest[groups] = np.minimum(cheapest[groups], tree.least)
        return found

    classes = [feasible.group_classes[group][0] for group in searched]
    search = PathSearch(instance, feasible.group_demand[searched], classes)
    found = search.each_tree(loader.steps, loader.links.delays(volume), bars, harvest, run, threads)
    return cheapest, [path for paths in found for path in paths]

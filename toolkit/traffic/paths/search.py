"""The cheapest path of each group and interval over the whole network, and the paths worth adding.

Arriving later can cost less, just before a toll or a ban ends and under a steep early penalty. A
detour may then pay, and finding the best is NP-hard. So a lower bound tells where one might, and
there every path is tried. If they are too many, that bound is all that is proved.
"""

import os
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from formulations.stopping import Stopped
from formulations.traffic.roads import closed_to_trucks
from toolkit.runtime.run import Run
from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.choice.flow_pattern import Expected
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.routes import Network, Routes
from toolkit.traffic.paths import labelling
from toolkit.traffic.paths.labelling import TIE, Goals, Labels, Roads, cheapest_paths, trace

_POLL_SECONDS = 0.02
# A group's best paths are taken from so many intervals. More need fewer searches, and make each
# loading dearer. The labels for trying every path, in all and from one origin, take about ten
# seconds and 200 MB. Judgements.
_NEW_PATHS, _LABELS, _LABELS_PER_ORIGIN = 3, 40_000_000, 2_000_000


class Found(NamedTuple):
    """The ``cheapest`` G [group, interval] found, and a ``bound`` that no path is below.

    The ``routes`` are worth adding, each for its ``interval``. They may repeat, in any order.
    """

    cheapest: Floats
    bound: Floats
    routes: Routes
    interval: Ints


def search_paths(
    loader: Loader,
    feasible: FeasibleFlows,
    expected: Expected,
    cheapest: Floats,
    paid: Floats,
    growing: Collection[int],
    run: Run,
    *,
    greedy: bool = False,
    intervals: Any = slice(None),
) -> Found:
    """Seek paths for the ``growing`` demands, in these intervals. Raises ``Stopped`` at a limit.

    A path is worth adding if, in some interval, it beats both the ``cheapest`` known and what its
    group has ``paid`` for a trip. A ``greedy`` search is quick, may miss some, and proves nothing.
    """
    network, nothing = loader.routes.network, np.empty(0, np.int64)
    is_searched = np.zeros(network.origin.size, bool)
    is_searched[list(growing)] = True
    searched = np.flatnonzero(is_searched[feasible.group_demand])
    if not searched.size:
        return Found(cheapest, cheapest, loader.routes.take(nothing), nothing)
    roads, end_row = _roads(loader, expected)
    is_tied = (feasible.window >= 0) | np.isfinite(feasible.cap[: paid.size])
    paid, halt = np.where(is_tied, np.inf, paid), np.zeros(1, np.int64)
    kind = (feasible.class_share[0] == 0) * (len(roads) - 1)
    tree = (2 * network.origin[feasible.group_demand] + kind)[searched]
    order = np.argsort(tree, kind="stable")
    trees = np.split(searched[order], np.flatnonzero(np.diff(tree[order])) + 1)
    cheapest, below = cheapest.copy(), dict[int, tuple[Ints, Floats]]()

    def search(groups: Ints) -> list[tuple[Ints, ...]]:
        demands, found = feasible.group_demand[groups], list[tuple[Ints, ...]]()
        bar = np.full((groups.size, cheapest.shape[1]), -np.inf)
        is_open = feasible.total[feasible.group_sets[groups]] > 0
        bar[:, intervals] = np.where(
            is_open, np.minimum(cheapest[groups], paid[groups, None]), -np.inf
        )[:, intervals]
        goals = network.destination[demands], end_row[demands], loader.forest.trees.desired[demands]

        def labels(mode: int, bar: Floats) -> Labels:
            return cheapest_paths(
                network.origin[demands[0]], Goals(*goals, bar * (1 - TIE * np.sign(bar))),
                roads[kind[groups[0]]], loader.empty.grid, mode,
                min(_LABELS // len(trees), _LABELS_PER_ORIGIN), halt,
            )  # fmt: skip

        def harvest(new: Labels) -> Labels:
            # Where each interval is a choice of its own, the greatest savings count.
            rank = new.least - cheapest[groups] * (feasible.window[groups, None] >= 0)
            best = np.argsort(rank, axis=1)[:, :_NEW_PATHS]
            row, place = np.nonzero(np.take_along_axis(rank, best, axis=1) < np.inf)
            interval = best[row, place]
            found.append(
                (demands[row], interval, *trace(new.label[row, interval], new.arc, new.parent))
            )
            cheapest[groups] = np.minimum(cheapest[groups], new.least)
            return new

        bar = np.minimum(
            bar, harvest(labels(labelling.GREEDY if greedy else labelling.EARLIEST, bar)).least
        )
        if not greedy and (doubt := (least := labels(labelling.RELAXED, bar).least) < np.inf).any():
            is_cut = harvest(labels(labelling.EXHAUSTIVE, np.where(doubt, bar, -np.inf))).is_cut
            if is_cut.any():
                below[groups[0]] = groups, np.where(is_cut, least, np.inf)
        return found

    run.check()
    with ThreadPoolExecutor(loader.threads or os.cpu_count()) as pool:
        jobs = [pool.submit(search, groups) for groups in trees]
        try:
            while wait(jobs, _POLL_SECONDS).not_done:
                run.check()
        except (Stopped, KeyboardInterrupt):
            halt[0] = 1
            pool.shutdown(cancel_futures=True)
            raise
    parts = (part for job in jobs for part in job.result())
    demand, interval, length, arcs = map(np.concatenate, zip(*parts, strict=True))
    bound = cheapest.copy() if below else cheapest
    for groups, least in below.values():
        bound[groups] = np.minimum(bound[groups], least)
    return Found(cheapest, bound, loader.routes.like(demand, length, arcs), interval)


def _roads(loader: Loader, expected: Expected) -> tuple[list[Roads], Ints]:
    """The roads of cars, and of trucks if they differ; and each demand's row in ``to_ends``."""
    network, charges, closed = (
        loader.routes.network,
        loader.charges,
        closed_to_trucks(loader.instance),
    )
    ends, end_row = np.unique(network.destination, return_inverse=True)
    to_ends, amount = _free_flow_times(network, ends) / loader.step, charges.amount(expected.prices)
    found = []
    for vehicles in range(2 if closed or amount.any() else 1):
        arcs = np.flatnonzero([not vehicles or arc.id not in closed for arc in network.arcs])
        arcs = arcs[np.argsort(network.tail[arcs], kind="stable")]
        out_start = np.searchsorted(network.tail[arcs], np.arange(network.through.size + 1))
        found.append(Roads(
            out_start, arcs, network.head, network.through, loader.free_flow, expected.wait,
            charges.tariff, amount * (charges.vehicles == vehicles), to_ends,
        ))  # fmt: skip
    return found, end_row


def _free_flow_times(network: Network, ends: Ints) -> Floats:
    """A lower bound on the time [end, node] from each node to each of the ``ends``."""
    tail, head, times, nodes = (
        network.tail,
        network.head,
        network.free_flow_time,
        network.through.size,
    )
    order = np.argsort(times, kind="stable")
    kept = order[np.unique((head * nodes + tail)[order], return_index=True)[1]]
    backward = head[kept].astype(np.int32), tail[kept].astype(np.int32)
    return dijkstra(csr_array((times[kept], backward), shape=(nodes, nodes)), indices=ends)

"""Set packing in which most columns clash, solved as a maximum weight clique.

The linear relaxation of such a program is weak, but few columns fit together, so search wins.
"""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from formulations.stopping import Stopped
from toolkit.solvers.apart import in_thread
from toolkit.solvers.program import BestPoint, Found, Mask, Program, Request

COLUMNS = range(100, 5001)
"""With fewer, HiGHS ends before the kernels are loaded. With more, the graph takes much memory."""
MAX_JOINED = 0.6
"""The greatest share of pairs that may fit together. Beyond it cliques grow large, and the linear
relaxation becomes the better bound. A judgement."""
MOVES_PER_COLUMN = 200
"""The length of the tabu search that the exact one waits for. A judgement."""
PRECISE = 1e-6
"""A gap this small would spare the exact search nothing, so it closes the gap fully."""


def _packing_rows(p: Program) -> Mask:
    """The rows that let at most one of their columns be 1."""
    return np.bincount(p.row_of, 2 * p.value <= _limits(p)[p.row_of], len(p.row_low)) == 0


def _limits(p: Program) -> Any:
    return p.row_high * (1 + 1e-9)


def clashes(p: Program) -> Any:
    """Which columns exclude each other; ``None`` unless the search is valid and likely to pay.

    It is valid if all columns are binary and lower the cost, and all rows only limit them.
    """
    limits_only = (p.value > 0).all() and (p.row_low <= 0).all() and (p.row_high >= 0).all()
    if len(p.cost) not in COLUMNS or not (limits_only and p.binary.all() and (p.cost < 0).all()):
        return None
    holds = (p.matrix[_packing_rows(p)] != 0).astype(np.float32)
    clash = (holds.T @ holds).toarray() > 0
    np.fill_diagonal(clash, False)
    return clash if 1 - clash.mean() <= MAX_JOINED else None


def minimise(p: Program, clash: Any, request: Request) -> Found:
    """Tabu search finds a strong clique for the exact search to start from, and goes on."""
    from toolkit.solvers.search.clique_kernels import Graph, exact_search, tabu_search

    run, gap, seed = request.run, request.gap, request.options.seed
    order = np.argsort(p.cost, kind="stable")
    too_large = np.bincount(p.index, p.value > _limits(p)[p.row_of], len(order)) > 0
    order = order[~too_large[order]]
    count, side = len(order), ~_packing_rows(p)
    clash = np.ascontiguousarray(clash[order][:, order])
    load = np.ascontiguousarray(p.matrix[side][:, order].toarray().T)
    graph = Graph(-p.cost[order], clash.view(np.uint8), load, _limits(p)[side])
    joined = np.pad(~clash & ~np.eye(count, dtype=bool), ((0, 0), (0, -count % 64)))
    bits = np.packbits(joined, axis=1, bitorder="little").view("<u8")
    best, rival = np.zeros((2, count), np.uint8)
    stop, keeper = np.zeros(1, np.uint8), BestPoint()
    keeper.raise_bound(_share_bound(p))

    def point(chosen: Any) -> Found:
        x = np.bincount(order, chosen, len(p.cost)).astype(float)
        return Found(x, float(p.cost @ x + p.offset))

    def look() -> None:
        for seen in map(point, (best, rival)):
            # A search may be in the middle of writing it.
            if seen.objective < keeper.objective and p.violation(seen.x) <= 1e-9:  # type: ignore
                keeper.offer(seen)
        request.on_progress(keeper.found)

    def search() -> Found | None:
        """The best clique with its bound, if that is proved."""
        tabu_search(graph, best, MOVES_PER_COLUMN * count, seed, stop)
        slack = gap / 2 * abs(point(best).objective) if gap > PRECISE else 0.0
        with ThreadPoolExecutor(1) as beside:
            beside.submit(tabu_search, graph, rival, 2**62, seed + 1, stop)
            try:
                is_proved = not stop[0] and exact_search(graph, bits, best, slack, stop)
            finally:
                stop.fill(True)
        return replace(point(best), bound=point(best).objective - slack) if is_proved else None

    with suppress(Stopped):
        if proved := in_thread(search, run, look, lambda: stop.fill(True)):
            return proved
    look()
    return keeper.found


def _share_bound(p: Program) -> float:
    """Spread each column's cost evenly over its packing rows. A row collects at most one share."""
    entries = _packing_rows(p)[p.row_of]
    column, least = p.index[entries], np.zeros(len(p.row_low))
    rows = np.bincount(column, minlength=len(p.cost))
    np.minimum.at(least, p.row_of[entries], p.cost[column] / rows[column])
    return float(p.offset + least.sum() + p.cost[rows == 0].sum())

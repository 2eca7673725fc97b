"""Compiled searches for the heaviest clique of a graph, within some limits on its load.

Both improve ``best`` in place: a 0 or 1 by vertex. They end early once ``stop[0]`` is set.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from toolkit.runtime.compiled import kernel
from toolkit.solvers.program import Vector

RESTART, TENURE = 4000, 7
"""Moves between restarts, and the least moves for which a dropped vertex stays out. More of either
searches more widely and less closely. They are customary values, and were not tuned."""


class Graph(NamedTuple):
    weight: Vector
    """All are positive."""
    clash: Any
    """Vertices × vertices: 1 where two different vertices are not joined."""
    load: Vector
    """Vertices × limits, none negative."""
    limit: Vector


@kernel
def _fits(graph: Graph, used: Vector, added: int, dropped: int) -> bool:
    for r in range(len(used)):
        freed = graph.load[dropped, r] if dropped >= 0 else 0.0
        if used[r] + graph.load[added, r] - freed > graph.limit[r]:
            return False
    return True


@kernel
def _weight_of(graph: Graph, chosen: Any) -> float:
    total = 0.0
    for v in range(len(chosen)):
        total += graph.weight[v] * chosen[v]
    return total


@kernel
def tabu_search(graph: Graph, best: Any, moves: int, seed: int, stop: Any) -> None:
    """Each move is the best allowed one that adds a vertex, drops one, or swaps two."""
    np.random.seed(seed)
    count, weight, record = len(best), graph.weight, _weight_of(graph, best)
    inside, free_at = np.zeros(count, np.uint8), np.zeros(count, np.int64)
    # By vertex: how many of the clique clash with it, and the sum of their numbers.
    clashes, rivals = np.zeros(count, np.int32), np.zeros(count, np.int32)
    used, total = np.zeros(len(graph.limit)), 0.0
    for move in range(moves):
        if stop[0]:
            return
        # A restart empties the clique, and begins again from a random vertex.
        emptying = move % RESTART >= RESTART - 50
        gain, added, dropped = -np.inf, -1, -1
        for v in range(count):
            if inside[v]:
                if -weight[v] > gain:
                    gain, added, dropped = -weight[v], -1, v
            elif clashes[v] <= 1 and not emptying:
                rival = rivals[v] if clashes[v] else -1
                change = weight[v] - weight[rival] if clashes[v] else weight[v]
                change = np.random.random() if total == 0 else change
                allowed = free_at[v] <= move or (total > 0 and total + change > record * 1.000001)
                if change > gain and allowed and _fits(graph, used, v, rival):
                    gain, added, dropped = change, v, rival
        for v, sign in ((dropped, -1), (added, 1)):
            if v >= 0:
                inside[v], free_at[v] = sign > 0, move + TENURE + np.random.randint(10)
                for u in range(count):
                    clashes[u] += sign * graph.clash[v, u]
                    rivals[u] += sign * v * graph.clash[v, u]
                for r in range(len(used)):
                    used[r] += sign * graph.load[v, r]
        total = _weight_of(graph, inside)
        if total > record:
            record = total
            for v in range(count):
                best[v] = inside[v]


@kernel
def exact_search(graph: Graph, joined: Any, best: Any, slack: float, stop: Any) -> bool:
    """Depth first. Returns whether it proved that no clique beats the best by over ``slack``.

    ``joined`` has each vertex's neighbours as bits.
    """
    count, words = joined.shape
    record, one = _weight_of(graph, best), np.uint64(1)
    candidates = np.zeros((count + 1, words), np.uint64)
    branches = np.zeros((count + 1, words), np.uint64)
    totals, path = np.zeros(count + 1), np.zeros(count + 1, np.int64)
    used = np.zeros((count + 1, len(graph.limit)))
    scratch = np.zeros(words, np.uint64), np.zeros(count), np.zeros(count, np.int64)
    for v in range(count):
        candidates[0, v >> 6] |= one << np.uint64(v & 63)
    _uncoloured(graph.weight, joined, candidates[0], record + slack, branches[0], *scratch)
    depth = 0
    while depth >= 0 and not stop[0]:
        v = _first(branches[depth])
        if v < 0:
            depth -= 1
            continue
        branches[depth, v >> 6] ^= one << np.uint64(v & 63)
        candidates[depth, v >> 6] ^= one << np.uint64(v & 63)
        if not _fits(graph, used[depth], v, -1):
            continue
        path[depth], totals[depth + 1] = v, totals[depth] + graph.weight[v]
        for r in range(len(graph.limit)):
            used[depth + 1, r] = used[depth, r] + graph.load[v, r]
        for word in range(words):
            candidates[depth + 1, word] = candidates[depth, word] & joined[v, word]
        depth += 1
        if totals[depth] > record:
            record = totals[depth]
            best[:] = 0
            for member in path[:depth]:
                best[member] = 1
        room = record + slack - totals[depth]
        _uncoloured(graph.weight, joined, candidates[depth], room, branches[depth], *scratch)
    return depth < 0


@kernel
def _first(bits: Any) -> int:
    for word in range(len(bits)):
        if bits[word]:
            return 64 * word + np.int64(trailing_zeros(bits[word]))  # type: ignore[return-value]
    return -1


@kernel
def _uncoloured(
    weight: Vector, joined: Any, candidates: Any, room: float,
    left: Any, free: Any, rest: Vector, members: Any,
) -> None:  # fmt: skip
    """Put in ``left`` the candidates of which a clique needs one to weigh more than ``room``.

    A clique has at most one vertex of a colour. Each colour takes an equal weight from all its
    vertices, and out of the room. A vertex with no weight left needs no branch.
    """
    words, one = len(candidates), np.uint64(1)
    for word in range(words):
        left[word] = bits = candidates[word]
        while bits:
            v = 64 * word + np.int64(trailing_zeros(bits))
            rest[v] = weight[v]
            bits &= bits - one
    while room > 0:
        size, share = 0, room
        for word in range(words):
            free[word] = left[word]
        for word in range(words):
            while free[word]:
                v = 64 * word + np.int64(trailing_zeros(free[word]))
                free[word] &= free[word] - one
                for later in range(word, words):
                    free[later] &= ~joined[v, later]
                members[size], share = v, min(share, rest[v])
                size += 1
        if size == 0:
            return
        room -= share
        for v in members[:size]:
            rest[v] -= share
            if rest[v] <= 0:
                left[v >> 6] ^= one << np.uint64(v & 63)

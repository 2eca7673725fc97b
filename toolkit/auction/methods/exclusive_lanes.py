"""The robust master where winning packages share nothing, so that each has a cost of its own.

A vertex is then one row in x. In a budget set, each move on a package's lanes adds to its cost, and
the adversary can always take the Γ greatest additions. Their sum is a linear program, so its dual
joins the master, as in Bertsimas and Sim's model. That bound is exact where each further move on a
package adds less, and takes a whole unit of the budget. Vertices close any gap that is left.
"""

from typing import Any

import numpy as np

from formulations.auction.data import Bid
from formulations.auction.robust import sum_of_greatest
from formulations.auction.stages import Award
from formulations.auction.uncertainty import Move, Polytope
from toolkit.auction.case import NOISE, Case
from toolkit.auction.methods.cutting_planes import optimality_cut
from toolkit.auction.recourse.closed_form import Package, best_volumes
from toolkit.runtime.run import Run
from toolkit.solvers.program import Vector


def cost_at(award: Award, case: Case, demand: Vector, run: Run) -> Any:
    """The cost of any award at these volumes, as a Pyomo expression."""
    extra = np.zeros(len(case.auction.bids))
    for k, _, cost in best_volumes(case, {}, range(len(extra)), demand[:, None]):
        run.check()
        extra[k] = cost[0]
    return optimality_cut(award, 0 * extra, case.spot_price @ demand, extra)


def deviation_cost(master: Any, award: Award, case: Case, within: Polytope, run: Run) -> Any:
    """A lower bound on what the worst case in a budget set adds to the cost of the means."""
    auction, gamma = case.auction, int(within.gamma)
    moves: dict[str, list[Move]] = {lane: [] for lane in auction.lane}
    for move in within.moves() or ():
        moves[move.lane].append(move)
    if not gamma or not any(moves.values()):
        return 0
    # By lane, what a move adds: all at the spot price, unless a package holds the lane.
    rise = {i.id: i.spot_price * max([0, *(m.change for m in moves[i.id])]) for i in auction.lanes}
    added: dict[str, list[Any]] = {lane: [rise[lane]] for lane in auction.lane}
    for part in auction.parts:
        run.check()
        additions = _additions(case, part, moves, gamma)
        for lane in part.lanes:
            added[lane].append(
                (additions.get(lane, 0) - rise[lane]) * award.accepted[part.award_key]
            )
    return sum_of_greatest(master, {lane: sum(terms) for lane, terms in added.items()}, gamma)


def _additions(case: Case, part: Bid, moves: dict[str, list[Move]], most: int) -> dict[str, float]:
    """By lane, decreasing amounts such that n moves can add at least the sum of the first n."""
    rows, price = case.rows(part), case.auction.adjusted_price[part.key]
    demand = np.array([case.auction.lane[i].volume for i in part.lanes], float)
    left = [(n, move.change) for n, i in enumerate(part.lanes) for move in moves[i]]

    def costs(volumes: Any) -> Any:
        return (
            case.spot_price[rows] @ volumes
            + Package(case, rows, volumes).best(part, price, None)[1]
        )

    additions: dict[str, float] = {}
    reached = float(costs(demand[:, None])[0])
    while left and len(additions) < most:
        trials = np.repeat(demand[:, None], len(left), axis=1)
        trials[[n for n, _ in left], range(len(left))] += [change for _, change in left]
        found = costs(trials)
        best = int(found.argmax())
        if (addition := min([float(found[best]) - reached, *additions.values()])) <= NOISE * abs(
            reached
        ):
            break
        additions[part.lanes[left[best][0]]] = addition
        demand, reached = trials[:, best], reached + addition
        left = [move for move in left if move[0] != left[best][0]]
    return additions

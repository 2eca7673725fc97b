"""A bound on the worst case in a budget set, for all awards at once, under ``exclusive-lanes``.

Each winning package then has a cost of its own. Each move on its lanes adds to that cost, and the
adversary can always take the Γ greatest additions. Their sum is a linear program, so its dual joins
the master, as in Bertsimas and Sim's model. The bound is exact where each further move on a package
adds less, and every move takes a whole unit of the budget. Vertices close any gap that is left.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.auction.data import Bid
from formulations.auction.rules import Xor, holds
from formulations.auction.stages import Award
from formulations.auction.uncertainty import Move, Polytope
from toolkit.auction.case import Case
from toolkit.auction.recourse.closed_form import Package, always_apart
from toolkit.run import Run


def bound_by_lone_packages(
    master: Any, award: Award, case: Case, within: Polytope, run: Run
) -> None:
    """Add it to a master whose first vertex is the mean volumes, unless a rule ties packages."""
    auction, x, gamma = case.auction, award.accepted, int(within.gamma)
    if not within.moves() or not gamma or always_apart(case) != {}:
        return
    moves: dict[str, list[Move]] = {lane: [] for lane in auction.lane}
    for move in within.moves() or ():
        moves[move.lane].append(move)
    additions = {}
    for part in auction.parts:
        if run.stopped:
            return
        additions[part.key] = _additions(case, part, moves, gamma)

    master.lone = block = pyo.Block()
    block.price = pyo.Var(domain=pyo.NonNegativeReals)  # θ, the dual price of a move
    block.parts, block.rows = pyo.VarList(domain=pyo.NonNegativeReals), pyo.ConstraintList()

    def at_least(*floors: Any) -> Any:
        variable = block.parts.add()
        for floor in floors:
            block.rows.add(variable >= floor)
        return variable

    # θ is shared out among the choices of a lane, which is much tighter than θ in each row.
    share = {key: at_least() for key in additions}
    winners = {i: sum(x[part.award_key] for part in on) for i, on in auction.parts_on.items()}
    excess = [
        at_least(addition * x[part.award_key] - share[part.key])
        for part in auction.parts
        for addition in additions[part.key]
    ]
    for lane in auction.lanes:
        own = at_least()
        block.rows.add(own + sum(share[p.key] for p in auction.parts_on[lane.id]) <= block.price)
        rise = lane.spot_price * max([0, *(move.change for move in moves[lane.id])])
        excess.append(at_least(rise * (1 - winners[lane.id]) - own))
    if holds(auction.rules, Xor) and not auction.has_bundles:
        for carrier in auction.carriers:
            block.rows.add(sum(share[bid.key] for bid in carrier.bids) <= block.price)
    block.rows.add(master.worst >= master.vertex[1].cost + gamma * block.price + sum(excess))


def _additions(case: Case, part: Bid, moves: dict[str, list[Move]], most: int) -> Sequence[float]:
    """Falling amounts, such that n moves on this package add at least the sum of the first n."""
    rows, price = case.rows(part), case.auction.adjusted_price[part.key]
    demand = np.array([case.auction.lane[i].volume for i in part.lanes], float)
    left = [(n, move.change) for n, i in enumerate(part.lanes) for move in moves[i]]

    def costs(volumes: Any) -> Any:
        return (
            case.spot_price[rows] @ volumes
            + Package(case, rows, volumes).best(part, price, None)[1]
        )

    additions, reached = [np.inf], float(costs(demand[:, None])[0])
    while left and len(additions) <= most:
        trials = np.repeat(demand[:, None], len(left), axis=1)
        trials[[n for n, _ in left], range(len(left))] += [change for _, change in left]
        found = costs(trials)
        best = int(found.argmax())
        if found[best] - reached <= 1e-9 * abs(reached):
            break
        additions.append(min(additions[-1], float(found[best]) - reached))
        demand, reached = trials[:, best], reached + additions[-1]
        left = [move for move in left if move[0] != left[best][0]]
    return additions[1:]

"""A baseline for ``evaluate``: one linear program, solved again from its basis in each scenario."""

from collections.abc import Callable

import numpy as np

from formulations.auction import Auction
from toolkit import Result
from toolkit.auction.case import Case
from toolkit.auction.options import SampledOptions
from toolkit.auction.recourse.linear_program import GeneralRecourse
from toolkit.solvers.warm import WarmProgram


def warm_recourse(auction: Auction, award: Result, volumes: np.ndarray) -> Callable[[], float]:
    """Builds the program. The function that is returned finds the award's mean cost."""
    case = Case.of(auction, SampledOptions(model="m"))
    won = {(entry["carrier"], entry["bid"]) for entry in award.awards}
    accepted = tuple(k for k, bid in enumerate(auction.bids) if bid.key in won)
    fixed = GeneralRecourse(case).linear(volumes).fixed(case, accepted)
    lp = WarmProgram(fixed.program.fixing(fixed.demand, volumes.mean(axis=1)))
    lp.solve()

    def mean_cost() -> float:
        total = 0.0
        for demand in volumes.T:
            lp.bound_columns(fixed.demand, demand, demand)
            lp.solve()
            total += lp.objective
        return total / volumes.shape[1]

    return mean_cost

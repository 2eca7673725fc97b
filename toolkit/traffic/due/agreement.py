"""Whether other starts reach the same logit equilibrium."""

from typing import Any

import numpy as np

from formulations.traffic.data import Traffic
from toolkit.runtime.run import Run
from toolkit.traffic.choice.budget import LoadingBudget
from toolkit.traffic.choice.flow_pattern import Expected, FlowPattern
from toolkit.traffic.due.logit_equilibrium import LogitEquilibrium
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.options import EquilibriumOptions

# The starts compared, the error to which they are solved, and the share of the travellers by which
# they may differ. If they do not agree, θ is doubled up to so many times. Judgements.
_STARTS, _START_ERROR, _AGREEMENT, _DOUBLINGS = 3, 5e-5, 1e-3, 5


def agreement(
    instance: Traffic,
    plan: FlowPattern,
    trucks: Floats | None,
    options: EquilibriumOptions,
    run: Run,
) -> dict[str, Any]:
    """The key ``agreement`` of a result: whether random starts, without cooling, reach the plan.

    Where they do not, a warning names a larger dispersion at which they reach one answer.
    """
    starts = options.checks or _STARTS
    if not instance.dispersion or starts == 1:
        return {}
    checking = run.main("other starts: ", checks=2)
    loader = Loader(instance, plan.routes, plan.steps, options.jobs, by_trees=plan.by_trees)
    travellers = LogitEquilibrium(loader, trucks, LoadingBudget(checking))
    random = np.random.default_rng(options.seed)

    def difference(first: Expected, theta: float) -> float:
        """The greatest share placed otherwise. It is infinite if some start does not settle."""
        greatest, rates = 0.0, travellers.rates(first)
        for _ in range(starts - 1):
            other = travellers.solve(travellers.scattered(random), _START_ERROR, theta)
            if other.error > _AGREEMENT / 2:
                return np.inf
            greatest = max(greatest, travellers.misplaced(rates, other.expected))
        return greatest

    # A plan at a loose gap stands for the equilibrium that it leads to.
    theta, found = instance.dispersion, np.inf
    if not checking.stopped:
        found = difference(travellers.solve(travellers.start(plan), _START_ERROR).expected, theta)
    if found > _AGREEMENT and checking.stopped:
        run.warn("There was no time to check that other starts reach the same equilibrium.")
        return {}
    enough = theta if found <= _AGREEMENT else None
    for larger in theta * 2.0 ** np.arange(1, _DOUBLINGS + 1):
        if enough or checking.stopped:
            break
        first = travellers.solve(travellers.start(None), _START_ERROR, larger)
        enough = float(larger) if difference(first.expected, larger) <= _AGREEMENT else None
    if found > _AGREEMENT:
        fault = "did not settle" if found == np.inf else f"placed {found:.1%} of them otherwise"
        remedy = f"At --dispersion {enough:g} all starts agree." if enough else "Try a larger one."
        run.warn(
            f"The dispersion {theta:g} is too small to be sure that the travellers have only one "
            f"equilibrium: a random start {fault}. {remedy}"
        )
    facts = {"starts": starts, "agree": found <= _AGREEMENT, "difference": found}
    return {"agreement": facts | {"agree_at": enough}}

"""An entropic proximal-point method that iterates on expected arc volumes.

Costs depend on earlier departures far more than on later ones, so explicit methods circle round an
equilibrium instead of nearing it. Implicit steps do not. Each step here finds departures

    h ∝ prior · exp(−G(x) / κ),  where x is the loading of that same h,

and each step's flows are the prior of the next. The unknown of a step is x, which has far fewer
entries than h. It is found by Anderson mixing, with the link model's preconditioner. The
temperature κ falls after every step that converges, and rises after one that does not.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.choice.logit import logit
from toolkit.traffic.due.anderson import Anderson
from toolkit.traffic.due.cost_operator import CostOperator
from toolkit.traffic.due.expected_volumes import resized, smoothed_exposure
from toolkit.traffic.loading.arrays import Floats

# These values are all judgements. The floor of the prior may cause this part of the gap: a higher
# floor brings unused slots back sooner. It shrinks with the gap.
BARRIER, MAX_FLOOR = 0.7, 0.02
# Faster cooling takes fewer steps, but more of them fail to converge.
COOLING, HEATING = 0.75, 1.5
# A step has converged when the error in its predicted costs is this share of its predicted gap.
# Stricter steps, and more loadings for each, are slower and surer.
STEP_TOLERANCE, _CHECK_EVERY, _BUDGET, _BUDGET_GROWTH = 0.3, 5, 80, 1.1
# Anderson mixing converges sooner with more memory, which costs time, and is stabler if damped.
_MEMORY, _RELAXATION = 40, 0.1
# Travellers who avoid an arc at one time use it at another, so only this part of it counts.
_AVOIDANCE = 0.3


class _Step(NamedTuple):
    h: Floats
    predicted_cost: Floats
    expected: Floats


def proximal(operator: CostOperator, h: Floats) -> Iterator[Floats]:
    """Yield ``h``, and then the departures after each step. Their gap is in ``operator.gap``."""
    cost = operator.costs(h)
    temperature = operator.gap * np.vdot(h, cost) / h.sum()
    step, rows, loadings = _Step(h, cost, operator.volume), len(operator.volume), float(_BUDGET)
    yield h
    while True:
        log_prior = _log_prior(operator.feasible, step, temperature)
        expected = resized(step.expected, int(1.05 * rows) + 4 * operator.loader.steps)
        if solved := _implicit_step(operator, log_prior, expected, temperature, int(loadings)):
            step, rows = solved, len(operator.volume)
            temperature = max(COOLING * temperature, 1e-12 * operator.loader.step)
            yield step.h
        else:
            rows = max(rows, min(len(operator.volume), 2 * rows))
            temperature *= HEATING
            loadings *= _BUDGET_GROWTH


def _log_prior(feasible: FeasibleFlows, step: _Step, temperature: float) -> Floats:
    """log(share + ε). The floor ε lets a choice come back into use, and acts as a barrier.

    Repeated steps leave a share ε / (exp(s) − 1) on a choice that costs s·κ more than the best,
    which adds κ·ε·s / (exp(s) − 1) to the mean excess cost. Each set's ε is set so that these
    terms add up to a fixed part of the present excess, and so vanish with it.
    """
    h, cost, sets = step.h, step.predicted_cost, feasible.row_sets
    excess = cost - feasible.least(feasible.cheapest(cost))[sets]
    rivals = np.maximum(feasible.sums(1 / exprel(np.minimum(excess / temperature, 50))), 1.0)
    mean_excess = feasible.gap(h, cost) * np.vdot(h, cost) / h.sum()
    floor = np.clip(BARRIER * mean_excess / temperature / rivals, 1e-9, MAX_FLOOR)
    return np.log(h / feasible.divisor[sets] + floor[sets])


def _implicit_step(
    operator: CostOperator, log_prior: Floats, expected: Floats, temperature: float, loadings: int
) -> _Step | None:
    """Solve for the volumes x of one step. None if that takes more than so many ``loadings``."""
    loader, feasible = operator.loader, operator.feasible
    mixer = Anderson(expected.size, _MEMORY)
    marginal_delay = loader.instance.link_model.marginal_delay(loader.links)
    for count in range(1, loadings + 1):
        predicted_cost = operator.price(expected)
        h = logit(feasible, log_prior, predicted_cost, temperature)
        if count % _CHECK_EVERY:
            operator.load(h)
        elif _converged(operator, h, predicted_cost):
            return _Step(h, predicted_cost, expected)
        if count == 1:
            avoidance = _AVOIDANCE / temperature * smoothed_exposure(loader, feasible, h, expected)
        residual = resized(operator.volume, len(expected)) - expected
        correction = loader.links.precondition(residual, expected, avoidance)
        expected = mixer.mix(expected + _RELAXATION * correction, residual * marginal_delay)
        loader.links.bound(expected)
    return None


def _converged(operator: CostOperator, h: Floats, predicted_cost: Floats) -> bool:
    cost = operator.costs(h)
    error = cost - predicted_cost
    error -= operator.feasible.mean(h, error)
    predicted_gap = operator.feasible.gap(h, predicted_cost)
    return bool(np.vdot(h, np.abs(error)) <= STEP_TOLERANCE * predicted_gap * np.vdot(h, cost))

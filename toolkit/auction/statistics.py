"""Statistics of costs over weighted scenarios."""

import numpy as np

from formulations.auction.stochastic import Risk
from toolkit.solvers.program import Vector


def tail_weights(cost: Vector, weights: Vector, level: float) -> Vector:
    """The weights under which the mean is the CVaR: those of the worst 1 − level of outcomes."""
    order = np.argsort(-cost, kind="stable")
    reached = np.minimum(np.cumsum(weights[order]), 1 - level)
    tail = np.empty_like(weights)
    tail[order] = np.diff(reached, prepend=0) / reached[-1]
    return tail


def cvar(cost: Vector, weights: Vector, level: float) -> float:
    return float(tail_weights(cost, weights, level) @ cost)


def objective(cost: Vector, weights: Vector, risk: Risk) -> float:
    """Mean and CVaR, mixed. It is infinite if any scenario's cost is."""
    if not np.isfinite(cost).all():
        return np.inf
    tail = cvar(cost, weights, risk.level) if risk.weight else 0.0
    return (1 - risk.weight) * float(weights @ cost) + risk.weight * tail


def margin(values: Vector, weights: Vector, confidence: float = 0.975) -> float:
    """Student's margin of error of a mean, at the effective sample size 1 / Σw²; NaN below 2."""
    from scipy.special import stdtrit

    size = 1 / float(weights @ weights)
    if size < 1 + 1e-9:
        return np.nan
    variance = weights @ (values - weights @ values) ** 2 / (size - 1)
    return float(stdtrit(size - 1, confidence) * np.sqrt(variance))


def estimate(values: Vector, weights: Vector) -> dict[str, object]:
    """A mean with its 95% interval."""
    mean, half = float(weights @ values), margin(values, weights)
    return {"mean": mean, "ci95": [mean - half, mean + half]}

"""Projected L-BFGS over departures that must meet their demands."""

from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from toolkit.runtime.run import Run
from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.games.game import Game
from toolkit.traffic.loading.arrays import Floats

# The L-BFGS pairs kept, and the backtracks and failed line searches allowed. More of each trades
# time for progress across kinks. Judgements.
_MEMORY, _SHORTENINGS, _RESTARTS = 10, 8, 4
_NEGLIGIBLE = 1e-12

Smooth = Callable[[Floats], tuple[float, Floats]]
Space = Game | FeasibleFlows
"""Whose departures are chosen: both classes of a game, or one."""


def minimise(
    function: Smooth, space: Space, point: Floats, size: float, evaluations: int, run: Run
) -> Floats:
    """Projected L-BFGS: quasi-Newton steps among the slots in use, gradient steps elsewhere."""
    value, gradient = function(point)
    pairs: deque[tuple[Floats, Floats]] = deque(maxlen=_MEMORY)
    failures = 0
    while evaluations > 0 and failures <= _RESTARTS and not run.stopped:
        run.report(f"objective {value * space.instance.horizon.interval_length:,.1f}")
        direction, idle, size = _direction(space, point, gradient, pairs, size)
        for shortening in range(_SHORTENINGS):
            trial = point + 0.3**shortening * direction
            trial[idle & (trial <= 0)] = -space.total.sum()
            trial = space.project(trial)
            trial_value, trial_gradient = function(trial)
            evaluations -= 1
            if trial_value < value + 1e-4 * min(float(np.vdot(gradient, trial - point)), 0):
                if value - trial_value < _NEGLIGIBLE * abs(value):
                    return trial
                pairs.append(((trial - point).ravel(), (trial_gradient - gradient).ravel()))
                point, value, gradient, failures = trial, trial_value, trial_gradient, 0
                break
        else:
            pairs.clear()
            failures, size = failures + 1, size / 10
    return point


def _direction(
    space: Space, point: Floats, gradient: Floats, pairs: deque[tuple[Floats, Floats]], size: float
) -> tuple[Floats, NDArray[np.bool_], float]:
    """The step, the slots that it leaves idle, and the new guess at the inverse curvature."""
    target = space.project(point - size * gradient)
    free = np.flatnonzero(target)
    group = np.broadcast_to(space.row_sets, point.shape).ravel()[free]
    count = np.maximum(np.bincount(group), 1)

    def mean(values: Floats) -> Floats:
        return (np.bincount(group, values) / count)[group]

    def along_face(vector: Floats) -> Floats:
        return vector[free] - mean(vector[free])

    step, kept = along_face(gradient.ravel()), []
    for move, change in reversed(pairs):
        s, y = along_face(move), along_face(change)
        if (curvature := s @ y) > 1e-8 * np.sqrt((s @ s) * (y @ y)):
            kept.append((s, y, curvature, share := s @ step / curvature))
            step -= share * y
    if kept:
        _, y, curvature, _ = kept[0]
        size = float(curvature / (y @ y))
    step *= size
    for s, y, curvature, share in reversed(kept):
        step += s * (share - y @ step / curvature)
    direction = target - point
    direction.flat[free] = mean(direction.ravel()[free]) - step
    return direction, target == 0, size

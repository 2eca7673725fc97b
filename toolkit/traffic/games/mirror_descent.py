"""Mirror descent over departures that must meet their demands, which needs no history of them."""

from typing import Protocol

import numpy as np

from toolkit.runtime.run import Run
from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.loading.arrays import Floats

# These values are judgements. The temperature starts at this many mean costs, and is multiplied by
# the next factors after a step that succeeds or fails. An unused slot counts as having the last
# share of its set, so that it can come into use.
_FIRST_TEMPERATURE, _COOLING, _HEATING, _FLOOR = 2.0, 0.7, 2.2, 1e-7
# The descent ends when so many steps have saved less than this share of what all have, or after so
# many steps, or so many failures in a row. More trades time for gain.
_WINDOW, _WORTH_A_WINDOW, _STEPS, _FAILURES = 3, 0.002, 60, 5
_CITY, _WORTH_A_CITYS_WINDOW = 4_000_000, 0.05
"""On so many slots a step takes seconds, and the descent ends sooner."""


class Cost(Protocol):
    mean_cost: float
    miss: float

    def value(self, trucks: Floats) -> float: ...
    def gradient(self) -> Floats: ...
    def update_multipliers(self, temperature: float) -> float: ...


def mirror_descent(cost: Cost, space: FeasibleFlows, h: Floats, run: Run) -> Floats:
    """Each step is h ∝ h·exp(−gradient / temperature). The cost was last evaluated at ``h``."""
    temperature, saved = _FIRST_TEMPERATURE * cost.mean_cost, [0.0]
    worth = _WORTH_A_WINDOW if h.size < _CITY else _WORTH_A_CITYS_WINDOW
    kept = None  # The last schedule that kept to the rules.
    for _ in range(_STEPS):
        kept = kept if cost.miss else h
        value, gradient = cost.update_multipliers(temperature), cost.gradient()
        gradient -= space.least(space.cheapest(gradient))[space.row_sets]
        for _ in range(_FAILURES):
            if run.stopped:
                return h if kept is None else kept
            trial = _tilted(space, h, gradient, temperature)
            if (saving := value - cost.value(trial)) > 0:
                h = trial
                break
            del trial  # A city's is large.
            temperature *= _HEATING
        else:
            if kept is h:
                return h
            saving, temperature = 0.0, _FIRST_TEMPERATURE * cost.mean_cost
            cost.value(h)
        del gradient
        temperature *= _COOLING
        saved.append(saved[-1] + saving)
        run.report(f"step {len(saved) - 1}, saving {saved[-1] * space.length:,.1f}")
        is_slow = saved[-1] - saved[max(len(saved) - 1 - _WINDOW, 0)] < worth * saved[-1]
        if is_slow and not cost.miss:
            break
    return kept if cost.miss and kept is not None else h


def _tilted(space: FeasibleFlows, h: Floats, excess: Floats, temperature: float) -> Floats:
    total, new = space.total[space.row_sets], np.empty(h.shape)
    for rows in np.array_split(np.arange(len(h)), 1 + h.size // 100_000):  # They stay in the cache.
        part = slice(rows[0], rows[-1] + 1)
        weight = np.exp((excess[part] / -temperature).clip(-30, 0))
        new[part] = weight * (h[part] + _FLOOR * total[part])
    new *= (space.total / np.maximum(space.sums(new), 1e-300))[space.row_sets]
    return space.project(new) if space.capped else new

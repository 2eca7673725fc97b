"""The compiled counterpart of ``formulations.traffic.link_models.DelayModel``."""

import numpy as np

from toolkit.runtime.compiled import kernel
from toolkit.traffic.arrays import Floats
from toolkit.traffic.loading.links import CompiledLinks


class DelayLinks(CompiledLinks):
    queues = False

    def precondition(self, residual: Floats, volume: Floats, avoidance: Floats) -> Floats:
        return _precondition(
            residual, volume, avoidance, self.free_flow_time, self.slope, self.step
        )


@kernel
def _precondition(
    residual: Floats,
    volume: Floats,
    avoidance: Floats,
    free_flow_time: Floats,
    slope: Floats,
    step: float,
) -> Floats:
    """Solve e = residual + δx, forward in time.

    δx is the arc's linearised loading of a change in inflow of −``avoidance``·B·e.
    """
    rows, arcs = residual.shape
    correction = np.zeros((rows, arcs))
    entered, change = np.zeros(rows), np.zeros(rows)
    for arc in range(arcs):
        a, b, j = free_flow_time[arc], slope[arc], 0
        x, r, e = volume[:, arc], residual[:, arc], correction[:, arc]
        e[0] = r[0]
        for k in range(1, rows):
            while j + 1 < k and (j + 1) * step + a + b * x[j + 1] < k * step:
                j += 1
            waited = (k - j) * step - a - b * x[j]
            span = max(step + b * (x[j + 1] - x[j]), 1e-9 * step)
            theta, gain = min(max(waited / span, 0.0), 1.0), b * avoidance[arc, k]
            if j + 1 < k:
                entered[k] = x[k] + entered[j] + theta * (entered[j + 1] - entered[j])
                # Those who are delayed leave later; B times the outflow is at most 1.
                busy = b * (entered[j + 1] - entered[j]) / span if waited > 0 else 0.0
                delayed = (1 - theta) * (e[j] - r[j]) + theta * (e[j + 1] - r[j + 1])
                left = change[j] + theta * (change[j + 1] - change[j])
                left -= min(max(busy, 0.0), 1.0) * delayed
                e[k] = (r[k] + change[k - 1] - left) / (1 + gain)
            else:
                entered[k] = entered[j] + x[k] / max(1 - theta, 1e-3)
                e[k] = r[k] / (1 + gain * (1 - theta))
            change[k] = change[k - 1] - gain * e[k]
    return correction

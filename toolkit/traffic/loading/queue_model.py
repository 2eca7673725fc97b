"""The compiled counterpart of ``formulations.traffic.link_models.QueueModel``."""

import numpy as np

from toolkit.runtime.compiled import kernel
from toolkit.traffic.arrays import Floats
from toolkit.traffic.loading.links import CompiledLinks


class QueueLinks(CompiledLinks):
    queues = True

    def precondition(self, residual: Floats, volume: Floats, avoidance: Floats) -> Floats:
        return _precondition(residual, volume, avoidance, self.slope)


@kernel
def _precondition(residual: Floats, volume: Floats, avoidance: Floats, slope: Floats) -> Floats:
    """Solve e = residual + δx, forward in time.

    δx is what a change in inflow of −``avoidance``·B·e does to the queue. It is carried on for as
    long as the queue lasts.
    """
    rows, arcs = residual.shape
    correction, change = np.zeros((rows, arcs)), np.zeros(arcs)
    for k in range(rows):
        for arc in range(arcs):
            gain, expected = slope[arc] * avoidance[arc, k] if k else 0.0, volume[k, arc]
            e = (residual[k, arc] + change[arc]) / (1 + gain)
            if expected + residual[k, arc] <= 0 and expected <= 0:
                e = 0.0
            correction[k, arc] = e = max(e, -expected)
            change[arc] = e - residual[k, arc]
    return correction

"""What the strict and the logit solver share. Both iterate on the arc volumes that are expected."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.choice.logit import exposure
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.loader import Loader


def smoothed_exposure(loader: Loader, feasible: FeasibleFlows, h: Floats, volume: Floats) -> Floats:
    """``exposure``, smoothed over about an interval, since departures respond to nothing finer."""
    flow, delay = feasible.flow(feasible.tidy(h)), loader.links.delays(volume)
    entering = exposure(flow, delay, loader.route_table, loader.penalty, loader.step, loader.steps)
    return gaussian_filter1d(entering, 0.5 * loader.steps, axis=1)


def resized(volume: Floats, rows: int) -> Floats:
    """The volumes on so many grid points: cut short, or continued by an empty network."""
    fitted = np.zeros((rows, volume.shape[1]))
    fitted[: len(volume)] = volume[:rows]
    return fitted

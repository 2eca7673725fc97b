"""The proximal-point method of ``due/proximal.py`` on columns, with expected waits as the unknown.

The packets' entry times follow the expected waits too. So one pass stands for a whole loading,
and the loading settles together with the choices.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d
from scipy.special import exprel

from formulations.traffic.choice_costs import surcharges
from formulations.traffic.data import VEHICLE_CLASSES
from toolkit.runtime.compiled import fast_kernel
from toolkit.traffic.due.anderson import Anderson
from toolkit.traffic.due.cost_operator import LoadingBudget
from toolkit.traffic.due.proximal import BARRIER, COOLING, HEATING, MAX_FLOOR, STEP_TOLERANCE
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.loading.packets import Packets, Watch
from toolkit.traffic.loading.tariffs import tariff_of
from toolkit.traffic.sparse.columns import Columns

# These have the meanings that ``due/proximal.py`` gives them, and other values. In single short
# runs on Sioux Falls or Anaheim, no other memory, relaxation or avoidance was clearly better, nor
# another value of the barrier and tolerance that both files share. The ridge is a judgement.
_MEMORY, _RIDGE, _RELAXATION, _AVOIDANCE = 80, 1e-6, 0.3, 0.2
_EASY = 0.5
"""A step that takes less than this share of its loadings cools the next. A judgement."""
_TOLERATED = 0.6
"""A step that has used up its loadings is still taken with this error. A judgement."""
_MARGIN = 4
"""The mixing covers the queues, and so many intervals on either side. A judgement."""


class SlotCosts:
    """The generalised costs of some columns, which watch the ``busy`` arcs and the charged ones."""

    def __init__(self, columns: Columns, packets: Packets, busy: Ints) -> None:
        instance, classes = packets.instance, columns.groups.class_share[:, columns.route_group]
        self._tariffs = [
            (tariff_of(instance, charges, packets.step), np.flatnonzero(share))
            for vehicles, share in zip(VEHICLE_CLASSES, classes, strict=True)
            if (charges := surcharges(instance, vehicles))
        ]
        charged = (np.flatnonzero(np.diff(tariff[0])) for tariff, _ in self._tariffs)
        self.arcs = np.unique(np.concatenate((busy, *charged)))
        self.watch = Watch(packets, self.arcs, columns.mass)

    def __call__(self, wait: Floats) -> Floats:
        """G of each slot, under the waits of the watched ``arcs``."""
        cost = self.watch.price(wait)
        return cost + self.watch.charges(self._tariffs) if self._tariffs else cost


class ProximalSteps:
    """Steps on fixed columns. They share one history of mixing, since they are much alike.

    ``columns`` and ``expected[arc, k]`` hold the outcome of the last step that converged.
    """

    def __init__(
        self,
        columns: Columns,
        slot_costs: SlotCosts,
        expected: Floats,
        loaded: Floats,
        temperature: float,
    ) -> None:
        self.columns, self.temperature, self._slot_costs = columns, temperature, slot_costs
        self._arcs, self._waits = len(expected), expected[slot_costs.arcs]
        self._watch = watch = slot_costs.watch
        has_queue = (self._waits > 0) | (loaded[slot_costs.arcs] > 0)
        width = 2 * _MARGIN * watch.packets.steps + 1
        self._mixed = np.flatnonzero(maximum_filter1d(has_queue, width, axis=1))
        self._mixer = Anderson(self._mixed.size, _MEMORY, _RIDGE)
        self.gap = np.inf
        """The gap over these columns, at the expected waits."""

    @property
    def expected(self) -> Floats:
        wait = np.zeros((self._arcs, self._waits.shape[1]))
        wait[self._slot_costs.arcs] = self._waits
        return wait

    def step(self, budget: LoadingBudget, allowed: int) -> None:
        """Try one step in the loadings ``allowed``, and adjust the temperature by how it went."""
        columns, watch, mixed = self.columns, self._watch, self._mixed
        waits, cost = self._waits.copy(), self._slot_costs(self._waits)
        prior, points, packets = self._prior(cost), waits.shape[1], watch.packets
        self._mixer.change_map()
        for count in range(allowed):
            if budget.is_spent:
                return
            budget.loadings += 1
            mass, excess = _logit(columns.sets, columns.totals, prior, cost, 1 / self.temperature)
            work, caused = watch.load(mass, points)
            error = packets.step * watch.vehicle_steps(work, caused - waits)
            if count and error <= (STEP_TOLERANCE if count < allowed - 1 else _TOLERATED) * excess:
                self.columns, self._waits = replace(columns, mass=mass), waits
                self.gap = excess / max(float(mass @ cost), 1e-300)
                if count < _EASY * allowed:
                    self.temperature = max(COOLING * self.temperature, 1e-9 * packets.step)
                elif count == allowed - 1:
                    self.temperature /= COOLING
                return
            if not count:
                gain = gaussian_filter1d(np.maximum(work, 0.0), packets.steps / 2, axis=1)
                gain *= _AVOIDANCE * packets.step / self.temperature
            residual = caused.ravel()[mixed] - waits.ravel()[mixed]
            _relax(waits, work, gain, _RELAXATION)
            waits.ravel()[mixed] = self._mixer.mix(waits.ravel()[mixed], residual)
            _keep_order(waits)
            cost = self._slot_costs(waits)
        self.temperature *= HEATING
        self._mixer = Anderson(mixed.size, _MEMORY, _RIDGE)

    def _prior(self, cost: Floats) -> Floats:
        """The masses, each raised by its set's floor."""
        columns = self.columns
        excess = (cost - columns.least(cost)[columns.sets]) / self.temperature
        rivals = np.maximum(columns.sums(1 / exprel(np.minimum(excess, 50))), 1.0)
        floor = BARRIER * (columns.mass @ excess) / columns.mass.sum() / rivals
        return columns.mass + (columns.totals * np.clip(floor, 1e-9, MAX_FLOOR))[columns.sets]


@fast_kernel
def _logit(
    sets: Ints, totals: Floats, prior: Floats, cost: Floats, sharpness: float
) -> tuple[Floats, float]:
    """Masses ∝ prior·exp(−sharpness·cost), and what they pay above the least costs.

    ``logit.logit`` needs the slots in the order of their choice sets, and columns are by route.
    """
    least, weight = np.full(totals.size, 1e300), np.zeros(totals.size)
    mass, excess = np.zeros(prior.size), 0.0
    for slot in range(sets.size):
        least[sets[slot]] = min(least[sets[slot]], cost[slot])
    for slot in range(sets.size):
        mass[slot] = prior[slot] * np.exp(max(sharpness * (least[sets[slot]] - cost[slot]), -50.0))
        weight[sets[slot]] += mass[slot]
    for slot in range(sets.size):
        mass[slot] *= totals[sets[slot]] / weight[sets[slot]]
        excess += mass[slot] * (cost[slot] - least[sets[slot]])
    return mass, excess


@fast_kernel
def _relax(waits: Floats, work: Floats, gain: Floats, share: float) -> None:
    """Move toward the waits that would arise if each further step turned ``gain`` of work away."""
    for arc in range(len(waits)):
        queue = 0.0
        for k in range(1, waits.shape[1]):
            kept = 1 / (1 + gain[arc, k])
            queue = max(
                kept * queue + kept * (work[arc, k] - 1 + gain[arc, k] * waits[arc, k]), 0.0
            )
            waits[arc, k] += share * (queue - waits[arc, k])


@fast_kernel
def _keep_order(waits: Floats) -> None:
    """Raise waits to what is possible: never negative, and first in, first out."""
    for arc in range(len(waits)):
        wait = 0.0
        for k in range(waits.shape[1]):
            waits[arc, k] = wait = max(wait - 1, max(waits[arc, k], 0.0))

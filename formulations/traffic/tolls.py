"""Tolls and the fines of timed bans in the ``pyomo.dae`` model, as ``choice_costs`` defines them.

A charge is a step function of the time at which a vehicle enters an arc. Those who depart within
one finite element enter it evenly between two times, and pay the mean of that function there.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr.numvalue import is_constant

from formulations.traffic.choice_costs import surcharges
from formulations.traffic.costs import reaches_last_arc, stems_of
from formulations.traffic.data import Route, Traffic
from formulations.traffic.grid import points_of
from formulations.traffic.kinks import Segmented
from formulations.traffic.rules import Charge

_LEAST_SPREAD = 1e-6
"""In steps. Behind a queue a whole element can enter at once, and the mean divides by this."""


class Tariff:
    """Charges on one arc, added up: ``levels[j]`` is paid between ``times`` j − 1 and j."""

    def __init__(self, charges: Iterable[Charge]) -> None:
        jumps: dict[float, float] = defaultdict(float)
        for charge in charges:
            jumps[charge.start] += charge.amount
            jumps[charge.end] -= charge.amount
        self.times = sorted(filter(math.isfinite, jumps))
        self.jumps = [jumps[time] for time in self.times]
        self.levels = list(accumulate(self.jumps, initial=jumps[-math.inf]))


class MeanCharge(Segmented):
    """What those who depart in the element from t pay on a stem's last arc: [payer, stem, t]."""

    def __init__(self, m: pyo.Block, tariffs: dict[tuple[str, str], Tariff]) -> None:
        super().__init__(m.charged, m.t, at=lambda m, _, stem, t: reaches_last_arc(m, stem, t))
        self._tariffs = tariffs

    def kinks(self, index: Any) -> Sequence[float]:
        return self._tariffs[index[:2]].times

    def piece(self, index: Any, segment: int, argument: Any) -> Any:
        return self._tariffs[index[:2]].levels[segment]

    def bend(self, index: Any, kink: int, argument: Any) -> Any:
        return 0.0

    def move(self, step: float) -> float:
        violation = super().move(step)
        self._write_means(0.0)
        return violation

    def round_off(self, reach: float, width: float) -> None:
        super().round_off(reach, width)
        self._write_means(width)

    def _write_means(self, width: float) -> None:
        """An entry depends on the times at both ends of its element, so all are placed first."""
        m = self.parent_block()
        for index, following in self._elements():
            tariff, ends = self._tariffs[index[:2]], (index, following)
            low, high = (self._at(m, *end) for end in ends)
            segments = [segment for end in ends for segment in self._segments[end]]
            mean: Any = tariff.levels[min(segments)]
            for kink in range(min(segments), max(segments)):
                before, after = low - tariff.times[kink], high - tariff.times[kink]
                if width and not is_constant(low):
                    spread = pyo.sqrt(before**2 + width**2) + pyo.sqrt(after**2 + width**2)
                else:
                    spread = pyo.sqrt((high - low) ** 2 + (_LEAST_SPREAD * m.step) ** 2)
                mean = mean + tariff.jumps[kink] * (1 + (before + after) / spread) / 2
            self[index].set_value(mean)

    def _elements(self) -> Iterator[tuple[Any, Any]]:
        for key in self._tariffs:
            for start, end in pairwise(self.parent_block().grid):
                if (*key, start) in self._segments and (*key, end) in self._segments:
                    yield (*key, start), (*key, end)


def add_surcharges(m: pyo.Block, instance: Traffic, routes: Sequence[Route]) -> None:
    """``surcharge[payer, route, interval]``, in time units, for the slots that have one.

    The payers are ``cars`` and ``trucks``; ``fines`` is the part of the trucks' that is for bans.
    """
    on_arc: dict[tuple[str, str], list[Charge]] = defaultdict(list)
    for payer, charges in (
        ("cars", surcharges(instance, "cars")),
        ("trucks", surcharges(instance, "trucks")),
        ("fines", surcharges(instance, "trucks", tolls=False)),
    ):
        for charge in charges:
            on_arc[payer, charge.arc].append(charge)
    tariffs = {
        (payer, stem): Tariff(charges)
        for (payer, arc), charges in on_arc.items()
        for stem in m.stems
        if stem.rpartition(" ")[2] == arc
    }
    stems = {route.id: stems_of(route) for route in routes}
    m.charged = pyo.Set(initialize=list(tariffs), dimen=2)
    m.charge = MeanCharge(m, tariffs)

    @m.Expression(["cars", "trucks", "fines"], m.slots)
    def surcharge(m: Any, payer: str, route: str, interval: int) -> Any:
        if not (charged := [stem for stem in stems[route] if (payer, stem) in tariffs]):
            return pyo.Expression.Skip
        starts = points_of(m, interval)[:-1]
        return sum(m.charge[payer, stem, t] for stem in charged for t in starts) / len(starts)

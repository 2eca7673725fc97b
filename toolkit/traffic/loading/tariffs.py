"""Tolls, timed bans and counted entries as one list of charges."""

from collections.abc import Sequence

import numpy as np

from formulations.traffic.choice_costs import ban_fine, bans
from formulations.traffic.data import VEHICLE_CLASSES, Traffic
from formulations.traffic.rules import Charge, charges_of
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.limits import EntryRows, entry_rows
from toolkit.traffic.loading.trees import Tariff

EVER = 1e30


class Charges:
    """Each vector here has an entry for each charge, in the order of the ``tariff``.

    A ``toll`` is in money, and ``is_ban`` is 1 or 0. The ``fine`` for a ban is in time units. The
    entries that the ``limits`` on the equilibrium count are charges too, as are the ``others``.
    """

    def __init__(self, instance: Traffic, step: float, others: Sequence[Charge] = ()) -> None:
        self.limits: EntryRows = entry_rows(instance, ["equilibrium"])
        self._length = instance.horizon.interval_length
        tolls = [toll for toll in charges_of(instance) if toll.amount]
        kinds = tolls, bans(instance, 1.0), self.limits.counts, others
        listed = [charge for kind in kinds for charge in kind]
        arc = np.array([instance.arc_index[charge.arc] for charge in listed], np.int64)
        order = np.argsort(arc, kind="stable")
        tolled, banned, self.limited, self.others = np.split(
            np.argsort(order), np.cumsum(list(map(len, kinds[:-1])))
        )
        """The places of each kind, in the order in which they were given."""
        times = np.array([(charge.start, charge.end) for charge in listed], float).reshape(-1, 2)
        begin, end = ((times[order] - instance.horizon.start) / step).clip(-EVER, EVER).T.copy()
        vehicles = np.array([VEHICLE_CLASSES.index(each.vehicles) for each in listed], np.int64)
        self.arc, self.vehicles = arc[order], vehicles[order]
        start = np.searchsorted(self.arc, np.arange(len(instance.arcs) + 1))
        self.tariff = Tariff(start, self.vehicles, begin, end)

        values = np.array(list(map(instance.value_of_time, VEHICLE_CLASSES)), float)
        self.value_of_time, self.car_time = values[self.vehicles], values[0] / values[self.vehicles]
        self.toll, self.is_ban = np.zeros((2, arc.size))
        self.toll[tolled], self.is_ban[banned] = [toll.amount for toll in tolls], 1.0
        self.fine = self.is_ban * (ban_fine(instance) if banned.size else 0.0)
        self._usual = self.toll / self.value_of_time + self.fine

    def amount(self, prices: Floats) -> Floats:
        """What travellers pay, in their own time. The limits' ``prices`` are in that of cars."""
        return self._usual + self.car_time * self.by_charge(prices) if prices.size else self._usual

    def off_limits(self, entering: Floats, prices: Floats, paid: float) -> float:
        """The share by which a limit is missed, or that of the cost which goes on unused room.

        The vehicles ``entering`` and what they have ``paid`` are per unit of time.
        """
        if not prices.size:
            return 0.0
        entries = self._length * entering[self.limited]
        unused = np.abs(prices) @ self.limits.off(entries, prices) / (self._length * paid or 1)
        return max(self.limits.miss(entries), float(unused))

    def by_charge(self, by_limit: Floats) -> Floats:
        values = np.zeros(self.arc.size)
        values[self.limited] = by_limit @ self.limits.matrix
        return values

    def by_limit(self, by_charge: Floats) -> Floats:
        return self.limits.matrix @ by_charge[self.limited]

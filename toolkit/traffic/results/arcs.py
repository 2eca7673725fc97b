"""The arcs of a result: who is on them and when, how long they take, and what they collect."""

from typing import Any

import numpy as np

from formulations.traffic.data import VEHICLE_CLASSES, VehicleClass
from toolkit.traffic.choice.flow_pattern import Assessment, FlowPattern
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.entries import Entries
from toolkit.traffic.loading.loader import Loader

_SHORT_DIGITS = 7
# Fewer vehicles than this are rounding, not traffic.
_NOBODY = 1e-9


class ArcResults:
    """Series run through the horizon and on until all have left.

    ``entered[class]`` counts the trips that have entered [arc, k]. ``revenue`` and ``in_ban``
    are totals by arc.
    """

    def __init__(self, loader: Loader, final: Assessment, plan: FlowPattern) -> None:
        self._loader, self._final, self._plan, charges = loader, final, plan, loader.charges
        periods = max(loader.shape[1], -(-(len(final.volume) - 1) // plan.steps))
        self._entries = Entries(loader, final.volume, periods * plan.steps + 1)
        self.entered = {each: self._entries.of_trips(plan.rates(each)) for each in VEHICLE_CLASSES}
        self.revenue, in_ban = (
            np.bincount(charges.arc, amount * final.entered, loader.service.size).astype(float)
            for amount in (charges.toll, charges.is_ban)
        )
        self.in_ban = np.where(in_ban > _NOBODY, in_ban, 0.0)

    def rows(self, *, by_class: bool) -> list[dict[str, Any]]:
        """Without ``by_class``, only the total volume is given, as the Taylor system has it."""
        final, instance, steps = self._final, self._loader.instance, self._plan.steps
        entries, points = self._entries, self._entries.delay.shape[1]
        x = np.maximum(final.volume[np.minimum(np.arange(points), len(final.volume) - 1)].T, 0.0)
        cars, trucks = (
            entries.on_arcs(self.entered[each] + entries.of_initial_volumes(each))
            for each in VEHICLE_CLASSES
        )
        states = {"volume": instance.equivalents(cars, trucks) if self._loader.by_trees else x}
        if self._loader.links.queues:
            states = {"volume": instance.equivalents(cars, trucks), "queue": x}
        if by_class:
            states |= {"car_volume": cars, "truck_volume": trucks}
        series = {key: state[:, ::steps] for key, state in states.items()} | {
            "car_entries": np.diff(self.entered["cars"][:, ::steps]),
            "truck_entries": np.diff(self.entered["trucks"][:, ::steps]),
            "travel_times": self._travel_times(),
        }
        series = {key: short(values * (values > _NOBODY)) for key, values in series.items()}
        totals = {each: self._trips(each) for each in VEHICLE_CLASSES} | {
            "peak_volume": states["volume"].max(axis=1),
            "peak_delay": list(map(instance.link_model.delay, instance.arcs, x.max(axis=1))),
            "toll_revenue": self.revenue,
            "trucks_in_ban": self.in_ban,
        }
        columns: dict[str, Any] = totals | series
        return [
            {
                "id": arc.id,
                "name": arc.name,
                "from": arc.tail,
                "to": arc.head,
                "free_flow_time": arc.free_flow_time,
                "slope": arc.slope,
                "shape": arc.shape,
                **{key: values[i] for key, values in columns.items()},
            }
            for i, arc in enumerate(instance.arcs)
        ]

    def _trips(self, vehicles: VehicleClass) -> Any:
        routes, by_route = self._loader.routes, self._plan.rates(vehicles).sum(axis=1)
        per_arc = np.repeat(self._loader.length * by_route, np.diff(routes.start))
        return np.bincount(routes.arcs, per_arc, self._loader.service.size)

    def _travel_times(self) -> Floats:
        """The mean delay of those who enter in each interval, or of anyone who would."""
        delay, step = self._entries.delay, self._loader.step
        shape = len(delay), -1, self._plan.steps
        times = (step * (delay[:, 1:] + delay[:, :-1]) / 2).reshape(shape)
        entering = np.diff(self.entered["cars"] + self.entered["trucks"]).reshape(shape)
        return np.average(times, axis=2, weights=np.maximum(entering, _NOBODY))


def short(values: Floats) -> Floats:
    """Rounded to a few significant digits, which keeps a large network's result small."""
    magnitude = np.floor(np.log10(np.maximum(np.abs(values), 1e-9)))
    scale = 10.0 ** np.maximum(_SHORT_DIGITS - 1 - magnitude, 0)
    return np.round(values * scale) / scale

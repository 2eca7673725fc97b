"""The demands and the paths of a result: who takes them, and what that costs."""

from collections.abc import Collection
from typing import Any

import numpy as np

from formulations.traffic.data import VEHICLE_CLASSES
from formulations.traffic.roads import Roads
from toolkit.results import path_rates
from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.choice.flow_pattern import Assessment, FlowPattern
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.results.arcs import short

MAX_COSTS_LISTED = 5_000_000
"""With more paths × intervals, a result leaves out their costs, two thirds of its size."""
BUSIEST = 1000
"""The paths that a compact result lists itself. A judgement: enough for a page, in a megabyte."""


class PathResults:
    """``trips``, their travel ``times`` and their ``costs`` in money are totals [class, route]."""

    def __init__(self, loader: Loader, final: Assessment, plan: FlowPattern) -> None:
        self._loader, self._final, self._rates = loader, final, (plan.cars, plan.trucks)
        self._values = np.array(list(map(loader.instance.value_of_time, VEHICLE_CLASSES)))[:, None]
        self.trips = loader.length * np.array([rates.sum(axis=1) for rates in self._rates])
        self.times = self._totals(loader.travel_times(final.volume))
        self.costs = self._values * self._totals(loader.price(final.volume))

    def _totals(self, table: Floats) -> Floats:
        return self._loader.length * np.array(
            [np.einsum("ij,ij->i", h, table) for h in self._rates]
        )

    def demands(self) -> list[dict[str, Any]]:
        """``least_cost`` is the mean over the intervals of a window, where there is one."""
        instance, routes = self._loader.instance, self._loader.routes
        feasible, trips = FeasibleFlows(instance, routes, self._final.selfish), routes.network.trips
        costs, times = (
            np.array([np.bincount(routes.demand, by_route, trips.shape[1]) for by_route in totals])
            for totals in (self.costs, self.times)
        )
        least, (vehicles, group) = np.full(trips.shape, np.nan), np.nonzero(feasible.class_share)
        least[vehicles, feasible.group_demand[group]] = self._final.least[group]
        by_class = costs, times / np.where(trips > 0, trips, np.nan), self._values * least
        columns = zip(
            instance.demands, times.sum(axis=0).tolist(),
            Roads(instance).free_flow_times(instance.demands).tolist(),
            *([{"cars": a, "trucks": b} for a, b in each.T.tolist()] for each in by_class),
            strict=True,
        )  # fmt: skip
        return [
            {
                "from": demand.origin,
                "to": demand.destination,
                "arrival_time": instance.desired_arrival(demand),
                "depart_from": demand.depart_from,
                "depart_until": demand.depart_until,
                "cars": demand.cars,
                "trucks": demand.trucks,
                "costs": cost,
                "travel_time": time,
                "mean_times": mean_times,
                "free_flow_time": free_flow_time,
                "least_cost": least_cost,
            }
            for demand, time, free_flow_time, cost, mean_times, least_cost in columns
        ]

    def paths(self, growing: Collection[int], *, compact: bool) -> list[dict[str, Any]]:
        """Every route except generated ones that nobody takes, or only the busiest."""
        loader, final, trips = self._loader, self._final, self.trips.sum(axis=0)
        places = np.flatnonzero((trips > 0) | ~np.isin(loader.routes.demand, list(growing)))
        routes, rows = loader.routes, places.tolist()
        if compact:
            places = np.sort(np.argsort(-trips, kind="stable")[:BUSIEST])
            loader = loader.with_routes(routes := routes.take(places))
            rows = list(range(len(routes)))
        costs: dict[str, Any] = {"cost": [None] * len(routes)}
        if len(routes) * loader.shape[1] <= MAX_COSTS_LISTED:
            charged = loader.surcharges(final.volume, loader.charges.amount(final.loaded.prices))
            cost = loader.price(final.volume)
            cars, trucks = (
                loader.instance.value_of_time(each) * (cost + charged.get(each, 0.0))
                for each in VEHICLE_CLASSES
            )
            costs = {"cost": cars} | (
                {} if np.array_equal(cars, trucks) else {"truck_cost": trucks}
            )
            costs = {
                key: short(cost) if growing or compact else cost for key, cost in costs.items()
            }
        means = np.array([self.times.sum(axis=0), self.costs.sum(axis=0)])
        means = (means / np.where(trips > 0, trips, np.nan)).T.tolist()
        return [
            {
                "id": (route := routes[row]).id,
                "from": loader.instance.demands[route.demand].origin,
                "to": loader.instance.demands[route.demand].destination,
                "demand": route.demand,
                "arcs": route.arcs,
                "open_to_trucks": route.open_to_trucks,
                "cars": self._rates[0][place],
                "trucks": self._rates[1][place],
                "travel_time": means[place][0],
                "mean_cost": means[place][1],
                **{key: values[row] for key, values in costs.items()},
            }
            for row, place in zip(rows, places.tolist(), strict=True)
        ]

    def all_paths(self) -> tuple[dict[str, Any], path_rates.Arrays]:
        """What a compact result says of all its paths, and the arrays of the file that has them."""
        routes = self._loader.routes
        arrays = path_rates.packed(routes.demand, np.diff(routes.start), routes.arcs, self._rates)
        cars, trucks = (rates.sum(axis=0) for rates in self._rates)
        summary = {"count": len(routes), "checksum": path_rates.checksum(arrays)}
        return summary | {"cars": cars, "trucks": trucks}, arrays

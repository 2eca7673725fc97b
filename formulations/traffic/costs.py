"""The effective delay Ψ of §3.1, from the arc volumes of either loading.

A *stem* is the first arcs of a route, named by their ids, as in ``"1 4"``. Routes that begin alike
share their stems.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import pyomo.core as pyo

from formulations.traffic.data import Route, Traffic
from formulations.traffic.grid import mean_over, points_of
from formulations.traffic.kinks import Segmented
from formulations.traffic.loading import Network, Skip
from formulations.traffic.time_shift import TimeShift


class ArrivalPenalty(Segmented):
    """F(T − T_A) for those who depart on each route at each time. Its kink is at T_A."""

    windowed = False

    def __init__(self, m: pyo.Block, instance: Traffic, routes: Sequence[Route]) -> None:
        stem = {route.id: " ".join(route.arcs) for route in routes}
        super().__init__(
            m.routes, m.t,
            at=lambda m, route, t: m.clock[stem[route], t] if t in m.priced[stem[route]] else Skip,
        )  # fmt: skip
        self._arrival = arrival = instance.arrival
        self._smooth = arrival.penalty == "quadratic" and arrival.early == arrival.late
        self._desired = {r.id: instance.desired_arrival(instance.demands[r.demand]) for r in routes}

    def kinks(self, index: Any) -> Sequence[float]:
        return () if self._smooth else (self._desired[index[0]],)

    def piece(self, index: Any, segment: int, argument: Any) -> Any:
        lateness = argument - self._desired[index[0]]
        arrival = self._arrival
        weight, miss = (arrival.late, lateness) if segment else (arrival.early, -lateness)
        return weight * (miss**2 if arrival.penalty == "quadratic" else miss)

    def bend(self, index: Any, kink: int, argument: Any) -> Any:
        arrival = self._arrival
        if arrival.penalty == "quadratic":
            return (arrival.late - arrival.early) * (argument - self._desired[index[0]])
        return arrival.late + arrival.early


def add_trips(m: pyo.Block, instance: Traffic, routes: Sequence[Route], network: Network) -> None:
    """Follow whoever departs at t along its route, for the times at which a slot is ``priced``."""
    stems = {route.id: stems_of(route) for route in routes}
    m.priced = {}
    for route, interval in m.slots:
        for stem in stems[route]:
            m.priced.setdefault(stem, set()).update(points_of(m, interval))
    m.stems = pyo.Set(initialize=list(m.priced))
    m.clock = pyo.Var(m.stems, m.t, doc="τᵖ: when whoever departed at t leaves the stem")

    m.arc_delay = TimeShift(
        m.stems, m.t, at=reaches_last_arc, doc="D(x) of the stem's last arc, on reaching it",
        state=lambda m, stem, s: network.delay(_last(stem), m.volume[_last(stem), s]),
        earliest=lambda stem, t: t + network.least_time(stem.split()[:-1]),
    )  # fmt: skip
    m.penalty = ArrivalPenalty(m, instance, routes)

    @m.Constraint(m.stems, m.t)
    def travel(m: Any, stem: str, t: float) -> Any:
        if t not in m.priced[stem]:
            return Skip
        return m.clock[stem, t] == reaches_last_arc(m, stem, t) + m.arc_delay[stem, t]


def add_costs(m: pyo.Block, routes: Sequence[Route]) -> None:
    """``cost[route, interval]``: the interval's mean of Ψ(t) = τᵖ(t) − t + F(τᵖ(t) − T_A)."""
    stem = {route.id: " ".join(route.arcs) for route in routes}
    m.cost = pyo.Var(m.slots, doc="Ψ")

    @m.Constraint(m.slots)
    def effective_delay(m: Any, route: str, interval: int) -> Any:
        return m.cost[route, interval] == mean_over(
            m, interval, lambda t: m.clock[stem[route], t] - t + m.penalty[route, t]
        )


def surcharge(m: pyo.Block, payer: str, slot: tuple[str, int]) -> Any:
    """What ``tolls.add_surcharges`` adds to Ψ in a slot, in time units."""
    if (payer, *slot) not in m.surcharge:
        return 0.0
    return m.surcharge[payer, *slot]


def reaches_last_arc(m: Any, stem: str, t: float) -> Any:
    """When whoever departed at t enters the stem's last arc."""
    if t not in m.priced[stem]:
        return Skip
    earlier_arcs = stem.rpartition(" ")[0]
    return m.clock[earlier_arcs, t] if earlier_arcs else t


def stems_of(route: Route) -> list[str]:
    return list(accumulate(route.arcs, "{} {}".format))


def _last(stem: str) -> str:
    return stem.rpartition(" ")[2]

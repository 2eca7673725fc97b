"""What sways a traveller's choice besides the effective delay Ψ: tolls, bans and windows.

A class chooses by the *generalised cost* G = Ψ + its surcharges, all in time units. The surcharge
of a path and interval is the mean over those who depart in it. So G does not jump where a toll or
a ban begins: it rises with the share of those travellers who are caught.
"""

from heapq import nlargest
from math import ceil, sqrt

from formulations.traffic.data import Horizon, Traffic, VehicleClass
from formulations.traffic.rules import Charge, charges_of, closures_of

_FINE_IN_DISPERSIONS = 12
"""A fine this many θ above the detour's cost leaves it to about 6 logit trucks in a million."""


def ban_fine(instance: Traffic) -> float:
    """The time for which a truck is fined if it enters an arc during a ban.

    It is to outweigh waiting for the ban to end, or going round. So it is the length of the
    horizon, the cost of a long detour, and the penalty for missing T_A by both. The detour is the
    2√n dearest of the n arcs, with their truck tolls and the delay that one demand's trucks could
    cause there. A higher fine would slow the equilibrium.
    """
    span, arrival = instance.horizon.end - instance.horizon.start, instance.arrival
    convoy = instance.car_equivalents * max((d.trucks for d in instance.demands), default=0.0)
    costs = {arc.id: arc.free_flow_time + arc.slope * convoy for arc in instance.arcs}
    for toll in tolls_on(instance, "trucks"):
        costs[toll.arc] += toll.amount / instance.value_of_time("trucks")
    detour = sum(nlargest(ceil(2 * sqrt(len(costs))), costs.values()))
    early, late = instance.penalty.early, instance.penalty.late
    penalty = max(early(arrival, span), late(arrival, span + detour))
    return span + detour + penalty + _FINE_IN_DISPERSIONS * instance.dispersion


def bans(instance: Traffic, amount: float) -> list[Charge]:
    """The timed bans as charges of this amount. Those that overlap on an arc count once."""
    merged: list[Charge] = []
    for arc, start, end in sorted(closures_of(instance)):
        if merged and merged[-1].arc == arc and start <= merged[-1].end:
            merged[-1] = merged[-1]._replace(end=max(end, merged[-1].end))
        else:
            merged.append(Charge(arc, "trucks", amount, start, end))
    return merged


def tolls_on(instance: Traffic, vehicles: VehicleClass) -> list[Charge]:
    """One class's tolls, in money."""
    return [toll for toll in charges_of(instance) if toll.vehicles == vehicles and toll.amount]


def surcharges(instance: Traffic, vehicles: VehicleClass, *, tolls: bool = True) -> list[Charge]:
    """One class's fines, and its ``tolls``, with their amounts in time units."""
    value = instance.value_of_time(vehicles)
    paid = [toll._replace(amount=toll.amount / value) for toll in tolls_on(instance, vehicles)]
    fines = bans(instance, ban_fine(instance)) if vehicles == "trucks" else []
    return paid + fines if tolls else fines


def window_shares(horizon: Horizon, window: tuple[float, float]) -> list[float]:
    """The share of a window that lies in each interval."""
    # Rounded, so that a window that ends on a boundary leaves no sliver beyond it.
    first, last = ((time - horizon.start) / horizon.interval_length for time in window)
    if last - first > 1e-6:
        first, last = round(first, 9), round(last, 9)
    overlaps = (min(last, i + 1) - max(first, i) for i in range(horizon.intervals))
    return [max(overlap, 0.0) / (last - first) for overlap in overlaps]

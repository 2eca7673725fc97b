"""The effective delay Ψ of §3.1, and the tolls and fines that come on top of it.

A *stem* is the first arcs of a route, named by their ids, as in ``"1 4"``. Routes that begin alike
share their stems. The cost of a slot is the mean over those who depart in it.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import pyomo.core as pyo

from formulations.dae import IntervalMean, Kink, TimeShift
from formulations.dae.deferred import Skip
from formulations.dae.guard import EditGuard
from formulations.dae.kinks import StepFunction, StepMean
from formulations.stopping import checkpoint
from formulations.traffic.choice_costs import surcharges
from formulations.traffic.data import VEHICLE_CLASSES, VehicleClass
from formulations.traffic.loading import Network, network_of
from formulations.traffic.penalties import QuadraticPenalty
from formulations.traffic.rules import Charge


def add_costs(m: pyo.Block) -> None:
    """Add ``cost[route, interval]``, which is Ψ, and each class's total, to a loaded model.

    ``clock[stem, t]`` follows whoever departs at t along the route.
    """
    network = network_of(m, "volume", "add_loading")
    instance, whole = network.instance, network.whole_stem
    arrival, penalty = instance.arrival, instance.penalty
    desired = {r.id: instance.desired_arrival(instance.demands[r.demand]) for r in network.routes}
    is_smooth = type(penalty) is QuadraticPenalty and arrival.early == arrival.late

    m.stems = pyo.Set(initialize=list(network.intervals_of))
    m.clock = pyo.Var(m.stems, m.t, doc="τᵖ: when whoever departed at t leaves the stem")
    m.arc_delay = TimeShift(
        m.stems, m.t, at=_reaches_last_arc, doc="D(x) of the stem's last arc, on reaching it",
        state=lambda m, stem, s: network.delay(_last(stem), m.volume[_last(stem), s]),
        earliest=lambda stem, t: t + network.least_time(stem.split()[:-1]),
    )  # fmt: skip

    @m.Constraint(m.stems, m.t)
    def travel(m: Any, stem: str, t: float) -> Any:
        if not network.departs(stem, t):
            return Skip
        return m.clock[stem, t] == _reaches_last_arc(m, stem, t) + m.arc_delay[stem, t]

    m.penalty = Kink(
        m.routes, m.t, doc="F(τᵖ − T_A)",
        at=lambda m, p, t: m.clock[whole[p], t] if network.departs(whole[p], t) else Skip,
        kink=lambda p, t: desired[p],
        below=lambda m, p, t, by: penalty.early(arrival, by),
        above=lambda m, p, t, by: penalty.late(arrival, by),
        smooth=is_smooth,
    )  # fmt: skip
    m.cost = pyo.Var(m.slots, doc="Ψ")
    m.mean_delay = IntervalMean(
        m.slots, wrt=m.t, over=lambda m, p, interval: network.span(interval),
        integrand=lambda m, p, interval, t: m.clock[whole[p], t] - t + m.penalty[p, t],
    )  # fmt: skip

    @m.Constraint(m.slots)
    def effective_delay(m: Any, route: str, interval: int) -> Any:
        return m.cost[route, interval] == m.mean_delay[route, interval]

    payers: dict[str, list[Charge]] = {
        vehicles: surcharges(instance, vehicles) for vehicles in VEHICLE_CLASSES
    }
    add_charges(m, "surcharge", {**payers, "fines": surcharges(instance, "trucks", tolls=False)})
    _add_totals(m)
    EditGuard(m.t)
    checkpoint()


def add_charges(m: pyo.Block, name: str, charges: Mapping[str, Iterable[Charge]]) -> Any:
    """Add ``name[payer, route, interval]``: the mean charge, in the slots that meet one.

    A charge is a step function of the time at which a vehicle enters an arc.
    """
    network: Network = m.network
    on_arc: dict[tuple[str, str], list[tuple[float, float, float]]] = defaultdict(list)
    for payer, own in charges.items():
        for charge in own:
            on_arc[payer, charge.arc].append((charge.start, charge.end, charge.amount))
    tariffs = {
        (payer, stem): StepFunction(steps)
        for (payer, arc), steps in on_arc.items()
        for stem in m.stems
        if _last(stem) == arc
    }

    def met(payer: str, route: str) -> list[str]:
        return [stem for stem in network.stems[route] if (payer, stem) in tariffs]

    by_stem = StepMean(
        list(tariffs), m.t,
        at=lambda m, payer, stem, t: _reaches_last_arc(m, stem, t),
        function=lambda payer, stem: tariffs[payer, stem],
    )  # fmt: skip
    m.add_component(part := f"{name}_by_stem", by_stem)

    def along_route(m: Any, payer: str, route: str, interval: int, t: float) -> Any:
        return sum(m.component(part)[payer, stem, t] for stem in met(payer, route))

    by_slot = IntervalMean(
        list(charges), m.slots, wrt=m.t, held=True,
        over=lambda m, payer, p, interval: network.span(interval) if met(payer, p) else Skip,
        integrand=along_route,
    )  # fmt: skip
    m.add_component(name, by_slot)
    return by_slot


def surcharge(m: pyo.Block, payer: str, slot: tuple[str, int]) -> Any:
    """The tolls and fines of ``cars`` or ``trucks``, or the ``fines`` alone, in time units."""
    is_charged = (payer, *slot) in m.surcharge
    return m.surcharge[payer, *slot] if is_charged else 0.0


def _add_totals(m: pyo.Block) -> None:
    """∫ h·Ψ dt by class, in time units and in money, and the same for the surcharges in money."""
    instance = m.network.instance
    length = instance.horizon.interval_length

    @m.Expression(VEHICLE_CLASSES)
    def class_time(m: Any, vehicles: VehicleClass) -> Any:
        rate = m.component(vehicles)
        return length * sum(rate[slot] * m.cost[slot] for slot in m.slots)

    @m.Expression(VEHICLE_CLASSES)
    def class_cost(m: Any, vehicles: VehicleClass) -> Any:
        return instance.value_of_time(vehicles) * m.class_time[vehicles]

    @m.Expression([*VEHICLE_CLASSES, "fines"])
    def charges_paid(m: Any, payer: str) -> Any:
        vehicles: VehicleClass = "cars" if payer == "cars" else "trucks"
        rate = m.component(vehicles)
        paid = sum(rate[slot] * surcharge(m, payer, slot) for slot in m.slots)
        return instance.value_of_time(vehicles) * length * paid


def _reaches_last_arc(m: Any, stem: str, t: float) -> Any:
    """When whoever departed at t enters the stem's last arc."""
    if not m.network.departs(stem, t):
        return Skip
    earlier_arcs = stem.rpartition(" ")[0]
    return m.clock[earlier_arcs, t] if earlier_arcs else t


def _last(stem: str) -> str:
    return stem.rpartition(" ")[2]

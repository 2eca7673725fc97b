"""Sets the variables of the Pyomo model from arrays."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.traffic.costs import surcharge
from formulations.traffic.data import VEHICLE_CLASSES, Route, Traffic
from formulations.traffic.equilibrium import choice_name
from formulations.traffic.kinks import move_segments
from formulations.traffic.loading import Network
from toolkit.traffic.loading.arrays import Floats


def start_from(
    m: pyo.Block,
    instance: Traffic,
    routes: Sequence[Route],
    rates: tuple[Floats, Floats],
    volume: Floats,
    step: float,
) -> None:
    """Set every variable from the rates of cars and trucks and from ``volume[k, arc]``.

    If the volumes are the exact loading of those rates on the model's grid, the point is feasible.
    """
    for vehicles, rate in zip(VEHICLE_CLASSES, rates, strict=True):
        for route, row in zip(routes, rate, strict=True):
            _assign(m.component(vehicles), route.id, m.intervals, row[list(m.intervals)])
    network, times = Network(instance, routes), np.array(list(m.t))
    grid = instance.horizon.start + step * np.arange(len(volume))
    x = {arc: np.interp(times, grid, volume[:, instance.arc_index[arc]]) for arc in m.arcs}
    for arc in m.arcs:
        _assign(m.volume, arc, m.t, x[arc])

    flow = instance.equivalents(*rates)[:, list(m.intervals)]
    totals = np.c_[np.zeros(len(routes)), flow.cumsum(axis=1)] * instance.horizon.interval_length
    opens = m.grid[:: m.steps][: len(m.intervals) + 1]
    departed = {r.id: np.interp(times, opens, row) for r, row in zip(routes, totals, strict=True)}
    _start_loading(m, network, times, x, departed)

    clock = {"": times}
    for stem in m.stems:
        earlier, _, arc = stem.rpartition(" ")
        clock[stem] = clock[earlier] + network.delay(arc, np.interp(clock[earlier], times, x[arc]))
        _assign(m.clock, stem, m.t, clock[stem])
    move_segments(m, step)
    for index, row in m.effective_delay.items():
        m.cost[index].set_value(pyo.value(row.expr.args[1]))
    for vehicles in VEHICLE_CLASSES:
        choice = m.component(choice_name(vehicles))
        for route, row in getattr(choice, "subtotal", {}).items():
            choice.trips_on[route].set_value(pyo.value(row.expr.args[1]))
        if hasattr(choice, "excess"):
            _start_prices(m, vehicles, choice, routes, instance.dispersion)


def _start_loading(
    m: pyo.Block, network: Network, times: Floats, x: dict[str, Floats], departed: dict[str, Floats]
) -> None:
    """Set the states of either loading from the counts that first-in-first-out implies."""
    padded = np.r_[2 * times[0] - times[1], times]
    entry = {arc: _entry_times(network, arc, times, x[arc]) for arc in x}
    entered: dict[str, Floats] = {}
    left: dict[str, Floats] = {}
    for leg in network.legs:
        entered[leg] = np.full(times.size, network.initial[leg])
        entered[leg] += sum(departed[route] for route in network.starters[leg])
        entered[leg] += sum(left[feeder] for feeder in network.feeders[leg])
        left[leg] = np.interp(entry[network.arc_of[leg]], padded, np.r_[0.0, entered[leg]])

    on_leg = {leg: entered[leg] - left[leg] for leg in entered}
    at_rest = dict.fromkeys(entered, 0 * times)

    def slopes(states: dict[str, Floats]) -> dict[str, Floats]:
        return {key: np.r_[0.0, np.diff(state) / np.diff(times)] for key, state in states.items()}

    passed = {
        arc: sum(entered[leg] for leg in network.legs_on[arc]) - x[arc]
        for arc in getattr(m, "bottlenecks", ())
    }
    backlog = {
        arc: network.arcs[arc].slope * (x[arc] + m.step * rate) - m.step
        for arc, rate in slopes(passed).items()
    }
    series = {
        "discharged": passed, "discharge": slopes(passed), "backlog": backlog,
        "departed": departed, "departing": slopes(departed), "entry_time": entry,
        "entered": entered, "on_leg": on_leg, "d_on_leg": slopes(on_leg), "outflow": slopes(left),
        "d_outflow": at_rest, "outflow_slope": at_rest, "d_outflow_slope": at_rest,
        "stretch": {arc: network.stretch(arc, growth) for arc, growth in slopes(x).items()},
    }  # fmt: skip
    for name, states in series.items():
        for key, state in states.items() if hasattr(m, name) else ():
            first = int(m.component(name)[key, m.t.first()].fixed)  # Initial conditions stay.
            _assign(m.component(name), key, list(m.t)[first:], state[first:])


def _entry_times(network: Network, arc: str, times: Floats, volume: Floats) -> Floats:
    """τ⁻¹ at these times."""
    exits = np.maximum.accumulate(np.r_[times[0], times + network.delay(arc, volume)])
    return np.interp(times, exits, np.r_[2 * times[0] - times[1], times])


def invert_exit_times(m: pyo.Block, network: Network) -> None:
    """Set τ⁻¹ afresh from the volumes. It jumps where τ is flat, which a solver cannot follow."""
    for arc in network.exits_matter:
        volume = np.array([m.volume[arc, t].value for t in m.grid])
        _assign(m.entry_time, arc, m.grid, _entry_times(network, arc, np.array(m.grid), volume))


def _start_prices(
    m: pyo.Block, vehicles: str, choice: pyo.Block, routes: Sequence[Route], dispersion: float
) -> None:
    def least_of(costs: Any) -> float:
        if not dispersion:
            return float(np.min(costs))
        return -dispersion * float(np.logaddexp.reduce(-np.array(costs) / dispersion))

    demand_of = {route.id: route.demand for route in routes}
    cheapest = np.full((max(demand_of.values()) + 1, m.intervals.last() + 1), np.inf)
    for slot in choice.slots:
        period = demand_of[slot[0]], slot[1]
        cost = m.cost[slot].value + pyo.value(surcharge(m, vehicles, slot))
        cheapest[period] = least_of([cheapest[period], cost])
    for period in choice.periods:
        choice.least_cost_in[period].set_value(float(cheapest[period]))
    for demand in choice.timing:
        cost = cheapest[demand, list(m.intervals)]
        least = least_of(cost)
        if demand in choice.capped and dispersion:
            choice.rent[demand, :].set_value(0.0)
        elif demand in choice.capped:
            rate = np.array([pyo.value(choice.total_rate[demand, i]) for i in m.intervals])
            least = cost[rate > 1e-6 * rate.max()].max()
            _assign(choice.rent, demand, m.intervals, np.maximum(least - cost, 0))
        choice.least_cost[demand].set_value(float(least))
    for slot, row in choice.excess_cost.items():
        choice.excess[slot].set_value(pyo.value(row.expr.args[1]), skip_validation=True)


def _assign(variable: pyo.Var, key: Any, points: Iterable[Any], values: Floats) -> None:
    for point, value in zip(points, values.tolist(), strict=True):
        variable[key, point].set_value(value, skip_validation=True)


def snapshot(m: pyo.Block) -> list[tuple[Any, float | None]]:
    return [(variable, variable.value) for variable in m.component_data_objects(pyo.Var)]


def restore(former: list[tuple[Any, float | None]]) -> None:
    for variable, value in former:
        variable.set_value(value, skip_validation=True)

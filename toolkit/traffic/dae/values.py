"""Sets the variables of the Pyomo model from arrays."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.dae.kinks import move_segments
from formulations.traffic.costs import surcharge
from formulations.traffic.data import VEHICLE_CLASSES, Arc, Route, Traffic
from formulations.traffic.equilibrium import choice_name
from formulations.traffic.loading import Network
from toolkit.traffic.dae.context import points_per_interval, selfish_in
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.reach import has_own_delay, stand_in

Series = dict[str, Floats]
_DEFINITIONS = "effective_delay", "subtotal", "counting"
"""The rows that set one variable equal to an expression in those before it."""
_SWEEPS = 40
"""The most passes by which starting volumes are brought to the model's own grid and delays."""


def set_rates(m: Any, cars: Floats, trucks: Floats, *, free_only: bool = False) -> None:
    """Set the rates from arrays over the routes of the block's context."""
    row = {route.id: n for n, route in enumerate(m.context.routes)}
    for vehicles, rates in zip(VEHICLE_CLASSES, (cars, trucks), strict=True):
        for (route, interval), rate in m.component(vehicles).items():
            if not (free_only and rate.fixed):
                rate.set_value(float(rates[row[route], interval]), skip_validation=True)


@contextmanager
def visiting(m: Any, cars: Floats, trucks: Floats) -> Iterator[None]:
    """Put the model at these rates inside a ``with`` block, and then back where it was."""
    former = snapshot(m)
    set_rates(m, cars, trucks)
    start_states(m, loaded=True)
    try:
        yield
    finally:
        restore(former)
        move_segments(m, m.step)


def start_states(m: Any, *, loaded: bool) -> None:
    """Set our free variables from the rates, on roads that are ``loaded`` by them or still empty.

    Under exact loading and backward differences, the loaded point is feasible.
    """
    network, times = m.network, np.array(list(m.t))
    instance, routes = network.instance, network.routes
    rates = np.zeros((2, len(routes), instance.horizon.intervals))
    for rate, vehicles in zip(rates, (m.cars, m.trucks), strict=True):
        rate[:, list(m.intervals)] = [[v.value or 0 for v in vehicles[r.id, :]] for r in routes]
    flow, volume = instance.equivalents(*np.maximum(rates, 0)), np.zeros((2, len(instance.arcs)))
    if loaded:
        volume = Loader(stand_in(instance), routes, points_per_interval(m)).volumes(flow)
    grid = instance.horizon.start + m.step * np.arange(len(volume))
    x = {arc: np.interp(times, grid, volume[:, instance.arc_index[arc]]) for arc in m.arcs}

    flow = flow[:, list(m.intervals)]
    totals = np.c_[np.zeros(len(routes)), flow.cumsum(axis=1)] * instance.horizon.interval_length
    opens = network.ends[: len(m.intervals) + 1]
    departed = {r.id: np.interp(times, opens, row) for r, row in zip(routes, totals, strict=True)}
    for _ in range(_SWEEPS if loaded and network.link_model.counts_exits else 0):
        _, entered, left = _counts(network, times, x, departed)
        then = {a: sum(entered[leg] - left[leg] for leg in network.legs_on[a]) for a in x}
        if all(np.allclose(then[arc], x[arc], atol=1e-6 * m.context.vehicles) for arc in x):
            break
        x = then
    for arc in m.arcs:
        _assign(m.volume, arc, m.t, x[arc])
    _start_loading(m, network, times, x, departed)

    clock = {"": times}
    for stem in m.stems:
        earlier, _, arc = stem.rpartition(" ")
        clock[stem] = clock[earlier] + np.interp(
            clock[earlier], times, _delays(network, arc, x[arc])
        )
        _assign(m.clock, stem, m.t, clock[stem])
    for variable in (v for v in m.component_data_objects(pyo.Var) if v.value is None):
        low, high = variable.bounds  # Rows may hold it, which the lines below evaluate.
        variable.set_value(low if low is not None and low > 0 else min(high or 0.0, 0.0), True)
    move_segments(m, m.step)
    for rows in m.component_objects(pyo.Constraint):
        for row in rows.values() if rows.local_name in _DEFINITIONS else ():
            variable, definition = row.expr.args[:2]
            if getattr(variable, "is_variable_type", bool)() and not variable.fixed:
                variable.set_value(pyo.value(definition), skip_validation=True)
    for vehicles in selfish_in(m):
        _start_prices(m, vehicles, m.component(choice_name(vehicles)), routes, instance.dispersion)


def _delays(network: Network, arc: str, volume: Floats) -> Floats:
    return delays_at(network.instance, network.arcs[arc], volume)


def _counts(
    network: Network, times: Floats, x: Series, departed: Series
) -> tuple[Series, Series, Series]:
    """τ⁻¹ by arc, and then U and V by leg, as first-in-first-out implies under these volumes."""
    padded = np.r_[2 * times[0] - times[1], times]
    entry = {arc: _entry_times(network, arc, times, x[arc]) for arc in x}
    entered: Series = {}
    left: Series = {}
    for leg in network.legs:
        entered[leg] = np.full(times.size, network.initial[leg])
        entered[leg] += sum(departed[route] for route in network.starters[leg])
        entered[leg] += sum(left[feeder] for feeder in network.feeders[leg])
        left[leg] = np.interp(entry[network.arc_of[leg]], padded, np.r_[0.0, entered[leg]])
    return entry, entered, left


def _start_loading(m: Any, network: Network, times: Floats, x: Series, departed: Series) -> None:
    """Set the states of either loading."""
    entry, entered, left = _counts(network, times, x, departed)
    on_leg = {leg: entered[leg] - left[leg] for leg in entered}
    at_rest = dict.fromkeys(entered, 0 * times)

    def slopes(states: Series) -> Series:
        return {key: np.r_[0.0, np.diff(state) / np.diff(times)] for key, state in states.items()}

    passed = {
        arc: sum(entered[leg] for leg in network.legs_on[arc]) - x[arc]
        for arc in getattr(m, "bottlenecks", ())
    }
    spacing = np.diff(times, prepend=2 * times[0] - times[1])
    backlog = {
        arc: network.arcs[arc].slope * (x[arc] + spacing * rate) - spacing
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
            _assign(m.component(name), key, m.t, state)


def _entry_times(network: Network, arc: str, times: Floats, volume: Floats) -> Floats:
    """τ⁻¹ at these times."""
    exits = np.maximum.accumulate(np.r_[times[0], times + _delays(network, arc, volume)])
    return np.interp(times, exits, np.r_[2 * times[0] - times[1], times])


def invert_exit_times(m: Any) -> None:
    """Set τ⁻¹ afresh from the volumes. It jumps where τ is flat, which a solver cannot follow."""
    network, times = m.network, list(m.t)
    for arc in network.exits_matter:
        volume = np.array([m.volume[arc, t].value for t in times])
        _assign(m.entry_time, arc, times, _entry_times(network, arc, np.array(times), volume))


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
        _set(choice.least_cost_in[period], float(cheapest[period]))
    for demand in choice.timing:
        cost = cheapest[demand, list(m.intervals)]
        least = least_of(cost)
        if demand in choice.capped and dispersion:
            choice.rent[demand, :].set_value(0.0)
        elif demand in choice.capped:
            rate = np.array([pyo.value(choice.total_rate[demand, i]) for i in m.intervals])
            least = cost[rate > 1e-6 * rate.max()].max()
            _assign(choice.rent, demand, m.intervals, np.maximum(least - cost, 0))
        _set(choice.least_cost[demand], float(least))
    for slot, row in choice.excess_cost.items():
        _set(choice.excess[slot], pyo.value(row.expr.args[1]))


def _assign(variable: pyo.Var, key: Any, points: Iterable[Any], values: Floats) -> None:
    for point, value in zip(points, values.tolist(), strict=True):
        _set(variable[key, point], value)


def _set(variable: Any, value: float) -> None:
    if not variable.fixed:
        variable.set_value(value, skip_validation=True)


def snapshot(m: pyo.Block) -> list[tuple[Any, float | None]]:
    return [(variable, variable.value) for variable in m.component_data_objects(pyo.Var)]


def restore(former: list[tuple[Any, float | None]]) -> None:
    for variable, value in former:
        variable.set_value(value, skip_validation=True)


def delays_at(instance: Traffic, arc: Arc, volume: Floats) -> Floats:
    """D(x) for an array of volumes. A user's function need only take one at a time."""
    delay = partial(instance.link_model.delay, arc)
    return (
        np.array(list(map(delay, np.maximum(volume, 0).tolist())))
        if has_own_delay(instance)
        else delay(volume)
    )

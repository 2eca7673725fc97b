"""Network loading in continuous time (§3.2): exact, or by the dissertation's Taylor system.

Both loadings are linear in the flows once the volumes are known, so cars and trucks
share one set of states, and so do routes that end alike. A *leg* is an arc together with the arcs
that follow it; it is named by their ids, as in ``"4 13"``.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import accumulate, product
from typing import Any, Literal, Self

import pyomo.core as pyo
from pyomo.dae import ContinuousSet, DerivativeVar

from formulations.dae import TimeShift
from formulations.dae.deferred import Skip
from formulations.errors import InputError, Problem
from formulations.stopping import checkpoint
from formulations.traffic.data import Route, Traffic
from formulations.traffic.roads import all_routes, legs_of


class Network:
    """The data that the equations look up. A model carries it as ``network``.

    ``legs`` lists each leg before those that it leads to. ``ends`` are the ends of the intervals,
    from the first in which anyone departs to the last of the ``run_out``.
    """

    def __init__(
        self,
        instance: Traffic,
        routes: Sequence[Route],
        slots: Sequence[tuple[str, int]] = (),
        run_out: int = 0,
    ) -> None:
        self.instance, self.routes, horizon = instance, tuple(routes), instance.horizon
        used = [interval for _, interval in slots] or [0]
        self.intervals = range(0 if instance.initial_volumes else min(used), max(used) + 1)
        ticks = range(self.intervals.start, self.intervals.stop + run_out + 1)
        self.ends = [horizon.start + tick * horizon.interval_length for tick in ticks]
        self.stems = {route.id: list(accumulate(route.arcs, "{} {}".format)) for route in routes}
        self.whole_stem = {route: stems[-1] for route, stems in self.stems.items()}
        self.intervals_of: dict[str, set[int]] = defaultdict(set)
        for route_id, interval in slots:
            for stem in self.stems[route_id]:
                self.intervals_of[stem].add(interval)
        self.link_model, legs = instance.link_model, legs_of(instance, routes)
        self.initial = {" ".join(arcs): legs[arcs] for arcs in sorted(legs, key=len, reverse=True)}
        self.legs = list(self.initial)
        self.arc_of = {leg: leg.partition(" ")[0] for leg in self.legs}
        travelled = set(self.arc_of.values())
        self.arcs = {arc.id: arc for arc in instance.arcs if arc.id in travelled}
        self.legs_on: dict[str, list[str]] = defaultdict(list)
        self.feeders: dict[str, list[str]] = defaultdict(list)
        self.starters: dict[str, list[str]] = defaultdict(list)
        for leg in self.legs:
            self.legs_on[self.arc_of[leg]].append(leg)
            self.feeders[leg.partition(" ")[2]].append(leg)
        self.exits_matter = {
            arc for leg, arc in self.arc_of.items() if leg != arc or self.link_model.counts_exits
        }
        """The arcs whose outflow feeds another arc, or decides their own volume."""
        for route in routes:
            self.starters[" ".join(route.arcs)].append(route.id)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def span(self, interval: int) -> tuple[float, float]:
        place = interval - self.intervals.start
        return self.ends[place], self.ends[place + 1]

    def interval_at(self, t: float) -> int:
        """An interval holds its end but not its start."""
        return self.intervals.start + bisect_left(self.ends, t) - 1

    def departs(self, stem: str, t: float) -> bool:
        """Whether anyone may depart on the stem at t."""
        interval, used = self.interval_at(t), self.intervals_of[stem]
        is_end = t == self.ends[interval + 1 - self.intervals.start]
        return interval in used or (is_end and interval + 1 in used)

    def entered(self, m: pyo.Block, arc: str, t: float) -> Any:
        return sum(m.entered[leg, t] for leg in self.legs_on[arc])

    def left(self, m: pyo.Block, arc: str, t: float) -> Any:
        return sum(m.left[leg, t] for leg in self.legs_on[arc])

    def delay(self, arc: str, volume: Any) -> Any:
        if not self._takes_any_volume:  # An empty arc's volume is 0 only to a solver's tolerance.
            volume = (volume**2 + 1e-6) ** 0.5
        return self.link_model.delay(self.arcs[arc], volume)

    @cached_property
    def _takes_any_volume(self) -> bool:
        with suppress(ValueError):
            delays = (self.link_model.delay(arc, -1.0) for arc in self.arcs.values())
            return not any(isinstance(delay, complex) for delay in delays)
        return False

    def least_time(self, arcs: Sequence[str]) -> float:
        """The time along these arcs when they are empty."""
        return sum(self.delay(arc, 0.0) for arc in arcs)

    def stretch(self, arc: str, growth: Any) -> Any:
        """τ′ = 1 + D′·ẋ."""
        return 1 + self.link_model.marginal_delay(self.arcs[arc]) * growth


def network_of(m: pyo.Block, part: str, builder: str) -> Network:
    """The network of a block that must already have the ``part`` which this builder adds."""
    if not hasattr(m, "network") or m.component(part) is None:
        raise InputError(Problem(f"the block {m.name} has no {part} yet", f"Call {builder} first."))
    return m.network


def add_departures(
    m: pyo.Block,
    instance: Traffic,
    routes: Sequence[Route] | None = None,
    *,
    slots: Iterable[tuple[str, int]] | None = None,
    run_out: int | None = None,
) -> None:
    """Start a traffic model on a block: the time ``t``, and the rates ``cars`` and ``trucks``.

    Each rate [route, interval] is fixed at 0 until you set it or its class chooses. ``routes`` are
    by default the listed paths, or else all simple ones. A *slot* is a route's id and an interval,
    and vehicles depart only in ``slots``, by default all. Time runs on for ``run_out`` intervals
    after the last, by default three times the longest trip on empty roads.
    """
    horizon, routes = instance.horizon, all_routes(instance) if routes is None else routes
    every = product((route.id for route in routes), range(horizon.intervals))
    if run_out is None:
        longest = max(Network(instance, routes).least_time(route.arcs) for route in routes)
        run_out = math.ceil(3 * longest / horizon.interval_length) + 2
    m.instance = instance
    m.routes = pyo.Set(initialize=[route.id for route in routes])
    m.slots = pyo.Set(initialize=list(every if slots is None else slots), dimen=2)
    m.network = network = Network(instance, routes, list(m.slots), run_out)
    m.intervals = pyo.Set(initialize=network.intervals)
    m.t = ContinuousSet(initialize=network.ends)
    m.cars = pyo.Var(m.routes, m.intervals, bounds=(0, None), doc="hᵡ")
    m.trucks = pyo.Var(m.routes, m.intervals, bounds=(0, None), doc="hᵑ")
    m.cars.fix(0.0)
    m.trucks.fix(0.0)


def add_loading(m: pyo.Block, loading: Literal["exact", "taylor"] = "exact") -> None:
    """Add ``volume[arc, t]``, and the equations by which the departures cause it."""
    network = network_of(m, "t", "add_departures")
    m.arcs = pyo.Set(initialize=list(network.arcs))
    m.legs = pyo.Set(initialize=network.legs)

    @m.Expression(m.routes, m.t)
    def departure_rate(m: Any, route: str, t: float) -> Any:
        """h(t), in car equivalents: constant on each interval, and 0 after the last."""
        if (interval := network.interval_at(t)) not in network.intervals:
            return 0.0
        return network.instance.equivalents(m.cars[route, interval], m.trucks[route, interval])

    {"exact": _add_exact_loading, "taylor": _add_taylor_loading}[loading](m, network)
    checkpoint()


def _add_exact_loading(m: pyo.Block, network: Network) -> None:
    """Cumulative counts: what has left an arc by τ(t) is what had entered it by t."""
    t0 = m.t.first()
    m.departed = pyo.Var(m.routes, m.t, doc="has departed on the route by t")
    m.departing = DerivativeVar(m.departed, wrt=m.t)
    m.entered = pyo.Var(m.legs, m.t, doc="U: has entered the leg by t")
    m.volume = pyo.Var(m.arcs, m.t, doc="x")
    m.entry_time = pyo.Var(m.arcs, m.t, doc="τ⁻¹: when the vehicle that leaves at t entered")
    m.departed[:, t0].fix(0.0)

    def entry_time(m: Any, arc: str, t: float) -> Any:
        if arc not in network.exits_matter:
            return Skip
        return m.entry_time[arc, t] if t > t0 else -math.inf

    m.left = TimeShift(
        m.legs, m.t, doc="V(t) = U(τ⁻¹(t)): flow propagation, integrated",
        state=lambda m, leg, s: m.entered[leg, s],
        at=lambda m, leg, t: entry_time(m, network.arc_of[leg], t),
        before=lambda m, leg: 0.0, past=True,
    )  # fmt: skip
    m.exit_time = TimeShift(
        m.arcs, m.t, doc="τ(s) = s + D(x(s)), at s = τ⁻¹(t)",
        state=lambda m, arc, s: s + network.delay(arc, m.volume[arc, s]),
        at=entry_time,
        before=lambda m, arc: t0, past=True,
    )  # fmt: skip

    @m.Constraint(m.routes, m.t)
    def departure(m: Any, route: str, t: float) -> Any:
        return m.departing[route, t] == m.departure_rate[route, t] if t > t0 else Skip

    @m.Constraint(m.legs, m.t)
    def conservation(m: Any, leg: str, t: float) -> Any:  # (3.2), integrated
        departed = sum(m.departed[route, t] for route in network.starters[leg])
        passed_on = sum(m.left[feeder, t] for feeder in network.feeders[leg])
        return m.entered[leg, t] == network.initial[leg] + departed + passed_on

    network.link_model.add_rows(m)

    @m.Constraint(m.arcs, m.t)
    def first_in_first_out(m: Any, arc: str, t: float) -> Any:  # Theorem 3.4: τ has an inverse
        return m.exit_time[arc, t] == t if t > t0 and arc in network.exits_matter else Skip


def _add_taylor_loading(m: pyo.Block, network: Network) -> None:
    """(3.2)–(3.3): the exit flow at t + D is replaced by its second-order series about t."""
    t0 = m.t.first()
    m.on_leg = pyo.Var(m.legs, m.t, doc="x of one leg")
    m.outflow = pyo.Var(m.legs, m.t, doc="g")
    m.outflow_slope = pyo.Var(m.legs, m.t, doc="r")
    m.d_on_leg = DerivativeVar(m.on_leg, wrt=m.t)
    m.d_outflow = DerivativeVar(m.outflow, wrt=m.t)
    m.d_outflow_slope = DerivativeVar(m.outflow_slope, wrt=m.t)
    m.volume = pyo.Var(m.arcs, m.t, doc="x")
    m.stretch = pyo.Var(m.arcs, m.t, doc="τ′")
    for leg, arc in network.arc_of.items():
        present = sum(network.initial[other] for other in network.legs_on[arc])
        m.on_leg[leg, t0].fix(network.initial[leg])
        m.outflow[leg, t0].fix(network.initial[leg] / network.delay(arc, present))
        m.outflow_slope[leg, t0].fix(0.0)

    @m.Expression(m.legs, m.t)
    def inflow(m: Any, leg: str, t: float) -> Any:
        departing = sum(m.departure_rate[route, t] for route in network.starters[leg])
        return departing + sum(m.outflow[feeder, t] for feeder in network.feeders[leg])

    @m.Constraint(m.legs, m.t)
    def arc_dynamics(m: Any, leg: str, t: float) -> Any:  # (3.2)
        return m.d_on_leg[leg, t] == m.inflow[leg, t] - m.outflow[leg, t] if t > t0 else Skip

    @m.Constraint(m.arcs, m.t)
    def occupancy(m: Any, arc: str, t: float) -> Any:
        return m.volume[arc, t] == sum(m.on_leg[leg, t] for leg in network.legs_on[arc])

    @m.Constraint(m.arcs, m.t)
    def stretching(m: Any, arc: str, t: float) -> Any:
        growth = sum(m.d_on_leg[leg, t] for leg in network.legs_on[arc])
        return m.stretch[arc, t] == network.stretch(arc, growth) if t > t0 else Skip

    @m.Constraint(m.legs, m.t)
    def outflow_change(m: Any, leg: str, t: float) -> Any:
        return m.d_outflow[leg, t] == m.outflow_slope[leg, t] if t > t0 else Skip

    @m.Constraint(m.legs, m.t)
    def propagation(m: Any, leg: str, t: float) -> Any:  # (3.3), cleared of its fractions
        arc = network.arc_of[leg]
        delay = network.delay(arc, m.volume[arc, t])
        g, r, dr = m.outflow[leg, t], m.outflow_slope[leg, t], m.d_outflow_slope[leg, t]
        later = g + r * delay + dr * delay**2 / 2
        return later * m.stretch[arc, t] == m.inflow[leg, t] if t > t0 else Skip

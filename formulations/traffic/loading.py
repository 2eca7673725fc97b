"""Network loading in continuous time (§3.2): exact, or by the dissertation's Taylor system.

Each function adds to a model that has the time set ``t`` and ``departure_rate[route, t]`` in car
equivalents. Both loadings are linear in the flows once the volumes are known, so cars and trucks
share one set of states, and so do routes that end alike. A *leg* is an arc together with the arcs
that follow it; it is named by their ids, as in ``"4 13"``.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pyomo.core as pyo
from pyomo.dae import DerivativeVar

from formulations.traffic.data import Route, Traffic
from formulations.traffic.roads import legs_of
from formulations.traffic.time_shift import TimeShift

Skip = pyo.Constraint.Skip


class Network:
    """How the legs of some routes fit together. ``legs`` lists each before those it leads to."""

    def __init__(self, instance: Traffic, routes: Sequence[Route]) -> None:
        self.link_model, legs = instance.link_model, legs_of(instance, routes)
        self.initial = {" ".join(arcs): legs[arcs] for arcs in sorted(legs, key=len, reverse=True)}
        self.legs = list(self.initial)
        self.arc_of = {leg: leg.partition(" ")[0] for leg in self.legs}
        used = set(self.arc_of.values())
        self.arcs = {arc.id: arc for arc in instance.arcs if arc.id in used}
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

    def delay(self, arc: str, volume: Any) -> Any:
        return self.link_model.delay(self.arcs[arc], volume)

    def least_time(self, arcs: Sequence[str]) -> float:
        """The time along these arcs when they are empty."""
        return sum(self.delay(arc, 0.0) for arc in arcs)

    def stretch(self, arc: str, growth: Any) -> Any:
        """τ′ = 1 + D′·ẋ."""
        return 1 + self.link_model.marginal_delay(self.arcs[arc]) * growth


def add_exact_loading(m: pyo.Block, network: Network) -> None:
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
        return m.entry_time[arc, t] if t > t0 else t0 - m.step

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
        passed_on = sum(m.left[feeder, t] for feeder in network.feeders[leg] if t > t0)
        return m.entered[leg, t] == network.initial[leg] + departed + passed_on

    network.link_model.add_rows(
        m, network.arcs,
        entered=lambda arc, t: sum(m.entered[leg, t] for leg in network.legs_on[arc]),
        left=lambda arc, t: sum(m.left[leg, t] for leg in network.legs_on[arc] if t > t0),
    )  # fmt: skip

    @m.Constraint(m.arcs, m.t)
    def first_in_first_out(m: Any, arc: str, t: float) -> Any:  # Theorem 3.4: τ has an inverse
        return m.exit_time[arc, t] == t if t > t0 and arc in network.exits_matter else Skip


def add_taylor_loading(m: pyo.Block, network: Network) -> None:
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
